//! Reading and printing MLIR's text.

pub(crate) mod op_parser;
pub(crate) mod op_printer;
mod parser;
mod printer;
mod reproducer;

pub use op_parser::{Argument, OpParser, Operand, Operands, ParseOptions, ParsedFile, parse};
pub use op_printer::{OpPrinter, PrintOptions, RegionStyle, ValueNames, print, print_to_string};
pub(crate) use parser::parse_whole;
pub use parser::{FileMetadata, Mark, Parser, parse_attribute, parse_type};
pub use printer::Printer;
