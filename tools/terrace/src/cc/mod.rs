//! `terrace cc`, which stands in for a C compiler.

mod arguments;
mod drivers;
mod response;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use terrace_llvm::{Cpu, Exports, Format};
use terrace_opt::Toolkit;
use terrace_opt::output::{say, write_whole};

use self::arguments::{Arguments, Goal, Input, Route};
use crate::native;
use crate::program::Compiler;

const HELP: &str = include_str!("help.txt");

/// Why a command did not finish.
enum Stop {
    /// The command line is wrong.
    Usage(String),
    Fault(String),
    /// The reason has been shown already.
    Reported,
}

/// The arguments for `cc`, if the process was started as `terrace cc` or through a link named `terrace-cc`.
pub(crate) fn arguments() -> Option<Vec<OsString>> {
    let mut words = env::args_os();
    let is_link = Path::new(&words.next()?).file_name().is_some_and(|name| name == "terrace-cc");
    (is_link || words.next()? == "cc").then(|| words.collect())
}

pub(crate) fn run(words: Vec<OsString>, toolkit: Toolkit) -> ExitCode {
    let arguments = response::expand(words).and_then(Arguments::parse).map_err(Stop::Usage);
    let (problem, status) = match arguments.and_then(|arguments| execute(&arguments, toolkit)) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Stop::Reported) => return ExitCode::FAILURE,
        Err(Stop::Fault(problem)) => (problem, 1),
        Err(Stop::Usage(problem)) => (problem, 2),
    };
    say(format_args!("terrace cc: error: {}\n", problem.trim_start_matches("error: ")));
    ExitCode::from(status)
}

fn execute(arguments: &Arguments, toolkit: Toolkit) -> Result<(), Stop> {
    if arguments.find("--help -help").is_some() {
        return write(Path::new("-"), HELP.as_bytes());
    } else if arguments.find("--version").is_some() {
        // Build systems take the first number that they see for the version of the language's front end.
        write(Path::new("-"), b"terrace cc, with ")?;
        drivers::run(false, ["--version".into()])?;
        return write(
            Path::new("-"),
            concat!("Terrace version ", env!("CARGO_PKG_VERSION"), "\n").as_bytes(),
        );
    } else if arguments.needs_no_code() {
        return drivers::hand_over(arguments);
    } else if arguments.inputs().next().is_none() {
        let has_work = arguments.find("-v -l* -Wl,* -Xlinker").is_some();
        return if has_work {
            drivers::hand_over(arguments)
        } else {
            Err(Stop::Usage("no input files".to_owned()))
        };
    } else if let Some(flag) = arguments.needs_clang() {
        if arguments.own.remarks {
            say(format_args!(
                "terrace cc: remark: clang generates the code, because of '{}'\n",
                flag.display()
            ));
        }
        return drivers::hand_over(arguments);
    }
    check_files(arguments)?;
    let compiler = Compiler::new(&arguments.own, toolkit).map_err(Stop::Fault)?;
    let sources: Vec<&Input> = arguments.inputs().filter(|input| input.route() != Route::Linker).collect();
    if arguments.goal != Goal::Linked {
        return all_of(sources.iter().map(|source| {
            compile(&compiler, arguments, source, arguments.goal, &product(arguments, source))
        }));
    }
    let folder = tempfile::tempdir()
        .map_err(|error| Stop::Fault(format!("cannot make a temporary folder: {error}")))?;
    // The linker's messages name these, so they are named after their sources.
    let object =
        |(index, source): (usize, &&Input)| folder.path().join(renamed(source, &format!("{index}.o")));
    let objects: Vec<PathBuf> = sources.iter().enumerate().map(object).collect();
    all_of(
        sources
            .iter()
            .zip(&objects)
            .map(|(source, object)| compile(&compiler, arguments, source, Goal::Object, object)),
    )?;
    drivers::link(arguments, objects)
}

/// Goes on after a fault in one source, so that those of the others are shown too.
fn all_of(outcomes: impl Iterator<Item = Result<(), Stop>>) -> Result<(), Stop> {
    let mut all = Ok(());
    for outcome in outcomes {
        match outcome {
            Err(Stop::Reported) => all = outcome,
            _ => outcome?,
        }
    }
    all
}

fn check_files(arguments: &Arguments) -> Result<(), Stop> {
    let sources = arguments.inputs().filter(|input| input.route() != Route::Linker).count();
    if arguments.goal != Goal::Linked && arguments.output.is_some() && sources > 1 {
        return Err(Stop::Usage(
            "'-o' names one file, but '-c' or '-S' makes one for each source".to_owned(),
        ));
    }
    for input in arguments.inputs() {
        let (name, is_linked) = (input.path.display(), input.route() == Route::Linker);
        if input.path == Path::new("-") {
            if is_linked {
                return Err(Stop::Usage("'-x' must say what language standard input is in".to_owned()));
            }
            continue;
        }
        fs::metadata(&input.path).map_err(|error| Stop::Fault(format!("cannot read '{name}': {error}")))?;
        let is_overwritten = input.path.is_file()
            && fs::canonicalize(product(arguments, input)).ok() == fs::canonicalize(&input.path).ok();
        if is_linked && arguments.goal != Goal::Linked {
            say(format_args!("terrace cc: warning: '{name}' is not used, since nothing is linked\n"));
        } else if is_overwritten
            && (arguments.output.is_some() || input.route() != Route::Clang && !is_linked)
        {
            return Err(Stop::Fault(format!("cannot write '{name}': it is an input")));
        }
    }
    Ok(())
}

/// The name of an input, in the current folder and with another extension.
fn renamed(input: &Input, extension: &str) -> PathBuf {
    Path::new(input.path.file_stem().unwrap_or_default()).with_added_extension(extension)
}

/// The file that the user gets from an input.
fn product(arguments: &Arguments, input: &Input) -> PathBuf {
    let extension = match (arguments.goal, arguments.find("-emit-llvm")) {
        (Goal::Assembly, Some(_)) => "ll",
        (Goal::Assembly, None) => "s",
        _ => "o",
    };
    arguments.output.clone().unwrap_or_else(|| renamed(input, extension))
}

fn compile(
    compiler: &Compiler<'_>,
    arguments: &Arguments,
    source: &Input,
    goal: Goal,
    output: &Path,
) -> Result<(), Stop> {
    let flags = arguments.for_front_end(source, &product(arguments, source));
    let Route::Terrace(language) = source.route() else {
        return drivers::compile(source, flags, goal, output);
    };
    let format = match (goal, arguments.find("-emit-llvm")) {
        (Goal::Assembly, Some(_)) => Format::LlvmIr,
        (Goal::Assembly, None) => Format::Assembly,
        _ => Format::Object,
    };
    let options = native::options(&arguments.own, Cpu::BASELINE, Exports::Public);
    let contents = compiler.with_imported(&source.path, language, &flags, |mut module, stages| {
        stages.for_code_generator(&mut module, arguments.own.native_level(), options.cpu)?;
        Ok(terrace_llvm::compile(&module, &options, format)?)
    });
    write(output, &contents.ok_or(Stop::Reported)?)
}

fn write(path: &Path, contents: &[u8]) -> Result<(), Stop> {
    write_whole(path, contents).map_err(Stop::Fault)
}
