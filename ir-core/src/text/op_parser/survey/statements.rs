//! Surveying operations and the names that they define.

use super::{LooseName, Statement, WrittenOp, WrittenValue};
use crate::definition::PROPERTIES_SLOT;
use crate::text::op_parser::values::Group;
use crate::text::op_parser::{OpParser, Operand, ResultNames};
use crate::{Block, Diagnostic, Handle, OpState, Result, Traits, Value};

impl<'s> OpParser<'s> {
    /// Reads one operation into `block`, as a hole if need be. It takes at least one token.
    pub(super) fn survey_operation(&mut self, block: Block) {
        let (start, location) = (self.mark().offset, self.location());
        let (op, def, region) = (self.notes().survey.ops.len(), self.notes().unknown_op, self.notes().region);
        let written = WrittenOp { span: start..start, name: start..start, def, symbol: None, region };
        self.notes().survey.ops.push(written);
        let statement = Statement { op, indent: self.indent(), resume: self.checkpoint(), has_region: false };
        let outer = std::mem::replace(&mut self.notes().statement, statement);
        let (dialect, scratch) = (self.default_dialect, self.scratch.lengths());

        let (mut names, mut state) = (ResultNames::new(), OpState::new(def, location));
        let outcome = self.attempt(&mut names, &mut state);
        self.default_dialect = dialect;
        self.scratch.truncate(scratch);
        let is_hole = outcome.is_err();
        if let Err(error) = outcome {
            self.make_hole(error, &mut state, names.is_empty());
        }

        let created = self.ir.create_op(&mut state);
        self.ir.insert_op(created, block, None);
        let properties = || (!state.def.is_registered()).then(|| self.ir.slot(created, PROPERTIES_SLOT))?;
        let symbol = self.ir.symbol_name(created).or_else(|| properties()?.get("sym_name")?.as_str());
        let end = self.previous_end();
        let written = &mut self.notes().survey.ops[op];
        (written.span.end, written.symbol) = (end, symbol);
        self.notes().statement = outer;

        let is_typed = !is_hole && self.check_named(created, &names).map_err(|it| self.report(it)).is_ok();
        let mut position = 0;
        for &(name, count) in &names {
            if is_typed {
                let group = Group { first: self.ir.result(created, position), count };
                self.define_noted(&name, group, Some(op));
                position += count as usize;
            } else {
                self.define_loose((name, None), Some(op));
            }
        }
    }

    fn attempt(&mut self, names: &mut ResultNames<'s>, state: &mut OpState) -> Result {
        let start = self.mark().offset;
        let named = self.result_names(names);
        if named.is_err() && !self.at("=") {
            // With no `=`, these may be uses that have strayed from the line before.
            names.retain(|(name, _)| self.values.get(name.key).is_none());
        }
        let (name, location, is_generic) = (self.mark().offset, self.location(), self.peek() == b'"');
        let before_name = self.checkpoint();
        let def = named.and_then(|()| if is_generic { self.generic_name() } else { self.custom_name() });
        let name = name..self.previous_end().max(name);
        if self.mark().offset > start {
            self.notes().statement.resume = self.checkpoint();
        }
        let op = self.notes().statement.op;
        self.notes().survey.ops[op].name = name.clone();
        if !name.is_empty() {
            state.location = location;
        }
        match def {
            Ok(def) => (state.def, self.notes().survey.ops[op].def) = (def, def),
            // The generic form says where its regions and its symbol are, whatever the operation.
            Err(error) if is_generic && !name.is_empty() => {
                let after_name = self.checkpoint();
                let _ = self.generic_form(state);
                self.restore(after_name);
                return Err(error);
            }
            Err(error) => {
                // An unknown name is the fault, and not a stray character after it.
                self.restore(before_name);
                return Err(error);
            }
        }
        if is_generic { self.generic_form(state) } else { self.custom_form(state) }?;
        self.trailing_location()?;
        self.check_leftovers()
    }

    /// Fails if the rest of the line can be no statement, since it then belongs to the one just read.
    fn check_leftovers(&mut self) -> Result {
        let may_start = matches!(self.peek(), b'%' | b'"' | b'}' | b'^' | b'#' | b'!') || self.at("{-#");
        if may_start || self.at_end() || self.starts_line() {
            return Ok(());
        }
        let leftover = self.checkpoint();
        let outcome = self.custom_name().map(|_| ());
        self.restore(leftover);
        outcome
    }

