//! The stack of assertions, and the way from them to a verdict.
//!
//! Asserting and opening a scope only take a note. Simplification and encoding happen in a check,
//! under its budget, one scope's new assertions at a time.

mod passing;
mod prepare;

use super::backend::{Backend, HostKind, Sat};
use super::conjunction::{self, Translated};
use super::technique::bypass::{Answer, Bypass};
use crate::budget::{Budget, Stop};
use crate::effort::{Backoff, Ledger, Technique};
use crate::error::Error;
use crate::host::Cdcl;
use crate::preprocess::{
    Circuit, CircuitExtent, Debt, Encoder, Encoding, Lowering, LoweringExtent, Target, Wire,
};
use crate::sharing::Deferred;
use crate::solver::Outcome;
use crate::statistics::Statistics;
use crate::term::{Interpretation, Snapshot, Term, Terms, Value};
use crate::theory::Lit;
use crate::verdict::Verdict;
use passing::Passing;

/// The most assumptions of a check in the bypass, which takes them afresh each time. The host keeps
/// their atoms.
const BYPASSED_ASSUMPTIONS: usize = 8;

#[derive(Clone)]
struct Assertion {
    term: Term,
    /// A tracked assertion is switched on by a premise of the host, so that a core can leave it out.
    /// Others are simplified with it only if it defines many numbers.
    is_tracked: bool,
    /// The input that switches it on, once it is being encoded.
    selector: Option<Wire>,
}

/// What a scope that a check has reached will take back.
#[derive(Clone)]
struct Reached {
    circuit: CircuitExtent,
    lowering: LoweringExtent,
    facts: usize,
    debts: usize,
}

/// The evidence of the last check, until the assertions change.
#[derive(Clone, Default)]
pub(crate) enum Evidence {
    #[default]
    None,
    /// The model is still in the host and the theory.
    Sat,
    /// It is still in the bypass.
    Bypassed,
    Model(Interpretation),
    Core(Deferred<Core>),
}

impl From<Core> for Evidence {
    fn from(core: Core) -> Evidence {
        Evidence::Core(Deferred::Ready(core))
    }
}

/// Assertions and assumptions, by position, that contradict each other.
#[derive(Clone, Default)]
pub(crate) struct Core {
    /// The untracked ones count whether they are listed or not.
    pub assertions: Vec<usize>,
    pub assumptions: Vec<usize>,
}

