//! What a loop may do whose order could be seen, directly or through calls.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_dialects::arith::AtomicRMWKind;
use terrace_dialects::{cf, fact, func, memref, quad, scf, ub, vector};
use terrace_ir::{AnyCall, Attribute, Callee, Ir, Name, Op, Type};

use super::reductions::is_order_free;
use super::work::rough_work;

/// What is known of the symbols of a module.
pub(super) struct Hazards {
    /// The functions that any number of threads may be in at once, and about how many operations each runs.
    harmless: FxHashMap<Name, f64>,
    thread_local: FxHashSet<Name>,
}

impl Hazards {
    pub fn of(module: &Ir) -> Self {
        let named = |op| Some((module.context().name(module.symbol_name(op)?), op));
        let symbols = || module.children(module.root()).filter_map(named);
        let has = |op, name| module.attribute(op, name).is_some();
        let thread_local =
            symbols().filter(|&(_, op)| has(op, "llvm.thread_local")).map(|(name, _)| name).collect();
        let is_pure = |op| module.attribute(op, "llvm.effects").and_then(Attribute::as_str) == Some("none");
        let harmless = symbols().filter(|&(_, op)| is_pure(op) || func::has_exact_body(module, op));
        let mut this = Self { harmless: harmless.map(|(name, _)| (name, 1.0)).collect(), thread_local };

        // All start as harmless, so that recursion alone does no harm. Harm then spreads to the callers.
        let bodies = symbols().filter_map(|(name, op)| Some((name, module.nested(op)?)));
        let bodies: Vec<_> = bodies.filter(|(name, _)| this.harmless.contains_key(name)).collect();
        let (mut callers, mut harmful) = (FxHashMap::<Name, Vec<Name>>::default(), Vec::new());
        for &(name, body) in &bodies {
            let ops = || body.descendants(body.root());
            ops().filter_map(|op| callee(body, op)).for_each(|it| callers.entry(it).or_default().push(name));
            harmful.extend(ops().any(|op| this.objection(body, op).is_some()).then_some(name));
        }
        while let Some(name) = harmful.pop() {
            if this.harmless.remove(&name).is_some() {
                harmful.extend(callers.remove(&name).unwrap_or_default());
            }
        }
        // Each round sees through one more level of calls.
        for &(name, body) in bodies.iter().cycle().take(3 * bodies.len()) {
            if this.harmless.contains_key(&name) {
                this.harmless.insert(name, rough_work(body, body.root(), &this));
            }
        }
        this
    }

    /// About how many operations run inside the call, if `op` is one.
    pub fn work_of_call(&self, ir: &Ir, op: Op) -> Option<f64> {
        self.harmless.get(&callee(ir, op)?).copied()
    }

    /// The error says why the trips must keep their order.
    pub fn check(&self, ir: &Ir, parallel: scf::Parallel) -> Result<(), String> {
        let mut first_update = None;
        for op in ir.descendants(parallel.into()) {
            match commuting_update(ir, op) {
                Some(update) if *first_update.get_or_insert(update) == update => {}
                _ => self.objection(ir, op).map_or(Ok(()), Err)?,
            }
        }
        Ok(())
    }

    fn objection(&self, ir: &Ir, op: Op) -> Option<String> {
        let name = ir.name(op);
        if let Some(callee) = callee(ir, op) {
            let is_harmless = self.harmless.contains_key(&callee);
            (!is_harmless).then(|| format!("the order of its calls of '@{callee}' may be seen"))
        } else if ir.cast::<quad::Address>(op).is_some_and(|it| self.thread_local.contains(&it.symbol(ir))) {
            Some("it uses a thread-local variable".to_owned())
        } else if ir.is::<vector::Print>(op) {
            Some("it prints".to_owned())
        } else if ir.is::<cf::Assert>(op) || ir.is::<quad::Check>(op) {
            Some(format!("the first '{name}' to fail must be the one that is reported"))
        } else if ir.is::<memref::AtomicRmw>(op) || ir.is::<memref::GenericAtomicRmw>(op) {
            Some("the result of its atomic updates depends on their order".to_owned())
        } else {
            let is_private = ir.is::<quad::StackSave>(op) || ir.is::<quad::StackRestore>(op);
            let is_hint = fact::is_fact(ir, op) || name.ends_with(".prefetch") && ir.def(op).is_registered();
            let is_known =
                is_private || is_hint || ir.own_effects(op).is_some() || ir.is::<ub::Unreachable>(op);
            (!is_known).then(|| format!("the order of its '{name}' operations may be seen"))
        }
    }
}

fn callee(ir: &Ir, op: Op) -> Option<Name> {
    match AnyCall::of(ir, op)?.target(ir) {
        Callee::Symbol(name) => Some(name),
        Callee::Value(_) => None,
    }
}

/// What an atomic update does, if any number like it leave the same in memory in any order.
fn commuting_update(ir: &Ir, op: Op) -> Option<(AtomicRMWKind, Type)> {
    let update = ir.cast::<memref::AtomicRmw>(op).filter(|update| !ir.is_used(update.result(ir)))?;
    is_order_free(update.kind(ir)).then(|| (update.kind(ir), ir.ty(update.result(ir))))
}
