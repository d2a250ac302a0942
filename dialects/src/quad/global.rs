//! Memory that lasts for the whole run.

use terrace_ir::interpret;
use terrace_ir::{
    AttrClass, Attribute, Ir, Layout, Name, Result, Symbol, SymbolName, Symbols, Verify, VerifySymbolUses, op,
};

use super::address::check_addressable;
use super::{Alignment, Size};

/// `size` named bytes. They start as the entries of `initial`, end to end, and then zeros; with no
/// `initial` they start uninitialised. An `external` global is defined elsewhere.
///
/// An entry is a number, a string, an array of numbers such as `dense<[1, 2]> : tensor<2xi32>`, or a
/// symbol, which stands for its address. `[@table, 12]` is the address 12 bytes after that.
#[op(
    "quad.global",
    syntax = "($sym_visibility^)? (`external` $external^)? (`constant` $constant^)? $sym_name `size` $size `align` $align (`=` $initial^)? attr-dict",
    Symbol,
    Verify,
    VerifySymbolUses,
    interpret::Global
)]
pub struct Global {
    sym_name: Attr<SymbolName>,
    sym_visibility: Option<Attr<str>>,
    size: Attr<Size>,
    align: Attr<Alignment>,
    initial: Option<Attr<[Attribute]>>,
    constant: Flag,
    external: Flag,
}

/// Part of a global's initial data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// These bytes, this many times over.
    Bytes(Vec<u8>, u64),
    /// The address of a global or a function.
    Address(Name),
    /// The address this many bytes after that of a global or a function.
    Offset(Name, i64),
}

impl Piece {
    /// How many bytes it takes.
    pub fn size(&self) -> u64 {
        match self {
            Self::Bytes(bytes, times) => times.saturating_mul(bytes.len() as u64),
            Self::Address(_) | Self::Offset(..) => 8,
        }
    }

    fn of(entry: Attribute) -> Option<Self> {
        if let Some(name) = Symbol::read(entry) {
            return Some(Self::Address(name));
        } else if let Some(&[symbol, bytes]) = entry.as_array() {
            return Some(Self::Offset(Symbol::read(symbol)?, bytes.as_i64()?));
        } else if let Some(bytes) = entry.as_bytes() {
            return Some(Self::Bytes(bytes.to_vec(), 1));
        }
        let ty = entry.ty()?;
        let stride = Layout::of(ty.element().unwrap_or(ty))?.size as usize;
        let encode = |bits: u128| bits.to_le_bytes().into_iter().take(stride);
        let Some(elements) = entry.elements() else {
            let bits =
                entry.as_int().map(|int| int.unsigned()).or(entry.as_float().map(|float| float.bits()))?;
            return Some(Self::Bytes(encode(bits).collect(), 1));
        };
        let (stored, times) = if elements.is_splat() { (1, elements.len()) } else { (elements.len(), 1) };
        let mut bytes = Vec::new();
        // A short sparse attribute can stand for more bytes than there is room for.
        bytes.try_reserve_exact(stored.checked_mul(stride)?).ok()?;
        bytes.extend((0..stored.min(elements.len())).flat_map(|index| encode(elements.bits(index))));
        Some(Self::Bytes(bytes, times as u64))
    }
}

impl Global {
    /// Its initial data, in order. It fails if a resource's data is missing, or the data does not fit.
    #[doc(hidden)]
    pub fn pieces(self, ir: &Ir) -> Result<Vec<Piece>> {
        self.verify(ir)?;
        let entries = self.initial(ir).unwrap_or_default().iter().enumerate();
        let missing = |index| ir.error(self, format_args!("has no usable data for initial entry #{index}"));
        entries.map(|(index, &entry)| Piece::of(entry).ok_or_else(|| missing(index))).collect()
    }
}

/// The bytes that an entry takes, found without reading its elements.
fn entry_size(entry: Attribute) -> Option<u64> {
    if !entry.is_elements() {
        return Piece::of(entry).map(|piece| piece.size());
    }
    let ty = entry.ty()?;
    let stride = Layout::of(ty.element()?)?.size;
    Some(ty.shape()?.iter().fold(stride, |size, count| size.saturating_mul(count.unsigned_abs())))
}

impl Verify for Global {
    fn verify(self, ir: &Ir) -> Result {
        let Some(initial) = self.initial(ir) else { return Ok(()) };
        if self.external(ir) {
            return Err(ir.error(self, "is external, so it cannot have initial data"));
        }
        let mut needed = 0_u64;
        for (index, &entry) in initial.iter().enumerate() {
            needed = needed.saturating_add(entry_size(entry).ok_or_else(|| {
                let kinds = "a number, a string, an array of numbers or a symbol";
                ir.error(self, format_args!("initial entry #{index} must be {kinds}"))
            })?);
        }
        match self.size(ir) {
            size if size < needed => {
                Err(ir.error(self, format_args!("has {size} bytes, but its initial data takes {needed}")))
            }
            _ => Ok(()),
        }
    }
}

impl VerifySymbolUses for Global {
    fn verify_symbol_uses(self, ir: &Ir, symbols: &Symbols<'_>) -> Result {
        let named =
            |&entry: &Attribute| Symbol::read(entry.as_array().map_or(Some(&entry), <[_]>::first).copied()?);
        let mut names = self.initial(ir).unwrap_or_default().iter().filter_map(named);
        names.try_for_each(|name| check_addressable(ir, self.into(), name, symbols))
    }
}
