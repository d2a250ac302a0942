//! A z3 process, spoken to in SMT-LIB.

use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

/// How long z3 has to answer, beyond its own limit, before it is stopped.
const GRACE: Duration = Duration::from_secs(10);

/// What z3 says of some assertions.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Impossible,
    /// They can hold, with these bits in the terms that were asked about.
    Possible(Vec<u128>),
    Unknown,
}

pub(crate) struct Solver {
    program: PathBuf,
    process: Option<Process>,
}

struct Process {
    child: Child,
    input: ChildStdin,
    lines: Receiver<String>,
}

impl Solver {
    pub fn new(program: &Path) -> Self {
        Self { program: program.to_owned(), process: None }
    }

    /// Asks whether the assertions in `script` can hold, by `tactic` and within `limit`.
    pub fn ask(
        &mut self,
        script: &str,
        tactic: &str,
        limit: Duration,
        wanted: &[String],
    ) -> io::Result<Answer> {
        let named = |error: io::Error| {
            let advice =
                if error.kind() == io::ErrorKind::NotFound { "; proofs need the package z3" } else { "" };
            io::Error::new(error.kind(), format!("cannot run '{}': {error}{advice}", self.program.display()))
        };
        let mut process =
            self.process.take().map_or_else(|| Process::start(&self.program), Ok).map_err(named)?;
        match process.ask(script, tactic, limit, wanted) {
            Err(error) if error.kind() == io::ErrorKind::TimedOut => Ok(Answer::Unknown),
            answer => {
                self.process = answer.is_ok().then_some(process);
                answer.map_err(named)
            }
        }
    }
}

impl Process {
    fn start(program: &Path) -> io::Result<Self> {
        let mut command = Command::new(program);
        let mut child =
            command.args(["-smt2", "-in"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            BufReader::new(output).lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        Ok(Self { child, input, lines })
    }

    fn ask(&mut self, script: &str, tactic: &str, limit: Duration, wanted: &[String]) -> io::Result<Answer> {
        let milliseconds = limit.as_millis().clamp(1, i32::MAX as u128);
        let query = format!("(push)\n{script}(check-sat-using (try-for {tactic} {milliseconds}))\n");
        self.input.write_all(query.as_bytes())?;
        let answer = match self.line(limit)?.as_str() {
            "unsat" => Answer::Impossible,
            "unknown" => Answer::Unknown,
            "sat" => Answer::Possible(wanted.iter().map(|term| self.value(term)).collect::<io::Result<_>>()?),
            other if other.contains("canceled") => return Err(io::ErrorKind::TimedOut.into()),
            other => return Err(unexpected(other)),
        };
        self.input.write_all(b"(pop)\n")?;
        Ok(answer)
    }

    fn line(&self, limit: Duration) -> io::Result<String> {
        self.lines.recv_timeout(limit.saturating_add(GRACE)).map_err(|error| match error {
            RecvTimeoutError::Timeout => io::ErrorKind::TimedOut.into(),
            RecvTimeoutError::Disconnected => io::Error::other("it ended without an answer"),
        })
    }

    fn value(&mut self, term: &str) -> io::Result<u128> {
        writeln!(self.input, "(eval {term} :completion true)")?;
        let line = self.line(Duration::ZERO)?;
        let negative = line.strip_prefix("(- ").and_then(|rest| rest.strip_suffix(')'));
        let number = match (line.split_at_checked(2), negative) {
            (Some(("#x", digits)), _) => u128::from_str_radix(digits, 16).ok(),
            (Some(("#b", digits)), _) => u128::from_str_radix(digits, 2).ok(),
            (_, Some(digits)) => digits.parse().ok().map(u128::wrapping_neg),
            _ => line.parse().ok().or_else(|| line.parse::<bool>().ok().map(u128::from)),
        };
        number.ok_or_else(|| unexpected(&line))
    }
}

fn unexpected(line: &str) -> io::Error {
    io::Error::other(format!("it gave the unexpected answer '{line}'"))
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
