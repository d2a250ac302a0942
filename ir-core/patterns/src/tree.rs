//! A rule as it is after checking: what the matcher runs, and what the prover reasons about.
#![allow(missing_docs, reason = "only the prover reads these")]

use smallvec::SmallVec;
use terrace_ir::internal::spec::{Arity, AttrSpec, ValueSpec};
use terrace_ir::{Attribute, OpDef, Type};

/// The most values that a pattern may match.
pub const MAX_NODES: usize = 32;
/// The most attributes that it may name.
pub const MAX_ATTRIBUTES: usize = 8;

/// A position in [`Case::nodes`].
pub type NodeId = usize;
/// A position in [`Case::types`].
pub type TypeVar = usize;

/// A rule with one choice made for each `for`.
pub struct Case {
    /// Those choices, as in `p = eq`. Like all text here, it is empty in a rule that is built in.
    pub label: String,
    pub root: Matched,
    /// The root's results, and then the values under it in the order they are written.
    pub nodes: Vec<Node>,
    /// How many results the root has.
    pub results: usize,
    pub types: Vec<Origin>,
    /// What must hold of the matched types, beyond what the verifier has seen to.
    pub type_tests: Vec<TypeTest>,
    /// What must all be true, each with its text.
    pub conditions: Vec<(Expr, String)>,
    /// What replaces each result. `None` requires that it is unused.
    pub replacement: SmallVec<[Option<Term>; 1]>,
}

/// A value in a pattern.
pub struct Node {
    pub test: Test,
    pub ty: TypeVar,
    /// Its name, if it has one.
    pub name: String,
}

pub enum Test {
    Any,
    /// The value of an earlier node.
    Same(NodeId),
    /// A constant with one number in all its lanes.
    Constant,
    /// The constant that has this number in all its lanes.
    Equal(Expr),
    Op(Matched),
}

/// An operation in a pattern.
pub type Matched = Operation<NodeId>;

pub struct Operation<Operand> {
    pub def: &'static OpDef,
    pub attributes: Vec<(&'static AttrSpec, usize, Setting)>,
    pub operands: Vec<Operand>,
}

/// What is said of one attribute. It comes with the attribute's declaration and slot.
#[derive(Clone)]
pub enum Setting {
    Is(Attribute),
    /// In a pattern, at least these flags; in a replacement, just these.
    Flags(Attribute),
    /// It is named here, as the attribute variable of this number.
    Binds(usize),
    Variable(usize),
    Computed(Expr),
}

/// A value in a replacement.
pub enum Term {
    Matched(NodeId),
    Constant(Expr),
    New(Operation<Term>, TypeVar),
}

/// Where the type for a variable comes from.
#[derive(Clone, Copy)]
pub enum Origin {
    Node(NodeId),
    Attribute(usize),
    /// A scalar type here takes the shape of the root's result.
    Given(Type),
    Derived(TypeVar, fn(Type) -> Option<Type>),
}

#[derive(Clone, Copy)]
pub enum TypeTest {
    Same(Origin, Origin),
    /// It is this type, or a vector or tensor of it.
    Is(Origin, Type),
}

/// A number or a truth that is worked out while the rule is applied.
#[derive(Clone)]
pub struct Expr {
    pub kind: ExprKind,
    /// `None` for a truth.
    pub ty: Option<TypeVar>,
}

#[derive(Clone)]
pub enum ExprKind {
    Literal(Literal),
    Constant(NodeId),
    Attribute(usize),
    Width(TypeVar),
    IsInteger(TypeVar),
    IsFloat(TypeVar),
    HasOneUse(NodeId),
    IsConstant(NodeId),
    Call(Function, Vec<Expr>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Literal {
    Int(i128),
    Float(f64),
    MinSigned,
    MaxSigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Neg,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    UDiv,
    URem,
    Complement,
    And,
    Or,
    Xor,
    Shl,
    AShr,
    LShr,
    SMin,
    SMax,
    UMin,
    UMax,
    Abs,
    Ctlz,
    Cttz,
    Ctpop,
    SExt,
    ZExt,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    ULt,
    ULe,
    UGt,
    UGe,
    IsPowerOfTwo,
    IsNan,
    SAddOverflows,
    UAddOverflows,
    SSubOverflows,
    USubOverflows,
    SMulOverflows,
    UMulOverflows,
    Not,
    Both,
    Either,
}

impl Case {
    /// The operations in the pattern, from the root down.
    pub fn matched(&self) -> impl Iterator<Item = &Matched> {
        let nested = self.nodes.iter().filter_map(|node| match &node.test {
            Test::Op(matched) => Some(matched),
            _ => None,
        });
        std::iter::once(&self.root).chain(nested)
    }

    /// Every part of the replacement, each before its operands.
    pub fn terms(&self) -> Vec<&Term> {
        let mut terms: Vec<&Term> = self.replacement.iter().flatten().collect();
        let mut next = 0;
        while let Some(&term) = terms.get(next) {
            if let Term::New(new, _) = term {
                terms.extend(&new.operands);
            }
            next += 1;
        }
        terms
    }

    /// The type variable of a part of the replacement.
    pub fn type_of(&self, term: &Term) -> TypeVar {
        match term {
            Term::Matched(node) => self.nodes[*node].ty,
            Term::Constant(number) => number.ty.expect("a truth is no value"),
            Term::New(_, ty) => *ty,
        }
    }
}

impl Expr {
    /// Whether it or any part of it passes `test`.
    pub fn any(&self, test: &impl Fn(&ExprKind) -> bool) -> bool {
        test(&self.kind)
            || matches!(&self.kind, ExprKind::Call(_, arguments) if arguments.iter().any(|it| it.any(test)))
    }
}

impl<Operand> Operation<Operand> {
    /// The declared field that the operand at `position` belongs to. At most one field is a list.
    pub fn field_of(&self, position: usize) -> usize {
        let fields: &[ValueSpec] = self.def.spec().operands;
        match fields.iter().position(|field| field.arity != Arity::One) {
            Some(list) if position >= list => {
                let length = self.operands.len() + 1 - fields.len();
                if position < list + length { list } else { position + 1 - length }
            }
            _ => position,
        }
    }
}

/// The bits of a set of flags, or the number of a keyword.
pub fn number_of(attribute: Attribute) -> Option<i64> {
    attribute.as_dialect().map_or(Some(attribute), |dialect| dialect.parameters.first().copied())?.as_i64()
}

/// The flags that are in either set.
pub fn union(first: Attribute, second: Attribute) -> Attribute {
    let (context, bits) = (first.context(), number_of(first).unwrap_or(0) | number_of(second).unwrap_or(0));
    first.as_dialect().map_or(first, |flags| flags.def.attribute(context, &[context.i64_attr(bits)]))
}
