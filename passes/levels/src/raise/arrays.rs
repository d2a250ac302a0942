//! Finding the arrays that addresses walk: their shapes, and the subscripts of each access.

use indexmap::IndexMap;
use terrace_dialects::quad::{self, Storage};
use terrace_ir::{AttrClass, Ir, Op, Type};

use super::computed::Formula;
use super::form::{Base, Form};
use super::plan::Planner;
use super::poly::{Monomial, Poly, Var, without};
use super::prove::{EVERYWHERE, Needs, ScopeId};
use super::rows::{Splitting, strides};
use super::unknowns::{INDEX, Meaning};

/// The most attempts to find an array among the accesses through one address.
const MOST_ATTEMPTS: usize = 8;
/// No offset in an allocation is as large.
pub(super) const FAR: i128 = 1 << 62;

/// A `quad.load` or a `quad.store` whose address could be read.
pub(super) struct Access {
    pub op: Op,
    pub scope: ScopeId,
    pub address: Form,
    pub base: Base,
    pub element: Type,
    pub size: i128,
}

/// The `quad.view` to make, and what goes through it.
pub(super) struct Array {
    pub root: Var,
    /// How many bytes after its root it starts.
    pub shift: Poly,
    /// The size of its first dimension, where a subscript that is not affine makes that worth knowing.
    pub extent: Option<Poly>,
    /// The sizes of all its dimensions but the first.
    pub sizes: Vec<Poly>,
    pub element: Type,
    pub is_inbounds: bool,
    pub names: Vec<&'static str>,
    /// Each with its subscripts.
    pub accesses: Vec<(Op, Vec<Formula>)>,
    pub needs: Needs,
}

/// Whether arrays of this type are looked for.
pub(super) fn is_element(ty: Type) -> bool {
    ty.scalar() == ty && matches!(ty.bit_width(), Some(8 | 16 | 32 | 64))
}

fn storage(ir: &Ir, op: Op) -> Option<Storage> {
    ir.attribute(op, "storage").and_then(Storage::read)
}

