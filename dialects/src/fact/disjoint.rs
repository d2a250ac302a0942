//! `fact.disjoint`.

use std::ops::Range;
use std::rc::Rc;

use terrace_ir::constraint::RankedMemRef;
use terrace_ir::interpret::{self, Flow, Interpret, Machine, MemRef, Stop};
use terrace_ir::{Ir, Result, Value, Verify, op};

use super::elements::for_each_element;

/// Asserts that no element of one array shares a byte with an element of another.
///
/// The arrays may be interleaved in one buffer, as the even and the odd rows of a matrix are.
#[op("fact.disjoint", syntax = "$arrays attr-dict `:` type($arrays)", Verify, Interpret)]
pub struct Disjoint {
    arrays: Vec<In<RankedMemRef>>,
}

impl Verify for Disjoint {
    fn verify(self, ir: &Ir) -> Result {
        if self.arrays(ir).len() < 2 {
            return Err(ir.error(self, "needs two arrays or more"));
        }
        Ok(())
    }
}

impl Interpret for Disjoint {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let arrays = self.arrays(m.ir()).iter().map(|&value| Array::observe(m, value));
        let arrays: Vec<Array> = arrays.collect::<interpret::Result<_>>()?;
        for (second, later) in arrays.iter().enumerate() {
            for (first, earlier) in arrays[..second].iter().enumerate() {
                if let Some(subscripts) = later.element_shared_with(m, earlier)? {
                    return Err(Stop::undefined(format_args!(
                        "the fact is false: element {subscripts:?} of array #{second} overlaps array #{first}"
                    )));
                }
            }
        }
        Ok(Flow::Next)
    }
}

struct Array {
    descriptor: Rc<MemRef>,
    element_size: u64,
}

impl Array {
    fn observe(m: &Machine<'_>, value: Value) -> interpret::Result<Self> {
        let ty = m.ir().ty(value);
        Ok(Self { descriptor: m.memref(value)?, element_size: m.layout(ty.element().unwrap_or(ty))?.size })
    }

    fn bytes_of(&self, subscripts: &[i64]) -> Range<u64> {
        let start = self.descriptor.unchecked_element(subscripts, self.element_size).address();
        start..start.saturating_add(self.element_size)
    }

    /// From its lowest byte to its highest, if it has any.
    fn extent(&self) -> Range<u64> {
        let dimensions = || self.descriptor.sizes.iter().zip(&self.descriptor.strides);
        let corner = |is_high: bool| {
            let end = |(size, &stride): (&i64, &i64)| {
                if (stride > 0) == is_high { size.wrapping_sub(1) } else { 0 }
            };
            self.bytes_of(&dimensions().map(end).collect::<Vec<_>>())
        };
        corner(false).start..corner(true).end
    }

    fn element_shared_with(&self, m: &mut Machine<'_>, other: &Self) -> interpret::Result<Option<Vec<i64>>> {
        if !overlap(&self.extent(), &other.extent()) {
            return Ok(None);
        }
        let mut taken = Vec::new();
        for_each_element(m, &other.descriptor.sizes, |_, subscripts| {
            taken.push(other.bytes_of(subscripts));
            Ok(())
        })?;
        taken.sort_unstable_by_key(|bytes| bytes.start);
        let mut shared = None;
        for_each_element(m, &self.descriptor.sizes, |_, subscripts| {
            let own = self.bytes_of(subscripts);
            let nearest = taken.get(taken.partition_point(|bytes| bytes.end <= own.start));
            if shared.is_none() && nearest.is_some_and(|bytes| overlap(bytes, &own)) {
                shared = Some(subscripts.to_vec());
            }
            Ok(())
        })?;
        Ok(shared)
    }
}

fn overlap(first: &Range<u64>, second: &Range<u64>) -> bool {
    first.start < second.end && second.start < first.end
}
