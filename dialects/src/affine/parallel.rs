//! `affine.parallel`: a band of loops whose iterations are independent.

use terrace_ir::affine::{AffineExpr, AffineMap};
use terrace_ir::constraint::{AnyType, Index};
use terrace_ir::interpret::Interpret;
use terrace_ir::text::{OpParser, OpPrinter, Parser, RegionStyle};
use terrace_ir::types::Signedness;
use terrace_ir::{
    AttrClass, Attribute, Canonicalize, Context, Elements, Ir, OpKind, OpState, Result, Syntax, Type,
    TypeKind, Value, Verify, op,
};

use super::maps::{AppliedMap, InlineMap, check_input_count, position_in};
use crate::arith::AtomicRMWKind;
use crate::loops::syntax::parse_variables;

/// The attribute class of an array whose entries are all of the class `T`.
pub struct ArrayOf<T>(T);

impl<T: for<'a> AttrClass<Input<'a> = T, Value = T> + Copy + 'static> AttrClass for ArrayOf<T> {
    type Value = Vec<T>;
    type Input<'a> = &'a [T];
    const DESCRIPTION: &'static str = "an array of the right i64 values";

    fn read(attribute: Attribute) -> Option<Vec<T>> {
        attribute.as_array()?.iter().map(|&entry| T::read(entry)).collect()
    }

    fn make(entries: &[T], context: Context) -> Attribute {
        context.array_attr(entries.iter().map(|&entry| T::make(entry, context)))
    }
}

/// The attribute class of a list of counts, held as dense `i32` elements.
pub struct Counts;

impl AttrClass for Counts {
    type Value = Elements;
    type Input<'a> = &'a [i32];
    const DESCRIPTION: &'static str = "dense i32 elements";

    fn read(attribute: Attribute) -> Option<Self::Value> {
        let element = attribute.ty()?.element()?;
        attribute.elements().filter(|_| element.is_signless_int() && element.int_width() == Some(32))
    }

    fn make(counts: &[i32], context: Context) -> Attribute {
        let ty = context.tensor_type(&[counts.len() as i64], context.int_type(32));
        Attribute::dense(ty, &counts.iter().map(|&count| context.i32_attr(count)).collect::<Vec<_>>())
    }
}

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

/// Reads `(%a, max(%b, %c))` as the attributes `{side}Map` and `{side}Groups`.
///
/// The order of terms in the printed text depends on how their variables were numbered along the way,
/// so this numbers them as MLIR does: first within each bound, then apart, then with repeats merged.
fn parse_bounds(p: &mut OpParser<'_>, state: &mut OpState, extreme: &str, side: &str) -> Result {
    let context = p.context();
    let (mut merged, mut groups) = (InlineMap::default(), Vec::new());
    let (mut merged_dims, mut merged_symbols) = (Vec::new(), Vec::new());
    p.delimited("(", ")", |p| {
        let mut bound = InlineMap::default();
        if p.eat_keyword(extreme) {
            bound.parse_results(p, "(", ")")?
        } else {
            bound.parse_result(p)?
        }
        groups.push(bound.results.len() as i32);
        for result in &bound.results {
            let (mut dims, mut symbols) = (Vec::new(), Vec::new());
            for &dim in &bound.dims {
                dims.push(context.affine_dim(merged_dims.len() as u32));
                merged_dims.push(context.affine_dim(position_in(&mut merged.dims, dim)));
            }
            for &symbol in &bound.symbols {
                symbols.push(context.affine_symbol(merged_symbols.len() as u32));
                merged_symbols.push(context.affine_symbol(position_in(&mut merged.symbols, symbol)));
            }
            merged.results.push(result.substitute(&dims, &symbols).substitute(&merged_dims, &merged_symbols));
        }
        Ok(())
    })?;
    state.set_attribute(&format!("{side}Groups"), Counts::make(&groups, context));
    merged.add_to(p, state, &format!("{side}Map"))
}

fn parse_step(p: &mut Parser<'_>) -> Result<i64> {
    let start = p.mark();
    let step = p.affine_expr_of_values(&mut |p, _| Err(p.error("a step must be a constant")))?;
    step.as_constant().ok_or_else(|| p.error_at(start, "a step must be a constant"))
}

fn parse_reduction(p: &mut Parser<'_>) -> Result<AtomicRMWKind> {
    let start = p.mark();
    let name = p.string()?;
    AtomicRMWKind::ALL
        .iter()
        .copied()
        .find(|kind| kind.keyword() == name)
        .ok_or_else(|| p.error_at(start, format_args!("\"{name}\" is not a reduction")))
}

fn print_bounds(
    p: &mut OpPrinter<'_>,
    applied: AppliedMap<'_>,
    extreme: &str,
    groups: impl Iterator<Item = &'static [AffineExpr]>,
) {
    p.separated(groups, |p, group| {
        if group.len() == 1 {
            return applied.print_inline(p, group);
        }
        p.write(extreme);
        p.write("(");
        applied.print_inline(p, group);
        p.write(")");
    });
}

impl Syntax for Parallel {
    fn parse(p: &mut OpParser<'_>, state: &mut OpState) -> Result {
        let (variables, mut steps, mut reductions) = (parse_variables(p)?, Vec::new(), Vec::new());
        p.expect("=")?;
        parse_bounds(p, state, "max", "lowerBounds")?;
        p.expect_keyword("to")?;
        parse_bounds(p, state, "min", "upperBounds")?;
        if p.eat_keyword("step") {
            p.delimited("(", ")", |p| parse_step(p).map(|step| steps.push(step)))?;
        } else {
            steps.resize(variables.len(), 1);
        }
        if p.eat_keyword("reduce") {
            p.expect("(")?;
            p.comma_separated(|p| parse_reduction(p).map(|kind| reductions.push(kind)))?;
            p.expect(")")?;
        }
        state.set_attribute("steps", ArrayOf::make(&steps, p.context()));
        state.set_attribute("reductions", ArrayOf::make(&reductions, p.context()));
        state.result_types.extend(p.eat_arrow_types()?);
        p.region(state, &variables)?;
        p.attr_dict(state)
    }

    fn print(self, p: &mut OpPrinter<'_>) {
        let ir = p.ir();
        let ([lower, upper], dimensions) = (self.bounds(ir), self.dimensions(ir));
        p.write(" (");
        p.values(self.variables(ir));
        p.write(") = (");
        print_bounds(p, lower, "max", dimensions.iter().map(|dimension| dimension.lower));
        p.write(") to (");
        print_bounds(p, upper, "min", dimensions.iter().map(|dimension| dimension.upper));
        if dimensions.iter().any(|dimension| dimension.step != 1) {
            p.write(") step (");
            p.separated(&dimensions, |p, dimension| p.int(dimension.step));
        }
        if !self.results(ir).is_empty() {
            p.write(") reduce (");
            p.separated(self.reductions(ir), |p, kind| p.string(kind.keyword().as_bytes()));
            p.write(") -> (");
            p.types_of(self.results(ir));
        }
        p.write(") ");
        p.region(self.body(ir), RegionStyle::NamedArguments);
        p.attr_dict(
            self,
            &[
                "reductions",
                "lowerBoundsMap",
                "lowerBoundsGroups",
                "upperBoundsMap",
                "upperBoundsGroups",
                "steps",
            ],
        );
    }
}
