//! Reading strings and symbol names.

use std::borrow::Cow;

use super::Parser;
use crate::{Name, Result};

/// The byte that two hexadecimal digits spell.
fn hex_byte(high: u8, low: u8) -> Option<u8> {
    Some((char::from(high).to_digit(16)? << 4 | char::from(low).to_digit(16)?) as u8)
}

/// The bytes that `0x` and pairs of hexadecimal digits spell.
pub(super) fn decode_hex(text: &[u8]) -> Option<Vec<u8>> {
    let (pairs, []) = text.strip_prefix(b"0x")?.as_chunks() else { return None };
    pairs.iter().map(|&[high, low]| hex_byte(high, low)).collect()
}

impl<'s> Parser<'s> {
    /// The length, with both quotes, of the string that opens `skip` bytes into the next token.
    pub(super) fn string_length(&self, skip: usize) -> Result<usize> {
        let rest = &self.rest()[skip..];
        let mut length = 1;
        let problem = loop {
            match rest[length..] {
                [b'"', ..] => return Ok(length + 1),
                [] | [b'\n' | b'\x0B' | b'\x0C', ..] => match self.curly_quote(skip + length) {
                    Some(error) => return Err(error),
                    None => break "the string is not closed on its line",
                },
                [b'\\', b'"' | b'\\' | b'n' | b't', ..] => length += 2,
                [b'\\', high, low, ..] if hex_byte(high, low).is_some() => length += 3,
                [b'\\', ..] => {
                    break r#"unknown escape; a string may use \", \\, \n, \t or two hexadecimal digits"#;
                }
                _ => length += 1,
            }
        };
        Err(self.error_at(self.mark_ahead(skip + length), problem))
    }

    /// Takes the string that opens `skip` bytes into the next token, and gives what is between its quotes.
    fn quoted(&mut self, skip: usize) -> Result<&'s str> {
        if self.byte_at(self.at.offset + skip) != b'"' {
            return Err(self.expected("a string"));
        }
        let (start, length) = (self.at.offset + skip, self.string_length(skip)?);
        self.advance(skip + length);
        Ok(&self.text[start + 1..start + length - 1])
    }

    /// Reads a string, which may hold any bytes.
    pub fn string_bytes(&mut self) -> Result<Cow<'s, [u8]>> {
        let quoted = self.quoted(0)?;
        Ok(if quoted.contains('\\') { unescape(quoted).into() } else { quoted.as_bytes().into() })
    }

    fn string_after(&mut self, skip: usize) -> Result<Cow<'s, str>> {
        let mark = self.mark();
        let quoted = self.quoted(skip)?;
        if !quoted.contains('\\') {
            return Ok(quoted.into());
        }
        let text = String::from_utf8(unescape(quoted));
        text.map(Cow::Owned).map_err(|_| self.error_at(mark, "a name must be valid UTF-8"))
    }

    /// Reads a string that must be valid UTF-8.
    pub fn string(&mut self) -> Result<Cow<'s, str>> {
        self.string_after(0)
    }

    /// Reads a string if one is next.
    pub fn eat_string(&mut self) -> Result<Option<Cow<'s, str>>> {
        (self.peek() == b'"').then(|| self.string()).transpose()
    }

    /// Reads a bare identifier or a string; `what` names it in the error if neither is next.
    pub fn keyword_or_string(&mut self, what: &str) -> Result<Cow<'s, str>> {
        match self.eat_identifier() {
            Some(keyword) => Ok(keyword.into()),
            None => self.eat_string()?.ok_or_else(|| self.expected(what)),
        }
    }

    /// Reads `@name` or `@"name"`.
    pub fn symbol_name(&mut self) -> Result<Name> {
        self.eat_symbol_name()?.ok_or_else(|| self.expected("a symbol name such as '@name'"))
    }

    /// Reads a symbol name if one is next.
    pub fn eat_symbol_name(&mut self) -> Result<Option<Name>> {
        let name = match self.rest() {
            [b'@', b'"', ..] => self.string_after(1)?,
            [b'@', b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                self.at.offset += 1;
                self.eat_identifier().unwrap_or_default().into()
            }
            [b'@', ..] => return Err(self.error("expected a letter, '_' or a string after '@'")),
            _ => return Ok(None),
        };
        Ok(Some(self.context.name(&name)))
    }
}

/// The bytes of a string whose escapes have been checked.
fn unescape(quoted: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(quoted.len());
    let mut rest = quoted.as_bytes();
    loop {
        let (byte, length) = match *rest {
            [] => return bytes,
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', high, low, ..] if let Some(byte) = hex_byte(high, low) => (byte, 3),
            [b'\\', byte, ..] => (byte, 2),
            [byte, ..] => (byte, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}
