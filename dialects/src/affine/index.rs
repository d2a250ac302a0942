//! Converting between one index and its digits in a mixed basis.

use terrace_ir::constraint::Index;
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{
    AttrClass, Attribute, Canonicalize, Context, Fold, Ir, KnownInts, Op, OpKind, OpState, Result, Syntax,
    Value, Verify, op,
};

use super::maps::known_index;

/// An element of a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// A number in the operation itself.
    Static(i64),
    /// An operand.
    Dynamic(Value),
}

impl Extent {
    fn known(self, known: &KnownInts<'_>) -> Option<i64> {
        match self {
            Self::Static(number) => Some(number),
            Self::Dynamic(value) => known_index(value, known),
        }
    }
}

/// Splits an index into digits. The first digit takes all that is left, so it may be negative; its own
/// extent may be left out. An extent that is not positive is undefined behaviour.
#[op(
    "affine.delinearize_index",
    syntax = "$linear_index `into` ` ` `(` mixed($dynamic_basis, $static_basis) `)` attr-dict `:` type($multi_index)",
    NoEffects,
    Verify,
    Canonicalize,
    Interpret
)]
pub struct DelinearizeIndex {
    linear_index: In<Index>,
    dynamic_basis: Vec<In<Index>>,
    static_basis: Attr<[i64]>,
    multi_index: Vec<Out<Index>>,
}

/// The attribute class of a flag that the generic form shows as `name` or `name = false`.
pub struct ShownFlag;

impl AttrClass for ShownFlag {
    type Value = bool;
    type Input<'a> = bool;
    const DESCRIPTION: &'static str = "a unit attribute, true or false";

    fn read(attribute: Attribute) -> Option<bool> {
        attribute.as_bool().or_else(|| <()>::read(attribute).map(|()| true))
    }

    fn make(is_set: bool, context: Context) -> Attribute {
        if is_set { context.unit_attr() } else { context.bool_attr(false) }
    }
}

/// Joins digits into one index, which wraps. The extent of the first digit may be left out.
#[op("affine.linearize_index", Pure, Syntax, Verify, Fold, Interpret)]
pub struct LinearizeIndex {
    multi_index: Vec<In<Index>>,
    dynamic_basis: Vec<In<Index>>,
    static_basis: Attr<[i64]>,
    /// Whether each digit but the first is known to be within its extent.
    #[default(false)]
    disjoint: Attr<ShownFlag>,
    linear_index: Out<Index>,
}

impl DelinearizeIndex {
    /// Its results, if the operands are known and the extents are positive.
    pub(super) fn split(self, ir: &Ir, known: &KnownInts<'_>) -> Option<Vec<i64>> {
        let mut digits = vec![known_index(self.linear_index(ir), known)?; self.multi_index(ir).len()];
        for (position, extent) in self.inner_extents(ir).into_iter().enumerate().rev() {
            let (rest, extent) = (digits[position + 1], extent.known(known).filter(|&extent| extent > 0)?);
            (digits[position], digits[position + 1]) = (rest.div_euclid(extent), rest.rem_euclid(extent));
        }
        Some(digits)
    }

    /// The extents of all the digits but the first.
    #[doc(hidden)]
    pub fn inner_extents(self, ir: &Ir) -> Vec<Extent> {
        inner_extents(self.static_basis(ir), self.dynamic_basis(ir), self.multi_index(ir).len())
    }
}

impl LinearizeIndex {
    /// Its result, if the operands are known.
    pub(super) fn join(self, ir: &Ir, known: &KnownInts<'_>) -> Option<i64> {
        let Some((&first, others)) = self.multi_index(ir).split_first() else { return Some(0) };
        others.iter().zip(self.inner_extents(ir)).try_fold(
            known_index(first, known)?,
            |index, (&digit, extent)| {
                Some(index.wrapping_mul(extent.known(known)?).wrapping_add(known_index(digit, known)?))
            },
        )
    }

    /// The extents of all the digits but the first.
    #[doc(hidden)]
    pub fn inner_extents(self, ir: &Ir) -> Vec<Extent> {
        inner_extents(self.static_basis(ir), self.dynamic_basis(ir), self.multi_index(ir).len())
    }
}

fn inner_extents(numbers: &[i64], values: &[Value], digits: usize) -> Vec<Extent> {
    let mut values = values.iter().copied();
    let extents = numbers.iter().map(|&number| match number {
        DYNAMIC => Extent::Dynamic(values.next().expect("the operation is valid")),
        _ => Extent::Static(number),
    });
    extents.skip(usize::from(numbers.len() == digits)).collect()
}

fn check_basis(ir: &Ir, op: Op, numbers: &[i64], values: &[Value], digits: usize) -> Result {
    let extents = numbers.len();
    if digits != extents && digits != extents + 1 {
        let message = format_args!("has {digits} digits, but a basis of {extents} needs as many or one more");
        return Err(ir.error(op, message));
    }
    let (dynamic, found) = (numbers.iter().filter(|&&number| number == DYNAMIC).count(), values.len());
    if dynamic != found {
        return Err(ir.error(op, format_args!("has {found} operands for {dynamic} dynamic extents")));
    }
    Ok(())
}

impl Verify for DelinearizeIndex {
    fn verify(self, ir: &Ir) -> Result {
        let numbers = self.static_basis(ir);
        check_basis(ir, self.op(), numbers, self.dynamic_basis(ir), self.multi_index(ir).len())?;
        match numbers.iter().find(|&&number| number <= 0 && number != DYNAMIC) {
            Some(extent) => Err(ir.error(self, format_args!("needs positive extents, but has {extent}"))),
            None => Ok(()),
        }
    }
}

impl Verify for LinearizeIndex {
    fn verify(self, ir: &Ir) -> Result {
        check_basis(ir, self.op(), self.static_basis(ir), self.dynamic_basis(ir), self.multi_index(ir).len())
    }
}

impl Syntax for LinearizeIndex {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let context = p.context();
        if p.eat_keyword("disjoint") {
            state.set_attribute("disjoint", context.unit_attr());
        }
        let digits = p.operands_in("[", "]")?;
        p.expect_keyword("by")?;
        p.expect("(")?;
        let (values, numbers) = p.mixed_list()?;
        p.expect(")")?;
        state.set_attribute("static_basis", context.i64_array_attr(&numbers));
        state.set_operand_segments(context, &[digits.len(), values.len()]);
        p.attr_dict(state)?;
        state.result_types.push(p.colon_type()?);
        p.add_operands(state, &digits, context.index_type())?;
        p.add_operands(state, &values, context.index_type())
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(if self.disjoint(ir) { " disjoint [" } else { " [" });
        p.values(self.multi_index(ir));
        p.write("] by (");
        p.mixed_list(self.dynamic_basis(ir), self.static_basis(ir));
        p.write(")");
        p.attr_dict(self, &["static_basis", "disjoint"]);
        p.write(" : index");
    }
}
