//! Reads LLVM IR into quad, and C and Fortran by way of their front ends.

mod arithmetic;
mod attributes;
mod body;
mod calls;
mod constants;
mod data;
mod front_end;
mod intrinsics;
mod kept;
mod memory;
mod storage;
mod symbols;
mod types;
mod view;

use std::cell::RefCell;
use std::ffi::OsString;
use std::path::Path;

pub use front_end::Language;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::ByteOrdering;
use rustc_hash::FxHashMap;
use terrace_ir::{Attribute, Context, Diagnostic, Ir, Location, Name, Rewriter, Severity, builtin};
pub(crate) use view::parse;
use view::{Item, Unit};

use crate::{Cpu, Options, annotations, target};

/// What [`import`] gives.
#[non_exhaustive]
pub struct Imported {
    /// A verified module of the low level.
    pub module: Ir,
    /// One for each function or global that stays LLVM IR, which says why.
    pub remarks: Vec<Diagnostic>,
}

/// Reads a file, or standard input for `-`.
///
/// A front end is given `flags`, after `-O2`, and writes its own diagnostics to standard error. The module
/// records what `-g`, `-march`, `-fPIC` and their like ask of the code generator.
pub fn import(
    context: Context,
    path: &Path,
    language: Language,
    flags: &[OsString],
) -> terrace_ir::Result<Imported> {
    let contents =
        front_end::llvm_ir(path, language, flags).map_err(|why| Diagnostic::error(Location::UNKNOWN, why))?;
    let name = if path == Path::new("-") { "<stdin>".into() } else { path.to_string_lossy() };
    let file = context.name(&name);
    let llvm = inkwell::context::Context::create();
    let unit = Unit(parse(&llvm, &contents, &name).map_err(|message| located(file, &message))?);
    prepare(&unit, language)
        .map_err(|why| Diagnostic::error(Location::in_file(file, 1, 1), why.trim_end()))?;
    let has_lines = language == Language::LlvmIr || front_end::asks_for_lines(flags);
    let imported = convert(Source::new(context, file, unit), &lines_of_symbols(&contents), has_lines)?;
    terrace_ir::verify(&imported.module, true).map_err(|mut faults| faults.swap_remove(0))?;
    Ok(imported)
}

/// The diagnostic for a message of LLVM's reader: `file:line:column: error: text`, and then the line.
fn located(file: Name, message: &str) -> Diagnostic {
    let (place, text) = message.split_once(" error: ").unwrap_or(("", message));
    let mut numbers = place.rsplit(':').skip(1).map_while(|number| number.parse().ok());
    let (column, line) = numbers.next().zip(numbers.next()).unwrap_or((1, 1));
    Diagnostic::error(Location::in_file(file, line, column), text.lines().next().unwrap_or_default())
}

/// Checks the module, and brings it into the form that the rest expects.
fn prepare(unit: &Unit<'_>, language: Language) -> Result<(), String> {
    let module = &unit.0;
    // What a front end writes is valid, and checking it would take longer than reading it.
    if language.front_end().is_none() {
        module.verify().map_err(|error| format!("the LLVM IR is not valid: {}", error.to_string_lossy()))?;
    }
    let machine = target::machine(&Options { cpu: Cpu::BASELINE, ..Options::default() }, 0)?;
    let [own, host] =
        [module.get_triple(), machine.get_triple()].map(|it| it.as_str().to_string_lossy().into_owned());
    if module.get_data_layout().as_str().is_empty() {
        module.set_data_layout(&machine.get_target_data().get_data_layout());
    }
    let layout = inkwell::targets::TargetData::create(&module.get_data_layout().as_str().to_string_lossy());
    let fits =
        layout.get_pointer_byte_size(None) == 8 && layout.get_byte_ordering() == ByteOrdering::LittleEndian;
    if !fits || !own.is_empty() && own.split('-').next() != host.split('-').next() {
        return Err(format!("the code is for '{own}', and only code for '{host}' can be imported"));
    }
    for symbol in unit.symbols() {
        if symbol.name().is_empty() {
            unit.rename(symbol, b"unnamed");
        } else if str::from_utf8(symbol.name()).is_err() {
            return Err(format!("the name '{}' is not UTF-8", symbol.name().escape_ascii()));
        }
        if symbol.is_function() {
            attributes::forget_baseline(unit, symbol);
        }
    }
    // This turns `__builtin_expect` into the weights of branches.
    module
        .run_passes("lower-expect", &machine, PassBuilderOptions::create())
        .map_err(|error| error.to_string())
}

/// Where LLVM's text declares each symbol, for those that have no debug information to say so.
fn lines_of_symbols(contents: &[u8]) -> FxHashMap<&[u8], u32> {
    let name = |line| {
        let line = Some(line)
            .filter(|line: &&str| ["define ", "declare ", "@"].iter().any(|start| line.starts_with(start)))?;
        let name = line.split_once('@')?.1;
        name.strip_prefix('"')
            .map_or_else(|| name.split([' ', '(', '=']).next(), |quoted| quoted.split('"').next())
    };
    let lines = str::from_utf8(contents).unwrap_or_default().lines().zip(1..);
    lines.filter_map(|(line, number)| Some((name(line)?.as_bytes(), number))).collect()
}

