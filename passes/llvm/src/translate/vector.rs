//! The operations of vector that do not touch memory.

use terrace_ir::{Op, Result};

use super::body::Body;
use super::untranslatable;

impl Body<'_, '_, '_> {
    pub(super) fn vector(&mut self, op: Op) -> Result {
        Err(untranslatable(self.ir, op))
    }
}
