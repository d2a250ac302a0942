//! Reading locations.

use super::Parser;
use crate::{AttrKind, Attribute, Location, LocationKind, Name, Result};

impl Parser<'_> {
    /// Reads the `loc(...)` that may end an operation or a block argument.
    #[inline]
    pub fn trailing_location(&mut self) -> Result<Option<Location>> {
        if self.eat_keyword("loc") { self.trailing_location_body() } else { Ok(None) }
    }

    fn trailing_location_body(&mut self) -> Result<Option<Location>> {
        self.expect("(")?;
        let location = if self.at("#") && self.is_alias(self.peek_suffix()?) {
            self.location_alias_use()?
        } else {
            Location::from_attribute(self.location_body()?).unwrap_or_default()
        };
        self.expect(")")?;
        Ok((!self.ignores_locations).then_some(location))
    }

    /// Reads what follows `loc`.
    pub(super) fn parenthesized_location(&mut self) -> Result<Attribute> {
        self.expect("(")?;
        let location = self.location_body()?;
        self.expect(")")?;
        Ok(location)
    }

    fn location_body(&mut self) -> Result<Attribute> {
        self.nested(|p| {
            let mark = p.mark();
            let kind = if let Some(name) = p.eat_string()? {
                let name = p.context.name(&name);
                if p.eat(":") { p.file_location(name)? } else { p.named_location(name)? }
            } else if p.eat_keyword("unknown") {
                LocationKind::Unknown
            } else if p.eat_keyword("callsite") {
                p.call_site()?
            } else if p.eat_keyword("fused") {
                return p.fused_location();
            } else if p.at("#") {
                let attribute = p.dialect_attribute_or_alias(None)?;
                let location = attribute.as_location().map(|_| attribute);
                return location.ok_or_else(|| p.error_at(mark, "this attribute is not a location"));
            } else {
                return Err(p.expected("a location"));
            };
            Ok(p.context.attribute(AttrKind::Location(kind)))
        })
    }

    fn file_location(&mut self, file: Name) -> Result<LocationKind> {
        let line = self.unsigned("a line number")?;
        if !self.eat(":") {
            return Ok(LocationKind::File { file, line, column: 0, end: None });
        }
        let column = self.unsigned("a column number")?;
        let mut end = None;
        if self.eat_keyword("to") {
            let end_line = if self.at(":") { line } else { self.unsigned("a line number")? };
            self.expect(":")?;
            end = Some((end_line, self.unsigned("a column number")?));
        }
        // As in MLIR, a plain position with no file name is in standard input.
        let file = if file.as_str().is_empty() && end.is_none() { self.context.name("-") } else { file };
        Ok(LocationKind::File { file, line, column, end })
    }

    fn named_location(&mut self, name: Name) -> Result<LocationKind> {
        let child = if self.at("(") {
            self.parenthesized_location()?
        } else {
            Location::UNKNOWN.to_attribute(self.context)
        };
        Ok(LocationKind::Named { name, child })
    }

    fn call_site(&mut self) -> Result<LocationKind> {
        self.expect("(")?;
        let callee = self.location_body()?;
        self.expect_keyword("at")?;
        let caller = self.location_body()?;
        self.expect(")")?;
        Ok(LocationKind::CallSite { callee, caller })
    }

    fn fused_location(&mut self) -> Result<Attribute> {
        let metadata = self.at("<").then(|| self.angled(Self::attribute)).transpose()?;
        let mut parts = Vec::new();
        self.delimited("[", "]", |p| p.location_body().map(|part| parts.push(part)))?;
        Ok(self.context.fused_location_attr(&parts, metadata))
    }
}
