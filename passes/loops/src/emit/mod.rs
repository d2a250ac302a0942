//! Writing a plan as IR, beside the original nest, with a test to choose between them.

mod block;
mod cells;
mod counters;
mod guard;
mod held;
mod kernel;
mod lanes;
mod layout;
mod memory;
mod relay;
mod scope;
mod steps;

use terrace_dialects::{arith, memref, scf};
use terrace_ir::affine::{AffineExpr, AffineExprKind};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Builder, Op, Point, Rewriter, Value};

pub(crate) use self::guard::Guard;
use self::scope::{Memory, Scope};
use crate::linear::Var;
use crate::model::{Array, Nest, Param};
use crate::schedule::Node;
use crate::schedule::storage::{Extent, Storage};

/// The attribute on a nest that is kept for when the test fails.
pub(crate) const ORIGINAL: &str = "loops.original";
/// The attribute on a new loop, which keeps LLVM from vectorising and unrolling it further.
const FINISHED: &str = "loops.finished";
/// The attribute on the choice of a fast path, which tells LLVM that it is nearly always taken.
const LIKELY: &str = "loops.likely";
const BUFFER_ALIGNMENT: u64 = 64;

/// All that is needed to replace some loops.
pub(crate) struct Program {
    pub nest: Nest,
    pub arrays: Vec<Array>,
    pub nodes: Vec<Node>,
    pub storage: Vec<Storage>,
    pub guard: Guard,
}

impl Program {
    /// Replaces loops that follow each other directly.
    pub fn replace(&self, b: &mut Rewriter<'_>, roots: &[Op]) {
        b.before(roots[0]);
        let mut scope = Scope::default();
        for param in &self.nest.params {
            scope.add_param(match param {
                Param::Value(value) => *value,
                Param::Computed(expression, symbols) => evaluate(b, *expression, symbols),
            });
        }

        for (number, array) in self.arrays.iter().enumerate() {
            let Some(memref) = array.memref else { continue };
            let memref = array.merged.map_or(memref, |length| layout::merged(b, memref, length));
            scope.arrays.insert(number, Memory { memref, first: None, is_speculated: array.is_speculated });
        }

        let old: Vec<Value> = roots.iter().flat_map(|&root| b.results(root)).collect();
        let conditions = self.guard.conditions(b, &self.nest, &scope);
        if conditions.is_empty() {
            let new = self.whole(b, &scope);
            old.iter().zip(new).for_each(|(&old, new)| b.replace_uses(old, new));
            return roots.iter().rev().for_each(|&root| b.erase(root));
        }
        let (condition, types) = (scope::all(b, conditions), b.types(&old));
        let choice = scf::If::with_branches(b, condition, &types, |b| self.whole(b, &scope), |_| old.clone());
        let end = b.terminator(choice.else_region(b));
        for &root in roots {
            b.move_op(root, Point::Before(end));
            b.set_attribute(root, ORIGINAL, Some(b.context().unit_attr()));
        }
        for (&old, new) in old.iter().zip(choice.results(b)) {
            b.replace_uses_if(old, new, |ir, found| !ir.ancestors(found.op).any(|op| op == choice.into()));
        }
    }

    fn whole(&self, b: &mut Builder<'_>, scope: &Scope) -> Vec<Value> {
        self.with_storage(b, scope, None, |b, scope| {
            self.nodes(b, scope, &self.nodes);
            self.nest
                .results
                .iter()
                .map(|array| memref::Load::emit(b, scope.arrays[array].memref, &[]))
                .collect()
        })
    }

    /// Runs `body` with the temporaries of one parallel loop, or with those of none.
    fn with_storage<T>(
        &self,
        b: &mut Builder<'_>,
        scope: &Scope,
        owner: Option<Var>,
        body: impl FnOnce(&mut Builder<'_>, &Scope) -> T,
    ) -> T {
        let (mut scope, mut allocated) = (scope.clone(), Vec::new());
        for storage in self.storage.iter().filter(|storage| storage.private_to == owner) {
            let (mut first, mut shape, mut sizes) = (Vec::new(), Vec::new(), Vec::new());
            for extent in &storage.extents {
                let (start, size) = match extent {
                    Extent::Window(start, size) => (start.clone(), *size),
                    Extent::Whole(ranges) => {
                        let bounds = scope.covering(b, ranges, 1);
                        let size = arith::SubI::emit(b, bounds.upper, bounds.lower);
                        sizes.push(arith::MaxSI::emit(b, size, bounds.step));
                        (scope.add_param(bounds.lower).into(), DYNAMIC)
                    }
                };
                first.push(start);
                shape.push(size);
            }
            let ty = b.context().memref_type(&shape, self.arrays[storage.array].element, None, None);
            let alloc = memref::Alloc::build(b, &sizes, &[], ty);
            alloc.set_alignment(b, BUFFER_ALIGNMENT);
            allocated.push(alloc.memref(b));
            scope.arrays.insert(
                storage.array,
                Memory { memref: alloc.memref(b), first: Some(first), is_speculated: false },
            );
        }
        let result = body(b, &scope);
        allocated.into_iter().for_each(|memref| _ = memref::Dealloc::build(b, memref));
        result
    }

    fn nodes(&self, b: &mut Builder<'_>, scope: &Scope, nodes: &[Node]) {
        for node in nodes {
            let (outer, body) = match node {
                Node::Loop(outer, body) => (outer, body),
                Node::Kernel(own) => {
                    kernel::emit(b, scope, own);
                    continue;
                }
            };
            let bounds = scope.covering(b, &outer.ranges, outer.step);
            if !outer.is_parallel {
                scope.for_each(b, outer.counter, bounds, |b, scope| {
                    let start = scope.get(outer.counter);
                    let start = if outer.may_overlap { scope::pulled_back(b, start, bounds) } else { start };
                    self.nodes(b, &scope.with(outer.counter, start), body);
                });
                continue;
            }
            let trip = |b: &mut Builder<'_>, counters: &[Value]| {
                let scope = scope.with(outer.counter, counters[0]);
                self.with_storage(b, &scope, Some(outer.counter), |b, scope| self.nodes(b, scope, body));
                Vec::new()
            };
            scf::Parallel::with_body(b, &[bounds], &[], trip, |_, _, total, _| total);
        }
    }
}

/// An expression in symbols alone. An `affine.apply` would need them to be symbols where it stands.
fn evaluate(b: &mut Builder<'_>, expression: AffineExpr, symbols: &[Value]) -> Value {
    match expression.kind() {
        AffineExprKind::Constant(constant) => arith::index(b, constant),
        AffineExprKind::Dim(position) | AffineExprKind::Symbol(position) => symbols[position as usize],
        AffineExprKind::Binary(operator, lhs, rhs) => {
            let (lhs, rhs) = (evaluate(b, lhs, symbols), evaluate(b, rhs, symbols));
            steps::affine_operation(b, operator, lhs, rhs)
        }
    }
}
