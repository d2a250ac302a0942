//! Line tables, made from the locations of operations.

use inkwell::debug_info::{
    AsDIScope, DICompileUnit, DIFile, DIFlags, DIFlagsConstants, DIScope, DWARFEmissionKind,
    DWARFSourceLanguage, DebugInfoBuilder, debug_metadata_version,
};
use inkwell::module::FlagBehavior;
use inkwell::values::FunctionValue;
use rustc_hash::FxHashMap;
use terrace_ir::{AnyCall, Attribute, Ir, Name, Op, SourcePosition};

use crate::annotations;
use crate::emit::Emitter;

/// Gives each operation a line, in place of that of its location.
pub(crate) type Numbering<'a> = &'a dyn Fn(&Ir, Op) -> u32;

pub(super) struct Lines<'a, 'c> {
    numbering: Option<Numbering<'a>>,
    builder: DebugInfoBuilder<'c>,
    unit: DICompileUnit<'c>,
    folder: &'static str,
    is_optimized: bool,
    /// The function being translated, and its scope for each file that it has code from.
    function: Option<DIScope<'c>>,
    scopes: FxHashMap<Name, DIScope<'c>>,
}

impl<'a, 'c> Lines<'a, 'c> {
    /// Starts the tables, if the module asks for them.
    pub fn new(
        code: &Emitter<'c>,
        ir: &Ir,
        is_optimized: bool,
        numbering: Option<Numbering<'a>>,
    ) -> Option<Self> {
        const VERSION: &str = "Debug Info Version";
        let text = |name| ir.attribute(ir.root(), name).and_then(Attribute::as_str);
        let (folder, source) = (
            text(annotations::LINE_TABLES).or(numbering.map(|_| ""))?,
            text(annotations::SOURCE).unwrap_or("module"),
        );
        if code.module.get_flag(VERSION).is_none() {
            code.module.add_basic_value_flag(
                VERSION,
                FlagBehavior::Warning,
                code.i32(debug_metadata_version()),
            );
        }
        let language = if crate::link::is_fortran(ir) {
            DWARFSourceLanguage::Fortran95
        } else {
            DWARFSourceLanguage::C11
        };
        // With less than the full kind, a debugger is not told where functions are.
        let kind = DWARFEmissionKind::Full;
        let (builder, unit) = code.module.create_debug_info_builder(
            true,
            language,
            source,
            folder,
            "Terrace",
            is_optimized,
            "",
            0,
            "",
            kind,
            0,
            false,
            false,
            "",
            "",
        );
        Some(Self {
            numbering,
            builder,
            unit,
            folder,
            is_optimized,
            function: None,
            scopes: FxHashMap::default(),
        })
    }

    fn position(&self, ir: &Ir, op: Op) -> Option<SourcePosition> {
        match self.numbering {
            Some(line) => {
                Some(SourcePosition { file: ir.context().name("listing"), line: line(ir, op), column: 0 })
            }
            None => ir.location(op).position(ir.context()),
        }
    }

    fn file(&self, name: Name) -> DIFile<'c> {
        self.builder.create_file(name.as_str(), self.folder)
    }

    /// Starts on the function that is the root of `ir`.
    pub fn enter(&mut self, ir: &Ir, function: FunctionValue<'c>) {
        let at = self.position(ir, ir.root());
        let (file, line) = at.map_or((self.unit.get_file(), 0), |at| (self.file(at.file), at.line));
        let ty = self.builder.create_subroutine_type(file, None, &[], DIFlags::ZERO);
        let (name, is_local) = (ir.symbol_name(ir.root()).unwrap_or_default(), !ir.is_public(ir.root()));
        let scope = file.as_debug_info_scope();
        let described = self.builder.create_function(
            scope,
            name,
            None,
            file,
            line,
            ty,
            is_local,
            true,
            line,
            DIFlags::ZERO,
            self.is_optimized,
        );
        function.set_subprogram(described);
        self.function = Some(described.as_debug_info_scope());
        self.scopes.clear();
        self.scopes.extend(at.map(|at| at.file).zip(self.function));
    }

    /// Gives the instructions that are built next the place of `op`. Line 0 stands for none.
    pub fn move_to(&mut self, code: &Emitter<'c>, ir: &Ir, op: Op) {
        let function = self.function.expect("a function has been entered");
        let position = self.position(ir, op);
        // A breakpoint on the function goes after what has no place of its own, such as saving the arguments.
        if position.is_some() && position == self.position(ir, ir.root()) && AnyCall::of(ir, op).is_none() {
            return code.builder.unset_current_debug_location();
        }
        let (line, column, scope) = match position {
            None => (0, 0, function),
            Some(at) => {
                if !self.scopes.contains_key(&at.file) {
                    let block = self.builder.create_lexical_block(function, self.file(at.file), at.line, 0);
                    self.scopes.insert(at.file, block.as_debug_info_scope());
                }
                (at.line, at.column, self.scopes[&at.file])
            }
        };
        code.builder.set_current_debug_location(self.builder.create_debug_location(
            code.context,
            line,
            column,
            scope,
            None,
        ));
    }

    pub fn finish(self) {
        self.builder.finalize();
    }
}
