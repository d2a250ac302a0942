//! `--specialize`.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_dialects::{func, quad};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{
    AnyFunction, AnyRegroup, Attribute, Ir, Mapping, Op, OpKind, OpState, Result, Rewriter, Traits, Type,
    Value, pass,
};

use super::graph::{self, Functions, body_of, name_of};
use super::{body_size, canonicalize, growth_budget};

/// Gives calls with constant arguments their own copies of the function, with those constants built in.
///
/// Numbers, function references and the addresses of symbols count as constants, where the function does
/// more with them than return them. Calls with the same constants share a copy. The copies are private and
/// canonicalized, and the calls in them are specialized in turn. A function that calls itself is specialized
/// only on the arguments that it passes on unchanged. Private functions whose last call has gone are erased.
#[pass("specialize", on = Module, accepts = any, produces = any)]
pub(crate) struct Specialize {
    /// The most copies of one function
    #[default(4)]
    max_clones: usize,
    /// The most operations in a function that is copied
    #[default(2000)]
    max_size: usize,
    /// The most operations copied, as a percentage of the module's size, beyond the first 20,000; 0 for none at all
    #[default(100)]
    max_growth: usize,
    /// Copies made
    cloned: Counter,
    /// Calls that now go to a copy
    redirected: Counter,
    /// Functions erased
    erased: Counter,
}

impl Pass for Specialize {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        cx.for_each_body(&|cx| {
            if cx.has(cx.root(), Traits::SYMBOL_TABLE) {
                Run::new(self, cx).run(cx);
            }
            Ok(())
        })
    }
}

/// What tells constants apart: the name of the operation that makes one, its attribute, and its type.
type Constant = (&'static str, Attribute, Type);

/// For each argument of a call, the constant that is to be built in, if any.
type Constants = Vec<Option<Constant>>;

fn as_constant(ir: &Ir, value: Value) -> Option<Constant> {
    let address = || Some(ir.context().symbol_attr(ir.defined_by::<quad::Address>(value)?.symbol(ir)));
    Some((ir.name(ir.defining_op(value)?), ir.constant(value).or_else(address)?, ir.ty(value)))
}

/// A function that is called.
struct Original {
    /// Whether it would gain from knowing each argument.
    gains: Vec<bool>,
    size: usize,
    clones: usize,
}

impl Original {
    fn of(body: &Ir, function: Op, functions: &Functions) -> Self {
        let own_calls: Vec<Op> = functions
            .calls_in(body)
            .into_iter()
            .filter(|call| call.1 == function)
            .map(|call| call.0)
            .collect();
        let parameters = body.region_arguments(body.regions(body.root())[0]);
        let gains = parameters.iter().enumerate().map(|(index, &parameter)| {
            let is_own_call = |op| functions.called_by(body, op) == Some(function);
            own_calls.iter().all(|&call| graph::arguments(body, call).get(index) == Some(&parameter))
                && body.users(parameter).any(|op| !body.is::<func::Return>(op) && !is_own_call(op))
        });
        Self { gains: gains.collect(), size: body_size(body), clones: 0 }
    }
}

struct Run<'a> {
    options: &'a Specialize,
    functions: Functions,
    originals: FxHashMap<Op, Original>,
    clones: FxHashMap<(Op, Constants), &'static str>,
    names: FxHashSet<&'static str>,
    /// The functions whose calls have yet to be looked at.
    pending: VecDeque<Op>,
    budget: usize,
}

impl<'a> Run<'a> {
    fn new(options: &'a Specialize, module: &Ir) -> Self {
        let functions = Functions::of(module);
        Self {
            options,
            originals: FxHashMap::default(),
            clones: FxHashMap::default(),
            names: module.children(module.root()).filter_map(|op| module.symbol_name(op)).collect(),
            pending: functions.callees_first(module).into_iter().rev().collect(),
            budget: growth_budget(functions.size, options.max_growth),
            functions,
        }
    }

    fn run(mut self, cx: &mut PassContext<'_>) {
        let callers_first = self.pending.clone();
        while let Some(caller) = self.pending.pop_front() {
            for (call, callee) in self.functions.calls_in(body_of(cx, caller)) {
                self.specialize(cx, caller, call, callee);
            }
        }
        let was_cloned = |function: &Op| self.originals.get(function).is_some_and(|it| it.clones > 0);
        self.options.erased.add(graph::erase_unused(cx, callers_first.into_iter().filter(was_cloned)));
    }

