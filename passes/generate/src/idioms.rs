//! Functions of a fixed outline with random parts, for shapes that free composition too seldom gives:
//! recursion, variables held in memory, and a recurrence through an array.

use crate::values::Ty;
use crate::writer::{Writer, define, emit};

/// `subi` does not associate, so a pass that treats it as the others are treated is found out.
const COMBINERS: [&str; 6] = ["addi", "muli", "xori", "subi", "maxsi", "ori"];

type Outline = fn(&mut Writer) -> String;

impl Writer {
    /// Writes `@idiom` and a function that nothing calls. Both take a count of at most 8 and a number.
    pub fn idioms(&mut self) {
        for name in ["idiom", "uncalled"] {
            let outlines: [Outline; 3] = [Self::recursion, Self::variables_in_memory, Self::recurrence];
            let body = self.random.pick(&outlines)(self).replace("@self", &format!("@{name}"));
            emit!(self, "func.func private @{name}(%n: index, %x: i64) -> i64 attributes {{no_inline}} {{");
            self.line("  %zero = arith.constant 0 : index\n  %one = arith.constant 1 : index");
            self.line(body);
            self.line("}");
        }
    }

    pub fn call_idiom(&mut self) {
        let (count, number) = (self.random.within(0..=8), self.random.within(-1000..=1000));
        let (count, number) = (self.integer(Ty::Index, count), self.integer(Ty::I64, number));
        let result = define!(self, Ty::I64, "func.call @idiom({count}, {number}) : (index, i64) -> i64");
        self.observe(result);
    }

    fn combiners<const N: usize>(&mut self) -> [&'static str; N] {
        std::array::from_fn(|_| self.random.pick(&COMBINERS))
    }

    fn recursion(&mut self) -> String {
        let [before, after] = self.combiners();
        let returned = self.random.pick(&["%deeper", "%combined"]);
        format!(
            "  %done = arith.cmpi eq, %n, %zero : index
  cf.cond_br %done, ^base, ^step
^base:
  return %x : i64
^step:
  %fewer = arith.subi %n, %one : index
  %count = arith.index_cast %n : index to i64
  %next = arith.{before} %x, %count : i64
  %deeper = func.call @self(%fewer, %next) : (index, i64) -> i64
  %combined = arith.{after} %next, %deeper : i64
  return {returned} : i64"
        )
    }

    fn variables_in_memory(&mut self) -> String {
        let ([first, second, last], factor) = (self.combiners(), self.random.within(-9..=9));
        let predicate = self.random.pick(&["slt", "ugt", "ne"]);
        format!(
            "  %a = memref.alloca() : memref<i64>
  %b = memref.alloca() : memref<i64>
  %factor = arith.constant {factor} : index
  memref.store %x, %a[] : memref<i64>
  memref.store %x, %b[] : memref<i64>
  scf.for %i = %zero to %n step %one {{
    %scaled = arith.muli %i, %factor : index
    %term = arith.index_cast %scaled : index to i64
    %old_a = memref.load %a[] : memref<i64>
    %old_b = memref.load %b[] : memref<i64>
    %new_a = arith.{first} %old_b, %term : i64
    memref.store %new_a, %a[] : memref<i64>
    %test = arith.cmpi {predicate}, %old_a, %term : i64
    scf.if %test {{
      %new_b = arith.{second} %old_a, %term : i64
      memref.store %new_b, %b[] : memref<i64>
    }}
  }}
  %end_a = memref.load %a[] : memref<i64>
  %end_b = memref.load %b[] : memref<i64>
  %result = arith.{last} %end_a, %end_b : i64
  return %result : i64"
        )
    }

    fn recurrence(&mut self) -> String {
        let [combiner] = self.combiners();
        let [read, first, second] = [0..=1, 1..=2, 0..=2].map(|range| self.random.within(range));
        let second_store = if self.random.percent(50) { "" } else { "// " };
        format!(
            "  %row = memref.alloca() : memref<12xi64>
  affine.for %i = 0 to 12 {{
    %position = arith.index_cast %i : index to i64
    affine.store %position, %row[%i] : memref<12xi64>
  }}
  affine.for %i = 0 to %n {{
    %earlier = affine.load %row[%i + {read}] : memref<12xi64>
    %mixed = arith.{combiner} %earlier, %x : i64
    affine.store %mixed, %row[%i + {first}] : memref<12xi64>
    {second_store}affine.store %earlier, %row[%i + {second}] : memref<12xi64>
  }}
  %result = affine.load %row[symbol(%n)] : memref<12xi64>
  return %result : i64"
        )
    }
}
