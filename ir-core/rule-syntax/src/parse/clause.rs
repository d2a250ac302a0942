//! The clauses of a transformation.

use super::{CLAUSES, Parser};
use crate::ast::{
    COMMON_OPTIONS, Case, Clause, Condition, Literal, Name, Order, RuleOption, Sequel, Strategy,
    Transformation,
};
use crate::{Error, Result, Span, TokenKind};

const MATCH: usize = 2;

impl Parser<'_> {
    pub(super) fn transformation(mut self, name: Span, errors: &mut Vec<Error>) -> Transformation {
        let (mut rule, mut last, earlier_errors) = (Transformation::default(), 0, errors.len());
        while !self.tokens.is_at_end() {
            if let Err(error) = self.clause(&mut rule, &mut last) {
                errors.push(error);
                while !self.is_at_clause() {
                    self.tokens.advance();
                }
            }
        }
        let does_nothing =
            |case: &&Case| case.actions.is_empty() && case.facts.is_empty() && case.sequels.is_empty();
        if errors.len() > earlier_errors {
            rule.cases.clear();
        } else if rule.cases.is_empty() {
            errors.push(Error::new(name, "this rule needs a 'match' clause"));
        } else if let Some(case) = rule.cases.iter().find(does_nothing) {
            errors.push(Error::new(
                case.conditions[0].expr.span,
                "this 'match' needs an 'act' clause after it",
            ));
        }
        rule
    }

    /// Whether the next token, `///` lines apart, starts a clause or ends the rule.
    pub(super) fn is_at_clause(&self) -> bool {
        let next =
            (0..).map(|distance| self.tokens.peek_at(distance)).find(|next| next.kind != TokenKind::Doc);
        next.is_none_or(|next| next.kind == TokenKind::End || CLAUSES.contains(&next.text))
    }

    /// `last` is the position in [`CLAUSES`] of the clause before.
    fn clause(&mut self, rule: &mut Transformation, last: &mut usize) -> Result {
        let doc = self.tokens.docs();
        let Some(position) = CLAUSES.iter().position(|&word| self.tokens.is_at(word)) else {
            return Err(self.tokens.expected(format_args!("a clause ({})", CLAUSES.join(", "))));
        };
        let keyword = self.tokens.advance();
        let before = std::mem::replace(last, position);
        if position == MATCH {
            rule.cases.push(Case::default());
        } else if position < before && before >= MATCH {
            let message = format_args!("'{}' must come before '{}'", keyword.text, CLAUSES[before]);
            return Err(Error::new(keyword.span, message));
        }
        match (keyword.text, rule.cases.last_mut()) {
            ("option", _) => rule.options.push(self.option(&doc, &rule.options)?),
            ("apply", _) => rule.strategy = self.strategy()?,
            (_, None) => {
                return Err(Error::new(
                    keyword.span,
                    format_args!("'match' must come before '{}'", keyword.text),
                ));
            }
            ("match", Some(case)) => case.conditions.extend(self.lines(|it| it.condition(Clause::Match))?),
            ("depend", Some(case)) => case.conditions.extend(self.lines(|it| it.condition(Clause::Depend))?),
            ("gain", Some(case)) => case.conditions.extend(self.lines(|it| it.condition(Clause::Gain))?),
            ("act", Some(case)) => case.actions.extend(self.lines(|it| it.step(Self::action))?),
            ("assert", Some(case)) => case.facts.extend(self.lines(|it| it.step(Self::fact))?),
            (_, Some(case)) => case.sequels.extend(self.separated(Self::sequel)?),
        }
        self.tokens.eat(";");
        Ok(())
    }

    fn lines<T>(&mut self, mut line: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut lines = vec![line(self)?];
        while self.has_next_line(Self::is_at_clause)? {
            lines.push(line(self)?);
        }
        Ok(lines)
    }

    /// Ends a line, and says whether another follows it before what `is_over` looks for.
    pub(super) fn has_next_line(&mut self, is_over: fn(&Self) -> bool) -> Result<bool> {
        let is_ended = self.tokens.eat(";") || self.tokens.peek().starts_line;
        match is_over(self) {
            false if !is_ended => Err(self.tokens.expected("the end of the line")),
            is_over => Ok(!is_over),
        }
    }

    fn option(&mut self, doc: &str, earlier: &[RuleOption]) -> Result<RuleOption> {
        let name = Name::from(self.tokens.joined_name("-", "the option's name")?);
        let earlier = earlier.iter().map(|option| option.name.text.as_str());
        if earlier.chain(COMMON_OPTIONS.map(|(name, ..)| name)).any(|known| known == name.text) {
            return Err(Error::new(
                name.span,
                format_args!("the rule has an option '{}' already", name.text),
            ));
        }
        self.tokens.expect(":")?;
        let (start, mut choices) = (self.tokens.peek().span, Vec::new());
        let is_list = self.tokens.eat("[");
        let word =
            |parser: &mut Self| parser.tokens.joined_name("-", "a word").map(|word| word.text.to_owned());
        choices.push(word(self)?);
        while !is_list && self.tokens.eat("|") {
            choices.push(word(self)?);
        }
        if is_list {
            self.tokens.expect("]")?;
        }
        self.tokens.expect("=")?;
        let ty = if choices.len() == 1 { choices.pop() } else { None };
        let default = match (ty.as_deref(), is_list) {
            (Some("int"), false) => Literal::Int(self.integer()?),
            (Some("int"), true) => {
                Literal::Ints(self.tokens.expect("[").and_then(|_| self.list("]", Self::integer))?)
            }
            (Some("text"), false) => Literal::Text(self.text()?),
            (Some("bool"), false) if self.tokens.eat("true") => Literal::Bool(true),
            (Some("bool"), false) if self.tokens.eat("false") => Literal::Bool(false),
            (Some("bool"), false) => return Err(self.tokens.expected("'true' or 'false'")),
            (Some(_), _) => {
                return Err(Error::new(
                    start,
                    "an option is an int, a bool, text, [int] or a choice such as 'a | b'",
                ));
            }
            (None, _) => {
                let other = self.tokens.expected(format_args!("one of {}", choices.join(", ")));
                Literal::Text(word(self).ok().filter(|word| choices.contains(word)).ok_or(other)?)
            }
        };
        Ok(RuleOption { name, doc: doc.replace('\n', " "), choices, default })
    }

    fn strategy(&mut self) -> Result<Strategy> {
        let mut strategy = Strategy::default();
        self.separated(|parser| {
            match parser.tokens.peek().text {
                word @ ("once" | "repeatedly") => strategy.repeats = word == "repeatedly",
                "outer_first" => strategy.order = Order::OuterFirst,
                "inner_first" => strategy.order = Order::InnerFirst,
                "last_first" => strategy.order = Order::LastFirst,
                _ => {
                    return Err(parser
                        .tokens
                        .expected("once, repeatedly, outer_first, inner_first or last_first"));
                }
            }
            Ok(parser.tokens.advance())
        })?;
        Ok(strategy)
    }

    fn condition(&mut self, clause: Clause) -> Result<Condition> {
        let (name, expr) = (self.binding()?, self.expr()?);
        let reason = if self.tokens.eat("else") { Some(self.text()?) } else { None };
        Ok(Condition { clause, name, expr, reason })
    }

    /// `let NAME =`, if that comes next.
    pub(super) fn binding(&mut self) -> Result<Option<Name>> {
        if !self.tokens.eat("let") {
            return Ok(None);
        }
        let name = self.variable()?;
        self.tokens.expect("=")?;
        Ok(Some(name))
    }

    fn sequel(&mut self) -> Result<Sequel> {
        let name = self.tokens.joined_name("-", "the name of a rule or a pass")?.into();
        let mut options = String::new();
        if self.tokens.eat("{") {
            let start = self.tokens.previous().end;
            while !self.tokens.is_at("}") && !self.tokens.is_at_end() {
                self.tokens.advance();
            }
            options = Span { start, end: self.tokens.expect("}")?.start }.of(self.tokens.text()).to_owned();
        }
        let place = if self.tokens.eat("at") { Some(self.expr()?) } else { None };
        Ok(Sequel { name, options, place })
    }
}
