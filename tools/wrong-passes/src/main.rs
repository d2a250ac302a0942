//! `wrong-opt`: `terrace-opt` with the deliberately wrong passes, for tests.

fn main() -> std::process::ExitCode {
    let mut toolkit = terrace_opt::Toolkit::standard();
    terrace_wrong_passes::register(&mut toolkit.passes).expect("no real pass has such a name");
    terrace_opt::main(toolkit)
}
