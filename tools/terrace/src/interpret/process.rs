//! This process as an interpreted program's host: its standard output, C library and memory.

#![allow(unsafe_code)]

use std::collections::HashMap;
use std::ffi::{c_int, c_void};
use std::io;
use std::path::PathBuf;
use std::ptr::{null_mut, with_exposed_provenance, with_exposed_provenance_mut};

use libffi::middle::{Arg, Cif, CodePtr, Ret};
use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};
use terrace_ir::interpret::{Datum, ExternalCall, Host, Memory, Pointer, Result, Stop, StopKind};
use terrace_ir::{Diagnostic, Ir, Location, Symbols};

use super::arguments::{Arguments, c_type, result_from};
use super::imported;

/// C's mathematics, where it is a library of its own that this program may not have linked.
const MATH_LIBRARY: &str = "libm.so.6";

unsafe extern "C" {
    safe fn putchar(byte: c_int) -> c_int;
    fn fflush(stream: *mut c_void) -> c_int;
    fn free(address: *mut c_void);
}

pub(super) struct Process<'a> {
    symbols: Symbols<'a>,
    /// In the order of search.
    libraries: Vec<Library>,
    functions: HashMap<&'static str, Function>,
}

#[derive(Clone, Copy)]
struct Function {
    code: CodePtr,
    /// Whether it takes each memref as a pointer to the descriptor.
    has_c_interface: bool,
}

impl<'a> Process<'a> {
    pub(super) fn new(module: &'a Ir, shared_libraries: &[PathBuf]) -> terrace_ir::Result<Self> {
        let mut libraries = Vec::new();
        for path in shared_libraries {
            // SAFETY: loading runs the library's initialisers, which the user asked for by naming it.
            libraries.push(unsafe { Library::open(Some(path), RTLD_NOW | RTLD_GLOBAL) }.map_err(
                |error| {
                    let reason = std::error::Error::source(&error).unwrap_or(&error);
                    Diagnostic::error(
                        Location::UNKNOWN,
                        format_args!("cannot load '{}': {reason}", path.display()),
                    )
                },
            )?);
        }
        libraries.push(Library::this());
        // SAFETY: it is part of the C library, which is loaded already.
        libraries.extend(unsafe { Library::new(MATH_LIBRARY) });
        Ok(Self { symbols: Symbols::new(module), libraries, functions: HashMap::new() })
    }

    /// Writes out what C's streams have buffered.
    pub(super) fn flush(&self) -> Result {
        // SAFETY: null asks for every stream.
        check_written(unsafe { fflush(null_mut()) })
    }

    fn find(&self, name: &str) -> Result<*mut c_void> {
        if let Some(why) =
            self.symbols.get_str(name).and_then(|op| imported::objection(self.symbols.ir(), op))
        {
            return Err(Stop::new(
                StopKind::Unsupported,
                format_args!("'@{name}' {why}, so only native code can use it"),
            ));
        }
        // SAFETY: the symbol is taken only as an address.
        let found =
            self.libraries.iter().find_map(|library| unsafe { library.get::<*mut c_void>(name) }.ok());
        found.map(|symbol| symbol.into_raw()).filter(|address| !address.is_null()).ok_or_else(|| {
            let message = format_args!("'{name}' is defined neither by the program nor by a loaded library");
            Stop::new(StopKind::Unsupported, message)
        })
    }

    fn function(&mut self, name: &'static str) -> Result<Function> {
        if let Some(&function) = self.functions.get(name) {
            return Ok(function);
        }
        let declaration = self.symbols.get_str(name);
        let has_c_interface =
            declaration.is_some_and(|op| self.symbols.ir().attribute(op, "llvm.emit_c_interface").is_some());
        let code = if has_c_interface { self.find(&format!("_mlir_ciface_{name}")) } else { self.find(name) };
        let function = Function { code: CodePtr(code?), has_c_interface };
        self.functions.insert(name, function);
        Ok(function)
    }
}

impl Host for Process<'_> {
    /// Goes through C's `stdout`, to stay in order with what C prints.
    fn write(&mut self, bytes: &[u8]) -> Result {
        bytes.iter().try_for_each(|&byte| check_written(putchar(byte.into())))
    }

    fn call(&mut self, call: ExternalCall<'_>, memory: &mut Memory) -> Result<Vec<Datum>> {
        let function = self.function(call.name)?;
        let result_type = match *call.result_types {
            [] => libffi::middle::Type::void(),
            [ty] => c_type(ty)?,
            _ => return Err(Stop::unsupported("a call to native code that has several results")),
        };
        let arguments = Arguments::new(call, function.has_c_interface, memory)?;
        let types = arguments.types.iter().cloned();
        let interface = match arguments.fixed {
            Some(fixed) => Cif::try_new_variadic(types, fixed, result_type),
            None => Cif::try_new(types, result_type),
        };
        let interface = interface.map_err(|_| {
            Stop::undefined(format_args!(
                "a variadic argument of '@{}' is not promoted as C would",
                call.name
            ))
        })?;
        let values: Vec<Arg<'_>> = arguments.words.iter().map(Arg::new).collect();
        let mut returned = 0_u64;
        // SAFETY: each word holds a value of the type given for it, and the result is at most a word.
        // That the function has this signature is the program's promise, as when it is compiled.
        unsafe { interface.call_return_into(function.code, &values, Ret::new(&mut returned)) };
        arguments.release(memory)?;
        Ok(call.result_types.iter().map(|&ty| result_from(returned, ty, memory)).collect())
    }

    fn global(&mut self, name: &str, memory: &mut Memory) -> Result<Pointer> {
        Ok(memory.foreign_pointer(self.find(name)?.expose_provenance() as u64))
    }

    fn is_native(&self) -> bool {
        true
    }

    fn read_foreign(&mut self, address: u64, bytes: &mut [u8]) -> Result {
        // SAFETY: native code gave the program this address; how far it reaches is between the two.
        unsafe { with_exposed_provenance::<u8>(address as usize).copy_to(bytes.as_mut_ptr(), bytes.len()) };
        Ok(())
    }

    fn write_foreign(&mut self, address: u64, bytes: &[u8]) -> Result {
        // SAFETY: as for reading.
        unsafe { with_exposed_provenance_mut::<u8>(address as usize).copy_from(bytes.as_ptr(), bytes.len()) };
        Ok(())
    }

    fn free_foreign(&mut self, address: u64) -> Result {
        // SAFETY: native code gave the program this address, and the program says it is from `malloc`.
        unsafe { free(with_exposed_provenance_mut(address as usize)) };
        Ok(())
    }
}

fn check_written(status: c_int) -> Result {
    if status >= 0 {
        return Ok(());
    }
    Err(Stop::new(
        StopKind::Unsupported,
        format_args!("cannot write the output: {}", io::Error::last_os_error()),
    ))
}
