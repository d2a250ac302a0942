//! Compiling a module in process, and calling its functions on Rust's own numbers and slices.

use std::collections::HashMap;
use std::ffi::c_void;
use std::marker::PhantomData;

use libffi::middle::{Arg, Cif, CodePtr, Type as CType};
use terrace_ir::pass::Passes;
use terrace_ir::types::{DYNAMIC, element_count};
use terrace_ir::{AnyFunction, Diagnostic, FloatKind, Ir, Location, Type};
use terrace_llvm::{Jit, Options};

use crate::stages::{Faults, Stages};

/// A module that has been optimised, compiled for this processor and loaded.
pub struct Compiled {
    jit: Jit,
    /// As they were written, before memrefs became their parts.
    signatures: HashMap<&'static str, (Type, Location)>,
}

/// What a number is, in C and in the IR.
#[derive(Clone, Copy)]
pub struct Kind {
    c_type: fn() -> CType,
    fits: fn(Type) -> bool,
}

/// A Rust type that compiled code can take and give: `i8` to `i64` (which is also `index`), `f32` and `f64`.
pub trait Number: Copy {
    #[doc(hidden)]
    const KIND: Kind;

    #[doc(hidden)]
    fn to_word(self) -> u64;
}

macro_rules! numbers {
    ($($number:ident: $fits:expr;)*) => {$(
        impl Number for $number {
            const KIND: Kind = Kind { c_type: CType::$number, fits: $fits };

            fn to_word(self) -> u64 {
                let mut bytes = [0; 8];
                bytes[..size_of::<Self>()].copy_from_slice(&self.to_ne_bytes());
                u64::from_ne_bytes(bytes)
            }
        }
    )*};
}

numbers! {
    i8: |ty| ty.int_width() == Some(8);
    i16: |ty| ty.int_width() == Some(16);
    i32: |ty| ty.int_width() == Some(32);
    i64: |ty| ty.int_width() == Some(64) || ty.is_index();
    f32: |ty| ty.float_kind() == Some(FloatKind::F32);
    f64: |ty| ty.float_kind() == Some(FloatKind::F64);
}

/// An argument of a compiled function.
pub struct Argument<'a> {
    kind: Kind,
    /// The number, or the address of the array.
    word: u64,
    /// The shape of an array, and how many elements its slice has.
    array: Option<(Vec<i64>, usize)>,
    slice: PhantomData<&'a mut [u8]>,
}

impl<'a> Argument<'a> {
    /// A number.
    pub fn number<N: Number>(number: N) -> Self {
        Self { kind: N::KIND, word: number.to_word(), array: None, slice: PhantomData }
    }

    /// A slice, as a memref of this shape in row-major order. The function may write to it.
    pub fn array<N: Number>(elements: &'a mut [N], shape: &[usize]) -> Self {
        let array = Some((shape.iter().map(|&size| size as i64).collect(), elements.len()));
        Self {
            kind: N::KIND,
            word: elements.as_mut_ptr().expose_provenance() as u64,
            array,
            slice: PhantomData,
        }
    }

    /// Adds the words that pass it as a `ty`, if it is one.
    fn pass_as(&self, ty: Type, words: &mut Vec<(CType, u64)>) -> Option<()> {
        let Some((shape, length)) = &self.array else {
            return (self.kind.fits)(ty).then(|| words.push(((self.kind.c_type)(), self.word)));
        };
        let memref = ty
            .as_memref()
            .filter(|memref| (self.kind.fits)(memref.element) && memref.rank() == shape.len())?;
        element_count(shape)
            .filter(|&count| count == *length as i64 && shape.iter().all(|&size| size >= 0))?;
        let strides =
            (1..=shape.len()).map(|inner| element_count(&shape[inner..])).collect::<Option<Vec<_>>>()?;
        let (wanted_strides, wanted_offset) = memref.strides_and_offset()?;
        let wanted = [&[wanted_offset], &memref.shape[..], &wanted_strides].concat();
        let given = [&[0], &shape[..], &strides].concat();
        wanted.iter().zip(&given).all(|(&wanted, &given)| wanted == DYNAMIC || wanted == given).then(|| {
            words.extend([(CType::pointer(), self.word), (CType::pointer(), self.word)]);
            words.extend(given.iter().map(|&number| (CType::i64(), number.cast_unsigned())));
        })
    }
}

