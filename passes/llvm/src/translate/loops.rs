//! Telling LLVM to leave alone the loops that the loop optimiser has finished.

use inkwell::llvm_sys::core::{LLVMMDNodeInContext2, LLVMMetadataAsValue, LLVMValueAsMetadata};
use inkwell::llvm_sys::debuginfo::{LLVMMetadataReplaceAllUsesWith, LLVMTemporaryMDNode};
use inkwell::values::{AsValueRef, MetadataValue};
use terrace_ir::{Block, Dominators};

use super::body::Body;

/// On a loop, and so on the branch that tests it: that to vectorise or unroll it would only add code.
const FINISHED: &str = "loops.finished";

impl<'c> Body<'_, '_, 'c> {
    /// Marks the branch that has just been made for `block`, if it goes round a finished loop.
    pub(super) fn mark_finished_loop(&self, block: Block, dominators: &Dominators) {
        let ir = self.ir;
        let is_marked = |block| ir.last_op(block).is_some_and(|end| ir.attribute(end, FINISHED).is_some());
        let mut headers = ir.last_op(block).into_iter().flat_map(|end| ir.successors(end));
        if headers
            .any(|&header| (is_marked(block) || is_marked(header)) && dominators.dominates(header, block))
        {
            let branch = self.code.current_block().get_terminator().expect("the block is whole");
            self.code.annotate(branch, "llvm.loop", self.finished_loop());
        }
    }

    #[allow(unsafe_code)]
    fn finished_loop(&self) -> MetadataValue<'c> {
        let context = self.code.context;
        let name = |text| context.metadata_string(text).into();
        let hints = [
            context.metadata_node(&[name("llvm.loop.isvectorized"), self.code.i32(1).into()]),
            context.metadata_node(&[name("llvm.loop.unroll.disable")]),
        ];
        // SAFETY: all the nodes are of this context. A loop's node must start with itself, so it is made around a
        // stand-in, which replacing frees.
        unsafe {
            let stand_in = LLVMTemporaryMDNode(context.raw(), std::ptr::null_mut(), 0);
            let [first, second] = hints.map(|hint| LLVMValueAsMetadata(hint.as_value_ref()));
            let mut operands = [stand_in, first, second];
            let node = LLVMMDNodeInContext2(context.raw(), operands.as_mut_ptr(), operands.len());
            LLVMMetadataReplaceAllUsesWith(stand_in, node);
            MetadataValue::new(LLVMMetadataAsValue(context.raw(), node))
        }
    }
}
