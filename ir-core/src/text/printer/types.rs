//! Printing types.

use std::borrow::Borrow;

use super::Printer;
use super::aliases::{Entity, Role};
use crate::types::{DYNAMIC, Signedness};
use crate::{Attribute, Parametric, Type, TypeKind};

impl Printer<'_> {
    /// Prints a type.
    #[inline]
    pub fn ty(&mut self, ty: Type) {
        match ty.0.0.text.get() {
            Some(text) => self.write(text),
            None => self.uncached_type(ty),
        }
    }

    fn uncached_type(&mut self, ty: Type) {
        if !ty.needs_file_scope() {
            // A dry run leaves attributes out, so its own text must not be kept.
            let mut plain = Printer::new(self.context, None);
            plain.type_in_full(ty);
            self.write(ty.0.0.text.get_or_init(|| plain.out.into()));
        } else if !self.record_or_alias(Entity::Type(ty), Role::Plain) {
            self.type_in_full(ty);
        }
    }

    /// Prints types with commas between them.
    pub fn type_list(&mut self, types: impl IntoIterator<Item: Borrow<Type>>) {
        self.comma_separated(types, |p, ty| p.ty(*ty.borrow()));
    }

    /// Prints what follows a function's arrow, in parentheses unless it is one type that is not a function.
    pub fn function_results(&mut self, types: impl IntoIterator<Item: Borrow<Type>>) {
        let mut types = types.into_iter().map(|ty| *ty.borrow()).peekable();
        match types.next() {
            Some(only) if types.peek().is_none() && only.as_function().is_none() => self.ty(only),
            first => {
                self.write("(");
                self.type_list(first.into_iter().chain(types));
                self.write(")");
            }
        }
    }

    /// Prints ` -> results`, unless there are none.
    pub fn arrow_types(&mut self, types: &[Type]) {
        if !types.is_empty() {
            self.write(" -> ");
            self.function_results(types);
        }
    }

    /// Prints `(inputs) -> results`.
    pub fn function_type(&mut self, inputs: &[Type], results: &[Type]) {
        self.write("(");
        self.type_list(inputs);
        self.write(") -> ");
        self.function_results(results);
    }

    /// Prints a size, stride or offset, as `?` if it is dynamic.
    pub fn dimension(&mut self, size: i64) {
        if size == DYNAMIC { self.write("?") } else { self.int(size) }
    }

    /// Prints a type itself, never its alias.
    pub(super) fn type_in_full(&mut self, ty: Type) {
        match ty.kind() {
            TypeKind::Integer(width, signedness) => {
                self.write(match signedness {
                    Signedness::Signless => "i",
                    Signedness::Signed => "si",
                    Signedness::Unsigned => "ui",
                });
                self.decimal(*width);
            }
            TypeKind::Index => self.write("index"),
            TypeKind::Float(kind) => self.write(kind.name()),
            TypeKind::None => self.write("none"),
            TypeKind::Complex(part) => self.angled("complex", |p| p.ty(*part)),
            TypeKind::Tuple(elements) => self.angled("tuple", |p| p.type_list(elements)),
            TypeKind::Function(function) => self.function_type(&function.inputs, &function.results),
            TypeKind::Vector(vector) => self.angled("vector", |p| {
                for (&size, &scalable) in vector.shape.iter().zip(&vector.scalable) {
                    p.write(if scalable { "[" } else { "" });
                    p.int(size);
                    p.write(if scalable { "]x" } else { "x" });
                }
                p.ty(vector.element);
            }),
            TypeKind::Tensor(tensor) => self.angled("tensor", |p| {
                p.shape_and_element(Some(&tensor.shape), tensor.element);
                if let Some(encoding) = tensor.encoding {
                    p.write(", ");
                    p.attribute(encoding);
                }
            }),
            TypeKind::UnrankedTensor(element) => {
                self.angled("tensor", |p| p.shape_and_element(None, *element))
            }
            TypeKind::MemRef(memref) => {
                self.memref(Some(&memref.shape), memref.element, [memref.layout, memref.memory_space]);
            }
            TypeKind::UnrankedMemRef(element, space) => self.memref(None, *element, [None, *space]),
            TypeKind::Dialect(ty) => self.parametric("!", ty),
            TypeKind::Opaque(dialect, data) => self.dialect_symbol("!", dialect.as_str(), |p| p.write(data)),
        }
    }

    /// Prints `keyword<body>`.
    pub(super) fn angled(&mut self, keyword: &str, body: impl FnOnce(&mut Self)) {
        self.write(keyword);
        self.write("<");
        body(self);
        self.write(">");
    }

    fn shape_and_element(&mut self, shape: Option<&[i64]>, element: Type) {
        if shape.is_none() {
            self.write("*x");
        }
        for &size in shape.unwrap_or_default() {
            self.dimension(size);
            self.write("x");
        }
        self.ty(element);
    }

    fn memref(&mut self, shape: Option<&[i64]>, element: Type, layout_and_space: [Option<Attribute>; 2]) {
        self.angled("memref", |p| {
            p.shape_and_element(shape, element);
            for attribute in layout_and_space.into_iter().flatten() {
                p.write(", ");
                p.attribute_without_default_type(attribute);
            }
        });
    }

    pub(super) fn parametric(&mut self, sigil: &str, parametric: &Parametric) {
        let (dialect, mnemonic) = parametric.def.name.split_once('.').unwrap_or((parametric.def.name, ""));
        self.dialect_symbol(sigil, dialect, |p| {
            p.write(mnemonic);
            (parametric.def.print)(&parametric.parameters, p);
        });
    }

    /// Prints `dialect.body` if the body is a name and perhaps `<...>`, and `dialect<body>` otherwise.
    pub(super) fn dialect_symbol(&mut self, sigil: &str, dialect: &str, body: impl FnOnce(&mut Self)) {
        self.write(sigil);
        self.write(dialect);
        self.write(".");
        let start = self.out.len();
        body(self);
        let body = &self.out[start..];
        let after_name = body.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '.' || c == '_');
        let pretty = body.starts_with(|c: char| c.is_ascii_alphabetic())
            && (after_name.is_empty() || (after_name.starts_with('<') && after_name.ends_with('>')));
        if !pretty {
            self.out.replace_range(start - 1..start, "<");
            self.write(">");
        }
    }
}
