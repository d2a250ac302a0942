//! The symbols of an imported module, which keep their names and linkage, and join the text that was kept.
#![allow(unsafe_code)]

use inkwell::context::Context;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::{LLVMLinkage, LLVMUnnamedAddr, LLVMVisibility};
use inkwell::module::{FlagBehavior, Module};
use inkwell::values::{AsValueRef, GlobalValue};
use terrace_dialects::quad;
use terrace_ir::{AttrClass, Attribute, Ir, Op, Result, Symbol};

use super::{Unit, is_definition};
use crate::{Import, annotations};

/// The module flag of code for an executable, whose definitions nothing can replace.
const EXECUTABLE: &str = "PIE Level";

/// The module that translation adds to: what import kept, or else an empty one.
pub(super) fn starting_module<'c>(
    context: &'c Context,
    ir: &Ir,
    name: &str,
    is_shared: bool,
) -> Result<Module<'c>> {
    let annotation = |name| ir.attribute(ir.root(), name);
    let module = match annotation(annotations::KEPT) {
        None => context.create_module(name),
        Some(kept) => {
            let lines = kept
                .as_array()
                .and_then(|lines| lines.iter().map(|line| line.as_str()).collect::<Option<Vec<_>>>());
            let lines =
                lines.ok_or_else(|| ir.error(ir.root(), "needs an array of strings in 'llvm.kept'"))?;
            crate::import::parse(context, lines.join("\n").as_bytes(), annotations::KEPT).map_err(|why| {
                ir.error(ir.root(), format_args!("holds LLVM IR that cannot be read: {}", why.trim_end()))
            })?
        }
    };
    if let Some(source) = annotation(annotations::SOURCE).and_then(Attribute::as_str) {
        module.set_source_file_name(&source.replace('\0', ""));
    }
    for (key, value) in annotation(annotations::FLAGS).and_then(Attribute::as_dictionary).unwrap_or_default()
    {
        let is_new = !key.as_str().contains('\0') && module.get_flag(key.as_str()).is_none();
        if let Some(number) = value.as_i64().filter(|_| is_new && !(is_shared && key.as_str() == EXECUTABLE))
        {
            let number = context.i32_type().const_int(number.cast_unsigned() & u64::from(u32::MAX), false);
            module.add_basic_value_flag(key.as_str(), FlagBehavior::Warning, number);
        }
    }
    Ok(module)
}

/// The function, variable or alias of this name.
pub(super) fn find<'c>(module: &Module<'c>, name: &str) -> Option<GlobalValue<'c>> {
    let lookups = [
        LLVMGetNamedFunctionWithLength,
        LLVMGetNamedGlobalWithLength,
        LLVMGetNamedGlobalAlias,
        LLVMGetNamedGlobalIFunc,
    ];
    // SAFETY: the name is as long as stated, and what is found is a global value of the module.
    unsafe {
        let mut found =
            lookups.into_iter().map(|lookup| lookup(module.as_mut_ptr(), name.as_ptr().cast(), name.len()));
        found.find(|symbol| !symbol.is_null()).map(|symbol| GlobalValue::new(symbol))
    }
}

/// What the annotation `name` stands for, if `op` has it.
fn chosen<T: Copy>(ir: &Ir, op: Op, name: &str, words: &[(&str, T)]) -> Result<Option<T>> {
    match ir.attribute(op, name).map(Attribute::as_str) {
        None | Some(Some(annotations::INTERPOSABLE)) => Ok(None),
        Some(word) => match words.iter().find(|&&(known, _)| Some(known) == word) {
            Some(&(_, meaning)) => Ok(Some(meaning)),
            None => {
                let known: Vec<_> = words.iter().map(|&(word, _)| word).collect();
                Err(ir.error(op, format_args!("needs one of these in '{name}': {}", known.join(", "))))
            }
        },
    }
}

