//! Values that a region computes or loads but never changes, so that they can be had before it starts.

use rustc_hash::FxHashMap;
use terrace_analysis::alias::{Footprint, Transfer};
use terrace_analysis::speculation::is_safe_to_speculate;
use terrace_dialects::{quad, scf};
use terrace_ir::{Attribute, Definition, Layout, Op, Traits, Type, Value};

use super::plan::Planner;
use super::poly::Poly;
use super::prove::{EVERYWHERE, Need, Needs, ScopeId};

/// With more writes than this in a region, its loads are not taken to be invariant.
const MOST_WRITES: usize = 128;
/// How many operations deep an invariant may be.
const DEEPEST: usize = 48;
/// How many of the innermost loops have their last trip tried, in looking for one that runs an operation.
const MOST_CORNERS: usize = 4;

/// How to compute an invariant before the region.
pub(super) struct Recipe {
    pub op: Op,
    pub operands: Vec<Value>,
    /// If it could trap: what shows that the region would have run it.
    pub guard: Option<Needs>,
    needs: Needs,
    /// The stores that could change it.
    stores: Vec<Op>,
}

/// What makes two operations give the same.
type Likeness = (&'static str, Type, Vec<Attribute>, Vec<Value>);

#[derive(Default)]
pub(super) struct Invariants {
    pub recipes: FxHashMap<Value, Recipe>,
    /// The value with a recipe that each invariant is equal to.
    pub stand_ins: indexmap::IndexMap<Value, Value, rustc_hash::FxBuildHasher>,
    alike: FxHashMap<Likeness, Value>,
    writes: Option<Vec<(Op, Footprint)>>,
}

impl Planner<'_> {
    /// A value that is outside the region or has a recipe, and is always equal to this one.
    pub fn invariant(&mut self, value: Value) -> Option<(Value, Needs)> {
        let value = self.copies.get(&value).copied().unwrap_or(value);
        if !self.is_inside(value) {
            return Some((value, Needs::default()));
        } else if let Definition::Result(op, index) = self.ir.definition(value)
            && let Some(op) = self.ir.cast::<scf::While>(op)
        {
            // A later loop may reuse a size that this one's test loaded.
            return self.invariant(op.test(self.ir).operands(self.ir)[index]);
        }
        let stand_in = match self.invariants.stand_ins.get(&value) {
            Some(&known) => known,
            None if self.depth >= DEEPEST => return None,
            None => {
                self.depth += 1;
                let found = self.find_stand_in(value);
                self.depth -= 1;
                self.invariants.stand_ins.insert(value, found?);
                found?
            }
        };
        Some((stand_in, self.invariants.recipes[&stand_in].needs.clone()))
    }

    fn find_stand_in(&mut self, value: Value) -> Option<Value> {
        let ir = self.ir;
        let op =
            ir.defining_op(value).filter(|&op| ir.regions(op).is_empty() && ir.results(op).len() == 1)?;
        let load = Transfer::of(ir, op).filter(|_| !self.doubts.all_loads && !ir.is::<quad::Get>(op));
        if load.is_none() && !ir.has(op, Traits::NO_EFFECTS) || self.doubts.loads.contains(&value) {
            return None;
        }
        let (mut operands, mut needs) = (Vec::new(), Needs::default());
        for &operand in ir.operands(op) {
            let (stand_in, own) = self.invariant(operand)?;
            operands.push(stand_in);
            needs.add(&own);
        }
        let attributes = ir.stored_attributes(op).filter(|_| !ir.is::<quad::Load>(op)).collect();
        let likeness = (ir.name(op), ir.ty(value), attributes, operands.clone());
        if let Some(&alike) = self.invariants.alike.get(&likeness) {
            return Some(alike);
        }
        let mut guard = None;
        if !is_safe_to_speculate(ir, op) && !self.loads_global(op) {
            // An operand that is only tested for being unwritten afterwards could make it trap.
            if self.rests_on_overlap(&needs)
                || ir.ty(value).bit_width().is_none() && !quad::is_ptr(ir.ty(value))
            {
                return None;
            }
            let scope = self.scope_of(op);
            needs.add(&self.certainty(scope)?);
            guard = Some(needs.clone());
        }
        let mut stores = Vec::new();
        if let Some(load) = load {
            stores = self.stores_over(load)?;
            needs.add(&self.prover.need(Need::Unwritten(value)));
        }
        self.invariants.recipes.insert(value, Recipe { op, operands, guard, needs, stores });
        self.invariants.alike.insert(likeness, value);
        Some(value)
    }

    /// Whether some of the needs are settled only by comparing addresses.
    pub fn rests_on_overlap(&self, needs: &Needs) -> bool {
        needs.0.iter().any(|&need| match self.prover.numbered(need) {
            Need::Unwritten(load) => !self.invariants.recipes[load].stores.is_empty(),
            Need::AnyOf(_) => false,
        })
    }

    fn loads_global(&self, op: Op) -> bool {
        let ir = self.ir;
        let is_there = || {
            let load = ir.cast::<quad::Load>(op)?;
            let (symbols, address) =
                (self.module.symbols?, ir.defined_by::<quad::Address>(load.address(ir))?);
            let (module, layout) = (symbols.ir(), Layout::of(ir.ty(load.result(ir)))?);
            let global = module.cast::<quad::Global>(symbols.get(address.symbol(ir))?)?;
            let may_be_null = module.attribute(global.into(), "llvm.linkage").and_then(Attribute::as_str)
                == Some("extern_weak");
            let is_aligned = global.align(module) >= load.align(ir).unwrap_or(layout.align);
            Some(!may_be_null && is_aligned && global.size(module) >= layout.size)
        };
        is_there().unwrap_or(false)
    }

    /// What shows that the code of a scope runs at least once: that it does on the first or last trips.
    fn certainty(&mut self, scope: ScopeId) -> Option<Needs> {
        let (mut facts, mut trips, mut given) = (Vec::new(), Vec::new(), Needs::default());
        for scope in self.prover.outwards(scope) {
            if !scope.is_certain || !self.is_quiet || self.doubts.may_not_end {
                return None;
            }
            for fact in &scope.facts {
                facts.extend(self.prover.unknowns.alternatives(fact, false)?);
            }
            trips.extend(scope.trip.clone());
            given.add(&scope.needs);
        }
        facts.extend(trips.iter().map(|trip| Poly::from(trip.0)));
        let at_corner = |fact: &Poly, corner: usize| {
            trips.iter().enumerate().fold(fact.clone(), |fact, (position, (trip, limit))| match limit {
                Some((span, 1)) if corner >> position.min(MOST_CORNERS) & 1 == 1 => {
                    fact.substitute(*trip, &(span - 1))
                }
                _ => fact.substitute(*trip, &Poly::default()),
            })
        };
        (0..1 << trips.len().min(MOST_CORNERS)).find_map(|corner| {
            facts.iter().try_fold(given.clone(), |needs, fact| {
                let fact = Some(at_corner(fact, corner)).filter(|fact| !self.prover.unknowns.varies(fact))?;
                Some(needs.with(&self.prover.require(EVERYWHERE, &fact)?))
            })
        })
    }

    /// The stores of the region that may write what is loaded, unless something else may.
    fn stores_over(&mut self, load: Transfer) -> Option<Vec<Op>> {
        let (ir, module) = (self.ir, self.module);
        let aliases = module.aliases(ir);
        let writes = self.invariants.writes.get_or_insert_with(|| {
            let ops = self.ops.iter().flat_map(|&op| ir.descendants(op).chain([op]));
            let ops = ops.filter(|&op| !(self.is_quiet && module.library.function(ir, op).is_some()));
            let footprints = ops.map(|op| (op, aliases.own_footprint(ir, op)));
            footprints.filter(|(_, footprint)| footprint.usage().writes).collect()
        });
        if writes.len() > MOST_WRITES {
            return None;
        }
        let place = aliases.place(ir, load).widened();
        let overlapping = writes.iter().filter(|(_, footprint)| aliases.usage(footprint, &place).writes);
        overlapping
            .map(|&(op, _)| (ir.is::<quad::Store>(op) && ir.is::<quad::Load>(load.op)).then_some(op))
            .collect()
    }

    /// What shows that no store of the region reaches what the load reads.
    pub fn unwritten(&mut self, load: Value) -> Option<Needs> {
        let ir = self.ir;
        let Recipe { op, ref stores, .. } = self.invariants.recipes[&load];
        let size = |value| Some(i128::from(Layout::of(ir.ty(value))?.size));
        stores.clone().into_iter().try_fold(Needs::default(), |mut needs, store| {
            let (read, written) = (self.form(ir.operands(op)[0])?, self.form(ir.operands(store)[1])?);
            let scope = self.scope_of(store);
            let distance = &written.poly - &read.poly;
            let (above, below) = (&distance - size(load)?, -&distance - size(ir.operands(store)[0])?);
            needs = needs.with(&read.needs).with(&written.needs);
            if !written.is_exact || !read.is_exact {
                let offset = &written.poly - &written.base?.root.into();
                needs.add(
                    &self
                        .prover
                        .require_within(scope, &offset, (-(1 << 62), 1 << 62))
                        .filter(|_| read.is_exact)?,
                );
            }
            if read.base?.root == written.base?.root {
                let apart = [above, below].iter().find_map(|gap| self.prover.require(scope, gap))?;
                // Within one array, a subscript is as likely as not to be among those written.
                let is_member = (read.poly - &read.base?.root.into()).as_constant().is_some();
                return (apart.is_empty() || is_member).then(|| needs.with(&apart));
            }
            let (above, below) =
                (self.prover.bound(scope, &above, false)?, self.prover.bound(scope, &below, false)?);
            Some(needs.with(&above.1).with(&below.1).with(&self.prover.test(vec![above.0, below.0])?))
        })
    }
}
