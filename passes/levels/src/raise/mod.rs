//! `--raise`.
//!
//! Branches are structured first. Each region is then read as polynomials and planned without a change to the IR,
//! so that a plan can be weighed against others, and all that it takes for granted can go into one test.

mod arrays;
mod candidates;
mod computed;
mod conditions;
mod counted;
mod counters;
mod emit;
mod form;
mod invariants;
mod libm;
mod loops;
mod maps;
mod plan;
mod poly;
mod prepare;
mod prove;
mod read;
mod regions;
mod rewrite;
mod rows;
mod selects;
mod structure;
mod trips;
mod unknowns;

use terrace_analysis::alias::CallEffects;
use terrace_analysis::loops::Loops;
use terrace_dialects::{affine, scf};
use terrace_ir::pass::{Counter, Pass, PassContext, Survey};
use terrace_ir::{Ir, Op, Region, Result, Traits, pass};

use libm::Library;
use plan::Module;

/// Recovers structured control flow, affine loops and arrays from branches and address arithmetic.
///
/// Branches become `scf.if` and `scf.while`. A loop whose trips can be counted becomes an `affine.for`, or an
/// `scf.for` if its bounds are not affine; its other counters and pointers are computed from the new variable.
/// Affine conditions become `affine.if`, and loads and stores become `affine.load` and `affine.store`, on a
/// `quad.view` if they went through an address; those with clamped or looked-up subscripts become `memref.load` and
/// `memref.store`. Sizes that the loops load are loaded once before them, and calls of C's maths library become
/// operations of `math`.
///
/// Neighbouring nests are raised together. What cannot be proved of them, such as that a subscript stays in its
/// row, is tested once before they run, and the original runs if the test fails. What cannot be raised stays as
/// it is, with a remark that says why.
#[pass("raise", on = Function, accepts = any, produces = [affine, scf, cf, arith, math, memref, quad, ub, func.call])]
pub(crate) struct Raise {
    /// Whether to structure all branches, rather than those of loops that may be counted
    #[default(true)]
    all_branches: bool,
    /// How deep a nest must be to get a run-time test; with 0, none does
    #[default(1)]
    versioning_depth: usize,
    /// Loops made affine
    loops: Counter,
    /// Loads and stores made affine
    accesses: Counter,
    /// Run-time tests made
    tests: Counter,
}

impl Pass for Raise {
    const SURVEY: Option<Survey> = Some(|module| {
        CallEffects::survey(module);
        module.analysis::<Library>();
    });

    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        let root = cx.root();
        let body = cx.regions(root).first().copied().filter(|_| cx.has(root, Traits::AFFINE_SCOPE));
        let Some(body) = body.filter(|&body| cx.entry_block(body).is_some()) else { return Ok(()) };
        let module = Module {
            symbols: cx.symbols(),
            library: Library::of(cx, cx.symbols()),
            aliases: Default::default(),
        };
        let mut made = Default::default();
        if cx.blocks(body).nth(1).is_some() {
            prepare::remove_idle_switches(cx, body);
            cx.erase_unreachable_blocks();
            if self.all_branches {
                made = structure::structure(cx, body, |_| true);
            } else if let Some(is_wanted) = candidates::blocks_of_nests(cx, &module, body) {
                made = structure::structure(cx, body, |block| is_wanted[block]);
            }
            explain_branches(cx, &module, body);
        }
        let blocks = cx.blocks(body).collect();
        regions::Regions { pass: self, cx, module: &module, made, costs: Default::default() }
            .raise_all(blocks)?;
        if self.all_branches {
            counted::make_scf_loops(cx);
        }
        Ok(())
    }
}

fn is_loop(ir: &Ir, op: Op) -> bool {
    ir.is::<scf::While>(op) || ir.is::<scf::For>(op) || ir.is::<affine::For>(op)
}

/// Remarks on the loops that are still branches.
fn explain_branches(cx: &mut PassContext<'_>, module: &Module<'_>, body: Region) {
    if !cx.wants_remarks() {
        return;
    }
    let loops = cx.analysis::<Loops>();
    for id in loops.ids().filter(|&id| loops[id].op(cx).is_none()).collect::<Vec<_>>() {
        let has_inner = || loops.ids().any(|it| loops[it].parent == Some(id) && loops[it].op(cx).is_none());
        let why = candidates::objection(cx, module, &loops, id).unwrap_or_else(|| match has_inner() {
            true => "a loop inside it was not raised",
            false => "it holds branches that were not structured",
        });
        let anchor = loops[id].anchor(cx);
        cx.remark(anchor, format_args!("did not raise a loop of branches: {why}"));
    }
    if terrace_analysis::cycles::is_irreducible(cx, body, &cx.analysis()) {
        let root = cx.root();
        cx.remark(root, "did not raise a cycle of branches: it has several ways in");
    }
}
