//! Plugins: dialects and passes that are linked into a tool, or loaded by one.

pub(crate) mod handshake;

use crate::pass::{Level, Pass, Passes};
use crate::{Dialect, Registry, RegistryError};

type AddPass = fn(&mut Passes) -> Result<(), RegistryError>;

/// Dialects, passes, rules and levels for a tool. [`export_plugin!`](crate::export_plugin) makes one loadable.
#[derive(Default)]
pub struct Plugin {
    dialects: Vec<Dialect>,
    passes: Vec<AddPass>,
    levels: Vec<Level>,
    rule_files: Vec<(&'static str, &'static str)>,
}

impl Plugin {
    /// A plugin that offers nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a dialect.
    #[must_use]
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.dialects.push(dialect);
        self
    }

    /// Adds a pass.
    #[must_use]
    pub fn pass<P: Pass>(mut self) -> Self {
        self.passes.push(Passes::add::<P>);
        self
    }

    /// Adds all the passes that a crate's `register` function does.
    #[must_use]
    pub fn passes(mut self, register: fn(&mut Passes) -> Result<(), RegistryError>) -> Self {
        self.passes.push(register);
        self
    }

    /// Adds a target for `--lower-to`.
    #[must_use]
    pub fn level(mut self, level: Level) -> Self {
        self.levels.push(level);
        self
    }

    /// Adds a file of rules, which the tool loads as it would one that `--rules` names.
    #[must_use]
    pub fn rules(mut self, name: &'static str, text: &'static str) -> Self {
        self.rule_files.push((name, text));
        self
    }

    /// The names and texts of those files, for a host to load once it has [registered](Self::register) the rest.
    #[doc(hidden)]
    pub fn rule_files(&self) -> &[(&'static str, &'static str)] {
        &self.rule_files
    }

    /// Adds its dialects, passes and levels to a host's registries.
    pub fn register(self, dialects: &mut Registry, passes: &mut Passes) -> Result<(), RegistryError> {
        self.dialects.into_iter().try_for_each(|dialect| dialects.add(dialect))?;
        self.passes.into_iter().try_for_each(|add| add(passes))?;
        self.levels.into_iter().try_for_each(|level| passes.add_level(level))
    }
}

/// Makes a `cdylib` crate loadable with `--load-pass-plugin` or `--load-dialect-plugin`. It takes an
/// expression that gives a [`Plugin`](crate::plugin::Plugin).
///
/// It sets the crate's global allocator to one that uses the host's, so a program that links the crate in
/// can set no other, and can link in only one crate that does this.
#[macro_export]
macro_rules! export_plugin {
    ($plugin:expr) => {
        #[allow(unsafe_code)]
        const _: () = {
            use $crate::internal::handshake::{Handshake, HostAllocator};

            #[global_allocator]
            static ALLOCATOR: HostAllocator = HostAllocator::new();

            #[unsafe(no_mangle)]
            static TERRACE_PLUGIN: Handshake =
                Handshake::new(&ALLOCATOR, || $crate::internal::spec::contain_panic(|| $plugin));
        };
    };
}
