//! `--list-passes`, `--show-dialects` and `--write-reference`.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use terrace_ir::Registry;
use terrace_ir::pass::{Contract, PassInfo, Passes};
use terrace_rules::RuleSet;

pub(crate) fn passes(passes: &Passes, out: &mut impl Write) -> io::Result<()> {
    for info in sorted(passes) {
        let Contract { accepts, removes, produces, .. } = info.contract;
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

fn sorted(passes: &Passes) -> Vec<&'static PassInfo> {
    let mut infos: Vec<_> = passes.infos().collect();
    infos.sort_by_key(|info| info.name);
    infos
}

pub(crate) fn reference(
    registry: &Registry,
    passes: &Passes,
    rules: &RuleSet,
    folder: &Path,
) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut index =
        "# Reference\n\n`terrace-opt --write-reference=FOLDER` writes these pages from the declarations.\n\n"
            .to_owned();
    index += "- [Passes](passes.md)\n- [What rules can call](rules.md)\n";
    fs::write(folder.join("rules.md"), rules.manual())?;
    for dialect in registry.dialects() {
        let name = dialect.name();
        index += &format!("- [The `{name}` dialect](dialect-{name}.md)\n");
        fs::write(folder.join(format!("dialect-{name}.md")), dialect.manual().to_string())?;
    }
    let sections: String = sorted(passes).iter().map(|info| info.manual().to_string()).collect();
    fs::write(folder.join("passes.md"), format!("# Passes\n{sections}"))?;
    fs::write(folder.join("README.md"), index)
}
