//! Programs of one kernel whose arrays are large enough for vectors, blocks and tiles.
//!
//! Each array is made only as large as its subscripts need, so that any stray access is out of range.

mod nests;
mod terms;

use std::fmt::{Display, Write};

use crate::Random;

/// The rank of each array. The last holds small integers, which are used as offsets.
const RANKS: [usize; 9] = [2, 2, 2, 1, 1, 3, 3, 3, 1];
/// The first of two arrays whose last dimension is that of a pixel's channels.
const IMAGES: usize = 6;
const OFFSETS: usize = RANKS.len() - 1;
const LARGEST_OFFSET: i64 = 3;

/// A value of type `index`, or an affine expression, with the least and the greatest that it can be.
#[derive(Clone)]
struct Index {
    text: String,
    least: i64,
    most: i64,
}

struct Kernel {
    random: Random,
    text: String,
    names: usize,
    /// The type of the elements, and that in which they are computed.
    element: &'static str,
    number: &'static str,
    /// Three lengths, then that of a window.
    sizes: Vec<Index>,
    /// The counters of the loops around, and whether each is a window's.
    counters: Vec<(Index, bool)>,
    shapes: Vec<Vec<i64>>,
}

/// Everything up to the point where `@main` has printed `%checksum`.
pub(crate) fn program(seed: u64) -> String {
    let mut random = Random::new(seed);
    let types =
        [("f32", "f32"), ("f64", "f64"), ("i32", "i32"), ("i64", "i64"), ("i8", "i32"), ("i16", "i32")];
    let ((element, number), depth) = (random.pick(&types), random.pick(&[2, 2, 2, 3, 3]));
    let longest = if depth == 2 { 75 } else { 22 };
    let mut lengths: Vec<i64> = (0..3).map(|_| random.within(longest / 4..=longest)).collect();
    lengths.push(random.within(1..=5));
    let sizes =
        lengths.iter().enumerate().map(|(at, &it)| Index { text: format!("%n{at}"), least: it, most: it });
    let shapes = RANKS.map(|rank| vec![1; rank]).to_vec();
    let mut kernel = Kernel {
        random,
        text: String::new(),
        names: 0,
        element,
        number,
        sizes: sizes.collect(),
        counters: Vec::new(),
        shapes,
    };
    (0..kernel.random.pick(&[1, 1, 2])).for_each(|_| kernel.nest(depth));
    kernel.whole_program()
}

impl Kernel {
    fn line(&mut self, text: impl Display) {
        writeln!(self.text, "{:1$}{text}", "", 2 * self.counters.len() + 2).expect("a string has room");
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("%v{}", self.names)
    }

    fn define(&mut self, text: impl Display) -> String {
        let name = self.name();
        self.line(format_args!("{name} = {text}"));
        name
    }

    fn is_float(&self) -> bool {
        self.number.starts_with('f')
    }

    /// The kernel, whose text has `@N` for the type of each array, with its caller.
    fn whole_program(mut self) -> String {
        let (is_static, overlaps) = (self.random.percent(30), self.random.percent(6));
        if overlaps {
            let both: Vec<i64> = self.shapes[0].iter().zip(&self.shapes[1]).map(|(a, b)| *a.max(b)).collect();
            self.shapes[..2].fill(both);
        }
        let mut body = std::mem::take(&mut self.text);
        let (mut parameters, mut arguments, mut types) = (Vec::new(), Vec::new(), Vec::new());
        for size in self.sizes.clone() {
            let constant = format!("{} = arith.constant {} : index", size.text, size.most);
            if is_static {
                body.insert_str(0, &format!("  {constant}\n"));
            } else {
                self.line(constant);
                parameters.push(format!("{}: index", size.text));
                arguments.push(size.text);
                types.push("index".to_owned());
            }
        }
        for array in 0..RANKS.len() {
            let (own, ty) = (self.array_type(array, true), self.array_type(array, is_static));
            self.fill(array, &own);
            let passed = if overlaps && array == 1 { 0 } else { array };
            arguments.push(self.define(format_args!("memref.cast %a{passed} : {own} to {ty}")));
            body = body.replace(&format!("@{array}"), &ty);
            parameters.push(format!("%a{array}: {ty}"));
            types.push(ty);
        }
        self.line(format_args!("func.call @kernel({}) : ({}) -> ()", arguments.join(", "), types.join(", ")));
        self.line("%cell = memref.alloca() : memref<i64>");
        self.line("memref.store %zero, %cell[] : memref<i64>");
        (0..OFFSETS).for_each(|array| self.digest(array));
        format!(
            "func.func private @kernel({}) attributes {{no_inline}} {{\n{body}  return\n}}\nfunc.func @main() {{
  %zero = arith.constant 0 : i64
  %prime = arith.constant 1099511628211 : i64
{}  %checksum = memref.load %cell[] : memref<i64>
  vector.print %checksum : i64\n",
            parameters.join(", "),
            self.text
        )
    }

