//! Which values may be the dimensions and symbols of a map.
//!
//! A symbol has one value throughout the nearest affine scope, such as a function. A dimension may
//! also vary with the induction variables of affine loops.

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_ir::types::DYNAMIC;
use terrace_ir::{Definition, Ir, Op, OpKind, Region, Result, Traits, Value};

use super::{
    AnyAccess, AppliedMap, Apply, DelinearizeIndex, DmaStart, DmaWait, For, If, LinearizeIndex, Parallel,
    Prefetch,
};
use crate::{arith, memref, scf};

/// What a value may be used as. Each role allows the earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Neither,
    Dimension,
    Symbol,
}

/// Checks the operands of all the affine operations among `ops`, following each definition once.
pub(super) fn check_dims_and_symbols(ir: &Ir, ops: &[Op]) -> Result {
    let mut roles = Roles::new(ir, usize::MAX);
    ops.iter().try_for_each(|&op| {
        if let Some(access) = AnyAccess::of(ir, op) {
            roles.require(op, access.subscripts(ir).dims_and_symbols())
        } else if let Some(for_loop) = ir.cast::<For>(op) {
            for_loop.bounds(ir).into_iter().try_for_each(|bound| roles.require(op, bound.dims_and_symbols()))
        } else if let Some(parallel) = ir.cast::<Parallel>(op) {
            parallel.bounds(ir).into_iter().try_for_each(|bound| roles.require(op, bound.dims_and_symbols()))
        } else if let Some(conditional) = ir.cast::<If>(op) {
            roles.require(op, conditional.dims_and_symbols(ir))
        } else if let Some(apply) = ir.cast::<Apply>(op) {
            match roles.dimension_used_as_symbol(apply) {
                Some(value) => Err(misuse(ir, op, value, Role::Symbol)),
                None => Ok(()),
            }
        } else if let Some(prefetch) = ir.cast::<Prefetch>(op) {
            roles.require_dims(op, prefetch.subscripts(ir))
        } else if let Some(start) = ir.cast::<DmaStart>(op) {
            start.parts(ir).0.iter().try_for_each(|place| roles.require_dims(op, place.subscripts))
        } else if let Some(wait) = ir.cast::<DmaWait>(op) {
            roles.require_dims(op, wait.parts(ir).0.subscripts)
        } else {
            Ok(())
        }
    })
}

/// Whether the affine operations among `ops` have only dimensions and symbols where they need them.
pub fn has_valid_operands(ir: &Ir, ops: &[Op]) -> bool {
    check_dims_and_symbols(ir, ops).is_ok()
}

/// Whether a dimension could take the place of `value`, which is none now. It could not where that would
/// make it a symbol of an `affine.apply`.
pub fn may_be_dimension(ir: &Ir, value: Value) -> bool {
    if !ir.ty(value).is_index() || defining_region(ir, value).is_some_and(|region| is_scope(ir, region)) {
        return true;
    }
    let (mut pending, mut seen) = (vec![value], FxHashSet::default());
    while let Some(value) = pending.pop() {
        for user in ir.users(value).filter(|&user| keeps_dimensions(ir, user)) {
            if ir.cast::<Apply>(user).is_some_and(|it| it.applied(ir).dims_and_symbols().1.contains(&value)) {
                return false;
            }
            pending.extend(ir.results(user).iter().filter(|&result| seen.insert(result)));
        }
    }
    true
}

/// Whether a verifier's error is one that [`has_valid_operands`] would have warned of.
pub fn is_about_operands(error: &terrace_ir::Diagnostic) -> bool {
    [NO_SYMBOL, NO_DIMENSION].iter().any(|message| error.message().ends_with(message))
}

const NO_SYMBOL: &str = "uses a value as a symbol that may vary within its affine scope";
const NO_DIMENSION: &str =
    "uses a value as a dimension that is not an affine function of induction variables and symbols";

#[cold]
fn misuse(ir: &Ir, op: Op, value: Value, wanted: Role) -> terrace_ir::Diagnostic {
    let message = if wanted == Role::Symbol { NO_SYMBOL } else { NO_DIMENSION };
    ir.error(op, message).with_note(ir.value_location(value), "the value is defined here")
}

