//! Relations between integer tuples.

use crate::{Dim, PwMultiAff};

object!(
    /// A set of pairs in one space, such as `{ S[i, j] -> A[j + 1] }`.
    parsed pub struct Map = "isl_map"
);
object!(
    /// Maps in several spaces.
    parsed pub struct UnionMap = "isl_union_map"
);

methods! { Map:
    keep pub fn name(dim: Dim) -> Option<String> = isl_map_get_tuple_name;
    /// The function that it is. It fails if a tuple has several images.
    take pub fn to_function() -> PwMultiAff = isl_pw_multi_aff_from_map;
}

methods! { UnionMap:
    take pub fn coalesce() -> UnionMap = isl_union_map_coalesce;
}

members!(
    /// Its map in each space, in no fixed order.
    UnionMap::maps -> Map = isl_union_map_get_map_list, "isl_map_list", isl_map_list_size, isl_map_list_get_at
);
