//! Checks every `Fold` and `Canonicalize` of `arith` against `Evaluate`: small expressions are simplified, and
//! must then give the same wherever they were defined, for every input of a narrow type.

mod files;
mod function;

use std::fmt::Write;

use terrace_dialects::arith::{CmpFPredicate, CmpIPredicate};

use self::function::Function;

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
