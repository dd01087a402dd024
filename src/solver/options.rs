//! How a [`Solver`](super::Solver) goes about a check.

use crate::effort::Switches;
use crate::error::Error;
use crate::integer::SearchOrder;
use crate::linear::{Constraint, Relation};

/// The algorithm behind a check. Queries such as entailment and optima always use the simplex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The incremental simplex, with branch and bound for integers.
    #[default]
    Simplex,
    /// Korovin and Voronkov's bound propagation. It starts afresh at each check, and covers real
    /// variables with `<`, `≤`, `=`, `≥` and `>`; any other constraint is refused.
    Propagation,
}

impl Engine {
    pub(super) fn covers(self, constraint: &Constraint) -> Result<(), Error> {
        if self == Engine::Simplex {
            Ok(())
        } else if constraint.relation() == Relation::Ne {
            Err(Error::Unsupported("the propagation engine does not cover disequalities"))
        } else if constraint.expr().vars().any(|var| var.is_integer()) {
            Err(Error::Unsupported("the propagation engine does not cover integer variables"))
        } else {
            Ok(())
        }
    }
}

/// Choices that change how an answer is found, never whether it is sat or unsat.
///
/// ```
/// use farkas::{Options, SearchOrder, Solver};
///
/// let mut solver = Solver::new();
/// solver.set_options(Options::new().search_order(SearchOrder::BreadthFirst))?;
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub(super) engine: Engine,
    pub(super) search_order: SearchOrder,
    pub(super) small_model_box: bool,
    pub(super) seed: u64,
    pub(super) switches: Switches,
}

impl Options {
    /// The defaults.
    pub fn new() -> Options {
        Options::default()
    }

    /// The algorithm behind a check.
    #[must_use]
    pub fn engine(self, engine: Engine) -> Options {
        Options { engine, ..self }
    }

    /// The order of branch and bound.
    #[must_use]
    pub fn search_order(self, search_order: SearchOrder) -> Options {
        Options { search_order, ..self }
    }

    /// Seeds the choices that are made at random. It is 0 by default.
    #[must_use]
    pub fn seed(self, seed: u64) -> Options {
        Options { seed, ..self }
    }

    /// The techniques that may be used.
    #[must_use]
    pub fn switches(self, switches: Switches) -> Options {
        Options { switches, ..self }
    }

    /// Whether an all-integer problem is searched inside the box of the
    /// [`small_model_bound`](crate::certificate::small_model_bound), instead of being reduced to a bounded one.
    /// Both end; the box is exponentially wide, so the default is far quicker.
    #[must_use]
    pub fn small_model_box(self, small_model_box: bool) -> Options {
        Options { small_model_box, ..self }
    }
}
