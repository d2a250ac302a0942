//! The file as a whole: its symbols, its types and the order of its parts.

use std::cell::RefCell;
use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use terrace_analysis::symbol_uses::for_each_name;
use terrace_dialects::func::{Func, entry_point};
use terrace_dialects::quad;
use terrace_ir::{Attribute, Diagnostic, FloatKind, Ir, Op, Result, Symbols, Type};

use crate::body::{self, Pointees};
use crate::expr::{Expr, Kind, identifiers, is_in_identifier, string_literal};
use crate::globals::Data;
use crate::names::{self, Names, Source};
use crate::support::Support;
use crate::types::{CType, Element, Pointee, Signature};
use crate::{Options, library};

const OPENING: &str = include_str!("opening.c.in");
const MAX_LANES: i64 = 1 << 14;

/// A function or a global.
pub(crate) struct Symbol {
    pub op: Op,
    /// Its identifier in C.
    pub name: String,
    pub is_defined: bool,
    pub is_static: bool,
    pub shape: Shape,
}

pub(crate) enum Shape {
    Function(Signature),
    Global(Data),
}

pub(crate) struct Unit<'a> {
    pub ir: &'a Ir,
    pub source: Source<'a>,
    pub names: Names<'a>,
    /// What is exported and all that it leads to, in the module's order.
    pub symbols: IndexMap<&'static str, Symbol>,
    table: Symbols<'a>,
    structs: RefCell<IndexSet<String>>,
}

pub(crate) fn write<'a>(ir: &'a Ir, options: Options<'a>) -> Result<String> {
    if ir.attribute(ir.root(), "llvm.kept").is_some() {
        return Err(ir.error(
            ir.root(),
            "cannot be written as C, since part of it is kept as LLVM IR; --remarks says why",
        ));
    }
    if let Some(op) = ir.children(ir.root()).find(|&op| !ir.is::<Func>(op) && !ir.is::<quad::Global>(op)) {
        return Err(ir.error(op, "cannot be written as C here: a module may hold only functions and globals"));
    }
    let entry = match entry_point(ir, options.entry) {
        Err(_) if options.entry == "main" => None,
        entry => Some(entry?),
    };
    let (names, symbols, structs) = Default::default();
    let mut unit =
        Unit { ir, source: Source::new(options.source), names, symbols, table: Symbols::new(ir), structs };
    // Any other entry is called by a `main` of our own.
    let wrapped = entry.filter(|entry| {
        let gives_status = matches!(entry.types(ir).results[..], [result] if result.int_width() == Some(32));
        options.entry != "main" || !gives_status || !ir.is_public((*entry).into())
    });
    unit.add_symbols(entry, wrapped.is_some())?;

    let (mut declarations, mut data, mut functions) = (String::new(), String::new(), String::new());
    for (&linked_name, symbol) in &unit.symbols {
        declarations += &unit.declaration(linked_name, symbol);
        match &symbol.shape {
            Shape::Function(signature) if symbol.is_defined => {
                functions += &body::write(&unit, symbol, signature)?
            }
            Shape::Global(global) if symbol.is_defined => data += &global.definition(&unit, symbol),
            _ => {}
        }
    }
    if let Some(entry) = wrapped {
        functions += &body::write_main(&unit, entry)?;
    }
    unit.assemble([declarations, data, functions])
}

fn is_definition(ir: &Ir, op: Op) -> bool {
    match ir.cast::<quad::Global>(op) {
        Some(global) => !global.external(ir),
        None => ir.cast::<Func>(op).is_some_and(|func| !func.is_declaration(ir)),
    }
}

