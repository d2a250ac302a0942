//! Printing a whole file: a dry run that finds its aliases, then the text, written out as it is made.

use std::cell::RefCell;
use std::io;

use super::names::Start;
use super::regions::is_large;
use super::{OpPrinter, Place};
use crate::Ir;
use crate::text::FileMetadata;
use crate::text::printer::Aliases;

const FLUSH_BYTES: usize = 128 << 10;

/// How to print.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PrintOptions {
    /// Use the generic form for every operation. IR that is not valid can be printed only in this form.
    pub generic: bool,
    /// Print locations.
    pub locations: bool,
    /// Print maps, sets and locations in place, not through aliases.
    pub local_scope: bool,
    /// Print the functions of a large module on several threads.
    pub parallel: bool,
}

/// Takes finished text.
pub(super) type Sink<'a> = dyn Fn(&str) + 'a;

/// Prints `ir` as a file.
pub fn print(
    ir: &Ir,
    metadata: &FileMetadata,
    mut options: PrintOptions,
    out: &mut dyn io::Write,
) -> io::Result<()> {
    // A thread of the pool must not wait for the pool.
    options.parallel &= is_large(ir) && rayon::current_thread_index().is_none();
    let place = Place::at_top(ir, options);
    let mut dry_run = place.printer(Some(&|_| {}));
    let mut start = Start::default();
    if options.parallel {
        crate::parallel::start_threads();
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| start.prepare(ir, options.generic));
            dry_run.isolated(ir, None);
        });
    } else {
        dry_run.isolated(ir, None);
    }
    let uses = dry_run.take_uses();
    let aliases = if options.local_scope {
        Aliases::local(ir.context(), uses)
    } else {
        Aliases::new(ir.context(), uses)
    };

    let written = RefCell::new((out, Ok(())));
    let sink = |text: &str| {
        let (out, outcome) = &mut *written.borrow_mut();
        if outcome.is_ok() {
            *outcome = out.write_all(text.as_bytes());
        }
    };
    let names = Default::default();
    let mut printer = Place { names: Some(&names), aliases: Some(&aliases), ..place }.printer(Some(&sink));
    aliases.print_header(&mut printer.out);
    printer.isolated(ir, Some(&start));
    if !options.local_scope {
        aliases.print_footer(metadata, &mut printer.out);
    }
    sink(&printer.out);
    written.into_inner().1
}

/// The text of `ir`.
pub fn print_to_string(ir: &Ir, options: PrintOptions) -> String {
    let mut bytes = Vec::new();
    print(ir, &FileMetadata::default(), options, &mut bytes).expect("writing to memory cannot fail");
    String::from_utf8(bytes).expect("the printer writes UTF-8")
}

impl OpPrinter<'_> {
    #[inline]
    pub(super) fn flush_if_full(&mut self) {
        if self.out.len() >= FLUSH_BYTES {
            self.flush();
        }
    }

    pub(super) fn flush(&mut self) {
        if let Some(sink) = self.sink {
            sink(&self.out);
            self.out.clear();
        }
    }
}