    /// Reports `error`, and goes to the end of the operation that `state` holds the start of.
    fn make_hole(&mut self, error: Diagnostic, state: &mut OpState, has_no_results: bool) {
        let (fault, failed_at) = (self.explain(error), self.mark().offset);
        let Statement { op, resume, has_region, .. } = self.notes().statement;
        self.restore(resume);
        if self.mark().offset == self.notes().survey.ops[op].span.start {
            self.skip_token();
        }
        let symbol = if has_region { None } else { self.symbol_ahead() };
        let name = self.notes().survey.ops[op].name.clone();
        let registry = self.context().registry();
        // A misspelt operation is likely to hold what the right one would.
        let model = Some(state.def)
            .filter(|def| def.is_registered())
            .or_else(|| registry.op_def(registry.nearest_op_name(self.source()[name].trim_matches('"'))?));
        let outer = self.default_dialect;
        self.default_dialect = model.map_or(outer, |def| def.spec.default_dialect);
        self.salvage(Some(state), outer);
        self.default_dialect = outer;
        self.report_within(fault, failed_at);

        let is_in_table = self.is_in_table();
        let may_define = !state.def.is_registered() && has_no_results;
        let defines =
            state.def.has(Traits::SYMBOL) || may_define && (is_in_table || !state.regions.is_empty());
        if let Some(symbol) = symbol.filter(|_| defines && state.attribute("sym_name").is_none()) {
            state.set_attribute("sym_name", self.context().string_attr(symbol.as_str()));
        }
        state.operands.clear();
        state.result_types.clear();
        state.successors.clear();
        self.notes().holes.insert(state.location);
    }

    /// Whether the statement being read is directly in a symbol table.
    fn is_in_table(&mut self) -> bool {
        let notes = self.notes();
        let holder = notes.region.map(|region| notes.survey.regions[region].op);
        holder.is_none_or(|op| notes.survey.ops[op].def.has(Traits::SYMBOL_TABLE))
    }

    /// What to report of an error at the next token: nothing if it follows from an earlier one.
    pub(super) fn explain(&mut self, error: Diagnostic) -> Option<Diagnostic> {
        let token = self.next_token();
        let is_echo = self.notes().broken_aliases.contains(token) && error.location() == self.location();
        (!is_echo).then(|| self.stray_character().unwrap_or(error))
    }

    /// Reports the fault of the statement that has just been skipped. One that was cut short has been read
    /// on into the next, which is not to blame.
    pub(super) fn report_within(&mut self, fault: Option<Diagnostic>, failed_at: usize) {
        let Some(fault) = fault else { return };
        let cut_short = self.expected("the rest of this statement");
        self.report(match failed_at > self.mark().offset {
            true => cut_short,
            false if fault.location() == self.location() => {
                Diagnostic::error(cut_short.location(), fault.message())
            }
            false => fault,
        });
    }

    /// Defines a name for a value that stands in for one that could not be read.
    pub(super) fn define_loose(&mut self, (name, ty): LooseName<'s>, op: Option<usize>) {
        let ty = ty.unwrap_or(self.notes().unknown_type);
        let first = self.stand_in(ty, name.location());
        self.define_noted(&name, Group { first, count: 1 }, op);
    }

    /// Defines a name. If it is taken, the later definition hides the earlier.
    #[cold]
    pub(in crate::text::op_parser) fn define_noted(
        &mut self,
        name: &Operand<'s>,
        group: Group,
        op: Option<usize>,
    ) {
        if let Err(error) = self.define(name, group) {
            self.report(error);
            self.values.insert(name.key, group);
        }
        let unknown = self.notes().unknown_type;
        let values = (0..group.count as usize).map(|index| Value::from_index(group.first.index() + index));
        let types = values.map(|value| self.ir.ty(value)).filter(|&ty| ty != unknown).collect();
        let start = name.key.text.as_ptr().addr() - self.source().as_ptr().addr();
        let (name, region) = (start - 1..start + name.key.text.len(), self.notes().region);
        self.notes().survey.values.push(WrittenValue { name, types, region, op });
    }
}
