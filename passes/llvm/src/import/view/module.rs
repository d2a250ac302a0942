//! LLVM's module: reading it, asking about it, and cutting it down to what is kept.

use std::ffi::{CStr, CString};
use std::ptr::null_mut;
use std::sync::Once;

use inkwell::context::Context;
use inkwell::llvm_sys::comdat::{
    LLVMComdatSelectionKind, LLVMGetComdat, LLVMGetComdatSelectionKind, LLVMGetOrInsertComdat,
};
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::{LLVMDIFileGetDirectory, LLVMDIScopeGetFile};
use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::llvm_sys::target::{
    LLVMABISizeOfType, LLVMGetModuleDataLayout, LLVMOffsetOfElement, LLVMPreferredAlignmentOfGlobal,
};
use inkwell::llvm_sys::{LLVMAttributeFunctionIndex, LLVMValueKind};
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;

use super::{Form, Item, LlvmType, bytes};

/// Reads LLVM's text or bitcode, and does not verify it.
pub(crate) fn parse<'c>(context: &'c Context, contents: &[u8], name: &str) -> Result<Module<'c>, String> {
    static SET_UP: Once = Once::new();
    SET_UP.call_once(|| {
        // Otherwise the reader verifies a module that has debug information, and aborts if it is wrong.
        let words = [c"terrace".as_ptr(), c"-disable-auto-upgrade-debug-info".as_ptr()];
        // SAFETY: the words are as many as stated, and last for ever.
        unsafe { LLVMParseCommandLineOptions(2, words.as_ptr(), c"".as_ptr()) };
    });
    let buffer = MemoryBuffer::create_from_memory_range_copy(contents, &name.replace('\0', ""));
    context.create_module_from_ir(buffer).map_err(|error| error.to_string_lossy().into_owned())
}

/// A module.
pub(in crate::import) struct Unit<'c>(pub Module<'c>);

