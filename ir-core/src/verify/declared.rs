//! Checks an operation against its declaration: counts, attributes, types and traits.

use crate::definition::{Arity, Field, TypeRule, TypeSource, ValueSpec};
use crate::types::DYNAMIC;
use crate::{Ir, Op, Result, Traits, Type, TypeKind, Value};

/// Checks all but where the operation stands.
#[inline(never)]
pub(super) fn check(ir: &Ir, op: Op) -> Result {
    let spec = &ir.def(op).spec;
    check_attributes(ir, op)?;
    check_counts(ir, op)?;
    for (field, declared) in spec.operands.iter().enumerate() {
        for &operand in &ir.operands(op)[ir.operand_range(op, field)] {
            check_type(ir, op, "operand", declared, operand)?;
        }
    }
    for (field, declared) in spec.results.iter().enumerate() {
        for result in ir.result_field(op, field) {
            check_type(ir, op, "result", declared, result)?;
        }
    }
    spec.type_rules.iter().try_for_each(|rule| check_rule(ir, op, rule))?;
    check_shapes(ir, op)
}

/// Checks what an isolated operation shows in the `Ir` around it. The rest is checked in its own.
pub(super) fn check_stand_in(ir: &Ir, op: Op) -> Result {
    check_attributes(ir, op)?;
    check_count(ir, op, "operands", std::iter::empty(), ir.operands(op).len())?;
    check_count(ir, op, "results", std::iter::empty(), ir.results(op).len())?;
    check_count(ir, op, "successors", std::iter::empty(), ir.successors(op).len())?;
    check_place(ir, op)
}

#[inline]
pub(super) fn check_attributes(ir: &Ir, op: Op) -> Result {
    for (slot, spec) in ir.def(op).attribute_slots() {
        match ir.slot(op, slot) {
            None if spec.optional || spec.default.is_some() => {}
            None => return Err(ir.error(op, format_args!("requires attribute '{}'", spec.name))),
            Some(value) if (spec.accepts)(value) => {}
            Some(_) => {
                return Err(
                    ir.error(op, format_args!("attribute '{}' must be {}", spec.name, spec.description))
                );
            }
        }
    }
    Ok(())
}

fn check_counts(ir: &Ir, op: Op) -> Result {
    let spec = &ir.def(op).spec;
    match spec.operand_segments.and_then(|slot| ir.slot(op, slot)?.as_i32_array()) {
        Some(sizes) => check_segments(ir, op, sizes)?,
        None => check_count(
            ir,
            op,
            "operands",
            spec.operands.iter().map(|field| field.arity),
            ir.operands(op).len(),
        )?,
    }
    check_count(ir, op, "results", spec.results.iter().map(|field| field.arity), ir.results(op).len())?;
    check_count(ir, op, "successors", spec.successors.iter().copied(), ir.successors(op).len())?;
    let regions = ir.regions(op);
    check_count(ir, op, "regions", spec.regions.iter().map(|field| field.arity), regions.len())?;
    for (index, &region) in regions.iter().enumerate() {
        let declared = &spec.regions[index.min(spec.regions.len() - 1)];
        if declared.one_block && ir.blocks(region).take(2).count() != 1 {
            return Err(ir.error(op, format_args!("region '{}' must have exactly one block", declared.name)));
        }
    }
    Ok(())
}

#[inline]
fn check_count(ir: &Ir, op: Op, what: &str, fields: impl Iterator<Item = Arity>, found: usize) -> Result {
    let (mut fixed, mut optional, mut lists) = (0, 0, 0);
    for arity in fields {
        match arity {
            Arity::One => fixed += 1,
            Arity::Optional => optional += 1,
            Arity::Many => lists += 1,
        }
    }
    let problem = match found.checked_sub(fixed) {
        Some(0) => return Ok(()),
        _ if optional + lists == 0 => format!("takes {fixed} {what}"),
        None => format!("takes at least {fixed} {what}"),
        Some(spare) if lists == 0 && spare > optional => format!("takes at most {} {what}", fixed + optional),
        Some(spare) if spare % (optional + lists) != 0 => format!("takes lists of {what} of equal length"),
        Some(_) => return Ok(()),
    };
    Err(ir.error(op, format_args!("{problem}, but has {found}")))
}

fn check_segments(ir: &Ir, op: Op, sizes: &[i32]) -> Result {
    let fields = ir.def(op).spec.operands;
    if sizes.len() != fields.len() {
        return Err(ir.error(op, format_args!("needs {} entries in 'operandSegmentSizes'", fields.len())));
    }
    for (field, &size) in fields.iter().zip(sizes) {
        let allowed = match field.arity {
            Arity::One => 1..=1,
            Arity::Optional => 0..=1,
            Arity::Many => 0..=i32::MAX,
        };
        if !allowed.contains(&size) {
            return Err(ir.error(op, format_args!("cannot have {size} operands for '{}'", field.name)));
        }
    }
    let (total, found) = (sizes.iter().map(|&size| size as usize).sum::<usize>(), ir.operands(op).len());
    if total != found {
        return Err(
            ir.error(op, format_args!("has {found} operands, but 'operandSegmentSizes' adds up to {total}"))
        );
    }
    Ok(())
}

