//! What `arith` and `math` compute at their edges: where a number ends and poison or undefined behaviour begins.

use terrace_dialects::arith::{AtomicRMWKind, Constant};
use terrace_ir::text::{ParseOptions, parse, parse_attribute, parse_type};
use terrace_ir::{AnyEvaluate, Attribute, Context, Folded, Outcome, Rewriter, Scalar, verify};

fn scalar(constant: Attribute) -> Scalar {
    constant.as_int().map(Scalar::from).or(constant.as_float().map(Scalar::from)).unwrap_or(Scalar::Poison)
}

/// Checks lines of the form `operands | operation | result`. The operands are `%a`, `%b` and `%c`, and the result
/// is a number, `poison` or `undefined`.
fn check(cases: &str) {
    let context = Context::new(terrace_dialects::registry());
    for case in cases.trim().lines() {
        let [operands, operation, expected] = case.split('|').map(str::trim).collect::<Vec<_>>()[..] else {
            panic!("`{case}` needs three columns");
        };
        let define = |(name, operand): (char, &str)| match operand.strip_prefix("poison") {
            Some(ty) => format!("%{name} = ub.poison {ty}\n"),
            None => format!("%{name} = arith.constant {operand}\n"),
        };
        let text = ('a'..).zip(operands.split(", ")).map(define).collect::<String>() + operation;
        let ir = parse(context, &text, ParseOptions::default()).expect(case).ir;
        verify(&ir, false).expect(case);
        let op = ir.descendants(ir.root()).last().unwrap();
        let lane: Vec<_> = ir.operands(op).iter().map(|&value| scalar(ir.constant(value).unwrap())).collect();
        let found = match AnyEvaluate::of(&ir, op).unwrap().evaluate_lane(&ir, &lane) {
            Outcome::Results(first, _) => Some(first),
            Outcome::Undefined(_) => None,
            other => panic!("`{case}` is refused: {other:?}"),
        };
        let expected = match expected {
            "undefined" => None,
            "poison" => Some(Scalar::Poison),
            number => Some(scalar(
                parse_attribute(context, &format!("{number} : {}", ir.ty(ir.result(op, 0)))).unwrap(),
            )),
        };
        assert_eq!(found, expected, "{case}");
    }
}

#[test]
fn broken_promises_give_poison() {
    check(
        "
        127 : i8, 1 : i8 | arith.addi %a, %b overflow<nuw> : i8 | -128
        127 : i8, 1 : i8 | arith.addi %a, %b overflow<nsw> : i8 | poison
        -1 : i8, 1 : i8 | arith.addi %a, %b overflow<nuw> : i8 | poison
        0 : i8, 1 : i8 | arith.subi %a, %b overflow<nsw> : i8 | -1
        0 : i8, 1 : i8 | arith.subi %a, %b overflow<nuw> : i8 | poison
        -128 : i8, -1 : i8 | arith.muli %a, %b overflow<nsw> : i8 | poison
        0 : i8, poison : i8 | arith.muli %a, %b : i8 | poison
        1 : i8, 7 : i8 | arith.shli %a, %b overflow<nuw> : i8 | -128
        1 : i8, 7 : i8 | arith.shli %a, %b overflow<nsw> : i8 | poison
        0 : i8, 8 : i8 | arith.shli %a, %b : i8 | poison
        1 : i8, -1 : i8 | arith.shrui %a, %b : i8 | poison
        -4 : i8, 2 : i8 | arith.shrsi %a, %b exact : i8 | -1
        -4 : i8, 3 : i8 | arith.shrsi %a, %b exact : i8 | poison
        7 : i8, 2 : i8 | arith.divui %a, %b exact : i8 | poison
        200 : i16 | arith.trunci %a overflow<nuw> : i16 to i8 | 200
        200 : i16 | arith.trunci %a overflow<nsw> : i16 to i8 | poison
        -128.9 : f32 | arith.fptosi %a : f32 to i8 | -128
        128.0 : f32 | arith.fptosi %a : f32 to i8 | poison
        -0.9 : f32 | arith.fptoui %a : f32 to i8 | 0
        -1.0 : f32 | arith.fptoui %a : f32 to i8 | poison
        1.0 : f32, 0.0 : f32 | arith.divf %a, %b fastmath<nnan> : f32 | 0x7F800000
        1.0 : f32, 0.0 : f32 | arith.divf %a, %b fastmath<ninf> : f32 | poison
        0x7E00 : f16 | arith.cmpf uno, %a, %a fastmath<nnan> : f16 | poison
        -1.0 : f64 | math.sqrt %a fastmath<nnan> : f64 | poison
        true, 3 : i8, poison : i8 | arith.select %a, %b, %c : i8 | 3
        poison : i1, 3 : i8 | arith.select %a, %b, %b : i8 | poison
    ",
    );
}

