//! Our types for LLVM's. An aggregate becomes the numbers, pointers and vectors that it is made of.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use terrace_dialects::quad;
use terrace_ir::{Int, Layout, Type};

use super::view::{Form, LlvmType};
use super::{Said, Source, unsaid};

/// A value of a larger aggregate would be too many values.
const MOST_LEAVES: usize = 1024;
const MOST_LANES: u32 = 1 << 14;

/// A part of a value, and its offset in memory.
pub(super) type Leaf = (Type, u64);
pub(super) type Known = FxHashMap<LlvmType, Rc<[Leaf]>>;

pub(super) struct Signature {
    pub inputs: Vec<Type>,
    pub results: Vec<Type>,
    pub is_variadic: bool,
}

fn unknown<T>(ty: LlvmType) -> Said<T> {
    unsaid(format_args!("a value of type '{ty}'"))
}

/// Whether LLVM lays the type out as quad does: it packs the lanes of a vector, and quad pads them.
pub(super) fn has_same_layout(ty: Type) -> bool {
    ty.as_vector().is_none()
        || Layout::of(ty.scalar()).map(|lane| lane.size * 8) == ty.scalar().bit_width().map(u64::from)
}

impl Source<'_> {
    /// The type of a value that is no aggregate.
    pub(super) fn ty(&self, ty: LlvmType) -> Said<Type> {
        Ok(match ty.form() {
            Form::Int(width @ ..=Int::MAX_WIDTH) => self.context.int_type(width),
            Form::Float(kind) => self.context.float_type(kind),
            Form::Pointer => quad::ptr_type(self.context),
            Form::Vector(lane, count @ ..=MOST_LANES) if !matches!(lane.form(), Form::Pointer) => {
                self.context.vector_type(&[count.into()], self.ty(lane)?)
            }
            _ => return unknown(ty),
        })
    }

    pub(super) fn leaves(&self, ty: LlvmType) -> Said<Rc<[Leaf]>> {
        if let Some(leaves) = self.types.borrow().get(&ty) {
            return Ok(leaves.clone());
        }
        let (count, mut leaves) = match ty.form() {
            Form::Void => (0, Vec::new()),
            Form::Struct(fields) => (fields.len() as u64, Vec::new()),
            Form::Array(_, count) => (count.min(MOST_LEAVES as u64 + 1), Vec::new()),
            _ => (0, vec![(self.ty(ty)?, 0)]),
        };
        for index in 0..count as u32 {
            let (part, start) = self.part_of(ty, index)?;
            leaves.extend(self.leaves(part)?.iter().map(|&(leaf, offset)| (leaf, start + offset)));
            if leaves.len() > MOST_LEAVES {
                return unknown(ty);
            }
        }
        Ok(self.types.borrow_mut().entry(ty).or_insert(leaves.into()).clone())
    }

    pub(super) fn types(&self, ty: LlvmType) -> Said<Vec<Type>> {
        Ok(self.leaves(ty)?.iter().map(|&(leaf, _)| leaf).collect())
    }

    pub(super) fn size_of(&self, ty: LlvmType) -> Said<u64> {
        self.unit.size_of(ty).map_or_else(|| unknown(ty), Ok)
    }

    pub(super) fn part_of(&self, ty: LlvmType, index: u32) -> Said<(LlvmType, u64)> {
        self.unit.part_of(ty, index).map_or_else(|| unknown(ty), Ok)
    }

    /// An aggregate result is returned in the same registers as its leaves, but an argument may not be.
    pub(super) fn signature(&self, ty: LlvmType) -> Said<Signature> {
        let Form::Function { inputs, result, is_variadic } = ty.form() else { return unknown(ty) };
        let inputs = inputs.into_iter().map(|input| self.ty(input)).collect::<Said<_>>()?;
        Ok(Signature { inputs, results: self.types(result)?, is_variadic })
    }
}
