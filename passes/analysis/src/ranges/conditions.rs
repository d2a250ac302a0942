//! What the branches and the facts on the way to a block say about values.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::{cf, fact, scf};
use terrace_ir::{Analysis, Block, Dominators, Int, Ir, Op, SideTable, Value};

use super::Term;
use crate::facts::is_sure_to_be_reached;

/// How many conditions on one value are looked at, from the nearest.
const MOST_CONDITIONS: usize = 16;

/// How many parts of one conjunction are looked at.
const MOST_PARTS: usize = 16;

/// Says that `subject` has a relation to something else.
#[derive(Clone, Debug)]
pub struct Relation {
    /// What it is about.
    pub subject: Value,
    /// The relation.
    pub predicate: CmpIPredicate,
    /// The other side.
    pub other: Term,
}

/// What follows from `condition` being `truth`.
pub(crate) fn implied_by(ir: &Ir, condition: Value, truth: bool) -> SmallVec<[Relation; 3]> {
    let (mut relations, mut pending) = (SmallVec::new(), vec![condition]);
    for _ in 0..MOST_PARTS {
        let Some(subject) = pending.pop() else { break };
        let other = Term::Constant(Int::from_bool(truth));
        relations.push(Relation { subject, predicate: CmpIPredicate::Eq, other });
        let Some(op) = ir.defining_op(subject) else { continue };
        if let Some(compare) = ir.cast::<arith::CmpI>(op) {
            let (lhs, rhs, written) = (compare.lhs(ir), compare.rhs(ir), compare.predicate(ir));
            let predicate = if truth { written } else { written.negated() };
            relations.push(Relation { subject: lhs, predicate, other: Term::Value(rhs) });
            relations.push(Relation {
                subject: rhs,
                predicate: predicate.swapped(),
                other: Term::Value(lhs),
            });
        } else if if truth { ir.is::<arith::AndI>(op) } else { ir.is::<arith::OrI>(op) } {
            pending.extend(ir.operands(op));
        }
    }
    relations
}

/// The relations that hold throughout blocks, and dominance across regions.
pub struct Conditions {
    /// The numbers of each block and of those it dominates, with those nested in them. Empty if unreachable.
    scopes: SideTable<Block, Range<u32>>,
    blocks: Vec<Block>,
    /// Sorted by where they start to hold.
    relations: FxHashMap<Value, Vec<(Range<u32>, Relation)>>,
}

impl Analysis for Conditions {
    const NAME: &'static str = "conditions";

    fn compute(ir: &Ir) -> Self {
        let dominators = ir.analysis::<Dominators>();
        let mut children = SideTable::<Block, SmallVec<[Block; 4]>>::default();
        let mut ways_in = SideTable::<Block, SmallVec<[(Op, usize); 1]>>::default();
        let (mut pending, mut facts) = (Vec::new(), Vec::new());
        for op in std::iter::once(ir.root()).chain(ir.descendants(ir.root())) {
            facts.extend(ir.cast::<fact::Range>(op));
            for (number, &successor) in ir.successors(op).iter().enumerate() {
                ways_in[successor].push((op, number));
            }
            let blocks = ir.regions(op).iter().flat_map(|&region| ir.blocks(region));
            for block in blocks.filter(|&block| dominators.is_reachable(block)) {
                match dominators.immediate_dominator(block).or(ir.parent_block(op)) {
                    Some(parent) => children[parent].push(block),
                    None => pending.push((block, false)),
                }
            }
        }

        let mut this =
            Self { scopes: SideTable::default(), blocks: Vec::new(), relations: FxHashMap::default() };
        while let Some((block, is_finished)) = pending.pop() {
            let next = this.blocks.len() as u32;
            if is_finished {
                this.scopes[block].end = next;
            } else {
                this.scopes[block].start = next;
                this.blocks.push(block);
                pending.push((block, true));
                pending.extend(children[block].iter().rev().map(|&child| (child, false)));
            }
        }
        for &block in &this.blocks {
            let Some((condition, truth)) = entry_condition(ir, block, &ways_in[block]) else { continue };
            for relation in implied_by(ir, condition, truth) {
                let scope = this.scopes[block].clone();
                this.relations.entry(relation.subject).or_default().push((scope, relation));
            }
        }
        if !facts.is_empty() {
            facts.into_iter().for_each(|range| this.add_fact(ir, range, &children));
            this.relations.values_mut().for_each(|all| all.sort_by_key(|(scope, _)| scope.start));
        }
        this
    }
}

