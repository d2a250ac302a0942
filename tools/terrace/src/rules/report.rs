//! What `terrace rules check` prints: a line for each rule, and an error for each that is wrong.

use std::io::{self, Write};
use std::process::ExitCode;

use terrace_opt::output::say;
use terrace_prove::{Firings, Tests, Verdict};
use terrace_rules::syntax::{Error, Span};

/// A rule's name, and where that is written.
pub(super) struct Place<'a> {
    pub name: &'a str,
    pub file: &'a str,
    pub text: &'a str,
    pub span: Span,
}

/// How many rules have had each verdict.
#[derive(Default)]
pub(super) struct Report {
    proved: usize,
    tested: usize,
    undecided: usize,
    wrong: usize,
}

impl Report {
    pub fn expression(&mut self, place: &Place<'_>, verdict: Verdict) -> io::Result<()> {
        let tests = |Tests { programs, fired, compared, .. }| {
            let unrun =
                if compared < fired { format!(", of which {compared} could be run") } else { String::new() };
            format!("it fired in {fired} of {programs} programs{unrun}")
        };
        let (count, words) = match verdict {
            Verdict::Proved(types) => (&mut self.proved, format!("proved at {}", types.join(", "))),
            Verdict::Tested(reason, found) => {
                (&mut self.tested, format!("tested, as {reason}: {}", tests(found)))
            }
            Verdict::Undecided(reason, found) if found.programs == 0 => {
                (&mut self.undecided, format!("UNDECIDED: {reason}"))
            }
            Verdict::Undecided(reason, found) => {
                (&mut self.undecided, format!("UNDECIDED: {reason}; {}", tests(found)))
            }
            Verdict::Wrong(example) => return self.wrong(place, &example),
        };
        *count += 1;
        writeln!(io::stdout(), "{}: {words}", place.name)
    }

    pub fn transformation(&mut self, place: &Place<'_>, outcome: Result<Firings, String>) -> io::Result<()> {
        let name = place.name;
        match outcome {
            Ok(Firings { applied: 0, programs, .. }) => {
                self.undecided += 1;
                writeln!(
                    io::stdout(),
                    "{name}: UNDECIDED: it fired in none of {programs} programs; add some with --input"
                )
            }
            Ok(Firings { applied, changed, programs, .. }) => {
                self.tested += 1;
                let times = if applied == 1 { "once".to_owned() } else { format!("{applied} times") };
                writeln!(
                    io::stdout(),
                    "{name}: tested: it fired {times}, in {changed} of {programs} programs"
                )
            }
            Err(example) => self.wrong(place, &example),
        }
    }

    fn wrong(&mut self, place: &Place<'_>, example: &str) -> io::Result<()> {
        self.wrong += 1;
        writeln!(io::stdout(), "{}: WRONG", place.name)?;
        let error = Error::new(place.span, format_args!("rule '{}' is wrong", place.name));
        say(format_args!("{}\n{example}\n", error.render(place.file, place.text)));
        Ok(())
    }

    pub fn finish(self, is_strict: bool) -> io::Result<ExitCode> {
        let Self { proved, tested, undecided, wrong } = self;
        writeln!(io::stdout(), "{proved} proved, {tested} tested, {undecided} undecided, {wrong} wrong")?;
        Ok(if wrong > 0 || is_strict && undecided > 0 { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }
}
