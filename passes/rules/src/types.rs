//! The types of the rule language.

use std::fmt;

/// The type of an expression in a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    /// `int`, `loop`, or any other name that the signature of a primitive uses.
    Named(&'static str),
    /// An ordered set.
    Set(Box<Ty>),
    /// `T` in a signature, and the members of `[]`.
    Any,
}

impl Ty {
    pub(crate) const BOOL: Self = Self::Named("bool");
    pub(crate) const INT: Self = Self::Named("int");
    pub(crate) const TEXT: Self = Self::Named("text");
    pub(crate) const STATEMENT: Self = Self::Named("statement");
    pub(crate) const LOOP: Self = Self::Named("loop");
    pub(crate) const VALUE: Self = Self::Named("value");
    pub(crate) const OPERAND: Self = Self::Named("operand");
    pub(crate) const CONSTANT: Self = Self::Named("constant");
    pub(crate) const TYPE: Self = Self::Named("type");
    pub(crate) const PLACE: Self = Self::Named("place");
    pub(crate) const QUERY: Self = Self::Named("query");
    /// What an action gives that gives nothing.
    pub(crate) const NOTHING: Self = Self::Named("nothing");

    /// Reads a type in a primitive's signature.
    pub(crate) fn parse(text: &'static str) -> Self {
        match text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            Some(member) => Self::parse(member).set(),
            None if text == "T" => Self::Any,
            None => Self::Named(text),
        }
    }

    pub(crate) fn set(self) -> Self {
        Self::Set(Box::new(self))
    }

    /// What is within all its brackets.
    pub(crate) fn innermost(&self) -> &Self {
        if let Self::Set(member) = self { member.innermost() } else { self }
    }

    /// The narrowest type that both are.
    pub(crate) fn join(&self, other: &Self) -> Option<Self> {
        let wider = |narrow: &Self, wide: &Self| {
            [narrow, wide] == [&Self::LOOP, &Self::STATEMENT]
                || [narrow, wide] == [&Self::OPERAND, &Self::VALUE]
        };
        match (self, other) {
            (Self::Set(first), Self::Set(second)) => first.join(second).map(Self::set),
            (Self::Any, _) => Some(other.clone()),
            _ if self == other || *other == Self::Any || wider(other, self) => Some(self.clone()),
            _ => wider(self, other).then(|| other.clone()),
        }
    }

    pub(crate) fn is_a(&self, wanted: &Self) -> bool {
        self.join(wanted).as_ref() == Some(wanted)
    }

    /// What `T` in this parameter's type stands for, given an argument of type `given`.
    pub(crate) fn generic_part<'a>(&self, given: &'a Self) -> Option<&'a Self> {
        match (self, given) {
            (Self::Any, _) => Some(given),
            (Self::Set(member), Self::Set(given)) => member.generic_part(given),
            _ => None,
        }
    }

    /// This type with `generic` in place of `T`.
    pub(crate) fn given(&self, generic: &Self) -> Self {
        match self {
            Self::Any => generic.clone(),
            Self::Set(member) => member.given(generic).set(),
            Self::Named(_) => self.clone(),
        }
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => f.write_str(name),
            Self::Set(member) => write!(f, "[{member}]"),
            Self::Any => f.write_str("T"),
        }
    }
}
