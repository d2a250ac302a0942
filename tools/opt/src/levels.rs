//! The pipelines that `-O0` to `-O3` stand for, in every tool and in the campaigns that test them.

const CALLS: &str = "canonicalize,tail-recursion,inline{max-size=80},specialize";
/// LLVM's inliner is tuned for C and Fortran, and what is copied twice is compiled twice. So this inlines only
/// what a loop nest may need: the small functions that it calls, or the nest itself into its one caller.
const IMPORTED_CALLS: &str = "mem2reg,canonicalize,tail-recursion,inline{max-size=40 leaves-only}";
/// What takes the place of LLVM's unroller when its optimiser is off.
const UNROLL: &str = "unroll-short-loops,canonicalize,cse,unroll-short-loops";

/// Gives the options of `optimize-loops` that describe the processor. Only `-O3` asks.
type Machine<'a> = &'a dyn Fn() -> String;

/// All that decides which passes a compilation runs.
#[derive(Clone, Copy)]
pub struct Recipe {
    /// The level of `-O`.
    pub level: u8,
    /// The level of LLVM's optimiser, which sees the result.
    pub llvm_level: u8,
    /// Whether the program was C or Fortran.
    pub is_imported: bool,
    /// How many threads share a parallel loop.
    pub threads: u32,
    /// Whether even a nest that is too small to pay takes its new code and its threads, as a test's must.
    pub ignores_size: bool,
}

impl Recipe {
    /// What `-O` alone asks for.
    pub fn new(level: u8) -> Self {
        Self { level, llvm_level: level, is_imported: false, threads: 1, ignores_size: false }
    }

    /// The optimiser. It works at any level of IR, and from `-O2` on it raises what it can. With no `machine`,
    /// `optimize-loops` is left out.
    pub fn optimization(&self, machine: Option<Machine<'_>>) -> String {
        self.starting_with(CALLS, machine)
    }

    /// All the passes between the standard dialects and the code generator.
    pub fn for_code_generator(&self, machine: Machine<'_>) -> String {
        // Templates leave the tidying to the scalar passes. Little of an imported program is raised, so there is
        // little to tidy, and LLVM can do that.
        let (calls, tidy) = if self.is_imported && self.llvm_level > 0 {
            (IMPORTED_CALLS, String::new())
        } else {
            (CALLS, self.scalar())
        };
        let optimize = self.starting_with(calls, Some(machine));
        let unroll = if self.level > 1 && self.llvm_level == 0 { UNROLL } else { "" };
        joined(&[&optimize, unroll, &self.fork(), "lower-to{level=quad}", &tidy], ",")
    }

    /// The pass that puts parallel loops on threads, if there are several.
    pub fn fork(&self) -> String {
        if self.threads > 1 { format!("fork-parallel-loops{{{}}}", self.sharing()) } else { String::new() }
    }

    /// The options that both `optimize-loops` and `fork-parallel-loops` take.
    fn sharing(&self) -> String {
        let threads = if self.threads > 1 { &format!("threads={}", self.threads) } else { "" };
        joined(&[threads, if self.ignores_size { "min-work=0" } else { "" }], " ")
    }

    fn starting_with(&self, calls: &str, machine: Option<Machine<'_>>) -> String {
        let raise = "raise{all-branches=false versioning-depth=2},canonicalize,cse";
        match (self.level, machine) {
            (0 | 1, _) => self.scalar(),
            (2, _) | (_, None) => around_nests(calls, "raise{all-branches=false versioning-depth=0},"),
            (_, Some(machine)) => {
                let options = joined(&[&machine(), &self.sharing()], " ");
                around_nests(calls, &format!("{raise},optimize-loops{{{options}}},canonicalize,cse,"))
            }
        }
    }

    /// The optimiser without raising, for IR that has been lowered and must stay so.
    fn scalar(&self) -> String {
        match self.level {
            0 => String::new(),
            1 => "canonicalize,inline{max-size=30},mem2reg,sccp,canonicalize,cse,optimize-range-checks,\
                  simplify-cfg,loop-invariant-code-motion,canonicalize,cse,dce,symbol-dce"
                .to_owned(),
            _ => around_nests(CALLS, ""),
        }
    }
}

/// The passes of `-O2` and `-O3`, around those that work on loop nests before anything blurs them.
fn around_nests(calls: &str, nests: &str) -> String {
    format!(
        "{calls},mem2reg,sccp,canonicalize,cse,\
         optimize-range-checks,{nests}int-range-optimizations,simplify-cfg{{max-iterations=3}},\
         rewrite-induction-variables,reassociate,canonicalize,gvn,loop-invariant-code-motion,promote,\
         lazy-code-motion{{max-rounds=1}},dead-stores,dce,sink,canonicalize,symbol-dce"
    )
}

fn joined(parts: &[&str], separator: &str) -> String {
    parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}
