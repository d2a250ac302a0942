//! `cargo lit` as a plugin author uses it: in a crate of their own, with no configuration.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const MANIFEST: &str = r#"
[package]
name = "my-plugin"
edition = "2024"

[lib]
crate-type = ["cdylib"]

[workspace]
"#;

const FILES: [(&str, &str); 5] = [
    ("Cargo.toml", MANIFEST),
    ("src/lib.rs", ""),
    ("test/good/plugin.test", "RUN: ls %plugin > '%t'\nRUN: FileCheck '%s' < '%t'\nCHECK: my_plugin\n"),
    ("test/good/Inputs/data.mlir", ""),
    ("test/bad.mlir", "// RUN: not ls %{plugin:my_plugin}\n"),
];

fn new_crate(name: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    if root.exists() {
        fs::remove_dir_all(&root).unwrap();
    }
    for (file, text) in FILES {
        let path = root.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    root
}

fn cargo_lit(root: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-lit"));
    command.arg("lit").current_dir(root).env("CARGO_TARGET_DIR", root.join("target"));
    command
}

#[track_caller]
fn expect(command: &mut Command, status: i32, message: &str) {
    let output = command.output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.code() == Some(status) && text.contains(message), "{}:\n{text}", output.status);
}

#[test]
fn builds_the_plugin_and_runs_the_chosen_tests() {
    let root = new_crate("plugin crate");
    expect(cargo_lit(&root).args(["--no-build", "test/good"]), 1, "Failed: 1");
    expect(cargo_lit(&root).args(["-j", "1", "test/good"]), 0, "Total Discovered Tests: 1");
    expect(cargo_lit(&root).args(["--filter", "good"]), 0, "Excluded: 1");
    expect(cargo_lit(&root).current_dir(root.join("test/good")).arg("plugin.test"), 0, "Passed: 1");
    expect(&mut cargo_lit(&root), 1, "FAIL: plugin crate :: bad.mlir");
    assert!(!root.join("test/good/Output").exists());
}

#[test]
fn says_what_is_wrong() {
    let root = new_crate("mistakes");
    expect(cargo_lit(&root).arg("test/typo.mlir"), 1, "cannot find test/typo.mlir");
    expect(cargo_lit(&root).arg("src"), 1, "src is outside the test suite");
    expect(cargo_lit(&root).arg("-p"), 2, "-p needs a value");
    expect(cargo_lit(&root).args(["-p", "absent"]), 1, "the build failed");
    expect(cargo_lit(&root).env("CARGO_LIT_LLVM_BIN", &root).env("PATH", &root), 1, "llvm-22-tools");
}
