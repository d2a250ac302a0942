//! The verifier.
//!
//! Each [`Ir`] is checked in three rounds: every operation against its declaration, then dominance,
//! then the operations' own checks, which may therefore use any accessor on any operation.

mod declared;
mod dominance;
mod seen;
mod structure;
mod thorough;

use rayon::prelude::*;

use crate::{
    AnyRegionFlow, AnyVerify, AnyVerifySymbolUses, Diagnostic, Ir, Op, Region, Result, Symbols, Traits,
};
use dominance::DominanceCheck;
use seen::SeenForms;
pub(crate) use thorough::verify_around;

/// Checks `ir` and everything nested in it, on several threads if `parallel`. It gives the first fault
/// in each isolated operation, in order.
pub fn verify(ir: &Ir, parallel: bool) -> std::result::Result<(), Vec<Diagnostic>> {
    let errors = verify_nested(ir, None, parallel);
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

/// Checks `ir`, whose symbols are looked up in `outer` unless its root is a symbol table.
pub(crate) fn verify_nested(ir: &Ir, outer: Option<&Symbols<'_>>, parallel: bool) -> Vec<Diagnostic> {
    let own = ir.has(ir.root(), Traits::SYMBOL_TABLE).then(|| Symbols::new(ir));
    let symbols = own.as_ref().or(outer);
    let (dominance, seen, with_checks, branches, flows, nested) = Default::default();
    let mut walk = Walk { ir, dominance, seen, with_checks, branches, flows, nested };
    if let Err(error) = walk.run(own.as_ref(), symbols, parallel) {
        return vec![error];
    }
    let check = |nested: &&Ir| verify_nested(nested, symbols, parallel);
    if parallel && crate::parallel::is_worthwhile(walk.nested.iter().copied()) {
        walk.nested.par_iter().flat_map_iter(check).collect()
    } else {
        walk.nested.iter().flat_map(check).collect()
    }
}

/// The first fault among `items`, on any number of threads.
fn check_all<T: Sync>(items: &[T], parallel: bool, check: impl Fn(&T) -> Result + Sync) -> Result {
    if parallel {
        items.par_iter().find_map_first(|item| check(item).err()).map_or(Ok(()), Err)
    } else {
        items.iter().try_for_each(check)
    }
}

struct Walk<'a> {
    ir: &'a Ir,
    dominance: DominanceCheck,
    seen: SeenForms,
    with_checks: Vec<Op>,
    branches: Vec<Op>,
    flows: Vec<AnyRegionFlow>,
    nested: Vec<&'a Ir>,
}

impl Walk<'_> {
    fn run(&mut self, own: Option<&Symbols<'_>>, symbols: Option<&Symbols<'_>>, parallel: bool) -> Result {
        let ir = self.ir;
        self.op(ir.root())?;
        self.dominance.finish()?;
        own.map_or(Ok(()), Symbols::check_unique)?;
        let parallel =
            parallel && crate::parallel::is_worth_sharing(self.with_checks.len() + self.branches.len());
        check_all(&self.with_checks, parallel, |&op| {
            AnyVerify::of(ir, op).map_or(Ok(()), |op| op.verify(ir))
        })?;
        let by_dialects =
            || ir.context().registry().verifiers().try_for_each(|verifier| verifier(ir, &self.with_checks));
        let the_rest = || {
            check_all(&self.branches, parallel, |&op| structure::check_branch_operands(ir, op))?;
            check_all(&self.flows, parallel, |op| op.check(ir))?;
            check_all(&self.with_checks, parallel, |&op| match AnyVerifySymbolUses::of(ir, op).zip(symbols) {
                Some((op, symbols)) => op.verify_symbol_uses(ir, symbols),
                None => Ok(()),
            })
        };
        let (first, second) =
            if parallel { rayon::join(by_dialects, the_rest) } else { (by_dialects(), the_rest()) };
        first.and(second)
    }

    #[inline(always)]
    fn op(&mut self, op: Op) -> Result {
        let ir = self.ir;
        let def = ir.def(op);
        if def.has(Traits::ISOLATED) && op != ir.root() {
            self.nested.extend(ir.nested(op));
            return declared::check_stand_in(ir, op);
        }
        if def.is_registered() {
            self.seen.check_once(ir, op, declared::check)?;
            declared::check_place(ir, op)?;
            if def.has_checks {
                self.with_checks.push(op);
            }
        }
        if !ir.successors(op).is_empty() {
            structure::check_successors(ir, op)?;
            self.branches.push(op);
        }
        if !ir.regions(op).is_empty() {
            self.flows.extend(AnyRegionFlow::of(ir, op));
        }
        ir.regions(op).iter().try_for_each(|&region| self.region(op, region))
    }

    #[inline(never)]
    fn region(&mut self, parent: Op, region: Region) -> Result {
        let ir = self.ir;
        structure::check_region(ir, parent, region)?;
        self.dominance.enter_region(ir, parent, region);
        for block in ir.blocks(region) {
            for op in ir.ops(block) {
                self.dominance.check_operands(ir, block, region, op);
                self.op(op)?;
            }
        }
        self.dominance.leave_region(region);
        Ok(())
    }
}
