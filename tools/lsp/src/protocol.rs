//! The parts of the protocol's messages that the server reads, and the ways in which it refuses one.

use lsp_server::ErrorCode;
use serde::{Deserialize, Serialize};

/// A line and a count of UTF-16 units in it, both from 0.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq)]
pub(crate) struct Position {
    pub line: usize,
    pub character: usize,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub(crate) struct Range {
    pub start: Position,
    pub end: Position,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Opened {
    pub uri: String,
    #[serde(default)]
    pub language_id: String,
    pub version: Option<i64>,
    pub text: String,
}

#[derive(Deserialize)]
pub(crate) struct Change {
    /// The whole text, if it is missing.
    pub range: Option<Range>,
    pub text: String,
}

/// Why a request has no result.
pub(crate) struct Refusal {
    pub code: ErrorCode,
    pub message: String,
}

impl Refusal {
    pub fn new(code: ErrorCode, message: impl ToString) -> Self {
        Self { code, message: message.to_string() }
    }
}

/// The parameter at a path such as `/textDocument/uri`.
pub(crate) fn parameter<'a, T: Deserialize<'a>>(
    params: &'a serde_json::Value,
    path: &str,
) -> Result<T, Refusal> {
    let wrong =
        |problem: String| Refusal::new(ErrorCode::InvalidParams, format!("'{}' {problem}", &path[1..]));
    let value = params.pointer(path).ok_or_else(|| wrong("is missing".to_owned()))?;
    T::deserialize(value).map_err(|error| wrong(format!("is wrong: {error}")))
}
