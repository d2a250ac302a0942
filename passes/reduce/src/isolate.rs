//! Running work in a process of its own, which may abort or hang.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, PipeReader, Read, Seek};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::Error;
use crate::fork::{checked, fork};

/// How much is kept of what the work prints: the end, where a crash is reported.
const KEPT_OUTPUT: usize = 1 << 16;
const POLL_MILLISECONDS: i32 = 20;

/// When to give up on work.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub time: Duration,
    pub stop: Option<&'a AtomicBool>,
}

impl Limits<'_> {
    pub fn check_stop(self) -> Result<(), Error> {
        if self.stop.is_some_and(|stop| stop.load(Ordering::Relaxed)) {
            Err(Error::Interrupted)
        } else {
            Ok(())
        }
    }
}

/// What came of some work.
pub(crate) struct Run {
    /// How it ended, unless it ran out of time.
    pub status: Option<ExitStatus>,
    /// What it wrote to the file that it was given.
    pub answer: String,
    /// The end of its standard output and error.
    pub output: String,
}

/// Runs `work` in a fork of this process. Whatever it starts is killed when it ends.
pub(crate) fn isolate(limits: Limits<'_>, work: impl FnOnce(&File) -> io::Result<()>) -> Result<Run, Error> {
    let (mut answer_file, no_input) = (tempfile::tempfile()?, File::open("/dev/null")?);
    let (reader, writer) = io::pipe()?;
    let pid =
        fork(writer.as_fd(), || prepare_child(limits.time, &no_input).and_then(|()| work(&answer_file)))?;
    // SAFETY: it takes no pointers. The child does the same, so the group exists whichever runs first.
    unsafe { libc::setpgid(pid, pid) };
    drop(writer);

    let (child, mut output) = (Child(pid), Vec::new());
    let status = child.watch(limits, reader, &mut output)?;
    drop(child);
    let mut answer = String::new();
    answer_file.rewind()?;
    answer_file.read_to_string(&mut answer)?;
    Ok(Run { status, answer, output: String::from_utf8_lossy(&output).into_owned() })
}

fn prepare_child(time: Duration, input: &File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and these calls affect this process alone.
    unsafe {
        libc::setpgid(0, 0);
        // A hang must end even if the parent is killed first.
        libc::alarm(u32::try_from(time.as_secs().saturating_add(10)).unwrap_or(0));
        checked(libc::dup2(input.as_raw_fd(), libc::STDIN_FILENO)).map(drop)
    }
}

/// The leader of a process group, all of which is killed when this is dropped.
struct Child(libc::pid_t);

impl Child {
    fn watch(
        &self,
        limits: Limits<'_>,
        mut pipe: PipeReader,
        output: &mut Vec<u8>,
    ) -> Result<Option<ExitStatus>, Error> {
        let (start, mut is_open) = (Instant::now(), true);
        loop {
            limits.check_stop()?;
            let status = self.status()?;
            // Once it has ended, all that it wrote is in the pipe, and fits in one read.
            if is_open && is_readable(&pipe, if status.is_some() { 0 } else { POLL_MILLISECONDS }) {
                let mut bytes = [0; KEPT_OUTPUT];
                let count = pipe.read(&mut bytes)?;
                is_open = count > 0;
                output.extend(&bytes[..count]);
                output.drain(..output.len().saturating_sub(KEPT_OUTPUT));
            } else if !is_open && status.is_none() {
                std::thread::sleep(Duration::from_micros(200));
            }
            if status.is_some() || start.elapsed() > limits.time {
                return Ok(status);
            }
        }
    }

    fn status(&self) -> io::Result<Option<ExitStatus>> {
        let mut status = 0;
        // SAFETY: the pointer is to a local.
        let ended = checked(unsafe { libc::waitpid(self.0, &mut status, libc::WNOHANG) })?;
        Ok((ended != 0).then(|| ExitStatus::from_raw(status)))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // SAFETY: the group is the one made for this child, and `waitpid` allows a null status.
        unsafe {
            libc::kill(-self.0, libc::SIGKILL);
            libc::waitpid(self.0, std::ptr::null_mut(), 0);
        }
    }
}

fn is_readable(pipe: &PipeReader, wait_milliseconds: i32) -> bool {
    let mut request = libc::pollfd { fd: pipe.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: the pointer is to one request, as the count says.
    unsafe { libc::poll(&mut request, 1, wait_milliseconds) > 0 }
}
