//! From the text of a file to checked rules.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use terrace_ir::pass::{OptionInfo, PassInfo};
use terrace_ir::{Context, Registry};

use crate::check::{self, Callee, Scope};
use crate::checked::Definition;
use crate::expr::ExprRule;
use crate::pass::pass_info;
use crate::syntax::ast::{COMMON_OPTIONS, RuleOption};
use crate::syntax::{Error, Item, ItemKind, outline};
use crate::{Body, Rule, RuleFile};

/// What could be made of a file.
#[derive(Default)]
pub(crate) struct Contents {
    pub rules: Vec<Arc<Rule>>,
    pub definitions: Vec<Arc<Definition>>,
    pub errors: Vec<Error>,
    /// Where expression rules are checked.
    scratch: Option<Context>,
}

/// Reads and checks a file, whose definitions are added to `scope`. Without a `scratch` context, one is made if
/// it is needed.
pub(crate) fn read(
    file: RuleFile,
    scope: &mut Scope,
    registry: &Registry,
    scratch: Option<Context>,
) -> Contents {
    let file = Arc::new(file);
    let outline = outline(&file.text);
    let mut contents = Contents { errors: outline.errors, scratch, ..Contents::default() };
    for item in &outline.items {
        if let Err(error) = contents.add(item, &file, scope, registry) {
            contents.errors.push(error);
        }
    }
    contents
}

impl Contents {
    fn add(
        &mut self,
        item: &Item<'_>,
        file: &Arc<RuleFile>,
        scope: &mut Scope,
        registry: &Registry,
    ) -> Result<(), Error> {
        let (body, options) = match item.kind {
            ItemKind::Definition => {
                let definition = Arc::new(check::definition(item, file, scope, registry)?);
                scope.note(item.name_span, || (&Callee::Defined(definition.clone())).into());
                scope.define(definition.clone());
                self.definitions.push(definition);
                return Ok(());
            }
            ItemKind::Expression => {
                let scratch = *self.scratch.get_or_insert_with(|| Context::new(registry.clone()));
                (Body::Expression(ExprRule::parse(item, file, scratch)?), Vec::new())
            }
            ItemKind::Transformation => {
                let written = item.transformation(&mut self.errors);
                (
                    Body::Transformation(check::transformation(&written, scope, registry, &mut self.errors)),
                    written.options,
                )
            }
        };
        if self.rules.iter().any(|rule| rule.name == item.name) {
            return Err(Error::new(
                item.name_span,
                format_args!("this file has a rule '{}' already", item.name),
            ));
        }
        let info = describe(item, &options);
        let (name, doc, file, span) = (info.name, info.doc, file.clone(), item.name_span);
        self.rules.push(Arc::new(Rule { name, doc, options, body, file, span, info }));
        Ok(())
    }
}

/// Like a dialect, the description of a pass lasts until the process ends. An editor reads a file again at
/// every key, so each is made only once.
fn describe(item: &Item<'_>, options: &[RuleOption]) -> &'static PassInfo {
    static MADE: Mutex<BTreeMap<Vec<String>, &PassInfo>> = Mutex::new(BTreeMap::new());
    let texts = options.iter().flat_map(|it| [it.name.text.clone(), it.doc.clone(), it.default.to_string()]);
    let key = [item.name.to_owned(), item.doc.clone()].into_iter().chain(texts).collect();
    let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
    made.entry(key).or_insert_with(|| new_description(item, options))
}

fn new_description(item: &Item<'_>, options: &[RuleOption]) -> &'static PassInfo {
    let lasting = |text: &str| &*text.to_owned().leak();
    let own = options.iter().map(|option| {
        OptionInfo::new(
            lasting(&option.name.text),
            lasting(&option.doc),
            lasting(&option.default.to_string()),
        )
    });
    let common = COMMON_OPTIONS.map(|(name, doc)| OptionInfo::new(name, doc, ""));
    let options = own.chain(common).collect::<Vec<_>>().leak();
    Box::leak(Box::new(pass_info(lasting(item.name), lasting(&item.doc), options)))
}