impl Planner<'_> {
    /// The arrays, and the accesses that fit none.
    pub fn find_arrays(&mut self, accesses: Vec<Access>) -> (Vec<Array>, Vec<Op>) {
        let mut groups: IndexMap<_, Vec<Access>, rustc_hash::FxBuildHasher> = IndexMap::default();
        for mut access in accesses {
            // A constant subscript of an array of bytes looks like a member.
            if access.size == 1 && access.address.strides.iter().all(|stride| *stride == 1.into()) {
                access.base.member = 0;
            }
            groups.entry((access.base.root, access.base.member, access.element)).or_default().push(access);
        }
        let (mut arrays, mut misfits) = (Vec::new(), Vec::new());
        for mut group in groups.into_values() {
            let symbolic =
                |access: &Access| access.address.strides.iter().map(|it| it.vars().count()).sum::<usize>();
            group.sort_by_key(|access| std::cmp::Reverse((symbolic(access), access.address.strides.len())));
            for _ in 0..MOST_ATTEMPTS {
                let Some(leader) = group.first() else { break };
                let unknowns = &self.prover.unknowns;
                let offset = &leader.address.poly - &leader.base.root.into();
                let start =
                    offset.filtered(|factors, _| !factors.iter().any(|&var| unknowns.var_varies(var)));
                let shifts = [self.common_shift(&group, &start), start];
                let found = shifts.into_iter().find_map(|shift| self.array(&group, shift, false));
                match found.or_else(|| self.flat_array(&group[..1])) {
                    Some(array) => {
                        let taken: rustc_hash::FxHashSet<Op> = array.accesses.iter().map(|it| it.0).collect();
                        group.retain(|access| !taken.contains(&access.op));
                        arrays.push(array);
                    }
                    None => misfits.push(group.remove(0).op),
                }
            }
            misfits.extend(group.iter().map(|access| access.op));
        }
        (arrays, misfits)
    }

    /// The part of `start` that every access has, and that is neither a stride nor a limit of a loop.
    fn common_shift(&self, group: &[Access], start: &Poly) -> Poly {
        let is_structural = |var| {
            let parts = self.prover.unknowns.multiplied_out(&Poly::from(var));
            group.iter().any(|access| {
                let mut facts = self.prover.outwards(access.scope).flat_map(|scope| &scope.facts);
                access.address.strides.iter().any(|stride| stride.mentions(var))
                    || facts.any(|fact| parts.vars().any(|part| fact.mentions(part)))
            })
        };
        let common = start.filtered(|factors, coefficient| {
            !factors.iter().all(|&var| is_structural(var))
                && group.iter().all(|access| access.address.poly.coefficient(factors) == coefficient)
        });
        common + group[0].base.member
    }

    /// What shows that an address is a multiple of `align`.
    pub fn alignment(&mut self, address: &Poly, root: Var, align: i128) -> Option<Needs> {
        (address - &root.into()).divided_exactly(align)?;
        if let Meaning::Value(value, _) = *self.prover.unknowns.meaning(root)
            && self
                .ir
                .defined_by::<quad::Slot>(value)
                .is_some_and(|it| i128::from(it.align(self.ir)) >= align)
        {
            return Some(Needs::default());
        }
        let below = self.prover.unknowns.quotient(&root.into(), align) * align;
        self.prover.test(vec![below - &root.into()])
    }

    /// An array of one dimension for a load whose rows cannot be told apart, as in `a[(y * stride + r) * w + x]`.
    fn flat_array(&mut self, only: &[Access]) -> Option<Array> {
        let is_wanted = self.prover.may_test && self.ir.is::<quad::Load>(only[0].op);
        is_wanted.then(|| self.array(only, only[0].base.member.into(), true))?
    }

    /// An array for the first access, with any others that fit it.
    fn array(&mut self, group: &[Access], shift: Poly, is_flat: bool) -> Option<Array> {
        let (ir, leader) = (self.ir, &group[0]);
        let is_apart =
            |op| storage(ir, op).zip(storage(ir, leader.op)).is_some_and(|(a, b)| a.is_distinct_from(b));
        let mut live = Vec::new();
        let mut needs = Needs::default();
        for access in group.iter().filter(|access| access.op == leader.op || !is_apart(access.op)) {
            let (address, rest) = (&access.address, &access.address.poly - &access.base.root.into() - &shift);
            let cannot_wrap = if address.is_exact {
                Some(Needs::default())
            } else {
                self.prover.require(access.scope, &(-&rest + FAR))
            };
            let (strides, subscripts) =
                (if is_flat { Vec::new() } else { address.strides.clone() }, Vec::new());
            live.extend(cannot_wrap.map(|own| Splitting {
                access,
                rest,
                strides,
                subscripts,
                needs: own.with(&address.needs),
            }));
        }
        let keeps_leader = |live: &[Splitting<'_>]| (live.first()?.access.op == leader.op).then_some(());
        keeps_leader(&live)?;
        self.count_in_elements(&mut live, leader.size, &mut needs)?;
        keeps_leader(&live)?;
        self.relate_strides(&mut live, &mut needs)?;
        let (mut sizes, mut unit) = (Vec::new(), (Monomial::new(), 1));
        for stride in strides(&live) {
            let Some(factors) = without(&stride.0, &unit.0).filter(|_| stride.1 % unit.1 == 0) else {
                continue;
            };
            let size = Poly::term(&factors, stride.1 / unit.1);
            let next = self.take_subscripts(&live, &size, &stride);
            if stride.0.is_empty() && next.len() < live.len() {
                continue;
            }
            keeps_leader(&next)?;
            needs.add(&self.prover.require(EVERYWHERE, &(-&size + INDEX.1))?);
            (live, unit) = (next, stride);
            sizes.insert(0, size);
        }
        live.retain(|it| self.can_be_row(it, is_flat));
        keeps_leader(&live)?;
        let first_row = self.first_row(&live, &mut needs)?;
        let extent = self.row_count(&live, &first_row, &mut needs);
        let shift = (shift + &(&first_row * &Poly::term(&unit.0, unit.1 * leader.size))).kept()?;
        let is_inbounds =
            shift == leader.base.member.into() && live.iter().all(|it| it.access.base.is_inbounds);
        let mut names: Vec<_> = storage(ir, leader.op).into_iter().flat_map(Storage::names).collect();
        let mut accesses = Vec::new();
        for Splitting { access, rest, mut subscripts, needs: own, .. } in live {
            subscripts.insert(0, self.formula(&(rest - &first_row), access.op)?);
            names.retain(|&name| {
                storage(ir, access.op).is_some_and(|own| own.names().any(|other| other == name))
            });
            needs.add(&own);
            accesses.push((access.op, subscripts));
        }
        Some(Array {
            root: leader.base.root,
            shift,
            extent,
            sizes,
            element: leader.element,
            is_inbounds,
            names,
            accesses,
            needs,
        })
    }
}
