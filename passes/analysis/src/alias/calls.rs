//! The effects of calls: a summary of each function, worked out from the callees up.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use terrace_dialects::{func, memref, quad};
use terrace_ir::{Analysis, AnyCall, AnyFunction, Callee, Ir, Name, Op};

use super::origin::Origins;
use super::{Footprint, Origin, Place, Usage, own_footprint};
use crate::cycles::may_loop_for_ever;

/// A function that uses more globals than this is taken to use all memory.
const MOST_GLOBALS: usize = 32;

/// What calling each function of a module may do. [`Aliases`](super::Aliases) consults it.
#[derive(Default)]
pub struct CallEffects {
    summaries: FxHashMap<Name, Summary>,
    constants: FxHashSet<Name>,
    /// Only then is `llvm.noalias` C's `restrict`. Both addresses of a lowered memref have it too.
    pub(super) is_imported: bool,
}

/// What a caller can notice of a call.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Summary {
    /// How it uses its arguments, globals, and unknown memory.
    touches: Vec<(Origin, Usage)>,
    /// The arguments that it may keep, return or give away.
    captures: FxHashSet<usize>,
    is_observable: bool,
    allocates: bool,
}

impl Summary {
    pub fn at_call(&self, argument: impl Fn(usize) -> Origin) -> Footprint {
        let in_caller =
            |origin| if let Origin::Argument(position) = origin { argument(position) } else { origin };
        let touches =
            self.touches.iter().map(|&(origin, usage)| (Place::anywhere_in(in_caller(origin)), usage));
        Footprint { touches: touches.collect(), is_observable: self.is_observable, allocates: self.allocates }
    }

    /// Adds what `other` does when it is given these arguments.
    fn include(&mut self, other: &Self, argument: impl Fn(usize) -> Origin) {
        for &(origin, usage) in &other.touches {
            self.touch(
                if let Origin::Argument(position) = origin { argument(position) } else { origin },
                usage,
            );
        }
        self.is_observable |= other.is_observable;
        self.allocates |= other.allocates;
    }

    fn touch(&mut self, origin: Origin, usage: Usage) {
        let origin = match origin {
            Origin::Allocation(_) => return,
            Origin::Any => Origin::Unknown,
            _ => origin,
        };
        let is_global = |origin| matches!(origin, Origin::Global(_));
        // Unknown memory takes in every global, and each one listed is a cost at every call.
        let covers = |more: Usage, less: Usage| more.reads >= less.reads && more.writes >= less.writes;
        let unknown = self.touches.iter().find(|(known, _)| *known == Origin::Unknown).map(|it| it.1);
        if (is_global(origin) || origin == Origin::Unknown) && unknown.is_some_and(|its| covers(its, usage)) {
            return;
        } else if origin == Origin::Unknown {
            let mut total = usage;
            total |= unknown.unwrap_or_default();
            self.touches.retain(|&(known, its)| !(is_global(known) && covers(total, its)));
        }
        if let Some((_, known)) = self.touches.iter_mut().find(|(known, _)| *known == origin) {
            *known |= usage;
        } else if is_global(origin)
            && self.touches.iter().filter(|(known, _)| is_global(*known)).count() == MOST_GLOBALS
        {
            self.touch(Origin::Unknown, usage);
        } else {
            self.touches.push((origin, usage));
        }
    }
}

/// The summary of a function that is declared to return, and at most to read memory.
fn declared_summary(module: &Ir, op: Op) -> Option<(Name, Summary)> {
    let function = module.cast::<func::Func>(op).filter(|function| function.is_declaration(module))?;
    let touches = match module.attribute(op, "llvm.effects")?.as_str()? {
        "none" => Vec::new(),
        "read" => vec![(Origin::Unknown, Usage::READ)],
        _ => return None,
    };
    let captures = (0..function.types(module).inputs.len()).collect();
    Some((
        module.context().name(function.sym_name(module)),
        Summary { touches, captures, ..Summary::default() },
    ))
}

/// The functions that one body calls by name, each once.
struct Callees(Vec<Name>);

impl Analysis for Callees {
    const NAME: &'static str = "callees";

    fn compute(ir: &Ir) -> Self {
        let mut seen = FxHashSet::default();
        let named = |op| match AnyCall::of(ir, op)?.target(ir) {
            Callee::Symbol(name) => Some(name),
            Callee::Value(_) => None,
        };
        Self(ir.descendants(ir.root()).filter_map(named).filter(|&name| seen.insert(name)).collect())
    }
}

/// A body boiled down to what its summary depends on, so that going round a recursion is cheap.
struct Outline {
    /// What it does apart from its calls by name.
    own: Summary,
    /// Those calls, with what their arguments refer to; equal ones are listed once.
    calls: Vec<(Name, SmallVec<[Origin; 4]>)>,
}

impl Analysis for Outline {
    const NAME: &'static str = "effect-outline";

    fn compute(body: &Ir) -> Self {
        let (origins, no_summaries) = (body.analysis::<Origins>(), CallEffects::default());
        let mut own = Summary { is_observable: may_loop_for_ever(body, body.root()), ..Summary::default() };
        let (mut calls, mut seen) = (Vec::new(), FxHashSet::default());
        for op in body.descendants(body.root()) {
            own.is_observable |= may_loop_for_ever(body, op);
            let is_declared = body.own_effects(op).is_some();
            if let Some(call) = AnyCall::of(body, op).filter(|_| !is_declared)
                && let Callee::Symbol(callee) = call.target(body)
            {
                let arguments = body.operands(op)[call.argument_range(body)].iter();
                let call = (callee, SmallVec::from_iter(arguments.map(|&it| origins.of(body, it))));
                calls.extend(seen.insert(call.clone()).then_some(call));
            } else {
                let footprint = own_footprint(body, op, &origins, &no_summaries);
                footprint.touches.iter().for_each(|(place, usage)| own.touch(place.origin(), *usage));
                own.is_observable |= footprint.is_observable;
                own.allocates |= footprint.allocates && !is_declared;
            }
        }
        Self { own, calls }
    }
}

