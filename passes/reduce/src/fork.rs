//! Starting work in a copy of this process. Campaigns share it, and wait in a way of their own.
#![allow(unsafe_code)]

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};

/// The status with which Rust ends a program that panics.
const PANICKED: i32 = 101;

/// The result of a call to the C library that gives a negative number when it fails.
pub fn checked(status: libc::c_int) -> io::Result<libc::c_int> {
    if status < 0 { Err(io::Error::last_os_error()) } else { Ok(status) }
}

/// Starts `work` in a child whose standard output and error are `output`, and gives the child's id.
///
/// The child leaves no core file, and an alarm ends it. It has only the calling thread, so it hangs if it
/// needs a lock that another held.
pub fn fork(output: BorrowedFd<'_>, work: impl FnOnce() -> io::Result<()>) -> io::Result<libc::pid_t> {
    // Held across the fork, so that the child does not inherit them from a thread that it lacks.
    let streams = (io::stdout().lock(), io::stderr().lock());
    // SAFETY: the C library keeps its allocator and streams usable in the child, which has its own copy of
    // all memory and never returns from here.
    let id = checked(unsafe { libc::fork() })?;
    drop(streams);
    if id != 0 {
        return Ok(id);
    }
    let status = match terrace_ir::internal::contain_panic(|| prepare(output).and_then(|()| work())) {
        Ok(outcome) => outcome.map_err(|error| eprintln!("{error}")).map_or(1, |()| 0),
        Err(_) => PANICKED,
    };
    // SAFETY: it ends the child, without running the destructors and exit handlers of the parent.
    unsafe { libc::_exit(status) }
}

fn prepare(output: BorrowedFd<'_>) -> io::Result<()> {
    // SAFETY: these calls are given an open file and a valid pointer, and affect this process alone.
    unsafe {
        checked(libc::dup2(output.as_raw_fd(), libc::STDOUT_FILENO))?;
        checked(libc::dup2(output.as_raw_fd(), libc::STDERR_FILENO))?;
        checked(libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 }))?;
        libc::signal(libc::SIGALRM, libc::SIG_DFL);
    }
    Ok(())
}
