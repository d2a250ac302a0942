//! Affine expressions: what simplifying keeps, the text, and strided layouts.

use std::sync::LazyLock;

use proptest::prelude::*;
use terrace_ir::affine::{AffineMap, AffineOp};
use terrace_ir::text::parse_attribute;
use terrace_ir::types::{DYNAMIC, Shape};
use terrace_ir::{AttrKind, Context, Registry};

static CONTEXT: LazyLock<Context> = LazyLock::new(|| Context::new(Registry::default()));

/// The values of `d0`, `d1` and `s0`.
const INPUTS: [i64; 3] = [-37, 22, 3];

fn map(result: &str) -> terrace_ir::Result<AffineMap> {
    let attribute = parse_attribute(*CONTEXT, &format!("affine_map<(d0, d1)[s0] -> ({result})>"))?;
    let AttrKind::AffineMap(map) = attribute.kind() else { panic!("{attribute} is not a map") };
    Ok(map.clone())
}

fn printed(map: AffineMap) -> String {
    let text = CONTEXT.attribute(AttrKind::AffineMap(map)).to_string();
    text["affine_map<(d0, d1)[s0] -> (".len()..text.len() - ")>".len()].to_owned()
}

/// The text of an expression and its value, worked out with no simplification.
fn expression() -> impl Strategy<Value = (String, Option<i64>)> {
    let input = |name: &str, position: usize| Just((name.to_owned(), Some(INPUTS[position])));
    let constant = |range: std::ops::Range<i64>| range.prop_map(|value| (value.to_string(), Some(value)));
    let leaf = prop_oneof![input("d0", 0), input("d1", 1), input("s0", 2), constant(-8..9)];
    leaf.prop_recursive(5, 32, 2, move |inner| {
        let scaling = [AffineOp::Mul, AffineOp::Mod, AffineOp::FloorDiv, AffineOp::CeilDiv];
        let factor = prop_oneof![4 => constant(-2..9), 1 => input("s0", 2)];
        let scaled = (inner.clone(), prop::sample::select(scaling.to_vec()), factor);
        prop_oneof![(inner.clone(), Just(AffineOp::Add), inner), scaled].prop_map(|(lhs, op, rhs)| {
            let value = lhs.1.zip(rhs.1).and_then(|(lhs, rhs)| op.evaluate(lhs, rhs));
            (format!("({} {} {})", lhs.0, op.spelling(), rhs.0), value)
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn reading_and_printing_keep_the_value((text, value) in expression()) {
        let read = map(&text).unwrap();
        let reread = map(&printed(read.clone())).unwrap();
        if let Some(value) = value {
            prop_assert_eq!(read.evaluate(&INPUTS), Some([value].into_iter().collect()));
            prop_assert_eq!(reread.evaluate(&INPUTS), read.evaluate(&INPUTS));
        }
    }
}

#[test]
fn expressions_simplify_as_they_are_read() {
    for (text, expected) in [
        ("3 + d1 + s0 + 4", "d1 + s0 + 7"),
        ("d1 + d0", "d0 + d1"),
        ("d0 - d1 * 2 - 0x10", "d0 - d1 * 2 - 16"),
        ("d0 - (d1 + s0)", "d0 - (d1 + s0)"),
        ("d0 * 2 * s0", "(d0 * s0) * 2"),
        ("(d0 * 8 + d1) floordiv 4", "d0 * 2 + d1 floordiv 4"),
        ("(d0 * 8 + d1) mod 12 mod 4", "d1 mod 4"),
        ("d0 - d0 floordiv s0 * s0", "d0 mod s0"),
        ("-7 ceildiv 2", "-3"),
        ("d0 floordiv 0", "d0 floordiv 0"),
        ("9223372036854775807 + 1", "9223372036854775807 + 1"),
        ("-9223372036854775807 - 1", "(-9223372036854775807 - 1)"),
        // These only look like remainders.
        ("d0 + (d0 floordiv s0 * s0 - 1)", "d0 + (d0 floordiv s0) * s0 - 1"),
        ("d0 + (d0 floordiv 4 - 4)", "d0 + d0 floordiv 4 - 4"),
    ] {
        assert_eq!(printed(map(text).unwrap()), expected);
    }
}

#[test]
fn division_is_exact_at_the_least_index() {
    let map = map("d0 ceildiv 6, d0 floordiv 6, d0 mod 6").unwrap();
    assert_eq!(*map.evaluate(&[i64::MIN, 0, 0]).unwrap(), [i64::MIN / 6, i64::MIN / 6 - 1, 4]);
    assert_eq!(AffineOp::Mod.evaluate(1, -2), None);
}

#[test]
fn sets_compare_with_zero() {
    for (text, expected, holds) in [
        ("(i)[n] : (i <= n, i >= 1)", "(d0)[s0] : (-d0 + s0 >= 0, d0 - 1 >= 0)", true),
        ("(i)[n] : (i == n)", "(d0)[s0] : (d0 - s0 == 0)", false),
        ("(i)[] : ()", "(d0) : (0 == 0)", true),
    ] {
        let attribute = parse_attribute(*CONTEXT, &format!("affine_set<{text}>")).unwrap();
        assert_eq!(attribute.to_string(), format!("affine_set<{expected}>"));
        assert!(
            matches!(attribute.kind(), AttrKind::IntegerSet(set) if set.evaluate(&[2, 5]) == Some(holds))
        );
    }
}

#[test]
fn bad_expressions_are_refused() {
    for (text, reason) in [
        ("d0 * d1", "both sides of '*'"),
        ("s0 mod d1", "right side of 'mod'"),
        ("d2", "not a declared"),
        ("d0 +", "expected a dimension"),
        ("d0 * 1.5", "must be integers"),
        ("9223372036854775808", "does not fit"),
        (&("d0 + d1 + ".repeat(50_000) + "1"), "chains more than"),
        (&"(".repeat(100_000), "nesting is deeper"),
        (&"-".repeat(100_000), "nesting is deeper"),
    ] {
        let error = map(text).unwrap_err();
        assert!(error.message().contains(reason), "{error}");
    }
    let error = parse_attribute(*CONTEXT, "affine_map<(i)[i] -> ()>").unwrap_err();
    assert!(error.message().contains("already names"), "{error}");
}

fn strides_and_offset(map: &AffineMap, shape: &[i64]) -> Option<(Shape, i64)> {
    let layout = CONTEXT.affine_map_attr(map.clone());
    CONTEXT.memref_type(shape, CONTEXT.index_type(), Some(layout), None).as_memref()?.strides_and_offset()
}

#[test]
fn the_longest_sum_can_be_worked_on() {
    let map = map(&format!("({}2) floordiv 2", "d0 * 2 + d1 * 2 + ".repeat(999))).unwrap();
    assert_eq!(*map.evaluate(&[1, 1, 0]).unwrap(), [1999]);
    assert_eq!(strides_and_offset(&map, &[2, 2]), Some(([999, 999].into_iter().collect(), 1)));
    assert_eq!(printed(map), "d0 + d1 + ".repeat(999) + "1");
}

#[test]
fn strided_layouts_are_recognised() {
    for (text, expected) in [
        ("d0, d1", Some(([5, 1], 0))),
        ("d1, d0", None),
        ("(d0 + 2) * 8 + d1", Some(([8, 1], 16))),
        ("(d0 + 1) * s0 + d1 * 3", Some(([DYNAMIC, 3], DYNAMIC))),
        ("d0 floordiv 2 + d1", None),
        ("d0 * s0 floordiv s0 + d1 * s0 mod s0", Some(([1, 0], 0))),
        ("d0 * s0 floordiv 7 * 9 floordiv s0", None),
        ("d0 floordiv 4 * 4 + d0 mod 4 + d1 * 9", Some(([1, 9], 0))),
    ] {
        let expected = expected.map(|(strides, offset)| (strides.into_iter().collect(), offset));
        assert_eq!(strides_and_offset(&map(text).unwrap(), &[DYNAMIC, 5]), expected, "{text}");
    }
}
