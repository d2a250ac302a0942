//! `terrace lab interactions`.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use clap::{Args, ValueEnum};
use terrace_lab::{Entry, Observations, Observer, Profile};
use terrace_opt::Toolkit;
use terrace_opt::output::{say, write_whole};
use terrace_page::Page;

use super::matrix::Matrix;
use super::{Lab, Program, Programs, Reading, Stop, counted};
use crate::progress::Progress;

#[derive(Args)]
pub(crate) struct Flags {
    #[command(flatten)]
    programs: Programs,
    /// Only these rules, each with any options in braces [default: the catalogue, and those of --rules]
    #[arg(long, value_name = "RULE,...")]
    only: Vec<String>,
    /// Give the reason for every cell, an example of each that occurred, and every conflict
    #[arg(long)]
    reasons: bool,
    /// Where to write; `-` is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// What to write [default: by the extension of OUT, or else text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Run these passes on each program first
    #[arg(long = "pass-pipeline", value_name = "PIPELINE")]
    pipelines: Vec<String>,
    /// The most points of one rule at which it is applied in one function
    #[arg(long, value_name = "N", default_value_t = Observer::default().tries)]
    tries: usize,
    /// Go on from one of the applications in each function, and look again, this many times
    #[arg(long, value_name = "N", default_value_t = 0)]
    depth: usize,
    /// How many functions to work on at a time [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A matrix, an order and its conflicts
    Text,
    /// One page, in which each cell opens its reason or an example
    Html,
    /// All that the page shows
    Json,
}

pub(super) fn run(flags: &Flags, toolkit: Toolkit) -> Result<(), Stop> {
    let lab = Lab::new(&flags.reading, toolkit)?;
    let entries = entries(&lab, flags)?;
    let target = flags.output.canonicalize().ok();
    if target.is_some() && flags.programs.files.iter().any(|file| file.canonicalize().ok() == target) {
        return Err(format!("cannot write '{}': it is an input", flags.output.display()).into());
    }
    let programs = lab.programs(&flags.programs, &flags.pipelines)?;
    let observed = (!programs.is_empty()).then(|| observe(flags, &entries, &programs)).transpose()?;
    let profiles = entries.iter().map(|entry| Profile::of(entry, lab.context)).collect();
    let names: Vec<&str> = programs.iter().map(|program| program.source.name()).collect();
    let matrix = Matrix::new(&entries, profiles, observed, &names);

    let by_extension = flags.output.extension().and_then(|it| Format::from_str(it.to_str()?, true).ok());
    let text = match flags.format.or(by_extension).unwrap_or(Format::Text) {
        Format::Text => matrix.to_text(flags.reasons),
        Format::Json => format!("{:#}\n", matrix.to_json()),
        Format::Html => {
            let mut page = Page::new("terrace lab", &subject(entries.len(), &names));
            page.style(include_str!("matrix.css"));
            page.data("matrix", &matrix.to_json());
            page.script(include_str!("matrix.js"));
            page.to_string()
        }
    };
    write_whole(&flags.output, text.as_bytes())?;
    let surprises = matrix.surprises();
    surprises.iter().for_each(|surprise| say(format_args!("error: this was not predicted: {surprise}")));
    if surprises.is_empty() { Ok(()) } else { Err(Stop::Shown) }
}

fn entries(lab: &Lab<'_>, flags: &Flags) -> Result<Vec<Entry>, Stop> {
    let mut labels: Vec<String> = Vec::new();
    for label in lab.elements(&flags.only)? {
        labels.extend((!labels.contains(&label)).then_some(label));
    }
    if labels.is_empty() {
        return Ok(Entry::all(&lab.rules));
    }
    labels.iter().map(|label| Entry::parse(&lab.rules, label).map_err(Stop::Usage)).collect()
}

fn observe(flags: &Flags, entries: &[Entry], programs: &[Program]) -> Result<Observations, Stop> {
    let mut observer = Observer::default();
    (observer.tries, observer.depth, observer.jobs) = (flags.tries, flags.depth, flags.jobs);
    let (progress, done) = (Progress::new(), AtomicUsize::new(0));
    let modules: Vec<_> = programs.iter().map(|program| &program.module).collect();
    let observed = observer.observe(entries, &modules, &|all| {
        let done = done.fetch_add(1, Relaxed) + 1;
        progress.show(done as f64 / all as f64, format!("{done} of {all} functions and modules"));
    });
    drop(progress);
    observed.map_err(|(program, fault)| programs[program].report(&[fault]))
}

fn subject(rules: usize, programs: &[&str]) -> String {
    let place = match programs {
        [] => String::new(),
        [only] => format!(" in {only}"),
        _ => format!(" in {} programs", programs.len()),
    };
    format!("Interactions of {}{place}", counted(rules, "rule"))
}
