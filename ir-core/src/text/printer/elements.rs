//! Printing the insides of `dense`, `sparse` and `array`.

use super::Printer;
use crate::attributes::ElementFormat;
use crate::types::element_count;
use crate::{AttrKind, Dense, DenseArray, DenseData, Float, Int, Sparse, Type};

/// More numbers than this are printed as one hexadecimal string.
const MOST_LISTED_ELEMENTS: i64 = 100;

impl Printer<'_> {
    pub(super) fn dense_body(&mut self, dense: &Dense, allow_hex: bool) {
        let shape = if dense.splat { &[] } else { dense.ty.shape().unwrap_or_default() };
        let count = element_count(shape).unwrap_or_default();
        match (&dense.data, dense.ty.element().and_then(ElementFormat::of)) {
            (DenseData::Strings(strings), _) => {
                self.nested_lists(shape, count, |p, index| p.string(&strings[index]))
            }
            (DenseData::Numbers(data), Some(format)) if !allow_hex || count <= MOST_LISTED_ELEMENTS => {
                self.nested_lists(shape, count, |p, index| p.element(data, index, format));
            }
            (DenseData::Numbers(data), format) => {
                self.write("\"0x");
                if format.is_some_and(ElementFormat::is_packed) {
                    data.chunks(8)
                        .for_each(|bits| self.hex(&[bits.iter().rfold(0, |byte, bit| byte << 1 | bit)]));
                } else {
                    self.hex(data);
                }
                self.write("\"");
            }
        }
    }

    /// Prints the `count` elements of `shape`, with brackets around each row.
    fn nested_lists(&mut self, shape: &[i64], count: i64, mut element: impl FnMut(&mut Self, usize)) {
        // How many lists, innermost first, start at `index` and so end just before it.
        let boundaries = |mut index: i64| {
            let starts = |size: &&i64| {
                let first = index % **size == 0;
                index /= **size;
                first
            };
            shape.iter().rev().take_while(starts).count()
        };
        self.comma_separated(0..count, |p, index| {
            p.out.extend(std::iter::repeat_n('[', boundaries(index)));
            element(p, index as usize);
            p.out.extend(std::iter::repeat_n(']', boundaries(index + 1)));
        });
    }

    fn element(&mut self, data: &[u8], index: usize, format: ElementFormat) {
        if format.complex {
            self.write("(");
            self.scalar(data, 2 * index, format);
            self.write(",");
            self.scalar(data, 2 * index + 1, format);
            self.write(")");
        } else {
            self.scalar(data, index, format);
        }
    }

    fn scalar(&mut self, data: &[u8], index: usize, format: ElementFormat) {
        if format.width > 128 {
            return self.display(format.read_wide(data, index));
        }
        let bits = format.read(data, index);
        match format.scalar.float_kind() {
            Some(kind) => self.display(Float::from_bits(kind, bits)),
            None if format.width == 1 => self.bool(bits != 0),
            None => self.integer(Int::new(format.width, bits), format.scalar),
        }
    }

    pub(super) fn sparse_body(&mut self, sparse: &Sparse) {
        if let (AttrKind::Dense(indices), AttrKind::Dense(values)) =
            (sparse.indices.kind(), sparse.values.kind())
            && indices.ty.shape().and_then(element_count) != Some(0)
        {
            self.dense_body(indices, false);
            self.write(", ");
            self.dense_body(values, true);
        }
    }

    pub(super) fn dense_array_body(&mut self, element: Type, values: &DenseArray) {
        self.ty(element);
        match values {
            DenseArray::Bool(values) => self.array_values(values.len(), |p, index| p.bool(values[index])),
            DenseArray::I32(values) => self.array_values(values.len(), |p, index| p.decimal(values[index])),
            DenseArray::I64(values) => self.array_values(values.len(), |p, index| p.int(values[index])),
            DenseArray::Bytes(data) => {
                if let Some(format) = ElementFormat::of(element) {
                    let count = data.len().checked_div(format.size()).unwrap_or(0);
                    self.array_values(count, |p, index| p.element(data, index, format));
                }
            }
        }
    }

    fn array_values(&mut self, count: usize, value: impl FnMut(&mut Self, usize)) {
        self.write(if count > 0 { ": " } else { "" });
        self.comma_separated(0..count, value);
    }
}
