//! A stand-in for all that is outside the module: it records calls and invents their results.

use std::cell::RefCell;

use terrace_ir::interpret::{Datum, ExternalCall, Host, Memory, Pointer, Result, Stop};
use terrace_ir::{Location, Type};

use crate::convention::{self, is_memref};
use crate::inputs::{ALIGN, Buffer, View};
use crate::numbers::Numbers;
use crate::observe::{Cell, Observation, Observer, Region, elements, pointee_size};
use crate::trial::Subject;

/// What marks the counterpart of a function that takes memrefs by address.
const C_INTERFACE: &str = "_mlir_ciface_";
/// A run is given up once its calls have recorded this many cells.
const MAX_CELLS: usize = 1 << 20;

pub(crate) struct World<'a> {
    pub subject: &'a Subject<'a>,
    /// Shared with whoever sets up the machine, which meanwhile holds this host.
    pub regions: &'a RefCell<Vec<Region>>,
    pub numbers: &'a Numbers<'a>,
    pub trace: Trace,
}

#[derive(Default)]
pub(crate) struct Trace {
    events: Vec<Observation>,
    /// The output since the last call. How it was divided into writes does not matter.
    output: Vec<u8>,
    cells: usize,
    pub calls: u64,
    pub has_given_values: bool,
}

impl Trace {
    fn record(&mut self, label: String, cells: Vec<Cell>) {
        self.flush();
        self.cells += cells.len() + 1;
        self.events.push(Observation { label, cells });
    }

    fn flush(&mut self) {
        if !self.output.is_empty() {
            self.events.push(Observation::output(&String::from_utf8_lossy(&self.output)));
            self.output.clear();
        }
    }

    pub(crate) fn finish(mut self) -> Vec<Observation> {
        self.flush();
        self.events
    }
}

impl Host for World<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result {
        self.trace.output.extend_from_slice(bytes);
        Ok(())
    }

    fn call(&mut self, call: ExternalCall<'_>, memory: &mut Memory) -> Result<Vec<Datum>> {
        let old = self.subject.old;
        if !old.symbols.contains_key(call.name)
            && let Some(name) = call.name.strip_prefix(C_INTERFACE)
            && let Some(signature) = old.signature(name)
        {
            return self.call_by_address(name, &signature.inputs, &signature.results, call, memory);
        }
        let has_memrefs = |types: &[Type]| types.iter().any(|&ty| is_memref(ty));
        match old.signature(call.name).filter(|old| has_memrefs(&old.inputs) || has_memrefs(&old.results)) {
            Some(old) => {
                let arguments = convention::join(&old.inputs, call.argument_types, call.arguments, memory)?;
                let results = self.respond(call.name, &arguments, &old.inputs, &old.results, memory)?;
                convention::split(&old.results, call.result_types, results, memory)
            }
            None => self.respond(call.name, call.arguments, call.argument_types, call.result_types, memory),
        }
    }

    fn global(&mut self, name: &str, memory: &mut Memory) -> Result<Pointer> {
        if let Some(region) =
            self.regions.borrow().iter().find(|region| region.name.strip_prefix('@') == Some(name))
        {
            return Ok(region.start);
        }
        let global = self.subject.globals.iter().find(|global| global.name == name);
        let global =
            global.ok_or_else(|| Stop::unsupported(format_args!("the external global '@{name}'")))?;
        memory.allocate(global.size, ALIGN, Location::UNKNOWN)
    }
}

impl World<'_> {
    fn call_by_address(
        &mut self,
        name: &str,
        inputs: &[Type],
        outputs: &[Type],
        call: ExternalCall<'_>,
        memory: &mut Memory,
    ) -> Result<Vec<Datum>> {
        let (target, given) = match (outputs, call.arguments) {
            (_, given) if given.len() == inputs.len() && outputs == call.result_types => (None, given),
            (&[ty], [target, given @ ..]) if given.len() == inputs.len() => {
                (Some((target.pointer()?, ty)), given)
            }
            _ => return Err(Stop::unsupported("a call through the C interface that has several results")),
        };
        let fetch = |(datum, &ty): (&Datum, &Type)| {
            if is_memref(ty) { memory.load(datum.pointer()?, ty) } else { Ok(datum.clone()) }
        };
        let arguments = given.iter().zip(inputs).map(fetch).collect::<Result<Vec<_>>>()?;
        let results = self.respond(name, &arguments, inputs, outputs, memory)?;
        match target {
            Some((target, ty)) => memory.store(target, ty, &results[0]).map(|()| Vec::new()),
            None => Ok(results),
        }
    }

    /// Records all that the callee can see. In every other trial it also writes to what it can reach.
    fn respond(
        &mut self,
        name: &str,
        arguments: &[Datum],
        inputs: &[Type],
        outputs: &[Type],
        memory: &mut Memory,
    ) -> Result<Vec<Datum>> {
        if self.trace.cells > MAX_CELLS {
            return Err(Stop::unsupported("a run that passes so much to external functions"));
        }
        self.trace.calls += 1;
        self.trace.has_given_values |= !outputs.is_empty();
        let mut regions = self.regions.borrow_mut();
        let observer = Observer { memory, regions: &regions };
        let call = format!("external call {} (to '@{name}')", self.trace.calls);
        self.trace.record(call.clone(), Vec::new());
        for (position, (argument, &ty)) in arguments.iter().zip(inputs).enumerate() {
            let mut cells = Vec::new();
            observer.value(argument, ty, &mut cells);
            self.trace.record(format!("argument #{position} of {call}"), cells);
        }
        let public =
            || self.subject.globals.iter().zip(regions.iter()).filter(|(global, _)| global.is_public);
        for Observation { label, cells } in public().map(|(_, region)| observer.contents(region)) {
            self.trace.record(format!("{label} at {call}"), cells);
        }

        let mut numbers = self.numbers.fork(name, self.trace.calls);
        if self.numbers.attempt % 2 == 1 {
            for (global, region) in public() {
                global.overwrite(region.start, &mut numbers, memory)?;
            }
            for (position, (argument, &ty)) in (0..).zip(arguments.iter().zip(inputs)) {
                overwrite(argument, ty, &mut numbers.fork("argument", position), memory);
            }
        }
        let result = |(position, &ty): (usize, &Type)| {
            let Some(view) = View::generate(ty, &mut numbers)? else { return numbers.datum(ty) };
            let buffer = Buffer::generate(view.element, view.extent(), &mut numbers)?;
            let region = buffer.allocate(format!("result #{position} of {call}"), memory)?;
            let datum = view.at(region.start);
            regions.push(Region { element: region.element.filter(|_| is_memref(ty)), ..region });
            Ok(datum)
        };
        outputs.iter().enumerate().map(result).collect()
    }
}

/// Gives new values to what an argument refers to, unless that is constant or of a type that cannot be made.
fn overwrite(argument: &Datum, ty: Type, numbers: &mut Numbers<'_>, memory: &mut Memory) {
    let element = ty.element().unwrap_or_else(|| ty.context().int_type(8));
    let places: Vec<Pointer> = match argument {
        Datum::MemRef(memref) => elements(memref, element).collect(),
        Datum::Pointer(start) => {
            (0..pointee_size(*start, memory)).map(|at| start.offset(at as i64)).collect()
        }
        _ => return,
    };
    for pointer in places {
        if numbers.datum(element).and_then(|datum| memory.store(pointer, element, &datum)).is_err() {
            break;
        }
    }
}
