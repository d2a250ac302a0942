//! What an editor wants to know of a file of rules.

use terrace_ir::Context;
use terrace_ir::pass::Passes;

use crate::check::Callee;
use crate::syntax::{Error, Span};
use crate::{RuleFile, RuleSet, Ty, load};

/// What the checker found a name to mean.
pub enum Meaning {
    /// The name is being declared, with this type.
    Variable(Ty),
    /// The name is of this function.
    Function(Function),
}

/// One meaning of a name that can be called.
pub struct Function {
    /// Its name, its parameters and the type of its result.
    pub signature: String,
    /// Its manual entry.
    pub doc: String,
    /// Where its body is, if the file defines it.
    pub body: Option<Span>,
}

impl From<&Callee> for Function {
    fn from(callee: &Callee) -> Self {
        let (doc, body) = match callee {
            Callee::Primitive(primitive) => (primitive.doc, None),
            Callee::Defined(it) => (it.doc.as_str(), (!it.file.is_built_in).then_some(it.body.span)),
        };
        Self { signature: callee.signature(), doc: doc.to_owned(), body }
    }
}

impl From<&Callee> for Meaning {
    fn from(callee: &Callee) -> Self {
        Self::Function(callee.into())
    }
}

impl RuleSet {
    /// The faults that [`load`](Self::load) would find in a file, and the meanings of its names. A rule that
    /// has been loaded may be in it, as the file that it came from may be the one being edited.
    #[doc(hidden)]
    pub fn inspect(
        &self,
        text: &str,
        context: Context,
        passes: &Passes,
    ) -> (Vec<Error>, Vec<(Span, Meaning)>) {
        let file = RuleFile { name: String::new(), text: text.to_owned(), is_built_in: false };
        let (load::Contents { rules, mut errors, .. }, meanings) =
            self.scope().noting(|mut scope| load::read(file, &mut scope, context.registry(), Some(context)));
        let is_reload = |error: &Error| {
            rules
                .iter()
                .any(|rule| rule.span == error.span && self.loaded().iter().any(|it| it.name == rule.name))
        };
        errors.extend(self.faults_among(&rules, passes).into_iter().filter(|error| !is_reload(error)));
        (errors, meanings)
    }

    /// Each name that any file can call, with its meanings.
    #[doc(hidden)]
    pub fn functions(&self) -> Vec<(String, Vec<Function>)> {
        let scope = self.scope();
        let meanings = |name: &str| scope.callees(name).iter().map(Function::from).collect();
        scope.names().into_iter().map(|name| (name.to_owned(), meanings(name))).collect()
    }
}
