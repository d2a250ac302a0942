//! What could be typed at a place in a file of rules.

use terrace_patterns::internal::RESERVED;
use terrace_rules::syntax::{CLAUSES, ItemKind, KEYWORDS};

use super::function_entry;
use crate::index::{Candidate, Class, Definition, Index, Kind, ScopeKind};
use crate::text::{line_start, touches};
use crate::vocabulary::Vocabulary;

const KINDS: [&str; 5] = ["statement", "loop", "nested", "tight", "adjacent"];
const STRATEGIES: [&str; 5] = ["once", "repeatedly", "outer_first", "inner_first", "last_first"];

/// Where the word before `offset` starts, and what it could become.
pub(crate) fn complete(
    text: &str,
    offset: usize,
    index: &Index,
    vocabulary: &Vocabulary,
) -> Option<(usize, Vec<Candidate>)> {
    let line = &text[line_start(text, offset)..offset];
    if line.contains("//") || line.matches('"').count() % 2 == 1 {
        return None;
    }
    let typed = |joints: &str| {
        &line[line
            .trim_end_matches(|it: char| it.is_ascii_alphanumeric() || it == '_' || joints.contains(it))
            .len()..]
    };
    let (word, dotted) = (typed(""), typed("."));
    let Some((item, ScopeKind::Item(kind))) = index.scopes_at(offset).next().map(|it| (&it.span, it.kind))
    else {
        return Some((offset - word.len(), keywords(&["rule", "define"]).collect()));
    };
    let own =
        |kind: Kind| index.definitions.iter().filter(move |it| it.kind == kind && !touches(&it.span, offset));
    let candidate = |definition: &Definition| Candidate::of(definition, text);
    let variables = own(Kind::Variable).chain(own(Kind::Option)).filter(|it| touches(&it.scope, offset));
    let variables = variables.map(candidate).map(|it| Candidate { label: it.label.replace('-', "_"), ..it });
    let functions = own(Kind::Function)
        .filter(|it| it.span.start < item.start)
        .map(candidate)
        .chain(built_in(vocabulary));
    let is_expression = kind == ItemKind::Expression;
    let context = vocabulary.context;
    let is_op_name = dotted.split_once('.').is_some_and(|(first, _)| {
        context.registry().dialects().any(|it| it.name() == first)
            && index.mention_at(offset - dotted.len()).is_none_or(|_| is_expression)
    });
    let before = line[..line.len() - dotted.len()].trim_end();
    let clause = text[item.start..offset - word.len()]
        .split([' ', '\t', '\r', '\n', ';', '{'])
        .rfind(|it| CLAUSES.contains(it));

    let (typed, candidates) = if is_op_name {
        (dotted, vocabulary.members(dotted).collect())
    } else if is_expression {
        let functions = terrace_patterns::internal::functions().map(|(name, detail)| Candidate {
            detail,
            ..Candidate::new(Class::Defined(Kind::Function), name)
        });
        (
            dotted,
            variables.chain(functions).chain(keywords(&RESERVED)).chain(vocabulary.members("")).collect(),
        )
    } else if word != dotted {
        (word, functions.collect())
    } else if clause == Some("then") && !before.contains(" at") && !before.is_empty() {
        let passes = vocabulary.passes.infos().map(|pass| Candidate {
            doc: pass.manual().to_string(),
            ..Candidate::new(Class::Defined(Kind::Rule), pass.name)
        });
        let rules = own(Kind::Rule).map(candidate);
        (typed("-"), rules.chain(passes).collect())
    } else if clause == Some("apply") && !before.is_empty() {
        (word, keywords(&STRATEGIES).collect())
    } else {
        // A kind or an operation may come here, as a test may after a colon.
        let may_name_op = before.ends_with(':')
            || before.ends_with(" is")
            || before.ends_with("add")
            || clause.is_none() && kind == ItemKind::Transformation;
        let kinds = keywords(&KINDS).chain(vocabulary.members("")).filter(|_| may_name_op);
        (
            word,
            variables
                .chain(functions)
                .chain(keywords(&CLAUSES))
                .chain(keywords(&KEYWORDS))
                .chain(kinds)
                .collect(),
        )
    };
    Some((offset - typed.len(), candidates))
}

fn keywords(words: &[&'static str]) -> impl Iterator<Item = Candidate> {
    words.iter().map(|&word| Candidate::new(Class::Keyword, word))
}

/// The functions that have names, and not operators or the verbs of actions.
fn built_in(vocabulary: &Vocabulary) -> impl Iterator<Item = Candidate> {
    let functions = vocabulary.functions().iter();
    functions.filter(|(name, _)| super::check_name(Kind::Function, name).is_ok()).map(|(name, meanings)| {
        Candidate {
            detail: meanings.first().map(|it| it.signature.clone()).unwrap_or_default(),
            doc: meanings.iter().map(function_entry).collect(),
            ..Candidate::new(Class::Defined(Kind::Function), name)
        }
    })
}
