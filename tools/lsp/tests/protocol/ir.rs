//! Names in files of IR.

use crate::client::{Client, IR};

#[test]
fn a_value_belongs_to_its_region() {
    let mut client = Client::start(IR);
    client.check_references(
        r#"func.func @f(«%a»: i32) -> i32 {
  %b = arith.addi «%‸a», «%a» {note = "%a"} : i32 // %a
  %ab = broken «%a»
  return «%a» : i32
}
func.func @g(%a: i32) -> i32 { return %a : i32 }"#,
    );
    client.check_references(
        "func.func @f(%c: i1) -> i1 {
  %x = scf.if %c -> i1 {
    «%x» = arith.constant true
    scf.yield «%x‸» : i1
  } else {
    %x = arith.constant false
    scf.yield %x : i1
  }
  return %x : i1
}",
    );
    client.check_definition(
        "func.func @f(%n: index) {
  scf.for %i = %n to %n step %n { }
  scf.for «%i» = %n too %n step %n {
    vector.print %‸i : index
  }
  return
}",
    );
    client.check_definition("%a = arith.constant 1 : i1\nfunc.func @f() -> i1 { return %‸a : i1 }");
    client.check_definition(
        "func.func @f() -> i1 {\n  cf.br ^b\n^a:\n  return ‸%v : i1\n^b:\n  «%v» = arith.constant true\n  cf.br ^a\n}",
    );
}

#[test]
fn several_results_share_a_name() {
    let mut client = Client::start(IR);
    let text = "func.func @f(%a: i8) -> (i8, i1) {
  «%p»:2 = arith.addui_extended %a, %a : i8, i1
  return «%p»#0, «%p»#‸1 : i8, i1
}";
    client.check_references(text);
    assert!(client.renamed("%pair").unwrap().ends_with("return %pair#0, %pair#1 : i8, i1\n}"));
    assert!(client.hover(text).starts_with("```mlir\n%p#1: i1\n```"));
    let unmarked = text.replace('‸', "");
    assert!(client.hover(&unmarked.replace("»:2", "‸:2")).starts_with("```mlir\n%p: i8, i1\n```"));
    assert_eq!(client.completions(text), ["#0", "#1"]);
}

#[test]
fn blocks_aliases_and_parts() {
    let mut client = Client::start(IR);
    client.check_references(
        "func.func @f() {\n  cf.br «^‸a»\n«^a»:\n  scf.execute_region {\n    cf.br ^a\n  ^a:\n    scf.yield\n  }\n  cf.br «^a»\n}",
    );
    client.check_references(
        "#t = 1\n«!t» = f32\nfunc.func private @f(memref<4x«!‸t»>, «!t», !t.u) attributes {a.b = #t}\n// -----\n!t = i1",
    );
    client.check_definition("module {} loc(#‸l)\n«#l» = loc(unknown)");
    client.check_definition(
        "func.func private @f()\n// -----\r\nfunc.func @g() { call @‸f() : () -> () return }",
    );
}

#[test]
fn a_symbol_belongs_to_its_table() {
    let mut client = Client::start(IR);
    let text = r#"func.func private @f()
module @m {
  "func.func"() <{sym_name = «"f"», sym_visibility = "private", function_type = () -> ()}> ({}) : () -> ()
  func.func @g() { call «@"f"»() : () -> () return }
}
func.func @g() attributes {a.b = @m::«@‸f»} { call @f() : () -> () return }"#;
    client.check_references(text);
    let renamed =
        text.replace("«\"f\"»", "\"né\"").replace("«@\"f\"»", "@\"né\"").replace("«@‸f»", "@\"né\"");
    assert_eq!(client.renamed("@\"né\"").unwrap(), renamed);
    assert_eq!(client.completions(text), ["@f", "@g"]);
    assert_eq!(client.outline(&format!("#a = 1\n{text}")), "#a f m[f g] g");
    client.check_references("gpu.module @m {\n  gpu.func «@k»() {\n    gpu.return\n  }\n}\nx.y 1 @m::«@‸k»");
    client.check_references("\"x.f\"() <{sym_name = «\"k\"»}> : () -> ()\n\"x.g\"() {to = «@‸k»} : () -> ()");
}

