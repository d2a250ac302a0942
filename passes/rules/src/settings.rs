//! The values of a rule's options.

use terrace_ir::pass::OptionValue;

use crate::Rule;
use crate::checked::Literal;
use crate::syntax::ast::RuleOption;

/// The options that a rule is run with.
#[derive(Clone, Debug)]
pub struct Settings {
    /// One for each option that the rule declares.
    pub(crate) values: Vec<Literal>,
    pub(crate) ignores_gain: bool,
    pub(crate) at: Option<u32>,
    pub(crate) why: Option<u32>,
    pub(crate) budget: Option<usize>,
}

impl Settings {
    /// Reads options as they are given to the rule's pass: `unroll-factor=2 ignore-gain`.
    pub fn of(rule: &Rule, options: &str) -> Result<Self, String> {
        let values = rule.options.iter().map(|option| option.default.clone()).collect();
        let mut settings = Self { values, ignores_gain: false, at: None, why: None, budget: None };
        rule.info.read_options(options, &mut |name, text| {
            match rule.options.iter().position(|option| option.name.text == name) {
                Some(position) => settings.values[position] = read(&rule.options[position], text)?,
                None if name == "at" => settings.at = OptionValue::parse(text)?,
                None if name == "why" => settings.why = OptionValue::parse(text)?,
                None if name == "budget" => settings.budget = OptionValue::parse(text)?,
                None => settings.ignores_gain = OptionValue::parse(text)?,
            }
            Ok(())
        })?;
        Ok(settings)
    }

    /// Whether the `gain` clause is skipped.
    #[doc(hidden)]
    pub fn ignores_gain(&self) -> bool {
        self.ignores_gain
    }
}

fn read(option: &RuleOption, text: &str) -> Result<Literal, String> {
    match option.default {
        Literal::Bool(_) => OptionValue::parse(text).map(Literal::Bool),
        Literal::Int(_) => OptionValue::parse(text).map(Literal::Int),
        Literal::Ints(_) => OptionValue::parse(text).map(Literal::Ints),
        Literal::Text(_)
            if option.choices.is_empty() || option.choices.iter().any(|choice| choice == text) =>
        {
            Ok(Literal::Text(text.to_owned()))
        }
        Literal::Text(_) => Err(format!("one of {}", option.choices.join(", "))),
    }
}
