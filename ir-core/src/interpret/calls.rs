//! Symbols: calling functions, and finding the addresses of globals.

use std::rc::Rc;

use smallvec::SmallVec;

use super::body::Body;
use super::control::with_spare_stack;
use super::memory::Kind;
use super::{AnyGlobal, Datum, ExternalCall, Initial, Machine, Pointer, Result, Stop, StopKind, Storage};
use crate::types::FunctionType;
use crate::{AnyCall, AnyFunction, Callee, Handle, Name, Op, Type};

/// How many values all unfinished calls may have between them, so that deep recursion of a large
/// function is an error before it uses up the memory.
const MAX_LIVE_VALUES: usize = 1 << 24;

/// A symbol that the program has used.
pub(super) struct Symbol<'a> {
    pub(super) name: &'static str,
    pub(super) op: Op,
    pub(super) signature: Option<&'static FunctionType>,
    pub(super) body: Option<Rc<Body<'a>>>,
    address: Option<Pointer>,
}

impl<'a> Machine<'a> {
    /// The address of a function or a [`Global`](super::Global) of the module.
    pub fn address_of(&mut self, name: Name) -> Result<Pointer> {
        let number = self.symbol_number(name)?;
        let Symbol { op, signature, address, .. } = self.symbols[number];
        if let Some(address) = address {
            return Ok(address);
        }
        let module = self.table.ir();
        let address = if signature.is_some() {
            self.memory.allocate_as(Kind::Function(number), 0, 1, module.location(op))?
        } else {
            let global = AnyGlobal::of(module, op)
                .ok_or_else(|| Stop::unsupported(format_args!("the address of a '{}'", module.name(op))))?;
            self.create_global(number, global.storage(module)?)?
        };
        self.symbols[number].address = Some(address);
        Ok(address)
    }

    fn create_global(&mut self, number: usize, storage: Storage) -> Result<Pointer> {
        let Symbol { name, op, .. } = self.symbols[number];
        if let Initial::External = storage.initial {
            return self.host.global(name, &mut self.memory);
        }
        let location = self.table.ir().location(op);
        let address = self.memory.allocate_as(Kind::Global, storage.size, storage.align, location)?;
        // Set at once, since globals may hold each other's addresses.
        self.symbols[number].address = Some(address);
        let (bytes, addresses) = match storage.initial {
            Initial::External | Initial::Uninitialized => (None, Vec::new()),
            Initial::Bytes(bytes) => (Some(bytes), Vec::new()),
            Initial::Linked(bytes, addresses) => (Some(bytes), addresses),
        };
        if let Some(bytes) = &bytes {
            self.memory.fill(address, storage.size, 0)?;
            self.memory.write(address, bytes)?;
        }
        for (offset, name) in addresses {
            let target = with_spare_stack(|| self.address_of(name))?;
            let word = bytes.as_ref().and_then(|bytes| bytes.get(offset as usize..)?.first_chunk());
            let target = target.offset(word.copied().map_or(0, i64::from_le_bytes));
            self.memory.store_pointer(address.offset(offset as i64), target)?;
        }
        if storage.constant {
            self.memory.make_constant(address);
        }
        Ok(address)
    }

    /// Each operation remembers what it looked up, so a loop hashes no name twice.
    pub(super) fn symbol_number(&mut self, name: Name) -> Result<usize> {
        if let Some((_, number)) = self.body.step(self.op).symbol.get().filter(|&(last, _)| last == name) {
            return Ok(number);
        }
        let op = self.table.get(name).ok_or_else(|| {
            Stop::new(StopKind::Unsupported, format_args!("the module has no symbol '@{name}'"))
        })?;
        let number = *self.symbol_numbers[op].get_or_insert_with(|| {
            let module = self.table.ir();
            let signature =
                AnyFunction::of(module, op).and_then(|function| function.signature(module).as_function());
            let definition =
                module.nested(op).filter(|ir| signature.is_some() && ir.children(ir.root()).next().is_some());
            let body = definition.map(|ir| Rc::new(Body::new(ir)));
            self.symbols.push(Symbol { name: name.as_str(), op, signature, body, address: None });
            self.symbols.len() - 1
        });
        self.body.step(self.op).symbol.set(Some((name, number)));
        Ok(number)
    }

