//! Finding every fault, in IR of which parts could not be read.
//!
//! The rounds are the verifier's own. Its later checks take for granted that the earlier ones have passed,
//! so here each is left out for the operations around a fault, and made for all the others.

use rustc_hash::FxHashSet;

use super::dominance::DominanceCheck;
use super::{declared, structure};
use crate::{
    AnyRegionFlow, AnyVerify, AnyVerifySymbolUses, AttrKind, Attribute, Block, Diagnostic, Ir, Location, Op,
    Region, Result, SideTable, Symbols, Traits,
};

/// The faults of `ir`, but for any that may follow from the operations at the locations in `holes`, or from
/// the values that stand in for unknown ones, which are arguments of blocks in no region.
pub(crate) fn verify_around(ir: &Ir, holes: &FxHashSet<Location>) -> Vec<Diagnostic> {
    let mut findings = Findings::default();
    check(ir, None, holes, &mut findings);
    findings.errors
}

#[derive(Default)]
struct Findings {
    errors: Vec<Diagnostic>,
    /// The symbols whose definitions are at fault.
    unsound_symbols: FxHashSet<&'static str>,
}

/// What is known against an operation.
#[derive(Clone, Copy, Default)]
struct Doubts {
    /// Its accessors may fail, or those of one around it, or it does not stand where it must.
    is_malformed: bool,
    /// The same holds of one inside it, or its regions are not as they must be.
    holds_fault: bool,
    /// What its operands are made from is unknown or malformed.
    has_unsound_operands: bool,
    /// Its own check has failed, or could not be made.
    is_unchecked: bool,
}

struct Walk<'a> {
    ir: &'a Ir,
    holes: &'a FxHashSet<Location>,
    findings: &'a mut Findings,
    dominance: DominanceCheck,
    doubts: SideTable<Op, Doubts>,
    /// Every operation but the isolated ones, which are checked in their own `Ir`s.
    ops: Vec<Op>,
    isolated: Vec<Op>,
}

fn check(ir: &Ir, outer: Option<&Symbols<'_>>, holes: &FxHashSet<Location>, findings: &mut Findings) {
    let own = ir.has(ir.root(), Traits::SYMBOL_TABLE).then(|| Symbols::new(ir));
    let symbols = own.as_ref().or(outer);
    findings.errors.extend(own.iter().flat_map(Symbols::redefinitions));
    let (dominance, doubts, ops, isolated) = Default::default();
    let mut walk = Walk { ir, holes, findings: &mut *findings, dominance, doubts, ops, isolated };
    walk.op(ir.root(), false);
    walk.spread_to_users();
    walk.own_checks();
    walk.dialect_checks();
    walk.relations(symbols);
    for nested in walk.isolated.into_iter().filter_map(|op| ir.nested(op)) {
        check(nested, symbols, holes, findings);
    }
}

