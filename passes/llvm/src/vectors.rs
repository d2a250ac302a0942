//! The vector registers that compiled code will have.

use inkwell::targets::TargetMachine;
use terrace_ir::Ir;

use crate::{Cpu, annotations};

/// The processors with AVX-512 for lanes of every width, and those whose best is AVX.
const WITH_AVX512: &str = "x86-64-v4 skylake-avx512 skx cascadelake cooperlake cannonlake icelake-client \
    icelake-server rocketlake tigerlake sapphirerapids emeraldrapids graniterapids graniterapids-d \
    diamondrapids novalake znver4 znver5";
const WITH_AVX: &str = "x86-64-v3 gracemont sandybridge corei7-avx ivybridge core-avx-i haswell core-avx2 \
    broadwell skylake alderlake raptorlake meteorlake arrowlake arrowlake-s lunarlake pantherlake wildcatlake \
    sierraforest grandridge clearwaterforest knl knm btver2 bdver1 bdver2 bdver3 bdver4 znver1 znver2 znver3";

/// A processor's vector registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vectors {
    /// The width of one.
    pub bits: u32,
    /// How many there are.
    pub registers: u32,
    /// Whether one instruction can load or store some of the lanes.
    pub has_masks: bool,
}

impl Vectors {
    /// Whether there are instructions to load and store some of the lanes, if those have so many bits.
    pub(crate) fn can_mask(self, lane_bits: u32) -> bool {
        self.has_masks && (lane_bits >= 32 || self.bits >= 512)
    }

    /// Those of `cpu`, unless the module was imported with a processor of its own, as by `-march`.
    pub fn of(module: &Ir, cpu: Cpu) -> Self {
        if !cfg!(target_arch = "x86_64") {
            return Self { bits: 128, registers: 32, has_masks: false };
        }
        let stated = module.attribute(module.root(), annotations::ATTRIBUTES);
        let stated = stated.and_then(|attributes| attributes.get("target-features")?.as_str());
        let is_among = |names: &str| cpu.0.is_some_and(|name| names.split(' ').any(|it| it == name));
        let features = match stated {
            Some(features) => features.to_owned(),
            None if cpu == Cpu::NATIVE => TargetMachine::get_host_cpu_features().to_string(),
            None if is_among(WITH_AVX512) => "+avx512bw".to_owned(),
            None if is_among(WITH_AVX) => "+avx".to_owned(),
            None => String::new(),
        };
        let has = |feature| features.split(',').any(|it| it == feature);
        if has("+avx512bw") {
            Self { bits: 512, registers: 32, has_masks: true }
        } else {
            Self { bits: if has("+avx") { 256 } else { 128 }, registers: 16, has_masks: has("+avx") }
        }
    }
}
