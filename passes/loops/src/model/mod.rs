//! A loop nest as statements, each with a convex set of instances, that talk to each other only through arrays.

mod borders;
mod channels;
mod indices;
mod narrow;
mod read;
mod reductions;
mod slice;
mod speculation;
mod trace;
mod trips;

use terrace_analysis::alias::Transfer;
use terrace_dialects::arith::AtomicRMWKind;
use terrace_ir::{Attribute, Builder, Ir, Location, Op, Type, Value};

pub(crate) use self::indices::LARGEST_PARAM;
pub(crate) use self::read::read;
use crate::linear::Linear;

pub(crate) struct Nest {
    /// What each `Var::Param` is.
    pub params: Vec<Param>,
    pub arrays: Vec<Array>,
    /// In the order of the text.
    pub statements: Vec<Statement>,
    /// The number of each outermost loop. There are several if neighbours are read together.
    pub roots: Vec<usize>,
    /// The array, of no dimensions, that ends up holding each result of the outermost loop.
    pub results: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Param {
    Value(Value),
    /// An expression in values from outside that is not linear, such as their product.
    Computed(terrace_ir::affine::AffineExpr, Vec<Value>),
}

#[derive(Clone, Debug)]
pub(crate) struct Array {
    /// A temporary has none. It stands for a scalar, and has a dimension for each loop around that.
    pub memref: Option<Value>,
    /// One access to it, to ask the alias analysis about.
    pub example: Option<Transfer>,
    pub element: Type,
    pub rank: usize,
    /// The length of its memref's last dimension, if that is so short that it is counted with the one before.
    pub merged: Option<i64>,
    /// Whether it has loads whose results may not be needed, and whose elements may be uninitialised.
    pub is_speculated: bool,
}

impl Array {
    pub fn temporary(element: Type, rank: usize) -> Self {
        Self { memref: None, example: None, element, rank, merged: None, is_speculated: false }
    }

    /// The size of each dimension of an array that is given, where its type has one.
    pub fn shape(&self, ir: &Ir) -> Option<Vec<i64>> {
        let mut shape = ir.ty(self.memref?).shape()?[..self.rank].to_vec();
        shape
            .last_mut()
            .filter(|last| **last > 0)
            .into_iter()
            .for_each(|last| *last = last.saturating_mul(self.merged.unwrap_or(1)));
        Some(shape)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// A number for each loop around it, outermost first.
    pub loops: Vec<usize>,
    /// A guess at how often each of those goes round.
    pub trips: Vec<f64>,
    pub domain: Vec<Linear>,
    /// Steps refer to earlier ones by position.
    pub body: Vec<Step>,
    /// For a border, which is not worth much code, the depth of a loop of which it has few trips.
    pub thin_in: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Access {
    pub array: usize,
    pub subscripts: Vec<Subscript>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Subscript {
    Linear(Linear),
    /// The value of a step, which could be anything.
    Computed(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub action: Action,
    pub operands: Vec<usize>,
    /// The step whose truth value says whether this one runs.
    pub guard: Option<usize>,
    /// The type of what it gives or stores.
    pub ty: Type,
    pub location: Location,
}

/// An operation whose order of application does not matter, and its `fastmath`.
pub(crate) type Reduction = (AtomicRMWKind, Option<Attribute>);

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Outside(Value),
    Constant(Attribute),
    Integer(i64),
    Index(Linear),
    /// The sum of an expression and its operand.
    Offset(Linear),
    /// Whether a constraint holds.
    Holds(Linear),
    /// A copy of an operation that works lane by lane.
    Compute(Op),
    /// The same for one that is undefined for some divisors, its second operand.
    Divide(Op),
    /// An operation that works lane by lane and is always defined, by name and by how it is made.
    Binary(&'static str, fn(&mut Builder<'_>, Value, Value) -> Value),
    /// Gives an integer the width of the step's type.
    Resize {
        is_signed: bool,
    },
    /// An operator of affine expressions.
    Affine(terrace_ir::affine::AffineOp),
    Select,
    Combine(Reduction),
    Load(Access),
    Store(Access),
    /// Combines its operand into an element.
    Update(Access, Reduction),
}

impl Action {
    /// The expression that it has, other than in subscripts.
    fn linear(&self) -> Option<&Linear> {
        if let Self::Index(linear) | Self::Offset(linear) | Self::Holds(linear) = self {
            Some(linear)
        } else {
            None
        }
    }
}

impl Access {
    /// Its subscripts, if all are linear.
    pub fn linear(&self) -> Option<Vec<Linear>> {
        self.subscripts.iter().map(|subscript| subscript.linear().cloned()).collect()
    }

    pub fn computed(&self) -> impl Iterator<Item = usize> + '_ {
        self.subscripts
            .iter()
            .filter_map(|it| if let Subscript::Computed(step) = it { Some(*step) } else { None })
    }

    /// Whether, in one instance, it is plainly another element than `other` of the same array.
    fn misses(&self, other: &Self) -> bool {
        let pairs = self
            .subscripts
            .iter()
            .zip(&other.subscripts)
            .filter_map(|(own, other)| own.linear().zip(other.linear()));
        pairs.filter_map(|(own, other)| (own.clone() - other.clone()).as_constant()).any(|gap| gap != 0)
    }

    /// Whether a linear subscript has this unknown.
    pub fn has(&self, var: crate::linear::Var) -> bool {
        self.subscripts.iter().filter_map(Subscript::linear).any(|subscript| subscript.has(var))
    }
}

impl Subscript {
    pub fn linear(&self) -> Option<&Linear> {
        if let Self::Linear(linear) = self { Some(linear) } else { None }
    }
}

impl Step {
    pub fn access(&self) -> Option<&Access> {
        match &self.action {
            Action::Load(access) | Action::Store(access) | Action::Update(access, _) => Some(access),
            _ => None,
        }
    }

