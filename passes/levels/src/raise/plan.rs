//! Deciding, without changing anything, what the operations of a region become and what must be tested first.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_analysis::alias::{Aliases, Transfer};
use terrace_dialects::{affine, memref, quad, scf};
use terrace_ir::{Block, Ir, Layout, Op, Symbols, Value};

use super::arrays::{Access, Array, is_element};
use super::conditions::Conjunction;
use super::counters::Carrier;
use super::form::Form;
use super::invariants::Invariants;
use super::libm::Library;
use super::loops::Counted;
use super::poly::Poly;
use super::prove::{EVERYWHERE, Need, Needs, Prover, Scope, ScopeId};
use super::unknowns::Meaning;

/// Marks the loops that run when a region's test fails, so that they are not raised again.
pub(super) const ORIGINAL: &str = "raise.original";

/// What is known of the module around a function.
pub(super) struct Module<'a> {
    pub symbols: Option<&'a Symbols<'a>>,
    pub library: Library,
    pub aliases: OnceCell<Aliases>,
}

impl Module<'_> {
    pub fn aliases(&self, ir: &Ir) -> &Aliases {
        self.aliases.get_or_init(|| Aliases::new(ir, self.symbols))
    }

    /// Whether the operation itself does nothing but compute, and read and write memory that it names.
    pub fn is_quiet(&self, ir: &Ir, op: Op) -> bool {
        ir.own_effects(op).is_some() || self.library.function(ir, op).is_some()
    }
}

#[derive(Default)]
pub(super) struct Plan {
    /// Each before those inside it.
    pub loops: Vec<Counted>,
    /// Each `scf.if` with presented constraints, and whether they hold when its condition does.
    pub conditionals: Vec<(scf::If, Conjunction, bool)>,
    /// The accesses of memrefs, with presented subscripts.
    pub elements: Vec<(Op, Vec<Poly>)>,
    pub arrays: Vec<Array>,
    /// The calls of the maths library.
    pub calls: Vec<Op>,
    pub needs: Needs,
    /// The loops and accesses that stay low, and why.
    pub defects: Vec<(Op, &'static str)>,
    /// The accesses whose subscripts depend on data. In a smaller region they might not.
    pub lookups: Vec<Op>,
}

impl Plan {
    /// The operations that another choice of regions might do better by.
    pub fn flaws(&self) -> impl Iterator<Item = Op> + '_ {
        self.defects.iter().map(|defect| defect.0).chain(self.lookups.iter().copied())
    }
}

/// What an earlier attempt took for granted and should not have.
#[derive(Clone, Default)]
pub(super) struct Doubts {
    pub loads: FxHashSet<Value>,
    pub all_loads: bool,
    pub may_not_end: bool,
}

enum Undo {
    Form(Value, Option<Form>),
    Scope(Block, Option<ScopeId>),
}

pub(super) struct Planner<'a> {
    pub ir: &'a Ir,
    pub module: &'a Module<'a>,
    /// The region: consecutive operations of one block.
    pub ops: &'a [Op],
    pub inner_blocks: FxHashSet<Block>,
    /// What each argument of the second region of an `scf.while` is.
    pub copies: FxHashMap<Value, Value>,
    /// Whether nothing in the region can stop the program or be seen from outside.
    pub is_quiet: bool,
    pub has_addresses: bool,
    pub doubts: Doubts,
    pub prover: Prover,
    pub invariants: Invariants,
    pub forms: FxHashMap<Value, Form>,
    /// The values that have no form as things stand.
    pub unreadable: FxHashSet<Value>,
    /// While an address that may depend on data is being read: the forms that do.
    pub data: Option<FxHashMap<Value, Form>>,
    pub scopes: FxHashMap<Block, ScopeId>,
    /// How deep the reading of an expression has gone.
    pub depth: usize,
    members: FxHashSet<Op>,
    trail: Vec<Undo>,
    accesses: Vec<Access>,
    plan: Plan,
}

/// A plan, with the meaning of its unknowns and its needs.
pub(super) struct Planned {
    pub plan: Plan,
    pub prover: Prover,
    pub invariants: Invariants,
}

impl Planned {
    pub fn of<'a>(ir: &'a Ir, module: &'a Module<'a>, ops: &'a [Op], may_test: bool) -> Self {
        let (mut doubts, mut attempts) = (Doubts::default(), 0);
        loop {
            let mut planner = Planner::new(ir, module, ops, may_test, doubts);
            if planner.make_plan() {
                return Self { plan: planner.plan, prover: planner.prover, invariants: planner.invariants };
            }
            attempts += 1;
            doubts = Doubts { all_loads: attempts > 2, ..planner.doubts };
        }
    }

    pub fn has_test(&self) -> bool {
        self.prover.tests(&self.plan.needs)
    }
}

