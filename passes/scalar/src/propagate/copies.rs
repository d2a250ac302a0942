//! `--copy-propagation`.

use rustc_hash::FxHashMap;
use terrace_dataflow::{
    Dataflow, Direction, Flat, Known, Map, SparseDataflow, Transfer, solve, solve_sparse,
};
use terrace_dialects::{affine, quad};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Ir, Op, Result, Value, pass};

use super::{has_registers, regions_around, values};

/// How many times copies are looked for, since replacing some can reveal others.
const MOST_ROUNDS: usize = 4;

/// Replaces copies of a value by that value.
///
/// A copy is a read of a pseudo-register that was set to the same value on every path, or a block argument,
/// carried value or result that is only ever given that value or other copies of it. The assignments and
/// arguments that become useless are left for `--dce`.
#[pass("copy-propagation", on = Any, accepts = any)]
pub(crate) struct CopyPropagation {
    /// Reads of pseudo-registers replaced
    reads: Counter,
    /// Block arguments and results replaced
    inputs: Counter,
}

impl Pass for CopyPropagation {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        for _ in 0..MOST_ROUNDS {
            let copies = copied_reads(cx);
            let reads = replace(cx, &copies);
            let copies = copied_inputs(cx);
            let inputs = replace(cx, &copies);
            self.reads.add(reads);
            self.inputs.add(inputs);
            if reads + inputs == 0 {
                break;
            }
            let root = cx.root();
            cx.remark(
                root,
                format_args!("replaced {reads} reads and {inputs} passed values by what they copy"),
            );
        }
        Ok(())
    }
}

/// Replaces each copy by its original, which may be another of the copies, and counts them.
fn replace(cx: &mut PassContext<'_>, copies: &[(Value, Value)]) -> usize {
    let (mut replaced, mut reads) = (FxHashMap::default(), Vec::new());
    for &(copy, original) in copies {
        let chain: Vec<Value> =
            std::iter::successors(Some(original), |it| replaced.get(it).copied()).collect();
        let (&original, skipped) = chain.split_last().expect("it starts with the original");
        replaced.extend(skipped.iter().map(|&value| (value, original)));
        if original == copy {
            continue;
        } else if cx.ty(copy).is_index()
            && cx.constant(original).is_none()
            && !affine::may_be_dimension(cx, copy)
        {
            cx.remark_at(cx.value_location(copy), "kept a copy that an affine map takes as a symbol");
            continue;
        }
        cx.replace_uses(copy, original);
        replaced.insert(copy, original);
        reads.extend(cx.defined_by::<quad::Get>(copy));
    }
    reads.into_iter().for_each(|read| cx.erase(read));
    replaced.len()
}

/// Whether `original` is not hidden in a region that `copy` is outside.
fn is_in_scope(ir: &Ir, original: Value, copy: Value) -> bool {
    let home = regions_around(ir, original).next();
    regions_around(ir, copy).any(|region| Some(region) == home)
}

fn copied_reads(ir: &Ir) -> Vec<(Value, Value)> {
    if !has_registers(ir) {
        return Vec::new();
    }
    let solution = solve(ir, Contents);
    let mut cursor = solution.cursor(ir);
    let copy = |op| {
        let get = ir.cast::<quad::Get>(op)?;
        let original = cursor.before(op)?.get(get.register(ir))?.exact()?;
        is_in_scope(ir, original, get.result(ir)).then(|| (get.result(ir), original))
    };
    ir.descendants(ir.root()).filter_map(copy).collect()
}

/// The value that each pseudo-register holds. One that it holds on all paths cannot be left over from an
/// earlier trip round a loop, since the first trip is a path too.
struct Contents;

impl Dataflow for Contents {
    type Value = Map<Value, Flat<Value>>;
    const DIRECTION: Direction = Direction::Forward;

    fn boundary(&self, _: &Ir) -> Self::Value {
        Map::new()
    }

    fn flow(&self, ir: &Ir, op: Op, contents: &mut Self::Value) {
        if let Some(set) = ir.cast::<quad::Set>(op) {
            contents.insert(set.register(ir), Flat::Exactly(set.value(ir)));
        } else if let Some(register) = ir.cast::<quad::Register>(op) {
            contents.remove(register.result(ir));
        }
    }
}

fn copied_inputs(ir: &Ir) -> Vec<(Value, Value)> {
    let solution = solve_sparse(ir, &Originals);
    let used = values(ir).filter(|&value| ir.is_used(value));
    used.filter_map(|value| Some((value, solution.get(value)?.exact()?))).collect()
}

/// The value that each value is a copy of. One that is `Varying` is an original.
struct Originals;

impl SparseDataflow for Originals {
    type Fact = Flat<Value>;

    fn unknown(&self, _: &Ir, _: Value) -> Self::Fact {
        Flat::Varying
    }

    fn flow(&self, _: &Ir, _: Op, _: &Known<'_, Self>, _: &mut [Self::Fact]) {}

    fn bind(
        &self,
        ir: &Ir,
        _: &Transfer,
        input: Value,
        source: Option<Value>,
        known: &Known<'_, Self>,
    ) -> Self::Fact {
        let original = source.map(|source| known.get(source).exact().unwrap_or(source));
        let fits = |&original: &Value| ir.ty(original) == ir.ty(input) && is_in_scope(ir, original, input);
        original.filter(fits).map_or(Flat::Varying, Flat::Exactly)
    }

    /// An original must dominate its copies, so every edge counts.
    fn is_feasible(&self, _: &Ir, _: &Transfer, _: &Known<'_, Self>) -> bool {
        true
    }
}
