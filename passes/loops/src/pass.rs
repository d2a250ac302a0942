//! `--optimize-loops`.

use itertools::Itertools;
use terrace_analysis::affine_inputs::AffineInputs;
use terrace_analysis::alias::Aliases;
use terrace_ir::pass::{Counter, Pass, PassContext};
use terrace_ir::{Ir, pass};

use crate::emit::{Guard, Program};
use crate::model::{self, Nest};
use crate::schedule::{Group, Member, Planner};
use crate::solver::Solver;
use crate::target::Target;
use crate::{Obstacle, Result, dependences, nests};

/// The share of the old time below which the new loops must be thought to come.
const WORTH_IT: f64 = 0.8;
const MOST_STATEMENTS: usize = 48;

/// Reorders, tiles, vectorises and unrolls nests of affine loops, without changing a bit of their results.
///
/// A cost model chooses from the dependences, the access patterns and the processor that the options describe.
/// Where arrays may overlap or sizes are not known, the nest is kept too, and a test chooses at run time. In
/// remarks, `L0` is the outermost loop around a statement, `L1` the next, and so on.
#[pass("optimize-loops", on = Function, accepts = any, produces = [arith, math, memref, scf, vector, ub])]
pub(crate) struct OptimizeLoops {
    /// The width of a vector register
    #[default(128)]
    vector_bits: u32,
    /// How many vector registers there are
    #[default(16)]
    registers: u32,
    /// Whether loads and stores of some lanes are fast
    masks: bool,
    /// The bytes in the first level of cache
    #[default(32768)]
    l1: u64,
    /// The bytes in the second level
    #[default(1048576)]
    l2: u64,
    /// The bytes of the last level that one core can count on
    #[default(12582912)]
    l3: u64,
    /// How many threads the parallel loops that it makes will have; with 1 it makes none
    #[default(1)]
    threads: u32,
    /// Reorder sums and products of floats as if they had `fastmath<fast>`
    fast_math: bool,
    /// The fewest runs of its busiest statement for which a nest takes the new code
    #[default(1000)]
    min_work: u32,
    /// The steps that the integer set solver may take on one nest
    #[default(3000000)]
    budget: u64,
    /// Transform every nest that can be, with tiny strips and tiles, whether or not that pays; for testing
    eager: bool,
    /// Nests that were replaced
    optimized: Counter,
    /// Nests that were left as they were
    declined: Counter,
}

impl Pass for OptimizeLoops {
    fn run(&self, cx: &mut PassContext<'_>) -> terrace_ir::Result {
        if !self.vector_bits.is_power_of_two()
            || !(64..=1024).contains(&self.vector_bits)
            || self.threads == 0
        {
            return Err(cx.error(cx.root(), "cannot be optimised: vector-bits must be a power of two from 64 to 1024, and threads at least 1"));
        }
        let roots = nests::inside(cx, cx.root());
        if roots.is_empty() {
            return Ok(());
        }
        let (aliases, inputs) = (Aliases::new(cx, cx.symbols()), cx.analysis::<AffineInputs>());
        let mut pending = nests::runs(cx, &roots).into_iter().rev().collect_vec();
        while let Some(run) = pending.pop() {
            // LLVM does as well with a single loop.
            if self.threads == 1 && !self.eager && run.iter().all(|&root| nests::inside(cx, root).is_empty())
            {
                continue;
            }
            run.iter().for_each(|&root| nests::hoist_givens(cx, root));
            nests::close_up(cx, &run);
            let outcome =
                match run.iter().flat_map(|&root| cx.results(root)).any(|result| inputs.needs(result)) {
                    true => Err("its result is a bound or a subscript of other affine operations".into()),
                    false => model::read(cx, &run, self.fast_math)
                        .and_then(|nest| self.verdict(cx, nest, &aliases)),
                };
            let location = cx.location(run[0]);
            match outcome {
                Ok(Verdict::Replace(program, notes)) => {
                    program.replace(cx, &run);
                    self.optimized.add(1);
                    let what = if run.len() == 1 {
                        "the nest".to_owned()
                    } else {
                        format!("{} nests together", run.len())
                    };
                    cx.remark_at(location, format_args!("optimised {what}: {}", notes.join("; ")));
                }
                Ok(Verdict::Split(at)) => pending.extend([run[at..].to_vec(), run[..at].to_vec()]),
                _ if run.len() > 1 => pending.extend(run.into_iter().rev().map(|root| vec![root])),
                Ok(Verdict::Keep(reason)) => {
                    self.declined.add(1);
                    cx.remark_at(location, format_args!("left the nest as it is: {reason}"));
                }
                Err(Obstacle { reason, place }) => {
                    self.declined.add(1);
                    cx.remark_at(
                        place.unwrap_or(location),
                        format_args!("cannot optimise the nest: {reason}"),
                    );
                    pending.extend(nests::runs(cx, &nests::inside(cx, run[0])).into_iter().rev());
                }
            }
        }
        Ok(())
    }
}

