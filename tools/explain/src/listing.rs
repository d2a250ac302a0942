//! The program's text at one step, with what is known of each line.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHasher};
use terrace_ir::internal::Part;
use terrace_ir::{Location, Value};

/// A constant can fill megabytes of one line, which nobody reads.
const LONGEST_LINE: usize = 4000;

/// What a text is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Terrace's IR.
    Mlir,
    /// C.
    C,
    /// Fortran.
    Fortran,
    /// LLVM IR.
    Llvm,
    /// Assembly.
    Assembly,
}

impl Language {
    /// Its name in the page's scripts.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Mlir => "mlir",
            Self::C => "c",
            Self::Fortran => "fortran",
            Self::Llvm => "llvm",
            Self::Assembly => "asm",
        }
    }
}

/// What a line has in common with those it was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Location(Location),
    /// A line of the last IR, from which LLVM started.
    Line(u32),
}

#[derive(Clone, Default)]
pub(crate) struct Line {
    /// A hash of its text, less the indentation and the names of values and blocks.
    pub shape: u64,
    /// A hash of the name of its function.
    pub scope: u64,
    /// A hash of the name of the operation that starts here.
    pub name: u64,
    /// What it shows, and how many earlier lines show that too: a closing brace is its operation's second.
    pub part: Option<(Part, u32)>,
    pub origin: Option<Origin>,
    /// Its stretch of [`Listing::uses`].
    pub uses: Range<usize>,
}

/// An operand or a successor, by the line that defines it.
#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub line: u32,
    /// Which of that line's values it is.
    pub position: usize,
    pub value: Option<Value>,
}

pub(crate) struct Listing {
    pub language: Language,
    /// Each line ends with a line feed.
    pub text: String,
    pub lines: Vec<Line>,
    pub uses: Vec<Use>,
    /// The name and the lines of each function that is defined.
    pub functions: Vec<(String, Range<u32>)>,
    /// How many `unit`s it has.
    pub size: usize,
    pub unit: &'static str,
}

impl Listing {
    pub fn new(language: Language, unit: &'static str) -> Self {
        let (text, lines, uses, functions) = Default::default();
        Self { language, text, lines, uses, functions, size: 0, unit }
    }

    /// A text of which nothing more is known.
    pub fn plain(language: Language, text: &str) -> Self {
        let mut listing = Self::new(language, "lines");
        text.lines().for_each(|line| listing.push(line, Line::default()));
        Self { size: listing.lines.len(), ..listing }
    }

    /// LLVM IR or assembly, with the line of the last IR that each line came from.
    pub fn native(language: Language, lines: &[(String, Option<u32>)]) -> Self {
        let mut listing = Self::new(language, "instructions");
        let mut function: Option<(&str, u32)> = None;
        for ((text, from), number) in lines.iter().zip(0..) {
            function = function_started(text).map(|name| (name, number)).or(function);
            let opcode = opcode(text).filter(|_| function.is_some());
            listing.size += usize::from(opcode.is_some());
            let (scope, name) = (hash(function.map(|(name, _)| name)), hash(opcode));
            listing.push(text, Line { scope, name, origin: from.map(Origin::Line), ..Line::default() });
            if let Some((name, first)) = function.take_if(|_| text == "}" || text.starts_with("\t.size\t")) {
                // The suffix is the code generator's, and would keep the page from following a function.
                listing.functions.push((name.trim_end_matches(".local").to_owned(), first..number + 1));
            }
        }
        listing
    }

    pub fn push(&mut self, text: &str, line: Line) {
        let shown = &text[..text.floor_char_boundary(LONGEST_LINE)];
        self.text.extend([shown, if shown.len() < text.len() { " …\n" } else { "\n" }]);
        self.lines.push(Line { shape: shape(text), ..line });
    }

    pub fn uses_of(&self, line: u32) -> &[Use] {
        &self.uses[self.lines[line as usize].uses.clone()]
    }

    pub fn numbered(&self) -> impl Iterator<Item = (u32, &Line)> + Clone {
        (0..).zip(&self.lines)
    }
}

pub(crate) fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

fn function_started(line: &str) -> Option<&str> {
    let in_llvm = || Some(line.strip_prefix("define ")?.split_once('@')?.1.split_once('(')?.0);
    let in_assembly = || {
        line.strip_prefix("\t.type\t")?.strip_suffix("function")?.strip_suffix(['@', '%'])?.strip_suffix(',')
    };
    Some(in_llvm().or_else(in_assembly)?.trim_matches('"'))
}

fn opcode(line: &str) -> Option<&str> {
    let code = line.strip_prefix("  ").or(line.strip_prefix('\t'))?;
    let code = if code.starts_with('%') { code.split_once(" = ")?.1 } else { code };
    code.split(char::is_whitespace).next().filter(|word| word.starts_with(char::is_alphabetic))
}

/// Passes renumber values all the time, and that is no change.
fn shape(line: &str) -> u64 {
    // A label's comment lists its predecessors, and in LLVM the label itself is a number.
    let is_label = line.trim_start().starts_with('^') || !line.starts_with([' ', '\t']);
    let comment = is_label.then(|| line.find("  // ").or(line.find("; preds = "))).flatten();
    let line = line[..comment.unwrap_or(line.len())]
        .trim()
        .trim_start_matches(|letter: char| letter.is_ascii_digit());
    let (mut hasher, mut is_in_name, mut is_in_string) = (FxHasher::default(), false, false);
    // LLVM numbers its metadata and attributes too.
    let is_numbered = |at: usize| line.as_bytes().get(at + 1).is_some_and(u8::is_ascii_digit);
    for (at, byte) in line.bytes().enumerate() {
        is_in_name &= byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'.' | b'-');
        if !is_in_name {
            hasher.write_u8(byte);
            is_in_string ^= byte == b'"';
            is_in_name = !is_in_string
                && (matches!(byte, b'%' | b'^') || matches!(byte, b'!' | b'#') && is_numbered(at));
        }
    }
    hasher.finish()
}
