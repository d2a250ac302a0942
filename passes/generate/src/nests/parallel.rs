//! Parallel loops. Each iteration writes its own element of a buffer that nothing else can reach.

use crate::arrays::{SIDE, View};
use crate::subscripts::Index;
use crate::values::{Ty, Value, assignment};
use crate::writer::{Writer, define, emit, list};

/// One dimension of a parallel loop.
struct Range {
    index: Index,
    /// The end, unless that is the constant one past the index's greatest value.
    symbol: Option<Value>,
    step: i64,
}

impl Writer {
    pub(super) fn parallel_loop(&mut self) {
        let buffer = self.local_buffer("alloc");
        let square = self.view_of(&buffer, View::Square);
        let ranges: Vec<_> = (0..self.random.within(1..=2)).map(|_| self.parallel_range()).collect();
        let own = [0, ranges.len() - 1].map(|position| ranges[position].index.value);
        let target = format!("{}[{}] : {}", square.name, list(own), square.ty);
        let total = self.random.percent(40).then(|| self.fresh(Ty::I64));
        if self.random.percent(50) {
            self.affine_parallel(&ranges, &target, total);
        } else {
            self.scf_parallel(&ranges, &target, total);
        }
        self.line("}");
        self.offer(total.as_slice());
        self.digest(&buffer);
        self.release("alloc", &buffer.name, &buffer.ty);
    }

    fn parallel_range(&mut self) -> Range {
        let symbol = self.random.percent(35).then(|| self.any_symbol());
        let end = symbol.map_or_else(|| self.random.within(2..=SIDE), |symbol| symbol.most);
        let least = self.random.within(0..=1);
        Range {
            index: Index { value: self.fresh(Ty::Index), is_symbol: false, least, most: end - 1 },
            symbol: symbol.map(|symbol| symbol.value),
            step: self.random.pick(&[1, 1, 1, 2, 3]),
        }
    }

    fn affine_parallel(&mut self, ranges: &[Range], target: &str, total: Option<Value>) {
        let each = |part: fn(&Range) -> String| list(ranges.iter().map(part));
        let (indices, starts) =
            (each(|it| it.index.value.to_string()), each(|it| it.index.least.to_string()));
        let ends =
            each(|it| it.symbol.map_or((it.index.most + 1).to_string(), |end| format!("symbol({end})")));
        let steps = each(|it| it.step.to_string());
        let kind = self.random.pick(&["addi", "addi", "andi", "ori"]);
        let clause = total.map(|_| format!(" reduce (\"{kind}\") -> (i64)")).unwrap_or_default();
        let results = assignment(total.as_slice());
        emit!(
            self,
            "{results}affine.parallel ({indices}) = ({starts}) to ({ends}) step ({steps}){clause} {{"
        );
        self.nested(trips(ranges), |writer| {
            writer.scope.indices.extend(ranges.iter().map(|range| range.index));
            let inner = writer.random.percent(50).then(|| writer.nest_header(&[], 3));
            writer.perfect_nest(inner.as_slice(), &mut |writer| {
                let term = writer.term();
                let value = writer.accumulated(target, term);
                emit!(writer, "affine.store {value}, {target}");
            });
            if total.is_some() {
                let value = writer.read(target);
                let term = writer.fingerprint(value);
                emit!(writer, "affine.yield {term} : i64");
            }
        });
    }

    fn scf_parallel(&mut self, ranges: &[Range], target: &str, total: Option<Value>) {
        let source = self.view(View::Square);
        let indices = list(ranges.iter().map(|it| it.index.value));
        let starts = list(ranges.iter().map(|it| self.integer(Ty::Index, it.index.least)));
        let ends =
            ranges.iter().map(|it| it.symbol.unwrap_or_else(|| self.integer(Ty::Index, it.index.most + 1)));
        let ends = list(ends);
        let steps = list(ranges.iter().map(|it| self.integer(Ty::Index, it.step)));
        let clause = total.map(|_| format!(" init ({}) -> i64", self.constant(Ty::I64))).unwrap_or_default();
        let results = assignment(total.as_slice());
        emit!(self, "{results}scf.parallel ({indices}) = ({starts}) to ({ends}) step ({steps}){clause} {{");
        self.nested(trips(ranges), |writer| {
            writer.cost += writer.repeats;
            let subscripts = list([(); 2].map(|()| ranges[writer.random.below(ranges.len())].index.value));
            let term =
                define!(writer, writer.element, "memref.load {}[{subscripts}] : {}", source.name, source.ty);
            let old = define!(writer, writer.element, "memref.load {target}");
            let value = writer.mix(old, term);
            emit!(writer, "memref.store {value}, {target}");
            if total.is_some() {
                let (term, lhs, rhs) =
                    (writer.fingerprint(value), writer.fresh(Ty::I64), writer.fresh(Ty::I64));
                emit!(writer, "scf.reduce({term} : i64) {{");
                emit!(writer, "^combine({lhs}: i64, {rhs}: i64):");
                writer.nested(1, |writer| {
                    let name = writer.random.pick(&["addi", "xori", "maxsi"]);
                    let both = writer.binary(name, lhs, rhs);
                    emit!(writer, "scf.reduce.return {both} : i64");
                });
                writer.line("}");
            }
        });
    }
}

fn trips(ranges: &[Range]) -> u64 {
    ranges.iter().map(|Range { index, step, .. }| ((index.most - index.least) / step + 1) as u64).product()
}
