//! Functions, calls, and the frame of a program.

use crate::affine::SYMBOL_RANGE;
use crate::arrays::{Array, GLOBALS, View};
use crate::subscripts::Index;
use crate::values::{Ty, assignment, declarations, with_types};
use crate::writer::{Scope, Writer, define, emit, list};

/// About how many statements one call site may run, over all its repeats.
const MAX_CALL_COST: u64 = 400;

/// Prints a number and adds it to the checksum, so that the order of calls matters.
const OBSERVE: &str = r#"memref.global "private" @checksum : memref<i64> = dense<0>
func.func private @observe(%number: i64) attributes {no_inline} {
  vector.print %number : i64
  %cell = memref.get_global @checksum : memref<i64>
  %old = memref.load %cell[] : memref<i64>
  %factor = arith.constant 1099511628211 : i64
  %scaled = arith.muli %old, %factor : i64
  %new = arith.addi %scaled, %number : i64
  memref.store %new, %cell[] : memref<i64>
  return
}"#;

/// A function's parameters are arrays, then symbols, then scalars.
#[derive(Clone)]
pub(crate) struct Function {
    name: String,
    views: Vec<View>,
    symbols: usize,
    scalars: Vec<Ty>,
    results: Vec<Ty>,
    cost: u64,
}

impl Writer {
    /// Everything up to the point where `@main` has printed `%checksum`.
    pub fn program(&mut self, size: u32) {
        self.global_buffers();
        self.line(OBSERVE);
        self.digest_function();
        let mut left = if self.has_only_nests { 0 } else { size };
        if !self.has_only_nests {
            self.idioms();
        }
        while left > 0 {
            let statements = left.min(self.random.within(3..=16) as u32);
            self.mixed_function(statements);
            left -= statements;
        }
        let first_kernel = self.functions.len();
        for _ in 0..size.div_ceil(if self.has_only_nests { 4 } else { 25 }) {
            self.kernel();
        }
        self.line("func.func @main() {");
        self.scope = Scope::default();
        self.nested(1, |writer| {
            for (position, function) in writer.functions.clone().iter().enumerate() {
                for _ in 0..2 {
                    writer.call_to(function);
                    // The next call would overwrite much of what a kernel has stored.
                    if position >= first_kernel {
                        writer.digest_globals();
                    }
                    writer.observe_unused();
                    // Constant arguments reach the edges of their types more often than results do.
                    writer.scope.values.clear();
                }
            }
            if !writer.has_only_nests {
                (0..2).for_each(|_| writer.call_idiom());
            }
            writer.line("%cell = memref.get_global @checksum : memref<i64>");
            writer.line("%checksum = memref.load %cell[] : memref<i64>");
            writer.line("vector.print %checksum : i64");
        });
    }

    /// `@digest`, which observes a hash of a whole buffer.
    fn digest_function(&mut self) {
        let buffer = self.fresh_array(View::Whole);
        emit!(self, "func.func private @digest({}: {}) attributes {{no_inline}} {{", buffer.name, buffer.ty);
        self.nested(1, |writer| {
            let [start, end, step] = [0, View::Whole.shape()[0], 1].map(|it| writer.integer(Ty::Index, it));
            let (zero, so_far, counter) =
                (writer.integer(Ty::I64, 0), writer.fresh(Ty::I64), writer.fresh(Ty::Index));
            let header = format!("scf.for {counter} = {start} to {end} step {step}");
            let hash = define!(writer, Ty::I64, "{header} iter_args({so_far} = {zero}) -> (i64) {{");
            writer.nested(1, |writer| {
                let element = writer.load_at(&buffer, counter);
                let (fingerprint, scaled) =
                    (writer.fingerprint(element), writer.immediate("muli", so_far, 1_000_003));
                let next = writer.binary("addi", scaled, fingerprint);
                emit!(writer, "scf.yield {next} : i64");
            });
            writer.line("}");
            writer.observe(hash);
            writer.line("return");
        });
        self.line("}");
    }

    pub fn digest(&mut self, buffer: &Array) {
        self.cost += View::Whole.shape()[0] as u64;
        emit!(self, "func.call @digest({}) : ({}) -> ()", buffer.name, buffer.ty);
    }

    fn digest_globals(&mut self) {
        for name in GLOBALS {
            let buffer = self.global_buffer(name);
            self.digest(&buffer);
        }
    }

