//! Translates the low level to LLVM IR, starting from what is exported and following references.

mod arith;
mod attributes;
mod body;
mod calls;
mod control;
mod entry;
mod fork;
mod globals;
mod lines;
mod linking;
mod loops;
mod math;
mod memory;
mod scopes;
mod stack;
mod types;
mod vector;

use std::collections::VecDeque;

use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::values::{FunctionValue, GlobalValue};
use rustc_hash::FxHashMap;
use terrace_dialects::{func, quad};
use terrace_ir::{Attribute, Diagnostic, Ir, Op, Result, Symbols};

pub(crate) use self::fork::START_THREADS;
use crate::emit::Emitter;
use crate::{Exports, Import, Options, Vectors, annotations, is_imported};

/// A module in LLVM IR.
pub(crate) struct Translation<'c> {
    pub module: Module<'c>,
    pub imports: Vec<Import>,
    /// The total size of its globals.
    pub data_bytes: u64,
}

pub(crate) fn translate<'c>(
    context: &'c Context,
    ir: &Ir,
    options: &Options,
    is_shared: bool,
) -> Result<Translation<'c>> {
    with_lines(context, ir, options, is_shared, None)
}

/// With a `numbering`, there is a line table whether or not the module asks for one.
pub(crate) fn with_lines<'c>(
    context: &'c Context,
    ir: &Ir,
    options: &Options,
    is_shared: bool,
    numbering: Option<lines::Numbering<'_>>,
) -> Result<Translation<'c>> {
    if let Some(op) =
        ir.children(ir.root()).find(|&op| !ir.is::<func::Func>(op) && !ir.is::<quad::Global>(op))
    {
        return Err(ir.error(op, "cannot be compiled here: a module may hold only functions and globals"));
    }
    let position = ir.location(ir.root()).position(ir.context());
    let name = position.map_or_else(String::new, |at| at.file.as_str().replace('\0', ""));
    let is_imported = is_imported(ir);
    // A C program may well define a function of its own library.
    let exported = public_definitions(ir).filter(|_| options.exports == Exports::Public && !is_imported);
    let module = linking::starting_module(context, ir, &name, is_shared)?;
    let code = Emitter::new(context, module, exported.map(|(name, _)| name).collect());
    let (declared, pending, imports) = Default::default();
    let mut unit = Unit {
        ir,
        code: &code,
        options,
        vectors: Vectors::of(ir, options.cpu),
        symbols: Symbols::new(ir),
        declared,
        pending,
        imports,
        data_bytes: 0,
        is_imported,
        is_for_executable: !is_shared && linking::is_for_executable(&code.module),
        known_attributes: annotations::known_attributes().collect(),
        lines: lines::Lines::new(&code, ir, options.optimizer_level > 0, numbering),
    };
    unit.supply_kept()?;
    match &options.exports {
        Exports::Runner(entry) | Exports::Executable(entry) if is_imported && entry == "main" => {
            unit.export_public()?;
            if linking::find(&code.module, "main").is_none_or(GlobalValue::is_declaration)
                && !unit.declared.contains_key("main")
            {
                func::entry_point(ir, entry)?;
            }
        }
        Exports::Public => unit.export_public()?,
        Exports::Runner(entry) => unit.define_main(entry, false)?,
        Exports::Executable(entry) => unit.define_main(entry, true)?,
    }
    while let Some(definition) = unit.pending.pop_front() {
        match definition {
            Pending::Function(op, function) => {
                body::translate(&mut unit, ir.nested(op).expect("a function is isolated"), function)?
            }
            Pending::Global(pieces, global) => unit.initialize(&pieces, global)?,
        }
    }
    if let Some(op) = code.hidden.get().and_then(|name| unit.symbols.get_str(name)) {
        return Err(ir.error(
            op,
            "would hide a function of the C library that the module needs; rename it or make it private",
        ));
    }
    let Unit { imports, data_bytes, lines, .. } = unit;
    lines.into_iter().for_each(lines::Lines::finish);
    Ok(Translation { module: code.module, imports, data_bytes })
}

/// The functions and globals that a library offers.
pub(crate) fn public_definitions(ir: &Ir) -> impl Iterator<Item = (&'static str, Op)> {
    // Whoever else needs one of these has a copy.
    let is_on_demand = |op| {
        let linkage = ir.attribute(op, annotations::LINKAGE).and_then(Attribute::as_str);
        matches!(linkage, Some("available_externally" | "linkonce" | "linkonce_odr"))
    };
    let is_offered = move |&op: &Op| ir.is_public(op) && is_definition(ir, op) && !is_on_demand(op);
    ir.children(ir.root()).filter(is_offered).filter_map(|op| Some((ir.symbol_name(op)?, op)))
}

