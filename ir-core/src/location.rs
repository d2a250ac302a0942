//! Source locations. The usual kind, a line and column in a file, is packed into the handle itself.

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{AttrKind, Attribute, Context, Name};

const COLUMN_BITS: u32 = 20;
const LINE_BITS: u32 = 28;
const FILE_BITS: u32 = 15;
/// Set where the other bits are an index into the context's table.
const IN_TABLE: u64 = 1 << 63;

/// Where an operation or block argument came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Location(u64);

/// The forms of a location, as held by [`AttrKind::Location`]. Nested attributes are locations too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the fields are described with their variants")]
#[non_exhaustive]
pub enum LocationKind {
    /// `unknown`.
    Unknown,
    /// `"file":line:column`, which may run to an `end` line and column.
    File { file: Name, line: u32, column: u32, end: Option<(u32, u32)> },
    /// `"name"(child)`.
    Named { name: Name, child: Attribute },
    /// `callsite(callee at caller)`.
    CallSite { callee: Attribute, caller: Attribute },
    /// `fused<metadata>[parts]`.
    Fused { parts: Box<[Attribute]>, metadata: Option<Attribute> },
}

/// A line and a column, both counted from 1, in a named file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourcePosition {
    /// The file's name.
    pub file: Name,
    /// The line.
    pub line: u32,
    /// The column, in bytes.
    pub column: u32,
}

impl Location {
    /// No known place.
    pub const UNKNOWN: Self = Self(0);

    /// A line and column in a file.
    pub fn in_file(file: Name, line: u32, column: u32) -> Self {
        SourceFile::new(file).at(line, column)
    }

    /// The location that an attribute spells, if it is one.
    pub fn from_attribute(attribute: Attribute) -> Option<Self> {
        Some(match *attribute.as_location()? {
            LocationKind::Unknown => Self::UNKNOWN,
            LocationKind::File { file, line, column, end: None } => Self::in_file(file, line, column),
            _ => Self::in_table(attribute),
        })
    }

    fn in_table(attribute: Attribute) -> Self {
        let tables = &mut *attribute.context().0.locations.write();
        *tables.known.entry(attribute).or_insert_with(|| {
            tables.entries.push(attribute);
            Self(IN_TABLE | (tables.entries.len() - 1) as u64)
        })
    }

    /// A location that is unknown until [`Location::define`]: text may use an alias before defining it.
    pub(crate) fn reserve(context: Context) -> Self {
        let unknown = Self::UNKNOWN.to_attribute(context);
        let entries = &mut context.0.locations.write().entries;
        entries.push(unknown);
        Self(IN_TABLE | (entries.len() - 1) as u64)
    }

    pub(crate) fn define(self, attribute: Attribute) {
        attribute.context().0.locations.write().entries[(self.0 & !IN_TABLE) as usize] = attribute;
    }

    /// This location as an attribute, which shows its structure.
    pub fn to_attribute(self, context: Context) -> Attribute {
        if self.0 & IN_TABLE != 0 {
            return context.0.locations.read().entries[(self.0 & !IN_TABLE) as usize];
        }
        let kind = match (self.0 >> (LINE_BITS + COLUMN_BITS)).checked_sub(1) {
            None => LocationKind::Unknown,
            Some(file) => LocationKind::File {
                file: context.0.locations.read().files[file as usize],
                line: (self.0 >> COLUMN_BITS) as u32 & ((1 << LINE_BITS) - 1),
                column: self.0 as u32 & ((1 << COLUMN_BITS) - 1),
                end: None,
            },
        };
        context.attribute(AttrKind::Location(kind))
    }

    /// The first place in a file that this location names.
    pub fn position(self, context: Context) -> Option<SourcePosition> {
        let mut pending = vec![self.to_attribute(context)];
        while let Some(next) = pending.pop() {
            match next.as_location()? {
                LocationKind::Unknown => {}
                &LocationKind::File { file, line, column, .. } => {
                    return Some(SourcePosition { file, line, column });
                }
                LocationKind::Named { child, .. } => pending.push(*child),
                LocationKind::CallSite { callee, caller } => pending.extend([*caller, *callee]),
                LocationKind::Fused { parts, .. } => pending.extend(parts.iter().rev()),
            }
        }
        None
    }
}

/// A file in which locations can be made without taking a lock.
#[derive(Clone, Copy)]
pub(crate) struct SourceFile {
    name: Name,
    number: u64,
}

impl SourceFile {
    pub(crate) fn new(name: Name) -> Self {
        let index = name.context().0.locations.write().files.insert_full(name).0;
        Self { name, number: index as u64 + 1 }
    }

    #[inline]
    pub(crate) fn at(self, line: u32, column: u32) -> Location {
        if self.number >> FILE_BITS == 0 && line >> LINE_BITS == 0 && column >> COLUMN_BITS == 0 {
            return Location((self.number << LINE_BITS | u64::from(line)) << COLUMN_BITS | u64::from(column));
        }
        let kind = LocationKind::File { file: self.name, line, column, end: None };
        Location::in_table(self.name.context().attribute(AttrKind::Location(kind)))
    }
}

#[derive(Default)]
pub(crate) struct LocationTable(RwLock<Tables>);

#[derive(Default)]
struct Tables {
    files: IndexSet<Name, FxBuildHasher>,
    entries: Vec<Attribute>,
    known: FxHashMap<Attribute, Location>,
}

impl LocationTable {
    fn read(&self) -> RwLockReadGuard<'_, Tables> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Tables> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}
