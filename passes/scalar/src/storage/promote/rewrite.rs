//! Putting a pseudo-register in place of memory for the length of a loop, and then turning it into SSA form.

use terrace_analysis::alias::Transfer;
use terrace_analysis::loops::{Jump, LoopId, Loops};
use terrace_dialects::arith::{self, CmpIPredicate};
use terrace_dialects::loops::Order;
use terrace_dialects::{affine, cf, quad, scf};
use terrace_ir::{Ir, Mapping, Op, OpKind, Point, Rewriter, Type, Value};

use super::choose::address;
use super::order::{FirstTest, invariant_chain};
use super::{Promotion, When};
use crate::edit::split_edge;
use crate::storage::ssa;

pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, loops: &Loops, promotions: &[Promotion]) {
    // Guards split blocks, after which `loops` is out of date; so it is asked everything first.
    let jobs: Vec<Job<'_>> = promotions
        .chunk_by(|first, second| first.across == second.across)
        .map(|of_loop| Job::new(rewriter, loops, of_loop))
        .collect();
    let mut registers = Vec::new();
    jobs.iter().rev().for_each(|job| job.surround(rewriter, &mut registers));
    for (promotion, homes) in jobs.iter().rev().flat_map(|job| job.promotions).zip(&registers) {
        promotion.accesses.iter().for_each(|&access| homes.take_over(rewriter, access));
    }
    let registers = registers.iter().flat_map(|homes| [Some(homes.value), homes.flag]).flatten();
    ssa::replace_registers(rewriter, registers);
}

/// The pseudo-registers of one place.
struct Homes {
    value: Value,
    /// Whether the loop has stored.
    flag: Option<Value>,
}

impl Homes {
    fn take_over(&self, rewriter: &mut Rewriter<'_>, access: Transfer) {
        rewriter.before(access.op);
        if access.is_store {
            let stored = rewriter.operands(access.op)[0];
            quad::Set::build(rewriter, self.value, stored);
            self.flag.inspect(|&flag| set_flag(rewriter, flag, true));
            rewriter.erase(access.op);
        } else {
            let value = quad::Get::emit(rewriter, self.value);
            rewriter.replace(access.op, &[value]);
        }
    }
}

fn set_flag(rewriter: &mut Rewriter<'_>, flag: Value, truth: bool) {
    let truth = arith::int(rewriter, truth.into(), rewriter.context().int_type(1));
    quad::Set::build(rewriter, flag, truth);
}

/// The promotions of one loop.
struct Job<'a> {
    promotions: &'a [Promotion],
    /// For each, what computes the address of its load, and that of its store.
    chains: Vec<[Vec<Op>; 2]>,
    preheader: Op,
    is_structured: bool,
    /// The terminator and the successor's number of each branch out of the loop.
    exits: Vec<(Op, usize)>,
    test: Option<FirstTest>,
    /// The header's arguments with the positions of the preheader's operands that they start as, and its
    /// operations.
    initial: Vec<(Value, usize)>,
    header: Vec<Op>,
}

impl<'a> Job<'a> {
    fn new(ir: &Ir, loops: &Loops, promotions: &'a [Promotion]) -> Self {
        let id: LoopId = promotions[0].across;
        let this = &loops[id];
        let chain = |access| invariant_chain(ir, loops, id, &address(ir, access));
        let chains = |promotion: &Promotion| {
            [promotion.load.and_then(|(load, _)| chain(load)), chain(promotion.store)]
                .map(Option::unwrap_or_default)
        };
        let branch = |&exit: &Jump| {
            if let Jump::Branch { successor, .. } = exit { Some((exit.op(ir), successor)) } else { None }
        };
        let is_guarded = |promotion: &Promotion| {
            promotion.stores == Some(When::Entered) || matches!(promotion.load, Some((_, When::Entered)))
        };
        let arguments = ir.arguments(this.header).iter().enumerate();
        Self {
            promotions,
            chains: promotions.iter().map(chains).collect(),
            preheader: this.preheader(ir).expect("the loop was chosen"),
            is_structured: this.op(ir).is_some(),
            exits: this.exits.iter().filter_map(branch).collect(),
            test: FirstTest::of(ir, loops, id).filter(|_| promotions.iter().any(is_guarded)),
            initial: arguments
                .filter_map(|(index, &argument)| Some((argument, this.entries[0].operand_for(ir, index)?)))
                .collect(),
            header: ir.ops(this.header).filter(|&op| ir.next_op(op).is_some()).collect(),
        }
    }

