//! Reading a custom form that was declared with `syntax = "..."`.

use super::values::type_count_error;
use super::{OpParser, Operand};
use crate::definition::{Arity, Directive, Field, Format, MAX_FIELDS, TypeRule, TypeSource};
use crate::{Diagnostic, OpState, Result, Type};

/// Operands and types read but not yet matched up. Nested operations stack theirs on top.
#[derive(Default)]
pub(super) struct Scratch<'s> {
    operands: Vec<Operand<'s>>,
    types: Vec<Type>,
}

impl Scratch<'_> {
    #[inline]
    pub(super) fn lengths(&self) -> (usize, usize) {
        (self.operands.len(), self.types.len())
    }

    #[inline]
    pub(super) fn truncate(&mut self, (operands, types): (usize, usize)) {
        self.operands.truncate(operands);
        self.types.truncate(types);
    }
}

#[derive(Clone, Copy, Default)]
struct Run {
    start: u32,
    end: u32,
}

impl Run {
    #[inline]
    fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    #[inline]
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Where each field's operands and types are in the scratch.
#[derive(Default)]
struct Fields {
    operands: [Run; MAX_FIELDS],
    operand_types: [Run; MAX_FIELDS],
    result_types: [Run; MAX_FIELDS],
    /// A bit for each operand field whose one type was worked out, and holds for all its values.
    inferred: u8,
}

impl Fields {
    #[inline]
    fn types(&mut self, field: Field) -> &mut Run {
        match field {
            Field::Operand(index) => &mut self.operand_types[usize::from(index)],
            Field::Result(index) => &mut self.result_types[usize::from(index)],
            _ => unreachable!("the macro gives types only to operands and results"),
        }
    }
}

fn op_error(state: &OpState, message: std::fmt::Arguments<'_>) -> Diagnostic {
    Diagnostic::error(state.location, format_args!("'{}' op {message}", state.def.name()))
}

impl OpParser<'_> {
    pub(super) fn declared_form(&mut self, format: &Format, state: &mut OpState) -> Result {
        let base = self.scratch.lengths();
        let mut fields = Fields::default();
        self.directives(format.directives, &mut fields, state)?;
        for rule in format.inference {
            self.infer(rule, &mut fields, state)?;
        }
        let spec = &state.def.spec;
        for field in 0..spec.operands.len() {
            let (operands, types) = (fields.operands[field].range(), fields.operand_types[field].range());
            let is_shared = fields.inferred & 1 << field != 0;
            if !is_shared && operands.len() != types.len() {
                return Err(type_count_error(state, operands.len(), types.len()));
            }
            for (position, index) in operands.enumerate() {
                let ty = self.scratch.types[types.start + if is_shared { 0 } else { position }];
                let operand = self.scratch.operands[index];
                state.operands.push(self.resolve(&operand, ty)?);
            }
        }
        for types in &fields.result_types[..spec.results.len()] {
            types.range().for_each(|index| state.result_types.push(self.scratch.types[index]));
        }
        if spec.operand_segments.is_some() {
            let sizes = fields.operands.map(|run| run.range().len());
            state.set_operand_segments(self.context(), &sizes[..spec.operands.len()]);
        }
        self.scratch.truncate(base);
        Ok(())
    }

    #[inline]
    fn infer(&mut self, rule: &TypeRule, fields: &mut Fields, state: &OpState) -> Result {
        let mut type_of = |source| match source {
            Field::Attribute(slot) => state.slot(slot.into()).and_then(|attribute| attribute.ty()),
            _ => self.scratch.types[fields.types(source).range()].first().copied(),
        };
        let (ty, source) = match rule.source {
            TypeSource::Same(source) => (type_of(source), source),
            TypeSource::Derived(source, derive) => (type_of(source).and_then(derive), source),
            TypeSource::Fixed(get) => (Some(get(self.context())), rule.target),
        };
        let Some(ty) = ty else {
            if matches!(rule.target, Field::Operand(index) if fields.operands[usize::from(index)].range().is_empty())
            {
                return Ok(());
            }
            let [target, source] = [rule.target, source].map(|field| state.def.spec.field_name(field));
            return Err(op_error(
                state,
                format_args!("cannot work out the type of '{target}' from this '{source}'"),
            ));
        };
        if let Field::Operand(index) = rule.target {
            fields.inferred |= 1 << index;
        }
        *fields.types(rule.target) = self.stack_types(&[ty]);
        Ok(())
    }

    #[inline]
    fn stack_types(&mut self, types: &[Type]) -> Run {
        let start = self.scratch.types.len();
        types.iter().for_each(|&ty| self.scratch.types.push(ty));
        Run::new(start, start + types.len())
    }

    fn stack_operands(&mut self, mut read: impl FnMut(&mut Self) -> Result) -> Result<Run> {
        let start = self.scratch.operands.len();
        read(self)?;
        Ok(Run::new(start, self.scratch.operands.len()))
    }

