//! Changing the types of whatever only passes values along: signatures, block arguments, calls, loops.

use smallvec::SmallVec;

use super::{AnyRegroup, Expander, Parts};
use crate::definition::spec::{Arity, ValueSpec};
use crate::{AnyFunction, Block, Diagnostic, Op, OpState, Region, Result, Traits, Type, Value};

type Counts = SmallVec<[usize; 8]>;

impl Expander<'_, '_> {
    /// Gives an operation that has no template the parts of its operands, and parts for its results.
    pub(super) fn forward(&mut self, op: Op) -> Result {
        let (operands, results) = (Parts::from(self.operands(op)), self.results(op));
        let changing =
            operands.iter().copied().chain(results).find(|&value| self.change_of(self.ty(value)).is_some());
        let Some(changing) = changing.filter(|_| !self.types.casts.contains(&op)) else { return Ok(()) };
        if !self.has(op, Traits::FORWARDING) {
            return Err(self.no_template(op, changing));
        }
        let result_types = self.types(results);
        let (operand_counts, result_counts) =
            (self.part_counts(&self.types(&operands)), self.part_counts(&result_types));
        let spec = &self.def(op).spec;
        let operand_sizes =
            (0..spec.operands.len()).map(|field| operand_counts[self.operand_range(op, field)].iter().sum());
        let operand_sizes: Counts = operand_sizes.collect();
        let mut singles =
            single_values(spec.operands, |field| operands[self.operand_range(op, field)].first().copied());
        singles.extend(single_values(spec.results, |field| self.result_field(op, field).get(0)));
        if let Some(&single) = singles.iter().find(|&&value| self.part_types(self.ty(value)).len() != 1) {
            return Err(self.no_template(op, single));
        }

        self.before(op);
        let mut state = OpState::copy_of(self, op);
        state.operands = operands.iter().flat_map(|&operand| self.parts(operand)).collect();
        state.result_types = self.all_part_types(&result_types).into();
        state.set_operand_segments(self.context(), &operand_sizes);
        for region in SmallVec::<[Region; 4]>::from(self.regions(op)) {
            let new = self.add_region(&mut state);
            self.move_blocks(region, new, None);
        }
        let new = self.create(state);
        if let Some(new) = AnyRegroup::of(self, new) {
            new.regroup(self, &operand_counts, &result_counts);
        }
        let new_results = self.results(new).to_vec();
        let mut rest = new_results.as_slice();
        let parts: Vec<&[Value]> =
            result_counts.iter().filter_map(|&count| rest.split_off(..count)).collect();
        self.replace_parts(op, &parts);
        Ok(())
    }

    fn part_counts(&mut self, types: &[Type]) -> Counts {
        types.iter().map(|&ty| self.part_types(ty).len()).collect()
    }

    fn no_template(&self, op: Op, value: Value) -> Diagnostic {
        let ty = self.ty(value);
        self.error(
            op,
            format_args!("has a value of type '{ty}', which is being expanded, but has no template"),
        )
    }

    /// Block arguments and the signature change last, so that templates see them as they were written.
    pub(super) fn finish_type_changes(&mut self) -> Result {
        let root = self.root();
        let function = AnyFunction::of(self, root);
        let parents = std::iter::once(root).chain(self.descendants(root));
        let blocks: Vec<Block> =
            parents.flat_map(|op| self.regions(op)).flat_map(|&region| self.blocks(region)).collect();
        for block in blocks {
            self.change_arguments(block)?;
        }
        if let Some(function) = function
            && let Some(old) = function.signature(self).as_function()
            && let Some(&[new]) = self.change_of(function.signature(self)).as_deref()
        {
            let (inputs, results) = (self.part_counts(&old.inputs), self.part_counts(&old.results));
            function.set_signature(self, new);
            if let Some(function) = AnyRegroup::of(self, root) {
                function.regroup(self, &inputs, &results);
            }
        }
        self.cancel_casts()
    }

    fn change_arguments(&mut self, block: Block) -> Result {
        for index in (0..self.arguments(block).len()).rev() {
            let old = self.arguments(block)[index];
            let (ty, location) = (self.ty(old), self.value_location(old));
            let Some(types) = self.change_of(ty) else { continue };
            let is_entry =
                self.block_region(block).and_then(|region| self.entry_block(region)) == Some(block);
            if let Some(parent) = self.block_op(block).filter(|_| is_entry)
                && !self.has(parent, Traits::FORWARDING)
                && AnyFunction::of(self, parent).is_none()
            {
                return Err(self.no_template(parent, old));
            }
            let parts: Parts = (index + 1..)
                .zip(&*types)
                .map(|(at, &ty)| self.insert_argument(block, at, ty, location))
                .collect();
            self.at_start(block);
            self.set_current_location(location);
            let joined = self.join(&parts, ty);
            self.replace_uses(old, joined);
            self.erase_argument(block, index);
        }
        Ok(())
    }
}

/// The values of the fields that cannot hold a list.
fn single_values(fields: &[ValueSpec], first_of: impl Fn(usize) -> Option<Value>) -> Parts {
    (0..fields.len()).filter(|&field| fields[field].arity != Arity::Many).filter_map(first_of).collect()
}
