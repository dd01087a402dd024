//! The stack of assertions, and the way from them to a verdict.
//!
//! Asserting and opening a scope only take a note. Simplification and encoding happen in a check,
//! under its budget, one scope's new assertions at a time.

use hashbrown::HashSet;

use super::backend::HostKind;
use super::conjunction;
use super::search::Search;
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::preprocess::{
    Circuit, CircuitExtent, Encoder, Lowering, Target, add_tallies, recover_choices,
    solve_equations, to_clause, zero_one_vars,
};
use crate::solver::Outcome;
use crate::statistics::Statistics;
use crate::term::{Interpretation, Term, Terms, Value};
use crate::theory::Lit;
use crate::verdict::Verdict;

#[derive(Clone)]
struct Assertion {
    term: Term,
    /// A tracked assertion is switched on by an assumption, so that a core can leave it out. Nothing
    /// is simplified with it.
    is_tracked: bool,
}

/// What a scope that a check has reached will take back.
#[derive(Clone)]
struct Reached {
    circuit: CircuitExtent,
    lowering: (usize, usize),
}

/// The evidence of the last check, until the assertions change.
#[derive(Clone, Default)]
enum Evidence {
    #[default]
    None,
    /// The model is still in the solvers.
    Sat,
    Model(Interpretation),
    Core(Core),
}

/// Assertions and assumptions, by position, that contradict each other.
#[derive(Clone, Default)]
pub(crate) struct Core {
    /// The tracked ones; the untracked ones always count.
    pub assertions: Vec<usize>,
    pub assumptions: Vec<usize>,
}

#[derive(Clone, Default)]
pub(crate) struct Context {
    pub terms: Terms,
    assertions: Vec<Assertion>,
    /// How many assertions there were when each open scope began.
    scopes: Vec<usize>,
    reached: Vec<Reached>,
    /// How many assertions have gone to the encoder.
    encoded: usize,
    /// The literals that switch on the tracked ones among those, with their positions.
    selectors: Vec<(usize, Lit)>,
    circuit: Circuit,
    lowering: Lowering,
    encoder: Encoder<Search>,
    evidence: Evidence,
}

impl Context {
    /// With `audit`, every model and every step of the theory is verified independently.
    pub fn new(host: HostKind, audit: bool) -> Context {
        let mut context = Context::default();
        context.encoder.target = Search::new(host, audit);
        context
    }

    pub fn set_seed(&mut self, seed: u64) {
        self.encoder.target.set_seed(seed);
    }

    pub fn assertions(&self) -> usize {
        self.assertions.len()
    }

    pub fn assert(&mut self, term: Term, is_tracked: bool) {
        self.assertions.push(Assertion { term, is_tracked });
        self.evidence = Evidence::None;
    }

    pub fn push(&mut self) {
        self.scopes.push(self.assertions.len());
        self.evidence = Evidence::None;
    }

    /// Closes the innermost scope. The terms that it created may be dropped afterwards.
    pub fn pop(&mut self) {
        let start = self.scopes.pop().expect("a scope is open");
        self.assertions.truncate(start);
        let was_reached = self.reached.len() > self.scopes.len();
        if let Some(reached) = self.reached.pop_if(|_| was_reached) {
            self.encoder.pop();
            self.circuit.shrink_to(reached.circuit);
            self.lowering.shrink_to(reached.lowering);
            self.encoded = start;
            self.selectors
                .truncate(self.selectors.partition_point(|(position, _)| *position < start));
        }
        self.evidence = Evidence::None;
    }

    /// Drops the newest terms, which no assertion and no check has used.
    pub fn drop_terms_from(&mut self, len: usize) {
        if let Evidence::Model(model) = &mut self.evidence {
            model.truncate(self.terms.len(), len);
        }
        self.terms.truncate(len);
    }

    pub fn statistics(&self) -> Statistics {
        let Statistics { pivots, splits, .. } = self.encoder.target.plugin.arithmetic.statistics();
        Statistics { pivots, splits, ..self.encoder.target.backend.statistics() }
    }

