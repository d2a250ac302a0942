//! Reading and printing MLIR's text.

mod parser;
mod printer;

pub use parser::{FileMetadata, Mark, Parser, parse_attribute, parse_type};
pub use printer::Printer;
