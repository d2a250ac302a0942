//! The ways to make IR smaller. An edit may leave it invalid, and is then thrown away.

mod attributes;
mod control;
mod functions;
mod ops;
mod passing;
mod stand_in;

use std::ops::Range;

pub(crate) use attributes::attributes_of;
pub(crate) use ops::ERASE_DEAD;
use rustc_hash::FxHashMap;
use terrace_ir::{AttrKind, Attribute, Ir, Op, Rewriter};

/// One kind of edit.
pub(crate) struct Edit {
    /// What it does, to follow "by".
    pub name: &'static str,
    /// In how many ways it can be made at an operation.
    choices: fn(&Ir, Op, &References) -> usize,
    /// Makes it in one of those ways, or gives up.
    apply: fn(&mut Rewriter<'_>, Op, usize, &References) -> Option<()>,
}

/// The edits that take out most of a large file.
pub(crate) const COARSE: &[Edit] =
    &[functions::ERASE_SYMBOL, ops::ERASE_UNUSED, ops::ERASE, control::TAKE_BRANCH, control::UNWRAP];

/// The edits that are tried one place at a time.
pub(crate) const FINE: &[Edit] = &[
    control::SIMPLIFY,
    control::SKIP_BLOCK,
    control::JOIN_BLOCKS,
    control::LEAVE_EARLY,
    control::EMPTY_REGION,
    ops::FOLD,
    passing::DROP_VALUE,
    functions::DROP_RESULT,
    functions::DROP_ARGUMENT,
    functions::INLINE,
    functions::RETURN_OPERAND,
    functions::TAKE_AS_ARGUMENT,
    ops::DROP_OPERAND,
    ops::DROP_RESULT,
    ops::DROP_REGION_ARGUMENT,
    attributes::DROP,
    attributes::SHRINK,
];

/// Where an edit can be made in one way.
pub(crate) struct Survey<'a> {
    edit: &'a Edit,
    choice: usize,
    references: References,
    /// Each operation, after the isolated ones around it. Last first, so users go before what they use.
    places: Vec<(Vec<Op>, Op)>,
}

impl<'a> Survey<'a> {
    pub fn new(ir: &Ir, edit: &'a Edit, choice: usize) -> Self {
        let (references, mut places) = (References::of(ir), Vec::new());
        for_each_op(ir, &mut |path, ir, op| {
            if (edit.choices)(ir, op, &references) > choice {
                places.push((path.to_vec(), op));
            }
        });
        places.reverse();
        Self { edit, choice, references, places }
    }

    pub fn places(&self) -> usize {
        self.places.len()
    }

    /// A copy of the surveyed IR with the edit made at some of the places, if it could be made at any.
    pub fn apply(&self, ir: &Ir, places: Range<usize>) -> Option<Ir> {
        let (mut ir, mut applied) = (ir.clone(), false);
        for (path, op) in &self.places[places] {
            applied |= self.apply_at(&mut Rewriter::new(&mut ir), path, *op).is_some();
        }
        applied.then_some(ir)
    }

    fn apply_at(&self, rewriter: &mut Rewriter<'_>, path: &[Op], op: Op) -> Option<()> {
        // An edit at an earlier place may have changed this one.
        match path {
            [outer, ..] if rewriter.is_erased(*outer) => None,
            [outer, rest @ ..] => rewriter.edit_nested(*outer, |inner| self.apply_at(inner, rest, op)),
            [] if rewriter.is_erased(op)
                || (self.edit.choices)(rewriter, op, &self.references) <= self.choice =>
            {
                None
            }
            [] => (self.edit.apply)(rewriter, op, self.choice, &self.references),
        }
    }
}

/// Visits the root and all that it holds, each with the isolated operations around it and its `Ir`.
pub(crate) fn for_each_op(ir: &Ir, visit: &mut dyn FnMut(&[Op], &Ir, Op)) {
    fn walk(ir: &Ir, path: &mut Vec<Op>, visit: &mut dyn FnMut(&[Op], &Ir, Op)) {
        for op in ir.descendants(ir.root()) {
            visit(path, ir, op);
            if let Some(nested) = ir.nested(op) {
                path.push(op);
                walk(nested, path, visit);
                path.pop();
            }
        }
    }
    visit(&[], ir, ir.root());
    walk(ir, &mut Vec::new(), visit);
}

/// How often attributes name each symbol. Symbols of one name in different tables count as one.
#[derive(Default)]
struct References(FxHashMap<&'static str, usize>);

impl References {
    fn of(ir: &Ir) -> Self {
        let mut references = Self::default();
        for_each_op(ir, &mut |_, ir, op| ir.stored_attributes(op).for_each(|value| references.add(value)));
        references
    }

    fn add(&mut self, value: Attribute) {
        match value.kind() {
            AttrKind::SymbolRef(names) => {
                names.iter().for_each(|name| *self.0.entry(name.as_str()).or_default() += 1)
            }
            AttrKind::Array(elements) => elements.iter().for_each(|&element| self.add(element)),
            AttrKind::Dictionary(entries) => entries.iter().for_each(|&(_, entry)| self.add(entry)),
            AttrKind::Dialect(attribute) => attribute.parameters.iter().for_each(|&inner| self.add(inner)),
            _ => {}
        }
    }

    /// How often the symbol that `op` defines is named.
    fn to(&self, ir: &Ir, op: Op) -> usize {
        ir.symbol_name(op).and_then(|name| self.0.get(name).copied()).unwrap_or(0)
    }
}
