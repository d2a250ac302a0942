//! Functions and globals, and how they are linked.

use inkwell::llvm_sys::LLVMLinkage::*;
use inkwell::llvm_sys::LLVMValueKind::*;
use inkwell::llvm_sys::LLVMVisibility;
use terrace_dialects::func::Func;
use terrace_dialects::quad::{Alignment, Global};
use terrace_ir::{Attribute, Op, OpKind, Rewriter};

use super::attributes::effects;
use super::view::{Form, Item};
use super::{Said, Source, body, unsaid};
use crate::annotations;

fn word_for<T: PartialEq>(words: &[(&'static str, T)], value: T) -> Option<&'static str> {
    words.iter().find(|(_, known)| *known == value).map(|&(word, _)| word)
}

fn is_local(symbol: Item) -> bool {
    matches!(symbol.linkage(), LLVMInternalLinkage | LLVMPrivateLinkage)
}

/// Whether the symbol is code. Two names for data must not pass for different memory, but two for code may.
pub(super) fn is_code(symbol: Item) -> bool {
    matches!(symbol.content_type().form(), Form::Function { .. })
}

impl Source<'_> {
    /// Adds the symbol to the module, or adds nothing and says why.
    pub(super) fn define(&self, module: &mut Rewriter<'_>, symbol: Item) -> Said {
        let name = self.name(symbol).as_str();
        self.ty(symbol.ty())?;
        let (op, outcome) = match symbol.kind() {
            // Calls declare the intrinsics that they need.
            LLVMFunctionValueKind if name.starts_with("llvm.") => return Ok(()),
            LLVMFunctionValueKind => {
                let signature = self.signature(symbol.content_type())?;
                let ty = self.context.function_type(&signature.inputs, &signature.results);
                let op = Func::build(module, name, ty).op();
                if signature.is_variadic {
                    module.set_attribute(op, "func.varargs", Some(self.context.bool_attr(true)));
                }
                let counts = (signature.inputs.len(), signature.results.len());
                let described = self.describe(module, (op, symbol), counts, ["arg_attrs", "res_attrs"]);
                (op, described.and_then(|()| module.edit_nested(op, |body| body::import(self, body, symbol))))
            }
            LLVMGlobalVariableValueKind if !name.starts_with("llvm.") => {
                (self.global(module, symbol)?, Ok(()))
            }
            _ => return unsaid("being another name for something"),
        };
        outcome.and_then(|()| self.link(module, op, symbol)).inspect_err(|_| module.erase(op))
    }

    /// Declares a symbol that the kept text has, so that the rest can name it.
    pub(super) fn declare_kept(&self, module: &mut Rewriter<'_>, symbol: Item) {
        let (context, name) = (self.context, self.name(symbol).as_str());
        let op = if is_code(symbol) {
            let signature = self.signature(symbol.content_type());
            let ty = signature
                .map_or(context.function_type(&[], &[]), |it| context.function_type(&it.inputs, &it.results));
            let func = Func::build(module, name, ty);
            func.set_sym_visibility(module, "private");
            func.op()
        } else if symbol.kind() == LLVMGlobalVariableValueKind && !name.starts_with("llvm.") {
            let size = self.size_of(symbol.content_type()).unwrap_or(0);
            let global =
                Global::build(module, name, size, self.unit.alignment_of(symbol).min(Alignment::MAX));
            global.set_external(module, true);
            global.set_sym_visibility(module, "private");
            self.mark_thread_local(module, global, symbol);
            global.op()
        } else {
            return;
        };
        if !symbol.is_declaration() {
            module.set_attribute(op, annotations::KEPT, Some(context.unit_attr()));
        } else if symbol.linkage() == LLVMExternalWeakLinkage {
            module.set_attribute(op, annotations::LINKAGE, Some(context.string_attr("extern_weak")));
        }
    }

    fn global(&self, module: &mut Rewriter<'_>, symbol: Item) -> Said<Op> {
        let (ty, align) = (symbol.content_type(), self.unit.alignment_of(symbol));
        if symbol.is_initialized_outside()
            || align > Alignment::MAX
            || symbol.linkage() == LLVMAppendingLinkage
        {
            return unsaid("how it is laid out");
        }
        let initial = symbol.initializer().map(|constant| self.initial_data(constant)).transpose()?;
        // A declaration may be of a struct whose fields are not known.
        let size = if initial.is_some() { self.size_of(ty)? } else { self.size_of(ty).unwrap_or(0) };
        let global = Global::build(module, self.name(symbol).as_str(), size, align);
        match initial {
            Some(entries) => global.set_initial(module, &entries),
            None => global.set_external(module, true),
        }
        if symbol.is_read_only() {
            let name = if self.may_be_replaced(symbol) { annotations::READ_ONLY } else { "constant" };
            module.set_attribute(global.op(), name, Some(self.context.unit_attr()));
        }
        self.mark_thread_local(module, global, symbol);
        Ok(global.op())
    }

    fn mark_thread_local(&self, module: &mut Rewriter<'_>, global: Global, symbol: Item) {
        let mode = word_for(annotations::THREAD_MODES, symbol.thread_mode());
        module.set_attribute(
            global.op(),
            annotations::THREAD_LOCAL,
            mode.map(|mode| self.context.string_attr(mode)),
        );
    }

    /// Whether the linker or the loader may choose a definition that differs from this one.
    pub(super) fn may_be_replaced(&self, symbol: Item) -> bool {
        match symbol.linkage() {
            LLVMWeakAnyLinkage | LLVMLinkOnceAnyLinkage | LLVMCommonLinkage => true,
            LLVMExternalLinkage => {
                self.is_interposable
                    && !symbol.is_declaration()
                    && symbol.visibility() == LLVMVisibility::LLVMDefaultVisibility
            }
            _ => false,
        }
    }

    fn link(&self, module: &mut Rewriter<'_>, op: Op, symbol: Item) -> Said {
        let context = self.context;
        let comdat = self.unit.has_plain_comdat(symbol);
        if comdat == Some(false) {
            return unsaid("the comdat that it shares");
        }
        let word = |word: Option<&str>| word.map(|word| context.string_attr(word));
        let flag = |is_set: bool| is_set.then(|| context.unit_attr());
        let linkage = word_for(annotations::LINKAGES, symbol.linkage())
            .or(self.may_be_replaced(symbol).then_some(annotations::INTERPOSABLE));
        let Ok(section) = str::from_utf8(symbol.section()) else { return unsaid("the name of its section") };
        let align = Some(symbol.align()).filter(|&align| symbol.is_function() && align > 0);
        let all: [(&str, Option<Attribute>); _] = [
            ("sym_visibility", word((is_local(symbol) || symbol.is_declaration()).then_some("private"))),
            (annotations::LINKAGE, word(linkage)),
            (annotations::VISIBILITY, word(word_for(annotations::VISIBILITIES, symbol.visibility()))),
            (annotations::SECTION, word(Some(section).filter(|section| !section.is_empty()))),
            (annotations::ALIGN, align.map(|align| context.i64_attr(align.cast_signed()))),
            (annotations::UNNAMED_ADDRESS, flag(symbol.has_unnamed_address())),
            (annotations::EFFECTS, word(symbol.is_function().then(|| effects(symbol)).flatten())),
            (annotations::COMDAT, flag(comdat.is_some())),
        ];
        all.into_iter()
            .filter(|(_, value)| value.is_some())
            .for_each(|(name, value)| module.set_attribute(op, name, value));
        Ok(())
    }
}
