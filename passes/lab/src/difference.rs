//! The difference between two listings of IR.
//!
//! One new statement renumbers all the values after it. So lines are paired with their values' names left out,
//! and a pair then differs only if an operand comes from another definition.

use imara_diff::{Algorithm, Diff, InternedInput};
use rustc_hash::FxHashMap;
use terrace_ir::Ir;
use terrace_ir::text::{PrintOptions, print_to_string};

const CONTEXT_LINES: usize = 3;

/// The text of the IR with its maps in place, so that each line stands by itself.
pub fn listing(ir: &Ir) -> String {
    let mut options = PrintOptions::default();
    (options.local_scope, options.parallel) = (true, false);
    print_to_string(ir, options)
}

/// The lines that differ other than by renumbering, marked `-` and `+`, with some of `after` around them.
pub fn difference(before: &str, after: &str) -> String {
    let rows = rows(before, after);
    let (mut text, mut line, mut was_shown) = (String::new(), 1, false);
    for (position, &(mark, row)) in rows.iter().enumerate() {
        let near =
            &rows[position.saturating_sub(CONTEXT_LINES)..rows.len().min(position + CONTEXT_LINES + 1)];
        let is_shown = near.iter().any(|&(mark, _)| mark != ' ');
        if is_shown && !was_shown {
            text += &format!("@@ line {line}\n");
        }
        if is_shown {
            text += &format!("{mark}{row}\n");
        }
        (line, was_shown) = (line + usize::from(mark != '-'), is_shown);
    }
    text
}

fn rows<'a>(before: &'a str, after: &'a str) -> Vec<(char, &'a str)> {
    let [old, new] = [before, after].map(|text| text.lines().map(Line::new).collect::<Vec<_>>());
    let mut input = InternedInput::default();
    // With the new lines first, what is shown to move is a hoisted statement and not the head of its loop.
    input.update_before(new.iter().map(|line| line.shape.as_str()));
    input.update_after(old.iter().map(|line| line.shape.as_str()));
    let diff = Diff::compute(Algorithm::Myers, &input);
    let (mut old_origins, mut new_origins, mut rows) = (Origins::default(), Origins::default(), Vec::new());
    let (mut old, mut new) = (old.iter().zip(0..).peekable(), new.iter().zip(0..).peekable());
    loop {
        while let Some((line, _)) = old.next_if(|&(_, number)| diff.is_added(number)) {
            line.operands(None, &mut old_origins);
            rows.push(('-', line.text));
        }
        while let Some((line, _)) = new.next_if(|&(_, number)| diff.is_removed(number)) {
            line.operands(None, &mut new_origins);
            rows.push(('+', line.text));
        }
        let Some(((old, _), (new, _))) = old.next().zip(new.next()) else { break };
        let pair = Some(rows.len());
        match old.operands(pair, &mut old_origins) == new.operands(pair, &mut new_origins) {
            true => rows.push((' ', new.text)),
            false => rows.extend([('-', old.text), ('+', new.text)]),
        }
    }
    rows
}

/// The pair of lines that defines a value, and its position there; `None` if that line has no partner.
type Origin = Option<(usize, usize)>;
type Origins<'a> = FxHashMap<&'a str, Origin>;

struct Line<'a> {
    text: &'a str,
    /// With neither indentation nor names.
    shape: String,
    /// Each name, and whether it is being defined.
    names: Vec<(&'a str, bool)>,
}

impl<'a> Line<'a> {
    fn new(text: &'a str) -> Self {
        let name_end =
            |part: &str| part.find(|letter: char| !letter.is_alphanumeric() && !"_-$.".contains(letter));
        let mut parts = text.trim_start().split('%');
        let start = parts.next().unwrap_or_default();
        let parts: Vec<_> = parts.map(|part| part.split_at(name_end(part).unwrap_or(part.len()))).collect();
        let shape = parts.iter().fold(start.to_owned(), |shape, (_, rest)| shape + "%" + rest);
        let mut is_defined = false;
        let names = parts.iter().rev().map(|&(name, rest)| {
            is_defined = rest == ", " && is_defined
                || [" = ", ":", ") = ", ") in "].iter().any(|it| rest.starts_with(it));
            (name, is_defined)
        });
        Self { text, shape, names: names.collect() }
    }

    /// Where its operands come from. It notes what it defines.
    fn operands(&self, pair: Option<usize>, origins: &mut Origins<'a>) -> Vec<Origin> {
        let used = self.names.iter().filter(|(_, is_defined)| !is_defined);
        let operands = used.map(|(name, _)| origins.get(name).copied().flatten()).collect();
        let defined = self.names.iter().enumerate().filter(|(_, (_, is_defined))| *is_defined);
        origins.extend(defined.map(|(position, &(name, _))| (name, pair.map(|pair| (pair, position)))));
        operands
    }
}

#[cfg(test)]
mod tests {
    use super::difference;

    #[test]
    fn renumbering_is_no_change_but_another_operand_is() {
        let before = "%0 = a.x\n%1 = a.y\n%2 = a.z %1\na.use %1\n";
        let after = "%0 = a.y\n%1 = a.z %0\na.use %1\n";
        let expected = "@@ line 1\n-%0 = a.x\n %0 = a.y\n %1 = a.z %0\n-a.use %1\n+a.use %1\n";
        assert_eq!(difference(before, after), expected);
        assert_eq!(difference(before, before), "");
    }
}
