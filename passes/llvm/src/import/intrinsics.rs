//! Intrinsics. The common ones become operations, and most others calls that go back to LLVM as they came.

use indexmap::IndexMap;
use inkwell::llvm_sys::LLVMOpcode::*;
use rustc_hash::FxBuildHasher;
use smallvec::smallvec;
use terrace_dialects::arith::{self, CmpIPredicate, FastMath};
use terrace_dialects::func::{self, Func};
use terrace_dialects::quad::{self, LifetimeEdge};
use terrace_ir::{Attribute, FloatKind, Name, OpKind, Rewriter, Type, Value};

use super::arithmetic::liberties;
use super::attributes::{effects, has_attribute};
use super::body::{Body, Parts};
use super::data::{bits_of, number};
use super::view::Item;
use super::{Said, Source, unsaid};
use crate::annotations;

/// For each intrinsic with its constant arguments, the name and type of the declaration that stands for it.
pub(super) type Declared = IndexMap<(Item, Option<Attribute>), (Name, Type), FxBuildHasher>;

/// Those that mean something only where they are, in the function that they are in.
const IMMOVABLE: &[&str] = &[
    "eh.",
    "coro.",
    "gc",
    "local",
    "call.",
    "stackprotector",
    "instrprof",
    "experimental.",
    "init.trampoline",
    "seh.",
];
/// Those that are functions of the maths library, and operations of `math` with the same names.
const LIBM: &str = "sin cos tan asin acos atan atan2 sinh cosh tanh exp exp2 log log2 log10";

/// The name without `llvm.` and the types that it is overloaded for.
fn stem(name: &str) -> &str {
    let is_type = |word: &str| {
        word.starts_with(['i', 'f', 'p', 'v']) && word[1..].starts_with(|it: char| it.is_ascii_digit())
    };
    let mut name = name.trim_start_matches("llvm.");
    while let Some((rest, _)) = name.rsplit_once('.').filter(|(_, last)| is_type(last)) {
        name = rest;
    }
    name
}

/// The operation with the same meaning on values of this type, and how many of the arguments it takes.
fn counterpart(stem: &str, ty: Type) -> Option<(String, usize)> {
    let is_usual = matches!(ty.scalar().float_kind(), None | Some(FloatKind::F32 | FloatKind::F64));
    let (name, count) = match stem {
        "fabs" => ("math.absf", 1),
        _ if !is_usual => return None,
        "smax" => ("arith.maxsi", 2),
        "smin" => ("arith.minsi", 2),
        "umax" => ("arith.maxui", 2),
        "umin" => ("arith.minui", 2),
        "maxnum" | "maximumnum" => ("arith.maxnumf", 2),
        "minnum" | "minimumnum" => ("arith.minnumf", 2),
        "maximum" => ("arith.maximumf", 2),
        "minimum" => ("arith.minimumf", 2),
        "abs" => ("math.absi", 1),
        "pow" => ("math.powf", 2),
        "powi" if ty.as_vector().is_none() => ("math.fpowi", 2),
        "ctlz" | "cttz" | "ctpop" => return Some((format!("math.{stem}"), 1)),
        "sqrt" | "floor" | "ceil" | "trunc" | "round" | "roundeven" | "copysign" | "fma" => {
            return Some((format!("math.{stem}"), usize::MAX));
        }
        _ => return LIBM.split(' ').any(|name| name == stem).then(|| (format!("math.{stem}"), usize::MAX)),
    };
    Some((name.to_owned(), count))
}

