//! Changes that keep the syntax, and so reach the verifier, where changing bytes mostly stops at the reader.

const NUMBERS: &[&str] = &[
    "0",
    "1",
    "-1",
    "2",
    "64",
    "2147483647",
    "4294967296",
    "4611686018427387904",
    "9223372036854775807",
    "-9223372036854775807",
    "-9223372036854775808",
    "?",
];

const TYPES: &[&str] = &[
    "i0",
    "i1",
    "si8",
    "ui64",
    "i200",
    "index",
    "f16",
    "none",
    "complex<f32>",
    "() -> ()",
    "vector<f32>",
    "vector<[2]x3xi1>",
    "tensor<*xi32>",
    "memref<f32>",
    "memref<*xf32>",
    "memref<0x?xf32>",
    "memref<4xf32, affine_map<(d)[s] -> (d floordiv s)>>",
];

const ATTRIBUTES: &[&str] = &[
    "unit",
    "[]",
    "[[]]",
    "\"\"",
    "@a::@b",
    "-1 : i64",
    "array<i32>",
    "array<i64>",
    "array<i64: -9223372036854775808>",
    "dense<> : tensor<0xi32>",
    "affine_map<() -> ()>",
];

fn is_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "_.%^@#!".contains(letter)
}

/// Words, and single characters between them.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let end = if first.is_ascii_digit() || first == 'x' {
            // The sizes in a shape stand apart from its element type.
            text.find(|letter: char| letter != first && !(first != 'x' && letter.is_ascii_digit()))
        } else if is_word(first) {
            text.find(|letter| !is_word(letter))
        } else {
            Some(first.len_utf8())
        };
        let (token, rest) = text.split_at(end.unwrap_or(text.len()));
        tokens.push(token);
        text = rest;
    }
    tokens
}

/// Replaces one word of `text` with another of its sort, or drops or repeats one line.
pub fn mutate(text: &str, random: &mut fastrand::Rng) -> Option<String> {
    if random.u8(..8) == 0 {
        let mut lines: Vec<_> = text.split_inclusive('\n').collect();
        let (from, to) = (random.choice(0..lines.len())?, random.usize(..lines.len()));
        if random.bool() {
            lines.insert(to, lines[from]);
        } else {
            lines.remove(from);
        }
        return Some(lines.concat());
    }
    let mut tokens = tokens(text);
    let words: Vec<_> = (0..tokens.len()).filter(|&at| tokens[at].starts_with(is_word)).collect();
    let at = *random.choice(&words)?;
    let old = tokens[at];
    let new = match old.as_bytes() {
        _ if tokens[..at].ends_with(&["=", " "]) && !old.contains('.') && random.bool() => {
            random.choice(ATTRIBUTES)?
        }
        [b'0'..=b'9', ..] => random.choice(NUMBERS)?,
        b"index" | [b'i' | b'f', b'0'..=b'9', ..] => random.choice(TYPES)?,
        _ => {
            let alike: Vec<_> =
                tokens.iter().copied().filter(|token| token.as_bytes()[0] == old.as_bytes()[0]).collect();
            random.choice(alike)?
        }
    };
    // A type or a value is often named in several places that must agree.
    let everywhere = random.bool();
    for (index, token) in tokens.iter_mut().enumerate() {
        if index == at || (everywhere && *token == old) {
            *token = new;
        }
    }
    Some(tokens.concat())
}
