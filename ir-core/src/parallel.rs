//! When to use threads, and how much stack they get.

use crate::Ir;

/// Below this many operations, starting threads costs more than it saves.
const MIN_PARALLEL_OPS: usize = 2000;

/// Enough stack for the deepest nesting that the reader accepts, in a debug build too.
pub const STACK_SIZE: usize = 256 << 20;

/// Whether these bodies are worth sharing among threads.
pub(crate) fn is_worthwhile<'a>(bodies: impl ExactSizeIterator<Item = &'a Ir>) -> bool {
    bodies.len() > 1 && bodies.map(Ir::op_count).sum::<usize>() >= MIN_PARALLEL_OPS
}
