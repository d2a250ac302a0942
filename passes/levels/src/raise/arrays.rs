//! Finding the arrays that addresses walk: their shapes, and the subscripts of each access.

use indexmap::IndexMap;
use terrace_dialects::quad::Storage;
use terrace_ir::{AttrClass, Ir, Op, Type};

use super::plan::Planner;
use super::poly::{Monomial, Poly, Var, gcd, without};
use super::prove::{EVERYWHERE, Needs, ScopeId};
use super::read::{Base, Form};
use super::unknowns::{INDEX, Meaning};

/// The most attempts to find an array among the accesses through one address.
const MOST_ATTEMPTS: usize = 8;
/// No offset in an allocation is as large.
const FAR: i128 = 1 << 62;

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
    /// The sizes of all its dimensions but the first.
    pub sizes: Vec<Poly>,
    pub element: Type,
    pub is_inbounds: bool,
    pub names: Vec<&'static str>,
    /// Each with its presented subscripts.
    pub accesses: Vec<(Op, Vec<Poly>)>,
    pub needs: Needs,
}

/// An access while its subscripts are being taken off, from the last.
#[derive(Clone)]
struct Splitting<'a> {
    access: &'a Access,
    /// What is left of its offset.
    rest: Poly,
    strides: Vec<Poly>,
    subscripts: Vec<Poly>,
    needs: Needs,
}

fn storage(ir: &Ir, op: Op) -> Option<Storage> {
    ir.attribute(op, "storage").and_then(Storage::read)
}

