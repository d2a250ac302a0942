//! The wrapper's own promises: failures spread and are reported, and trees come out whole.

use terrace_isl::ast::{Expr, Node, Operator};
use terrace_isl::{Context, Error, Map, Schedule, Set};

#[test]
fn finds_distances() {
    let isl = Context::with_budget(0);
    let pairs = Map::parse(&isl, "[n] -> { [i, j] -> [i + 1, j - 2] : 0 <= i, j < n }");
    assert_eq!(pairs.deltas().min_value(1).to_i64(), Ok(Some(-2)));
    assert_eq!(pairs.domain().max_value(0).to_i64(), Ok(None));
}

#[test]
fn a_failure_reaches_the_question() {
    let isl = Context::with_budget(0);
    let (line, plane) = (Set::parse(&isl, "{ [i] }"), Set::parse(&isl, "{ [i, j] }"));
    let failed = line.intersect(&plane).coalesce();
    assert!(matches!(failed.is_empty(), Err(Error::Failed(_))));
    assert!(failed.pieces().is_err());
    assert_eq!(failed.to_string(), "<failed>");
}

#[test]
fn stops_at_its_budget_until_renewed() {
    let isl = Context::with_budget(0);
    let set = Set::parse(&isl, "[n] -> { [i, j] : 0 <= 7i + 3j < n and 0 <= 5i - 2j < n }");
    isl.renew_budget(5);
    assert_eq!(set.lexmin().is_empty(), Err(Error::OutOfBudget));
    isl.renew_budget(1_000_000);
    assert_eq!(set.lexmin().is_empty(), Ok(false));
}

#[test]
fn generates_a_loop() {
    let isl = Context::with_budget(0);
    let text = r#"{ domain: "[n] -> { S[i] : 0 <= i < n }", child: { schedule: "[{ S[i] -> [(i)] }]" } }"#;
    let node = Node::scanning(&Schedule::parse(&isl, text), &Set::parse(&isl, "[n] -> { : }")).unwrap();
    let name = |text: &str| Expr::Name(text.into());
    let expected = Node::For {
        counter: "c0".into(),
        first: Expr::Int(0),
        condition: Expr::Apply(Operator::Less, vec![name("c0"), name("n")]),
        step: 1,
        body: Box::new(Node::Run { statement: "S".into(), coordinates: vec![name("c0")] }),
    };
    assert_eq!(node, expected);
}