#[inline]
fn check_type(ir: &Ir, op: Op, what: &str, declared: &ValueSpec, value: Value) -> Result {
    let (ty, ValueSpec { name, description, .. }) = (ir.ty(value), declared);
    if (declared.accepts)(ty) {
        return Ok(());
    }
    Err(ir.error(op, format_args!("{what} '{name}' must be {description}, but is '{ty}'")))
}

/// The first type of `field` that passes `test`.
#[inline]
fn find_type(ir: &Ir, op: Op, field: Field, test: impl Fn(&Type) -> bool) -> Option<Type> {
    match field {
        Field::Operand(field) => {
            ir.operands(op)[ir.operand_range(op, field.into())].iter().map(|&value| ir.ty(value)).find(test)
        }
        Field::Result(field) => ir.result_field(op, field.into()).iter().map(|value| ir.ty(value)).find(test),
        Field::Attribute(slot) => ir.slot(op, slot.into())?.ty().filter(test),
        Field::Region(_) | Field::Successor(_) => None,
    }
}

#[inline]
fn check_rule(ir: &Ir, op: Op, rule: &TypeRule) -> Result {
    let (source, derive) = match rule.source {
        TypeSource::Same(source) => (source, None),
        TypeSource::Derived(source, derive) => (source, Some(derive)),
        TypeSource::Fixed(_) => return Ok(()),
    };
    let Some(given) = find_type(ir, op, source, |_| true) else { return Ok(()) };
    let wanted = derive.map_or(Some(given), |derive| derive(given));
    let Some(found) = find_type(ir, op, rule.target, |&ty| Some(ty) != wanted) else { return Ok(()) };
    let spec = &ir.def(op).spec;
    let (target, source) = (spec.field_name(rule.target), spec.field_name(source));
    Err(match wanted {
        Some(wanted) => {
            ir.error(op, format_args!("'{target}' must be '{wanted}' to match '{source}', but is '{found}'"))
        }
        None => {
            ir.error(op, format_args!("has no possible type for '{target}' when '{source}' is '{given}'"))
        }
    })
}

#[inline]
fn check_shapes(ir: &Ir, op: Op) -> Result {
    let (elementwise, same_shape) = (ir.has(op, Traits::ELEMENTWISE), ir.has(op, Traits::SAME_SHAPE));
    if !elementwise && !same_shape {
        return Ok(());
    }
    let has_shape = |ty: Type| if same_shape { ty.element().is_some() } else { ty.scalar() != ty };
    let operands = ir.operands(op).iter().map(|&value| ir.ty(value));
    let results = ir.results(op).iter().map(|value| ir.ty(value));
    let mut all = operands.clone().chain(results.clone());
    let Some(first) = all.clone().find(|&ty| has_shape(ty)) else { return Ok(()) };
    // An elementwise operation may apply one scalar operand to every lane.
    let fits = |ty: Type| if has_shape(ty) { shapes_agree(first, ty, elementwise) } else { !same_shape };
    if !operands.clone().any(has_shape) || !results.clone().all(has_shape) || !all.all(fits) {
        return Err(ir.error(op, "requires the same shape for all operands and results"));
    }
    Ok(())
}

fn shapes_agree(first: Type, second: Type, same_container: bool) -> bool {
    if same_container && std::mem::discriminant(first.kind()) != std::mem::discriminant(second.kind()) {
        return false;
    }
    if let (TypeKind::Vector(first), TypeKind::Vector(second)) = (first.kind(), second.kind())
        && first.scalable != second.scalable
    {
        return false;
    }
    let (Some(first), Some(second)) = (first.shape(), second.shape()) else { return true };
    first.len() == second.len()
        && first.iter().zip(second).all(|(&a, &b)| a == b || a == DYNAMIC || b == DYNAMIC)
}

#[inline(always)]
pub(super) fn check_place(ir: &Ir, op: Op) -> Result {
    let def = ir.def(op);
    if def.has(Traits::TERMINATOR) && ir.next_op(op).is_some() {
        return Err(ir.error(op, "must be the last operation in its block"));
    }
    let parents = def.spec.parents;
    if !parents.is_empty() && ir.parent_op(op).is_some_and(|parent| !parents.contains(&ir.name(parent))) {
        return Err(ir.error(op, format_args!("must be directly inside '{}'", parents.join("' or '"))));
    }
    if def.has(Traits::SYMBOL) && ir.symbol_name(op).is_some() { check_symbol(ir, op) } else { Ok(()) }
}

#[inline(never)]
fn check_symbol(ir: &Ir, op: Op) -> Result {
    if let Some(visibility) = ir.attribute(op, "sym_visibility")
        && !matches!(visibility.as_str(), Some("public" | "private" | "nested"))
    {
        return Err(
            ir.error(op, format_args!("visibility must be public, private or nested, not {visibility}"))
        );
    }
    match ir.parent_op(op) {
        Some(parent) if ir.def(parent).is_registered() && !ir.has(parent, Traits::SYMBOL_TABLE) => {
            Err(ir
                .error(op, "defines a symbol, so it must be directly inside a symbol table such as a module"))
        }
        _ => Ok(()),
    }
}
