//! What is being shrunk, and how its size is measured.

use terrace_ir::pass::Pipeline;
use terrace_ir::text::{self, FileMetadata, ParseOptions, PrintOptions};
use terrace_ir::{AnyFunction, Attribute, Ir, Op, Result, Traits};

use crate::edits::{attributes_of, for_each_op};
use crate::pipeline;

/// A valid file, and the pipeline to run on it.
#[derive(Clone)]
pub struct Case {
    pub(crate) ir: Ir,
    metadata: FileMetadata,
    /// The pipeline's [elements](Pipeline::elements).
    pub(crate) passes: Vec<String>,
    /// The text that `ir` was read from.
    text: String,
}

impl Case {
    /// Prints `ir`, which must be valid, and reads it back, so that what is tested is just what a file
    /// can hold. The error says why the printed text is not valid.
    pub fn new(ir: &Ir, metadata: FileMetadata, pipeline: &Pipeline) -> Result<Self> {
        Self::read(ir, print(ir, &metadata), pipeline.elements())
    }

    /// The case that `text` holds, in the context of `like`.
    pub(crate) fn read(like: &Ir, text: String, passes: Vec<String>) -> Result<Self> {
        let mut options = ParseOptions::default();
        (options.file_name, options.allow_unregistered, options.parallel) = ("<reduced>", true, false);
        let file = text::parse(like.context(), &text, options)?;
        terrace_ir::verify(&file.ir, false).map_err(|mut errors| errors.swap_remove(0))?;
        Ok(Self { ir: file.ir, metadata: file.metadata, passes, text })
    }

    /// The text of `ir` in the place of this case's own.
    pub(crate) fn print(&self, ir: &Ir) -> String {
        print(ir, &self.metadata)
    }

    /// The IR.
    pub fn ir(&self) -> &Ir {
        &self.ir
    }

    /// The text of the pipeline, if there is one.
    pub fn pipeline(&self) -> Option<String> {
        (!self.passes.is_empty()).then(|| pipeline::text_of(&self.passes))
    }

    /// How many lines the IR takes, apart from blank ones.
    pub fn lines(&self) -> usize {
        self.text.lines().filter(|line| !line.is_empty()).count()
    }

    /// The text of a file that holds the case: a reproducer, if there is a pipeline.
    pub fn file(&self) -> String {
        let Some(pipeline) = self.pipeline() else { return self.text.clone() };
        let mut metadata = self.metadata.clone();
        metadata.set_reproducer(&pipeline, false, true);
        print(&self.ir, &metadata)
    }
}

fn print(ir: &Ir, metadata: &FileMetadata) -> String {
    let (mut options, mut bytes) = (PrintOptions::default(), Vec::new());
    options.parallel = false;
    text::print(ir, metadata, options, &mut bytes).expect("writing to memory cannot fail");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// How much IR there is, with what matters most first. Every edit must lower it, so the search ends.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size {
    /// Counted apart, since putting a body in the place of a call may add operations before any go.
    functions: usize,
    /// Operations that have operands or regions.
    inner_ops: usize,
    other_than_constants: usize,
    pub(crate) ops: usize,
    successors: usize,
    /// Blocks, values, operands and attributes.
    parts: usize,
    /// The bits that the integers in attributes need.
    bits: u32,
}

impl Size {
    pub(crate) fn of(ir: &Ir) -> Self {
        let mut size = Self::default();
        for_each_op(ir, &mut |_, ir, op| size.add(ir, op));
        size
    }

    fn add(&mut self, ir: &Ir, op: Op) {
        let (body, holder) = ir.nested(op).map_or((ir, op), |nested| (nested, nested.root()));
        let (operands, regions) = (ir.operands(op), body.regions(holder));
        self.functions += usize::from(AnyFunction::of(ir, op).is_some());
        self.inner_ops += usize::from(!operands.is_empty() || !regions.is_empty());
        self.other_than_constants += usize::from(!ir.has(op, Traits::CONSTANT));
        self.ops += 1;
        self.successors += ir.successors(op).len();
        let blocks = regions.iter().flat_map(|&region| body.blocks(region));
        self.parts += blocks.map(|block| 1 + body.arguments(block).len()).sum::<usize>();
        let attributes = attributes_of(ir, op);
        self.parts += operands.len() + ir.results(op).len() + attributes.len();
        self.bits += attributes.iter().map(|&(_, value)| bits(value)).sum::<u32>();
    }
}

fn bits(value: Attribute) -> u32 {
    value.as_int().map_or(0, |int| u128::BITS - int.signed().unsigned_abs().leading_zeros())
}
