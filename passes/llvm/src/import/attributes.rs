//! The attributes of functions, calls, arguments and results.

use std::collections::BTreeMap;

use inkwell::llvm_sys::LLVMAttributeFunctionIndex as WHOLE;
use rustc_hash::FxHashMap;
use terrace_ir::{Attribute, Context, Name, Op, Rewriter};

use super::view::{Item, LlvmAttribute, Unit};
use super::{Said, Source, unsaid};
use crate::annotations::{self, Holds};

/// Promises that are left behind: they cannot be read, or a pass that changes a call need not keep them.
const FORGOTTEN: &[&str] = &["noundef", "returned", "range", "initializes", "vscale_range"];
/// What LLVM works out again for a definition, and a pass that changes its body could make false.
const OF_THE_BODY: &[&str] = &["memory", "nofree", "nosync", "speculatable", "allocsize"];
/// Functions that are inlined into one another must share the greatest of these.
const VECTOR_WIDTH: &str = "min-legal-vector-width";

fn kind_of(name: &str) -> u32 {
    inkwell::attributes::Attribute::get_named_enum_kind_id(name)
}

fn texts(function: Item) -> impl Iterator<Item = (String, String)> {
    function.attributes(WHOLE).into_iter().filter_map(|attribute| match attribute {
        LlvmAttribute::Text(key, value) => Some((key, value)),
        _ => None,
    })
}

/// Whether a function or a call has an attribute, as a whole or at the argument of this number.
pub(super) fn has_attribute(item: Item, argument: Option<u32>, name: &str) -> bool {
    number(item, argument.map_or(WHOLE, |number| number + 1), name).is_some()
}

fn number(item: Item, index: u32, name: &str) -> Option<u64> {
    item.attributes(index).into_iter().find_map(|attribute| match attribute {
        LlvmAttribute::Known(kind, number) if kind == kind_of(name) => Some(number),
        _ => None,
    })
}

/// What the passes may assume of calls of a declared function, as the annotation says it.
pub(super) fn effects(function: Item) -> Option<&'static str> {
    /// Each kind of memory has two bits, the higher of which allows writing.
    const WRITES: u64 = 0xaaaa_aaaa;
    let memory = number(function, WHOLE, "memory").filter(|memory| memory & WRITES == 0)?;
    let returns = ["willreturn", "nounwind"].iter().all(|name| has_attribute(function, None, name));
    (returns && function.is_declaration()).then_some(if memory == 0 { "none" } else { "read" })
}

/// Lets the processor be chosen later for a function that was compiled for none in particular.
pub(super) fn forget_baseline(unit: &Unit<'_>, function: Item) {
    const BASELINE: [(&str, &str); 3] = [
        ("target-cpu", "x86-64"),
        ("target-features", "+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87"),
        ("tune-cpu", "generic"),
    ];
    if texts(function)
        .all(|(key, value)| BASELINE.iter().all(|&(usual_key, usual)| key != usual_key || value == usual))
    {
        BASELINE.iter().for_each(|(key, _)| unit.remove_attribute(function, key));
    }
}

pub(super) struct Reader {
    /// With no entry for what quad cannot say, and `None` for what is forgotten.
    kinds: FxHashMap<u32, Option<(&'static str, Holds)>>,
    /// The usual value of each string attribute that all definitions have.
    shared: BTreeMap<String, String>,
}

impl Reader {
    pub fn new(unit: &Unit<'_>) -> Self {
        let known = annotations::known_attributes().map(|(name, holds)| (kind_of(name), Some((name, holds))));
        let kinds = known.chain(FORGOTTEN.iter().map(|name| (kind_of(name), None))).collect();
        let mut definitions = unit.symbols();
        definitions.retain(|symbol| symbol.is_function() && !symbol.is_declaration());
        let mut counts: BTreeMap<String, BTreeMap<String, usize>> = BTreeMap::new();
        for (key, value) in definitions.iter().flat_map(|&function| texts(function)) {
            *counts.entry(key).or_default().entry(value).or_default() += 1;
        }
        counts.retain(|_, values| values.values().sum::<usize>() == definitions.len());
        let usual = |(key, values): (String, BTreeMap<String, usize>)| {
            let rank = |(value, count): &(String, usize)| {
                if key == VECTOR_WIDTH { value.parse().unwrap_or(0) } else { *count }
            };
            let (value, _) = values.into_iter().max_by_key(rank)?;
            Some((key, value))
        };
        Self { kinds, shared: counts.into_iter().filter_map(usual).collect() }
    }

