//! Printing attributes and locations.

use super::Printer;
use super::aliases::{Entity, Role};
use crate::{AttrKind, Attribute, FloatKind, Int, Location, LocationKind, Type};

/// When the `: type` after an attribute is printed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ShowType {
    Always,
    /// Unless the reader would assume it: `i64` and `f64`.
    UnlessDefault,
    Never,
}

impl Printer<'_> {
    /// Prints an attribute, with its type if it has one.
    pub fn attribute(&mut self, attribute: Attribute) {
        self.attribute_or_alias(attribute, ShowType::Always);
    }

    /// Prints an attribute whose type the reader will know.
    pub fn attribute_without_type(&mut self, attribute: Attribute) {
        self.attribute_or_alias(attribute, ShowType::Never);
    }

    pub(super) fn attribute_without_default_type(&mut self, attribute: Attribute) {
        self.attribute_or_alias(attribute, ShowType::UnlessDefault);
    }

    fn attribute_or_alias(&mut self, attribute: Attribute, show: ShowType) {
        if attribute.needs_file_scope() {
            // A type that is not printed gives rise to no alias.
            let role =
                if show == ShowType::Never && attribute.ty().is_some() { Role::Hidden } else { Role::Plain };
            if !self.record_or_alias(Entity::Attribute(attribute), role) {
                self.attribute_in_full(attribute, show);
            }
        } else if self.uses.is_none() {
            self.attribute_in_full(attribute, show);
        }
    }

    /// Prints `{name = value, flag}`.
    pub(crate) fn dictionary_entries(
        &mut self,
        entries: impl IntoIterator<Item = (impl AsRef<str>, Attribute)>,
    ) {
        self.write("{");
        self.comma_separated(entries, |p, (name, value)| {
            p.keyword_or_string(name.as_ref());
            if !matches!(value.kind(), AttrKind::Unit) {
                p.write(" = ");
                p.attribute(value);
            }
        });
        self.write("}");
    }

    /// Prints an attribute itself, never its alias.
    pub(super) fn attribute_in_full(&mut self, attribute: Attribute, show: ShowType) {
        match attribute.kind() {
            AttrKind::Unit => self.write("unit"),
            AttrKind::Integer(value, ty) if ty.is_bool() => return self.bool(value.unsigned() != 0),
            AttrKind::Integer(value, ty) => self.integer(*value, *ty),
            AttrKind::WideInteger(value, _) => self.display(value),
            AttrKind::Float(value, _) => {
                self.write(attribute.0.0.text.get_or_init(|| value.to_string().into()))
            }
            AttrKind::String(bytes, _) => self.string(bytes),
            AttrKind::Type(ty) => self.ty(*ty),
            AttrKind::Array(elements) => {
                self.write("[");
                self.comma_separated(elements, |p, &element| p.attribute_without_default_type(element));
                self.write("]");
            }
            AttrKind::Dictionary(entries) => self.dictionary_entries(entries.iter().copied()),
            AttrKind::SymbolRef(names) => {
                for (index, name) in names.iter().enumerate() {
                    self.write(if index > 0 { "::" } else { "" });
                    self.symbol_name(name.as_str());
                }
            }
            AttrKind::AffineMap(map) => self.angled("affine_map", |p| p.affine_map_body(map)),
            AttrKind::IntegerSet(set) => self.angled("affine_set", |p| p.integer_set_body(set)),
            AttrKind::Strided(strides, offset) => {
                self.angled("strided", |p| p.strided_body(strides, *offset))
            }
            AttrKind::DenseArray(element, values) => {
                self.angled("array", |p| p.dense_array_body(*element, values))
            }
            AttrKind::Dense(dense) => self.angled("dense", |p| p.dense_body(dense, true)),
            AttrKind::Sparse(sparse) => self.angled("sparse", |p| p.sparse_body(sparse)),
            AttrKind::DenseResource(resource, _) => {
                self.angled("dense_resource", |p| p.keyword_or_string(resource.name().as_str()));
            }
            AttrKind::Distinct(_, referenced) => self.distinct(attribute, *referenced),
            AttrKind::Location(location) => {
                self.write("loc(");
                self.location_body(location);
                self.write(")");
            }
            AttrKind::Dialect(attribute) => self.parametric("#", attribute),
            AttrKind::Opaque(dialect, data, _) => {
                self.dialect_symbol("#", dialect.as_str(), |p| p.write(data))
            }
        }
        if let Some(ty) = attribute.ty()
            && (show == ShowType::Always || (show == ShowType::UnlessDefault && !has_default_type(attribute)))
        {
            self.write(" : ");
            self.ty(ty);
        }
    }

    pub(super) fn bool(&mut self, value: bool) {
        self.write(if value { "true" } else { "false" });
    }

    pub(super) fn integer(&mut self, value: Int, ty: Type) {
        if ty.is_unsigned_int() {
            self.decimal(value.unsigned());
        } else if let Ok(small) = i64::try_from(value.signed()) {
            self.int(small);
        } else {
            self.decimal(value.signed());
        }
    }

    fn strided_body(&mut self, strides: &[i64], offset: i64) {
        self.write("[");
        self.comma_separated(strides, |p, &stride| p.dimension(stride));
        self.write("]");
        if offset != 0 {
            self.write(", offset: ");
            self.dimension(offset);
        }
    }

    fn distinct(&mut self, attribute: Attribute, referenced: Attribute) {
        let number = self.distinct_number(attribute);
        self.write("distinct[");
        self.decimal(number);
        self.angled("]", |p| {
            if !matches!(referenced.kind(), AttrKind::Unit) {
                p.attribute(referenced);
            }
        });
    }

    /// Prints the `loc(...)` of an operation. Its alias may be defined at the end of the file.
    pub fn location(&mut self, location: Location) {
        self.write("loc(");
        self.nested_location(location.to_attribute(self.context), Role::Deferrable);
        self.write(")");
    }

    /// Prints the `loc(...)` of a block argument, which is written out even though it has an alias.
    pub(crate) fn argument_location(&mut self, location: Location) {
        let attribute = location.to_attribute(self.context);
        if !self.record(Entity::Attribute(attribute), Role::Plain) {
            self.attribute_in_full(attribute, ShowType::Always);
        }
    }

    fn nested_location(&mut self, location: Attribute, role: Role) {
        if !self.record_or_alias(Entity::Attribute(location), role) {
            self.location_body(location.as_location().unwrap_or(&LocationKind::Unknown));
        }
    }

    fn location_body(&mut self, location: &LocationKind) {
        match *location {
            LocationKind::Unknown => self.write("unknown"),
            LocationKind::File { file, line, column, end } => {
                self.string(file.as_str().as_bytes());
                self.display(format_args!(":{line}:{column}"));
                match end.filter(|&end| end != (line, column)) {
                    Some((end_line, end_column)) if end_line == line => {
                        self.display(format_args!(" to :{end_column}"))
                    }
                    Some((end_line, end_column)) => self.display(format_args!(" to {end_line}:{end_column}")),
                    None => {}
                }
            }
            LocationKind::Named { name, child } => {
                self.string(name.as_str().as_bytes());
                if child.as_location() != Some(&LocationKind::Unknown) {
                    self.write("(");
                    self.nested_location(child, Role::Plain);
                    self.write(")");
                }
            }
            LocationKind::CallSite { callee, caller } => {
                self.write("callsite(");
                self.nested_location(callee, Role::Plain);
                self.write(" at ");
                self.nested_location(caller, Role::Plain);
                self.write(")");
            }
            LocationKind::Fused { ref parts, metadata } => {
                match metadata {
                    Some(metadata) => self.angled("fused", |p| p.attribute(metadata)),
                    None => self.write("fused"),
                }
                self.write("[");
                self.comma_separated(parts, |p, &part| p.nested_location(part, Role::Plain));
                self.write("]");
            }
        }
    }
}

/// Whether a number with no type after it is read back as `attribute`.
fn has_default_type(attribute: Attribute) -> bool {
    match attribute.kind() {
        AttrKind::Integer(value, ty) => value.width() == 64 && ty.is_signless_int(),
        AttrKind::Float(value, _) => value.kind() == FloatKind::F64 && !value.prints_as_hex(),
        _ => false,
    }
}
