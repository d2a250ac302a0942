//! `cargo lit` builds a Cargo project and runs its `test/` folder under LLVM's lit.

mod llvm;
mod options;
mod project;

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};

use crate::llvm::LlvmTools;
use crate::options::{Options, USAGE};
use crate::project::Project;

const SITE_CONFIG: &str = include_str!("lit.site.cfg.py");

fn main() -> ExitCode {
    let options = match Options::parse(env::args_os().skip(1)) {
        Ok(options) => options,
        Err(error) => {
            eprintln!("error: {error}\n\n{USAGE}");
            return ExitCode::from(2);
        }
    };
    if options.help {
        println!("{USAGE}");
        return ExitCode::SUCCESS;
    }
    run(&options).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}

fn run(options: &Options) -> Result<ExitCode> {
    let llvm = LlvmTools::find()?;
    let project = Project::find(options.release)?;
    let tests = match options.paths.as_slice() {
        [] => vec![project.output.clone()],
        paths => paths.iter().map(|path| in_output(&project, path)).collect::<Result<_>>()?,
    };
    if !options.no_build {
        project.build(&options.cargo_flags)?;
    }

    fs::create_dir_all(&project.output)
        .and_then(|()| fs::write(project.output.join("lit.site.cfg.py"), SITE_CONFIG))
        .with_context(|| format!("cannot write to {}", project.output.display()))?;

    let tool_folders = env::join_paths([&project.artifacts].into_iter().chain(&llvm.folders))?;
    let mut lit = llvm.lit();
    lit.args(["--succinct", "--verbose"])
        .arg(parameter("suite_name", &project.name))
        .arg(parameter("source_root", &project.suite))
        .arg(parameter("tool_folders", tool_folders));
    for (name, library) in &project.plugins {
        lit.arg(parameter(&format!("plugin:{name}"), library));
    }
    let status = lit.args(&options.lit_flags).args(tests).status().context("cannot start lit")?;
    let code = status.code().and_then(|code| u8::try_from(code).ok());
    Ok(code.map_or(ExitCode::FAILURE, ExitCode::from))
}

/// Lit finds the site configuration by walking up from a test, so it is given each test under the
/// name that the test has in the output folder.
fn in_output(project: &Project, path: &Path) -> Result<PathBuf> {
    let source = path.canonicalize().with_context(|| format!("cannot find {}", path.display()))?;
    let relative = source.strip_prefix(&project.suite).ok().with_context(|| {
        format!("{} is outside the test suite, {}", path.display(), project.suite.display())
    })?;
    Ok(project.output.join(relative))
}

fn parameter(name: &str, value: impl AsRef<OsStr>) -> OsString {
    let mut flag = OsString::from(format!("--param={name}="));
    flag.push(value);
    flag
}
