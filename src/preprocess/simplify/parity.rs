//! Recognising a parity that has been built before in another order.
//!
//! Each exclusive or has a *signature*: the exclusive or of a hash of each of its leaves. An equal
//! signature is only a hint, and the leaves are compared before a gate is used again.

use std::collections::BTreeSet;

use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::preprocess::circuit::{Circuit, Gate, Wire};
use crate::random::Random;

impl Circuit {
    /// The exclusive or of two wires.
    pub fn xor(&mut self, a: Wire, b: Wire, budget: &mut Budget) -> Result<Wire, Stop> {
        if let Some(same) = self.alias_equivalence(a.max(b), a.min(b)) {
            return Ok(!same);
        }
        let signature = self.signature(a) ^ self.signature(b);
        let known = if signature == 0 { Some(&Wire::TRUE) } else { self.parities.get(&signature) };
        if let Some(&known) = known
            && let Some(is_odd) =
                Technique::Parity.run(budget, |it| self.constant_parity([a, b, known], it))?
        {
            return Ok(known.negated_if(is_odd));
        }
        let wire = !self.iff(a, b);
        self.signatures.set(wire.gate(), signature);
        self.parities.intern(signature, |_| wire.positive());
        Ok(wire)
    }

    fn signature(&mut self, wire: Wire) -> u64 {
        if wire.positive() == Wire::TRUE {
            return 0;
        }
        let hash = || Random::new(wire.gate() as u64).word();
        let signature = self.signatures.get(wire.gate()).copied().unwrap_or_else(hash);
        self.signatures.set(wire.gate(), signature);
        self.parities.intern(signature, |_| wire.positive());
        signature
    }

    /// The exclusive or of the wires, if all their leaves cancel. The newest gate is opened first,
    /// so each is opened at most once.
    fn constant_parity(&self, wires: [Wire; 3], budget: &mut Budget) -> Result<Option<bool>, Stop> {
        let (mut odd, mut is_odd) = (BTreeSet::new(), false);
        let mut added = wires.to_vec();
        loop {
            for wire in added.drain(..) {
                is_odd ^= wire.is_negated();
                if !odd.remove(&wire.positive()) {
                    odd.insert(wire.positive());
                }
            }
            budget.spend(8)?;
            match odd.pop_last().map(|wire| self.gate(wire)) {
                None => return Ok(Some(is_odd)),
                Some(Gate::True) => return Ok(Some(!is_odd)),
                Some(&Gate::Ite([a, b, otherwise])) if otherwise == !b => added.extend([a, !b]),
                Some(_) => return Ok(None),
            }
        }
    }
}
