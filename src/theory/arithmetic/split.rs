//! The final check: split lemmas for the host, and the point at which the theory stops splitting
//! and *settles* an assignment itself, by the reduction.

use std::collections::BTreeMap;

use super::atoms::Origin;
use super::{Arithmetic, lit_of};
use crate::budget::{Budget, Stop};
use crate::effort::{Backoff, Technique};
use crate::integer::{Branch, Decision, SearchOrder, decide};
use crate::linear::{Constraint, Relation};
use crate::number::Rational;
use crate::relaxation::{Condition, Disequality};
use crate::simplex::{Column, ColumnSet, Side};
use crate::sorting::Gather;
use crate::theory::{Finding, Host, Lit};

/// Steps of search on split lemmas before the first attempt to settle, and after each success.
/// Splits let the host learn; settling is what ends an unbounded search.
const SPLITTING_STEPS: u64 = 40_000;
/// What a split counts for at the least, however cheap it was.
const STEPS_PER_SPLIT: u64 = 1_000;
/// The turn of which the first attempt to settle gets the reduction's share; each failure doubles it.
const FIRST_TURN: u64 = 1 << 17;
/// After this many successes in a row the theory settles every assignment without splitting first.
const ROUNDS_OF_SPLITTING: u32 = 1_000;

/// Shares the work between splitting and settling, so that there are finitely many splits, unless
/// the budget keeps breaking off the attempts to settle.
///
/// Settling looks only at registered atoms, which have finitely many assignments. So once the
/// turn has doubled often enough it never fails again, and the rounds of splitting run out.
#[derive(Clone)]
pub(super) struct SplitQuota {
    /// Steps of splitting until the next attempt.
    remaining: u64,
    turn: u64,
    rounds: u32,
    /// The budget's reading at the last split.
    last_reading: u64,
}

impl Default for SplitQuota {
    fn default() -> SplitQuota {
        SplitQuota {
            remaining: SPLITTING_STEPS,
            turn: FIRST_TURN,
            rounds: ROUNDS_OF_SPLITTING,
            last_reading: u64::MAX,
        }
    }
}

impl SplitQuota {
    fn charge_split(&mut self, budget: &Budget) {
        let steps = budget.spent().saturating_sub(self.last_reading).max(STEPS_PER_SPLIT);
        self.remaining = self.remaining.saturating_sub(steps);
        self.last_reading = budget.spent();
    }

    fn record_attempt(&mut self, cost: u64, settled: bool) {
        self.last_reading = u64::MAX;
        if settled {
            self.rounds = self.rounds.saturating_sub(1);
            self.remaining = if self.rounds == 0 { 0 } else { cost.max(SPLITTING_STEPS) };
        } else {
            (self.remaining, self.turn) = (cost, self.turn.saturating_mul(2));
            self.rounds = ROUNDS_OF_SPLITTING;
        }
    }

    /// A new atom makes a new problem, to which the splits of the last ones are not charged.
    pub fn renew(&mut self) {
        self.remaining = self.remaining.max(SPLITTING_STEPS);
        self.rounds = ROUNDS_OF_SPLITTING;
    }
}

