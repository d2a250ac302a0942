//! Checks every `Fold` and `Canonicalize` of `arith` against `Evaluate`: small expressions are simplified, and
//! must then give the same wherever they were defined, for every input of a narrow type.

use std::collections::HashMap;
use std::fmt::Write;

use terrace_dialects::arith::{CmpFPredicate, CmpIPredicate, IDENTITIES};
use terrace_ir::text::{ParseOptions, parse};
use terrace_ir::{
    AnyCanonicalize, AnyEvaluate, AnyFold, Context, Float, Greedy, Int, Ir, Outcome, Rewriter, Scalar, Type,
    Value, verify,
};
use terrace_patterns::RuleSet;

/// The text of a function that returns all its expressions.
struct Function {
    arguments: String,
    body: String,
    results: Vec<(String, String)>,
}

impl Function {
    fn new(arguments: &str) -> Self {
        Self { arguments: arguments.to_owned(), body: String::new(), results: Vec::new() }
    }

    /// Adds `arith.{text}`, whose result has the type `ty`, and gives the result's name.
    fn add(&mut self, text: &str, ty: &str) -> String {
        let name = format!("%v{}", self.results.len());
        writeln!(self.body, "{name} = arith.{text}").unwrap();
        self.results.push((name.clone(), ty.to_owned()));
        name
    }

    /// The arguments `%a` and `%b`, then every constant of their width.
    fn leaves(&mut self, width: u32) -> Vec<String> {
        let constants = (0..1 << width)
            .map(|bits| self.add(&format!("constant {bits} : i{width}"), &format!("i{width}")));
        ["%a".to_owned(), "%b".to_owned()].into_iter().chain(constants).collect()
    }

    fn check(&self) {
        let (names, types): (Vec<_>, Vec<_>) = self.results.iter().cloned().unzip();
        let (names, types) = (names.join(", "), types.join(", "));
        let text = format!(
            "func.func @f({}) -> ({types}) {{\n{}return {names} : {types}\n}}",
            self.arguments, self.body
        );
        let context = Context::new(terrace_dialects::registry());
        let mut module = parse(context, &text, ParseOptions::default()).unwrap().ir;
        verify(&module, false).unwrap();
        let function = module.descendants(module.root()).next().unwrap();
        let before = returned(module.nested(function).unwrap());
        let mut greedy = Greedy::default();
        greedy.canonicalize = true;
        let outcome = Rewriter::new(&mut module).edit_nested(function, |rewriter| greedy.run(rewriter));
        assert!(outcome.folded + outcome.rewritten > 0 && outcome.stopped_by.is_none(), "{outcome:?}");
        verify(&module, false).unwrap();
        let after = returned(module.nested(function).unwrap());
        for (number, (before, after)) in before.iter().zip(&after).enumerate() {
            if let Some(case) = before.iter().zip(after).position(|(&before, &after)| !refines(before, after))
            {
                let line = self.body.lines().find(|line| line.starts_with(&format!("%v{number} "))).unwrap();
                panic!("`{line}` gave {:?} on input {case}, but now gives {:?}", before[case], after[case]);
            }
        }
    }
}

/// What a value is on each input. `None` is undefined behaviour.
type Column = Vec<Option<Scalar>>;

fn refines(before: Option<Scalar>, after: Option<Scalar>) -> bool {
    match (before, after) {
        (None, _) | (Some(Scalar::Poison), Some(_)) => true,
        (Some(Scalar::Float(before)), Some(Scalar::Float(after))) if before.is_nan() => after.is_nan(),
        _ => before == after,
    }
}

/// Poison, and every value of a narrow type or the patterns of one or all-but-one bits of a wide one.
fn samples(ty: Type) -> Vec<Scalar> {
    let width = ty.bit_width().unwrap();
    let patterns: Vec<u128> = match width {
        ..=8 => (0..1 << width).collect(),
        _ => (0..width).flat_map(|bit| [1 << bit, !(1 << bit)]).collect(),
    };
    let number = |bits| {
        ty.float_kind().map_or(Int::new(width, bits).into(), |kind| Float::from_bits(kind, bits).into())
    };
    patterns.into_iter().map(number).chain([Scalar::Poison]).collect()
}