impl<'c> Unit<'_, 'c> {
    /// Defines what the kept text refers to.
    pub(super) fn supply_kept(&mut self) -> Result {
        let ir = self.ir;
        for &entry in
            ir.attribute(ir.root(), annotations::USES).and_then(Attribute::as_array).unwrap_or_default()
        {
            let Some(name) = Symbol::read(entry).filter(|&name| self.symbols.get(name).is_some()) else {
                return Err(
                    ir.error(ir.root(), format_args!("has {entry} in 'llvm.uses', but no such symbol"))
                );
            };
            self.symbol(name.as_str())?;
        }
        Ok(())
    }

    pub(super) fn declare_imported(&mut self, op: Op, name: &'static str) -> Result<GlobalValue<'c>> {
        let (ir, is_defined) = (self.ir, is_definition(self.ir, op));
        let earlier = find(&self.code.module, name);
        match earlier {
            Some(kept) if !is_defined => return Ok(kept),
            Some(stand_in) if stand_in.is_declaration() => stand_in.set_name(""),
            Some(_) => return Err(ir.error(op, "is also defined in 'llvm.kept'")),
            None if name.is_empty() || name.contains('\0') || name.starts_with("llvm.") => {
                return Err(ir.error(op, format_args!("cannot be linked under the name {name:?}")));
            }
            None => {}
        }
        let symbol = match ir.cast::<quad::Global>(op) {
            Some(global) => self.declare_global(global, name)?,
            None => self.declare_function(op, name, is_defined)?,
        };
        if let Some(stand_in) = earlier.map(|it| it.as_value_ref()) {
            // SAFETY: both are addresses, and the stand-in is deleted as what it is, once nothing uses it.
            unsafe {
                LLVMReplaceAllUsesWith(stand_in, symbol.as_value_ref());
                if LLVMIsAFunction(stand_in).is_null() {
                    LLVMDeleteGlobal(stand_in)
                } else {
                    LLVMDeleteFunction(stand_in)
                }
            }
        }
        if !is_defined && ir.attribute(op, annotations::LINKAGE).is_none() {
            self.imports.push(Import { name, location: ir.location(op) });
        }
        self.link(op, symbol, name).map(|()| symbol)
    }

    fn link(&self, op: Op, symbol: GlobalValue<'c>, name: &str) -> Result {
        let (ir, module, is_defined) = (self.ir, &self.code.module, is_definition(self.ir, op));
        let (has, is_local) = (|name| ir.attribute(op, name).is_some(), is_defined && !ir.is_public(op));
        let linkage = match chosen(ir, op, annotations::LINKAGE, annotations::LINKAGES)? {
            Some(LLVMLinkage::LLVMPrivateLinkage) => LLVMLinkage::LLVMPrivateLinkage,
            // A pass may have made a private copy of a public function.
            _ if is_local => LLVMLinkage::LLVMInternalLinkage,
            stated => stated.unwrap_or(LLVMLinkage::LLVMExternalLinkage),
        };
        let visibility =
            chosen(ir, op, annotations::VISIBILITY, annotations::VISIBILITIES)?.filter(|_| !is_local);
        let thread_mode = chosen(ir, op, annotations::THREAD_LOCAL, annotations::THREAD_MODES)?;
        let is_here = is_defined && linkage != LLVMLinkage::LLVMAvailableExternallyLinkage;
        let raw = symbol.as_value_ref();
        // SAFETY: it is a function or a variable, and only a variable is made thread-local.
        unsafe {
            LLVMSetLinkage(raw, linkage);
            if is_here && self.is_for_executable && !is_local {
                // The interface cannot set `dso_local`, but hiding a symbol does, and that stays.
                LLVMSetVisibility(raw, LLVMVisibility::LLVMHiddenVisibility);
            }
            LLVMSetVisibility(raw, visibility.unwrap_or(LLVMVisibility::LLVMDefaultVisibility));
            if has(annotations::UNNAMED_ADDRESS) {
                LLVMSetUnnamedAddress(raw, LLVMUnnamedAddr::LLVMGlobalUnnamedAddr);
            }
            if let Some(mode) = thread_mode.filter(|_| ir.is::<quad::Global>(op)) {
                LLVMSetThreadLocalMode(raw, mode);
            }
        }
        if let Some(section) = ir.attribute(op, annotations::SECTION).and_then(Attribute::as_str) {
            symbol.set_section(Some(&section.replace('\0', "")));
        }
        if let Some(align) = ir.attribute(op, annotations::ALIGN).and_then(quad::Alignment::read) {
            symbol.set_alignment(align as u32);
        }
        if has(annotations::COMDAT) && is_here {
            symbol.set_comdat(module.get_or_insert_comdat(name));
        }
        Ok(())
    }
}

/// Whether the module's definitions will be linked into an executable.
pub(super) fn is_for_executable(module: &Module<'_>) -> bool {
    module.get_flag(EXECUTABLE).is_some()
}
