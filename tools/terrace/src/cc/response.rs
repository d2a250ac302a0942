//! Response files: an argument `@FILE` stands for the words in that file.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

/// A file may name another, and so itself.
const MAX_FILES: usize = 2000;

pub(super) fn expand(arguments: Vec<OsString>) -> Result<Vec<OsString>, String> {
    let (mut pending, mut expanded, mut files) = (arguments, Vec::new(), 0);
    pending.reverse();
    while let Some(argument) = pending.pop() {
        let Some(path) = argument.as_bytes().strip_prefix(b"@").map(OsStr::from_bytes) else {
            expanded.push(argument);
            continue;
        };
        files += 1;
        match fs::read(path) {
            Ok(_) if files > MAX_FILES => {
                return Err(format!("the response file '{}' leads back to itself", path.display()));
            }
            Ok(bytes) => {
                let text = decoded(bytes)
                    .ok_or_else(|| format!("the response file '{}' is not text", path.display()))?;
                pending.extend(words(&text).into_iter().rev());
            }
            // As for gcc, it is then a word like any other, such as the `@rpath/x` of a linker's flag.
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => expanded.push(argument),
            Err(error) => return Err(format!("cannot read the response file '{}': {error}", path.display())),
        }
    }
    Ok(expanded)
}

/// The bytes without a byte-order mark, and in UTF-8 if the mark says that they are in UTF-16.
fn decoded(bytes: Vec<u8>) -> Option<Vec<u8>> {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16(&rest.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
            .ok()
            .map(String::into_bytes)
    };
    let text = match &bytes[..] {
        [0xef, 0xbb, 0xbf, rest @ ..] => rest.to_vec(),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        _ => bytes,
    };
    (!text.contains(&0)).then_some(text)
}

/// Splits at white space, apart from that in quotes or after a backslash.
fn words(text: &[u8]) -> Vec<OsString> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<Vec<u8>>, None);
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => word.get_or_insert_default().extend(bytes.next()),
            _ if quote == Some(byte) => quote = None,
            b'"' | b'\'' if quote.is_none() => (quote, _) = (Some(byte), word.get_or_insert_default()),
            _ if quote.is_none() && byte.is_ascii_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(byte),
        }
    }
    words.into_iter().chain(word).map(OsString::from_vec).collect()
}