    fn element_of(&self, array: usize) -> &'static str {
        if array == OFFSETS { "i32" } else { self.element }
    }

    fn array_type(&self, array: usize, is_static: bool) -> String {
        let dims = self.shapes[array].iter().enumerate().map(|(dim, size)| {
            if is_static || array >= IMAGES && dim == 2 { format!("{size}x") } else { "?x".to_owned() }
        });
        format!("memref<{}{}>", dims.collect::<String>(), self.element_of(array))
    }

    /// Writes `body` for each element of an array, given the element and its position.
    fn for_each_element(&mut self, array: usize, body: impl FnOnce(&mut Self, &str, &str)) {
        let (count, element) = (self.shapes[array].iter().product::<i64>(), self.element_of(array));
        let (ty, flat) = (self.array_type(array, true), format!("memref<{count}x{element}>"));
        let dims: Vec<String> = (0..RANKS[array]).map(|dim| dim.to_string()).collect();
        let all = match RANKS[array] {
            1 => format!("%a{array}"),
            _ => self.define(format_args!(
                "memref.collapse_shape %a{array} [[{}]] : {ty} into {flat}",
                dims.join(", ")
            )),
        };
        let position = self.name();
        self.line(format_args!("affine.for {position} = 0 to {count} {{"));
        body(self, &format!("{all}[{position}] : {flat}"), &position);
        self.line("}");
    }

    fn fill(&mut self, array: usize, ty: &str) {
        self.line(format_args!("%a{array} = memref.alloca() : {ty}"));
        let (factor, modulus) =
            (2 * self.random.within(5..=500) + 1, if array == OFFSETS { LARGEST_OFFSET + 1 } else { 251 });
        let element = self.element_of(array);
        self.for_each_element(array, |kernel, place, position| {
            let number = kernel.define(format_args!(
                "affine.apply affine_map<(p) -> ((p * {factor}) mod {modulus})>({position})"
            ));
            let integer = if element.starts_with('f') { "i32" } else { element };
            let mut value = kernel.define(format_args!("arith.index_cast {number} : index to {integer}"));
            if integer != element {
                value = kernel.define(format_args!("arith.sitofp {value} : i32 to {element}"));
            }
            kernel.line(format_args!("affine.store {value}, {place}"));
        });
    }

    fn digest(&mut self, array: usize) {
        let element = self.element;
        self.for_each_element(array, |kernel, place, _| {
            let (mut value, bits) =
                (kernel.define(format_args!("affine.load {place}")), element.replace('f', "i"));
            if kernel.is_float() {
                let is_nan = kernel.define(format_args!("arith.cmpf uno, {value}, {value} : {element}"));
                let one = kernel.constant(1);
                let number = kernel.define(format_args!("arith.select {is_nan}, {one}, {value} : {element}"));
                value = kernel.define(format_args!("arith.bitcast {number} : {element} to {bits}"));
            }
            if bits != "i64" {
                value = kernel.define(format_args!("arith.extui {value} : {bits} to i64"));
            }
            let old = kernel.define("memref.load %cell[] : memref<i64>");
            let scaled = kernel.define(format_args!("arith.muli {old}, %prime : i64"));
            let new = kernel.define(format_args!("arith.addi {scaled}, {value} : i64"));
            kernel.line(format_args!("memref.store {new}, %cell[] : memref<i64>"));
        });
    }
}
