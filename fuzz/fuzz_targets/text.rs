//! Any text is either refused without a panic, or prints in every form as text that reads back the same.

#![no_main]

mod mutate;

use std::sync::LazyLock;

use terrace_ir::text::{self, ParseOptions, ParsedFile, PrintOptions};
use terrace_ir::{Context, Diagnostic};

/// A context is never freed, so all inputs share one.
static CONTEXT: LazyLock<Context> = LazyLock::new(|| Context::new(terrace_dialects::registry()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    stacker::grow(terrace_ir::STACK_SIZE, || check(&String::from_utf8_lossy(bytes)));
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut random = fastrand::Rng::with_seed(seed.into());
    let text = std::str::from_utf8(&data[..size]).ok().filter(|_| random.u8(..3) > 0);
    match text.and_then(|text| mutate::mutate(text, &mut random)).filter(|text| text.len() <= max_size) {
        Some(text) => {
            data[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
});

fn check(input: &str) {
    let Ok(file) = read(input) else { return };
    for (generic, locations) in [(false, false), (true, true)] {
        let printed = print(&file, generic, locations);
        let again = read(&printed).unwrap_or_else(|error| panic!("does not read back: {error}\n{printed}"));
        // As in MLIR, these are printed in full but read to the precision of `f64`.
        if printed.contains("f80") || printed.contains("f128") {
            continue;
        }
        // Only in the same form: as in MLIR, the custom one leaves out defaults and unused subscripts.
        let (before, after) = (print(&file, generic, false), print(&again, generic, false));
        let change = before.lines().zip(after.lines()).find(|(before, after)| before != after);
        assert!(before == after, "reads back changed: {change:#?}\n{printed}");
    }
}

fn read(input: &str) -> Result<ParsedFile, Diagnostic> {
    let mut options = ParseOptions::default();
    options.allow_unregistered = true;
    options.parallel = false;
    let file = text::parse(*CONTEXT, input, options)?;
    terrace_ir::verify(&file.ir, false).map_err(|mut errors| errors.remove(0))?;
    Ok(file)
}

fn print(file: &ParsedFile, generic: bool, locations: bool) -> String {
    let mut options = PrintOptions::default();
    options.generic = generic;
    options.locations = locations;
    let mut bytes = Vec::new();
    text::print(&file.ir, &file.metadata, options, &mut bytes).expect("writing to memory cannot fail");
    String::from_utf8(bytes).expect("the printer writes UTF-8")
}
