//! `terrace-opt` with the array language linked in.

use terrace_opt::Toolkit;

fn main() -> std::process::ExitCode {
    terrace_opt::main(Toolkit::standard().with(array_language::plugin()))
}
