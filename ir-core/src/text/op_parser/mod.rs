//! Reading operations.

mod chunks;
mod format;
mod forms;
mod names;
mod operands;
mod regions;
pub mod survey;
mod values;

use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

pub use operands::{Argument, Operand, Operands};

use super::parser::FileScope;
use super::{FileMetadata, Parser};
use crate::builtin::Module;
use crate::definition::DISCARDABLE_SLOT;
use crate::location::SourceFile;
use crate::{
    Attribute, Block, Context, Diagnostic, Handle, Ir, Location, Op, OpDef, OpKind, OpState, Result, Traits,
    Type,
};
use names::ScopedNames;
use values::{ForwardReferences, Group};

type Types = SmallVec<[Type; 4]>;
/// The names before an operation's `=`, each with its number of results.
type ResultNames<'s> = SmallVec<[(Operand<'s>, u32); 1]>;

/// A body with this many operations is given room for the rest of the file, which costs nothing until it
/// is used, and saves copying the arenas as they grow.
const LARGE_BODY: usize = 1 << 14;
const SHORT_LINE: usize = 32;

/// How to read a file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ParseOptions<'a> {
    /// The name that locations give.
    pub file_name: &'a str,
    /// The number of the text's first line, for text cut out of a larger file.
    pub first_line: u32,
    /// Whether to keep operations, types and attributes of unknown dialects, or refuse them.
    pub allow_unregistered: bool,
    /// Whether to read the functions of a large file on several threads.
    pub parallel: bool,
}

impl Default for ParseOptions<'_> {
    fn default() -> Self {
        Self { file_name: "-", first_line: 1, allow_unregistered: false, parallel: true }
    }
}

/// What a file holds.
#[non_exhaustive]
pub struct ParsedFile {
    /// Its module: the one it spells out, or else one made to hold its operations. Not yet verified.
    pub ir: Ir,
    /// What it holds besides, to be printed again.
    pub metadata: FileMetadata,
}

/// Reads a file of operations.
pub fn parse(context: Context, text: &str, options: ParseOptions<'_>) -> Result<ParsedFile> {
    let scope = FileScope::default();
    let mut parser = OpParser::of_file(context, text, options, &scope);
    parser.parallel_attempts = if options.parallel { chunks::MAX_ATTEMPTS } else { 0 };
    let block = parser.top_block();
    parser.top_level(block).map_err(|error| parser.stray_character().unwrap_or(error))?;
    parser.finish_references()?;
    parser.check_blocks_defined(0)?;
    let metadata = scope.finish()?;
    let mut ir = parser.ir;
    if let Some(only) = ir.first_op(block).filter(|&op| ir.next_op(op).is_none() && ir.is::<Module>(op))
        && ir.operands(only).is_empty()
        && ir.results(only).is_empty()
        && let Some(module) = ir.take_nested(only)
    {
        ir = *module;
    }
    Ok(ParsedFile { ir, metadata })
}

/// Reads operations and their parts. It has all the methods of [`Parser`] too.
pub struct OpParser<'s> {
    tokens: Parser<'s>,
    /// The innermost isolated operation being read.
    ir: Ir,
    values: ScopedNames<'s, Group>,
    forward: ForwardReferences<'s>,
    blocks: ScopedNames<'s, Block>,
    /// Each block named as a successor before its label, in the regions still open.
    early_blocks: Vec<(Block, Location)>,
    default_dialect: &'static str,
    /// The fields of the declared syntaxes being read, innermost last.
    scratch: format::Scratch<'s>,
    /// The size of the last function read, as a guess at the next.
    last_op_count: usize,
    parallel_attempts: u32,
    /// Set for a survey, which goes on after a fault.
    notes: Option<Box<survey::Notes<'s>>>,
}

impl<'s> Deref for OpParser<'s> {
    type Target = Parser<'s>;

    #[inline]
    fn deref(&self) -> &Parser<'s> {
        &self.tokens
    }
}

impl DerefMut for OpParser<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.tokens
    }
}

impl<'s> OpParser<'s> {
    fn new(tokens: Parser<'s>, location: Location) -> Self {
        Self {
            ir: Module::new_ir(tokens.context(), location),
            tokens,
            values: ScopedNames::default(),
            forward: ForwardReferences::default(),
            blocks: ScopedNames::default(),
            early_blocks: Vec::new(),
            default_dialect: "builtin",
            scratch: format::Scratch::default(),
            last_op_count: 0,
            parallel_attempts: 0,
            notes: None,
        }
    }

    fn of_file(context: Context, text: &'s str, options: ParseOptions<'_>, scope: &'s FileScope) -> Self {
        let file = SourceFile::new(context.name(options.file_name));
        let mut tokens = Parser::new(context, text, file, scope, options.allow_unregistered);
        tokens.start_at_line(options.first_line);
        Self::new(tokens, file.at(0, 0))
    }

    fn top_block(&self) -> Block {
        Module::wrap(self.ir.root()).block(&self.ir)
    }