impl Unit<'_> {
    /// The globals, then the functions, then the aliases of either kind.
    pub fn symbols(&self) -> Vec<Item> {
        type Step<From> = unsafe extern "C" fn(From) -> LLVMValueRef;
        let lists: [(Step<_>, Step<LLVMValueRef>); 4] = [
            (LLVMGetFirstGlobal, LLVMGetNextGlobal),
            (LLVMGetFirstFunction, LLVMGetNextFunction),
            (LLVMGetFirstGlobalAlias, LLVMGetNextGlobalAlias),
            (LLVMGetFirstGlobalIFunc, LLVMGetNextGlobalIFunc),
        ];
        // SAFETY: each list is followed by the function that belongs to it.
        let walk = |(first, next): (Step<_>, Step<_>)| unsafe {
            std::iter::successors(Item::new(first(self.0.as_mut_ptr())), move |last| Item::new(next(last.0)))
        };
        lists.into_iter().flat_map(walk).collect()
    }

    /// The distance between elements of an array of this type, if that is fixed.
    pub fn size_of(&self, ty: LlvmType) -> Option<u64> {
        // SAFETY: the type has a size.
        let size = ty
            .is_fixed()
            .then(|| unsafe { LLVMABISizeOfType(LLVMGetModuleDataLayout(self.0.as_mut_ptr()), ty.0) });
        size.filter(|&size| i64::try_from(size).is_ok())
    }

    /// The type of a field or an element, and how far in it is.
    pub fn part_of(&self, ty: LlvmType, index: u32) -> Option<(LlvmType, u64)> {
        match ty.form() {
            Form::Array(element, _) => Some((element, self.size_of(element)?.checked_mul(index.into())?)),
            Form::Struct(fields) if ty.is_fixed() => {
                let field = *fields.get(index as usize)?;
                // SAFETY: the struct has a size, and this field.
                Some((field, unsafe {
                    LLVMOffsetOfElement(LLVMGetModuleDataLayout(self.0.as_mut_ptr()), ty.0, index)
                }))
            }
            _ => None,
        }
    }

    /// The alignment that a global variable has or will be given.
    pub fn alignment_of(&self, global: Item) -> u64 {
        match global.align() {
            0 if global.kind() == LLVMValueKind::LLVMGlobalVariableValueKind
                && global.content_type().is_fixed() =>
            {
                // SAFETY: it is a variable, and has a size.
                unsafe {
                    LLVMPreferredAlignmentOfGlobal(LLVMGetModuleDataLayout(self.0.as_mut_ptr()), global.0)
                }
                .into()
            }
            stated => stated.max(1),
        }
    }

    /// If a function or a variable is in a comdat, whether that has its name and lets any copy be chosen.
    pub fn has_plain_comdat(&self, object: Item) -> Option<bool> {
        let name = CString::new(object.name()).ok()?;
        // SAFETY: the object is checked to be one that may have a comdat, and the name outlives the call.
        unsafe {
            let comdat = (!LLVMIsAGlobalObject(object.0).is_null()).then(|| LLVMGetComdat(object.0));
            comdat.filter(|comdat| !comdat.is_null()).map(|comdat| {
                comdat == LLVMGetOrInsertComdat(self.0.as_mut_ptr(), name.as_ptr())
                    && matches!(
                        LLVMGetComdatSelectionKind(comdat),
                        LLVMComdatSelectionKind::LLVMAnyComdatSelectionKind
                    )
            })
        }
    }

    pub fn has_assembly(&self) -> bool {
        let mut length = 0;
        // SAFETY: only the length is used.
        unsafe { LLVMGetModuleInlineAsm(self.0.as_mut_ptr(), &mut length) };
        length > 0
    }

    /// The nodes of some named metadata.
    pub fn nodes(&self, name: &CStr) -> Vec<Item> {
        // SAFETY: there is room for as many as LLVM counts.
        unsafe {
            let mut nodes = vec![
                null_mut();
                LLVMGetNamedMetadataNumOperands(self.0.as_mut_ptr(), name.as_ptr()) as usize
            ];
            LLVMGetNamedMetadataOperands(self.0.as_mut_ptr(), name.as_ptr(), nodes.as_mut_ptr());
            nodes.into_iter().filter_map(Item::new).collect()
        }
    }

    /// The folder that it was compiled in, if it has debug information. It must have been verified.
    pub fn compiled_in(&self) -> Option<&'static [u8]> {
        let (unit, mut length) = (*self.nodes(c"llvm.dbg.cu").first()?, 0);
        // SAFETY: the verifier has seen that this is a compile unit with a file.
        unsafe {
            let file = LLVMDIScopeGetFile(LLVMValueAsMetadata(unit.0));
            Some(bytes(LLVMDIFileGetDirectory(file, &mut length), length as usize))
        }
    }

    /// Names a symbol, adding a number if the name is taken.
    pub fn rename(&self, symbol: Item, name: &[u8]) {
        // SAFETY: the name is copied.
        unsafe { LLVMSetValueName2(symbol.0, name.as_ptr().cast(), name.len()) }
    }

    pub fn remove_attribute(&self, function: Item, key: &str) {
        assert!(function.is_function(), "only functions have such attributes");
        // SAFETY: it is a function, and the key is as long as stated.
        unsafe {
            LLVMRemoveStringAttributeAtIndex(
                function.0,
                LLVMAttributeFunctionIndex,
                key.as_ptr().cast(),
                key.len() as u32,
            );
        }
    }

    /// The module's text without some functions and variables. Those that are `used` by the rest are declared.
    pub fn print_without(self, symbols: &[Item], used: impl Fn(Item) -> bool) -> String {
        let module = self.0.as_mut_ptr();
        // SAFETY: each symbol loses all its uses before it is deleted as what it is, and this consumes the module.
        unsafe {
            for &symbol in symbols {
                let (name, ty) = (symbol.name().to_vec(), symbol.content_type().0);
                let stand_in = match (used(symbol), symbol.is_function()) {
                    (false, _) => LLVMGetPoison(symbol.ty().0),
                    (true, true) => LLVMAddFunction(module, c"".as_ptr(), ty),
                    (true, false) => LLVMAddGlobal(module, ty, c"".as_ptr()),
                };
                LLVMReplaceAllUsesWith(symbol.0, stand_in);
                if used(symbol) {
                    self.rename(symbol, b"");
                    self.rename(Item(stand_in), &name);
                }
            }
            for &symbol in symbols {
                if symbol.is_function() { LLVMDeleteFunction(symbol.0) } else { LLVMDeleteGlobal(symbol.0) }
            }
        }
        self.0.print_to_string().to_string_lossy().into_owned()
    }
}
