//! `--inline`.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_analysis::cycles::may_loop_for_ever;
use terrace_dialects::{affine, quad, scf};
use terrace_ir::pass::{Counter, OptionValue, Pass, PassContext};
use terrace_ir::{Attribute, Effect, EffectKind, Ir, Location, Op, Result, Rewriter, Traits, pass};

use super::graph::{self, Functions, name_of};
use super::{body_size, canonicalize, growth_budget, splice, stack};

/// A function that may recurse pays for its frame at every depth, so it takes on less stack memory.
const RECURSIVE_STACK_BYTES: u64 = 1024;
/// What a constant argument is expected to save, in operations.
const CONSTANT_BONUS: usize = 10;

/// Replaces calls by the bodies of the functions they call.
///
/// Callees are simplified first, so each is judged at its final size. A call through a constant reference
/// counts as a direct one. A function that calls itself is never inlined, and `no_inline` on a call or on a
/// function is obeyed. Inlined operations get call-site locations, and private functions whose last call has
/// gone are erased.
///
/// A callee with branches becomes an `scf.execute_region` where only one block is allowed. Its stack
/// allocations of fixed size move to the start of the caller's allocation scope, and the others are given
/// back where the call returned. A call stays if inlining it would leave an affine operation with an operand
/// that is no dimension or symbol, or if the callee holds unregistered operations.
#[pass("inline", on = Module, accepts = any, produces = any)]
pub(crate) struct Inliner {
    /// The most operations in a callee, unless it is private and named only once; each constant argument allows 10 more
    #[default(400)]
    max_size: usize,
    /// Inline only functions that, once their own calls are inlined, call nothing else in the module
    leaves_only: bool,
    /// The greatest size of a callee, as a percentage of its caller's
    inlining_threshold: Option<usize>,
    /// The most operations copied, as a percentage of the module's size, beyond the first 20,000; 0 for none at all
    #[default(300)]
    max_growth: usize,
    /// The most bytes of stack that one function takes on from its callees
    #[default(65536)]
    max_stack: u64,
    /// How many times a function is searched for calls, as inlining reveals the targets of indirect ones
    #[default(4)]
    max_iterations: usize,
    /// How functions are simplified along the way: canonicalize, or '' for not at all
    default_pipeline: Simplification,
    /// Calls inlined
    inlined: Counter,
    /// Calls of defined functions that were left
    declined: Counter,
    /// Functions erased
    erased: Counter,
}

#[derive(Default, PartialEq)]
enum Simplification {
    None,
    #[default]
    Canonicalize,
}

impl OptionValue for Simplification {
    fn parse(text: &str) -> std::result::Result<Self, String> {
        match text {
            "" => Ok(Self::None),
            "canonicalize" => Ok(Self::Canonicalize),
            _ => Err("canonicalize or ''".to_owned()),
        }
    }
}

impl Pass for Inliner {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        cx.for_each_body(&|cx| {
            if cx.has(cx.root(), Traits::SYMBOL_TABLE) {
                self.run_on_module(cx);
            }
            Ok(())
        })
    }
}

impl Inliner {
    fn run_on_module(&self, cx: &mut PassContext<'_>) {
        let functions = Functions::of(cx);
        let order = functions.callees_first(cx);
        let references = graph::count_references(cx);
        let mut run = Run {
            options: self,
            budget: growth_budget(functions.size, self.max_growth),
            functions,
            finished: FxHashMap::default(),
            inlined: FxHashSet::default(),
            remarks: Vec::new(),
        };
        for &function in &order {
            let named = references.get(name_of(cx, function)).copied().unwrap_or(0);
            let has_one_caller = named == 1 && graph::is_internal(cx, function);
            cx.edit_nested(function, |body| {
                run.inline_into(body, named > 0);
                if named > 0 {
                    run.finished.insert(function, run.describe(function, body, has_one_caller));
                }
            });
            run.remarks.drain(..).for_each(|(location, message)| cx.remark_at(location, message));
        }
        let inlined = order.into_iter().rev().filter(|function| run.inlined.contains(function));
        self.erased.add(graph::erase_unused(cx, inlined));
    }
}

/// A function whose own calls have been dealt with.
struct Finished {
    /// A copy of it, or why no call of it is inlined.
    body: std::result::Result<Ir, &'static str>,
    size: usize,
    stack_bytes: u64,
    has_one_caller: bool,
    may_recurse: bool,
}

/// What a caller has room for.
struct Room {
    size: usize,
    stack_bytes: u64,
}

struct Run<'a> {
    options: &'a Inliner,
    functions: Functions,
    finished: FxHashMap<Op, Finished>,
    inlined: FxHashSet<Op>,
    /// How many more operations may be copied.
    budget: usize,
    remarks: Vec<(Location, String)>,
}

