//! Loads, stores and prefetches whose subscripts are the results of a map.

use terrace_ir::affine::AffineMap;
use terrace_ir::constraint::{AnyType, Index, RankedMemRef, element_of};
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter, Operand, Parser};
use terrace_ir::{
    Canonicalize, Diagnostic, Ir, Op, OpKind, OpState, Result, Syntax, Type, Value, Verify, interface, op,
};

use super::maps::{AppliedMap, InlineMap};
use crate::vector::Lanes;

/// A load or a store with affine subscripts.
#[interface]
pub trait Access {
    /// The memref that it reads or writes.
    fn accessed_memref(self, ir: &Ir) -> Value;

    /// Its subscripts, one result for each dimension of the memref. A vector starts there.
    fn subscripts(self, ir: &Ir) -> AppliedMap<'_>;

    /// The value that it stores; `None` for a load.
    fn stored_value(self, ir: &Ir) -> Option<Value>;
}

/// Reads an element of a memref.
#[op("affine.load", Syntax, Verify, Access, Canonicalize, Interpret)]
pub struct Load {
    #[effect(Read)]
    memref: In<RankedMemRef>,
    map: Attr<AffineMap>,
    indices: Vec<In<Index>>,
    #[ty(element_of(memref))]
    result: Out<AnyType>,
}

/// Writes an element of a memref.
#[op("affine.store", Syntax, Verify, Access, Canonicalize, Interpret)]
pub struct Store {
    #[ty(element_of(memref))]
    value: In<AnyType>,
    #[effect(Write)]
    memref: In<RankedMemRef>,
    map: Attr<AffineMap>,
    indices: Vec<In<Index>>,
}

/// Reads neighbouring elements of a memref as a vector.
#[op("affine.vector_load", Syntax, Verify, Access, Canonicalize, Interpret)]
pub struct VectorLoad {
    #[effect(Read)]
    memref: In<RankedMemRef>,
    map: Attr<AffineMap>,
    indices: Vec<In<Index>>,
    result: Out<Lanes>,
}

/// Writes a vector to neighbouring elements of a memref.
#[op("affine.vector_store", Syntax, Verify, Access, Canonicalize, Interpret)]
pub struct VectorStore {
    value: In<Lanes>,
    #[effect(Write)]
    memref: In<RankedMemRef>,
    map: Attr<AffineMap>,
    indices: Vec<In<Index>>,
}

/// What the four loads and stores differ in.
#[derive(Clone, Copy)]
struct Form {
    stores: bool,
    is_vector: bool,
}

macro_rules! accesses {
    ($($op:ident: $form:expr;)*) => {$(
        impl Access for $op {
            fn accessed_memref(self, ir: &Ir) -> Value {
                self.memref(ir)
            }

            fn subscripts(self, ir: &Ir) -> AppliedMap<'_> {
                AppliedMap { map: self.map(ir), operands: &ir.operands(self.op())[1 + usize::from($form.stores)..] }
            }

            fn stored_value(self, ir: &Ir) -> Option<Value> {
                $form.stores.then(|| ir.operands(self.op())[0])
            }
        }

        impl Verify for $op {
            fn verify(self, ir: &Ir) -> Result {
                $form.verify(ir, self)
            }
        }

        impl Syntax for $op {
            fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
                $form.parse(p, state)
            }

            fn print(self, p: &mut OpPrinter<'_>) {
                $form.print(p, self);
            }
        }
    )*};
}

accesses! {
    Load: Form { stores: false, is_vector: false };
    Store: Form { stores: true, is_vector: false };
    VectorLoad: Form { stores: false, is_vector: true };
    VectorStore: Form { stores: true, is_vector: true };
}

/// The type of what is loaded or stored.
fn moved_type(ir: &Ir, access: impl Access) -> Type {
    ir.ty(access.stored_value(ir).unwrap_or_else(|| ir.result(access.op(), 0)))
}

impl Form {
    fn verify(self, ir: &Ir, access: impl Access) -> Result {
        let memref = access.accessed_memref(ir);
        check_subscripts(ir, access.op(), memref, access.subscripts(ir))?;
        if self.is_vector && moved_type(ir, access).element() != ir.ty(memref).element() {
            let (vector, memref) = (moved_type(ir, access), ir.ty(memref));
            return Err(
                ir.error(access, format_args!("needs '{vector}' and '{memref}' to have one element type"))
            );
        }
        Ok(())
    }

    fn parse(self, p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let mut stored = None;
        if self.stores {
            stored = Some(p.operand()?);
            p.expect(",")?;
        }
        let place = Subscripted::parse(p)?;
        p.attr_dict(state)?;
        p.expect(":")?;
        let (memref, mut moved) = parse_memref_type(p)?;
        if self.is_vector {
            p.expect(",")?;
            moved = p.ty()?;
        }
        match stored {
            Some(value) => p.add_operands(state, &[value], moved)?,
            None => state.result_types.push(moved),
        }
        place.add_to(p, state, memref, "map")
    }

