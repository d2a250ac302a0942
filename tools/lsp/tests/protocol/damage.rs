//! Real files, renamed and damaged at random, against the tools' own readers.
//!
//! `LSP_FILES` names another folder of `.mlir` files, `LSP_STRIDE=1` takes every file, and `LSP_EDITS` sets the
//! edits of each.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use terrace_ir::Context;
use terrace_ir::text::{ParseOptions, PrintOptions, parse, print_to_string};
use terrace_opt::Toolkit;

use crate::client::{Client, IR, RULES};

const SCRAPS: [&str; 20] = [
    "{", "}", "(", ")", "[", "<", "\"", "\n", "%", "^bb1", "@", "#", "!", ":", ",", "=", " ", "é😀", ".",
    "%0",
];

fn setting(name: &str, default: usize) -> usize {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

fn list(path: &Path, extension: &str, found: &mut Vec<PathBuf>) {
    match path.read_dir() {
        Ok(entries) if !path.ends_with("target") => {
            entries.for_each(|it| list(&it.unwrap().path(), extension, found))
        }
        _ => found.extend(path.extension().is_some_and(|it| it == extension).then(|| path.to_owned())),
    }
}

/// Some of the files in a folder, each without the parts after its first.
fn samples(folder: &str, extension: &str, stride: usize) -> Vec<String> {
    let mut paths = Vec::new();
    list(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder), extension, &mut paths);
    paths.sort();
    let texts =
        paths.iter().step_by(setting("LSP_STRIDE", stride)).filter_map(|it| std::fs::read_to_string(it).ok());
    texts
        .map(|text| text.split("// -----").next().unwrap().replace(['\r', '\u{feff}', '«', '»'], ""))
        .collect()
}

struct Dice(DefaultHasher);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        bound.hash(&mut self.0);
        self.0.finish() as usize % bound.max(1)
    }

    /// A place that is seldom in a comment.
    fn place(&mut self, text: &str) -> usize {
        let mut places = (0..8).map(|_| text.floor_char_boundary(self.below(text.len())));
        places.find(|&at| !text[..at].rsplit('\n').next().unwrap().contains("//")).unwrap_or(0)
    }

    fn damage(&mut self, text: &str) -> (std::ops::Range<usize>, String) {
        let (at, other) = (self.place(text), self.place(text));
        let run = |at: usize, is_end: fn(char) -> bool| {
            let start = text[..at].trim_end_matches(|it| !is_end(it)).len();
            start..text[at..].find(is_end).map_or(text.len(), |length| at + length)
        };
        let line = |at| run(at, |it| it == '\n');
        let word = |at| run(at, |it| it.is_whitespace() || "()[],".contains(it));
        match self.below(8) {
            0 => (at..text.len(), String::new()),
            1 => (at..line(at).end, String::new()),
            2 => (line(at), String::new()),
            3 => (line(at), text[line(other)].to_owned()),
            4 | 5 => (word(at), text[word(other)].to_owned()),
            6 => (at..text.ceil_char_boundary(at + 1), String::new()),
            _ => (at..at, SCRAPS[self.below(SCRAPS.len())].to_owned()),
        }
    }
}

fn has_errors(diagnostics: &[Value], text: &str) -> bool {
    assert!(
        !diagnostics.iter().any(|it| it.to_string().contains("internal error")),
        "{diagnostics:?} in:\n{text}"
    );
    diagnostics.iter().any(|it| it["severity"] == 1)
}

/// `meaning` gives something that no renaming changes, unless the text has a fault.
fn try_out(uri: &'static str, samples: Vec<String>, meaning: impl Fn(&str) -> Option<String>) {
    assert!(!samples.is_empty());
    let (mut client, mut dice, mut renamings) = (Client::start(uri), Dice(DefaultHasher::new()), 0);
    for sample in samples {
        let expected = meaning(&sample);
        assert_eq!(has_errors(&client.open(&sample), &sample), expected.is_none(), "{sample}");
        for _ in 0..4 * setting("LSP_EDITS", 6) {
            client.move_to(dice.place(&sample));
            let old = client.ask("prepareRename", json!({})).unwrap()["placeholder"].clone();
            if expected.is_some() && old.as_str().is_some_and(|old| !old.starts_with(['@', '#', '!'])) {
                let renamed =
                    client.renamed("fresh_name").unwrap_or_else(|why| panic!("{old}: {why}\n{sample}"));
                assert_eq!(meaning(&renamed), expected, "{renamed}");
                renamings += 1;
            }
        }
        for edit in 0..setting("LSP_EDITS", 6) {
            if edit % 3 == 0 {
                client.open(&sample);
            }
            let (bytes, text) = dice.damage(&client.text);
            let found = client.edit(bytes, &text);
            assert_eq!(
                has_errors(&found, &client.text),
                meaning(&client.text).is_none(),
                "{found:?} in:\n{}",
                client.text
            );
            for method in ["hover", "references", "completion", "documentSymbol"] {
                client.ask(method, json!({})).unwrap_or_else(|error| panic!("{error} in:\n{}", client.text));
            }
        }
    }
    assert!(renamings > 0);
}

#[test]
fn ir_has_errors_exactly_if_the_reader_or_the_verifier_refuses_it() {
    let context = Context::new(Toolkit::standard().dialects);
    let mut options = ParseOptions::default();
    options.allow_unregistered = true;
    let folder = std::env::var("LSP_FILES").unwrap_or("test".to_owned());
    terrace_opt::with_deep_stack(|| {
        try_out(IR, samples(&folder, "mlir", 20), |text| {
            let file = parse(context, text, options).ok()?;
            terrace_ir::verify(&file.ir, false).ok()?;
            Some(print_to_string(&file.ir, PrintOptions::default()))
        });
    });
}

#[test]
fn rules_have_errors_exactly_if_they_cannot_be_loaded() {
    let samples =
        ["passes/rules", "dialects"].into_iter().flat_map(|folder| samples(folder, "rules", 6)).collect();
    try_out(RULES, samples, |text| {
        let Toolkit { mut rules, dialects, mut passes, .. } = Toolkit::standard();
        rules.load("a.rules", text, &dialects, &mut passes).ok().map(|rules| rules.len().to_string())
    });
}
