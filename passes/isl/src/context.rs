//! The owner of isl's objects, and the budget for working on them.

use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};
use std::rc::Rc;

#[link(name = "isl")]
unsafe extern "C" {
    fn isl_ctx_alloc() -> *mut c_void;
    fn isl_ctx_free(context: *mut c_void);
    fn isl_options_set_on_error(context: *mut c_void, action: c_int) -> c_int;
    fn isl_ctx_set_max_operations(context: *mut c_void, most: c_ulong);
    fn isl_ctx_reset_operations(context: *mut c_void);
    fn isl_ctx_reset_error(context: *mut c_void);
    fn isl_ctx_last_error(context: *mut c_void) -> c_int;
    fn isl_ctx_last_error_msg(context: *mut c_void) -> *const c_char;
}

const ON_ERROR_CONTINUE: c_int = 1;
const NO_ERROR: c_int = 0;
const QUOTA_ERROR: c_int = 6;

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The context has done as many operations as it may.
    #[error("the integer set solver ran out of its budget")]
    OutOfBudget,
    /// Anything else, in isl's words.
    #[error("the integer set solver failed: {0}")]
    Failed(String),
}

/// The answer to a question.
pub type Result<T> = std::result::Result<T, Error>;

struct Owned(*mut c_void);

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: every object holds its context, so none is left.
        unsafe { isl_ctx_free(self.0) }
    }
}

/// Where objects live. Make one for each job: how much of a budget a step takes depends on what the context
/// did before, and results must not depend on how jobs are shared among threads.
#[derive(Clone)]
pub struct Context(Rc<Owned>);

impl Context {
    /// A context that may do `operations` steps, each an allocation or a pivot. Zero means no limit.
    pub fn with_budget(operations: u64) -> Self {
        // SAFETY: it takes no arguments.
        let raw = unsafe { isl_ctx_alloc() };
        assert!(!raw.is_null(), "out of memory");
        // SAFETY: the context is live.
        unsafe { isl_options_set_on_error(raw, ON_ERROR_CONTINUE) };
        let context = Self(Rc::new(Owned(raw)));
        context.renew_budget(operations);
        context
    }

    /// Forgets any failure, and allows `operations` steps from now.
    pub fn renew_budget(&self, operations: u64) {
        // SAFETY: the context is live.
        unsafe {
            isl_ctx_reset_error(self.raw());
            isl_ctx_reset_operations(self.raw());
            isl_ctx_set_max_operations(self.raw(), c_ulong::try_from(operations).unwrap_or(c_ulong::MAX));
        }
    }

    pub(crate) fn raw(&self) -> *mut c_void {
        self.0.0
    }

    /// Some of isl's routines carry on with a partial result once the budget is spent.
    pub(crate) fn check_budget(&self) -> Result<()> {
        // SAFETY: the context is live.
        if unsafe { isl_ctx_last_error(self.raw()) } == QUOTA_ERROR {
            Err(Error::OutOfBudget)
        } else {
            Ok(())
        }
    }

    pub(crate) fn last_error(&self) -> Error {
        // SAFETY: the context is live, and its message is null or a static string.
        unsafe {
            let message = isl_ctx_last_error_msg(self.raw());
            match isl_ctx_last_error(self.raw()) {
                QUOTA_ERROR => Error::OutOfBudget,
                code if code == NO_ERROR || message.is_null() => {
                    Error::Failed("an earlier step failed".into())
                }
                _ => Error::Failed(CStr::from_ptr(message).to_string_lossy().into_owned()),
            }
        }
    }
}
