//! The interpreter's data as C's arguments and results.

use libffi::middle::Type as CType;
use terrace_ir::interpret::{Datum, ExternalCall, MemRef, Memory, Pointer, Result, Stop};
use terrace_ir::{Float, FloatKind, Int, Layout, Location, Scalar, Type};

/// The arguments of one call. Each is in the low bytes of a word.
#[derive(Default)]
pub(super) struct Arguments {
    pub(super) types: Vec<CType>,
    pub(super) words: Vec<u64>,
    /// How many come before the `...`, if any come after.
    pub(super) fixed: Option<usize>,
    /// The descriptors made for the call.
    temporaries: Vec<Pointer>,
}

impl Arguments {
    /// A memref is passed as compiled code passes it: by a pointer to its descriptor if the function
    /// has a C interface, and otherwise as the descriptor's fields.
    pub(super) fn new(call: ExternalCall<'_>, has_c_interface: bool, memory: &mut Memory) -> Result<Self> {
        let mut arguments = Self::default();
        for (position, (datum, &ty)) in call.arguments.iter().zip(call.argument_types).enumerate() {
            if position == call.fixed_arguments && position > 0 {
                arguments.fixed = Some(arguments.words.len());
            }
            match datum {
                Datum::Scalar(Scalar::Int(int)) => arguments.push(c_type(ty)?, int.unsigned() as u64),
                Datum::Scalar(Scalar::Float(float)) => arguments.push(c_type(ty)?, float.bits() as u64),
                Datum::Pointer(pointer) => arguments.push_pointer(*pointer, memory)?,
                Datum::MemRef(_) if has_c_interface => arguments.push_descriptor(datum, ty, memory)?,
                Datum::MemRef(memref) if ty.as_memref().is_some() => arguments.push_fields(memref, memory)?,
                Datum::MemRef(memref) => {
                    let ranked =
                        ty.context().memref_type(&memref.sizes, ty.element().unwrap_or(ty), None, None);
                    arguments.push(CType::i64(), memref.sizes.len() as u64);
                    arguments.push_descriptor(datum, ranked, memory)?;
                }
                _ => return Err(refusal(ty)),
            }
        }
        Ok(arguments)
    }

    /// Frees what was made for the call.
    pub(super) fn release(self, memory: &mut Memory) -> Result {
        self.temporaries.into_iter().try_for_each(|temporary| memory.free(temporary, Location::UNKNOWN))
    }

    fn push(&mut self, ty: CType, word: u64) {
        self.types.push(ty);
        self.words.push(word);
    }

    fn push_pointer(&mut self, pointer: Pointer, memory: &mut Memory) -> Result {
        memory.share(pointer)?;
        self.push(CType::pointer(), pointer.address());
        Ok(())
    }

    fn push_fields(&mut self, memref: &MemRef, memory: &mut Memory) -> Result {
        self.push_pointer(memref.allocated, memory)?;
        self.push_pointer(memref.aligned, memory)?;
        for number in [&memref.offset].into_iter().chain(&memref.sizes).chain(&memref.strides) {
            self.push(CType::i64(), number.cast_unsigned());
        }
        Ok(())
    }

    fn push_descriptor(&mut self, memref: &Datum, ty: Type, memory: &mut Memory) -> Result {
        memory.share(memref.memref()?.aligned)?;
        let layout = Layout::of(ty).ok_or_else(|| refusal(ty))?;
        let descriptor = memory.allocate(layout.size, layout.align, Location::UNKNOWN)?;
        self.temporaries.push(descriptor);
        memory.store(descriptor, ty, memref)?;
        self.push_pointer(descriptor, memory)
    }
}

/// The C type of a number or a pointer.
pub(super) fn c_type(ty: Type) -> Result<CType> {
    Ok(match (ty.float_kind(), ty.bit_width()) {
        (Some(FloatKind::F32), _) => CType::f32(),
        (Some(FloatKind::F64), _) => CType::f64(),
        (None, Some(1)) => CType::u8(),
        (None, Some(8)) if ty.is_unsigned_int() => CType::u8(),
        (None, Some(16)) if ty.is_unsigned_int() => CType::u16(),
        (None, Some(8)) => CType::i8(),
        (None, Some(16)) => CType::i16(),
        (None, Some(32)) => CType::i32(),
        (None, Some(64)) => CType::i64(),
        _ if ty.is_address() => CType::pointer(),
        _ => return Err(refusal(ty)),
    })
}

/// What C returned, for a type that [`c_type`] accepts.
pub(super) fn result_from(word: u64, ty: Type, memory: &Memory) -> Datum {
    match (ty.bit_width().map(|width| Int::new(width, word.into())), ty.float_kind()) {
        (Some(int), Some(kind)) => Float::from_bits(kind, int.unsigned()).into(),
        (Some(int), None) => int.into(),
        (None, _) => memory.foreign_pointer(word).into(),
    }
}

fn refusal(ty: Type) -> Stop {
    Stop::unsupported(format_args!("a call to native code that passes or returns '{ty}'"))
}
