//! Problems whose steps only add facts to a set and remove them, with all their path rules ready made.

use terrace_ir::{Ir, Op};

use crate::sealed::Sealed;
use crate::{BitSet, Dataflow, Direction, Key, Meet, PathRules, Step, Transfer};

/// A bit-vector problem. Implementing it gives [`Dataflow`] and [`PathRules`].
pub trait GenKill {
    /// What the sets hold.
    type Fact: Key;

    /// [`Union`](crate::Union) or [`Intersection`](crate::Intersection).
    type Meet: Meet;

    /// Which way facts flow.
    const DIRECTION: Direction;

    /// Adds the facts that hold at the entry or, flowing backward, at each exit.
    fn at_boundary(&self, _ir: &Ir, _facts: &mut impl Facts<Self::Fact>) {}

    /// What an operation does, as in [`Dataflow::flow`]. Later changes override earlier ones.
    fn at_op(&self, ir: &Ir, op: Op, facts: &mut impl Facts<Self::Fact>);

    /// What a branch does, or a move into or out of a region.
    fn at_transfer(&self, _ir: &Ir, _transfer: &Transfer, _facts: &mut impl Facts<Self::Fact>) {}
}

/// A set that can be changed but not read, so that the changes can be summarised.
pub trait Facts<K>: Sealed {
    /// Generates a fact.
    fn add(&mut self, fact: K);

    /// Kills a fact.
    fn kill(&mut self, fact: K);

    /// Generates a set of facts.
    fn add_all(&mut self, facts: &BitSet<K>);

    /// Kills a set of facts.
    fn kill_all(&mut self, facts: &BitSet<K>);
}

impl<K, M> Sealed for BitSet<K, M> {}

impl<K: Key, M> Facts<K> for BitSet<K, M> {
    fn add(&mut self, fact: K) {
        self.insert(fact);
    }

    fn kill(&mut self, fact: K) {
        self.remove(fact);
    }

    fn add_all(&mut self, facts: &BitSet<K>) {
        self.union_with(facts);
    }

    fn kill_all(&mut self, facts: &BitSet<K>) {
        self.subtract(facts);
    }
}

/// What a path of a [`GenKill`] problem does.
#[derive(Clone)]
pub struct GenKillPath<K> {
    added: BitSet<K>,
    /// Has nothing in common with `added`, which the rule for joins relies on.
    killed: BitSet<K>,
}

impl<K: Key> GenKillPath<K> {
    fn replay(&self, facts: &mut impl Facts<K>) {
        facts.kill_all(&self.killed);
        facts.add_all(&self.added);
    }
}

impl<K> Sealed for GenKillPath<K> {}

impl<K: Key> Facts<K> for GenKillPath<K> {
    fn add(&mut self, fact: K) {
        self.added.add(fact);
        self.killed.kill(fact);
    }

    fn kill(&mut self, fact: K) {
        self.added.kill(fact);
        self.killed.add(fact);
    }

    fn add_all(&mut self, facts: &BitSet<K>) {
        self.added.add_all(facts);
        self.killed.kill_all(facts);
    }

    fn kill_all(&mut self, facts: &BitSet<K>) {
        self.added.kill_all(facts);
        self.killed.add_all(facts);
    }
}

/// Notes only whether anything was done.
struct Touched(bool);

impl Sealed for Touched {}

impl<K: Key> Facts<K> for Touched {
    fn add(&mut self, _: K) {
        self.0 = true;
    }

    fn kill(&mut self, fact: K) {
        self.add(fact);
    }

    fn add_all(&mut self, facts: &BitSet<K>) {
        self.0 |= !facts.is_empty();
    }

    fn kill_all(&mut self, facts: &BitSet<K>) {
        self.add_all(facts);
    }
}

fn after_step<A: GenKill, F: Facts<A::Fact>>(analysis: &A, ir: &Ir, step: Step<'_>, mut facts: F) -> F {
    match step {
        Step::Op(op) => analysis.at_op(ir, op, &mut facts),
        Step::Transfer(transfer) => analysis.at_transfer(ir, transfer, &mut facts),
    }
    facts
}

impl<A: GenKill> Dataflow for A {
    type Value = BitSet<A::Fact, A::Meet>;

    const DIRECTION: Direction = <A as GenKill>::DIRECTION;

    fn boundary(&self, ir: &Ir) -> Self::Value {
        let mut facts = BitSet::new();
        self.at_boundary(ir, &mut facts);
        facts
    }

    fn flow(&self, ir: &Ir, op: Op, facts: &mut Self::Value) {
        self.at_op(ir, op, facts);
    }

    fn transfer(&self, ir: &Ir, transfer: &Transfer, facts: &mut Self::Value) {
        self.at_transfer(ir, transfer, facts);
    }
}

impl<A: GenKill> PathRules for A {
    type Path = GenKillPath<A::Fact>;

    fn create(&self) -> Self::Path {
        GenKillPath { added: BitSet::new(), killed: BitSet::new() }
    }

    fn absorb(&self, ir: &Ir, path: Self::Path, step: Step<'_>) -> Option<Self::Path> {
        Some(after_step(self, ir, step, path))
    }

    fn compose(&self, mut path: Self::Path, next: &Self::Path) -> Self::Path {
        next.replay(&mut path);
        path
    }

    fn apply(&self, path: &Self::Path, facts: &mut Self::Value) {
        path.replay(facts);
    }

    fn join(&self, mut path: Self::Path, other: &Self::Path) -> Option<Self::Path> {
        if A::Meet::IS_UNION {
            path.added.union_with(&other.added);
            path.killed.intersect_with(&other.killed);
        } else {
            path.added.intersect_with(&other.added);
            path.killed.union_with(&other.killed);
        }
        Some(path)
    }

    fn star(&self, cycle: Self::Path) -> Option<Self::Path> {
        // A second trip does nothing that the first did not.
        self.join(cycle, &self.create())
    }

    fn is_identity(&self, ir: &Ir, step: Step<'_>) -> bool {
        !after_step(self, ir, step, Touched(false)).0
    }
}
