//! What a campaign did and found, and saving reproducers.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::journal::Event;
use crate::trials::Trial;

/// What a campaign did and found. It prints as a list of the findings and a summary.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// How many programs were tested.
    pub programs: u64,
    /// How many pipelines were run on them.
    pub trials: u64,
    /// How many of those gave nothing to compare, because a lowering pass declined its input.
    pub refused: u64,
    /// How many of those ran as native code, at each level.
    pub native_trials: [u64; 4],
    /// How many programs each pass changed when tried alone. One that changed none has not been tested.
    pub changed: Vec<(&'static str, u64)>,
    /// How many programs the last pass of each of the campaign's pipelines changed.
    pub changed_by_pipeline: Vec<(String, u64)>,
    /// The disagreements, crashes and hangs.
    pub findings: Vec<Finding>,
}

/// A trial that went wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The program's seed.
    pub seed: u64,
    /// The name of the pass or the text of the pipeline that was tried alone, or else `as written`,
    /// `random order`, or a level such as `-O2`, `-O2 as imported` or `native -O2 --llvm-opt=0`.
    pub trial: String,
    /// The passes that ran, as for `--pass-pipeline`.
    pub pipeline: String,
    /// What went wrong.
    pub problem: String,
    /// The saved program, which starts with the command that shows the problem.
    pub reproducer: Option<PathBuf>,
}

impl Report {
    pub(crate) fn new(passes: &[&'static str], pipelines: &[String]) -> Self {
        Self {
            changed: passes.iter().map(|&pass| (pass, 0)).collect(),
            changed_by_pipeline: pipelines.iter().map(|text| (text.clone(), 0)).collect(),
            ..Self::default()
        }
    }

    /// Takes in all that happened to one program.
    pub(crate) fn add(&mut self, seed: u64, events: Vec<Event>, folder: Option<&Path>) -> io::Result<()> {
        self.programs += 1;
        let (mut program, mut current, mut number) = (String::new(), None, 0);
        for event in events {
            match event {
                Event::Program(text) => program = text,
                Event::Started(trial) => {
                    self.trials += u64::from(!trial.pipeline.is_empty());
                    if let Some((level, _)) = trial.native {
                        self.native_trials[usize::from(level)] += 1;
                    }
                    current = Some(trial);
                }
                Event::Changed(pass) => {
                    let passes = self.changed.iter_mut().map(|(name, count)| (*name, count));
                    let pipelines = self.changed_by_pipeline.iter_mut().map(|(text, count)| (&**text, count));
                    if let Some((_, count)) = passes.chain(pipelines).find(|(name, _)| *name == pass) {
                        *count += 1;
                    }
                }
                Event::Failed(problem) => {
                    let unable = || io::Error::other(format!("cannot start testing a program: {problem}"));
                    let trial = current.clone().ok_or_else(unable)?;
                    number += 1;
                    let reproducer = folder.map(|folder| folder.join(format!("seed-{seed}-{number}.mlir")));
                    if let Some(path) = &reproducer {
                        save(path, &trial, &problem, &program).map_err(|error| {
                            io::Error::new(
                                error.kind(),
                                format!("cannot write '{}': {error}", path.display()),
                            )
                        })?;
                    }
                    self.findings.push(Finding {
                        seed,
                        trial: trial.name,
                        pipeline: trial.pipeline,
                        problem,
                        reproducer,
                    });
                }
                Event::Refused => self.refused += 1,
                Event::Finished => {}
            }
        }
        Ok(())
    }

    /// The totals, how many programs each pass changed, and the passes that changed none.
    pub fn summary(&self) -> String {
        let Self { programs, trials, refused, native_trials: [o0, o1, o2, o3], .. } = self;
        let mut text = format!(
            "programs: {programs}, trials: {trials}, refused: {refused}, findings: {}\nnative trials: {o0} at -O0, {o1} at -O1, {o2} at -O2, {o3} at -O3\n",
            self.findings.len()
        );
        let pipelines = self.changed_by_pipeline.iter().map(|(text, count)| (text.as_str(), *count));
        let (busy, idle): (Vec<_>, Vec<_>) =
            self.changed.iter().copied().chain(pipelines).partition(|&(_, count)| count > 0);
        if !busy.is_empty() {
            text += "programs changed:\n";
            text.extend(busy.iter().map(|(name, count)| format!("{count:>7}  {name}\n")));
        }
        let idle: Vec<_> = idle.into_iter().map(|(name, _)| name).collect();
        if !idle.is_empty() {
            text += &format!("not exercised, since they changed no program: {}\n", idle.join(", "));
        }
        text
    }
}

fn save(path: &Path, trial: &Trial, problem: &str, program: &str) -> io::Result<()> {
    let run = match trial.native {
        // Terrace's own passes have run by then.
        Some((_, llvm_level)) => format!("terrace run -O0 --llvm-opt={llvm_level}"),
        None => "terrace run --interpret".to_owned(),
    };
    let command = match trial.pipeline.as_str() {
        "" => format!("{run} %s"),
        passes => format!("terrace-opt --pass-pipeline='builtin.module({passes})' %s | {run}"),
    };
    let problem: String = problem.lines().map(|line| format!("// {line}\n")).collect();
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, format!("// RUN: {command}\n{problem}{program}"))
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "seed {}, {}: {}", self.seed, self.trial, self.problem.replace('\n', "\n  "))?;
        if !self.pipeline.is_empty() && self.pipeline != self.trial {
            write!(f, "\n  pipeline: {}", self.pipeline)?;
        }
        self.reproducer.iter().try_for_each(|path| write!(f, "\n  saved as {}", path.display()))
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.findings.iter().try_for_each(|finding| writeln!(f, "{finding}"))?;
        f.write_str(&self.summary())
    }
}
