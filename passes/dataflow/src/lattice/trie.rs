//! A persistent Patricia trie keyed by numbers. Its depth is at most the width of a key.

use std::sync::Arc;

type Link<V> = Arc<Node<V>>;

#[derive(Clone, PartialEq)]
enum Node<V> {
    Leaf(usize, V),
    /// The keys agree with `prefix` above `bit`, and are sorted into `halves` by `bit`.
    Fork {
        prefix: usize,
        bit: usize,
        halves: [Link<V>; 2],
    },
}

impl<V> Node<V> {
    /// The bits that all its keys share, and the highest in which they differ: none, in a leaf.
    fn span(&self) -> (usize, usize) {
        match *self {
            Self::Leaf(key, _) => (key, 0),
            Self::Fork { prefix, bit, .. } => (prefix, bit),
        }
    }

    fn covers(&self, key: usize) -> bool {
        match *self {
            Self::Leaf(own, _) => own == key,
            Self::Fork { prefix, bit, .. } => above(key, bit) == prefix,
        }
    }
}

fn above(key: usize, bit: usize) -> usize {
    key & !(bit | (bit - 1))
}

fn side(key: usize, bit: usize) -> usize {
    usize::from(key & bit != 0)
}

/// Joins two tries, neither of which covers the other.
fn fork<V>(first: Link<V>, second: Link<V>) -> Link<V> {
    let key = first.span().0;
    let bit = 1 << (key ^ second.span().0).ilog2();
    let halves = if side(key, bit) == 0 { [first, second] } else { [second, first] };
    Arc::new(Node::Fork { prefix: above(key, bit), bit, halves })
}

/// Which keys a merge keeps.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    Either,
    Both,
    /// Those of the first trie, unless the second has the very same entry.
    First,
}

/// What becomes of a key that both tries have.
pub(super) enum Merged<V> {
    First,
    Second,
    New(V),
    Dropped,
}

#[derive(Clone)]
pub(super) struct Trie<V>(Option<Link<V>>);

impl<V: Clone> Trie<V> {
    pub(super) const EMPTY: Self = Self(None);

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn get(&self, key: usize) -> Option<&V> {
        let mut node = self.0.as_ref()?;
        loop {
            match &**node {
                Node::Leaf(own, value) => return (*own == key).then_some(value),
                Node::Fork { bit, halves, .. } => node = &halves[side(key, *bit)],
            }
        }
    }

    pub(super) fn insert(&mut self, key: usize, value: V) {
        let Some(mut link) = self.0.as_mut() else {
            self.0 = Some(Arc::new(Node::Leaf(key, value)));
            return;
        };
        while link.covers(key) {
            match Arc::make_mut(link) {
                Node::Leaf(_, old) => return *old = value,
                Node::Fork { bit, halves, .. } => link = &mut halves[side(key, *bit)],
            }
        }
        *link = fork(Arc::new(Node::Leaf(key, value)), link.clone());
    }

    pub(super) fn remove(&mut self, key: usize) -> bool {
        /// Says whether `link` is itself the leaf to remove.
        fn remove_below<V: Clone>(link: &mut Link<V>, key: usize) -> bool {
            let Node::Fork { bit, halves, .. } = Arc::make_mut(link) else { return true };
            let side = side(key, *bit);
            if remove_below(&mut halves[side], key) {
                *link = halves[1 - side].clone();
            }
            false
        }
        let is_present = self.get(key).is_some();
        if is_present {
            self.0.take_if(|root| remove_below(root, key));
        }
        is_present
    }

    /// The entries, by ascending key.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, &V)> {
        let mut stack: Vec<&Link<V>> = self.0.iter().collect();
        std::iter::from_fn(move || {
            loop {
                match &**stack.pop()? {
                    Node::Leaf(key, value) => return Some((*key, value)),
                    Node::Fork { halves, .. } => stack.extend(halves.iter().rev()),
                }
            }
        })
    }

    /// Merges `other` in, skipping the parts that the two share, and says whether anything changed.
    pub(super) fn merge(&mut self, other: &Self, keep: Keep, both: &impl Fn(&V, &V) -> Merged<V>) -> bool {
        let merged = match (&self.0, &other.0) {
            (Some(first), Some(second)) => merge(first, second, keep, both),
            (None, second) => second.clone().filter(|_| keep == Keep::Either),
            (first, None) => first.clone().filter(|_| keep != Keep::Both),
        };
        let changed = merged.as_ref().map(Arc::as_ptr) != self.0.as_ref().map(Arc::as_ptr);
        self.0 = merged;
        changed
    }
}

/// A trie's shape depends only on its keys.
impl<V: PartialEq> PartialEq for Trie<V> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

/// Gives `first` itself if the merge changes nothing.
fn merge<V>(
    first: &Link<V>,
    second: &Link<V>,
    keep: Keep,
    both: &impl Fn(&V, &V) -> Merged<V>,
) -> Option<Link<V>> {
    if Arc::ptr_eq(first, second) {
        return (keep != Keep::First).then(|| first.clone());
    }
    let ((first_key, first_bit), (second_key, second_bit)) = (first.span(), second.span());
    let only_in_first = |link: &Link<V>| (keep != Keep::Both).then(|| link.clone());
    let only_in_second = |link: &Link<V>| (keep == Keep::Either).then(|| link.clone());
    let halves = match (&**first, &**second) {
        (Node::Leaf(_, ours), Node::Leaf(_, theirs)) if first_key == second_key => {
            return match both(ours, theirs) {
                Merged::First => Some(first.clone()),
                Merged::Second => Some(second.clone()),
                Merged::New(value) => Some(Arc::new(Node::Leaf(first_key, value))),
                Merged::Dropped => None,
            };
        }
        (Node::Fork { halves: ours, .. }, Node::Fork { halves: theirs, .. })
            if first.span() == second.span() =>
        {
            [0, 1].map(|half| merge(&ours[half], &theirs[half], keep, both))
        }
        (Node::Fork { halves, .. }, _) if first_bit > second_bit && first.covers(second_key) => {
            [0, 1].map(|half| {
                let overlaps = half == side(second_key, first_bit);
                if overlaps { merge(&halves[half], second, keep, both) } else { only_in_first(&halves[half]) }
            })
        }
        (_, Node::Fork { halves, .. }) if second_bit > first_bit && second.covers(first_key) => {
            [0, 1].map(|half| {
                let overlaps = half == side(first_key, second_bit);
                if overlaps { merge(first, &halves[half], keep, both) } else { only_in_second(&halves[half]) }
            })
        }
        _ => [only_in_first(first), only_in_second(second)],
    };
    let [Some(low), Some(high)] = halves else { return halves.into_iter().flatten().next() };
    let has_these_halves = |link: &&Link<V>| matches!(&***link, Node::Fork { halves: [a, b], .. } if Arc::ptr_eq(a, &low) && Arc::ptr_eq(b, &high));
    let existing = [first, second].into_iter().find(has_these_halves).cloned();
    Some(existing.unwrap_or_else(|| fork(low, high)))
}
