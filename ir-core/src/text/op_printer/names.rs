//! The names that values and blocks are printed with, chosen as MLIR chooses them.
//!
//! A region's values are numbered before those of the regions inside it. Sibling regions reuse numbers,
//! except in generic form, where the later sibling is numbered first and no number is used twice.

use std::fmt::Write;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{AnyResultName, Block, Handle, Ir, Op, Region, SideTable, Value};

type UsedNames = IndexSet<Box<str>, FxBuildHasher>;

#[derive(Clone, Copy, Default)]
struct Counters {
    value: u32,
    argument: u32,
    conflict: u32,
}

/// What the `Ir` around has taken when naming reaches a nested one.
#[derive(Default)]
pub(super) struct Start {
    counters: Counters,
    used: Arc<UsedNames>,
    /// The names inside, if they have been chosen ahead of printing.
    pub(super) ready: Option<Box<Names>>,
}

impl Start {
    /// Chooses the names in `ir`, and in the large bodies inside it.
    pub(super) fn prepare(&mut self, ir: &Ir, generic: bool) {
        let mut names = Names::new(ir, self, generic);
        for (&op, start) in &mut names.nested {
            ir.nested(op)
                .into_iter()
                .filter(|nested| super::regions::is_large(nested))
                .for_each(|nested| start.prepare(nested, generic));
        }
        self.ready = Some(Box::new(names));
    }
}

/// A kind in the top two bits, and a number in the rest.
#[derive(Clone, Copy, Default)]
struct Code(u32);

const KIND_SHIFT: u32 = 30;
const NUMBERED: u32 = 1;
const ARGUMENT: u32 = 2;
/// The number is an index into `spellings`.
const SPELLED: u32 = 3;

impl Code {
    fn new(kind: u32, number: u32) -> Self {
        Self(kind << KIND_SHIFT | number)
    }
}

#[derive(Default)]
pub(super) struct Names {
    values: Vec<Code>,
    /// Where each spelled name is in `text`.
    spellings: Vec<(u32, u32)>,
    text: String,
    pub(super) blocks: SideTable<Block, u32>,
    pub(super) nested: FxHashMap<Op, Start>,
}

impl Names {
    pub(super) fn new(ir: &Ir, start: &Start, generic: bool) -> Self {
        let names = Names { values: vec![Code::default(); ir.value_bound()], ..Names::default() };
        let (used, counters) = ((*start.used).clone(), start.counters);
        let mut namer = Namer { ir, generic, names, used, counters, scratch: String::new() };
        ir.regions(ir.root()).iter().rev().for_each(|&region| namer.region(region));
        namer.names
    }

    /// Appends the value's name, such as `%3`, `%arg0`, `%c1_i32` or `%4#1`.
    #[inline]
    pub(super) fn write(&self, value: Value, out: &mut String) {
        let Code(code) = self.values.get(value.index()).copied().unwrap_or_default();
        let number = code & ((1 << KIND_SHIFT) - 1);
        match code >> KIND_SHIFT {
            NUMBERED => out.push('%'),
            ARGUMENT => out.push_str("%arg"),
            SPELLED => {
                let (start, end) = self.spellings[number as usize];
                return out.push_str(&self.text[start as usize..end as usize]);
            }
            _ => return out.push_str("<<unknown value>>"),
        }
        crate::text::printer::push_decimal(out, number);
    }
}

/// The names that the values of an [`Ir`] have when it is printed in custom form.
pub struct ValueNames(Names);

impl ValueNames {
    /// The names in `ir`, printed as a file.
    pub fn new(ir: &Ir) -> Self {
        Self(Names::new(ir, &Start::default(), false))
    }

    /// The names in `body`, which is nested at `op`, printed as part of the same file.
    pub fn nested(&self, op: Op, body: &Ir) -> Self {
        Self(Names::new(body, self.0.nested.get(&op).unwrap_or(&Start::default()), false))
    }

    /// The value's name, with its `%`.
    pub fn of(&self, value: Value) -> String {
        let mut name = String::new();
        self.0.write(value, &mut name);
        name
    }
}

struct Namer<'a> {
    ir: &'a Ir,
    generic: bool,
    names: Names,
    /// The spelled names in scope, innermost last.
    used: UsedNames,
    counters: Counters,
    scratch: String,
}

