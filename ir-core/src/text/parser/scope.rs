//! What the parts of one file share: aliases, distinct attributes and resources.

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use rustc_hash::FxHashMap;

use super::{Extent, FileMetadata, Mark, Parser};
use crate::{AttrKind, Attribute, Diagnostic, Location, Name, Resource, Result, Type};

/// The names of one file. Function bodies are read on several threads, after the text around them.
#[derive(Default)]
pub(crate) struct FileScope(RwLock<Names>);

#[derive(Default)]
pub(super) struct Names {
    pub(super) type_aliases: AliasTable<Type>,
    pub(super) attribute_aliases: AliasTable<Attribute>,
    /// Locations that stand in for aliases not yet defined, each with its first use.
    forward_locations: FxHashMap<Box<str>, (Location, Place)>,
    distinct: FxHashMap<u64, (Attribute, Place)>,
    resources: FxHashMap<Name, Resource>,
    pub(super) metadata: FileMetadata,
}

type AliasTable<T> = FxHashMap<Box<str>, Alias<T>>;

#[derive(Clone, Copy)]
pub(super) struct Alias<T> {
    value: T,
    extent: Extent,
    defined: Place,
}

#[derive(Clone, Copy)]
struct Place {
    offset: usize,
    location: Location,
}

impl FileScope {
    fn read(&self) -> RwLockReadGuard<'_, Names> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn write(&self) -> RwLockWriteGuard<'_, Names> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn resource(&self, name: Name) -> Resource {
        *self.write().resources.entry(name).or_insert_with(|| Resource::new(name))
    }

    /// Ends the reading of the file.
    pub(crate) fn finish(&self) -> Result<FileMetadata> {
        let first_fault = self.resolve_locations().into_iter().next();
        first_fault.map_or_else(|| Ok(std::mem::take(&mut self.write().metadata)), Err)
    }

    /// Once the whole file is read, resolves the locations that were used before their definitions.
    pub(crate) fn resolve_locations(&self) -> Vec<Diagnostic> {
        let (names, mut errors) = (self.read(), Vec::new());
        let mut forward: Vec<_> = names.forward_locations.iter().collect();
        forward.sort_unstable_by_key(|(_, (_, used))| used.offset);
        for (name, &(location, used)) in forward {
            let problem = match names.attribute_aliases.get(name) {
                Some(alias) if alias.value.as_location().is_some() => {
                    location.define(alias.value);
                    continue;
                }
                Some(_) => "is not a location",
                None => "is never defined",
            };
            errors.push(Diagnostic::error(used.location, format_args!("the alias '#{name}' {problem}")));
        }
        errors
    }
}

impl<'s> Parser<'s> {
    fn place(&self, mark: Mark) -> Place {
        Place { offset: mark.offset, location: self.location_of(mark) }
    }

    /// Reads `#name = attribute`, `!name = type` or `{-# ... #-}`, and says whether one was next.
    pub(crate) fn top_level_definition(&mut self) -> Result<bool> {
        match self.peek() {
            b'#' => self.alias_definition(Self::attribute, |names| &mut names.attribute_aliases)?,
            b'!' => self.alias_definition(Self::ty, |names| &mut names.type_aliases)?,
            _ if self.at("{-#") => self.file_metadata()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn alias_definition<T>(
        &mut self,
        read: fn(&mut Self) -> Result<T>,
        table: fn(&mut Names) -> &mut AliasTable<T>,
    ) -> Result {
        let (start, sigil, name) = (self.mark(), self.peek() as char, self.peek_suffix()?);
        if name.contains('.') {
            return Err(self.error("the name of an alias cannot have a '.', which marks a dialect's names"));
        }
        if let Some(earlier) = table(&mut self.scope.write()).get(name) {
            let error = self.error(format_args!("the alias '{sigil}{name}' is defined twice"));
            return Err(error.with_note(earlier.defined.location, "the first definition"));
        }
        self.advance(1 + name.len());
        self.expect("=")?;
        let is_location = self.at_keyword("loc");
        let expanded = self.expanded;
        let (value, mut extent) = self.measured(read)?;
        // Only where it is used does an alias add to the text.
        self.expanded = expanded;
        // The outermost level, with any `loc(...)` around it, is counted again at each use.
        extent.height -= u32::from(sigil == '#') + u32::from(is_location);
        table(&mut self.scope.write())
            .insert(name.into(), Alias { value, extent, defined: self.place(start) });
        Ok(())
    }

    /// Takes the alias `name`, which is next, and gives what it stands for.
    pub(super) fn alias_use<T: Copy>(
        &mut self,
        name: &str,
        table: fn(&Names) -> &AliasTable<T>,
    ) -> Result<T> {
        let alias = table(&self.scope.read()).get(name).copied();
        let Some(alias) = alias.filter(|alias| alias.defined.offset < self.at.offset) else {
            let sigil = self.peek() as char;
            return Err(self.error(format_args!("the alias '{sigil}{name}' is not defined before this use")));
        };
        self.reuse(alias.extent)?;
        self.advance(1 + name.len());
        Ok(alias.value)
    }

    /// Takes the alias of a trailing location, which alone may be defined later in the file.
    pub(super) fn location_alias_use(&mut self) -> Result<Location> {
        let name = self.peek_suffix()?;
        let defined = self.scope.read().attribute_aliases.get(name).map(|alias| alias.value);
        let location = match defined {
            Some(value) => Location::from_attribute(value)
                .ok_or_else(|| self.error(format_args!("the alias '#{name}' is not a location")))?,
            None => {
                let (forward, used) = (&mut self.scope.write().forward_locations, self.place(self.at));
                let entry =
                    forward.entry(name.into()).or_insert_with(|| (Location::reserve(self.context), used));
                if used.offset < entry.1.offset {
                    entry.1 = used;
                }
                entry.0
            }
        };
        self.advance(1 + name.len());
        Ok(location)
    }

    /// The attribute that `distinct[number]` means in this file.
    pub(super) fn distinct_attribute(
        &self,
        number: u64,
        referenced: Attribute,
        start: Mark,
    ) -> Result<Attribute> {
        let here = self.place(start);
        let (attribute, other) = *self
            .scope
            .write()
            .distinct
            .entry(number)
            .or_insert_with(|| (self.context.distinct_attr(referenced), here));
        if matches!(attribute.kind(), AttrKind::Distinct(_, held) if *held == referenced) {
            return Ok(attribute);
        }
        let later = if other.offset < here.offset { here } else { other };
        Err(Diagnostic::error(
            later.location,
            format_args!("'distinct[{number}]' held another attribute earlier"),
        ))
    }
}
