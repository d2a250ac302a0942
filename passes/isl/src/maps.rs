//! Relations between integer tuples.

use std::ffi::CString;

use crate::object::c_text;
use crate::{Dim, PwMultiAff, Result, Set, UnionSet};

object!(
    /// A set of pairs in one space, such as `{ S[i, j] -> A[j + 1] }`.
    parsed pub struct Map = "isl_map"
);
object!(
    /// Maps in several spaces.
    parsed pub struct UnionMap = "isl_union_map"
);

methods! { Map:
    keep pub fn count(dim: Dim) -> Result<usize> = isl_map_dim;
    keep pub fn name(dim: Dim) -> Option<String> = isl_map_get_tuple_name;
    keep pub fn is_empty() -> Result<bool> = isl_map_is_empty;
    keep pub fn is_subset(other: &Map) -> Result<bool> = isl_map_is_subset;
    keep pub fn is_equal(other: &Map) -> Result<bool> = isl_map_is_equal;
    keep pub fn is_single_valued() -> Result<bool> = isl_map_is_single_valued;
    keep pub fn is_injective() -> Result<bool> = isl_map_is_injective;
    take pub fn reverse() -> Map = isl_map_reverse;
    take pub fn domain() -> Set = isl_map_domain;
    take pub fn range() -> Set = isl_map_range;
    /// The differences between the two tuples of each pair.
    take pub fn deltas() -> Set = isl_map_deltas;
    take pub fn intersect(other: &Map) -> Map = isl_map_intersect;
    take pub fn intersect_domain(set: &Set) -> Map = isl_map_intersect_domain;
    take pub fn intersect_range(set: &Set) -> Map = isl_map_intersect_range;
    take pub fn intersect_params(params: &Set) -> Map = isl_map_intersect_params;
    take pub fn union(other: &Map) -> Map = isl_map_union;
    take pub fn subtract(other: &Map) -> Map = isl_map_subtract;
    /// This map, then `other`.
    take pub fn apply_range(other: &Map) -> Map = isl_map_apply_range;
    take pub fn apply_domain(other: &Map) -> Map = isl_map_apply_domain;
    /// Maps a tuple to its image here followed by its image in `other`.
    take pub fn flat_range_product(other: &Map) -> Map = isl_map_flat_range_product;
    /// The pairs whose image here comes before their image in `other`.
    take pub fn lex_lt(other: &Map) -> Map = isl_map_lex_lt_map;
    take pub fn lexmin() -> Map = isl_map_lexmin;
    take pub fn lexmax() -> Map = isl_map_lexmax;
    take pub fn coalesce() -> Map = isl_map_coalesce;
    take pub fn detect_equalities() -> Map = isl_map_detect_equalities;
    take pub fn project_out(dim: Dim, first: usize, count: usize) -> Map = isl_map_project_out;
    /// The pairs in which two dimensions are equal.
    take pub fn equate(dim: Dim, position: usize, other_dim: Dim, other: usize) -> Map = isl_map_equate;
    /// The pairs in which the first dimension is less than the second.
    take pub fn order_lt(dim: Dim, position: usize, other_dim: Dim, other: usize) -> Map = isl_map_order_lt;
    take pub fn order_gt(dim: Dim, position: usize, other_dim: Dim, other: usize) -> Map = isl_map_order_gt;
    take pub fn unnamed(dim: Dim) -> Map = isl_map_reset_tuple_id;
    /// The function that it is. It fails if a tuple has several images.
    take pub fn to_function() -> PwMultiAff = isl_pw_multi_aff_from_map;
    take pub fn to_union() -> UnionMap = isl_union_map_from_map;
    take fn named_in_c(dim: Dim, name: &CString) -> Map = isl_map_set_tuple_name;
}

impl Map {
    /// The same with the tuples of its domain or range called `name`.
    pub fn named(&self, dim: Dim, name: &str) -> Map {
        self.named_in_c(dim, &c_text(name))
    }
}

methods! { UnionMap:
    keep pub fn is_empty() -> Result<bool> = isl_union_map_is_empty;
    keep pub fn is_subset(other: &UnionMap) -> Result<bool> = isl_union_map_is_subset;
    take pub fn reverse() -> UnionMap = isl_union_map_reverse;
    take pub fn domain() -> UnionSet = isl_union_map_domain;
    take pub fn range() -> UnionSet = isl_union_map_range;
    take pub fn union(other: &UnionMap) -> UnionMap = isl_union_map_union;
    take pub fn intersect(other: &UnionMap) -> UnionMap = isl_union_map_intersect;
    take pub fn subtract(other: &UnionMap) -> UnionMap = isl_union_map_subtract;
    take pub fn intersect_domain(set: &UnionSet) -> UnionMap = isl_union_map_intersect_domain_union_set;
    take pub fn intersect_range(set: &UnionSet) -> UnionMap = isl_union_map_intersect_range_union_set;
    take pub fn apply_range(other: &UnionMap) -> UnionMap = isl_union_map_apply_range;
    take pub fn apply_domain(other: &UnionMap) -> UnionMap = isl_union_map_apply_domain;
    take pub fn coalesce() -> UnionMap = isl_union_map_coalesce;
}

members!(
    /// Its map in each space, in no fixed order.
    UnionMap::maps -> Map = isl_union_map_get_map_list, "isl_map_list", isl_map_list_size, isl_map_list_get_at
);
