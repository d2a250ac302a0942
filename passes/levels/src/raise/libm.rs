//! Calls of C's maths library as operations of `math`, with `errno` set after the region instead of in it.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_dialects::arith::{self, CmpFPredicate};
use terrace_dialects::{affine, func, math, memref, scf};
use terrace_ir::affine::AffineMap;
use terrace_ir::{
    Analysis, Builder, Definition, FloatKind, Ir, Name, Op, OpState, Rewriter, Symbols, Type, Value,
};

const HUGE: f64 = 1e30;

/// A function, with arguments on which it reports each kind of error.
pub(super) struct Function {
    name: &'static str,
    operation: fn(&Builder<'_>) -> OpState,
    arity: usize,
    /// Arguments for `EDOM`, which a NaN made from numbers shows.
    domain: &'static [f64],
    /// Arguments for `ERANGE`, which an infinity made from finite numbers shows.
    range: &'static [f64],
}

macro_rules! functions {
    ($($name:literal $op:ident $arity:literal $domain:tt $range:tt,)*) => {
        &[$(Function {
            name: $name, operation: |b| b.state::<math::$op>(), arity: $arity, domain: &$domain, range: &$range,
        }),*]
    };
}

#[rustfmt::skip]
const FUNCTIONS: &[Function] = functions! {
    "fabs" AbsF 1 [] [], "floor" Floor 1 [] [], "ceil" Ceil 1 [] [], "trunc" Trunc 1 [] [], "round" Round 1 [] [],
    "copysign" CopySign 2 [] [], "tanh" Tanh 1 [] [], "atan" Atan 1 [] [], "cbrt" Cbrt 1 [] [], "erf" Erf 1 [] [],
    "atan2" Atan2 2 [] [], "asinh" Asinh 1 [] [], "rint" RoundEven 1 [] [], "nearbyint" RoundEven 1 [] [],
    "lrint" RoundEven 1 [] [], "llrint" RoundEven 1 [] [], "lround" Round 1 [] [], "llround" Round 1 [] [],
    "sqrt" Sqrt 1 [-1.0] [], "asin" Asin 1 [2.0] [], "acos" Acos 1 [2.0] [],
    "sin" Sin 1 [f64::INFINITY] [], "cos" Cos 1 [f64::INFINITY] [], "tan" Tan 1 [f64::INFINITY] [],
    "exp" Exp 1 [] [HUGE], "exp2" Exp2 1 [] [HUGE], "expm1" ExpM1 1 [] [HUGE], "sinh" Sinh 1 [] [HUGE],
    "cosh" Cosh 1 [] [HUGE], "log" Log 1 [-1.0] [0.0], "log2" Log2 1 [-1.0] [0.0], "log10" Log10 1 [-1.0] [0.0],
    "log1p" Log1p 1 [-2.0] [-1.0], "pow" PowF 2 [-1.0, 0.5] [HUGE, HUGE],
};

/// The functions of the library that a module declares.
#[derive(Clone, Default)]
pub(super) struct Library(FxHashMap<Name, &'static Function>);

impl Analysis for Library {
    const NAME: &'static str = "maths-library";

    fn compute(module: &Ir) -> Self {
        let declared = module.children(module.root()).filter_map(|op| {
            let (body, name) = (module.nested(op)?, module.symbol_name(op)?);
            let signature = terrace_ir::AnyFunction::of(module, op)?.signature(module).as_function()?;
            let (&ty, context) = (signature.inputs.first()?, module.context());
            let stem = match ty.float_kind()? {
                FloatKind::F32 => name.strip_suffix('f')?,
                FloatKind::F64 => name,
                _ => return None,
            };
            let function = FUNCTIONS.iter().find(|function| function.name == stem)?;
            let is_declared = body.children(body.root()).next().is_none() && !refuses_builtins(module, op);
            let gives_integer = matches!(stem, "lrint" | "llrint" | "lround" | "llround");
            let result = if gives_integer { context.int_type(64) } else { ty };
            (is_declared && *signature.inputs == *vec![ty; function.arity] && *signature.results == [result])
                .then(|| (context.name(name), function))
        });
        Self(declared.collect())
    }
}

fn refuses_builtins(ir: &Ir, function: Op) -> bool {
    let attributes =
        ir.attribute(function, "llvm.attributes").and_then(|it| it.as_dictionary()).unwrap_or_default();
    attributes.iter().any(|(name, _)| {
        ["no-builtin", "nobuiltin", "strictfp"].iter().any(|it| name.as_str().starts_with(it))
    })
}

impl Library {
    /// What a function may take for granted: nothing, if it looks at `errno` itself.
    pub fn of(ir: &Ir, symbols: Option<&Symbols<'_>>) -> Self {
        let found =
            symbols.and_then(|symbols| symbols.ir().cached_analysis::<Self>()).filter(|it| !it.0.is_empty());
        let reads_errno =
            |op| ir.cast::<func::Call>(op).is_some_and(|it| it.callee(ir).as_str() == "__errno_location");
        let found =
            found.filter(|_| !refuses_builtins(ir, ir.root()) && !ir.descendants(ir.root()).any(reads_errno));
        found.map_or_else(Self::default, |library| Self::clone(&library))
    }

    /// The function that the operation calls.
    pub fn function(&self, ir: &Ir, op: Op) -> Option<&'static Function> {
        self.0.get(&ir.cast::<func::Call>(op)?.callee(ir)).copied()
    }

    /// Replaces the calls, which are between `start` and `end`. Each notes in a cell the error that it would have
    /// reported, and at the end the last of those is made again by a real call.
    pub fn replace_calls(&self, r: &mut Rewriter<'_>, calls: &[Op], start: Op, end: Op) {
        let (context, mut errors, mut notes) = (r.context(), Vec::<(Name, Type, &[f64])>::new(), Vec::new());
        for &call in calls {
            let (function, operands) =
                (self.function(r, call).expect("it was planned"), r.operands(call).to_vec());
            let (callee, ty) =
                (r.cast::<func::Call>(call).expect("it is a call").callee(r), r.ty(operands[0]));
            r.before(call);
            let mut state = (function.operation)(r);
            state.operands.extend(operands.iter().copied());
            state.result_types.push(ty);
            let new = r.create(state);
            let result = r.result(new, 0);
            let is_harmless =
                function.name == "sqrt" && is_never_negative(r, operands[0], &mut FxHashSet::default());
            for (arguments, is_domain) in [(function.domain, true), (function.range, false)] {
                if !arguments.is_empty() && !is_harmless {
                    let error = (callee, ty, arguments);
                    if !errors.contains(&error) {
                        errors.push(error);
                    }
                    let code = errors.iter().take_while(|&&other| other != error).count() as i64 + 1;
                    let fails = failure(r, function, &operands, result, is_domain);
                    notes.push((fails, code));
                }
            }
            let wanted = r.ty(r.result(call, 0));
            let result = if wanted == ty { result } else { whole_number(r, result, wanted) };
            r.replace(call, &[result]);
        }
        if notes.is_empty() {
            return;
        }
        let (ty, only) = (context.int_type(32), AffineMap::constant(context, 0));
        r.before(start);
        r.at_start(r.entry_block(r.regions(r.root())[0]).expect("the function has a body"));
        let cell = memref::Alloca::emit(r, &[], &[], context.memref_type(&[1], ty, None, None));
        r.before(start);
        let none = arith::int(r, 0, ty);
        affine::Store::build(r, none, cell, only.clone(), &[]);
        for (fails, code) in notes {
            r.after(r.defining_op(fails).expect("it was just made"));
            let (code, old) = (arith::int(r, code, ty), affine::Load::emit(r, cell, only.clone(), &[]));
            // With one kind of error the order does not matter, and a reduction says so.
            let mut new = arith::Select::emit(r, fails, code, if errors.len() == 1 { none } else { old });
            if errors.len() == 1 {
                new = arith::OrI::emit(r, old, new);
            }
            affine::Store::build(r, new, cell, only.clone(), &[]);
        }
        r.before(end);
        let last = affine::Load::emit(r, cell, only, &[]);
        for (code, (callee, float, arguments)) in (1..).zip(errors) {
            let code = arith::int(r, code, ty);
            let is_last = arith::CmpI::emit(r, arith::CmpIPredicate::Eq, last, code);
            scf::If::with_then(r, is_last, |r| {
                let arguments: Vec<Value> =
                    arguments.iter().map(|&number| arith::float(r, number, float)).collect();
                func::Call::build(r, callee, &arguments, &[float]);
            });
        }
    }
}

/// A whole float as a 64-bit integer. C gives any number for one that does not fit; x86 gives the least.
fn whole_number(b: &mut Builder<'_>, float: Value, ty: Type) -> Value {
    let (size, limit) = (math::AbsF::emit(b, float), arith::float(b, -(i64::MIN as f64), b.ty(float)));
    let fits = arith::CmpF::emit(b, CmpFPredicate::Olt, size, limit);
    let (converted, least) = (arith::FPToSI::emit(b, float, ty), arith::int(b, i64::MIN, ty));
    arith::Select::emit(b, fits, converted, least)
}

/// Whether a call reports an error of domain, or else one of range.
fn failure(
    b: &mut Builder<'_>,
    function: &Function,
    operands: &[Value],
    result: Value,
    is_domain: bool,
) -> Value {
    let (first, zero) = (operands[0], arith::float(b, 0.0, b.ty(result)));
    if function.name == "sqrt" {
        return arith::CmpF::emit(b, CmpFPredicate::Olt, first, zero);
    } else if is_domain {
        let are_numbers = arith::CmpF::emit(b, CmpFPredicate::Ord, first, operands[operands.len() - 1]);
        let is_nan = math::IsNaN::emit(b, result);
        return arith::AndI::emit(b, is_nan, are_numbers);
    }
    let mut fails = math::IsInf::emit(b, result);
    if matches!(function.name, "exp" | "exp2" | "pow") {
        let is_zero = arith::CmpF::emit(b, CmpFPredicate::Oeq, result, zero);
        let was_not = arith::CmpF::emit(b, CmpFPredicate::One, first, zero);
        let underflows = arith::AndI::emit(b, is_zero, was_not);
        fails = arith::OrI::emit(b, fails, underflows);
    }
    operands.iter().fold(fails, |fails, &operand| {
        let is_finite = math::IsFinite::emit(b, operand);
        arith::AndI::emit(b, fails, is_finite)
    })
}

/// Whether a float is a NaN or has no sign, as a sum of squares has. Those `assumed` to be so are on a cycle.
fn is_never_negative(ir: &Ir, value: Value, assumed: &mut FxHashSet<Value>) -> bool {
    if !assumed.insert(value) {
        return true;
    }
    let carried = |op, index: usize| {
        let op = ir.cast::<affine::For>(op)?;
        Some(vec![op.initial(ir)[index], ir.operands(ir.terminator(op.body(ir)))[index]])
    };
    let sources = match ir.definition(value) {
        Definition::Argument(block, index) => {
            ir.block_op(block).and_then(|op| carried(op, index.checked_sub(1)?))
        }
        Definition::Result(op, index) => match (ir.name(op), ir.operands(op)) {
            ("arith.constant", _) => ir
                .constant(value)
                .and_then(|it| it.as_float())
                .filter(|it| !it.is_negative())
                .map(|_| Vec::new()),
            ("arith.mulf", [lhs, rhs]) if lhs == rhs => Some(Vec::new()),
            ("math.absf" | "math.exp" | "arith.uitofp", _) => Some(Vec::new()),
            (
                "arith.addf" | "arith.mulf" | "arith.divf" | "arith.extf" | "arith.truncf" | "math.sqrt",
                all,
            ) => Some(all.to_vec()),
            _ => carried(op, index),
        },
    };
    assumed.len() < 64
        && sources.is_some_and(|sources| sources.into_iter().all(|it| is_never_negative(ir, it, assumed)))
}
