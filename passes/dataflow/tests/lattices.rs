//! Sets and maps against the standard library's.

use std::collections::{BTreeMap, BTreeSet};

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use terrace_dataflow::{BitSet, Flat, Intersection, Lattice, Map, Meet, Union};

fn key() -> impl Strategy<Value = usize> {
    prop_oneof![0..200_usize, (0..40_usize).prop_map(|word| word * 64), usize::MAX - 70..=usize::MAX]
}

type Entries = BTreeMap<usize, u8>;

fn check_meet<M: Meet>(first: &Entries, second: &Entries) {
    let build = |entries: &Entries| {
        let mut map = Map::<usize, Flat<u8>, M>::new();
        entries.iter().for_each(|(&key, &value)| map.insert(key, Flat::Exactly(value)));
        map
    };
    let mut met = build(first);
    assert_eq!(met.meet(&build(second)), met != build(first));
    let keys: BTreeSet<usize> = first.keys().chain(second.keys()).copied().collect();
    let expected = keys.into_iter().filter_map(|key| match (first.get(&key), second.get(&key)) {
        (Some(&ours), Some(&theirs)) => Some((key, Flat::from((ours == theirs).then_some(ours)))),
        (ours, theirs) => ours.or(theirs).filter(|_| M::IS_UNION).map(|&only| (key, Flat::Exactly(only))),
    });
    assert!(met.iter().map(|(key, &value)| (key, value)).eq(expected));
}

proptest! {
    /// Three sets are edited, copied and combined, so that they come to share structure.
    #[test]
    fn sets_behave(edits in vec((0..10, 0..3_usize, 0..3_usize, key()), 0..120)) {
        let mut sets: [BitSet<usize>; 3] = Default::default();
        let mut models: [BTreeSet<usize>; 3] = Default::default();
        for (edit, target, source, key) in edits {
            let (other, old, theirs) = (sets[source].clone(), models[target].clone(), models[source].clone());
            let set = &mut sets[target];
            let (changed, model) = match edit {
                0 => (set.union_with(&other), &old | &theirs),
                1 => (set.intersect_with(&other), &old & &theirs),
                2 => (set.subtract(&other), &old - &theirs),
                3 => {
                    let key = theirs.range(key..).next().copied().unwrap_or(key);
                    (set.remove(key), &old - &BTreeSet::from([key]))
                }
                _ => (set.insert(key), &old | &BTreeSet::from([key])),
            };
            prop_assert_eq!(changed, model != old);
            prop_assert_eq!((set.contains(key), set.len()), (model.contains(&key), model.len()));
            prop_assert_eq!(&*set, &model.iter().copied().collect());
            models[target] = model;
            prop_assert!(sets.iter().zip(&models).all(|(set, model)| set.iter().eq(model.iter().copied())));
        }
    }

    #[test]
    fn maps_meet_key_by_key(first in btree_map(key(), 0..2_u8, 0..30), second in btree_map(key(), 0..2_u8, 0..30)) {
        check_meet::<Union>(&first, &second);
        check_meet::<Intersection>(&first, &second);
    }
}
