//! The loops of a kernel: maps, stencils, recurrences, contractions and filters.

use super::{IMAGES, Index, Kernel, RANKS};

impl Kernel {
    /// A nest with about `depth` long loops.
    pub(super) fn nest(&mut self, depth: usize) {
        match self.random.below(11) {
            10 => self.inside(2, &mut Self::pixel),
            0 if self.random.percent(50) => self.inside(2, &mut Self::scatter),
            0 | 1 => self.inside(depth, &mut |kernel| {
                (0..kernel.random.pick(&[1, 1, 2])).for_each(|_| kernel.update())
            }),
            2 | 3 => self.inside(depth - 1, &mut Self::reduction),
            4 | 5 => self.inside(2, &mut |kernel| kernel.reduction_over(&[true; 2][kernel.names % 2..])),
            6 | 7 => {
                let (sweeps, counter) = (self.random.within(2..=5), self.name());
                self.line(format_args!("affine.for {counter} = 0 to {sweeps} {{"));
                (0..self.random.pick(&[1, 2, 2])).for_each(|_| self.inside(2, &mut Self::update));
                self.line("}");
            }
            _ => self.inside(1, &mut |kernel| {
                for _ in 0..kernel.random.pick(&[2, 2, 3]) {
                    match kernel.random.below(4) {
                        0 => kernel.update(),
                        1 => kernel.inside(depth - 2, &mut Self::reduction),
                        _ => kernel.inside(depth - 1, &mut Self::update),
                    }
                }
            }),
        }
    }

    /// Writes `body` inside so many new long loops.
    fn inside(&mut self, loops: usize, body: &mut dyn FnMut(&mut Self)) {
        if loops == 0 {
            return body(self);
        }
        let (header, counter) = self.header(false);
        self.line(format_args!("affine.for {header} {{"));
        self.counters.push((counter, false));
        self.inside(loops - 1, body);
        self.counters.pop();
        self.line("}");
    }

    /// What follows `affine.for`, and the counter.
    fn header(&mut self, is_window: bool) -> (String, Index) {
        let size = self.sizes[if is_window { 3 } else { self.random.below(3) }].clone();
        let (n, start) = (&size.text, self.random.pick(&[0, 0, 1]));
        let outer = (!self.counters.is_empty()).then(|| self.random.pick(&self.counters).0);
        let (bounds, least, end) = match (self.random.below(10), outer) {
            (0..3, Some(Index { text, least, most })) if is_window => {
                let end = format!("affine_map<(i)[n] -> (i + n)>({text})[{n}]");
                (format!("affine_map<(i) -> (i)>({text}) to {end}"), least, most + size.most)
            }
            (0, Some(Index { text, most, .. })) => {
                (format!("0 to affine_map<(i) -> (i + {start})>({text})"), 0, most + start)
            }
            (1, Some(Index { text, least, .. })) => {
                (format!("affine_map<(i) -> (i + {start})>({text}) to {n}"), least + start, size.most)
            }
            (2, _) => (format!("{start} to {n} step 2"), start, size.most),
            (3..6, _) if is_window => ("0 to 3".to_owned(), 0, 3),
            _ => (format!("{start} to {n}"), start, size.most),
        };
        let counter = Index { text: self.name(), least, most: least.max(end - 1) };
        (format!("{} = {bounds}", counter.text), counter)
    }

    /// An array whose rank suits the long loops around.
    fn target(&mut self) -> usize {
        let rank = self.counters.len().saturating_sub(self.random.pick(&[0, 0, 1])).clamp(1, 3);
        self.random.pick(&(0..IMAGES).filter(|&array| RANKS[array] == rank).collect::<Vec<_>>())
    }

    fn update(&mut self) {
        let array = self.target();
        let (element, mut value) = (self.element_near(array, true), self.term());
        if self.random.percent(50) {
            let old = if self.random.percent(60) { element.clone() } else { self.element_near(array, true) };
            let old = self.load(&old);
            value = self.combine(&old, &value);
        }
        if self.random.percent(20) {
            let condition = self.condition();
            self.line(format_args!("scf.if {condition} {{"));
            self.store(&value, &element);
            if self.random.percent(50) {
                self.line("} else {");
                let near = self.element_near(array, true);
                let (other, term) = (self.load(&near), self.term());
                let other = self.combine(&other, &term);
                self.store(&other, &element);
            }
            return self.line("}");
        }
        self.store(&value, &element);
    }

