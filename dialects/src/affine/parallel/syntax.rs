//! The custom form of `affine.parallel`.

use terrace_ir::affine::AffineExpr;
use terrace_ir::text::{OpParser, OpPrinter, Parser, RegionStyle};
use terrace_ir::{AttrClass, OpState, Result, Syntax};

use super::Parallel;
use super::classes::{ArrayOf, Counts};
use crate::affine::maps::{AppliedMap, InlineMap, position_in};
use crate::arith::AtomicRMWKind;
use crate::loops::syntax::parse_variables;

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
