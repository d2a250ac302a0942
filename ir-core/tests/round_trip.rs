//! Whatever is printed reads back as itself.

mod toy;

use std::sync::LazyLock;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use terrace_ir::text::{self, PrintOptions};
use terrace_ir::{Context, Ir};

static CONTEXT: LazyLock<Context> = LazyLock::new(toy::context);

/// Wider ones are read to the precision of `f64`, as in MLIR.
const FLOATS: &[(&str, u32)] =
    &[("f8E5M2", 8), ("f8E4M3FN", 8), ("f16", 16), ("bf16", 16), ("f32", 32), ("f64", 64)];

fn list(item: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    vec(item, 0..4).prop_map(|items| items.join(", "))
}

fn quoted(bytes: &[u8]) -> String {
    format!("\"{}\"", bytes.iter().map(|byte| format!("\\{byte:02X}")).collect::<String>())
}

/// A quoted name, which may or may not need its quotes.
fn name() -> impl Strategy<Value = String> {
    vec(select(&['a', 'Z', '_', '0', '.', '$', '-', ' ', '"', '\\', '\n', 'é'][..]), 1..4)
        .prop_map(|letters| quoted(String::from_iter(letters).as_bytes()))
}

/// A number type, and `count` values of it.
fn numbers(count: usize) -> impl Strategy<Value = (String, Vec<String>)> {
    let integer =
        (select(&["i", "ui"][..]), 1..=128_u32).prop_map(|(kind, width)| (format!("{kind}{width}"), width));
    let float = select(FLOATS).prop_map(|(name, width)| (name.to_owned(), width));
    let bits = prop_oneof![Just(0), Just(1 << 127), Just(u128::MAX), any::<u128>()];
    (prop_oneof![integer, float], vec(bits, count)).prop_map(|((ty, width), values)| {
        (ty, values.iter().map(|bits| format!("0x{:X}", bits >> (128 - width))).collect())
    })
}

fn ty() -> impl Strategy<Value = String> {
    let scalar = || numbers(0).prop_map(|(ty, _)| ty);
    let shape = |sizes: &'static [&str]| vec(select(sizes), 0..4).prop_map(|sizes| sizes.concat());
    let leaf = prop_oneof![
        scalar(),
        select(&["index", "none", "si7", "tensor<*xf32>", "!a.b", "!a<\"}>\">"][..]).prop_map(str::to_owned),
        (shape(&["1x", "[4]x"]), scalar()).prop_map(|(shape, ty)| format!("vector<{shape}{ty}>")),
        (shape(&["0x", "7x", "?x"]), scalar())
            .prop_map(|(shape, ty)| format!("tensor<{shape}complex<{ty}>>")),
        (shape(&["0x", "?x"]), 0..3).prop_map(|(shape, space)| format!("memref<{shape}f32, {space}>")),
        (-2..3, -2..3).prop_map(|(step, start)| format!("memref<?xi8, strided<[{step}], offset: {start}>>")),
    ];
    leaf.prop_recursive(3, 12, 3, |inner| {
        prop_oneof![
            list(inner.clone()).prop_map(|types| format!("tuple<{types}>")),
            (list(inner.clone()), list(inner)).prop_map(|(from, to)| format!("({from}) -> ({to})")),
        ]
    })
}

fn location() -> impl Strategy<Value = String> {
    let position =
        (name(), any::<u32>(), 0..99).prop_map(|(file, line, column)| format!("{file}:{line}:{column}"));
    prop_oneof![Just("unknown".to_owned()), position].prop_recursive(3, 8, 3, |inner| {
        prop_oneof![
            (name(), inner.clone()).prop_map(|(name, child)| format!("{name}({child})")),
            (inner.clone(), inner.clone())
                .prop_map(|(callee, caller)| format!("callsite({callee} at {caller})")),
            list(inner).prop_map(|parts| format!("fused[{parts}]")),
        ]
    })
}

fn attribute() -> impl Strategy<Value = String> {
    // More than a hundred elements are printed in hexadecimal.
    let dense = select(&[1, 2, 9, 101][..]).prop_flat_map(numbers);
    let leaf = prop_oneof![
        ty(),
        numbers(1).prop_map(|(ty, values)| format!("{} : {ty}", values[0])),
        dense.prop_map(|(ty, values)| format!(
            "dense<[{}]> : tensor<{}x{ty}>",
            values.join(","),
            values.len()
        )),
        vec(any::<u8>(), 0..6).prop_map(|bytes| quoted(&bytes)),
        vec(name(), 1..3).prop_map(|names| format!("@{}", names.join("::@"))),
        (-9..9, 1..9).prop_map(|(a, b)| format!("affine_map<(i)[n] -> (i * {a} + n, (i - n) mod {b})>")),
        location().prop_map(|location| format!("loc({location})")),
        select(&["unit", "true", "array<i1: true>", "array<f32>", "#a.b<[->]> : i1"][..])
            .prop_map(str::to_owned),
    ];
    leaf.prop_recursive(3, 12, 3, |inner| {
        prop_oneof![list(inner.clone()).prop_map(|items| format!("[{items}]")), dictionary(inner)]
    })
}

