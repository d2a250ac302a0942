//! Rule files that are built into a crate.

use std::path::Path;
use std::sync::OnceLock;
use std::{env, fs, io};

use terrace_ir::{Context, Registry};
use terrace_rules_syntax::Error;

use crate::RuleSet;
use crate::read::Loader;

/// Checks a file of expression rules against `dialects`, for [`include_rules!`](crate::include_rules).
/// Call it from a build script, with a path from the crate's root. A mistake in the file becomes an error
/// of the crate that includes it.
pub fn embed(path: &str, dialects: Registry) -> io::Result<()> {
    embed_checked(path, |text| mistakes(text, dialects))
}

fn mistakes(text: &str, dialects: Registry) -> Vec<Error> {
    RuleSet::parse(Context::new(dialects), text).err().unwrap_or_default()
}

/// As [`embed`], for a file in which `check` finds the mistakes.
pub fn embed_checked(path: &str, check: impl FnOnce(&str) -> Vec<Error>) -> io::Result<()> {
    println!("cargo::rerun-if-changed={path}");
    let named = |error: io::Error| io::Error::new(error.kind(), format!("{path}: {error}"));
    let text = fs::read_to_string(path).map_err(named)?;
    let folder = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("this is not a build script"))?;
    let output = Path::new(&folder).join(format!("rules/{path}.rs"));
    output.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(output, code(path, &text, &check(&text)))
}

/// An expression for the file, with an error for each of its mistakes.
fn code(path: &str, text: &str, errors: &[Error]) -> String {
    let file = format!("::terrace_patterns::RuleFile::new({path:?}, {text:?})");
    let reports: String = errors
        .iter()
        .map(|error| format!("::core::compile_error!({:?}); ", error.render(path, text)))
        .collect();
    // Braces round a lone expression would give the crate a warning.
    if reports.is_empty() { file } else { format!("{{ {reports}{file} }}") }
}

/// The [`RuleFile`] at a path that the crate's build script gave to [`embed`]. It can initialise a `static`.
#[macro_export]
macro_rules! include_rules {
    ($path:literal) => {
        ::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/rules/", $path, ".rs"))
    };
}

/// Rules that are part of a program. They cost nothing until they are first used.
pub struct RuleFile {
    path: &'static str,
    text: &'static str,
    sets: PerContext<RuleSet>,
}

impl RuleFile {
    /// Rules that have been checked already, as [`embed`] does.
    #[doc(hidden)]
    pub const fn new(path: &'static str, text: &'static str) -> Self {
        Self { path, text, sets: PerContext::new() }
    }

    /// The name of the file.
    pub fn path(&self) -> &'static str {
        self.path
    }

    /// Its text.
    pub fn text(&self) -> &'static str {
        self.text
    }

    /// The rules, for IR of `context`, without those that name a dialect which it lacks.
    ///
    /// # Panics
    /// If the file has a mistake, or a rule that is not an expression rule.
    #[inline]
    pub fn load(&self, context: Context) -> &RuleSet {
        self.sets.get(context, || {
            RuleSet::read(Loader::trusting(context), self.text)
                .unwrap_or_else(|errors| panic!("{}", errors[0].render(self.path, self.text)))
        })
    }
}

/// A value for each context that has asked for one. A process seldom has more than one context.
pub struct PerContext<T>(OnceLock<Box<(&'static Registry, T, Self)>>);

impl<T> Default for PerContext<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> PerContext<T> {
    const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// The value for `context`, which `make` gives the first time.
    #[inline]
    pub fn get(&self, context: Context, make: impl Fn() -> T) -> &T {
        let mut link = self;
        loop {
            let (registry, value, next) =
                &**link.0.get_or_init(|| Box::new((context.registry(), make(), Self::new())));
            if std::ptr::eq(*registry, context.registry()) {
                return value;
            }
            link = next;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Registry, code, mistakes};

    #[test]
    fn a_mistake_becomes_a_compile_error() {
        let code = |text| code("a.rules", text, &mistakes(text, Registry::default()));
        assert_eq!(code("// Nothing."), r#"::terrace_patterns::RuleFile::new("a.rules", "// Nothing.")"#);
        let wrong = code("\nrule r { no.op(x) => x }");
        assert!(wrong.contains("compile_error!(\"a.rules:2:10: error: unknown operation 'no.op'"), "{wrong}");
    }
}
