//! An input file, and diagnostics shown against it.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::OnceLock;

use terrace_ir::{Context, Diagnostic};

/// How much of a long line a diagnostic shows on each side of the fault.
const EXCERPT_BYTES: usize = 120;
const LONGEST_MESSAGE: usize = 2000;
/// Lines, columns and the parts of the IR are numbered in 32 bits.
const MAX_FILE_BYTES: u64 = 1 << 32;

/// The text of an input file.
pub struct Source {
    name: String,
    text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Reads a file, or standard input for `-`. The error is ready to be shown.
    pub fn read(path: &Path) -> Result<Self, String> {
        let is_stdin = path == Path::new("-");
        let Self { name, .. } = Self::unread(path);
        let read = if is_stdin { read_all(io::stdin(), 0) } else { read_file(path) };
        let bytes = read.map_err(|error| match error.kind() {
            io::ErrorKind::FileTooLarge => {
                format!("{name}:1:1: error: the file is larger than the limit of 4 GiB")
            }
            _ if name.starts_with(['\u{2013}', '\u{2014}']) => {
                format!(
                    "error: cannot read '{name}': {error}; a flag begins with '--', not a typographic dash"
                )
            }
            _ => format!("error: cannot read '{name}': {error}"),
        })?;
        let text = crate::decode::decode(bytes).map_err(|problem| format!("{name}:1:1: error: {problem}"))?;
        Ok(Self { name, text, line_starts: OnceLock::new() })
    }

    /// A file that something else reads, whose diagnostics are shown without its lines.
    pub fn unread(path: &Path) -> Self {
        let name = if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() };
        Self { name, text: String::new(), line_starts: OnceLock::new() }
    }

    /// The name that locations give.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Writes a diagnostic and its notes to standard error, each with the source line it points at.
    pub fn report(&self, context: Context, diagnostic: &Diagnostic) {
        let mut text = String::new();
        self.render(context, diagnostic, &mut text);
        crate::output::say(text);
    }

    /// Writes a fault of this rule file to standard error, with the line it points at.
    pub(crate) fn report_in_rules(&self, error: &terrace_rules::syntax::Error) {
        let (line, column) = error.span.line_and_column(&self.text);
        let shown = &error.message[..error.message.floor_char_boundary(LONGEST_MESSAGE)];
        let mut text = format!("{}:{line}:{column}: error: {shown}\n", self.name);
        self.line(line).inspect(|line| excerpt(line, column as usize - 1, &mut text));
        crate::output::say(text);
    }

    fn render(&self, context: Context, diagnostic: &Diagnostic, out: &mut String) {
        let position = diagnostic.location().position(context);
        let place =
            position.map_or_else(|| self.name.clone(), |at| format!("{}:{}:{}", at.file, at.line, at.column));
        let message = diagnostic.message();
        let shown = &message[..message.floor_char_boundary(LONGEST_MESSAGE)];
        let cut = if shown.len() < message.len() { "..." } else { "" };
        let _ = writeln!(out, "{place}: {}: {shown}{cut}", diagnostic.severity());
        if let Some(at) = position.filter(|at| at.file.as_str() == self.name)
            && let Some(line) = self.line(at.line)
        {
            excerpt(line, (at.column as usize).saturating_sub(1), out);
        }
        diagnostic.notes().iter().for_each(|note| self.render(context, note, out));
    }

    fn line(&self, number: u32) -> Option<&str> {
        let breaks = || memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|newline| newline + 1);
        let starts = self.line_starts.get_or_init(|| std::iter::once(0).chain(breaks()).collect());
        self.text[*starts.get((number as usize).checked_sub(1)?)?..].lines().next()
    }
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_all(file, size)
}

/// Reads to the end of something that holds at least `known_size` bytes.
fn read_all(reader: impl Read, known_size: u64) -> io::Result<Vec<u8>> {
    let check = |size| if size > MAX_FILE_BYTES { Err(io::ErrorKind::FileTooLarge) } else { Ok(()) };
    check(known_size)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(known_size as usize)?;
    check(reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64)?;
    Ok(bytes)
}

/// The part of `line` around the byte at `column`, with a caret under that byte.
fn excerpt(line: &str, column: usize, out: &mut String) {
    let column = line.floor_char_boundary(column);
    let start = line.floor_char_boundary(column.saturating_sub(EXCERPT_BYTES));
    let end = line.floor_char_boundary(column + EXCERPT_BYTES);
    let (head, tail) = (if start > 0 { "..." } else { "" }, if end < line.len() { "..." } else { "" });
    let shown = line[start..end].replace(|letter: char| letter.is_control() && letter != '\t', "\u{fffd}");
    let before = head.chars().chain(line[start..column].chars());
    let padding: String = before.map(|letter| if letter == '\t' { '\t' } else { ' ' }).collect();
    let _ = writeln!(out, "{head}{shown}{tail}\n{padding}^");
}
