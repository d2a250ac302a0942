//! The server as an editor sees it, through pipes.

mod client;
mod connection;
mod damage;
mod diagnostics;
mod ir;
mod rules;
