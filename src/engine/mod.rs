//! Scopes and checks on terms: the choice of host, the theory as its plugin, and the audit.

mod backend;
mod conjunction;
mod context;
mod pipeline;
mod strategy;
mod technique;

pub use backend::HostKind;
pub(crate) use conjunction::Conjunction;
pub(crate) use context::{Context, Core};
pub(crate) use technique::counting::find_packing;