impl Namer<'_> {
    fn region(&mut self, region: Region) {
        let ir = self.ir;
        let (outer_counters, outer_used) = (self.counters, self.used.len());
        let mut parents = Vec::new();
        for (block, number) in ir.blocks(region).zip(0..) {
            self.names.blocks[block] = number;
            for &argument in ir.arguments(block) {
                self.names.values[argument.index()] =
                    if number == 0 { self.next_argument() } else { self.next_number() };
            }
            for op in ir.ops(block) {
                self.results(op);
                if !ir.regions(op).is_empty() || ir.nested(op).is_some() {
                    parents.push(op);
                }
            }
        }
        let mut used = None;
        for &op in parents.iter().rev() {
            ir.regions(op).iter().rev().for_each(|&inner| self.region(inner));
            if let Some(nested) = ir.nested(op) {
                let used = used.get_or_insert_with(|| Arc::new(self.used.clone())).clone();
                self.names.nested.insert(op, Start { counters: self.counters, used, ready: None });
                if self.generic {
                    self.counters.skip(nested, nested.root());
                }
            }
        }
        if !self.generic {
            self.counters = outer_counters;
        }
        self.used.truncate(outer_used);
    }

    fn next_number(&mut self) -> Code {
        self.counters.value += 1;
        Code::new(NUMBERED, self.counters.value - 1)
    }

    fn next_argument(&mut self) -> Code {
        self.counters.argument += 1;
        Code::new(ARGUMENT, self.counters.argument - 1)
    }

    #[inline]
    fn results(&mut self, op: Op) {
        let (def, results) = (self.ir.def(op), self.ir.results(op));
        let Some(first) = results.get(0) else { return };
        if results.len() == 1 && (self.generic || !def.names_results) {
            self.names.values[first.index()] = self.next_number();
        } else {
            self.result_groups(op);
        }
    }

    /// Each named result begins a group that runs up to the next.
    fn result_groups(&mut self, op: Op) {
        let (ir, results) = (self.ir, self.ir.results(op));
        let mut heads = smallvec::SmallVec::<[(usize, Option<usize>); 4]>::new();
        if !self.generic {
            self.scratch.clear();
            if let Some(op) = AnyResultName::of(ir, op) {
                op.result_name(ir, &mut self.scratch);
            }
            if !self.scratch.is_empty() {
                heads.push((0, Some(self.claim_name())));
            }
            for (field, spec) in ir.def(op).spec.results.iter().enumerate() {
                if let Some((name, head)) = spec.printed_as.zip(ir.result_field(op, field).get(0)) {
                    name.clone_into(&mut self.scratch);
                    heads.push((head.index() - results.0.range().start, Some(self.claim_name())));
                }
            }
        }
        if heads.first().is_none_or(|&(position, _)| position > 0) {
            heads.insert(0, (0, None));
        }
        for (index, &(start, name)) in heads.iter().enumerate() {
            let group = results.slice(start..heads.get(index + 1).map_or(results.len(), |next| next.0));
            for (member, value) in group.iter().enumerate() {
                let text = &mut self.names.text;
                let begin = text.len() as u32;
                let _ = match name {
                    Some(name) => write!(text, "%{}", self.used[name]),
                    None => write!(text, "%{}", self.counters.value),
                };
                if group.len() > 1 {
                    let _ = write!(text, "#{member}");
                }
                self.names.values[value.index()] = Code::new(SPELLED, self.names.spellings.len() as u32);
                self.names.spellings.push((begin, text.len() as u32));
            }
            self.counters.value += u32::from(name.is_none());
        }
    }

    /// Makes the name in `scratch` legal and unique, and gives its index in `used`.
    fn claim_name(&mut self) -> usize {
        let is_legal = |letter: char| letter.is_ascii_alphanumeric() || "$._-".contains(letter);
        if !self.scratch.chars().all(is_legal) {
            self.scratch = self.scratch.replace(|letter| !is_legal(letter), "_");
        }
        // Neither may be mistaken for a name that a counter gives.
        if self
            .scratch
            .strip_prefix("arg")
            .unwrap_or(&self.scratch)
            .starts_with(|first: char| first.is_ascii_digit())
        {
            self.scratch.insert(0, '_');
        }
        let stem = self.scratch.len();
        while self.used.contains(self.scratch.as_str()) {
            self.scratch.truncate(stem);
            self.scratch.push('_');
            crate::text::printer::push_decimal(&mut self.scratch, self.counters.conflict);
            self.counters.conflict += 1;
        }
        self.used.insert_full(self.scratch.as_str().into()).0
    }
}

impl Counters {
    /// Passes over the numbers that the inside of `op` takes in generic form.
    fn skip(&mut self, ir: &Ir, op: Op) {
        if let Some(nested) = ir.nested(op) {
            self.skip(nested, nested.root());
        }
        for &region in ir.regions(op) {
            for (number, block) in ir.blocks(region).enumerate() {
                *if number == 0 { &mut self.argument } else { &mut self.value } +=
                    ir.arguments(block).len() as u32;
                for inner in ir.ops(block) {
                    self.value += u32::from(!ir.results(inner).is_empty());
                    self.skip(ir, inner);
                }
            }
        }
    }
}