fn asserted_by(ir: &Ir, range: fact::Range) -> SmallVec<[Relation; 4]> {
    let (subject, mut relations) = (range.value(ir), SmallVec::new());
    for (limit, predicate) in range.ends(ir).into_iter().zip([CmpIPredicate::Sge, CmpIPredicate::Sle]) {
        let other = match limit {
            fact::Limit::Constant(number) => Term::Constant(number),
            fact::Limit::Value(value) => {
                relations.push(Relation {
                    subject: value,
                    predicate: predicate.swapped(),
                    other: Term::Value(subject),
                });
                Term::Value(value)
            }
        };
        relations.push(Relation { subject, predicate, other });
    }
    relations
}

fn entry_condition(ir: &Ir, block: Block, ways_in: &[(Op, usize)]) -> Option<(Value, bool)> {
    if let &[(branch, successor)] = ways_in {
        return Some((ir.cast::<cf::CondBr>(branch)?.condition(ir), successor == 0));
    }
    let conditional = ir.cast::<scf::If>(ir.block_op(block)?)?;
    Some((conditional.condition(ir), ir.block_region(block) == Some(conditional.then_region(ir))))
}

impl Conditions {
    /// A fact holds in the blocks that follow it, and in all of its own unless control may stop short of it.
    fn add_fact(&mut self, ir: &Ir, range: fact::Range, children: &SideTable<Block, SmallVec<[Block; 4]>>) {
        let Some(block) = ir.parent_block(range.into()) else { return };
        let follows = |child: &&Block| {
            let holder = ir.block_op(**child).filter(|&holder| ir.parent_block(holder) == Some(block));
            holder.is_none_or(|holder| ir.is_before(range.into(), holder))
        };
        for relation in asserted_by(ir, range) {
            let is_known_at_once = match relation.other {
                Term::Value(other) => {
                    ir.defining_block(other) != Some(block)
                        || ir.defining_op(other).is_none()
                        || ir.constant(other).is_some()
                }
                _ => true,
            };
            let blocks = if is_known_at_once && is_sure_to_be_reached(ir, range.into(), &[relation.subject]) {
                vec![block]
            } else {
                children[block].iter().filter(follows).copied().collect()
            };
            let scoped = blocks.into_iter().map(|block| (self.scopes[block].clone(), relation.clone()));
            self.relations.entry(relation.subject).or_default().extend(scoped);
        }
    }

    /// All the relations that hold throughout `block`, the nearest first.
    pub(crate) fn in_force(&self, block: Block) -> Vec<&Relation> {
        let here = &self.scopes[block];
        let mut found: Vec<_> = self.relations.values().flatten().collect();
        found.retain(|(scope, _)| !here.is_empty() && scope.contains(&here.start));
        found.sort_by_key(|(scope, relation)| (std::cmp::Reverse(scope.start), relation.subject));
        found.into_iter().map(|(_, relation)| relation).collect()
    }

    /// The blocks that can be reached, each followed by those that it dominates or holds.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Whether control has been at the start of `first` whenever it is in `second`.
    pub fn dominates(&self, first: Block, second: Block) -> bool {
        !self.scopes[second].is_empty() && self.scopes[first].contains(&self.scopes[second].start)
    }

    /// Relations of `value` that hold throughout `block`.
    pub fn of(&self, value: Value, block: Block) -> impl Iterator<Item = &Relation> {
        let here = self.scopes[block].clone();
        let all = self.relations.get(&value).filter(|_| !here.is_empty()).map_or(&[][..], Vec::as_slice);
        let earlier = &all[..all.partition_point(|(scope, _)| scope.start <= here.start)];
        let nearest = earlier.iter().rev().take(MOST_CONDITIONS);
        nearest.filter(move |(scope, _)| here.start < scope.end).map(|(_, relation)| relation)
    }
}
