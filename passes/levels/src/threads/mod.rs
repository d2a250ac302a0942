//! `--fork-parallel-loops`.

mod captures;
mod hazards;
mod numbers;
mod outline;
mod reductions;
mod space;
mod work;
mod worker;

use rustc_hash::FxHashSet;
use terrace_analysis::alias::Aliases;
use terrace_dialects::{affine, func, quad, scf};
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Diagnostic, Ir, Location, Op, Result, Rewriter, Traits, pass};

use self::hazards::Hazards;
use self::outline::{Fork, Outlined};
use self::reductions::Reductions;
use self::work::Worth;

/// Shares the trips of each outermost `scf.parallel`, `scf.forall` and `affine.parallel` among threads.
///
/// The body becomes a function for `quad.fork`. No trip may write what another reads or writes. A reduction
/// whose order matters keeps it. A loop stays serial if it prints, checks or does anything else whose order
/// could be seen, and while it has too little work, which is tested at run time if need be. The affine
/// operations of a function with a parallel loop are lowered.
#[pass("fork-parallel-loops", on = Module, accepts = any, produces = any)]
pub(crate) struct ForkParallelLoops {
    /// How many threads share a loop
    #[default(2)]
    threads: u32,
    /// About how many operations a loop must run for threads to pay
    #[default(100000)]
    min_work: u64,
    /// Loops given to threads
    forked: Counter,
}

impl Pass for ForkParallelLoops {
    fn run(&self, cx: &mut PassContext<'_>) -> Result {
        if !(1..=quad::Fork::MAX_THREADS).contains(&self.threads) {
            let message = format_args!("the number of threads must be from 1 to {}", quad::Fork::MAX_THREADS);
            return Err(Diagnostic::error(cx.location(cx.root()), message));
        } else if self.threads == 1 {
            return Ok(());
        }
        cx.for_each_body(&|cx| {
            if cx.has(cx.root(), Traits::SYMBOL_TABLE) {
                self.run_on_module(cx);
            } else if has_parallel_loop(cx) {
                cx.run_pass("lower-affine", "")?;
                crate::scf::turn_foralls_into_parallels(cx);
            }
            Ok(())
        })
    }
}

fn has_parallel_loop(ir: &Ir) -> bool {
    let is_parallel =
        |op| ir.is::<scf::Parallel>(op) || ir.is::<scf::Forall>(op) || ir.is::<affine::Parallel>(op);
    ir.descendants(ir.root()).any(is_parallel)
}

/// The work on one function.
struct Run<'a> {
    pass: &'a ForkParallelLoops,
    hazards: &'a Hazards,
    aliases: Aliases,
    new_name: &'a mut dyn FnMut() -> &'static str,
    outlined: Vec<Outlined>,
    remarks: Vec<(Location, String)>,
}

impl ForkParallelLoops {
    fn run_on_module(&self, cx: &mut PassContext<'_>) {
        let functions = cx.children(cx.root()).filter_map(|op| cx.cast::<func::Func>(op));
        let functions: Vec<_> =
            functions.filter(|&it| cx.nested(it.into()).is_some_and(has_parallel_loop)).collect();
        if functions.is_empty() {
            return;
        }
        let (hazards, context) = (Hazards::of(cx), cx.context());
        let mut names: FxHashSet<_> = cx.children(cx.root()).filter_map(|op| cx.symbol_name(op)).collect();
        for function in functions {
            let stem = function.sym_name(cx);
            let mut numbered =
                (1..).map(|number| context.name(&format!("{stem}_parallel_{number}")).as_str());
            let mut new_name = || numbered.find(|name| names.insert(name)).expect("only so many are taken");
            let body = cx.nested(function.into()).expect("it has a body");
            let aliases = Aliases::new(body, None);
            let (outlined, remarks) = (Vec::new(), Vec::new());
            let mut run =
                Run { pass: self, hazards: &hazards, aliases, new_name: &mut new_name, outlined, remarks };
            cx.edit_nested(function, |body| run.visit(body, body.root()));
            run.remarks.into_iter().for_each(|(location, message)| cx.remark_at(location, message));
            self.forked.add(run.outlined.len());
            if !run.outlined.is_empty() {
                let source = cx.nested(function.into()).expect("it has a body").clone();
                run.outlined.into_iter().rev().for_each(|outlined| outlined.define(cx, function, &source));
            }
        }
    }
}

impl Run<'_> {
    fn visit(&mut self, b: &mut Rewriter<'_>, parent: Op) {
        let holders: Vec<Op> = b.children(parent).filter(|&op| !b.regions(op).is_empty()).collect();
        for op in holders {
            let location = b.location(op);
            match b.cast(op).map(|parallel| self.fork(b, parallel)) {
                Some(Ok(remark)) => self.remarks.push((location, remark)),
                declined => {
                    let reason = declined.and_then(std::result::Result::err);
                    self.remarks
                        .extend(reason.map(|reason| (location, format!("stays on one thread: {reason}"))));
                    self.visit(b, op);
                }
            }
        }
    }

    /// Says what it did, or why it did nothing.
    fn fork(&mut self, b: &mut Rewriter<'_>, op: scf::Parallel) -> std::result::Result<String, String> {
        if b.ancestors(op.into()).any(|outer| !b.def(outer).is_registered()) {
            return Err("it is inside an unknown operation".to_owned());
        }
        self.hazards.check(b, op)?;
        let reductions = Reductions::of(b, op)?;
        let captures = captures::Captures::of(b, op, &self.aliases)?;
        let keeps_order = reductions.keeps_order();
        let worth = work::weigh(b, op, self.hazards, self.pass.min_work, keeps_order)?;
        let remark = format!(
            "runs on {} threads{}{}",
            self.pass.threads,
            if worth == Worth::Always { "" } else { " when it has enough work" },
            if keeps_order { ", and is reduced in order afterwards" } else { "" },
        );
        let fork =
            Fork { op, name: (self.new_name)(), threads: self.pass.threads.into(), captures, reductions };
        self.outlined.push(fork.replace_loop(b, worth));
        Ok(remark)
    }
}