    fn print(self, p: &mut OpPrinter<'_>, access: impl Access) {
        let ir = p.ir();
        let memref = access.accessed_memref(ir);
        p.write(" ");
        if let Some(value) = access.stored_value(ir) {
            p.value(value);
            p.write(", ");
        }
        print_subscripted(p, memref, access.subscripts(ir));
        p.attr_dict(access, &["map"]);
        p.write(" : ");
        p.ty(ir.ty(memref));
        if self.is_vector {
            p.write(", ");
            p.ty(moved_type(ir, access));
        }
    }
}

fn check_subscripts(ir: &Ir, op: Op, memref: Value, subscripts: AppliedMap<'_>) -> Result {
    let (rank, found) = (ir.ty(memref).shape().map_or(0, <[i64]>::len), subscripts.map.results.len());
    if found != rank {
        return Err(ir.error(op, format_args!("has {found} subscripts for a memref of rank {rank}")));
    }
    subscripts.check_operand_count(ir, op, "map")
}

/// `%memref[%i + 1, symbol(%n)]`, before the memref's type is known.
pub(super) struct Subscripted<'s> {
    memref: Operand<'s>,
    subscripts: InlineMap<'s>,
}

impl<'s> Subscripted<'s> {
    #[inline]
    pub(super) fn parse(p: &mut Parser<'s>) -> Result<Self> {
        let mut place = Self { memref: p.operand()?, subscripts: InlineMap::default() };
        place.subscripts.parse_results(p, "[", "]")?;
        Ok(place)
    }

    /// Adds the memref and the map's values to the operands of `state`, and the map as `name`.
    pub(super) fn add_to(&self, p: &mut OpParser<'s>, state: &mut OpState, ty: Type, name: &str) -> Result {
        if state.attribute(name).is_some() {
            let message = format_args!("attribute '{name}' is already given by the subscripts");
            return Err(Diagnostic::error(state.location, message));
        }
        p.add_operands(state, &[self.memref], ty)?;
        self.subscripts.add_to(p, state, name)
    }
}

pub(super) fn print_subscripted(p: &mut OpPrinter<'_>, memref: Value, subscripts: AppliedMap<'_>) {
    p.value(memref);
    p.write("[");
    subscripts.print_inline(p, &subscripts.map.results);
    p.write("]");
}

/// Reads a memref type, and gives it and its element type.
pub(super) fn parse_memref_type(p: &mut Parser<'_>) -> Result<(Type, Type)> {
    let start = p.mark();
    let ty = p.ty()?;
    let memref = ty.as_memref().ok_or_else(|| p.error_at(start, "expected a memref of known rank"))?;
    Ok((ty, memref.element))
}

/// Hints that an element will soon be read or written. It never traps.
#[op("affine.prefetch", Syntax, Verify, Canonicalize, Interpret)]
pub struct Prefetch {
    memref: In<RankedMemRef>,
    map: Attr<AffineMap>,
    indices: Vec<In<Index>>,
    #[name = "isWrite"]
    is_write: Attr<bool>,
    /// From 0, for data used once, to 3, for data to keep in every cache.
    #[name = "localityHint"]
    locality_hint: Attr<i32>,
    #[name = "isDataCache"]
    is_data_cache: Attr<bool>,
}

impl Prefetch {
    /// Its subscripts, one result for each dimension of the memref.
    pub fn subscripts(self, ir: &Ir) -> AppliedMap<'_> {
        AppliedMap { map: self.map(ir), operands: self.indices(ir) }
    }
}

impl Verify for Prefetch {
    fn verify(self, ir: &Ir) -> Result {
        if !(0..=3).contains(&self.locality_hint(ir)) {
            return Err(ir.error(self, "needs a locality from 0 to 3"));
        }
        check_subscripts(ir, self.op(), self.memref(ir), self.subscripts(ir))
    }
}

impl Syntax for Prefetch {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let place = Subscripted::parse(p)?;
        crate::memref::parse_prefetch_hints(p, state)?;
        p.attr_dict(state)?;
        p.expect(":")?;
        let (memref, _) = parse_memref_type(p)?;
        place.add_to(p, state, memref, "map")
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        p.write(" ");
        print_subscripted(p, self.memref(ir), self.subscripts(ir));
        crate::memref::print_prefetch_hints(
            p,
            self.is_write(ir),
            self.locality_hint(ir),
            self.is_data_cache(ir),
        );
        p.attr_dict(self, &["map", "isWrite", "localityHint", "isDataCache"]);
        p.write(" : ");
        p.ty(ir.ty(self.memref(ir)));
    }
}
