//! Carrying a panic between a plugin and its host.
//!
//! Each has its own copy of Rust's runtime, and one that catches the other's panic aborts. So a call that
//! may cross catches its panic on its own side, and the caller raises it afresh.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// A value, or the message of the panic that came instead.
pub type Contained<T> = Result<T, Box<String>>;

/// Runs `work`, and catches a panic.
#[inline(always)]
pub fn contain_panic<T>(work: impl FnOnce() -> T) -> Contained<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(message_of)
}

#[cold]
#[allow(clippy::box_collection, reason = "it keeps the result of a hot call small")]
fn message_of(panic: Box<dyn std::any::Any + Send>) -> Box<String> {
    panic
        .downcast()
        .unwrap_or_else(|other| Box::new(other.downcast_ref::<&str>().unwrap_or(&"no message").to_string()))
}

/// The value, or else the panic again.
#[inline(always)]
pub fn resume_panic<T>(contained: Contained<T>) -> T {
    contained.unwrap_or_else(|message| resume_unwind(message))
}
