//! Sets of integer tuples.

use std::ffi::CString;

use crate::object::c_text;
use crate::{Aff, Dim, Map, MultiAff, PwAff, Result, UnionMap, Val};

object!(
    /// The names and numbers of an object's dimensions.
    pub struct Space = "isl_space"
);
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

methods! { Space:
    take pub fn universe() -> Set = isl_set_universe;
    take pub fn empty_set() -> Set = isl_set_empty;
}

methods! { BasicSet:
    take pub fn to_set() -> Set = isl_set_from_basic_set;
}

methods! { Set:
    keep pub fn space() -> Space = isl_set_get_space;
    keep pub fn count(dim: Dim) -> Result<usize> = isl_set_dim;
    keep pub fn name() -> Option<String> = isl_set_get_tuple_name;
    keep pub fn is_empty() -> Result<bool> = isl_set_is_empty;
    keep pub fn is_subset(other: &Set) -> Result<bool> = isl_set_is_subset;
    keep pub fn is_equal(other: &Set) -> Result<bool> = isl_set_is_equal;
    keep pub fn is_disjoint(other: &Set) -> Result<bool> = isl_set_is_disjoint;
    keep pub fn involves(dim: Dim, first: usize, count: usize) -> Result<bool> = isl_set_involves_dims;
    keep pub fn count_pieces() -> Result<usize> = isl_set_n_basic_set;
    take pub fn intersect(other: &Set) -> Set = isl_set_intersect;
    take pub fn intersect_params(params: &Set) -> Set = isl_set_intersect_params;
    take pub fn union(other: &Set) -> Set = isl_set_union;
    take pub fn subtract(other: &Set) -> Set = isl_set_subtract;
    take pub fn complement() -> Set = isl_set_complement;
    take pub fn apply(map: &Map) -> Set = isl_set_apply;
    take pub fn preimage(function: &MultiAff) -> Set = isl_set_preimage_multi_aff;
    take pub fn coalesce() -> Set = isl_set_coalesce;
    take pub fn detect_equalities() -> Set = isl_set_detect_equalities;
    take pub fn remove_redundancies() -> Set = isl_set_remove_redundancies;
    /// A superset without quotients.
    take pub fn remove_divs() -> Set = isl_set_remove_divs;
    /// A superset, bounded by translates of this set's constraints.
    take pub fn simple_hull() -> BasicSet = isl_set_simple_hull;
    /// A simpler set that agrees with this one inside `context`.
    take pub fn gist(context: &Set) -> Set = isl_set_gist;
    take pub fn gist_params(context: &Set) -> Set = isl_set_gist_params;
    /// The values of the symbolic constants for which it is not empty.
    take pub fn params() -> Set = isl_set_params;
    take pub fn project_out(dim: Dim, first: usize, count: usize) -> Set = isl_set_project_out;
    /// As `project_out`, but the dimensions stay, free of constraints.
    take pub fn eliminate(dim: Dim, first: usize, count: usize) -> Set = isl_set_eliminate;
    take pub fn insert_dims(dim: Dim, position: usize, count: usize) -> Set = isl_set_insert_dims;
    take pub fn fix(dim: Dim, position: usize, value: i32) -> Set = isl_set_fix_si;
    take pub fn at_least(dim: Dim, position: usize, value: i32) -> Set = isl_set_lower_bound_si;
    take pub fn at_most(dim: Dim, position: usize, value: i32) -> Set = isl_set_upper_bound_si;
    /// The least value of a dimension, as a function of the symbolic constants.
    take pub fn min(position: usize) -> PwAff = isl_set_dim_min;
    take pub fn max(position: usize) -> PwAff = isl_set_dim_max;
    /// The least value of a dimension for any values of the symbolic constants.
    take pub fn min_value(position: usize) -> Val = isl_set_dim_min_val;
    take pub fn max_value(position: usize) -> Val = isl_set_dim_max_val;
    keep pub fn max_of(function: &Aff) -> Val = isl_set_max_val;
    take pub fn lexmin() -> Set = isl_set_lexmin;
    take pub fn identity() -> Map = isl_set_identity;
    /// Every pair of a tuple here and a tuple in `range`.
    take pub fn to_all(range: &Set) -> Map = isl_map_from_domain_and_range;
    take pub fn unnamed() -> Set = isl_set_reset_tuple_id;
    take pub fn to_union() -> UnionSet = isl_union_set_from_set;
    take fn named_in_c(name: &CString) -> Set = isl_set_set_tuple_name;
}

impl Set {
    /// The same with its tuples called `name`.
    pub fn named(&self, name: &str) -> Set {
        self.named_in_c(&c_text(name))
    }
}

members!(
    /// The basic sets of which it is the union.
    Set::pieces -> BasicSet = isl_set_get_basic_set_list, "isl_basic_set_list", isl_basic_set_list_size, isl_basic_set_list_get_at
);

methods! { UnionSet:
    keep pub fn is_empty() -> Result<bool> = isl_union_set_is_empty;
    take pub fn union(other: &UnionSet) -> UnionSet = isl_union_set_union;
    take pub fn intersect(other: &UnionSet) -> UnionSet = isl_union_set_intersect;
    take pub fn subtract(other: &UnionSet) -> UnionSet = isl_union_set_subtract;
    take pub fn apply(map: &UnionMap) -> UnionSet = isl_union_set_apply;
}

members!(
    /// Its set in each space, in no fixed order.
    UnionSet::sets -> Set = isl_union_set_get_set_list, "isl_set_list", isl_set_list_size, isl_set_list_get_at
);
