//! Names: finding those that values had, and making them identifiers that clash with nothing.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use terrace_ir::{Definition, Ir, LocationKind, Value};

use crate::expr::is_in_identifier;
use crate::{library, support};

const KEYWORDS: &str = "alignas alignof asm auto bool break case char const constexpr continue default do double \
    else enum extern false float for goto if inline int long nullptr register restrict return short signed sizeof \
    static static_assert struct switch thread_local true typedef typeof union unsigned void volatile while \
    NULL offsetof unreachable linux unix va_arg kill_dependency";
/// How the names in the standard headers that the output includes begin.
const PREFIXES: [&str; 10] = [
    "INT",
    "UINT",
    "SIZE_",
    "PTRDIFF_",
    "WCHAR_",
    "WINT_",
    "SIG_ATOMIC_",
    "ATOMIC_",
    "atomic_",
    "memory_order",
];

/// Whether C, its headers or the output's own definitions have a use for the name.
fn is_reserved(name: &str) -> bool {
    name.ends_with("_t")
        || KEYWORDS.split(' ').any(|keyword| keyword == name)
        || PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || support::has(name)
}

/// Whether a symbol can be declared under this very name.
pub(crate) fn is_usable(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(is_in_identifier)
        && !is_reserved(name)
}

/// The identifiers in use, in the order in which they were taken.
#[derive(Default)]
pub(crate) struct Names<'a> {
    outer: Option<&'a Names<'a>>,
    taken: IndexSet<String, FxBuildHasher>,
    last_suffix: FxHashMap<String, u32>,
}

impl<'a> Names<'a> {
    pub fn inside(outer: &'a Self) -> Self {
        Self { outer: Some(outer), ..Self::default() }
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name) || self.outer.is_some_and(|outer| outer.is_taken(name))
    }

    pub fn take(&mut self, name: &str) -> String {
        self.taken.insert(name.to_owned());
        name.to_owned()
    }

    /// A new identifier that is as much like `wish` as can be.
    pub fn fresh(&mut self, wish: &str) -> String {
        let mut stem =
            wish.replace(|letter| !is_in_identifier(letter), "_").trim_start_matches('_').to_owned();
        if !stem.starts_with(char::is_alphabetic)
            || PREFIXES.iter().any(|prefix| format!("{stem}_").starts_with(prefix))
        {
            stem.insert(0, 'v');
        }
        let separator = if stem == "v" { "" } else { "_" };
        let mut name = stem.clone();
        while wish.is_empty() && name == stem
            || name == "main"
            || self.is_taken(&name)
            || is_reserved(&name)
            || library::has(&name)
        {
            let suffix = self.last_suffix.entry(stem.clone()).or_default();
            *suffix += 1;
            name = format!("{stem}{separator}{suffix}");
        }
        self.take(&name)
    }

    /// The same for a function or a global.
    pub fn fresh_for_symbol(&mut self, wish: &str) -> String {
        let is_known = library::is_known(wish.trim_start_matches(|letter: char| !letter.is_alphanumeric()));
        self.fresh(&if is_known { format!("own_{wish}") } else { wish.to_owned() })
    }

    /// What to give [`close_scope`](Self::close_scope) to free the names taken from now on.
    pub fn open_scope(&self) -> usize {
        self.taken.len()
    }

    pub fn close_scope(&mut self, scope: usize) {
        self.taken.truncate(scope);
    }
}

/// The text that a module was read from. Reading forgets the names of values, but their locations lead to them.
pub(crate) struct Source<'a> {
    file: &'a str,
    lines: Vec<&'a str>,
}

impl<'a> Source<'a> {
    pub fn new(source: Option<(&'a str, &'a str)>) -> Self {
        let (file, text) = source.unwrap_or_default();
        Self { file, lines: text.lines().collect() }
    }

    /// The name that the author gave to a value.
    pub fn name_of(&self, ir: &Ir, value: Value) -> Option<&'a str> {
        let location = ir.value_location(value);
        if let Some(LocationKind::Named { name, .. }) = location.to_attribute(ir.context()).as_location() {
            return Some(name.as_str());
        }
        let at = location.position(ir.context()).filter(|at| at.file.as_str() == self.file)?;
        let line = self.lines.get((at.line as usize).checked_sub(1)?)?;
        let (before, after) = line.split_at_checked((at.column as usize).checked_sub(1)?)?;
        let text = match ir.definition(value) {
            _ if after.starts_with('%') => after,
            Definition::Result(_, index) => {
                let names = before.trim_end().strip_suffix('=')?.rsplit('{').next()?;
                names.split(',').take(index + 1).last()?.trim_start()
            }
            Definition::Argument(..) => return None,
        };
        let name = text
            .strip_prefix('%')?
            .split(|letter| !is_in_identifier(letter) && !"$.-".contains(letter))
            .next()?;
        // The printer makes these up.
        (!name.trim_start_matches("arg").bytes().all(|byte| byte.is_ascii_digit())).then_some(name)
    }
}
