//! Counters of work done.

use crate::effort::{Usage, Usages};

/// What a solver has done since it was created. The same calls give the same counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Pivots of the solver's own tableau.
    pub pivots: u64,
    /// Split lemmas handed to a host.
    pub splits: u64,
    /// Decisions of the SAT search.
    pub decisions: u64,
    /// Conflicts of the SAT search, Boolean and arithmetic.
    pub conflicts: u64,
    /// Restarts of the SAT search.
    pub restarts: u64,
    pub(crate) usages: Usages,
}

impl Statistics {
    /// The [techniques](crate::Switches) that have run, by name, from the lowest floor up.
    pub fn techniques(&self) -> impl Iterator<Item = (&'static str, Usage)> + use<> {
        self.usages.named()
    }
}

/// Without the techniques, as SMT-LIB attributes: `(:pivots 3 :splits 0 …)`.
impl std::fmt::Display for Statistics {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Statistics { pivots, splits, decisions, conflicts, restarts, .. } = self;
        write!(
            f,
            "(:pivots {pivots} :splits {splits} :decisions {decisions} :conflicts {conflicts} :restarts {restarts})"
        )
    }
}
