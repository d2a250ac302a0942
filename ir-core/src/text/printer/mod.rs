//! The printer. Its output is byte for byte that of MLIR 22.

mod affine;
mod aliases;
mod attributes;
mod elements;
mod resources;
mod types;

use std::fmt;

pub(crate) use aliases::{Aliases, Use};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::parser::is_bare_identifier;
use crate::{Attribute, Context};

const HEX_DIGITS: &[u8; 16] = b"0123456789ABCDEF";

/// Prints punctuation, keywords, types and attributes.
pub struct Printer<'a> {
    pub(crate) out: String,
    context: Context,
    aliases: Option<&'a Aliases>,
    /// In a dry run, the types and attributes met so far whose text depends on the file.
    uses: Option<Vec<Use>>,
    /// The distinct attributes that `aliases` has not numbered, in the order they were met.
    distinct: IndexSet<Attribute, FxBuildHasher>,
}

impl<'a> Printer<'a> {
    /// A printer with an empty output. Without `aliases` it writes everything in place.
    pub(crate) fn new(context: Context, aliases: Option<&'a Aliases>) -> Self {
        Self { out: String::new(), context, aliases, uses: None, distinct: IndexSet::default() }
    }

    /// Adds the text and the uses of a printer that carried on from this one.
    pub(crate) fn append(&mut self, other: Printer<'_>) {
        self.write(&other.out);
        if let Some((uses, more)) = self.uses.as_mut().zip(other.uses) {
            uses.extend(more);
        }
    }

    /// The context that holds what is printed.
    #[inline]
    pub fn context(&self) -> Context {
        self.context
    }

    /// Writes text as it is.
    #[inline]
    pub fn write(&mut self, text: &str) {
        self.out.push_str(text);
    }

    /// Writes an integer in decimal.
    #[inline]
    pub fn int(&mut self, value: i64) {
        self.decimal(value);
    }

    #[inline]
    fn decimal(&mut self, value: impl itoa::Integer) {
        push_decimal(&mut self.out, value);
    }

    /// Writes anything that can be displayed.
    pub fn display(&mut self, value: impl fmt::Display) {
        // Writing to a string cannot fail.
        let _ = fmt::write(&mut self.out, format_args!("{value}"));
    }

    /// Prints each item, with commas between them.
    #[inline]
    pub fn comma_separated<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Self, T),
    ) {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.write(", ");
            }
            print(self, item);
        }
    }

    /// Prints a string in quotes, with escapes.
    pub fn string(&mut self, bytes: &[u8]) {
        self.write("\"");
        for &byte in bytes {
            match byte {
                b'\\' => self.write("\\\\"),
                b' '..=b'~' if byte != b'"' => self.out.push(byte.into()),
                _ => {
                    self.write("\\");
                    self.hex(&[byte]);
                }
            }
        }
        self.write("\"");
    }

    /// Writes two hexadecimal digits for each byte.
    fn hex(&mut self, bytes: &[u8]) {
        let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        self.out.extend(digits.map(|digit| char::from(HEX_DIGITS[usize::from(digit)])));
    }

    /// Prints a name, in quotes unless it is a bare identifier.
    pub fn keyword_or_string(&mut self, text: &str) {
        if is_bare_identifier(text) { self.write(text) } else { self.string(text.as_bytes()) }
    }

    /// Prints `@name`.
    pub fn symbol_name(&mut self, name: &str) {
        self.write("@");
        self.keyword_or_string(name);
    }
}

/// Appends a number in decimal.
#[inline]
pub(crate) fn push_decimal(out: &mut String, number: impl itoa::Integer) {
    out.push_str(itoa::Buffer::new().format(number));
}

impl fmt::Write for Printer<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.write(text);
        Ok(())
    }
}