    pub fn access_mut(&mut self) -> Option<&mut Access> {
        match &mut self.action {
            Action::Load(access) | Action::Store(access) | Action::Update(access, _) => Some(access),
            _ => None,
        }
    }

    pub fn writes(&self) -> bool {
        matches!(self.action, Action::Store(_) | Action::Update(..))
    }

    /// The steps whose values it needs.
    pub fn inputs(&self) -> impl Iterator<Item = usize> + '_ {
        self.operands
            .iter()
            .copied()
            .chain(self.guard)
            .chain(self.access().into_iter().flat_map(Access::computed))
    }

    fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
        let mut step = self.clone();
        step.operands.iter_mut().chain(&mut step.guard).for_each(|input| *input = number(*input));
        for subscript in step.access_mut().into_iter().flat_map(|access| &mut access.subscripts) {
            if let Subscript::Computed(input) = subscript {
                *input = number(*input);
            }
        }
        step
    }

    /// Whether it takes the processor many cycles.
    pub fn is_slow(&self, ir: &Ir) -> bool {
        match self.action {
            Action::Compute(op) => crate::kernel::is_slow(ir.name(op)),
            Action::Divide(_) => true,
            _ => false,
        }
    }
}

impl Nest {
    /// The statement that is thought to run most often.
    pub fn busiest(&self) -> Option<&Statement> {
        self.statements.iter().max_by(|one, other| one.instances().total_cmp(&other.instances()))
    }
}

impl Statement {
    pub fn instances(&self) -> f64 {
        self.trips.iter().product()
    }

    pub fn depth(&self) -> usize {
        self.loops.len()
    }

    /// Each step that touches memory, with its position.
    pub fn accesses(&self) -> impl Iterator<Item = (usize, &Step, &Access)> {
        self.body.iter().enumerate().filter_map(|(position, step)| Some((position, step, step.access()?)))
    }

    /// The same with `change` made to every expression.
    pub fn mapped(&self, change: impl Fn(&Linear) -> Linear) -> Self {
        let mut statement = self.clone();
        statement.domain.iter_mut().for_each(|row| *row = change(row));
        for step in &mut statement.body {
            if let Action::Index(linear) | Action::Offset(linear) | Action::Holds(linear) = &mut step.action {
                *linear = change(linear);
            }
            for subscript in step.access_mut().into_iter().flat_map(|access| &mut access.subscripts) {
                if let Subscript::Linear(linear) = subscript {
                    *linear = change(linear);
                }
            }
        }
        statement
    }
}

/// The stores, and what they need.
fn without_unused(body: &[Step]) -> Vec<Step> {
    let mut is_used: Vec<bool> = body.iter().map(Step::writes).collect();
    for (position, step) in body.iter().enumerate().rev() {
        if is_used[position] {
            step.inputs().for_each(|input| is_used[input] = true);
        }
    }
    let position = |step: usize| is_used[..step].iter().filter(|&&is_used| is_used).count();
    body.iter()
        .zip(&is_used)
        .filter(|(_, is_used)| **is_used)
        .map(|(step, _)| step.renumbered(position))
        .collect()
}
