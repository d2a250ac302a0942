//! Running pipelines, without running again what has been run before.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;
use terrace_ir::internal::contain_panic;
use terrace_ir::pass::{PassManager, Passes, Pipeline};
use terrace_ir::{Ir, Severity};

use super::{Candidate, Meter, Reading, Refusal};
use crate::bodies::Body;
use crate::listing;

/// A version is dropped if it has more than so many times the operations of the original, and so many more.
const GROWTH: (usize, usize) = (16, 2000);

/// The position of a program, and a hash of the text of one of its versions.
type Key = (usize, u64);

struct Version {
    key: Key,
    ir: Ir,
}

/// A pipeline, and the versions of the programs before each of its passes and after the last.
#[derive(Clone)]
pub(super) struct Trail {
    pub candidate: Candidate,
    stages: Vec<Vec<Rc<Version>>>,
}

/// How many operations the module has.
pub fn size(module: &Ir) -> usize {
    Body::all(module).iter().map(|body| body.ir.descendants(body.ir.root()).count()).sum()
}

pub(super) struct Bench<'a> {
    passes: &'a Passes,
    pub meter: &'a dyn Meter,
    originals: Vec<(Rc<Version>, Reading, usize)>,
    /// What each pass has made of each version, or `None` if it failed.
    successors: FxHashMap<(Key, String), Option<Key>>,
    /// The versions that some trail still holds.
    alive: FxHashMap<Key, Weak<Version>>,
    /// `None` for a version that has been refused.
    costs: FxHashMap<Key, Option<f64>>,
    pub faults: Vec<(usize, String, String)>,
    pub unsteady: Vec<usize>,
}

impl<'a> Bench<'a> {
    /// Measures the originals, and gives the trail of the empty pipeline too.
    pub fn new(
        passes: &'a Passes,
        meter: &'a dyn Meter,
        programs: &[&Ir],
    ) -> Result<(Self, Trail), (usize, String)> {
        let (originals, successors, alive, costs, faults, unsteady) = Default::default();
        let mut bench = Self { passes, meter, originals, successors, alive, costs, faults, unsteady };
        for (program, &module) in programs.iter().enumerate() {
            let measure = || {
                meter.measure(program, module, None).map_err(|refusal| match refusal {
                    Refusal::TooCostly => (program, "it was stopped".to_owned()),
                    Refusal::Fault(reason) => (program, reason),
                })
            };
            let (first, reading) = (measure()?, measure()?);
            bench.unsteady.extend((first.behaviour != reading.behaviour).then_some(program));
            let version = bench.remember(program, module.clone());
            bench.costs.insert(version.key, Some(reading.cost));
            bench.originals.push((version, reading, size(module)));
        }
        let empty = bench.follow(&[]).expect("the originals have been measured");
        Ok((bench, empty))
    }

    /// Runs and measures a pipeline, less the passes that change nothing.
    pub fn follow(&mut self, passes: &[String]) -> Option<Trail> {
        let mut stages = vec![self.originals.iter().map(|(version, ..)| version.clone()).collect::<Vec<_>>()];
        let mut taken = Vec::new();
        for pass in passes {
            let last = &stages[taken.len()];
            taken.push(pass.clone());
            let next =
                last.iter().map(|version| self.successor(version, &taken)).collect::<Option<Vec<_>>>()?;
            if next.iter().zip(last).all(|(new, old)| new.key == old.key) {
                taken.pop();
            } else {
                stages.push(next);
            }
        }
        let costs =
            stages[taken.len()].iter().map(|version| self.cost(version, &taken)).collect::<Option<_>>()?;
        Some(Trail { candidate: self.candidate(taken, costs), stages })
    }

    /// Whether the pass is known to change nothing, or to fail, at this position of the trail.
    pub fn is_idle(&self, trail: &Trail, position: usize, pass: &str) -> bool {
        trail.stages[position].iter().all(|version| {
            let known = self.successors.get(&(version.key, pass.to_owned()));
            known.is_some_and(|next| next.is_none_or(|next| next == version.key))
        })
    }

    /// Whether the meter finds that the programs still mean what they did. If not, they are refused for good.
    pub fn confirm(&mut self, trail: &Trail) -> bool {
        trail.stages[trail.stages.len() - 1].iter().all(|version| {
            let verdict = self.meter.confirm(&self.originals[version.key.0].0.ir, &version.ir);
            verdict.map_err(|reason| self.refuse(version, &trail.candidate.passes, reason)).is_ok()
        })
    }

