//! What the affine operations do when run.

use terrace_ir::affine::AffineExpr;
use terrace_ir::interpret::{Datum, Flow, Interpret, Machine, Pointer, Result, Stop};
use terrace_ir::types::Shape;
use terrace_ir::{Int, OpKind, Scalar, Type, Value};

use super::{
    Access, AppliedMap, Apply, DelinearizeIndex, For, If, LinearizeIndex, Load, Max, Min, Parallel, Prefetch,
    Store, VectorLoad, VectorStore,
};
use crate::arith::AtomicRMWKind;
use crate::loops::{LoopRange, bad_step, run_box, run_counted};

fn bad_divisor() -> Stop {
    Stop::undefined("an affine expression has a divisor that is not positive")
}

/// The integer that a value holds, unless it is poison.
fn unless_poison(m: &Machine<'_>, value: Value) -> Option<Int> {
    if let Scalar::Int(number) = m.scalar(value) { Some(number) } else { None }
}

impl AppliedMap<'_> {
    /// Observes the operands, and gives these of the map's results.
    fn observe_some(self, m: &Machine<'_>, results: &[AffineExpr]) -> Result<Shape> {
        let inputs = m.indices(self.operands)?;
        let (dims, symbols) = inputs.split_at(self.map.dims as usize);
        results.iter().map(|result| result.evaluate(dims, symbols).ok_or_else(bad_divisor)).collect()
    }

    fn observe(self, m: &Machine<'_>) -> Result<Shape> {
        self.observe_some(m, &self.map.results)
    }

    /// The results, or `None` if they are poison. Poison that might be a divisor is undefined behaviour.
    fn run(self, m: &Machine<'_>) -> Result<Option<Shape>> {
        let has_poison = self.operands.iter().any(|&operand| unless_poison(m, operand).is_none());
        if has_poison && self.map.results.iter().all(|result| result.is_pure_affine()) {
            return Ok(None);
        }
        self.observe(m).map(Some)
    }
}

macro_rules! choosing {
    ($($op:ident: $choose:expr;)*) => {$(
        impl Interpret for $op {
            fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
                let ir = m.ir();
                let chosen = self.applied(ir).run(m)?.and_then(|results| results.into_iter().reduce($choose));
                m.set(self.result(ir), Scalar::from(chosen.map(Int::index)));
                Ok(Flow::Next)
            }
        }
    )*};
}

choosing! {
    Apply: i64::min;
    Min: i64::min;
    Max: i64::max;
}

fn range(lower: &[i64], upper: &[i64], step: i64) -> Result<LoopRange> {
    let (lower, upper) =
        (lower.iter().fold(i64::MIN, |a, &b| a.max(b)), upper.iter().fold(i64::MAX, |a, &b| a.min(b)));
    LoopRange::of_indices(lower, upper, step).ok_or_else(bad_step)
}

impl Interpret for For {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let ir = m.ir();
        let [lower, upper] = self.bounds(ir);
        let range = range(&lower.observe(m)?, &upper.observe(m)?, self.step(ir))?;
        run_counted(m, self.op(), range, self.initial(ir))
    }
}

/// What a reduction starts from: poison for one that assigns.
fn identity(kind: AtomicRMWKind, ty: Type) -> Scalar {
    let signless = ty.int_width().map_or(ty, |width| ty.context().int_type(width));
    let identity = kind.identity(signless);
    identity.map_or(Scalar::Poison, |number| number.as_int().map_or(number.as_float().into(), Scalar::Int))
}

impl Interpret for Parallel {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let ir = m.ir();
        let [lower, upper] = self.bounds(ir);
        let ranges = self.dimensions(ir).into_iter().map(|dimension| {
            range(
                &lower.observe_some(m, dimension.lower)?,
                &upper.observe_some(m, dimension.upper)?,
                dimension.step,
            )
        });
        let ranges = ranges.collect::<Result<Vec<_>>>()?;
        // The results hold the totals so far.
        let totals: Vec<_> = self.results(ir).iter().zip(self.reductions(ir)).collect();
        for &(total, kind) in &totals {
            m.set(total, identity(kind, ir.ty(total)));
        }
        run_box(m, self.body(ir), &ranges, |m, yielded| {
            for (&(total, kind), &value) in totals.iter().zip(yielded) {
                let combined: Datum = match kind {
                    AtomicRMWKind::Assign => m.get(value).clone(),
                    _ => kind.evaluate(m.scalar(total), m.scalar(value)).into(),
                };
                m.set(total, combined);
            }
        })
    }
}

