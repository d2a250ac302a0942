//! Numbers, and affine functions.

use std::ffi::{c_int, c_long};

use crate::object::{Raw, Returned};
use crate::{Context, Dim, Result, Set};

object!(
    /// A rational number, an infinity, or NaN.
    pub struct Val = "isl_val"
);
object!(
    /// An affine expression, which may use quotients by constants.
    pub struct Aff = "isl_aff"
);
object!(
    /// A tuple of affine expressions.
    pub struct MultiAff = "isl_multi_aff"
);
object!(
    /// A tuple of affine expressions for each of some disjoint sets.
    pub struct PwMultiAff = "isl_pw_multi_aff"
);

methods! { Val:
    keep fn is_integer() -> Result<bool> = isl_val_is_int;
    keep fn numerator() -> c_long = isl_val_get_num_si;
}

unsafe extern "C" {
    fn isl_val_cmp_si(value: Raw, other: c_long) -> c_int;
    fn isl_pw_multi_aff_foreach_piece(
        function: Raw,
        visit: unsafe extern "C" fn(Raw, Raw, Raw) -> c_int,
        pieces: Raw,
    ) -> c_int;
}

impl Val {
    /// Its value, if it is an integer that fits.
    pub fn to_i64(&self) -> Result<Option<i64>> {
        // SAFETY: a value that has been found to be an integer is live.
        let fits = || unsafe {
            isl_val_cmp_si(self.raw, c_long::MIN) > 0 && isl_val_cmp_si(self.raw, c_long::MAX) < 0
        };
        Ok((self.is_integer()? && fits()).then(|| self.numerator()))
    }
}

methods! { Aff:
    keep pub fn count(dim: Dim) -> Result<usize> = isl_aff_dim;
    keep pub fn dim_name(dim: Dim, position: usize) -> Option<String> = isl_aff_get_dim_name;
    keep pub fn coefficient(dim: Dim, position: usize) -> Val = isl_aff_get_coefficient_val;
    keep pub fn constant() -> Val = isl_aff_get_constant_val;
}

methods! { MultiAff:
    keep pub fn count(dim: Dim) -> Result<usize> = isl_multi_aff_dim;
    keep pub fn at(position: usize) -> Aff = isl_multi_aff_get_at;
}

impl PwMultiAff {
    /// Each set, with the function on it.
    pub fn pieces(&self) -> Result<Vec<(Set, MultiAff)>> {
        type Found = (Context, Vec<(Set, MultiAff)>);
        unsafe extern "C" fn visit(set: Raw, function: Raw, found: Raw) -> c_int {
            // SAFETY: `found` is the pair below, and isl gives both objects away.
            unsafe {
                let (context, pieces) = &mut *found.cast::<Found>();
                pieces.push((Set::from_raw(set, context), MultiAff::from_raw(function, context)));
            }
            0
        }
        let this = self.clone().checked()?;
        let mut found: Found = (self.context.clone(), Vec::new());
        // SAFETY: the function is live, and `found` outlasts the call.
        let status = unsafe { isl_pw_multi_aff_foreach_piece(this.raw, visit, (&raw mut found).cast()) };
        if status < 0 { Err(self.context.last_error()) } else { Ok(found.1) }
    }
}
