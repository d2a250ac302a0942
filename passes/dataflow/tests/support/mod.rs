//! Flow graphs of no dialect, and gen/kill problems posed on them.

use std::fmt::Write;
use std::marker::PhantomData;

use terrace_dataflow::{Direction, Facts, GenKill, Meet, Transfer};
use terrace_ir::text::{ParseOptions, parse};
use terrace_ir::{Context, Handle, Ir, Op, Registry, dialect, op};

/// Scrambles a number, as SplitMix64 does.
pub fn scramble(number: usize) -> usize {
    let mut bits = (number as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> 33) as usize
}

/// A body of blocks, of which the first is entered once and any without successors returns.
#[op("test.body", Isolated)]
struct Body {
    blocks: Region,
}

/// A graph whose blocks have these successors and `length(block)` operations besides their terminators.
/// Its entry block goes to block 0.
pub fn graph(context: Context, successors: &[Vec<usize>], length: impl Fn(usize) -> usize) -> Ir {
    let mut text = String::from("\"test.body\"() ({\n\"t.go\"()[^b0] : () -> ()\n");
    for (block, targets) in successors.iter().enumerate() {
        let list = targets.iter().map(|target| format!("^b{target}")).collect::<Vec<_>>().join(", ");
        let list = if targets.is_empty() { list } else { format!("[{list}]") };
        let ops = "\"t.op\"() : () -> ()\n".repeat(length(block));
        writeln!(text, "^b{block}:\n{ops}\"t.go\"(){list} : () -> ()").unwrap();
    }
    let mut options = ParseOptions::default();
    options.allow_unregistered = true;
    let module = parse(context, &(text + "}) : () -> ()"), options).unwrap().ir;
    module.children(module.root()).find_map(|body| module.nested(body)).unwrap().clone()
}

/// A context that knows only `test.body`.
pub fn context() -> Context {
    let mut registry = Registry::default();
    registry.add(dialect!("test", "Holds flow graphs.", [Body])).unwrap();
    Context::new(registry)
}

/// A problem in which `change` gives the facts that the step with some number kills and then adds.
pub struct Problem<F, M, const FORWARD: bool> {
    change: F,
    meet: PhantomData<M>,
}

impl<F: Fn(usize) -> [Option<usize>; 2], M, const FORWARD: bool> Problem<F, M, FORWARD> {
    pub fn new(change: F) -> Self {
        Self { change, meet: PhantomData }
    }

    fn step(&self, number: usize, facts: &mut impl Facts<usize>) {
        let [killed, added] = (self.change)(number);
        killed.into_iter().for_each(|fact| facts.kill(fact));
        added.into_iter().for_each(|fact| facts.add(fact));
    }
}

/// The number of a branch as a step, which is near that of its terminator.
pub fn branch_number(from: Op, successor: usize) -> usize {
    from.index() + 1 + successor
}

impl<F: Fn(usize) -> [Option<usize>; 2], M: Meet, const FORWARD: bool> GenKill for Problem<F, M, FORWARD> {
    type Fact = usize;
    type Meet = M;
    const DIRECTION: Direction = if FORWARD { Direction::Forward } else { Direction::Backward };

    fn at_op(&self, _: &Ir, op: Op, facts: &mut impl Facts<usize>) {
        self.step(op.index(), facts);
    }

    fn at_transfer(&self, _: &Ir, transfer: &Transfer, facts: &mut impl Facts<usize>) {
        if let Some(successor) = transfer.successor() {
            self.step(branch_number(transfer.from, successor), facts);
        }
    }
}
