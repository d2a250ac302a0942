//! Reading for an editor: on past every fault, noting where things are written.
//!
//! It is the ordinary reader but for the loops over statements, so a file has no fault here exactly if
//! [`parse`](super::parse) and [`verify`](crate::verify) accept it. An operation that cannot be read is
//! kept as a *hole*, with whatever regions can be found in it, and its results have no known type. Nothing
//! that follows from a hole is reported.

mod regions;
mod salvage;
mod statements;

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{OpParser, Operand, ParseOptions};
pub use crate::text::parser::token_length;
use crate::text::parser::{Checkpoint, FileScope};
use crate::{Context, Diagnostic, Location, OpDef, Type, TypeKind};

/// The faults of a file, and where its parts are. Places are ranges of bytes, and parts refer to each other
/// by their positions in these lists.
#[derive(Default)]
pub struct Survey {
    /// The faults that reading and verifying find. They point into the text, whatever `loc(...)` says.
    pub errors: Vec<Diagnostic>,
    /// The operations, in the order in which they start.
    pub ops: Vec<WrittenOp>,
    /// The regions, in the order in which they start.
    pub regions: Vec<WrittenRegion>,
    /// The definitions of values.
    pub values: Vec<WrittenValue>,
    /// The labels of blocks, each with its arguments.
    pub labels: Vec<Range<usize>>,
    /// The definitions of aliases.
    pub aliases: Vec<Range<usize>>,
}

/// An operation in the text.
pub struct WrittenOp {
    /// All of it, from the names of its results.
    pub span: Range<usize>,
    /// Its name, which is empty if it has none.
    pub name: Range<usize>,
    /// Its kind, which is an unregistered one if the name is unknown.
    pub def: &'static OpDef,
    /// The symbol that it defines.
    pub symbol: Option<&'static str>,
    /// The region that it is in, unless it is at the top of the file.
    pub region: Option<usize>,
}

/// A region in the text.
pub struct WrittenRegion {
    /// What is between its braces.
    pub span: Range<usize>,
    /// The operation that holds it.
    pub op: usize,
}

/// A name that is given to an argument or to some results.
pub struct WrittenValue {
    /// The name, with its `%`.
    pub name: Range<usize>,
    /// The type of each value that it stands for; empty if a fault hides them.
    pub types: Vec<Type>,
    /// The region in which it can be used, unless that is the whole file.
    pub region: Option<usize>,
    /// The operation whose results it names.
    pub op: Option<usize>,
}

/// Reads and verifies a file, and goes on after every fault.
pub fn survey(context: Context, text: &str, options: ParseOptions<'_>) -> Survey {
    let (first, braces) = read(context, text, options, Braces::Balanced);
    if braces == Braces::Balanced {
        return first;
    }
    let (second, _) = read(context, text, options, braces);
    if second.errors.len() <= first.errors.len() { second } else { first }
}

/// How the braces of a file's regions pair up. If they do not, indentation tells which one is at fault.
#[derive(Clone, Copy, PartialEq)]
enum Braces {
    Balanced,
    TooFewClose,
    TooManyClose,
}

fn read(context: Context, text: &str, options: ParseOptions<'_>, expected: Braces) -> (Survey, Braces) {
    let scope = FileScope::default();
    let mut parser = OpParser::of_file(context, text, options, &scope);
    parser.ignore_locations();
    parser.notes = Some(Box::new(Notes {
        survey: Survey::default(),
        holes: FxHashSet::default(),
        unknown_op: context.op_def_named("?"),
        unknown_type: context.ty(TypeKind::Opaque(context.name(""), "".into())),
        broken_aliases: FxHashSet::default(),
        statement: Statement { op: 0, indent: 0, resume: parser.checkpoint(), has_region: false },
        region: None,
        loose_arguments: Vec::new(),
        expected_braces: expected,
        found_braces: Braces::Balanced,
    }));
    parser.survey_file();
    let Notes { mut survey, holes, found_braces, .. } = *parser.notes.take().expect("they were just set");
    survey.errors.extend(scope.resolve_locations());
    survey.errors.extend(crate::verify::verify_around(&parser.ir, &holes));
    (survey, found_braces)
}

/// What a reader keeps while it surveys.
pub(super) struct Notes<'s> {
    survey: Survey,
    /// The locations of the operations that could not be read.
    holes: FxHashSet<Location>,
    unknown_op: &'static OpDef,
    /// The type of a hole's results, which no text can spell.
    pub(super) unknown_type: Type,
    /// The aliases, with their sigils, whose definitions could not be read.
    broken_aliases: FxHashSet<&'s str>,
    statement: Statement,
    region: Option<usize>,
    /// What may be arguments of the next region, though its operation could not be read.
    loose_arguments: Vec<LooseName<'s>>,
    expected_braces: Braces,
    found_braces: Braces,
}

/// A value's name in text that could not be read, and the type that follows it.
type LooseName<'s> = (Operand<'s>, Option<Type>);

/// The innermost operation being read.
#[derive(Clone, Copy)]
struct Statement {
    op: usize,
    /// The indentation of its first line.
    indent: usize,
    /// Where to start looking for its end after a fault: past its name and the regions read so far, since
    /// to read those again would take time exponential in their nesting.
    resume: Checkpoint,
    has_region: bool,
}

impl<'s> OpParser<'s> {
    fn notes(&mut self) -> &mut Notes<'s> {
        self.notes.as_deref_mut().expect("only a survey calls this")
    }

    pub(super) fn report(&mut self, error: Diagnostic) {
        self.notes().survey.errors.push(error);
    }
}
