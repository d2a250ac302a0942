//! Cuts a rule file into tokens.

use crate::{Error, Span};

/// Longer ones come first. There is no `>>`, which would swallow the end of a type.
const PUNCTUATION: [&str; 33] = [
    "??", "=>", "->", "==", "!=", "<=", ">=", "..", "&&", "||", "(", ")", "{", "}", "[", "]", "<", ">", ",",
    ":", ";", ".", "=", "+", "-", "*", "/", "%", "!", "&", "|", "^", "~",
];

const ONLY_ASCII: &str = "outside comments and quotes, write only ASCII";

/// The classes of token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// Letters, digits and `_`. Dots and hyphens are tokens of their own: see [`Cursor`](crate::Cursor).
    Name,
    /// A decimal or `0x` number, without a sign.
    Integer,
    /// A number with a fraction or an exponent, without a sign.
    Float,
    /// Text in double quotes, on one line and with no escapes. The token includes the quotes.
    Text,
    /// An operator, a bracket, or one of `@ # ? $`.
    Punctuation,
    /// A line that starts with `///`.
    Doc,
    /// What a [`Cursor`](crate::Cursor) gives when it has no more.
    End,
}

/// One token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    /// Its class.
    pub kind: TokenKind,
    /// Its spelling.
    pub text: &'a str,
    /// Where it is.
    pub span: Span,
    /// Whether no token is before it on its line.
    pub starts_line: bool,
}

/// The tokens of `text`, without `//` comments. What is no token is left out, with an error.
pub fn tokenize<'a>(text: &'a str, errors: &mut Vec<Error>) -> Vec<Token<'a>> {
    let mut tokens = Vec::with_capacity(text.len() / 6);
    let mut start = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
    let mut starts_line = true;
    while let Some(&byte) = text.as_bytes().get(start) {
        if byte.is_ascii_whitespace() {
            starts_line |= matches!(byte, b'\n' | b'\r');
            start += 1;
            continue;
        }
        let (kind, length) = scan(&text[start..]);
        let span = Span { start, end: start + length };
        match kind {
            Ok(Some(kind)) => {
                tokens.push(Token { kind, text: span.of(text), span, starts_line });
                starts_line = false;
            }
            Ok(None) => {}
            Err(message) => errors.push(Error::new(span, message)),
        }
        start = span.end;
    }
    tokens
}

/// What `rest` starts with, which is `None` for a comment, and its length.
fn scan(rest: &str) -> (Result<Option<TokenKind>, String>, usize) {
    let line = || rest.find(['\n', '\r']).unwrap_or(rest.len());
    match rest.as_bytes() {
        [b'/', b'/', b'/', b'/', ..] => (Ok(None), line()),
        [b'/', b'/', b'/', ..] => (Ok(Some(TokenKind::Doc)), line()),
        [b'/', b'/', ..] => (Ok(None), line()),
        [b'"', ..] => match rest[1..line()].find('"') {
            Some(length) => (Ok(Some(TokenKind::Text)), length + 2),
            None => (Err("this text is not closed on its line".to_owned()), line()),
        },
        [b'0'..=b'9', ..] => number(rest.as_bytes()),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Ok(Some(TokenKind::Name)), word(rest.as_bytes(), 0)),
        [b'@' | b'#' | b'?' | b'$', ..] if !rest.starts_with("??") => (Ok(Some(TokenKind::Punctuation)), 1),
        // The tools write a byte that is not UTF-8 as an escape.
        [b'\\', b'8' | b'9' | b'A'..=b'F', b'0'..=b'9' | b'A'..=b'F', ..] => {
            (Err(format!("unexpected byte 0x{}; {ONLY_ASCII}", &rest[1..3])), 3)
        }
        _ => match PUNCTUATION.iter().find(|spelling| rest.starts_with(**spelling)) {
            Some(spelling) => (Ok(Some(TokenKind::Punctuation)), spelling.len()),
            None => {
                let letter = rest.chars().next().unwrap_or_default();
                let length = rest.find(|next: char| next.is_ascii_graphic() || matches!(next, '\n' | '\r'));
                let length = length.unwrap_or(rest.len()).max(letter.len_utf8());
                (Err(unexpected(letter)), length)
            }
        },
    }
}

/// A typographic dash or space looks just like the plain one, so its number is shown too.
fn unexpected(letter: char) -> String {
    let message = format!("unexpected character '{}'", letter.escape_debug());
    if letter.is_ascii() { message } else { format!("{message} (U+{:04X}); {ONLY_ASCII}", u32::from(letter)) }
}

/// Where the letters, digits and underscores from `start` end.
fn word(bytes: &[u8], start: usize) -> usize {
    start + bytes[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count()
}

fn number(bytes: &[u8]) -> (Result<Option<TokenKind>, String>, usize) {
    let digits =
        |start: usize| start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = digits(0);
    let fraction = if matches!(bytes[whole..], [b'.', b'0'..=b'9', ..]) { digits(whole + 1) } else { whole };
    let end = match bytes[fraction..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(fraction + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(fraction + 2),
        _ => fraction,
    };
    (Ok(Some(if end == whole { TokenKind::Integer } else { TokenKind::Float })), word(bytes, end))
}

#[cfg(test)]
mod tests {
    use crate::outline;

    #[test]
    fn lines_may_end_in_any_way() {
        for end in ["\n", "\r\n", "\r"] {
            let text = "define a() = 1 // One.\n/// Two.\ndefine b() = 2\n".replace('\n', end);
            let found = outline(&text);
            let items: Vec<_> = found.items.iter().map(|item| (item.name, item.doc.as_str())).collect();
            assert_eq!((items, found.errors), (vec![("a", ""), ("b", "Two.")], vec![]), "{end:?}");
        }
    }

    #[test]
    fn what_is_not_ascii_is_named() {
        for (stray, name) in [("\u{2013}", "(U+2013)"), ("\u{a0}", "(U+00A0)"), ("\\A0", "byte 0xA0")] {
            let text = format!("define a() = {stray}1");
            let [error] = &outline(&text).errors[..] else { panic!("{text}") };
            assert!(error.message.contains(name) && error.message.contains("only ASCII"), "{error}");
            assert_eq!(error.span.of(&text), stray);
        }
    }
}
