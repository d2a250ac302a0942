//! Buffers, overlapping views of them, and plain loads and stores.

use crate::values::{Ty, Value};
use crate::writer::{Writer, define, emit, list};

pub(crate) const SIDE: i64 = 8;
const LENGTH: i64 = SIDE * SIDE;
const WINDOW_SIDE: i64 = 6;
const CUBE_SIDE: i64 = 4;
const STRIDED_LENGTH: i64 = 16;
pub(crate) const GLOBALS: [&str; 2] = ["first", "second"];

/// A way to look at a buffer. All buffers have the same length.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum View {
    Whole,
    Square,
    Cube,
    /// The square, with sizes that its type does not show.
    Dynamic,
    /// A part of the square.
    Window,
    /// Evenly spaced elements.
    Strided,
}

impl View {
    pub const ALL: [Self; 6] =
        [Self::Whole, Self::Square, Self::Cube, Self::Dynamic, Self::Window, Self::Strided];

    pub fn shape(self) -> &'static [i64] {
        match self {
            Self::Whole => &[LENGTH],
            Self::Square | Self::Dynamic => &[SIDE, SIDE],
            Self::Cube => &[CUBE_SIDE; 3],
            Self::Window => &[WINDOW_SIDE, WINDOW_SIDE],
            Self::Strided => &[STRIDED_LENGTH],
        }
    }

    pub fn ty(self, element: Ty) -> String {
        match self {
            Self::Whole => format!("memref<{LENGTH}x{element}>"),
            Self::Square => format!("memref<{SIDE}x{SIDE}x{element}>"),
            Self::Cube => format!("memref<{CUBE_SIDE}x{CUBE_SIDE}x{CUBE_SIDE}x{element}>"),
            Self::Dynamic => format!("memref<?x?x{element}>"),
            Self::Window => {
                format!("memref<{WINDOW_SIDE}x{WINDOW_SIDE}x{element}, strided<[{SIDE}, 1], offset: ?>>")
            }
            Self::Strided => format!("memref<{STRIDED_LENGTH}x{element}, strided<[?], offset: ?>>"),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Array {
    pub name: String,
    pub ty: String,
    pub view: View,
}

impl Writer {
    pub fn fresh_array(&mut self, view: View) -> Array {
        Array { name: format!("%m{}", self.unique()), ty: view.ty(self.element), view }
    }

    /// Writes an operation whose text ends in its result's type.
    fn define_array(&mut self, view: View, text: &str) -> Array {
        let array = self.fresh_array(view);
        emit!(self, "{} = {text} {}", array.name, array.ty);
        array
    }

    fn initial_element(&mut self) -> String {
        // A nest soon spreads one NaN over a whole array, which then hides every mistake.
        if self.element.is_float() && self.has_only_nests {
            return format!("{:.3}", self.random.within(-9999..=9999) as f64 / 1000.0);
        }
        self.literal(self.element)
    }

    pub fn global_buffers(&mut self) {
        let ty = View::Whole.ty(self.element);
        for name in GLOBALS {
            let elements = list((0..LENGTH).map(|_| self.initial_element()));
            emit!(self, "memref.global \"private\" @{name} : {ty} = dense<[{elements}]>");
        }
    }

    pub fn global_buffer(&mut self, name: &str) -> Array {
        self.define_array(View::Whole, &format!("memref.get_global @{name} :"))
    }

    /// A copy of some buffer, made by `memref.alloc` or `memref.alloca`.
    pub fn local_buffer(&mut self, allocator: &str) -> Array {
        let Array { name, ty, .. } = self.any_buffer();
        let copy = self.define_array(View::Whole, &format!("memref.{allocator}() :"));
        emit!(self, "memref.copy {name}, {} : {ty} to {ty}", copy.name);
        copy
    }

    /// Ends the life of what `memref.alloc` or `memref.alloca` made.
    pub fn release(&mut self, allocator: &str, name: &str, ty: &str) {
        if allocator == "alloc" {
            emit!(self, "memref.dealloc {name} : {ty}");
        }
    }

    fn any_buffer(&mut self) -> Array {
        let buffers: Vec<_> =
            self.scope.arrays.iter().filter(|array| array.view == View::Whole).cloned().collect();
        if !buffers.is_empty() && self.random.percent(60) {
            return self.random.pick(&buffers);
        }
        let name = self.random.pick(&GLOBALS);
        self.global_buffer(name)
    }

    fn small_index(&mut self, least: i64, most: i64) -> Value {
        let number = self.random.within(least..=most);
        self.integer(Ty::Index, number)
    }

    /// A new view of some buffer.
    pub fn view(&mut self, view: View) -> Array {
        let buffer = self.any_buffer();
        self.view_of(&buffer, view)
    }

    pub fn view_of(&mut self, buffer: &Array, view: View) -> Array {
        let Array { name, ty, .. } = match view {
            View::Whole => return buffer.clone(),
            View::Square | View::Cube | View::Strided => buffer.clone(),
            View::Dynamic | View::Window => self.view_of(buffer, View::Square),
        };
        let text = match view {
            View::Square | View::Cube => {
                let (group, shape) = (list(0..view.shape().len()), list(view.shape()));
                format!("memref.expand_shape {name} [[{group}]] output_shape [{shape}] : {ty} into")
            }
            View::Whole | View::Dynamic => format!("memref.cast {name} : {ty} to"),
            View::Window => {
                let [row, column] = [(); 2].map(|()| self.small_index(0, SIDE - WINDOW_SIDE));
                format!(
                    "memref.subview {name}[{row}, {column}] [{WINDOW_SIDE}, {WINDOW_SIDE}] [1, 1] : {ty} to"
                )
            }
            View::Strided => {
                let (offset, stride) = (self.small_index(0, 3), self.small_index(1, LENGTH / STRIDED_LENGTH));
                format!("memref.subview {name}[{offset}] [{STRIDED_LENGTH}] [{stride}] : {ty} to")
            }
        };
        self.define_array(view, &text)
    }

    pub fn new_view(&mut self) {
        let view = self.random.pick(&View::ALL);
        let array = self.view(view);
        self.scope.arrays.push(array);
    }

    pub fn any_array(&mut self) -> Array {
        if self.scope.arrays.is_empty() {
            self.new_view();
        }
        self.random.pick(&self.scope.arrays)
    }

    /// `%array[%i, %j] : type`, given the last subscript.
    fn element_at(&mut self, array: &Array, last: Value) -> String {
        let leading = array.view.shape().iter().rev().skip(1);
        let mut subscripts: Vec<_> = leading.map(|&size| self.small_index(0, size - 1)).collect();
        subscripts.push(last);
        format!("{}[{}] : {}", array.name, list(subscripts), array.ty)
    }

    pub fn load_at(&mut self, array: &Array, last: Value) -> Value {
        let element = self.element_at(array, last);
        define!(self, self.element, "memref.load {element}")
    }

    /// A load or store whose subscript is data.
    pub fn plain_access(&mut self) {
        let array = self.any_array();
        let size = array.view.shape()[0];
        let loaded = match self.random.below(4) {
            0 => {
                let subscript = self.index_below(2 * size);
                let (is_inside, fallback) =
                    (self.compare_with("ult", subscript, size), self.operand(self.element));
                self.guarded(is_inside, fallback, |writer| writer.load_at(&array, subscript))
            }
            1 => {
                let subscript = self.index_below(size);
                self.load_at(&array, subscript)
            }
            _ => {
                let (subscript, value) = (self.index_below(size), self.variable(self.element));
                let element = self.element_at(&array, subscript);
                return emit!(self, "memref.store {value}, {element}");
            }
        };
        self.offer(&[loaded]);
    }

    /// Two accesses to one element, around a call or an access that may reach it under another name.
    pub fn reload(&mut self) {
        let is_call = self.random.percent(30);
        let array = if is_call { self.any_buffer() } else { self.any_array() };
        let (value, subscript) = (self.variable(self.element), self.small_index(0, 1));
        let other = if self.random.percent(50) {
            self.any_array()
        } else {
            self.define_array(array.view, &format!("memref.cast {} : {} to", array.name, array.ty))
        };
        let [element, rival] = [&array, &other].map(|it| {
            format!("{}[{}] : {}", it.name, list(it.view.shape().iter().map(|_| subscript)), it.ty)
        });
        if self.random.percent(35) {
            let before = define!(self, self.element, "memref.load {element}");
            self.offer(&[before]);
        } else {
            let first = self.constant(self.element);
            emit!(self, "memref.store {first}, {element}");
        }
        if !is_call {
            emit!(self, "memref.store {value}, {rival}");
        } else if self.repeats == 1 && self.random.percent(50) {
            self.digest(&array);
        } else {
            self.call();
        }
        let after = define!(self, self.element, "memref.load {element}");
        self.offer(&[after]);
    }
}
