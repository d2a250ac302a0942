//! C's types for ours.

use std::fmt::{self, Display};

use terrace_ir::{FloatKind, Layout, Type};

use crate::expr::{Kind, LINE_WIDTH, filled};
use crate::integer::{IntForm, type_name};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum CType {
    Void,
    Bool,
    /// Held in the least type that has room, extended according to its sign.
    Int {
        width: u32,
        is_unsigned: bool,
    },
    /// An `f16` or a `bf16` is held as its bits.
    Float(FloatKind),
    Pointer(Pointee),
    /// A vector, several results, or an argument that is copied.
    Struct(String),
}

impl CType {
    pub const POINTER: Self = Self::Pointer(Pointee::VOID);

    /// The type of a number or an address, or why there is none.
    pub fn of_scalar(ty: Type) -> Result<Self, &'static str> {
        match (ty.float_kind(), ty.bit_width()) {
            (
                Some(
                    kind @ (FloatKind::F16
                    | FloatKind::BF16
                    | FloatKind::F32
                    | FloatKind::F64
                    | FloatKind::F80),
                ),
                _,
            ) => Ok(Self::Float(kind)),
            (Some(_), _) => Err(": a float must be f16, bf16, f32, f64 or f80"),
            _ if ty.is_bool() => Ok(Self::Bool),
            (_, Some(width @ 1..=128)) => Ok(Self::Int { width, is_unsigned: ty.is_unsigned_int() }),
            (_, Some(_)) => Err(": an integer must have from 1 to 128 bits"),
            _ if ty.is_address() => Ok(Self::POINTER),
            _ => Err(""),
        }
    }

    pub fn kind(&self) -> Kind {
        match *self {
            Self::Bool => Kind::Int(IntForm::held(1, true)),
            Self::Int { width, is_unsigned } => Kind::Int(IntForm::held(width, is_unsigned)),
            Self::Pointer(ref pointee) => Kind::Pointer(pointee.clone()),
            _ => Kind::Other,
        }
    }

    /// Whether the two are passed to a function in the same way.
    pub fn is_passed_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int { width, .. }, Self::Int { width: other, .. }) => width == other,
            (Self::Pointer(_), Self::Pointer(_)) => true,
            _ => self == other,
        }
    }

    /// A declaration of `name`, which may be empty or a longer declarator.
    pub fn declare(&self, name: &str) -> String {
        let base = match *self {
            Self::Pointer(ref pointee) if pointee.rows.is_empty() => {
                return pointee.declare(&format!("*{name}"));
            }
            Self::Pointer(ref pointee) => return pointee.declare(&format!("(*{name})")),
            Self::Void => "void",
            Self::Bool => "bool",
            Self::Int { width, is_unsigned } => &type_name(width, is_unsigned),
            Self::Float(FloatKind::F32) => "float",
            Self::Float(FloatKind::F64) => "double",
            Self::Float(FloatKind::F80) => "long double",
            Self::Float(_) => "uint16_t",
            Self::Struct(ref name) => name,
        };
        if name.is_empty() { base.to_owned() } else { format!("{base} {name}") }
    }
}

impl Display for CType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.declare(""))
    }
}

/// A type that memory is accessed as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    /// For a number or an address: its name is this and `_t`, and it may alias any other.
    pub tag: &'static str,
    pub size: u64,
}

impl Element {
    pub const VOID: Self = Self { tag: "void", size: 0 };
    pub const CHAR: Self = Self { tag: "char", size: 1 };
    pub const STRING: Self = Self { tag: "char *", size: Layout::WORD };
    pub const ADDRESS: Self = Self { tag: "ptr", size: Layout::WORD };

    /// The least that has room for a scalar.
    pub fn holding(ty: Type) -> Option<Self> {
        let size = Layout::of(ty)?.size;
        let tag = match CType::of_scalar(ty).ok()? {
            CType::Pointer(_) => "ptr",
            CType::Float(FloatKind::F32) => "f32",
            CType::Float(FloatKind::F64) => "f64",
            CType::Float(FloatKind::F80) => "f80",
            CType::Float(_) => "u16",
            _ => ["i8", "i16", "i32", "i64", "i128"][size.ilog2() as usize],
        };
        Some(Self { tag, size })
    }

    /// The one whose accesses touch just the bytes that a scalar's do.
    pub fn of(ty: Type) -> Option<Self> {
        let fits = |element: &Self| {
            ty.float_kind().is_some() || Layout::of(ty).is_some_and(|it| it.stored == element.size)
        };
        Self::holding(ty).filter(fits)
    }

    pub fn name(self) -> String {
        if self.tag.starts_with("char") || self == Self::VOID {
            self.tag.to_owned()
        } else {
            format!("{}_t", self.tag)
        }
    }
}

/// What a pointer points to: an element, or an array of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pointee {
    pub element: Element,
    pub rows: &'static [i64],
    pub is_constant: bool,
}

impl Pointee {
    pub const VOID: Self = Self::of(Element::VOID);
    pub const CHAR: Self = Self::of(Element::CHAR);

    pub const fn of(element: Element) -> Self {
        Self { element, rows: &[], is_constant: false }
    }

    pub fn size(&self) -> u64 {
        self.rows.iter().fold(self.element.size, |size, &count| size.saturating_mul(count.unsigned_abs()))
    }

    pub fn has_shape_of(&self, other: &Self) -> bool {
        (self.element, self.rows) == (other.element, other.rows)
    }

    /// Whether C converts a pointer to this to a pointer to `other` with no cast.
    pub fn converts_to(&self, other: &Self) -> bool {
        let fits =
            self.has_shape_of(other) || self.element == Element::VOID || other.element == Element::VOID;
        fits && (other.is_constant || !self.is_constant)
    }

    pub fn declare(&self, declarator: &str) -> String {
        let rows: String = self.rows.iter().map(|count| format!("[{count}]")).collect();
        let (qualifier, name) = (if self.is_constant { "const " } else { "" }, self.element.name());
        format!("{qualifier}{name}{}{declarator}{rows}", if name.ends_with('*') { "" } else { " " })
    }
}

/// How a function is called.
#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub result: CType,
    pub parameters: Vec<CType>,
    pub is_variadic: bool,
}

impl Signature {
    /// A declaration of the function, given those of its parameters.
    pub fn declare(&self, name: &str, parameters: impl IntoIterator<Item = impl Display>) -> String {
        let mut list = crate::expr::listed(parameters);
        if list.len() > LINE_WIDTH {
            list = format!("\n    {}", filled(list.split(", ")).replace('\n', "\n    "));
        }
        let list = match (list, self.is_variadic) {
            (list, true) if list.is_empty() => list,
            (list, true) => list + ", ...",
            (list, false) if list.is_empty() => "void".to_owned(),
            (list, false) => list,
        };
        self.result.declare(&format!("{name}({list})"))
    }
}