/// Works out the roles of values, and remembers them.
pub(super) struct Roles<'a> {
    ir: &'a Ir,
    /// The region of the nearest affine scope around the operation being asked about.
    scope: Option<Region>,
    /// The role of each operation's index results, within a scope.
    known: FxHashMap<(Option<Region>, Op), Role>,
    /// Where each chain of `memref.cast` starts.
    cast_sources: FxHashMap<Value, Value>,
    /// How many more definitions may be followed. Beyond that, values have no role.
    budget: usize,
}

/// A definition whose role waits on those of its `inputs`.
struct Pending<'a> {
    op: Op,
    inputs: &'a [Value],
    /// The least role among the inputs looked at so far.
    least: Role,
}

impl<'a> Roles<'a> {
    pub(super) fn new(ir: &'a Ir, budget: usize) -> Self {
        Self { ir, scope: None, known: FxHashMap::default(), cast_sources: FxHashMap::default(), budget }
    }

    /// An `affine.apply` takes any index, save that a dimension must not pass for a symbol.
    pub(super) fn dimension_used_as_symbol(&mut self, apply: Apply) -> Option<Value> {
        let (_, symbols) = apply.applied(self.ir).dims_and_symbols();
        self.enter(apply.op());
        symbols.iter().copied().find(|&symbol| self.role(symbol) == Role::Dimension)
    }

    fn require(&mut self, op: Op, (dims, symbols): (&[Value], &[Value])) -> Result {
        self.enter(op);
        for (values, wanted) in [(dims, Role::Dimension), (symbols, Role::Symbol)] {
            if let Some(&value) = values.iter().find(|&&value| self.role(value) < wanted) {
                return Err(misuse(self.ir, op, value, wanted));
            }
        }
        Ok(())
    }

    /// For the operations that let a dimension stand where their map has a symbol.
    fn require_dims(&mut self, op: Op, applied: AppliedMap<'_>) -> Result {
        self.require(op, (applied.operands, &[]))
    }

    fn enter(&mut self, op: Op) {
        let ir = self.ir;
        self.scope = regions_around(ir, ir.parent_region(op)).find(|&region| is_scope(ir, region));
    }

    fn role(&mut self, value: Value) -> Role {
        let mut stack = Vec::new();
        let mut found = self.known_or_push(value, &mut stack);
        while let Some(top) = stack.last_mut() {
            top.least = top.least.min(found.unwrap_or(Role::Symbol));
            if let Some(&input) = top.inputs.split_off_first().filter(|_| top.least > Role::Neither) {
                found = self.known_or_push(input, &mut stack);
                continue;
            }
            let keeps = top.least == Role::Symbol || keeps_dimensions(self.ir, top.op);
            let role = if keeps { top.least } else { Role::Neither };
            self.known.insert((self.scope, top.op), role);
            found = Some(role);
            stack.pop();
        }
        found.unwrap_or(Role::Neither)
    }

    /// The value's role, unless that waits on other values, in which case it is pushed on `stack`.
    fn known_or_push(&mut self, value: Value, stack: &mut Vec<Pending<'a>>) -> Option<Role> {
        let ir = self.ir;
        if !ir.ty(value).is_index() {
            return Some(Role::Neither);
        }
        let home = defining_region(ir, value);
        if regions_around(ir, self.scope).any(|region| Some(region) == home) {
            return Some(Role::Symbol);
        }
        let op = match ir.definition(value) {
            Definition::Result(op, _) => op,
            Definition::Argument(block, position) => {
                let is_induction_variable = ir
                    .block_op(block)
                    .is_some_and(|op| ir.is::<Parallel>(op) || (ir.is::<For>(op) && position == 0));
                return Some(if is_induction_variable { Role::Dimension } else { Role::Neither });
            }
        };
        if let Some(&role) = self.known.get(&(self.scope, op)) {
            return Some(role);
        }
        // This stands while the inputs are looked at, so a cycle of definitions has no role.
        self.known.insert((self.scope, op), Role::Neither);
        self.budget = self.budget.saturating_sub(1);
        let inputs = match ir.cast::<memref::Dim>(op) {
            _ if self.budget == 0 => None,
            Some(dim) => self.size_inputs(dim),
            None => is_pure(ir, op).then(|| ir.operands(op)),
        };
        let Some(inputs) = inputs else { return Some(Role::Neither) };
        stack.push(Pending { op, inputs, least: Role::Symbol });
        None
    }

