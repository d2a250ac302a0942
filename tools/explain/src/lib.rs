//! Records what a compilation does, and writes it as one HTML page.
//!
//! This crate is internal to Terrace: its API may change in any release.
//!
//! ```
//! use terrace_explain::{Language, Recorder};
//! use terrace_ir::pass::{PassManager, Passes, Pipeline};
//!
//! let source = "func.func @nothing() { return }";
//! let context = terrace_ir::Context::new(terrace_dialects::registry());
//! let mut module = terrace_ir::text::parse(context, source, Default::default())?.ir;
//! let (passes, pipeline) = (Passes::default(), Pipeline::default());
//!
//! let recorder = Recorder::new(Vec::new());
//! recorder.start("nothing.mlir", source, Language::Mlir, &module, Default::default());
//! let watch = recorder.watch(&module);
//! let mut manager = PassManager::new(&passes);
//! manager.instruments.push(&watch);
//! assert!(manager.run(&pipeline, &mut module).is_ok());
//! watch.finish(&module);
//! assert!(recorder.page("-O0").contains("nothing.mlir"));
//! # Ok::<(), terrace_ir::Diagnostic>(())
//! ```

mod difference;
mod functions;
mod graph;
mod layout;
mod lineage;
mod listing;
mod nests;
mod outline;
mod pack;
mod recorder;
mod remarks;
mod timeline;
mod watch;

pub use listing::Language;
pub use recorder::{Product, Recorder};
pub use watch::Watch;
