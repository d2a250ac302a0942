//! A function of many expressions, which is simplified and compared with itself on every input.

use std::collections::HashMap;
use std::fmt::Write;

use terrace_ir::text::{ParseOptions, parse};
use terrace_ir::{
    AnyEvaluate, Context, Float, Greedy, Int, Ir, Outcome, Rewriter, Scalar, Type, Value, verify,
};

/// The text of a function that returns all its expressions.
pub struct Function {
    arguments: String,
    pub body: String,
    pub results: Vec<(String, String)>,
}

impl Function {
    pub fn new(arguments: &str) -> Self {
        Self { arguments: arguments.to_owned(), body: String::new(), results: Vec::new() }
    }

    /// Adds `arith.{text}`, whose result has the type `ty`, and gives the result's name.
    pub fn add(&mut self, text: &str, ty: &str) -> String {
        let name = format!("%v{}", self.results.len());
        writeln!(self.body, "{name} = arith.{text}").unwrap();
        self.results.push((name.clone(), ty.to_owned()));
        name
    }

    /// The arguments `%a` and `%b`, then every constant of their width.
    pub fn leaves(&mut self, width: u32) -> Vec<String> {
        let constants = (0..1 << width)
            .map(|bits| self.add(&format!("constant {bits} : i{width}"), &format!("i{width}")));
        ["%a".to_owned(), "%b".to_owned()].into_iter().chain(constants).collect()
    }

    pub fn check(&self) {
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
