//! What all of isl's objects have in common, and the macros that declare them and their functions.

use std::ffi::{CStr, CString, c_char, c_int, c_long, c_void};

use crate::{Context, Result};

/// Which of an object's dimensions are meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dim {
    /// The symbolic constants.
    Param = 1,
    /// Those of a map's or a function's domain.
    In = 2,
    /// Those of a map's or a function's range, or of a set.
    Out = 3,
    /// The quotients that an expression or a constraint uses.
    Div = 4,
}

/// A pointer to an object that is null, if the object has failed, or else owned.
pub(crate) type Raw = *mut c_void;

/// What can be passed to isl.
pub(crate) trait Argument {
    type Raw;
    /// For a function that only looks at it.
    fn keep(&self, context: &Context) -> Self::Raw;
    /// For a function that frees it.
    fn take(&self, context: &Context) -> Self::Raw {
        self.keep(context)
    }
}

/// What isl can return.
pub(crate) trait Returned {
    type Raw;
    /// # Safety
    /// `raw` must come from a function that gives this type away, called on objects of `context`.
    unsafe fn from_raw(raw: Self::Raw, context: &Context) -> Self;
}

impl Argument for Dim {
    type Raw = c_int;
    fn keep(&self, _: &Context) -> c_int {
        *self as c_int
    }
}

/// A position or a count. isl checks them, and one too large for C is also too large for any object.
impl Argument for usize {
    type Raw = c_int;
    fn keep(&self, _: &Context) -> c_int {
        c_int::try_from(*self).unwrap_or(c_int::MAX)
    }
}

impl Argument for i32 {
    type Raw = c_int;
    fn keep(&self, _: &Context) -> c_int {
        *self
    }
}

impl Returned for Result<bool> {
    type Raw = c_int;
    unsafe fn from_raw(raw: c_int, context: &Context) -> Self {
        context.check_budget()?;
        if raw < 0 { Err(context.last_error()) } else { Ok(raw > 0) }
    }
}

impl Returned for Result<usize> {
    type Raw = c_int;
    unsafe fn from_raw(raw: c_int, context: &Context) -> Self {
        context.check_budget()?;
        usize::try_from(raw).map_err(|_| context.last_error())
    }
}

impl Returned for c_long {
    type Raw = c_long;
    unsafe fn from_raw(raw: c_long, _: &Context) -> Self {
        raw
    }
}

/// A name, which stays its object's.
impl Returned for Option<String> {
    type Raw = *const c_char;
    unsafe fn from_raw(raw: *const c_char, _: &Context) -> Self {
        // SAFETY: a name is null or ends in a zero.
        (!raw.is_null()).then(|| unsafe { CStr::from_ptr(raw) }.to_string_lossy().into_owned())
    }
}

/// Text with a zero in it becomes empty, which is not a valid object either.
pub(crate) fn c_text(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}

