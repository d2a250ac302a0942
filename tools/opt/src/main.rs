//! `terrace-opt`: reads textual IR, runs passes on it and prints it.

#[global_allocator]
static ALLOCATOR: terrace_opt::HugePages = terrace_opt::HugePages;

fn main() -> std::process::ExitCode {
    terrace_opt::main(terrace_opt::Toolkit::standard())
}
