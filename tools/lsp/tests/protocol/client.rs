//! A small editor. In its texts `‸` marks the cursor, and `«` and `»` mark ranges.

use std::io::{BufRead, BufReader, PipeReader, PipeWriter, Read, Write, pipe};
use std::process::ExitCode;
use std::thread::JoinHandle;

use serde_json::{Value, json};
use terrace_lsp::{Settings, serve};
use terrace_opt::Toolkit;

pub const IR: &str = "file:///a.mlir";
pub const RULES: &str = "file:///a.rules";

pub struct Client {
    input: PipeWriter,
    output: BufReader<PipeReader>,
    server: JoinHandle<ExitCode>,
    uri: &'static str,
    pub text: String,
    cursor: usize,
}

impl Client {
    pub fn connect(uri: &'static str) -> Self {
        let ((requests, input), (output, responses)) = (pipe().unwrap(), pipe().unwrap());
        let server = std::thread::spawn(|| {
            serve(Toolkit::standard(), Settings::default(), requests, responses).unwrap()
        });
        Self { input, output: BufReader::new(output), server, uri, text: String::new(), cursor: 0 }
    }

    pub fn start(uri: &'static str) -> Self {
        let mut client = Self::connect(uri);
        let symbols = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
        client.request("initialize", json!({ "capabilities": { "textDocument": symbols } })).unwrap();
        client.notify("initialized", json!({}));
        client
    }

    pub fn exit(mut self) -> ExitCode {
        self.notify("exit", Value::Null);
        self.server.join().unwrap()
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(self.output.read_line(&mut header).unwrap(), 0, "the server has ended");
        }
        let mut body = vec![0; header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        self.send(&json!({ "jsonrpc": "2.0", "id": 7, "method": method, "params": params }).to_string());
        let response = self.receive();
        assert_eq!(response["id"], 7, "{response}");
        response.get("result").cloned().ok_or_else(|| response["error"].clone())
    }

    /// Opens a marked text, and gives its diagnostics.
    pub fn open(&mut self, marked: &str) -> Vec<Value> {
        let text = marked.replace(['«', '»'], "");
        (self.cursor, self.text) = (text.find('‸').unwrap_or(0), text.replace('‸', ""));
        let document = json!({ "uri": self.uri, "languageId": "", "version": 1, "text": self.text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.diagnostics()
    }

    /// Replaces some bytes, and gives the diagnostics.
    pub fn edit(&mut self, bytes: std::ops::Range<usize>, text: &str) -> Vec<Value> {
        let range = json!({ "start": self.position(bytes.start), "end": self.position(bytes.end) });
        self.cursor = bytes.start + text.len();
        self.text.replace_range(bytes, text);
        let changes = json!([{ "range": range, "text": text }]);
        let document = json!({ "uri": self.uri, "version": 2 });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
        self.diagnostics()
    }

    pub fn diagnostics(&mut self) -> Vec<Value> {
        let message = self.receive();
        assert_eq!(message["method"], "textDocument/publishDiagnostics", "{message}");
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    pub fn move_to(&mut self, offset: usize) {
        self.cursor = offset;
    }

    fn position(&self, offset: usize) -> Value {
        let before = &self.text[..offset];
        let line = before.rsplit('\n').next().unwrap();
        json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() })
    }

    pub fn offset(&self, position: &Value) -> usize {
        let [line, character] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
        let start: usize = self.text.split_inclusive('\n').take(line).map(str::len).sum();
        let units: Vec<u16> = self.text[start..].encode_utf16().take(character).collect();
        start + String::from_utf16(&units).unwrap().len()
    }

    /// Makes a request at the cursor.
    pub fn ask(&mut self, method: &str, mut params: Value) -> Result<Value, Value> {
        params["textDocument"] = json!({ "uri": self.uri });
        params["position"] = self.position(self.cursor);
        self.request(&format!("textDocument/{method}"), params)
    }

    /// The text with the range of each item replaced.
    fn rewritten(&self, items: &[Value], new: impl Fn(&Value, &str) -> String) -> String {
        let bytes = |item: &Value| self.offset(&item["range"]["start"])..self.offset(&item["range"]["end"]);
        let mut items: Vec<_> = items.iter().map(|item| (bytes(item), item)).collect();
        items.sort_by_key(|(bytes, _)| std::cmp::Reverse(bytes.start));
        let mut text = self.text.clone();
        for (bytes, item) in items {
            text.replace_range(bytes.clone(), &new(item, &self.text[bytes]));
        }
        text
    }

    pub fn marked(&self, items: &[Value]) -> String {
        self.rewritten(items, |_, old| format!("«{old}»"))
    }

    /// Checks that the references to the name at the cursor are those that are marked.
    #[track_caller]
    pub fn check_references(&mut self, marked: &str) {
        self.open(marked);
        let found = self.ask("references", json!({ "context": { "includeDeclaration": true } })).unwrap();
        assert_eq!(self.marked(found.as_array().unwrap()), marked.replace('‸', ""));
    }

    #[track_caller]
    pub fn check_definition(&mut self, marked: &str) {
        self.open(marked);
        let found = self.ask("definition", json!({})).unwrap();
        assert_eq!(self.marked(found.as_array().map_or(&[], Vec::as_slice)), marked.replace('‸', ""));
    }

    /// Checks that the diagnostics are at the marks, and that each has its part of a message.
    #[track_caller]
    pub fn check_diagnostics(&mut self, marked: &str, parts: &[&str]) {
        let found = self.open(marked);
        let messages: Vec<&str> = found.iter().map(|it| it["message"].as_str().unwrap()).collect();
        assert_eq!(self.marked(&found), marked, "{messages:#?}");
        let agree =
            messages.len() == parts.len() && messages.iter().zip(parts).all(|(it, part)| it.contains(part));
        assert!(agree, "{messages:#?}");
    }

    pub fn hover(&mut self, marked: &str) -> String {
        self.open(marked);
        self.ask("hover", json!({})).unwrap()["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    pub fn completions(&mut self, marked: &str) -> Vec<String> {
        self.open(marked);
        let list = self.ask("completion", json!({})).unwrap();
        list["items"].as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap().to_owned()).collect()
    }

    /// The text once the name at the cursor is changed, or why it cannot be.
    pub fn renamed(&mut self, name: &str) -> Result<String, String> {
        let edit = self.ask("rename", json!({ "newName": name })).map_err(|error| {
            assert_eq!(error["code"], -32803, "{error}");
            error["message"].as_str().unwrap().to_owned()
        })?;
        let edits = edit["changes"][self.uri].as_array().unwrap();
        Ok(self.rewritten(edits, |edit, _| edit["newText"].as_str().unwrap().to_owned()))
    }

    /// The names of the symbols, each with those inside it in brackets.
    pub fn outline(&mut self, text: &str) -> String {
        fn show(symbols: &Value) -> String {
            let one = |it: &Value| format!("{}[{}]", it["name"].as_str().unwrap(), show(&it["children"]));
            symbols.as_array().unwrap().iter().map(one).collect::<Vec<_>>().join(" ").replace("[]", "")
        }
        self.open(text);
        show(&self.ask("documentSymbol", json!({})).unwrap())
    }
}
