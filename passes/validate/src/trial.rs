//! One run of one version of a function.

use std::cell::RefCell;

use terrace_ir::interpret::{AnyGlobal, Budget, Initial, Machine, Memory, Pointer, Result, Stop, StopKind};
use terrace_ir::types::FunctionType;
use terrace_ir::{Ir, Location, Op, Type};

use crate::Scope;
use crate::convention;
use crate::inputs::{Buffer, Input, size_of};
use crate::numbers::Numbers;
use crate::observe::{Observation, Observer, Region};
use crate::program::{Names, Program, has_liberties};
use crate::refine::Latitude;
use crate::world::{Trace, World};

/// A global that both versions must treat alike.
pub(crate) struct Global {
    pub name: &'static str,
    pub size: u64,
    pub element: Option<Type>,
    /// Whether code outside the module can read it and write it.
    pub is_public: bool,
    is_constant: bool,
    is_initialized: bool,
}

impl Global {
    fn of(program: &Program<'_>, name: &'static str, scope: Scope) -> Option<Self> {
        let (ir, op) = (program.ir, *program.symbols.get(name)?);
        let storage = AnyGlobal::of(ir, op)?.storage(ir).ok()?;
        let is_external = matches!(storage.initial, Initial::External);
        let is_visible = is_external || ir.is_public(op);
        let element = ir.attribute(op, "type").and_then(|ty| ty.as_type()?.element());
        let is_shared = is_external || (!storage.constant && (is_visible || scope == Scope::EachFunction));
        is_shared.then_some(Self {
            name,
            size: storage.size,
            element: element.filter(|element| element.scalar().bit_width().is_some()),
            is_public: is_visible && !storage.constant,
            is_constant: storage.constant,
            is_initialized: !is_external && !matches!(storage.initial, Initial::Uninitialized),
        })
    }

    /// Gives it generated contents, if its type is known.
    pub(crate) fn overwrite(&self, start: Pointer, numbers: &mut Numbers<'_>, memory: &mut Memory) -> Result {
        let Some(element) = self.element else { return Ok(()) };
        Buffer::generate(element, self.size as i64 / size_of(element), numbers)?.write(start, memory)
    }
}

/// A function in its two versions, and what all its trials share.
pub(crate) struct Subject<'a> {
    pub old: &'a Program<'a>,
    pub new: &'a Program<'a>,
    pub name: &'static str,
    /// That of the old version, in whose terms arguments are made and results compared.
    pub signature: &'static FunctionType,
    pub globals: Vec<Global>,
    pub constants: Vec<i128>,
    pub may_alias: bool,
    pub latitude: Latitude,
}

/// All that a run did.
pub(crate) struct Outcome {
    /// Output and external calls in order; then, if it returned, its results and the final memory.
    pub observations: Vec<Observation>,
    pub stop: Option<Stop>,
    /// Those of the watched functions that ran.
    pub ran: Names,
    pub has_called_out: bool,
    /// Whether it may have depended on generated values other than its arguments.
    pub was_given_values: bool,
}

impl Outcome {
    /// Whether it returned, or stopped in a way that compiled code must too.
    pub(crate) fn is_defined(&self) -> bool {
        self.stop.as_ref().is_none_or(|stop| matches!(stop.kind(), StopKind::Trap | StopKind::Exit(_)))
    }
}

