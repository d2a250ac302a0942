//! Types.

use std::sync::OnceLock;

use smallvec::SmallVec;

use crate::intern::Interned;
use crate::{Attribute, Context, FloatKind, Name, Parametric};

/// A size, stride or offset that is known only at run time, printed as `?`.
pub const DYNAMIC: i64 = i64::MIN;

/// The sizes of a shaped type, outermost first.
pub type Shape = SmallVec<[i64; 4]>;

/// An interned type. Comparing two is comparing pointers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(pub(crate) Interned<TypeKind>);

/// What a [`Type`] is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// `i32`, `si8`, `ui1`: a width in bits and a signedness.
    Integer(u32, Signedness),
    /// `index`, which is 64 bits wide.
    Index,
    /// `f32` and the other floating-point formats.
    Float(FloatKind),
    /// `none`.
    None,
    /// `complex<element>`.
    Complex(Type),
    /// `tuple<elements>`.
    Tuple(Box<[Type]>),
    /// `(inputs) -> results`.
    Function(FunctionType),
    /// `vector<4x[8]xf32>`.
    Vector(VectorType),
    /// `tensor<4x?xf32, encoding>`.
    Tensor(TensorType),
    /// `tensor<*xelement>`.
    UnrankedTensor(Type),
    /// `memref<4x?xf32, layout, space>`.
    MemRef(MemRefType),
    /// `memref<*xelement, space>`.
    UnrankedMemRef(Type, Option<Attribute>),
    /// A type of a registered dialect.
    Dialect(Parametric),
    /// A type of an unknown dialect: the dialect's name and the text after it, kept as written.
    Opaque(Name, Box<str>),
}

/// Whether an integer type fixes how its bits are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signedness {
    /// `i32`: each operation decides.
    Signless,
    /// `si32`.
    Signed,
    /// `ui32`.
    Unsigned,
}

/// The signature of a function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FunctionType {
    /// The types of the arguments.
    pub inputs: Box<[Type]>,
    /// The types of the results.
    pub results: Box<[Type]>,
}

/// A vector of any rank.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VectorType {
    /// The sizes, all positive.
    pub shape: Shape,
    /// For each size, whether the hardware multiplies it at run time.
    pub scalable: SmallVec<[bool; 8]>,
    /// The type of a lane.
    pub element: Type,
}

/// A tensor of known rank.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TensorType {
    /// The sizes, each possibly [`DYNAMIC`].
    pub shape: Shape,
    /// The type of an element.
    pub element: Type,
    /// How the elements are stored, in a dialect's own terms.
    pub encoding: Option<Attribute>,
}

/// A reference to an array of known rank.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MemRefType {
    /// The sizes, each possibly [`DYNAMIC`].
    pub shape: Shape,
    /// The type of an element.
    pub element: Type,
    /// A strided layout or an affine map. `None` is the identity: dense and row-major.
    pub layout: Option<Attribute>,
    /// The memory space. `None` is the default one.
    pub memory_space: Option<Attribute>,
}

/// The types asked for most often, which are found without hashing or locking.
pub(crate) struct CommonTypes {
    integers: [OnceLock<Type>; 129],
    index: OnceLock<Type>,
}

impl Default for CommonTypes {
    fn default() -> Self {
        Self { integers: [const { OnceLock::new() }; 129], index: OnceLock::new() }
    }
}

impl Context {
    /// Interns a type.
    pub fn ty(self, kind: TypeKind) -> Type {
        Type(self.0.types.intern(self, kind, |_| true))
    }

    /// The signless integer type of this width.
    #[inline]
    pub fn int_type(self, width: u32) -> Type {
        let intern = || self.ty(TypeKind::Integer(width, Signedness::Signless));
        self.0.common_types.integers.get(width as usize).map_or_else(intern, |slot| *slot.get_or_init(intern))
    }

    /// `index`.
    #[inline]
    pub fn index_type(self) -> Type {
        *self.0.common_types.index.get_or_init(|| self.ty(TypeKind::Index))
    }
}

impl Type {
    /// What this type is.
    #[inline]
    pub fn kind(self) -> &'static TypeKind {
        &self.0.0.kind
    }

    /// The context that holds this type.
    #[inline]
    pub fn context(self) -> Context {
        self.0.0.context
    }
}
