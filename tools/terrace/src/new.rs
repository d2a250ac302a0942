//! `terrace new`.

use std::path::Path;
use std::{fs, io};

use terrace_opt::output::say;

use crate::flags::New;

/// Where a plugin crate keeps the sources that this tool was built from.
const SOURCES_FOLDER: &str = ".terrace";
const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

/// In these, `mydialect` stands for the dialect's name and `my-crate` for the crate's.
const TEMPLATE: &[(&str, &str)] = &[
    ("Cargo.toml", include_str!("../template/Cargo.toml.in")),
    (".gitignore", "/target\n"),
    ("src/lib.rs", include_str!("../template/src/lib.rs")),
    ("test/square.mlir", include_str!("../template/test/square.mlir")),
];

pub(crate) fn write_crate(flags: &New) -> Result<(), String> {
    let (folder, shown) = (&flags.name, flags.name.display());
    let cannot_write = |error: io::Error| format!("error: cannot write to '{shown}': {error}");
    if flags.refresh {
        if !folder.join(SOURCES_FOLDER).is_dir() {
            return Err(format!(
                "error: '{shown}' was not made by `terrace new`: it has no {SOURCES_FOLDER} folder"
            ));
        }
        return fs::remove_dir_all(folder.join(SOURCES_FOLDER))
            .and_then(|()| write_sources(folder))
            .map_err(cannot_write);
    }
    let name = folder.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let dialect = name.replace('-', "_");
    check_name(&dialect)
        .map_err(|problem| format!("error: a plugin cannot be called '{name}': {problem}"))?;
    if folder.exists() {
        return Err(format!("error: '{shown}' exists already"));
    }
    let files = TEMPLATE
        .iter()
        .map(|&(path, text)| (path, text.replace("mydialect", &dialect).replace("my-crate", name)));
    // The lock file gives it the versions that this tool was tested with.
    let lock =
        SOURCES.iter().filter(|(path, _)| *path == "Cargo.lock").map(|&(path, text)| (path, text.to_owned()));
    files.chain(lock).try_for_each(|(path, text)| write(&folder.join(path), &text)).map_err(cannot_write)?;
    write_sources(folder).map_err(cannot_write)?;
    say(format_args!("Wrote {shown}. To build it and run its test:\n\n    cd {shown} && cargo lit\n"));
    Ok(())
}

fn check_name(dialect: &str) -> Result<(), &'static str> {
    let is_legal = |letter: char| letter.is_ascii_lowercase() || letter.is_ascii_digit() || letter == '_';
    if !dialect.starts_with(|first: char| first.is_ascii_lowercase()) || !dialect.chars().all(is_legal) {
        return Err("use small letters, digits, '-' and '_', with a letter first");
    }
    let is_taken = terrace_dialects::registry().dialects().any(|known| known.name() == dialect)
        || ["terrace_ir", "terrace_dialects", "terrace_macros"].contains(&dialect);
    if is_taken { Err("Terrace uses that name itself") } else { Ok(()) }
}

fn write_sources(folder: &Path) -> io::Result<()> {
    SOURCES.iter().try_for_each(|&(path, text)| write(&folder.join(SOURCES_FOLDER).join(path), text))
}

fn write(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, text)
}
