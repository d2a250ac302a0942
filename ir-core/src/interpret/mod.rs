//! The reference interpreter: what a program means, and where its behaviour is undefined.
//!
//! To run a function, make a [`Machine`] for a verified module and use [`Machine::run`]. Buffers for
//! arguments come from its [`Memory`], and all that the program does to the world goes to a [`Host`].
//!
//! The machine itself runs operations that offer [`Evaluate`](crate::Evaluate), lane by lane, or
//! [`Call`](crate::Call), and those with the `Constant` or `ReturnLike` trait. Any other lists
//! [`Interpret`] in its declaration:
//!
//! ```
//! use terrace_ir::constraint::{AnyType, Bool};
//! use terrace_ir::interpret::{Flow, Interpret, Machine, Result};
//! use terrace_ir::op;
//!
//! /// Gives what its body yields, once the condition is known to hold.
//! #[op("demo.guarded", Interpret)]
//! pub struct Guarded {
//!     condition: In<Bool>,
//!     body: Region,
//!     results: Vec<Out<AnyType>>,
//! }
//!
//! impl Interpret for Guarded {
//!     fn interpret(self, m: &mut Machine<'_>) -> Result<Flow> {
//!         let ir = m.ir();
//!         if !m.bool(self.condition(ir))? {
//!             return Err(terrace_ir::interpret::Stop::trap("the guard failed"));
//!         }
//!         let yielded = m.run_region(self.body(ir))?;
//!         m.assign(self.results(ir), yielded);
//!         Ok(Flow::Next)
//!     }
//! }
//! ```

mod access;
mod body;
mod calls;
mod control;
mod datum;
mod encoding;
mod host;
mod libc;
mod machine;
mod memory;
mod stop;
mod values;

pub use datum::{Datum, MemRef, Pointer};
pub use host::{ExternalCall, Host};
pub use machine::{Budget, Machine};
pub use memory::Memory;
pub use stop::{Result, Stop, StopKind};

use crate::{Block, Ir, Name, interface};

/// The meaning of an operation. It takes precedence over anything else that the operation offers.
#[interface]
pub trait Interpret {
    /// Runs the operation and sets its results. A [`Stop`] is given the operation's location.
    fn interpret(self, m: &mut Machine<'_>) -> Result<Flow>;
}

/// Where control goes after an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flow {
    /// To the next operation.
    Next,
    /// To a block whose arguments have been set, as by [`Machine::branch`].
    Jump(Block),
    /// Out of the region. [`Machine::run_region`] gives this operation's operands.
    Leave,
}

/// A symbol that names storage which lasts as long as the program.
#[interface]
pub trait Global {
    /// Describes the storage. It is asked once, when the program first takes the symbol's address.
    fn storage(self, ir: &Ir) -> Result<Storage>;
}

/// The storage of a [`Global`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Storage {
    /// Its size in bytes.
    pub size: u64,
    /// What its address is a multiple of: a power of two.
    pub align: u64,
    /// Whether writing to it is undefined behaviour.
    pub constant: bool,
    /// What it holds at first.
    pub initial: Initial,
}

impl Storage {
    /// Storage with these fields.
    pub fn new(size: u64, align: u64, constant: bool, initial: Initial) -> Self {
        Self { size, align, constant, initial }
    }
}

/// What a [`Global`] holds at first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Initial {
    /// It is defined outside the module, and the [`Host`] knows where.
    External,
    /// Nothing that may be read.
    Uninitialized,
    /// These bytes, then zeros. See [`Attribute::memory_image`](crate::Attribute::memory_image).
    Bytes(Vec<u8>),
    /// The same, with the address of a symbol added to the word at each of these offsets.
    Linked(Vec<u8>, Vec<(u64, Name)>),
}
