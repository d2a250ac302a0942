//! Compiles Terrace's low level through LLVM: in process with [`Jit`], or ahead of time with
//! [`compile`] and [`link`]. The module must have been verified and lowered to quad. [`import`] goes the
//! other way, from LLVM IR, C or Fortran.
//!
//! This crate is internal to Terrace: its API may change in any release.
//!
//! ```
//! use terrace_ir::{Context, text};
//! use terrace_llvm::{Jit, Options};
//!
//! let source = "func.func @twice(%x: i32) -> i32 {
//!     %sum = arith.addi %x, %x : i32
//!     return %sum : i32
//! }";
//! let context = Context::new(terrace_dialects::registry());
//! let module = text::parse(context, source, Default::default())?.ir;
//! assert!(terrace_ir::verify(&module, false).is_ok());
//!
//! let jit = Jit::new(&module, &Options::default())?;
//! // SAFETY: this is the signature of `@twice`, which is called while `jit` lives.
//! let twice: extern "C" fn(i32) -> i32 = unsafe { jit.function("twice") }.unwrap();
//! assert_eq!(twice(21), 42);
//! # Ok::<(), terrace_ir::Diagnostic>(())
//! ```

mod annotations;
mod emit;
mod header;
mod import;
mod jit;
mod link;
mod listings;
mod options;
mod target;
mod translate;
mod vectors;

pub use annotations::is_imported;
pub use header::c_header;
pub use import::{Imported, Language, import};
use inkwell::context::Context;
use inkwell::targets::FileType;
pub use jit::Jit;
pub use link::{Linked, link};
pub use listings::{Listing, listings};
pub use options::{Cpu, Exports, Options, UnknownCpu};
use terrace_ir::{Diagnostic, Ir, Location, Result};
pub use vectors::Vectors;

/// What [`compile`] makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A position-independent object file.
    Object,
    /// Assembly.
    Assembly,
    /// Optimised LLVM IR, as text.
    LlvmIr,
}

/// The contents of a file, and what it needs from others.
struct Compiled {
    bytes: Vec<u8>,
    imports: Vec<Import>,
    /// Whether it needs an OpenMP run-time library.
    has_threads: bool,
    location: Location,
}

/// A symbol that the module uses and does not define.
struct Import {
    name: &'static str,
    /// Where the module declares it.
    location: Location,
}

impl Import {
    fn unresolved(&self) -> Diagnostic {
        let name = self.name;
        let message = format!("'@{name}' is not defined by the module, the C library or a shared library");
        Diagnostic::error(self.location, message)
    }
}

/// Translates a module to LLVM IR, optimises it and gives the contents of a file.
pub fn compile(module: &Ir, options: &Options, format: Format) -> Result<Vec<u8>> {
    generate(module, options, format, false).map(|compiled| compiled.bytes)
}

/// `is_shared` says that the code is for a shared library, whatever the module was imported for.
fn generate(module: &Ir, options: &Options, format: Format, is_shared: bool) -> Result<Compiled> {
    let location = module.location(module.root());
    let failed = |error: String| failure(module, &error);
    let context = Context::create();
    let translate::Translation { module: code, mut imports, data_bytes } =
        translate::translate(&context, module, options, is_shared)?;
    let machine = target::machine(options, data_bytes).map_err(failed)?;
    if format != Format::LlvmIr {
        target::discard_names(&context);
    }
    target::optimize(&code, &machine, options, module).map_err(failed)?;

    // What the optimiser has found no use for need not exist.
    imports
        .retain(|import| code.get_function(import.name).is_some() || code.get_global(import.name).is_some());
    let write = |kind| match machine.write_to_memory_buffer(&code, kind) {
        Ok(buffer) => Ok(buffer.as_slice().to_vec()),
        Err(error) => Err(failed(error.to_string())),
    };
    let bytes = match format {
        Format::Object => write(FileType::Object)?,
        Format::Assembly => write(FileType::Assembly)?,
        Format::LlvmIr => code.print_to_string().to_bytes().to_vec(),
    };
    Ok(Compiled {
        bytes,
        imports,
        has_threads: code.get_function(translate::START_THREADS).is_some(),
        location,
    })
}

fn failure(module: &Ir, error: &str) -> Diagnostic {
    Diagnostic::error(module.location(module.root()), format_args!("LLVM failed: {}", error.trim_end()))
}
