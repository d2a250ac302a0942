//! The standard output of a program that runs in this process.

#![allow(unsafe_code)]

unsafe extern "C" {
    static stdout: *mut libc::FILE;
}

/// Ends the process quietly once its reader has gone, as C programs expect and Rust's do not.
pub(crate) fn end_on_closed_pipe() {
    // SAFETY: the default action runs no code of ours.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
}

/// Whether some of what was printed through C's `stdout` could not be written.
pub(crate) fn has_failed() -> bool {
    // SAFETY: the C library keeps this stream for as long as the process runs.
    unsafe { libc::fflush(stdout) != 0 || libc::ferror(stdout) != 0 }
}
