//! The commands of `terrace lab step`.

use std::path::Path;

use terrace_ir::internal::nearest_name;
use terrace_ir::pass::{PassManager, Pipeline};
use terrace_ir::text::{self, FileMetadata, PrintOptions};
use terrace_ir::{Diagnostic, Ir, Symbols};
use terrace_lab::search::{Meter, Refusal, size};
use terrace_lab::{Entry, Point, Session, difference, listing};
use terrace_opt::output::write_whole;
use terrace_opt::source::Source;
use terrace_validate::Scope;

use super::meters::Operations;
use super::search::MAX_STEPS;
use super::{Lab, Program, counted, print, report};

/// The name of each, its arguments and what it does.
pub(super) const COMMANDS: [(&str, &str, &str); 16] = [
    ("rules", "", "Count the application points of each rule that has any"),
    ("points", "[RULE]", "List and number the points of a rule, or of all; a rule may have {OPTIONS}"),
    ("apply", "[RULE] [N]", "Apply at point N of the rule, or of the last list, and show the difference"),
    ("preview", "[RULE] [N]", "Show that difference, and change nothing"),
    ("why", "RULE LINE", "Say why the rule does not apply to the statements from this line of the file"),
    ("run", "PIPELINE", "Run whole passes as one step, and show the difference"),
    ("diff", "[all]", "Show what the last step changed, or all of them"),
    ("undo", "[N]", "Go back one step, or N"),
    ("redo", "[N]", "Take again what was undone"),
    ("history", "", "List the steps taken"),
    ("show", "[@FUNCTION]", "Print the program, or one function"),
    ("cost", "", "Count the operations that the program holds and runs, at the start and now"),
    ("check", "", "Compare the program with the original in the interpreter"),
    ("write", "FILE", "Save the program"),
    ("help", "", "List the commands"),
    ("quit", "", "Leave"),
];

#[derive(PartialEq)]
pub(super) enum Flow {
    Next,
    Quit,
}

pub(super) enum Failure {
    Problem(String),
    /// The faults have been shown.
    Shown,
}

impl<T: Into<String>> From<T> for Failure {
    fn from(problem: T) -> Self {
        Self::Problem(problem.into())
    }
}

pub(super) struct Stepper<'a> {
    lab: &'a Lab<'a>,
    source: Source,
    metadata: FileMetadata,
    entry: &'a str,
    session: Session,
    /// The points last listed, while the program is as it was then.
    listed: Option<Vec<Point>>,
    pub has_colour: bool,
}

impl<'a> Stepper<'a> {
    pub fn new(lab: &'a Lab<'a>, Program { source, module, metadata }: Program, entry: &'a str) -> Self {
        Self { lab, source, metadata, entry, session: Session::new(module), listed: None, has_colour: false }
    }

    /// Carries out one command, and prints its answer.
    pub fn obey(&mut self, line: &str) -> Result<Flow, Failure> {
        let (name, rest) =
            line.split_once(char::is_whitespace).map_or((line, ""), |(name, rest)| (name, rest.trim()));
        let answer = match (name, rest) {
            ("quit" | "exit", "") => return Ok(Flow::Quit),
            ("rules", "") => self.rules()?,
            ("points", _) => self.points(rest)?,
            ("apply" | "preview", _) => self.apply(rest, name == "apply")?,
            ("why", _)
                if let (rule, Some(line)) = ending_number(rest)
                    && !rule.is_empty() =>
            {
                self.why(rule, line)?
            }
            ("run", _) if !rest.is_empty() => self.run(rest)?,
            ("diff", "") => self
                .difference(self.session.previous().ok_or("no step has been taken")?, self.session.module()),
            ("diff", "all") => self.difference(self.session.original(), self.session.module()),
            ("undo" | "redo", _) if let ("", steps) = ending_number(rest) => {
                self.travel(name, steps.unwrap_or(1))?
            }
            ("history", "") => numbered(self.session.history().map(str::to_owned), "no step has been taken"),
            ("show", _) => self.show(rest)?,
            ("cost", "") => self.cost(),
            ("check", "") => self.check()?,
            ("write", _) if !rest.is_empty() => {
                self.write(Path::new(rest))?;
                String::new()
            }
            ("help", _) => {
                COMMANDS.map(|(name, form, doc)| format!("{:20}{doc}\n", format!("{name} {form}"))).concat()
            }
            _ => return Err(misuse(name).into()),
        };
        print(&answer)?;
        Ok(Flow::Next)
    }

