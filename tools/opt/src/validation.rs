//! `--validate-each`.

use std::cell::RefCell;
use std::path::PathBuf;

use terrace_ir::pass::{PassManager, Pipeline};
use terrace_ir::text::FileMetadata;
use terrace_ir::{Diagnostic, Ir, Location, Severity};
use terrace_validate::{Options, Summary, Validator};

use crate::output::say;
use crate::save_reproducer;

/// The flags that ask for each pass to be checked against the interpreter.
#[derive(clap::Args)]
pub struct ValidateFlags {
    /// After each pass, interpret what it changed, before and after, and stop at a difference
    #[arg(long)]
    validate_each: bool,
    /// The seed of the arguments that --validate-each makes
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    validate_seed: u64,
    /// On how many inputs --validate-each compares a function
    #[arg(long, value_name = "N", default_value_t = Options::default().trials, value_parser = clap::value_parser!(u32).range(1..))]
    validate_trials: u32,
    /// How many operations one such run may take
    #[arg(long, value_name = "N", default_value_t = Options::default().steps)]
    validate_steps: u64,
    /// Where --validate-each saves a failure [default: a file in the temporary folder]
    #[arg(long, value_name = "FILE")]
    validate_reproducer: Option<PathBuf>,
}

impl ValidateFlags {
    /// `None` without `--validate-each`.
    pub fn validation(&self) -> Option<Validation> {
        let mut options = Options::default();
        (options.seed, options.trials, options.steps) =
            (self.validate_seed, self.validate_trials, self.validate_steps);
        self.validate_each.then(|| Validation {
            options,
            reproducer: self.validate_reproducer.clone().unwrap_or_else(|| {
                std::env::temp_dir().join(format!("terrace-reproducer-{}.mlir", std::process::id()))
            }),
            summary: RefCell::default(),
        })
    }
}

/// Runs pipelines under `--validate-each`, and keeps count over all of them.
pub struct Validation {
    options: Options,
    reproducer: PathBuf,
    summary: RefCell<Summary>,
}

impl Validation {
    /// As [`PassManager::run`]. If a pass changes a function's behaviour, a reproducer is saved.
    pub fn run(
        &self,
        manager: PassManager<'_>,
        pipeline: &Pipeline,
        ir: &mut Ir,
        metadata: &FileMetadata,
    ) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let (input, validator) = (ir.clone(), Validator::new(ir, self.options));
        // Bound anew, since it now borrows the validator. Only valid IR can be interpreted.
        let mut manager = manager;
        manager.verify_each = true;
        manager.instruments.push(&validator);
        let mut outcome = manager.run(pipeline, ir);
        self.summary.borrow_mut().merge(validator.summary());
        if let Err(errors) = &mut outcome
            && validator.has_found_fault()
        {
            let Options { seed, trials, steps, .. } = self.options;
            let saved = save_reproducer(&self.reproducer, &input, metadata, &pipeline.to_string());
            let flags = format_args!(
                "to see this difference, add `--validate-each --validate-seed={seed} --validate-trials={trials} \
                 --validate-steps={steps}` and any plugins"
            );
            errors.extend([saved, Diagnostic::new(Severity::Note, Location::UNKNOWN, flags)]);
        }
        outcome
    }

    /// Says on standard error how much was checked, and what could not be.
    pub fn report(&self) {
        say(format_args!("validate-each: {}\n", self.summary.borrow()));
    }
}