/// What the function returns on every combination of samples.
fn returned(ir: &Ir) -> Vec<Column> {
    let block = ir.entry_block(ir.regions(ir.root())[0]).unwrap();
    let cases: usize = ir.arguments(block).iter().map(|&argument| samples(ir.ty(argument)).len()).product();
    let (mut columns, mut period) = (HashMap::<Value, Column>::new(), 1);
    for &argument in ir.arguments(block) {
        let samples = samples(ir.ty(argument));
        columns
            .insert(argument, (0..cases).map(|case| Some(samples[case / period % samples.len()])).collect());
        period *= samples.len();
    }
    for op in ir.descendants(ir.root()) {
        for (position, result) in ir.results(op).iter().enumerate() {
            let column = if let Some(constant) = ir.constant(result) {
                vec![constant.as_int().map(Scalar::from).or(constant.as_float().map(Scalar::from)); cases]
            } else {
                let meaning = AnyEvaluate::of(ir, op).unwrap();
                let operands: Vec<&Column> =
                    ir.operands(op).iter().map(|operand| &columns[operand]).collect();
                let run = |case: usize| {
                    let mut lane = [Scalar::Poison; 3];
                    for (scalar, operand) in lane.iter_mut().zip(&operands) {
                        *scalar = operand[case]?;
                    }
                    let Outcome::Results(first, second) = meaning.evaluate_lane(ir, &lane) else {
                        return None;
                    };
                    Some([first, second][position])
                };
                (0..cases).map(run).collect()
            };
            columns.insert(result, column);
        }
    }
    ir.operands(ir.last_op(block).unwrap()).iter().map(|result| columns[result].clone()).collect()
}

/// Each integer operation of two operands and one result, with each flag that it may have.
fn binary_ops() -> Vec<(&'static str, &'static str)> {
    let families: [(&str, &[&str]); 3] = [
        ("addi subi muli shli", &["", "overflow<nsw>", "overflow<nuw>"]),
        ("divsi divui shrsi shrui", &["", "exact"]),
        ("ceildivsi ceildivui floordivsi remsi remui andi ori xori maxsi maxui minsi minui", &[""]),
    ];
    let members = |(names, flags): (&'static str, &'static [&'static str])| {
        names.split(' ').flat_map(move |name| flags.iter().map(move |&flag| (name, flag)))
    };
    families.into_iter().flat_map(members).collect()
}

/// Every binary operation on every pair of `lefts` and `rights`, either way round.
fn add_binary(function: &mut Function, lefts: &[String], rights: &[String], ty: &str) -> Vec<String> {
    let mut results = Vec::new();
    for (name, flag) in binary_ops() {
        for (x, y) in pairs(lefts, rights) {
            results.push(function.add(&format!("{name} {x}, {y} {flag} : {ty}"), ty));
        }
    }
    results
}

fn add_comparisons(function: &mut Function, lefts: &[String], rights: &[String], ty: &str) -> Vec<String> {
    let cases = CmpIPredicate::ALL
        .iter()
        .flat_map(|predicate| pairs(lefts, rights).map(move |pair| (predicate, pair)));
    cases
        .map(|(predicate, (x, y))| function.add(&format!("cmpi {predicate}, {x}, {y} : {ty}"), "i1"))
        .collect()
}

fn pairs<'a>(lefts: &'a [String], rights: &'a [String]) -> impl Iterator<Item = (&'a String, &'a String)> {
    lefts.iter().flat_map(move |x| rights.iter().flat_map(move |y| [(x, y), (y, x)]))
}

#[test]
fn single_integer_operations() {
    for width in [1, 3, 4] {
        let ty = format!("i{width}");
        let mut function = Function::new(&format!("%a: {ty}, %b: {ty}"));
        let leaves = function.leaves(width);
        add_binary(&mut function, &leaves[..1], &leaves, &ty);
        add_comparisons(&mut function, &leaves[..1], &leaves, &ty);
        function.check();
    }
}

#[test]
fn pairs_of_integer_operations() {
    for width in [1, 2] {
        let ty = format!("i{width}");
        let mut function = Function::new(&format!("%a: {ty}, %b: {ty}"));
        let leaves = function.leaves(width);
        let inner = add_binary(&mut function, &leaves[..1], &leaves[1..], &ty);
        add_binary(&mut function, &inner, &leaves, &ty);
        function.check();
    }
}

#[test]
fn operations_with_two_results() {
    let mut function = Function::new("%a: i3, %b: i3");
    let leaves = function.leaves(3);
    let ops =
        [("addui_extended", "i3, i1", "i1"), ("mulsi_extended", "i3", "i3"), ("mului_extended", "i3", "i3")];
    for (name, types, second) in ops {
        for (x, y) in pairs(&leaves, &leaves) {
            for used in [&["i3"][..], &["i3", second]] {
                let results = format!("%v{}", function.results.len());
                writeln!(function.body, "{results}:2 = arith.{name} {x}, {y} : {types}").unwrap();
                let each = used
                    .iter()
                    .enumerate()
                    .map(|(number, &ty)| (format!("{results}#{number}"), ty.to_owned()));
                function.results.extend(each);
            }
        }
    }
    function.check();
}

