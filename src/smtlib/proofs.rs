//! Proving the last check: for `get-proof`, and for a runner that checks proofs.

use super::alethe;
use super::script::Script;
use super::syntax::{Fault, Token};
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::proof::{self, ProofStep};
use crate::query::prove;
use crate::term::Term;

impl Script {
    /// After `unsat`: the steps of a proof that the checker has accepted, or what is wrong.
    fn checked_proof(
        &mut self,
        premises: &[Term],
        budget: &mut Budget,
    ) -> Result<Result<Vec<ProofStep>, String>, Stop> {
        let has_integers = !self.declarations.has_only_reals();
        Ok(match prove(&mut self.context.terms, premises, has_integers, budget) {
            Ok(steps) => match proof::check(&self.context.terms, premises, &steps, budget)? {
                Some(flaw) => Err(flaw.to_string()),
                None => Ok(steps),
            },
            Err(Error::Stopped(stop)) => return Err(stop),
            Err(error) => Err(format!("it has no proof: {error}")),
        })
    }

    /// After a check: what is wrong with its answer, if that is `unsat`.
    pub fn disprove(
        &mut self,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<String>, Stop> {
        let (Some(premises), before) = (self.context.blamed(assumptions), self.context.terms.len())
        else {
            return Ok(None);
        };
        let proof = self.checked_proof(&premises, budget);
        self.context.drop_terms_from(before);
        Ok(proof?.err())
    }

    /// The reply to `get-proof`.
    pub fn proof(&mut self, head: Token) -> Result<Vec<u8>, Fault> {
        if !self.options.produce_proofs {
            return Ok(b"unsupported".into());
        }
        let none = |why: &str| Fault::at(head, format!("there is no proof: {why}"));
        let premises = self.context.blamed(&self.last_check.assumed);
        let premises = premises.ok_or_else(|| {
            none("the last check was not `unsat`, or the assertions have changed")
        })?;
        let (before, budget) = (self.context.terms.len(), &mut self.start_check());
        let steps =
            self.checked_proof(&premises, budget).map_err(|stop| none(&stop.to_string()))?;
        let steps = steps
            .map_err(|flaw| Fault::at(head, format!("the answer failed its check: {flaw}")))?;

        let text = alethe::write(&self.context.terms, &steps, &self.declarations, budget);
        self.context.drop_terms_from(before);
        text.map_err(|stop| none(&stop.to_string()))
    }
}
