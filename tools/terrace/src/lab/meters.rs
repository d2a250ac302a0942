//! The three measures of `terrace lab search`.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use terrace_dialects::func::entry_point;
use terrace_ir::interpret::{Budget, Machine, StopKind};
use terrace_ir::pass::Passes;
use terrace_ir::{Diagnostic, Ir};
use terrace_lab::listing;
use terrace_lab::search::{Meter, Reading, Refusal, size};
use terrace_llvm::{Cpu, Exports, Linked};
use terrace_validate::Scope;

use crate::stages::{Faults, Stages};

/// A version is given up once it has cost so many times what the original does.
const PATIENCE: f64 = 8.0;
/// A time is the least of so many runs.
const RUNS: usize = 5;

fn refusal(fault: impl Into<Faults>) -> Refusal {
    Refusal::Fault(fault.into().0.first().map_or("", Diagnostic::message).to_owned())
}

fn failure(error: io::Error) -> Refusal {
    Refusal::Fault(format!("it cannot be run: {error}"))
}

/// The operations that a module holds.
pub(super) struct Size;

impl Meter for Size {
    fn measure(&self, _: usize, module: &Ir, _: Option<f64>) -> Result<Reading, Refusal> {
        Ok(Reading { cost: size(module) as f64, behaviour: Vec::new() })
    }

    fn confirm(&self, original: &Ir, module: &Ir) -> Result<(), String> {
        let verdict = terrace_validate::compare(original, module, Scope::WholeModule, Default::default());
        verdict.map(|_| ()).map_err(|fault| fault.message().to_owned())
    }
}

/// The operations that the interpreter runs, as `terrace run --interpret --count` gives them.
pub(super) struct Operations<'a> {
    pub passes: &'a Passes,
    pub entry: &'a str,
    /// The most that an original may run.
    pub max_steps: u64,
}

impl Meter for Operations<'_> {
    fn measure(&self, _: usize, module: &Ir, original: Option<f64>) -> Result<Reading, Refusal> {
        let mut module = module.clone();
        Stages::new(self.passes).for_interpreter(&mut module, 0).map_err(refusal)?;
        if terrace_llvm::is_imported(&module) {
            return self.in_child(&module, original);
        }
        let mut linked = module.clone();
        let utilities = terrace_levels::link_runner_utilities(&mut linked).map_err(refusal)?;
        entry_point(&linked, self.entry).map_err(refusal)?;
        let (mut budget, mut behaviour) = (Budget::default(), Vec::new());
        // The utilities' steps are not in the cost, so the original's limit stands too.
        budget.steps =
            Some(self.max_steps.saturating_add(original.map_or(0, |cost| (cost * PATIENCE) as u64)));
        let mut machine = Machine::new(&linked, &mut behaviour, budget);
        let outcome = machine.run(self.entry, &[]);
        let cost = machine.counts(|function| !utilities.contains(&function)).values().sum::<u64>() as f64;
        let ending = match outcome {
            Ok(results) => format!("{results:?}"),
            Err(stop) => match stop.kind() {
                StopKind::Exit(status) => format!("exit {status}"),
                StopKind::Unsupported => return self.in_child(&module, original),
                StopKind::Exhausted if original.is_some() => return Err(Refusal::TooCostly),
                _ => return Err(refusal(stop.to_diagnostic())),
            },
        };
        behaviour.extend(ending.bytes());
        Ok(Reading { cost, behaviour })
    }
}

impl Operations<'_> {
    /// A program that calls C writes to the real standard output, and may do anything else to its process.
    fn in_child(&self, module: &Ir, original: Option<f64>) -> Result<Reading, Refusal> {
        let folder = tempfile::tempdir().map_err(failure)?;
        let (program, counts) = (folder.path().join("program.mlir"), folder.path().join("counts.json"));
        fs::write(&program, listing(module)).map_err(failure)?;
        let steps = self.max_steps.saturating_add(original.map_or(0, |cost| (cost * PATIENCE) as u64));
        let mut command = Command::new(std::env::current_exe().map_err(failure)?);
        command.args(["run", "--interpret", "-", "--entry", self.entry, "--max-steps", &steps.to_string()]);
        command.arg("--count").arg(&counts).stdin(File::open(&program).map_err(failure)?);
        let run = Run::of(&mut command, None)?;
        let Ok(counts) = fs::read(counts) else {
            let errors = String::from_utf8_lossy(&run.errors);
            let error = errors.lines().find_map(|line| Some(line.split_once("error: ")?.1));
            return Err(Refusal::Fault(error.unwrap_or("it did not end well").to_owned()));
        };
        let counts: serde_json::Map<_, _> =
            serde_json::from_slice(&counts).map_err(|error| failure(error.into()))?;
        Ok(Reading {
            cost: counts.values().filter_map(|count| count.as_f64()).sum(),
            behaviour: run.behaviour,
        })
    }
}

