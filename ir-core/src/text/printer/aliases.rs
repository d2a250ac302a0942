//! What a printed file shares between its operations: aliases, distinct numbers and resources.
//!
//! A dry run of the printer lists the [`Use`]s, and [`Aliases::new`] names and orders them as MLIR does.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Printer;
use super::attributes::ShowType;
use crate::text::FileMetadata;
use crate::types::LONGEST_INLINE_TUPLE;
use crate::{AttrKind, Attribute, Context, Resource, Type, TypeKind};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Entity {
    Type(Type),
    Attribute(Attribute),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Any alias must be defined before the operations.
    Plain,
    /// An operation's location, whose alias may be defined after the operations.
    Deferrable,
    /// Printed with the aliases that others give rise to, but giving rise to none.
    Hidden,
}

/// One appearance of a type or attribute whose text depends on the file.
#[derive(Clone, Copy)]
pub(crate) struct Use(Entity, Role);

impl Entity {
    /// The name of its alias, before any number, if it gets one.
    fn stem(self) -> Option<&'static str> {
        match self {
            Self::Type(ty) => matches!(ty.kind(), TypeKind::Tuple(all) if all.len() > LONGEST_INLINE_TUPLE)
                .then_some("!tuple"),
            Self::Attribute(attribute) => match attribute.kind() {
                AttrKind::AffineMap(_) => Some("#map"),
                AttrKind::IntegerSet(_) => Some("#set"),
                AttrKind::Location(_) => Some("#loc"),
                AttrKind::Distinct(_, held) if !matches!(held.kind(), AttrKind::Unit) => Some("#distinct"),
                _ => None,
            },
        }
    }

    /// The uses directly inside it, in the order they are printed.
    fn children(self, context: Context) -> Vec<Use> {
        let mut printer = Printer::recording(context);
        printer.entity_in_full(self);
        printer.take_uses()
    }
}

/// Everything reached from the uses, in the order it was first met.
struct Walk {
    context: Context,
    met: IndexMap<Entity, Met, FxBuildHasher>,
}

struct Met {
    /// How many levels lie above the deepest alias inside, itself included; 0 if there is none.
    depth: u32,
    deferred: bool,
    children: Vec<usize>,
}

impl Walk {
    fn visit(&mut self, entity: Entity, deferred: bool) -> usize {
        if let Some(index) = self.met.get_index_of(&entity) {
            if !deferred {
                self.bring_forward(index);
            }
            return index;
        }
        let (index, _) = self.met.insert_full(entity, Met { depth: 0, deferred, children: Vec::new() });
        let mut children = Vec::new();
        for Use(child, role) in entity.children(self.context) {
            if role != Role::Hidden {
                children.push(self.visit(child, deferred));
            }
        }
        let below = children.iter().map(|&child| self.met[child].depth).max().unwrap_or(0);
        let depth = below + u32::from(below > 0 || entity.stem().is_some());
        self.met[index] = Met { depth, deferred, children };
        index
    }

    fn bring_forward(&mut self, index: usize) {
        if std::mem::take(&mut self.met[index].deferred) {
            for child in std::mem::take(&mut self.met[index].children) {
                self.bring_forward(child);
            }
        }
    }
}

struct Alias {
    name: Box<str>,
    deferred: bool,
}

/// The names and numbers that hold throughout one printed file.
pub(crate) struct Aliases {
    context: Context,
    /// In the order of their definitions.
    names: IndexMap<Entity, Alias, FxBuildHasher>,
    distinct: IndexSet<Attribute, FxBuildHasher>,
    resources: IndexSet<Resource, FxBuildHasher>,
}

impl Aliases {
    /// The aliases of a file that has these uses, in this order.
    pub(crate) fn new(context: Context, uses: impl IntoIterator<Item = Use>) -> Self {
        let uses: Vec<_> = uses.into_iter().collect();
        let mut walk = Walk { context, met: IndexMap::default() };
        for &Use(entity, role) in uses.iter().filter(|used| used.1 != Role::Hidden) {
            walk.visit(entity, role == Role::Deferrable);
        }
        let mut named: Vec<_> =
            walk.met.iter().filter_map(|(&entity, met)| Some((entity.stem()?, entity, met))).collect();
        // At one depth types come first, as `!` sorts before `#`.
        named.sort_by_key(|&(stem, _, met)| (met.depth, stem));
        let mut counts = IndexMap::<_, usize, FxBuildHasher>::default();
        let names = named.into_iter().map(|(stem, entity, met)| {
            let number = *counts.entry(stem).and_modify(|count| *count += 1).or_default();
            let name = if number == 0 { stem.into() } else { format!("{stem}{number}").into() };
            (entity, Alias { name, deferred: met.deferred })
        });
        Self::with_names(context, names.collect(), &uses)
    }

