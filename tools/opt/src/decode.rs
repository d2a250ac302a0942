//! Turning a file's bytes into text, however it was saved.

/// The text of a file in UTF-8 or UTF-16, without any byte-order mark and with LF for CRLF.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, &'static str> {
    // The reader skips a CR, but would keep one in the body of an unknown dialect's type or attribute.
    characters(bytes).map(|text| match memchr::memchr(b'\r', text.as_bytes()) {
        Some(_) => text.replace("\r\n", "\n"),
        None => text,
    })
}

fn characters(mut bytes: Vec<u8>) -> Result<String, &'static str> {
    match bytes[..] {
        [b'M', b'L', 0xef, b'R', ..] => {
            return Err(
                "this is MLIR bytecode, and only text can be read; convert it with `mlir-opt FILE -o OUT`",
            );
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("this is UTF-32, which cannot be read; save it as UTF-8");
        }
        [0xff, 0xfe, ref rest @ ..] => return utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, ref rest @ ..] => return utf16(rest, u16::from_be_bytes),
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => return utf16(&bytes, u16::from_le_bytes),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => return utf16(&bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| escape_stray_bytes(error.as_bytes())))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, &'static str> {
    let (pairs, odd) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>();
    text.ok().filter(|_| odd.is_empty()).ok_or("the file begins as UTF-16 does, but is not valid UTF-16")
}

/// Writes each byte that is not UTF-8 as `\XX`. In a string that is the same byte, in a comment it is
/// harmless, and anywhere else it is an error at the right place, so no code page need be guessed.
fn escape_stray_bytes(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|byte| format!("\\{byte:02X}")));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        let text = "// caf\u{e9}\nmodule {}";
        for marked in [text.to_owned(), format!("\u{feff}{text}")] {
            assert_eq!(decode(marked.clone().into_bytes()).unwrap(), text);
            for bytes_of in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decode(marked.encode_utf16().flat_map(bytes_of).collect()).unwrap(), text);
            }
        }
    }

    #[test]
    fn stray_bytes_are_kept_as_escapes() {
        assert_eq!(decode(b"\"caf\xe9\"".to_vec()).unwrap(), "\"caf\\E9\"");
    }

    #[test]
    fn other_formats_are_named() {
        assert!(decode(b"ML\xefR\x0d".to_vec()).unwrap_err().contains("bytecode"));
        assert!(decode(b"\xff\xfem".to_vec()).unwrap_err().contains("UTF-16"));
        assert!(decode(b"\xff\xfe\0\0m\0\0\0".to_vec()).unwrap_err().contains("UTF-32"));
    }
}