fn convert(
    source: Source<'_>,
    lines: &FxHashMap<&[u8], u32>,
    has_lines: bool,
) -> terrace_ir::Result<Imported> {
    let (context, file) = (source.context, source.file);
    let mut module = builtin::Module::new_ir(context, source.start);
    let (mut rewriter, mut remarks, mut sorted) =
        (Rewriter::new(&mut module), Vec::new(), kept::Sorted::default());
    for symbol in source.unit.symbols() {
        let in_text = || Location::in_file(file, lines.get(symbol.name()).copied().unwrap_or(1), 1);
        rewriter.set_current_location(source.location(symbol).unwrap_or_else(in_text));
        let outcome = source.define(&mut rewriter, symbol);
        if let Err(Unsaid { what, location }) = &outcome {
            let name = source.name(symbol);
            if !symbol.is_declaration() && !name.as_str().starts_with("llvm.") {
                let message = format_args!("'@{name}' goes to LLVM unchanged, because of {what}");
                remarks.push(Diagnostic::new(
                    Severity::Remark,
                    location.unwrap_or(rewriter.current_location()),
                    message,
                ));
            }
            source.declare_kept(&mut rewriter, symbol);
        }
        sorted.add(symbol, outcome.is_ok());
    }
    source.declare_intrinsics(&mut rewriter);

    let (flags, has_other_flags) = source.flags();
    let lines = source
        .folder
        .filter(|_| has_lines)
        .map(|folder| context.string_attr(&String::from_utf8_lossy(folder)));
    let mut annotations = vec![
        (annotations::SOURCE, Some(context.string_attr(file.as_str()))),
        (annotations::FLAGS, source.dictionary(flags)),
        (annotations::ATTRIBUTES, source.dictionary(source.attributes.shared(context))),
        (annotations::LINE_TABLES, lines),
    ];
    let unit = source.unit;
    if sorted.keeps_any() || has_other_flags || unit.has_assembly() {
        if !has_lines {
            unit.0.strip_debug_info();
        }
        annotations.extend(sorted.annotations(context, unit));
    }
    let root = rewriter.root();
    annotations.into_iter().for_each(|(name, value)| rewriter.set_attribute(root, name, value));
    Ok(Imported { module, remarks })
}

/// Something that quad cannot say.
struct Unsaid {
    what: String,
    location: Option<Location>,
}

type Said<T = ()> = Result<T, Unsaid>;

fn unsaid<T>(what: impl std::fmt::Display) -> Said<T> {
    Err(Unsaid { what: what.to_string(), location: None })
}

/// A module that is being imported, and what has been worked out about it.
struct Source<'a> {
    context: Context,
    unit: Unit<'a>,
    file: Name,
    /// The start of the file, which stands for any place that is not known.
    start: Location,
    /// Where the front end ran.
    folder: Option<&'static [u8]>,
    /// Whether another library may stand in for the definitions that this one exports.
    is_interposable: bool,
    attributes: attributes::Reader,
    files: RefCell<FxHashMap<[*const u8; 2], Name>>,
    types: RefCell<types::Known>,
    storage: RefCell<FxHashMap<Item, Option<Attribute>>>,
    intrinsics: RefCell<intrinsics::Declared>,
}

impl<'a> Source<'a> {
    fn new(context: Context, file: Name, unit: Unit<'a>) -> Self {
        let (files, types, storage, intrinsics) = Default::default();
        let (start, folder, attributes) =
            (Location::in_file(file, 1, 1), unit.compiled_in(), attributes::Reader::new(&unit));
        let mut source = Self {
            context,
            unit,
            file,
            start,
            folder,
            is_interposable: false,
            attributes,
            files,
            types,
            storage,
            intrinsics,
        };
        source.is_interposable = source
            .flags()
            .0
            .iter()
            .any(|(name, value)| name.as_str() == "SemanticInterposition" && value.as_i64() != Some(0));
        source
    }

    fn name(&self, symbol: Item) -> Name {
        self.context.name(&String::from_utf8_lossy(symbol.name()))
    }

    fn location(&self, item: Item) -> Option<Location> {
        let at = (item.is_instruction() || item.is_function()).then(|| item.position())??;
        let file =
            *self.files.borrow_mut().entry([at.folder.as_ptr(), at.file.as_ptr()]).or_insert_with(|| {
                let [folder, file] = [at.folder, at.file].map(String::from_utf8_lossy);
                let folder = if Some(at.folder) == self.folder { "" } else { &folder };
                self.context.name(&Path::new(folder).join(&*file).to_string_lossy())
            });
        Some(Location::in_file(file, at.line, if item.is_function() { 1 } else { at.column }))
    }

    /// The module flags that are numbers, and whether there are others.
    fn flags(&self) -> (Vec<(Name, Attribute)>, bool) {
        let nodes = self.unit.nodes(c"llvm.module.flags");
        let number = |node: &Item| {
            let [_, Some(key), Some(value)] = node.parts()[..] else { return None };
            Some((key.text()?, i32::try_from(value.small_int()?).ok()?))
        };
        let numbers: Vec<_> = nodes.iter().filter_map(number).collect();
        let has_others = numbers.len() < nodes.len();
        let flags = numbers.into_iter().filter(|(key, _)| key != "Debug Info Version");
        (
            flags
                .map(|(key, value)| (self.context.name(&key), self.context.i64_attr(value.into())))
                .collect(),
            has_others,
        )
    }

    fn dictionary(&self, entries: Vec<(Name, Attribute)>) -> Option<Attribute> {
        (!entries.is_empty()).then(|| self.context.dictionary_attr(entries))
    }
}
