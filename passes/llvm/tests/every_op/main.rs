//! Every arith and math operation, at every type it accepts, gives the bits that the interpreter does.
//!
//! The operations come from the registry and their signatures from trying them on the verifier, so a new
//! operation is tested as soon as it is declared. Any NaN stands for any other, as arith allows.
#![allow(unsafe_code)]

mod values;

use std::fs;
use std::process::Command;
use std::sync::OnceLock;

use terrace_ir::pass::Passes;
use terrace_ir::{AnyEvaluate, Context, Ir, Layout, Outcome, Scalar, Type, text};
use terrace_llvm::{Cpu, Jit, Options};

use self::values::{agrees, all_values, bits, edge_values};

const TYPES: [&str; 11] = ["i1", "i8", "i24", "i32", "i64", "i128", "index", "f16", "bf16", "f32", "f64"];
const LANES: usize = 4;
/// Each operand and result lies in a cell that has room for the widest vector.
type Cell = [u128; LANES];

fn context() -> Context {
    static CONTEXT: OnceLock<Context> = OnceLock::new();
    *CONTEXT.get_or_init(|| Context::new(terrace_dialects::registry()))
}

fn read(source: &str) -> Option<Ir> {
    let module = text::parse(context(), source, Default::default()).ok()?.ir;
    terrace_ir::verify(&module, false).is_ok().then_some(module)
}

fn ty(name: &str) -> Type {
    text::parse_type(context(), name).unwrap()
}

/// An operation with attributes and types.
#[derive(Clone, Debug)]
struct Case {
    op: &'static str,
    attributes: String,
    inputs: Vec<&'static str>,
    results: Vec<&'static str>,
}

impl Case {
    /// A function that loads the operands from cells, or takes the `last` as a constant, and stores the results.
    fn function(&self, name: &str, lanes: usize, last: Option<&str>) -> String {
        let shaped = |ty: &&str| if lanes == 1 { ty.to_string() } else { format!("vector<{lanes}x{ty}>") };
        let [inputs, results] =
            [&self.inputs, &self.results].map(|types| types.iter().map(shaped).collect::<Vec<_>>());
        let mut text = format!("func.func @{name}(%in: !quad.ptr, %out: !quad.ptr) {{\n");
        let cell = |base: &str, index| {
            format!(
                "%{base}{index}.i = arith.constant {index} : index\n%{base}{index} = quad.offset %{base} + %{base}{index}.i * {}\n",
                size_of::<Cell>()
            )
        };
        for (index, ty) in inputs.iter().enumerate() {
            text += &match last.filter(|_| index + 1 == inputs.len()) {
                Some(constant) => format!("%x{index} = arith.constant {constant}\n"),
                None => format!("{}%x{index} = quad.load %in{index} : {ty}\n", cell("in", index)),
            };
        }
        let operands = (0..inputs.len()).map(|index| format!("%x{index}")).collect::<Vec<_>>().join(", ");
        let Self { op, attributes, .. } = self;
        let signature = format!("({}) -> ({})", inputs.join(", "), results.join(", "));
        text += &format!("%r:{} = \"{op}\"({operands}) <{{{attributes}}}> : {signature}\n", results.len());
        for (index, ty) in results.iter().enumerate() {
            text += &format!("{}quad.store %r#{index}, %out{index} : {ty}\n", cell("out", index));
        }
        text + "return\n}\n"
    }

    /// A module that holds the operation alone, if it is well formed.
    fn alone(&self) -> Option<Ir> {
        let Self { op, attributes, inputs, results } = self;
        let names: Vec<_> = (0..inputs.len()).map(|index| format!("%x{index}")).collect();
        let definitions: String =
            names.iter().zip(inputs).map(|(name, ty)| format!("{name} = ub.poison : {ty}\n")).collect();
        let (names, inputs, results) = (names.join(", "), inputs.join(", "), results.join(", "));
        read(&format!("{definitions}\"{op}\"({names}) <{{{attributes}}}> : ({inputs}) -> ({results})"))
    }
}

fn cases_of(op: &'static str, types: &[&'static str]) -> Vec<Case> {
    let attributes: Vec<String> = match op {
        "arith.cmpi" | "arith.cmpf" => (0..16).map(|number| format!("predicate = {number}")).collect(),
        "arith.truncf" | "arith.scaling_truncf" => {
            (0..5).map(|number| format!("roundingmode = {number} : i32")).collect()
        }
        _ => vec![String::new()],
    };
    let mut signatures = Vec::new();
    for &a in types {
        signatures.extend([(vec![a; 3], vec![a]), (vec!["i1", a, a], vec![a]), (vec![a], vec![a; 2])]);
        signatures.extend([(vec![a; 2], vec![a; 2]), (vec![a; 2], vec![a, "i1"])]);
        for &b in types {
            signatures.extend([(vec![a], vec![b]), (vec![a; 2], vec![b]), (vec![a, b], vec![a])]);
        }
    }
    signatures.sort();
    signatures.dedup();
    let case = |(inputs, results): &(Vec<_>, Vec<_>), attributes: &String| Case {
        op,
        attributes: attributes.clone(),
        inputs: inputs.clone(),
        results: results.clone(),
    };
    signatures.retain(|signature| case(signature, &attributes[0]).alone().is_some());
    let cases = signatures.iter().flat_map(|signature| attributes.iter().map(move |it| case(signature, it)));
    cases.filter(|case| case.alone().is_some()).collect()
}

