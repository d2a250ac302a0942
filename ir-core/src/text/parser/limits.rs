//! The limits on nesting, and on how much text aliases may stand for.

use super::Parser;
use crate::Result;

/// How deep regions, types, attributes and expressions may nest, all counted together.
const MAX_NESTING: u32 = 1000;

/// Aliases that each use the one before twice would soon stand for more text than can be printed. So
/// they may stand for this many bytes in all, and some more for each byte of the file.
const EXPANSION_ALLOWANCE: u64 = 16 << 20;
const EXPANSION_PER_BYTE: u64 = 1000;

/// The size of a type or attribute with its aliases written out, as the printer will write them.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// Levels of nesting.
    pub(super) height: u32,
    pub(super) bytes: u64,
}

impl Parser<'_> {
    /// Reads something one level of nesting down.
    #[inline]
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let result = self.descend().and_then(|()| read(self));
        self.ascend();
        result
    }

    /// Reads something that will be reused, and says how big it is.
    pub(super) fn measured<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Extent)> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let (start, expanded) = (self.at.offset, self.expanded);
        let value = read(self)?;
        let bytes = self.previous_end.saturating_sub(start) as u64 + (self.expanded - expanded);
        let extent = Extent { height: self.deepest - self.depth, bytes };
        self.deepest = self.deepest.max(outer);
        Ok((value, extent))
    }

    /// Counts something that was read earlier as though it were written out here.
    #[inline]
    pub(super) fn reuse(&mut self, extent: Extent) -> Result {
        if !self.expand_by(extent.bytes) {
            let limit = self.expansion_limit();
            return Err(
                self.error(format_args!("the aliases stand for more text than the limit of {limit} bytes"))
            );
        }
        self.reach(self.depth + extent.height)
    }

    fn expansion_limit(&self) -> u64 {
        EXPANSION_ALLOWANCE + EXPANSION_PER_BYTE * self.text.len() as u64
    }

    /// Counts more text that aliases stand for, unless that would pass the limit.
    #[inline]
    pub(crate) fn expand_by(&mut self, bytes: u64) -> bool {
        let fits = self.expanded + bytes <= self.expansion_limit();
        if fits {
            self.expanded += bytes;
        }
        fits
    }

    /// The bytes of text that the aliases used so far stand for.
    pub(crate) fn expanded(&self) -> u64 {
        self.expanded
    }

    /// Counts one more level of nesting; the caller ascends again when it has read the level.
    pub(crate) fn descend(&mut self) -> Result {
        self.depth += 1;
        self.reach(self.depth)
    }

    pub(crate) fn ascend(&mut self) {
        self.depth -= 1;
    }

    /// Notes that what is being read nests this deep.
    #[inline]
    pub(super) fn reach(&mut self, depth: u32) -> Result {
        self.deepest = self.deepest.max(depth);
        if depth > MAX_NESTING {
            return Err(self.error(format_args!("nesting is deeper than the limit of {MAX_NESTING}")));
        }
        Ok(())
    }
}