impl Body<'_, '_, '_> {
    pub(super) fn intrinsic(&mut self, call: Item) -> Said<Parts> {
        let (name, arguments) = (self.source.name(call.callee()).as_str(), call.arguments());
        let stem = stem(name);
        match stem {
            "lifetime.start" => return self.mark_lifetime(LifetimeEdge::Start, arguments[0]),
            "lifetime.end" => return self.mark_lifetime(LifetimeEdge::End, arguments[0]),
            // These only pass on facts, in forms that are not imported.
            "experimental.noalias.scope.decl" | "donothing" => return Ok(Parts::new()),
            "assume" if call.has_bundles() => return Ok(Parts::new()),
            _ if call.has_bundles() || IMMOVABLE.iter().any(|start| stem.starts_with(start)) => {
                return unsaid(format_args!("a call of '{name}'"));
            }
            _ => {}
        }
        let (values, results) = (self.all_values(&arguments)?, self.source.types(call.ty())?);
        let is_volatile = || !arguments[3].is_zero();
        match (stem, &values[..], &results[..]) {
            ("memcpy" | "memmove", &[target, source, size, _], _) if !is_volatile() => {
                let size = self.size(arguments[2], size);
                quad::CopyBytes::build(self.out, source, target, size)
                    .set_disjoint(self.out, stem == "memcpy");
            }
            ("memset", &[target, byte, size, _], _) if !is_volatile() => {
                let size = self.size(arguments[2], size);
                quad::Fill::build(self.out, byte, target, size);
            }
            ("prefetch", &[address, ..], _) => {
                let hint = quad::Prefetch::build(self.out, address, arguments[2].bits() as u64);
                hint.set_write(self.out, !arguments[1].is_zero());
                hint.set_code(self.out, arguments[3].is_zero());
            }
            ("stackrestore", &[mark], _) => _ = quad::StackRestore::build(self.out, mark),
            (_, &[lhs, rhs], &[ty, _]) if let Some(parts) = self.with_overflow(stem, lhs, rhs, ty) => {
                return Ok(parts);
            }
            (_, _, &[ty]) if let Some(value) = self.expand(stem, &values, ty, liberties(call)) => {
                return Ok(smallvec![value]);
            }
            _ => return self.call_intrinsic(call, &values, &results),
        }
        Ok(Parts::new())
    }

    fn size(&mut self, item: Item, value: Value) -> Value {
        match item.small_int().filter(|&size| size >= 0) {
            Some(size) => self.index(size),
            None => self.index_from(value, false),
        }
    }

    /// A slot that is only ever loaded and stored whole will be no slot at all, so it needs no marks.
    fn mark_lifetime(&mut self, edge: LifetimeEdge, slot: Item) -> Said<Parts> {
        let needs_memory = |user: &Item| match user.opcode() {
            Some(LLVMLoad) => false,
            Some(LLVMStore) => user.operand(0) == slot,
            Some(LLVMCall) => !user.callee().name().starts_with(b"llvm.lifetime."),
            _ => true,
        };
        if *self
            .lifetimes
            .entry(slot)
            .or_insert_with(|| slot.is_instruction() && slot.users().iter().any(needs_memory))
        {
            let slot = self.value(slot)?;
            quad::Lifetime::build(self.out, edge, slot);
        }
        Ok(Parts::new())
    }

    fn binary(&mut self, name: &str, lhs: Value, rhs: Value) -> Value {
        self.emit(&format!("arith.{name}"), &[lhs, rhs], self.out.ty(lhs), FastMath::NONE)
    }

    fn with(&mut self, name: &str, lhs: Value, rhs: i64) -> Value {
        let rhs = arith::int(self.out, rhs, self.out.ty(lhs));
        self.binary(name, lhs, rhs)
    }

    /// The one result of an intrinsic, by operations that LLVM will recognise as it again.
    fn expand(&mut self, stem: &str, values: &[Value], ty: Type, liberties: FastMath) -> Option<Value> {
        let width = i64::from(ty.scalar().int_width().unwrap_or(0));
        Some(match (stem, values) {
            ("expect" | "expect.with.probability" | "threadlocal.address", _) => values[0],
            ("stacksave", _) => quad::StackSave::emit(self.out),
            ("fmuladd", &[a, b, c]) => {
                let liberties = FastMath { contract: true, ..liberties };
                let product = self.emit("arith.mulf", &[a, b], ty, liberties);
                self.emit("arith.addf", &[product, c], ty, liberties)
            }
            ("fshl" | "fshr", &[value, same, amount]) if value == same && width.count_ones() == 1 => {
                let (forth, back) = if stem == "fshl" { ("shli", "shrui") } else { ("shrui", "shli") };
                let zero = arith::int(self.out, 0, ty);
                let rest = self.binary("subi", zero, amount);
                let [first, second] = [(forth, amount), (back, rest)].map(|(shift, amount)| {
                    let amount = self.with("andi", amount, width - 1);
                    self.binary(shift, value, amount)
                });
                self.binary("ori", first, second)
            }
            ("bswap", &[value]) => {
                let mut swapped = arith::int(self.out, 0, ty);
                for shift in (0..width).step_by(8) {
                    let lowered = self.with("shrui", value, shift);
                    let byte = self.with("andi", lowered, 0xff);
                    let raised = self.with("shli", byte, width - 8 - shift);
                    swapped = self.binary("ori", swapped, raised);
                }
                swapped
            }
            _ => {
                let (name, count) = counterpart(stem, ty)?;
                self.emit(&name, &values[..count.min(values.len())], ty, liberties)
            }
        })
    }

    /// The wrapped result of `sadd.with.overflow` or its like, and whether it wrapped.
    fn with_overflow(&mut self, stem: &str, lhs: Value, rhs: Value, ty: Type) -> Option<Parts> {
        let (kind, sign) = (stem.strip_suffix(".with.overflow")?, i64::from(ty.scalar().int_width()?) - 1);
        let zero = arith::int(self.out, 0, ty);
        let (result, predicate, found, bound) = match kind {
            "uadd" => {
                let sum = self.binary("addi", lhs, rhs);
                (sum, CmpIPredicate::Ult, sum, lhs)
            }
            "usub" => (self.binary("subi", lhs, rhs), CmpIPredicate::Ult, lhs, rhs),
            "sadd" | "ssub" => {
                let result = self.binary(if kind == "sadd" { "addi" } else { "subi" }, lhs, rhs);
                let first = self.binary("xori", lhs, result);
                let second = self.binary("xori", rhs, if kind == "sadd" { result } else { lhs });
                (result, CmpIPredicate::Slt, self.binary("andi", first, second), zero)
            }
            "umul" => {
                let product = arith::MulUIExtended::build(self.out, lhs, rhs);
                (product.low(self.out), CmpIPredicate::Ne, product.high(self.out), zero)
            }
            _ => {
                let product = arith::MulSIExtended::build(self.out, lhs, rhs);
                let (low, high) = (product.low(self.out), product.high(self.out));
                (low, CmpIPredicate::Ne, high, self.with("shrsi", low, sign))
            }
        };
        Some(smallvec![result, arith::CmpI::emit(self.out, predicate, found, bound)])
    }

    /// Arguments that must be constants go into the declaration, where no pass can make them variable.
    fn call_intrinsic(&mut self, call: Item, values: &[Value], results: &[Type]) -> Said<Parts> {
        let (context, callee) = (self.source.context, call.callee());
        let name = self.source.name(callee);
        let (mut passed, mut immediates) = (Parts::new(), Vec::new());
        for ((index, argument), &value) in (0..).zip(call.arguments()).zip(values) {
            let ty = self.out.ty(value);
            if !has_attribute(callee, Some(index), "immarg") {
                passed.push(value);
                immediates.push(context.unit_attr());
            } else if let Some(bits) = ty.int_width().and_then(|_| bits_of(argument)) {
                immediates.push(number(bits, ty));
            } else {
                return unsaid(format_args!("a call of '{name}'"));
            }
        }
        if self.source.signature(call.called_type())?.is_variadic {
            return unsaid(format_args!("a call of '{name}'"));
        }
        let immediates = (passed.len() < values.len()).then(|| context.array_attr(immediates));
        let mut declared = self.source.intrinsics.borrow_mut();
        let count = declared.len();
        let &mut (symbol, _) = declared.entry((callee, immediates)).or_insert_with(|| {
            let symbol = immediates.map_or(name, |_| context.name(&format!("{name}.{count}")));
            (symbol, context.function_type(&self.out.types(&passed), results))
        });
        let op = func::Call::build(self.out, symbol, &passed, results).op();
        Ok(self.out.results(op).iter().collect())
    }
}

impl Source<'_> {
    pub(super) fn declare_intrinsics(&self, module: &mut Rewriter<'_>) {
        module.set_current_location(self.start);
        for (&(intrinsic, immediates), &(name, ty)) in &*self.intrinsics.borrow() {
            let func = Func::build(module, name.as_str(), ty);
            func.set_sym_visibility(module, "private");
            module.set_attribute(
                func.op(),
                annotations::INTRINSIC,
                Some(self.context.string_attr(self.name(intrinsic).as_str())),
            );
            module.set_attribute(func.op(), annotations::IMMEDIATES, immediates);
            module.set_attribute(
                func.op(),
                annotations::EFFECTS,
                effects(intrinsic).map(|word| self.context.string_attr(word)),
            );
        }
    }
}
