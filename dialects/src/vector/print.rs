//! Printing, with the output of MLIR's runner utilities.

use terrace_ir::interpret::{self, Flow, Interpret, Machine, Stop};
use terrace_ir::{Ir, Result, Scalar, Type, Verify, constraints, enum_attr, op};

use super::require;

constraints! {
    pub Printable = "a number or a vector", |ty| ty.bit_width().is_some() || ty.as_vector().is_some();
}

/// What is printed after the value.
#[enum_attr("vector.punctuation")]
pub enum Punctuation {
    /// Nothing.
    #[name = "no_punctuation"]
    None,
    /// A line break.
    NewLine,
    /// `, `.
    Comma,
    /// `( `.
    Open,
    /// ` )`.
    Close,
}

impl Punctuation {
    /// The text.
    #[doc(hidden)]
    pub fn text(self) -> &'static str {
        match self {
            Self::None => "",
            Self::NewLine => "\n",
            Self::Comma => ", ",
            Self::Open => "( ",
            Self::Close => " )",
        }
    }
}

/// Prints a string as it is, or else any value and then the punctuation.
///
/// A float is printed as by C's `%g`. An integer is signed unless it is an `i1`, an index or of an unsigned
/// type. A vector is printed as `( 1, 2 )`.
#[op(
    "vector.print",
    syntax = "($source^ `:` type($source))? (`str` $string^)? (`punctuation` $punctuation^)? attr-dict",
    Verify,
    Interpret
)]
pub struct Print {
    source: Option<In<Printable>>,
    #[default(Punctuation::NewLine)]
    punctuation: Attr<Punctuation>,
    #[name = "stringLiteral"]
    string: Option<Attr<[u8]>>,
}

impl Print {
    /// Whether integers of this type are printed as signed.
    #[doc(hidden)]
    pub fn is_signed(ty: Type) -> bool {
        !(ty.is_bool() || ty.is_index() || ty.is_unsigned_int())
    }
}

impl Verify for Print {
    fn verify(self, ir: &Ir) -> Result {
        let has_more = self.source(ir).is_some() || self.punctuation(ir) != Punctuation::NewLine;
        require(
            ir,
            self,
            self.string(ir).is_none() || !has_more,
            "prints a string alone, with no value or punctuation",
        )
    }
}

impl Interpret for Print {
    fn interpret(self, m: &mut Machine<'_>) -> interpret::Result<Flow> {
        let ir = m.ir();
        if let Some(string) = self.string(ir) {
            // It goes through C, where a null byte ends it.
            return m.print(string.split(|&byte| byte == 0).next().unwrap_or(string)).map(|()| Flow::Next);
        }
        let mut text = String::new();
        if let Some(source) = self.source(ir) {
            let ty = ir.ty(source);
            let lanes = (0..m.lane_count(source)).map(|lane| match m.lane(source, lane) {
                Scalar::Int(int) if Self::is_signed(ty.scalar()) => Ok(int.signed().to_string()),
                Scalar::Int(int) => Ok(int.unsigned().to_string()),
                Scalar::Float(float) => Ok(general_form(float.to_f64())),
                Scalar::Poison => Err(Stop::undefined("poison is printed")
                    .with_note(ir.value_location(source), "the value is defined here")),
            });
            text = lanes.collect::<interpret::Result<Vec<_>>>()?.join(", ");
            if ty.as_vector().is_some() {
                text = format!("( {text} )");
            }
        }
        m.print(text + self.punctuation(ir).text()).map(|()| Flow::Next)
    }
}

/// The number as C's `%g` prints it.
fn general_form(number: f64) -> String {
    const DIGITS: i32 = 6;
    if number.is_nan() {
        return if number.is_sign_negative() { "-nan" } else { "nan" }.to_owned();
    }
    let scientific = format!("{number:.*e}", DIGITS as usize - 1);
    let Some((mantissa, Ok(exponent))) =
        scientific.split_once('e').map(|(head, tail)| (head, tail.parse::<i32>()))
    else {
        return scientific;
    };
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    if (-4..DIGITS).contains(&exponent) {
        trimmed(&format!("{number:.*}", (DIGITS - 1 - exponent) as usize))
    } else {
        format!("{}e{exponent:+03}", trimmed(mantissa))
    }
}
