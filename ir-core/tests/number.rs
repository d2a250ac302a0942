//! Integers against exact arithmetic; floats against the host, `rustc_apfloat` and known text.

use num_bigint::BigInt;
use proptest::prelude::*;
use rustc_apfloat::ieee::{Half, Quad, X87DoubleExtended};
use rustc_apfloat::{Float as _, FloatConvert, Round};
use terrace_ir::number::Rounding;
use terrace_ir::{Float, FloatKind, Int};

/// Two integers of one width, often at the ends of its ranges.
fn int_pair() -> impl Strategy<Value = (Int, Int)> {
    prop_oneof![1..=8u32, 63..=65u32, 127..=128u32].prop_flat_map(|width| {
        let near = move |base: Int| (-2..=2i128).prop_map(move |by| base + Int::from_signed(width, by));
        let random = (any::<u128>(), 0..128u32).prop_map(move |(bits, by)| Int::new(width, bits >> by));
        let int = prop_oneof![near(Int::zero(width)), near(Int::min_signed(width)), random];
        (int.clone(), int)
    })
}

fn signed(value: Int) -> BigInt {
    value.signed().into()
}

fn unsigned(value: Int) -> BigInt {
    value.unsigned().into()
}

const ROUNDINGS: [(Rounding, Round); 5] = [
    (Rounding::NearestEven, Round::NearestTiesToEven),
    (Rounding::NearestAway, Round::NearestTiesToAway),
    (Rounding::Upward, Round::TowardPositive),
    (Rounding::Downward, Round::TowardNegative),
    (Rounding::TowardZero, Round::TowardZero),
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn overflow_is_when_wrapping_differs((a, b) in int_pair()) {
        prop_assert_eq!(a.signed_add_overflows(b), signed(a + b) != signed(a) + signed(b));
        prop_assert_eq!(a.signed_sub_overflows(b), signed(a - b) != signed(a) - signed(b));
        prop_assert_eq!(a.signed_mul_overflows(b), signed(a * b) != signed(a) * signed(b));
        prop_assert_eq!(a.unsigned_add_overflows(b), unsigned(a + b) != unsigned(a) + unsigned(b));
        prop_assert_eq!(a.unsigned_sub_overflows(b), unsigned(a - b) != unsigned(a) - unsigned(b));
        prop_assert_eq!(a.unsigned_mul_overflows(b), unsigned(a * b) != unsigned(a) * unsigned(b));
        let loses = |read: fn(Int) -> BigInt| a.shift_left(b).is_none_or(|c| read(c) != read(a) << b.unsigned());
        prop_assert_eq!(a.signed_shl_overflows(b), loses(signed));
        prop_assert_eq!(a.unsigned_shl_overflows(b), loses(unsigned));
    }

    #[test]
    fn extended_products_are_exact((a, b) in int_pair()) {
        let (low, high) = a.signed_mul_extended(b);
        prop_assert_eq!((signed(high) << a.width()) + unsigned(low), signed(a) * signed(b));
        let (low, high) = a.unsigned_mul_extended(b);
        prop_assert_eq!((unsigned(high) << a.width()) + unsigned(low), unsigned(a) * unsigned(b));
    }

    #[test]
    fn quotients_bracket_the_exact_one((a, b) in int_pair()) {
        let undefined = b.is_zero() || (a.is_min_signed() && b.is_all_ones());
        prop_assert_eq!(a.signed_div(b).is_none(), undefined);
        if let (Some(floor), Some(ceil)) = (a.signed_floor_div(b), a.signed_ceil_div(b)) {
            let remainder = signed(a) % signed(b);
            prop_assert_eq!(a.signed_rem(b).map(signed), Some(remainder.clone()));
            prop_assert_eq!(signed(ceil) - signed(floor), BigInt::from(remainder != BigInt::ZERO));
            let excess = |quotient| (signed(quotient) * signed(b) - signed(a)) * signed(b);
            prop_assert!(excess(floor) <= BigInt::ZERO && excess(ceil) >= BigInt::ZERO);
        }
    }

    #[test]
    fn f32_matches_the_host(a in any::<u32>(), b in any::<u32>(), int in any::<i128>(), by in 0..128u32) {
        let (a, b, int) = (f32::from_bits(a), f32::from_bits(b), int >> by);
        prop_assume!(!a.is_nan() && !b.is_nan());
        let (x, y) = (Float::from(a), Float::from(b));
        prop_assert_eq!([x + y, x - y, x * y, x / y, x % y], [a + b, a - b, a * b, a / b, a % b].map(Float::from));
        let whole = ROUNDINGS.map(|(rounding, _)| x.round_to_integral(rounding));
        prop_assert_eq!(whole, [a.round_ties_even(), a.round(), a.ceil(), a.floor(), a.trunc()].map(Float::from));
        prop_assert_eq!(x.to_signed(32), i32::try_from(a as i128).ok().map(|v| Int::from_signed(32, v.into())));
        prop_assert_eq!(x.to_unsigned(8), u8::try_from(a as i128).ok().map(|v| Int::new(8, v.into())));
        prop_assert_eq!(Float::from_signed(FloatKind::F32, Int::from_signed(128, int)), Float::from(int as f32));
    }

    #[test]
    fn narrowing_rounds_once(bits in any::<u128>(), kept in 0..=112u32, exponent in 16350..16405u128) {
        let bits = bits & 1 << 127 | exponent << 112 | (bits & ((1 << kept) - 1)) << (112 - kept);
        let value = Float::from_bits(FloatKind::F128, bits);
        for (ours, theirs) in ROUNDINGS {
            let half: Half = Quad::from_bits(bits).convert_r(theirs, &mut false).value;
            prop_assert_eq!(value.convert(FloatKind::F16, ours).bits(), half.to_bits());
            let x87: X87DoubleExtended = Quad::from_bits(bits).convert_r(theirs, &mut false).value;
            prop_assert_eq!(value.convert(FloatKind::F80, ours).bits(), x87.to_bits());
        }
    }

    #[test]
    fn f16_arithmetic_rounds_once(bits in any::<[u16; 3]>()) {
        let [a, b, c] = bits.map(|bits| Half::from_bits(bits.into()));
        let [x, y, z] = bits.map(|bits| Float::from_bits(FloatKind::F16, bits.into()));
        for (ours, theirs) in [(x + y, a + b), (x * y, a * b), (x / y, a / b), (x.fma(y, z), a.mul_add(b, c))] {
            prop_assert!(ours.bits() == theirs.value.to_bits() || (ours.is_nan() && theirs.value.is_nan()));
        }
    }

    #[test]
    fn text_reads_back(bits in any::<u128>(), kind in prop::sample::select(FloatKind::ALL)) {
        let value = Float::from_bits(kind, bits);
        let text = value.to_string();
        prop_assert_eq!(value.prints_as_hex(), text.starts_with("0x"));
        if !value.prints_as_hex() && kind.width() <= 64 {
            prop_assert_eq!(Float::from_decimal(kind, &text), value);
        }
    }
}

