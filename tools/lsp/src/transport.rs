//! Reading messages. `lsp_server`'s own reader ends at the first that is malformed; this one goes on.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

pub(crate) type Incoming = Result<Message, Malformed>;

/// What came in the place of a message.
pub(crate) struct Malformed {
    id: Value,
    code: ErrorCode,
    problem: String,
}

impl Malformed {
    fn new(code: ErrorCode, id: Value, problem: impl ToString) -> Self {
        Self { id, code, problem: problem.to_string() }
    }

    /// Writes the error response, whose `id` may be one that a [`Message`] cannot have.
    pub fn answer(&self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.problem });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}

/// Reads on a thread of its own, so that the server can tell whether more edits are waiting.
pub(crate) fn listen(input: impl Read + Send + 'static) -> Receiver<Incoming> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(body) = read_body(&mut input)
            && sender.send(decode(&body)).is_ok()
        {}
    });
    receiver
}

/// Skips whatever is before the next `Content-Length`, which after a wrong one may be within a line.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut bytes = Vec::new();
        input.read_until(b'\n', &mut bytes).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&bytes).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            bytes.clear();
            let read = input.take(length).read_to_end(&mut bytes).ok()?;
            return (read as u64 == length).then_some(bytes);
        }
    }
}

/// To drop an edit for one bad character would leave the server with another text than the editor's.
fn decode(body: &[u8]) -> Incoming {
    let text = String::from_utf8_lossy(body);
    let value: Value = serde_json::from_str(&text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)))
        .map_err(|error| Malformed::new(ErrorCode::ParseError, Value::Null, error))?;
    let (id, has_method) = (value.get("id").cloned(), value.get("method").is_some());
    let message = if value.is_object() { serde_json::from_value(value).ok() } else { None };
    match (message, id) {
        (Some(message @ Message::Request(_)), _) | (Some(message), None) => Ok(message),
        (Some(message @ Message::Response(_)), _) if !has_method => Ok(message),
        (_, id) => Err(Malformed::new(
            ErrorCode::InvalidRequest,
            id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
            "a request needs a 'method', and an 'id' that is a string or an integer of 32 bits",
        )),
    }
}

/// JSON with U+FFFD, which is as long in UTF-16, for each escape of half a pair.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(start) = rest.find('\\') {
        let escape = &rest[start..];
        let (length, replacement) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, None),
            (Some(0xd800..0xe000), _) => (6, Some("\\ufffd")),
            _ => (if escape.starts_with("\\\\") { 2 } else { 1 }, None),
        };
        mended.extend([&rest[..start], replacement.unwrap_or(&escape[..length])]);
        rest = &escape[length..];
    }
    mended + rest
}
