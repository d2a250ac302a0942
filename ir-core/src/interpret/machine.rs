//! The state of a running program, and how to start one.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::access::Lifetime;
use super::body::Body;
use super::calls::{Symbol, all_fit};
use super::{Datum, Host, Memory, Pointer, Result, Stop, StopKind};
use crate::{Ir, Location, Op, SideTable, Symbols};

/// How much a [`Machine`] may use, over all its runs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Budget {
    /// How many operations it may run. By default there is no limit.
    pub steps: Option<u64>,
    /// How many bytes may be allocated at one time. By default there is no limit.
    pub memory: Option<u64>,
    /// How many calls may be unfinished at one time.
    pub call_depth: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { steps: None, memory: None, call_depth: 100_000 }
    }
}

/// Runs the functions of one verified module. Globals and the heap last from one run to the next.
pub struct Machine<'a> {
    pub(super) host: &'a mut dyn Host,
    pub(super) memory: Memory,
    /// The live stack allocations, oldest first.
    pub(super) stack: Vec<(Pointer, Lifetime)>,

    pub(super) table: Symbols<'a>,
    pub(super) symbols: Vec<Symbol<'a>>,
    pub(super) symbol_numbers: SideTable<Op, Option<usize>>,

    /// The running function, its `Ir`, and the operation being run.
    pub(super) body: Rc<Body<'a>>,
    pub(super) ir: &'a Ir,
    pub(super) op: Op,
    /// The values of all unfinished calls. Those of the running function start at `base`.
    pub(super) values: Vec<Datum>,
    pub(super) base: usize,
    /// Data on its way to arguments or results. Empty between operations.
    pub(super) in_transit: Vec<Datum>,

    pub(super) steps_left: u64,
    pub(super) calls_left: usize,
}

impl<'a> Machine<'a> {
    /// A machine with nothing allocated. Globals are made when first used.
    pub fn new(module: &'a Ir, host: &'a mut dyn Host, budget: Budget) -> Self {
        Self {
            memory: Memory::new(budget.memory, host.is_native()),
            host,
            stack: Vec::new(),
            table: Symbols::new(module),
            symbols: Vec::new(),
            symbol_numbers: SideTable::default(),
            body: Rc::new(Body::outside(module)),
            ir: module,
            op: module.root(),
            values: Vec::new(),
            base: 0,
            in_transit: Vec::new(),
            steps_left: budget.steps.unwrap_or(u64::MAX),
            calls_left: budget.call_depth,
        }
    }

    /// Calls a function of the module and gives its results.
    pub fn run(&mut self, function: &str, arguments: &[Datum]) -> Result<Vec<Datum>> {
        let module = self.table.ir();
        let number = self.symbol_number(module.context().name(function))?;
        let Symbol { op, signature, .. } = self.symbols[number];
        let outcome = match signature {
            Some(signature) if all_fit(arguments, &signature.inputs) => {
                self.in_transit.extend_from_slice(arguments);
                self.invoke(number, signature.inputs.iter().copied(), signature.results.iter().copied())
            }
            Some(_) => {
                Err(Stop::new(StopKind::Unsupported, format_args!("the arguments do not suit '@{function}'")))
            }
            None => Err(Stop::new(StopKind::Unsupported, format_args!("'@{function}' is not a function"))),
        };
        let results = self.in_transit.drain(..).collect();
        outcome.map(|()| results).map_err(|stop| stop.at(module.location(op)))
    }

    /// How often operations of each name have run, in the functions whose names `is_counted` accepts.
    #[doc(hidden)]
    pub fn counts(&self, is_counted: impl Fn(&str) -> bool) -> BTreeMap<&'static str, u64> {
        let mut counts = BTreeMap::new();
        let counted = self.symbols.iter().filter(|symbol| is_counted(symbol.name));
        for body in counted.filter_map(|symbol| symbol.body.as_ref()) {
            for op in body.ir.descendants(body.ir.root()) {
                if let executions @ 1.. = body.step(op).executions.get() {
                    *counts.entry(body.ir.name(op)).or_default() += executions;
                }
            }
        }
        counts
    }

    /// The `Ir` of the running function.
    #[inline]
    pub fn ir(&self) -> &'a Ir {
        self.ir
    }

    /// The program's memory.
    #[inline]
    pub fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    /// Adds to the program's output.
    pub fn print(&mut self, text: impl AsRef<[u8]>) -> Result {
        self.host.write(text.as_ref())
    }

    pub(super) fn location(&self) -> Location {
        self.ir.location(self.op)
    }
}
