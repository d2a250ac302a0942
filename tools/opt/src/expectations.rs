//! `--verify-diagnostics`: matching diagnostics with the comments that expect them.

use regex_lite::Regex;
use terrace_ir::{Context, Diagnostic, Location, Name, Severity};

const SEVERITIES: [Severity; 4] = [Severity::Error, Severity::Warning, Severity::Remark, Severity::Note];

/// The `expected-error {{...}}` comments of one file, and their kin.
pub(crate) struct Expectations {
    file: Name,
    expected: Vec<Expectation>,
    /// Whether a diagnostic that no comment expects is a fault.
    is_strict: bool,
    faults: Vec<Diagnostic>,
}

struct Expectation {
    severity: Severity,
    /// `None` for a diagnostic with no place in this file.
    line: Option<u32>,
    text: String,
    pattern: Option<Regex>,
    written_at: Location,
    met: bool,
}

struct Comment<'a> {
    severity: Severity,
    is_regex: bool,
    /// What follows `@`, if anything.
    target: &'a str,
    text: &'a str,
    column: usize,
}

fn comment(line: &str) -> Option<Comment<'_>> {
    line.match_indices("expected-").find_map(|(column, prefix)| {
        let rest = &line[column + prefix.len()..];
        let (severity, rest) =
            SEVERITIES.iter().find_map(|&kind| Some((kind, rest.strip_prefix(&kind.to_string())?)))?;
        let (is_regex, rest) = rest.strip_prefix("-re").map_or((false, rest), |rest| (true, rest));
        let (target, text) = rest.split_once("{{")?;
        let target = if target.trim().is_empty() { "" } else { target.trim().strip_prefix('@')? };
        Some(Comment { severity, is_regex, target, text: text.trim_end().strip_suffix("}}")?, column })
    })
}

/// In `-re` text, only the parts in `{{ }}` are regular expressions.
fn compile(mut text: &str) -> Result<Regex, String> {
    let mut pattern = String::new();
    while let Some((literal, rest)) = text.split_once("{{") {
        let (expression, rest) = rest.split_once("}}").ok_or("a '{{' has no '}}'")?;
        pattern += &format!("{}(?:{expression})", regex_lite::escape(literal));
        text = rest;
    }
    Regex::new(&(pattern + &regex_lite::escape(text))).map_err(|error| error.to_string())
}

impl Expectations {
    pub(crate) fn new(file: Name, text: &str, first_line: u32, is_strict: bool) -> Self {
        let comments: Vec<_> = text.lines().map(comment).collect();
        let mut found = Self { file, expected: Vec::new(), is_strict, faults: Vec::new() };
        for (index, comment) in comments.iter().enumerate() {
            let Some(Comment { severity, is_regex, target, text, column }) = *comment else { continue };
            let is_code = |&other: &usize| comments[other].is_none();
            let target = match target {
                "" => Some(index),
                "above" => (0..index).rfind(is_code),
                "below" => (index..comments.len()).find(is_code),
                "unknown" => None,
                offset => offset.parse().ok().and_then(|offset| index.checked_add_signed(offset)),
            };
            let written_at = Location::in_file(file, first_line + index as u32, column as u32 + 1);
            match is_regex.then(|| compile(text)).transpose() {
                Ok(pattern) => {
                    let (line, text) =
                        (target.map(|target| first_line.saturating_add(target as u32)), text.to_owned());
                    found.expected.push(Expectation {
                        severity,
                        line,
                        text,
                        pattern,
                        written_at,
                        met: false,
                    });
                }
                Err(problem) => {
                    found.faults.push(Diagnostic::error(written_at, format!("bad pattern: {problem}")))
                }
            }
        }
        found
    }

    pub(crate) fn observe(&mut self, context: Context, diagnostic: &Diagnostic) {
        let (severity, message) = (diagnostic.severity(), diagnostic.message());
        let line =
            diagnostic.location().position(context).filter(|at| at.file == self.file).map(|at| at.line);
        let mut was_expected = false;
        for expected in
            self.expected.iter_mut().filter(|expected| (expected.severity, expected.line) == (severity, line))
        {
            if expected
                .pattern
                .as_ref()
                .map_or_else(|| message.contains(&expected.text), |pattern| pattern.is_match(message))
            {
                (expected.met, was_expected) = (true, true);
            }
        }
        // A note only adds detail, so a test need not spell it out.
        if self.is_strict && !was_expected && severity != Severity::Note {
            self.faults.push(Diagnostic::error(
                diagnostic.location(),
                format_args!("unexpected {severity}: {message}"),
            ));
        }
        diagnostic.notes().iter().for_each(|note| self.observe(context, note));
    }

    /// What was not expected, then what was expected and did not come.
    pub(crate) fn finish(mut self) -> Vec<Diagnostic> {
        for Expectation { severity, text, written_at, .. } in
            self.expected.iter().filter(|expected| !expected.met)
        {
            self.faults.push(Diagnostic::error(
                *written_at,
                format_args!("expected {severity} \"{text}\" was not produced"),
            ));
        }
        self.faults
    }
}
