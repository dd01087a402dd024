//! Before a check: simplifying and encoding the new assertions, one scope at a time.

use hashbrown::HashMap;

use super::{Assertion, Context, Reached};
use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::engine::pipeline::{Batch, simplify};
use crate::preprocess::{Encoder, Target, Tracked, Wire, find_definitions};
use crate::term::Term;
use crate::theory::Lit;

impl Context {
    /// Encodes what is new, and returns the literals of the assumptions. Unless those `recur`, their
    /// definitions may [pass](super::passing) with the check.
    pub fn prepare(
        &mut self,
        assumptions: &[Term],
        recur: bool,
        budget: &mut Budget,
    ) -> Result<Vec<Lit>, Stop> {
        self.let_assumptions_pass();
        self.backend.end_check();
        self.backend.set_seed(budget.ledger.seed);
        self.reach_scopes(budget)?;
        let passes = if recur {
            vec![false; assumptions.len()]
        } else {
            self.find_passing(assumptions, budget)?
        };
        let mut assumed = vec![None; assumptions.len()];
        for is_passing in [false, true] {
            if is_passing && passes.contains(&true) {
                self.push();
                self.passing.is_open = true;
                self.reach_scopes(budget)?;
            }
            for index in (0..assumptions.len()).filter(|&it| passes[it] == is_passing) {
                let (term, none) = (assumptions[index], &mut HashMap::new());
                let wire =
                    self.lowering.lower(&self.terms, &mut self.circuit, none, term, budget)?;
                assumed[index] = Some(self.encoder().literal(wire));
            }
        }
        self.encoder().run(budget)?;
        Ok(assumed.into_iter().flatten().collect())
    }

    /// Encodes the assertions that are new, and opens the scopes between them.
    fn reach_scopes(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        loop {
            budget.spend(16)?;
            self.encoder().run(budget)?;
            let next_scope = self.scopes.get(self.reached.len()).copied();
            self.encode_assertions(next_scope.unwrap_or(self.assertions.len()), budget)?;
            if next_scope.is_none() {
                return Ok(());
            }
            // Inner scopes come and go, and would make these literals again and again.
            let named = std::mem::take(&mut self.named);
            for wire in named.into_iter().filter(|wire| wire.positive() != Wire::TRUE) {
                self.encoder().literal(wire);
                self.encoder().literal(!wire);
            }
            self.encoder().run(budget)?;
            self.backend.push(budget);
            self.encoding.push();
            self.reached.push(Reached {
                circuit: self.circuit.extent(),
                lowering: self.lowering.extent(),
                facts: self.facts.len(),
                debts: self.debts.len(),
            });
        }
    }

    /// Simplifies the assertions up to `end` together, and encodes them.
    fn encode_assertions(&mut self, end: usize, budget: &mut Budget) -> Result<(), Stop> {
        if self.encoded == end {
            return Ok(());
        }
        let Context { terms, circuit, lowering, encoding, backend, .. } = self;
        let (mut facts, mut tracked, before) = (Vec::new(), Vec::new(), lowering.extent());
        let mut batch = Vec::new();
        for position in self.encoded..end {
            let Assertion { term, is_tracked, selector } = &mut self.assertions[position];
            let selector = is_tracked.then(|| *selector.get_or_insert_with(|| circuit.input()));
            batch.push((*term, selector.map(|selector| Tracked { position, selector })));
        }
        let is_new = |term| !lowering.has_met(term);
        let find = |it: &mut Budget| find_definitions(terms, batch.iter().copied(), is_new, it);
        let mut definitions = Technique::Substitution.run(budget, find)?;
        for &(term, origin) in &batch {
            let wire = lowering.lower(terms, circuit, &mut definitions, term, budget)?;
            match origin {
                Some(Tracked { position, selector }) => tracked.push((position, selector, wire)),
                None => facts.push(wire),
            }
        }
        self.named.extend(lowering.named_since(before));
        let Batch { conjuncts, solutions, zero_one, .. } =
            simplify(&facts, circuit, encoding, budget)?;

        // From here on nothing can stop, until the encoder has it all.
        let mut encoder = Encoder { encoding, circuit, target: backend };
        solutions.iter().for_each(|(var, solution)| encoder.eliminate(*var, solution));
        zero_one.into_iter().for_each(|var| encoder.encoding.note_zero_one(var));
        self.facts.extend(facts);
        let untracked = batch.iter().filter(|it| it.1.is_none());
        self.debts.extend(untracked.filter_map(|it| lowering.debt([it.0])));
        for &(position, selector, _) in &tracked {
            let lit = encoder.literal(selector);
            encoder.target.sat.add_premise(lit);
            self.selectors.push((position, lit));
        }
        // The encoder takes the last task first, and the theory follows chains in the order given.
        for (&(.., wire), &(_, lit)) in tracked.iter().rev().zip(self.selectors.iter().rev()) {
            encoder.encoding.require(Some(lit), wire);
        }
        conjuncts.into_iter().rev().for_each(|wire| encoder.encoding.require(None, wire));
        (self.encoded, self.batches) = (end, self.batches + 1);
        encoder.run(budget)
    }
}
