//! The pipelines that `-O0` to `-O3` stand for.

const CALLS: &str = "canonicalize,tail-recursion,inline{max-size=80},specialize";

/// The passes of `-O2` and `-O3`, around those that work on loop nests before anything blurs them.
fn around_nests(calls: &str, nests: &str) -> String {
    format!(
        "{calls},mem2reg,sccp,canonicalize,cse,\
         optimize-range-checks,{nests}int-range-optimizations,simplify-cfg{{max-iterations=3}},\
         rewrite-induction-variables,reassociate,canonicalize,gvn,loop-invariant-code-motion,promote,\
         lazy-code-motion{{max-rounds=1}},dead-stores,dce,sink,canonicalize,symbol-dce"
    )
}

/// The text of the pipeline for a level. It works at any level of IR, and from `-O2` on it raises what it can.
///
/// `machine` holds the options of `optimize-loops` that describe the processor; with none, that pass is left out.
pub fn optimization_pipeline(level: u8, machine: Option<&str>) -> String {
    starting_with(CALLS, level, machine)
}

/// The same for C or Fortran that LLVM's optimiser will see next.
///
/// LLVM's inliner is tuned for such code, and what is copied twice is compiled twice. So this one inlines
/// only what a loop nest may need: the small functions that it calls, or the nest itself into its one caller.
pub fn imported_pipeline(level: u8, machine: Option<&str>) -> String {
    starting_with("mem2reg,canonicalize,tail-recursion,inline{max-size=40 leaves-only}", level, machine)
}

fn starting_with(calls: &str, level: u8, machine: Option<&str>) -> String {
    let raise = "raise{all-branches=false versioning-depth=2},canonicalize,cse,";
    match (level, machine) {
        (0 | 1, _) => scalar_pipeline(level),
        (2, _) | (_, None) => around_nests(calls, "raise{all-branches=false versioning-depth=0},"),
        (_, Some(machine)) => {
            around_nests(calls, &format!("{raise}optimize-loops{{{machine}}},canonicalize,cse,"))
        }
    }
}

/// The same without raising, for IR that has been lowered and must stay so.
pub fn scalar_pipeline(level: u8) -> String {
    match level {
        0 => String::new(),
        1 => "canonicalize,inline{max-size=30},mem2reg,sccp,canonicalize,cse,optimize-range-checks,simplify-cfg,\
              loop-invariant-code-motion,canonicalize,cse,dce,symbol-dce"
            .to_owned(),
        _ => around_nests(CALLS, ""),
    }
}