    fn top_level(&mut self, block: Block) -> Result {
        while !self.at_end() {
            if !self.top_level_definition()? {
                self.operation(block)?;
            }
        }
        Ok(())
    }

    /// Reads one operation into `block`, or a long run of them if that can be done in parallel.
    fn operation(&mut self, block: Block) -> Result {
        let mut names = ResultNames::new();
        self.result_names(&mut names)?;
        let start = self.mark();
        let is_generic = self.peek() == b'"';
        let def = if is_generic { self.generic_name()? } else { self.custom_name()? };
        if def.has(Traits::ISOLATED) && names.is_empty() && self.read_chunks(def, start, block) {
            return Ok(());
        }
        let mut state = OpState::new(def, self.location_of(start));
        if is_generic { self.generic_form(&mut state) } else { self.custom_form(&mut state) }?;
        if let Some(location) = self.trailing_location()? {
            state.location = location;
        }
        let op = self.ir.create_op(&mut state);
        self.ir.insert_op(op, block, None);
        if op.index() == LARGE_BODY {
            self.ir.reserve(self.rest().len() / SHORT_LINE);
        }

        self.check_named(op, &names)?;
        let mut position = 0;
        for (name, count) in &names {
            self.define(name, Group { first: self.ir.result(op, position), count: *count })?;
            position += *count as usize;
        }
        Ok(())
    }

    #[inline(always)]
    fn result_names(&mut self, names: &mut ResultNames<'s>) -> Result {
        if self.peek() == b'%' {
            names.push(result_group(self)?);
            while self.eat(",") {
                names.push(result_group(self)?);
            }
            self.expect("=")?;
        }
        Ok(())
    }

    #[inline(always)]
    fn check_named(&self, op: Op, names: &ResultNames<'s>) -> Result {
        let results = self.ir.results(op).len();
        let named: usize = names.iter().map(|&(_, count)| count as usize).sum();
        if named != results && !names.is_empty() {
            let message = format_args!("'{}' has {results} results, but {named} are named", self.ir.name(op));
            return Err(Diagnostic::error(names[0].0.location(), message));
        }
        Ok(())
    }

    /// Reads `(inputs) -> results`.
    pub fn function_signature(&mut self) -> Result<(Types, Types)> {
        let start = self.mark();
        if self.peek() != b'(' {
            let function =
                self.ty()?.as_function().ok_or_else(|| self.error_at(start, "expected a function type"))?;
            return Ok((function.inputs[..].into(), function.results[..].into()));
        }
        let inputs = self.parenthesized_types()?;
        self.expect("->")?;
        Ok((inputs, self.function_results()?))
    }

    /// Reads `{attributes}` into `state`, if that is next.
    #[inline]
    pub fn attr_dict(&mut self, state: &mut OpState) -> Result {
        if self.peek() == b'{' { self.required_attr_dict(state) } else { Ok(()) }
    }

    /// Reads `attributes {attributes}` into `state`, if that is next.
    pub fn attr_dict_with_keyword(&mut self, state: &mut OpState) -> Result {
        if self.eat_keyword("attributes") { self.required_attr_dict(state) } else { Ok(()) }
    }

    fn required_attr_dict(&mut self, state: &mut OpState) -> Result {
        let start = self.mark();
        let dictionary = self.dictionary()?;
        let entries = dictionary.as_dictionary().unwrap_or(&[]);
        if let Some((name, _)) = entries.iter().find(|(name, _)| state.attribute(name.as_str()).is_some()) {
            return Err(self.error_at(start, format_args!("attribute '{name}' is given twice")));
        }
        add_attributes(state, dictionary);
        Ok(())
    }
}

/// Reads `%name` or `%name:count`.
#[inline(always)]
fn result_group<'s>(p: &mut Parser<'s>) -> Result<(Operand<'s>, u32)> {
    let name = p.value_name()?;
    if !p.eat(":") {
        return Ok((name, 1));
    }
    let start = p.mark();
    let count = p.eat_integer()?.and_then(|count| u32::try_from(count).ok()).filter(|&count| count > 0);
    Ok((name, count.ok_or_else(|| p.error_at(start, "expected a number of results, at least 1"))?))
}

fn declared_slot(def: &OpDef, name: &str) -> Option<usize> {
    // The older spelling is still found in files.
    def.slot_named(name).or(def.spec.operand_segments.filter(|_| name == "operand_segment_sizes"))
}

/// Sorts a dictionary's entries into declared and discardable. One that is set already stays.
fn add_attributes(state: &mut OpState, dictionary: Attribute) {
    let mut discardable =
        state.slot(DISCARDABLE_SLOT).and_then(Attribute::as_dictionary).unwrap_or(&[]).to_vec();
    for &(name, value) in dictionary.as_dictionary().unwrap_or(&[]) {
        match state.def.slot_named(name.as_str()) {
            Some(slot) => state.set_slot(slot, state.slot(slot).unwrap_or(value)),
            None => discardable.push((name, value)),
        }
    }
    state.set_discardable(dictionary.context(), discardable);
}
