//! What the process that tests a program writes down as it goes, so that it outlasts a crash.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use crate::trials::Trial;

pub(crate) enum Event {
    /// The text that the following trials work on.
    Program(String),
    /// The events up to the next of these are about this trial.
    Started(Trial),
    /// This pass, tried alone, or the last pass of this pipeline, changed the program.
    Changed(String),
    /// A lowering pass declined the program, so there was nothing to compare.
    Refused,
    /// The trial went wrong in this way.
    Failed(String),
    /// There are no more trials.
    Finished,
}

/// A file with an event on each line.
pub(crate) struct Journal(File);

impl Journal {
    pub fn new() -> io::Result<Self> {
        tempfile::tempfile().map(Self)
    }

    pub fn write(&self, event: &Event) -> io::Result<()> {
        let fields: (&str, &str, &str, Option<(u8, u8)>) = match event {
            Event::Program(text) => ("program", text, "", None),
            Event::Started(Trial { name, pipeline, native, .. }) => ("started", name, pipeline, *native),
            Event::Changed(pass) => ("changed", pass, "", None),
            Event::Failed(problem) => ("failed", problem, "", None),
            Event::Refused => ("refused", "", "", None),
            Event::Finished => ("finished", "", "", None),
        };
        (&self.0).write_all((serde_json::to_string(&fields)? + "\n").as_bytes())
    }

    pub fn read(mut self) -> io::Result<Vec<Event>> {
        let mut lines = String::new();
        self.0.rewind()?;
        self.0.read_to_string(&mut lines)?;
        let event = |line| {
            let (kind, text, pipeline, native): (String, _, _, _) = serde_json::from_str(line)?;
            Ok(match kind.as_str() {
                "program" => Event::Program(text),
                "started" => Event::Started(Trial { name: text, pipeline, native, preparation: None }),
                "changed" => Event::Changed(text),
                "refused" => Event::Refused,
                "failed" => Event::Failed(text),
                _ => Event::Finished,
            })
        };
        lines.lines().map(event).collect()
    }
}
