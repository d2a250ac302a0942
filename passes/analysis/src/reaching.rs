//! Reaching definitions of pseudo-registers.

use rustc_hash::FxHashMap;
use terrace_dataflow::{BitSet, Direction, Facts, GenKill, Union};
use terrace_dialects::quad;
use terrace_ir::{Ir, Op, SideTable, Value};

/// The definitions whose value a pseudo-register may still hold. A definition is a `quad.set`, or the
/// `quad.register` itself, which leaves poison. The facts are their numbers.
pub struct ReachingDefinitions {
    /// By register and then in order, so that what an assignment kills is dense.
    definitions: Vec<(Value, Op)>,
    numbers: SideTable<Op, Option<usize>>,
    of_register: FxHashMap<Value, BitSet<usize>>,
}

impl ReachingDefinitions {
    /// Numbers the definitions in `ir`.
    pub fn new(ir: &Ir) -> Self {
        let defined = |op| {
            let assigned = ir.cast::<quad::Set>(op).map(|set| set.register(ir));
            Some((assigned.or_else(|| Some(ir.cast::<quad::Register>(op)?.result(ir)))?, op))
        };
        let mut definitions: Vec<(Value, Op)> = ir.descendants(ir.root()).filter_map(defined).collect();
        definitions.sort_by_key(|&(register, op)| (register, !ir.is::<quad::Register>(op)));
        let (mut numbers, mut of_register) = (SideTable::default(), FxHashMap::<_, BitSet<_>>::default());
        for (number, &(register, op)) in definitions.iter().enumerate() {
            numbers[op] = Some(number);
            of_register.entry(register).or_default().insert(number);
        }
        Self { definitions, numbers, of_register }
    }

    /// The register and the operation of the definition with this number.
    pub fn definition(&self, number: usize) -> (Value, Op) {
        self.definitions[number]
    }

    /// The definitions of `register` among those `reaching` some point.
    pub fn of(&self, register: Value, reaching: &BitSet<usize>) -> Vec<Op> {
        let mut own = self.of_register.get(&register).cloned().unwrap_or_default();
        own.intersect_with(reaching);
        own.iter().map(|number| self.definitions[number].1).collect()
    }

    /// Which of its register's definitions the one with this number is. The declaration is 0.
    pub(crate) fn ordinal(&self, number: usize) -> usize {
        number - self.definitions.partition_point(|&(register, _)| register < self.definitions[number].0)
    }
}

impl GenKill for ReachingDefinitions {
    type Fact = usize;
    type Meet = Union;
    const DIRECTION: Direction = Direction::Forward;

    fn at_op(&self, _: &Ir, op: Op, reaching: &mut impl Facts<usize>) {
        if let Some(number) = self.numbers[op] {
            reaching.kill_all(&self.of_register[&self.definitions[number].0]);
            reaching.add(number);
        }
    }
}
