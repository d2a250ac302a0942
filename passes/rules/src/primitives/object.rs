//! What expressions evaluate to.

use std::any::Any;
use std::borrow::Cow;
use std::rc::Rc;

use terrace_analysis::dependence::Query;
use terrace_ir::{Attribute, Block, Ir, Op, Point, Type, Use, Value};

use crate::syntax::ast::Literal;

/// What a primitive gives.
pub type Answer = Result<Object, Unknown>;

/// Why a question has no answer, or why an action is refused.
#[derive(Clone, Debug)]
pub struct Unknown {
    pub(crate) reason: Cow<'static, str>,
    pub(crate) is_fault: bool,
}

impl Unknown {
    /// A refusal that no correct rule meets with, and so is an error.
    pub fn fault(reason: impl Into<Cow<'static, str>>) -> Self {
        Self { reason: reason.into(), is_fault: true }
    }
}

impl From<&'static str> for Unknown {
    fn from(reason: &'static str) -> Self {
        Self { reason: reason.into(), is_fault: false }
    }
}

impl From<String> for Unknown {
    fn from(reason: String) -> Self {
        Self { reason: reason.into(), is_fault: false }
    }
}

/// What an expression stands for in one function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Object {
    /// What most actions give.
    #[default]
    Nothing,
    /// A `bool`.
    Bool(bool),
    /// An `int`.
    Int(i64),
    /// A `text`.
    Text(Rc<str>),
    /// A `statement`, a `loop` or a `head`.
    Statement(Op),
    /// A `block`, or the header of a `cycle`.
    Block(Block),
    /// A `value`.
    Value(Value),
    /// An `operand`.
    Operand(Use),
    /// A `constant`.
    Constant(Attribute),
    /// A `type`.
    Type(Type),
    /// A `place`: before a statement, or at the end of a block.
    #[doc(hidden)]
    Place(Result<Op, Block>),
    /// A set.
    Set(Rc<[Object]>),
    /// Anything else: see [`Object::other`].
    #[doc(hidden)]
    Other(Other),
}

/// An object of a type that only some primitives know. It equals only itself.
#[derive(Clone, Debug)]
pub struct Other(Rc<dyn Any>);

impl PartialEq for Other {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Other {}

impl std::hash::Hash for Other {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        Rc::as_ptr(&self.0).cast::<()>().hash(hasher);
    }
}

impl Object {
    /// Wraps anything, for [`Args::other`] to unwrap.
    pub fn other(inner: impl Any) -> Self {
        Self::Other(Other(Rc::new(inner)))
    }

    pub(crate) fn downcast<T: Any>(&self) -> Option<&T> {
        if let Self::Other(other) = self { other.0.downcast_ref() } else { None }
    }

    /// Whether what it refers to is still in the IR.
    pub(crate) fn exists(&self, ir: &Ir) -> bool {
        match *self {
            Self::Statement(op) | Self::Place(Ok(op)) => !ir.is_erased(op),
            Self::Block(block) | Self::Place(Err(block)) => ir.block_op(block).is_some(),
            Self::Operand(Use { op, index }) => !ir.is_erased(op) && index < ir.operands(op).len(),
            Self::Value(value) => ir.defining_block(value).is_some_and(|block| {
                ir.block_op(block).is_some()
                    && (ir.defining_op(value).is_some() || ir.arguments(block).contains(&value))
            }),
            _ => true,
        }
    }

    /// The statements that it is or holds.
    pub(crate) fn statements(&self) -> Vec<Op> {
        match self {
            &Self::Statement(op) => vec![op],
            Self::Set(members) => members.iter().flat_map(Self::statements).collect(),
            _ => Vec::new(),
        }
    }
}

macro_rules! conversions {
    ($($from:ty: $convert:expr),* $(,)?) => {$(
        impl From<$from> for Object {
            fn from(inner: $from) -> Self {
                ($convert)(inner)
            }
        }
    )*};
}

conversions! {
    (): |()| Self::Nothing,
    bool: Self::Bool,
    i64: Self::Int,
    usize: |count| Self::Int(count as i64),
    &str: |text: &str| Self::Text(text.into()),
    Op: Self::Statement,
    Block: Self::Block,
    Value: Self::Value,
    Use: Self::Operand,
    Attribute: Self::Constant,
    Type: Self::Type,
    Point: |point| Self::Place(match point {
        Point::Before(op) => Ok(op),
        Point::End(block) => Err(block),
    }),
    &Literal: |literal: &Literal| match literal {
        &Literal::Bool(truth) => truth.into(),
        &Literal::Int(number) => number.into(),
        Literal::Text(text) => text.as_str().into(),
        Literal::Ints(numbers) => numbers.iter().copied().collect(),
    },
}

impl<T: Into<Self>> FromIterator<T> for Object {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        Self::Set(members.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Self>> From<Vec<T>> for Object {
    fn from(members: Vec<T>) -> Self {
        members.into_iter().collect()
    }
}

/// The arguments of a primitive. They have the types of its signature; to read one as another panics.
#[derive(Clone, Copy)]
pub struct Args<'a>(pub(crate) &'a [Object]);

macro_rules! readers {
    ($($(#[$doc:meta])* $name:ident -> $ty:ty: $pattern:pat => $read:expr;)*) => {$(
        $(#[$doc])*
        pub fn $name(self, position: usize) -> $ty {
            match self.0[position] {
                $pattern => $read,
                ref other => panic!("argument {position} is {other:?}, which the primitive's signature must tell"),
            }
        }
    )*};
}

impl<'a> Args<'a> {
    readers! {
        /// A `bool`.
        bool -> bool: Object::Bool(truth) => truth;
        /// An `int`.
        int -> i64: Object::Int(number) => number;
        /// A `text`.
        text -> &'a str: Object::Text(ref text) => text;
        /// A `statement`, a `loop` or a `head`.
        op -> Op: Object::Statement(op) => op;
        /// A `block`, or the header of a `cycle`.
        block -> Block: Object::Block(block) => block;
        /// A `value`.
        value -> Value: Object::Value(value) => value;
        /// An `operand`.
        operand -> Use: Object::Operand(operand) => operand;
        /// A `constant`.
        constant -> Attribute: Object::Constant(constant) => constant;
        /// A `type`.
        ty -> Type: Object::Type(ty) => ty;
        /// A `place`.
        place -> Point: Object::Place(place) => place.map_or_else(Point::End, Point::Before);
        /// The members of a set.
        set -> &'a [Object]: Object::Set(ref members) => members;
    }

    /// An argument of any type.
    pub fn object(self, position: usize) -> &'a Object {
        &self.0[position]
    }

    /// What [`Object::other`] wrapped.
    pub fn other<T: Any>(self, position: usize) -> &'a T {
        self.0[position].downcast().expect("the primitive's signature tells the type")
    }

    /// A `query`.
    pub fn query(self, position: usize) -> &'a Query {
        self.other(position)
    }

    /// The members of a set, each read by `read`: `args.each(0, Args::block)`.
    pub fn each<T>(self, position: usize, read: fn(Self, usize) -> T) -> Vec<T> {
        let members = Self(self.set(position));
        (0..members.0.len()).map(|member| read(members, member)).collect()
    }

    /// A `[statement]` or a `[loop]`.
    pub fn ops(self, position: usize) -> Vec<Op> {
        self.each(position, Self::op)
    }

    /// An `[int]`.
    pub fn ints(self, position: usize) -> Vec<i64> {
        self.each(position, Self::int)
    }

    /// A `[value]`.
    pub fn values(self, position: usize) -> Vec<Value> {
        self.each(position, Self::value)
    }
}
