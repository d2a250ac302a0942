//! Kernels: functions of tight affine nests, which invite loop transformations both legal and illegal.

mod guards;
mod parallel;
mod statements;
mod temporaries;

use crate::affine::{Bound, Header};
use crate::arrays::{GLOBALS, SIDE, View};
use crate::subscripts::{Expr, Index};
use crate::writer::Writer;

/// Squares are favoured, since every index of a nest fits them.
const VIEWS: [(usize, View); 6] = [
    (12, View::Square),
    (2, View::Cube),
    (2, View::Whole),
    (2, View::Dynamic),
    (2, View::Window),
    (1, View::Strided),
];

type Shape = fn(&mut Writer, &[Header]);

impl Writer {
    /// A function of one or two groups of nests.
    pub fn kernel(&mut self) {
        let usual = self.random.weighted(&VIEWS);
        let views = (0..self.random.pick(&[0, 0, 0, 0, 1, 2, 2, 3])).map(|_| self.view_like(usual)).collect();
        self.function(views, |writer| writer.kernel_body(usual));
    }

    fn view_like(&mut self, usual: View) -> View {
        if self.random.percent(80) { usual } else { self.random.weighted(&VIEWS) }
    }

    fn kernel_body(&mut self, usual: View) {
        let allocator = self.random.pick(&["alloc", "alloca"]);
        let local = self.random.percent(60).then(|| self.local_buffer(allocator));
        let globals: &[&str] = if self.scope.arrays.is_empty() { &GLOBALS } else { &[] };
        let mut buffers: Vec<_> = globals.iter().map(|name| self.global_buffer(name)).collect();
        buffers.extend(local.clone());
        // A second view of one buffer overlaps the first under another name.
        if !buffers.is_empty() && self.random.percent(15) {
            buffers.push(self.random.pick(&buffers));
        }
        for buffer in &buffers {
            let view = self.view_like(usual);
            let array = self.view_of(buffer, view);
            self.scope.arrays.push(array);
        }
        for _ in 0..self.random.pick(&[1, 1, 2]) {
            let shapes: [(usize, Shape); _] = [
                (7, Self::nest),
                (4, Self::adjacent_nests),
                (3, Self::guarded_nest),
                (2, Self::carried_reduction),
                (2, Self::scalar_temporary),
                (2, Self::array_temporary),
                (2, |writer, _| writer.parallel_loop()),
            ];
            let headers = self.iteration_space();
            self.random.weighted(&shapes)(self, &headers);
        }
        if let Some(local) = local {
            self.digest(&local);
            self.release(allocator, &local.name, &local.ty);
        }
    }

    /// The headers of a nest, outermost first. Every index is from zero to `SIDE - 1`.
    fn iteration_space(&mut self) -> Vec<Header> {
        let (depth, spans): (_, &[i64]) = self.random.weighted(&[
            (2, (1, &[6, 7, 8][..])),
            (9, (2, &[3, 4, 5, 6, 6, 7, 8])),
            (5, (3, &[3, 3, 3, 4, 5, 6])),
            (1, (4, &[2, 3, 3, 4])),
        ]);
        let is_rectangular = self.random.percent(45);
        let mut headers = Vec::new();
        for _ in 0..depth {
            let span = self.random.pick(spans);
            let header = self.nest_header(if is_rectangular { &[] } else { &headers }, span);
            headers.push(header);
        }
        headers
    }

    /// A header whose bounds may depend on those `outer` to it.
    fn nest_header(&mut self, outer: &[Header], span: i64) -> Header {
        let start = self.random.pick(&[0, 0, 0, 1, 1, 1, 2]);
        let span = if self.random.percent(5) { self.random.within(0..=1) } else { span.min(SIDE - start) };
        let constant = |number| Bound { results: vec![Expr::constant(number)], ..Bound::default() };
        let after = |index: Index, distance| {
            let mut bound = Bound::default();
            bound.results.push(bound.operands.mention(index).plus(&Expr::constant(distance)));
            bound
        };
        let at_least_start = |mut bound: Bound| {
            bound.results.push(Expr::constant(start));
            bound
        };
        let (symbol, distance) = (self.any_symbol(), self.random.within(0..=1));
        let enclosing = (!outer.is_empty()).then(|| self.random.pick(outer).index);
        let (lower, upper) = match (self.random.below(20), enclosing) {
            (0..4, _) => (constant(start), after(symbol, distance)),
            (4, _) => (at_least_start(after(symbol, -2)), constant(start + span)),
            (5..9, Some(index)) => (constant(start), after(index, distance)),
            (9..13, Some(index)) if index.most + 1 < SIDE => (after(index, distance), constant(start + span)),
            (13, Some(index)) => (at_least_start(after(index, -1)), after(index, 2)),
            _ => (constant(start), constant(start + span)),
        };
        let step = if span > 3 { self.random.weighted(&[(12, 1), (2, 2), (1, 3)]) } else { 1 };
        // A little slack spares most bounds a `min`.
        let least = lower.results.iter().fold(0, |least, bound| least.max(bound.least));
        self.header(&lower, upper, step, (span + 3).min(SIDE - least))
    }

    fn any_symbol(&mut self) -> Index {
        let symbols: Vec<_> = self.scope.indices.iter().copied().filter(|index| index.is_symbol).collect();
        self.random.pick(&symbols)
    }

    /// The indices of the enclosing loops, outermost first.
    fn loop_indices(&self) -> Vec<Index> {
        self.scope.indices.iter().copied().filter(|index| !index.is_symbol).collect()
    }

    fn perfect_nest(&mut self, headers: &[Header], body: &mut dyn FnMut(&mut Self)) {
        let Some((outermost, inner)) = headers.split_first() else { return body(self) };
        self.plain_for(outermost, |writer| writer.perfect_nest(inner, body));
    }

    /// A nest that is most often perfect.
    fn nest(&mut self, headers: &[Header]) {
        let Some((outermost, inner)) = headers.split_first() else {
            return (0..self.random.pick(&[1, 1, 1, 2, 2, 3])).for_each(|_| self.nest_statement());
        };
        self.plain_for(outermost, |writer| {
            match writer.random.below(if inner.is_empty() { 8 } else { 20 }) {
                0 | 1 => writer.guard(&mut |writer| writer.nest(inner)),
                2 => {
                    writer.guard(&mut Self::nest_statement);
                    writer.nest(inner);
                }
                8 => {
                    writer.nest_statement();
                    writer.nest(inner);
                }
                9 => {
                    writer.nest(inner);
                    writer.nest_statement();
                }
                10 => writer.adjacent_nests(inner),
                _ => writer.nest(inner),
            }
        });
    }

    /// A perfect nest whose whole body is under a condition.
    fn guarded_nest(&mut self, headers: &[Header]) {
        self.perfect_nest(headers, &mut |writer| writer.guard(&mut Self::nest_statement));
    }

    /// Nests that share their headers, or all but the innermost, at times with a statement between them.
    fn adjacent_nests(&mut self, headers: &[Header]) {
        self.nest(headers);
        for _ in 0..self.random.pick(&[1, 1, 1, 2]) {
            let mut headers = headers.to_vec();
            match self.random.below(10) {
                0 => self.nest_statement(),
                1 => {
                    headers.pop();
                    let other = self.nest_header(&headers, 4);
                    headers.push(other);
                }
                _ => {}
            }
            self.perfect_nest(&headers, &mut Self::nest_statement);
        }
    }
}
