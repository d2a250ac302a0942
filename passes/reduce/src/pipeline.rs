//! Running a case's pipeline, and finding simpler ones.

use std::fs::File;
use std::io::{self, Write};

use terrace_ir::pass::{Instrument, PassInfo, PassManager, Passes, Pipeline};
use terrace_ir::{Diagnostic, Ir, Severity};

use crate::isolate::{Limits, isolate};
use crate::{Case, Error};

pub(crate) fn text_of(elements: &[String]) -> String {
    format!("builtin.module({})", elements.join(","))
}

/// Runs the passes on a copy of `ir`, and gives the result or the first error.
pub(crate) fn run(
    passes: &Passes,
    elements: &[String],
    ir: &Ir,
    instruments: &[&dyn Instrument],
) -> io::Result<Result<Ir, Diagnostic>> {
    let (mut pipeline, mut manager, mut ir) = (Pipeline::default(), PassManager::new(passes), ir.clone());
    pipeline.append_text(passes, &text_of(elements)).map_err(io::Error::other)?;
    manager.parallel = false;
    manager.instruments.extend(instruments);
    let diagnostics = manager.run(&pipeline, &mut ir).err().unwrap_or_default();
    Ok(diagnostics.into_iter().find(|found| found.severity() == Severity::Error).map_or(Ok(ir), Err))
}

/// Writes the name of each pass as it starts, so that the list survives a crash.
pub(crate) struct Trace<'a>(pub &'a File);

impl Instrument for Trace<'_> {
    fn before_pass(&self, pass: &PassInfo, _: &Ir) {
        // A list that is cut short only makes a candidate that the test turns down.
        let _ = writeln!(&mut &*self.0, "{}", pass.name);
    }
}

/// The passes that element number `index` runs, as far as it gets: for `lower-to`, those that it chooses.
pub(crate) fn passes_behind(
    passes: &Passes,
    case: &Case,
    index: usize,
    limits: Limits<'_>,
) -> Result<Vec<String>, Error> {
    let traced = isolate(limits, |answer| {
        if let Ok(ir) = run(passes, &case.passes[..index], &case.ir, &[])? {
            let _ = run(passes, &case.passes[index..=index], &ir, &[&Trace(answer)])?;
        }
        Ok(())
    })?;
    Ok(traced.answer.lines().map(str::to_owned).collect())
}

/// The text of the IR that the first `count` passes leave, if they succeed.
pub(crate) fn output_of(
    passes: &Passes,
    case: &Case,
    count: usize,
    limits: Limits<'_>,
) -> Result<Option<String>, Error> {
    let ran = isolate(limits, |mut answer| {
        let ir = run(passes, &case.passes[..count], &case.ir, &[])?.map_err(io::Error::other)?;
        answer.write_all(case.print(&ir).as_bytes())
    })?;
    Ok(ran.status.is_some_and(|status| status.success()).then_some(ran.answer))
}

/// The element with all of its options left out, and with each. Those that cannot be read are dropped.
pub(crate) fn with_fewer_options(passes: &Passes, element: &str) -> Vec<String> {
    let Some((open, close)) = element.find('{').zip(element.rfind('}')) else { return Vec::new() };
    let (head, tail) = (&element[..open], &element[close + 1..]);
    let options: Vec<&str> = element[open + 1..close].split_whitespace().collect();
    let without = |index: usize| {
        format!("{head}{{{}}}{tail}", [&options[..index], &options[index + 1..]].concat().join(" "))
    };
    let fewer = std::iter::once(format!("{head}{tail}")).chain((0..options.len()).map(without));
    fewer.filter(|text| Pipeline::default().append_text(passes, text).is_ok()).collect()
}