    fn directives(&mut self, directives: &[Directive], fields: &mut Fields, state: &mut OpState) -> Result {
        for directive in directives {
            match *directive {
                Directive::Space => {}
                Directive::Punctuation(token, _) => self.expect(token)?,
                Directive::Keyword(keyword, _) => self.expect_keyword(keyword)?,
                Directive::AttrDict => self.attr_dict(state)?,
                Directive::Field(Field::Operand(index)) => {
                    let arity = state.def.spec.operands[usize::from(index)].arity;
                    fields.operands[usize::from(index)] = self.stack_operands(|p| p.operand_field(arity))?;
                }
                Directive::Type(field) => {
                    *fields.types(field) = self.type_field(state.def.spec.arity(field))?
                }
                Directive::Optional { anchor, then, otherwise } => {
                    if self.begins(then, state) {
                        self.directives(then, fields, state)?;
                    } else if !otherwise.is_empty() || matches!(anchor, Field::Region(_)) {
                        self.absent_group(anchor, state);
                        self.directives(otherwise, fields, state)?;
                    }
                }
                _ => self.rarer_directive(directive, fields, state)?,
            }
        }
        Ok(())
    }

    fn absent_group(&mut self, anchor: Field, state: &mut OpState) {
        if matches!(anchor, Field::Region(_)) && state.def.spec.arity(anchor) == Arity::One {
            self.empty_region(state);
        }
    }

    #[inline(never)]
    fn rarer_directive(&mut self, directive: &Directive, fields: &mut Fields, state: &mut OpState) -> Result {
        let spec = &state.def.spec;
        match *directive {
            Directive::AttrDictWithKeyword => self.attr_dict_with_keyword(state)?,
            Directive::Flag(slot) => state.set_slot(slot.into(), self.context().unit_attr()),
            Directive::Field(Field::Attribute(slot)) | Directive::Qualified(slot) => {
                let (declared, start) = (&spec.attributes[usize::from(slot) - 1], self.mark());
                let is_short = matches!(directive, Directive::Field(_));
                let value = if is_short { (declared.parse)(self) } else { self.attribute() }?;
                if !(declared.accepts)(value) {
                    let message = format_args!(
                        "'{}' op attribute '{}' must be {}",
                        spec.name, declared.name, declared.description
                    );
                    return Err(self.error_at(start, message));
                }
                if state.slot(slot.into()).is_some() {
                    return Err(
                        self.error_at(start, format_args!("attribute '{}' is given twice", declared.name))
                    );
                }
                state.set_slot(slot.into(), value);
            }
            Directive::Field(field @ Field::Region(_)) if spec.arity(field) == Arity::Many => {
                while self.peek() == b'{' {
                    self.region(state, &[])?;
                    if !self.eat(",") {
                        break;
                    }
                }
            }
            Directive::Field(Field::Region(_)) => self.region(state, &[])?,
            Directive::Field(field @ Field::Successor(_)) if spec.arity(field) == Arity::Many => {
                if self.peek() == b'^' {
                    self.successors(state)?;
                }
            }
            Directive::Field(Field::Successor(_)) => self.successor(state)?,
            Directive::FunctionalType(inputs, results) => {
                let signature = self.function_signature()?;
                *fields.types(inputs) = self.stack_types(&signature.0);
                *fields.types(results) = self.stack_types(&signature.1);
            }
            Directive::Mixed { operand, slot } => {
                let (operands, numbers) = self.mixed_list()?;
                let start = self.scratch.operands.len();
                self.scratch.operands.extend_from_slice(&operands);
                fields.operands[usize::from(operand)] = Run::new(start, start + operands.len());
                state.set_slot(slot.into(), self.context().i64_array_attr(&numbers));
            }
            _ => unreachable!("the common directives are read by `directives`"),
        }
        Ok(())
    }

    #[inline]
    fn operand_field(&mut self, arity: Arity) -> Result {
        if arity != Arity::One && self.peek() != b'%' {
            return Ok(());
        }
        loop {
            let operand = self.operand()?;
            self.scratch.operands.push(operand);
            if arity != Arity::Many || !self.eat(",") {
                return Ok(());
            }
        }
    }

    #[inline]
    fn type_field(&mut self, arity: Arity) -> Result<Run> {
        let start = self.scratch.types.len();
        let first = if arity == Arity::Optional { self.eat_type()? } else { Some(self.ty()?) };
        self.scratch.types.extend(first);
        while arity == Arity::Many && self.eat(",") {
            let ty = self.ty()?;
            self.scratch.types.push(ty);
        }
        Ok(Run::new(start, self.scratch.types.len()))
    }

    /// Whether the text goes on as an optional group does.
    #[inline]
    fn begins(&mut self, group: &[Directive], state: &OpState) -> bool {
        match group.iter().find(|directive| !matches!(directive, Directive::Space)) {
            Some(Directive::Punctuation(token, _)) => self.at(token),
            Some(Directive::Keyword(keyword, _)) => self.at_keyword(keyword),
            Some(Directive::Field(Field::Operand(_))) => self.peek() == b'%',
            Some(Directive::Field(Field::Region(_))) => self.peek() == b'{',
            Some(Directive::Field(Field::Successor(_))) => self.peek() == b'^',
            Some(&Directive::Field(Field::Attribute(slot))) => {
                let declared = &state.def.spec.attributes[usize::from(slot) - 1];
                self.would_read(|p| (declared.parse)(p).is_ok_and(declared.accepts))
            }
            Some(Directive::Qualified(_)) => self.would_read(|p| p.attribute().is_ok()),
            Some(Directive::Type(_)) => self.would_read(|p| p.ty().is_ok()),
            _ => false,
        }
    }
}
