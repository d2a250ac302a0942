//! Completion scripts for shells.

use clap::{Arg, Command};
pub use clap_complete::Shell;
use terrace_ir::pass::Passes;

/// The command with a flag for each pass. The tools pick those out before clap sees them.
pub fn with_pass_flags(command: Command, passes: &Passes) -> Command {
    let is_free =
        |name| command.get_arguments().all(|flag| flag.get_long() != Some(name) && flag.get_id() != name);
    let flags = passes.infos().filter(|info| is_free(info.name)).map(|info| {
        let flag = Arg::new(info.name).long(info.name).num_args(0..=1).require_equals(true);
        flag.value_name("OPTIONS").help(info.summary())
    });
    let flags: Vec<Arg> = flags.collect();
    command.args(flags)
}

/// The script that completes the command.
pub fn script(shell: Shell, mut command: Command) -> Vec<u8> {
    let (name, mut text) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, name, &mut text);
    text
}
