//! The counterparts of functions marked `llvm.emit_c_interface`.
//!
//! The counterpart of `f` is `_mlir_ciface_f`. It takes a pointer to each memref's descriptor. If `f` gives a
//! memref or several results, it gives none, and its first argument points to a struct to put them in.

use terrace_dialects::{arith, func, quad};
use terrace_ir::expand::Parts;
use terrace_ir::types::FunctionType;
use terrace_ir::{Builder, Ir, Op, Result, Symbols, Type, Value};

use super::descriptor::{Record, flattened, part_types};

const MARK: &str = "llvm.emit_c_interface";

pub(super) fn is_asked_for(ir: &Ir, op: Op) -> bool {
    ir.is::<func::Func>(op) && ir.attribute(op, MARK).is_some()
}

/// Defines the counterpart of each marked definition, and defines each marked declaration by a call to its
/// counterpart. What is added already speaks in parts, so the templates have nothing to do to it.
pub(super) fn add_counterparts(b: &mut Builder<'_>) -> Result {
    let marked = b.children(b.root()).filter(|&op| is_asked_for(b, op));
    let marked: Vec<func::Func> = marked.filter_map(|op| b.cast(op)).collect();
    if marked.is_empty() {
        return Ok(());
    }
    let symbols = Symbols::new(b);
    for &function in &marked {
        let name = counterpart_name(b, function);
        if let Some(other) = symbols.get_str(&name) {
            let error = b.error(function, format_args!("needs the name '@{name}' for its C interface"));
            return Err(error.with_note(b.location(other), "the name is taken here"));
        }
    }
    for function in marked {
        b.set_attribute(function.into(), MARK, None);
        b.after(function);
        b.set_current_location(b.location(function.into()));
        let convention = Convention::of(b, function.types(b))?;
        let counterpart = func::Func::build(b, &counterpart_name(b, function), convention.signature);
        if b.nested(function.into()).is_some_and(|body| body.children(body.root()).next().is_some()) {
            convention.call_from_c(b, counterpart, function);
        } else {
            counterpart.set_sym_visibility(b, "private");
            convention.call_to_c(b, function, counterpart);
        }
    }
    Ok(())
}

fn counterpart_name(ir: &Ir, function: func::Func) -> String {
    format!("_mlir_ciface_{}", function.sym_name(ir))
}

/// How a function's arguments and results pass to and from C.
struct Convention {
    /// The counterpart's type.
    signature: Type,
    /// For each argument, its descriptor if it is a memref.
    arguments: Vec<Option<(Record, usize)>>,
    /// The struct of results, unless they are returned as they are.
    results: Option<Record>,
    /// The function's own arguments and results, as parts.
    parts: [Vec<Type>; 2],
}

impl Convention {
    fn of(b: &Builder<'_>, FunctionType { inputs, results }: &FunctionType) -> Result<Self> {
        let (ptr, parts) = (quad::ptr_type(b.context()), [flattened(inputs), flattened(results)]);
        let results = (parts[1].len() > 1).then(|| Record::of(b, &parts[1])).transpose()?;
        let descriptor =
            |&ty: &Type| part_types(ty).map(|types| Ok((Record::of(b, &types)?, types.len()))).transpose();
        let arguments = inputs.iter().map(descriptor).collect::<Result<_>>()?;
        let passed = inputs.iter().map(|&ty| if part_types(ty).is_some() { ptr } else { ty });
        let passed: Vec<Type> = results.iter().map(|_| ptr).chain(passed).collect();
        let returned = if results.is_some() { &[][..] } else { &parts[1] };
        Ok(Self {
            signature: b.context().function_type(&flattened(&passed), returned),
            arguments,
            results,
            parts,
        })
    }

    fn call_from_c(&self, b: &mut Builder<'_>, counterpart: func::Func, function: func::Func) {
        let callee = b.context().name(function.sym_name(b));
        define(b, counterpart, |b, passed| {
            let (place, passed) = passed.split_at(usize::from(self.results.is_some()));
            let parts =
                self.arguments.iter().zip(passed).flat_map(|(descriptor, &argument)| match descriptor {
                    Some((record, _)) => record.load(b, argument),
                    None => Parts::from_elem(argument, 1),
                });
            let parts: Parts = parts.collect();
            let results = func::Call::build(b, callee, &parts, &self.parts[1]).results(b).to_vec();
            let Some(record) = &self.results else { return results };
            record.store(b, &results, place[0]);
            Vec::new()
        });
    }

    fn call_to_c(&self, b: &mut Builder<'_>, declaration: func::Func, counterpart: func::Func) {
        let (callee, returned) = (b.context().name(counterpart.sym_name(b)), &counterpart.types(b).results);
        let signature = b.context().function_type(&self.parts[0], &self.parts[1]);
        let function = func::Func::build(b, declaration.sym_name(b), signature);
        function.set_sym_visibility(b, declaration.sym_visibility(b).unwrap_or("private"));
        b.copy_annotations(declaration.into(), function.into());
        b.erase(declaration);
        define(b, function, |b, mut parts| {
            let mut passed: Parts = self.results.iter().map(|record| slot_for(b, record)).collect();
            for descriptor in &self.arguments {
                let own;
                (own, parts) = parts.split_at(descriptor.as_ref().map_or(1, |&(_, count)| count));
                passed.push(descriptor.as_ref().map_or(own[0], |(record, _)| {
                    let slot = slot_for(b, record);
                    record.store(b, own, slot);
                    slot
                }));
            }
            let results = func::Call::build(b, callee, &passed, returned).results(b).to_vec();
            self.results.as_ref().map_or(results, |record| record.load(b, passed[0]).to_vec())
        });
    }
}

fn slot_for(b: &mut Builder<'_>, record: &Record) -> Value {
    let size = arith::index(b, record.size);
    quad::Slot::emit(b, size, record.align)
}

/// Gives a function a body, which takes its arguments and gives its results.
fn define(
    b: &mut Builder<'_>,
    function: func::Func,
    body: impl FnOnce(&mut Builder<'_>, &[Value]) -> Vec<Value>,
) {
    let (inputs, location) = (&function.types(b).inputs, b.current_location());
    b.edit_nested(function, |b| {
        b.set_current_location(location);
        let entry = b.append_block(b.regions(b.root())[0], inputs);
        b.at_end(entry);
        let arguments = Parts::from(b.arguments(entry));
        let results = body(b, &arguments);
        func::Return::build(b, &results);
    });
}
