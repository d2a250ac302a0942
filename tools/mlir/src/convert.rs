//! Converting modules and diagnostics.

use melior::diagnostic::DiagnosticSeverity;
use melior::dialect::DialectRegistry;
use melior::ir::Module;
use melior::ir::operation::{OperationLike, OperationPrintingFlags};
use terrace_ir::text::{self, ParseOptions, ParsedFile, PrintOptions};
use terrace_ir::{Context, Diagnostic, Ir, Location, Result};

/// An MLIR context that knows all the upstream dialects and keeps the rest, such as `quad`.
pub fn context() -> melior::Context {
    let registry = DialectRegistry::new();
    melior::utility::register_all_dialects(&registry);
    let context = melior::Context::new_with_registry(&registry, false);
    context.set_allow_unregistered_dialects(true);
    context
}

/// The module as MLIR holds it. It is an error if MLIR's verifier refuses it.
pub fn to_melior<'c>(module: &Ir, mlir: &'c melior::Context) -> Result<Module<'c>> {
    let mut options = PrintOptions::default();
    (options.generic, options.locations) = (true, true);
    let text = text::print_to_string(module, options);
    with_diagnostics(module.context(), mlir, str::to_owned, || Module::parse(mlir, &text))
}

/// MLIR's module as Terrace holds it, verified. Operations of dialects that `context` lacks are kept.
pub fn from_melior(module: &Module<'_>, context: Context) -> Result<Ir> {
    let ir = read_generic(context, &generic_text(module)?)?.ir;
    terrace_ir::verify(&ir, true).map_err(|mut errors| errors.remove(0))?;
    Ok(ir)
}

fn generic_text(module: &Module<'_>) -> Result<String> {
    let flags = OperationPrintingFlags::new().print_generic_operation_form().enable_debug_info(true, false);
    module
        .as_operation()
        .to_string_with_flags(flags)
        .map_err(|error| Diagnostic::error(Location::UNKNOWN, error))
}

fn read_generic(context: Context, text: &str) -> Result<ParsedFile> {
    let mut options = ParseOptions::default();
    (options.file_name, options.allow_unregistered) = ("<from MLIR>", true);
    text::parse(context, text, options)
}

/// Reads a file with Terrace's reader or, failing that, with MLIR's.
pub(crate) fn read(context: Context, text: &str, mut options: ParseOptions<'_>) -> Result<ParsedFile> {
    options.allow_unregistered = true;
    text::parse(context, text, options).or_else(|_| {
        let mlir = self::context();
        let text = "\n".repeat(options.first_line.saturating_sub(1) as usize) + text;
        // MLIR's C interface gives every text the name "-".
        let named = format!("loc({}:", context.string_attr(options.file_name));
        let rename = move |printed: &str| printed.replace("loc(\"-\":", &named);
        let module = with_diagnostics(context, &mlir, rename.clone(), || Module::parse(&mlir, &text))?;
        read_generic(context, &rename(&generic_text(&module)?))
    })
}

/// Runs `work`. If it fails, the error is the first that MLIR reported meanwhile.
pub(crate) fn with_diagnostics<T>(
    context: Context,
    mlir: &melior::Context,
    rename: impl Fn(&str) -> String + 'static,
    work: impl FnOnce() -> Option<T>,
) -> Result<T> {
    let (sender, errors) = std::sync::mpsc::channel();
    let handler = mlir.attach_diagnostic_handler(move |diagnostic| {
        let locate = |diagnostic: &melior::diagnostic::Diagnostic<'_>| {
            let attribute = text::parse_attribute(context, &rename(&diagnostic.location().to_string()));
            attribute.ok().and_then(Location::from_attribute).unwrap_or(Location::UNKNOWN)
        };
        let notes = (0..diagnostic.note_count()).filter_map(|index| diagnostic.note(index).ok());
        let error = Diagnostic::error(locate(&diagnostic), format_args!("MLIR: {diagnostic}"));
        let error = notes.fold(error, |error, note| error.with_note(locate(&note), note));
        // What is not an error is left for MLIR to show.
        matches!(diagnostic.severity(), DiagnosticSeverity::Error) && sender.send(error).is_ok()
    });
    let done = work();
    mlir.detach_diagnostic_handler(handler);
    done.ok_or_else(|| {
        errors
            .try_recv()
            .unwrap_or_else(|_| Diagnostic::error(Location::UNKNOWN, "MLIR failed, and did not say why"))
    })
}
