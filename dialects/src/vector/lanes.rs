//! Reading, replacing and rearranging lanes. A position of -1, or one out of range, gives poison.

use terrace_ir::constraint::{AnyType, AnyVector, Index};
use terrace_ir::interpret::{self, Flow, Interpret, Machine};
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::types::{DYNAMIC, VectorType};
use terrace_ir::{
    AttrClass, Fold, Folded, Ir, Op, OpKind, OpState, Result, Scalar, Syntax, Type, TypeKind, Value, Verify,
    op,
};

use super::{Broadcast, FixedVector, FromElements, Lanes, require, vector};

const POISON_POSITION: i64 = -1;

/// Checks that `part` is what stands at the position in `whole`.
fn check_position(
    ir: &Ir,
    op: Op,
    (whole, part): (Value, Value),
    values: &[Value],
    numbers: &[i64],
) -> Result {
    let (whole, part) = (vector(ir, whole), ir.ty(part));
    let dynamic = numbers.iter().filter(|&&number| number == DYNAMIC).count();
    require(ir, op, dynamic == values.len(), "needs one value for each dynamic position")?;
    require(ir, op, numbers.len() <= whole.shape.len(), "has more positions than the vector has dimensions")?;
    for (&number, &size) in numbers.iter().zip(&whole.shape) {
        let fits = number == DYNAMIC || (POISON_POSITION..size).contains(&number);
        require(ir, op, fits, format_args!("position {number} is outside a dimension of {size}"))?;
    }
    let (shape, scalable) = (whole.shape[numbers.len()..].into(), whole.scalable[numbers.len()..].into());
    let rest = VectorType { shape, scalable, element: whole.element };
    let wanted = if rest.shape.is_empty() { whole.element } else { ir.context().ty(TypeKind::Vector(rest)) };
    require(ir, op, part == wanted, format_args!("has '{wanted}' at this position, not '{part}'"))
}

/// The lane that a position names in `whole`, which has at most one dimension.
fn chosen_lane(m: &Machine<'_>, whole: Value, values: &[Value], numbers: &[i64]) -> Option<usize> {
    let position = match values.first().map(|&value| m.scalar(value)) {
        None => numbers.first().copied().unwrap_or(0).into(),
        Some(Scalar::Int(position)) => position.signed(),
        Some(_) => return None,
    };
    usize::try_from(position).ok().filter(|&lane| lane < m.lane_count(whole))
}

/// The element, or the smaller vector, at a position.
#[op(
    "vector.extract",
    syntax = "$source `[` mixed($dynamic_position, $static_position) `]` attr-dict `:` type($result) `from` type($source)",
    Pure,
    Verify,
    Interpret,
    Fold
)]
pub struct Extract {
    source: In<AnyVector>,
    dynamic_position: Vec<In<Index>>,
    static_position: Attr<[i64]>,
    result: Out<AnyType>,
}

impl Verify for Extract {
    fn verify(self, ir: &Ir) -> Result {
        let values = (self.source(ir), self.result(ir));
        check_position(ir, self.op(), values, self.dynamic_position(ir), self.static_position(ir))
    }
}

impl Interpret for Extract {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let (ir, source) = (m.ir(), self.source(m.ir()));
        if ir.ty(source) == ir.ty(self.result(ir)) {
            m.assign([self.result(ir)], &[source]);
        } else {
            let lane = chosen_lane(m, source, self.dynamic_position(ir), self.static_position(ir));
            m.set(self.result(ir), lane.map_or(Scalar::Poison, |lane| m.lane(source, lane)));
        }
        Ok(Flow::Next)
    }
}

impl Fold for Extract {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let (source, position) = (self.source(ir), self.static_position(ir));
        let is_exact = position.iter().all(|&number| number >= 0);
        let found = if let Some(broadcast) = ir.defined_by::<Broadcast>(source) {
            Some(broadcast.source(ir)).filter(|_| is_exact && ir.ty(self.result(ir)).as_vector().is_none())
        } else if let Some(insert) = ir.defined_by::<Insert>(source) {
            Some(insert.value(ir)).filter(|_| is_exact && insert.static_position(ir) == position)
        } else if let (Some(elements), &[lane], 1) =
            (ir.defined_by::<FromElements>(source), position, vector(ir, source).shape.len())
        {
            elements.elements(ir).get(usize::try_from(lane).ok()?).copied()
        } else {
            Some(source)
        };
        found.filter(|&found| ir.ty(found) == ir.ty(self.result(ir))).map(Folded::Value)
    }
}

