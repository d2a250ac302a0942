//! Reading and writing elements.

use terrace_ir::constraint::{AnyMemRef, AnyType, Index, RankedMemRef, element_of};
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::{Ir, OpState, Result, Syntax, Value, Verify, op};

use super::classes::Alignment;
use super::layout::{check_same_element, check_subscripts};

/// Reads one element.
#[op("memref.load", syntax = "$memref `[` $indices `]` attr-dict `:` type($memref)", Verify, Interpret)]
pub struct Load {
    #[effect(Read)]
    memref: In<RankedMemRef>,
    indices: Vec<In<Index>>,
    /// A hint that the element is not worth keeping in the cache.
    #[default(false)]
    nontemporal: Option<Attr<bool>>,
    /// What the element's address is a multiple of.
    alignment: Option<Attr<Alignment>>,
    #[ty(element_of(memref))]
    result: Out<AnyType>,
}

impl Verify for Load {
    fn verify(self, ir: &Ir) -> Result {
        check_subscripts(ir, self, self.memref(ir), self.indices(ir))
    }
}

/// Writes one element.
#[op(
    "memref.store",
    syntax = "$value `,` $memref `[` $indices `]` attr-dict `:` type($memref)",
    Verify,
    Interpret
)]
pub struct Store {
    #[ty(element_of(memref))]
    value: In<AnyType>,
    #[effect(Write)]
    memref: In<RankedMemRef>,
    indices: Vec<In<Index>>,
    /// A hint that the element is not worth keeping in the cache.
    #[default(false)]
    nontemporal: Option<Attr<bool>>,
    /// What the element's address is a multiple of.
    alignment: Option<Attr<Alignment>>,
}

impl Verify for Store {
    fn verify(self, ir: &Ir) -> Result {
        check_subscripts(ir, self, self.memref(ir), self.indices(ir))
    }
}

/// Copies each element to the same subscripts of another array, whose shape must be the same.
///
/// Two dense, row-major arrays may overlap, and are copied as if through a buffer. Otherwise elements go in
/// row-major order, and it is undefined behaviour to read one that the copy has already overwritten.
#[op(
    "memref.copy",
    syntax = "$source `,` $target attr-dict `:` type($source) `to` type($target)",
    SameShape,
    Verify,
    Interpret
)]
pub struct Copy {
    #[effect(Read)]
    source: In<AnyMemRef>,
    #[effect(Write)]
    target: In<AnyMemRef>,
}

impl Verify for Copy {
    fn verify(self, ir: &Ir) -> Result {
        check_same_element(ir, self, self.source(ir), self.target(ir))
    }
}

/// Hints that an element will be used soon. It changes no result, whatever its subscripts are.
#[op("memref.prefetch", Syntax, Verify, Interpret)]
pub struct Prefetch {
    #[effect(Write)]
    memref: In<RankedMemRef>,
    indices: Vec<In<Index>>,
    #[name = "isWrite"]
    is_write: Attr<bool>,
    /// From 0, for an element used once, to 3, for one to keep in every cache.
    #[name = "localityHint"]
    locality: Attr<i32>,
    #[name = "isDataCache"]
    is_data: Attr<bool>,
}

impl Verify for Prefetch {
    fn verify(self, ir: &Ir) -> Result {
        if !(0..=3).contains(&self.locality(ir)) {
            return Err(ir.error(self, "needs a locality from 0 to 3"));
        }
        check_subscripts(ir, self, self.memref(ir), self.indices(ir))
    }
}

/// Reads a comma and one of two keywords, and sets the attribute `name` to whether it was `yes`.
fn parse_choice(p: &mut OpParser<'_>, state: &mut OpState, name: &str, [yes, no]: [&str; 2]) -> Result {
    p.expect(",")?;
    let is_yes = p.eat_keyword(yes);
    if !is_yes && !p.eat_keyword(no) {
        return Err(p.expected(format_args!("'{yes}' or '{no}'")));
    }
    state.set_attribute(name, p.context().bool_attr(is_yes));
    Ok(())
}

/// Reads `, read, locality<3>, data`.
pub(crate) fn parse_prefetch_hints(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
    parse_choice(p, state, "isWrite", ["write", "read"])?;
    p.expect(",")?;
    p.expect_keyword("locality")?;
    p.expect("<")?;
    let ty = p.context().int_type(32);
    state.set_attribute("localityHint", p.attribute_with_type(ty)?);
    p.expect(">")?;
    parse_choice(p, state, "isDataCache", ["data", "instr"])
}

/// Prints what [`parse_prefetch_hints`] reads.
pub(crate) fn print_prefetch_hints(p: &mut OpPrinter<'_>, is_write: bool, locality: i32, is_data: bool) {
    let access = if is_write { "write" } else { "read" };
    let cache = if is_data { "data" } else { "instr" };
    p.display(format_args!(", {access}, locality<{locality}>, {cache}"));
}

impl Syntax for Prefetch {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let context = p.context();
        let (memref, indices) = (p.operand()?, p.operands_in("[", "]")?);
        parse_prefetch_hints(p, state)?;
        p.attr_dict(state)?;
        let ty = p.colon_type()?;
        p.add_operands(state, &[memref], ty)?;
        p.add_operands(state, &indices, context.index_type())
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        print_element(p, self.memref(ir), self.indices(ir));
        print_prefetch_hints(p, self.is_write(ir), self.locality(ir), self.is_data(ir));
        p.attr_dict(self, &["isWrite", "localityHint", "isDataCache"]);
        p.write(" : ");
        p.types_of([self.memref(ir)]);
    }
}

/// Prints `%memref[%indices]`.
pub(super) fn print_element(p: &mut OpPrinter<'_>, memref: Value, indices: &[Value]) {
    p.value(memref);
    p.write("[");
    p.values(indices);
    p.write("]");
}
