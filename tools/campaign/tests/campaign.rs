//! A campaign finds nothing in the standard passes, and finds and outlives each kind of fault.

use std::num::NonZero;

use terrace_campaign::{Campaign, Native, Report};
use terrace_ir::prelude::*;
use terrace_opt::Toolkit;

/// Makes every signed maximum or minimum, and every exclusive or, give its left operand.
#[pass("keep-left", on = Any, accepts = any, produces = any)]
struct KeepLeft;

impl Pass for KeepLeft {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        for op in cx.descendants(cx.root()).collect::<Vec<_>>() {
            if ["arith.maxsi", "arith.minsi", "arith.xori"].contains(&cx.name(op)) {
                let left = cx.operands(op).iter().next().map(|value| value.to_owned());
                cx.replace(op, left.as_slice());
            }
        }
        Ok(())
    }
}

/// Ends the process.
#[pass("abort", on = Module, accepts = any, produces = any)]
struct Abort;

impl Pass for Abort {
    fn run(&self, _: &mut PassContext<'_>) -> Result {
        std::process::abort()
    }
}

/// Never returns.
#[pass("hang", on = Module, accepts = any, produces = any)]
struct Hang;

impl Pass for Hang {
    fn run(&self, _: &mut PassContext<'_>) -> Result {
        loop {
            std::thread::park();
        }
    }
}

/// Panics, which a lowering pass cannot pass off as a refusal.
#[pass("panic", on = Module, accepts = any, removes = [ub], produces = any)]
struct Panic;

impl Pass for Panic {
    fn run(&self, _: &mut PassContext<'_>) -> Result {
        panic!("on purpose")
    }
}

fn run_alone(passes: &[&str], adjust: impl FnOnce(&mut Campaign)) -> Report {
    let mut toolkit = Toolkit::standard();
    toolkit.passes.add::<KeepLeft>().unwrap();
    toolkit.passes.add::<Abort>().unwrap();
    toolkit.passes.add::<Hang>().unwrap();
    toolkit.passes.add::<Panic>().unwrap();
    let mut campaign = Campaign::default();
    campaign.passes = passes.iter().map(|&pass| pass.to_owned()).collect();
    (campaign.count, campaign.orders, campaign.native) = (Some(1), 0, Native::Never);
    adjust(&mut campaign);
    campaign.run(toolkit, &|_| {}).unwrap()
}

#[test]
fn the_standard_passes_and_native_code_agree_with_the_interpreter() {
    let mut campaign = Campaign::default();
    campaign.count = Some(8);
    let report = campaign.run(Toolkit::standard(), &|_| {}).unwrap();
    assert!(report.findings.is_empty(), "{report}");
    assert_eq!((report.programs, report.native_trials), (8, [2; 4]));
    assert!(report.changed.iter().any(|&(pass, count)| pass == "canonicalize" && count > 0));
}

#[test]
fn a_wrong_result_is_blamed_on_its_pass_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let report = run_alone(&["keep-left", "cse"], |campaign| {
        (campaign.count, campaign.max_findings) = (Some(100), 1);
        campaign.reproducers = Some(folder.path().join("new"));
    });
    assert!(report.programs < 100, "{report}");
    assert!(report.findings.iter().all(|finding| finding.trial == "keep-left"), "{report}");
    let saved = std::fs::read_to_string(report.findings[0].reproducer.as_ref().unwrap()).unwrap();
    assert!(saved.starts_with("// RUN: terrace-opt --pass-pipeline='builtin.module(keep-left)' %s |"));
    assert!(saved.contains("cf.assert"));
    terrace_generate::read(Context::new(terrace_dialects::registry()), &saved).unwrap();
}

#[test]
fn trials_go_on_after_a_crash() {
    let report = run_alone(&["abort", "panic"], |_| {});
    let [abort, panic] = &report.findings[..] else { panic!("{report}") };
    assert!(abort.trial == "abort" && abort.problem.contains("SIGABRT"), "{abort}");
    assert!(panic.trial == "panic" && panic.problem.contains("on purpose"), "{panic}");
}

#[test]
fn a_hang_is_a_finding() {
    let report = run_alone(&["hang"], |campaign| {
        (campaign.size, campaign.timeout_seconds) = (1, NonZero::new(3).unwrap());
    });
    let [hang] = &report.findings[..] else { panic!("{report}") };
    assert_eq!((&*hang.trial, &*hang.problem), ("hang", "it did not finish in time"));
}

#[test]
fn programs_take_the_drivers_pipelines_in_turn() {
    // With no passes to run, every trial of a level is a finding, which shows its pipeline.
    let mut toolkit = Toolkit::standard();
    toolkit.passes = Default::default();
    let mut campaign = Campaign::default();
    (campaign.count, campaign.size, campaign.orders, campaign.native) = (Some(3), 1, 0, Native::Never);
    let report = campaign.run(toolkit, &|_| {}).unwrap();
    let pipeline = |trial| &report.findings.iter().find(|it| it.trial == trial).expect(trial).pipeline;
    assert!(!pipeline("-O2").contains("unroll-short-loops"));
    assert!(pipeline("-O2 --llvm-opt=0").contains("unroll-short-loops"));
    assert!(pipeline("-O2 as imported").ends_with("lower-to{level=quad}"));
}
