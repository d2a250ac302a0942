//! The search: each kind of edit is tried at many places at once, then at fewer and fewer.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use crate::case::Size;
use crate::edits::{self, Edit, Survey};
use crate::isolate::Limits;
use crate::{Case, Error, Event, Reducer, Test, pipeline};

const FIRST_TIMEOUT: Duration = Duration::from_secs(60);
const LEAST_TIMEOUT: Duration = Duration::from_secs(1);
/// How many times longer than the first test another may take.
const SLOWDOWN: u32 = 10;

type Observer<'a> = dyn FnMut(Event<'_>) -> io::Result<()> + 'a;

pub(crate) struct Search<'a> {
    reducer: &'a Reducer<'a>,
    observe: &'a mut Observer<'a>,
    limits: Limits<'a>,
    /// The test in use, and the more thorough ones to follow it.
    stages: VecDeque<Test>,
    signature: String,
    best: Case,
    size: Size,
    improvements: usize,
    /// Hashes of the cases that have been tested.
    tested: FxHashSet<u64>,
    hasher: RandomState,
}

impl<'a> Search<'a> {
    pub fn start(reducer: &'a Reducer<'a>, case: Case, observe: &'a mut Observer<'a>) -> Result<Self, Error> {
        let mut limits = Limits { time: reducer.timeout.unwrap_or(FIRST_TIMEOUT), stop: reducer.stop };
        let mut stages = VecDeque::from(reducer.test.stages());
        let (symptom, start) = loop {
            let start = Instant::now();
            match stages[0].run(reducer.passes, &case, limits)? {
                Ok(symptom) => break (symptom, start),
                Err(instead) if stages.len() == 1 => return Err(Error::NoFault(instead)),
                Err(_) => stages.pop_front(),
            };
        };
        limits.time =
            reducer.timeout.unwrap_or((start.elapsed() * SLOWDOWN).clamp(LEAST_TIMEOUT, FIRST_TIMEOUT));
        observe(Event::Started(&case, &symptom.description))?;
        Ok(Self {
            reducer,
            observe,
            limits,
            stages,
            signature: symptom.signature,
            size: Size::of(&case.ir),
            best: case,
            improvements: 0,
            tested: FxHashSet::default(),
            hasher: RandomState::new(),
        })
    }

    pub fn finish(mut self) -> Result<Case, Error> {
        while !self.stages.is_empty() {
            self.shrink()?;
            self.stages.pop_front();
            self.tested.clear();
        }
        Ok(self.best)
    }

    fn shrink(&mut self) -> Result<(), Error> {
        loop {
            let before = self.improvements;
            if self.reducer.shrink_pipeline {
                self.shrink_pipeline()?;
            }
            self.shrink_ir()?;
            // Left until last, since passes that lower make the file longer.
            if self.improvements == before && !(self.reducer.shrink_pipeline && self.run_first_passes()?) {
                return Ok(());
            }
        }
    }

    fn shrink_ir(&mut self) -> Result<(), Error> {
        // The edits that remove most take turns, so that none goes into detail while the file is large.
        let mut pieces = 1;
        while pieces < 2 * self.size.ops {
            edits::COARSE.iter().try_for_each(|edit| self.sweep_and_clear(edit, 0, pieces).map(drop))?;
            pieces *= 2;
        }
        for edit in edits::COARSE.iter().chain(edits::FINE) {
            for choice in 0.. {
                if self.sweep_and_clear(edit, choice, usize::MAX)? == 0 {
                    break;
                }
            }
        }
        Ok(())
    }

    fn sweep_and_clear(&mut self, edit: &Edit, choice: usize, pieces: usize) -> Result<usize, Error> {
        let before = self.improvements;
        let places = self.sweep(edit, choice, pieces)?;
        if self.improvements > before {
            self.sweep(&edits::ERASE_DEAD, 0, 1)?;
        }
        Ok(places)
    }

    /// Cuts the places where the edit has this choice into `pieces`, and tries each piece. It says how
    /// many places there were.
    fn sweep(&mut self, edit: &Edit, choice: usize, pieces: usize) -> Result<usize, Error> {
        let mut survey = Survey::new(&self.best.ir, edit, choice);
        let (count, mut done) = (survey.places(), 0);
        while done < survey.places() {
            self.limits.check_stop()?;
            let end = survey.places().min(done + count.div_ceil(pieces));
            let edited = survey.apply(&self.best.ir, done..end).filter(|ir| Size::of(ir) < self.size);
            let text =
                edited.filter(|ir| terrace_ir::verify(ir, false).is_ok()).map(|ir| self.best.print(&ir));
            if let Some(text) = text
                && self.attempt(text, self.best.passes.clone(), edit.name)?
            {
                survey = Survey::new(&self.best.ir, edit, choice);
            } else {
                done = end;
            }
        }
        Ok(count)
    }

    fn shrink_pipeline(&mut self) -> Result<(), Error> {
        let passes = self.reducer.passes;
        for index in (0..self.best.passes.len()).rev() {
            if self.best.passes[index].starts_with("lower-to{") {
                let chosen = pipeline::passes_behind(passes, &self.best, index, self.limits)?;
                self.replace_passes(index..index + 1, chosen, "spelling out a lowering")?;
            }
        }
        let mut length = self.best.passes.len();
        while length > 0 {
            for start in (0..self.best.passes.len()).step_by(length).rev() {
                self.replace_passes(
                    start..self.best.passes.len().min(start + length),
                    [],
                    "dropping passes",
                )?;
            }
            length /= 2;
        }
        for index in 0..self.best.passes.len() {
            for simpler in pipeline::with_fewer_options(passes, &self.best.passes[index]) {
                if self.replace_passes(index..index + 1, [simpler], "dropping options")? {
                    break;
                }
            }
        }
        Ok(())
    }

    fn replace_passes(
        &mut self,
        range: std::ops::Range<usize>,
        with: impl IntoIterator<Item = String>,
        how: &str,
    ) -> Result<bool, Error> {
        let mut passes = self.best.passes.clone();
        passes.splice(range, with);
        self.attempt(self.best.print(&self.best.ir), passes, how)
    }

    /// Starts from what the first passes make, where they only prepare the way for the fault.
    fn run_first_passes(&mut self) -> Result<bool, Error> {
        for count in (1..self.best.passes.len()).rev() {
            if let Some(text) = pipeline::output_of(self.reducer.passes, &self.best, count, self.limits)?
                && self.attempt(text, self.best.passes[count..].to_vec(), "running the first passes")?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tests a case, unless that has been done, and keeps it if it shows the fault.
    fn attempt(&mut self, text: String, passes: Vec<String>, how: &str) -> Result<bool, Error> {
        if !self.tested.insert(self.hasher.hash_one((&text, &passes))) {
            return Ok(false);
        }
        let Ok(case) = Case::read(&self.best.ir, text, passes) else { return Ok(false) };
        let finding = self.stages[0].run(self.reducer.passes, &case, self.limits)?;
        (self.observe)(Event::Tested)?;
        if !finding.is_ok_and(|symptom| symptom.signature == self.signature) {
            return Ok(false);
        }
        (self.size, self.best) = (Size::of(&case.ir), case);
        self.improvements += 1;
        (self.observe)(Event::Improved(&self.best, how))?;
        Ok(true)
    }
}
