//! The Cargo project under test: where its suite and artifacts are, and how to build it.

use std::collections::BTreeMap;
use std::env::{self, consts};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub struct Project {
    root: PathBuf,
    /// The name of the root folder, which lit shows before each test.
    pub name: OsString,
    /// The `test/` folder.
    pub suite: PathBuf,
    /// Where cargo puts the programs and libraries of the chosen profile.
    pub artifacts: PathBuf,
    /// Where lit writes.
    pub output: PathBuf,
    /// The file of each `cdylib`, by the name of its crate.
    pub plugins: BTreeMap<String, PathBuf>,
}

impl Project {
    /// Finds the nearest enclosing folder that has both `Cargo.toml` and `test/`.
    pub fn find(release: bool) -> Result<Self> {
        let current = env::current_dir().context("cannot read the current folder")?;
        let root = current
            .ancestors()
            .find(|folder| folder.join("Cargo.toml").is_file() && folder.join("test").is_dir())
            .context("no test/ folder stands beside a Cargo.toml, here or in any folder above")?;

        let metadata = read_metadata(root)?;
        let target = metadata["target_directory"].as_str().context("cargo names no target folder")?;
        let artifacts = Path::new(target).join(if release { "release" } else { "debug" });
        let plugins = cdylib_names(&metadata)
            .map(|name| {
                let file = format!("{}{name}{}", consts::DLL_PREFIX, consts::DLL_SUFFIX);
                (name.to_owned(), artifacts.join(file))
            })
            .collect();
        let name = root.file_name().unwrap_or("test".as_ref()).to_owned();
        Ok(Self {
            root: root.to_owned(),
            suite: root.join("test").canonicalize()?,
            output: artifacts.join("lit").join(&name),
            name,
            artifacts,
            plugins,
        })
    }

    pub fn build(&self, flags: &[OsString]) -> Result<()> {
        let status = cargo(&self.root, "build").args(flags).status().context("cannot start cargo")?;
        ensure!(status.success(), "the build failed, so no test was run");
        Ok(())
    }
}

fn cargo(root: &Path, subcommand: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root).arg(subcommand);
    command
}

fn read_metadata(root: &Path) -> Result<Value> {
    let output = cargo(root, "metadata")
        .args(["--no-deps", "--format-version=1"])
        .stderr(Stdio::inherit())
        .output()
        .context("cannot start cargo")?;
    ensure!(output.status.success(), "cargo cannot read the project in {}", root.display());
    serde_json::from_slice(&output.stdout).context("cannot read the output of `cargo metadata`")
}

fn cdylib_names(metadata: &Value) -> impl Iterator<Item = &str> {
    items(&metadata["packages"])
        .flat_map(|package| items(&package["targets"]))
        .filter(|target| items(&target["kind"]).any(|kind| kind == "cdylib"))
        .filter_map(|target| target["name"].as_str())
}

fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}
