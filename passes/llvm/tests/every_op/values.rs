//! The numbers that are tried, and how results are compared.

use terrace_ir::{Float, Int, Scalar, Type};

pub fn all_values(ty: Type) -> Vec<Scalar> {
    let width = ty.bit_width().unwrap();
    (0..1 << width).map(|number| Int::from_signed(width, number).into()).collect()
}

/// Limits, and numbers that are halfway between two of a narrower type or just beside that.
pub fn edge_values(ty: Type) -> Vec<Scalar> {
    let width = ty.bit_width().unwrap();
    let mut values: Vec<Scalar> = Vec::new();
    let Some(kind) = ty.float_kind() else {
        let halfway = |shift: u32| (257_i128 << shift) + 1;
        let small = [
            0,
            1,
            -1,
            2,
            -2,
            3,
            7,
            -7,
            23,
            257,
            2049,
            65520,
            halfway(22),
            -halfway(22),
            halfway(54),
            halfway(110),
        ];
        let limits =
            [Int::min_signed(width), Int::max_signed(width), Int::min_signed(width) + Int::one(width)];
        for value in small.into_iter().map(|value| Int::from_signed(width, value)).chain(limits) {
            if !values.contains(&value.into()) {
                values.push(value.into());
            }
        }
        return values;
    };
    let (tiny, bf16_tie, f16_tie) = (2_f64.powi(-40), 1.0 + 1.0 / 256.0, 1.0 + 1.0 / 2048.0);
    let plain = [
        0.0, -0.0, 1.0, -1.0, 2.0, 0.5, -2.5, 0.1, 1.0625, 3.0, 10.0, 100.7, 65520.0, 3e9, 1e19, -1e30, 1e-30,
    ];
    let ties = [bf16_tie, bf16_tie + tiny, -f16_tie, f16_tie + tiny, 1.0 + 2_f64.powi(-24), 2_f64.powi(-25)];
    let numbers = plain.into_iter().chain(ties).chain([f64::INFINITY, f64::NEG_INFINITY, f64::NAN]);
    let infinity = Float::from_f64(kind, f64::INFINITY).bits();
    // The least subnormal, the greatest finite number, and a signalling NaN.
    let by_bits = [1, infinity - 1, infinity + 1].map(|bits| Float::from_bits(kind, bits));
    for value in numbers.map(|number| Float::from_f64(kind, number)).chain(by_bits) {
        if !values.contains(&value.into()) {
            values.push(value.into());
        }
    }
    values
}

pub fn bits(value: Scalar) -> u128 {
    match value {
        Scalar::Int(int) => int.unsigned(),
        Scalar::Float(float) => float.bits(),
        Scalar::Poison => unreachable!("operands are numbers"),
    }
}

pub fn agrees(expected: Scalar, found: u128) -> bool {
    match expected {
        Scalar::Poison => true,
        Scalar::Float(nan) if nan.is_nan() => Float::from_bits(nan.kind(), found).is_nan(),
        _ => bits(expected) == found,
    }
}
