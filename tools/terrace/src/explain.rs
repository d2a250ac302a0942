//! `terrace explain`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use terrace_explain::{Language, Product, Recorder};
use terrace_ir::{Ir, Op};
use terrace_llvm::{Cpu, Listing};
use terrace_opt::Toolkit;
use terrace_opt::output::explained;

use crate::flags::{Compile, Emit};
use crate::native;
use crate::program::with_recorded_program;
use crate::stages::{Faults, Stages};

#[derive(Args)]
pub(crate) struct Explain {
    /// Where to write the page; `-` is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Explain what `terrace build` does to write this
    #[arg(long, value_name = "KIND", value_enum, default_value_t = Emit::Asm)]
    emit: Emit,
    /// Explain what `terrace run --interpret` does before it runs the program
    #[arg(long, conflicts_with = "emit")]
    interpret: bool,
    /// Give graphs and dependences for these functions alone, however large they are
    #[arg(long = "function", value_name = "NAME")]
    functions: Vec<String>,
    #[command(flatten)]
    compile: Compile,
}

pub(crate) fn run(flags: &Explain, toolkit: Toolkit) -> Result<ExitCode, String> {
    let recorder =
        Recorder::new(flags.functions.iter().map(|name| name.trim_start_matches('@').to_owned()).collect());
    let status = with_recorded_program(&flags.compile, toolkit, Some(&recorder), |module, stages| {
        compile(flags, module, stages, &recorder).map(|()| ExitCode::SUCCESS)
    })?;
    if status != ExitCode::SUCCESS {
        return Ok(status);
    }
    if let Some(name) = recorder.missing_function() {
        return Err(format!("error: --function: the module has no '@{name}'"));
    }
    let written = native::create_output(&flags.output, &flags.compile.file).and_then(|mut output| {
        output.write_all(recorder.page(&shown_flags(flags)).as_bytes())?;
        output.keep()
    });
    explained(&flags.output, written).map(|()| ExitCode::SUCCESS).map_err(|why| format!("error: {why}"))
}

fn compile(flags: &Explain, mut module: Ir, stages: &Stages<'_>, recorder: &Recorder) -> Result<(), Faults> {
    let (shared, level) = (&flags.compile, flags.compile.native_level());
    let text = match flags.emit {
        _ if flags.interpret => return stages.for_interpreter(&mut module, shared.level.unwrap_or(0)),
        Emit::C => stages.to_c(module, level, &shared.entry)?,
        Emit::Header => stages.for_header(&mut module).map(|()| terrace_llvm::c_header(&module))?,
        _ => {
            stages.for_code_generator(&mut module, level, shared.target_cpu.unwrap_or(Cpu::BASELINE))?;
            return Ok(recorder.add_products(&module, |number| through_llvm(flags, &module, number))?);
        }
    };
    recorder.add_text("write C", "Writes the module as C.", Language::C, &text);
    Ok(())
}

fn through_llvm(
    flags: &Explain,
    module: &Ir,
    number: &dyn Fn(&Ir, Op) -> Option<u32>,
) -> terrace_ir::Result<Vec<Product>> {
    let options = native::options(&flags.compile, Cpu::BASELINE, native::exports(flags.emit, &flags.compile));
    let [translated, optimized, assembly] = terrace_llvm::listings(module, &options, number)?;
    let product = |name: &str, summary, language, Listing { lines, time, .. }| Product {
        name: name.to_owned(),
        summary,
        time,
        language,
        lines,
    };
    let optimizer = format!("LLVM -O{}", options.optimizer_level);
    let mut products = vec![
        product("LLVM IR", "Translates the low level to LLVM's IR.", Language::Llvm, translated),
        product(&optimizer, "Runs LLVM's own optimiser.", Language::Llvm, optimized),
    ];
    if flags.emit != Emit::Llvm {
        products.push(product("assembly", "Runs LLVM's code generator.", Language::Assembly, assembly));
    }
    Ok(products)
}

pub(crate) fn language_of(file: &Path) -> Language {
    match terrace_llvm::Language::of(file) {
        None => Language::Mlir,
        Some(terrace_llvm::Language::C) => Language::C,
        Some(terrace_llvm::Language::Fortran) => Language::Fortran,
        Some(_) => Language::Llvm,
    }
}

/// The command line, less the two files.
fn shown_flags(flags: &Explain) -> String {
    let output = flags.output.to_string_lossy();
    let about_files = [
        &*flags.compile.file.to_string_lossy(),
        &output,
        "-o",
        "--output",
        &format!("--output={output}"),
        &format!("-o{output}"),
    ]
    .map(str::to_owned);
    let arguments = std::env::args_os().skip(2).map(|argument| argument.to_string_lossy().into_owned());
    arguments.filter(|argument| !about_files.contains(argument)).collect::<Vec<_>>().join(" ")
}
