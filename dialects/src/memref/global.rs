//! Arrays that last as long as the program.

use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter};
use terrace_ir::types::MemRefType;
use terrace_ir::{
    AttrKind, Attribute, Ir, Layout, OpKind, OpState, Result, Symbol, SymbolName, Symbols, Syntax, Verify,
    VerifySymbolUses, op,
};

use super::classes::{Alignment, GlobalType, StaticMemRef};
use super::layout::allocation_alignment;
use crate::check::check_types;

/// A named array. One with no initial value is a declaration of an array defined elsewhere.
#[op("memref.global", Symbol, Syntax, Verify, terrace_ir::interpret::Global)]
pub struct Global {
    sym_name: Attr<SymbolName>,
    sym_visibility: Option<Attr<str>>,
    #[name = "type"]
    ty: Attr<GlobalType>,
    /// Its elements, or `unit` if it is uninitialised.
    initial_value: Option<Attr<Attribute>>,
    /// Whether writing to it is undefined behaviour.
    constant: Flag,
    alignment: Option<Attr<Alignment>>,
}

fn is_uninitialized(value: Attribute) -> bool {
    matches!(value.kind(), AttrKind::Unit)
}

impl Global {
    /// The elements that it starts with, unless it is uninitialised or only declared.
    pub fn initial_elements(self, ir: &Ir) -> Option<Attribute> {
        self.initial_value(ir).filter(|&value| !is_uninitialized(value))
    }

    /// The size and the alignment of its storage in bytes, or else what keeps it from having any.
    #[doc(hidden)]
    pub fn extent(self, ir: &Ir) -> std::result::Result<(u64, u64), &'static str> {
        let ty = self.ty(ir).as_memref().expect("the type is a ranked memref");
        if ty.strides_and_offset() != (MemRefType { layout: None, ..ty.clone() }).strides_and_offset() {
            return Err("a global whose layout is not dense and row-major");
        }
        let element = Layout::of(ty.element).ok_or("a global whose elements have no size")?;
        let whole = ty.element_count().and_then(|count| element.repeated(count as u64));
        let size = whole.ok_or("a global too large to address")?.size;
        Ok((size, allocation_alignment(element, self.alignment(ir))))
    }
}

impl Verify for Global {
    fn verify(self, ir: &Ir) -> Result {
        let Some(value) = self.initial_elements(ir) else {
            return Ok(());
        };
        let Some(given) = value.ty().filter(|_| value.is_elements()) else {
            return Err(ir.error(self, "needs elements or 'unit' as its initial value"));
        };
        let ty = self.ty(ir);
        if given.shape() != ty.shape() || given.element() != ty.element() {
            return Err(ir.error(self, format_args!("of type '{ty}' cannot hold a value of type '{given}'")));
        }
        Ok(())
    }
}

impl Syntax for Global {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let context = p.context();
        if let Some(visibility) = p.eat_string()? {
            state.set_attribute("sym_visibility", context.string_attr(&visibility));
        }
        if p.eat_keyword("constant") {
            state.set_attribute("constant", context.unit_attr());
        }
        state.set_attribute("sym_name", context.string_attr(p.symbol_name()?.as_str()));
        p.expect(":")?;
        let (start, ty) = (p.mark(), p.ty()?);
        let memref = ty.as_memref().filter(|memref| memref.dynamic_dims() == 0);
        let memref = memref.ok_or_else(|| p.error_at(start, "a global must be a memref of static shape"))?;
        state.set_attribute("type", Attribute::of_type(ty));
        if p.eat("=") {
            let value = if p.eat_keyword("uninitialized") {
                context.unit_attr()
            } else {
                let (start, tensor) = (p.mark(), context.tensor_type(&memref.shape, memref.element));
                let value = Some(p.attribute_with_type(tensor)?).filter(|value| value.is_elements());
                value.ok_or_else(|| p.error_at(start, "expected elements or 'uninitialized'"))?
            };
            state.set_attribute("initial_value", value);
        }
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        if let Some(visibility) = self.sym_visibility(ir) {
            p.write(" ");
            p.string(visibility.as_bytes());
        }
        p.write(if self.constant(ir) { " constant " } else { " " });
        p.symbol_name(self.sym_name(ir));
        p.write(" : ");
        p.ty(self.ty(ir));
        match self.initial_value(ir) {
            Some(value) if is_uninitialized(value) => p.write(" = uninitialized"),
            Some(value) => {
                p.write(" = ");
                p.attribute_without_type(value);
            }
            None => {}
        }
        p.attr_dict(self, &["sym_name", "sym_visibility", "type", "initial_value", "constant"]);
    }
}

/// A reference to the global of this name.
#[op("memref.get_global", syntax = "$name `:` type($result) attr-dict", Pure, VerifySymbolUses, Interpret)]
pub struct GetGlobal {
    name: Attr<Symbol>,
    result: Out<StaticMemRef>,
}

impl VerifySymbolUses for GetGlobal {
    fn verify_symbol_uses(self, ir: &Ir, symbols: &Symbols<'_>) -> Result {
        let name = self.name(ir);
        let global = symbols.get(name).and_then(|op| symbols.ir().cast::<Global>(op));
        let global =
            global.ok_or_else(|| ir.error(self, format_args!("'@{name}' is not a global of this module")))?;
        check_types(ir, self.op(), "result", [self.result(ir)], &[global.ty(symbols.ir())], "the global")
    }
}
