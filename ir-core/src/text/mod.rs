//! Reading and printing MLIR's text.

mod parser;
mod printer;

pub use parser::{Mark, Parser};
pub use printer::Printer;
