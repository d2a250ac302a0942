//! The command line: a few flags are ours or cargo's, and every other one is lit's.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result};

pub const USAGE: &str = "\
Builds a Cargo project and runs its test/ folder under LLVM's lit.

Usage: cargo lit [OPTIONS] [PATH...] [LIT FLAGS]

Options:
  -p, --package PACKAGE  Build only this package; may be repeated
      --all-targets      Build as `cargo test` does, to share its artifacts
      --no-build         Test what is already built
      --release          Build and test the release profile
  -h, --help             Print this help

Any other flag goes to lit, such as -a, -j N or --filter REGEX.
CARGO_LIT_LLVM_BIN names the folder that holds lit, FileCheck, not and split-file.";

/// Lit's flags whose value may be the next argument, which is then not the path of a test.
const LIT_FLAGS_WITH_VALUE: &[&str] = &[
    "-D",
    "-j",
    "-o",
    "--config-prefix",
    "--filter",
    "--filter-out",
    "--max-failures",
    "--max-retries-per-test",
    "--max-tests",
    "--max-time",
    "--num-shards",
    "--order",
    "--output",
    "--param",
    "--path",
    "--print-result-after",
    "--resultdb-output",
    "--run-shard",
    "--test-output",
    "--threads",
    "--time-trace-output",
    "--timeout",
    "--vg-arg",
    "--workers",
    "--xfail",
    "--xfail-not",
    "--xunit-xml-output",
];

#[derive(Default)]
pub struct Options {
    pub help: bool,
    pub no_build: bool,
    pub release: bool,
    pub paths: Vec<PathBuf>,
    pub cargo_flags: Vec<OsString>,
    pub lit_flags: Vec<OsString>,
}

impl Options {
    pub fn parse(arguments: impl Iterator<Item = OsString>) -> Result<Self> {
        let mut arguments = arguments.peekable();
        // Cargo passes an installed subcommand its own name.
        arguments.next_if(|first| first == "lit");

        let mut options = Self::default();
        while let Some(argument) = arguments.next() {
            let text = argument.to_string_lossy().into_owned();
            let mut value = || arguments.next().with_context(|| format!("{text} needs a value"));
            match text.as_str() {
                "--" => {}
                "-h" | "--help" => options.help = true,
                "--no-build" => options.no_build = true,
                "--release" => {
                    options.release = true;
                    options.cargo_flags.push(argument);
                }
                "-p" | "--package" => options.cargo_flags.extend([argument, value()?]),
                flag if flag == "--all-targets" || flag.starts_with("--package=") => {
                    options.cargo_flags.push(argument);
                }
                flag if LIT_FLAGS_WITH_VALUE.contains(&flag) => {
                    options.lit_flags.extend([argument, value()?]);
                }
                flag if flag.starts_with('-') => options.lit_flags.push(argument),
                _ => options.paths.push(argument.into()),
            }
        }
        Ok(options)
    }
}
