//! Each fault in a file of IR is reported once, and nothing that follows from it.

use crate::client::{Client, IR};

#[test]
fn one_function_may_have_faults_of_every_round() {
    Client::start(IR).check_diagnostics(
        r#"func.func @f(%a: i32, %x: f32, %m: memref<4xf32>) -> f32 {
  %0 = «arith.adi» %a, %a : i32
  %1 = arith.addi %0, «%x» : i32
  %2 = «arith.addi» %x, %x : f32 loc("elsewhere":9:9)
  %3 = arith.muli %1, «%none» : i32
  %4 = «arith.extsi» %3 : i32 to i8
  %5 = arith.addi %a «%a» : i32
  %6 = «arith.subi» %7, %a : i32
  %7 = «func.call» @missing() : () -> i32
  «%7» = arith.constant 1 : i64
  %8 = «memref.load» %m[] : memref<4xf32>
  «return» %7 : i64
}"#,
        &[
            "did you mean 'arith.addi'",
            "is used as 'i32', but is 'f32'",
            "operand 'lhs' must be",
            "undeclared value '%none'",
            "arith.extsi",
            "expected ','",
            "does not dominate",
            "missing",
            "redefinition of value '%7'",
            "memref.load",
            "func.return",
        ],
    );
}

#[test]
fn the_body_of_a_broken_operation_is_still_checked() {
    Client::start(IR).check_diagnostics(
        "func.func @f(%a: «i3x», %n: index) {
  %r = scf.for %i = %n «too» %n step %n iter_args(%s = %n) -> index {
    %t = arith.addi %s, «%j» : index
    scf.yield %i : index
  }
  «linalg.generic» {maps = [1]} ins(%a : f32) {
  ^bb0(%in: f32):
    %u = «arith.addi» %in, %in : f32
  }
  return
}
func.func @g() {
  call @f() : () -> ()
  return
}",
        &["expected", "expected 'to'", "undeclared value '%j'", "'linalg.generic' is unknown", "must be"],
    );
}

#[test]
fn an_unfinished_line_does_not_spoil_the_next() {
    let mut client = Client::start(IR);
    for line in
        ["arith.addi %a,«»", "func.call @f(%a,«»", "arith.addi %a, %a :«»", "arith.constant dense<[1,«»"]
    {
        let text = "func.func @f(%a: i32) -> i32 {\n  %b = LINE\n  %c = arith.muli %b, %b : i32\n  return %c : i32\n}";
        client.check_diagnostics(&text.replace("LINE", line), &["expected"]);
    }
}

#[test]
fn indentation_finds_the_brace_at_fault() {
    let mut client = Client::start(IR);
    let second = "\nfunc.func @g(%c: i1) {\n  return\n}\n";
    let missing = "func.func @f(%c: i1) {\n  scf.if %c {\n    %a = arith.constant 1 : i1«»\n  return\n}";
    client.check_diagnostics(&format!("{missing}{second}"), &["expected '}'"]);
    client.check_diagnostics(&format!("func.func @f(%c: i1) {{\n  return«»{second}"), &["expected '}'"]);
    let spare = "func.func @f(%c: i1) -> i1 {\n  «}»\n  return %c : i1\n}";
    client.check_diagnostics(&format!("{spare}{second}"), &["closes nothing"]);
}

#[test]
fn aliases_blocks_symbols_and_parts_have_their_own_faults() {
    Client::start(IR).check_diagnostics(
        "#map = affine_map<(d0) -> («d1»)>
func.func @f(%i: index, %c: i1) {
  %0 = affine.apply #map(%i)
  %1 = affine.apply «#other»(%0)
  cf.cond_br %c, «^nowhere», ^next(%i : index)
^next(%j «index»):
  cf.br ^last(%j : index)
^last(%k: index):
  return
}
func.func @g(%i: index) {
  «cf.br» ^last(%i : index)
^last:
  return
}
«func.func» private @f()
// -----
func.func @f(%m: memref<4xindex>) {
  affine.for %i = 0 to 4 {
    %v = affine.load %m[%i] : memref<4xindex>
    «affine.store» %v, %m[%v] : memref<4xindex>
    «affine.store» %i, %m[%v] : memref<4xindex>
  }
  return
}",
        &[
            "d1",
            "'#other'",
            "not defined",
            "expected ':'",
            "passes 1 values",
            "redefinition",
            "dimension",
            "dimension",
        ],
    );
}

#[test]
fn an_unknown_dialect_is_one_warning_and_a_note_has_a_place() {
    let mut client = Client::start(IR);
    let found = client.open("%a = \"x.a\"() : () -> !x.t\n%a = \"x.b\"() : () -> i1");
    assert_eq!(found.iter().map(|it| &it["severity"]).collect::<Vec<_>>(), [2, 1]);
    assert_eq!(found[1]["relatedInformation"][0]["location"]["range"]["start"]["line"], 0);
}

#[test]
fn an_operation_may_have_only_discardable_attributes() {
    Client::start(IR).check_diagnostics("func.func @f() {\n  return {a.b}\n}", &[]);
}

#[test]
fn deep_nesting_and_many_faults_are_bounded() {
    let mut client = Client::start(IR);
    let found = client.open(&format!("{}{}", "module {\n".repeat(1500), "}\n".repeat(1500)));
    assert!(found.len() == 1 && found[0]["message"].as_str().unwrap().contains("deeper"), "{found:?}");
    // Each of these fails after its region, which must not be read again.
    assert_eq!(
        client.open(&format!("{}{}", "\"builtin.module\"() ({\n".repeat(90), "}) : ?\n".repeat(90))).len(),
        90
    );
    let found = client.open(&"?\n}\n".repeat(400));
    assert_eq!(
        (found.len(), &found[500]["message"]),
        (501, &"300 more faults from here on are not shown".into())
    );
}