impl Walk<'_> {
    fn passes(&mut self, outcome: Result) -> bool {
        outcome.map_err(|error| self.findings.errors.push(error)).is_ok()
    }

    fn is_hole(&self, op: Op) -> bool {
        self.holes.contains(&self.ir.location(op))
    }

    /// Makes the first two rounds on `op` and what it holds, and says whether it found nothing.
    fn op(&mut self, op: Op, is_in_malformed: bool) -> bool {
        let ir = self.ir;
        let is_stand_in = ir.has(op, Traits::ISOLATED) && op != ir.root();
        // A hole need not be the operation that it seems, nor any at all.
        let is_by_hole = [ir.parent_op(op), ir.next_op(op)].into_iter().flatten().any(|it| self.is_hole(it));
        let is_sound = if self.is_hole(op) {
            false
        } else if is_stand_in {
            // Its attributes are checked again in its own `Ir`, and a fault in them reported there.
            declared::check_attributes(ir, op).is_ok()
                && (is_by_hole || self.passes(declared::check_stand_in(ir, op)))
        } else {
            let is_registered = ir.def(op).is_registered();
            let check_place = || {
                if is_registered { declared::check_place(ir, op) } else { Ok(()) }?;
                if ir.successors(op).is_empty() { Ok(()) } else { structure::check_successors(ir, op) }
            };
            (!is_registered || self.passes(declared::check(ir, op)))
                && check_place()
                    .map_err(|error| self.findings.errors.extend((!is_by_hole).then_some(error)))
                    .is_ok()
        };
        self.doubts[op].is_malformed = !is_sound || is_in_malformed;
        if !is_sound {
            self.findings.unsound_symbols.extend(ir.symbol_name(op));
        }
        if is_stand_in {
            self.isolated.push(op);
            return is_sound;
        }
        self.ops.push(op);
        for &region in ir.regions(op) {
            let is_clean = self.region(op, region);
            self.doubts[op].holds_fault |= !is_clean;
        }
        is_sound && !self.doubts[op].holds_fault
    }

    fn region(&mut self, parent: Op, region: Region) -> bool {
        let ir = self.ir;
        let is_malformed = self.doubts[parent].is_malformed;
        let is_cut = |block| ir.last_op(block).is_some_and(|last| self.is_hole(last));
        let is_whole = !self.is_hole(parent)
            && !ir.blocks(region).any(is_cut)
            && self.passes(structure::check_region(ir, parent, region));
        let mut is_clean = is_whole;
        self.dominance.enter_region(ir, parent, region);
        for block in ir.blocks(region) {
            for op in ir.ops(block) {
                self.operands(block, region, op);
                is_clean &= self.op(op, is_malformed);
                // A terminator's check looks at the regions of its parent.
                self.doubts[op].is_malformed |= !is_whole && ir.has(op, Traits::TERMINATOR);
            }
        }
        self.dominance.leave_region(region);
        is_clean
    }

    fn operands(&mut self, block: Block, region: Region, op: Op) {
        let ir = self.ir;
        self.dominance.check_operands(ir, block, region, op);
        let outcome = self.dominance.finish();
        let is_unknown = |&value| ir.defining_block(value).is_none_or(|it| ir.block_region(it).is_none());
        self.doubts[op].has_unsound_operands =
            ir.operands(op).iter().any(is_unknown) || !self.passes(outcome);
    }

    fn spread_to_users(&mut self) {
        let is_source = |&op: &Op| self.doubts[op].is_malformed || self.doubts[op].has_unsound_operands;
        let mut pending: Vec<Op> = self.ops.iter().copied().filter(is_source).collect();
        while let Some(op) = pending.pop() {
            for user in self.ir.results(op).iter().flat_map(|result| self.ir.users(result)) {
                if !std::mem::replace(&mut self.doubts[user].has_unsound_operands, true) {
                    pending.push(user);
                }
            }
        }
    }

    fn own_checks(&mut self) {
        let ir = self.ir;
        for op in self.ops.clone() {
            let Doubts { is_malformed, holds_fault, has_unsound_operands, .. } = self.doubts[op];
            // These ask only the types of their operands, and not where they come from.
            let needs_only_types = ir.has(op, Traits::TERMINATOR) || ir.has(op, Traits::ELEMENTWISE);
            let is_checked = match AnyVerify::of(ir, op) {
                _ if is_malformed => false,
                None => true,
                Some(_) if holds_fault || has_unsound_operands && !needs_only_types => false,
                Some(own) => self.passes(own.verify(ir)),
            };
            self.doubts[op].is_unchecked = !is_checked;
            if !is_checked && !holds_fault {
                self.findings.unsound_symbols.extend(ir.symbol_name(op));
            }
        }
        // A dialect's check may follow an operand back to one that has just failed.
        for &op in &self.ops {
            self.doubts[op].has_unsound_operands |= self.doubts[op].is_unchecked;
        }
        self.spread_to_users();
    }

    /// Each gives only its first fault, so it is asked again about the operations after that.
    fn dialect_checks(&mut self) {
        let ir = self.ir;
        let is_fit = |&op: &Op| {
            let Doubts { holds_fault, has_unsound_operands, .. } = self.doubts[op];
            ir.def(op).has_checks && !holds_fault && !has_unsound_operands
        };
        let fit: Vec<Op> = self.ops.iter().copied().filter(is_fit).collect();
        for verifier in ir.context().registry().verifiers() {
            let mut rest = &fit[..];
            while let Err(error) = verifier(ir, rest) {
                let culprit = rest.iter().position(|&op| ir.location(op) == error.location());
                self.findings.errors.push(error);
                let Some(culprit) = culprit else { break };
                rest = &rest[culprit + 1..];
            }
        }
    }

    /// Checks what operations pass to blocks, to regions and to symbols.
    fn relations(&mut self, symbols: Option<&Symbols<'_>>) {
        let ir = self.ir;
        for op in std::mem::take(&mut self.ops) {
            if self.doubts[op].is_unchecked {
                continue;
            }
            let has_broken_label = |&block| ir.first_op(block).is_some_and(|first| self.is_hole(first));
            if !ir.successors(op).is_empty() && !ir.successors(op).iter().any(has_broken_label) {
                self.passes(structure::check_branch_operands(ir, op));
            }
            let is_unchecked_end = |it| ir.next_op(it).is_none() && self.doubts[it].is_unchecked;
            if let Some(flow) = AnyRegionFlow::of(ir, op).filter(|_| !ir.regions(op).is_empty())
                && !self.doubts[op].holds_fault
                && !ir.children(op).any(is_unchecked_end)
            {
                self.passes(flow.check(ir));
            }
            if let Some((user, symbols)) = AnyVerifySymbolUses::of(ir, op).zip(symbols)
                && !ir.stored_attributes(op).any(|attribute| self.names_unsound_symbol(attribute))
            {
                self.passes(user.verify_symbol_uses(ir, symbols));
            }
        }
    }

    fn names_unsound_symbol(&self, attribute: Attribute) -> bool {
        let is_unsound = |name: &crate::Name| self.findings.unsound_symbols.contains(name.as_str());
        matches!(attribute.kind(), AttrKind::SymbolRef(names) if names.iter().any(is_unsound))
    }
}
