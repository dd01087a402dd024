//! Linear arithmetic as a [`Theory`].

mod atoms;
mod certify;
mod forms;
mod implied;
mod multipliers;
mod optimize;
mod paths;
mod propagate;
mod release;
mod shared;
mod split;
mod thresholds;

use std::collections::BTreeMap;
use std::fmt;

pub use forms::Form;
pub use implied::ImpliedBound;

use super::{BoolVar, Effort, Finding, Host, Lit, Theory};
use crate::budget::{Budget, Stop};
use crate::combination::SharedTerms;
use crate::effort::{Backoff, Ledger, Switches, Technique};
use crate::error::Error;
use crate::integer::Schedule;
use crate::linear::{Constraint, Model, Show, Sort, Var, Variables};
use crate::number::Rational;
use crate::relaxation::{Mark, Relaxation};
use crate::simplex::Reason;
use crate::sorting::Gather;
use crate::statistics::Statistics;
use atoms::{Atoms, Origin};
use forms::Forms;
use propagate::{Cause, Propagation};
use split::SplitQuota;

/// The most bounds that are propagated again for each literal that a backtrack takes away.
const REPEATS_PER_LITERAL: usize = 64;

/// Linear arithmetic over the reals and the integers, for a host SAT solver.
///
/// Create variables, [`register`](Self::register) each constraint against one of the host's Boolean
/// variables, and let the host drive the [`Theory`] methods.
///
/// ```
/// use farkas::host::Cdcl;
/// use farkas::theory::Arithmetic;
/// use farkas::{Budget, Verdict};
///
/// let (mut host, mut theory) = (Cdcl::new(), Arithmetic::new());
/// let x = theory.int("x");
/// let [small, large, negative] = [(); 3].map(|()| host.new_var());
/// theory.register(small, (2 * x).le(-7))?;
/// theory.register(large, (2 * x).ge(7))?;
/// theory.register(negative, x.lt(0))?;
/// host.add_clause(&[small.lit(true), large.lit(true)]);
/// host.add_clause(&[negative.lit(false)]);
/// assert_eq!(host.solve(&mut theory, &[], &mut Budget::unlimited()), Verdict::Sat);
/// assert!(theory.model().unwrap()[x] >= 4);
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Arithmetic {
    variables: Variables,
    relaxation: Relaxation,
    atoms: Atoms,
    forms: Forms,
    /// The literals of atoms and the reasons of bounds by value, in the order in which the host asserted them.
    asserted: Vec<Lit>,
    /// For each of them that has become a bound, the mark before it.
    applied: Vec<Mark>,
    /// The variables of the literals that were implied.
    implied: Vec<BoolVar>,
    levels: Vec<Level>,
    propagation: Propagation,
    /// When a partial check next runs the simplex.
    pruning: Backoff,
    ledger: Ledger,
    schedule: Schedule,
    quota: SplitQuota,
    shared: SharedTerms<Lit>,
    /// Since the last change: whether a final check has accepted, and the values that it chose in
    /// place of the simplex's.
    solution: Option<BTreeMap<Var, Rational>>,
    /// Whether the conflict of the simplex is the last one that the host was told of.
    has_conflict_sum: bool,
    /// Scratch space for its literals.
    blamed: Vec<Lit>,
    splits: u64,
}

/// How many literals were asserted and implied, and how many bounds propagated and reported, when a
/// level opened.
#[derive(Clone, Copy)]
struct Level {
    asserted: usize,
    implied: usize,
    propagated: usize,
    reported: usize,
}

fn reason_of(lit: Lit) -> Reason {
    Reason(lit.code())
}

fn lit_of(reason: Reason) -> Lit {
    Lit::from_code(reason.0)
}

impl Arithmetic {
    /// A theory without variables or atoms, at level 0.
    pub fn new() -> Arithmetic {
        Arithmetic::default()
    }

    /// Seeds the choices that are made at random. A seed changes the work and the model, never the
    /// verdict. It is 0 at first.
    pub fn set_seed(&mut self, seed: u64) {
        self.ledger.seed = seed;
    }

    /// Sets the techniques that later calls may use.
    pub fn set_switches(&mut self, switches: Switches) {
        self.ledger.switches = switches;
    }

    /// A new real variable. The name is only for printing, and may be empty.
    pub fn real(&mut self, name: &str) -> Var {
        self.variables.create(Sort::Real, name)
    }

    /// A new integer variable. The name is only for printing, and may be empty.
    pub fn int(&mut self, name: &str) -> Var {
        self.variables.create(Sort::Int, name)
    }

