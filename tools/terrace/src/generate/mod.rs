//! `terrace generate`.

use std::io;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::{ArgGroup, Args, ValueEnum, value_parser};
use terrace_campaign::{Campaign, Native, Report};
use terrace_generate::{DEFAULT_SIZE, Kind};
use terrace_ir::Context;
use terrace_opt::output::{say, write_whole};
use terrace_opt::{PluginFlags, Toolkit};

use crate::progress::Progress;

#[derive(Args)]
#[command(group = ArgGroup::new("campaign").multiple(true))]
pub(crate) struct Generate {
    /// The seed of the program, or of a campaign's first
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// About how many statements a program has, of some ten lines each
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SIZE, value_parser = value_parser!(u32).range(1..=100_000))]
    size: u32,
    /// Generate nothing but the loop nests that loop transformations work on
    #[arg(long)]
    only_nests: bool,
    /// Generate one kernel, with arrays that are large enough for vectors, blocks and tiles
    #[arg(long, conflicts_with_all = ["only_nests", "size"])]
    large_arrays: bool,
    /// Where to write the program; `-` is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-", conflicts_with = "campaign")]
    output: PathBuf,
    /// Run a campaign of this many programs
    #[arg(long, value_name = "N", group = "campaign")]
    count: Option<NonZero<u64>>,
    /// Run a campaign for this long, as in 90s, 10m or 2h
    #[arg(long, value_name = "TIME", group = "campaign", value_parser = parse_duration)]
    time: Option<Duration>,
    /// How many programs to test at a time [default: one for each core]
    #[arg(short, long, value_name = "N", requires = "campaign")]
    jobs: Option<NonZero<usize>>,
    /// Test only these passes [default: all]
    #[arg(long, value_name = "PASS,...", value_delimiter = ',', requires = "campaign")]
    passes: Vec<String>,
    /// Test only this pipeline, and count the programs that its last pass changes; may be repeated
    #[arg(short, long = "pass-pipeline", value_name = "PIPELINE", requires = "campaign")]
    pipelines: Vec<String>,
    /// How many random orders of passes to try on each program
    #[arg(long, value_name = "N", default_value_t = Campaign::default().orders, requires = "campaign")]
    orders: u32,
    /// Which levels each program runs at as native code
    #[arg(long, value_name = "LEVELS", value_enum, default_value_t = Levels::InTurn, requires = "campaign")]
    native: Levels,
    /// How many threads share each parallel loop at -O0 to -O3, however small it is
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = crate::flags::thread_count(), requires = "campaign")]
    threads: u32,
    /// After how long a trial counts as hung
    #[arg(long, value_name = "SECONDS", default_value_t = Campaign::default().timeout_seconds, requires = "campaign")]
    timeout: NonZero<u32>,
    /// Stop after this many findings
    #[arg(long, value_name = "N", default_value_t = Campaign::default().max_findings, requires = "campaign")]
    max_findings: usize,
    /// Where to save a program for each finding
    #[arg(long, value_name = "FOLDER", default_value = "findings", requires = "campaign")]
    reproducers: PathBuf,
    #[command(flatten)]
    plugins: PluginFlags,
}

impl Generate {
    fn kind(&self) -> Kind {
        match (self.only_nests, self.large_arrays) {
            (true, _) => Kind::Nests,
            (_, true) => Kind::LargeArrays,
            _ => Kind::Mixed,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Levels {
    /// No native code
    None,
    /// The level that is the program's seed modulo 4
    InTurn,
    /// All four levels
    All,
}

pub(crate) fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let units = [('s', 1.0), ('m', 60.0), ('h', 3600.0)];
    let with_unit = units.iter().find_map(|&(unit, seconds)| Some((text.strip_suffix(unit)?, seconds)));
    let (number, unit) = with_unit.unwrap_or((text, 1.0));
    let duration =
        number.parse::<f64>().ok().and_then(|number| Duration::try_from_secs_f64(number * unit).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive time, as in 90s, 10m or 2h")
}

pub(crate) fn run(flags: &Generate, mut toolkit: Toolkit) -> Result<ExitCode, String> {
    flags.plugins.load(&mut toolkit).map_err(|problem| format!("error: {problem}"))?;
    if flags.count.is_some() || flags.time.is_some() {
        return run_campaign(flags, toolkit);
    }
    let generate = flags.kind().generator();
    let program = generate(flags.seed, flags.size).self_checking(Context::new(toolkit.dialects));
    let text =
        program.map_err(|fault| format!("error: the generated program does not run: {}", fault.message()))?;
    write(&flags.output, &text).map(|()| ExitCode::SUCCESS)
}

fn run_campaign(flags: &Generate, toolkit: Toolkit) -> Result<ExitCode, String> {
    let mut campaign = Campaign::default();
    (campaign.seed, campaign.size) = (flags.seed, flags.size);
    (campaign.count, campaign.duration) = (flags.count.map(NonZero::get), flags.time);
    (campaign.orders, campaign.max_findings) = (flags.orders, flags.max_findings);
    campaign.jobs = flags.jobs.unwrap_or(campaign.jobs);
    campaign.passes.clone_from(&flags.passes);
    campaign.pipelines.clone_from(&flags.pipelines);
    campaign.threads = flags.threads;
    campaign.kind = flags.kind();
    campaign.timeout_seconds = flags.timeout;
    campaign.reproducers = Some(flags.reproducers.clone());
    campaign.native = match flags.native {
        Levels::None => Native::Never,
        Levels::InTurn => Native::InTurn,
        Levels::All => Native::EveryLevel,
    };
    let progress = Progress::new();
    let outcome = campaign.run(toolkit, &|report| show_progress(&progress, &campaign, report));
    drop(progress);
    match outcome {
        Ok(report) => {
            write(Path::new("-"), &report.to_string())?;
            Ok(if report.findings.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
        }
        Err(error) if error.kind() == io::ErrorKind::InvalidInput => {
            say(format_args!("error: {error}\n"));
            Ok(ExitCode::from(2))
        }
        Err(error) => Err(format!("error: {error}")),
    }
}

fn show_progress(progress: &Progress, campaign: &Campaign, report: &Report) {
    let elapsed = progress.elapsed();
    let by_count = campaign.count.map_or(0.0, |count| report.programs as f64 / count as f64);
    let by_time = campaign.duration.map_or(0.0, |duration| elapsed.div_duration_f64(duration));
    let rate = report.programs as f64 / elapsed.as_secs_f64();
    let message = format!("programs: {} ({rate:.1}/s), findings: {}", report.programs, report.findings.len());
    progress.show(by_count.max(by_time), message);
}

fn write(path: &Path, text: &str) -> Result<(), String> {
    write_whole(path, text.as_bytes()).map_err(|why| format!("error: {why}"))
}