impl Run<'_> {
    fn inline_into(&mut self, body: &mut Rewriter<'_>, is_named: bool) {
        let mut calls = self.functions.calls_in(body);
        let stack_limit = if self.may_recurse(&calls) { RECURSIVE_STACK_BYTES } else { u64::MAX };
        let mut room = Room { size: body_size(body), stack_bytes: self.options.max_stack.min(stack_limit) };
        let mut declined = FxHashSet::default();
        for round in 0..self.options.max_iterations {
            let (version, first_remark) = (body.version(), self.remarks.len());
            // Last first, so that splitting a block moves each operation only once.
            for (call, callee) in calls.into_iter().rev() {
                let (location, name) =
                    (body.location(call), graph::called_name(body, call).unwrap_or_default());
                let message = match self.try_inline(body, call, callee, &mut room) {
                    Ok(()) => format!("inlined '@{name}'"),
                    Err(reason) => {
                        declined.insert(call);
                        format!("did not inline '@{name}': {reason}")
                    }
                };
                self.remarks.push((location, message));
            }
            self.remarks[first_remark..].reverse();
            let has_changed = body.version() != version;
            if self.options.default_pipeline == Simplification::Canonicalize
                && (has_changed || is_named && round == 0)
            {
                canonicalize(body);
            }
            if body.version() == version {
                break;
            }
            calls = self.functions.calls_in(body);
            calls.retain(|(call, _)| !declined.contains(call));
        }
        self.options.declined.add(declined.len());
    }

    /// Whether the calls may lead into a cycle. Only a cycle leaves a callee unfinished.
    fn may_recurse(&self, calls: &[(Op, Op)]) -> bool {
        calls.iter().any(|(_, callee)| self.finished.get(callee).is_none_or(|callee| callee.may_recurse))
    }

    fn try_inline(
        &mut self,
        body: &mut Rewriter<'_>,
        call: Op,
        function: Op,
        room: &mut Room,
    ) -> std::result::Result<(), String> {
        let callee = self.finished.get(&function).ok_or("the call may be recursive")?;
        let source = callee.body.as_ref().map_err(|&reason| reason)?;
        if let Some(reason) = graph::mismatch(body, call, source).or_else(|| objection_to_site(body, call)) {
            return Err(reason.into());
        }
        let constants =
            graph::arguments(body, call).iter().filter(|&&it| body.constant(it).is_some()).count();
        let (size, limit) = (callee.size, self.options.max_size.saturating_add(constants * CONSTANT_BONUS));
        if size > limit && !callee.has_one_caller {
            return Err(format!("it has {size} operations, and the limit is {limit}"));
        }
        if let Some(percent) = self.options.inlining_threshold
            && size * 100 > room.size.saturating_mul(percent)
        {
            return Err(format!("it is more than {percent}% of the size of its caller"));
        }
        let stack_left = (room.stack_bytes.checked_sub(callee.stack_bytes))
            .ok_or_else(|| format!("it takes {} bytes of stack", callee.stack_bytes))?;
        let budget = self.budget.checked_sub(source.op_count()).ok_or("the module has grown enough")?;
        splice::inline(body, call, source)?;
        (self.budget, *room) = (budget, Room { size: room.size + size, stack_bytes: stack_left });
        self.inlined.insert(function);
        self.options.inlined.add(1);
        Ok(())
    }

    fn describe(&self, function: Op, body: &Ir, has_one_caller: bool) -> Finished {
        let (root, calls) = (body.root(), self.functions.calls_in(body));
        let ops = || body.descendants(root);
        let objection = if body.attribute(root, "no_inline").is_some() {
            Some("it is marked no_inline")
        } else if has_restricted_loops(body) {
            Some("its loops would lose the promise that its arguments do not overlap")
        } else if calls.iter().any(|&(_, callee)| callee == function) {
            Some("it calls itself")
        } else if self.options.leaves_only && !calls.is_empty() {
            Some("it calls other functions")
        } else if ops().any(|op| !body.def(op).is_registered()) {
            Some("it holds unregistered operations")
        } else if ops().any(|op| body.has(op, Traits::SYMBOL)) {
            Some("it defines symbols")
        } else {
            None
        };
        let sizes =
            ops().filter(|&op| stack::is_allocation(body, op)).filter_map(|op| stack::fixed_size(body, op));
        Finished {
            body: objection.map_or_else(|| Ok(body.clone()), Err),
            size: body_size(body),
            stack_bytes: sizes.fold(0, u64::saturating_add),
            has_one_caller,
            may_recurse: self.may_recurse(&calls),
        }
    }
}

/// Such a function is best optimised on its own. LLVM can inline it afterwards, and keep the promise.
fn has_restricted_loops(body: &Ir) -> bool {
    let stated = body.attribute(body.root(), "arg_attrs").and_then(Attribute::as_array).unwrap_or_default();
    let mut arguments = stated.iter().zip(body.region_arguments(body.regions(body.root())[0]));
    let is_loop = |op| body.is::<affine::For>(op) || body.is::<scf::For>(op) || may_loop_for_ever(body, op);
    arguments
        .any(|(stated, &argument)| stated.get("llvm.noalias").is_some() && quad::is_ptr(body.ty(argument)))
        && std::iter::once(body.root()).chain(body.descendants(body.root())).any(is_loop)
        && !body.descendants(body.root()).all(|op| writes_only_locals(body, op))
}

fn writes_only_locals(ir: &Ir, op: Op) -> bool {
    let is_local = |it: &Effect| it.kind == EffectKind::Read || ir.defined_by::<quad::Slot>(it.on).is_some();
    ir.own_effects(op).is_some_and(|effects| effects.iter().all(is_local))
}

fn objection_to_site(ir: &Ir, call: Op) -> Option<&'static str> {
    let is_opaque = |op| !ir.def(op).is_registered() || ir.has(op, Traits::GRAPH_REGIONS);
    if ir.attribute(call, "no_inline").is_some() {
        Some("the call is marked no_inline")
    } else {
        ir.ancestors(call).any(is_opaque).then_some("it is not known how the region around the call is run")
    }
}