impl Arithmetic {
    /// Decides what to do about an assignment whose relaxation is satisfiable.
    pub(super) fn final_check(
        &mut self,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        if self.quota.remaining == 0 && !self.relaxation.is_solved() {
            let (start, turn) = (budget.spent(), self.quota.turn);
            let settle = |budget: &mut Budget| self.settle(host, budget).map(Some);
            let finding = Technique::Reduction.offer(&mut Backoff::default(), turn, budget, settle);
            // A host that checks in slices too small for this must still get its splits.
            let finding = finding.inspect_err(|_| self.quota.remaining = SPLITTING_STEPS)?;
            self.quota.record_attempt(budget.spent() - start, finding.is_some());
            if let Some(finding) = finding {
                return Ok(finding);
            }
        }
        if let Some(Branch { lease, floor, first }) =
            self.schedule.advise(&mut self.relaxation, budget)?
        {
            let relation = if first == Side::Upper { Relation::Le } else { Relation::Gt };
            let first = self.split_literal(lease.column(), relation, &floor, host);
            self.relaxation.give_back(lease);
            return Ok(self.split(&[first, !first], host, budget));
        }
        let Some(Disequality { column, value, reason }) = self.relaxation.violated_disequality()
        else {
            self.solution = Some(BTreeMap::new());
            return Ok(Finding::Consistent);
        };
        let [below, above] =
            [Relation::Lt, Relation::Gt].map(|it| self.split_literal(column, it, &value, host));
        let reason = lit_of(reason);
        Ok(match [below, above].into_iter().find(|&lit| !self.atoms.is_asserted(!lit)) {
            None => {
                host.conflict(&[!below, !above, reason]);
                Finding::Conflict
            }
            // A reason may be a token, which the host cannot negate.
            Some(case) if !self.atoms.contains(reason.var()) => {
                self.split(&[case, !case], host, budget)
            }
            Some(_) => self.split(&[below, above, !reason], host, budget),
        })
    }

    fn split(&mut self, clause: &[Lit], host: &mut dyn Host, budget: &Budget) -> Finding {
        self.splits += 1;
        self.quota.charge_split(budget);
        host.lemma(clause);
        Finding::Lemmas
    }

    /// The literal for an inequality on `column`. On a fresh variable it is the negative one, which
    /// is the one that a SAT solver without a say in phases tries first.
    fn split_literal(
        &mut self,
        column: Column,
        relation: Relation,
        threshold: &Rational,
        host: &mut dyn Host,
    ) -> Lit {
        let is_upper = matches!(relation, Relation::Lt | Relation::Le);
        let upper = if is_upper { relation } else { relation.negated() };
        if let Condition::Bound(_, limit) =
            Condition::new(upper, threshold.clone(), self.relaxation.is_integer(column))
            && let Some(known) = self.atoms.find_split(column, &limit)
        {
            return if is_upper { known } else { !known };
        }
        let var = host.new_var();
        let is_free = !self.atoms.contains(var) && self.forms.vacate(var, &mut self.relaxation);
        assert!(is_free, "the host gave out {var:?}, which is an atom or a reason");
        let constraint = Constraint::new(self.relaxation.form(column), relation, threshold);
        self.atoms.insert(var, !constraint, Origin::Split, &mut self.relaxation);
        var.lit(false)
    }

    /// Decides the host's literals and bounds around the unsolved variables, ignoring the splits.
    fn settle(&mut self, host: &mut dyn Host, budget: &mut Budget) -> Result<Finding, Stop> {
        let part = ColumnSet::from_iter(self.relaxation.unsolved_part());
        let matters = |lit: &Lit| match self.atoms.get(lit.var()) {
            Some(atom) => atom.origin == Origin::Host && part.contains(atom.column),
            None => self.forms.in_force(*lit).is_some_and(|it| part.contains(it.column)),
        };
        let lits: Vec<Lit> = self.asserted.iter().copied().filter(matters).collect();
        let constraints: Vec<Constraint> =
            lits.iter().filter_map(|&lit| self.constraint(lit)).collect();
        match decide(&constraints, false, SearchOrder::DepthFirst, budget)? {
            Decision::Unsat(core, _) => {
                host.conflict(&Vec::from_iter(core.into_iter().map(|index| lits[index])));
                Ok(Finding::Conflict)
            }
            Decision::Sat(point) => {
                // A variable that only splits constrain may be anything that is an integer.
                let vars = part.as_slice().iter().filter_map(|&column| self.relaxation.var(column));
                let mut chosen: BTreeMap<_, _> =
                    vars.map(|var| (var, self.relaxation.value_of(var).floor())).gather();
                chosen.extend(point);
                self.adopt(chosen);
                Ok(Finding::Consistent)
            }
        }
    }
}
