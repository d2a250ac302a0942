//! Storage that only passes values from one statement of a nest to another.

use crate::affine::Header;
use crate::writer::{Writer, emit, list};

impl Writer {
    /// A scalar in memory, which an iteration of the outer loops most often sets before it reads it.
    pub(super) fn scalar_temporary(&mut self, headers: &[Header]) {
        let (name, ty) = (format!("%t{}", self.unique()), format!("memref<{}>", self.element));
        emit!(self, "{name} = memref.alloca() : {ty}");
        let cell = format!("{name}[] : {ty}");
        let mut set = |writer: &mut Self| {
            let value = writer.term();
            emit!(writer, "affine.store {value}, {cell}");
        };
        let (is_private, is_read_after) = (self.random.percent(65), self.random.percent(30));
        if !is_private || is_read_after {
            set(self);
        }
        let (outer, inner) = headers.split_at(1 + self.random.below(headers.len()));
        self.perfect_nest(outer, &mut |writer| {
            if is_private {
                set(writer);
            } else if writer.random.percent(50) {
                writer.guard(&mut set);
            }
            if !inner.is_empty() || !is_private {
                writer.perfect_nest(inner, &mut |writer| {
                    let term = writer.term();
                    let total = writer.accumulated(&cell, term);
                    emit!(writer, "affine.store {total}, {cell}");
                });
            }
            writer.pass_on(&cell);
        });
        if is_read_after {
            let last = self.read(&cell);
            self.offer(&[last]);
        }
    }

    /// An array with an element for each iteration, which is read in the same nest or in the next.
    pub(super) fn array_temporary(&mut self, headers: &[Header]) {
        let allocator = self.random.pick(&["alloc", "alloca"]);
        let shape: String = headers.iter().map(|header| format!("{}x", header.index.most + 1)).collect();
        let (name, ty) = (format!("%t{}", self.unique()), format!("memref<{shape}{}>", self.element));
        emit!(self, "{name} = memref.{allocator}() : {ty}");
        let mut subscripts: Vec<_> = headers.iter().map(|header| header.index.value.to_string()).collect();
        let current = format!("{name}[{}] : {ty}", list(&subscripts));

        // The previous trip of a loop wrote the element before this one, if no inner bound has moved since.
        let lagging = self.random.below(headers.len());
        let Header { index, step, has_fixed_start, .. } = headers[lagging];
        let is_steady = headers[lagging + 1..].iter().all(|inner| !inner.depends_on(index));
        let lags = has_fixed_start && is_steady && self.random.percent(45);
        subscripts[lagging] += &format!(" - {step}");
        let previous = format!("{name}[{}] : {ty}", list(&subscripts));

        let produce = |writer: &mut Self| {
            let value = writer.term();
            emit!(writer, "affine.store {value}, {current}");
        };
        let mut consume = |writer: &mut Self| {
            writer.pass_on(&current);
            if lags {
                emit!(
                    writer,
                    "affine.if affine_set<(d0) : (d0 >= {})>({}) {{",
                    index.least + step,
                    index.value
                );
                writer.nested(1, |writer| writer.pass_on(&previous));
                writer.line("}");
            }
        };
        let (shared, apart) = headers.split_at(self.random.below(2 * headers.len() + 1).min(headers.len()));
        self.perfect_nest(shared, &mut |writer| {
            writer.perfect_nest(apart, &mut |writer| produce(writer));
            writer.perfect_nest(apart, &mut consume);
        });
        if self.random.percent(15) {
            self.perfect_nest(headers, &mut consume);
        }
        self.release(allocator, &name, &ty);
    }

    /// Stores a function of the element somewhere that is observed.
    fn pass_on(&mut self, element: &str) {
        let (held, other) = (self.read(element), self.term_or_constant());
        let value = self.mix(held, other);
        self.write_some(value);
    }
}