    fn shown(&self, diagnostics: &[Diagnostic]) -> Failure {
        report(&self.source, self.lab.context, diagnostics);
        Failure::Shown
    }

    fn points_of(&self, entry: &Entry) -> Result<Vec<Point>, Failure> {
        self.session.points(entry).map_err(|faults| self.shown(&faults))
    }

    fn rules(&self) -> Result<String, Failure> {
        let mut text = String::new();
        for entry in Entry::all(&self.lab.rules) {
            if let count @ 1.. = self.points_of(&entry)?.len() {
                text += &format!("{count:>4} {}\n", entry.label);
            }
        }
        Ok(if text.is_empty() { "no rule applies\n".to_owned() } else { text })
    }

    fn points(&mut self, rule: &str) -> Result<String, Failure> {
        let entries = if rule.is_empty() {
            Entry::all(&self.lab.rules)
        } else {
            vec![Entry::parse(&self.lab.rules, rule)?]
        };
        let mut points = Vec::new();
        for entry in &entries {
            points.extend(self.points_of(entry)?);
        }
        let lines = points.iter().map(|point| format!("{} in {}", point.rule, point.place));
        let text = numbered(lines, "no points; 'why RULE LINE' gives the reason");
        self.listed = Some(points);
        Ok(text)
    }

    fn apply(&mut self, arguments: &str, is_kept: bool) -> Result<String, Failure> {
        let (rule, number) = ending_number(arguments);
        let fresh =
            (!rule.is_empty()).then(|| self.points_of(&Entry::parse(&self.lab.rules, rule)?)).transpose()?;
        let points = fresh.as_ref().or(self.listed.as_ref());
        let points = points
            .ok_or("there is no list of points for the program as it is; name a rule, or use 'points'")?;
        let point = match (number, &points[..]) {
            (_, []) => return Err("there is no point to apply it at".into()),
            (None, [only]) => only,
            (None, _) => {
                return Err(format!("there are {} points, so give the number of one", points.len()).into());
            }
            (Some(number), _) => (points.get(number.wrapping_sub(1))).ok_or_else(|| {
                format!("there is no point {number}, only {}", counted(points.len(), "point"))
            })?,
        };
        let mut text = format!("{} in {}\n", point.rule, point.place);
        let outcome = self.session.preview(point, &self.lab.rules, &self.lab.passes);
        let (module, sequels) = outcome.map_err(|faults| self.shown(&faults))?;
        text.extend(sequels.iter().map(|sequel| format!("then {sequel}\n")));
        text += &self.difference(self.session.module(), &module);
        if is_kept {
            self.session.take(format!("{} in {}", point.rule, point.place), module);
            self.listed = None;
        }
        Ok(text)
    }

    fn why(&self, rule: &str, line: usize) -> Result<String, Failure> {
        let entry = Entry::parse(&self.lab.rules, rule)?;
        let answers =
            self.session.why_not(&entry, u32::try_from(line).unwrap_or(0)).map_err(|it| self.shown(&it))?;
        if answers.is_empty() {
            return Err(format!("no statement comes from line {line}").into());
        }
        let line = |(name, reason): (&str, Option<String>)| {
            format!("'{name}': {}\n", reason.unwrap_or("it applies".into()))
        };
        Ok(answers.into_iter().map(line).collect())
    }

    fn run(&mut self, text: &str) -> Result<String, Failure> {
        let mut pipeline = Pipeline::default();
        pipeline.append_text(&self.lab.passes, text).map_err(|error| error.to_string())?;
        let mut module = self.session.module().clone();
        let manager = PassManager::new(&self.lab.passes);
        let remarks = manager.run(&pipeline, &mut module).map_err(|faults| self.shown(&faults))?;
        report(&self.source, self.lab.context, &remarks);
        let answer = self.difference(self.session.module(), &module);
        if module.version() != self.session.module().version() {
            self.session.take(format!("run {text}"), module);
            self.listed = None;
        }
        Ok(answer)
    }

