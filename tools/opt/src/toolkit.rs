//! The dialects and passes that a tool offers.

use terrace_ir::pass::Passes;
use terrace_ir::plugin::Plugin;
use terrace_ir::text::{self, ParseOptions, ParsedFile};
use terrace_ir::{Context, Registry};
use terrace_rules::RuleSet;

/// Reads the text of a file.
pub type Reader = fn(Context, &str, ParseOptions<'_>) -> terrace_ir::Result<ParsedFile>;

/// The dialects and passes that a tool offers. Add your own to make your own tool.
#[non_exhaustive]
pub struct Toolkit {
    /// The dialects.
    pub dialects: Registry,
    /// The passes, and the levels they can lower to.
    pub passes: Passes,
    /// The rules among those passes.
    pub rules: RuleSet,
    /// What reads the input: by default, [`text::parse`].
    pub reader: Reader,
}

impl Toolkit {
    /// All of Terrace's own dialects and passes.
    pub fn standard() -> Self {
        let mut passes = Passes::default();
        for register in [
            terrace_analysis::register,
            terrace_scalar::register,
            terrace_levels::register,
            terrace_rules::register,
            terrace_loops::register,
        ] {
            register(&mut passes).expect("the standard passes do not clash");
        }
        Self {
            dialects: terrace_dialects::registry(),
            passes,
            rules: RuleSet::catalogue(),
            reader: text::parse,
        }
    }

    /// The same with a plugin linked in. It panics if the plugin uses a name that is taken, or has a faulty rule.
    #[must_use]
    pub fn with(mut self, plugin: Plugin) -> Self {
        self.add(plugin).unwrap_or_else(|error| panic!("cannot add the plugin: {error}"));
        self
    }

    pub(crate) fn add(&mut self, plugin: Plugin) -> Result<(), String> {
        let files = plugin.rule_files().to_vec();
        plugin.register(&mut self.dialects, &mut self.passes).map_err(|error| error.to_string())?;
        files.into_iter().try_for_each(|(name, text)| {
            let loaded = self.rules.load(name, text, &self.dialects, &mut self.passes);
            loaded.map(drop).map_err(|errors| errors[0].render(name, text))
        })
    }
}
