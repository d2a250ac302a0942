//! Printing that also says where in the text each operation is.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::names::Start;
use super::{OpPrinter, Place, PrintOptions};
use crate::text::printer::Aliases;
use crate::{Block, Ir, Op};

/// What a stretch of text shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// An operation with all that it holds. If it is isolated, the parts inside are of its own `Ir`.
    Op(Op),
    /// The line that starts a block.
    Label(Block),
}

pub(super) type Parts = Mutex<Vec<(Part, Range<usize>)>>;

/// The text of `ir` with maps and sets in place, and the bytes of each part inside the root, by their starts.
/// Every part is a run of whole lines. A terminator or a label that is left out has none.
pub fn print_outline(ir: &Ir) -> (String, Vec<(Part, Range<usize>)>) {
    let place = Place::at_top(ir, PrintOptions { local_scope: true, ..PrintOptions::default() });
    let mut dry_run = place.printer(Some(&|_| {}));
    dry_run.isolated(ir, None);
    let (names, aliases, parts) =
        (Default::default(), Aliases::local(ir.context(), dry_run.take_uses()), Parts::default());
    let place = Place { names: Some(&names), aliases: Some(&aliases), parts: Some(&parts), ..place };
    let mut printer = place.printer(None);
    printer.isolated(ir, Some(&Start::default()));
    let text = std::mem::take(&mut printer.out);
    drop(printer);
    let mut parts = parts.into_inner().unwrap_or_else(PoisonError::into_inner);
    parts.sort_by_key(|(_, bytes)| bytes.start);
    (text, parts)
}

impl OpPrinter<'_> {
    /// Notes that the text from `start` on shows `part`, if an outline is being made.
    #[inline]
    pub(super) fn outline(&self, part: Part, start: usize) {
        if let Some(parts) = self.place.parts {
            parts.lock().unwrap_or_else(PoisonError::into_inner).push((part, start..self.out.len()));
        }
    }
}
