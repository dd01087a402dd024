//! Scopes and checks on terms: the choice of host, the theory as its plugin, and the audit.

mod audit;
mod backend;
mod conjunction;
mod context;
#[cfg(any(feature = "batsat", feature = "cadical"))]
mod foreign;
mod plugin;
mod replay;
mod search;

pub use backend::HostKind;
pub(crate) use context::Context;
