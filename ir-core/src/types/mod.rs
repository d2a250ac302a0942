//! Types.

mod shaped;

use std::fmt;
use std::sync::OnceLock;

use smallvec::SmallVec;

pub use self::shaped::element_count;
use crate::intern::Interned;
use crate::text::Printer;
use crate::{Attribute, Context, FloatKind, Name, Parametric};

/// A size, stride or offset that is known only at run time, printed as `?`.
pub const DYNAMIC: i64 = i64::MIN;

/// A tuple with more elements than this is printed as an alias.
pub(crate) const LONGEST_INLINE_TUPLE: usize = 16;

/// The sizes of a shaped type, outermost first.
pub type Shape = SmallVec<[i64; 4]>;

/// An interned type. Comparing two is comparing pointers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(pub(crate) Interned<TypeKind>);

/// What a [`Type`] is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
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
    floats: [OnceLock<Type>; 32],
}

impl Default for CommonTypes {
    fn default() -> Self {
        Self {
            integers: [const { OnceLock::new() }; 129],
            index: OnceLock::new(),
            floats: Default::default(),
        }
    }
}

impl TypeKind {
    fn needs_file_scope(&self) -> bool {
        let any = |types: &[Type]| types.iter().any(|ty| ty.needs_file_scope());
        let optional = |attribute: &Option<Attribute>| attribute.is_some_and(Attribute::needs_file_scope);
        match self {
            Self::Integer(..) | Self::Index | Self::Float(_) | Self::None | Self::Opaque(..) => false,
            Self::Complex(element) | Self::UnrankedTensor(element) => element.needs_file_scope(),
            Self::Tuple(elements) => elements.len() > LONGEST_INLINE_TUPLE || any(elements),
            Self::Function(function) => any(&function.inputs) || any(&function.results),
            Self::Vector(vector) => vector.element.needs_file_scope(),
            Self::Tensor(tensor) => tensor.element.needs_file_scope() || optional(&tensor.encoding),
            Self::MemRef(memref) => {
                memref.element.needs_file_scope()
                    || optional(&memref.layout)
                    || optional(&memref.memory_space)
            }
            Self::UnrankedMemRef(element, space) => element.needs_file_scope() || optional(space),
            Self::Dialect(ty) => ty.parameters.iter().any(|parameter| parameter.needs_file_scope()),
        }
    }
}

impl Context {
    /// Interns a type.
    pub fn ty(self, kind: TypeKind) -> Type {
        Type(self.0.types.intern(self, kind, TypeKind::needs_file_scope))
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

    /// `i1`.
    #[inline]
    pub fn bool_type(self) -> Type {
        self.int_type(1)
    }

    /// The floating-point type of this format.
    #[inline]
    pub fn float_type(self, kind: FloatKind) -> Type {
        *self.0.common_types.floats[kind as usize].get_or_init(|| self.ty(TypeKind::Float(kind)))
    }

    /// `(inputs) -> results`.
    pub fn function_type(self, inputs: &[Type], results: &[Type]) -> Type {
        self.ty(TypeKind::Function(FunctionType { inputs: inputs.into(), results: results.into() }))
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

    #[inline]
    pub(crate) fn needs_file_scope(self) -> bool {
        self.0.0.needs_file_scope
    }

    /// Whether this is `index`.
    #[inline]
    pub fn is_index(self) -> bool {
        matches!(self.kind(), TypeKind::Index)
    }

    /// Whether this is `i1`.
    #[inline]
    pub fn is_bool(self) -> bool {
        matches!(self.kind(), TypeKind::Integer(1, Signedness::Signless))
    }

    /// Whether this is an integer type such as `i32`, and not `si32`, `ui32` or `index`.
    #[inline]
    pub fn is_signless_int(self) -> bool {
        matches!(self.kind(), TypeKind::Integer(_, Signedness::Signless))
    }

    /// Whether this is an integer type such as `ui32`.
    #[inline]
    pub fn is_unsigned_int(self) -> bool {
        matches!(self.kind(), TypeKind::Integer(_, Signedness::Unsigned))
    }

    /// The width of an integer type of any signedness. `index` does not count.
    #[inline]
    pub fn int_width(self) -> Option<u32> {
        if let TypeKind::Integer(width, _) = self.kind() { Some(*width) } else { None }
    }

    /// The format of a floating-point type.
    #[inline]
    pub fn float_kind(self) -> Option<FloatKind> {
        if let TypeKind::Float(kind) = self.kind() { Some(*kind) } else { None }
    }

    /// The width of an integer, floating-point or index type.
    #[inline]
    pub fn bit_width(self) -> Option<u32> {
        match self.kind() {
            TypeKind::Integer(width, _) => Some(*width),
            TypeKind::Index => Some(64),
            TypeKind::Float(kind) => Some(kind.width()),
            _ => None,
        }
    }

    /// The signature, if this is a function type.
    #[inline]
    pub fn as_function(self) -> Option<&'static FunctionType> {
        if let TypeKind::Function(function) = self.kind() { Some(function) } else { None }
    }

    /// The definition and parameters, if this is a type of a registered dialect.
    #[inline]
    pub fn as_dialect(self) -> Option<&'static Parametric> {
        if let TypeKind::Dialect(ty) = self.kind() { Some(ty) } else { None }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::new(self.context(), None);
        printer.ty(*self);
        f.write_str(&printer.out)
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