impl<'a> Planner<'a> {
    fn new(ir: &'a Ir, module: &'a Module<'a>, ops: &'a [Op], may_test: bool, doubts: Doubts) -> Self {
        let (inner_blocks, copies, invariants, forms, unreadable, scopes, trail, accesses, plan) =
            Default::default();
        let (prover, members) = (Prover::new(may_test), ops.iter().copied().collect());
        #[rustfmt::skip]
        let mut this = Self {
            ir, module, ops, inner_blocks, copies, is_quiet: true, has_addresses: false, doubts, prover,
            invariants, forms, unreadable, data: None, scopes, depth: 0, members, trail, accesses, plan,
        };
        for op in ops.iter().flat_map(|&op| std::iter::once(op).chain(ir.descendants(op))) {
            this.inner_blocks.extend(ir.regions(op).iter().flat_map(|&region| ir.blocks(region)));
            this.is_quiet &= module.is_quiet(ir, op);
            this.has_addresses |= ir.is::<quad::Offset>(op);
            if Carrier::of(ir, op).is_some() {
                // Trips are numbered from the outside in.
                this.prover.unknowns.var(Meaning::Trip(op));
            }
            if let Some(op) = ir.cast::<scf::While>(op) {
                let passed = op.test(ir).operands(ir).iter().copied();
                this.copies.extend(ir.region_arguments(op.after(ir)).iter().copied().zip(passed));
            }
        }
        this
    }

    pub fn is_inside(&self, value: Value) -> bool {
        self.ir.defining_block(value).is_some_and(|block| self.inner_blocks.contains(&block))
            || self.ir.defining_op(value).is_some_and(|op| self.members.contains(&op))
    }

    pub fn remember(&mut self, value: Value, form: Form) {
        self.trail.push(Undo::Form(value, self.forms.insert(value, form)));
    }

    /// Says what an argument of a loop is.
    pub fn bind(&mut self, argument: Value, form: Form) {
        self.remember(argument, form);
        self.unreadable = FxHashSet::default();
    }

    pub fn set_scope(&mut self, block: Block, scope: ScopeId) {
        self.trail.push(Undo::Scope(block, self.scopes.insert(block, scope)));
        self.unreadable = FxHashSet::default();
    }

    fn undo_to(&mut self, length: usize) {
        for undo in self.trail.drain(length..).rev() {
            match undo {
                Undo::Form(value, Some(form)) => _ = self.forms.insert(value, form),
                Undo::Form(value, None) => _ = self.forms.remove(&value),
                Undo::Scope(block, Some(scope)) => _ = self.scopes.insert(block, scope),
                Undo::Scope(block, None) => _ = self.scopes.remove(&block),
            }
        }
    }