/// Declares a type of object by its prefix in C. `parsed` ones can be read from isl's notation.
macro_rules! object {
    ($(#[$doc:meta])* parsed $visible:vis struct $name:ident = $prefix:literal) => {
        object!($(#[$doc])* $visible struct $name = $prefix);

        impl $name {
            /// Reads isl's notation.
            pub fn parse(context: &$crate::Context, text: &str) -> Self {
                unsafe extern "C" {
                    #[link_name = concat!($prefix, "_read_from_str")]
                    fn read(context: $crate::object::Raw, text: *const std::ffi::c_char) -> $crate::object::Raw;
                }
                let text = $crate::object::c_text(text);
                // SAFETY: the context is live, and the text ends in a zero.
                Self { raw: unsafe { read(context.raw(), text.as_ptr()) }, context: context.clone() }
            }
        }
    };
    ($(#[$doc:meta])* $visible:vis struct $name:ident = $prefix:literal) => {
        $(#[$doc])*
        $visible struct $name {
            raw: $crate::object::Raw,
            context: $crate::Context,
        }

        const _: () = {
            use std::ffi::{CStr, c_char};

            use $crate::object::{Argument, Raw, Returned};

            unsafe extern "C" {
                #[link_name = concat!($prefix, "_copy")]
                fn copy(object: Raw) -> Raw;
                #[link_name = concat!($prefix, "_free")]
                fn free(object: Raw) -> Raw;
                #[link_name = concat!($prefix, "_to_str")]
                fn to_str(object: Raw) -> *mut c_char;
            }

            #[allow(dead_code, reason = "not every private type needs both")]
            impl $name {
                /// Where it lives.
                pub fn context(&self) -> &$crate::Context {
                    &self.context
                }

                /// Itself, unless it has failed.
                pub fn checked(self) -> $crate::Result<Self> {
                    self.context.check_budget()?;
                    if self.raw.is_null() { Err(self.context.last_error()) } else { Ok(self) }
                }
            }

            impl Argument for &$name {
                type Raw = Raw;
                fn keep(&self, context: &$crate::Context) -> Raw {
                    assert_eq!(self.context.raw(), context.raw(), "objects of different contexts were mixed");
                    self.raw
                }
                fn take(&self, context: &$crate::Context) -> Raw {
                    let raw = self.keep(context);
                    // SAFETY: the pointer is live. Not every type's copy accepts null.
                    if raw.is_null() { raw } else { unsafe { copy(raw) } }
                }
            }

            impl Returned for $name {
                type Raw = Raw;
                unsafe fn from_raw(raw: Raw, context: &$crate::Context) -> Self {
                    Self { raw, context: context.clone() }
                }
            }

            impl Clone for $name {
                fn clone(&self) -> Self {
                    Self { raw: self.take(&self.context), context: self.context.clone() }
                }
            }

            impl Drop for $name {
                fn drop(&mut self) {
                    // SAFETY: the pointer is null or ours, and the context is dropped after this.
                    unsafe { free(self.raw) };
                }
            }

            impl std::fmt::Display for $name {
                fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    // SAFETY: the object is live, and the text is ours to free.
                    unsafe {
                        let text = if self.raw.is_null() { std::ptr::null_mut() } else { to_str(self.raw) };
                        if text.is_null() {
                            return out.write_str("<failed>");
                        }
                        let written = out.write_str(&CStr::from_ptr(text).to_string_lossy());
                        libc::free(text.cast());
                        written
                    }
                }
            }

            impl std::fmt::Debug for $name {
                fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    std::fmt::Display::fmt(self, out)
                }
            }
        };
    };
}

/// Declares methods. Each row must agree with isl's header: `take` if the C function frees all the objects
/// passed to it, `keep` if it frees none.
macro_rules! methods {
    ($name:ident: $(
        $(#[$doc:meta])*
        $passing:ident $visible:vis fn $method:ident($($argument:ident: $type:ty),*) -> $result:ty = $function:ident;
    )*) => {
        impl $name {$(
            $(#[$doc])*
            #[doc = concat!("\n\nCalls `", stringify!($function), "`.")]
            $visible fn $method(&self, $($argument: $type),*) -> $result {
                use $crate::object::{Argument, Raw, Returned};
                #[allow(clashing_extern_declarations, reason = "the types differ only in name")]
                unsafe extern "C" {
                    fn $function(this: Raw, $($argument: <$type as Argument>::Raw),*) -> <$result as Returned>::Raw;
                }
                let context = self.context();
                // SAFETY: the row agrees with the header, and isl accepts null for any object.
                unsafe {
                    let raw = $function(Argument::$passing(&self, context), $(Argument::$passing(&$argument, context)),*);
                    Returned::from_raw(raw, context)
                }
            }
        )*}
    };
}

/// Declares a private list type, and a method that gives the members of an object through it.
macro_rules! members {
    ($(#[$doc:meta])* $owner:ident::$method:ident -> $member:ident = $function:ident, $prefix:literal, $size:ident, $at:ident) => {
        const _: () = {
            object!(struct List = $prefix);
            methods! { List:
                keep fn size() -> $crate::Result<usize> = $size;
                keep fn at(position: usize) -> $member = $at;
            }
            impl $owner {
                $(#[$doc])*
                pub fn $method(&self) -> $crate::Result<Vec<$member>> {
                    unsafe extern "C" {
                        fn $function(this: $crate::object::Raw) -> $crate::object::Raw;
                    }
                    let this = self.clone().checked()?;
                    // SAFETY: the function keeps a live object, and gives a list.
                    let list = List { raw: unsafe { $function(this.raw) }, context: self.context.clone() };
                    (0..list.size()?).map(|position| list.at(position).checked()).collect()
                }
            }
        };
    };
}
