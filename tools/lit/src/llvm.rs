//! Finds LLVM's test tools.

use std::env;
use std::iter;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

const OVERRIDE: &str = "CARGO_LIT_LLVM_BIN";

/// Where packages put lit, relative to LLVM's `bin` folder.
const LIT_PATHS: [&str; 4] = ["lit", "llvm-lit", "../utils/lit/lit.py", "../build/utils/lit/lit.py"];

pub struct LlvmTools {
    lit: PathBuf,
    /// The folders that hold the tools which `RUN:` lines call.
    pub folders: Vec<PathBuf>,
}

impl LlvmTools {
    pub fn find() -> Result<Self> {
        let candidates = candidate_folders();
        let locate = |tool: &str, names: &[&str]| {
            let mut paths = candidates.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
            paths.find(|path| path.is_file()).with_context(|| {
                format!(
                    "cannot find LLVM's `{tool}`: install the package llvm-22-tools, \
                     or set {OVERRIDE} to the folder that holds it"
                )
            })
        };
        let lit = locate("lit", &LIT_PATHS)?;
        let mut folders = Vec::new();
        for tool in ["FileCheck", "not", "split-file"] {
            folders.extend(locate(tool, &[tool])?.parent().map(Path::to_owned));
        }
        folders.dedup();
        Ok(Self { lit, folders })
    }

    pub fn lit(&self) -> Command {
        // Packaged `lit.py` scripts are not always executable.
        if self.lit.extension().is_some_and(|extension| extension == "py") {
            let mut python = Command::new("python3");
            python.arg(&self.lit);
            return python;
        }
        Command::new(&self.lit)
    }
}

/// The folders to search, best first. `PATH` comes last, and finds a lit installed with pip.
fn candidate_folders() -> Vec<PathBuf> {
    let mut folders = match env::var_os(OVERRIDE) {
        // Tests run in other folders, where a relative path would mean nothing.
        Some(folder) => Vec::from_iter(std::path::absolute(folder)),
        None => iter::once(PathBuf::from("/usr/lib/llvm-22/bin"))
            .chain(["llvm-config-22", "llvm-config"].into_iter().filter_map(configured_folder))
            .collect(),
    };
    folders.extend(env::split_paths(&env::var_os("PATH").unwrap_or_default()));
    folders
}

fn configured_folder(llvm_config: &str) -> Option<PathBuf> {
    let output = Command::new(llvm_config).arg("--bindir").output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}