    pub fn check(&mut self, assumptions: &[Term], budget: &mut Budget) -> Verdict {
        self.evidence = Evidence::None;
        let assumed = match self.prepare(assumptions, budget) {
            Ok(assumed) => assumed,
            Err(stop) => return Verdict::Unknown(stop),
        };
        let all: Vec<Lit> =
            self.selectors.iter().map(|(_, lit)| *lit).chain(assumed.iter().copied()).collect();
        let verdict = Verdict::of(self.solve(&all, budget));
        if verdict == Verdict::Unsat {
            let failed: HashSet<Lit> = self.encoder.target.backend.core().iter().copied().collect();
            self.evidence = Evidence::Core(Core {
                assertions: self
                    .selectors
                    .iter()
                    .filter(|(_, lit)| failed.contains(lit))
                    .map(|it| it.0)
                    .collect(),
                assumptions: (0..assumed.len())
                    .filter(|&index| failed.contains(&assumed[index]))
                    .collect(),
            });
        } else if verdict == Verdict::Sat {
            self.evidence = Evidence::Sat;
        }
        verdict
    }

    /// Searches, and adds the clauses that were left out until the model needs none of them.
    fn solve(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Result<bool, Stop> {
        while self.encoder.target.solve(assumptions, budget)? {
            if !self.encoder.refine(&mut self.circuit, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Like [`check`](Self::check), by bound propagation, for conjunctions of real constraints.
    pub fn check_by_propagation(
        &mut self,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Verdict, Error> {
        let outcome = conjunction::check(&self.terms, &self.claims(assumptions), budget)?;
        let verdict = outcome.verdict();
        self.evidence = match outcome {
            Outcome::Sat(model) => Evidence::Model(model),
            Outcome::Unknown(_) => Evidence::None,
            Outcome::Unsat((positions, checked)) => {
                if let Some(audit) = &mut self.encoder.target.plugin.audit {
                    audit.failure = checked.err().map(|flaw| flaw.to_string());
                }
                let count = self.assertions.len();
                let (assertions, assumed): (Vec<_>, Vec<_>) =
                    positions.into_iter().partition(|&it| it < count);
                Evidence::Core(Core {
                    assertions,
                    assumptions: assumed.into_iter().map(|it| it - count).collect(),
                })
            }
        };
        Ok(verdict)
    }

    /// After a check, if auditing: what is wrong with its answer.
    pub fn audit(
        &mut self,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<String>, Stop> {
        let Some(audit) = &mut self.encoder.target.plugin.audit else { return Ok(None) };
        audit.verify_explanations(budget)?;
        if audit.failure.is_some() || !matches!(self.evidence, Evidence::Sat | Evidence::Model(_)) {
            return Ok(audit.failure.take());
        }
        for (number, claim) in (1..).zip(self.claims(assumptions)) {
            if !self.evaluate(claim, budget)?.is_true() {
                return Ok(Some(format!(
                    "the model violates assertion {number} of those in force"
                )));
            }
        }
        Ok(None)
    }

    /// In place of the last check's evidence: the model in which everything is zero or false.
    pub fn guess_model(&mut self) {
        self.evidence = Evidence::Model(Interpretation::default());
    }

    fn claims(&self, assumptions: &[Term]) -> Vec<Term> {
        self.assertions.iter().map(|it| it.term).chain(assumptions.iter().copied()).collect()
    }

    pub fn has_model(&self) -> bool {
        matches!(self.evidence, Evidence::Sat | Evidence::Model(_))
    }

    /// The value of a term. There must be a model.
    pub fn evaluate(&mut self, term: Term, budget: &mut Budget) -> Result<Value, Stop> {
        if matches!(self.evidence, Evidence::Sat) {
            self.evidence =
                Evidence::Model(self.interpretation().expect("the theory has accepted"));
        }
        let Evidence::Model(model) = &mut self.evidence else { unreachable!("there is no model") };
        model.evaluate(&self.terms, term, budget)
    }

    pub fn core(&self) -> Option<&Core> {
        if let Evidence::Core(core) = &self.evidence { Some(core) } else { None }
    }

    fn interpretation(&self) -> Option<Interpretation> {
        let value = self.encoder.valuation()?;
        let mut model = self.lowering.interpret(|input| self.encoder.truth(input), &value);
        self.encoder.interpret_divisions(&self.circuit, value, &mut model);
        Some(model)
    }

    /// Encodes what is new, and returns the literals of the assumptions.
    fn prepare(&mut self, assumptions: &[Term], budget: &mut Budget) -> Result<Vec<Lit>, Stop> {
        self.encoder.target.end_check();
        loop {
            budget.spend(16)?;
            self.encoder.run(&mut self.circuit, budget)?;
            let next_scope = self.scopes.get(self.reached.len()).copied();
            self.encode_assertions(next_scope.unwrap_or(self.assertions.len()), budget)?;
            if next_scope.is_none() {
                break;
            }
            self.encoder.push();
            self.reached
                .push(Reached { circuit: self.circuit.extent(), lowering: self.lowering.extent() });
        }
        let mut assumed = Vec::new();
        for &term in assumptions {
            let wire = self.lowering.lower(&self.terms, &mut self.circuit, term, budget)?;
            assumed.push(self.encoder.literal(&mut self.circuit, wire));
        }
        self.encoder.run(&mut self.circuit, budget)?;
        Ok(assumed)
    }

    /// Simplifies the assertions up to `end` together, and encodes them.
    fn encode_assertions(&mut self, end: usize, budget: &mut Budget) -> Result<(), Stop> {
        let Context { terms, circuit, lowering, encoder, .. } = self;
        let (mut facts, mut tracked) = (Vec::new(), Vec::new());
        for (position, assertion) in (self.encoded..).zip(&self.assertions[self.encoded..end]) {
            let wire = lowering.lower(terms, circuit, assertion.term, budget)?;
            if assertion.is_tracked { tracked.push((position, wire)) } else { facts.push(wire) }
        }
        circuit.trim();
        let mut conjuncts = circuit.conjuncts(&facts);
        add_tallies(circuit, &mut conjuncts, budget)?;
        let defined = recover_choices(circuit, &mut conjuncts, budget)?;
        let solutions = solve_equations(
            circuit,
            &mut conjuncts,
            &defined,
            |var| encoder.is_in_use(var),
            budget,
        )?;

        // From here on nothing can stop, until the encoder has it all.
        solutions.iter().for_each(|(var, solution)| encoder.eliminate(circuit, *var, solution));
        zero_one_vars(circuit, &conjuncts).into_iter().for_each(|var| encoder.note_zero_one(var));
        for index in 0..conjuncts.len() {
            let on_bits = circuit
                .constraint(conjuncts[index])
                .filter(|it| encoder.is_on_zero_one_vars(it.expr()));
            conjuncts.extend(on_bits.and_then(|inequality| to_clause(circuit, &inequality)));
        }
        conjuncts.retain(|&fact| !encoder.alias(circuit, fact));
        for (position, wire) in tracked {
            let selector = encoder.target.new_var().lit(true);
            self.selectors.push((position, selector));
            encoder.require(Some(selector), wire);
        }
        conjuncts.into_iter().rev().for_each(|wire| encoder.require(None, wire));
        self.encoded = end;
        encoder.run(circuit, budget)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Op, Type};

    #[test]
    fn a_model_that_violates_a_claim_fails_the_audit() {
        let mut context = Context::new(HostKind::Builtin, true);
        let budget = &mut Budget::unlimited();
        let flag = context.terms.constant(Type::Bool);
        let negation = context.terms.apply(Op::Not, &[flag], budget).unwrap();
        context.assert(flag, false);
        assert_eq!(context.check(&[], budget), Verdict::Sat);
        assert_eq!(context.audit(&[], budget), Ok(None));
        assert!(context.audit(&[negation], budget).unwrap().unwrap().contains("assertion 2"));
    }
}
