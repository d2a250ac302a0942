//! Which utilities there are, and the function of the library that does the work of each.

/// What a utility takes from its caller.
#[derive(Clone, Copy)]
pub(super) enum Parameter {
    /// A number or a pointer of this type.
    Scalar(&'static str),
    /// A memref, which is of this rank if the utility's name has one.
    Array(Option<usize>),
}

/// What the library's function takes before those, and the utility's name decides.
pub(super) enum Setting {
    /// The address of this text of the library.
    Text(&'static str),
    /// The function that shows an element.
    Show(&'static str),
    /// The function that compares two elements.
    Compare(&'static str),
    /// The size of an element.
    Bytes(u8),
}

pub(super) struct Utility {
    pub(super) function: &'static str,
    pub(super) settings: Vec<Setting>,
    pub(super) parameters: Vec<Parameter>,
    pub(super) result: Option<&'static str>,
}

pub(super) const POINTER: &str = "!quad.ptr";

/// A type of element, by the suffix that it gives to names.
struct Element {
    suffix: &'static str,
    bytes: u8,
    show: &'static str,
    matches: &'static str,
    less: Option<&'static str>,
}

#[rustfmt::skip]
const ELEMENTS: &[Element] = &[
    Element { suffix: "I8",   bytes: 1,  show: "show_i8",    matches: "same_i8",   less: None },
    Element { suffix: "I16",  bytes: 2,  show: "show_i16",   matches: "same_i16",  less: None },
    Element { suffix: "I32",  bytes: 4,  show: "show_i32",   matches: "same_i32",  less: None },
    Element { suffix: "I64",  bytes: 8,  show: "show_i64",   matches: "same_i64",  less: Some("less_i64") },
    Element { suffix: "Ind",  bytes: 8,  show: "show_index", matches: "same_i64",  less: None },
    Element { suffix: "F16",  bytes: 2,  show: "show_f16",   matches: "same_i16",  less: None },
    Element { suffix: "BF16", bytes: 2,  show: "show_bf16",  matches: "same_i16",  less: None },
    Element { suffix: "F32",  bytes: 4,  show: "show_f32",   matches: "close_f32", less: Some("less_f32") },
    Element { suffix: "F64",  bytes: 8,  show: "show_f64",   matches: "close_f64", less: Some("less_f64") },
    Element { suffix: "C32",  bytes: 8,  show: "show_c32",   matches: "same_c32",  less: None },
    Element { suffix: "C64",  bytes: 16, show: "show_c64",   matches: "same_c64",  less: None },
];

use Parameter::{Array, Scalar};
use Setting::{Bytes, Compare, Show, Text};

impl Utility {
    pub(super) fn named(name: &str) -> Option<Self> {
        Self::plain(name).or_else(|| {
            ELEMENTS.iter().find_map(|element| Self::for_element(name.strip_suffix(element.suffix)?, element))
        })
    }

    fn new(function: &'static str, settings: impl Into<Vec<Setting>>, parameters: &[Parameter]) -> Self {
        Self { function, settings: settings.into(), parameters: parameters.to_vec(), result: None }
    }

    fn giving(self, result: &'static str) -> Self {
        Self { result: Some(result), ..self }
    }

    fn plain(name: &str) -> Option<Self> {
        let (number, pointer) = (Scalar("i64"), Scalar(POINTER));
        Some(match name {
            "printI64" => Self::new("print_int", [Text("signed")], &[number]),
            "printU64" => Self::new("print_int", [Text("unsigned")], &[number]),
            "printF16" => Self::new("print_f16", [], &[Scalar("f16")]),
            "printBF16" => Self::new("print_bf16", [], &[Scalar("bf16")]),
            "printF32" => Self::new("print_f32", [], &[Scalar("f32")]),
            "printF64" => Self::new("print_f64", [], &[Scalar("f64")]),
            "printString" => Self::new("print_string", [], &[pointer]),
            "printOpen" => Self::new("print_string", [Text("open")], &[]),
            "printClose" => Self::new("print_string", [Text("close")], &[]),
            "printComma" => Self::new("print_string", [Text("comma")], &[]),
            "printNewline" => Self::new("print_string", [Text("newline")], &[]),
            "printFlops" => Self::new("print_flops", [], &[Scalar("f64")]),
            "rtclock" => Self::new("seconds", [], &[]).giving("f64"),
            "nanoTime" => Self::new("nanoseconds", [], &[]).giving("i64"),
            "memrefCopy" => Self::new("copy", [], &[number, Array(None), Array(None)]),
            "mlirAlloc" => Self::new("allocate", [], &[number]).giving(POINTER),
            "mlirAlignedAlloc" => Self::new("allocate_aligned", [], &[number, number]).giving(POINTER),
            "mlirFree" | "mlirAlignedFree" | "rtdrand" => Self::new("free", [], &[pointer]),
            "rtsrand" => Self::new("seed", [], &[number]).giving(POINTER),
            "rtrand" => Self::new("random", [], &[pointer, number]).giving("i64"),
            "shuffle" => Self::new("shuffle", [], &[Array(Some(1)), pointer]),
            _ => return None,
        })
    }

    fn for_element(family: &str, element: &Element) -> Option<Self> {
        let (show, bytes) = (Show(element.show), Bytes(element.bytes));
        Some(match family {
            "printMemref" => Self::new("print_array", [Text("unranked"), show, bytes], &[Array(None)]),
            "printMemrefShape" => {
                Self::new("print_shape", [Text("unranked"), Text("newline")], &[Array(None)])
            }
            "verifyMemRef" => {
                Self::new("verify", [Compare(element.matches), show, bytes], &[Array(None); 2]).giving("i64")
            }
            "stdSort" => Self::new("sort", [Compare(element.less?), bytes], &[Scalar("i64"), Array(Some(1))]),
            _ => {
                let rank: u8 = family.strip_prefix("printMemref")?.strip_suffix('d')?.parse().ok()?;
                Self::new("print_array", [Text("ranked"), show, bytes], &[Array(Some(rank.into()))])
            }
        })
    }
}
