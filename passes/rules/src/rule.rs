//! One rule, and the file that it is in.

use std::sync::Arc;

use terrace_ir::pass::PassInfo;
use terrace_ir::{Context, Location};

use crate::checked::{Order, Strategy, Transformation};
use crate::expr::ExprRule;
use crate::syntax::Span;
use crate::syntax::ast::RuleOption;

/// The text that rules were read from.
#[derive(Debug)]
#[non_exhaustive]
pub struct RuleFile {
    /// What errors call it.
    pub name: String,
    /// All of it.
    pub text: String,
    /// Whether it is part of Terrace. The result of any other rule is verified at each application.
    pub(crate) is_built_in: bool,
}

impl RuleFile {
    /// The location of a span of it.
    pub fn location(&self, span: Span, context: Context) -> Location {
        let (line, column) = span.line_and_column(&self.text);
        Location::in_file(context.name(&self.name), line, column)
    }

    /// The text of a span, on one line and in quotes.
    pub fn quote(&self, span: Span) -> String {
        let code = span.of(&self.text).lines().map(|line| line.split("//").next().unwrap_or_default());
        format!("'{}'", code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" "))
    }
}

/// A rule that has been checked.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rule {
    /// Its name, which is that of its pass.
    pub name: &'static str,
    /// The `///` lines before it.
    pub doc: &'static str,
    /// The options that it declares.
    #[doc(hidden)]
    pub options: Vec<RuleOption>,
    /// What it does.
    #[doc(hidden)]
    pub body: Body,
    /// The file that it is in.
    #[doc(hidden)]
    pub file: Arc<RuleFile>,
    /// Where its name is.
    #[doc(hidden)]
    pub span: Span,
    pub(crate) info: &'static PassInfo,
}

/// The two forms of rule.
#[derive(Debug)]
pub enum Body {
    /// One with `match` and `act` clauses.
    Transformation(Transformation),
    /// `pattern => replacement`.
    Expression(ExprRule),
}

impl Rule {
    /// How it goes through a function.
    #[doc(hidden)]
    pub fn strategy(&self) -> Strategy {
        match &self.body {
            Body::Transformation(transformation) => transformation.strategy,
            Body::Expression(_) => Strategy { repeats: true, order: Order::OuterFirst },
        }
    }
}
