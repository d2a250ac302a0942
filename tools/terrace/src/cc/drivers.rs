//! Running clang and flang for what Terrace does not do itself: preprocessing, assembling and linking.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use terrace_llvm::Language;

use super::Stop;
use super::arguments::{Arguments, Goal, Input, Route};

/// Keeps quiet about the flags that are meant for another step.
const QUIET: &str = "-Qunused-arguments";

pub(super) fn run(is_flang: bool, words: impl IntoIterator<Item = OsString>) -> Result<(), Stop> {
    let language = if is_flang { Language::Fortran } else { Language::C };
    let driver = language.front_end().expect("both languages have a front end");
    match Command::new(driver).args(words).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) if status.code().is_some() => Err(Stop::Reported),
        Ok(status) => Err(Stop::Fault(format!("{driver} ended with {status}"))),
        Err(error) => {
            Err(Stop::Fault(format!("cannot run {driver}: {error}; it is in the package of that name")))
        }
    }
}

fn goal_flag(goal: Goal) -> Option<OsString> {
    match goal {
        Goal::Assembly => Some("-S".into()),
        Goal::Object => Some("-c".into()),
        Goal::Linked => None,
    }
}

fn is_fortran(input: &Input) -> bool {
    input.route() == Route::Terrace(Language::Fortran)
}

/// Leaves the whole command to the driver.
pub(super) fn hand_over(arguments: &Arguments) -> Result<(), Stop> {
    let is_flang = arguments.inputs().any(is_fortran);
    let output = arguments.output.iter().flat_map(|output| ["-o".into(), output.into()]);
    run(
        is_flang,
        arguments
            .for_driver(is_flang, false, Input::words)
            .into_iter()
            .chain(goal_flag(arguments.goal))
            .chain(output),
    )
}

/// Compiles one input that is in none of Terrace's languages.
pub(super) fn compile(input: &Input, flags: Vec<OsString>, goal: Goal, output: &Path) -> Result<(), Stop> {
    let rest = [QUIET.into(), input.path.clone().into(), "-o".into(), output.into()];
    run(false, flags.into_iter().chain(goal_flag(goal)).chain(rest))
}

/// Links, with `objects` standing in turn for the inputs that are sources.
pub(super) fn link(arguments: &Arguments, objects: Vec<PathBuf>) -> Result<(), Stop> {
    let given = arguments.inputs().filter(|input| input.route() == Route::Linker).map(|input| &input.path);
    let [mut is_flang, mut has_threads] = [arguments.inputs().any(is_fortran), false];
    for bytes in given.chain(&objects).filter_map(|path| read_object(path)) {
        is_flang |= memchr::memmem::find(&bytes, b"\0_FortranA").is_some();
        has_threads |= memchr::memmem::find(&bytes, b"GOMP_parallel\0").is_some();
    }
    let mut objects = objects.into_iter();
    let mut words = arguments.for_driver(is_flang, true, |input| match input.route() {
        Route::Linker => input.words(),
        _ => objects.next().into_iter().map(OsString::from).collect(),
    });
    let has_openmp = arguments.find("-fopenmp* -lomp -lgomp -r -nostdlib -nodefaultlibs").is_some();
    words.extend((has_threads && !has_openmp).then(|| "-lgomp".into()));
    words.extend((!is_flang).then(|| QUIET.into()));

    // A linker that fails deletes its output, so a file that is there already is put aside.
    let output = arguments.output.as_deref().unwrap_or(Path::new("a.out"));
    let spare = output.with_added_extension(format!("{}.tmp", std::process::id()));
    let is_spared =
        output.symlink_metadata().is_ok_and(|file| file.is_file()) && fs::rename(output, &spare).is_ok();
    let outcome = run(is_flang, words.into_iter().chain(["-o".into(), output.into()]));
    if is_spared {
        let tidied = if outcome.is_ok() { fs::remove_file(&spare) } else { fs::rename(&spare, output) };
        tidied.map_err(|error| {
            Stop::Fault(format!("the old '{}' is left as '{}': {error}", output.display(), spare.display()))
        })?;
    }
    outcome
}

/// The bytes of an object or an archive, whose symbols tell which run-time libraries it needs.
fn read_object(path: &Path) -> Option<Vec<u8>> {
    let is_object =
        path.extension().is_some_and(|extension| extension == "o" || extension == "a") && path.is_file();
    is_object.then(|| fs::read(path).ok())?
}
