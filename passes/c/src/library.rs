//! The functions of the C library that the output may call.
//!
//! They are declared in the file. A header would also declare hundreds of names that the module may use
//! in its own way.

use terrace_ir::FloatKind;

use crate::types::{CType, Element, Pointee, Signature};

const PROTOTYPES: &[(&str, &str, &str)] = &[
    ("int", "printf", "const char *, ..."),
    ("int", "dprintf", "int, const char *, ..."),
    ("int", "puts", "const char *"),
    ("int", "putchar", "int"),
    ("int", "fflush", "void *"),
    ("void", "exit", "int"),
    ("void", "abort", "void"),
    ("void *", "malloc", "size_t"),
    ("void *", "aligned_alloc", "size_t, size_t"),
    ("void", "free", "void *"),
    ("void *", "memcpy", "void *, const void *, size_t"),
    ("void *", "memmove", "void *, const void *, size_t"),
    ("void *", "memset", "void *, int, size_t"),
    ("double", "ldexp", "double, int"),
    ("double", "frexp", "double, int *"),
];

/// The functions of the maths library with one, two and three arguments.
const MATHS: [&str; 3] = [
    "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp exp2 expm1 log log2 log10 log1p cbrt erf erfc \
     sqrt fabs ceil floor trunc round nearbyint rint exp10",
    "atan2 pow fmod copysign fmax fmin",
    "fma",
];

/// The other functions that compilers know, less the suffixes of their forms for other types.
const OTHERS: &str = "abs labs llabs imaxabs ffs alloca calloc realloc posix_memalign index rindex bcmp bcopy bzero \
    memchr memcmp mempcpy stpcpy stpncpy strcat strncat strchr strrchr strcmp strncmp strcasecmp strncasecmp strcpy \
    strncpy strcspn strspn strdup strndup strlen strnlen strpbrk strstr strftime putc fputc fputs fwrite fork _exit \
    isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit toascii \
    tolower toupper isinf isnan finite signbit nan fmin fmax fdim hypot remainder remquo drem modf ldexp frexp logb \
    ilogb scalb scalbn scalbln significand nextafter nexttoward exp10 pow10 sincos gamma lgamma tgamma j0 j1 jn y0 y1 \
    yn rint lrint llrint lround llround roundeven cabs carg cimag creal conj cproj setjmp longjmp vfork";

/// The result and the parameters.
fn parts(name: &str) -> Option<(&'static str, String)> {
    if let Some(&(result, _, parameters)) = PROTOTYPES.iter().find(|entry| entry.1 == name) {
        return Some((result, parameters.to_owned()));
    }
    [("", "double"), ("f", "float"), ("l", "long double")].into_iter().find_map(|(suffix, ty)| {
        let stem = name.strip_suffix(suffix)?;
        let count = 1 + MATHS.iter().position(|names| names.split(' ').any(|known| known == stem))?;
        Some((ty, vec![ty; count].join(", ")))
    })
}

/// Whether it is a function of doubles that has forms for the other floats.
pub(crate) fn is_maths(name: &str) -> bool {
    MATHS.iter().any(|names| names.split(' ').any(|known| known == name))
}

pub(crate) fn has(name: &str) -> bool {
    parts(name).is_some()
}

/// Whether a compiler may take a function of this name for the library's, even one that is `static`.
pub(crate) fn is_known(name: &str) -> bool {
    let is_listed = |stem| OTHERS.split(' ').any(|known| known == stem);
    has(name)
        || ["", "f", "l", "ll"].into_iter().filter_map(|suffix| name.strip_suffix(suffix)).any(is_listed)
        || name.strip_prefix('c').is_some_and(has)
        || name.ends_with("printf")
        || name.ends_with("scanf")
}

pub(crate) fn prototype(name: &str) -> Option<String> {
    let (result, parameters) = parts(name)?;
    Some(format!("{result}{}{name}({parameters});\n", if result.ends_with('*') { "" } else { " " }))
}

pub(crate) fn signature(name: &str) -> Option<Signature> {
    let (result, parameters) = parts(name)?;
    let fixed = parameters.split(", ").filter(|&text| text != "..." && text != "void");
    Some(Signature {
        result: parse(result),
        parameters: fixed.map(parse).collect(),
        is_variadic: parameters.ends_with("..."),
    })
}

fn parse(text: &str) -> CType {
    let constant = |element| CType::Pointer(Pointee { is_constant: true, ..Pointee::of(element) });
    match text {
        "void" => CType::Void,
        "int" => CType::Int { width: 32, is_unsigned: false },
        "size_t" => CType::Int { width: 64, is_unsigned: true },
        "float" => CType::Float(FloatKind::F32),
        "double" => CType::Float(FloatKind::F64),
        "long double" => CType::Float(FloatKind::F80),
        "const char *" => constant(Element::CHAR),
        "const void *" => constant(Element::VOID),
        "int *" => CType::Pointer(Pointee::of(Element { tag: "i32", size: 4 })),
        _ => CType::POINTER,
    }
}
