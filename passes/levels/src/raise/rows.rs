//! Taking offsets apart into rows and subscripts within them.

use super::arrays::{Access, FAR};
use super::computed::Formula;
use super::plan::Planner;
use super::poly::{Monomial, Poly, Var, gcd, without};
use super::prove::{EVERYWHERE, Needs};
use super::unknowns::Meaning;

/// An access while its subscripts are being taken off, from the last.
#[derive(Clone)]
pub(super) struct Splitting<'a> {
    pub access: &'a Access,
    /// What is left of its offset.
    pub rest: Poly,
    pub strides: Vec<Poly>,
    pub subscripts: Vec<Formula>,
    pub needs: Needs,
}

/// The factors and the size of a single term.
fn only_term(poly: &Poly) -> (Monomial, i128) {
    poly.parts().next().map_or_else(Default::default, |(factors, coefficient)| (factors, coefficient.abs()))
}

impl Planner<'_> {
    /// Divides the offsets by the size of an element. A stride in bytes is tested for being a multiple of that,
    /// and the first is taken to be just that if no constant stride is.
    pub fn count_in_elements(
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
    pub fn relate_strides(&mut self, live: &mut [Splitting<'_>], needs: &mut Needs) -> Option<()> {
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
    pub fn take_subscripts<'s>(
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
            live.iter().filter_map(|it| Some((it, self.split(&it.rest, size, it.access)?))).collect();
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

    /// The offset as a number of rows and a subscript within the row.
    fn split(&mut self, offset: &Poly, size: &Poly, access: &Access) -> Option<(Poly, Formula, Needs)> {
        let ((factors, scale), scope) = (only_term(size), access.scope);
        let nearest = |number: i128| (number + number.signum() * ((scale - 1) / 2)) / scale;
        let rows = Poly::sum(
            offset.parts().filter_map(|(own, number)| Some((without(&own, &factors)?, nearest(number)))),
        );
        let mut tested = None;
        for rows in [0, -1, 1].map(|more| &rows + more) {
            let column = offset - &(&rows * size);
            let Some(subscript) = self.subscript(&column, access.op) else { continue };
            let Some(needs) = self.prover.require(scope, &column) else { continue };
            let Some(needs) = self.prover.require(scope, &(size - &column - 1)).map(|it| it.with(&needs))
            else {
                continue;
            };
            if needs.is_empty() {
                return Some((rows, subscript, needs));
            }
            // A row is often shorter than the type of the data that index it would allow.
            if subscript.data().is_empty() {
                tested = tested.or(Some((rows, subscript, needs)));
            }
        }
        tested
    }

    /// Whether what is left of an access's offset is affine, or else known to be in range.
    pub fn can_be_row(&mut self, it: &Splitting<'_>, is_flat: bool) -> bool {
        let Access { op, scope, .. } = *it.access;
        let row = if is_flat { self.formula(&it.rest, op) } else { self.subscript(&it.rest, op) };
        row.is_some_and(|row| {
            row.as_affine().is_some()
                || self.prover.require(scope, &it.rest).is_some() && self.extent(&it.rest, scope).is_some()
        })
    }

    /// How many rows the accesses can reach, if their subscripts do not show it.
    pub fn row_count(&mut self, live: &[Splitting<'_>], first_row: &Poly, needs: &mut Needs) -> Option<Poly> {
        if live.iter().all(|it| self.prover.unknowns.present(&it.rest).is_some()) {
            return None;
        }
        let (mut extents, mut all) = (vec![Poly::default()], Needs::default());
        for it in live {
            let (extent, own) = self.extent(&(&it.rest - first_row), it.access.scope)?;
            extents.push(extent);
            all.add(&own);
        }
        needs.add(&all);
        Some(self.prover.unknowns.extreme(true, extents))
    }

    /// A row that no access is before: zero, if that can be shown.
    pub fn first_row(&mut self, live: &[Splitting<'_>], needs: &mut Needs) -> Option<Poly> {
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
pub(super) fn strides(live: &[Splitting<'_>]) -> Vec<(Monomial, i128)> {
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
