//! `terrace reduce`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use clap::{ArgGroup, Args};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use terrace_ir::pass::Pipeline;
use terrace_ir::text::ParseOptions;
use terrace_ir::{Context, Diagnostic};
use terrace_opt::output::{say, write_whole};
use terrace_opt::source::Source;
use terrace_opt::{PluginFlags, Toolkit};
use terrace_reduce::{Case, Error, Event, Reducer, Test};

/// The status of a program that Ctrl-C has stopped.
const INTERRUPTED: u8 = 130;

#[derive(Args)]
#[command(group = ArgGroup::new("fault").required(true))]
pub(crate) struct Flags {
    /// The file to shrink, which may be a reproducer; `-` is standard input
    file: PathBuf,
    /// Keep what makes this program exit with status 0; it is given the path of a file
    #[arg(long, value_name = "SCRIPT", group = "fault")]
    test: Option<PathBuf>,
    /// An argument for the script, to go before that path
    #[arg(long, value_name = "ARG", requires = "test", allow_hyphen_values = true)]
    test_arg: Vec<String>,
    /// Keep what makes the pipeline panic, fail, abort or hang as it does at first
    #[arg(long, group = "fault")]
    crashes: bool,
    /// Keep what makes a pass change the result of a function, as `--validate-each` judges it
    #[arg(long, group = "fault")]
    changes_result: bool,
    /// Chooses the arguments that functions are run on, as in terrace-opt
    #[arg(long, value_name = "N", requires = "changes_result")]
    validate_seed: Option<u64>,
    /// On how many inputs each function is run, as in terrace-opt
    #[arg(long, value_name = "N", requires = "changes_result", value_parser = clap::value_parser!(u32).range(1..))]
    validate_trials: Option<u32>,
    /// The passes to run [default: those saved in the file]
    #[arg(long, short, value_name = "PIPELINE")]
    pass_pipeline: Option<String>,
    /// Shrink only the file
    #[arg(long)]
    keep_pipeline: bool,
    /// Where to keep the best result so far; `-` is standard output [default: FILE with `.reduced.mlir`]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// How long one test may take [default: ten times as long as the first, from 1 to 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    plugins: PluginFlags,
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a number above 0")
}

pub(crate) fn run(flags: &Flags, mut toolkit: Toolkit) -> Result<ExitCode, String> {
    flags.plugins.load(&mut toolkit).map_err(|problem| format!("error: {problem}"))?;
    let (source, context) = (Source::read(&flags.file)?, Context::new(toolkit.dialects));
    let refuse = |errors: &[Diagnostic]| {
        errors.iter().for_each(|error| source.report(context, error));
        Ok(ExitCode::FAILURE)
    };
    let mut options = ParseOptions::default();
    // Tests run in forks, which would wait for ever on a pool of threads started here.
    (options.file_name, options.allow_unregistered, options.parallel) = (source.name(), true, false);
    let parsed = (toolkit.reader)(context, source.text(), options).map_err(|error| vec![error]);
    let mut file = match parsed.and_then(|file| terrace_ir::verify(&file.ir, false).map(|()| file)) {
        Ok(file) => file,
        Err(errors) => return refuse(&errors),
    };
    let (saved, mut pipeline) = (file.metadata.take_reproducer(), Pipeline::default());
    let text = flags.pass_pipeline.clone().or(saved).unwrap_or_default();
    pipeline.append_text(&toolkit.passes, &text).map_err(|error| format!("error: {error}"))?;
    if flags.test.is_none() && pipeline.is_empty() {
        return Err(
            "error: there are no passes to run: give --pass-pipeline, or a reproducer as the file".into()
        );
    }
    match Case::new(&file.ir, file.metadata, &pipeline) {
        Ok(case) => reduce(flags, Reducer::new(&toolkit.passes, flags.chosen_test()), case)
            .map_err(|error| format!("error: {error}")),
        Err(error) => refuse(&[error]),
    }
}

