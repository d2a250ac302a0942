//! Running code that may crash or hang in a process of its own.
//!
//! The process is forked, not started afresh, because a toolkit's passes exist only in this one.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use terrace_llvm::Jit;
use terrace_reduce::fork::{checked, fork};

/// The most that a child may write to one file, which stops code that prints for ever.
const MAX_FILE_BYTES: libc::rlim_t = 256 << 20;
/// The most of a child's output that is read back at a time.
const MAX_READ_BYTES: u64 = 16 << 20;

/// The file that takes a child's standard output and standard error.
pub(crate) struct Capture(File);

impl Capture {
    pub fn new() -> io::Result<Self> {
        tempfile::tempfile().map(Self)
    }

    /// What has been written since the last call.
    pub fn take(&self) -> io::Result<String> {
        let (mut file, mut bytes) = (&self.0, Vec::new());
        file.rewind()?;
        file.take(MAX_READ_BYTES).read_to_end(&mut bytes)?;
        file.set_len(0)?;
        file.rewind()?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

/// Proof of being in a child process, which is expendable.
pub(crate) struct Child<'a>(&'a Capture);

/// Runs `work` in a child process and waits for it. It must not need a lock that another thread may hold.
pub(crate) fn isolate(
    capture: &Capture,
    work: impl FnOnce(&Child<'_>) -> io::Result<()>,
) -> io::Result<ExitStatus> {
    let id = fork(capture.0.as_fd(), || {
        let limit = libc::rlimit { rlim_cur: MAX_FILE_BYTES, rlim_max: MAX_FILE_BYTES };
        // SAFETY: the pointer is to a local. It fails only if the limit is lower already.
        unsafe { libc::setrlimit(libc::RLIMIT_FSIZE, &limit) };
        work(&Child(capture))
    })?;
    let mut status = 0;
    // SAFETY: `status` is valid to write to.
    while let Err(error) = checked(unsafe { libc::waitpid(id, &mut status, 0) }) {
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok(ExitStatus::from_raw(status))
}

/// How a child came to end early.
pub(crate) fn describe(status: ExitStatus) -> String {
    match status.signal() {
        Some(libc::SIGALRM) => "it did not finish in time".to_owned(),
        Some(libc::SIGXFSZ) => "it printed without end".to_owned(),
        _ => format!("it ended with {status}"),
    }
}

impl Child<'_> {
    /// Forgets the output so far, and ends this process unless this is called again in time.
    pub fn start_trial(&self, seconds: u32) -> io::Result<()> {
        // SAFETY: it only sets this process's timer.
        unsafe { libc::alarm(seconds) };
        self.take_output().map(drop)
    }

    fn take_output(&self) -> io::Result<String> {
        // SAFETY: a null stream stands for all of them.
        unsafe { libc::fflush(std::ptr::null_mut()) };
        self.0.take()
    }

    /// Runs a program compiled as a runner, and gives what it printed.
    pub fn run(&self, jit: &Jit) -> io::Result<String> {
        self.take_output()?;
        // SAFETY: the program is defined. If it was compiled wrongly, it can harm only this process.
        unsafe { jit.run() };
        self.take_output()
    }
}