/// A function that has a body and is called.
struct Node<'a> {
    name: Name,
    body: &'a Ir,
    callers: Vec<usize>,
    /// How many of its callees have no summary yet.
    waiting: usize,
}

fn call_graph(module: &Ir) -> Vec<Node<'_>> {
    let functions = module
        .children(module.root())
        .filter(|&op| AnyFunction::of(module, op).is_some() && func::has_exact_body(module, op));
    let bodies: Vec<(Name, &Ir)> = functions
        .filter_map(|op| Some((module.context().name(module.symbol_name(op)?), module.nested(op)?)))
        .collect();
    let called: FxHashSet<Name> =
        bodies.iter().flat_map(|(_, body)| body.analysis::<Callees>().0.clone()).collect();
    let nodes = bodies.into_iter().filter(|(name, _)| called.contains(name));
    let mut nodes: Vec<_> =
        nodes.map(|(name, body)| Node { name, body, callers: Vec::new(), waiting: 0 }).collect();
    let numbers: FxHashMap<Name, usize> =
        nodes.iter().enumerate().map(|(number, node)| (node.name, number)).collect();
    for caller in 0..nodes.len() {
        for &callee in nodes[caller].body.analysis::<Callees>().0.iter().filter_map(|name| numbers.get(name))
        {
            nodes[callee].callers.push(caller);
            nodes[caller].waiting += 1;
        }
    }
    nodes
}

impl Analysis for CallEffects {
    const NAME: &'static str = "call-effects";

    fn compute(module: &Ir) -> Self {
        let constant_name = |op| {
            let is_constant = module.cast::<memref::Global>(op).is_some_and(|global| global.constant(module))
                || module.cast::<quad::Global>(op).is_some_and(|global| global.constant(module));
            Some(module.context().name(module.symbol_name(op).filter(|_| is_constant)?))
        };
        let constants = module.children(module.root()).filter_map(constant_name).collect();
        let summaries =
            module.children(module.root()).filter_map(|op| declared_summary(module, op)).collect();
        let is_imported = module.attribute(module.root(), "llvm.source").is_some();
        let mut this = Self { summaries, constants, is_imported };

        let mut nodes = call_graph(module);
        let mut ready: Vec<usize> = (0..nodes.len()).filter(|&number| nodes[number].waiting == 0).collect();
        while let Some(number) = ready.pop() {
            this.update(&nodes[number]);
            for caller in std::mem::take(&mut nodes[number].callers) {
                nodes[caller].waiting -= 1;
                ready.extend((nodes[caller].waiting == 0).then_some(caller));
            }
        }

        // The rest lead to recursion, which may never end. Their other effects grow from none.
        let mut pending: VecDeque<usize> =
            (0..nodes.len()).filter(|&number| nodes[number].waiting > 0).collect();
        let endless = Summary { is_observable: true, ..Summary::default() };
        this.summaries.extend(pending.iter().map(|&number| (nodes[number].name, endless.clone())));
        let mut is_pending: Vec<bool> = nodes.iter().map(|node| node.waiting > 0).collect();
        while let Some(number) = pending.pop_front() {
            is_pending[number] = false;
            if this.update(&nodes[number]) {
                let callers = nodes[number].callers.iter().copied();
                pending.extend(callers.filter(|&caller| !std::mem::replace(&mut is_pending[caller], true)));
            }
        }
        this
    }
}

impl CallEffects {
    /// Summarises the functions of a module, for a pass that is about to run on them: see `Pass::SURVEY`.
    pub fn survey(module: &Ir) {
        module.analysis::<Self>();
    }

    pub(super) fn summary(&self, function: Name) -> Option<&Summary> {
        self.summaries.get(&function)
    }

    pub(super) fn is_constant(&self, global: Name) -> bool {
        self.constants.contains(&global)
    }

    /// The objects that escape by being passed to functions.
    pub(super) fn given_away<'a>(&'a self, origins: &'a Origins) -> impl Iterator<Item = Origin> + 'a {
        let is_kept = |callee, position| {
            self.summary(callee).is_none_or(|summary| summary.captures.contains(&position))
        };
        origins
            .passed
            .iter()
            .filter(move |&&(_, callee, position)| is_kept(callee, position))
            .map(|&(origin, ..)| origin)
    }

    /// Adds to a function's summary what its body does, and says whether that was news.
    fn update(&mut self, &Node { name, body, .. }: &Node<'_>) -> bool {
        let (origins, outline) = (body.analysis::<Origins>(), body.analysis::<Outline>());
        let mut summary = self.summary(name).cloned().unwrap_or_default();
        summary.include(&outline.own, Origin::Argument);
        let touches = vec![(Origin::Unknown, Usage::BOTH)];
        let anything = Summary { touches, is_observable: true, allocates: true, ..Summary::default() };
        for (callee, arguments) in &outline.calls {
            let argument = |position| arguments.get(position).copied().unwrap_or(Origin::Unknown);
            summary.include(self.summary(*callee).unwrap_or(&anything), argument);
        }
        for origin in origins.escaped.iter().copied().chain(self.given_away(&origins)) {
            match origin {
                Origin::Argument(position) => summary.captures.extend([position]),
                _ => summary.allocates = true,
            }
        }
        self.summaries.insert(name, summary.clone()) != Some(summary)
    }
}