impl Core {
    /// From increasing positions among `count` assertions followed by the assumptions.
    pub fn of(mut positions: Vec<usize>, count: usize) -> Core {
        let assumed = positions.split_off(positions.partition_point(|&it| it < count));
        Core {
            assertions: positions,
            assumptions: assumed.into_iter().map(|it| it - count).collect(),
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Context {
    pub terms: Terms,
    pub ledger: Ledger,
    assertions: Vec<Assertion>,
    /// How many assertions there were when each open scope began.
    scopes: Vec<usize>,
    reached: Vec<Reached>,
    /// How many assertions have gone to the encoder.
    encoded: usize,
    /// The literals that switch on the tracked ones among those, with their positions.
    pub(super) selectors: Vec<(usize, Lit)>,
    /// The wires of the untracked ones.
    pub(super) facts: Vec<Wire>,
    /// What those owe to tracked ones.
    debts: Vec<Debt>,
    /// Wires that flags name, and that have yet to get their literals.
    named: Vec<Wire>,
    /// It has the oldest assertions; or all of them, and the assumptions of the last check.
    bypass: Bypass,
    passing: Passing,
    pub(super) circuit: Circuit,
    pub(super) lowering: Lowering,
    encoding: Encoding,
    pub(super) backend: Backend,
    evidence: Evidence,
    /// How often assertions have been simplified.
    pub(super) batches: usize,
    bypassing: Backoff,
    /// For each attempt on a hard check.
    pub(super) backoffs: Vec<Backoff>,
    /// The pivots of solvers other than the theory.
    pub(super) pivots_apart: u64,
}

impl Context {
    /// With `audit`, every model and every step of the theory is verified independently.
    pub fn new(host: HostKind, audit: bool) -> Context {
        Context { backend: Backend::new(host, audit), ..Context::default() }
    }

    /// Changes the host or the audit. The next check encodes all assertions anew.
    pub fn rehost(&mut self, host: HostKind, audit: bool) {
        self.let_assumptions_pass();
        let Context { terms, ledger, mut assertions, scopes, .. } = std::mem::take(self);
        assertions.iter_mut().for_each(|it| it.selector = None);
        *self = Context { terms, ledger, assertions, scopes, ..Context::new(host, audit) };
    }

    pub fn assertions(&self) -> usize {
        self.assertions.len()
    }

    pub fn is_tracked(&self, assertion: usize) -> bool {
        self.assertions[assertion].is_tracked
    }

    pub fn assert(&mut self, term: Term, is_tracked: bool) {
        self.let_assumptions_pass();
        self.bypass.truncate(self.assertions.len());
        self.assertions.push(Assertion { term, is_tracked, selector: None });
        self.forget_evidence();
    }

    pub fn push(&mut self) {
        self.let_assumptions_pass();
        self.scopes.push(self.assertions.len());
        self.forget_evidence();
    }

    /// Closes the innermost scope. The terms that it created may be dropped afterwards.
    pub fn pop(&mut self) {
        self.let_assumptions_pass();
        self.forget_evidence();
        let start = self.scopes.pop().expect("a scope is open");
        self.assertions.truncate(start);
        self.bypass.truncate(start);
        let was_reached = self.reached.len() > self.scopes.len();
        if let Some(reached) = self.reached.pop_if(|_| was_reached) {
            self.backend.pop();
            self.encoding.pop();
            self.circuit.shrink_to(reached.circuit);
            self.lowering.shrink_to(reached.lowering);
            self.encoded = start;
            self.facts.truncate(reached.facts);
            self.debts.truncate(reached.debts);
            self.named.clear();
            self.selectors
                .truncate(self.selectors.partition_point(|(position, _)| *position < start));
        }
    }

    /// Drops the newest terms, which no assertion and no check has used.
    pub fn drop_terms_from(&mut self, len: usize) {
        if let Evidence::Model(model) = &mut self.evidence {
            model.truncate(self.terms.len(), len);
        }
        self.passing.visits.truncate(len);
        self.bypass.drop_terms_from(&self.terms, len);
        self.terms.truncate(len);
    }

    pub fn statistics(&self) -> Statistics {
        let Statistics { pivots, splits, .. } = self.backend.plugin.arithmetic.statistics();
        let pivots = pivots + self.bypass.pivots() + self.pivots_apart;
        let (usages, host) = (self.ledger.usages(), self.backend.sat.state().map(Cdcl::statistics));
        Statistics { pivots, splits, usages, ..host.unwrap_or_default() }
    }

    pub fn check(&mut self, assumptions: &[Term], budget: &mut Budget) -> Verdict {
        self.forget_evidence();
        let bypassed = self.try_bypass(assumptions, budget).transpose();
        let evidence = bypassed.unwrap_or_else(|| {
            let start = budget.spent();
            let evidence = self.solve(assumptions, budget);
            self.bypass.note_rival(budget.spent() - start);
            evidence
        });
        Verdict::of(evidence.map(|evidence| {
            self.evidence = evidence;
            self.has_model()
        }))
    }

    /// A check that leaves no core.
    pub fn verdict(&mut self, budget: &mut Budget) -> Verdict {
        self.backend.sat.skip_cores(true);
        let verdict = self.check(&[], budget);
        self.backend.sat.skip_cores(false);
        if verdict == Verdict::Unsat {
            self.forget_evidence();
        }
        verdict
    }

    /// A check by the host alone, for one of many on nearly the same assertions. It would not repay
    /// the other ways of going about a hard one, which start from nothing each time.
    pub fn check_again(&mut self, assumptions: &[Term], budget: &mut Budget) -> Result<bool, Stop> {
        self.forget_evidence();
        let assumed = self.prepare(assumptions, true, budget)?;
        self.backend.sat.begin(&assumed);
        while self.backend.search(budget)? {
            if !self.encoder().refine(budget)? {
                self.evidence = Evidence::Sat;
                return Ok(true);
            }
            self.backend.sat.begin(&assumed);
        }
        self.evidence = self.blame(assumptions, &assumed).into();
        Ok(false)
    }

    /// `None` if the check must go to the host. One that the caller has chosen gets them all.
    fn try_bypass(
        &mut self,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<Evidence>, Stop> {
        let is_builtin = matches!(self.backend.sat, Sat::Builtin(_));
        if !is_builtin || assumptions.len() > BYPASSED_ASSUMPTIONS {
            return Ok(None);
        }
        self.bypass.truncate(self.assertions.len());
        let asserted = self.assertions[self.bypass.len()..].iter().map(|it| it.term);
        let (new, certify) = (asserted.chain(assumptions.iter().copied()), self.is_audited());
        let check = |budget: &mut Budget| self.bypass.check(&self.terms, new, certify, budget);
        let answer = Technique::Bypass.offer(&mut self.bypassing, 0, budget, check)?;
        Ok(answer.map(|answer| match answer {
            Answer::Sat => Evidence::Bypassed,
            Answer::Unsat(refuted) => self.evidence_of(Outcome::Unsat(refuted)),
        }))
    }

    pub(super) fn encoder(&mut self) -> Encoder<'_, Backend> {
        Encoder {
            encoding: &mut self.encoding,
            circuit: &mut self.circuit,
            target: &mut self.backend,
        }
    }

    /// The host's core, by positions.
    pub(super) fn blame(&self, assumptions: &[Term], assumed: &[Lit]) -> Core {
        let mut failed = self.backend.sat.core().to_vec();
        failed.sort_unstable();
        let position = |lit: &Lit| {
            Some(self.selectors[self.selectors.binary_search_by_key(lit, |it| it.1).ok()?].0)
        };
        let core = Core {
            assertions: failed.iter().filter_map(position).collect(),
            assumptions: (0..assumed.len())
                .filter(|&it| failed.binary_search(&assumed[it]).is_ok())
                .collect(),
        };
        self.with_debts(core, assumptions)
    }

    /// Adds the assertions whose definitions have been put into those of a `core`.
    pub(super) fn with_debts(&self, mut core: Core, assumptions: &[Term]) -> Core {
        let asserted = core.assertions.iter().map(|&it| self.assertions[it].term);
        let claims = asserted.chain(core.assumptions.iter().map(|&it| assumptions[it]));
        let debts = claims.filter_map(|claim| self.lowering.debt([claim]));
        let (mut debts, mut paid) = (Vec::from_iter(debts.chain(self.debts.iter().copied())), 0);
        debts.sort_unstable();
        for [first, last] in debts {
            core.assertions.extend((first.max(paid)..=last).filter(|&it| self.is_tracked(it)));
            paid = paid.max(last + 1);
        }
        core.assertions.sort_unstable();
        core.assertions.dedup();
        core
    }

    /// Like [`check`](Self::check), by bound propagation, for conjunctions of real constraints.
    pub fn check_by_propagation(
        &mut self,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Verdict, Error> {
        let outcome = conjunction::check(&self.terms, &self.claims(assumptions), budget)?;
        let verdict = outcome.verdict();
        self.evidence = self.evidence_of(outcome);
        Ok(verdict)
    }

    pub(super) fn evidence_of(&mut self, outcome: Translated) -> Evidence {
        match outcome {
            Outcome::Sat(model) => Evidence::Model(model),
            Outcome::Unknown(_) => Evidence::None,
            Outcome::Unsat((positions, checked)) => {
                if let Some(audit) = &mut self.backend.plugin.audit {
                    audit.note(checked.err());
                }
                let count = self.assertions.len();
                Evidence::Core(positions.map(move |it| Core::of(it, count)))
            }
        }
    }

    /// After a check, if auditing: what is wrong with its answer.
    pub fn audit(
        &mut self,
        assumptions: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<String>, Stop> {
        let has_model = self.has_model();
        let Some(audit) = &mut self.backend.plugin.audit else { return Ok(None) };
        audit.verify_explanations(budget)?;
        if audit.failure.is_some() || !has_model {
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

    pub fn forget_evidence(&mut self) {
        self.evidence = Evidence::None;
    }

    /// Puts a model in the place of the last check's evidence.
    pub fn adopt_model(&mut self, model: Interpretation) {
        self.evidence = Evidence::Model(model);
    }

    pub fn is_audited(&self) -> bool {
        self.backend.plugin.audit.is_some()
    }

    /// The assertions, and then the `assumptions`.
    pub fn claims(&self, assumptions: &[Term]) -> Vec<Term> {
        self.assertions.iter().map(|it| it.term).chain(assumptions.iter().copied()).collect()
    }

    pub fn has_model(&self) -> bool {
        matches!(self.evidence, Evidence::Sat | Evidence::Bypassed | Evidence::Model(_))
    }

    /// The value of a term. There must be a model.
    pub fn evaluate(&mut self, term: Term, budget: &mut Budget) -> Result<Value, Stop> {
        self.read_back();
        let Evidence::Model(model) = &mut self.evidence else { unreachable!("there is no model") };
        model.evaluate(&self.terms, &self.lowering.meanings, term, budget)
    }

    /// The model with the terms as they are now, if there is one.
    pub fn snapshot(&mut self, for_constants: bool) -> Option<Snapshot> {
        self.read_back();
        let Evidence::Model(model) = &self.evidence else { return None };
        Some(Snapshot::new(
            model.clone(),
            &mut self.terms,
            &mut self.lowering.meanings,
            for_constants,
        ))
    }

    pub fn core(&self) -> Option<&Deferred<Core>> {
        if let Evidence::Core(core) = &self.evidence { Some(core) } else { None }
    }

    /// If the last check, under these `assumptions`, has a core: all that it takes to be contradictory.
    pub fn blamed(&self, assumptions: &[Term]) -> Option<Vec<Term>> {
        let core = self.core()?;
        let counts = |(position, it): &(usize, &Assertion)| {
            !it.is_tracked || core.assertions.binary_search(position).is_ok()
        };
        let assertions = self.assertions.iter().enumerate().filter(counts).map(|(_, it)| it.term);
        Some(assertions.chain(core.assumptions.iter().map(|&it| assumptions[it])).collect())
    }

    /// Takes the model out of the solvers, if it is still there.
    fn read_back(&mut self) {
        if matches!(self.evidence, Evidence::Sat) {
            let numbers = self.encoding.numbers(self.backend.model());
            let by_zero = self.encoding.divisions_by_zero(&self.circuit, &numbers);
            let model = self.lowering.interpret(self.encoding.truths(&mut self.backend), numbers);
            self.evidence = Evidence::Model(Interpretation { by_zero, ..model });
        } else if matches!(self.evidence, Evidence::Bypassed) {
            self.evidence = Evidence::Model(self.bypass.model());
        }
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
