//! An instance of a rule as a question for z3.
//!
//! This is a second statement of what the operations mean. The tests here hold it to the first, and so does
//! the replay of each counterexample.

mod constants;
mod floats;
mod integers;
mod operations;
mod script;
#[cfg(test)]
mod tests;

use terrace_ir::{Attribute, Float, Int, Scalar, Traits, Type};
use terrace_patterns::internal::Known;
use terrace_patterns::internal::tree::{Case, NodeId, Term, Test};

pub(crate) use self::script::Theory;
use self::script::{Number, Script, Sort, all, any, not};
use crate::instance::{Instance, operation};
use crate::proof::required_flags;

/// Why there is no question to ask.
#[derive(Debug)]
pub(crate) enum Obstacle {
    /// The rule cannot apply at these types.
    Inapplicable,
    Unencodable(String),
}

type Result<T> = std::result::Result<T, Obstacle>;

/// A value of the program: a number, unless the truth `poison` holds.
#[derive(Clone)]
struct Value {
    number: Number,
    poison: String,
}

/// What an unknown of the query stands for.
#[derive(Clone, Copy, PartialEq)]
enum Unknown {
    Number(NodeId),
    IsPoison(NodeId),
    HasOneUse(NodeId),
    IsConstant(NodeId),
}

pub(crate) struct Query {
    script: Script,
    meanings: Vec<Unknown>,
    unknowns: Vec<String>,
    /// That the rule applies.
    applies: String,
    /// That the pattern is defined, and the replacement does not refine it.
    is_wrong: String,
}

struct Encoder<'i> {
    instance: &'i Instance<'i>,
    script: Script,
    meanings: Vec<Unknown>,
    unknowns: Vec<String>,
    values: Vec<Option<Value>>,
    /// What must be true for the rule to apply.
    premises: Vec<String>,
    /// The ways in which the operations so far are undefined.
    undefined: Vec<String>,
}

/// The name of an operation in the case that cannot be put to z3.
pub(crate) fn first_without_encoding(case: &Case) -> Option<&'static str> {
    let made = case
        .terms()
        .into_iter()
        .filter_map(|term| if let Term::New(new, _) = term { Some(new.def) } else { None });
    let mut names = case.matched().map(|matched| matched.def).chain(made).map(|def| def.name());
    names.find(|name| !operations::ENCODED.contains(name))
}

impl Query {
    pub fn new(instance: &Instance<'_>, theory: Theory) -> Result<Self> {
        let (mut encoder, case) = (Encoder::new(instance, theory), instance.case);
        let old = encoder.pattern()?;
        let old_undefined = any(std::mem::take(&mut encoder.undefined));
        let ignores_zero_sign = required_flags(&case.root.attributes).nsz;
        let mut differences = Vec::new();
        for (old, term) in old.iter().zip(&case.replacement) {
            let Some(term) = term else { continue };
            let new = encoder.term(term)?;
            let (a, b) = (&old.number.term, &new.number.term);
            let same = match old.number.sort {
                Sort::Float(_) if ignores_zero_sign => format!("(or (= {a} {b}) (fp.eq {a} {b}))"),
                _ => format!("(= {a} {b})"),
            };
            differences.push(all([not(&old.poison), any([new.poison, not(&same)])]));
        }
        let Encoder { script, meanings, unknowns, premises, undefined, .. } = encoder;
        let applies = all(premises);
        if applies == "false" {
            return Err(Obstacle::Inapplicable);
        }
        let is_wrong = all([not(&old_undefined), any(undefined.into_iter().chain(differences))]);
        Ok(Self { script, meanings, unknowns, applies, is_wrong })
    }

    /// The instance in each theory that may settle it, the likeliest first. Bit-vectors can say everything,
    /// but wide products and quotients are beyond them.
    pub fn portfolio(instance: &Instance<'_>) -> Vec<Self> {
        let mut queries: Vec<Self> = Self::new(instance, Theory::Bits).into_iter().collect();
        let Some(bits) = queries.first().filter(|bits| bits.script.is_nonlinear) else { return queries };
        let (signed, divides) = (bits.script.reads_signs, bits.script.divides);
        let theories =
            if signed { [Theory::Signed, Theory::Unsigned] } else { [Theory::Unsigned, Theory::Signed] };
        queries.extend(theories.into_iter().filter_map(|theory| Self::new(instance, theory).ok()));
        if divides {
            queries.rotate_left(1);
        }
        queries
    }

