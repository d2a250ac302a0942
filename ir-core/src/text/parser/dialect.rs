//! Reading what starts with `!` or `#`: a dialect's type or attribute, or an alias.

use smallvec::SmallVec;

use super::{Mark, Parser};
use crate::{AttrKind, Attribute, Name, Parametric, ParametricDef, Registry, Result, Type, TypeKind};

enum Symbol {
    Registered(Parametric),
    Opaque(Name, Box<str>),
}

type Lookup = fn(&Registry, &str) -> Option<&'static ParametricDef>;

impl<'s> Parser<'s> {
    /// Whether `name`, which follows the next sigil, is an alias: it has no dot, and no `<` touches it.
    pub(super) fn is_alias(&self, name: &str) -> bool {
        !name.contains('.') && self.byte_at(self.at.offset + 1 + name.len()) != b'<'
    }

    pub(super) fn dialect_type_or_alias(&mut self) -> Result<Type> {
        let name = self.peek_suffix()?;
        if self.is_alias(name) {
            return self.alias_use(name, |scope| &scope.type_aliases);
        }
        let kind = match self.nested(|p| p.dialect_symbol(name, "type", Registry::type_def))? {
            Symbol::Registered(ty) => TypeKind::Dialect(ty),
            Symbol::Opaque(dialect, data) => TypeKind::Opaque(dialect, data),
        };
        Ok(self.context.ty(kind))
    }

    pub(super) fn dialect_attribute_or_alias(&mut self, known: Option<Type>) -> Result<Attribute> {
        let (start, name) = (self.mark(), self.peek_suffix()?);
        if self.is_alias(name) {
            let attribute = self.alias_use(name, |scope| &scope.attribute_aliases)?;
            return match known.zip(attribute.ty()) {
                Some((known, own)) if known != own => {
                    Err(self
                        .error_at(start, format_args!("'#{name}' has type '{own}', but '{known}' is needed")))
                }
                _ => Ok(attribute),
            };
        }
        let symbol = self.dialect_symbol(name, "attribute", Registry::attribute_def)?;
        let ty = self.optional_literal_type(known)?;
        Ok(self.context.attribute(match symbol {
            Symbol::Registered(attribute) => AttrKind::Dialect(attribute),
            Symbol::Opaque(dialect, data) => AttrKind::Opaque(dialect, data, ty),
        }))
    }

    /// Reads `dialect.name`, `dialect.name<...>` or `dialect<...>` with its sigil; `name` runs up to any `<`.
    fn dialect_symbol(&mut self, name: &'s str, what: &str, lookup: Lookup) -> Result<Symbol> {
        let start = self.mark();
        let (dialect, pretty) = name.split_once('.').map_or((name, false), |(dialect, _)| (dialect, true));
        let registry = self.context.registry();
        // A dialect that is only partly registered keeps its other members as unknown ones.
        let is_known = |full: &str| lookup(registry, full).is_some();
        let names_known_member = |p: &mut Self| {
            p.advance(1 + name.len());
            p.eat("<")
                && p.peek_identifier().is_some_and(|mnemonic| is_known(&format!("{dialect}.{mnemonic}")))
        };
        if registry.has_dialect(dialect)
            || if pretty { is_known(name) } else { self.would_read(names_known_member) }
        {
            self.advance(1 + name.len());
            let parametric = if pretty {
                self.parametric(name, what, lookup, start)
            } else {
                self.angled(|p| {
                    let mnemonic = p
                        .eat_identifier()
                        .ok_or_else(|| p.expected(format_args!("a name for the {what}")))?;
                    p.parametric(&format!("{dialect}.{mnemonic}"), what, lookup, start)
                })
            };
            return parametric.map(Symbol::Registered);
        }
        if !super::is_bare_identifier(dialect) {
            return Err(self.error(format_args!("'{dialect}' cannot be the name of a dialect")));
        }
        if !self.allow_unregistered {
            return Err(self.error(format_args!(
                "this {what} belongs to the unknown dialect '{dialect}'; pass --allow-unregistered-dialect to keep it as it is"
            )));
        }
        let mut length = 1 + name.len();
        if self.byte_at(start.offset + length) == b'<' {
            length = self.balanced_end(length)?;
        }
        let data = &self.text[start.offset + dialect.len() + 2..start.offset + length - usize::from(!pretty)];
        self.advance_over_lines(length);
        Ok(Symbol::Opaque(self.context.name(dialect), data.into()))
    }

    fn parametric(&mut self, name: &str, what: &str, lookup: Lookup, start: Mark) -> Result<Parametric> {
        let def = lookup(self.context.registry(), name);
        let def = def.ok_or_else(|| self.error_at(start, format_args!("unknown {what} '{name}'")))?;
        Ok(Parametric { def, parameters: (def.parse)(self)? })
    }

    /// Where the bracket at `index` is closed. Both are counted from the start of the next token.
    fn balanced_end(&self, mut index: usize) -> Result<usize> {
        let rest = self.rest();
        let mut open = SmallVec::<[(u8, usize); 8]>::new();
        loop {
            match rest[index..] {
                [b'<', ..] => open.push((b'>', index)),
                [b'[', ..] => open.push((b']', index)),
                [b'(', ..] => open.push((b')', index)),
                [b'{', ..] => open.push((b'}', index)),
                [b'-', b'>', ..] => index += 1,
                [b'"', ..] => index += self.string_length(index)? - 1,
                [] | [b'>' | b']' | b')' | b'}' | 0, ..] => {
                    let (closer, opener) = open.pop().unwrap_or_default();
                    if rest.get(index) != Some(&closer) {
                        let message = format_args!("this '{}' is not closed", rest[opener] as char);
                        return Err(self.error_at(self.mark_ahead(opener), message));
                    }
                    if open.is_empty() {
                        return Ok(index + 1);
                    }
                }
                _ => {}
            }
            index += 1;
        }
    }
}
