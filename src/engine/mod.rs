//! Scopes and checks on terms: the choice of host, the theory as its plugin, and the audit.

mod audit;
mod backend;
mod bypass;
mod conjunction;
mod context;
#[cfg(feature = "batsat")]
mod foreign;
mod plugin;
mod replay;
#[cfg(feature = "cadical")]
mod resident;
mod search;

pub use backend::HostKind;
pub(crate) use context::{Context, Core};
