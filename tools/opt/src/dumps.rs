//! `--mlir-print-ir-after` and its kin.

use std::io::{self, Write};

use terrace_ir::pass::{Instrument, PassInfo};
use terrace_ir::text::{self, FileMetadata, PrintOptions};
use terrace_ir::{Ir, Result};

use crate::flags::DumpFlags;

pub(crate) struct Dumps<'a> {
    flags: &'a DumpFlags,
    options: PrintOptions,
}

impl<'a> Dumps<'a> {
    /// `None` if no flag asks for a dump.
    pub(crate) fn new(flags: &'a DumpFlags, options: PrintOptions) -> Option<Self> {
        let DumpFlags { before, after, before_all, after_all, after_change, after_failure } = flags;
        let wanted =
            *before_all || *after_all || *after_change || *after_failure || before.len() + after.len() > 0;
        wanted.then_some(Self { flags, options })
    }
}

fn dump(when: &str, pass: &PassInfo, outcome: &str, ir: &Ir, mut options: PrintOptions) {
    // A function has no file around it to hold its aliases.
    options.local_scope |= !ir.is::<terrace_ir::builtin::Module>(ir.root());
    let mut out = io::stderr().lock();
    // There is nowhere left to report a failure to write to standard error.
    let _ = writeln!(out, "// -----// IR Dump {when} {}{outcome} ({}) //----- //", pass.type_name, pass.name)
        .and_then(|()| text::print(ir, &FileMetadata::default(), options, &mut out))
        .and_then(|()| writeln!(out));
}

impl Instrument for Dumps<'_> {
    fn before_pass(&self, pass: &PassInfo, ir: &Ir) {
        if self.flags.before_all || self.flags.before.iter().any(|name| name == pass.name) {
            dump("Before", pass, "", ir, self.options);
        }
    }

    fn after_pass(&self, pass: &PassInfo, ir: &Ir, changed: bool) -> Result {
        let DumpFlags { after, after_all, after_change, .. } = self.flags;
        let is_chosen =
            *after_all || after.iter().any(|name| name == pass.name) || (*after_change && after.is_empty());
        if is_chosen && (changed || !after_change) {
            dump("After", pass, "", ir, self.options);
        }
        Ok(())
    }

    fn after_failure(&self, pass: &PassInfo, ir: &Ir) {
        if self.flags.after_failure || self.flags.after_all {
            let mut options = self.options;
            options.generic = true;
            dump("After", pass, " Failed", ir, options);
        }
    }
}