    pub fn tactic(&self) -> &'static str {
        self.script.tactic()
    }

    /// Assertions that hold of a counterexample.
    pub fn refutation(&self, without_poison: bool) -> String {
        let poisons =
            self.meanings.iter().zip(&self.unknowns).filter(|(it, _)| matches!(it, Unknown::IsPoison(_)));
        let plain = poisons.filter(|_| without_poison).map(|(_, poison)| not(poison));
        self.script.asserting(&all([self.applies.clone(), self.is_wrong.clone()].into_iter().chain(plain)))
    }

    /// Assertions that hold where the rule applies, unless it plainly can.
    pub fn applicability(&self) -> Option<String> {
        (self.applies != "true").then(|| self.script.asserting(&self.applies))
    }

    /// The terms that a counterexample gives values to.
    pub fn unknowns(&self) -> &[String] {
        &self.unknowns
    }

    /// Makes the instance that counterexample.
    pub fn assign(&self, model: &[u128], instance: &mut Instance<'_>) {
        for (&meaning, &bits) in self.meanings.iter().zip(model) {
            match meaning {
                Unknown::Number(node) => instance.numbers[node] = Some(scalar(instance.types[node], bits)),
                Unknown::IsPoison(node) if bits != 0 => instance.numbers[node] = Some(Scalar::Poison),
                Unknown::HasOneUse(node) if bits == 0 => instance.shared.push(node),
                Unknown::IsConstant(node) if bits != 0 => instance.constants.push(node),
                _ => {}
            }
        }
    }
}

fn scalar(ty: Type, bits: u128) -> Scalar {
    match ty.float_kind() {
        Some(kind) => Float::from_bits(kind, bits).into(),
        None => Int::new(ty.bit_width().expect("it was encoded as a number"), bits).into(),
    }
}

impl<'i> Encoder<'i> {
    fn new(instance: &'i Instance<'i>, theory: Theory) -> Self {
        let (meanings, unknowns, premises, undefined) = Default::default();
        let (script, values) = (Script::new(theory), vec![None; instance.types.len()]);
        Self { instance, script, meanings, unknowns, values, premises, undefined }
    }

    /// Encodes the pattern and the condition, and gives the root's results.
    fn pattern(&mut self) -> Result<Vec<Value>> {
        let instance = self.instance;
        for node in instance.leaves() {
            self.values[node] = Some(self.leaf(node)?);
        }
        let results = self.matched(0)?;
        for (condition, _) in &instance.case.conditions {
            let (truth, is_defined) = self.truth(condition)?;
            self.premises.extend([is_defined, truth]);
        }
        Ok(results)
    }

    fn leaf(&mut self, node: NodeId) -> Result<Value> {
        let test = &self.instance.case.nodes[node].test;
        let number = match test {
            Test::Equal(wanted) => self.required_constant(wanted)?,
            _ => self.script.unknown(Sort::of(self.instance.types[node])?)?,
        };
        let bits = self.script.bits(&number);
        self.meanings.push(Unknown::Number(node));
        self.unknowns.push(bits);
        let poison =
            if let Test::Any = test { self.unknown_truth(Unknown::IsPoison(node)) } else { "false".into() };
        Ok(Value { number, poison })
    }

    fn unknown_truth(&mut self, meaning: Unknown) -> String {
        if let Some(known) = self.meanings.iter().position(|&known| known == meaning) {
            return self.unknowns[known].clone();
        }
        let name = self.script.declare("Bool");
        self.meanings.push(meaning);
        self.unknowns.push(name.clone());
        name
    }

    fn is_constant(&mut self, node: NodeId) -> String {
        match &self.instance.case.nodes[node].test {
            Test::Any if node >= self.instance.case.results => self.unknown_truth(Unknown::IsConstant(node)),
            Test::Op(matched) => matched.def.has(Traits::CONSTANT).to_string(),
            test => matches!(test, Test::Constant).to_string(),
        }
    }

    fn node(&mut self, node: NodeId) -> Result<Value> {
        if let Test::Same(earlier) = self.instance.case.nodes[node].test {
            return self.node(earlier);
        }
        if self.values[node].is_none() {
            self.values[node] = self.matched(node)?.pop();
        }
        Ok(self.values[node].clone().expect("an operation has a result"))
    }

    fn matched(&mut self, node: NodeId) -> Result<Vec<Value>> {
        let instance = self.instance;
        let matched = operation(instance.case, node).expect("the leaves have their values already");
        let operands =
            matched.operands.iter().map(|&operand| self.node(operand)).collect::<Result<Vec<_>>>()?;
        let attributes: Vec<Attribute> = instance.attributes[node].iter().flatten().copied().collect();
        self.operation(matched.def.name(), &attributes, &operands, Sort::of(instance.types[node])?)
    }

    fn term(&mut self, term: &Term) -> Result<Value> {
        match term {
            Term::Matched(node) => self.node(*node),
            Term::Constant(number) => {
                Ok(Value { number: self.required_constant(number)?, poison: "false".into() })
            }
            Term::New(new, ty) => {
                let operands =
                    new.operands.iter().map(|operand| self.term(operand)).collect::<Result<Vec<_>>>()?;
                let attributes: Vec<_> =
                    new.attributes.iter().filter_map(|it| self.instance.setting(&it.2)).collect();
                let sort = Sort::of(self.instance.ty(*ty).ok_or(Obstacle::Inapplicable)?)?;
                Ok(self.operation(new.def.name(), &attributes, &operands, sort)?.swap_remove(0))
            }
        }
    }
}
