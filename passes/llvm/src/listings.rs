//! A module's text at each stage in LLVM, with the operation that each instruction stands for.
//!
//! The operations' numbers ride through LLVM as the lines of a line table, which changes no instruction, and
//! are then taken out of the text again.

use std::time::{Duration, Instant};

use inkwell::context::Context;
use inkwell::targets::FileType;
use rustc_hash::{FxHashMap, FxHashSet};
use terrace_ir::{Ir, Op, Result};

use crate::{Options, failure, target, translate};

/// Added to the numbers, to tell them from the lines of functions that an import has kept as they were.
const FIRST_LINE: u32 = 1 << 24;

/// The text after one stage.
#[non_exhaustive]
pub struct Listing {
    /// Each line, with the number of the operation that it came from. Debug information is left out.
    pub lines: Vec<(String, Option<u32>)>,
    /// How long the stage took.
    pub time: Duration,
}

/// The LLVM IR as translated, the same optimised, and the assembly. `number` is given each operation that is
/// translated, in the `Ir` of its function.
pub fn listings(
    module: &Ir,
    options: &Options,
    number: &dyn Fn(&Ir, Op) -> Option<u32>,
) -> Result<[Listing; 3]> {
    let (context, failed) = (Context::create(), |error: String| failure(module, &error));
    let line = |ir: &Ir, op| number(ir, op).and_then(|number| number.checked_add(FIRST_LINE)).unwrap_or(0);

    let start = Instant::now();
    let translation = translate::with_lines(&context, module, options, false, Some(&line))?;
    let code = translation.module;
    let llvm_ir = |time| Listing { lines: read_llvm_ir(&code.print_to_string().to_string_lossy()), time };
    let translated = llvm_ir(start.elapsed());

    let start = Instant::now();
    let machine = target::machine(options, translation.data_bytes).map_err(failed)?;
    target::optimize(&code, &machine, options, module).map_err(failed)?;
    let optimized = llvm_ir(start.elapsed());

    let start = Instant::now();
    let assembly = machine
        .write_to_memory_buffer(&code, FileType::Assembly)
        .map_err(|error| failed(error.to_string()))?;
    let time = start.elapsed();
    Ok([
        translated,
        optimized,
        Listing { lines: read_assembly(&String::from_utf8_lossy(assembly.as_slice())), time },
    ])
}

fn leading_digits(text: &str) -> &str {
    &text[..text.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(text.len())]
}

/// The operation's number, from text that starts with a line of the table.
fn number_at(text: &str) -> Option<u32> {
    leading_digits(text).parse::<u32>().ok()?.checked_sub(FIRST_LINE)
}

fn read_llvm_ir(text: &str) -> Vec<(String, Option<u32>)> {
    let numbered = |line| {
        let (node, fields) = str::strip_prefix(line, '!')?.split_once(" = ")?;
        Some((node, number_at(fields.split_once("line: ")?.1)?))
    };
    let numbers: FxHashMap<&str, u32> = text.lines().filter_map(numbered).collect();
    let without_place = |line: &str| match line.rsplit_once(" !dbg !") {
        Some((before, after)) if !line.ends_with('"') && !leading_digits(after).is_empty() => {
            let node = leading_digits(after);
            (format!("{}{}", before.trim_end_matches(','), &after[node.len()..]), numbers.get(node).copied())
        }
        _ => (line.to_owned(), None),
    };
    let is_code = |line: &&str| !line.starts_with('!') && !line.trim_start().starts_with("#dbg_");
    text.lines().filter(is_code).map(without_place).collect()
}

fn read_assembly(text: &str) -> Vec<(String, Option<u32>)> {
    let (mut lines, mut number, mut is_in_table) = (Vec::new(), None, false);
    for line in text.trim_end_matches('\0').lines() {
        let mut words = line.split_whitespace();
        match words.next().unwrap_or_default() {
            ".section" => is_in_table = words.next().is_some_and(|name| name.starts_with(".debug_")),
            ".text" | ".data" | ".bss" => is_in_table = false,
            ".loc" => {
                number = words.nth(1).and_then(number_at);
                continue;
            }
            ".size" => number = None,
            word if word == ".file" || word.starts_with(".cfi_") => continue,
            _ => {}
        }
        if !is_in_table {
            let is_instruction = line.starts_with('\t') && !line.starts_with("\t.");
            lines.push((line.to_owned(), number.filter(|_| is_instruction)));
        }
    }
    without_unused_labels(lines)
}

/// The tables put a label at every change of scope.
fn without_unused_labels(mut lines: Vec<(String, Option<u32>)>) -> Vec<(String, Option<u32>)> {
    let is_temporary =
        |word: &&str| [".Ltmp", ".Lfunc_begin", ".Lsec_end"].iter().any(|stem| word.starts_with(stem));
    let operands = lines.iter().filter(|(line, _)| !line.ends_with(':'));
    let words = operands
        .flat_map(|(line, _)| line.split(|letter: char| !letter.is_alphanumeric() && !"._".contains(letter)));
    let used: FxHashSet<String> = words.filter(is_temporary).map(str::to_owned).collect();
    lines.retain(|(line, _)| {
        line.strip_suffix(':').filter(is_temporary).is_none_or(|label| used.contains(label))
    });
    lines
}