    /// The values that must be symbols for this size to be one; `None` if it cannot be.
    fn size_inputs(&mut self, dim: memref::Dim) -> Option<&'a [Value]> {
        let ir = self.ir;
        if defining_region(ir, dim.source(ir)).is_some_and(|region| is_scope(ir, region)) {
            return Some(&[]);
        }
        let position = usize::try_from(ir.constant_i64(dim.index(ir))?).ok()?;
        let origin = self.before_casts(dim.source(ir));
        let sizes = (ir.defined_by::<memref::Alloc>(origin).map(|alloc| alloc.dynamic_sizes(ir)))
            .or_else(|| ir.defined_by::<memref::View>(origin).map(|view| view.dynamic_sizes(ir)))
            .or_else(|| ir.defined_by::<memref::SubView>(origin).map(|subview| subview.sizes(ir)))?;
        let (&size, outer) = ir.ty(origin).shape()?.get(..=position)?.split_last()?;
        if size != DYNAMIC {
            return Some(&[]);
        }
        sizes.get(outer.iter().filter(|&&size| size == DYNAMIC).count()).map(std::slice::from_ref)
    }

    /// Looks through casts from memrefs of known rank.
    fn before_casts(&mut self, mut memref: Value) -> Value {
        let ir = self.ir;
        let mut chain = Vec::new();
        let origin = loop {
            if let Some(&origin) = self.cast_sources.get(&memref) {
                break origin;
            }
            let source = ir.defined_by::<memref::Cast>(memref).map(|cast| cast.source(ir));
            let Some(source) = source.filter(|&source| ir.ty(source).as_memref().is_some()) else {
                break memref;
            };
            // This ends the search if the chain is a cycle.
            self.cast_sources.insert(memref, memref);
            chain.push(std::mem::replace(&mut memref, source));
        };
        self.cast_sources.extend(chain.into_iter().map(|cast| (cast, origin)));
        origin
    }
}

/// `region` and those around it, innermost first.
fn regions_around(ir: &Ir, region: Option<Region>) -> impl Iterator<Item = Region> {
    std::iter::successors(region, |&region| ir.parent_region(ir.region_op(region)?))
}

fn defining_region(ir: &Ir, value: Value) -> Option<Region> {
    ir.block_region(ir.defining_block(value)?)
}

fn is_scope(ir: &Ir, region: Region) -> bool {
    ir.region_op(region).is_some_and(|op| ir.has(op, Traits::AFFINE_SCOPE))
}

/// Whether the operation makes dimensions of dimensions.
fn keeps_dimensions(ir: &Ir, op: Op) -> bool {
    ir.is::<Apply>(op) || ir.is::<DelinearizeIndex>(op) || ir.is::<LinearizeIndex>(op)
}

/// Whether MLIR calls the operation pure, so that it makes symbols of symbols.
fn is_pure(ir: &Ir, op: Op) -> bool {
    ir.is_free_of_effects(op) && ir.descendants(op).chain([op]).all(|op| mlir_speculates(ir, op))
}

/// MLIR's rule for an operation without effects. It is wider than [`Traits::PURE`], which leaves out
/// all that may trap.
fn mlir_speculates(ir: &Ir, op: Op) -> bool {
    let divisor = || ir.constant_i64(ir.operands(op)[1]);
    if ir.is::<arith::DivSI>(op) || ir.is::<arith::CeilDivSI>(op) {
        divisor().is_some_and(|divisor| divisor != 0 && divisor != -1)
    } else if ir.is::<arith::DivUI>(op) || ir.is::<arith::CeilDivUI>(op) {
        divisor().is_some_and(|divisor| divisor != 0)
    } else if let Some(for_loop) = ir.cast::<For>(op) {
        for_loop.step(ir) == 1
    } else if let Some(for_loop) = ir.cast::<scf::For>(op) {
        ir.constant_i64(for_loop.step(ir)) == Some(1)
    } else {
        ir.regions(op).is_empty() || ir.is::<If>(op) || ir.is::<Parallel>(op) || ir.is::<scf::If>(op)
    }
}
