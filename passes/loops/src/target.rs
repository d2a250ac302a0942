//! What the cost model knows of the machine.

/// A processor, as far as loops are concerned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub vector_bits: i64,
    pub registers: i64,
    /// Whether it can load and store some lanes of a vector about as fast as all.
    pub has_masks: bool,
    /// Whether that holds of lanes of under 32 bits too, and those are as quick to shuffle as wider ones.
    pub has_narrow_lanes: bool,
    /// The bytes in each level of cache that one core can count on.
    pub caches: [f64; 3],
    pub threads: i64,
}

/// The cycles that it takes to start the threads on a loop, to wait for them, and for their data to change cores.
const FORK_CYCLES: f64 = 200_000.0;

impl Target {
    /// How long work of so many `cycles` takes when each of `forks` runs of a loop shares out its `trips`.
    pub fn shared(&self, cycles: f64, forks: f64, trips: f64) -> f64 {
        // Trips are guesses and need not take equally long, so one thread is likely to be left with part of one.
        cycles * (1.0 / self.threads as f64 + 0.7 / trips).min(1.0) + forks * FORK_CYCLES
    }
}
