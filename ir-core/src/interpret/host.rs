//! The world outside the program.

use super::{Datum, Memory, Pointer, Result, Stop};
use crate::Type;

/// A call to a function that the module only declares.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ExternalCall<'a> {
    /// The function's name.
    pub name: &'static str,
    /// The arguments, none of them poison.
    pub arguments: &'a [Datum],
    /// The type of each argument.
    pub argument_types: &'a [Type],
    /// The types of the results that the caller expects.
    pub result_types: &'a [Type],
    /// How many of the arguments the function is declared with. Any others are variadic.
    pub fixed_arguments: usize,
}

/// Receives a program's output and its calls to external functions, in the order they happen.
///
/// The machine keeps C's heap, `memcpy`, `memmove`, `memset`, `exit` and `abort` to itself, so that they
/// are checked. A `Vec<u8>` is a host that collects the output and refuses everything else.
pub trait Host {
    /// Takes some of the program's output.
    fn write(&mut self, bytes: &[u8]) -> Result;

    /// Runs an external function and gives its results.
    fn call(&mut self, call: ExternalCall<'_>, _memory: &mut Memory) -> Result<Vec<Datum>> {
        Err(Stop::unsupported(format_args!("a call to '@{}', which has no body", call.name)))
    }

    /// Finds an external global.
    fn global(&mut self, name: &str, _memory: &mut Memory) -> Result<Pointer> {
        Err(Stop::unsupported(format_args!("a use of '@{name}', which is defined elsewhere")))
    }

    /// Whether native code will follow the program's pointers. If so they are real addresses;
    /// otherwise they are the same on every run.
    #[doc(hidden)]
    fn is_native(&self) -> bool {
        false
    }

    /// Reads the host's own memory, through a pointer that came from [`Memory::foreign_pointer`].
    #[doc(hidden)]
    fn read_foreign(&mut self, _address: u64, _bytes: &mut [u8]) -> Result {
        Err(Stop::unsupported("a read of the host's memory"))
    }

    /// Writes to the host's own memory.
    #[doc(hidden)]
    fn write_foreign(&mut self, _address: u64, _bytes: &[u8]) -> Result {
        Err(Stop::unsupported("a write to the host's memory"))
    }

    /// Frees what the host allocated.
    #[doc(hidden)]
    fn free_foreign(&mut self, _address: u64) -> Result {
        Err(Stop::unsupported("freeing the host's memory"))
    }
}

impl Host for Vec<u8> {
    fn write(&mut self, bytes: &[u8]) -> Result {
        self.extend_from_slice(bytes);
        Ok(())
    }
}
