//! The compilers that turn source into LLVM IR.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};

/// What a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// C.
    C,
    /// Fortran.
    Fortran,
    /// LLVM IR, as text or bitcode.
    LlvmIr,
}

impl Language {
    /// The language that a file's extension stands for.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?;
        let is_fortran = ["f", "for", "ftn", "fpp", "f77", "f90", "f95", "f03", "f08", "f18"];
        match extension {
            "c" | "i" => Some(Self::C),
            "ll" | "bc" => Some(Self::LlvmIr),
            _ => is_fortran.contains(&&*extension.to_lowercase()).then_some(Self::Fortran),
        }
    }

    /// The program that compiles it to LLVM IR.
    pub fn front_end(self) -> Option<&'static str> {
        match self {
            Self::C => Some("clang-22"),
            Self::Fortran => Some("flang-22"),
            Self::LlvmIr => None,
        }
    }

    /// The flags that stop LLVM's passes, while `-O` still decides what the front end tells them.
    fn without_passes(self) -> &'static [&'static str] {
        match self {
            Self::C => &[
                "-Xclang",
                "-disable-llvm-passes",
                "-Xclang",
                "-disable-O0-optnone",
                "-fno-discard-value-names",
            ],
            Self::Fortran => &["-mllvm", "-opt-bisect-limit=0", "-mllvm", "-opt-bisect-verbose=false"],
            Self::LlvmIr => &[],
        }
    }
}

/// The LLVM IR of a file, with line tables if a front end makes it.
pub(super) fn llvm_ir(path: &Path, language: Language, flags: &[OsString]) -> Result<Vec<u8>, String> {
    let Some(program) = language.front_end() else {
        return read(path).map_err(|error| format!("cannot read '{}': {error}", path.display()));
    };
    let mut command = Command::new(program);
    command.arg("-O2");
    if Language::of(path) != Some(language) {
        command.args(["-x", if language == Language::C { "c" } else { "f95" }]);
    }
    command.args(flags).args(language.without_passes());
    command.args(["-gline-tables-only", "-c", "-emit-llvm", "-o", "-"]);
    // A name that starts with a dash would be taken for a flag.
    let is_like_flag = path.as_os_str().len() > 1 && path.as_os_str().as_encoded_bytes().starts_with(b"-");
    command.arg(if is_like_flag { Path::new(".").join(path) } else { path.to_owned() });
    match command.stdin(Stdio::inherit()).stderr(Stdio::inherit()).output() {
        Ok(output) if output.status.success() => Ok(output.stdout),
        Ok(output) => Err(format!("{program} failed ({})", output.status)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err(format!("cannot find {program}, which reads this language; install the package of that name"))
        }
        Err(error) => Err(format!("cannot run {program}: {error}")),
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    if path != Path::new("-") {
        return std::fs::read(path);
    }
    let mut contents = Vec::new();
    io::stdin().read_to_end(&mut contents).map(|_| contents)
}

/// Whether the last flag that sets a level of debug information asks for some.
pub(super) fn asks_for_lines(flags: &[OsString]) -> bool {
    let level = |flag: &OsString| match flag.to_str()?.strip_prefix("-g")? {
        "0" | "gdb0" => Some(false),
        "" | "1" | "2" | "3" | "lldb" | "mlt" | "full" | "line-tables-only" | "line-directives-only" => {
            Some(true)
        }
        other => {
            (other.starts_with("gdb") || other == "dwarf" || other.starts_with("dwarf-")).then_some(true)
        }
    };
    flags.iter().rev().find_map(level).unwrap_or(false)
}
