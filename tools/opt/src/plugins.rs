//! Loading plugins and rule files.

use std::path::{Path, PathBuf};

use libloading::Library;
use terrace_ir::internal::handshake::{Handshake, SYMBOL};

use crate::Toolkit;
use crate::source::Source;

/// The most faults that are shown of one rule file.
const MOST_ERRORS: usize = 50;

/// The flags that load plugins and rules. Either flag for plugins loads all that one offers.
#[derive(clap::Args, Default)]
pub struct PluginFlags {
    /// Load a plugin's passes, and its dialects
    #[arg(long, value_name = "LIBRARY")]
    pub(crate) load_pass_plugin: Vec<PathBuf>,
    /// Load a plugin's dialects, and its passes
    #[arg(long, value_name = "LIBRARY")]
    load_dialect_plugin: Vec<PathBuf>,
    /// Load a file of rules, each of which becomes a pass
    #[arg(long, value_name = "FILE")]
    pub(crate) rules: Vec<PathBuf>,
}

impl PluginFlags {
    /// Adds the plugins to `toolkit`, and then the rules, each once however often it is named. The error is
    /// ready to be shown; the faults in a rule file have been already.
    pub fn load(&self, toolkit: &mut Toolkit) -> Result<(), String> {
        let mut loaded = Vec::new();
        self.load_dialect_plugin.iter().chain(&self.load_pass_plugin).try_for_each(|path| {
            load(path, toolkit, &mut loaded)
                .map_err(|problem| format!("cannot load the plugin '{}': {problem}", path.display()))
        })?;
        let mut files =
            self.rules.iter().enumerate().filter(|&(number, path)| !self.rules[..number].contains(path));
        files.try_for_each(|(_, path)| load_rules(path, toolkit))
    }
}

/// Adds the rules in a file to `toolkit`. The error is ready to be shown; the faults in the file have been.
pub fn load_rules(path: &Path, toolkit: &mut Toolkit) -> Result<(), String> {
    let source = Source::read(path).map_err(|problem| match problem.strip_prefix("error: ") {
        Some(problem) => problem.to_owned(),
        None => {
            crate::output::say(problem + "\n");
            refusal(path)
        }
    })?;
    let Toolkit { rules, dialects, passes, .. } = toolkit;
    rules.load(source.name(), source.text(), dialects, passes).map(|_| ()).map_err(|errors| {
        errors.iter().take(MOST_ERRORS).for_each(|error| source.report_in_rules(error));
        refusal(path)
    })
}

fn refusal(path: &Path) -> String {
    format!("cannot load the rules in '{}'", path.display())
}

#[allow(unsafe_code)]
fn load(path: &Path, toolkit: &mut Toolkit, loaded: &mut Vec<*const Handshake>) -> Result<(), String> {
    // A whole path, so that the system does not look for a library of that name elsewhere.
    let path = path.canonicalize().map_err(|error| error.to_string())?;
    // SAFETY: to load a plugin is to trust it.
    let library = unsafe { Library::new(&path) }.map_err(|error| {
        std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string)
    })?;
    // The registries will point into it for as long as the process lives.
    let library = Box::leak(Box::new(library));
    // SAFETY: the symbol of a static is its address.
    let handshake = unsafe { library.get::<*const Handshake>(SYMBOL) };
    let handshake =
        *handshake.map_err(|_| "it is not a Terrace plugin: its crate must call `export_plugin!`")?;
    if loaded.contains(&handshake) {
        return Ok(());
    }
    loaded.push(handshake);
    // SAFETY: this is the library's handshake, it stays loaded, and none of its code has run yet.
    let plugin = unsafe { Handshake::accept(handshake) }.map_err(|refusal| refusal.to_string())?;
    toolkit.add(plugin)
}
