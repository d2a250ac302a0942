//! Reading what is between the angle brackets of a vector, a tensor or a memref.

use smallvec::SmallVec;

use super::{Mark, Parser};
use crate::types::{DYNAMIC, Shape, TensorType, VectorType};
use crate::{AttrKind, Attribute, Result, Type, TypeKind};

impl Parser<'_> {
    /// Reads sizes that each end in `x`, as in `4x?x`. There may be none.
    pub fn dimension_list(&mut self, allow_dynamic: bool) -> Result<Shape> {
        let mut shape = Shape::new();
        while self.peek().is_ascii_digit() || self.at("?") {
            if self.at("?") && !allow_dynamic {
                return Err(self.error("a dynamic size is not allowed here"));
            }
            shape.push(if self.eat("?") { DYNAMIC } else { self.dimension()? });
            self.expect("x")?;
        }
        Ok(shape)
    }

    /// Reads a size. It is always decimal, so `0xf32` is zero elements of `f32`.
    fn dimension(&mut self) -> Result<i64> {
        let digits = &self.text[self.at.offset..self.digits_end(self.at.offset)];
        if digits.is_empty() {
            return Err(self.expected("a size"));
        }
        let size = digits.parse().map_err(|_| self.error("the size does not fit in 63 bits"))?;
        self.advance(digits.len());
        Ok(size)
    }

    /// Reads a dimension list, or the `*x` of an unranked type.
    fn shape_if_ranked(&mut self) -> Result<Option<Shape>> {
        if self.eat("*") { self.expect("x").map(|()| None) } else { self.dimension_list(true).map(Some) }
    }

    /// Reads a number type, or another that `also` accepts.
    fn element_type(&mut self, container: &str, also: fn(&TypeKind) -> bool) -> Result<Type> {
        let mark = self.mark();
        let ty = self.ty()?;
        if ty.bit_width().is_some() || also(ty.kind()) {
            return Ok(ty);
        }
        Err(self.error_at(mark, format_args!("a {container} cannot have elements of type '{ty}'")))
    }

    pub(super) fn vector_body(&mut self, _: Mark) -> Result<Type> {
        let (mut shape, mut scalable) = (Shape::new(), SmallVec::new());
        while self.peek().is_ascii_digit() || self.at("[") || self.at("?") {
            let bracketed = self.eat("[");
            let mark = self.mark();
            let size = if self.at("?") { DYNAMIC } else { self.dimension()? };
            if size <= 0 {
                return Err(self.error_at(mark, "the sizes of a vector must be positive constants"));
            }
            if bracketed {
                self.expect("]")?;
            }
            self.expect("x")?;
            shape.push(size);
            scalable.push(bracketed);
        }
        let element = self.element_type("vector", |kind| matches!(kind, TypeKind::Dialect(_)))?;
        Ok(self.context.ty(TypeKind::Vector(VectorType { shape, scalable, element })))
    }

    pub(super) fn tensor_body(&mut self, start: Mark) -> Result<Type> {
        use TypeKind::{Complex, Dialect, Opaque, Vector};
        let shape = self.shape_if_ranked()?;
        let element = self.element_type("tensor", |kind| {
            matches!(kind, Complex(_) | Vector(_) | Dialect(_) | Opaque(..))
        })?;
        let encoding = if self.eat(",") { self.tensor_encoding()? } else { None };
        Ok(self.context.ty(match shape {
            Some(shape) => TypeKind::Tensor(TensorType { shape, element, encoding }),
            None if encoding.is_none() => TypeKind::UnrankedTensor(element),
            None => return Err(self.error_at(start, "an unranked tensor cannot have an encoding")),
        }))
    }

    fn tensor_encoding(&mut self) -> Result<Option<Attribute>> {
        if let Some(keyword @ ("array" | "distinct" | "strided")) = self.peek_identifier() {
            return Err(self.error(format_args!("'{keyword}' can be an encoding only through an alias")));
        }
        self.eat_attribute()
    }

    pub(super) fn memref_body(&mut self, start: Mark) -> Result<Type> {
        use TypeKind::{Complex, Dialect, MemRef, UnrankedMemRef, Vector};
        let shape = self.shape_if_ranked()?;
        let element = self.element_type("memref", |kind| {
            matches!(kind, Complex(_) | Vector(_) | MemRef(_) | UnrankedMemRef(..) | Dialect(_))
        })?;
        let (mut layout, mut space) = (None, None);
        while self.eat(",") {
            let mark = self.mark();
            let attribute = self.attribute()?;
            if space.is_some() {
                return Err(self.error_at(mark, "nothing may follow the memory space of a memref"));
            }
            match layout_rank(attribute) {
                Some(rank) => layout = Some((attribute, rank)),
                None if is_memory_space(attribute) => space = Some(attribute),
                None => {
                    return Err(self.error_at(
                        mark,
                        format_args!("'{attribute}' is neither a layout nor a memory space"),
                    ));
                }
            }
        }
        match (shape, layout) {
            (None, None) => Ok(self.context.unranked_memref_type(element, space)),
            (None, Some(_)) => Err(self.error_at(start, "an unranked memref cannot have a layout")),
            (Some(shape), Some((_, rank))) if rank != shape.len() => Err(self.error_at(
                start,
                format_args!("the memref has rank {}, but its layout is for rank {rank}", shape.len()),
            )),
            (Some(shape), _) => {
                Ok(self.context.memref_type(&shape, element, layout.map(|(layout, _)| layout), space))
            }
        }
    }
}

/// The rank that an attribute lays out, if it is a layout.
fn layout_rank(attribute: Attribute) -> Option<usize> {
    match attribute.kind() {
        AttrKind::AffineMap(map) => Some(map.dims as usize),
        AttrKind::Strided(strides, _) => Some(strides.len()),
        _ => None,
    }
}

fn is_memory_space(attribute: Attribute) -> bool {
    use AttrKind::{Dialect, Dictionary, Integer, String, WideInteger};
    matches!(attribute.kind(), Integer(..) | WideInteger(..) | String(..) | Dictionary(_) | Dialect(_))
}
