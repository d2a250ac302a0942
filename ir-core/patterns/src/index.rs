//! Narrows the rules of one root operation to those worth trying, with a look at each operand.
//!
//! Each case, in each order of its root's operands, has a bit. What defines an operand selects the bits of
//! the cases that could match it, and only those left by all the operands are tried.

use terrace_ir::internal::spec::AttrSpec;
use terrace_ir::{Attribute, Ir, Op, OpDef, Scalar, Traits, Value};

use crate::matcher::attribute;
use crate::number::uniform;
use crate::tree::{Case, Expr, ExprKind, Literal, Setting, Test};

type Mask = u128;

/// How many operands are looked at.
const OPERANDS: usize = 3;

/// A case to try.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub rule: u32,
    pub case: u16,
    pub is_swapped: bool,
}

/// The cases of one root, in order.
#[derive(Default)]
pub(crate) struct Index(Vec<Group>);

/// As many as a mask has bits for.
#[derive(Default)]
struct Group {
    candidates: Vec<Candidate>,
    operands: [OperandMasks; OPERANDS],
    /// Those that need the first two operands to be one value.
    repeats: Mask,
    /// The attribute that some test, such as a predicate.
    tested: Option<(&'static AttrSpec, usize)>,
    by_attribute: Vec<(Attribute, Mask)>,
    any_attribute: Mask,
}

#[derive(Default)]
struct OperandMasks {
    any: Mask,
    by_op: Vec<(&'static OpDef, Mask)>,
    any_constant: Mask,
    /// Those that need -1, 0 or 1.
    by_number: [Mask; 3],
}

impl Index {
    pub fn add(&mut self, candidate: Candidate, case: &Case) {
        if self.0.last().is_none_or(|group| group.candidates.len() == Mask::BITS as usize) {
            self.0.push(Group::default());
        }
        self.0.last_mut().expect("there is a group").add(candidate, case);
    }

    /// The first thing that `attempt` gives for a case that may match `op`.
    #[inline]
    pub fn find<T>(&self, ir: &Ir, op: Op, mut attempt: impl FnMut(Candidate) -> Option<T>) -> Option<T> {
        for group in &self.0 {
            let mut mask = group.select(ir, op);
            while mask != 0 {
                if let found @ Some(_) = attempt(group.candidates[mask.trailing_zeros() as usize]) {
                    return found;
                }
                mask &= mask - 1;
            }
        }
        None
    }
}

impl Group {
    fn add(&mut self, candidate: Candidate, case: &Case) {
        let bit = 1 << self.candidates.len();
        self.candidates.push(candidate);
        let nodes = &case.root.operands;
        for (position, masks) in self.operands.iter_mut().enumerate() {
            let position = if candidate.is_swapped && position < 2 { 1 - position } else { position };
            *masks.for_test(nodes.get(position).map_or(&Test::Any, |&node| &case.nodes[node].test)) |= bit;
        }
        if let [first, second, ..] = nodes[..]
            && matches!(case.nodes[second].test, Test::Same(earlier) if earlier == first)
        {
            self.repeats |= bit;
        }
        let tested = case.root.attributes.iter().find_map(|&(spec, slot, ref setting)| match *setting {
            Setting::Is(value) if self.tested.get_or_insert((spec, slot)).1 == slot => Some(value),
            _ => None,
        });
        match tested {
            Some(value) => *entry(&mut self.by_attribute, value, |known| known == value) |= bit,
            None => self.any_attribute |= bit,
        }
    }

    #[inline]
    fn select(&self, ir: &Ir, op: Op) -> Mask {
        let operands = ir.operands(op);
        let mut mask = self.any_attribute;
        if let Some((spec, slot)) = self.tested {
            let value = attribute(ir, op, spec, slot);
            mask |= self.by_attribute.iter().find(|(known, _)| Some(*known) == value).map_or(0, |it| it.1);
        }
        if operands.first() != operands.get(1) {
            mask &= !self.repeats;
        }
        for (masks, &operand) in self.operands.iter().zip(operands) {
            mask &= masks.select(ir, operand);
            if mask == 0 {
                break;
            }
        }
        mask
    }
}

impl OperandMasks {
    fn for_test(&mut self, test: &Test) -> &mut Mask {
        match test {
            Test::Any | Test::Same(_) => &mut self.any,
            Test::Equal(Expr { kind: ExprKind::Literal(Literal::Int(number @ -1..=1)), .. }) => {
                &mut self.by_number[(number + 1) as usize]
            }
            Test::Constant | Test::Equal(_) => &mut self.any_constant,
            Test::Op(matched) => {
                entry(&mut self.by_op, matched.def, |known| std::ptr::eq(known, matched.def))
            }
        }
    }

    #[inline]
    fn select(&self, ir: &Ir, operand: Value) -> Mask {
        let Some(op) = ir.defining_op(operand) else { return self.any };
        let def = ir.def(op);
        let mask =
            self.any | self.by_op.iter().find(|(known, _)| std::ptr::eq(*known, def)).map_or(0, |it| it.1);
        if !def.has(Traits::CONSTANT) {
            return mask;
        }
        let [minus_one, zero, one] = self.by_number;
        mask | match ir.constant(operand).and_then(uniform) {
            None => 0,
            Some(Scalar::Int(number)) if number.is_zero() => self.any_constant | zero,
            Some(Scalar::Int(number)) if number.width() > 1 && number.is_one() => self.any_constant | one,
            Some(Scalar::Int(number)) if !number.is_all_ones() => self.any_constant,
            Some(Scalar::Int(number)) if number.width() > 1 => self.any_constant | minus_one,
            Some(_) => self.any_constant | minus_one | zero | one,
        }
    }
}

fn entry<K: Copy>(masks: &mut Vec<(K, Mask)>, key: K, is_key: impl Fn(K) -> bool) -> &mut Mask {
    let position = masks.iter().position(|&(known, _)| is_key(known)).unwrap_or_else(|| {
        masks.push((key, 0));
        masks.len() - 1
    });
    &mut masks[position].1
}
