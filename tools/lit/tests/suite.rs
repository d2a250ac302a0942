//! Makes Terrace's lit suite a part of `cargo test`.

use std::path::Path;
use std::process::Command;

#[test]
fn lit_suite_passes() {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    // Cargo holds no lock while tests run. With `--all-targets` the nested build resolves the same
    // features as `cargo test`, so all it does is link the programs that are still missing.
    let status = Command::new(env!("CARGO_BIN_EXE_cargo-lit"))
        .arg("--all-targets")
        .args((!cfg!(debug_assertions)).then_some("--release"))
        .env("CARGO_TARGET_DIR", target)
        .status()
        .unwrap();
    assert!(status.success(), "the lit suite failed; its report is above");
}
