//! Convex sets as tables of numbers, which is quicker than text.

use std::ffi::{c_int, c_long};

use crate::object::{Argument, Raw, Returned};
use crate::{BasicSet, Context, Dim, Error, Result, Val};

// The values of `isl_dim_type`, in the order of a row's columns.
const COLUMNS: [c_int; 4] = [0, Dim::Out as c_int, Dim::Param as c_int, Dim::Div as c_int];

unsafe extern "C" {
    fn isl_space_set_alloc(context: Raw, params: c_int, dims: c_int) -> Raw;
    fn isl_mat_alloc(context: Raw, rows: c_int, columns: c_int) -> Raw;
    fn isl_mat_free(matrix: Raw) -> Raw;
    fn isl_mat_rows(matrix: Raw) -> c_int;
    fn isl_mat_cols(matrix: Raw) -> c_int;
    fn isl_mat_set_element_si(matrix: Raw, row: c_int, column: c_int, value: c_int) -> Raw;
    fn isl_mat_set_element_val(matrix: Raw, row: c_int, column: c_int, value: Raw) -> Raw;
    fn isl_mat_get_element_val(matrix: Raw, row: c_int, column: c_int) -> Raw;
    fn isl_val_int_from_si(context: Raw, value: c_long) -> Raw;
    fn isl_basic_set_from_constraint_matrices(
        space: Raw,
        equalities: Raw,
        inequalities: Raw,
        first: c_int,
        second: c_int,
        third: c_int,
        fourth: c_int,
    ) -> Raw;
    fn isl_basic_set_equalities_matrix(
        set: Raw,
        first: c_int,
        second: c_int,
        third: c_int,
        fourth: c_int,
    ) -> Raw;
    fn isl_basic_set_inequalities_matrix(
        set: Raw,
        first: c_int,
        second: c_int,
        third: c_int,
        fourth: c_int,
    ) -> Raw;
}

methods! { BasicSet:
    keep pub fn is_empty() -> Result<bool> = isl_basic_set_is_empty;
    /// The shadow of the rational points, which holds that of the integer ones.
    take pub fn shadow_without(dim: Dim, first: usize, count: usize) -> BasicSet = isl_basic_set_remove_dims;
    take pub fn remove_redundancies() -> BasicSet = isl_basic_set_remove_redundancies;
}

impl BasicSet {
    /// The tuples of `dims` numbers for which no row is negative. A row is a constant and then a coefficient for
    /// each dimension; rows lie end to end.
    pub fn from_rows(context: &Context, dims: usize, rows: &[i64]) -> Self {
        let count = |number: usize| number.keep(context);
        let (raw, width) = (context.raw(), dims + 1);
        assert!(rows.len().is_multiple_of(width), "each row has a number for each dimension, and one more");
        // SAFETY: each element of the matrix is set, and each object is given away once.
        unsafe {
            let mut matrix = isl_mat_alloc(raw, count(rows.len() / width), count(width));
            for (position, &number) in rows.iter().enumerate() {
                let (row, column) = (count(position / width), count(position % width));
                matrix = match c_int::try_from(number) {
                    Ok(small) => isl_mat_set_element_si(matrix, row, column, small),
                    Err(_) => isl_mat_set_element_val(matrix, row, column, isl_val_int_from_si(raw, number)),
                };
            }
            let (space, none) =
                (isl_space_set_alloc(raw, 0, count(dims)), isl_mat_alloc(raw, 0, count(width)));
            let [a, b, c, d] = COLUMNS;
            Self::from_raw(isl_basic_set_from_constraint_matrices(space, none, matrix, a, b, c, d), context)
        }
    }

    /// Its constraints, each as a row of [`from_rows`](Self::from_rows). An equality gives two.
    pub fn rows(&self) -> Result<Vec<Vec<i64>>> {
        let this = self.clone().checked()?;
        let equalities = this.matrix(isl_basic_set_equalities_matrix)?;
        let mut rows = this.matrix(isl_basic_set_inequalities_matrix)?;
        rows.extend(equalities.iter().map(|row| row.iter().map(|number| -number).collect()));
        rows.extend(equalities);
        Ok(rows)
    }

    fn matrix(
        &self,
        get: unsafe extern "C" fn(Raw, c_int, c_int, c_int, c_int) -> Raw,
    ) -> Result<Vec<Vec<i64>>> {
        let (context, [a, b, c, d]) = (self.context(), COLUMNS);
        // SAFETY: `get` keeps the set and gives a matrix, which is freed after its last use.
        unsafe {
            let matrix = get(self.keep(context), a, b, c, d);
            if matrix.is_null() {
                return Err(context.last_error());
            }
            let element = |row, column| {
                let number = Val::from_raw(isl_mat_get_element_val(matrix, row, column), context).to_i64()?;
                number.ok_or_else(|| Error::Failed("a coefficient has more than 64 bits".into()))
            };
            let rows = (0..isl_mat_rows(matrix))
                .map(|row| (0..isl_mat_cols(matrix)).map(|column| element(row, column)).collect())
                .collect();
            isl_mat_free(matrix);
            rows
        }
    }
}
