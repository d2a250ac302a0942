//! A file that the editor has open.

use std::cell::OnceCell;

use terrace_ir::internal::contain_panic;

use crate::index::{Index, Problem};
use crate::protocol::{Change, Opened};
use crate::text::Text;
use crate::vocabulary::Vocabulary;
use crate::{ir, rules};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Language {
    Ir,
    Rules,
}

impl Language {
    pub fn index(self, text: &str, vocabulary: &Vocabulary) -> Index {
        // A plugin's own syntax and checks run here.
        let indexed = contain_panic(|| match self {
            Self::Ir => ir::index(text, vocabulary),
            Self::Rules => rules::index(text, vocabulary),
        });
        let mut index = indexed.unwrap_or_else(|panic| {
            let problem = Problem::error(0..0, &format!("internal error while checking this file: {panic}"));
            Index { problems: vec![problem], ..Index::default() }
        });
        index.mentions.sort_by_key(|mention| mention.span.start);
        index.problems.sort_by_key(|problem| problem.span.start);
        index
            .problems
            .dedup_by(|later, earlier| (&later.span, &later.message) == (&earlier.span, &earlier.message));
        index
    }
}

pub(crate) struct Document {
    pub language: Language,
    pub version: Option<i64>,
    pub text: Text,
    /// Whether the editor has the diagnostics of this text.
    pub is_published: bool,
    /// Made when it is needed, so that edits that come together cost one reading.
    index: OnceCell<Index>,
}

impl Document {
    pub fn new(Opened { uri, language_id, version, text }: Opened) -> Self {
        let uri = uri.to_ascii_lowercase();
        let is_rules = uri.ends_with(".rules") || language_id.ends_with("rules") && !uri.ends_with(".mlir");
        let language = if is_rules { Language::Rules } else { Language::Ir };
        Self { language, version, text: Text::new(text), is_published: false, index: OnceCell::new() }
    }

    pub fn change(&mut self, changes: Vec<Change>, version: Option<i64>) {
        (self.version, self.is_published, self.index) = (version, false, OnceCell::new());
        changes.into_iter().for_each(|change| self.text.apply(change));
    }

    pub fn index(&self, vocabulary: &Vocabulary) -> &Index {
        self.index.get_or_init(|| self.language.index(self.text.as_str(), vocabulary))
    }
}
