//! C expressions, as text that knows its precedence and its type.

use std::fmt::{self, Display, Write};

use crate::integer::IntForm;
use crate::types::{CType, Pointee};

/// Where lists are broken.
pub(crate) const LINE_WIDTH: usize = 100;

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Conditional,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Comparison,
    Shift,
    Sum,
    Product,
    Unary,
    Primary,
}

/// What is known of an expression's C type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Int(IntForm),
    Pointer(Pointee),
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    text: String,
    precedence: Precedence,
    /// Its negation, if there is a better one than `!`.
    opposite: Option<String>,
    pub kind: Kind,
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Expr {
    fn new(text: String, precedence: Precedence) -> Self {
        Self { text, precedence, opposite: None, kind: Kind::Other }
    }

    /// A name or a literal.
    pub fn atom(text: impl Into<String>) -> Self {
        let text = text.into();
        let precedence = if text.starts_with('-') { Precedence::Unary } else { Precedence::Primary };
        Self::new(text, precedence)
    }

    pub fn call(function: impl Display, arguments: &[Self]) -> Self {
        Self::atom(format!("{function}({})", listed(arguments)))
    }

    /// The same text, known to have this type.
    pub fn typed(self, ty: &CType) -> Self {
        self.of_kind(ty.kind())
    }

    pub fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it is a number as it stands.
    pub fn is_literal(&self) -> bool {
        self.text.parse::<i128>().is_ok()
    }

    pub fn mentions(&self, name: &str) -> bool {
        identifiers(&self.text).any(|word| word == name)
    }

    fn at_least(&self, precedence: Precedence) -> String {
        if self.precedence < precedence { format!("({self})") } else { self.text.clone() }
    }

    /// The text, fit to be followed by `(`, `[` or `.`.
    pub fn primary(&self) -> String {
        self.at_least(Precedence::Primary)
    }

    pub fn unary(&self, operator: &str) -> Self {
        let least = if self.text.starts_with(operator) && operator == "-" {
            Precedence::Primary
        } else {
            Precedence::Unary
        };
        Self::new(format!("{operator}{}", self.at_least(least)), Precedence::Unary)
    }

    pub fn cast(&self, ty: impl Display) -> Self {
        self.unary(&format!("({ty})"))
    }

    pub fn binary(&self, operator: &str, rhs: &Self) -> Self {
        use Precedence::*;
        let precedence = match operator {
            "*" | "/" | "%" => Product,
            "+" | "-" => Sum,
            "<<" | ">>" => Shift,
            "&" => BitAnd,
            "^" => BitXor,
            "|" => BitOr,
            "&&" => And,
            "||" => Or,
            _ => Comparison,
        };
        // Few readers remember the order of the rest, and compilers warn of relying on it.
        let least = match precedence {
            Sum => Product,
            Comparison => Sum,
            And | Or => Comparison,
            _ => Unary,
        };
        let chains = self.precedence == precedence && !matches!(precedence, Comparison | Shift);
        let (left, right) = (self.at_least(if chains { precedence } else { least }), rhs.at_least(least));
        Self::new(format!("{left} {operator} {right}"), precedence)
    }

    /// A comparison that is true exactly when its opposite is false, as those of floats are not.
    pub fn compare(&self, operator: &str, rhs: &Self) -> Self {
        const OPPOSITES: [[&str; 2]; 3] = [["==", "!="], ["<", ">="], [">", "<="]];
        let opposite =
            OPPOSITES.iter().find_map(|pair| Some(pair[1 - pair.iter().position(|&it| it == operator)?]));
        let opposite = opposite.map(|opposite| self.binary(opposite, rhs).text);
        Self { opposite, ..self.binary(operator, rhs) }.typed(&CType::Bool)
    }

    pub fn not(&self) -> Self {
        let flipped =
            |text: &String| Self { text: text.clone(), opposite: Some(self.text.clone()), ..self.clone() };
        let negated = || match self.text.strip_prefix('!').filter(|_| self.precedence == Precedence::Unary) {
            Some(operand) => Self::new(operand.to_owned(), Precedence::Unary),
            None => self.unary("!"),
        };
        self.opposite.as_ref().map_or_else(negated, flipped).typed(&CType::Bool)
    }

    pub fn choose(&self, then: &Self, otherwise: &Self) -> Self {
        let [condition, then, otherwise] = [self, then, otherwise].map(|it| it.at_least(Precedence::Or));
        Self::new(format!("{condition} ? {then} : {otherwise}"), Precedence::Conditional)
    }

    /// The address of an object that is named by a primary expression.
    pub fn address_of(object: &str, pointee: Pointee) -> Self {
        Self::new(format!("&{object}"), Precedence::Unary).of_kind(Kind::Pointer(pointee))
    }

    pub fn dereference(&self) -> Self {
        match self.text.strip_prefix('&') {
            Some(object) if self.precedence == Precedence::Unary => Self::atom(object),
            _ => self.unary("*"),
        }
    }

    /// The same address, as a pointer to exactly this.
    pub fn pointing_to(&self, pointee: &Pointee) -> Self {
        match &self.kind {
            Kind::Pointer(own) if own.has_shape_of(pointee) && own.is_constant == pointee.is_constant => {
                self.clone()
            }
            _ => self.cast(CType::Pointer(pointee.clone())).of_kind(Kind::Pointer(pointee.clone())),
        }
    }

    /// The same address, fit for reading this.
    pub fn reading(&self, pointee: &Pointee) -> Self {
        match &self.kind {
            Kind::Pointer(own) if own.has_shape_of(pointee) => self.clone(),
            _ => self.pointing_to(pointee),
        }
    }

    /// The value, in a form that can be assigned or passed to this type.
    pub fn converted(&self, ty: &CType) -> Self {
        match (&self.kind, ty) {
            (Kind::Int(_), CType::Bool) => self.unsigned(),
            (Kind::Int(_), &CType::Int { width, is_unsigned }) if !crate::integer::is_standard(width) => {
                if is_unsigned {
                    self.unsigned()
                } else {
                    self.signed()
                }
            }
            (Kind::Pointer(own), CType::Pointer(wanted)) if own.converts_to(wanted) => self.clone(),
            (_, CType::Pointer(_)) => self.pointing_to(&Pointee::VOID),
            _ => self.clone(),
        }
    }
}

pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// The same, broken into lines.
pub(crate) fn filled<'a>(items: impl IntoIterator<Item = &'a str>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut().filter(|line| line.len() + item.len() < LINE_WIDTH) {
            Some(line) => *line += &format!(", {item}"),
            None => lines.push(item.to_owned()),
        }
    }
    lines.join(",\n")
}

/// The words of C text, apart from those in strings.
pub(crate) fn identifiers(text: &str) -> impl Iterator<Item = &str> {
    // `string_literal` writes a quote in octal, so every other piece is outside a string.
    let words = text.split('"').step_by(2).flat_map(|code| code.split(|letter| !is_in_identifier(letter)));
    words.filter(|word| !word.is_empty())
}

pub(crate) fn is_in_identifier(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

pub(crate) fn string_literal(bytes: &[u8]) -> Expr {
    let mut text = String::from('"');
    for &byte in bytes {
        match byte {
            b'\n' => text += "\\n",
            b'\t' => text += "\\t",
            b'\\' => text += "\\\\",
            b'?' if text.ends_with('?') => text += "\\?",
            b' '..=b'~' if byte != b'"' => text.push(byte.into()),
            _ => _ = write!(text, "\\{byte:03o}"),
        }
    }
    Expr::atom(text + "\"")
}
