//! `fact.contents`.

use terrace_ir::affine::IntegerSet;
use terrace_ir::constraint::{AnyType, Index, RankedMemRef, element_of};
use terrace_ir::interpret::{self, Flow, Interpret, Machine, Stop};
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::{Ir, OpKind, OpState, Result, Syntax, Verify, op};

use super::elements::for_each_element;

/// Asserts that some elements of an array now hold a value, bit for bit. They may be changed afterwards.
///
/// They are the elements whose subscripts are in a set (`where`), those whose subscripts are not (`unless`),
/// or all of them. So a diagonal matrix is
/// `fact.contents %a is %zero unless affine_set<(i, j) : (i - j == 0)> : memref<?x?xi32>`.
/// Values for the set's symbols follow it in square brackets.
#[op("fact.contents", Syntax, Verify, Interpret)]
pub struct Contents {
    array: In<RankedMemRef>,
    #[ty(element_of(array))]
    value: In<AnyType>,
    symbols: Vec<In<Index>>,
    /// It has a dimension for each of the array's.
    subscripts: Option<Attr<IntegerSet>>,
    /// Whether the elements meant are those outside the set.
    unless: Flag,
}

impl Verify for Contents {
    fn verify(self, ir: &Ir) -> Result {
        let ty = ir.ty(self.value(ir));
        if ty.scalar() != ty || ty.bit_width().is_none() {
            return Err(ir.error(self, "needs an array of integers or floats"));
        }
        let rank = ir.ty(self.array(ir)).shape().map_or(0, <[i64]>::len);
        let (dims, symbols) = match self.subscripts(ir) {
            Some(set) => (set.dims as usize, set.symbols as usize),
            None if self.unless(ir) => return Err(ir.error(self, "needs a set to go with 'unless'")),
            None => (rank, 0),
        };
        if dims != rank {
            return Err(ir.error(self, format_args!("has a set of {dims} dimensions for an array of {rank}")));
        }
        let given = self.symbols(ir).len();
        if given != symbols {
            return Err(ir.error(self, format_args!("gives {given} values for {symbols} symbols")));
        }
        Ok(())
    }
}

impl Interpret for Contents {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let (ir, array, value) = (m.ir(), self.array(m.ir()), self.value(m.ir()));
        let (symbols, asserted) = (m.indices(self.symbols(ir))?, m.get(value).clone());
        if asserted.has_poison() {
            return Err(Stop::undefined("poison is used as the contents of an array"));
        }
        for_each_element(m, &m.memref(array)?.sizes, |m, subscripts| {
            let is_inside =
                self.subscripts(ir).map_or(Some(true), |set| set.evaluate(&[subscripts, &symbols].concat()));
            if is_inside.ok_or_else(|| Stop::undefined("a divisor is not positive"))? == self.unless(ir)
                || m.load_as(ir.ty(value), m.element_at(array, subscripts)?)? == asserted
            {
                return Ok(());
            }
            Err(Stop::undefined(format_args!(
                "the fact is false: element {subscripts:?} holds something else"
            )))
        })?;
        Ok(Flow::Next)
    }
}

impl Syntax for Contents {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let array = p.operand()?;
        p.expect_keyword("is")?;
        let value = p.operand()?;
        let unless = p.eat_keyword("unless");
        if unless {
            state.set_attribute("unless", p.context().unit_attr());
        }
        if unless || p.eat_keyword("where") {
            let start = p.mark();
            let set = p.attribute()?;
            set.as_integer_set().ok_or_else(|| p.error_at(start, "expected an affine set"))?;
            state.set_attribute("subscripts", set);
        }
        let symbols = if p.at("[") { p.operands_in("[", "]")? } else { Default::default() };
        p.attr_dict(state)?;
        p.expect(":")?;
        let start = p.mark();
        let ty = p.ty()?;
        let memref = ty.as_memref().ok_or_else(|| p.error_at(start, "expected a memref of known rank"))?;
        p.add_operands(state, &[array], ty)?;
        p.add_operands(state, &[value], memref.element)?;
        p.add_operands(state, &symbols, p.context().index_type())
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        p.value(self.array(ir));
        p.write(" is ");
        p.value(self.value(ir));
        if let Some(set) = ir.attribute(self.op(), "subscripts") {
            p.write(if self.unless(ir) { " unless " } else { " where " });
            p.attribute(set);
        }
        if !self.symbols(ir).is_empty() {
            p.write("[");
            p.values(self.symbols(ir));
            p.write("]");
        }
        p.attr_dict(self, &["subscripts", "unless"]);
        p.write(" : ");
        p.types_of([self.array(ir)]);
    }
}
