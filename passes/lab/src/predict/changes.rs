//! Changes to a program, and the words for them.

use terrace_rules::primitives::Aspects;

use super::kinds::Kinds;

/// Each aspect, and what it is to create it and to destroy it. The most telling come first.
const PHRASES: [(Aspects, [&str; 2]); 16] = [
    (Aspects::LOOPS, ["add a loop", "remove a loop"]),
    (Aspects::CONSTANTS, ["make an operand constant", "replace a constant operand"]),
    (Aspects::NESTING, ["change which loops are tight or adjacent"; 2]),
    (Aspects::STATEMENTS, ["add a statement", "remove a statement"]),
    (Aspects::BOUNDS, ["change a bound or a test"; 2]),
    (Aspects::DIRECTIONS, ["change a subscript or a dependence"; 2]),
    (Aspects::CONDITIONALS, ["add a conditional", "remove a conditional"]),
    (Aspects::PLACEMENT, ["move a statement"; 2]),
    (Aspects::USES, ["add a use of a value", "remove a use of a value"]),
    (Aspects::MEMORY, ["give a statement an effect", "take an effect from a statement"]),
    (Aspects::REGISTERS, ["let an assignment reach a read", "keep an assignment from a read"]),
    (Aspects::PASSING, ["pass on another value", "stop passing on a value"]),
    (Aspects::OPERANDS, ["give a statement another operand", "replace a matched operand"]),
    (Aspects::IDENTITY, ["put a new value or a copy in the place of another", "replace or copy a value"]),
    (Aspects::ATTRIBUTES, ["change an attribute or a type"; 2]),
    (Aspects::FALLBACKS, ["put code in a fallback", "take code out of a fallback"]),
];

/// Whether an aspect grows or shrinks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Creates,
    Destroys,
}

impl Way {
    pub const BOTH: [Self; 2] = [Self::Creates, Self::Destroys];

    pub fn opposite(self) -> Self {
        if self == Self::Creates { Self::Destroys } else { Self::Creates }
    }
}

struct Change {
    aspects: Aspects,
    way: Way,
    /// The statements that it is about.
    kinds: Kinds,
    /// The part of the rule that makes it or is moved by it.
    source: String,
}

impl Change {
    fn phrase(&self, phrases: [&str; 2]) -> String {
        format!("{}{}", phrases[self.way as usize], self.kinds.qualifier())
    }
}

#[derive(Default)]
pub(super) struct Changes(Vec<Change>);

impl Changes {
    pub fn add(&mut self, way: Way, aspects: Aspects, kinds: &Kinds, source: &str) {
        if aspects != Aspects::NONE {
            self.0.push(Change { aspects, way, kinds: kinds.clone(), source: source.to_owned() });
        }
    }

    fn of(&self, aspect: Aspects) -> impl Iterator<Item = &Change> {
        self.0.iter().filter(move |change| change.aspects.meets(aspect))
    }

    /// A sentence for each aspect in which one of these is one of the `triggers`.
    pub fn meeting(&self, triggers: &Self) -> Vec<String> {
        let sentence = |&(aspect, phrases): &(Aspects, [&str; 2])| {
            let mut pairs = self.of(aspect).flat_map(|made| triggers.of(aspect).map(move |it| (made, it)));
            let (made, trigger) =
                pairs.find(|(made, it)| made.way == it.way && made.kinds.overlap(&it.kinds))?;
            Some(format!("{} may {}, which bears on {}", made.source, made.phrase(phrases), trigger.source))
        };
        PHRASES.iter().filter_map(sentence).collect()
    }

    pub fn phrases(&self) -> Vec<String> {
        let mut all: Vec<String> = Vec::new();
        for (aspect, phrases) in PHRASES {
            let mut changes: Vec<&Change> = self.of(aspect).collect();
            changes.sort_by_key(|change| (change.way as usize, change.kinds != Kinds::All));
            for change in changes {
                let phrase = change.phrase(phrases);
                if !all.iter().any(|known| *known == phrase || known == phrases[change.way as usize]) {
                    all.push(phrase);
                }
            }
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One that had no words would be passed over, and the prediction would be unsound.
    #[test]
    fn every_aspect_has_words() {
        assert_eq!(PHRASES.iter().fold(Aspects::NONE, |all, (aspect, _)| all.and(*aspect)), Aspects::ALL);
    }
}
