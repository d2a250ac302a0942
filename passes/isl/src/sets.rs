//! Sets of integer tuples.

use crate::{Result, Val};

object!(
    /// The tuples that meet a conjunction of constraints.
    parsed pub struct BasicSet = "isl_basic_set"
);
object!(
    /// A union of basic sets in one space, such as `[n] -> { S[i] : 0 <= i < n }`.
    parsed pub struct Set = "isl_set"
);
object!(
    /// Sets in several spaces.
    parsed pub struct UnionSet = "isl_union_set"
);

methods! { BasicSet:
    take pub fn to_set() -> Set = isl_set_from_basic_set;
}

methods! { Set:
    keep pub fn is_empty() -> Result<bool> = isl_set_is_empty;
    /// The least value of a dimension for any values of the symbolic constants.
    take pub fn min_value(position: usize) -> Val = isl_set_dim_min_val;
    take pub fn max_value(position: usize) -> Val = isl_set_dim_max_val;
}