    /// For local scope: no aliases, but one numbering of distinct attributes for all threads.
    pub(crate) fn local(context: Context, uses: impl IntoIterator<Item = Use>) -> Self {
        Self::with_names(context, IndexMap::default(), &Vec::from_iter(uses))
    }

    /// Lists distinct attributes and resources in the order the text will show them.
    fn with_names(context: Context, names: IndexMap<Entity, Alias, FxBuildHasher>, uses: &[Use]) -> Self {
        let definitions = |deferred| {
            names.iter().filter(move |(_, alias)| alias.deferred == deferred).map(|(&entity, _)| entity)
        };
        let in_place = |used: &Use| Some(used.0).filter(|entity| !names.contains_key(entity));
        let (mut distinct, mut resources) = (IndexSet::default(), IndexSet::default());
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::new());
        for root in definitions(false).chain(uses.iter().filter_map(in_place)).chain(definitions(true)) {
            pending.push(root);
            while let Some(entity) = pending.pop() {
                if !seen.insert(entity) {
                    continue;
                }
                if let Entity::Attribute(attribute) = entity {
                    match attribute.kind() {
                        AttrKind::Distinct(..) => distinct.extend([attribute]),
                        AttrKind::DenseResource(resource, _) => resources.extend([*resource]),
                        _ => {}
                    }
                }
                pending.extend(entity.children(context).iter().rev().filter_map(in_place));
            }
        }
        Self { context, names, distinct, resources }
    }

    /// Writes the definitions that come before the operations.
    pub(crate) fn print_header(&self, out: &mut String) {
        out.push_str(&self.definitions(false).out);
    }

    /// Writes the locations and resources that come after the operations and their last line break.
    pub(crate) fn print_footer(&self, metadata: &FileMetadata, out: &mut String) {
        let mut printer = self.definitions(true);
        printer.resources(self.resources.iter().copied(), metadata);
        out.push_str(&printer.out);
    }

    fn definitions(&self, deferred: bool) -> Printer<'_> {
        let mut printer = Printer::new(self.context, Some(self));
        for (&entity, alias) in self.names.iter().filter(|(_, alias)| alias.deferred == deferred) {
            printer.write(&alias.name);
            printer.write(" = ");
            printer.entity_in_full(entity);
            printer.write("\n");
        }
        printer
    }
}

impl Printer<'_> {
    /// A printer for the dry run, which lists uses. Its text is incomplete and of no use.
    pub(crate) fn recording(context: Context) -> Self {
        Self { uses: Some(Vec::new()), ..Self::new(context, None) }
    }

    /// The uses that a dry run has met since they were last taken.
    pub(crate) fn take_uses(&mut self) -> Vec<Use> {
        self.uses.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// In a dry run, notes an attribute that is printed but gives rise to no alias.
    pub(crate) fn record_hidden_attribute(&mut self, attribute: Attribute) {
        if attribute.needs_file_scope() {
            self.record(Entity::Attribute(attribute), Role::Hidden);
        }
    }

    /// Notes a use if this is a dry run, and says whether it is.
    pub(super) fn record(&mut self, entity: Entity, role: Role) -> bool {
        self.uses.as_mut().map(|uses| uses.push(Use(entity, role))).is_some()
    }

    /// Notes a use or prints an alias. If it does neither, the caller must print the entity in full.
    pub(super) fn record_or_alias(&mut self, entity: Entity, role: Role) -> bool {
        match self.aliases.and_then(|aliases| aliases.names.get(&entity)) {
            Some(alias) => self.write(&alias.name),
            None => return self.record(entity, role),
        }
        true
    }

    pub(super) fn distinct_number(&mut self, attribute: Attribute) -> usize {
        let shared = self.aliases.map(|aliases| &aliases.distinct);
        shared
            .and_then(|shared| shared.get_index_of(&attribute))
            .unwrap_or_else(|| shared.map_or(0, IndexSet::len) + self.distinct.insert_full(attribute).0)
    }

    fn entity_in_full(&mut self, entity: Entity) {
        match entity {
            Entity::Type(ty) => self.type_in_full(ty),
            Entity::Attribute(attribute) => self.attribute_in_full(attribute, ShowType::Always),
        }
    }
}
