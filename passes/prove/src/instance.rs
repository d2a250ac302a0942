//! A case of a rule with its types and attributes chosen, and perhaps its numbers.

use terrace_dialects::arith::{FastMath, Overflow};
use terrace_ir::internal::spec::{AttrSpec, ValueSpec};
use terrace_ir::{AttrClass, Attribute, Context, Float, FloatKind, Scalar, Type};
use terrace_patterns::internal::Known;
use terrace_patterns::internal::tree::{
    Case, MAX_ATTRIBUTES, Matched, NodeId, Origin, Setting, Term, Test, TypeTest, number_of,
};

/// The most combinations of types, or of attributes, that are gone through for one case.
const MAX_COMBINATIONS: usize = 1 << 16;

#[derive(Clone)]
pub(crate) struct Instance<'r> {
    pub case: &'r Case,
    /// One for each node.
    pub types: Vec<Type>,
    /// For each node that an operation defines, what is in each of its slots. The root is node 0.
    pub attributes: Vec<Vec<Option<Attribute>>>,
    variables: [Option<Attribute>; MAX_ATTRIBUTES],
    /// For each node that no operation defines, once numbers are chosen.
    pub numbers: Vec<Option<Scalar>>,
    /// The nodes that may be any value, and are to be constants.
    pub constants: Vec<NodeId>,
    /// The nodes that are to have a use outside the pattern.
    pub shared: Vec<NodeId>,
}

/// The operation that defines a node, if the pattern says.
pub(crate) fn operation(case: &Case, node: NodeId) -> Option<&Matched> {
    match &case.nodes[node].test {
        Test::Op(matched) => Some(matched),
        _ => (node == 0).then_some(&case.root),
    }
}

/// Every list that has one entry from each of `choices`, unless there are too many.
fn combinations<T: Clone>(choices: &[Vec<T>]) -> Option<Vec<Vec<T>>> {
    let count = choices.iter().try_fold(1_usize, |count, choice| count.checked_mul(choice.len()))?;
    let pick = |mut number: usize| {
        let entry = |choice: &Vec<T>| {
            let position = number % choice.len();
            number /= choice.len();
            choice[position].clone()
        };
        choices.iter().map(entry).collect()
    };
    (count <= MAX_COMBINATIONS).then(|| (0..count).map(pick).collect())
}

/// The ways to give each node one of `types`, or the type that the rule names. Not all need be valid.
pub(crate) fn typings(case: &Case, types: &[Type]) -> Option<Vec<Vec<Type>>> {
    let leader = |node: NodeId| match case.types[case.nodes[node].ty] {
        Origin::Node(leader) => leader,
        _ => node,
    };
    let mut choices: Vec<Vec<Type>> = (0..case.nodes.len())
        .map(|node| if leader(node) == node { types.to_vec() } else { vec![types[0]] })
        .collect();
    for test in &case.type_tests {
        if let TypeTest::Is(Origin::Node(node), ty) = *test {
            let shaped = types.iter().copied().filter(|&other| other != ty && other.scalar() == ty);
            choices[leader(node)] = std::iter::once(ty).chain(shaped).collect();
        }
    }
    let mut require = |node, field: &ValueSpec| choices[leader(node)].retain(|&ty| (field.accepts)(ty));
    for (node, matched) in (0..case.nodes.len()).filter_map(|node| Some((node, operation(case, node)?))) {
        let spec = matched.def.spec();
        (node..).zip(spec.results).for_each(|(result, field)| require(result, field));
        for (position, &operand) in matched.operands.iter().enumerate() {
            require(operand, &spec.operands[matched.field_of(position)]);
        }
    }
    let spread = |chosen: Vec<Type>| (0..chosen.len()).map(|node| chosen[leader(node)]).collect();
    Some(combinations(&choices)?.into_iter().map(spread).collect())
}

/// One attribute of a matched operation, and the values that matter for it.
pub(crate) struct OpenAttribute<'r> {
    node: NodeId,
    slot: usize,
    setting: Option<&'r Setting>,
    pub values: Vec<Option<Attribute>>,
}

/// The attributes of the pattern. For the operations that have an encoding, no value that matters is left out.
pub(crate) fn open_attributes(context: Context, case: &Case) -> Vec<OpenAttribute<'_>> {
    let kept = kept_nodes(case);
    let mut open = Vec::new();
    for (node, matched) in (0..case.nodes.len()).filter_map(|node| Some((node, operation(case, node)?))) {
        for (spec, slot) in matched.def.spec().attributes.iter().zip(1..) {
            let setting = matched.attributes.iter().find(|entry| entry.1 == slot).map(|entry| &entry.2);
            let (mut values, are_promises) = samples(context, spec);
            match setting {
                Some(&Setting::Is(value)) => values = vec![Some(value)],
                Some(&Setting::Flags(wanted)) => {
                    values = values.into_iter().map(|value| Some(with_flags(wanted, value))).collect();
                    values.dedup();
                }
                Some(Setting::Variable(_)) => values = vec![None],
                _ => {}
            }
            // A promise only adds poison, which helps the rule unless the replacement uses that value too.
            if are_promises && !kept[node] && !matches!(setting, Some(Setting::Binds(_))) {
                values.truncate(1);
            }
            open.push(OpenAttribute { node, slot, setting, values });
        }
    }
    open
}

