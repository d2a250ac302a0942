//! Renaming. The file is read again with the new name, which must change what nothing refers to.

use serde_json::{Value, json};

use super::File;
use crate::document::Language;
use crate::index::{Index, Kind, Mention, Spelling};
use crate::protocol::Position;
use crate::text::Span;
use crate::{ir, rules};

impl File<'_> {
    pub fn prepare_rename(&self, position: Position) -> Option<Value> {
        let mention = self.mention(position)?;
        let name = self.index.definitions[mention.definition].name(self.text.as_str());
        Some(json!({ "range": self.text.range(&mention.span), "placeholder": name }))
    }

    /// The new name may come with its sigil or without.
    pub fn rename(&self, position: Position, wanted: &str) -> Result<Value, String> {
        let number = self.mention(position).ok_or("there is no name here that this file defines")?.definition;
        let kind = self.index.definitions[number].kind;
        let name = wanted.strip_prefix(kind.sigil()).unwrap_or(wanted);
        let check = if self.language == Language::Ir { ir::check_name } else { rules::check_name };
        check(kind, name).map_err(|rule| format!("'{wanted}' is not a valid name: {rule}"))?;
        if kind == Kind::Function && self.vocabulary.functions().contains_key(name) {
            return Err(format!("cannot rename this to '{name}': a built-in function has that name"));
        }
        let edit = |mention: &Mention| (mention.span.clone(), spell(kind, name, mention.spelling));
        let edits: Vec<(Span, String)> = self.index.mentions_of(number).map(edit).collect();
        if let Some(clash) = self.clash(number, &edits) {
            return Err(format!("cannot rename this to '{}{name}': {clash}", kind.sigil()));
        }
        let edits =
            edits.iter().map(|(span, text)| json!({ "range": self.text.range(span), "newText": text }));
        Ok(json!({ "changes": { self.uri: edits.collect::<Value>() } }))
    }

    fn clash(&self, number: usize, edits: &[(Span, String)]) -> Option<String> {
        let (old, mut new, mut kept) = (self.text.as_str(), String::new(), 0);
        for (span, text) in edits {
            new.extend([&old[kept..span.start], text]);
            kept = span.end;
        }
        new += &old[kept..];
        if new == old {
            return None;
        }
        let (before, after) = (self.index, self.language.index(&new, self.vocabulary));
        let errors = |index: &Index| index.problems.iter().filter(|it| it.is_error).count();
        if errors(&after) > errors(before) {
            let is_old = |message: &str| before.problems.iter().any(|it| it.message == message);
            let fault = after.problems.iter().find(|it| it.is_error && !is_old(&it.message));
            return Some(fault.map_or("the name is taken", |it| &it.message).to_owned());
        }
        let is_same =
            before.mentions.iter().map(|it| it.definition).eq(after.mentions.iter().map(|it| it.definition));
        if !is_same {
            return Some("that would change what a name refers to".to_owned());
        }
        // In a statement that cannot be read, or among the meanings of a function, a twin is no new error.
        let renamed = &after.definitions[number];
        let name = renamed.name(&new);
        let is_twin = |(other, it): (usize, &crate::index::Definition)| {
            other != number && (it.kind, &it.scope) == (renamed.kind, &renamed.scope) && it.name(&new) == name
        };
        after.definitions.iter().enumerate().any(is_twin).then(|| "the name is taken".to_owned())
    }
}

fn spell(kind: Kind, name: &str, spelling: Spelling) -> String {
    match spelling {
        Spelling::Quoted if name.starts_with('"') => name.to_owned(),
        Spelling::Quoted => format!("\"{name}\""),
        Spelling::Underscored => name.replace('-', "_"),
        Spelling::Plain | Spelling::Numbered(..) => format!("{}{name}", kind.sigil()),
    }
}