enum Verdict {
    /// The nests before this position gain nothing from being fused with the rest.
    Split(usize),
    Replace(Box<Program>, Vec<String>),
    /// Nothing inside would gain either.
    Keep(&'static str),
}

impl OptimizeLoops {
    fn target(&self) -> Target {
        Target {
            vector_bits: self.vector_bits.into(),
            registers: self.registers.max(8).into(),
            has_masks: self.masks,
            has_narrow_lanes: self.vector_bits != 256,
            caches: [self.l1, self.l2, self.l3].map(|bytes| bytes.max(256) as f64),
            threads: self.threads.into(),
        }
    }

    fn verdict(&self, ir: &Ir, mut nest: Nest, aliases: &Aliases) -> Result<Verdict> {
        let least_work = if self.eager { 0 } else { i64::from(self.min_work) };
        if nest.busiest().is_none_or(|statement| statement.instances() < least_work as f64) {
            return Ok(Verdict::Keep("it does too little"));
        } else if nest.statements.len() > MOST_STATEMENTS {
            return Err("it has too many statements".into());
        }
        let solver = Solver::new(self.budget.max(1));
        let possible: Vec<bool> =
            nest.statements.iter().map(|it| solver.is_possible(&[&it.domain])).try_collect()?;
        nest.statements =
            nest.statements.into_iter().zip(possible).filter_map(|(it, runs)| runs.then_some(it)).collect();

        let member = |(number, statement): (usize, &model::Statement)| Member {
            number,
            statement: statement.clone(),
            repeats: 1.0,
        };
        let group = Group {
            members: nest.statements.iter().enumerate().map(member).collect(),
            dependences: dependences::find(&nest, &solver)?,
            fixed: Vec::new(),
            may_fork: self.threads > 1,
            is_cached: false,
        };
        let (arrays, buffers) = (nest.arrays.clone(), Default::default());
        let mut planner = Planner {
            ir,
            solver: &solver,
            target: self.target(),
            arrays,
            buffers,
            is_eager: self.eager,
            counters: 0,
        };
        if let Some(at) = planner.first_gap(&group, &nest.roots)? {
            return Ok(Verdict::Split(at));
        }
        let mut unchanged = 0.0;
        for loops in nest.statements.iter().map(|statement| &statement.loops).unique() {
            let together =
                nest.statements.iter().positions(|statement| statement.loops == *loops).collect_vec();
            unchanged += planner.cycles_unchanged(&group.part(&together))?;
        }
        let plan = planner.plan(&group)?;
        if plan.cycles > WORTH_IT * unchanged && !self.eager {
            return Ok(Verdict::Keep("no order that its dependences allow is thought to be much faster"));
        }
        let (storage, guard) = (
            planner.storage(&nest, &plan.nodes)?,
            Guard::new(ir, &nest, aliases, &solver, least_work, &plan.fewest_trips)?,
        );
        let mut notes = plan.notes;
        if notes.is_empty() {
            notes.push("distributed its statements".to_owned());
        }
        notes.extend(guard.tests_overlap().then(|| "kept the original for arrays that overlap".to_owned()));
        Ok(Verdict::Replace(
            Box::new(Program { nest, arrays: planner.arrays, nodes: plan.nodes, storage, guard }),
            notes,
        ))
    }
}
