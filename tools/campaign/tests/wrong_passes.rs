//! Each deliberately wrong pass is caught by a campaign.

use terrace_campaign::{Campaign, Native};
use terrace_ir::pass::Passes;
use terrace_opt::Toolkit;

fn is_caught(pass: &str) -> bool {
    let mut toolkit = Toolkit::standard();
    terrace_wrong_passes::register(&mut toolkit.passes).unwrap();
    let mut campaign = Campaign::default();
    campaign.passes = vec![pass.to_owned()];
    (campaign.count, campaign.max_findings, campaign.size) = (Some(300), 1, 40);
    (campaign.orders, campaign.native) = (0, Native::Never);
    let report = campaign.run(toolkit, &|_| {}).unwrap();
    println!("{pass}: {report}");
    report.findings.iter().any(|finding| finding.trial == pass)
}

#[test]
fn every_wrong_pass_is_caught() {
    let mut passes = Passes::default();
    terrace_wrong_passes::register(&mut passes).unwrap();
    let wrong: Vec<_> =
        passes.infos().map(|info| info.name).filter(|name| name.starts_with("wrong-")).collect();
    assert!(wrong.len() >= 10);
    let missed: Vec<_> = wrong.into_iter().filter(|pass| !is_caught(pass)).collect();
    assert!(missed.is_empty(), "no program exposed {missed:?}");
}