/// Every choice of one value for each of them.
pub(crate) fn attribute_choices(open: &[OpenAttribute<'_>]) -> Option<Vec<Vec<Option<Attribute>>>> {
    combinations(&open.iter().map(|attribute| attribute.values.clone()).collect::<Vec<_>>())
}

/// Whether the replacement depends on each node.
fn kept_nodes(case: &Case) -> Vec<bool> {
    let named = case
        .terms()
        .into_iter()
        .filter_map(|term| if let Term::Matched(node) = term { Some(*node) } else { None });
    let (mut waiting, mut kept): (Vec<NodeId>, _) = (named.collect(), vec![false; case.nodes.len()]);
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut kept[node], true) {
            match &case.nodes[node].test {
                Test::Same(earlier) => waiting.push(*earlier),
                Test::Op(matched) => waiting.extend(&matched.operands),
                _ => {}
            }
        }
    }
    kept
}

fn with_flags(flags: Attribute, more: Option<Attribute>) -> Attribute {
    terrace_patterns::internal::tree::union(
        flags,
        more.filter(|&more| number_of(more).is_some()).unwrap_or(flags),
    )
}

/// Values that the attribute may have, and whether they are promises, of which the first makes none.
fn samples(context: Context, spec: &AttrSpec) -> (Vec<Option<Attribute>>, bool) {
    let pairs = [(false, false), (true, false), (false, true), (true, true)];
    let wraps = pairs.map(|(nsw, nuw)| Overflow::make(Overflow { nsw, nuw }, context));
    let liberties =
        pairs.map(|(nnan, ninf)| FastMath::make(FastMath { nnan, ninf, ..FastMath::NONE }, context));
    let flags = wraps.into_iter().chain(liberties).chain([context.unit_attr()]);
    let are_promises = flags.clone().any(spec.accepts);
    let integers =
        (-1..=16).flat_map(|n| [context.i64_attr(n), context.i32_attr(n as i32), context.index_attr(n)]);
    let floats = [FloatKind::F32, FloatKind::F64].into_iter().flat_map(|kind| {
        [0.0, 1.0, -2.5]
            .map(|number| Attribute::float(Float::from_f64(kind, number), context.float_type(kind)))
    });
    let all = flags.chain(integers).chain(floats).chain([false, true].map(|truth| context.bool_attr(truth)));
    let absent = spec.optional.then_some(None).or(spec.default.as_ref().map(|it| Some((it.make)(context))));
    let present = all.filter(|&value| (spec.accepts)(value)).map(Some).filter(|&value| Some(value) != absent);
    (absent.into_iter().chain(present).collect(), are_promises)
}

impl<'r> Instance<'r> {
    /// `chosen` has a value for each of `open`.
    pub fn new(
        case: &'r Case,
        types: &[Type],
        open: &[OpenAttribute<'_>],
        chosen: &[Option<Attribute>],
    ) -> Self {
        let mut instance = Self {
            case,
            types: types.to_vec(),
            attributes: vec![Vec::new(); types.len()],
            variables: [None; MAX_ATTRIBUTES],
            numbers: vec![None; types.len()],
            constants: Vec::new(),
            shared: Vec::new(),
        };
        for (attribute, &value) in open.iter().zip(chosen) {
            if let Some(&Setting::Binds(variable)) = attribute.setting {
                instance.variables[variable] = value;
            }
        }
        for (&OpenAttribute { node, slot, setting, .. }, &value) in open.iter().zip(chosen) {
            instance.attributes[node].resize(slot + 1, None);
            instance.attributes[node][slot] = if let Some(&Setting::Variable(variable)) = setting {
                instance.variables[variable]
            } else {
                value
            };
        }
        instance
    }

    /// The nodes that no operation of the pattern defines, and that repeat no other.
    pub fn leaves(&self) -> impl Iterator<Item = NodeId> + use<'r> {
        let case = self.case;
        (case.results..case.nodes.len())
            .filter(|&node| !matches!(case.nodes[node].test, Test::Op(_) | Test::Same(_)))
    }

    /// Whether a leaf is an argument of the program, and not a constant in it.
    pub fn is_argument(&self, node: NodeId) -> bool {
        matches!(self.case.nodes[node].test, Test::Any) && !self.constants.contains(&node)
    }
}

impl Known for Instance<'_> {
    fn case(&self) -> &Case {
        self.case
    }

    fn node_type(&self, node: NodeId) -> Type {
        self.types[node]
    }

    fn constant(&self, node: NodeId) -> Option<Scalar> {
        self.numbers[node]
    }

    fn attribute(&self, variable: usize) -> Option<Attribute> {
        self.variables[variable]
    }

    fn has_one_use(&self, _: NodeId) -> Option<bool> {
        None
    }

    fn is_constant(&self, _: NodeId) -> Option<bool> {
        None
    }
}