    /// The candidate with fresh readings, if the meter is noisy.
    pub fn measured_again(&mut self, trail: &Trail) -> Candidate {
        let Candidate { passes, costs, .. } = &trail.candidate;
        if self.meter.noise() == 0.0 || passes.is_empty() {
            return trail.candidate.clone();
        }
        let fresh = trail.stages[passes.len()].iter().zip(costs).map(|(version, &earlier)| {
            self.costs.remove(&version.key);
            self.cost(version, passes).unwrap_or(earlier)
        });
        let fresh = fresh.collect();
        self.candidate(passes.clone(), fresh)
    }

    fn candidate(&self, passes: Vec<String>, costs: Vec<f64>) -> Candidate {
        let ratios = costs.iter().zip(&self.originals).map(|(&cost, (_, original, _))| match original.cost {
            0.0 => 1.0,
            // A program that has come to nothing must not make the others count for nothing.
            original => (cost / original).max(1e-9),
        });
        let ratio = (ratios.map(f64::ln).sum::<f64>() / costs.len() as f64).exp();
        Candidate { passes, costs, ratio }
    }

    /// What the last of these passes makes of the version.
    fn successor(&mut self, version: &Rc<Version>, passes: &[String]) -> Option<Rc<Version>> {
        let step = (version.key, passes.last()?.clone());
        if let Some(known) = self.successors.get(&step)
            && let Some(next) = self.alive.get(&(*known)?).and_then(Weak::upgrade)
        {
            return Some(next);
        }
        let (program, mut ir) = (version.key.0, version.ir.clone());
        let next = match self.run(&step.1, &mut ir) {
            Ok(()) if ir.version() == version.ir.version() => Some(version.clone()),
            Ok(()) if size(&ir) > self.originals[program].2 * GROWTH.0 + GROWTH.1 => None,
            Ok(()) => Some(self.remember(program, ir)),
            Err(Refusal::TooCostly) => None,
            Err(Refusal::Fault(reason)) => {
                self.faults.push((program, passes.join(","), reason));
                None
            }
        };
        self.successors.insert(step, next.as_ref().map(|next| next.key));
        next
    }

    fn run(&self, pass: &str, ir: &mut Ir) -> Result<(), Refusal> {
        let (mut pipeline, manager) = (Pipeline::default(), PassManager::new(self.passes));
        pipeline.append_text(self.passes, pass).map_err(|error| Refusal::Fault(error.to_string()))?;
        // A pass that does not accept this version has no fault.
        manager.check(&pipeline, ir).map_err(|_| Refusal::TooCostly)?;
        let outcome =
            contain_panic(|| manager.run(&pipeline, ir)).map_err(|message| Refusal::Fault(*message))?;
        outcome.map(|_| ()).map_err(|diagnostics| {
            let error = diagnostics.iter().find(|it| it.severity() == Severity::Error);
            Refusal::Fault(error.map_or_else(String::new, |error| error.message().to_owned()))
        })
    }

    fn remember(&mut self, program: usize, ir: Ir) -> Rc<Version> {
        let mut hasher = DefaultHasher::new();
        listing(&ir).hash(&mut hasher);
        let key = (program, hasher.finish());
        let slot = self.alive.entry(key).or_default();
        slot.upgrade().unwrap_or_else(|| {
            let version = Rc::new(Version { key, ir });
            *slot = Rc::downgrade(&version);
            version
        })
    }

    fn cost(&mut self, version: &Version, passes: &[String]) -> Option<f64> {
        if let Some(&known) = self.costs.get(&version.key) {
            return known;
        }
        let original = &self.originals[version.key.0].1;
        let cost = match self.meter.measure(version.key.0, &version.ir, Some(original.cost)) {
            Ok(reading)
                if reading.behaviour == original.behaviour || self.unsteady.contains(&version.key.0) =>
            {
                Some(reading.cost)
            }
            Err(Refusal::TooCostly) => None,
            outcome => {
                let reason = if let Err(Refusal::Fault(reason)) = outcome {
                    reason
                } else {
                    "its output is another".into()
                };
                self.refuse(version, passes, reason);
                None
            }
        };
        self.costs.insert(version.key, cost);
        cost
    }

    fn refuse(&mut self, version: &Version, passes: &[String], reason: String) {
        self.costs.insert(version.key, None);
        self.faults.push((version.key.0, passes.join(","), reason));
    }
}
