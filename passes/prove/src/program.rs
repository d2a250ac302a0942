//! The pattern of an instance as a function, which the real matcher and the real interpreter are run on.

use std::fmt::Write;

use terrace_ir::interpret::{Budget, Datum, Machine, StopKind};
use terrace_ir::{Attribute, Context, Ir, Rewriter, Scalar, Type};
use terrace_patterns::Rule;
use terrace_patterns::internal::shown;
use terrace_patterns::internal::tree::{NodeId, Test};

use crate::instance::{Instance, operation};

const FUNCTION: &str = "pattern";

/// What a program gives, or why it is undefined.
pub(crate) type Behaviour = Result<Vec<Scalar>, String>;

impl Instance<'_> {
    fn value(&self, node: NodeId) -> String {
        match self.case.nodes[node].test {
            Test::Same(earlier) => self.value(earlier),
            _ => format!("%v{node}"),
        }
    }

    fn list(&self, nodes: &[NodeId]) -> (String, String) {
        let values: Vec<_> = nodes.iter().map(|&node| self.value(node)).collect();
        let types: Vec<_> = nodes.iter().map(|&node| self.types[node].to_string()).collect();
        (values.join(", "), types.join(", "))
    }

    /// The leaves that the function takes. Until numbers are chosen, that is all of them.
    fn arguments(&self) -> Vec<NodeId> {
        self.leaves().filter(|&node| self.is_argument(node) || self.numbers[node].is_none()).collect()
    }

    /// The results that the rule replaces.
    pub fn replaced(&self) -> Vec<NodeId> {
        (0..self.case.results).filter(|&result| self.case.replacement[result].is_some()).collect()
    }

    fn define(&self, node: NodeId, text: &mut String) {
        let Some(matched) = operation(self.case, node) else { return };
        matched.operands.iter().for_each(|&operand| self.define(operand, text));
        let specs = matched.def.spec().attributes.iter().zip(self.attributes[node].iter().skip(1));
        let attributes: Vec<_> =
            specs.filter_map(|(spec, value)| Some(format!("{} = {}", spec.name, (*value)?))).collect();
        let results: Vec<_> = (node..).take(matched.def.spec().results.len()).collect();
        let ((operands, from), (results, to)) = (self.list(&matched.operands), self.list(&results));
        let (name, attributes) = (matched.def.name(), attributes.join(", "));
        let _ = writeln!(text, "{results} = \"{name}\"({operands}) <{{{attributes}}}> : ({from}) -> ({to})");
    }

    /// A module that holds the function, unless the types or the attributes are not valid.
    pub fn program(&self, context: Context) -> Option<Ir> {
        let (arguments, returned) = (self.arguments(), [self.replaced(), self.shared.clone()].concat());
        let declared: Vec<_> =
            arguments.iter().map(|&node| format!("%v{node}: {}", self.types[node])).collect();
        let (values, types) = self.list(&returned);
        let mut text = format!("func.func @{FUNCTION}({}) -> ({types}) {{\n", declared.join(", "));
        for node in self.leaves().filter(|node| !arguments.contains(node)) {
            let _ = writeln!(text, "%v{node} = {}", constant(self.numbers[node]?, self.types[node]));
        }
        self.define(0, &mut text);
        let _ = write!(text, "return {values}{}{types}\n}}", if returned.is_empty() { "" } else { " : " });
        terrace_generate::read(context, &text).ok()
    }

    /// Runs a version of the program on the chosen numbers. `None` if the interpreter cannot.
    pub fn run(&self, module: &Ir) -> Option<Behaviour> {
        let arguments: Vec<Datum> = self
            .arguments()
            .into_iter()
            .map(|node| self.numbers[node].map(Datum::Scalar))
            .collect::<Option<_>>()?;
        match Machine::new(module, &mut Vec::new(), Budget::default()).run(FUNCTION, &arguments) {
            Ok(results) => {
                Some(Ok(results.iter().take(self.replaced().len()).map(|it| it.lane(0)).collect()))
            }
            Err(stop) if stop.kind() == StopKind::Undefined => {
                Some(Err(stop.to_diagnostic().message().to_owned()))
            }
            Err(_) => None,
        }
    }

    /// `x = 1 : i8` for each leaf that has a name and a number.
    pub fn inputs(&self) -> String {
        let is_free = |&node: &NodeId| !matches!(self.case.nodes[node].test, Test::Equal(_));
        let each = self.leaves().filter(is_free).filter_map(|node| {
            let name = Some(self.case.nodes[node].name.as_str()).filter(|name| !name.is_empty());
            Some(format!("{} = {} : {}", name.unwrap_or("_"), shown(self.numbers[node]?), self.types[node]))
        });
        each.collect::<Vec<_>>().join(", ")
    }
}

fn constant(number: Scalar, ty: Type) -> String {
    let lane = match number {
        Scalar::Int(number) => Attribute::int(number, ty.scalar()),
        Scalar::Float(number) => Attribute::float(number, ty.scalar()),
        Scalar::Poison => return format!("ub.poison : {ty}"),
    };
    format!("arith.constant {}", if ty == ty.scalar() { lane } else { Attribute::dense(ty, &[lane]) })
}

/// The program with the rule applied at the root of the pattern, if it applies.
pub(crate) fn transformed(module: &Ir, rule: &Rule) -> Option<Ir> {
    let mut module = module.clone();
    let function = module.children(module.root()).next()?;
    let is_applied = Rewriter::new(&mut module).edit_nested(function, |body| {
        let root = body.children(body.root()).last().and_then(|terminator| body.previous_op(terminator));
        root.is_some_and(|root| rule.apply(body, root))
    });
    is_applied.then_some(module)
}

/// The text of the function, indented.
pub(crate) fn listing(module: &Ir) -> String {
    let text = terrace_ir::text::print_to_string(module, Default::default());
    text.lines().filter(|line| line.starts_with(' ')).collect::<Vec<_>>().join("\n")
}