#[test]
fn division() {
    check(
        "
        -7 : i8, 2 : i8 | arith.divsi %a, %b : i8 | -3
        -7 : i8, 2 : i8 | arith.floordivsi %a, %b : i8 | -4
        -128 : i8, -3 : i8 | arith.ceildivsi %a, %b : i8 | 43
        255 : i8, 2 : i8 | arith.ceildivui %a, %b : i8 | 128
        -7 : i8, 2 : i8 | arith.remsi %a, %b : i8 | -1
        1 : i8, 0 : i8 | arith.remui %a, %b : i8 | undefined
        -128 : i8, -1 : i8 | arith.divsi %a, %b : i8 | undefined
        -128 : i8, -1 : i8 | arith.remsi %a, %b : i8 | undefined
        1 : i8, poison : i8 | arith.divui %a, %b : i8 | undefined
        poison : i8, 0 : i8 | arith.divui %a, %b : i8 | undefined
        poison : i8, -1 : i8 | arith.divsi %a, %b : i8 | undefined
        poison : i8, -1 : i8 | arith.divui %a, %b : i8 | poison
    ",
    );
}

#[test]
fn rounding_and_scaling() {
    check(
        "
        2049.0 : f32 | arith.truncf %a : f32 to f16 | 2048.0
        2049.0 : f32 | arith.truncf %a to_nearest_away : f32 to f16 | 2050.0
        2048.5 : f32 | arith.truncf %a upward : f32 to f16 | 2050.0
        -2048.5 : f32 | arith.truncf %a downward : f32 to f16 | -2050.0
        1.0e9 : f32 | arith.truncf %a toward_zero : f32 to f16 | 65504.0
        1.5 : f16, 7.0 : f32 | arith.scaling_extf %a, %b : f16, f32 to f32 | 6.0
        12.0 : f32, 4.0 : f8E8M0FNU | arith.scaling_truncf %a, %b : f32, f8E8M0FNU to f4E2M1FN | 3.0
        -2.5 : f16 | math.round %a : f16 | -3.0
        -2.5 : f16 | math.roundeven %a : f16 | -2.0
        -0.5 : bf16 | math.ceil %a : bf16 | -0.0
    ",
    );
}

#[test]
fn composite_functions() {
    check(
        "
        0 : i8, 0 : i8 | math.ipowi %a, %b : i8 | 1
        3 : i8, 5 : i8 | math.ipowi %a, %b : i8 | 243
        -1 : i8, -3 : i8 | math.ipowi %a, %b : i8 | -1
        -1 : i8, -128 : i8 | math.ipowi %a, %b : i8 | 1
        2 : i8, -1 : i8 | math.ipowi %a, %b : i8 | 0
        0 : i8, -1 : i8 | math.ipowi %a, %b : i8 | poison
        -2.0 : f64, -3 : i128 | math.fpowi %a, %b : f64, i128 | -0.125
        2.0 : f16, -20 : i32 | math.fpowi %a, %b : f16, i32 | 0x0010
        16.0 : f32 | math.rsqrt %a : f32 | 0.25
        -8.0 : f64 | math.cbrt %a : f64 | -2.0
        1.0 : f16 | math.exp %a : f16 | 2.71875
        0.5 : f32, 0.0 : f32, 1.0 : f32 | math.clampf %a to [%b, %c] : f32 | 0.5
        -3.0 : f32, 0.0 : f32, 1.0 : f32 | math.clampf %a to [%b, %c] : f32 | 0.0
        0 : i8 | math.cttz %a : i8 | 8
        -128 : i8 | math.absi %a : i8 | -128
    ",
    );
}

#[test]
fn a_reduction_of_one_value_is_that_value() {
    let context = Context::new(terrace_dialects::registry());
    let mut ir = parse(context, "", ParseOptions::default()).unwrap().ir;
    let block = ir.entry_block(ir.regions(ir.root())[0]).unwrap();
    let mut builder = Rewriter::new(&mut ir);
    builder.at_end(block);
    let values = [
        "-128 : i8",
        "127 : i8",
        "0 : i8",
        "-1 : index",
        "0x7C00 : f16",
        "0xFC00 : f16",
        "-448.0 : f8E4M3FN",
        "6.0 : f4E2M1FN",
    ];
    for value in values.map(|text| parse_attribute(context, text).unwrap()) {
        let ty = value.ty().unwrap();
        for &kind in AtomicRMWKind::ALL {
            let Some(identity) = kind.identity(ty) else {
                assert!(kind == AtomicRMWKind::Assign || !kind.accepts(ty), "{kind} has no identity in {ty}");
                continue;
            };
            let (old, new) = (Constant::emit(&mut builder, identity), Constant::emit(&mut builder, value));
            let combined = kind.combine(&mut builder, old, new);
            let folded = builder.fold(builder.defining_op(combined).unwrap()).unwrap();
            assert_eq!(folded[..], [Folded::Constant(value)], "{kind}");
        }
    }
    assert_eq!(AtomicRMWKind::AddI.identity(parse_type(context, "tensor<?xi8>").unwrap()), None);
}
