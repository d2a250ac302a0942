//! Kernels: statements whose loops can be reordered, run a block of instances at a time.
//!
//! One dimension of a block lies across the lanes of a vector and one or two more are unrolled. The innermost loop
//! takes the blocks that lie wholly in a statement's domain by a fast path, which keeps what it can in registers,
//! and any others one vector or one instance at a time.

mod band;
mod build;
mod cost;
mod fast_paths;
mod pack;
mod prefetch;
mod profile;
mod search;
mod traffic;
mod work;

use itertools::Itertools;

pub(crate) use self::band::Band;
pub(crate) use self::prefetch::Prefetch;
pub(crate) use self::profile::{Family, Pattern, is_maskable, is_plain_reduction, is_vectorisable};
pub(crate) use self::work::is_slow;
use crate::linear::{Linear, Var};
use crate::model::Statement;
use crate::solver::Range;

/// The block, and the loops that run inside the fast path.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shape {
    /// How many instances the block spans in each dimension.
    pub extents: Vec<i64>,
    /// The dimension across the lanes.
    pub lane: Option<usize>,
    /// The lanes in one register.
    pub width: i64,
    /// The dimension of the kernel's own loop, then those of any short loops inside that.
    pub inner: Vec<usize>,
    /// The buffers that it reads, which have room for every lane of a block.
    pub packed: Vec<usize>,

    pub prefetched: Vec<Prefetch>,
}

/// A way to run the blocks in which some statements have all their instances, and the others none.
pub(crate) struct FastPath {
    pub statements: Vec<Statement>,
    /// What must hold at every point of the block.
    pub required: Vec<Linear>,
    /// What may fail in some lanes, which are then masked off.
    pub maskable: Vec<Linear>,
    /// The convex sets in which the block must have no point.
    pub holes: Vec<Vec<Linear>>,
    /// Accesses to one array that never meet during one run of the path.
    pub apart: Vec<[Family; 2]>,
}

/// All here is in terms of `Var::Point`, and of the counters of the loops around.
pub(crate) struct Kernel {
    /// In the order in which they run at each point.
    pub statements: Vec<Statement>,
    pub shape: Shape,
    /// The counter that says where the block starts, for each dimension that is not inner.
    pub origins: Vec<(usize, Var)>,
    /// Those of its own loop.
    pub ranges: Vec<Range>,
    pub fast_paths: Vec<FastPath>,
    /// Where an instance may be needed by another in the same vector.
    pub hazards: Vec<Vec<Linear>>,
    pub has_masks: bool,
    /// Whether its own loop may end with a block that overlaps the one before.
    pub may_repeat: bool,
}

impl Shape {
    pub fn lane_var(&self) -> Option<Var> {
        self.lane.map(Var::Point)
    }

    pub fn lanes(&self) -> i64 {
        self.lane.map_or(1, |dim| self.extents[dim])
    }

    /// The short loops inside the kernel's own.
    pub fn deep(&self) -> &[usize] {
        self.inner.get(1..).unwrap_or_default()
    }

    pub fn is_deep(&self, row: &Linear) -> bool {
        self.deep().iter().any(|&dim| row.has(Var::Point(dim)))
    }

    /// The dimensions that are unrolled, that of the kernel's own loop first.
    pub fn unrolled(&self) -> impl Iterator<Item = usize> + '_ {
        let dims = (0..self.extents.len()).filter(|&dim| self.extents[dim] > 1 && Some(dim) != self.lane);
        dims.sorted_by_key(|dim| !self.inner.contains(dim))
    }

    /// The constraint on a block's first point for `row` to hold at all its points or, with `sign` 1, at one.
    pub fn at_corner(&self, row: &Linear, sign: i64) -> Linear {
        let rises = self
            .extents
            .iter()
            .enumerate()
            .map(|(dim, extent)| row.coefficient(Var::Point(dim)) * (extent - 1));
        row.clone() + rises.filter(|rise| rise.signum() == sign).sum::<i64>()
    }

    /// What the domain says of the dimensions outside the short loops, if that can be said exactly.
    pub fn outside_deep(&self, domain: &[Linear]) -> Option<Vec<Linear>> {
        let eliminate =
            |rows: Vec<Linear>, &dim: &usize| crate::linear::eliminate_exactly(&rows, Var::Point(dim));
        self.deep().iter().rev().try_fold(domain.to_vec(), eliminate)
    }
}

impl Kernel {
    pub fn all_statements(&self) -> impl Iterator<Item = &Statement> {
        self.statements.iter().chain(self.fast_paths.iter().flat_map(|path| &path.statements))
    }
}
