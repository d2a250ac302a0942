//! LLVM's types.

use std::ffi::CStr;
use std::fmt;
use std::ptr::null_mut;

use inkwell::llvm_sys::LLVMTypeKind::*;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMTypeRef;
use terrace_ir::FloatKind;

/// A type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::import) struct LlvmType(pub(super) LLVMTypeRef);

/// What a type is made of.
pub(in crate::import) enum Form {
    Void,
    Int(u32),
    Float(FloatKind),
    /// One in the usual address space.
    Pointer,
    Vector(LlvmType, u32),
    Array(LlvmType, u64),
    Struct(Vec<LlvmType>),
    Function {
        inputs: Vec<LlvmType>,
        result: LlvmType,
        is_variadic: bool,
    },
    Other,
}

impl LlvmType {
    pub fn form(self) -> Form {
        let ty = self.0;
        let wrap = |types: Vec<LLVMTypeRef>| types.into_iter().map(Self).collect();
        // SAFETY: each kind of type is asked only for what it has, with room for the answer.
        unsafe {
            match LLVMGetTypeKind(ty) {
                LLVMVoidTypeKind => Form::Void,
                LLVMIntegerTypeKind => Form::Int(LLVMGetIntTypeWidth(ty)),
                LLVMHalfTypeKind => Form::Float(FloatKind::F16),
                LLVMFloatTypeKind => Form::Float(FloatKind::F32),
                LLVMDoubleTypeKind => Form::Float(FloatKind::F64),
                LLVMX86_FP80TypeKind => Form::Float(FloatKind::F80),
                LLVMFP128TypeKind => Form::Float(FloatKind::F128),
                LLVMPointerTypeKind if LLVMGetPointerAddressSpace(ty) == 0 => Form::Pointer,
                LLVMVectorTypeKind => Form::Vector(Self(LLVMGetElementType(ty)), LLVMGetVectorSize(ty)),
                LLVMArrayTypeKind => Form::Array(Self(LLVMGetElementType(ty)), LLVMGetArrayLength2(ty)),
                LLVMStructTypeKind if LLVMIsOpaqueStruct(ty) == 0 => {
                    let mut fields = vec![null_mut(); LLVMCountStructElementTypes(ty) as usize];
                    LLVMGetStructElementTypes(ty, fields.as_mut_ptr());
                    Form::Struct(wrap(fields))
                }
                LLVMFunctionTypeKind => {
                    let mut inputs = vec![null_mut(); LLVMCountParamTypes(ty) as usize];
                    LLVMGetParamTypes(ty, inputs.as_mut_ptr());
                    let (result, is_variadic) = (Self(LLVMGetReturnType(ty)), LLVMIsFunctionVarArg(ty) != 0);
                    Form::Function { inputs: wrap(inputs), result, is_variadic }
                }
                _ => Form::Other,
            }
        }
    }

    /// The bits in an integer or a float.
    pub(super) fn width(self) -> u32 {
        match self.form() {
            Form::Int(width) => width,
            Form::Float(kind) => kind.width(),
            _ => panic!("only the bits of numbers are read"),
        }
    }

    /// Whether it has a size that is known when compiling.
    pub(super) fn is_fixed(self) -> bool {
        match self.form() {
            Form::Array(element, _) => element.is_fixed(),
            Form::Struct(fields) => fields.into_iter().all(Self::is_fixed),
            // SAFETY: any type may be asked.
            _ => unsafe {
                LLVMTypeIsSized(self.0) != 0
                    && !matches!(LLVMGetTypeKind(self.0), LLVMScalableVectorTypeKind | LLVMTargetExtTypeKind)
            },
        }
    }
}

impl fmt::Display for LlvmType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // SAFETY: the text is read before it is freed.
        unsafe {
            let text = LLVMPrintTypeToString(self.0);
            let written = f.write_str(&CStr::from_ptr(text).to_string_lossy());
            LLVMDisposeMessage(text);
            written
        }
    }
}