    /// Declares the registers, loads them before the loop, and stores them after it.
    fn surround(&self, rewriter: &mut Rewriter<'_>, registers: &mut Vec<Homes>) {
        rewriter.before(self.preheader);
        let entered = self.test.map(|test| self.emit_test(rewriter, test));
        let guard = |when| entered.filter(|_| when == When::Entered);
        let mut exits: Vec<Op> = self
            .exits
            .iter()
            .filter_map(|&(branch, successor)| {
                let block = split_edge(rewriter, branch, successor);
                rewriter.last_op(block)
            })
            .collect();
        exits.extend(rewriter.next_op(self.preheader).filter(|_| self.is_structured));

        for (promotion, [to_load, to_store]) in self.promotions.iter().zip(&self.chains) {
            rewriter.before(self.preheader);
            let value = declare(rewriter, rewriter.ty(promotion.store.value));
            let flag = promotion.stores.is_none().then(|| declare(rewriter, rewriter.context().int_type(1)));
            flag.inspect(|&flag| set_flag(rewriter, flag, false));
            if let Some((load, when)) = promotion.load {
                self.guarded(rewriter, self.preheader, guard(when), |rewriter| {
                    let copy = repeat(rewriter, to_load, load.op);
                    quad::Set::build(rewriter, value, rewriter.result(copy, 0));
                });
            }
            for &exit in &exits {
                rewriter.before(exit);
                let condition =
                    flag.map(|flag| quad::Get::emit(rewriter, flag)).or(promotion.stores.and_then(guard));
                self.guarded(rewriter, exit, condition, |rewriter| {
                    let last = quad::Get::emit(rewriter, value);
                    let copy = repeat(rewriter, to_store, promotion.store.op);
                    rewriter.set_operand(copy, 0, last);
                });
            }
            registers.push(Homes { value, flag });
        }
    }

    /// Builds code before `next` that runs only if the condition, if any, holds; in the loop's own style.
    fn guarded(
        &self,
        rewriter: &mut Rewriter<'_>,
        next: Op,
        condition: Option<Value>,
        build: impl FnOnce(&mut Rewriter<'_>),
    ) {
        rewriter.before(next);
        match condition {
            Some(condition) if self.is_structured => {
                let conditional = scf::If::with_then(rewriter, condition, |_| {});
                rewriter.before(rewriter.terminator(conditional.then_region(rewriter)));
            }
            Some(condition) => {
                let head = rewriter.parent_block(next).expect("it ends a block");
                let (tail, taken) = (rewriter.split_block(next), rewriter.create_block_after(head, &[]));
                rewriter
                    .inside(head, |rewriter| cf::CondBr::build(rewriter, condition, taken, &[], tail, &[]));
                let jump = rewriter.inside(taken, |rewriter| cf::Br::build(rewriter, tail, &[]));
                rewriter.set_point(Point::Before(jump.op()));
            }
            None => {}
        }
        build(rewriter);
    }

    /// Computes whether the loop will pass its first test.
    fn emit_test(&self, rewriter: &mut Rewriter<'_>, test: FirstTest) -> Value {
        match test {
            FirstTest::Counted(counted) => {
                let less = if counted.order(rewriter) == Order::Signed {
                    CmpIPredicate::Slt
                } else {
                    CmpIPredicate::Ult
                };
                let (lower, upper) = (counted.lower(rewriter), counted.upper(rewriter));
                arith::CmpI::emit(rewriter, less, lower, upper)
            }
            FirstTest::Affine(counted) => {
                let [lower, upper] =
                    counted.bounds(rewriter).map(|bound| (bound.map.clone(), bound.operands.to_vec()));
                let (lower, upper) = (
                    affine::Max::emit(rewriter, lower.0, &lower.1),
                    affine::Min::emit(rewriter, upper.0, &upper.1),
                );
                arith::CmpI::emit(rewriter, CmpIPredicate::Slt, lower, upper)
            }
            FirstTest::Header(condition, truth) => {
                let mut mapping = Mapping::default();
                self.initial.iter().for_each(|&(argument, at)| {
                    mapping.insert(argument, rewriter.operands(self.preheader)[at])
                });
                self.header.iter().for_each(|&op| _ = rewriter.clone_op(op, &mut mapping));
                let condition = mapping.value(condition);
                if truth {
                    return condition;
                }
                let all_ones = arith::int(rewriter, 1, rewriter.ty(condition));
                arith::XOrI::emit(rewriter, condition, all_ones)
            }
        }
    }
}

fn declare(rewriter: &mut Rewriter<'_>, ty: Type) -> Value {
    quad::Register::emit(rewriter, quad::register_type(ty))
}

/// Copies an access to the current point, with the operations that compute its address.
fn repeat(rewriter: &mut Rewriter<'_>, chain: &[Op], access: Op) -> Op {
    let mut mapping = Mapping::default();
    chain.iter().for_each(|&op| _ = rewriter.clone_op(op, &mut mapping));
    rewriter.clone_op(access, &mut mapping)
}