/// A copy of `dest` with `value` at a position.
#[op(
    "vector.insert",
    syntax = "$value `,` $dest ` ` `[` mixed($dynamic_position, $static_position) `]` attr-dict `:` type($value) `into` type($dest)",
    Pure,
    Verify,
    Interpret
)]
pub struct Insert {
    value: In<AnyType>,
    dest: In<AnyVector>,
    dynamic_position: Vec<In<Index>>,
    static_position: Attr<[i64]>,
    #[ty(dest)]
    result: Out<AnyVector>,
}

impl Verify for Insert {
    fn verify(self, ir: &Ir) -> Result {
        let values = (self.dest(ir), self.value(ir));
        check_position(ir, self.op(), values, self.dynamic_position(ir), self.static_position(ir))
    }
}

impl Interpret for Insert {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let (ir, value, dest) = (m.ir(), self.value(m.ir()), self.dest(m.ir()));
        let chosen = chosen_lane(m, dest, self.dynamic_position(ir), self.static_position(ir));
        let replaces_all = ir.ty(value) == ir.ty(dest);
        m.set_lanes(self.result(ir), |m, lane| {
            Ok(chosen.map_or(Scalar::Poison, |chosen| {
                m.lane(if replaces_all || lane == chosen { value } else { dest }, lane)
            }))
        })?;
        Ok(Flow::Next)
    }
}

/// The lanes of `first` followed by those of `second`, picked in the order that `mask` gives.
#[op("vector.shuffle", Pure, Syntax, Verify, Interpret, Fold)]
pub struct Shuffle {
    first: In<FixedVector>,
    second: In<FixedVector>,
    mask: Attr<[i64]>,
    result: Out<Lanes>,
}

fn shuffled_type(source: Type, picks: usize) -> Option<Type> {
    let ty = source.as_vector().filter(|_| picks > 0)?;
    Some(
        source
            .context()
            .vector_type(&[&[picks as i64], ty.shape.get(1..).unwrap_or(&[])].concat(), ty.element),
    )
}

impl Syntax for Shuffle {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let (operands, start, mask) = (p.operands()?, p.mark(), <[i64]>::parse(p)?);
        state.set_attribute("mask", mask);
        p.attr_dict(state)?;
        p.expect(":")?;
        let types = p.type_list()?;
        let result = shuffled_type(types[0], <[i64]>::read(mask).map_or(0, <[_]>::len));
        state
            .result_types
            .push(result.ok_or_else(|| p.error_at(start, "a shuffle picks one lane or more from vectors"))?);
        p.add_typed_operands(state, &operands, &types)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        p.values(ir.operands(self.op()));
        p.write(" [");
        p.comma_separated(self.mask(ir), |p, &pick| p.int(pick));
        p.write("]");
        p.attr_dict(self, &["mask"]);
        p.write(" : ");
        p.types_of(ir.operands(self.op()));
    }
}

impl Verify for Shuffle {
    fn verify(self, ir: &Ir) -> Result {
        let (sources, mask) = ([self.first(ir), self.second(ir)], self.mask(ir));
        let [first, second] = sources.map(|source| &vector(ir, source).shape);
        let fits = |source| shuffled_type(ir.ty(source), mask.len()) == Some(ir.ty(self.result(ir)));
        let message =
            "needs operands and a result that differ only in their first size, the result's being the mask's";
        require(ir, self, first.len() == second.len() && sources.into_iter().all(fits), message)?;
        let count = first.first().unwrap_or(&1).saturating_add(*second.first().unwrap_or(&1));
        match mask.iter().find(|pick| !(POISON_POSITION..count).contains(pick)) {
            Some(pick) => {
                Err(ir.error(self, format_args!("picks {pick}, but has only {count} to pick from")))
            }
            None => Ok(()),
        }
    }
}

impl Interpret for Shuffle {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let ir = m.ir();
        let (first, second, mask) = (self.first(ir), self.second(ir), self.mask(ir));
        let split = m.lane_count(first);
        m.set_lanes(self.result(ir), |m, lane| {
            Ok(match usize::try_from(mask[lane]) {
                Ok(pick) if pick < split => m.lane(first, pick),
                Ok(pick) => m.lane(second, pick - split),
                Err(_) => Scalar::Poison,
            })
        })?;
        Ok(Flow::Next)
    }
}

impl Fold for Shuffle {
    fn fold(self, ir: &Ir) -> Option<Folded> {
        let split = *vector(ir, self.first(ir)).shape.first()?;
        let is_whole = |&(source, start): &(Value, i64)| {
            ir.ty(source) == ir.ty(self.result(ir))
                && self.mask(ir).iter().zip(start..=i64::MAX).all(|(&pick, lane)| pick == lane)
        };
        [(self.first(ir), 0), (self.second(ir), split)]
            .into_iter()
            .find(is_whole)
            .map(|(source, _)| Folded::Value(source))
    }
}