    pub(super) fn perform_call(&mut self, call: AnyCall) -> Result {
        let ir = self.ir();
        let number = match call.target(ir) {
            Callee::Symbol(name) => self.symbol_number(name)?,
            Callee::Value(value) => self.memory.function_at(self.pointer(value)?)?,
        };
        let (operands, results) = (&ir.operands(call.op())[call.argument_range(ir)], ir.results(call.op()));
        let Symbol { name, op, signature, ref body, .. } = self.symbols[number];
        let inputs = operands.iter().map(|&operand| ir.ty(operand));
        let outputs = results.iter().map(|result| ir.ty(result));
        let matches = |ty: &FunctionType| {
            inputs.clone().eq(ty.inputs.iter().copied()) && outputs.clone().eq(ty.results.iter().copied())
        };
        // As in C, what counts is a function's definition: a declaration may be of a variadic one.
        if body.is_some() && !signature.is_some_and(matches) {
            let stop = Stop::undefined(format_args!("calling '@{name}' with the wrong signature"));
            return Err(stop.with_note(self.table.ir().location(op), "defined here"));
        }
        let frame = &self.values[self.base..];
        self.in_transit.extend(operands.iter().map(|operand| frame[operand.index()].clone()));
        self.invoke(number, inputs, outputs)
            .map_err(|stop| stop.called_from(ir.location(call.op()), name))?;
        for (result, datum) in results.iter().zip(self.in_transit.drain(..)) {
            self.values[self.base + result.index()] = datum;
        }
        Ok(())
    }

    /// Calls, for the current operation, a function that gives nothing and whose signature the arguments fit.
    #[doc(hidden)]
    pub fn call_procedure(&mut self, name: Name, arguments: Vec<Datum>) -> Result {
        let (number, location) = (self.symbol_number(name)?, self.ir().location(self.op));
        let inputs = self.symbols[number].signature.map_or(&[][..], |signature| &signature.inputs);
        self.in_transit.extend(arguments);
        self.invoke(number, inputs.iter().copied(), std::iter::empty())
            .map_err(|stop| stop.called_from(location, name.as_str()))
    }

    /// Calls a function. Its arguments are in transit before, and its results after.
    pub(super) fn invoke(
        &mut self,
        number: usize,
        inputs: impl Iterator<Item = Type>,
        outputs: impl Iterator<Item = Type>,
    ) -> Result {
        if let Some(body) = self.symbols[number].body.clone() {
            return self.enter(body);
        }
        let arguments: SmallVec<[Datum; 4]> = self.in_transit.drain(..).collect();
        let (inputs, outputs): (SmallVec<[Type; 4]>, SmallVec<[Type; 4]>) =
            (inputs.collect(), outputs.collect());
        let results = self.call_external(number, &arguments, &inputs, &outputs)?;
        self.in_transit.extend(results);
        Ok(())
    }

    fn enter(&mut self, body: Rc<Body<'a>>) -> Result {
        let (ir, base) = (body.ir, self.values.len());
        if self.calls_left == 0 || base > MAX_LIVE_VALUES {
            return Err(Stop::new(StopKind::Exhausted, "calls are nested too deeply"));
        }
        self.calls_left -= 1;
        let caller = (std::mem::replace(&mut self.body, body), self.ir, self.base, self.op);
        (self.ir, self.base, self.op) = (ir, base, ir.root());
        self.values.resize(base + ir.value_bound(), Datum::POISON);
        let region = ir.regions(ir.root())[0];
        for (argument, datum) in self.region_arguments(region).iter().zip(self.in_transit.drain(..)) {
            self.values[base + argument.index()] = datum;
        }
        let returned = self.run_region(region).map(|returned| {
            self.in_transit.extend(returned.iter().map(|value| self.values[base + value.index()].clone()));
        });
        self.values.truncate(base);
        (self.body, self.ir, self.base, self.op) = caller;
        self.calls_left += 1;
        returned
    }

    fn call_external(
        &mut self,
        number: usize,
        arguments: &[Datum],
        argument_types: &[Type],
        result_types: &[Type],
    ) -> Result<Vec<Datum>> {
        let Symbol { name, signature, .. } = self.symbols[number];
        let signature = signature
            .ok_or_else(|| Stop::undefined(format_args!("calling '@{name}', which is not a function")))?;
        if let Some(position) = arguments.iter().position(Datum::has_poison) {
            return Err(Stop::undefined(format_args!(
                "poison is passed to '@{name}' as argument {position}"
            )));
        }
        let call = ExternalCall {
            name,
            arguments,
            argument_types,
            result_types,
            fixed_arguments: signature.inputs.len().min(arguments.len()),
        };
        let results = match self.call_checked_libc(call)? {
            Some(results) => results,
            None => self.host.call(call, &mut self.memory)?,
        };
        if !all_fit(&results, result_types) {
            return Err(Stop::undefined(format_args!("'@{name}' is declared with the wrong result type")));
        }
        Ok(results)
    }
}

pub(super) fn all_fit(data: &[Datum], types: &[Type]) -> bool {
    data.len() == types.len() && data.iter().zip(types).all(|(datum, &ty)| datum.fits(ty))
}
