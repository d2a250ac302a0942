//! What a running pass works through.

use std::fmt::Display;
use std::ops::{Deref, DerefMut};

use rayon::prelude::*;

use super::{Anchor, PassInfo, Passes};
use crate::{AnyFunction, Diagnostic, Ir, Location, Op, Result, Rewriter, Severity, Symbols, Traits};

/// A [`Rewriter`] of the operation that a pass is run on, and the pass's view of what is around it.
pub struct PassContext<'a> {
    rewriter: Rewriter<'a>,
    surroundings: Surroundings<'a>,
    pub(super) remarks: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub(super) info: &'static PassInfo,
    pub(super) passes: &'a Passes,
    pub(super) symbols: Option<&'a Symbols<'a>>,
    pub(super) parallel: bool,
    pub(super) keeps_remarks: bool,
}

impl<'a> Deref for PassContext<'a> {
    type Target = Rewriter<'a>;

    #[inline]
    fn deref(&self) -> &Rewriter<'a> {
        &self.rewriter
    }
}

impl DerefMut for PassContext<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.rewriter
    }
}

impl<'a> PassContext<'a> {
    pub(super) fn new(ir: &'a mut Ir, surroundings: Surroundings<'a>) -> Self {
        Self { rewriter: Rewriter::new(ir), surroundings, remarks: Vec::new() }
    }

    /// The symbols of the module around the root, without their bodies. `None` at the top.
    pub fn symbols(&self) -> Option<&'a Symbols<'a>> {
        self.surroundings.symbols
    }

    /// Says what was done to `op`, or declined and why. It is shown with `--remarks`.
    pub fn remark(&mut self, op: impl Into<Op>, message: impl Display) {
        self.remark_at(self.location(op.into()), message);
    }

    /// Whether remarks are shown, for a pass that would do extra work to make them.
    pub fn wants_remarks(&self) -> bool {
        self.surroundings.keeps_remarks
    }

    /// As [`remark`](Self::remark), for what has been erased or is in a nested function.
    pub fn remark_at(&mut self, location: Location, message: impl Display) {
        if self.wants_remarks() {
            self.answer(location, message);
        }
    }

    /// Makes a remark that the user has asked this pass for, and so is shown even without `--remarks`.
    #[doc(hidden)]
    pub fn answer(&mut self, location: Location, message: impl Display) {
        let message = format_args!("{message} [{}]", self.surroundings.info.name);
        self.remarks.push(Diagnostic::new(Severity::Remark, location, message));
    }

    /// Runs another pass on the root, if it is one that runs on such an operation. It makes no survey.
    pub fn run_pass(&mut self, name: &str, options: &str) -> Result {
        let (root, outer) = (self.root(), self.surroundings);
        let (info, pass) = outer
            .passes
            .create(name, options)
            .map_err(|error| Diagnostic::error(self.location(root), error))?;
        let is_suited = match info.anchor {
            Anchor::Module => self.has(root, Traits::SYMBOL_TABLE),
            Anchor::Function => AnyFunction::of(self, root).is_some(),
            Anchor::Any => true,
        };
        let mut cx = PassContext::new(self.rewriter.ir_mut(), Surroundings { info, ..outer });
        let outcome = if is_suited { pass.run(&mut cx) } else { Ok(()) };
        self.remarks.append(&mut cx.remarks);
        outcome
    }

    /// Runs `work` on each isolated operation that this pass answers for. For a pass on modules, that is
    /// everything nested in the root, in parallel, and then the root; otherwise it is the root alone.
    pub fn for_each_body(&mut self, work: &(dyn Fn(&mut PassContext<'_>) -> Result + Sync)) -> Result {
        if self.surroundings.info.anchor == Anchor::Module {
            let outer = self.surroundings;
            let on_nested = |nested: &mut Ir, symbols: Option<&Symbols<'_>>| {
                let mut cx = PassContext::new(nested, Surroundings { symbols, ..outer });
                (cx.for_each_body(work), cx.remarks)
            };
            let mut first_error = Ok(());
            for (outcome, remarks) in
                map_nested(self.rewriter.ir_mut(), outer.symbols, outer.parallel, |_| true, on_nested)
            {
                self.remarks.extend(remarks);
                first_error = first_error.and(outcome);
            }
            first_error?;
        }
        work(self)
    }
}

/// Runs `work` on the `wanted` bodies directly nested in `ir`, which meanwhile is read without them.
pub(super) fn map_nested<T: Send>(
    ir: &mut Ir,
    outer: Option<&Symbols<'_>>,
    parallel: bool,
    wanted: impl Fn(&Ir) -> bool,
    work: impl Fn(&mut Ir, Option<&Symbols<'_>>) -> T + Sync,
) -> Vec<T> {
    let ops: Vec<Op> = ir.isolated_ops().filter(|&op| ir.nested(op).is_some_and(&wanted)).collect();
    let mut bodies: Vec<Box<Ir>> = ops.iter().filter_map(|&op| ir.take_nested(op)).collect();
    let total_version = |bodies: &[Box<Ir>]| bodies.iter().map(|body| body.version()).sum::<u64>();
    let before = total_version(&bodies);

    let own = (ir.has(ir.root(), Traits::SYMBOL_TABLE) && !ops.is_empty()).then(|| Symbols::new(ir));
    let run = |body: &mut Box<Ir>| work(body, own.as_ref().or(outer));
    let outcomes = if parallel && crate::parallel::is_worthwhile(bodies.iter().map(Box::as_ref)) {
        bodies.par_iter_mut().map(run).collect()
    } else {
        bodies.iter_mut().map(run).collect()
    };

    if total_version(&bodies) != before {
        ir.touch();
    }
    ops.into_iter().zip(bodies).for_each(|(op, body)| ir.put_nested(op, body));
    outcomes
}