#[test]
fn choices() {
    for width in [1, 2] {
        let ty = format!("i{width}");
        let mut function = Function::new(&format!("%a: {ty}, %b: {ty}, %c: i1"));
        let mut arms = function.leaves(width);
        let mut conditions = add_comparisons(&mut function, &arms[..1], &arms[1..2], &ty);
        let truth = function.add("constant true", "i1");
        conditions.extend(["%c".to_owned(), truth.clone()]);
        for condition in conditions.clone() {
            conditions.push(function.add(&format!("xori {condition}, {truth} : i1"), "i1"));
        }
        arms.push(function.add(&format!("select %c, %a, %b : {ty}"), &ty));
        for condition in conditions {
            for (x, y) in arms.iter().flat_map(|x| arms.iter().map(move |y| (x, y))) {
                function.add(&format!("select {condition}, {x}, {y} : {ty}"), &ty);
            }
        }
        function.check();
    }
}

#[test]
fn comparisons_of_widened_integers() {
    for narrow in ["i1", "i2"] {
        let mut function = Function::new(&format!("%a: {narrow}, %b: {narrow}"));
        let mut operands = function.leaves(3).split_off(2);
        for cast in ["extsi %a", "extsi %b", "extui %a", "extui %b"] {
            operands.push(function.add(&format!("{cast} : {narrow} to i3"), "i3"));
        }
        add_comparisons(&mut function, &operands, &operands, "i3");
        function.check();
    }
}

/// Every cast of the value to another of `INTEGERS`.
fn add_casts(function: &mut Function, value: &str, from: usize) -> Vec<(String, usize)> {
    let mut results = Vec::new();
    for (to, ty) in INTEGERS.iter().enumerate() {
        let casts: &[_] = match to {
            _ if to == from => &[],
            _ if to == 0 || from == 0 => &[("index_cast", ""), ("index_castui", "")],
            _ if to > from => &[("extsi", ""), ("extui", "")],
            _ => &[("trunci", ""), ("trunci", "overflow<nsw>"), ("trunci", "overflow<nuw>")],
        };
        for (name, flag) in casts {
            results
                .push((function.add(&format!("{name} {value} {flag} : {} to {ty}", INTEGERS[from]), ty), to));
        }
    }
    results
}

/// `index`, and then the others by width.
const INTEGERS: [&str; 7] = ["index", "i1", "i3", "i4", "i6", "i64", "i128"];

#[test]
fn pairs_of_integer_casts() {
    for (from, ty) in INTEGERS.iter().enumerate() {
        let mut function = Function::new(&format!("%a: {ty}"));
        for (middle, position) in add_casts(&mut function, "%a", from) {
            add_casts(&mut function, &middle, position);
        }
        function.check();
    }
}

#[test]
fn floats() {
    let mut function = Function::new("%a: f8E5M2");
    let mut operands = vec!["%a".to_owned(), function.add("negf %a : f8E5M2", "f8E5M2")];
    function.add(&format!("negf {} : f8E5M2", operands[1]), "f8E5M2");
    for constant in ["0.0", "-0.0", "1.0", "-1.0", "0x7C", "0xFC", "0x7E"] {
        operands.push(function.add(&format!("constant {constant} : f8E5M2"), "f8E5M2"));
    }
    for (x, y) in pairs(&operands[..1], &operands) {
        for name in "addf subf mulf divf remf maximumf minimumf maxnumf minnumf".split(' ') {
            for flags in ["none", "nnan, ninf"] {
                function.add(&format!("{name} {x}, {y} fastmath<{flags}> : f8E5M2"), "f8E5M2");
            }
        }
        for predicate in CmpFPredicate::ALL {
            function.add(&format!("cmpf {predicate}, {x}, {y} : f8E5M2"), "i1");
        }
    }
    function.check();
}

#[test]
fn floats_widened_and_narrowed() {
    for ty in ["f8E5M2", "f8E4M3FN", "f8E8M0FNU"] {
        let mut function = Function::new(&format!("%a: {ty}"));
        for wide in ["f16", "bf16", "f32", "f64"] {
            let widened = function.add(&format!("extf %a : {ty} to {wide}"), wide);
            function.add(&format!("truncf {widened} : {wide} to {ty}"), ty);
        }
        function.check();
    }
}

/// The files are not checked when the folder loads them, and it asks only one file about each operation.
#[test]
fn the_files_are_well_typed_and_each_rule_is_within_reach() {
    let context = Context::new(terrace_dialects::registry());
    let mut files = HashMap::new();
    for file in IDENTITIES {
        let set = RuleSet::parse(context, file.text())
            .unwrap_or_else(|errors| panic!("{}", errors[0].render(file.path(), file.text())));
        for (rule, case) in
            set.rules().iter().flat_map(|rule| rule.cases().iter().map(move |case| (rule, case)))
        {
            let (name, root) = (rule.name(), case.root.def);
            let is_offered =
                if case.only_folds() { AnyFold::is_offered_by } else { AnyCanonicalize::is_offered_by };
            assert!(is_offered(root), "'{}' never asks for the rule '{name}'", root.name());
            assert_eq!(
                *files.entry(root.name()).or_insert(file.path()),
                file.path(),
                "'{name}' is misplaced"
            );
        }
    }
}
