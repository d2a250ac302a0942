//! Going through the elements of an array in a running program.

use terrace_ir::interpret::{Machine, Result};
use terrace_ir::types::Shape;

/// Calls `visit` with the subscripts of each element of an array of these sizes, at one step apiece.
pub(super) fn for_each_element(
    m: &mut Machine<'_>,
    sizes: &[i64],
    mut visit: impl FnMut(&mut Machine<'_>, &[i64]) -> Result,
) -> Result {
    let mut subscripts = Shape::from_elem(0, sizes.len());
    let mut has_more = sizes.iter().all(|&size| size > 0);
    while has_more {
        m.spend_step()?;
        visit(m, &subscripts)?;
        has_more = subscripts.iter_mut().zip(sizes).rev().any(|(subscript, &size)| {
            *subscript = (*subscript + 1) % size;
            *subscript != 0
        });
    }
    Ok(())
}