    fn difference(&self, before: &Ir, after: &Ir) -> String {
        let text = difference(&listing(before), &listing(after));
        let coloured = |line: &str| match line.chars().next().filter(|_| self.has_colour) {
            Some('-') => format!("\x1b[31m{line}\x1b[0m\n"),
            Some('+') => format!("\x1b[32m{line}\x1b[0m\n"),
            _ => format!("{line}\n"),
        };
        if text.is_empty() { "no difference\n".to_owned() } else { text.lines().map(coloured).collect() }
    }

    /// Undoes or redoes all of so many steps, or none.
    fn travel(&mut self, command: &str, steps: usize) -> Result<String, Failure> {
        let (taken, word) = match command {
            "undo" => (self.session.undo(steps), "undid"),
            _ => (self.session.redo(steps), "redid"),
        };
        let taken = taken.map_err(|most| match most {
            0 => format!("there is nothing to {command}"),
            _ => format!("only {} can be {command}ne", counted(most, "step")),
        })?;
        self.listed = None;
        Ok(taken.iter().map(|step| format!("{word} {step}\n")).collect())
    }

    fn show(&self, function: &str) -> Result<String, Failure> {
        let module = self.session.module();
        let named = || module.nested(Symbols::new(module).get_str(function.trim_start_matches('@'))?);
        let ir = if function.is_empty() {
            module
        } else {
            named().ok_or(format!("there is no function '{function}'"))?
        };
        Ok(listing(ir).trim_end().to_owned() + "\n")
    }

    fn write(&self, path: &Path) -> Result<(), String> {
        let mut bytes = Vec::new();
        text::print(self.session.module(), &self.metadata, PrintOptions::default(), &mut bytes)
            .map_err(|error| error.to_string())?;
        write_whole(path, &bytes)
    }

    fn cost(&self) -> String {
        let versions = [self.session.original(), self.session.module()];
        let meter = Operations { passes: &self.lab.passes, entry: self.entry, max_steps: MAX_STEPS };
        let runs = match versions.map(|module| meter.measure(0, module, None)) {
            [Ok(before), Ok(after)] => format!("runs {} operations, and ran {}", after.cost, before.cost),
            [Err(Refusal::Fault(reason)), _] | [_, Err(Refusal::Fault(reason))] => {
                format!("does not run: {reason}")
            }
            _ => "was stopped".to_owned(),
        };
        format!("it holds {} operations, and held {}\nit {runs}\n", size(versions[1]), size(versions[0]))
    }

    fn check(&self) -> Result<String, Failure> {
        let (before, after) = (self.session.original(), self.session.module());
        let summary = terrace_validate::compare(before, after, Scope::WholeModule, Default::default());
        Ok(format!("{}\n", summary.map_err(|fault| self.shown(&[fault]))?))
    }
}

/// What comes before a last word that is a number, and that number.
fn ending_number(text: &str) -> (&str, Option<usize>) {
    let (start, last) = text.rsplit_once(char::is_whitespace).unwrap_or(("", text));
    last.parse().map_or((text, None), |number| (start.trim_end(), Some(number)))
}

fn numbered(lines: impl Iterator<Item = String>, if_none: &str) -> String {
    let text: String = (1..).zip(lines).map(|(number, line)| format!("{number:>4} {line}\n")).collect();
    if text.is_empty() { format!("{if_none}\n") } else { text }
}

fn misuse(name: &str) -> String {
    if let Some((_, form, _)) = COMMANDS.iter().find(|command| command.0 == name) {
        return format!("expected '{}'", format!("{name} {form}").trim_end());
    }
    match nearest_name(name, COMMANDS.map(|(name, ..)| name)) {
        Some(nearest) => format!("unknown command '{name}'; did you mean '{nearest}'?"),
        None => format!("unknown command '{name}'; 'help' lists them"),
    }
}
