//! Dropping many block arguments and results at once, with the operands that become them.

use smallvec::SmallVec;
use terrace_analysis::forwarding::{forwarded_operands, produced_inputs};
use terrace_ir::internal::spec::Arity;
use terrace_ir::{Definition, Ir, Op, Rewriter, SideTable, Traits, Use, Value};

use super::change_results;

/// The *inputs* of a body: the block arguments and results that operands are handed on to.
#[derive(Default)]
pub(crate) struct Inputs {
    /// All of them, in a fixed order.
    pub all: Vec<Value>,
    /// The position of each in `all` and in `sources`.
    numbers: SideTable<Value, Option<u32>>,
    sources: Vec<SmallVec<[Use; 2]>>,
    /// The position in `targets` of the entry for an operation's first operand. The others follow it.
    first_targets: SideTable<Op, Option<u32>>,
    targets: Vec<SmallVec<[Value; 2]>>,
    is_fixed: SideTable<Value, bool>,
}

impl Inputs {
    pub fn of(ir: &Ir) -> Self {
        let mut this = Self::default();
        for op in
            ir.descendants(ir.root()).filter(|&op| ir.next_op(op).is_none() || !ir.regions(op).is_empty())
        {
            produced_inputs(ir, op).into_iter().for_each(|input| this.is_fixed[input] = true);
            for (source, input) in forwarded_operands(ir, op) {
                this.add(ir, source, input);
                this.is_fixed[input] |= !ir.has(op, Traits::FORWARDING)
                    || !ir.is_optional_operand(op, source.index)
                    || !can_drop_input(ir, input);
            }
        }
        this
    }

    fn add(&mut self, ir: &Ir, source: Use, input: Value) {
        let number = *self.numbers[input].get_or_insert_with(|| {
            self.all.push(input);
            self.sources.push(SmallVec::new());
            self.all.len() as u32 - 1
        });
        self.sources[number as usize].push(source);
        let first = *self.first_targets[source.op].get_or_insert_with(|| {
            let first = self.targets.len();
            self.targets.resize(first + ir.operands(source.op).len(), SmallVec::new());
            first as u32
        });
        self.targets[first as usize + source.index].push(input);
    }

    /// The operands that become `input`.
    pub fn sources(&self, input: Value) -> &[Use] {
        self.numbers[input].map_or(&[], |number| &self.sources[number as usize])
    }

    /// The inputs that an operand becomes. They can only be dropped together.
    pub fn targets(&self, operand: Use) -> &[Value] {
        self.first_targets[operand.op].map_or(&[], |first| &self.targets[first as usize + operand.index])
    }

    /// Whether the operations concerned cannot do without `input`, used or not.
    pub fn is_fixed(&self, input: Value) -> bool {
        self.is_fixed[input]
    }

    /// Drops the inputs that are `doomed`, with the operands that become them. Nothing else may use them.
    pub fn drop(&self, rewriter: &mut Rewriter<'_>, doomed: &[Value]) {
        let mut is_doomed = SideTable::<Value, bool>::default();
        doomed.iter().for_each(|&input| is_doomed[input] = true);
        let mut is_done = SideTable::<Op, bool>::default();
        for &Use { op, .. } in doomed.iter().flat_map(|&input| self.sources(input)) {
            if !rewriter.is_erased(op) && !std::mem::replace(&mut is_done[op], true) {
                let is_kept = |index| !self.targets(Use { op, index }).iter().any(|&input| is_doomed[input]);
                let counts: Vec<usize> =
                    (0..rewriter.operands(op).len()).map(|index| is_kept(index).into()).collect();
                rewriter.keep_operands(op, &counts);
            }
        }
        let mut shrinking = Vec::new();
        let mut definitions: Vec<Definition> =
            doomed.iter().map(|&input| rewriter.definition(input)).collect();
        definitions
            .sort_by_key(|&(Definition::Argument(_, position) | Definition::Result(_, position))| position);
        for definition in definitions.into_iter().rev() {
            match definition {
                Definition::Argument(block, position) => rewriter.erase_argument(block, position),
                Definition::Result(op, _) => shrinking.push(op),
            }
        }
        for op in shrinking {
            if !rewriter.is_erased(op) {
                let kept: Vec<Value> =
                    rewriter.results(op).iter().filter(|&result| !is_doomed[result]).collect();
                change_results(rewriter, op, &kept, None);
            }
        }
    }
}

fn can_drop_input(ir: &Ir, input: Value) -> bool {
    match ir.definition(input) {
        Definition::Result(op, _) => {
            ir.has(op, Traits::FORWARDING)
                && matches!(ir.def(op).spec().results, [only] if only.arity == Arity::Many)
        }
        Definition::Argument(block, _) => {
            ir.block_region(block).and_then(|region| ir.entry_block(region)) != Some(block)
                || ir.block_op(block).is_some_and(|op| ir.has(op, Traits::FORWARDING))
        }
    }
}