fn dictionary(value: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    btree_map(name(), value, 0..3).prop_map(|entries| {
        let entries: Vec<_> = entries.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        format!("{{{}}}", entries.join(", "))
    })
}

/// An operation, whose operands and successors are picked from those in scope when it is written.
#[derive(Clone, Debug)]
struct Sketch {
    operands: Vec<Index>,
    successor: Index,
    result: String,
    attributes: String,
    location: String,
    /// The blocks of its region, if it has one.
    blocks: Vec<Vec<Sketch>>,
}

fn sketch() -> impl Strategy<Value = Sketch> {
    let parts = (vec(any::<Index>(), 0..3), any::<Index>(), ty(), dictionary(attribute()), location());
    let leaf = parts.prop_map(|(operands, successor, result, attributes, location)| Sketch {
        operands,
        successor,
        result,
        attributes,
        location,
        blocks: Vec::new(),
    });
    leaf.prop_recursive(3, 10, 3, |inner| {
        (inner.clone(), vec(vec(inner, 0..3), 1..4)).prop_map(|(op, blocks)| Sketch { blocks, ..op })
    })
}

/// The text of `op`. `scope` holds the name and type of each visible value, and `named` counts the names.
fn write(op: &Sketch, scope: &mut Vec<(String, String)>, named: &mut usize) -> String {
    let Sketch { result, attributes, location, .. } = op;
    let visible = scope.len();
    let picked = op.operands.iter().filter(|_| visible > 0).map(|operand| operand.index(visible));
    let (operands, types): (Vec<_>, Vec<_>) = picked.map(|at| scope[at].clone()).unzip();
    let define = |scope: &mut Vec<_>, named: &mut usize| {
        *named += 1;
        scope.push((format!("%v{named}"), result.clone()));
        format!("%v{named}")
    };
    let mut blocks = String::new();
    for (index, ops) in op.blocks.iter().enumerate() {
        let argument = define(scope, named);
        blocks += &format!("^b{index}({argument}: {result} loc({location})):\n");
        blocks.extend(ops.iter().map(|op| write(op, scope, named)));
        if op.blocks.len() > 1 {
            let target = 1 + (index + op.successor.index(7)) % (op.blocks.len() - 1);
            blocks += &format!("\"a.jump\"()[^b{target}] : () -> ()\n");
        }
        scope.truncate(visible);
    }
    let name = define(scope, named);
    let region = if blocks.is_empty() { blocks } else { format!("({{{blocks}}})") };
    let (operands, types) = (operands.join(", "), types.join(", "));
    format!("{name} = \"a.op\"({operands}) {region} {attributes} : ({types}) -> ({result}) loc({location})\n")
}

fn read(input: &str) -> Ir {
    text::parse(*CONTEXT, input, toy::options()).unwrap_or_else(|error| panic!("{error} in\n{input}")).ir
}

/// Compares the IR itself, since a printer that lost something would lose it from both texts.
fn assert_same(ir: &Ir, other: &Ir) {
    let describe = |ir: &Ir| {
        let ops: Vec<_> = ir.descendants(ir.root()).collect();
        let describe_op = |&op: &terrace_ir::Op| {
            let operand = |&value| (ir.ty(value), ir.uses(value).count());
            let operands: Vec<_> = ir.operands(op).iter().map(operand).collect();
            let results: Vec<_> = ir.results(op).into_iter().map(|value| ir.ty(value)).collect();
            let attributes = ir.discardable_attributes(op);
            (operands, results, attributes, ir.successors(op).len(), ir.location(op).to_attribute(*CONTEXT))
        };
        ops.iter().map(describe_op).collect::<Vec<_>>()
    };
    assert_eq!(describe(ir), describe(other));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(128) })]

    #[test]
    fn types_read_back(input in ty()) {
        let ty = text::parse_type(*CONTEXT, &input).unwrap();
        prop_assert_eq!(text::parse_type(*CONTEXT, &ty.to_string()).unwrap(), ty);
    }

    #[test]
    fn attributes_read_back(input in attribute()) {
        let attribute = text::parse_attribute(*CONTEXT, &input).unwrap();
        prop_assert_eq!(text::parse_attribute(*CONTEXT, &attribute.to_string()).unwrap(), attribute);
    }

    #[test]
    fn files_read_back(ops in vec(sketch(), 1..3), generic: bool, local_scope: bool) {
        let (mut scope, mut named) = (Vec::new(), 0);
        let ir = read(&ops.iter().map(|op| write(op, &mut scope, &mut named)).collect::<String>());
        terrace_ir::verify(&ir, false).unwrap();
        let mut options = PrintOptions::default();
        (options.generic, options.local_scope, options.locations) = (generic, local_scope, true);
        let printed = text::print_to_string(&ir, options);
        let again = read(&printed);
        assert_same(&ir, &again);
        prop_assert_eq!(text::print_to_string(&again, options), printed);
    }
}