    /// Makes the host's variable `var` an atom that is true exactly when `constraint` holds. This
    /// may happen at any level, and backtracking does not undo it. The theory knows nothing of
    /// earlier assertions of the variable: a host that has already assigned it must assert the
    /// literal now, and again after each backtrack from this level that the assignment survives.
    pub fn register(
        &mut self,
        var: BoolVar,
        constraint: impl Into<Constraint>,
    ) -> Result<(), Error> {
        let constraint = constraint.into();
        self.variables.validate(constraint.expr())?;
        let was_reason =
            [true, false].into_iter().any(|it| self.forms.bound(var.lit(it)).is_some());
        if self.atoms.contains(var) {
            return Err(Error::AlreadyAnAtom);
        } else if !self.forms.vacate(var, &mut self.relaxation) {
            return Err(Error::ReasonInUse);
        }
        self.has_conflict_sum &= !was_reason;
        self.atoms.insert(var, constraint, Origin::Host, &mut self.relaxation);
        self.quota.renew();
        Ok(())
    }

    /// The constraint that a literal stands for, be it of a registered atom or of a split, or the
    /// reason of a [bound by value](Self::assert_bound).
    pub fn constraint(&self, lit: Lit) -> Option<Constraint> {
        let Some(atom) = self.atoms.get(lit.var()) else {
            return self
                .forms
                .constraint(lit)
                .filter(|it| self.variables.validate(it.expr()).is_ok());
        };
        let constraint = Constraint::clone(&atom.constraint);
        Some(if lit.value() { constraint } else { !constraint })
    }

    /// Whether the variable is an atom, registered or from a split.
    pub fn is_atom(&self, var: BoolVar) -> bool {
        self.atoms.contains(var)
    }

    /// Moves the simplex to `point` if the bounds of the last check allow it, so that
    /// [`phase`](Theory::phase) leads there, and returns whether they did. Variables that it leaves
    /// out keep their values. This changes the work and the model, never a verdict.
    pub fn prefer(
        &mut self,
        point: impl IntoIterator<Item = (Var, Rational)>,
    ) -> Result<bool, Error> {
        let point: BTreeMap<Var, Rational> = point.into_iter().gather();
        if !point.keys().all(|&var| self.variables.owns(var)) {
            return Err(Error::ForeignVariable);
        }
        self.solution = None;
        Ok(self.relaxation.try_point(&point))
    }

    /// A model of the asserted bounds and literals of registered atoms, from a final check that found
    /// them [`Consistent`](Finding::Consistent) until one is asserted or taken back.
    pub fn model(&self) -> Option<Model> {
        let (chosen, mut point) = (self.solution.as_ref()?, self.relaxation.point());
        chosen.iter().for_each(|(var, value)| point.set(*var, value.clone().into()));
        Some(Model::new(&self.variables, move |var| point.value(var)))
    }

    /// The values of [`model`](Self::model) as a function, which gives `None` for a variable that is
    /// not the theory's.
    pub fn valuation(&self) -> Option<impl Fn(Var) -> Option<Rational>> {
        self.model().map(|model| move |var| model.number(var))
    }

    /// Makes a solution of the host's literals the model, and moves the simplex there unless a split
    /// forbids it. The variables that it leaves out keep their values.
    fn adopt(&mut self, mut point: BTreeMap<Var, Rational>) {
        if self.relaxation.try_point(&point) {
            point.clear();
        }
        self.solution = Some(point);
    }

    /// Whether there is a model, and it is the simplex's point. Values that stand in for that may violate
    /// a split, and cannot be moved through the tableau.
    fn has_movable_model(&self) -> bool {
        self.solution.as_ref().is_some_and(BTreeMap::is_empty)
    }

    /// A variable, expression or constraint as text, with the variables' names.
    pub fn show(&self, item: &impl Show) -> String {
        self.variables.show(item)
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        Statistics {
            pivots: self.relaxation.simplex.pivots(),
            splits: self.splits,
            usages: self.ledger.usages(),
            ..Statistics::default()
        }
    }

    /// Turns the asserted literals into bounds; `false` if two cross. The literal that crossed stays
    /// unapplied, so that the next check meets the conflict again unless the host has left it.
    fn apply(&mut self) -> bool {
        // Variables that have got a column since a model was accepted must stay where that has them.
        if self.solution.is_some() {
            self.relaxation.simplex.forget_suggestions();
        }
        self.atoms.tidy(&mut self.relaxation);
        self.forms.tidy(&mut self.relaxation);
        while let Some(&lit) = self.asserted.get(self.applied.len()) {
            let mark = self.relaxation.mark();
            let news = match self.atoms.get(lit.var()) {
                Some(_) if self.atoms.is_subsumed(lit) => None,
                Some(atom) => Some((atom.column, atom.condition(lit.value()))),
                None => self.forms.in_force(lit).map(|bound| (bound.column, &bound.condition)),
            };
            if let Some((column, condition)) = news
                && !self.relaxation.assert(column, condition, reason_of(lit))
            {
                self.relaxation.backtrack(mark);
                return false;
            }
            self.applied.push(mark);
        }
        true
    }

    /// Runs the simplex. A partial check breaks off a long run and waits before it resumes, as the
    /// host and propagation may meanwhile fix so much that little is left to do.
    fn may_be_feasible(&mut self, effort: Effort, budget: &mut Budget) -> Result<bool, Stop> {
        if effort == Effort::Final {
            return self.relaxation.simplex.check(budget);
        }
        let refute = |budget: &mut Budget| Ok(!self.relaxation.simplex.check(budget)?);
        Ok(!Technique::EarlyPruning.offer(&mut self.pruning, 0, budget, refute)?)
    }

