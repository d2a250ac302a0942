//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

/// Reads textual IR, runs passes on it and prints it.
#[derive(clap::Parser)]
#[command(name = "terrace-opt", version)]
pub(crate) struct Flags {
    /// The file to read; `-` is standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,
    /// The file to write; `-` is standard output
    #[arg(short, default_value = "-", value_name = "FILE")]
    pub output: PathBuf,
    /// Keep operations, types and attributes of unknown dialects
    #[arg(long)]
    pub allow_unregistered_dialect: bool,
    /// Treat the parts between `// -----` lines as separate files
    #[arg(long)]
    pub split_input_file: bool,
    /// Check diagnostics against the `expected-error {{...}}` comments in the file
    #[arg(long)]
    pub verify_diagnostics: bool,
    /// Print every operation in generic form
    #[arg(long)]
    pub mlir_print_op_generic: bool,
    /// Print locations
    #[arg(long)]
    pub mlir_print_debuginfo: bool,
    /// Print maps, sets and locations in place, not through aliases
    #[arg(long)]
    pub mlir_print_local_scope: bool,
    /// Use one thread
    #[arg(long)]
    pub mlir_disable_threading: bool,
}

pub(crate) fn with_two_dashes(arguments: impl Iterator<Item = OsString>) -> impl Iterator<Item = OsString> {
    arguments.map(|argument| match argument.to_str() {
        Some(text) if text.starts_with('-') && !text.starts_with("--") && text.len() > 3 => {
            format!("-{text}").into()
        }
        _ => argument,
    })
}
