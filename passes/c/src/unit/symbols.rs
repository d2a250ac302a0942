//! The functions and globals that are written, and their names and linkage in C.

use rustc_hash::FxHashMap;
use terrace_analysis::symbol_uses::for_each_name;
use terrace_dialects::func::Func;
use terrace_dialects::quad;
use terrace_ir::{AnyCall, Attribute, Ir, Op, Result};

use super::Unit;
use crate::body::Pointees;
use crate::expr::{Expr, Kind, is_in_identifier, string_literal};
use crate::globals::Data;
use crate::types::{Pointee, Signature};
use crate::{library, names};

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
    /// Text that is written where it is used.
    Literal(Expr),
}

impl Symbol {
    pub fn address(&self) -> Expr {
        match &self.shape {
            Shape::Function(_) => Expr::atom(&self.name).cast("void *").of_kind(Kind::Pointer(Pointee::VOID)),
            Shape::Global(data) => data.address(&self.name),
            Shape::Literal(text) => text.clone(),
        }
    }
}

/// Whether an assembler takes the name as it is.
fn is_linkable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|letter| is_in_identifier(letter) || ".$".contains(letter))
}

fn linkage(ir: &Ir, op: Op) -> &'static str {
    ir.attribute(op, "llvm.linkage").and_then(Attribute::as_str).unwrap_or_default()
}

/// A body that is there only to be inlined does not count.
fn is_definition(ir: &Ir, op: Op) -> bool {
    let has_contents = match ir.cast::<quad::Global>(op) {
        Some(global) => !global.external(ir),
        None => ir.cast::<Func>(op).is_some_and(|func| !func.is_declaration(ir)),
    };
    has_contents && linkage(ir, op) != "available_externally"
}

impl Unit<'_> {
    /// How often each symbol is named by the roots and by what they lead to. A root counts as naming itself.
    fn count_uses(&self, entry: Option<Func>) -> FxHashMap<Op, usize> {
        let (ir, mut uses) = (self.ir, FxHashMap::default());
        let is_root = |op| ir.is_public(op) && is_definition(ir, op) || Some(op) == entry.map(Op::from);
        let mut pending: Vec<Op> = ir.children(ir.root()).filter(|&op| is_root(op)).collect();
        while let Some(op) = pending.pop() {
            if *uses.entry(op).and_modify(|count| *count += 1).or_insert(1) == 1 && is_definition(ir, op) {
                for_each_name(ir, op, &mut |name, _| pending.extend(self.table.get_str(name)));
            }
        }
        uses
    }

    pub(super) fn add_symbols(&mut self, entry: Option<Func>, has_own_main: bool) -> Result {
        let (ir, uses) = (self.ir, self.count_uses(entry));
        let is_written = |&op: &Op| uses.contains_key(&op) && ir.attribute(op, "llvm.intrinsic").is_none();
        let named: Vec<_> = ir
            .children(ir.root())
            .filter(is_written)
            .filter_map(|op| Some((ir.symbol_name(op)?, op)))
            .collect();
        // A whole program exports what it can, but need not, and so may use the C library's names for its own.
        // One that came from C may be only part of a program.
        let is_whole = entry.is_some() && ir.attribute(ir.root(), "llvm.source").is_none();
        let is_static = |name: &str, op| {
            let is_in_the_way =
                name == "main" && has_own_main || is_whole && (library::is_known(name) || !is_linkable(name));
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
            let name =
                if keeps_name { linked_name.to_owned() } else { self.names.fresh_for_symbol(linked_name) };
            let shape = match ir.cast::<Func>(op) {
                Some(func) if is_defined => Shape::Function(self.own_signature(func, &name)?),
                Some(func) => Shape::Function(
                    library::signature(&name).map_or_else(|| self.external_signature(func), Ok)?,
                ),
                None => Shape::Global(Data::of(
                    ir,
                    ir.cast(op).expect("a symbol that is not a function is a global"),
                )?),
            };
            self.symbols.insert(linked_name, Symbol { op, name, is_defined, is_static, shape });
        }
        ir.children(ir.root()).filter_map(|op| ir.nested(op)).for_each(|body| self.fit_globals(body, &uses));
        Ok(())
    }

    /// Gives globals the form that suits their uses in a function.
    fn fit_globals(&mut self, body: &Ir, uses: &FxHashMap<Op, usize>) {
        let mut pointees = Pointees::default();
        for op in body.descendants(body.root()).filter_map(|op| body.cast::<quad::Address>(op)) {
            let (address, Some(symbol)) = (op.result(body), self.symbols.get_mut(op.symbol(body).as_str()))
            else {
                continue;
            };
            let Shape::Global(data) = &mut symbol.shape else { continue };
            // Two copies of a literal need not have one address, and its own may be that of another.
            let is_passed_once = uses[&symbol.op] == 1
                && body.has_one_use(address)
                && body.users(address).all(|user| AnyCall::of(body, user).is_some())
                && self.ir.attribute(symbol.op, "llvm.unnamed_addr").is_some();
            match data.as_string().filter(|_| symbol.is_static && is_passed_once) {
                Some(text) => {
                    symbol.shape = Shape::Literal(string_literal(text).of_kind(Kind::Pointer(Pointee::CHAR)))
                }
                None => data.retype(pointees.of(body, address)),
            }
        }
    }

    pub fn symbol(&self, ir: &Ir, user: Op, name: &str) -> Result<&Symbol> {
        self.symbols
            .get(name)
            .ok_or_else(|| ir.error(user, format_args!("cannot be written as C, which has no '@{name}'")))
    }

    /// The name of the function of LLVM's that a declaration stands for, and its constant arguments.
    pub fn intrinsic(&self, name: &str) -> Option<(&'static str, &'static [Attribute])> {
        let stated = |attribute| self.ir.attribute(self.table.get_str(name)?, attribute);
        Some((
            stated("llvm.intrinsic")?.as_str()?,
            stated("llvm.immediates").and_then(Attribute::as_array).unwrap_or_default(),
        ))
    }

    /// The name of a function of the C library, unless the module has given it another meaning.
    pub fn library<'n>(&self, name: &'n str) -> Result<&'n str> {
        match self.symbols.get(name).filter(|symbol| symbol.name == name) {
            Some(symbol) if symbol.is_defined || matches!(symbol.shape, Shape::Global(_)) => Err(self.ir.error(
                symbol.op,
                "would hide a function of the C library that the module needs; rename it or make it private",
            )),
            _ => Ok(name),
        }
    }

    /// What comes before the type in every declaration of a symbol.
    pub fn specifiers(&self, symbol: &Symbol) -> String {
        let stated = |name: &str| self.ir.attribute(symbol.op, &format!("llvm.{name}"));
        let is_weak =
            ["weak", "linkonce", "common"].iter().any(|kind| linkage(self.ir, symbol.op).contains(kind));
        let mut words =
            if is_weak && !symbol.is_static { "__attribute__((weak)) ".to_owned() } else { String::new() };
        for name in ["visibility", "section"] {
            if let Some(text) = stated(name).and_then(Attribute::as_bytes) {
                words += &format!("__attribute__(({name}({}))) ", string_literal(text));
            }
        }
        words += if symbol.is_static { "static " } else { "" };
        words + if stated("thread_local").is_some() { "_Thread_local " } else { "" }
    }
}
