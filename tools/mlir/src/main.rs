//! `terrace-mlir-opt`: `terrace-opt`, with MLIR's dialects and passes too.

fn main() -> std::process::ExitCode {
    terrace_opt::main(terrace_mlir::toolkit())
}