    pub fn shared(&self, context: Context) -> Vec<(Name, Attribute)> {
        self.shared.iter().map(|(key, value)| (context.name(key), context.string_attr(value))).collect()
    }
}

impl Source<'_> {
    fn entries(&self, item: Item, index: u32) -> Said<Vec<(Name, Attribute)>> {
        let (context, prefix) = (self.context, if index == WHOLE { "" } else { "llvm." });
        let mut entries = Vec::new();
        for attribute in item.attributes(index) {
            let (kind, number) = match attribute {
                LlvmAttribute::Known(kind, number) => (kind, number),
                LlvmAttribute::Typed(kind, ty) => (kind, self.size_of(ty)?),
                LlvmAttribute::Other(kind) => (kind, 0),
                LlvmAttribute::Text(key, value) => {
                    if key != VECTOR_WIDTH && self.attributes.shared.get(&key) != Some(&value) {
                        entries.push((context.name(&format!("{prefix}{key}")), context.string_attr(&value)));
                    }
                    continue;
                }
            };
            let Some(known) = self.attributes.kinds.get(&kind) else {
                return unsaid("an attribute that changes how it is compiled");
            };
            entries.extend(known.map(|(name, holds)| {
                let value = if holds == Holds::Nothing {
                    context.unit_attr()
                } else {
                    context.i64_attr(number.cast_signed())
                };
                (context.name(&format!("{prefix}{name}")), value)
            }));
        }
        Ok(entries)
    }

    /// Gives a function or a call the attributes of `item`, which has so many arguments and results.
    /// `names` are those of the lists for the arguments and for the results.
    pub(super) fn describe(
        &self,
        rewriter: &mut Rewriter<'_>,
        (op, item): (Op, Item),
        (arguments, results): (usize, usize),
        names: [&str; 2],
    ) -> Said {
        let context = self.context;
        for (name, indices) in names.into_iter().zip([1..arguments as u32 + 1, 0..u32::from(results == 1)]) {
            let all = indices.map(|index| self.entries(item, index)).collect::<Said<Vec<_>>>()?;
            if all.iter().any(|entries| !entries.is_empty()) {
                let all = context.array_attr(all.into_iter().map(|entries| context.dictionary_attr(entries)));
                rewriter.set_attribute(op, name, Some(all));
            }
        }
        let mut entries = self.entries(item, WHOLE)?;
        let function =
            Some(if item.is_function() { item } else { item.callee() }).filter(|it| it.is_function());
        if function.is_none_or(|function| !function.is_declaration()) {
            entries.retain(|(name, _)| !OF_THE_BODY.contains(&name.as_str()));
        }
        if let Some(callee) = function.filter(|&function| function != item && !entries.is_empty()) {
            // These say nothing new at the call, unlike those that tell LLVM what to do there.
            let implied = self.entries(callee, WHOLE).unwrap_or_default();
            entries.retain(|entry| !implied.contains(entry) || entry.0.as_str() == "nobuiltin");
        }
        if let Some(position) = entries.iter().position(|(name, _)| name.as_str() == "noinline") {
            rewriter.set_attribute(op, "no_inline", Some(entries.remove(position).1));
        }
        if let Some(all) = self.dictionary(entries) {
            rewriter.set_attribute(op, annotations::ATTRIBUTES, Some(all));
        }
        if item.convention() != 0 {
            rewriter.set_attribute(
                op,
                annotations::CONVENTION,
                Some(context.i64_attr(item.convention().into())),
            );
        }
        Ok(())
    }
}

/// The type of the copy that a function is given for this parameter, if it is `byval`.
pub(super) fn copied_type(function: Item, parameter: u32) -> Option<(super::view::LlvmType, u64)> {
    let attributes = function.attributes(parameter + 1);
    let ty = attributes.iter().find_map(|attribute| match *attribute {
        LlvmAttribute::Typed(kind, ty) if kind == kind_of("byval") => Some(ty),
        _ => None,
    })?;
    Some((ty, number(function, parameter + 1, "align").unwrap_or(16)))
}