fn ops() -> impl Iterator<Item = &'static str> {
    let dialects =
        context().registry().dialects().filter(|dialect| ["arith", "math"].contains(&dialect.name()));
    dialects.flat_map(|dialect| dialect.ops()).map(|def| def.name()).filter(|&op| op != "arith.constant")
}

fn cases() -> &'static [Case] {
    static CASES: OnceLock<Vec<Case>> = OnceLock::new();
    let some_cases = |op| {
        let cases = cases_of(op, &TYPES);
        assert!(!cases.is_empty(), "no signature here suits {op}");
        cases
    };
    CASES.get_or_init(|| ops().flat_map(some_cases).collect())
}

/// Operands, and the interpreter's results for them.
type Row = (Vec<Scalar>, [Scalar; 2]);

/// The combinations of values on which the operation is defined.
fn table(case: &Case, values_of: fn(Type) -> Vec<Scalar>) -> Vec<Row> {
    let module = case.alone().unwrap();
    let op = AnyEvaluate::of(&module, module.children(module.root()).last().unwrap()).unwrap();
    let tuples = case.inputs.iter().fold(vec![Vec::new()], |tuples: Vec<Vec<Scalar>>, input| {
        let values = values_of(ty(input));
        tuples
            .iter()
            .flat_map(|tuple| values.iter().map(move |&value| [&tuple[..], &[value]].concat()))
            .collect()
    });
    let row = |operands: Vec<_>| match op.evaluate_lane(&module, &operands) {
        Outcome::Results(first, second) => Some((operands, [first, second])),
        Outcome::Undefined(_) => None,
        other => panic!("{case:?} cannot be interpreted: {other:?}"),
    };
    tuples.into_iter().filter_map(row).collect()
}

fn tables() -> &'static [Vec<Row>] {
    static TABLES: OnceLock<Vec<Vec<Row>>> = OnceLock::new();
    TABLES.get_or_init(|| cases().iter().map(|case| table(case, edge_values)).collect())
}

/// Runs the function on the rows, `lanes` at a time, and describes the first wrong result.
fn first_difference(function: Compiled, case: &Case, rows: &[&Row], lanes: usize) -> Option<String> {
    let sizes = |types: &[&str]| types.iter().map(|name| Layout::of(ty(name)).unwrap()).collect::<Vec<_>>();
    let (input_layouts, result_layouts) = (sizes(&case.inputs), sizes(&case.results));
    for group in rows.chunks(lanes) {
        let mut cells = Cells([0; 6 * size_of::<Cell>()]);
        let (inputs, outputs) = cells.0.split_at_mut(3 * size_of::<Cell>());
        let place = |cell: usize, lane: usize, layout: &Layout| {
            let start = cell * size_of::<Cell>() + lane * layout.size as usize;
            start..start + layout.stored as usize
        };
        for (lane, (operands, _)) in group.iter().cycle().take(lanes).enumerate() {
            for (cell, (&operand, layout)) in operands.iter().zip(&input_layouts).enumerate() {
                inputs[place(cell, lane, layout)]
                    .copy_from_slice(&bits(operand).to_le_bytes()[..layout.stored as usize]);
            }
        }
        function(inputs.as_ptr(), outputs.as_mut_ptr());
        for (lane, (operands, expected)) in group.iter().enumerate() {
            for (cell, layout) in result_layouts.iter().enumerate() {
                let found = outputs[place(cell, lane, layout)]
                    .iter()
                    .rev()
                    .fold(0, |high, &byte| high << 8 | u128::from(byte));
                if !agrees(expected[cell], found) {
                    return Some(format!(
                        "{case:?} on {operands:?} gives {found:#x}, not {:?}",
                        expected[cell]
                    ));
                }
            }
        }
    }
    None
}

#[repr(align(16))]
struct Cells([u8; 6 * size_of::<Cell>()]);

/// A function to compile: its case, the constant that is its last operand if any, and the rows to try.
type Trial<'a> = (&'a Case, Option<String>, Vec<&'a Row>);

/// What `Case::function` is compiled to. It stays within three cells of each pointer.
type Compiled = extern "C" fn(*const u8, *mut u8);