    fn specialize(&mut self, cx: &mut PassContext<'_>, caller: Op, call: Op, callee: Op) {
        let (body, source) = (body_of(cx, caller), body_of(cx, callee));
        let original =
            self.originals.entry(callee).or_insert_with(|| Original::of(source, callee, &self.functions));
        let passed = graph::arguments(body, call).iter().zip(&original.gains);
        let constants: Constants =
            passed.map(|(&it, &gains)| as_constant(body, it).filter(|_| gains)).collect();
        if constants.iter().all(Option::is_none) {
            return;
        }
        let (location, name) = (body.location(call), name_of(cx, callee));
        let kept: Vec<usize> = constants.iter().map(|constant| usize::from(constant.is_none())).collect();
        let key = (callee, constants);
        let known = self.clones.get(&key).copied();
        let objection = if !body.is::<func::Call>(call) {
            Some("only a 'func.call' can be redirected")
        } else if let Some(reason) = graph::mismatch(body, call, source) {
            Some(reason)
        } else if known.is_some() {
            None
        } else if original.size > self.options.max_size {
            Some("it is too large")
        } else if original.clones >= self.options.max_clones {
            Some("it has been copied often enough")
        } else {
            (source.op_count() > self.budget).then_some("the module has grown enough")
        };
        if let Some(reason) = objection {
            return cx.remark_at(location, format_args!("did not specialize '@{name}': {reason}"));
        }
        let clone = known.unwrap_or_else(|| {
            let clone = self.make_clone(cx, caller, call, callee, &kept);
            self.clones.insert(key, clone);
            clone
        });
        cx.edit_nested(caller, |body| redirect(body, func::Call::wrap(call), clone, &kept));
        cx.remark_at(location, format_args!("specialized '@{name}' as '@{clone}'"));
        self.options.redirected.add(1);
    }

    /// Copies `callee`, building in the arguments of `call` whose count in `kept` is 0, and gives its name.
    fn make_clone(
        &mut self,
        module: &mut Rewriter<'_>,
        caller: Op,
        call: Op,
        callee: Op,
        kept: &[usize],
    ) -> &'static str {
        let (context, stem, body) = (module.context(), name_of(module, callee), body_of(module, caller));
        let makers = graph::arguments(body, call).iter().zip(kept).enumerate().filter(|(_, it)| *it.1 == 0);
        let makers: Vec<_> = makers
            .filter_map(|(index, (&it, _))| Some((index, OpState::copy_of(body, body.defining_op(it)?))))
            .collect();
        let name = (1..)
            .map(|number| context.name(&format!("{stem}_specialized_{number}")).as_str())
            .find(|name| self.names.insert(name))
            .expect("only so many names are taken");
        self.budget -= body_of(module, callee).op_count();
        self.originals.entry(callee).and_modify(|original| original.clones += 1);

        module.after(callee);
        let clone = module.clone_op(callee, &mut Mapping::default());
        module.edit_nested(clone, |body| {
            let entry = body.entry_block(body.regions(body.root())[0]).expect("the function has a body");
            for (index, maker) in makers.into_iter().rev() {
                body.at_start(entry);
                let constant = body.create(maker);
                body.replace_uses(body.arguments(entry)[index], body.result(constant, 0));
                body.erase_argument(entry, index);
            }
            canonicalize(body);
        });
        module.set_attribute(clone, "sym_name", Some(context.string_attr(name)));
        module.set_attribute(clone, "sym_visibility", Some(context.string_attr("private")));
        module.set_attribute(clone, "llvm.emit_c_interface", None);
        let function = AnyFunction::of(module, clone).expect("it is a copy of a function");
        let signature = function.signature(module).as_function().expect("a function has a function type");
        function
            .set_signature(module, context.function_type(&keep(&signature.inputs, kept), &signature.results));
        regroup(module, clone, kept, signature.results.len());
        self.pending.push_back(clone);
        self.options.cloned.add(1);
        name
    }
}

fn keep<T: Copy>(items: &[T], kept: &[usize]) -> Vec<T> {
    items.iter().zip(kept).filter(|&(_, &count)| count == 1).map(|(&item, _)| item).collect()
}

/// Drops the attributes of the arguments that have gone.
fn regroup(rewriter: &mut Rewriter<'_>, op: Op, kept: &[usize], results: usize) {
    if let Some(op) = AnyRegroup::of(rewriter, op) {
        op.regroup(rewriter, kept, &vec![1; results]);
    }
}

fn redirect(body: &mut Rewriter<'_>, call: func::Call, clone: &str, kept: &[usize]) {
    let context = body.context();
    body.set_attribute(call.op(), "callee", Some(context.symbol_attr(context.name(clone))));
    body.set_operands(call.op(), &keep(call.operands(body), kept));
    regroup(body, call.op(), kept, call.results(body).len());
}
