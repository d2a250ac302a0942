//! `terrace lsp`.

use std::io;
use std::process::ExitCode;

use terrace_lsp::Settings;
use terrace_opt::{PluginFlags, Toolkit};

#[derive(clap::Args)]
pub(crate) struct Flags {
    #[command(flatten)]
    plugins: PluginFlags,
    /// Do not warn of operations, types and attributes of unknown dialects
    #[arg(long)]
    allow_unregistered_dialect: bool,
    /// Changes nothing; some editors pass it to every server
    #[arg(long)]
    stdio: bool,
}

pub(crate) fn run(flags: &Flags, mut toolkit: Toolkit) -> Result<ExitCode, String> {
    flags.plugins.load(&mut toolkit).map_err(|problem| format!("error: {problem}"))?;
    let settings = Settings { allow_unregistered: flags.allow_unregistered_dialect };
    terrace_lsp::serve(toolkit, settings, io::stdin(), io::stdout())
        .map_err(|error| format!("error: cannot write to the editor: {error}"))
}