/// The factors and the size of a single term.
fn only_term(poly: &Poly) -> (Monomial, i128) {
    poly.parts().next().map_or_else(Default::default, |(factors, coefficient)| (factors, coefficient.abs()))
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
                match shifts.into_iter().find_map(|shift| self.array(&group, shift)) {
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

    /// An array for the first access, with any others that fit it.
    fn array(&mut self, group: &[Access], shift: Poly) -> Option<Array> {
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
            let (strides, subscripts) = (address.strides.clone(), Vec::new());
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
        live.retain(|it| self.prover.unknowns.present(&it.rest).is_some());
        keeps_leader(&live)?;
        let first_row = self.first_row(&live, &mut needs)?;
        let shift = (shift + &(&first_row * &Poly::term(&unit.0, unit.1 * leader.size))).kept()?;
        let is_inbounds =
            shift == leader.base.member.into() && live.iter().all(|it| it.access.base.is_inbounds);
        let mut names: Vec<_> = storage(ir, leader.op).into_iter().flat_map(Storage::names).collect();
        let mut accesses = Vec::new();
        for Splitting { access, rest, mut subscripts, needs: own, .. } in live {
            subscripts.insert(0, self.prover.unknowns.present(&(rest - &first_row))?);
            names.retain(|&name| {
                storage(ir, access.op).is_some_and(|own| own.names().any(|other| other == name))
            });
            needs.add(&own);
            accesses.push((access.op, subscripts));
        }
        Some(Array {
            root: leader.base.root,
            shift,
            sizes,
            element: leader.element,
            is_inbounds,
            names,
            accesses,
            needs,
        })
    }

    /// Divides the offsets by the size of an element. A stride in bytes is tested for being a multiple of that,
    /// and the first is taken to be just that if no constant stride is.
    fn count_in_elements(
        &mut self,
        live: &mut Vec<Splitting<'_>>,
        size: i128,
        needs: &mut Needs,
    ) -> Option<()> {
        let unknowns = &self.prover.unknowns;
        let in_bytes = live[0].strides.iter().map(only_term).filter(|(_, scale)| scale % size != 0);
        let mut in_bytes: Vec<Var> = in_bytes.filter_map(|(factors, _)| factors.first().copied()).collect();
        in_bytes.sort_by_key(|&var| self.age(var));
        let mut has_unit =
            live[0].rest.terms().iter().any(|term| term.0.iter().all(|&var| unknowns.var_varies(var)));
        for stride in in_bytes {
            let elements = match std::mem::replace(&mut has_unit, true) {
                true => self.prover.unknowns.quotient(&stride.into(), size),
                false => 1.into(),
            };
            self.replace_stride(live, stride, elements * size, needs)?;
        }
        live.retain_mut(|it| {
            it.strides = it.strides.iter().filter_map(|stride| stride.divided_exactly(size)).collect();
            it.rest.divided_exactly(size).map(|rest| it.rest = rest).is_some()
        });
        Some(())
    }

    /// Makes each of the first access's independent strides a multiple of the next, under a test.
    fn relate_strides(&mut self, live: &mut [Splitting<'_>], needs: &mut Needs) -> Option<()> {
        let products: Vec<Monomial> = live[0].strides.iter().map(|stride| only_term(stride).0).collect();
        let mut strides: Vec<Var> = products.iter().flatten().copied().collect();
        if products.iter().any(|factors| factors.len() > 1) {
            return Some(());
        }
        // Strides in elements are listed from the greatest, as in a memref, and those in bytes from the least.
        strides.sort_by_key(|&var| match self.prover.unknowns.meaning(var) {
            Meaning::Quotient(bytes, _) => bytes.vars().next().map(|var| -self.age(var)),
            _ => Some(self.age(var)),
        });
        strides.dedup();
        for pair in strides.windows(2) {
            let ratio = self.prover.unknowns.var(Meaning::Ratio(pair[0], pair[1]));
            self.replace_stride(live, pair[0], Poly::term(&[ratio, pair[1]], 1), needs)?;
        }
        Some(())
    }

    /// A number that grows with the order in which values were made.
    fn age(&self, var: Var) -> i64 {
        match self.prover.unknowns.meaning(var) {
            Meaning::Value(value, _) => terrace_ir::Handle::index(*value) as i64,
            _ => var.0.into(),
        }
    }

    fn replace_stride(
        &mut self,
        live: &mut [Splitting<'_>],
        old: Var,
        new: Poly,
        needs: &mut Needs,
    ) -> Option<()> {
        needs.add(&self.prover.test_zero(&new - &old.into())?);
        for poly in live.iter_mut().flat_map(|it| it.strides.iter_mut().chain([&mut it.rest])) {
            *poly = poly.substitute(old, &new);
        }
        Some(())
    }

    /// The accesses for which the next dimension can have this size, each with one more subscript.
    fn take_subscripts<'s>(
        &mut self,
        live: &[Splitting<'s>],
        size: &Poly,
        stride: &(Monomial, i128),
    ) -> Vec<Splitting<'s>> {
        let steps_by_it = |it: &Splitting<'_>| {
            let mut own = it.strides.iter().map(only_term);
            own.any(|(factors, scale)| without(&factors, &stride.0).is_some() && scale % stride.1 == 0)
        };
        let split: Vec<_> =
            live.iter().filter_map(|it| Some((it, self.split(&it.rest, size, it.access.scope)?))).collect();
        let expected =
            split.iter().filter(|it| steps_by_it(it.0)).fold(Needs::default(), |all, it| all.with(&it.1.2));
        // An access that knows nothing of the rows may be walking all of them.
        let is_expected = |&need: &usize| expected.0.iter().any(|&other| self.prover.resembles(need, other));
        let kept = split.into_iter().filter(|(_, (_, _, needs))| needs.0.iter().all(is_expected));
        kept.map(|(it, (rest, subscript, needs))| {
            let subscripts = std::iter::once(subscript).chain(it.subscripts.iter().cloned()).collect();
            Splitting {
                access: it.access,
                rest,
                strides: it.strides.clone(),
                subscripts,
                needs: needs.with(&it.needs),
            }
        })
        .collect()
    }

    /// The offset as a number of rows and a presented subscript within the row.
    fn split(&mut self, offset: &Poly, size: &Poly, scope: ScopeId) -> Option<(Poly, Poly, Needs)> {
        let (factors, scale) = only_term(size);
        let nearest = |number: i128| (number + number.signum() * ((scale - 1) / 2)) / scale;
        let rows = Poly::sum(
            offset.parts().filter_map(|(own, number)| Some((without(&own, &factors)?, nearest(number)))),
        );
        let mut tested = None;
        for rows in [0, -1, 1].map(|more| &rows + more) {
            let column = offset - &(&rows * size);
            let Some(subscript) = self.prover.unknowns.present(&column) else { continue };
            let Some(needs) = self.prover.require(scope, &column) else { continue };
            let Some(needs) = self.prover.require(scope, &(size - &column - 1)).map(|it| it.with(&needs))
            else {
                continue;
            };
            if needs.is_empty() {
                return Some((rows, subscript, needs));
            }
            tested = tested.or(Some((rows, subscript, needs)));
        }
        tested
    }

    /// A row that no access is before: zero, if that can be shown.
    fn first_row(&mut self, live: &[Splitting<'_>], needs: &mut Needs) -> Option<Poly> {
        let mut lows = vec![Poly::default()];
        for it in live {
            let own = self.prover.require(it.access.scope, &it.rest).or_else(|| {
                let (low, own) = self.prover.bound(it.access.scope, &it.rest, false)?;
                let is_near = self.prover.require_within(EVERYWHERE, &low, (-FAR, FAR))?;
                lows.push(low);
                Some(own.with(&is_near))
            });
            needs.add(&own?);
        }
        Some(self.prover.unknowns.extreme(false, lows))
    }
}

/// The strides that dimensions may have, from the least. Each that has unknowns divides the next.
fn strides(live: &[Splitting<'_>]) -> Vec<(Monomial, i128)> {
    let (mut symbolic, mut constant): (Vec<(Monomial, i128)>, Vec<i128>) = Default::default();
    for (factors, scale) in live.iter().flat_map(|it| &it.strides).map(only_term) {
        let is_related =
            |other: &Monomial| without(&factors, other).or_else(|| without(other, &factors)).is_some();
        if factors.is_empty() {
            constant.push(scale);
        } else if let Some(known) = symbolic.iter_mut().find(|known| known.0 == factors) {
            known.1 = gcd(known.1, scale);
        } else if symbolic.iter().all(|known| is_related(&known.0)) {
            symbolic.push((factors, scale));
        }
    }
    symbolic.sort_by_key(|stride| stride.0.len());
    let mut common = 0;
    for stride in symbolic.iter_mut().rev() {
        common = gcd(common, stride.1);
        stride.1 = common;
    }
    constant.retain(|scale| (2..1 << 40).contains(scale) && common % scale == 0);
    constant.sort_unstable();
    constant.dedup();
    constant.into_iter().map(|scale| (Monomial::new(), scale)).chain(symbolic).collect()
}
