//! Watching a pipeline.

use std::sync::{Mutex, MutexGuard, PoisonError};

use terrace_ir::pass::{Anchor, Instrument, OpSet, PassInfo};
use terrace_ir::{Ir, Op, Result, Rewriter, Traits};

use crate::judge::Judge;
use crate::program::{isolated, text};
use crate::{Options, Scope, Summary};

/// Stops a pipeline at the first pass that changes what a function does.
///
/// It serves one run of a pass manager, which must verify after each pass.
pub struct Validator {
    options: Options,
    state: Mutex<State>,
}

/// A nested pipeline shows one function at a time, so the module around it is kept here. Between passes the
/// two copies are the same.
struct State {
    before: Ir,
    after: Ir,
    /// The isolated operations that lead to the one which the current pass runs on.
    path: Vec<Op>,
    summary: Summary,
    has_found_fault: bool,
}

impl Validator {
    /// A validator for a pipeline that is about to run on this verified module.
    pub fn new(module: &Ir, options: Options) -> Self {
        let (before, after) = (module.clone(), module.clone());
        let state =
            State { before, after, path: Vec::new(), summary: Summary::default(), has_found_fault: false };
        Self { options, state: Mutex::new(state) }
    }

    /// What has been checked so far.
    pub fn summary(&self) -> Summary {
        self.state().summary.clone()
    }

    /// Whether it was this validator that stopped the pipeline.
    pub fn has_found_fault(&self) -> bool {
        self.state().has_found_fault
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Instrument for Validator {
    fn before_pass(&self, _: &PassInfo, ir: &Ir) {
        let mut state = self.state();
        let mut paths = namesakes(&state.before, ir);
        if paths.len() > 1 {
            let wanted = text(ir);
            paths.retain(|path| text(follow(&state.before, path)) == wanted);
        }
        state.path = paths.into_iter().next().expect("the pipeline runs on the validator's module");
    }

    fn after_pass(&self, pass: &PassInfo, ir: &Ir, changed: bool) -> Result {
        if !changed {
            return Ok(());
        }
        let State { before, after, path, summary, has_found_fault } = &mut *self.state();
        splice(after, path, ir);
        // A lowering runs on modules only because it changes signatures.
        let is_lowering = !matches!(pass.contract.removes, OpSet::Only([]));
        let is_interprocedural = pass.anchor == Anchor::Module && !is_lowering;
        let scope =
            if is_interprocedural || pass.interprocedural { Scope::WholeModule } else { Scope::EachFunction };
        let (module, only) = match path.split_last() {
            Some((_, outer)) if !ir.has(ir.root(), Traits::SYMBOL_TABLE) => {
                (outer, ir.symbol_name(ir.root()))
            }
            _ => (&path[..], None),
        };
        let mut judge =
            Judge { culprit: &format!("pass '{}'", pass.name), scope, options: self.options, summary };
        let verdict = judge.modules(follow(before, module), follow(after, module), only);
        splice(before, path, ir);
        *has_found_fault |= verdict.is_err();
        verdict
    }
}

/// The paths to the isolated operations that have the kind and the symbol of `wanted`'s root.
fn namesakes(ir: &Ir, wanted: &Ir) -> Vec<Vec<Op>> {
    let names = |ir: &Ir| (ir.name(ir.root()), ir.symbol_name(ir.root()));
    let mut paths = Vec::from_iter((names(ir) == names(wanted)).then(Vec::new));
    for (op, nested) in isolated(ir) {
        paths.extend(namesakes(nested, wanted).into_iter().map(|rest| [vec![op], rest].concat()));
    }
    paths
}

fn follow<'a>(ir: &'a Ir, path: &[Op]) -> &'a Ir {
    path.iter().fold(ir, |ir, &op| ir.nested(op).expect("a path holds isolated operations"))
}

fn splice(module: &mut Ir, path: &[Op], new: &Ir) {
    fn descend(rewriter: &mut Rewriter<'_>, first: Op, rest: &[Op], new: &Ir) {
        match rest.split_first() {
            Some((&next, rest)) => rewriter.edit_nested(first, |inner| descend(inner, next, rest, new)),
            None => rewriter.replace_nested(first, new.clone()),
        }
    }
    match path.split_first() {
        Some((&first, rest)) => descend(&mut Rewriter::new(module), first, rest, new),
        None => *module = new.clone(),
    }
}
