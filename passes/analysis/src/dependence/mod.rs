//! Dependences: which operations must keep their order, and between which trips of the loops around them.
//!
//! ```
//! use terrace_analysis::dependence::{Dependences, Direction, Query};
//! use terrace_ir::text::{ParseOptions, parse};
//!
//! let text = "func.func @shift(%a: memref<?xi32>, %n: index) {
//!   affine.for %i = 2 to %n {
//!     %x = affine.load %a[%i - 2] : memref<?xi32>
//!     affine.store %x, %a[%i] : memref<?xi32>
//!   }
//!   return
//! }";
//! let context = terrace_ir::Context::new(terrace_dialects::registry());
//! let module = parse(context, text, ParseOptions::default()).unwrap().ir;
//! let ir = module.nested(module.children(module.root()).next().unwrap()).unwrap();
//! let the_loop = ir.children(ir.root()).next().unwrap();
//!
//! let carried = Dependences::new(ir, None).all(ir, &Query::within(the_loop).directions(&[Direction::LESS]));
//! assert_eq!(carried.len(), 1);
//! assert_eq!(carried[0].levels[0].distance.constant(), Some(2));
//! ```

mod body;
mod cheap;
mod control;
mod counters;
mod domain;
mod linear;
mod memory;
mod numbers;
mod pairing;
mod print;
mod query;
mod record;
mod search;
mod site;
mod solver;
mod system;
mod values;
mod variables;

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use body::Body;
use domain::Domain;
use linear::Clause;
use numbers::Reader;
pub(crate) use print::PrintDependences;
pub use query::{Kinds, Query};
pub use record::{Cause, Dependence, Direction, Distance, Kind, Level};
use search::{Detail, Search};
use solver::Solver;
use system::System;
use terrace_ir::affine::IntegerSet;
use terrace_ir::{Ir, Op, Symbols, Value};

use crate::alias::Aliases;

/// How many steps isl may take over one system of constraints. Its numbers grow as it goes, so many more
/// can take minutes over a few systems, and seldom decide one.
const DEFAULT_BUDGET: u64 = 60_000;

/// Answers questions about the dependences in one body.
///
/// It borrows nothing and notices edits, so a pass makes one and keeps it: the systems of constraints that it
/// has solved stay solved. What it cannot decide is a dependence. To learn what calls do, the pass must set
/// `const SURVEY: Option<Survey> = Some(CallEffects::survey)`.
pub struct Dependences {
    body: RefCell<Rc<Body>>,
    solver: RefCell<Solver>,
}

impl Dependences {
    /// Prepares for questions about `ir`, whose module has these `symbols`: those of `PassContext::symbols`.
    pub fn new(ir: &Ir, symbols: Option<&Symbols<'_>>) -> Self {
        let body = Body::new(ir, Aliases::new(ir, symbols));
        Self { body: RefCell::new(Rc::new(body)), solver: RefCell::new(Solver::new(DEFAULT_BUDGET)) }
    }

    /// The same with so many steps for each exact test. With none, only the cheap tests are made.
    #[must_use]
    pub fn with_budget(self, steps: u64) -> Self {
        Self { solver: RefCell::new(Solver::new(steps)), ..self }
    }

    /// The alias analysis of the body as it is now.
    #[doc(hidden)]
    pub fn aliases(&self, ir: &Ir) -> Rc<Aliases> {
        self.body(ir).aliases.clone()
    }

    /// Whether some dependence matches.
    pub fn exists(&self, ir: &Ir, query: &Query) -> bool {
        self.search(ir, query, Detail::Carrier, &mut |_| ControlFlow::Break(())).is_break()
    }

    /// The first of [`all`](Self::all).
    pub fn first(&self, ir: &Ir, query: &Query) -> Option<Dependence> {
        let mut first = None;
        let _ = self.search(ir, query, Detail::Distances, &mut |found| {
            first = Some(found);
            ControlFlow::Break(())
        });
        first
    }

    /// The dependences that match, in a fixed order, each cut down to the directions asked for.
    pub fn all(&self, ir: &Ir, query: &Query) -> Vec<Dependence> {
        let mut all = Vec::new();
        let _ = self.search(ir, query, Detail::Distances, &mut |found| {
            all.push(found);
            ControlFlow::Continue(())
        });
        all
    }

    /// The pairs of memrefs that must be apart for no dependence to match, or `None` if one matches even so.
    pub fn overlaps(&self, ir: &Ir, query: &Query) -> Option<Vec<(Value, Value)>> {
        let mut pairs = Vec::new();
        let outcome = self.search(ir, query, Detail::Carrier, &mut |found| {
            let Cause::Overlap(first, second) = found.cause else { return ControlFlow::Break(()) };
            if !pairs.contains(&(first, second)) && !pairs.contains(&(second, first)) {
                pairs.push((first, second));
            }
            ControlFlow::Continue(())
        });
        outcome.is_continue().then_some(pairs)
    }

    /// The condition of an `affine.if` or an `scf.if`, if the loops, guards and facts around it decide that.
    #[doc(hidden)]
    pub fn outcome(&self, ir: &Ir, conditional: Op) -> Option<bool> {
        self.decide(ir, conditional, |reader, truth| domain::outcome(reader, conditional, truth))
    }

    /// Whether the operands are a point of the set, if that is the same whenever `op` runs. They must be
    /// defined there, and are taken not to be poison.
    #[doc(hidden)]
    pub fn is_in_set(&self, ir: &Ir, op: Op, set: &IntegerSet, operands: &[Value]) -> Option<bool> {
        self.decide(ir, op, |reader, truth| domain::membership(reader, set, operands, truth))
    }

    /// The opposite of a truth value whose `consequences` cannot hold where `op` runs.
    fn decide(
        &self,
        ir: &Ir,
        op: Op,
        consequences: impl Fn(&mut Reader<'_>, bool) -> Vec<Clause>,
    ) -> Option<bool> {
        let (body, mut solver) = (self.body(ir), self.solver.borrow_mut());
        let domain = Domain::of(ir, &body, op);
        solver.start_query();
        [false, true].into_iter().find(|&truth| {
            let otherwise = body.read(ir, |reader| consequences(reader, !truth));
            !solver.is_feasible(System::of_run(&body, &domain, &otherwise))
        })
    }

    fn body(&self, ir: &Ir) -> Rc<Body> {
        let mut body = self.body.borrow_mut();
        if body.version != ir.version() {
            *body = Rc::new(Body::new(ir, body.aliases.renewed(ir)));
        }
        body.clone()
    }

    fn search(
        &self,
        ir: &Ir,
        query: &Query,
        detail: Detail,
        report: &mut dyn FnMut(Dependence) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (body, mut solver) = (self.body(ir), self.solver.borrow_mut());
        solver.start_query();
        Search { ir, body: &body, query, detail, solver: &mut solver, report }.run()
    }
}