    fn unapply_from(&mut self, position: usize) {
        if let Some(&mark) = self.applied.get(position) {
            self.relaxation.backtrack(mark);
            self.applied.truncate(position);
            let length = self.relaxation.simplex.trail().len();
            self.propagation.forget_bounds_from(length);
            self.forms.reported = self.forms.reported.min(length);
        }
    }

    /// Notes that a literal or bound is no longer asserted.
    #[inline]
    fn withdraw(&mut self, lit: Lit) {
        if self.atoms.contains(lit.var()) {
            self.atoms.set_asserted(lit, false);
        } else {
            self.forms.take_back(lit);
        }
    }

    /// Tells the host of the simplex's conflict.
    fn report_conflict(&mut self, host: &mut dyn Host) -> Finding {
        let conflict = self.relaxation.simplex.conflict();
        self.has_conflict_sum = true;
        if conflict.is_abridged() {
            host.long_conflict(&mut self.relaxation.simplex.conflict_reasons().map(lit_of));
        } else {
            self.blamed.clear();
            self.blamed.extend(conflict.summands().iter().map(|it| lit_of(it.reason)));
            // Both bounds of an equation have the same literal.
            self.blamed.dedup();
            host.conflict(&self.blamed);
        }
        Finding::Conflict
    }
}

impl Theory for Arithmetic {
    #[inline]
    fn assert(&mut self, lit: Lit) {
        if self.atoms.contains(lit.var()) && !self.atoms.is_asserted(lit) {
            if self.atoms.is_shelved(lit.var()) {
                self.atoms.unshelve(lit.var(), &mut self.relaxation);
            }
            self.atoms.set_asserted(lit, true);
            self.asserted.push(lit);
            self.solution = None;
        }
    }

    #[inline]
    fn assert_decision(&mut self, lit: Lit) {
        if !self.atoms.is_muted(lit) {
            self.assert(lit);
        }
    }

    fn push(&mut self) {
        let (asserted, implied) = (self.asserted.len(), self.implied.len());
        let (propagated, reported) = (self.propagation.propagated, self.forms.reported);
        self.levels.push(Level { asserted, implied, propagated, reported });
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&Level { asserted, implied, propagated, reported }) = self.levels.get(level)
        else {
            return;
        };
        self.levels.truncate(level);
        self.shared.backtrack(level);
        if asserted < self.asserted.len() {
            self.solution = None;
        }
        self.unapply_from(asserted);
        // Bounds that were propagated late lose what they implied, and imply it again. A host that
        // never checks on their own level must not pay for all of them each time.
        let lost = self.asserted.len() - asserted + self.implied.len() - implied;
        let oldest = self.propagation.propagated.saturating_sub(REPEATS_PER_LITERAL * lost);
        self.propagation.propagated = self.propagation.propagated.min(propagated.max(oldest));
        self.forms.reported = self.forms.reported.min(reported);
        while self.asserted.len() > asserted
            && let Some(lit) = self.asserted.pop()
        {
            self.withdraw(lit);
        }
        self.implied.drain(implied..).for_each(|var| self.atoms.clear_implied(var));
    }

    fn check(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        self.has_conflict_sum = false;
        budget.serve(&self.ledger);
        budget.spend(1 + self.asserted.len() - self.applied.len())?;
        if !self.apply() || self.relaxation.simplex.is_refuted_by_graph(budget)? {
            return Ok(self.report_conflict(host));
        }
        // What is implied may lead the host to a conflict without any pivot.
        if self.propagate(host, budget)? && effort == Effort::Partial {
            return Ok(Finding::Consistent);
        }
        if !self.may_be_feasible(effort, budget)? {
            return Ok(self.report_conflict(host));
        }
        match effort {
            Effort::Final if self.solution.is_none() => self.final_check(host, budget),
            _ => Ok(Finding::Consistent),
        }
    }

    fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>) {
        if let Some(cause) = self.atoms.cause(lit) {
            if let Cause::Path(..) = cause {
                self.propagation.upkeep.note_explanation();
            }
            cause.append_to(&self.relaxation.simplex, antecedents);
        }
    }

    /// The value that the atom has at the simplex's current point, which costs no pivot. Where an
    /// integer term lies between both sides of the atom, it is that of the nearer one.
    fn phase(&self, var: BoolVar) -> Option<bool> {
        let atom = self.atoms.get(var)?;
        let value = self.relaxation.simplex.value(atom.column);
        let side = |at: &_| [true, false].into_iter().find(|&it| atom.condition(it).holds_at(at));
        side(&value).or_else(|| side(&value.real.round().into()))
    }
}

impl fmt::Debug for Arithmetic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Arithmetic")
            .field("level", &self.levels.len())
            .field("asserted", &self.asserted)
            .finish_non_exhaustive()
    }
}