impl Interpret for If {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let ir = m.ir();
        let holds = self.condition(ir).evaluate(&m.indices(self.operands(ir))?).ok_or_else(bad_divisor)?;
        let yielded = m.run_region(if holds { self.then_region(ir) } else { self.else_region(ir) })?;
        m.assign(self.results(ir), yielded);
        Ok(Flow::Next)
    }
}

fn element(m: &Machine<'_>, access: impl Access) -> Result<Pointer> {
    let ir = m.ir();
    m.element_at(access.accessed_memref(ir), &access.subscripts(ir).observe(m)?)
}

impl Interpret for Load {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        m.load(self.result(m.ir()), element(m, self)?).map(|()| Flow::Next)
    }
}

impl Interpret for Store {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        m.store(self.value(m.ir()), element(m, self)?).map(|()| Flow::Next)
    }
}

/// The address of the element for each lane of `vector`. They run along the last dimension.
fn lane_addresses(m: &Machine<'_>, access: impl Access, vector: Value) -> Result<Vec<Pointer>> {
    let ir = m.ir();
    let (memref, mut subscripts) = (access.accessed_memref(ir), access.subscripts(ir).observe(m)?);
    let lanes = match ir.ty(vector).shape() {
        Some(&[lanes]) if lanes == 1 || !subscripts.is_empty() => lanes,
        _ => {
            let (name, vector, memref) = (ir.name(access.op()), ir.ty(vector), ir.ty(memref));
            return Err(Stop::unsupported(format_args!("'{name}' of '{vector}' in '{memref}'")));
        }
    };
    let address = |_| {
        let address = m.element_at(memref, &subscripts)?;
        subscripts.last_mut().into_iter().for_each(|last| *last += 1);
        Ok(address)
    };
    (0..lanes).map(address).collect()
}

impl Interpret for VectorLoad {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let vector = self.result(m.ir());
        let (addresses, ty) = (lane_addresses(m, self, vector)?, m.ir().ty(vector).scalar());
        m.set_lanes(vector, |m, lane| Ok(m.load_as(ty, addresses[lane])?.lane(0)))?;
        Ok(Flow::Next)
    }
}

impl Interpret for VectorStore {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let vector = self.value(m.ir());
        let ty = m.ir().ty(vector).scalar();
        for (lane, address) in lane_addresses(m, self, vector)?.into_iter().enumerate() {
            m.store_as(ty, &m.lane(vector, lane).into(), address)?;
        }
        Ok(Flow::Next)
    }
}

impl Interpret for Prefetch {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        self.subscripts(m.ir()).run(m).map(|_| Flow::Next)
    }
}

impl Interpret for LinearizeIndex {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let ir = m.ir();
        let index = self.join(ir, &|value| unless_poison(m, value));
        m.set(self.linear_index(ir), Scalar::from(index.map(Int::index)));
        Ok(Flow::Next)
    }
}

impl Interpret for DelinearizeIndex {
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
        let ir = m.ir();
        if let Some(extent) = m.indices(self.dynamic_basis(ir))?.into_iter().find(|&extent| extent <= 0) {
            return Err(Stop::undefined(format_args!(
                "the basis has an extent of {extent}, which is not positive"
            )));
        }
        let digits = self.split(ir, &|value| unless_poison(m, value));
        for (position, result) in self.multi_index(ir).iter().enumerate() {
            m.set(result, Scalar::from(digits.as_ref().map(|digits| Int::index(digits[position]))));
        }
        Ok(Flow::Next)
    }
}
