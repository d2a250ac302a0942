//! The ways in which a run ends early.

use std::fmt::{self, Display};

use crate::{Diagnostic, Location};

/// The result of anything that can stop the program.
pub type Result<T = ()> = std::result::Result<T, Stop>;

/// How many callers a diagnostic lists.
const LISTED_CALLERS: usize = 8;

/// Why a program stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopKind {
    /// It did something that has no meaning, so a compiled version may do anything.
    Undefined,
    /// An assertion or a range check failed, as it would in a compiled version.
    Trap,
    /// It needs something that the interpreter or its host cannot do.
    Unsupported,
    /// It ran out of steps, memory or call depth.
    Exhausted,
    /// It called `exit` with this status.
    Exit(i32),
}

/// The early end of a run. The machine adds the location and the call stack as it unwinds.
#[derive(Clone, Debug)]
pub struct Stop(Box<Contents>);

#[derive(Clone, Debug)]
struct Contents {
    kind: StopKind,
    message: String,
    location: Location,
    notes: Vec<(Location, String)>,
    callers: usize,
}

impl Stop {
    /// A stop of any kind.
    #[cold]
    pub fn new(kind: StopKind, message: impl Display) -> Self {
        let (message, location) = (message.to_string(), Location::UNKNOWN);
        Self(Box::new(Contents { kind, message, location, notes: Vec::new(), callers: 0 }))
    }

    /// Undefined behaviour. The message says what happened: "division by zero".
    #[cold]
    pub fn undefined(what: impl Display) -> Self {
        Self::new(StopKind::Undefined, format_args!("undefined behaviour: {what}"))
    }

    /// A failed assertion or range check.
    #[cold]
    pub fn trap(message: impl Display) -> Self {
        Self::new(StopKind::Trap, message)
    }

    /// A refusal. The message names what is refused: "a memref whose layout has no strides".
    #[cold]
    pub fn unsupported(what: impl Display) -> Self {
        Self::new(StopKind::Unsupported, format_args!("cannot interpret {what}"))
    }

    /// Adds a note that points at a related place, if that place is known.
    #[must_use]
    pub fn with_note(mut self, location: Location, message: impl Display) -> Self {
        if location != Location::UNKNOWN {
            self.0.notes.push((location, message.to_string()));
        }
        self
    }

    /// Why the program stopped.
    pub fn kind(&self) -> StopKind {
        self.0.kind
    }

    /// The located error, with its notes.
    pub fn to_diagnostic(&self) -> Diagnostic {
        let Contents { message, location, notes, callers, .. } = &*self.0;
        let error = Diagnostic::error(*location, message);
        let error = notes.iter().fold(error, |error, (location, note)| error.with_note(*location, note));
        match notes.last() {
            Some((location, _)) if *callers > LISTED_CALLERS => {
                error.with_note(*location, format_args!("and {} more calls", callers - LISTED_CALLERS))
            }
            _ => error,
        }
    }

    /// Places it, unless it has a location already. So code without locations is blamed on its caller.
    #[cold]
    #[must_use]
    #[doc(hidden)]
    pub fn at(mut self, location: Location) -> Self {
        if self.0.location == Location::UNKNOWN {
            self.0.location = location;
        }
        self
    }

    #[cold]
    pub(super) fn called_from(mut self, call: Location, callee: &str) -> Self {
        if self.0.location == Location::UNKNOWN || call == Location::UNKNOWN {
            return self;
        }
        self.0.callers += 1;
        if self.0.callers > LISTED_CALLERS {
            return self;
        }
        self.with_note(call, format_args!("in '@{callee}', called from here"))
    }
}

impl Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Stop {}
