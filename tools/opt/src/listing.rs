//! `--list-passes` and `--show-dialects`.

use std::io::{self, Write};

use terrace_ir::Registry;
use terrace_ir::pass::{Contract, Passes};

pub(crate) fn passes(passes: &Passes, out: &mut impl Write) -> io::Result<()> {
    let mut infos: Vec<_> = passes.infos().collect();
    infos.sort_by_key(|info| info.name);
    for info in infos {
        let Contract { accepts, removes, produces } = info.contract;
        writeln!(out, "--{}\n    {}", info.name, info.summary())?;
        writeln!(out, "    accepts: {accepts}\n    removes: {removes}\n    produces: {produces}")?;
        for option in info.options {
            let default = if option.default.is_empty() {
                String::new()
            } else {
                format!(" (default {})", option.default)
            };
            writeln!(out, "    option {}: {}{default}", option.name, option.doc)?;
        }
    }
    Ok(())
}

pub(crate) fn dialects(registry: &Registry, out: &mut impl Write) -> io::Result<()> {
    let mut names: Vec<_> = registry.dialects().map(|dialect| dialect.name()).collect();
    names.sort_unstable();
    writeln!(out, "Available Dialects: {}", names.join(","))
}
