//! The wrapper's own promises: failures spread and are reported, and budgets hold.

use terrace_isl::{Context, Error, ScheduleConstraints, Set, UnionMap, UnionSet};

#[test]
fn finds_limits() {
    let set = Set::parse(&Context::with_budget(0), "[n] -> { [i] : -2 <= i < n }");
    assert_eq!(set.min_value(0).to_i64(), Ok(Some(-2)));
    assert_eq!(set.max_value(0).to_i64(), Ok(None));
}

#[test]
fn a_failure_reaches_the_question() {
    let failed = Set::parse(&Context::with_budget(0), "{ [i] }").max_value(3);
    assert!(matches!(failed.to_i64(), Err(Error::Failed(_))));
    assert_eq!(failed.to_string(), "<failed>");
}

#[test]
fn stops_at_its_budget_until_renewed() {
    let isl = Context::with_budget(0);
    let set = Set::parse(&isl, "{ [i, j] : 0 <= 7i + 3j < 50 and 0 <= 5i - 2j < 50 }");
    isl.renew_budget(5);
    assert_eq!(set.max_value(0).to_i64(), Err(Error::OutOfBudget));
    isl.renew_budget(1_000_000);
    assert_eq!(set.max_value(0).to_i64(), Ok(Some(8)));
}

#[test]
fn the_scheduler_may_run_out_anywhere() {
    let schedule = |budget| {
        let isl = Context::with_budget(budget);
        let instances = UnionSet::parse(&isl, "[n] -> { S[i, j] : 0 <= i, j < n }");
        let pairs = UnionMap::parse(&isl, "[n] -> { S[i, j] -> S[i + 1, j - 1] : 0 <= i, j < n }");
        ScheduleConstraints::on(&instances).validity(&pairs).solve(4).to_map().maps().map(|maps| maps.len())
    };
    let enough = (1..).step_by(23).find(|&budget| schedule(budget).is_ok()).unwrap();
    assert!(enough > 1);
    assert_eq!(schedule(enough), Ok(1));
}