fn module_of(trials: &[Trial<'_>], lanes: usize) -> Ir {
    let function = |(index, (case, last, _)): (usize, &Trial<'_>)| {
        case.function(&format!("f{index}"), lanes, last.as_deref())
    };
    read(&trials.iter().enumerate().map(function).collect::<String>()).unwrap()
}

fn compare(trials: &[Trial<'_>], lanes: usize, find: impl Fn(&str) -> Compiled) {
    let differences = trials.iter().enumerate().filter_map(|(index, (case, _, rows))| {
        first_difference(find(&format!("f{index}")), case, rows, lanes)
    });
    let differences: Vec<_> = differences.collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

fn check(trials: &[Trial<'_>], lanes: usize, level: u8, cpu: Cpu) {
    let mut options = Options::default();
    (options.optimizer_level, options.codegen_level, options.cpu) = (level, level, cpu);
    let jit = Jit::new(&module_of(trials, lanes), &options).unwrap();
    // SAFETY: `Case::function` gave it this signature.
    compare(trials, lanes, |name| unsafe { jit.function(name) }.unwrap());
}

/// The same by way of C output. Undefined behaviour in that ends the process, even where the result is poison.
fn check_as_c(trials: &[Trial<'_>], lanes: usize) {
    let mut passes = Passes::default();
    terrace_scalar::register(&mut passes).and(terrace_levels::register(&mut passes)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let (source, object) = (folder.path().join("ops.c"), folder.path().join("ops.so"));
    fs::write(&source, terrace_c::write(module_of(trials, lanes), &passes, Default::default()).unwrap())
        .unwrap();
    let flags = [
        "-shared",
        "-fPIC",
        "-fsanitize=undefined,float-cast-overflow",
        "-fno-sanitize-recover=all",
        "-lm",
        "-o",
    ];
    assert!(Command::new("gcc").arg(source).args(flags).arg(&object).status().unwrap().success());
    // SAFETY: the library has nothing to run as it is loaded.
    let library = unsafe { libloading::Library::new(&object) }.unwrap();
    // SAFETY: `Case::function` gave it this signature.
    compare(trials, lanes, |name| *unsafe { library.get::<Compiled>(name.as_bytes()) }.unwrap());
}

fn from_memory() -> Vec<Trial<'static>> {
    cases().iter().zip(tables()).map(|(case, rows)| (case, None, rows.iter().collect())).collect()
}

#[test]
fn numbers_unoptimised_on_the_baseline_processor() {
    check(&from_memory(), 1, 0, Cpu::BASELINE);
}

#[test]
fn numbers_optimised_for_the_host() {
    check(&from_memory(), 1, 3, Cpu::NATIVE);
}

#[test]
fn vectors_unoptimised_on_the_baseline_processor() {
    check(&from_memory(), LANES, 0, Cpu::BASELINE);
}

#[test]
fn vectors_optimised_for_the_host() {
    check(&from_memory(), LANES, 3, Cpu::NATIVE);
}

#[test]
fn numbers_written_as_c() {
    check_as_c(&from_memory(), 1);
}

#[test]
fn vectors_written_as_c() {
    // The lanes are written as numbers are, apart from the amounts of shifts and the several results of some.
    let mut trials = from_memory();
    trials.retain(|(case, ..)| {
        case.op.starts_with("arith.sh") || case.op == "arith.select" || case.results.len() > 1
    });
    check_as_c(&trials, LANES);
}

#[test]
fn narrow_integers_exhaustively() {
    let cases: Vec<_> = ops().flat_map(|op| cases_of(op, &["i1", "i2", "i3", "i4", "i5", "i6"])).collect();
    assert!(cases.iter().any(|case| case.op == "arith.floordivsi" && case.inputs == ["i6"; 2]));
    let tables: Vec<_> = cases.iter().map(|case| table(case, all_values)).collect();
    let trials: Vec<_> =
        cases.iter().zip(&tables).map(|(case, rows)| (case, None, rows.iter().collect())).collect();
    check(&trials, 1, 0, Cpu::BASELINE);
    check(&trials, 1, 3, Cpu::NATIVE);
}

/// A constant invites LLVM to fold a call or to rewrite it, as `pow(x, 0.5)` into a square root.
#[test]
fn constant_operands_are_not_folded_into_other_bits() {
    let mut trials = Vec::new();
    for (case, rows) in cases().iter().zip(tables()) {
        let last = *case.inputs.last().unwrap();
        if !["f32", "f64"].contains(&last) || !case.attributes.is_empty() || case.inputs.len() > 2 {
            continue;
        }
        for value in edge_values(ty(last)).into_iter().filter(
            |value| matches!(value, Scalar::Float(float) if float.to_f64().abs() < 11.0 || float.is_nan()),
        ) {
            let rows = rows.iter().filter(|(operands, _)| operands.last() == Some(&value));
            trials.push((case, Some(format!("{:#x} : {last}", bits(value))), rows.collect()));
        }
    }
    check(&trials, 1, 3, Cpu::NATIVE);
}
