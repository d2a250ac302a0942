//! The passes that a module goes through on its way to the interpreter or the code generator.

use std::process::ExitCode;

use terrace_dialects::cf;
use terrace_explain::Recorder;
use terrace_ir::interpret::AnyInterpret;
use terrace_ir::pass::{PassManager, Passes, Pipeline};
use terrace_ir::text::FileMetadata;
use terrace_ir::{AnyEvaluate, Diagnostic, Ir, OpDef, OpKind, Traits};
use terrace_levels::STANDARD;
use terrace_llvm::{Cpu, Vectors};
use terrace_opt::{Recipe, Validation};

/// The faults that stopped a command.
pub(crate) struct Faults(pub Vec<Diagnostic>);

impl From<Diagnostic> for Faults {
    fn from(fault: Diagnostic) -> Self {
        Self(vec![fault])
    }
}

impl Faults {
    /// Shows them, and gives the status to end with.
    pub(crate) fn report(self, show: impl Fn(&Diagnostic)) -> ExitCode {
        self.0.iter().for_each(show);
        ExitCode::FAILURE
    }
}

const TO_STANDARD: &str = "lower-to{level=standard}";

pub(crate) struct Stages<'a> {
    passes: &'a Passes,
    /// How many threads share a parallel loop.
    pub threads: u32,
    /// Who is told the passes' remarks.
    pub remarks: Option<&'a dyn Fn(&Diagnostic)>,
    /// What checks each pass against the interpreter.
    pub validation: Option<Validation>,
    /// Who is shown each pass, for `terrace explain`.
    pub recorder: Option<&'a Recorder>,
    /// The name and the text of the file that the module was read from.
    pub source: Option<(&'a str, &'a str)>,
    /// Whether floats may be added up in any order.
    pub fast_math: bool,
    /// The level of LLVM's optimiser, if it is not that of ours.
    pub llvm_level: Option<u8>,
}

impl<'a> Stages<'a> {
    pub(crate) fn new(passes: &'a Passes) -> Self {
        Self {
            passes,
            threads: 1,
            remarks: None,
            validation: None,
            recorder: None,
            source: None,
            fast_math: false,
            llvm_level: None,
        }
    }

    /// A plugin's operations run as written if they all state a meaning, and are otherwise lowered.
    pub(crate) fn for_interpreter(&self, module: &mut Ir, level: u8) -> Result<(), Faults> {
        let has_meaning = |def: &OpDef| {
            AnyInterpret::is_offered_by(def)
                || AnyEvaluate::is_offered_by(def)
                || def.has(Traits::RETURN_LIKE)
        };
        let needs_lowering = any_op(module, &|def| is_from_plugin(def) && !has_meaning(def));
        let optimize = self.recipe(module, level).optimization(Some(&|| self.machine(module, Cpu::NATIVE)));
        self.finish(module, &[&optimize, if needs_lowering { TO_STANDARD } else { "" }])
    }

    /// Adds range checks. That changes what the program does, so it is not validated.
    pub(crate) fn insert_checks(&self, module: &mut Ir) -> Result<(), Faults> {
        let lower = if any_op(module, &is_from_plugin) { TO_STANDARD } else { "" };
        Self { validation: None, ..*self }.run(module, &[lower, "insert-range-checks"])
    }

    pub(crate) fn for_header(&self, module: &mut Ir) -> Result<(), Faults> {
        self.finish(module, &[if any_op(module, &is_from_plugin) { TO_STANDARD } else { "" }])
    }

    pub(crate) fn for_code_generator(&self, module: &mut Ir, level: u8, cpu: Cpu) -> Result<(), Faults> {
        let recipe = self.recipe(module, level);
        let passes = recipe.for_code_generator(&|| self.machine(module, cpu));
        if any_op(module, &is_from_plugin) {
            self.run(module, &[&recipe.optimization(None), TO_STANDARD])?;
        }
        terrace_levels::link_runner_utilities(module)?;
        self.finish(module, &[&passes])
    }

    fn recipe(&self, module: &Ir, level: u8) -> Recipe {
        Recipe {
            llvm_level: self.llvm_level.unwrap_or(level),
            is_imported: terrace_llvm::is_imported(module),
            threads: self.threads,
            ..Recipe::new(level)
        }
    }

    /// The options of the loop optimiser for a processor.
    fn machine(&self, module: &Ir, cpu: Cpu) -> String {
        let Vectors { bits, registers, has_masks, .. } = Vectors::of(module, cpu);
        // Processors with the widest vectors have the larger second cache too.
        let l2 = if bits < 512 { 512 << 10 } else { 1 << 20 };
        format!(
            "vector-bits={bits} registers={registers} masks={has_masks} l2={l2} fast-math={}",
            self.fast_math
        )
    }

    /// Optimises at the high level alone, so that loops and subscripts are still there to be written.
    pub(crate) fn to_c(&self, mut module: Ir, level: u8, entry: &str) -> Result<String, Faults> {
        let recipe = self.recipe(&module, level);
        // C has no vectors, and blocks of registers would bury the loops.
        let optimize = &recipe.optimization(None);
        if any_op(&module, &is_from_plugin) {
            self.run(&mut module, &[optimize, TO_STANDARD])?;
        }
        // Branches that were not worth raising for speed are still worth it for the reader.
        let has_branches = level > 0 && any_op(&module, &|def| def.name() == cf::CondBr::NAME);
        self.finish(
            &mut module,
            &[
                optimize,
                if has_branches { "raise{versioning-depth=0},canonicalize,cse" } else { "" },
                &recipe.fork(),
            ],
        )?;
        let mut options = terrace_c::Options::default();
        (options.entry, options.source) = (entry, self.source);
        terrace_c::write(module, self.passes, options).map_err(Faults)
    }

    /// Runs the last stage. The validation is reported now, since the program may never return.
    fn finish(&self, module: &mut Ir, texts: &[&str]) -> Result<(), Faults> {
        let outcome = self.run(module, texts);
        self.validation.iter().for_each(Validation::report);
        outcome
    }

    pub(crate) fn run(&self, module: &mut Ir, texts: &[&str]) -> Result<(), Faults> {
        let mut pipeline = Pipeline::default();
        for text in texts {
            pipeline.append_text(self.passes, text).map_err(|error| module.error(module.root(), error))?;
        }
        if pipeline.is_empty() {
            return Ok(());
        }
        let watch = self.recorder.map(|recorder| recorder.watch(module));
        let mut manager = PassManager::new(self.passes);
        // Our own passes are tested to leave valid IR, so one check at the end does for them.
        manager.verify_each = any_op(module, &is_from_plugin);
        manager.remarks = self.remarks.is_some() || watch.is_some();
        watch.iter().for_each(|watch| manager.instruments.push(watch));
        let remarks = match &self.validation {
            Some(validation) => validation.run(manager, &pipeline, module, &FileMetadata::default()),
            None => manager.run(&pipeline, module),
        };
        let remarks = remarks.map_err(Faults)?;
        watch.iter().for_each(|watch| watch.finish(module));
        remarks.iter().for_each(self.remarks.unwrap_or(&|_| {}));
        terrace_ir::verify(module, true).map_err(Faults)
    }
}

fn is_from_plugin(def: &OpDef) -> bool {
    def.is_registered() && !STANDARD.contains(def)
}

fn any_op(ir: &Ir, test: &dyn Fn(&OpDef) -> bool) -> bool {
    ir.kinds_of_op().into_iter().any(test)
}