impl Compiled {
    /// Verifies the module, optimises it as `-O` does at this `level`, lowers it and compiles it.
    pub fn new(mut module: Ir, passes: &Passes, level: u8) -> Result<Self, Vec<Diagnostic>> {
        terrace_ir::verify(&module, true)?;
        let signature = |op| {
            Some((
                module.symbol_name(op)?,
                (AnyFunction::of(&module, op)?.signature(&module), module.location(op)),
            ))
        };
        let signatures = module.children(module.root()).filter_map(signature).collect();
        Stages::new(passes)
            .for_code_generator(&mut module, level, terrace_llvm::Cpu::NATIVE)
            .map_err(|Faults(faults)| faults)?;
        let mut options = Options::default();
        (options.optimizer_level, options.codegen_level) = (level.min(3), level.min(3));
        Ok(Self { jit: Jit::new(&module, &options).map_err(|error| vec![error])?, signatures })
    }

    /// Calls a public function that has no result. Arguments that do not fit its signature are an error.
    ///
    /// # Safety
    /// The function must have no undefined behaviour on these arguments, and must not keep or free an array.
    #[allow(unsafe_code)]
    pub unsafe fn call(&self, name: &str, arguments: &[Argument<'_>]) -> terrace_ir::Result {
        // SAFETY: the caller promises the same, and `()` is C's `void`.
        unsafe { self.call_as(name, arguments, None) }
    }

    /// Calls a public function whose one result is an `N`.
    ///
    /// # Safety
    /// As for [`call`](Self::call).
    #[allow(unsafe_code)]
    pub unsafe fn call_for<N: Number>(
        &self,
        name: &str,
        arguments: &[Argument<'_>],
    ) -> terrace_ir::Result<N> {
        // SAFETY: the caller promises the same, and the kind is that of `N`.
        unsafe { self.call_as(name, arguments, Some(N::KIND)) }
    }

    /// # Safety
    /// As for [`call`](Self::call), and `result` must describe `R`.
    #[allow(unsafe_code)]
    unsafe fn call_as<R>(
        &self,
        name: &str,
        arguments: &[Argument<'_>],
        result: Option<Kind>,
    ) -> terrace_ir::Result<R> {
        // SAFETY: only the address is taken.
        let address = unsafe { self.jit.function::<*const c_void>(name) };
        let Some((address, &(ty, location))) = address.zip(self.signatures.get(name)) else {
            return Err(Diagnostic::error(
                Location::UNKNOWN,
                format_args!("there is no public function '@{name}'"),
            ));
        };
        let misfit = |what: &str| {
            Diagnostic::error(location, format_args!("{what} not fit '@{name}', which is '{ty}'"))
        };
        let signature = ty.as_function().filter(|signature| signature.inputs.len() == arguments.len());
        let signature = signature.ok_or_else(|| misfit("the number of arguments does"))?;
        match (&*signature.results, result) {
            ([], None) => {}
            (&[ty], Some(kind)) if (kind.fits)(ty) => {}
            _ => return Err(misfit("the result asked for does")),
        }
        let mut words = Vec::new();
        for (index, (argument, &ty)) in arguments.iter().zip(&signature.inputs).enumerate() {
            argument.pass_as(ty, &mut words).ok_or_else(|| misfit(&format!("argument #{index} does")))?;
        }
        let (types, words): (Vec<CType>, Vec<u64>) = words.into_iter().unzip();
        let interface = Cif::new(types, result.map_or_else(CType::void, |kind| (kind.c_type)()));
        // SAFETY: the types are those of the lowered signature, and each array is borrowed for the call.
        Ok(unsafe {
            interface.call(CodePtr::from_ptr(address), &words.iter().map(Arg::new).collect::<Vec<_>>())
        })
    }
}