fn is_definition(ir: &Ir, op: Op) -> bool {
    match (ir.cast::<quad::Global>(op), ir.nested(op)) {
        (Some(global), _) => !global.external(ir),
        (None, body) => body.is_some_and(|body| body.children(body.root()).next().is_some()),
    }
}

/// A symbol that has been declared and is still to be defined.
enum Pending<'c> {
    Function(Op, FunctionValue<'c>),
    Global(Vec<quad::Piece>, GlobalValue<'c>),
}

/// The state of translating one module.
struct Unit<'a, 'c> {
    ir: &'a Ir,
    code: &'a Emitter<'c>,
    options: &'a Options,
    vectors: Vectors,
    symbols: Symbols<'a>,
    declared: FxHashMap<&'static str, GlobalValue<'c>>,
    pending: VecDeque<Pending<'c>>,
    imports: Vec<Import>,
    data_bytes: u64,
    is_imported: bool,
    is_for_executable: bool,
    known_attributes: attributes::Known,
    lines: Option<lines::Lines<'a, 'c>>,
}

impl<'c> Unit<'_, 'c> {
    fn export_public(&mut self) -> Result {
        public_definitions(self.ir).try_for_each(|(name, op)| {
            if self.needs_status(op) && !self.is_imported {
                self.define_main(name, true)
            } else {
                self.symbol(name).map(drop)
            }
        })
    }

    /// Whether this is a `main` that gives nothing, where a C program's must give its exit status.
    fn needs_status(&self, op: Op) -> bool {
        self.ir.cast::<func::Func>(op).is_some_and(|func| {
            let types = func.types(self.ir);
            func.sym_name(self.ir) == "main" && types.inputs.is_empty() && types.results.is_empty()
        })
    }

    /// The function or global of this name, declared if this is its first use.
    fn symbol(&mut self, name: &'static str) -> Result<GlobalValue<'c>> {
        if let Some(&symbol) = self.declared.get(name) {
            return Ok(symbol);
        }
        let ir = self.ir;
        let op = self.symbols.get_str(name).expect("the verifier checks symbol uses");
        if self.is_imported {
            let symbol = self.declare_imported(op, name)?;
            return Ok(*self.declared.entry(name).or_insert(symbol));
        }
        let is_defined = is_definition(ir, op);
        let is_exported =
            self.options.exports == Exports::Public && ir.is_public(op) && !self.needs_status(op);
        let is_local = is_defined && !is_exported;
        let is_reserved = |prefix| name.starts_with(prefix);
        let is_plain = !name.is_empty()
            && !name.contains(char::is_control)
            && !["llvm.", "terrace.", "."].into_iter().any(is_reserved);
        if !is_local && !is_plain {
            return Err(ir.error(op, format_args!("cannot be linked under the name {name:?}")));
        }
        // The suffix keeps a local `exp` or `free` from standing in for the C library's.
        let linked_name = match (is_local, is_plain) {
            (false, _) => name.to_owned(),
            (true, true) => format!("{name}.local"),
            (true, false) => "terrace.local".to_owned(),
        };
        let taken = self.code.module.get_function(&linked_name).map(FunctionValue::as_global_value);
        let symbol = match (taken.filter(|_| !is_local), ir.cast::<quad::Global>(op)) {
            // The translation itself has called this function of the C library.
            (Some(symbol), _) if !is_defined && symbol.is_declaration() => symbol,
            (Some(_), _) => {
                return Err(ir.error(op, format_args!("cannot be linked under the name {name:?}")));
            }
            (None, Some(global)) => self.declare_global(global, &linked_name)?,
            (None, None) => self.declare_function(op, &linked_name, is_defined)?,
        };
        if is_local {
            symbol.set_linkage(Linkage::Internal);
        } else if !is_defined {
            self.imports.push(Import { name, location: ir.location(op) });
        }
        self.declared.insert(name, symbol);
        Ok(symbol)
    }
}

/// The error for an operation that has no translation.
fn untranslatable(ir: &Ir, op: Op) -> Diagnostic {
    ir.error(op, "cannot be compiled to native code")
}
