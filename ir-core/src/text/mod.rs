//! Reading and printing MLIR's text.

mod op_parser;
mod op_printer;
mod parser;
mod printer;
mod reproducer;

#[doc(hidden)]
pub use op_parser::survey;
pub use op_parser::{Argument, OpParser, Operand, Operands, ParseOptions, ParsedFile, parse};
pub use op_printer::{
    OpPrinter, Part, PrintOptions, RegionStyle, ValueNames, print, print_outline, print_to_string,
};
pub(crate) use parser::parse_whole;
pub use parser::{FileMetadata, Mark, Parser, parse_attribute, parse_type};
pub use printer::Printer;