impl Flags {
    fn chosen_test(&self) -> Test {
        match &self.test {
            // A bare name means a file here, if there is one, and otherwise a program on the path.
            Some(script) if script.is_file() => {
                Test::Script(Path::new(".").join(script), self.test_arg.clone())
            }
            Some(program) => Test::Script(program.clone(), self.test_arg.clone()),
            None if self.crashes => Test::Crashes,
            None => {
                let mut options = terrace_validate::Options::default();
                options.seed = self.validate_seed.unwrap_or(options.seed);
                options.trials = self.validate_trials.unwrap_or(options.trials);
                Test::ChangesResult(options)
            }
        }
    }

    fn output_path(&self) -> PathBuf {
        let beside_input = || self.file.with_extension("reduced.mlir");
        self.output
            .clone()
            .unwrap_or_else(|| if self.file == Path::new("-") { "-".into() } else { beside_input() })
    }
}

fn reduce(flags: &Flags, reducer: Reducer<'_>, case: Case) -> Result<ExitCode, Error> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    let mut reducer = reducer;
    (reducer.timeout, reducer.shrink_pipeline, reducer.stop) =
        (flags.timeout, !flags.keep_pipeline, Some(&*stop));
    let mut progress = Progress::new(flags, &case);
    let outcome = reducer.reduce(case, |event| progress.observe(event));
    progress.finish()?;
    match outcome {
        Ok(_) => Ok(ExitCode::SUCCESS),
        Err(Error::Interrupted) => {
            say("interrupted\n");
            Ok(ExitCode::from(INTERRUPTED))
        }
        Err(error) => Err(error),
    }
}

/// Keeps the best case in the output file, and the user informed.
struct Progress {
    path: PathBuf,
    /// Whether the output can be written more than once, as a pipe cannot.
    can_replace: bool,
    quiet: bool,
    on_terminal: bool,
    best: Option<Case>,
    first_lines: usize,
    tests: usize,
    start: Instant,
    last_shown: Instant,
    last_edit: String,
}

impl Progress {
    fn new(flags: &Flags, case: &Case) -> Self {
        let path = flags.output_path();
        Self {
            can_replace: path != Path::new("-") && (path.is_file() || !path.exists()),
            path,
            quiet: flags.quiet,
            on_terminal: io::stderr().is_terminal(),
            best: None,
            first_lines: case.lines(),
            tests: 1,
            start: Instant::now(),
            last_shown: Instant::now(),
            last_edit: String::new(),
        }
    }

    fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        let case = match event {
            Event::Started(case, symptom) => {
                self.show(format_args!("keeping this fault: {symptom}\n"));
                if self.can_replace {
                    self.show(format_args!("the best result is kept in '{}'\n", self.path.display()));
                }
                case
            }
            Event::Improved(case, how) => {
                self.last_edit = format!(", last by {how}");
                case
            }
            Event::Tested => {
                self.tests += 1;
                self.show_status();
                return Ok(());
            }
        };
        self.best = Some(case.clone());
        if self.can_replace { self.save(case) } else { Ok(()) }
    }

    fn show_status(&mut self) {
        let (interval, end) = if self.on_terminal { (0.1, "") } else { (5.0, "\n") };
        if let Some(best) = self.best.as_ref().filter(|_| self.last_shown.elapsed().as_secs_f64() >= interval)
        {
            self.show(format_args!("{}{}{end}", self.status(best), self.last_edit));
            self.last_shown = Instant::now();
        }
    }

    fn status(&self, best: &Case) -> String {
        let seconds = self.start.elapsed().as_secs_f64();
        format!("{} lines to {} in {} tests and {seconds:.1} s", self.first_lines, best.lines(), self.tests)
    }

    /// On a terminal, the text replaces a line that was left unfinished.
    fn show(&self, text: std::fmt::Arguments<'_>) {
        if !self.quiet {
            say(format_args!("{}{text}", if self.on_terminal { "\r\x1b[K" } else { "" }));
        }
    }

    fn finish(&self) -> io::Result<()> {
        let Some(best) = &self.best else { return Ok(()) };
        self.show(format_args!("{}\n", self.status(best)));
        if let Some(pipeline) = best.pipeline() {
            self.show(format_args!("pipeline: {pipeline}\n"));
        }
        if self.can_replace { Ok(()) } else { self.save(best) }
    }

    fn save(&self, case: &Case) -> io::Result<()> {
        write_whole(&self.path, case.file().as_bytes()).map_err(io::Error::other)
    }
}
