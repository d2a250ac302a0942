//! Reading loads and stores, and finding elements to keep carried values in.

use terrace_analysis::alias::Transfer;
use terrace_dialects::affine::AnyAccess;
use terrace_dialects::{affine, arith, memref};
use terrace_ir::{Op, Value};

use super::{Reader, is_number};
use crate::Result;
use crate::linear::{Linear, Var};
use crate::model::channels::MOST_CHANNELS;
use crate::model::{Access, Action, Array, Subscript};

impl Reader<'_> {
    fn array(&mut self, transfer: Transfer) -> Result<usize> {
        let (ir, op, reference) = (self.ir, transfer.op, transfer.reference);
        let is_plain = ir.is::<affine::Load>(op)
            || ir.is::<affine::Store>(op)
            || ir.is::<memref::Load>(op)
            || ir.is::<memref::Store>(op);
        let ty = ir.ty(reference).as_memref().filter(|_| is_plain);
        let ty = ty.ok_or_else(|| self.obstacle(op, "does not access an element of an array"))?;
        if !self.indices.is_outside(reference) {
            return Err(self.obstacle(op, "accesses an array that is chosen inside the nest"));
        } else if !is_number(ty.element) {
            return Err(self.obstacle(op, &format!("works on '{}'", ty.element)));
        } else if ty
            .strides_and_offset()
            .is_none_or(|(strides, _)| strides.last().is_some_and(|&last| last != 1))
        {
            return Err(self.obstacle(op, "accesses an array whose last stride is not 1"));
        }
        let is_short =
            |length: &i64| (2..=MOST_CHANNELS).contains(length) && ty.rank() > 1 && ty.layout.is_none();
        let (arrays, merged) = (&mut self.trace.arrays, ty.shape.last().copied().filter(is_short));
        Ok(arrays.iter().position(|array| array.memref == Some(reference)).unwrap_or_else(|| {
            arrays.push(Array {
                memref: Some(reference),
                example: Some(transfer),
                element: ty.element,
                rank: ty.rank() - usize::from(merged.is_some()),
                merged,
                is_speculated: false,
            });
            arrays.len() - 1
        }))
    }

    /// The subscripts of a load or a store, with nothing for those that are not linear.
    fn linear_subscripts(&mut self, transfer: Transfer) -> Vec<Option<Linear>> {
        let Some(access) = AnyAccess::of(self.ir, transfer.op) else {
            return transfer.indices(self.ir).iter().map(|&index| self.indices.value(index)).collect();
        };
        let applied = access.subscripts(self.ir);
        applied
            .map
            .results
            .iter()
            .map(|&it| self.indices.expression(it, applied.dims_and_symbols()))
            .collect()
    }

    pub(super) fn access(&mut self, transfer: Transfer) -> Result<Access> {
        let (ir, op, array) = (self.ir, transfer.op, self.array(transfer)?);
        let mut subscripts = Vec::new();
        for (position, linear) in self.linear_subscripts(transfer).into_iter().enumerate() {
            subscripts.push(match (linear, AnyAccess::of(ir, op).map(|access| access.subscripts(ir))) {
                (Some(linear), _) => Subscript::Linear(linear),
                (_, Some(it)) => Subscript::Computed(self.expression(
                    op,
                    it.map.results[position],
                    it.dims_and_symbols(),
                )?),
                _ => Subscript::Computed(self.value(op, transfer.indices(ir)[position])?),
            });
        }
        Ok(self.merged(array, subscripts))
    }

    /// The access with a short last dimension counted with the one before.
    fn merged(&mut self, array: usize, mut subscripts: Vec<Subscript>) -> Access {
        let index = self.ir.context().index_type();
        if let Some(length) = self.trace.arrays[array].merged {
            let last = subscripts.split_off(subscripts.len() - 2);
            subscripts.push(if let [Subscript::Linear(row), Subscript::Linear(column)] = &last[..] {
                Subscript::Linear(row.clone() * length + column.clone())
            } else {
                let [row, column, length] =
                    [&last[0], &last[1], &Subscript::Linear(length.into())].map(|it| match it {
                        Subscript::Linear(linear) => {
                            self.trace.push(Action::Index(linear.clone()), &[], index)
                        }
                        Subscript::Computed(step) => *step,
                    });
                let start =
                    self.trace.push(Action::Binary("arith.muli", arith::MulI::emit), &[row, length], index);
                Subscript::Computed(self.trace.push(
                    Action::Binary("arith.addi", arith::AddI::emit),
                    &[start, column],
                    index,
                ))
            });
        }
        Access { array, subscripts }
    }

    /// Stores a value, unless it is what the element holds.
    pub(super) fn assign(&mut self, access: Access, value: usize) {
        let trace = &self.trace;
        let is_overwritten = (value..trace.steps.len())
            .filter(|step| !self.other_branches.iter().any(|branch| branch.contains(step)))
            .any(|step| trace.writes(step..step + 1, access.array));
        let is_there = matches!(&trace.steps[value].action, Action::Load(loaded) if *loaded == access)
            && trace.segments[trace.segment_of(value)].loops == trace.segment().loops;
        if !is_there || is_overwritten {
            self.trace.store(access, value);
        }
    }

    /// The element that a result of `op` is stored in, if nothing minds it being written from `op` on.
    fn destination(&mut self, op: Op, result: Value) -> Option<Access> {
        let ir = self.ir;
        let mut stores = ir.users(result).filter_map(|user| Transfer::of(ir, user));
        let store = stores.find(|store| store.is_store && store.value == result)?;
        if ir.parent_block(store.op) != ir.parent_block(op) || self.trace.segment().loops.is_empty() {
            return None;
        }
        let next = std::iter::successors(Some(op), |&op| ir.next_op(op));
        let between =
            next.take_while(|&other| other != store.op).flat_map(|it| ir.descendants(it).chain([it]));
        let is_touched = between.flat_map(|other| ir.operands(other)).any(|&it| it == store.reference);
        let subscripts: Vec<Linear> = self.linear_subscripts(store).into_iter().collect::<Option<_>>()?;
        let is_own = |depth| subscripts.iter().any(|subscript| subscript.has(Var::Iter(depth)));
        let is_fit = !is_touched && (0..self.trace.segment().loops.len()).all(is_own);
        let array = self.array(store).ok().filter(|_| is_fit)?;
        let access = self.merged(array, subscripts.into_iter().map(Subscript::Linear).collect());
        // Elements with gaps between them are slow to load and to store.
        let last = access.subscripts.last().and_then(Subscript::linear);
        let is_dense =
            last.is_none_or(|last| last.terms().iter().any(|term| matches!(term, (Var::Iter(_), 1 | -1))));
        (is_dense || last.is_some_and(|last| last.as_constant().is_some())).then_some(access)
    }

    /// Where each result of a loop or a choice is kept while it runs.
    pub(super) fn homes_of(&mut self, op: Op) -> Result<Vec<Access>> {
        let mut homes = Vec::<Access>::new();
        for result in self.ir.results(op) {
            let ty = self.ir.ty(result);
            if !is_number(ty) {
                return Err(self.obstacle(op, &format!("gives '{ty}'")));
            }
            let home = self.homes.remove(&result).or_else(|| self.destination(op, result));
            let home = home.filter(|home| homes.iter().all(|taken| taken.array != home.array));
            homes.push(home.unwrap_or_else(|| self.trace.temporary(ty, self.trace.segment().loops.len())));
        }
        Ok(homes)
    }
}
