//! Passes that remove code, or run it less often, because nothing needs it.

mod dce;
mod mark;
mod sink;
mod stores;
mod symbols;

pub(crate) use dce::DeadCode;
pub(crate) use sink::Sink;
pub(crate) use stores::DeadStores;
pub(crate) use symbols::SymbolDCE;
