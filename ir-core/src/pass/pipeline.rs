//! Pipelines, and their text: `builtin.module(func.func(cse, canonicalize{max-iterations=2}))`.

use std::fmt;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex};

use super::options::find_outside_groups;
use super::{DynPass, Level, PassInfo, Passes};

/// The element that plans and runs a lowering: `lower-to{level=quad}`.
const LOWER_TO: &str = "lower-to";
/// The anchor that stands for every isolated operation.
pub(super) const ANY: &str = "any";
const MAX_NESTING: usize = 64;

/// Why a pipeline could not be made.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct PipelineError(pub(super) String);

/// Passes in the order they run. It prints as the text that [`Pipeline::append_text`] reads.
#[derive(Default)]
pub struct Pipeline {
    pub(super) steps: Vec<Step>,
}

pub(super) enum Step {
    Pass(Instance),
    /// Runs on each isolated operation of this name directly inside.
    Nested(String, Pipeline),
    /// Holds the passes that it has chosen so far, for their statistics and times.
    LowerTo(Level, Mutex<Vec<Arc<Instance>>>),
}

pub(super) struct Instance {
    pub(super) info: &'static PassInfo,
    pub(super) pass: Box<dyn DynPass>,
    pub(super) options: String,
    /// The time spent in it, summed over threads.
    pub(super) nanoseconds: AtomicU64,
}

impl Instance {
    pub(super) fn new(passes: &Passes, name: &str, options: &str) -> Result<Self, PipelineError> {
        let (info, pass) = passes.create(name, options)?;
        Ok(Self { info, pass, options: options.trim().to_owned(), nanoseconds: AtomicU64::new(0) })
    }
}

impl Pipeline {
    /// Whether it does nothing.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Adds one pass, with options such as `max-iterations=2 top-down=false`.
    pub fn append(&mut self, passes: &Passes, name: &str, options: &str) -> Result<(), PipelineError> {
        if name == LOWER_TO {
            return self.append_lowering(passes, options.trim().trim_start_matches("level="));
        }
        self.steps.push(Step::Pass(Instance::new(passes, name, options)?));
        Ok(())
    }

    /// Adds whatever passes it takes to reach the level of this name, chosen by their contracts.
    pub fn append_lowering(&mut self, passes: &Passes, level: &str) -> Result<(), PipelineError> {
        self.steps.push(Step::LowerTo(passes.level(level)?, Mutex::default()));
        Ok(())
    }

    /// Adds the pipeline in `text`. A `builtin.module(...)` around all of it stands for the root.
    pub fn append_text(&mut self, passes: &Passes, text: &str) -> Result<(), PipelineError> {
        let mut reader = Reader { passes, rest: text };
        let mut read = reader.list(0)?;
        if !reader.rest.is_empty() {
            return Err(reader.expected("',' or the end"));
        }
        match read.steps.as_mut_slice() {
            [Step::Nested(anchor, inner)] if anchor == "builtin.module" || anchor == ANY => {
                self.steps.append(&mut inner.steps)
            }
            _ => self.steps.append(&mut read.steps),
        }
        Ok(())
    }

    /// The text of each pass in turn, inside whatever it is nested in: `func.func(cse)`.
    #[doc(hidden)]
    pub fn elements(&self) -> Vec<String> {
        let elements_of = |step: &Step| match step {
            Step::Nested(anchor, inner) => {
                inner.elements().iter().map(|pass| format!("{anchor}({pass})")).collect()
            }
            _ => vec![step.to_string()],
        };
        self.steps.iter().flat_map(elements_of).collect()
    }

    fn write_steps(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, step) in self.steps.iter().enumerate() {
            write!(f, "{}{step}", if index > 0 { "," } else { "" })?;
        }
        Ok(())
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pass(Instance { info, options, .. }) if options.is_empty() => f.write_str(info.name),
            Self::Pass(Instance { info, options, .. }) => write!(f, "{}{{{options}}}", info.name),
            Self::Nested(anchor, inner) => write!(f, "{anchor}({})", fmt::from_fn(|f| inner.write_steps(f))),
            Self::LowerTo(level, _) => write!(f, "{LOWER_TO}{{level={}}}", level.name),
        }
    }
}

impl fmt::Display for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "builtin.module({})", fmt::from_fn(|f| self.write_steps(f)))
    }
}

struct Reader<'a> {
    passes: &'a Passes,
    rest: &'a str,
}

impl Reader<'_> {
    fn eat(&mut self, letter: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(letter).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expected(&self, what: &str) -> PipelineError {
        let shown = &self.rest[..self.rest.floor_char_boundary(40)];
        let place = if shown.is_empty() { "at its end".to_owned() } else { format!("before '{shown}'") };
        PipelineError(format!("expected {what} in the pipeline, {place}"))
    }

    fn list(&mut self, depth: usize) -> Result<Pipeline, PipelineError> {
        if depth > MAX_NESTING {
            return Err(PipelineError(format!("the pipeline nests deeper than the limit of {MAX_NESTING}")));
        }
        let mut pipeline = Pipeline::default();
        self.rest = self.rest.trim_start();
        let mut has_more = !self.rest.is_empty() && !self.rest.starts_with(')');
        while has_more {
            self.element(&mut pipeline, depth)?;
            has_more = self.eat(',');
        }
        Ok(pipeline)
    }

    fn element(&mut self, pipeline: &mut Pipeline, depth: usize) -> Result<(), PipelineError> {
        let is_end = |letter: char| letter.is_whitespace() || "(){},".contains(letter);
        let name;
        (name, self.rest) = self.rest.split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        if name.is_empty() {
            return Err(self.expected("a pass or an operation's name"));
        }
        if self.eat('(') {
            pipeline.steps.push(Step::Nested(name.to_owned(), self.list(depth + 1)?));
            return if self.eat(')') { Ok(()) } else { Err(self.expected("',' or ')'")) };
        }
        let mut options = "";
        if self.eat('{') {
            let end =
                find_outside_groups(self.rest, |letter| letter == '}').filter(|&end| end < self.rest.len());
            let end = end.ok_or_else(|| self.expected("options that end with '}'"))?;
            (options, self.rest) = (&self.rest[..end], &self.rest[end + 1..]);
        }
        pipeline.append(self.passes, name, options)
    }
}
