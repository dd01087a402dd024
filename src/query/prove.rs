//! Proofs, with the help that the engine can give.

use crate::budget::Budget;
use crate::engine::find_packing;
use crate::error::Error;
use crate::proof::ProofStep;
use crate::refutation::Refutation;
use crate::term::{Term, Terms};

/// The steps of the search before it looks for a count.
const HEAD_START: u64 = 1 << 22;

/// A proof that the `premises` have no common model. Fails if they have one. Unless it `has_integers`, it takes
/// every number for a real, as a checker of a logic without them would.
pub(crate) fn prove(
    terms: &mut Terms,
    premises: &[Term],
    has_integers: bool,
    budget: &mut Budget,
) -> Result<Vec<ProofStep>, Error> {
    let mut refutation = Refutation::of_premises(terms, premises, None, has_integers, budget)?;
    if !refutation.search_for(HEAD_START, budget)? {
        if let Some(packing) = find_packing(terms, premises, budget)?.filter(|it| it.is_small()) {
            refutation =
                Refutation::of_premises(terms, premises, Some(&packing), has_integers, budget)?;
        }
        refutation.search_for(u64::MAX, budget)?;
    }
    Ok(refutation.into_proof(terms, budget)?)
}
