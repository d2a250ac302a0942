//! `terrace run` without `--interpret`, and `terrace build`.

use std::fmt::Display;
use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitCode};

use terrace_ir::{Diagnostic, Ir, Location, Result};
use terrace_llvm::{Cpu, Exports, Format, Jit, Linked, Options};
use terrace_opt::output::{Output, explained};

use crate::flags::{Build, Compile, Emit};
use crate::stdout;

pub(crate) fn options(flags: &Compile, default_cpu: Cpu, exports: Exports) -> Options {
    let mut options = Options::default();
    options.optimizer_level = flags.llvm_opt.unwrap_or(flags.native_level());
    options.codegen_level = flags.native_level().max(options.optimizer_level);
    options.fast_math = flags.fast_math;
    options.cpu = flags.target_cpu.unwrap_or(default_cpu);
    options.exports = exports;
    options.libraries.clone_from(&flags.shared_libs);
    options
}

/// Compiles a module of the low level in memory, and runs it.
#[allow(unsafe_code)]
pub(crate) fn run(module: &Ir, flags: &Compile) -> Result<ExitCode> {
    if terrace_llvm::is_imported(module) {
        return run_as_process(module, flags);
    }
    let jit = Jit::new(module, &options(flags, Cpu::NATIVE, Exports::Runner(flags.entry.clone())))?;
    stdout::end_on_closed_pipe();
    // SAFETY: to run the program natively is to trust it; `--interpret` is the way to check it.
    let status = unsafe { jit.run() }.expect("a runner has a `main`");
    // The program may have left code for the C library to call at exit.
    std::mem::forget(jit);
    if stdout::has_failed() {
        return Err(Diagnostic::error(Location::UNKNOWN, "cannot write the output; is the disk full?"));
    }
    Ok(ExitCode::from(status as u8))
}

/// C and Fortran need what only a process of their own has: constructors, thread-local storage, static
/// libraries.
fn run_as_process(module: &Ir, flags: &Compile) -> Result<ExitCode> {
    let options = options(flags, Cpu::NATIVE, Exports::Executable(flags.entry.clone()));
    let contents = terrace_llvm::link(module, &options, Linked::Executable)?;
    let start = || -> io::Result<Child> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("program");
        fs::write(&path, contents)?;
        fs::set_permissions(&path, fs::Permissions::from_mode(0o700))?;
        Command::new(path).arg0(&flags.file).spawn()
    };
    let failed = |why: &dyn Display| Diagnostic::error(Location::UNKNOWN, why);
    let status = start().and_then(|mut child| child.wait());
    let status = status.map_err(|error| failed(&format_args!("cannot run the program: {error}")))?;
    status
        .code()
        .map(|code| ExitCode::from(code as u8))
        .ok_or_else(|| failed(&format_args!("the program ended by {status}")))
}

pub(crate) fn exports(emit: Emit, flags: &Compile) -> Exports {
    if emit == Emit::Exe { Exports::Executable(flags.entry.clone()) } else { Exports::Public }
}

/// Writes the file asked for. The module is of the low level, unless a header is to be made of it.
pub(crate) fn build(module: &Ir, flags: &Build) -> Result {
    let options = options(&flags.compile, Cpu::BASELINE, exports(flags.emit, &flags.compile));
    let compile = |format| terrace_llvm::compile(module, &options, format);
    let contents = match flags.emit {
        Emit::Exe => terrace_llvm::link(module, &options, Linked::Executable)?,
        Emit::Shared => terrace_llvm::link(module, &options, Linked::SharedLibrary)?,
        Emit::Obj => compile(Format::Object)?,
        Emit::Asm => compile(Format::Assembly)?,
        Emit::Llvm => compile(Format::LlvmIr)?,
        Emit::Header => terrace_llvm::c_header(module).into_bytes(),
        Emit::C => unreachable!("C is written from a higher level"),
    };
    write_output(flags, &contents)
}

pub(crate) fn write_output(flags: &Build, contents: &[u8]) -> Result {
    explained(&flags.output, write(flags, contents)).map_err(|why| Diagnostic::error(Location::UNKNOWN, why))
}

/// Starts writing to `path`, unless that would replace `input`.
pub(crate) fn create_output(path: &Path, input: &Path) -> io::Result<Output> {
    if path != Path::new("-") && path.is_file() && fs::canonicalize(path).ok() == fs::canonicalize(input).ok()
    {
        return Err(io::Error::other("it is the input"));
    }
    Output::create(path)
}

fn write(flags: &Build, contents: &[u8]) -> io::Result<()> {
    let path = &flags.output;
    let is_file = path != Path::new("-");
    let mut output = create_output(path, &flags.compile.file)?;
    output.write_all(contents)?;
    output.keep()?;
    if matches!(flags.emit, Emit::Exe | Emit::Shared) && is_file && path.is_file() {
        // Whoever may read it may run it.
        let mode = fs::metadata(path)?.permissions().mode();
        fs::set_permissions(path, fs::Permissions::from_mode(mode | (mode & 0o444) >> 2))?;
    }
    Ok(())
}
