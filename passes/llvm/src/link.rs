//! Linking with the system's C compiler.

use std::path::{self, Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs, io};

use terrace_ir::{Diagnostic, Ir, Result};

use crate::{Compiled, Format, Language, Options, annotations, generate};

/// What [`link`] makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Linked {
    /// An executable. The options must export a `main`.
    Executable,
    /// A shared library, which may leave symbols for its host to define.
    SharedLibrary,
}

/// Compiles a module, links it with `$CC` or else `cc`, and gives the contents of the file. Fortran is
/// linked by its own compiler, which knows its run-time library.
pub fn link(module: &Ir, options: &Options, kind: Linked) -> Result<Vec<u8>> {
    let object = generate(module, options, Format::Object, kind == Linked::SharedLibrary)?;
    let chosen = env::var("CC").ok().filter(|name| !name.trim().is_empty());
    let fortran = Language::Fortran.front_end().filter(|_| is_fortran(module)).map(str::to_owned);
    let compiler = fortran.or(chosen).unwrap_or_else(|| "cc".to_owned());
    let failed =
        |why: &str| Diagnostic::error(object.location, format_args!("cannot link with '{compiler}': {why}"));
    match run_linker(&compiler, &object, options, kind).map_err(|error| failed(&error.to_string()))? {
        Ok(bytes) => Ok(bytes),
        Err(Output { stderr, status, .. }) => {
            let complaints = String::from_utf8_lossy(&stderr);
            Err(match object.imports.iter().find(|import| is_undefined(import.name, &complaints)) {
                Some(import) => import.unresolved(),
                None => failed(format!("{status}\n{complaints}").trim_end()),
            })
        }
    }
}

/// Whether the module was imported from Fortran, or calls its run-time library.
pub(crate) fn is_fortran(module: &Ir) -> bool {
    let Some(source) = module.attribute(module.root(), annotations::SOURCE) else { return false };
    let mut names = module.children(module.root()).filter_map(|op| module.symbol_name(op));
    source.as_str().and_then(|name| Language::of(Path::new(name))) == Some(Language::Fortran)
        || names.any(|name| name.starts_with("_FortranA"))
}

/// The linked file, or what the linker said if it refused.
fn run_linker(
    compiler: &str,
    object: &Compiled,
    options: &Options,
    kind: Linked,
) -> io::Result<std::result::Result<Vec<u8>, Output>> {
    let folder = tempfile::tempdir()?;
    let (input, output) = (folder.path().join("module.o"), folder.path().join("linked"));
    fs::write(&input, &object.bytes)?;
    // As in make, the variable may hold flags too.
    let mut words = compiler.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words).env("LC_ALL", "C").arg(input).arg("-o").arg(&output);
    if kind == Linked::SharedLibrary {
        command.arg("-shared");
    }
    for library in options.libraries.iter().map(|library| library_path(library)) {
        match library.parent().filter(|_| library.is_absolute()) {
            Some(folder) => command.arg(&library).args(["-Xlinker", "-rpath", "-Xlinker"]).arg(folder),
            None => command.arg(format!("-l:{}", library.display())),
        };
    }
    let outcome = command.args(object.has_threads.then_some("-lgomp")).arg("-lm").output()?;
    Ok(if outcome.status.success() { Ok(fs::read(output)?) } else { Err(outcome) })
}

/// The full path of a library, unless it is a bare name for the system to search for.
pub(crate) fn library_path(library: &Path) -> PathBuf {
    let is_path = library.exists() || library.components().count() > 1;
    path::absolute(library).ok().filter(|_| is_path).unwrap_or_else(|| library.to_owned())
}

/// Whether GNU ld, gold or lld has said that it cannot find the symbol.
fn is_undefined(name: &str, complaints: &str) -> bool {
    complaints.lines().filter_map(|line| line.split_once("undefined ")).any(|(_, rest)| {
        let symbol = rest.strip_prefix("reference to ").or(rest.strip_prefix("symbol: "));
        symbol.is_some_and(|symbol| symbol.trim_matches(['`', '\'']) == name)
    })
}
