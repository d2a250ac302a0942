//! Making one long loop of a loop over pixels and the short loop over their channels.

use super::{Access, Array, Statement, Step, Subscript};
use crate::linear::{Linear, Var};

/// The most channels in a pixel, or parts in any other small record.
pub(super) const MOST_CHANNELS: i64 = 4;

/// Makes the loop of this `number` take the trips of the loop around it too, which is left with one. It fails
/// unless the statements see the two counters only as `count * pixel + channel`.
pub(super) fn coalesce(
    arrays: &[Array],
    statements: &mut [Statement],
    number: usize,
    count: i64,
) -> Option<()> {
    let Some((pixels, depth)) = statements.iter().find_map(|statement| {
        let depth = statement.loops.iter().position(|&it| it == number)?;
        Some((statement.loops[depth - 1], depth))
    }) else {
        return Some(());
    };
    let (pixel, channel) = (Var::Iter(depth - 1), Var::Iter(depth));
    let is_joint = |linear: &Linear| linear.coefficient(pixel) == count * linear.coefficient(channel);
    let is_given = |access: &&Access| arrays[access.array].memref.is_some();
    let is_fit = |step: &Step| {
        let subscripts = step.access().filter(is_given).into_iter().flat_map(|access| &access.subscripts);
        subscripts.filter_map(Subscript::linear).chain(step.action.linear()).all(is_joint)
    };
    let own_bounds = [Linear::from(channel), Linear::from(count - 1) - channel];
    for statement in statements.iter_mut().filter(|statement| statement.loops.contains(&pixels)) {
        if !statement.loops.contains(&number) || !statement.body.iter().all(is_fit) {
            return None;
        }
        let mut domain = Linear::from(pixel).is_zero().to_vec();
        for row in statement.domain.iter().filter(|row| !own_bounds.contains(row)) {
            let rest = row.without(pixel) * count;
            domain.push(match (row.coefficient(pixel), row.coefficient(channel)) {
                (0, 0) => row.clone(),
                (1, 0) => rest + channel,
                (-1, 0) => rest + (count - 1) - channel,
                _ => return None,
            });
        }
        *statement = Statement { domain, ..statement.mapped(|linear| linear.without(pixel)) };
    }
    Some(())
}
