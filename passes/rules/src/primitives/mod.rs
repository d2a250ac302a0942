//! The functions, predicates and actions that rules are written with. Each is one row of a table.
//!
//! A host adds a table of its own with [`RuleSet::add_primitives`](crate::RuleSet::add_primitives):
//!
//! ```
//! use terrace_rules::primitives::{Aspects, Primitive};
//!
//! const MINE: &[Primitive] = &[Primitive::query(
//!     "region_count(s: statement) -> int",
//!     "How many regions it has.",
//!     |cx, args| Ok(cx.regions(args.op(0)).len().into()),
//! )
//! .reads(Aspects::NONE)];
//!
//! terrace_rules::RuleSet::catalogue().add_primitives(MINE);
//! ```

mod arms;
mod aspects;
mod asserted;
mod basics;
mod dataflow;
pub(crate) mod dependences;
pub(crate) mod edits;
mod effects;
mod facts;
pub(crate) mod nests;
mod object;
mod statements;
mod values;
mod view;

pub use aspects::Aspects;
pub use object::{Answer, Args, Object, Unknown};
pub(crate) use view::Knowledge;
pub use view::{Editor, View};

use crate::Ty;
use crate::loops::vocabulary;

/// The built-in primitives, under the headings of their manual.
pub(crate) const TABLES: &[(&str, &[Primitive])] = &[
    ("Numbers and sets", basics::PRIMITIVES),
    ("Statements and places", statements::PRIMITIVES),
    ("Values and operands", values::PRIMITIVES),
    ("Loops", nests::PRIMITIVES),
    ("Effects", effects::PRIMITIVES),
    ("Dependences", dependences::PRIMITIVES),
    ("Data flow", dataflow::PRIMITIVES),
    ("Actions", edits::PRIMITIVES),
    ("Facts", facts::PRIMITIVES),
    ("Using facts", asserted::PRIMITIVES),
    ("Nests, bounds and guards", vocabulary::shapes::PRIMITIVES),
    ("Reordering trips", vocabulary::orders::PRIMITIVES),
    ("Elements and temporaries", vocabulary::arrays::PRIMITIVES),
    ("Actions on loops", vocabulary::actions::PRIMITIVES),
    ("Actions on temporaries and loads", vocabulary::storage::PRIMITIVES),
];

/// Answers a question about a function.
pub type Ask = fn(&View<'_>, Args<'_>) -> Answer;
/// Edits a function. It may refuse even after it has made edits, which are then not kept.
pub type Edit = fn(&mut Editor<'_, '_>, Args<'_>) -> Answer;

/// Where a primitive may be called.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Meaning {
    Query(Ask),
    Action(Edit),
    Fact(Edit),
}

/// A function, a predicate or an action, written in Rust.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Primitive {
    /// Its name and types: `trips(l: loop) -> int`. `T` stands for any one type.
    #[doc(hidden)]
    pub signature: &'static str,
    /// Its manual entry.
    #[doc(hidden)]
    pub doc: &'static str,
    /// What its answer, or whether it refuses, depends on.
    #[doc(hidden)]
    pub reads: Aspects,
    /// Those of them with which its answer only rises: it becomes true, gains members or, if it is no truth
    /// and no set, becomes known.
    #[doc(hidden)]
    pub rises_with: Aspects,
    /// Whether copies of its arguments give the same answer, or copies of it.
    #[doc(hidden)]
    pub is_same_for_copies: bool,
    /// What it may make true of a program.
    #[doc(hidden)]
    pub creates: Aspects,
    /// What it may make false.
    #[doc(hidden)]
    pub destroys: Aspects,
    pub(crate) meaning: Meaning,
    pub(crate) may_refuse: bool,
}

impl Primitive {
    /// A function or a predicate. Until it says otherwise, it is taken to read everything.
    pub const fn query(signature: &'static str, doc: &'static str, ask: Ask) -> Self {
        let (creates, destroys) = (Aspects::NONE, Aspects::NONE);
        Self {
            signature,
            doc,
            reads: Aspects::ALL,
            rises_with: Aspects::NONE,
            is_same_for_copies: false,
            creates,
            destroys,
            meaning: Meaning::Query(ask),
            may_refuse: true,
        }
    }

    /// An action. Until it says otherwise, it is taken to read, create and destroy everything.
    pub const fn action(signature: &'static str, doc: &'static str, edit: Edit) -> Self {
        let all = Aspects::ALL;
        Self {
            signature,
            doc,
            reads: all,
            rises_with: Aspects::NONE,
            is_same_for_copies: false,
            creates: all,
            destroys: all,
            meaning: Meaning::Action(edit),
            may_refuse: true,
        }
    }

    /// An action for the `assert` clause, whose last parameter is a `place`.
    pub const fn fact(signature: &'static str, doc: &'static str, edit: Edit) -> Self {
        Self { meaning: Meaning::Fact(edit), ..Self::action(signature, doc, edit) }
    }

    /// Says what it reads.
    #[must_use]
    pub const fn reads(self, reads: Aspects) -> Self {
        Self { reads, ..self }
    }

    /// Says that it reads just these, and [only rises](Self::rises_with) with them.
    #[must_use]
    pub(crate) const fn rises(self, rises_with: Aspects) -> Self {
        Self { reads: rises_with, rises_with, ..self }
    }

    /// Says that it [cannot tell copies apart](Self::is_same_for_copies).
    #[must_use]
    pub(crate) const fn same_for_copies(self) -> Self {
        Self { is_same_for_copies: true, ..self }
    }

    /// Says what it creates.
    #[must_use]
    pub(crate) const fn creates(self, creates: Aspects) -> Self {
        Self { creates, ..self }
    }

    /// Says what it destroys.
    #[must_use]
    pub(crate) const fn destroys(self, destroys: Aspects) -> Self {
        Self { destroys, ..self }
    }

    /// Says what it both creates and destroys.
    #[must_use]
    pub const fn changes(self, aspects: Aspects) -> Self {
        self.creates(aspects).destroys(aspects)
    }

    /// Says what it creates besides.
    #[must_use]
    pub(crate) const fn adds(self, aspects: Aspects) -> Self {
        self.creates(self.creates.and(aspects))
    }

    /// Says what it destroys besides.
    #[must_use]
    pub(crate) const fn removes(self, aspects: Aspects) -> Self {
        self.destroys(self.destroys.and(aspects))
    }

    /// Says that the action never refuses, so that it need not be rehearsed.
    #[must_use]
    pub(crate) const fn sure(self) -> Self {
        Self { may_refuse: false, ..self }
    }

    /// The name in its signature.
    #[doc(hidden)]
    pub fn name(&self) -> &'static str {
        self.signature.split('(').next().unwrap_or_default()
    }

    /// Whether it edits the IR.
    pub(crate) fn is_action(&self) -> bool {
        !matches!(self.meaning, Meaning::Query(_))
    }

    /// The types of its parameters, and that of its result.
    #[doc(hidden)]
    pub fn types(&self) -> (Vec<Ty>, Ty) {
        let (call, result) = self.signature.split_once(" -> ").unwrap_or((self.signature, "nothing"));
        let parameters =
            call.trim_end_matches(')').split(',').filter_map(|parameter| parameter.split_once(": "));
        (parameters.map(|(_, ty)| Ty::parse(ty)).collect(), Ty::parse(result))
    }
}
