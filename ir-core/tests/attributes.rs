//! Types and attributes as a library's user meets them. Their text is tested in `test/ir`.

use terrace_ir::text::{parse_attribute, parse_type};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{AttrKind, Attribute, Context, Registry};

fn context() -> Context {
    Context::new(Registry::default())
}

fn bits_of(text: &str) -> Option<Vec<u128>> {
    let elements = parse_attribute(context(), text).unwrap().elements()?;
    Some((0..elements.len()).map(|index| elements.bits(index)).collect())
}

#[test]
fn elements_read_alike_however_they_are_stored() {
    assert_eq!(bits_of("dense<[[1, -1], [0, 7]]> : tensor<2x2xi4>").unwrap(), [1, 15, 0, 7]);
    assert_eq!(bits_of("dense<1.0> : vector<2xf32>").unwrap(), [0x3F80_0000; 2]);
    assert_eq!(bits_of(r#"dense<"0x06"> : tensor<3xi1>"#).unwrap(), [0, 1, 1]);
    assert_eq!(bits_of("sparse<[[1, 0], [0, 2]], [5, 6]> : tensor<2x3xi8>").unwrap(), [0, 0, 6, 5, 0, 0]);
    assert_eq!(bits_of("sparse<[0, 2], 9> : tensor<3xi8>").unwrap(), [9, 0, 9]);
    assert_eq!(bits_of("sparse<> : tensor<2xi8>").unwrap(), [0, 0]);
}

#[test]
fn elements_are_refused_when_they_are_not_plain_numbers() {
    assert_eq!(bits_of("dense<(1, 2)> : tensor<2xcomplex<i8>>"), None);
    assert_eq!(bits_of("dense<1> : tensor<2xi129>"), None);
    assert_eq!(bits_of("dense_resource<missing> : tensor<2xi8>"), None);
}

#[test]
fn a_huge_splat_holds_one_element() {
    let splat = parse_attribute(context(), "dense<3> : tensor<1000000000000xi8>").unwrap();
    let elements = splat.elements().unwrap();
    assert!(elements.is_splat());
    assert_eq!((elements.len(), elements.bits(999_999_999_999)), (1_000_000_000_000, 3));
}

#[test]
fn built_attributes_equal_parsed_ones() {
    let context = context();
    let parsed = |text| parse_attribute(context, text).unwrap();
    let (one, two) = (context.i32_attr(1), context.i32_attr(2));
    let vector = context.vector_type(&[2], context.int_type(32));
    assert_eq!(Attribute::dense(vector, &[one, two]), parsed("dense<[1, 2]> : vector<2xi32>"));
    assert_eq!(Attribute::dense(vector, &[one, one]), parsed("dense<1> : vector<2xi32>"));
    assert_eq!(context.i32_array_attr(&[-1, 2]), parsed("array<i32: -1, 2>"));
    assert_eq!(context.i64_array_attr(&[]), parsed("array<i64>"));
    assert_eq!(context.bool_array_attr(&[true]), parsed("array<i1: true>"));
    assert_eq!(context.bool_attr(true), parsed("1 : i1"));
    let entries = [("b", one), ("a", one), ("b", two)].map(|(name, value)| (context.name(name), value));
    assert_eq!(context.dictionary_attr(entries), parsed("{a = 1 : i32, b = 2 : i32}"));
}

#[test]
fn integers_convert_by_the_signedness_of_their_type() {
    let value = |text| parse_attribute(context(), text).unwrap().as_i64();
    assert_eq!(value("255 : i8"), Some(-1));
    assert_eq!(value("255 : ui8"), Some(255));
    assert_eq!(value("-5 : i300"), Some(-5));
    assert_eq!(value("9223372036854775808 : ui64"), None);
}

#[test]
fn distinct_attributes_of_two_files_differ() {
    let context = context();
    let [first, second] = [(); 2].map(|()| parse_attribute(context, "distinct[0]<>").unwrap());
    assert!(matches!(first.kind(), AttrKind::Distinct(..)));
    assert_ne!(first, second);
}

#[test]
fn memrefs_give_their_strides() {
    let strides = |text| {
        let (strides, offset) = parse_type(context(), text).unwrap().as_memref()?.strides_and_offset()?;
        Some((strides.to_vec(), offset))
    };
    assert_eq!(strides("memref<2x?x3x4xf32>"), Some((vec![DYNAMIC, 12, 4, 1], 0)));
    assert_eq!(strides("memref<2xf32, strided<[-3], offset: ?>>"), Some((vec![-3], DYNAMIC)));
    assert_eq!(strides("memref<2x2xf32, affine_map<(i, j) -> (i + j * 8 + 5)>>"), Some((vec![1, 8], 5)));
    assert_eq!(strides("memref<8xf32, affine_map<(i) -> (i mod 2)>>"), None);
}
