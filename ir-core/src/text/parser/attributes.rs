//! Reading attributes.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::numbers::NumberForm;
use super::{Mark, Parser};
use crate::attributes::ElementFormat;
use crate::types::{DYNAMIC, Shape};
use crate::{AttrKind, Attribute, FloatKind, Name, Result, Type, TypeKind};

/// Up to this many names, a dictionary is searched for a repeat; beyond it, a set is kept.
const SHORT_DICTIONARY: usize = 16;

impl Parser<'_> {
    /// Reads an attribute.
    pub fn attribute(&mut self) -> Result<Attribute> {
        self.eat_attribute()?.ok_or_else(|| self.expected("an attribute"))
    }

    /// Reads an attribute if one is next.
    pub fn eat_attribute(&mut self) -> Result<Option<Attribute>> {
        self.nested(|p| p.any_attribute(None))
    }

    /// Reads an attribute whose type is known: a literal takes `ty`, and no `: type` follows it.
    pub fn attribute_with_type(&mut self, ty: Type) -> Result<Attribute> {
        self.nested(|p| p.any_attribute(Some(ty)))?.ok_or_else(|| self.expected("an attribute"))
    }

    fn any_attribute(&mut self, ty: Option<Type>) -> Result<Option<Attribute>> {
        let attribute = match self.peek() {
            _ if self.at_number() => self.number_attribute(ty),
            b'"' => self.string_attribute(ty),
            b'[' => self.array(),
            b'{' => self.dictionary(),
            b'@' => self.symbol_reference(),
            b'#' => self.dialect_attribute_or_alias(ty),
            _ => return self.keyword_attribute(ty),
        };
        attribute.map(Some)
    }

    fn keyword_attribute(&mut self, ty: Option<Type>) -> Result<Option<Attribute>> {
        let (start, previous_end) = (self.at, self.previous_end);
        let context = self.context;
        let attribute = match self.eat_identifier().unwrap_or_default() {
            "true" => Ok(context.bool_attr(true)),
            "false" => Ok(context.bool_attr(false)),
            "unit" => Ok(context.unit_attr()),
            "affine_map" => self.angled(|p| p.affine_map_body().map(|map| context.affine_map_attr(map))),
            "affine_set" => self.angled(|p| p.integer_set_body().map(|set| context.integer_set_attr(set))),
            "strided" => self.angled(Self::strided_body),
            "array" => self.angled(Self::dense_array_body),
            "dense" => self.dense(start, ty),
            "sparse" => self.sparse(start, ty),
            "dense_resource" => self.dense_resource(ty),
            "distinct" => self.distinct(start),
            "loc" => self.parenthesized_location(),
            _ => {
                (self.at, self.previous_end) = (start, previous_end);
                return Ok(self.eat_type()?.map(Attribute::of_type));
            }
        };
        attribute.map(Some)
    }

    /// The type of a literal: the one that is `known`, or else the one after a colon, if there is one.
    fn literal_type(&mut self, known: Option<Type>) -> Result<Option<Type>> {
        if known.is_none() && self.eat(":") { self.ty().map(Some) } else { Ok(known) }
    }

    /// As `literal_type`, for the attributes to which `none` means no type.
    pub(super) fn optional_literal_type(&mut self, known: Option<Type>) -> Result<Option<Type>> {
        Ok(self.literal_type(known)?.filter(|ty| !matches!(ty.kind(), TypeKind::None)))
    }

    fn number_attribute(&mut self, ty: Option<Type>) -> Result<Attribute> {
        let number = self.number()?;
        let ty = self.literal_type(ty)?.unwrap_or_else(|| match number.form {
            NumberForm::Fraction => self.context.float_type(FloatKind::F64),
            _ => self.context.int_type(64),
        });
        let Some(format) = ElementFormat::of(ty).filter(|format| !format.complex) else {
            return Err(self.error_at(number.mark, format_args!("a number cannot have type '{ty}'")));
        };
        Ok(match ty.float_kind() {
            Some(kind) => Attribute::float(self.float_value(number, kind)?, ty),
            None if format.width <= 128 => Attribute::int(self.int_value(number, format)?, ty),
            None => self.context.attribute(AttrKind::WideInteger(self.wide_value(number, format)?, ty)),
        })
    }

    fn string_attribute(&mut self, ty: Option<Type>) -> Result<Attribute> {
        let bytes = self.string_bytes()?;
        let ty = self.optional_literal_type(ty)?;
        Ok(self.context.attribute(AttrKind::String(bytes.into(), ty)))
    }

    fn array(&mut self) -> Result<Attribute> {
        let mut elements = Vec::new();
        self.delimited("[", "]", |p| p.attribute().map(|element| elements.push(element)))?;
        Ok(self.context.array_attr(elements))
    }

    /// Reads `{name = value, flag}`.
    pub fn dictionary(&mut self) -> Result<Attribute> {
        let mut entries = Vec::new();
        self.dictionary_entries(&mut |name, value, _| entries.push((name, value)))?;
        Ok(self.context.dictionary_attr(entries))
    }

    /// Reads `{name = value, flag}`, and hands over each entry with the place of its name.
    pub(crate) fn dictionary_entries(&mut self, entry: &mut impl FnMut(Name, Attribute, Mark)) -> Result {
        let mut first_names = SmallVec::<[Name; SHORT_DICTIONARY]>::new();
        let mut later_names = FxHashSet::default();
        self.delimited("{", "}", |p| {
            let mark = p.mark();
            let name = p.context.name(&p.keyword_or_string("the name of an attribute")?);
            if name.as_str().is_empty() {
                return Err(p.error_at(mark, "the name of an attribute cannot be empty"));
            }
            let repeated = first_names.contains(&name);
            if repeated || (first_names.len() == SHORT_DICTIONARY && !later_names.insert(name.as_str())) {
                return Err(p.error_at(mark, format_args!("the attribute '{name}' is given twice")));
            }
            if first_names.len() < SHORT_DICTIONARY {
                first_names.push(name);
            }
            let value = if p.eat("=") { p.attribute()? } else { p.context.unit_attr() };
            entry(name, value, mark);
            Ok(())
        })
    }

    fn symbol_reference(&mut self) -> Result<Attribute> {
        let mut names = vec![self.symbol_name()?];
        while self.at(":") {
            // A single colon belongs to whatever holds the reference.
            let before = (self.at, self.previous_end);
            self.advance(1);
            if !self.eat(":") {
                (self.at, self.previous_end) = before;
                break;
            }
            names.push(self.symbol_name()?);
        }
        Ok(self.context.attribute(AttrKind::SymbolRef(names.into())))
    }

    fn strided_body(&mut self) -> Result<Attribute> {
        let mut strides = Shape::new();
        self.delimited("[", "]", |p| p.stride().map(|stride| strides.push(stride)))?;
        let mut offset = 0;
        if self.eat(",") {
            self.expect_keyword("offset")?;
            self.expect(":")?;
            offset = self.stride()?;
        }
        Ok(self.context.strided_attr(&strides, offset))
    }

    fn stride(&mut self) -> Result<i64> {
        if self.eat("?") {
            return Ok(DYNAMIC);
        }
        let mark = self.mark();
        match self.eat_integer()? {
            Some(DYNAMIC) => Err(self.error_at(mark, "a stride or offset must be greater than -2^63")),
            Some(value) => Ok(value),
            None => Err(self.expected("an integer or '?'")),
        }
    }

    fn distinct(&mut self, start: Mark) -> Result<Attribute> {
        self.expect("[")?;
        let number = self.unsigned("the number of a distinct attribute")?;
        self.expect("]")?;
        let referenced =
            self.angled(|p| if p.at(">") { Ok(p.context.unit_attr()) } else { p.attribute() })?;
        self.distinct_attribute(number, referenced, start)
    }

    /// Reads an integer with no sign that fits in a `T`; `what` names it in errors.
    pub(super) fn unsigned<T: TryFrom<u128>>(&mut self, what: &str) -> Result<T> {
        if !self.peek().is_ascii_digit() {
            return Err(self.expected(what));
        }
        let number = self.number()?;
        number.magnitude().and_then(|value| value.try_into().ok()).ok_or_else(|| {
            self.error_at(
                number.mark,
                format_args!("{what} must be an integer of at most {} bits", size_of::<T>() * 8),
            )
        })
    }
}
