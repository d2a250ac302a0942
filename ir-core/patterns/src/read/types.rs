//! Type inference. Values that must have one type form a class, and each class needs a way to find that type.
//!
//! Where a class joins matched values whose types the verifier does not tie together, the rule applies only
//! if they agree.

use terrace_ir::{Context, FloatKind, Type};
use terrace_rules_syntax::{Error, Result, Span};

use crate::tree::{Origin, TypeTest, TypeVar};

/// A set of types, and the set in words.
pub(super) type Class = (fn(Type) -> bool, &'static str);

pub(super) struct Types {
    context: Context,
    variables: Vec<Variable>,
    tests: Vec<TypeTest>,
    /// `None` if they are not to be checked.
    requirements: Option<Vec<Requirement>>,
}

/// All but the parent and the span count only in the variable that leads its class.
#[derive(Clone, Copy)]
struct Variable {
    parent: TypeVar,
    span: Span,
    matched: Option<Origin>,
    given: Option<Type>,
    derived: Option<Origin>,
    must_be_known: bool,
}

struct Requirement {
    variable: TypeVar,
    class: Class,
    /// Who requires it.
    user: &'static str,
    span: Span,
}

impl Types {
    pub fn new(context: Context, is_checked: bool) -> Self {
        Self {
            context,
            variables: Vec::with_capacity(12),
            tests: Vec::new(),
            requirements: is_checked.then(Vec::new),
        }
    }

    pub fn fresh(&mut self, span: Span) -> TypeVar {
        let parent = self.variables.len();
        self.variables.push(Variable {
            parent,
            span,
            matched: None,
            given: None,
            derived: None,
            must_be_known: false,
        });
        parent
    }

    /// The type of something matched.
    pub fn from(&mut self, origin: Origin, span: Span) -> TypeVar {
        let variable = self.fresh(span);
        self.variables[variable].matched = Some(origin);
        variable
    }

    fn leader(&self, mut variable: TypeVar) -> TypeVar {
        while self.variables[variable].parent != variable {
            variable = self.variables[variable].parent;
        }
        variable
    }

    fn class(&mut self, variable: TypeVar) -> &mut Variable {
        let leader = self.leader(variable);
        &mut self.variables[leader]
    }

    pub fn unify(&mut self, first: TypeVar, second: TypeVar, is_verified: bool, span: Span) -> Result {
        let (first, second) = (self.leader(first), self.leader(second));
        if first == second {
            return Ok(());
        }
        let (leader, other) = (first.min(second), self.variables[first.max(second)]);
        self.variables[first.max(second)].parent = leader;
        other.given.map_or(Ok(()), |ty| self.give(leader, ty, span))?;
        let class = &mut self.variables[leader];
        if let (Some(first), Some(second), false) = (class.matched, other.matched, is_verified) {
            self.tests.push(TypeTest::Same(first, second));
        }
        class.matched = class.matched.or(other.matched);
        class.derived = class.derived.or(other.derived);
        class.must_be_known |= other.must_be_known;
        Ok(())
    }

    pub fn give(&mut self, variable: TypeVar, ty: Type, span: Span) -> Result {
        let given = self.class(variable).given.get_or_insert(ty);
        if *given == ty.scalar() {
            *given = ty;
        } else if *given != ty && given.scalar() != ty {
            return Err(Error::new(
                span,
                format_args!("this cannot have both the types '{given}' and '{ty}'"),
            ));
        }
        Ok(())
    }

    pub fn derive(&mut self, variable: TypeVar, source: TypeVar, derive: fn(Type) -> Option<Type>) {
        self.class(variable).derived.get_or_insert(Origin::Derived(source, derive));
    }

    /// Says that the type is one that the rule makes something of. Any other that is left open is `i64`.
    pub fn must_be_known(&mut self, variable: TypeVar) {
        self.class(variable).must_be_known = true;
    }

    pub fn require(&mut self, variable: TypeVar, class: Class, user: &'static str, span: Span) {
        if let Some(requirements) = &mut self.requirements {
            requirements.push(Requirement { variable, class, user, span });
        }
    }

    /// Where each variable's type comes from, and what must hold of the matched types.
    pub fn finish(&mut self) -> Result<(Vec<Origin>, Vec<TypeTest>)> {
        let mut origins = Vec::with_capacity(self.variables.len());
        for variable in 0..self.variables.len() {
            let class = *self.class(variable);
            if let (Some(matched), Some(ty), true) = (class.matched, class.given, class.parent == variable) {
                self.tests.push(TypeTest::Is(matched, ty));
            }
            origins.push(match class.matched.or(class.derived).or(class.given.map(Origin::Given)) {
                Some(Origin::Derived(..)) if self.is_circular(variable) => return Err(unknown(class.span)),
                Some(origin) => origin,
                None if class.must_be_known => return Err(unknown(class.span)),
                None => Origin::Given(self.context.int_type(64)),
            });
        }
        self.check_requirements()?;
        Ok((origins, std::mem::take(&mut self.tests)))
    }

    fn is_circular(&self, variable: TypeVar) -> bool {
        let source = |&variable: &TypeVar| match self.variables[self.leader(variable)] {
            Variable { matched: None, derived: Some(Origin::Derived(source, _)), .. } => Some(source),
            _ => None,
        };
        std::iter::successors(Some(variable), source).nth(self.variables.len()).is_some()
    }

    /// A constraint is a function, so sample types stand in for all. One that passes none of them is about a
    /// dialect's own types, and is left for when the rule is applied.
    fn check_requirements(&self) -> Result {
        let Some(requirements) = &self.requirements else { return Ok(()) };
        let mut left: Vec<Option<(Vec<Type>, Option<&Requirement>)>> =
            self.variables.iter().map(|_| None).collect();
        for requirement in requirements {
            let leader = self.leader(requirement.variable);
            let ((accepts, wanted), given) = (requirement.class, self.variables[leader].given);
            let samples = self.samples(given);
            if given.is_none() && !samples.iter().any(|&ty| accepts(ty)) {
                continue;
            }
            let (types, narrowed_by) = left[leader].get_or_insert((samples, None));
            let before = types.len();
            types.retain(|&ty| accepts(ty));
            if types.is_empty() {
                let conflict = match (given, *narrowed_by) {
                    (Some(ty), _) => format!("it has the type '{ty}'"),
                    (_, Some(other)) => format!("{} needs it to be {}", quoted(other.user), other.class.1),
                    _ => String::new(),
                };
                let message =
                    format_args!("{} needs this to be {wanted}, but {conflict}", quoted(requirement.user));
                return Err(Error::new(requirement.span, message));
            }
            if types.len() < before {
                *narrowed_by = Some(requirement);
            }
        }
        Ok(())
    }

    fn samples(&self, given: Option<Type>) -> Vec<Type> {
        let context = self.context;
        let scalars: Vec<Type> = match given {
            Some(ty) if ty.bit_width().is_none() => return vec![ty],
            Some(ty) => vec![ty],
            None => {
                let floats =
                    [FloatKind::F16, FloatKind::F32, FloatKind::F64].map(|kind| context.float_type(kind));
                let integers = [1, 8, 16, 32, 64].map(|width| context.int_type(width));
                integers.into_iter().chain(floats).chain([context.index_type()]).collect()
            }
        };
        let shapes = |ty| {
            [
                ty,
                context.vector_type(&[4], ty),
                context.vector_type(&[4, 4], ty),
                context.tensor_type(&[4], ty),
            ]
        };
        let memrefs =
            scalars.iter().filter(|_| given.is_none()).map(|&ty| context.memref_type(&[4], ty, None, None));
        scalars.iter().copied().flat_map(shapes).chain(memrefs).collect()
    }
}

fn unknown(span: Span) -> Error {
    Error::new(span, "the type of this does not follow from the pattern; give it with ': type'")
}

/// The name of an operation in quotes, and any other user as it is.
fn quoted(user: &str) -> String {
    if user.contains(' ') { user.to_owned() } else { format!("'{user}'") }
}
