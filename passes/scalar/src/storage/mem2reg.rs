//! `--mem2reg`.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use terrace_analysis::alias::{Spot, Transfer};
use terrace_dialects::{memref, quad};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Ir, Op, Result, Value, pass};

use super::ssa::{self, Obstacles, Variable};

/// How many times slots are looked at again, since promoting one can free those whose address it held.
const MOST_ROUNDS: usize = 8;

/// Replaces stack slots and pseudo-registers by SSA values.
///
/// It takes each `memref.alloca`, `quad.slot` and `quad.register` that is only loaded from and stored to at
/// constant positions, and makes a variable of each position. Where assignments meet, blocks get arguments,
/// and loops and conditionals get carried values and results. A variable that is read before it is assigned
/// gives poison, or zero if its slot is `arbitrary`.
#[pass("mem2reg", on = Any, accepts = any, produces = [ub, arith.constant, quad.null, quad.freeze, scf.yield, affine.yield, affine.min])]
pub(crate) struct Mem2Reg {
    /// Erase unreachable blocks first
    #[default(true)]
    region_simplify: bool,
    /// Slots and pseudo-registers replaced
    promoted: Counter,
    /// Places where a block argument or a result was added
    merges: Counter,
}

impl Pass for Mem2Reg {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let is_slot =
            |op| cx.is::<memref::Alloca>(op) || cx.is::<quad::Slot>(op) || cx.is::<quad::Register>(op);
        let mut slots: Vec<Op> = cx.descendants(cx.root()).filter(|&op| is_slot(op)).collect();
        if self.region_simplify && !slots.is_empty() && cx.erase_unreachable_blocks() > 0 {
            slots.retain(|&slot| !cx.is_erased(slot));
        }
        let mut refused = Vec::new();
        for _ in 0..MOST_ROUNDS {
            refused = self.promote(cx, &slots);
            if refused.len() == slots.len() {
                break;
            }
            slots = refused.iter().map(|&(slot, _)| slot).collect();
        }
        for (slot, reason) in refused {
            cx.remark(slot, format_args!("left in memory: {reason}"));
        }
        Ok(())
    }
}

impl Mem2Reg {
    /// Promotes the slots that it can, and gives the others.
    fn promote(&self, cx: &mut PassContext<'_>, slots: &[Op]) -> Vec<(Op, Refusal)> {
        let (mut variables, mut unused, mut refused) = (Vec::new(), Vec::new(), Vec::new());
        let mut obstacles = Obstacles::default();
        for &slot in slots {
            match divide(cx, slot, &mut obstacles) {
                Ok(Divided { parts, references }) => {
                    cx.remark(slot, format_args!("replaced by {} SSA variables", parts.len()));
                    variables.extend(parts);
                    unused.extend(references);
                }
                Err(refusal) => refused.push((slot, refusal)),
            }
        }
        self.merges.add(ssa::construct(cx, &variables));
        self.promoted.add(slots.len() - refused.len());
        unused.into_iter().rev().for_each(|op| cx.erase(op));
        refused
    }
}

enum Refusal {
    Used(&'static str),
    Stored,
    Varying,
    Overlapping,
    Obstacle(&'static str),
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Used(user) => write!(f, "'{user}' uses it, and is not a plain load or store"),
            Self::Stored => f.write_str("its address is stored"),
            Self::Varying => f.write_str("it is accessed at a position that is not constant"),
            Self::Overlapping => f.write_str("its bytes are accessed in different ways"),
            Self::Obstacle(op) => write!(f, "its value cannot be passed through '{op}'"),
        }
    }
}

struct Divided {
    parts: Vec<Variable>,
    /// The slot, its views and its lifetime marks, each before its users.
    references: Vec<Op>,
}

/// Divides a slot into the variables that its accesses make of it.
fn divide(ir: &Ir, slot: Op, obstacles: &mut Obstacles) -> std::result::Result<Divided, Refusal> {
    let (whole, home) = (ir.result(slot, 0), ir.parent_block(slot).expect("a slot is in a block"));
    let mut parts: IndexMap<Spot, Variable, FxBuildHasher> = IndexMap::default();
    let (mut references, mut next) = (vec![slot], 0);
    while let Some(&op) = references.get(next) {
        next += 1;
        let Some(reference) = ir.results(op).iter().next() else { continue };
        for user in ir.users(reference) {
            if is_view(ir, user) || ir.is::<quad::Lifetime>(user) {
                references.push(user);
                continue;
            }
            let access = Transfer::of(ir, user).ok_or(Refusal::Used(ir.name(user)))?;
            if access.value == reference {
                return Err(Refusal::Stored);
            } else if let Some(obstacle) = obstacles.find(ir, home, access) {
                return Err(Refusal::Obstacle(ir.name(obstacle)));
            }
            let spot = Spot::of(ir, access)
                .filter(|spot| spot.base() == Some(whole) && spot.is_fixed())
                .ok_or(Refusal::Varying)?;
            let ty = ir.ty(access.value);
            let part = parts.entry(spot).or_insert(Variable { declaration: slot, ty, accesses: Vec::new() });
            if part.ty != ty {
                return Err(Refusal::Overlapping);
            }
            part.accesses.push(access);
        }
    }
    if parts.len() > 1 && !are_apart(ir, whole, parts.keys()) {
        return Err(Refusal::Overlapping);
    }
    Ok(Divided { parts: parts.into_values().collect(), references })
}

fn is_view(ir: &Ir, op: Op) -> bool {
    ir.is::<quad::Offset>(op)
        || ir.is::<quad::AssumeAligned>(op)
        || ir.is::<memref::Cast>(op)
        || ir.is::<memref::SubView>(op)
        || ir.is::<memref::AssumeAlignment>(op)
}

/// Whether different spots at constant positions in `slot` share no byte.
fn are_apart<'a>(ir: &Ir, slot: Value, mut spots: impl Iterator<Item = &'a Spot>) -> bool {
    if let Some(memref) = ir.ty(slot).as_memref() {
        return memref.layout.is_none() && spots.all(Spot::is_element);
    }
    let Some(mut ranges) = spots.map(Spot::byte_range).collect::<Option<Vec<Range<u64>>>>() else {
        return false;
    };
    ranges.sort_by_key(|range| range.start);
    ranges.is_sorted_by(|first, second| first.end <= second.start)
}
