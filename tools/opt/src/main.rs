//! `terrace-opt`: reads textual IR, runs passes on it and prints it.

fn main() -> std::process::ExitCode {
    terrace_opt::main(terrace_opt::Toolkit::standard())
}