#[test]
fn rename_refuses_what_is_invalid_or_taken() {
    let mut client = Client::start(IR);
    let text = "#a = 1\n#b = 2\nfunc.func private @g()\nfunc.func @f(%c: i1, %d: i1) {
  scf.if %c {
    %in = arith.xori %c, %free : i1
  }
  cf.br ^x
^x:
  cf.br ^y
^y:
  return
}
func.func @h(%far: i1) { return }";
    client.open(text);
    let cases: [(&str, &[&str], &[&str], &str); 4] = [
        ("%c", &["", "%", "1a", "a b", "é", "@a", "a#1"], &["d", "%in", "free"], "far"),
        ("^x", &["%x"], &["y"], "c"),
        ("@f", &["1", "a-b", "\"open", "\"\""], &["g", "\"g\""], "a.b"),
        ("#a", &["a.b"], &["b"], "c"),
    ];
    for (old, invalid, taken, free) in cases {
        client.move_to(text.find(old).unwrap());
        invalid
            .iter()
            .for_each(|name| assert!(client.renamed(name).unwrap_err().contains("valid name"), "{name}"));
        taken
            .iter()
            .for_each(|name| assert!(client.renamed(name).unwrap_err().contains("cannot rename"), "{name}"));
        assert_eq!(client.renamed(free).unwrap(), text.replace(old, &format!("{}{free}", &old[..1])));
    }
    client.move_to(text.find("scf.if").unwrap());
    assert!(client.renamed("x").unwrap_err().contains("no name here"));
}

#[test]
fn hover_shows_the_manual_and_types() {
    let mut client = Client::start(IR);
    let manual = include_str!("../../../../docs/reference/dialect-arith.md");
    for op in ["arith.ad‸di %a, %a : i8", "\"arith.ad‸di\"(%a, %a) : (i8, i8) -> i8", "‸arith.addi broken"]
    {
        let entry = client.hover(&format!("func.func @f(%a: i8) {{\n  %b = {op}\n  return\n}}"));
        assert!(entry.starts_with("## `arith.addi`") && manual.contains(&entry), "{entry}");
    }
    assert!(client.hover("func.func @f() { ret‸urn }").starts_with("## `func.return`"));
    assert!(client.hover("func.func private @f(!quad.p‸tr)").starts_with("## `!quad.ptr`"));
    let broken = "!t = vector<2xf32>\nfunc.func @f(%a: !t, %b: ?) {\n  oops %‸a\n}";
    assert!(client.hover(broken).contains("%a: vector<2xf32>"));
    let call = "func.func @f(%a: i8) {\n  call @‸f(%a) : (i8) -> ()\n  return\n}";
    assert_eq!(client.hover(call), "```mlir\nfunc.func @f(%a: i8)\n```");
}

#[test]
fn completion_offers_what_is_in_scope() {
    let mut client = Client::start(IR);
    let mut at = |line: &str| {
        client.completions(&format!(
            "#map = affine_map<(i) -> (i)>\n!t = i1\nfunc.func @other(%no: i1) {{ return }}
func.func @f(%c: i1) {{
  scf.if %c {{ %inner = arith.constant true }}
  %early = arith.constant true
  {line}
^next:
  %late = arith.constant true
  return
}}"
        ))
    };
    assert_eq!(at("%new = arith.andi %‸"), ["%early", "%c"]);
    assert_eq!(at("cf.br ^‸"), ["^next"]);
    assert_eq!(at("call @‸"), ["@other", "@f"]);
    assert_eq!(at("// %‸"), [""; 0]);
    let offers = |labels: Vec<String>, wanted: &str, unwanted: &str| {
        assert!(
            labels.iter().any(|it| it == wanted) && !labels.iter().any(|it| it == unwanted),
            "{labels:?}"
        );
    };
    offers(at("%new = arith.a‸"), "arith.addi", "scf.for");
    offers(at("%new = \"scf.‸"), "scf.for", "arith.addi");
    offers(at("ret‸"), "return", "i32");
    offers(at("%new = arith.andi %c, %c : ‸"), "i32", "arith.addi");
    offers(at("%new = affine.apply #‸"), "#map", "!t");
    offers(at("%new = ub.poison : !‸"), "!quad.ptr", "#map");

    client.open("// 😀\nmodule attributes {a.b = \"😀\"} { func.f‸ }");
    let list = client.ask("completion", serde_json::json!({})).unwrap();
    assert!(client.marked(&[list["items"][0]["textEdit"].clone()]).ends_with("{ «func.f» }"));
}
