//! Matching one case of a rule at one operation.

use terrace_ir::internal::spec::AttrSpec;
use terrace_ir::{Attribute, Ir, Op, Scalar, Traits, Type, Value};

use crate::number::{Known, is_same, uniform};
use crate::tree::{
    Case, Expr, ExprKind, MAX_ATTRIBUTES, MAX_NODES, Matched, NodeId, Setting, Test, number_of,
};

/// The test that failed. They are made in this order, so a greater one came nearer to a match.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Miss {
    Root,
    Node(NodeId),
    Type(usize),
    /// A constant that had to equal something worked out from the rest.
    Number(NodeId),
    Used(usize),
    Condition(usize),
    Replacement,
}

/// Hears of each test that fails, as the orders of commutative operands are tried.
pub(crate) trait Listener {
    fn missed(&mut self, found: &Found<'_>, miss: Miss);
}

impl Listener for () {
    #[inline]
    fn missed(&mut self, _: &Found<'_>, _: Miss) {}
}

/// What the names in a pattern stand for.
#[derive(Clone, Copy)]
pub(crate) struct Bindings {
    pub values: [Value; MAX_NODES],
    pub attributes: [Option<Attribute>; MAX_ATTRIBUTES],
}

/// A match in progress.
pub(crate) struct Found<'a> {
    pub ir: &'a Ir,
    pub op: Op,
    pub case: &'a Case,
    pub bindings: Bindings,
}

impl<'a> Found<'a> {
    /// `op` is of the kind of the case's root.
    #[inline]
    pub fn new(ir: &'a Ir, op: Op, case: &'a Case) -> Self {
        let mut values = [ir.result(op, 0); MAX_NODES];
        for (result, value) in values.iter_mut().enumerate().take(case.results).skip(1) {
            *value = ir.result(op, result);
        }
        Self { ir, op, case, bindings: Bindings { values, attributes: [None; MAX_ATTRIBUTES] } }
    }

    /// Whether the case applies, with the root's operands in either order that they may have.
    pub fn matches(&mut self, listener: &mut impl Listener) -> bool {
        self.matches_in_order(false, listener)
            || self.case.root.commutes() && self.matches_in_order(true, listener)
    }

    /// The same for one order.
    #[inline]
    pub fn matches_in_order(&mut self, is_swapped: bool, listener: &mut impl Listener) -> bool {
        let case = self.case;
        if !self.enter(&case.root, self.op) {
            return self.miss(Miss::Root, listener);
        }
        if is_swapped {
            self.swap(&case.root);
        }
        self.matches_from(case.results, listener)
    }

    fn miss(&self, miss: Miss, listener: &mut impl Listener) -> bool {
        listener.missed(self, miss);
        false
    }

    fn swap(&mut self, matched: &Matched) {
        self.bindings.values.swap(matched.operands[0], matched.operands[1]);
    }

    /// Binds the operands and attributes of an operation of the right kind.
    #[inline]
    fn enter(&mut self, matched: &Matched, op: Op) -> bool {
        let operands = self.ir.operands(op);
        for (&node, &operand) in matched.operands.iter().zip(operands) {
            self.bindings.values[node] = operand;
        }
        operands.len() == matched.operands.len()
            && matched.attributes.iter().all(|(spec, slot, setting)| {
                if let Setting::Binds(variable) = *setting {
                    self.bindings.attributes[variable] = attribute(self.ir, op, spec, *slot);
                }
                self.has_setting(op, spec, *slot, setting)
            })
    }

    pub fn has_setting(&self, op: Op, spec: &AttrSpec, slot: usize, setting: &Setting) -> bool {
        let found = || attribute(self.ir, op, spec, slot);
        match *setting {
            Setting::Is(wanted) => found() == Some(wanted),
            Setting::Flags(wanted) => {
                number_of(wanted).unwrap_or(0) & !found().and_then(number_of).unwrap_or(0) == 0
            }
            Setting::Variable(variable) => found() == self.bindings.attributes[variable],
            Setting::Binds(_) | Setting::Computed(_) => true,
        }
    }

