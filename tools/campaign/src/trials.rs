//! Choosing the ways in which a program is transformed and run.

use terrace_generate::Random;
use terrace_ir::Ir;
use terrace_ir::pass::{OpSet, PassManager, Pipeline};
use terrace_opt::Recipe;

use crate::Native;
use crate::examine::Examiner;

/// What the loop optimiser is told, in turn. LLVM can make code for any of these on any processor.
const MACHINES: [&str; 4] = [
    "vector-bits=128",
    "vector-bits=256 masks l1=2048 l2=16384",
    "vector-bits=512 registers=32 masks",
    "eager masks",
];
const LOWER_FULLY: &str = "lower-to{level=quad}";
const MAX_ORDER_LENGTH: usize = 8;

/// One way to run a program.
#[derive(Clone)]
pub(crate) struct Trial {
    /// As in [`Finding::trial`](crate::Finding::trial).
    pub name: String,
    pub pipeline: String,
    /// The levels of `-O` and `--llvm-opt` at which the result is compiled. With none, it is interpreted.
    pub native: Option<(u8, u8)>,
    /// If the trial is of one pass, the pipeline that prepares the program for that.
    pub preparation: Option<String>,
}

impl Trial {
    pub fn interpreted(name: &str, steps: &[&str]) -> Self {
        let steps: Vec<_> = steps.iter().copied().filter(|step| !step.is_empty()).collect();
        Self { name: name.to_owned(), pipeline: steps.join(","), native: None, preparation: None }
    }

    /// What `terrace run` does before it calls LLVM.
    fn following(recipe: &Recipe, machine: &str) -> Self {
        let variant = match recipe {
            Recipe { is_imported: true, level: 1.., .. } => " as imported",
            Recipe { llvm_level: 0, level: 1.., .. } => " --llvm-opt=0",
            _ => "",
        };
        let passes = recipe.for_code_generator(&|| machine.to_owned());
        Self::interpreted(&format!("-O{}{variant}", recipe.level), &[&passes])
    }

    fn of_last_step(name: &str, steps: &[&str]) -> Self {
        let preparation = steps.split_last().map(|(_, earlier)| earlier.join(","));
        Self { preparation, ..Self::interpreted(name, steps) }
    }
}

impl Examiner<'_> {
    /// The trials of a program, which depend on nothing but its seed and the campaign.
    pub fn trials(&self, seed: u64, module: &Ir) -> Vec<Trial> {
        let mut trials: Vec<_> = self.tested.iter().filter_map(|pass| self.alone(pass, module)).collect();
        trials.extend(self.campaign.pipelines.iter().map(|text| self.spelt_out(text)));
        let mut random = Random::new(!seed);
        trials.extend((0..self.campaign.orders).map(|_| self.random_order(&mut random, module)));
        for level in 0..=3 {
            let recipe = self.recipe(seed, level);
            let trial = Trial::following(&recipe, MACHINES[(seed / 4) as usize % MACHINES.len()]);
            let is_native = match self.campaign.native {
                Native::Never => false,
                Native::InTurn => seed % 4 == u64::from(level),
                Native::EveryLevel => true,
            };
            let native = Trial {
                name: format!("native {}", trial.name),
                native: Some((level, recipe.llvm_level)),
                ..trial.clone()
            };
            if self.campaign.tests_everything() && trials.iter().all(|other| other.pipeline != trial.pipeline)
            {
                trials.push(trial);
            }
            trials.extend(is_native.then_some(native));
        }
        trials
    }

    /// Programs take the three ways through the compiler in turn, so 48 seeds give each every level and machine.
    fn recipe(&self, seed: u64, level: u8) -> Recipe {
        let plain = Recipe { threads: self.campaign.threads, ignores_size: true, ..Recipe::new(level) };
        match seed % 3 {
            0 => plain,
            1 => Recipe { llvm_level: 0, ..plain },
            _ => Recipe { is_imported: true, ..plain },
        }
    }

    pub fn lowering_passes(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.passes
            .infos()
            .filter(|info| !matches!(info.contract.removes, OpSet::Only([])))
            .map(|info| info.name)
    }

    fn respects_contracts(&self, steps: &[&str], module: &Ir) -> bool {
        let mut pipeline = Pipeline::default();
        steps.iter().all(|step| pipeline.append_text(self.passes, step).is_ok())
            && PassManager::new(self.passes).check(&pipeline, module).is_ok()
    }

    /// The pass, after as little lowering as it takes for the pass to accept the program.
    fn alone(&self, pass: &str, module: &Ir) -> Option<Trial> {
        let lowerings = self.lowering_passes();
        let singles = lowerings.clone().map(|first| vec![first, pass]);
        let pairs = lowerings
            .clone()
            .flat_map(|first| lowerings.clone().map(move |second| vec![first, second, pass]));
        // A generated program has no checks of its own to optimise.
        let plain =
            if pass == "optimize-range-checks" { vec!["insert-range-checks", pass] } else { vec![pass] };
        let mut candidates = [plain].into_iter().chain(singles).chain(pairs).chain([vec![LOWER_FULLY, pass]]);
        candidates
            .find(|steps| self.respects_contracts(steps, module))
            .map(|steps| Trial::of_last_step(pass, &steps))
    }

    /// The trial of a pipeline that was asked for.
    fn spelt_out(&self, text: &str) -> Trial {
        let mut pipeline = Pipeline::default();
        pipeline.append_text(self.passes, text).expect("it was read before the campaign began");
        Trial::of_last_step(text, &pipeline.elements().iter().map(String::as_str).collect::<Vec<_>>())
    }

    fn random_order(&self, random: &mut Random, module: &Ir) -> Trial {
        let pipelines = self.campaign.pipelines.iter().map(|text| self.spelt_out(text).pipeline);
        let pipelines: Vec<_> = pipelines.collect();
        let named = self.tested.iter().copied().chain([LOWER_FULLY]);
        let choices: Vec<_> = named.chain(pipelines.iter().map(String::as_str)).collect();
        let mut steps = Vec::new();
        for _ in 0..2 + random.below(MAX_ORDER_LENGTH - 1) {
            steps.push(random.pick(&choices));
            if !self.respects_contracts(&steps, module) {
                steps.pop();
            }
        }
        Trial::interpreted("random order", &steps)
    }
}
