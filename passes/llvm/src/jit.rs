//! Loading compiled code into this process, with LLVM's ORC linker, which inkwell does not wrap.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_int};
use std::path::Path;
use std::ptr::null_mut;

use inkwell::llvm_sys::core::LLVMCreateMemoryBufferWithMemoryRangeCopy;
use inkwell::llvm_sys::error::{LLVMDisposeErrorMessage, LLVMErrorRef, LLVMGetErrorMessage};
use inkwell::llvm_sys::orc2::lljit::{
    LLVMOrcCreateLLJIT, LLVMOrcDisposeLLJIT, LLVMOrcLLJITAddObjectFile, LLVMOrcLLJITGetGlobalPrefix,
    LLVMOrcLLJITGetMainJITDylib, LLVMOrcLLJITLookup, LLVMOrcLLJITRef,
};
use inkwell::llvm_sys::orc2::{
    LLVMOrcCreateDynamicLibrarySearchGeneratorForPath, LLVMOrcCreateDynamicLibrarySearchGeneratorForProcess,
    LLVMOrcJITDylibAddGenerator,
};
use rustc_hash::FxHashMap;
use terrace_ir::{Diagnostic, Ir};

use crate::{Exports, Format, Options, generate, translate};

const OPENMP_LIBRARIES: [&str; 2] = ["libgomp.so.1", "libomp.so.5"];

/// A module compiled and loaded into this process. Its code and data last until it is dropped.
///
/// A failed `cf.assert` or `quad.check` prints its message and ends the process with status 1.
pub struct Jit {
    exports: FxHashMap<&'static str, usize>,
    _linker: Linker,
}

impl Jit {
    /// Compiles and loads a module.
    pub fn new(module: &Ir, options: &Options) -> terrace_ir::Result<Self> {
        let object = generate(module, options, Format::Object, true)?;
        let failed =
            |error: String| Diagnostic::error(object.location, format_args!("cannot load the code: {error}"));
        let linker = Linker::new().map_err(failed)?;
        for library in &options.libraries {
            linker.search(Some(library)).map_err(failed)?;
        }
        linker.search(None).map_err(failed)?;
        if object.has_threads && linker.lookup(translate::START_THREADS).is_err() {
            let found = OPENMP_LIBRARIES.iter().any(|name| linker.search(Some(Path::new(name))).is_ok());
            found
                .then_some(())
                .ok_or_else(|| failed(format!("threads need {}", OPENMP_LIBRARIES.join(" or "))))?;
        }
        // Imports are tried before the object is added, whose own symbols could otherwise answer.
        if let Some(import) = object.imports.iter().find(|import| linker.lookup(import.name).is_err()) {
            return Err(import.unresolved());
        }
        let names = match options.exports {
            Exports::Public => translate::public_definitions(module).map(|(name, _)| name).collect(),
            Exports::Runner(_) | Exports::Executable(_) => vec!["main"],
        };
        linker.add(&object.bytes).map_err(failed)?;
        let exports = names.into_iter().map(|name| Ok((name, linker.lookup(name).map_err(failed)?)));
        Ok(Self { exports: exports.collect::<terrace_ir::Result<_>>()?, _linker: linker })
    }

    /// The exported function of this name.
    ///
    /// # Safety
    /// `F` must be an `extern "C" fn` with the function's signature, and must not be called once this is
    /// dropped. The function itself must have no undefined behaviour on the arguments it is given.
    pub unsafe fn function<F: Copy>(&self, name: &str) -> Option<F> {
        const { assert!(size_of::<F>() == size_of::<usize>(), "`F` must be a function pointer") };
        // SAFETY: the caller promises that `F` is a pointer to this function, and it is as large as one.
        self.exports.get(name).map(|address| unsafe { std::mem::transmute_copy(address) })
    }

    /// Runs a program compiled with [`Exports::Runner`] or [`Exports::Executable`] and gives its status.
    ///
    /// # Safety
    /// The program must have no undefined behaviour, and an exported `main` must be `() -> i32`.
    pub unsafe fn run(&self) -> Option<i32> {
        // SAFETY: the caller promises the signature, and `self` outlives the call.
        unsafe { self.function::<extern "C" fn() -> c_int>("main") }.map(|main| main())
    }
}

/// An ORC linker, which is valid until this is dropped.
struct Linker(LLVMOrcLLJITRef);

/// Takes ownership of what an ORC function returned.
///
/// # Safety
/// `error` must be null, or an error that nothing else consumes.
unsafe fn check(error: LLVMErrorRef) -> Result<(), String> {
    if error.is_null() {
        return Ok(());
    }
    // SAFETY: the error is consumed once, and its message is read before it is freed.
    unsafe {
        let message = LLVMGetErrorMessage(error);
        let text = CStr::from_ptr(message).to_string_lossy().into_owned();
        LLVMDisposeErrorMessage(message);
        Err(text)
    }
}

impl Linker {
    fn new() -> Result<Self, String> {
        let mut linker = null_mut();
        // SAFETY: a null builder asks for the defaults.
        unsafe { check(LLVMOrcCreateLLJIT(&mut linker, null_mut())) }.map(|()| Self(linker))
    }

    /// Lets symbols be found in a shared library, or in this process.
    fn search(&self, library: Option<&Path>) -> Result<(), String> {
        let path = library.map(|path| crate::link::library_path(path).into_os_string().into_encoded_bytes());
        let path = path.map(CString::new).transpose().map_err(|error| error.to_string())?;
        let mut generator = null_mut();
        // SAFETY: the path outlives the call that reads it, and the linker takes over the generator.
        unsafe {
            let prefix = LLVMOrcLLJITGetGlobalPrefix(self.0);
            check(match &path {
                Some(path) => LLVMOrcCreateDynamicLibrarySearchGeneratorForPath(
                    &mut generator,
                    path.as_ptr(),
                    prefix,
                    None,
                    null_mut(),
                ),
                None => LLVMOrcCreateDynamicLibrarySearchGeneratorForProcess(
                    &mut generator,
                    prefix,
                    None,
                    null_mut(),
                ),
            })?;
            // LLVM unloads libraries as the process ends, while OpenMP's threads may still be running in one.
            std::mem::forget(library.map(|path| libloading::Library::new(crate::link::library_path(path))));
            LLVMOrcJITDylibAddGenerator(LLVMOrcLLJITGetMainJITDylib(self.0), generator);
        }
        Ok(())
    }

    fn add(&self, object: &[u8]) -> Result<(), String> {
        // SAFETY: the bytes are copied, and the linker takes over the copy.
        unsafe {
            let buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(
                object.as_ptr().cast(),
                object.len(),
                c"program".as_ptr(),
            );
            check(LLVMOrcLLJITAddObjectFile(self.0, LLVMOrcLLJITGetMainJITDylib(self.0), buffer))
        }
    }

    fn lookup(&self, name: &str) -> Result<usize, String> {
        let (name, mut address) = (CString::new(name).map_err(|error| error.to_string())?, 0);
        // SAFETY: the name outlives the call.
        unsafe { check(LLVMOrcLLJITLookup(self.0, &mut address, name.as_ptr())) }.map(|()| address as usize)
    }
}

impl Drop for Linker {
    fn drop(&mut self) {
        // SAFETY: nothing uses the linker after this. There is no one to tell if it fails.
        let _ = unsafe { check(LLVMOrcDisposeLLJIT(self.0)) };
    }
}
