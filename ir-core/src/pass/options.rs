//! The options of a pass, which are its fields.

/// One option of a pass.
#[derive(Debug)]
#[non_exhaustive]
pub struct OptionInfo {
    /// Its name on the command line.
    pub name: &'static str,
    /// What it does.
    pub doc: &'static str,
    /// Its value when it is not given, as declared; empty for the type's own default.
    pub default: &'static str,
}

impl OptionInfo {
    #[doc(hidden)]
    pub const fn new(name: &'static str, doc: &'static str, default: &'static str) -> Self {
        Self { name, doc, default }
    }
}

/// A type that an option can have.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be the type of a pass's option")]
pub trait OptionValue: Sized {
    /// Reads the text after `name=`, which is empty if there was none. The error says what was expected.
    fn parse(text: &str) -> Result<Self, String>;
}

impl OptionValue for bool {
    fn parse(text: &str) -> Result<Self, String> {
        match text {
            "" | "1" | "true" | "True" | "TRUE" => Ok(true),
            "0" | "false" | "False" | "FALSE" => Ok(false),
            _ => Err("true or false".to_owned()),
        }
    }
}

macro_rules! parsed {
    ($($ty:ty: $expected:literal),*) => {$(
        impl OptionValue for $ty {
            fn parse(text: &str) -> Result<Self, String> {
                text.parse().map_err(|_| $expected.to_owned())
            }
        }
    )*};
}

parsed!(i32: "an integer", i64: "an integer", u32: "a whole number", u64: "a whole number");
parsed!(usize: "a whole number", f64: "a number", String: "text");

impl<T: OptionValue> OptionValue for Option<T> {
    fn parse(text: &str) -> Result<Self, String> {
        T::parse(text).map(Some)
    }
}

impl<T: OptionValue> OptionValue for Vec<T> {
    fn parse(text: &str) -> Result<Self, String> {
        let items = text.split(',').map(str::trim).filter(|item| !item.is_empty());
        items.map(T::parse).collect::<Result<_, _>>().map_err(|each| format!("a list, each item {each}"))
    }
}

/// Splits `a=1 b c={x y} d="x y"` into names and values.
pub(super) fn split(mut text: &str) -> Result<Vec<(&str, &str)>, String> {
    let mut options = Vec::new();
    loop {
        text = text.trim_start();
        if text.is_empty() {
            return Ok(options);
        }
        let end = find_outside_groups(text, char::is_whitespace).ok_or("a quote or a brace is not closed")?;
        let (name, value) = text[..end].split_once('=').unwrap_or((&text[..end], ""));
        let unwrap = |(open, close)| value.strip_prefix(open)?.strip_suffix(close);
        options.push((
            name,
            [('{', '}'), ('"', '"'), ('\'', '\'')].into_iter().find_map(unwrap).unwrap_or(value),
        ));
        text = &text[end..];
    }
}

/// The offset of the first `is_end` character outside quotes and braces, or else of the end of the text.
pub(super) fn find_outside_groups(text: &str, is_end: impl Fn(char) -> bool) -> Option<usize> {
    let (mut depth, mut quote) = (0_usize, None);
    for (offset, letter) in text.char_indices() {
        match (letter, quote) {
            (_, Some(open)) => quote = quote.filter(|_| letter != open),
            _ if depth == 0 && is_end(letter) => return Some(offset),
            ('"' | '\'', None) => quote = Some(letter),
            ('{', None) => depth += 1,
            ('}', None) => depth = depth.checked_sub(1)?,
            _ => {}
        }
    }
    (depth == 0 && quote.is_none()).then_some(text.len())
}
