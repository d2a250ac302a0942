//! Patterns and replacements.

use smallvec::SmallVec;
use terrace_ir::internal::did_you_mean;
use terrace_ir::internal::spec::Arity;
use terrace_ir::text::parse_type;
use terrace_ir::{OpDef, Traits};
use terrace_rules_syntax::{Error, Result, Span, TokenKind};

use super::declared::{Typed, check_operand_count};
use super::functions::{NUMBER, is_operator, is_reserved};
use super::{Meaning, Reader, spelling, take_until};
use crate::tree::{Case, MAX_NODES, Matched, Node, NodeId, Operation, Origin, Term, Test, TypeVar};

/// Which side of `=>` is being read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Pattern,
    Replacement,
}

impl Reader<'_> {
    pub(super) fn case(&mut self) -> Result<Case> {
        let name = self.eat_name_before("@");
        let (def, span) = self.op_name()?;
        let results = def.spec().results.len();
        let result_types =
            (0..results).map(|_| Ok((self.node(span)?.1, span))).collect::<Result<SmallVec<[_; 2]>>>()?;
        name.map_or(Ok(()), |name| self.bind(name, Meaning::Value(0)))?;
        let root = self.matched(def, span, &result_types)?;
        self.annotation(result_types[0].0)?;
        self.cursor.expect("=>")?;
        let replacement = self.replacement(&result_types)?;
        let conditions = if self.cursor.eat("if") { self.conditions()? } else { Vec::new() };
        if !self.cursor.is_at_end() {
            return Err(self.cursor.expected(if conditions.is_empty() { "'if' or '}'" } else { "'}'" }));
        }
        let (types, type_tests) = self.types.finish()?;
        let nodes = std::mem::take(&mut self.nodes);
        Ok(Case { label: String::new(), root, nodes, results, types, type_tests, conditions, replacement })
    }

    fn node(&mut self, span: Span) -> Result<(NodeId, TypeVar)> {
        let id = self.nodes.len();
        if id == MAX_NODES {
            return Err(Error::new(span, format_args!("a pattern may match at most {MAX_NODES} values")));
        }
        let ty = self.types.from(Origin::Node(id), span);
        self.nodes.push(Node { test: Test::Any, ty, name: String::new() });
        Ok((id, ty))
    }

    fn is_at_op(&self) -> bool {
        self.cursor.peek().kind == TokenKind::Name && self.cursor.peek_at(1).text == "."
    }

    fn op_name(&mut self) -> Result<(&'static OpDef, Span)> {
        let name = self.cursor.joined_name(".", "an operation, such as 'arith.addi'")?;
        let registry = self.loader.context.registry();
        let Some(def) = registry.op_def(name.text) else {
            self.lacks_dialect =
                name.text.split_once('.').is_some_and(|(dialect, _)| !registry.has_dialect(dialect));
            let hint = did_you_mean(registry.nearest_op_name(name.text));
            return Err(Error::new(name.span, format_args!("unknown operation '{}'{hint}", name.text)));
        };
        let spec = def.spec();
        let objection = if !def.has(Traits::NO_EFFECTS) || def.has(Traits::TERMINATOR) {
            "may have effects"
        } else if !spec.regions.is_empty() {
            "has regions"
        } else if spec.results.is_empty() || spec.results.iter().any(|result| result.arity != Arity::One) {
            "has no fixed results"
        } else if spec.operands.iter().filter(|field| field.arity != Arity::One).count() > 1 {
            "has several lists of operands"
        } else {
            return Ok((def, name.span));
        };
        Err(Error::new(
            name.span,
            format_args!("'{}' {objection}, so it cannot be in an expression rule", name.text),
        ))
    }

    /// Reads the name of an operation that stands for its one result.
    fn nested_op_name(&mut self) -> Result<(&'static OpDef, Span)> {
        let (def, span) = self.op_name()?;
        if def.spec().results.len() > 1 {
            let message = format_args!("'{}' has several results, so it can only be the root", def.name());
            return Err(Error::new(span, message));
        }
        Ok((def, span))
    }

    fn matched(&mut self, def: &'static OpDef, span: Span, results: &[Typed]) -> Result<Matched> {
        self.operation(def, span, results, Side::Pattern, Self::pattern)
    }

    /// Reads what follows the name of an operation.
    fn operation<T>(
        &mut self,
        def: &'static OpDef,
        span: Span,
        results: &[Typed],
        side: Side,
        operand: fn(&mut Self) -> Result<(T, TypeVar)>,
    ) -> Result<Operation<T>> {
        let attributes = self.attributes(def, span, side)?;
        let mut operation = Operation { def, attributes, operands: Vec::new() };
        let mut types = SmallVec::<[Typed; 3]>::new();
        self.cursor.expect("(")?;
        while !self.cursor.eat(")") {
            if !types.is_empty() && !self.cursor.eat(",") {
                return Err(self.cursor.expected("',' or ')'"));
            }
            let start = self.cursor.peek().span;
            let (operand, ty) = operand(self)?;
            operation.operands.push(operand);
            types.push((ty, start));
        }
        check_operand_count(def, span, types.len())?;
        self.declare(&operation, &types, results, side)?;
        Ok(operation)
    }

    fn pattern(&mut self) -> Result<(NodeId, TypeVar)> {
        let first = self.cursor.peek();
        let (id, ty) = self.node(first.span)?;
        let next = self.cursor.peek_at(1).text;
        let is_plain_name =
            first.kind == TokenKind::Name && !is_reserved(first.text) && next != "(" && !is_operator(next);
        let test = if self.cursor.eat("_") {
            Test::Any
        } else if self.cursor.eat("const") {
            let name = self.cursor.name("a name for the constant")?;
            self.bind(name, Meaning::Constant(id))?;
            self.types.require(ty, NUMBER, "a constant", name.span);
            Test::Constant
        } else if next == "@" || self.is_at_op() {
            let name = self.eat_name_before("@");
            let (def, span) = self.nested_op_name()?;
            let matched = self.matched(def, span, &[(ty, span)])?;
            name.map_or(Ok(()), |name| self.bind(name, Meaning::Value(id)))?;
            Test::Op(matched)
        } else {
            match self.meaning(first.text) {
                None if is_plain_name => {
                    let name = self.cursor.advance();
                    self.bind(name, Meaning::Value(id))?;
                    Test::Any
                }
                Some(Meaning::Value(earlier)) if is_plain_name => {
                    self.take_value(earlier)?;
                    self.types.unify(self.nodes[earlier].ty, ty, true, first.span)?;
                    Test::Same(earlier)
                }
                _ => {
                    let (number, own) = self.number()?;
                    self.types.unify(ty, own, false, first.span)?;
                    Test::Equal(number)
                }
            }
        };
        self.nodes[id].test = test;
        self.annotation(ty)?;
        Ok((id, ty))
    }

    /// Takes the name of a matched value.
    fn take_value(&mut self, node: NodeId) -> Result {
        let name = self.cursor.advance();
        if node == 0 {
            return Err(Error::new(
                name.span,
                format_args!("'{}' is the result that the rule replaces", name.text),
            ));
        }
        Ok(())
    }

    fn replacement(&mut self, results: &[Typed]) -> Result<SmallVec<[Option<Term>; 1]>> {
        let is_tuple = results.len() > 1;
        if is_tuple && !self.cursor.eat("(") {
            return Err(self
                .cursor
                .expected(format_args!("'(', and a replacement for each of {} results", results.len())));
        }
        let mut replacement = SmallVec::new();
        for &(result, _) in results {
            if !replacement.is_empty() {
                self.cursor.expect(",")?;
            }
            if is_tuple && self.cursor.eat("_") {
                replacement.push(None);
                continue;
            }
            let start = self.cursor.peek().span;
            let (term, ty) = self.term()?;
            self.types.unify(result, ty, false, start)?;
            replacement.push(Some(term));
        }
        if is_tuple {
            self.cursor.expect(")")?;
        }
        Ok(replacement)
    }

    fn term(&mut self) -> Result<(Term, TypeVar)> {
        let first = self.cursor.peek();
        let (term, ty) = if self.is_at_op() {
            let (def, span) = self.nested_op_name()?;
            let ty = self.types.fresh(span);
            (Term::New(self.operation(def, span, &[(ty, span)], Side::Replacement, Self::term)?, ty), ty)
        } else if let Some(Meaning::Value(node) | Meaning::Constant(node)) = self.meaning(first.text)
            && !is_operator(self.cursor.peek_at(1).text)
        {
            self.take_value(node)?;
            (Term::Matched(node), self.nodes[node].ty)
        } else {
            let (number, ty) = self.number()?;
            (Term::Constant(number), ty)
        };
        self.types.must_be_known(ty);
        self.annotation(ty)?;
        Ok((term, ty))
    }

    /// Reads any `: type` after a value.
    fn annotation(&mut self, ty: TypeVar) -> Result {
        if !self.cursor.eat(":") {
            return Ok(());
        }
        let first = self.cursor.peek();
        if first.kind == TokenKind::Name && first.text.starts_with(char::is_uppercase) {
            self.cursor.advance();
            return match self.meaning(first.text) {
                Some(Meaning::Type(named)) => self.types.unify(named, ty, false, first.span),
                _ => self.bind(first, Meaning::Type(ty)),
            };
        }
        let text = spelling(take_until(&mut self.cursor, |text| matches!(text, "," | "=>" | "if")));
        let given =
            parse_type(self.loader.context, &text).map_err(|it| Error::new(first.span, it.message()))?;
        self.types.give(ty, given, first.span)
    }
}
