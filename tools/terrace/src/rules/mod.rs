//! `terrace rules`.

mod report;

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{io, thread};

use clap::{Args, Subcommand, value_parser};
use terrace_ir::Context;
use terrace_ir::internal::{did_you_mean, nearest_name};
use terrace_ir::text::ParseOptions;
use terrace_opt::source::Source;
use terrace_opt::{PluginFlags, Toolkit, load_rules};
use terrace_prove::{Corpus, Options, Prover, Verdict};
use terrace_rules::syntax::outline;
use terrace_rules::{Body, Rule};

use self::report::{Place, Report};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Prove expression rules with z3, and test the others on generated programs
    Check(Check),
}

#[derive(Args)]
pub(crate) struct Check {
    /// The rule files [default: every built-in rule and identity]
    files: Vec<PathBuf>,
    /// Check only the rules of these names
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    only: Vec<String>,
    /// The widths of the integers to prove at
    #[arg(long, value_name = "BITS,...", value_delimiter = ',', default_value = "1,8,32,64", value_parser = value_parser!(u32).range(1..=128))]
    widths: Vec<u32>,
    /// How long z3 may take over one case of a rule at one width
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = crate::reduce::seconds)]
    timeout: Duration,
    /// Fail if a rule is left undecided, as by a time-out
    #[arg(long)]
    strict: bool,
    /// How many programs to generate for a rule that is not proved
    #[arg(long, value_name = "N", default_value_t = Options::default().programs)]
    programs: u32,
    /// The seed of the first of them
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Also test transformations on the functions in this file
    #[arg(long, value_name = "FILE")]
    input: Vec<PathBuf>,
    /// The prover to run
    #[arg(long, value_name = "PROGRAM", default_value = "z3")]
    z3: PathBuf,
    /// How many proofs to work on at a time [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    #[command(flatten)]
    plugins: PluginFlags,
}

pub(crate) fn run(Command::Check(flags): &Command, mut toolkit: Toolkit) -> Result<ExitCode, String> {
    let as_error = |problem| format!("error: {problem}");
    flags.plugins.load(&mut toolkit).map_err(as_error)?;
    // The rules that a plugin carries are checked only if no file is named.
    let skipped = if flags.files.is_empty() { 0 } else { toolkit.rules.loaded().len() };
    flags.files.iter().try_for_each(|path| load_rules(path, &mut toolkit)).map_err(as_error)?;
    let (identities, rules): (&[_], Vec<Arc<Rule>>) = match toolkit.rules.loaded() {
        [] if flags.files.is_empty() => (terrace_dialects::arith::IDENTITIES, toolkit.rules.iter().collect()),
        loaded => (&[], loaded[skipped..].to_vec()),
    };
    let context = Context::new(toolkit.dialects);

    // The folder reads its identities without checking their types.
    let check = |file: &&terrace_patterns::RuleFile| {
        terrace_patterns::RuleSet::parse(context, file.text())
            .map_err(|errors| errors[0].render(file.path(), file.text()))
    };
    let sets = identities.iter().map(check).collect::<Result<Vec<_>, _>>()?;
    let (mut expressions, mut transformations) = (Vec::new(), Vec::new());
    for (file, set) in identities.iter().zip(&sets) {
        for (item, rule) in outline(file.text()).items.iter().zip(set.rules()) {
            expressions.push((
                Place { name: rule.name(), file: file.path(), text: file.text(), span: item.name_span },
                rule,
            ));
        }
    }
    for rule in &rules {
        let place = Place { name: rule.name, file: &rule.file.name, text: &rule.file.text, span: rule.span };
        match &rule.body {
            Body::Expression(expression) => expressions.push((place, expression.in_context(context))),
            Body::Transformation(_) => transformations.push((place, rule)),
        }
    }
    let names = expressions.iter().map(|it| it.0.name).chain(transformations.iter().map(|it| it.0.name));
    if let Some(unknown) = flags.only.iter().find(|only| names.clone().all(|name| name != **only)) {
        let hint = did_you_mean(nearest_name(unknown, names));
        return Err(format!("error: there is no rule '{unknown}' to check{hint}"));
    }
    let is_wanted =
        |place: &Place<'_>| flags.only.is_empty() || flags.only.iter().any(|only| only == place.name);
    expressions.retain(|(place, _)| is_wanted(place));
    transformations.retain(|(place, _)| is_wanted(place));

    let mut options = Options::default();
    (options.widths, options.timeout) = (flags.widths.clone(), flags.timeout);
    (options.programs, options.seed) = (flags.programs, flags.seed);
    let mut corpus = Corpus::new(context, &toolkit.passes, &options);
    if !identities.is_empty() {
        corpus.add_samples();
    }
    for path in &flags.input {
        let source = Source::read(path)?;
        let mut parsing = ParseOptions::default();
        parsing.file_name = source.name();
        let read = (toolkit.reader)(context, source.text(), parsing).map_err(|fault| vec![fault]);
        match read.and_then(|file| terrace_ir::verify(&file.ir, false).map(|()| file.ir)) {
            Ok(module) => corpus.add(source.name(), module),
            Err(faults) => {
                faults.iter().for_each(|fault| source.report(context, fault));
                return Ok(ExitCode::FAILURE);
            }
        }
    }

    let mut report = Report::default();
    let expression_rules: Vec<_> = expressions.iter().map(|&(_, rule)| rule).collect();
    prove(flags, context, &options, &expression_rules, &mut |position, verdict| {
        report.expression(&expressions[position].0, verdict)
    })
    .map_err(|error| format!("error: {error}"))?;
    for (place, rule) in &transformations {
        // Safety must not rest on the test of gain, though termination may.
        let pass = if rule.strategy().repeats {
            rule.name.to_owned()
        } else {
            format!("{}{{ignore-gain}}", rule.name)
        };
        report.transformation(place, corpus.test(&pass)).map_err(|error| format!("error: {error}"))?;
    }
    report.finish(flags.strict).map_err(|error| format!("error: {error}"))
}

/// Checks the rules on several threads, and shows `hear` each verdict in the rules' order.
fn prove(
    flags: &Check,
    context: Context,
    options: &Options,
    rules: &[&terrace_patterns::Rule],
    hear: &mut dyn FnMut(usize, Verdict) -> io::Result<()>,
) -> io::Result<()> {
    let jobs = flags.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let next = AtomicUsize::new(0);
    thread::scope(|scope| {
        let (sender, verdicts) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, jobs.min(rules.len())) {
            let mut prover = Prover::new(context, &flags.z3, options.clone());
            let positions =
                std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&it| it < rules.len());
            let work = move || {
                positions.map(|it| (it, prover.check(rules[it]))).try_for_each(|it| sender.send(it).ok())
            };
            thread::Builder::new().stack_size(terrace_ir::STACK_SIZE).spawn_scoped(scope, work)?;
        }
        let (mut waiting, mut shown) = (vec![None; rules.len()], 0);
        for (position, verdict) in verdicts {
            waiting[position] = Some(verdict?);
            while let Some(verdict) = waiting.get_mut(shown).and_then(Option::take) {
                hear(shown, verdict)?;
                shown += 1;
            }
        }
        Ok(())
    })
}