#[test]
fn bit_counts_and_the_empty_integer() {
    let value = Int::new(12, 0b0001_0110_0000);
    assert_eq!([value.ctlz(), value.cttz(), value.ctpop()].map(Int::unsigned), [3, 5, 3]);
    assert_eq!([Int::zero(12).ctlz(), Int::zero(12).cttz()].map(Int::unsigned), [12, 12]);
    let empty = Int::all_ones(0);
    assert_eq!((empty.signed(), empty.signed_div(empty), empty.shift_left(empty)), (0, None, None));
}

#[test]
fn floats_print_in_the_first_form_that_keeps_them() {
    use FloatKind::*;
    for (kind, literal, printed) in [
        (F32, "-0.0", "-0.000000e+00"),
        (F32, "0.1", "1.000000e-01"),
        (F32, "0.7", "0.699999988"),
        (F32, "1234567.0", "0x4996B438"),
        (F32, "1.0e39", "0x7F800000"),
        (F64, "0.00012345678", "1.2345678000000001E-4"),
        (F64, "1.0e300", "1.000000e+300"),
        (F16, "0.1", "9.997550e-02"),
        (F80, "0.1", "0.100000000000000005551"),
        (F8E4M3FN, "500.0", "0x7F"),
        (F8E4M3FNUZ, "-0.0", "0.000000e+00"),
        (F8E8M0FNU, "3.0", "4.000000e+00"),
        (F4E2M1FN, "-100.0", "-6.000000e+00"),
    ] {
        assert_eq!(Float::from_decimal(kind, literal).to_string(), printed, "{literal} : {}", kind.name());
    }
}

#[test]
fn nans_and_signed_zeros() {
    let [zero, one, signalling] =
        [0, 0x3F80_0000, 0x7F80_0001].map(|bits| Float::from_bits(FloatKind::F32, bits));
    assert_eq!([zero / zero, one + signalling].map(Float::bits), [0xFFC0_0000, 0x7FC0_0001]);
    assert_eq!([zero.minimum(-zero), (-zero).minimum(zero), (-zero).maximum(zero)], [-zero, -zero, zero]);
    assert_eq!([one.minnum(signalling), signalling.maxnum(one)], [one, one]);
    assert!(one.maximum(signalling).is_nan() && one.compare(signalling).is_none());
    let unsigned_zero = Float::from_bits(FloatKind::F8E5M2FNUZ, 0);
    assert_eq!(-unsigned_zero, unsigned_zero);
}
