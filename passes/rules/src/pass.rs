//! Rules as passes.

use std::sync::Arc;

use terrace_analysis::alias::CallEffects;
use terrace_ir::internal::LoadedPass;
use terrace_ir::pass::{Anchor, Counter, OpSet, OptionInfo, OptionValue, PassContext, PassInfo, Passes};
use terrace_ir::{Ir, RegistryError};

use crate::check::hint;
use crate::checked::{Order, Strategy};
use crate::engine::{Job, sweep};
use crate::syntax::ast::COMMON_OPTIONS;
use crate::{RuleSet, Settings, catalogue};

const fn common_option(position: usize) -> OptionInfo {
    OptionInfo::new(COMMON_OPTIONS[position].0, COMMON_OPTIONS[position].1, "")
}

static APPLY_RULES: PassInfo = pass_info(
    "apply-rules",
    "Applies several rules together, until none applies anywhere.\n\n\
     At each statement the rules are tried in the order given, whatever their own `apply` clauses say.",
    &[
        OptionInfo::new("rules", "Their names; by default, all that `--rules` has loaded", ""),
        common_option(0),
        common_option(1),
        common_option(2),
        common_option(3),
    ],
);

/// Describes a pass that runs on any operation, and promises nothing of what it makes.
pub const fn pass_info(name: &'static str, doc: &'static str, options: &'static [OptionInfo]) -> PassInfo {
    let (anything, nothing) = (OpSet::AllBut(&[]), OpSet::Only(&[]));
    PassInfo::new([name, name, doc], Anchor::Any, false, [anything, nothing, anything], options)
}

/// Adds a pass for each rule of the catalogue, and `apply-rules`.
pub fn register(passes: &mut Passes) -> Result<(), RegistryError> {
    let mut names = catalogue::passes().chain([&APPLY_RULES]).map(|info| info.name);
    if let Some(taken) = names.find(|&name| passes.infos().any(|info| info.name == name)) {
        return Err(RegistryError::Duplicate(taken));
    }
    offer(&RuleSet::catalogue(), catalogue::passes(), passes);
    Ok(())
}

/// Adds the passes of these rules of the set, and an `apply-rules` that knows all of it.
pub(crate) fn offer(rules: &RuleSet, infos: impl Iterator<Item = &'static PassInfo>, passes: &mut Passes) {
    let rules = Arc::new(rules.clone());
    for info in infos {
        let rules = rules.clone();
        passes.put(info, move |options| {
            let job = job(&rules, info.name, options)?;
            Ok(RulePass::boxed(&rules, job.rule.strategy(), vec![job]))
        });
    }
    passes.put(&APPLY_RULES, move |options| {
        let mut names: Vec<String> = rules.loaded().iter().map(|rule| rule.name.to_owned()).collect();
        let mut common = String::new();
        APPLY_RULES.read_options(options, &mut |name, text| {
            match name {
                "rules" => names = OptionValue::parse(text)?,
                _ => common += &format!("{name}={{{text}}} "),
            }
            Ok(())
        })?;
        let jobs = names.iter().map(|name| job(&rules, name, &common)).collect::<Result<_, _>>()?;
        Ok(RulePass::boxed(&rules, Strategy { repeats: true, order: Order::OuterFirst }, jobs))
    });
}

fn job(rules: &RuleSet, name: &str, options: &str) -> Result<Job, String> {
    let rule = rules
        .get(name)
        .ok_or_else(|| format!("unknown rule '{name}'{}", hint(name, rules.iter().map(|rule| rule.name))))?;
    Ok(Job { settings: Settings::of(&rule, options)?, rule })
}

struct RulePass {
    rules: Arc<RuleSet>,
    strategy: Strategy,
    jobs: Vec<Job>,
    applied: Counter,
    followed: Counter,
}

impl RulePass {
    fn boxed(rules: &Arc<RuleSet>, strategy: Strategy, jobs: Vec<Job>) -> Box<dyn LoadedPass> {
        Box::new(Self {
            rules: rules.clone(),
            strategy,
            jobs,
            applied: Counter::default(),
            followed: Counter::default(),
        })
    }
}

impl LoadedPass for RulePass {
    fn survey(&self, module: &Ir) {
        CallEffects::survey(module);
    }

    fn run(&self, cx: &mut PassContext<'_>) -> terrace_ir::Result {
        if self.jobs.is_empty() {
            let root = cx.root();
            cx.remark(root, "there are no rules: name some with 'rules=', or load some with --rules");
            return Ok(());
        }
        let tally = sweep(cx, &self.rules, &self.jobs, self.strategy)?;
        self.applied.add(tally.applied);
        self.followed.add(tally.followed);
        Ok(())
    }

    fn counters(&self) -> Vec<(&'static str, &'static str, &Counter)> {
        vec![
            ("applied", "Applications", &self.applied),
            ("followed", "Applications of the rules that 'then' names", &self.followed),
        ]
    }
}
