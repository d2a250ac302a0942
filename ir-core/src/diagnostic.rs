//! Located errors, warnings and remarks.

use std::fmt;

use crate::Location;

/// The result of anything that can find a fault in the input.
pub type Result<T = ()> = std::result::Result<T, Diagnostic>;

/// How serious a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    /// Detail attached to another diagnostic.
    Note,
    /// What a pass did or declined to do.
    Remark,
    /// Something suspect that does not stop the run.
    Warning,
    /// A fault that stops the run.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Note => "note",
            Self::Remark => "remark",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// A message about a place in the input, with any notes. One word wide, so results stay small.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Contents>);

#[derive(Clone, Debug)]
struct Contents {
    severity: Severity,
    location: Location,
    message: String,
    notes: Vec<Diagnostic>,
}

impl Diagnostic {
    /// A diagnostic of any severity.
    #[cold]
    pub fn new(severity: Severity, location: Location, message: impl fmt::Display) -> Self {
        Self(Box::new(Contents { severity, location, message: message.to_string(), notes: Vec::new() }))
    }

    /// An error.
    #[cold]
    pub fn error(location: Location, message: impl fmt::Display) -> Self {
        Self::new(Severity::Error, location, message)
    }

    /// Adds a note that points at a related place.
    #[must_use]
    pub fn with_note(mut self, location: Location, message: impl fmt::Display) -> Self {
        self.0.notes.push(Self::new(Severity::Note, location, message));
        self
    }

    /// How serious it is.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// Where it points.
    pub fn location(&self) -> Location {
        self.0.location
    }

    /// The text, without location or severity.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The attached notes.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.0.notes
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.0.severity, self.0.message)
    }
}

impl std::error::Error for Diagnostic {}

/// The candidate that `name` is most likely a misspelling of, if any is close.
pub fn nearest_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = (name.len() / 4).clamp(1, 3);
    let similar = candidates.into_iter().filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed);
    let scored = similar.map(|candidate| (strsim::osa_distance(name, candidate), candidate));
    scored
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

/// The end of a message that suggests the nearest name, if there is one.
pub fn did_you_mean(nearest: Option<&str>) -> String {
    nearest.map(|nearest| format!("; did you mean '{nearest}'?")).unwrap_or_default()
}
