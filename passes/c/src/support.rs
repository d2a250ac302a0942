//! The types and small functions that the output defines for itself, each only if it is mentioned.

use std::sync::LazyLock;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::expr::identifiers;
use crate::library;

/// Each definition of `support.c.in`, by its name, in which `$S` stands for the tag of a type.
static TEMPLATES: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let sections =
        include_str!("support.c.in").split("//@ ").skip(1).filter_map(|section| section.split_once('\n'));
    sections.flat_map(|(names, text)| names.split(' ').map(move |name| (name, text.trim_end()))).collect()
});

/// Each tag, its type, and for an integer the unsigned type or for a float the maths library's suffix.
const TAGS: &[(&str, &str, &str)] = &[
    ("i8", "int8_t", "uint8_t"),
    ("i16", "int16_t", "uint16_t"),
    ("i32", "int32_t", "uint32_t"),
    ("i64", "int64_t", "uint64_t"),
    ("i128", "int128_t", "uint128_t"),
    ("u8", "uint8_t", "uint8_t"),
    ("u16", "uint16_t", "uint16_t"),
    ("u32", "uint32_t", "uint32_t"),
    ("u64", "uint64_t", "uint64_t"),
    ("u128", "uint128_t", "uint128_t"),
    ("f32", "float", "f"),
    ("f64", "double", ""),
    ("f80", "long double", "l"),
    ("ptr", "ptr_t", ""),
];

fn definition(name: &str) -> Option<String> {
    if let Some(&text) = TEMPLATES.get(name) {
        return Some(text.to_owned());
    }
    let (template, tag) = match name.strip_suffix("_t") {
        Some(tag) => ("$S_t".to_owned(), tag),
        None => name.rsplit_once('_').map(|(stem, tag)| (format!("{stem}_$S"), tag))?,
    };
    let &(_, ty, other) = TAGS.iter().find(|entry| entry.0 == tag)?;
    let text = TEMPLATES.get(&*template)?;
    Some(
        text.replace("$S", tag)
            .replace("$T", ty)
            .replace("$U", other)
            .replace("$f", other)
            .replace("$W", &tag[1..]),
    )
}

pub(crate) fn has(name: &str) -> bool {
    definition(name).is_some()
}

/// What some code needs before it, each part after those that it needs itself.
#[derive(Default)]
pub(crate) struct Support {
    definitions: IndexMap<String, String>,
    /// The functions of the C library that those call.
    pub calls: Vec<String>,
}

impl Support {
    pub fn add_for(&mut self, code: &str, own_name: &str) {
        for word in identifiers(code).filter(|&word| word != own_name) {
            if !self.definitions.contains_key(word)
                && let Some(text) = definition(word)
            {
                self.add_for(&text, word);
                self.calls.extend(identifiers(&text).filter(|word| library::has(word)).map(str::to_owned));
                self.definitions.insert(word.to_owned(), text);
            }
        }
    }

    /// The one-line definitions, of types and the like, and the functions.
    pub fn finish(self) -> [String; 2] {
        let (mut types, mut functions) = (String::new(), String::new());
        for text in self.definitions.into_values().collect::<indexmap::IndexSet<_>>() {
            if text.ends_with('}') {
                functions += &format!("{text}\n\n")
            } else {
                types += &format!("{text}\n")
            }
        }
        [types, functions]
    }
}
