//! `affine.parallel`: a band of loops whose iterations are independent.

mod classes;
mod syntax;

use terrace_ir::affine::{AffineExpr, AffineMap};
use terrace_ir::constraint::{AnyType, Index};
use terrace_ir::interpret::Interpret;
use terrace_ir::types::Signedness;
use terrace_ir::{Canonicalize, Elements, Ir, OpKind, Result, Syntax, Type, TypeKind, Value, Verify, op};

use self::classes::{ArrayOf, Counts};
use super::maps::{AppliedMap, check_input_count};
use crate::arith::AtomicRMWKind;

/// Runs its body once for each point of a box, in any order, and reduces what the body yields.
#[op(
    "affine.parallel",
    terminator = "affine.yield",
    AllocationScope,
    RecursiveEffects,
    Syntax,
    Verify,
    Canonicalize,
    Interpret
)]
pub struct Parallel {
    /// How each result is reduced.
    reductions: Attr<ArrayOf<AtomicRMWKind>>,
    #[name = "lowerBoundsMap"]
    lower_map: Attr<AffineMap>,
    /// How many results of the lower map belong to each dimension.
    #[name = "lowerBoundsGroups"]
    lower_groups: Attr<Counts>,
    #[name = "upperBoundsMap"]
    upper_map: Attr<AffineMap>,
    /// How many results of the upper map belong to each dimension.
    #[name = "upperBoundsGroups"]
    upper_groups: Attr<Counts>,
    steps: Attr<ArrayOf<i64>>,
    /// The operands of the lower map, then those of the upper.
    operands: Vec<In<Index>>,
    results: Vec<Out<AnyType>>,
    #[one_block]
    body: Region,
}

/// One loop of a [`Parallel`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Dimension {
    /// It starts at the greatest of these results of the lower map.
    pub lower: &'static [AffineExpr],
    /// It stops short of the least of these results of the upper map.
    pub upper: &'static [AffineExpr],
    /// Its step.
    pub step: i64,
}

impl Parallel {
    /// Its induction variables.
    pub fn variables(self, ir: &Ir) -> &[Value] {
        ir.region_arguments(self.body(ir))
    }

    /// The map of all its lower bounds, and that of all its upper bounds.
    pub fn bounds(self, ir: &Ir) -> [AppliedMap<'_>; 2] {
        let (lower, upper) = self.operands(ir).split_at(self.lower_map(ir).inputs());
        [
            AppliedMap { map: self.lower_map(ir), operands: lower },
            AppliedMap { map: self.upper_map(ir), operands: upper },
        ]
    }

    /// Its loops, outermost first.
    pub fn dimensions(self, ir: &Ir) -> Vec<Dimension> {
        let split = |map, groups| split_results(map, &groups).expect("the operation is valid");
        let lower = split(self.lower_map(ir), self.lower_groups(ir));
        let upper = split(self.upper_map(ir), self.upper_groups(ir));
        let parts = lower.into_iter().zip(upper).zip(self.steps(ir));
        parts.map(|((lower, upper), step)| Dimension { lower, upper, step }).collect()
    }
}

/// The results of `map` in groups of these sizes, if none is empty and none is left over.
fn split_results(map: &'static AffineMap, sizes: &Elements) -> Option<Vec<&'static [AffineExpr]>> {
    let mut rest = &*map.results;
    let groups = (0..sizes.len())
        .map(|index| rest.split_off(..sizes.bits(index) as usize).filter(|group| !group.is_empty()))
        .collect::<Option<_>>()?;
    rest.is_empty().then_some(groups)
}

/// Whether values of this type may be reduced in this way. These are MLIR's rules, gaps included.
fn can_reduce(kind: AtomicRMWKind, ty: Type) -> bool {
    use AtomicRMWKind::*;
    let signedness = if let TypeKind::Integer(_, signedness) = ty.kind() { Some(*signedness) } else { None };
    match kind {
        Assign => true,
        AddF | MulF | MaximumF | MinimumF => ty.float_kind().is_some(),
        AddI | MulI | AndI | OrI => signedness.is_some(),
        MaxS | MinS => signedness == Some(Signedness::Signed),
        MaxU | MinU => signedness == Some(Signedness::Unsigned),
        MaxNumF | MinNumF | XOrI => false,
    }
}

impl Verify for Parallel {
    fn verify(self, ir: &Ir) -> Result {
        let variables = self.variables(ir);
        if variables.iter().any(|&variable| !ir.ty(variable).is_index()) {
            return Err(ir.error(self, "needs induction variables that are indices"));
        }
        let (lower, upper) = (self.lower_groups(ir), self.upper_groups(ir));
        if [lower.len(), upper.len(), self.steps(ir).len()] != [variables.len(); 3] {
            let count = variables.len();
            let message =
                format_args!("needs two bounds and a step for each of its {count} induction variables");
            return Err(ir.error(self, message));
        }
        let (lower_map, upper_map) = (self.lower_map(ir), self.upper_map(ir));
        for (side, map, groups) in [("lower", lower_map, lower), ("upper", upper_map, upper)] {
            if split_results(map, &groups).is_none() {
                let message =
                    format_args!("needs the results of its {side} map shared out, one or more to a bound");
                return Err(ir.error(self, message));
            }
        }
        let inputs = lower_map.inputs() + upper_map.inputs();
        check_input_count(ir, self.op(), "pair of maps", inputs, self.operands(ir).len())?;

        let (reductions, types) = (self.reductions(ir), ir.types(self.results(ir)));
        if reductions.len() != types.len() {
            let (reductions, results) = (reductions.len(), types.len());
            return Err(ir.error(self, format_args!("has {reductions} reductions for {results} results")));
        }
        match reductions.into_iter().zip(types).find(|&(kind, ty)| !can_reduce(kind, ty)) {
            Some((kind, ty)) => {
                Err(ir.error(self, format_args!("cannot reduce '{ty}' by \"{}\"", kind.keyword())))
            }
            None => Ok(()),
        }
    }
}
