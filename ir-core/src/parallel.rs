//! When to use threads, and how much stack they get.

use crate::Ir;

/// Below this many operations, starting threads costs more than it saves.
const MIN_PARALLEL_OPS: usize = 2000;

/// Enough stack for the deepest nesting that the reader accepts, in a debug build too.
pub const STACK_SIZE: usize = 256 << 20;

/// Gives rayon's threads that much stack, unless the host has set them up itself.
pub(crate) fn start_threads() {
    let _ = rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).build_global();
}

/// Whether this many operations are worth sharing among threads. If so, the threads are ready.
pub(crate) fn is_worth_sharing(ops: usize) -> bool {
    if ops >= MIN_PARALLEL_OPS {
        start_threads();
    }
    ops >= MIN_PARALLEL_OPS
}

/// The same for whole bodies, each of which stays on one thread.
pub(crate) fn is_worthwhile<'a>(bodies: impl ExactSizeIterator<Item = &'a Ir>) -> bool {
    bodies.len() > 1 && is_worth_sharing(bodies.map(Ir::op_count).sum())
}
