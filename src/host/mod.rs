//! SAT solvers that drive any [`Theory`](crate::theory::Theory): the built-in [`Cdcl`], and
//! adapters for batsat and CaDiCaL behind the cargo features `batsat` and `cadical`. Any host can
//! take turns with a [`LocalSearch`].

#[cfg(feature = "batsat")]
pub mod batsat;
#[cfg(feature = "cadical")]
pub mod cadical;
mod cdcl;
mod feed;
#[cfg(any(feature = "batsat", feature = "cadical"))]
mod inbox;
mod local_search;
#[cfg(feature = "cadical")]
mod splitter;

pub use cdcl::Cdcl;
pub(crate) use cdcl::{Derivation, Inference};
pub use local_search::LocalSearch;
