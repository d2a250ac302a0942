//! Random programs for testing compilers.
//!
//! This crate is internal to Terrace: its API may change in any release.
//!
//! A program is defined by construction: it ends, stays inside its arrays, and observes neither poison
//! nor the bits of a NaN. It uses only MLIR's own dialects. It prints integers as it goes, and at the end
//! asserts that their checksum is the one the interpreter found.

mod affine;
mod arrays;
mod branches;
mod floats;
mod functions;
mod idioms;
mod integers;
mod large;
mod nests;
mod random;
mod structured;
mod subscripts;
mod values;
mod writer;

pub use random::Random;
use terrace_ir::interpret::{Budget, Machine};
use terrace_ir::text::{self, ParseOptions};
use terrace_ir::{Context, Diagnostic, Ir, Result};

use crate::writer::Writer;

/// The size that suits a campaign.
pub const DEFAULT_SIZE: u32 = 10;

/// What a program holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A little of everything.
    Mixed,
    /// Only the nests that loop transformations work on.
    Nests,
    /// One kernel, whose arrays are large enough for vectors, blocks and tiles.
    LargeArrays,
}

impl Kind {
    /// What makes such a program from a seed and a size.
    #[doc(hidden)]
    pub fn generator(self) -> fn(u64, u32) -> Program {
        match self {
            Self::Mixed => Program::new,
            Self::Nests => Program::of_nests,
            Self::LargeArrays => |seed, _| Program {
                unfinished: format!(
                    "// terrace generate --seed={seed} --large-arrays\n{}",
                    large::program(seed)
                ),
            },
        }
    }
}

/// A random program, which starts in `@main`.
pub struct Program {
    /// All of it but the end of `@main`.
    unfinished: String,
}

impl Program {
    /// The program of this seed that has about `size` statements, of several operations each.
    pub fn new(seed: u64, size: u32) -> Self {
        let mut writer = Writer::new(seed, false);
        writer.line(format_args!("// terrace generate --seed={seed} --size={size}"));
        writer.program(size);
        Self { unfinished: writer.text }
    }

    /// The same, but with nothing in it except the nests that loop transformations work on.
    pub fn of_nests(seed: u64, size: u32) -> Self {
        let mut writer = Writer::new(seed, true);
        writer.line(format_args!("// terrace generate --seed={seed} --size={size} --only-nests"));
        writer.program(size);
        Self { unfinished: writer.text }
    }

    /// The text of a version that prints its checksum without checking it.
    pub fn unchecked(&self) -> String {
        format!("{}  return\n}}\n", self.unfinished)
    }

    /// The text, with the checksum that the interpreter finds. The context must have the standard dialects.
    /// An error is a fault in the generator or the interpreter, and is located in [`Self::unchecked`].
    pub fn self_checking(&self, context: Context) -> Result<String> {
        let module = read(context, &self.unchecked())?;
        let mut output = Vec::new();
        let outcome = Machine::new(&module, &mut output, Budget::default()).run("main", &[]);
        outcome.map_err(|stop| stop.to_diagnostic())?;
        let output = String::from_utf8_lossy(&output);
        let missing = || Diagnostic::error(module.location(module.root()), "the program printed no checksum");
        let checksum = output.lines().last().ok_or_else(missing)?;
        Ok(format!(
            "{}  %expected = arith.constant {checksum} : i64
  %is_right = arith.cmpi eq, %checksum, %expected : i64
  cf.assert %is_right, \"wrong checksum\"
  return
}}
",
            self.unfinished
        ))
    }
}

/// Parses and verifies a program, on the calling thread alone.
pub fn read(context: Context, program: &str) -> Result<Ir> {
    let mut options = ParseOptions::default();
    options.parallel = false;
    let module = text::parse(context, program, options)?.ir;
    terrace_ir::verify(&module, false).map_err(|mut faults| faults.swap_remove(0))?;
    Ok(module)
}

/// Checks what a version of a program printed. The error gives the first line that is wrong.
pub fn compare_output(found: &str, expected: &str) -> std::result::Result<(), String> {
    if found == expected {
        return Ok(());
    }
    let same = found.lines().zip(expected.lines()).take_while(|(found, expected)| found == expected).count();
    let [found, expected] = [found, expected].map(|output| output.lines().nth(same).unwrap_or("nothing"));
    Err(format!("line {} of its output is {found}, and should be {expected}", same + 1))
}
