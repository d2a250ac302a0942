//! Records the compiler and a hash of this crate's sources, which a plugin and its host must share.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

const SOURCES: [&str; 3] = ["Cargo.toml", "src", "macros/src"];

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
        hash_tree(Path::new(source), &mut hasher)?;
    }
    println!("cargo::rustc-env=TERRACE_SOURCES={:016x}", hasher.finish());

    let version =
        Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into())).arg("--version").output()?;
    let target = env::var("TARGET").unwrap_or_default();
    println!(
        "cargo::rustc-env=TERRACE_COMPILER={} for {target}",
        String::from_utf8_lossy(&version.stdout).trim()
    );
    Ok(())
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        let mut entries =
            fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        return entries.iter().try_for_each(|entry| hash_tree(entry, hasher));
    }
    if path.extension().is_some_and(|extension| extension == "rs" || extension == "toml") {
        fs::read(path)?.hash(hasher);
    }
    Ok(())
}
