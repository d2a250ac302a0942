//! The driver: runs textual IR, or compiles it to native code.

#[global_allocator]
static ALLOCATOR: terrace_opt::HugePages = terrace_opt::HugePages;

fn main() -> std::process::ExitCode {
    terrace::main(terrace_opt::Toolkit::standard())
}
