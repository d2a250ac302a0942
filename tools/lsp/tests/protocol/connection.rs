//! The life of a connection, edits, and messages that are wrong.

use std::process::ExitCode;

use serde_json::{Value, json};

use crate::client::{Client, IR};

fn code(outcome: Result<Value, Value>) -> i64 {
    outcome.unwrap_err()["code"].as_i64().unwrap()
}

#[test]
fn requests_are_served_between_initialize_and_shutdown() {
    let mut client = Client::connect(IR);
    assert_eq!(code(client.ask("hover", json!({}))), -32002);
    let greeting = client.request("initialize", json!({ "capabilities": {} })).unwrap();
    assert_eq!(greeting["capabilities"]["textDocumentSync"]["change"], 2);
    assert_eq!(code(client.request("initialize", json!({}))), -32600);

    client.open("module @m { func.func private @first() }");
    let flat = client.ask("documentSymbol", json!({})).unwrap();
    assert_eq!(
        [&flat[1]["name"], &flat[1]["containerName"], &flat[1]["location"]["uri"]],
        ["first", "m", IR]
    );
    assert_eq!(client.request("workspace/symbol", json!({ "query": "FST" })).unwrap(), json!([flat[1]]));

    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(code(client.ask("hover", json!({}))), -32600);
    assert_eq!(client.exit(), ExitCode::SUCCESS);
    assert_eq!(Client::start(IR).exit(), ExitCode::FAILURE);
}

#[test]
fn no_malformed_message_ends_the_server() {
    let mut client = Client::start(IR);
    for (body, id, code) in [
        ("{not json", Value::Null, -32700),
        ("", Value::Null, -32700),
        ("[1, \"shutdown\"]", Value::Null, -32600),
        ("{\"id\": 3}", json!(3), -32600),
        ("{\"id\": 1.5, \"method\": \"shutdown\"}", json!(1.5), -32600),
        ("{\"id\": \"x\", \"method\": \"nonsense\"}", json!("x"), -32601),
        ("{\"id\": 4, \"method\": \"textDocument/hover\"}", json!(4), -32602),
    ] {
        client.send(body);
        let response = client.receive();
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)), "{body}");
    }
    client.write(b"junk\xff\r\n\r\nContent-Length: many\r\n\r\n{}");
    assert_eq!(code(client.ask("hover", json!({}))), -32602, "the file is not open");
    client.notify("textDocument/didChange", json!({ "textDocument": 5 }));
    assert_eq!(client.receive()["method"], "window/logMessage");
    client.notify("$/cancelRequest", json!({ "id": 1 }));

    client.open("module {}");
    let at =
        |line: i64| json!({ "textDocument": { "uri": IR }, "position": { "line": line, "character": 99 } });
    assert_eq!(code(client.request("textDocument/hover", at(-1))), -32602);
    assert_eq!(client.request("textDocument/hover", at(99)), Ok(Value::Null));
}

#[test]
fn edits_count_utf16_units() {
    let mut client = Client::start(IR);
    let text = "\u{feff}// é\r\nfunc.func @f(%a: i1) {\r\n  cf.assert %a, \"😀é漢\" cf.assert %b, \"\"\r\n  return\r\n}\r\n";
    let found = client.open(text);
    let range = json!({ "start": { "line": 2, "character": 33 }, "end": { "line": 2, "character": 35 } });
    assert_eq!((found.len(), &found[0]["range"]), (1, &range));
    let fault = text.find("%b").unwrap();
    assert!(client.edit(fault..fault + 2, "%a").is_empty());
    assert_eq!(client.renamed("c").unwrap(), text.replace("%a", "%c").replace("%b", "%c"));

    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": IR } }));
    assert!(client.diagnostics().is_empty());
}

#[test]
fn a_file_may_have_a_mark_any_line_ends_and_a_name_in_capitals() {
    let ir = "func.func private @f()\n// -----\nfunc.func private @f()\n";
    let rules = "define a(l: loop) = l.trips > 1\nrule b { arith.addi(x, 0) => x }\n";
    for (uri, text, symbols) in [("file:///A.MLIR", ir, "f f"), ("file:///A.RULES", rules, "a b")] {
        let mut client = Client::start(uri);
        for end in ["\n", "\r\n", "\r"] {
            let text = format!("\u{feff}{}", text.replace('\n', end));
            assert_eq!(client.open(&text), Vec::<Value>::new(), "{text:?}");
            assert_eq!(client.outline(&text), symbols, "{text:?}");
        }
    }
}

#[test]
fn the_changes_of_one_message_apply_in_turn() {
    let mut client = Client::start(IR);
    client.open("wrong");
    let range = |from, to| json!({ "start": { "line": 1, "character": from }, "end": { "line": 1, "character": to } });
    let changes = json!([
        { "text": "\nmodule attributes {a.b = \"HALF\"} ?" },
        { "range": range(30, 31), "text": "{" },
        { "range": range(31, 31), "text": "}" },
    ]);
    let params = json!({ "textDocument": { "uri": IR, "version": 5 }, "contentChanges": changes });
    let message = json!({ "method": "textDocument/didChange", "params": params });
    // Half of a pair of surrogates is one unit.
    client.send(&message.to_string().replace("HALF", "\\ud83d"));
    assert_eq!(client.receive()["params"], json!({ "uri": IR, "version": 5, "diagnostics": [] }));
}
