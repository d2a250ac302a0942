//! Applying rules by hand, one point at a time.

use terrace_ir::pass::Passes;
use terrace_ir::{Diagnostic, Ir, Op, Rewriter, verify};
use terrace_rules::{Application, Engine, RuleSet, Settings};

use crate::Entry;
use crate::bodies::{Body, with_body};
use crate::sequels::run_passes;

type Result<T> = std::result::Result<T, Vec<Diagnostic>>;

/// The versions of a module. None is ever edited, so a step that fails leaves all as it was.
pub struct Session {
    /// Each with the step that made it. Those after the current one have been undone.
    versions: Vec<(String, Ir)>,
    current: usize,
}

/// One way to apply a rule to the current version.
#[non_exhaustive]
pub struct Point {
    /// The rule and its options.
    pub rule: String,
    /// The function, and what the variables of `match` stand for.
    pub place: String,
    settings: Settings,
    path: Vec<Op>,
    application: Application,
}

impl Session {
    /// Starts from a verified module.
    pub fn new(module: Ir) -> Self {
        Self { versions: vec![(String::new(), module)], current: 0 }
    }

    /// The module as it is.
    pub fn module(&self) -> &Ir {
        &self.versions[self.current].1
    }

    /// The module as it was at the start.
    pub fn original(&self) -> &Ir {
        &self.versions[0].1
    }

    /// The module as it was before the last step, if there is one.
    pub fn previous(&self) -> Option<&Ir> {
        Some(&self.versions[self.current.checked_sub(1)?].1)
    }

    /// The steps that led to the current version.
    pub fn history(&self) -> impl Iterator<Item = &str> {
        self.versions[1..=self.current].iter().map(|(step, _)| step.as_str())
    }

    /// Every way in which the rule applies. They are good until the current version is another.
    pub fn points(&self, entry: &Entry) -> Result<Vec<Point>> {
        let mut points = Vec::new();
        for body in Body::all(self.module()) {
            let symbols = body.symbols();
            let found = Engine::new(symbols.as_ref()).points(body.ir, &entry.rule, &entry.settings);
            points.extend(found.map_err(|fault| vec![fault])?.into_iter().map(|application| Point {
                rule: entry.label.clone(),
                place: format!("{}: {}", body.name(), application.describe(body.ir)),
                settings: entry.settings.clone(),
                path: body.path.clone(),
                application,
            }));
        }
        Ok(points)
    }

    /// The name of each statement from this line of the source, and why the rule does not apply there, unless it
    /// does.
    pub fn why_not(&self, entry: &Entry, line: u32) -> Result<Vec<(&'static str, Option<String>)>> {
        let mut answers = Vec::new();
        for body in Body::all(self.module()) {
            let (ir, symbols) = (body.ir, body.symbols());
            let engine = Engine::new(symbols.as_ref());
            let is_there =
                |&op: &Op| ir.location(op).position(ir.context()).is_some_and(|at| at.line == line);
            // An implicit terminator is at the place of the statement that holds it.
            let is_written = |&op: &Op| ir.nested(op).is_none() && !is_implicit(ir, op);
            for op in ir.descendants(ir.root()).filter(is_there).filter(is_written) {
                let reason =
                    engine.why_not(ir, &entry.rule, &entry.settings, op).map_err(|fault| vec![fault])?;
                answers.push((ir.name(op), reason));
            }
        }
        Ok(answers)
    }

    /// The module as the rule would leave it at this point, and in words what came of its `then`.
    ///
    /// # Panics
    /// If the point is of a version that had other functions.
    pub fn preview(&self, point: &Point, rules: &RuleSet, passes: &Passes) -> Result<(Ir, Vec<String>)> {
        let mut bodies = Body::all(self.module()).into_iter();
        let body = bodies.find(|body| body.path == point.path).expect("the point is of this version");
        let (mut edited, symbols) = (body.ir.clone(), body.symbols());
        let followed = Engine::new(symbols.as_ref())
            .apply_and_follow(&mut Rewriter::new(&mut edited), &point.application, &point.settings, rules)
            .map_err(|fault| vec![fault])?;
        let mut module = with_body(self.module(), &point.path, edited);
        verify(&module, false)?;
        if !followed.passes.is_empty() {
            run_passes(&mut module, body.ir, &followed.passes, passes)?;
        }
        let applied = followed.rules.iter().map(|(rule, place)| format!("{rule}: {place}"));
        let has_applied = |name: &str| followed.rules.iter().any(|&(rule, _)| rule == name);
        let named = point.application.sequels().iter().map(|sequel| &sequel.name);
        let idle = named.filter(|name| rules.get(name).is_some() && !has_applied(name));
        let idle = idle.map(|rule| format!("{rule}, which does not apply"));
        let run = followed.passes.iter().map(|(pass, _)| format!("{pass}, on all of {}", body.name()));
        Ok((module, applied.chain(idle).chain(run).collect()))
    }

    /// Makes `module` the current version, by the step that is called so. What was undone is forgotten.
    pub fn take(&mut self, step: String, module: Ir) {
        self.current += 1;
        self.versions.truncate(self.current);
        self.versions.push((step, module));
    }

    /// Goes back so many steps, and gives them, the last first. The error is how many there are.
    pub fn undo(&mut self, steps: usize) -> std::result::Result<Vec<String>, usize> {
        self.current = self.current.checked_sub(steps).ok_or(self.current)?;
        Ok(self.undone().take(steps).rev().collect())
    }

    /// Takes again so many of the steps that were undone, and gives them. The error is how many there are.
    pub fn redo(&mut self, steps: usize) -> std::result::Result<Vec<String>, usize> {
        let redone: Vec<String> = self.undone().take(steps).collect();
        if redone.len() < steps {
            return Err(redone.len());
        }
        self.current += steps;
        Ok(redone)
    }

    fn undone(&self) -> impl DoubleEndedIterator<Item = String> + ExactSizeIterator {
        self.versions[self.current + 1..].iter().map(|(step, _)| step.clone())
    }
}

fn is_implicit(ir: &Ir, op: Op) -> bool {
    ir.next_op(op).is_none() && ir.parent_op(op).is_some_and(|parent| ir.location(parent) == ir.location(op))
}
