//! How to compile.

use std::path::PathBuf;
use std::str::FromStr;

/// How to compile. The default is a library, optimised at level 2 for the host's processor.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How hard LLVM's IR optimiser works, from 0 to 3.
    pub optimizer_level: u8,
    /// How hard its code generator works, from 0 to 3.
    pub codegen_level: u8,
    /// Whether every float operation counts as `fastmath<fast>`.
    pub fast_math: bool,
    /// The processor to compile for.
    pub cpu: Cpu,
    /// What can be called from outside.
    pub exports: Exports,
    /// Shared libraries to look in, before the C library, for what the module only declares.
    pub libraries: Vec<PathBuf>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            optimizer_level: 2,
            codegen_level: 2,
            fast_math: false,
            cpu: Cpu::NATIVE,
            exports: Exports::Public,
            libraries: Vec::new(),
        }
    }
}

/// What compiled code offers. Whatever that does not lead to is left out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exports {
    /// The public functions and globals, under their own names.
    Public,
    /// C's `main`, which calls the function of this name, prints its result if any, and gives 0.
    Runner(String),
    /// The same, except that an `i32` result is not printed and becomes the exit status.
    Executable(String),
}

/// A processor of the host's family, parsed from the name that clang's `-march` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cpu(pub(crate) Option<&'static str>);

impl Cpu {
    /// The host's processor.
    pub const NATIVE: Self = Self(None);
    /// What every processor of the family can run.
    pub const BASELINE: Self = Self(Some(if cfg!(target_arch = "x86_64") { "x86-64" } else { "generic" }));
}

/// LLVM's C interface cannot list these, and ends the process when given any other.
const CPU_NAMES: &str = if cfg!(target_arch = "x86_64") {
    "native x86-64 x86-64-v2 x86-64-v3 x86-64-v4 nocona core2 penryn bonnell atom silvermont slm goldmont \
     goldmont-plus tremont gracemont nehalem corei7 westmere sandybridge corei7-avx ivybridge core-avx-i \
     haswell core-avx2 broadwell skylake skylake-avx512 skx cascadelake cooperlake cannonlake icelake-client \
     icelake-server rocketlake tigerlake sapphirerapids emeraldrapids graniterapids graniterapids-d \
     diamondrapids alderlake raptorlake meteorlake arrowlake arrowlake-s lunarlake pantherlake wildcatlake \
     novalake sierraforest grandridge clearwaterforest knl knm k8 athlon64 athlon-fx opteron k8-sse3 \
     athlon64-sse3 opteron-sse3 amdfam10 barcelona btver1 btver2 bdver1 bdver2 bdver3 bdver4 znver1 znver2 \
     znver3 znver4 znver5"
} else {
    "native generic"
};

/// The error of a name that is not a [`Cpu`].
#[derive(Debug, thiserror::Error)]
#[error("the processors are: {CPU_NAMES}")]
#[non_exhaustive]
pub struct UnknownCpu;

impl FromStr for Cpu {
    type Err = UnknownCpu;

    fn from_str(name: &str) -> Result<Self, UnknownCpu> {
        match name {
            "native" => Ok(Self::NATIVE),
            "generic" => Ok(Self::BASELINE),
            _ => CPU_NAMES
                .split(' ')
                .find(|known| *known == name)
                .map(|name| Self(Some(name)))
                .ok_or(UnknownCpu),
        }
    }
}