    fn matches_from(&mut self, first: NodeId, listener: &mut impl Listener) -> bool {
        let (ir, case) = (self.ir, self.case);
        for (id, node) in case.nodes.iter().enumerate().skip(first) {
            let value = self.bindings.values[id];
            let passes = match &node.test {
                Test::Any => true,
                Test::Same(earlier) => value == self.bindings.values[*earlier],
                Test::Equal(Expr { kind: ExprKind::Literal(literal), .. }) => {
                    self.constant(id).is_some_and(|found| {
                        literal.at(ir.ty(value).scalar()).is_some_and(|it| is_same(it, found))
                    })
                }
                Test::Constant | Test::Equal(_) => self.constant(id).is_some(),
                Test::Op(matched) => {
                    let op = ir.defining_op(value).filter(|&op| std::ptr::eq(ir.def(op), matched.def));
                    let is_entered = op.is_some_and(|op| self.enter(matched, op));
                    if is_entered && matched.commutes() {
                        if self.matches_from(id + 1, listener) {
                            return true;
                        }
                        self.swap(matched);
                    }
                    is_entered
                }
            };
            if !passes {
                return self.miss(Miss::Node(id), listener);
            }
        }
        self.last_tests().is_none_or(|miss| self.miss(miss, listener))
    }

    /// The tests that need the whole pattern to have matched.
    fn last_tests(&self) -> Option<Miss> {
        let case = self.case;
        let is_other_number = |(id, node): (NodeId, &crate::tree::Node)| match &node.test {
            Test::Equal(wanted) if !matches!(wanted.kind, ExprKind::Literal(_)) => {
                self.evaluate(wanted).zip(self.constant(id)).is_none_or(|(wanted, it)| !is_same(wanted, it))
            }
            _ => false,
        };
        let is_needed = |result: usize| {
            case.replacement[result].is_none() && self.ir.is_used(self.bindings.values[result])
        };
        let fails = |(condition, _): &(Expr, String)| self.holds(condition) != Some(true);
        (case.type_tests.iter().position(|&test| !self.passes(test)).map(Miss::Type))
            .or_else(|| case.nodes.iter().enumerate().position(is_other_number).map(Miss::Number))
            .or_else(|| (0..case.results).position(is_needed).map(Miss::Used))
            .or_else(|| case.conditions.iter().position(fails).map(Miss::Condition))
            .or_else(|| self.objection().map(|_| Miss::Replacement))
    }
}

impl Matched {
    #[inline]
    pub(crate) fn commutes(&self) -> bool {
        self.operands.len() == 2 && self.def.has(Traits::COMMUTATIVE)
    }
}

/// A declared attribute, or its default.
#[inline]
pub(crate) fn attribute(ir: &Ir, op: Op, spec: &AttrSpec, slot: usize) -> Option<Attribute> {
    ir.slot(op, slot).or_else(|| Some((spec.default.as_ref()?.make)(ir.context())))
}

impl Known for Found<'_> {
    fn case(&self) -> &Case {
        self.case
    }

    fn node_type(&self, node: NodeId) -> Type {
        self.ir.ty(self.bindings.values[node])
    }

    #[inline]
    fn constant(&self, node: NodeId) -> Option<Scalar> {
        uniform(self.ir.constant(self.bindings.values[node])?)
    }

    fn attribute(&self, variable: usize) -> Option<Attribute> {
        self.bindings.attributes[variable]
    }

    fn has_one_use(&self, node: NodeId) -> Option<bool> {
        Some(self.ir.has_one_use(self.bindings.values[node]))
    }

    fn is_constant(&self, node: NodeId) -> Option<bool> {
        Some(self.ir.constant(self.bindings.values[node]).is_some())
    }
}
