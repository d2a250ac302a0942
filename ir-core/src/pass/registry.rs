//! The passes that a host knows, found by name.

use std::sync::Arc;

use indexmap::IndexMap;

use super::erased::LoadedPass;
use super::{DynPass, Level, Pass, PassInfo, PipelineError, options};
use crate::expand::ExpandOps;
use crate::{RegistryError, did_you_mean, nearest_name};

/// Makes a pass from the text of its options.
type Factory = Arc<dyn Fn(&str) -> Result<Box<dyn DynPass>, String> + Send + Sync>;

/// The passes and levels that a [`Pipeline`](super::Pipeline) can name.
#[derive(Clone)]
pub struct Passes {
    passes: IndexMap<&'static str, (&'static PassInfo, Factory)>,
    levels: Vec<Level>,
}

impl Default for Passes {
    /// Just `expand-ops`, which runs the templates that operations bring with them.
    fn default() -> Self {
        let mut passes = Self { passes: IndexMap::new(), levels: Vec::new() };
        passes.add::<ExpandOps>().expect("there were no passes");
        passes
    }
}

impl Passes {
    /// Adds a pass.
    pub fn add<P: Pass>(&mut self) -> Result<(), RegistryError> {
        if self.passes.contains_key(P::INFO.name) {
            return Err(RegistryError::Duplicate(P::INFO.name));
        }
        self.passes.insert(P::INFO.name, (P::INFO, Arc::new(create::<P>)));
        Ok(())
    }

    /// Adds a pass that `make` builds from the text of its options, in place of any other of that name.
    #[doc(hidden)]
    pub fn put(
        &mut self,
        info: &'static PassInfo,
        make: impl Fn(&str) -> Result<Box<dyn LoadedPass>, String> + Send + Sync + 'static,
    ) {
        self.passes.insert(info.name, (info, Arc::new(move |options| Ok(Box::new((info, make(options)?))))));
    }

    /// Adds a target for `--lower-to`.
    pub fn add_level(&mut self, level: Level) -> Result<(), RegistryError> {
        if self.levels.iter().any(|known| known.name == level.name) {
            return Err(RegistryError::Duplicate(level.name));
        }
        self.levels.push(level);
        Ok(())
    }

    /// The passes, in the order they were added.
    pub fn infos(&self) -> impl DoubleEndedIterator<Item = &'static PassInfo> + Clone + '_ {
        self.passes.values().map(|&(info, _)| info)
    }

    /// The levels, in the order they were added.
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    pub(super) fn level(&self, name: &str) -> Result<Level, PipelineError> {
        self.levels.iter().copied().find(|level| level.name == name).ok_or_else(|| {
            let names: Vec<_> = self.levels.iter().map(|level| level.name).collect();
            PipelineError(format!("unknown level '{name}'; the levels are: {}", names.join(", ")))
        })
    }

    pub(super) fn create(
        &self,
        name: &str,
        options: &str,
    ) -> Result<(&'static PassInfo, Box<dyn DynPass>), PipelineError> {
        let Some(&(info, ref factory)) = self.passes.get(name) else {
            return Err(PipelineError(format!(
                "unknown pass '{name}'{}",
                did_you_mean(nearest_name(name, self.passes.keys().copied()))
            )));
        };
        Ok((info, factory(options).map_err(|problem| PipelineError(format!("pass '{name}': {problem}")))?))
    }
}

fn create<P: Pass>(text: &str) -> Result<Box<dyn DynPass>, String> {
    let mut pass = P::default();
    P::INFO.read_options(text, &mut |name, value| pass.set_option(name, value))?;
    Ok(Box::new(pass))
}

impl PassInfo {
    /// Hands each `name=value` in `text` to `set`, whose error says what the value should have been.
    #[doc(hidden)]
    pub fn read_options(
        &self,
        text: &str,
        set: &mut dyn FnMut(&str, &str) -> Result<(), String>,
    ) -> Result<(), String> {
        for (name, value) in options::split(text)? {
            let mut names = self.options.iter().map(|option| option.name);
            let known = names.clone();
            if !names.any(|known| known == name) {
                let hint = did_you_mean(nearest_name(name, known));
                return Err(format!("there is no option '{name}'{hint}"));
            }
            set(name, value)
                .map_err(|expected| format!("option '{name}' must be {expected}, not '{value}'"))?;
        }
        Ok(())
    }
}
