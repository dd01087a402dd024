//! Techniques: all that is optional, and may find an answer sooner. The [`table`] declares them, a
//! solver has their [`switches`] and their [`ledger`], and each runs through [`backoff`].

mod backoff;
mod balance;
mod ledger;
mod switches;
mod table;

pub(crate) use backoff::Backoff;
pub(crate) use balance::Balance;
pub use ledger::Usage;
pub(crate) use ledger::{Ledger, Usages};
pub use switches::Switches;
pub(crate) use table::Technique;