    /// Runs `look`, and then forgets the forms and the scopes that it found.
    pub fn tentatively<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.trail.len();
        let found = look(self);
        self.undo_to(length);
        self.unreadable = FxHashSet::default();
        found
    }

    /// Says whether the plan stands. If not, there are new doubts.
    fn make_plan(&mut self) -> bool {
        self.ops.iter().for_each(|&op| self.visit(op, EVERYWHERE));
        let accesses = std::mem::take(&mut self.accesses);
        let (arrays, misfits) = self.find_arrays(accesses);
        arrays.iter().for_each(|array| self.plan.needs.add(&array.needs));
        let accesses = arrays.iter().flat_map(|array| &array.accesses);
        let lookups = accesses.filter(|access| access.1.iter().any(|it| !it.data().is_empty()));
        self.plan.lookups = lookups.map(|access| access.0).collect();
        self.plan.arrays = arrays;
        let why = match self.prover.may_test {
            true => "its subscripts are not affine, and nothing keeps them in range",
            false => "its subscripts cannot be shown to be affine and in range without a run-time test",
        };
        self.plan.defects.extend(misfits.into_iter().map(|op| (op, why)));

        let (mut stands, mut next) = (true, 0);
        while let Some(&number) = self.plan.needs.0.get(next) {
            next += 1;
            let Need::Unwritten(load) = *self.prover.numbered(number) else { continue };
            if let Some(needs) = self.unwritten(load) {
                self.plan.needs.add(&needs);
            } else {
                let alike = self.invariants.stand_ins.iter().filter(|(_, stand_in)| **stand_in == load);
                self.doubts.loads.extend(alike.map(|(value, _)| *value));
                stands = false;
            }
        }
        let may_not_end = self.plan.defects.iter().any(|defect| self.ir.is::<scf::While>(defect.0));
        let is_guarded = self.invariants.recipes.values().any(|recipe| recipe.guard.is_some());
        stands &= !(may_not_end && is_guarded);
        self.doubts.may_not_end |= may_not_end && is_guarded;
        stands
    }

    fn visit(&mut self, op: Op, scope: ScopeId) {
        let ir = self.ir;
        let mut regions = ir.regions(op);
        if !regions.is_empty() && ir.attribute(op, ORIGINAL).is_some() {
            return;
        } else if let Some(carrier) = Carrier::of(ir, op) {
            let length = self.trail.len();
            match self.raise_loop(carrier) {
                Ok((counted, needs)) => {
                    regions = &regions[if counted.is_tested_last { 0 } else { regions.len() - 1 }..];
                    self.plan.needs.add(&needs);
                    self.plan.loops.push(counted);
                }
                Err(why) => {
                    self.undo_to(length);
                    self.plan.defects.extend((!ir.is::<affine::For>(op)).then_some((op, why)));
                }
            }
        } else if let Some(conditional) = ir.cast::<scf::If>(op) {
            self.visit_conditional(conditional, scope);
        } else if let Some(transfer) = Transfer::of(ir, op) {
            let outcome = self.visit_transfer(transfer, scope);
            self.plan.defects.extend(outcome.err().map(|why| (op, why)));
        } else if self.is_quiet && self.module.library.function(ir, op).is_some() {
            self.plan.calls.push(op);
        }
        for block in regions.iter().flat_map(|&region| ir.blocks(region)) {
            if !self.scopes.contains_key(&block) {
                let unknown = self.prover.enter(scope, Scope::default());
                self.set_scope(block, unknown);
            }
            ir.ops(block).for_each(|inner| self.visit(inner, self.scopes[&block]));
        }
    }

    fn visit_conditional(&mut self, op: scf::If, scope: ScopeId) {
        let ir = self.ir;
        let mut readings = [true, false].into_iter();
        let reading =
            readings.find_map(|truth| Some((self.conjunction(op.condition(ir), truth, scope)?, truth)));
        let Some((conjunction, truth)) = reading.filter(|(found, _)| !found.all.is_empty()) else { return };
        let varies = conjunction.all.iter().any(|(poly, _)| self.prover.unknowns.varies(poly));
        match self.constraints(&conjunction, scope).filter(|it| varies || it.needs.is_empty()) {
            Some(constraints) => {
                self.plan.needs.add(&constraints.needs);
                self.plan.conditionals.push((op, constraints, truth));
            }
            None if conjunction.needs.is_empty() => {}
            None => return,
        }
        for (truth, facts) in
            [(truth, Some(conjunction.facts())), (!truth, conjunction.opposite().map(|it| vec![it]))]
        {
            if let Some((region, facts)) = op.region_for(ir, truth).zip(facts) {
                let needs = conjunction.needs.clone();
                let inner =
                    self.prover.enter(scope, Scope { facts, is_certain: true, needs, ..Scope::default() });
                ir.blocks(region).for_each(|block| self.set_scope(block, inner));
            }
        }
    }

    fn visit_transfer(&mut self, transfer: Transfer, scope: ScopeId) -> Result<(), &'static str> {
        let (ir, op, element) = (self.ir, transfer.op, self.ir.ty(transfer.value));
        let has_hint = ir.attribute(op, "nontemporal").is_some_and(|hint| hint.as_bool() != Some(false));
        if ir.is::<memref::Load>(op) || ir.is::<memref::Store>(op) {
            if has_hint || ir.attribute(op, "alignment").is_some() {
                return Ok(());
            }
            let mut needs = Needs::default();
            let subscripts = transfer.indices(ir).iter().map(|&index| {
                let form = self.form(index)?;
                needs.add(&form.needs);
                self.prover.unknowns.present(&form.poly)
            });
            let subscripts = subscripts.collect::<Option<_>>().ok_or("its subscripts are not affine")?;
            self.plan.elements.push((op, subscripts));
            self.plan.needs.add(&needs);
        } else if ir.is::<quad::Load>(op) || ir.is::<quad::Store>(op) {
            let Some(layout) = Layout::of(element).filter(|_| is_element(element) && !has_hint) else {
                return Ok(());
            };
            let stated = ir.attribute(op, "align").and_then(|align| align.as_i64());
            let is_aligned = stated.is_none_or(|own| own as u64 >= layout.align);
            if !is_aligned && !transfer.is_store {
                return Ok(());
            }
            let address = self.form_with_data(transfer.reference);
            let (base, mut address) = address
                .and_then(|it| Some((it.base?, it)))
                .ok_or("its address depends on more than counters")?;
            if !is_aligned {
                let needs = self.alignment(&address.poly, base.root, layout.align.into());
                address.needs.add(&needs.ok_or("it may not be aligned")?);
            }
            self.accesses.push(Access { op, scope, address, base, element, size: layout.size.into() });
        }
        Ok(())
    }
}
