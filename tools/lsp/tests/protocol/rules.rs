//! Files of rules.

use crate::client::{Client, RULES};

#[test]
fn each_item_has_its_own_faults() {
    Client::start(RULES).check_diagnostics(
        "/// 😀
define bad(l: loop) = l.«trps» > 1
rule a { «arith.adi»(x, 0) => x }
rule b { arith.addi(x, 0) => «y» }
rule c {
  match any l: loop
  depend bad(l) else \"é\"; «m».trips > 1
  act delete l
  then a, b
}
rule d { match any l «loop»; act delete l }
rule e { match any l: loop; act delete l; then «unheard-of» }",
        &[
            "did you mean 'trips'",
            "arith.addi",
            "'y'",
            "unknown name 'm'",
            "expected 'in'",
            "unknown rule or pass",
        ],
    );
}

#[test]
fn a_variable_belongs_to_its_case_or_its_quantifier() {
    let mut client = Client::start(RULES);
    client.check_references(
        "rule r {
  match  any «l»: loop
  depend no s in «l‸».body: s is scf.if
  act    delete «l»
  match  any l: scf.if
  act    delete l
}
define f(l: loop) = l.trips",
    );
    client.check_references(
        "rule r {
  match  any l: loop
  depend no s in l.body: s is scf.if
         let «s» = [s.as_loop for s in l.body]
  act    forall t in «‸s» { delete t }
}",
    );
    client.check_references("define f(l: loop) = [«‸s».as_loop for «s» in [s in l.body: s is loop]]");
    client.check_references("rule r {\n  match any «body»: loop where «body».body.\n  act delete «bo‸dy»\n");
}

#[test]
fn a_call_means_the_definition_that_fits() {
    let mut client = Client::start(RULES);
    let text = "/// Of a loop.
define «big»(l: loop) = l.trips > 9
define big(n: int) = n > 9
rule r { match any l: loop; depend «b‸ig»(l) and big(3) and l.«big»; act delete l }";
    client.check_references(text);
    assert_eq!(client.hover(text), "```text\nbig(l: loop) -> bool\n```\n\nOf a loop.");
    assert!(
        client.renamed("trips").is_err() && client.renamed("any").is_err() && client.renamed("a-b").is_err()
    );
    assert_eq!(client.renamed("long").unwrap().matches("long").count(), 3);
}

#[test]
fn rules_and_options_are_renamed_wherever_they_are_spelt() {
    let mut client = Client::start(RULES);
    let text = "rule first { match any l: loop; act delete l; then by-some{how-many=2}, cse }
rule by-some {
  option how-many: int = 4
  match any l: loop
  act unroll(l, how_many)
}";
    assert_eq!(client.outline(text), "first by-some[how-many]");
    client.move_to(text.find("how_many").unwrap());
    assert_eq!(client.renamed("a-b").unwrap(), text.replace("how-many", "a-b").replace("how_many", "a_b"));
    assert!(client.renamed("l").is_err() && client.renamed("budget").is_err());
    client.move_to(text.find("by-some").unwrap());
    assert_eq!(client.renamed("by-2").unwrap(), text.replace("by-some", "by-2"));
    assert!(client.renamed("first").is_err() && client.renamed("cse").is_err());
}

#[test]
fn expression_rules_have_values_constants_types_and_families() {
    let mut client = Client::start(RULES);
    client.check_references(
        "rule a { arith.cmpi<eq>(«eq», «eq») => arith.cmpi<eq>(«e‸q», «eq») if width(«eq») < 8 }\nrule b { arith.addi(eq, 0) => eq }",
    );
    client.check_references(
        "rule a { arith.addf<fastmath = const «f»>(x, y) => arith.addf<fastmath = «‸f»>(y, x) }",
    );
    client.check_references("rule a { arith.trunci(arith.extsi(x: «T»)): «‸T» => x }");
    let family = "rule a {\n  for («p», e) in [(slt, arith.minsi)]\n  arith.select(arith.cmpi<«‸p»>(x, y), x, y) => e(x, y)\n}";
    client.check_references(family);
    assert!(client.renamed("x").is_err() && client.renamed("q").is_ok());
    client.check_definition("rule a { arith.muli(x, const «a») => arith.shli(x, cttz(‸a");
    client.open("rule a { arith.addi(‸x, y) => arith.addi(y, x) }");
    assert!(client.renamed("y").is_err() && client.renamed("MIN").is_err());
}

#[test]
fn hover_shows_types_and_manual_entries() {
    let mut client = Client::start(RULES);
    let rule = "rule r { match any l: scf.for; let b = l.body; act delete b; then cse }";
    for (word, shown) in
        [("b; then", "b: [statement]"), ("body", "body("), ("scf.for", "## `scf.for`"), ("cse", "`--cse`")]
    {
        let hover = client.hover(&rule.replace(word, &format!("‸{word}")));
        assert!(hover.contains(shown), "{hover}");
    }
    assert!(client.hover("rule a { arith.mu‸li(x, const a) => x }").starts_with("## `arith.muli`"));
    assert!(client.hover("rule a { arith.muli(x, const a) => ct‸tz(a) }").contains("cttz(an integer)"));
}

#[test]
fn completion_depends_on_the_place() {
    let mut client = Client::start(RULES);
    for (text, wanted, unwanted) in [
        ("ru‸", "rule", "match"),
        ("rule r {\n  match any outer: loop\n  depend ‸\n}", "outer", "arith.addi"),
        ("rule r {\n  match any outer: loop\n  depend outer.‸\n}", "trips", "outer"),
        ("define own(l: loop) = true\nrule r {\n  match any l: loop where o‸", "own", "r"),
        ("rule r { match any s: ‸ }", "adjacent", "cse"),
        ("rule r { match any s: scf.‸ }", "scf.if", "trips"),
        ("rule r { match any l: loop; act delete l; then loop-‸ }", "loop-interchange", "trips"),
        ("rule r { apply ‸ }", "repeatedly", "trips"),
        ("rule r { arith.addi(first, 0) => ‸ }", "first", "trips"),
        ("rule r { arith.addi(x, const a) => x if is_‸ }", "is_power_of_two", "match"),
        ("rule r { arith.‸ }", "arith.addi", "scf.if"),
    ] {
        let labels = client.completions(text);
        assert!(
            labels.iter().any(|it| it == wanted) && !labels.iter().any(|it| it == unwanted),
            "{text}: {labels:?}"
        );
    }
}
