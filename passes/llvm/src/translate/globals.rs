//! Globals and their initial data.

use inkwell::values::GlobalValue;
use terrace_dialects::quad::{Global, Piece};
use terrace_ir::Result;

use super::{Pending, Unit};
use crate::annotations;
use crate::emit::{Ty, Val};

/// Data that is not zero is spelled out in the object file, and in memory on the way there.
const MAX_DATA_BYTES: u64 = 1 << 31;
const MAX_GLOBAL_BYTES: u64 = 1 << 40;
/// An array type counts its elements in 32 bits, so a long run of zeros is made of blocks.
const BLOCK_BYTES: u64 = 1 << 30;

fn is_zero(piece: &Piece) -> bool {
    matches!(piece, Piece::Bytes(bytes, _) if bytes.iter().all(|&byte| byte == 0))
}

impl<'c> Unit<'_, 'c> {
    pub(super) fn declare_global(&mut self, op: Global, name: &str) -> Result<GlobalValue<'c>> {
        let (ir, size) = (self.ir, op.size(self.ir));
        let mut pieces = op.pieces(ir)?;
        let filled: u64 = pieces.iter().map(Piece::size).sum();
        let data: u64 = pieces.iter().filter(|piece| !is_zero(piece)).map(Piece::size).sum();
        if size > MAX_GLOBAL_BYTES || data > MAX_DATA_BYTES {
            return Err(ir.error(op, format_args!("is too large to compile, at {size} bytes")));
        }
        if filled < size {
            pieces.push(Piece::Bytes(vec![0], size - filled));
        }
        let fields: Vec<_> = pieces.iter().map(|piece| self.piece_type(piece)).collect();
        // LLVM takes only a plain array for a string, which the linker may merge with others.
        let ty =
            if let [only] = fields[..] { only } else { self.code.context.struct_type(&fields, true).into() };
        let global = self.code.module.add_global(ty, None, name);
        global.set_alignment(op.align(ir) as u32);
        // Zeros take no room in the file unless they are read-only.
        let is_constant = op.constant(ir) || ir.attribute(op.into(), annotations::READ_ONLY).is_some();
        global.set_constant(is_constant && size - data <= BLOCK_BYTES);
        if !op.external(ir) {
            self.data_bytes = self.data_bytes.saturating_add(size);
            self.pending.push_back(Pending::Global(pieces, global));
        }
        Ok(global)
    }

    fn piece_type(&self, piece: &Piece) -> Ty<'c> {
        let bytes = |count: u64| self.code.context.i8_type().array_type(count as u32);
        match (piece, piece.size()) {
            (Piece::Address(_) | Piece::Offset(..), _) => self.code.ptr_type(),
            (_, size) if size <= MAX_DATA_BYTES => bytes(size).into(),
            (_, size) => {
                let blocks = bytes(BLOCK_BYTES).array_type((size / BLOCK_BYTES) as u32);
                self.code.context.struct_type(&[blocks.into(), bytes(size % BLOCK_BYTES).into()], true).into()
            }
        }
    }

    #[allow(unsafe_code)]
    pub(super) fn initialize(&mut self, pieces: &[Piece], global: GlobalValue<'c>) -> Result {
        let context = self.code.context;
        let fields = pieces.iter().map(|piece| -> Result<Val<'c>> {
            Ok(match piece {
                _ if is_zero(piece) => self.piece_type(piece).const_zero(),
                Piece::Bytes(bytes, times) => {
                    context.const_string(&bytes.repeat(*times as usize), false).into()
                }
                Piece::Address(name) => self.symbol(name.as_str())?.as_pointer_value().into(),
                &Piece::Offset(name, bytes) => {
                    let (base, bytes) = (self.symbol(name.as_str())?, self.code.i64(bytes.cast_unsigned()));
                    // SAFETY: one index suits any element type.
                    unsafe { base.as_pointer_value().const_gep(context.i8_type(), &[bytes.into_int_value()]) }
                        .into()
                }
            })
        });
        match &fields.collect::<Result<Vec<_>>>()?[..] {
            [only] => global.set_initializer(only),
            fields => global.set_initializer(&context.const_struct(fields, true)),
        }
        Ok(())
    }
}
