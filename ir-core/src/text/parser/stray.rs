//! Characters that word processors and web pages put in place of the plain ones, and which are hard to see.

use super::Parser;
use crate::Diagnostic;

impl Parser<'_> {
    /// An error about the next token if it is not ASCII, which is then why reading has stopped.
    #[cold]
    pub(crate) fn stray_character(&self) -> Option<Diagnostic> {
        let sigil = usize::from(matches!(self.peek(), b'%' | b'^' | b'#' | b'!' | b'@'));
        let rest = self.text.get(self.at.offset + sigil..)?;
        let message = match rest.chars().next()? {
            '\\' => describe_byte(u8::from_str_radix(rest.get(1..3)?, 16).ok()?)?,
            letter => describe(letter)?,
        };
        Some(self.error_at(self.mark_ahead(sigil), message))
    }

    /// An error about a curly quote among the next `length` bytes, which hold a string that is not closed.
    #[cold]
    pub(super) fn curly_quote(&self, length: usize) -> Option<Diagnostic> {
        let string = self.text.get(self.at.offset..self.at.offset + length)?;
        let (offset, quote) = string.char_indices().rfind(|&(_, letter)| is_curly_quote(letter))?;
        Some(self.error_at(self.mark_ahead(offset), describe(quote)?))
    }
}

fn is_curly_quote(letter: char) -> bool {
    matches!(letter, '\u{2018}'..='\u{201f}')
}

fn describe(letter: char) -> Option<String> {
    let (name, remedy) = match letter {
        '\0'..='\x7f' => return None,
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a non-breaking space", "write a plain space"),
        '\u{feff}' => ("a byte-order mark inside the text", "delete it"),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => ("an invisible character", "delete it"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "write '-'"),
        '\u{d7}' => ("a multiplication sign", "write 'x'"),
        '\u{2192}' => ("an arrow", "write '->'"),
        _ if is_curly_quote(letter) => ("a curly quote", "write a straight '\"'"),
        _ if letter.is_whitespace() => ("a typographic space", "write a plain space"),
        _ => ("a character that is not ASCII", "it may stand only in a string or a comment"),
    };
    Some(format!("found {name} (U+{:04X}); {remedy}", u32::from(letter)))
}

/// The tools write a byte that is not UTF-8 as an escape.
fn describe_byte(byte: u8) -> Option<String> {
    let guess = match byte {
        0..0x80 => return None,
        0xa0 => " (a non-breaking space in Latin-1)",
        0x91..=0x94 => " (a curly quote in Windows-1252)",
        _ => "",
    };
    Some(format!("found the byte 0x{byte:02X}{guess}, which may stand only in a string or a comment"))
}
