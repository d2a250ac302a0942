//! Reading `dense`, `sparse`, `dense_resource` and `array`.

use std::borrow::Cow;

use super::numbers::Number;
use super::strings::decode_hex;
use super::{Mark, Parser};
use crate::attributes::ElementFormat;
use crate::types::{DYNAMIC, Shape, element_count};
use crate::{AttrKind, Attribute, Dense, DenseArray, Result, Sparse, Type};

/// A short text can ask for very many very wide integers; this bounds their bytes.
const MAX_WIDE_DATA_SIZE: usize = 32 << 20;

/// One value as written, before its type is known.
enum Scalar<'s> {
    Number(Number<'s>),
    Bool(Mark, bool),
    String(Mark, Cow<'s, [u8]>),
}

/// Nested lists of elements, or one element alone, or nothing.
struct Literal<'s> {
    mark: Mark,
    /// The length of the lists at each level: empty if there are no brackets.
    shape: Shape,
    scalars: Vec<Scalar<'s>>,
    /// How many elements are `(real, imaginary)` pairs.
    pairs: usize,
}

impl Literal<'_> {
    fn new(mark: Mark) -> Self {
        Self { mark, shape: Shape::new(), scalars: Vec::new(), pairs: 0 }
    }
}

impl<'s> Parser<'s> {
    fn scalar(&mut self) -> Result<Scalar<'s>> {
        let mark = self.mark();
        if self.at_number() {
            self.number().map(Scalar::Number)
        } else if self.at("\"") {
            Ok(Scalar::String(mark, self.string_bytes()?))
        } else if self.eat_keyword("true") {
            Ok(Scalar::Bool(mark, true))
        } else if self.eat_keyword("false") {
            Ok(Scalar::Bool(mark, false))
        } else {
            Err(self.expected("an element: a number, 'true', 'false' or a string"))
        }
    }

    fn elements_literal(&mut self) -> Result<Literal<'s>> {
        let mut literal = Literal::new(self.mark());
        literal.shape = self.element_or_list(&mut literal)?;
        Ok(literal)
    }

    /// Adds an element or a list to `literal`, and gives its shape.
    fn element_or_list(&mut self, literal: &mut Literal<'s>) -> Result<Shape> {
        if self.at("[") {
            return self.nested(|p| p.element_list(literal));
        }
        let pair = self.eat("(");
        literal.scalars.push(self.scalar()?);
        if pair {
            self.expect(",")?;
            literal.scalars.push(self.scalar()?);
            self.expect(")")?;
            literal.pairs += 1;
        }
        Ok(Shape::new())
    }

    fn element_list(&mut self, literal: &mut Literal<'s>) -> Result<Shape> {
        let (mut length, mut shape) = (0, Shape::new());
        self.delimited("[", "]", |p| {
            let mark = p.mark();
            let inner = p.element_or_list(literal)?;
            if length > 0 && inner != shape {
                return Err(p.error_at(mark, "this differs in shape from what comes before it in the list"));
            }
            (length, shape) = (length + 1, inner);
            Ok(())
        })?;
        shape.insert(0, length);
        Ok(shape)
    }

    /// Appends the bytes of a number.
    fn store_scalar(&self, scalar: &Scalar<'_>, format: ElementFormat, data: &mut Vec<u8>) -> Result {
        let ty = format.scalar;
        match *scalar {
            Scalar::Number(number) if format.width > 128 && data.len() >= MAX_WIDE_DATA_SIZE => {
                return Err(
                    self.error_at(number.mark, "these wide integers take more than the limit of 32 MiB")
                );
            }
            Scalar::Number(number) => match ty.float_kind() {
                Some(kind) => format.write(self.float_value(number, kind)?.bits(), data),
                None if format.width <= 128 => format.write(self.int_value(number, format)?.unsigned(), data),
                None => format.write_wide(&self.wide_value(number, format)?, data),
            },
            Scalar::Bool(_, value) if format.width == 1 => data.push(value.into()),
            Scalar::Bool(mark, _) | Scalar::String(mark, _) => {
                return Err(self.error_at(mark, format_args!("expected a number of type '{ty}'")));
            }
        }
        Ok(())
    }

    /// Reads the `: type` after elements, unless it is `known`. Gives the type's shape and element type too.
    fn elements_type(&mut self, known: Option<Type>) -> Result<(Type, &'static [i64], Type)> {
        let mark = self.mark();
        let ty = known.map_or_else(|| self.colon_type(), Ok)?;
        match ty.shape().zip(ty.element()) {
            Some((shape, element)) if !shape.contains(&DYNAMIC) => Ok((ty, shape, element)),
            _ => Err(self.error_at(mark, format_args!("elements need a type of static shape, not '{ty}'"))),
        }
    }

    /// Reads what follows `dense`.
    pub(super) fn dense(&mut self, start: Mark, ty: Option<Type>) -> Result<Attribute> {
        let literal =
            self.angled(|p| if p.at(">") { Ok(Literal::new(start)) } else { p.elements_literal() })?;
        let (ty, shape, element) = self.elements_type(ty)?;
        self.typed_literal(literal, ty, shape, element)
    }

    /// The dense attribute that `literal` spells, when `ty` has this `shape` and `element` type.
    fn typed_literal(
        &self,
        literal: Literal<'_>,
        ty: Type,
        shape: &[i64],
        element: Type,
    ) -> Result<Attribute> {
        let error = |message: String| Err(self.error_at(literal.mark, message));
        let count = element_count(shape);
        if !literal.shape.is_empty() && *literal.shape != *shape {
            return error(format!(
                "the elements have shape {:?}, but their type has shape {shape:?}",
                literal.shape
            ));
        }
        if literal.scalars.is_empty() && count != Some(0) {
            return error(format!("no elements are given for '{ty}'"));
        }
        let format = ElementFormat::of(element);
        let complex = format.is_some_and(|format| format.complex);
        let dense = match (format, &*literal.scalars) {
            (Some(format), [Scalar::String(_, text)]) if literal.shape.is_empty() => {
                self.check_constant_width(literal.mark, format)?;
                let Some(bytes) = decode_hex(text) else {
                    return error("expected '0x' and pairs of hexadecimal digits in the string".to_owned());
                };
                let size = bytes.len();
                match unpack(bytes, format, count) {
                    Some(data) => Dense::of_numbers(ty, format, data),
                    None => {
                        return error(format!(
                            "{size} bytes are neither one element nor all those of '{ty}'"
                        ));
                    }
                }
            }
            _ if complex && literal.pairs * 2 != literal.scalars.len() => {
                return error(format!("each element of type '{element}' is written '(real, imaginary)'"));
            }
            _ if !complex && literal.pairs > 0 => {
                return error(format!("an element of type '{element}' is not a pair"));
            }
            (Some(format), scalars) => {
                let mut data = Vec::new();
                scalars.iter().try_for_each(|scalar| self.store_scalar(scalar, format, &mut data))?;
                Dense::of_numbers(ty, format, data)
            }
            (None, scalars) => {
                let strings =
                    scalars.iter().map(|scalar| match *scalar {
                        Scalar::String(_, ref bytes) => Ok(Box::from(&**bytes)),
                        Scalar::Number(Number { mark, .. }) | Scalar::Bool(mark, _) => Err(self
                            .error_at(mark, format_args!("an element of type '{element}' must be a string"))),
                    });
                Dense::of_strings(ty, strings.collect::<Result<_>>()?)
            }
        };
        Ok(self.context.attribute(AttrKind::Dense(dense)))
    }

    /// Reads what follows `sparse`.
    pub(super) fn sparse(&mut self, start: Mark, ty: Option<Type>) -> Result<Attribute> {
        let (indices, values) = self.angled(|p| {
            if p.at(">") {
                return Ok((Literal::new(start), Literal::new(start)));
            }
            let indices = p.elements_literal()?;
            p.expect(",")?;
            Ok((indices, p.elements_literal()?))
        })?;
        let (ty, shape, element) = self.elements_type(ty)?;
        if let [Scalar::String(mark, _)] = *indices.scalars {
            return Err(self.error_at(mark, "the indices of sparse elements must be integers"));
        }
        let rank = shape.len() as i64;
        let index_shape = match *indices.shape {
            [] => Shape::from_slice(&[indices.scalars.len().min(1) as i64, rank]),
            [_] if rank == 1 => indices.shape.clone(),
            [_, columns] if columns == rank => indices.shape.clone(),
            _ => {
                return Err(self.error_at(
                    indices.mark,
                    format_args!("expected a list of indices of {rank} subscripts each"),
                ));
            }
        };
        let (context, indices_mark, listed) = (self.context, indices.mark, index_shape[0]);
        if !values.shape.is_empty() && *values.shape != [listed] {
            return Err(self.error_at(
                values.mark,
                format_args!("expected a list of {listed} values, one for each index"),
            ));
        }
        let i64_type = context.int_type(64);
        let indices =
            self.typed_literal(indices, context.tensor_type(&index_shape, i64_type), &index_shape, i64_type)?;
        let values =
            self.typed_literal(values, context.tensor_type(&[listed], element), &[listed], element)?;
        if let Some(subscripts) = indices.elements()
            && let Some(bad) =
                (0..subscripts.len()).find(|&at| subscripts.bits(at) >= shape[at % shape.len()] as u128)
        {
            let message = format_args!("the index of value {} is outside '{ty}'", bad / shape.len());
            return Err(self.error_at(indices_mark, message));
        }
        Ok(context.attribute(AttrKind::Sparse(Sparse { ty, indices, values })))
    }

    /// Reads what follows `dense_resource`.
    pub(super) fn dense_resource(&mut self, ty: Option<Type>) -> Result<Attribute> {
        let name = self.angled(|p| p.keyword_or_string("the name of a resource"))?;
        let mark = self.mark();
        let ty = ty.map_or_else(|| self.colon_type(), Ok)?;
        if ty.element().is_none() {
            return Err(self.error_at(mark, format_args!("a resource needs a shaped type, not '{ty}'")));
        }
        Ok(self.context.attribute(AttrKind::DenseResource(self.scope.resource(self.context.name(&name)), ty)))
    }

    /// Reads the inside of `array<...>`.
    pub(super) fn dense_array_body(&mut self) -> Result<Attribute> {
        let mark = self.mark();
        let element = self.ty()?;
        let Some(format) = ElementFormat::of(element).filter(|format| !format.complex && !element.is_index())
        else {
            return Err(
                self.error_at(mark, format_args!("an array holds integers or floats, not '{element}'"))
            );
        };
        if format.width != 1 && format.width % 8 != 0 {
            return Err(self.error_at(mark, "the elements of an array must be single bits or whole bytes"));
        }
        let mut data = Vec::new();
        if self.eat(":") {
            self.comma_separated(|p| p.array_value(format, &mut data))?;
        }
        Ok(self.context.attribute(AttrKind::DenseArray(element, DenseArray::from_bytes(element, data))))
    }

    fn array_value(&mut self, mut format: ElementFormat, data: &mut Vec<u8>) -> Result {
        if format.width <= 1 && self.at_number() {
            return Err(self.error(format_args!("an array of '{}' cannot hold numbers", format.scalar)));
        }
        // Here alone a negative number may stand for the unsigned one with the same bits.
        if format.scalar.is_unsigned_int() && self.at("-") {
            format.scalar = self.context.int_type(format.width);
        }
        let scalar = self.scalar()?;
        self.store_scalar(&scalar, format, data)
    }
}

/// The data that hexadecimal `bytes` stand for, if they are one element or all `count` of them.
fn unpack(bytes: Vec<u8>, format: ElementFormat, count: Option<i64>) -> Option<Vec<u8>> {
    let count = count.and_then(|count| usize::try_from(count).ok());
    if !format.is_packed() {
        let fits = bytes.len() == format.size() || count?.checked_mul(format.size()) == Some(bytes.len());
        return fits.then_some(bytes);
    }
    if let [byte @ (0 | 0xFF)] = *bytes {
        return Some(vec![byte & 1]);
    }
    let count = count.filter(|count| count.div_ceil(8) == bytes.len())?;
    Some((0..count).map(|index| bytes[index / 8] >> (index % 8) & 1).collect())
}