impl<'a> Subject<'a> {
    /// `reached` is what the old version leads to. The error says why the two cannot be compared.
    pub(crate) fn new(
        old: &'a Program<'a>,
        new: &'a Program<'a>,
        name: &'static str,
        reached: &Names,
        scope: Scope,
    ) -> std::result::Result<Self, String> {
        let (Some(signature), Some(lowered), Some(_)) =
            (old.signature(name), new.signature(name), new.body(name))
        else {
            return Err("the pass removed it".to_owned());
        };
        convention::groups(&signature.inputs, &lowered.inputs)
            .and_then(|_| convention::groups(&signature.results, &lowered.results))
            .map_err(|_| "its signature has changed in an unknown way")?;

        let either = reached | &new.reachable(name);
        let globals = either.iter().filter(|name| new.symbols.contains_key(*name));
        let constant = |(ir, op): (&Ir, Op)| Some(ir.constant_int(ir.results(op).get(0)?)?.signed());
        let leaves_floats = |(ir, op): (&Ir, Op)| {
            let is_float = |value| ir.ty(value).scalar().float_kind().is_some();
            ir.operands(op).iter().copied().any(is_float) && !ir.results(op).iter().all(is_float)
        };
        let latitude = if !old.ops(reached).any(|(ir, op)| has_liberties(ir, op)) {
            Latitude::None
        } else if old.ops(reached).any(leaves_floats) {
            Latitude::Anything
        } else {
            Latitude::Floats
        };
        let promises = old.ir.attribute(old.symbols[name], "arg_attrs");
        Ok(Self {
            old,
            new,
            name,
            signature,
            globals: globals.filter_map(|name| Global::of(old, name, scope)).collect(),
            constants: old.ops(reached).filter_map(constant).collect(),
            may_alias: !promises.is_some_and(|promises| promises.to_string().contains("noalias")),
            latitude,
        })
    }

    pub(crate) fn location(&self) -> Location {
        self.old.ir.location(self.old.symbols[self.name])
    }

    pub(crate) fn run(
        &self,
        version: &Program<'_>,
        input: &Input<'_>,
        budget: Budget,
        watched: &Names,
    ) -> Outcome {
        let regions = RefCell::default();
        let mut world =
            World { subject: self, regions: &regions, numbers: &input.numbers, trace: Trace::default() };
        let mut machine = Machine::new(version.ir, &mut world, budget);
        let ending = self.call(version, input, &mut machine, &regions);
        let has_run = |function: &&str| !machine.counts(|name| name == *function).is_empty();
        let ran = watched.iter().copied().filter(has_run).collect();
        drop(machine);

        let has_called_out = world.trace.calls > 0;
        let was_given_values = world.trace.has_given_values
            || self.globals.iter().any(|global| global.is_public || global.is_constant);
        let mut observations = world.trace.finish();
        let stop = ending.map(|last| observations.extend(last)).err();
        Outcome { observations, stop, ran, has_called_out, was_given_values }
    }

    /// Sets up memory, calls the function, and looks at its results and at what it leaves.
    fn call(
        &self,
        version: &Program<'_>,
        input: &Input<'_>,
        machine: &mut Machine<'_>,
        regions: &RefCell<Vec<Region>>,
    ) -> Result<Vec<Observation>> {
        for global in &self.globals {
            let start = machine.address_of(version.ir.context().name(global.name))?;
            let is_foreign = global.is_public || global.is_constant;
            if is_foreign && (!global.is_initialized || input.numbers.attempt % 3 == 2) {
                global.overwrite(start, &mut input.numbers.fork(global.name, 0), machine.memory())?;
            }
            let (name, size, element) = (format!("@{}", global.name), global.size, global.element);
            regions.borrow_mut().push(Region { name, start, size, element });
        }
        let (old, own) = (self.signature, version.signature(self.name).unwrap_or(self.signature));
        let arguments = input.place(machine.memory(), &mut regions.borrow_mut())?;
        let arguments = convention::split(&old.inputs, &own.inputs, arguments, machine.memory())?;
        let results = machine.run(self.name, &arguments)?;
        let results = convention::join(&old.results, &own.results, &results, machine.memory())?;

        let regions = regions.borrow();
        let observer = Observer { memory: machine.memory(), regions: &regions };
        let results = results.iter().zip(&old.results).enumerate().map(|(position, (result, &ty))| {
            let mut cells = Vec::new();
            observer.value(result, ty, &mut cells);
            Observation { label: format!("result #{position}"), cells }
        });
        Ok(results.chain(regions.iter().map(|region| observer.contents(region))).collect())
    }
}
