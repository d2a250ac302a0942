//! What the code made by `#[enum_attr]` and `#[flags_attr]` calls.

use smallvec::smallvec;

use crate::text::{Parser, Printer};
use crate::{Attribute, ParametricDef, Result};

/// A value that is written as keywords and stored as a number.
pub trait Keywords: Copy {
    /// The value that a number stands for.
    fn from_number(number: i64) -> Option<Self>;
    /// The number that is stored.
    fn number(self) -> i64;
    /// Reads its keywords.
    fn parse(p: &mut Parser<'_>) -> Result<Self>;
    /// Prints its keywords.
    fn print(self, p: &mut Printer<'_>);
}

/// Reads one of `keywords`, bare or in quotes, and gives its position.
pub fn parse_keyword(p: &mut Parser<'_>, keywords: &[&str]) -> Result<usize> {
    let start = p.mark();
    let word = p.keyword_or_string("a keyword").ok();
    word.and_then(|word| keywords.iter().position(|&keyword| keyword == word)).ok_or_else(|| {
        p.rewind(start);
        p.expected(format_args!("one of {}", keywords.join(", ")))
    })
}

/// How a set of flags is written. Bit `n` of its number stands for `flags[n]`.
pub struct FlagSyntax {
    /// The keyword of each flag.
    pub flags: &'static [&'static str],
    /// The keyword for every flag at once.
    pub all: Option<&'static str>,
    /// What is printed between flags.
    pub separator: &'static str,
}

impl FlagSyntax {
    fn every_flag(&self) -> i64 {
        (1 << self.flags.len()) - 1
    }

    /// Reads one or more keywords, and gives their union.
    pub fn parse(&self, p: &mut Parser<'_>) -> Result<i64> {
        let keywords: smallvec::SmallVec<[&str; 16]> =
            self.flags.iter().copied().chain(["none"]).chain(self.all).collect();
        let mut set = 0;
        p.comma_separated(|p| {
            let position = parse_keyword(p, &keywords)?;
            set |= match position.cmp(&self.flags.len()) {
                std::cmp::Ordering::Less => 1 << position,
                std::cmp::Ordering::Equal => 0,
                std::cmp::Ordering::Greater => self.every_flag(),
            };
            Ok(())
        })?;
        Ok(set)
    }

    /// Prints what `parse` reads.
    pub fn print(&self, set: i64, p: &mut Printer<'_>) {
        match self.all {
            _ if set == 0 => p.write("none"),
            Some(all) if set == self.every_flag() => p.write(all),
            _ => {
                let mut separator = "";
                for (_, flag) in self.flags.iter().enumerate().filter(|(bit, _)| set >> bit & 1 != 0) {
                    p.write(std::mem::replace(&mut separator, self.separator));
                    p.write(flag);
                }
            }
        }
    }
}

#[inline]
fn decode<K: Keywords>(parameters: &[Attribute]) -> Option<K> {
    K::from_number(parameters.first()?.as_i64()?)
}

#[doc(hidden)]
impl ParametricDef {
    pub const fn of_keywords<K: Keywords>(name: &'static str, doc: &'static str) -> Self {
        Self {
            name,
            doc,
            syntax: "`<` keywords `>`",
            expand: None,
            parse: |p| {
                p.expect("<")?;
                let number = K::parse(p)?.number();
                p.expect(">")?;
                Ok(smallvec![p.context().i64_attr(number)])
            },
            print: |parameters, p| {
                p.write("<");
                if let Some(value) = decode::<K>(parameters) {
                    value.print(p);
                }
                p.write(">");
            },
        }
    }

    #[inline]
    pub fn read_keywords<K: Keywords>(&self, attribute: Attribute) -> Option<K> {
        decode(self.parameters_of(attribute)?)
    }
}
