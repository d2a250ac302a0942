//! Numbers stored side by side: `dense<...>` and `array<...>`.

use num_bigint::{BigInt, Sign};

use super::{AttrKind, Attribute};
use crate::types::element_count;
use crate::{Type, TypeKind};

/// The contents of `dense<elements> : type`. [`Attribute::elements`] reads its numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Dense {
    /// A vector, tensor or memref of static shape.
    pub ty: Type,
    /// Whether every element is the same, in which case just one is stored.
    pub splat: bool,
    /// The elements, in row-major order.
    pub(crate) data: DenseData,
}

/// The elements of a [`Dense`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DenseData {
    /// Each number, or each part of a complex one, in whole bytes with the least significant first.
    Numbers(Box<[u8]>),
    /// A string for each element, when the element type is not a number.
    Strings(Box<[Box<[u8]>]>),
}

/// The values of `array<element: values>`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DenseArray {
    /// Values of `i1`.
    Bool(Box<[bool]>),
    /// Values of `i32`.
    I32(Box<[i32]>),
    /// Values of `i64`.
    I64(Box<[i64]>),
    /// Values of any other type, each in whole bytes with the least significant first.
    Bytes(Box<[u8]>),
}

/// How one numeric element is stored.
#[derive(Clone, Copy)]
pub(crate) struct ElementFormat {
    /// The element type, or the type of each part of a complex one.
    pub(crate) scalar: Type,
    /// The width of `scalar` in bits.
    pub(crate) width: u32,
    pub(crate) complex: bool,
}

impl ElementFormat {
    /// The format of `element`, if it is a number.
    pub(crate) fn of(element: Type) -> Option<Self> {
        let scalar = if let TypeKind::Complex(part) = element.kind() { *part } else { element };
        Some(Self { scalar, width: scalar.bit_width()?, complex: scalar != element })
    }

    pub(crate) fn scalar_size(self) -> usize {
        self.width.div_ceil(8) as usize
    }

    pub(crate) fn size(self) -> usize {
        self.scalar_size() << u8::from(self.complex)
    }

    /// Whether hexadecimal text holds eight elements in a byte.
    pub(crate) fn is_packed(self) -> bool {
        self.width == 1 && !self.complex
    }

    /// The scalar at `index` in `data`, which must be no wider than 128 bits.
    pub(crate) fn read(self, data: &[u8], index: usize) -> u128 {
        let size = self.scalar_size();
        let mut bytes = [0; 16];
        bytes[..size].copy_from_slice(&data[index * size..][..size]);
        u128::from_le_bytes(bytes) & u128::MAX.unbounded_shr(128 - self.width)
    }

    /// The integer at `index` in `data`, of any width.
    pub(crate) fn read_wide(self, data: &[u8], index: usize) -> BigInt {
        let size = self.scalar_size();
        self.wrap(BigInt::from_bytes_le(Sign::Plus, &data[index * size..][..size]))
    }

    /// What the low bits of `value` mean in this format.
    pub(crate) fn wrap(self, value: BigInt) -> BigInt {
        let modulus = BigInt::from(1) << self.width;
        let value: BigInt = value & (&modulus - 1);
        let negative = !self.scalar.is_unsigned_int() && value.bits() == u64::from(self.width);
        if negative { value - modulus } else { value }
    }

    /// Appends a scalar no wider than 128 bits.
    pub(crate) fn write(self, bits: u128, data: &mut Vec<u8>) {
        data.extend_from_slice(&bits.to_le_bytes()[..self.scalar_size()]);
    }

    /// Appends an integer of any width.
    pub(crate) fn write_wide(self, value: &BigInt, data: &mut Vec<u8>) {
        let end = data.len() + self.scalar_size();
        let bits: BigInt = value & ((BigInt::from(1) << self.width) - 1);
        data.extend(bits.to_bytes_le().1);
        data.resize(end, 0);
    }
}

impl Dense {
    /// Numbers that fill `ty`, or just one for a splat.
    pub(crate) fn of_numbers(ty: Type, format: ElementFormat, mut data: Vec<u8>) -> Self {
        let size = format.size();
        let splat = if size == 0 {
            ty.shape().and_then(element_count) != Some(0)
        } else {
            !data.is_empty() && data[size..] == data[..data.len() - size]
        };
        if splat {
            data.truncate(size);
        }
        Self { ty, splat, data: DenseData::Numbers(data.into()) }
    }

    /// Strings that fill `ty`, or just one for a splat.
    pub(crate) fn of_strings(ty: Type, mut strings: Vec<Box<[u8]>>) -> Self {
        let splat = !strings.is_empty() && strings.iter().all(|string| *string == strings[0]);
        if splat {
            strings.truncate(1);
        }
        Self { ty, splat, data: DenseData::Strings(strings.into()) }
    }
}

impl DenseArray {
    /// Gives the bytes of the commonest element types their own form.
    pub(crate) fn from_bytes(element: Type, data: Vec<u8>) -> Self {
        match element.int_width().filter(|_| element.is_signless_int()) {
            Some(1) => Self::Bool(data.iter().map(|&byte| byte != 0).collect()),
            Some(32) => Self::I32(data.as_chunks().0.iter().copied().map(i32::from_le_bytes).collect()),
            Some(64) => Self::I64(data.as_chunks().0.iter().copied().map(i64::from_le_bytes).collect()),
            _ => Self::Bytes(data.into()),
        }
    }
}

impl Attribute {
    /// `dense<elements> : ty`, where a single element stands for all of them.
    ///
    /// # Panics
    /// Unless `ty` has a static shape, and `elements` are one or enough numbers of its element type.
    pub fn dense(ty: Type, elements: &[Attribute]) -> Self {
        let format = ty.element().and_then(ElementFormat::of).expect("a shaped type of numbers");
        let count = ty.shape().and_then(element_count);
        assert!(elements.len() == 1 || count == Some(elements.len() as i64), "the elements do not fill {ty}");
        let mut data = Vec::with_capacity(elements.len() * format.size());
        for element in elements {
            match element.kind() {
                AttrKind::Integer(value, own) if Some(*own) == ty.element() => {
                    format.write(value.unsigned(), &mut data)
                }
                AttrKind::WideInteger(value, own) if Some(*own) == ty.element() => {
                    format.write_wide(value, &mut data)
                }
                AttrKind::Float(value, own) if Some(*own) == ty.element() => {
                    format.write(value.bits(), &mut data)
                }
                _ => panic!("{element} is not an element of {ty}"),
            }
        }
        ty.context().attribute(AttrKind::Dense(Dense::of_numbers(ty, format, data)))
    }
}