impl Unit<'_> {
    fn add_symbols(&mut self, entry: Option<Func>, has_own_main: bool) -> Result {
        let (ir, table) = (self.ir, &self.table);
        let is_root = |op| ir.is_public(op) && is_definition(ir, op) || Some(op) == entry.map(Op::from);
        let mut pending: Vec<Op> = ir.children(ir.root()).filter(|&op| is_root(op)).collect();
        let mut reached = rustc_hash::FxHashSet::default();
        while let Some(op) = pending.pop() {
            if reached.insert(op) {
                for_each_name(ir, op, &mut |name, _| pending.extend(table.get_str(name)));
            }
        }
        let is_written = |&op: &Op| reached.contains(&op) && ir.attribute(op, "llvm.intrinsic").is_none();
        let named: Vec<_> = ir
            .children(ir.root())
            .filter(is_written)
            .filter_map(|op| Some((ir.symbol_name(op)?, op)))
            .collect();
        // A whole program exports what it can, but need not, and so may use the C library's names for its own.
        let is_static = |name: &str, op| {
            let is_in_the_way = name == "main" && has_own_main
                || entry.is_some() && (library::has(name) || !is_linkable(name));
            is_definition(ir, op) && (!ir.is_public(op) || is_in_the_way)
        };
        for &(name, _) in named.iter().filter(|&&(name, op)| !is_static(name, op) && names::is_usable(name)) {
            self.names.take(name);
        }
        for (linked_name, op) in named {
            let (is_defined, is_static) = (is_definition(ir, op), is_static(linked_name, op));
            if !is_static && !is_linkable(linked_name) {
                return Err(ir.error(op, format_args!("cannot be linked under the name {linked_name:?}")));
            }
            let keeps_name = !is_static && names::is_usable(linked_name);
            let name = if keeps_name { linked_name.to_owned() } else { self.names.fresh(linked_name) };
            let shape = match (ir.cast::<quad::Global>(op), library::signature(&name).filter(|_| !is_defined))
            {
                (Some(global), _) => Shape::Global(Data::of(ir, global)?),
                (None, Some(signature)) => Shape::Function(signature),
                (None, None) => Shape::Function(self.function_signature(op, &name)?),
            };
            self.symbols.insert(linked_name, Symbol { op, name, is_defined, is_static, shape });
        }
        ir.children(ir.root()).filter_map(|op| ir.nested(op)).for_each(|body| self.retype_globals(body));
        Ok(())
    }

    fn retype_globals(&mut self, body: &Ir) {
        let mut pointees = Pointees::default();
        for address in body.descendants(body.root()).filter_map(|op| body.cast::<quad::Address>(op)) {
            if let Some(Symbol { shape: Shape::Global(data), .. }) =
                self.symbols.get_mut(address.symbol(body).as_str())
            {
                data.retype(pointees.of(body, address.result(body)));
            }
        }
    }

    fn function_signature(&self, op: Op, name: &str) -> Result<Signature> {
        let ir = self.ir;
        let types = ir.cast::<Func>(op).expect("a symbol that is not a global is a function").types(ir);
        let mut signature = self.signature(ir, op, &types.inputs, &types.results, 0)?;
        signature.is_variadic = ir.attribute(op, "func.varargs").and_then(Attribute::as_bool) == Some(true);
        let Some(body) = ir.nested(op).filter(|_| is_definition(ir, op)) else {
            let is_foreign = |ty: &&Type| {
                let is_pair_of_floats =
                    ty.shape() == Some(&[2]) && ty.scalar().float_kind() == Some(FloatKind::F32);
                ty.as_vector().is_some() && !is_pair_of_floats
                    || ty.float_kind().is_some() && ty.bit_width() == Some(16)
            };
            return match types.inputs.iter().chain(&types.results).find(is_foreign) {
                Some(ty) => {
                    Err(ir
                        .error(op, format_args!("cannot be called from C, which has no way to pass '{ty}'")))
                }
                None if types.results.len() > 2 => {
                    Err(ir.error(op, "cannot be called from C, which has no way to take its results"))
                }
                None => Ok(signature),
            };
        };
        let mut pointees = Pointees::default();
        let arguments = body.region_arguments(body.regions(body.root())[0]);
        for (parameter, &argument) in signature.parameters.iter_mut().zip(arguments) {
            if let CType::Pointer(pointee) = parameter {
                *pointee = if name == "main" {
                    Pointee::of(Element { tag: "char *", size: 8 })
                } else {
                    pointees.of(body, argument)
                };
            }
        }
        Ok(signature)
    }

    /// The signature that a function or a call has. Of a call's `arg_attrs`, the first `skipped` are not for arguments.
    pub fn signature(
        &self,
        ir: &Ir,
        op: Op,
        inputs: &[Type],
        results: &[Type],
        skipped: usize,
    ) -> Result<Signature> {
        let stated = |list, index: usize, name| ir.attribute(op, list)?.as_array()?.get(index)?.get(name);
        let passed = |list, index, ty| match (
            self.ty(ir, op, ty)?,
            stated(list, index, "llvm.byval").and_then(Attribute::as_i64),
        ) {
            (CType::Int { width, .. }, _) if stated(list, index, "llvm.zeroext").is_some() => {
                Ok(CType::Int { width, is_unsigned: true })
            }
            (_, Some(size)) => self.copied_type(
                ir,
                op,
                size,
                stated(list, index, "llvm.align").and_then(Attribute::as_i64).unwrap_or(8),
            ),
            (ty, None) => Ok(ty),
        };
        let parameters = (skipped..)
            .zip(inputs)
            .map(|(index, &ty)| passed("arg_attrs", index, ty))
            .collect::<Result<_>>()?;
        let result = match *results {
            [] => CType::Void,
            [only] => passed("res_attrs", 0, only)?,
            _ => {
                let fields = results.iter().map(|&ty| self.ty(ir, op, ty)).collect::<Result<Vec<_>>>()?;
                let tags: Vec<String> = results.iter().map(|&ty| tag(ty)).collect();
                let fields: String =
                    (0..).zip(fields).map(|(at, ty)| ty.declare(&format!("r{at}; "))).collect();
                self.define_struct(format!("results_{}_t", tags.join("_")), &fields)
            }
        };
        Ok(Signature { result, parameters, is_variadic: false })
    }

    /// A struct that is passed in memory, as one is if it is large, or has a member out of line.
    fn copied_type(&self, ir: &Ir, op: Op, size: i64, align: i64) -> Result<CType> {
        let name = format!("copy_{size}_{align}_t");
        Ok(match size {
            17.. => self.define_struct(name, &format!("_Alignas({align}) char bytes[{size}]; ")),
            3.. if align <= 8 => {
                let rest = if size > 3 { format!("char rest[{}]; ", size - 3) } else { String::new() };
                self.define_struct(name, &format!("char first; short second __attribute__((packed)); {rest}"))
            }
            16 => self.define_struct(name, "long double only; "),
            _ => {
                return Err(ir.error(
                    op,
                    format_args!("cannot be written as C, which does not pass {size} bytes in memory"),
                ));
            }
        })
    }

    /// The type that holds a value. `op` is blamed if there is none.
    pub fn ty(&self, ir: &Ir, op: Op, ty: Type) -> Result<CType> {
        let refuse =
            |why: &str| ir.error(op, format_args!("cannot be written as C with a value of type '{ty}'{why}"));
        let lane = CType::of_scalar(ty.as_vector().map_or(ty, |vector| vector.element)).map_err(refuse)?;
        let Some(vector) = ty.as_vector() else { return Ok(lane) };
        if vector.shape.len() > 1 || vector.scalable.contains(&true) || lanes(ty) > MAX_LANES {
            return Err(refuse(&format!(
                ": a vector must have one fixed dimension of at most {MAX_LANES} lanes"
            )));
        }
        Ok(self.define_struct(format!("{}_t", tag(ty)), &lane.declare(&format!("lane[{}]; ", lanes(ty)))))
    }

    fn define_struct(&self, name: String, fields: &str) -> CType {
        self.structs.borrow_mut().insert(format!("typedef struct {{ {fields}}} {name};\n"));
        CType::Struct(name)
    }

    pub fn symbol(&self, ir: &Ir, user: Op, name: &str) -> Result<&Symbol> {
        self.symbols
            .get(name)
            .ok_or_else(|| ir.error(user, format_args!("cannot be written as C, which has no '@{name}'")))
    }

    /// The function of LLVM's that a declaration stands for.
    pub fn intrinsic(&self, name: &str) -> Option<&'static str> {
        self.ir.attribute(self.table.get_str(name)?, "llvm.intrinsic")?.as_str()
    }

    /// The name of a function of the C library, unless the module has given it another meaning.
    pub fn library<'n>(&self, name: &'n str) -> Result<&'n str> {
        match self.symbols.get(name).filter(|symbol| symbol.name == name) {
            Some(symbol) if symbol.is_defined || matches!(symbol.shape, Shape::Global(_)) => {
                Err(self.hides(symbol))
            }
            _ => Ok(name),
        }
    }

    fn hides(&self, symbol: &Symbol) -> Diagnostic {
        self.ir.error(
            symbol.op,
            "would hide a function of the C library that the module needs; rename it or make it private",
        )
    }

    /// What comes before the type in every declaration of a symbol.
    pub fn specifiers(&self, symbol: &Symbol) -> String {
        let stated = |name| self.ir.attribute(symbol.op, name);
        let mut words = String::new();
        if stated("llvm.linkage")
            .and_then(Attribute::as_str)
            .is_some_and(|it| ["weak", "linkonce", "common"].iter().any(|kind| it.contains(kind)))
            && !symbol.is_static
        {
            words += "__attribute__((weak)) ";
        }
        for attribute in ["visibility", "section"] {
            if let Some(text) =
                self.ir.attribute(symbol.op, &format!("llvm.{attribute}")).and_then(Attribute::as_bytes)
            {
                words += &format!("__attribute__(({attribute}({}))) ", string_literal(text));
            }
        }
        if symbol.is_static {
            words += "static ";
        }
        if stated("llvm.thread_local").is_some() {
            words += "_Thread_local ";
        }
        words
    }

    fn declaration(&self, linked_name: &str, symbol: &Symbol) -> String {
        let has_label = !symbol.is_static && symbol.name != linked_name;
        let label = if has_label { format!(" __asm__(\"{linked_name}\")") } else { String::new() };
        let specifiers = self.specifiers(symbol);
        match &symbol.shape {
            Shape::Function(_) if !symbol.is_defined && library::has(&symbol.name) => String::new(),
            Shape::Function(signature) => {
                format!("{specifiers}{}{label};\n", signature.declare(&symbol.name, &signature.parameters))
            }
            Shape::Global(data) => {
                let (ty, storage) =
                    (data.struct_definition(&symbol.name), if symbol.is_static { "" } else { "extern " });
                format!("{ty}{storage}{specifiers}{}{label};\n", data.declare(&symbol.name))
            }
        }
    }

    fn assemble(&self, parts: [String; 3]) -> Result<String> {
        let structs: String = self.structs.take().into_iter().collect();
        let mut support = Support::default();
        parts.iter().chain([&structs]).for_each(|code| support.add_for(code, ""));
        let words: BTreeSet<&str> = parts.iter().flat_map(|code| identifiers(code)).collect();
        let called =
            words.into_iter().filter(|word| library::has(word) && self.library(word).is_ok()).map(Ok);
        let called = called
            .chain(support.calls.iter().map(|name| self.library(name)))
            .collect::<Result<BTreeSet<_>>>()?;
        let prototypes: String = called.into_iter().filter_map(library::prototype).collect();
        let [types, helpers] = support.finish();
        let sections = [OPENING.to_owned(), types + &structs, prototypes, helpers].into_iter().chain(parts);
        let sections: Vec<String> =
            sections.filter(|text| !text.is_empty()).map(|text| text.trim_end().to_owned() + "\n").collect();
        Ok(sections.join("\n"))
    }
}

impl Symbol {
    pub fn address(&self) -> Expr {
        match &self.shape {
            Shape::Function(_) => Expr::atom(&self.name).cast("void *").of_kind(Kind::Pointer(Pointee::VOID)),
            Shape::Global(data) => data.address(&self.name),
        }
    }
}

/// Whether an assembler takes the name as it is.
fn is_linkable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|letter| is_in_identifier(letter) || ".$".contains(letter))
}

pub(crate) fn lanes(ty: Type) -> i64 {
    ty.shape().and_then(|shape| shape.first().copied()).unwrap_or(1)
}

/// A word for a type that C can hold.
fn tag(ty: Type) -> String {
    let scalar = if ty.scalar().is_address() { "ptr".to_owned() } else { ty.scalar().to_string() };
    if ty.as_vector().is_some() { format!("{scalar}x{}", lanes(ty)) } else { scalar }
}
