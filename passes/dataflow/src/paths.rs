//! Tarjan's path expressions: eliminating points by expressing each as a function of an earlier one.
//!
//! Every strategy runs this one algorithm. They differ only in which rules of the [`Algebra`] succeed.

use crate::order::Adjacency;
use crate::points::{Arc, Label, Points, SOURCE};

/// The rules that a strategy allows, for flow values `V`.
pub(crate) trait Algebra<V> {
    type Path: Clone;

    fn summarize(&self, label: Label) -> Option<Self::Path>;
    fn compose(&self, path: Self::Path, next: &Self::Path) -> Self::Path;
    /// Whether it is worth trying to eliminate a point where paths meet.
    fn has_join(&self) -> bool;
    fn join(&self, path: Self::Path, other: &Self::Path) -> Option<Self::Path>;
    fn star(&self, cycle: Self::Path) -> Option<Self::Path>;
    fn apply(&self, path: &Self::Path, value: &mut V);
}

/// The header forest. The value at an eliminated point is its path applied to the value at its ancestor.
pub(crate) struct Forest<P> {
    links: Vec<Option<(usize, P)>>,
    /// The eliminated points, each before its ancestors.
    eliminated: Vec<usize>,
}

impl<P: Clone> Forest<P> {
    /// Eliminates what the rules allow, inner loops first.
    pub(crate) fn new<V>(points: &Points, algebra: &impl Algebra<V, Path = P>) -> Self {
        let mut forest = Self { links: vec![None; points.count], eliminated: Vec::new() };
        let arriving =
            Adjacency::new(points.count, points.arcs.iter().enumerate().map(|(index, arc)| (arc.to, index)));
        for &point in points.order.headers_last.iter().filter(|&&point| point != SOURCE) {
            let arcs = arriving.of(point);
            if arcs.len() == 1 || algebra.has_join() {
                forest.links[point] =
                    forest.express(point, arcs.iter().map(|&arc| points.arcs[arc]), algebra);
                forest.eliminated.extend(forest.is_eliminated(point).then_some(point));
            }
        }
        forest
    }

    /// All the ways to `point` as one path from one root. There is none if they start at different roots, as
    /// in an irreducible loop, or if a rule declines.
    fn express<V>(
        &mut self,
        point: usize,
        arcs: impl Iterator<Item = Arc>,
        algebra: &impl Algebra<V, Path = P>,
    ) -> Option<(usize, P)> {
        let (mut ancestor, mut entry, mut cycle) = (None, None, None);
        for arc in arcs {
            let (root, prefix) = self.evaluate(arc.from, algebra);
            if root != point && *ancestor.get_or_insert(root) != root {
                return None;
            }
            let mut path = algebra.summarize(arc.label)?;
            if let Some(prefix) = prefix {
                path = algebra.compose(prefix.clone(), &path);
            }
            let joined = if root == point { &mut cycle } else { &mut entry };
            *joined = Some(match joined.take() {
                Some(others) => algebra.join(others, &path)?,
                None => path,
            });
        }
        let path = match cycle {
            Some(cycle) => algebra.compose(entry?, &algebra.star(cycle)?),
            None => entry?,
        };
        Some((ancestor?, path))
    }

    /// The root of the point's tree, and the path from there unless the point is that root. Every point on
    /// the way is linked straight to the root, so that the work is not done twice.
    pub(crate) fn evaluate<V>(
        &mut self,
        point: usize,
        algebra: &impl Algebra<V, Path = P>,
    ) -> (usize, Option<&P>) {
        let (mut root, mut below) = (point, smallvec::SmallVec::<[usize; 4]>::new());
        while let Some((ancestor, _)) = &self.links[root] {
            below.push(root);
            root = *ancestor;
        }
        for pair in below.windows(2).rev() {
            if let Some((rest, prefix)) = self.path_to(pair[0]).zip(self.path_to(pair[1])) {
                self.links[pair[0]] = Some((root, algebra.compose(prefix.clone(), rest)));
            }
        }
        (root, self.path_to(point))
    }

    pub(crate) fn path_to(&self, point: usize) -> Option<&P> {
        self.links[point].as_ref().map(|(_, path)| path)
    }

    pub(crate) fn is_eliminated(&self, point: usize) -> bool {
        self.links[point].is_some()
    }

    /// Given the values at the roots, fills in the wanted ones and whatever they depend on.
    pub(crate) fn propagate<V: Clone>(
        mut self,
        values: &mut [Option<V>],
        is_wanted: impl Fn(usize) -> bool,
        algebra: &impl Algebra<V, Path = P>,
    ) {
        let mut needed: Vec<bool> = (0..values.len()).map(is_wanted).collect();
        for &point in &self.eliminated {
            if let Some((ancestor, _)) = self.links[point] {
                needed[ancestor] |= needed[point];
            }
        }
        for &point in self.eliminated.iter().rev().filter(|&&point| needed[point]) {
            if let Some((ancestor, path)) = self.links[point].take() {
                values[point] = values[ancestor].clone();
                values[point].iter_mut().for_each(|value| algebra.apply(&path, value));
            }
        }
    }
}
