//! Trees of one associative and commutative operation.

use terrace_dialects::arith::{self, FastMath, Overflow};
use terrace_ir::{Builder, Ir, Op, OpKind, Value};

/// What a tree computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Sum,
    Product,
    And,
    Or,
    Xor,
    MinSigned,
    MaxSigned,
    MinUnsigned,
    MaxUnsigned,
    FloatSum,
    FloatProduct,
}

impl Kind {
    pub(super) fn of(ir: &Ir, op: Op) -> Option<Self> {
        Some(match ir.name(op) {
            "arith.addi" | "arith.subi" => Self::Sum,
            "arith.muli" => Self::Product,
            "arith.andi" => Self::And,
            "arith.ori" => Self::Or,
            "arith.xori" => Self::Xor,
            "arith.minsi" => Self::MinSigned,
            "arith.maxsi" => Self::MaxSigned,
            "arith.minui" => Self::MinUnsigned,
            "arith.maxui" => Self::MaxUnsigned,
            "arith.addf" | "arith.subf" => Self::FloatSum,
            "arith.mulf" => Self::FloatProduct,
            _ => return None,
        })
    }

    pub(super) fn is_float(self) -> bool {
        matches!(self, Self::FloatSum | Self::FloatProduct)
    }

    /// Whether combining a value with itself gives that value.
    pub(super) fn is_idempotent(self) -> bool {
        !self.is_float() && !matches!(self, Self::Sum | Self::Product | Self::Xor)
    }

    /// Makes the operation, or for a sum the subtraction.
    pub(super) fn build(self, b: &mut Builder<'_>, lhs: Value, rhs: Value, subtracts: bool) -> Op {
        match self {
            Self::Sum if subtracts => arith::SubI::build(b, lhs, rhs).op(),
            Self::Sum => arith::AddI::build(b, lhs, rhs).op(),
            Self::Product => arith::MulI::build(b, lhs, rhs).op(),
            Self::And => arith::AndI::build(b, lhs, rhs).op(),
            Self::Or => arith::OrI::build(b, lhs, rhs).op(),
            Self::Xor => arith::XOrI::build(b, lhs, rhs).op(),
            Self::MinSigned => arith::MinSI::build(b, lhs, rhs).op(),
            Self::MaxSigned => arith::MaxSI::build(b, lhs, rhs).op(),
            Self::MinUnsigned => arith::MinUI::build(b, lhs, rhs).op(),
            Self::MaxUnsigned => arith::MaxUI::build(b, lhs, rhs).op(),
            Self::FloatSum if subtracts => arith::SubF::build(b, lhs, rhs).op(),
            Self::FloatSum => arith::AddF::build(b, lhs, rhs).op(),
            Self::FloatProduct => arith::MulF::build(b, lhs, rhs).op(),
        }
    }
}

pub(super) fn fast_math(ir: &Ir, op: Op) -> FastMath {
    let sum = ir.cast::<arith::AddF>(op).map(|op| op.fastmath(ir));
    let difference = || ir.cast::<arith::SubF>(op).map(|op| op.fastmath(ir));
    sum.or_else(difference).or_else(|| Some(ir.cast::<arith::MulF>(op)?.fastmath(ir))).unwrap_or_default()
}

fn overflow(ir: &Ir, op: Op) -> Overflow {
    let sum = ir.cast::<arith::AddI>(op).map(|op| op.overflow(ir));
    let difference = || ir.cast::<arith::SubI>(op).map(|op| op.overflow(ir));
    sum.or_else(difference).or_else(|| Some(ir.cast::<arith::MulI>(op)?.overflow(ir))).unwrap_or_default()
}

/// An operand of a tree.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leaf {
    pub(super) value: Value,
    pub(super) is_subtracted: bool,
    /// How many of the tree's operations its value goes through.
    pub(super) depth: usize,
}

pub(super) struct Tree {
    pub(super) kind: Kind,
    /// Each before its operands.
    pub(super) ops: Vec<Op>,
    pub(super) leaves: Vec<Leaf>,
}

impl Tree {
    /// The tree whose root is `op`, unless that is part of a larger one.
    pub(super) fn rooted_at(ir: &Ir, op: Op) -> Option<Self> {
        let kind = Kind::of(ir, op)?;
        let result = ir.result(op, 0);
        if ir.users(result).next().is_some_and(|user| is_part_of(ir, result, user)) {
            return None;
        }
        let mut tree = Self { kind, ops: Vec::new(), leaves: Vec::new() };
        let mut pending = vec![(op, Leaf { value: result, is_subtracted: false, depth: 0 })];
        while let Some((op, above)) = pending.pop() {
            tree.ops.push(op);
            let subtracts = ir.is::<arith::SubI>(op) || ir.is::<arith::SubF>(op);
            for (&value, flips) in ir.operands(op).iter().zip([false, subtracts]) {
                let leaf =
                    Leaf { value, is_subtracted: above.is_subtracted != flips, depth: above.depth + 1 };
                match ir.defining_op(value).filter(|_| is_part_of(ir, value, op)) {
                    Some(inner) => pending.push((inner, leaf)),
                    None => tree.leaves.push(leaf),
                }
            }
        }
        Some(tree)
    }

    /// Whether any of it promises not to wrap.
    pub(super) fn has_promises(&self, ir: &Ir) -> bool {
        self.ops.iter().any(|&op| overflow(ir, op) != Overflow::default())
    }

    /// The liberties that all of it allows. `nnan` and `ninf` go, as a new partial result might break them.
    pub(super) fn liberties(&self, ir: &Ir) -> FastMath {
        let all = |flag: fn(FastMath) -> bool| self.ops.iter().all(|&op| flag(fast_math(ir, op)));
        FastMath {
            reassoc: all(|flags| flags.reassoc),
            nsz: all(|flags| flags.nsz),
            arcp: all(|flags| flags.arcp),
            contract: all(|flags| flags.contract),
            afn: all(|flags| flags.afn),
            ..FastMath::default()
        }
    }
}

/// Whether the operation that gives `value` can be dissolved into its one user.
fn is_part_of(ir: &Ir, value: Value, user: Op) -> bool {
    let Some((op, kind)) = ir.defining_op(value).and_then(|op| Some((op, Kind::of(ir, op)?))) else {
        return false;
    };
    Kind::of(ir, user) == Some(kind)
        && ir.has_one_use(value)
        && ir.parent_block(op) == ir.parent_block(user)
        && ir.is_before(op, user)
        && ir.discardable_attributes(op).is_empty()
        && fast_math(ir, op).reassoc == fast_math(ir, user).reassoc
}