    /// Adds to the element at the sum of two counters, as the product of two polynomials does.
    fn scatter(&mut self) {
        let ([(i, _), (j, _)], array) = ([0, 1].map(|at| self.counters[at].clone()), 3);
        self.shapes[array][0] = self.shapes[array][0].max(i.most + j.most + 1);
        let element = ("affine", format!("%a{array}[{} + {}] : @{array}", i.text, j.text));
        let (old, term) = (self.load(&element), self.term());
        let new = self.combine(&old, &term);
        self.store(&new, &element);
    }

    /// Filters each channel of a pixel, now and then with a weight that depends on which it is.
    fn pixel(&mut self) {
        let (count, channel) = (self.random.within(2..=4), self.name());
        self.line(format_args!("affine.for {channel} = 0 to {count} {{"));
        let element = |kernel: &mut Self, array: usize| {
            let [(y, _), (x, _)] = [0, 1].map(|at| kernel.counters[at].clone());
            let [down, across] = [0; 2].map(|_| kernel.random.within(0..=2));
            let needed = [y.most + down + 1, x.most + across + 1, count];
            kernel.shapes[array].iter_mut().zip(needed).for_each(|(size, needed)| *size = needed.max(*size));
            ("affine", format!("%a{array}[{} + {down}, {} + {across}, {channel}] : @{array}", y.text, x.text))
        };
        let mut value = if self.random.percent(30) { self.term() } else { self.constant(3) };
        for _ in 0..self.random.within(1..=3) {
            let array = IMAGES + usize::from(self.random.percent(15));
            let source = element(self, array);
            let next = self.load(&source);
            value = self.combine(&value, &next);
        }
        let target = element(self, IMAGES + 1);
        self.store(&value, &target);
        self.line("}");
    }

    fn reduction(&mut self) {
        let windows = self.random.pick(&[&[false][..], &[false], &[false, true]]);
        self.reduction_over(windows);
    }

    /// Stores a total over new loops, each of which is a window or not.
    fn reduction_over(&mut self, windows: &[bool]) {
        let array = self.target();
        let element = self.element_near(array, true);
        let start = if self.random.percent(40) { self.load(&element) } else { self.constant(0) };
        let mut total = self.total(windows, &start);
        if self.random.percent(40) {
            let term = self.term();
            total = self.combine(&total, &term);
        }
        self.store(&total, &element);
    }

    fn total(&mut self, windows: &[bool], start: &str) -> String {
        let number = self.number;
        let Some((&is_window, inner)) = windows.split_first() else {
            let is_guarded = self.random.percent(20);
            let result = is_guarded.then(|| match self.random.percent(50) {
                true => format!("scf.if {} -> {number} {{", self.condition()),
                false => format!("affine.if {} -> {number} {{", self.border()),
            });
            let dialect = result.as_ref().map(|it| if it.starts_with("scf") { "scf" } else { "affine" });
            let (result, term) = (result.map(|header| self.define(header)), self.term());
            let next = self.combine(start, &term);
            let Some((result, dialect)) = result.zip(dialect) else { return next };
            self.line(format_args!(
                "{dialect}.yield {next} : {number} }} else {{ {dialect}.yield {start} : {number} }}"
            ));
            return result;
        };
        let ((header, counter), so_far) = (self.header(is_window), self.name());
        let result =
            self.define(format_args!("affine.for {header} iter_args({so_far} = {start}) -> {number} {{"));
        self.counters.push((counter, is_window));
        let next = self.total(inner, &so_far);
        self.line(format_args!("affine.yield {next} : {number}"));
        self.counters.pop();
        self.line("}");
        result
    }

    /// A set that leaves out what is near the edges.
    fn border(&mut self) -> String {
        let (first, last) =
            (self.random.pick(&self.counters).0.text, &self.counters[self.counters.len() - 1].0.text);
        let size = self.random.pick(&self.sizes[..3]).text;
        format!("affine_set<(i, k)[n] : (i + k - 2 >= 0, n - i - k >= 0)>({first}, {last})[{size}]")
    }
}
