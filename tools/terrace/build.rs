//! Packs the sources that a plugin is built against, so that `terrace new` works with no checkout.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const SOURCES: &[&str] = &[
    "Cargo.toml",
    "Cargo.lock",
    "LICENSE-APACHE",
    "LICENSE-MIT",
    "ir-core/Cargo.toml",
    "ir-core/build.rs",
    "ir-core/src",
    "ir-core/macros/Cargo.toml",
    "ir-core/macros/src",
    "ir-core/patterns/Cargo.toml",
    "ir-core/patterns/src",
    "ir-core/rule-syntax/Cargo.toml",
    "ir-core/rule-syntax/src",
    "dialects/Cargo.toml",
    "dialects/src",
    "passes/analysis/Cargo.toml",
    "passes/analysis/src",
    "passes/dataflow/Cargo.toml",
    "passes/dataflow/benches",
    "passes/dataflow/src",
    "passes/isl/Cargo.toml",
    "passes/isl/src",
];

fn main() -> io::Result<()> {
    let root = Path::new("../..").canonicalize()?;
    let mut files = Vec::new();
    for source in SOURCES {
        println!("cargo::rerun-if-changed=../../{source}");
        list(root.join(source), &mut files)?;
    }
    files.sort();
    let entry = |file: &PathBuf| {
        format!("({:?}, include_str!({file:?})),\n", file.strip_prefix(&root).unwrap_or(file))
    };
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("sources.rs"), format!("&[{}]", files.iter().map(entry).collect::<String>()))
}

fn list(path: PathBuf, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| list(entry?.path(), files));
    }
    // An editor's swap files are not sources.
    files.extend(
        Some(path)
            .filter(|path| path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"."))),
    );
    Ok(())
}