/// The seconds that an executable takes.
pub(super) struct Time<'a> {
    pub passes: &'a Passes,
    pub entry: &'a str,
    /// The levels of Terrace's optimiser after the pipeline, and of LLVM's.
    pub levels: (u8, u8),
    /// The most that an original may take.
    pub timeout: Duration,
}

impl Meter for Time<'_> {
    fn measure(&self, _: usize, module: &Ir, original: Option<f64>) -> Result<Reading, Refusal> {
        let (mut module, mut options) = (module.clone(), terrace_llvm::Options::default());
        Stages::new(self.passes)
            .for_code_generator(&mut module, self.levels.0, Cpu::NATIVE)
            .map_err(refusal)?;
        (options.optimizer_level, options.codegen_level) = (self.levels.1, self.levels.0.max(self.levels.1));
        (options.cpu, options.exports) = (Cpu::NATIVE, Exports::Executable(self.entry.to_owned()));
        let contents = terrace_llvm::link(&module, &options, Linked::Executable).map_err(refusal)?;
        let folder = tempfile::tempdir().map_err(failure)?;
        let path = folder.path().join("program");
        fs::write(&path, contents).map_err(failure)?;
        fs::set_permissions(&path, fs::Permissions::from_mode(0o700)).map_err(failure)?;

        let limit =
            original.map_or(self.timeout, |seconds| Duration::from_secs_f64(seconds * PATIENCE + 0.5));
        let run = || match Run::of(Command::new(&path).arg0("program").stdin(Stdio::null()), Some(limit)) {
            Err(Refusal::TooCostly) if original.is_none() => {
                Err(Refusal::Fault(format!("it has not ended after {limit:?}; see --timeout")))
            }
            outcome => outcome.map(|run| Reading { cost: run.time.as_secs_f64(), behaviour: run.behaviour }),
        };
        let mut best = run()?;
        // One run is enough to tell that it is far behind.
        for _ in
            (1..RUNS).take(if original.is_some_and(|seconds| best.cost > 2.0 * seconds) { 0 } else { RUNS })
        {
            best.cost = best.cost.min(run()?.cost);
        }
        Ok(best)
    }

    fn noise(&self) -> f64 {
        0.03
    }
}

/// One run of a child process.
struct Run {
    time: Duration,
    /// Its output and its status.
    behaviour: Vec<u8>,
    errors: Vec<u8>,
}

impl Run {
    fn of(command: &mut Command, limit: Option<Duration>) -> Result<Self, Refusal> {
        let (status, time, [mut behaviour, errors]) = watch(command, limit).map_err(failure)?;
        match status.signal() {
            _ if limit.is_some_and(|limit| time > limit) => return Err(Refusal::TooCostly),
            // An interrupt of the search reaches its children too.
            Some(libc::SIGINT) => return Err(Refusal::TooCostly),
            Some(_) => return Err(Refusal::Fault(format!("it ended by {status}"))),
            None => behaviour.extend(status.to_string().bytes()),
        }
        Ok(Self { time, behaviour, errors })
    }
}

/// Runs a command, and kills it at the limit. Gives its two streams too.
fn watch(
    command: &mut Command,
    limit: Option<Duration>,
) -> io::Result<(std::process::ExitStatus, Duration, [Vec<u8>; 2])> {
    let files = [tempfile::tempfile()?, tempfile::tempfile()?];
    let start = Instant::now();
    let mut child = command.stdout(files[0].try_clone()?).stderr(files[1].try_clone()?).spawn()?;
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        } else if limit.is_some_and(|limit| start.elapsed() > limit) {
            child.kill()?;
        }
        // So the time is right to half of one percent.
        std::thread::sleep(start.elapsed() / 200);
    };
    let (time, mut streams) = (start.elapsed(), [Vec::new(), Vec::new()]);
    for (mut file, stream) in files.into_iter().zip(&mut streams) {
        file.rewind()?;
        file.read_to_end(stream)?;
    }
    Ok((status, time, streams))
}