    /// Observes all that would otherwise be dead.
    fn observe_unused(&mut self) {
        for value in std::mem::take(&mut self.scope.unused) {
            self.observe(value);
        }
    }

    /// A function with statements of every kind.
    fn mixed_function(&mut self, statements: u32) {
        let usual = self.random.pick(&View::ALL);
        let views: Vec<_> = (0..self.random.pick(&[0, 1, 2, 2, 2, 3]))
            .map(|_| if self.random.percent(70) { usual } else { self.random.pick(&View::ALL) })
            .collect();
        self.function(views, |writer| writer.mixed_body(statements));
    }

    /// A function that takes arrays of these kinds, and returns some of the values that its body leaves.
    pub fn function(&mut self, views: Vec<View>, body: impl FnOnce(&mut Self)) {
        let name = format!("f{}", self.functions.len());
        let arrays: Vec<_> = views.iter().map(|&view| self.fresh_array(view)).collect();
        let symbols = vec![Ty::Index; self.random.pick(&[1, 1, 2])];
        let (scalars, results) = (self.palette.clone(), self.some_types(0, 2));
        let (symbols, arguments) = (self.fresh_values(&symbols), self.fresh_values(&scalars));

        let values = [&symbols[..], &arguments].concat();
        let parameters = arrays.iter().map(|array| format!("{}: {}", array.name, array.ty));
        let parameters = list(parameters.chain([declarations(&values)]));
        let attributes = if self.random.percent(50) { " attributes {no_inline}" } else { "" };
        emit!(self, "func.func private @{name}({parameters}) -> ({}){attributes} {{", list(&results));
        let (least, most) = SYMBOL_RANGE.into_inner();
        let indices = symbols.iter().map(|&value| Index { value, is_symbol: true, least, most }).collect();
        self.scope = Scope { values, unused: Vec::new(), indices, arrays };
        (self.statements_left, self.cost) = (0, 0);
        self.nested(1, |writer| {
            body(writer);
            let returned = writer.variables(&results);
            writer.observe_unused();
            emit!(writer, "return {}", with_types(&returned));
        });
        self.line("}");
        self.functions.push(Function {
            name,
            views,
            symbols: symbols.len(),
            scalars,
            results,
            cost: self.cost,
        });
    }

    fn mixed_body(&mut self, statements: u32) {
        let allocator = self.random.pick(&["alloc", "alloca"]);
        let local = self.random.percent(25).then(|| self.local_buffer(allocator));
        self.scope.arrays.extend(local.clone());
        self.statements_left = statements;
        while self.statements_left > 0 {
            self.statement();
        }
        if let Some(local) = local {
            if self.random.percent(60) {
                self.digest(&local);
            }
            self.release(allocator, &local.name, &local.ty);
        }
    }

    /// Calls an earlier function that is cheap enough to call here, or else `@observe`.
    pub fn call(&mut self) {
        let is_cheap = |function: &&Function| function.cost * self.repeats <= MAX_CALL_COST;
        let cheap: Vec<_> = self.functions.iter().filter(is_cheap).collect();
        if cheap.is_empty() {
            return self.observe_any();
        }
        let callee = self.random.pick(&cheap).clone();
        self.cost += callee.cost * self.repeats;
        self.call_to(&callee);
    }

    fn call_to(&mut self, callee: &Function) {
        let mut arrays: Vec<Array> = Vec::new();
        for &view in &callee.views {
            let same = arrays.iter().chain(&self.scope.arrays).find(|array| array.view == view).cloned();
            let same = same.filter(|_| self.random.percent(40));
            arrays.push(same.unwrap_or_else(|| self.view(view)));
        }
        let mut values = Vec::new();
        for _ in 0..callee.symbols {
            let number = self.random.within(SYMBOL_RANGE).max(self.random.within(SYMBOL_RANGE));
            values.push(self.integer(Ty::Index, number));
        }
        values.extend(callee.scalars.iter().map(|&ty| self.operand(ty)));
        let arrays = arrays.into_iter().map(|array| (array.name, array.ty));
        let (names, types): (Vec<_>, Vec<_>) =
            arrays.chain(values.iter().map(|value| (value.to_string(), value.ty.to_string()))).unzip();
        let results = self.fresh_values(&callee.results);
        let signature = format!("({}) -> ({})", list(types), list(&callee.results));
        emit!(self, "{}func.call @{}({}) : {signature}", assignment(&results), callee.name, list(names));
        self.offer(&results);
    }
}
