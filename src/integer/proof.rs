//! Turning conflicts between bounds into certificates over the caller's constraints.

use hashbrown::HashMap;

use crate::budget::{Budget, Stop};
use crate::certificate::{Case, Certificate, Fact, Split, Step};
use crate::linear::{Constraint, Normal};
use crate::number::{DeltaRational, Rational};
use crate::relaxation::Relaxation;
use crate::simplex::{Bound, Column, Reason, Side, Summand};

/// The reason for a wall of the small-model box. The caller's own reasons are smaller.
pub(crate) const BOX: Reason = Reason((1 << 31) - 1);

/// The reason for either case of the search's fork number `index`.
pub(super) fn fork_reason(index: usize) -> Reason {
    Reason(BOX.0 + 1 + index as u32)
}

/// Evidence that the bounds with these reasons admit no solution.
#[derive(Clone, Debug, Default)]
pub(crate) struct Refutation {
    /// Sorted, without repeats.
    pub reasons: Vec<Reason>,
    /// The root of the proof, if one is being written.
    step: usize,
}

/// A bound as it enters a Farkas sum.
#[derive(Clone)]
pub(super) struct Citation {
    pub column: Column,
    pub side: Side,
    pub value: DeltaRational,
    pub reason: Reason,
    pub multiplier: Rational,
}

impl Citation {
    pub fn of(bound: &Bound, multiplier: Rational) -> Citation {
        let &Bound { column, side, reason, .. } = bound;
        Citation { column, side, value: bound.value.clone(), reason, multiplier }
    }

    fn long_cost(&self) -> usize {
        self.value.long_cost() + self.multiplier.long_cost()
    }
}

/// Looks up the constraint that was asserted for a reason.
pub(super) type Premises<'a> = &'a dyn Fn(Reason) -> Constraint;

/// Tracks what refutations rest on and, if given the premises, writes their proofs.
pub(crate) struct Prover<'a> {
    premises: Option<Premises<'a>>,
    /// Holds every step written, those that a backjump discarded included.
    draft: Certificate,
    premise_indices: HashMap<Reason, usize>,
    /// By fork: its split, and the side of its column that [`Case::Below`] bounds.
    forks: Vec<(usize, Side)>,
}

impl<'a> Prover<'a> {
    pub fn new(premises: Option<Premises<'a>>, radius: Option<Rational>) -> Prover<'a> {
        let draft = Certificate { radius, ..Certificate::new(Vec::new(), Vec::new(), Vec::new()) };
        Prover { premises, draft, premise_indices: HashMap::new(), forks: Vec::new() }
    }

    /// The refutation behind the simplex's last conflict.
    pub fn conflict(
        &mut self,
        relaxation: &Relaxation,
        budget: &mut Budget,
    ) -> Result<Refutation, Stop> {
        let simplex = &relaxation.simplex;
        let cite = |it: &Summand| Citation::of(simplex.bound(it.id), it.weight.clone());
        self.sum(relaxation, simplex.conflict().summands().iter().map(cite).collect(), budget)
    }

    /// The refutation by a false sum of bounds.
    pub(super) fn sum(
        &mut self,
        relaxation: &Relaxation,
        mut cited: Vec<Citation>,
        budget: &mut Budget,
    ) -> Result<Refutation, Stop> {
        cited.retain(|citation| !citation.multiplier.is_zero());
        let mut reasons: Vec<Reason> = cited.iter().map(|citation| citation.reason).collect();
        reasons.sort_unstable();
        reasons.dedup();
        let step =
            if self.premises.is_some() { self.write_sum(relaxation, &cited, budget)? } else { 0 };
        Ok(Refutation { reasons, step })
    }

    /// Announces the split of a new fork, with the side that its case below bounds.
    pub(super) fn open_fork(
        &mut self,
        fork: usize,
        describe: impl FnOnce(&mut Self) -> (Split, Side),
    ) {
        if self.premises.is_some() {
            let (split, below) = describe(self);
            self.forks.truncate(fork);
            self.forks.push((self.draft.splits.len(), below));
            self.draft.splits.push(split);
        }
    }

    /// The split of a disequality, for [`open_fork`](Self::open_fork).
    pub(super) fn disequality(&mut self, reason: Reason) -> (Split, Side) {
        let premise = self.premise(reason);
        let mirrored = Normal::of(&self.draft.premises[premise]).scale.is_negative();
        (Split::Disequality(premise), Side::Upper.flipped_if(mirrored))
    }

    /// Joins the refutations of both sides of a fork; `first` is that of `side`.
    pub(super) fn join(
        &mut self,
        fork: usize,
        premise: Option<Reason>,
        (side, first): (Side, Refutation),
        second: Refutation,
    ) -> Refutation {
        let mut reasons = first.reasons;
        reasons.extend(second.reasons.into_iter().chain(premise));
        reasons.retain(|&reason| reason != fork_reason(fork));
        reasons.sort();
        reasons.dedup();
        let step = match self.forks.get(fork) {
            Some(&(split, below)) => self.branch(split, side == below, first.step, second.step),
            None => 0,
        };
        Refutation { reasons, step }
    }

    /// For a refutation that rests on no fork: the caller's reasons in it, and the certificate with
    /// their constraints as its premises, if one was being written.
    pub fn finish(mut self, refutation: &Refutation) -> (Vec<usize>, Option<Certificate>) {
        if !refutation.reasons.contains(&BOX) {
            self.draft.radius = None;
        }
        let reasons = refutation.reasons.iter().filter(|&&reason| reason != BOX);
        let certificate = self.premises.map(|_| {
            let order: Vec<usize> =
                reasons.clone().map(|reason| self.premise_indices[reason]).collect();
            pruned(self.draft, refutation.step, &order)
        });
        (reasons.map(|reason| reason.0 as usize).collect(), certificate)
    }

    /// Puts a `tighter` bound on the same expression in the place of a premise. The sums that have
    /// the old one stay false.
    pub(super) fn restate(&mut self, reason: Reason, tighter: Constraint) {
        let next = self.draft.premises.len();
        match *self.premise_indices.entry(reason).or_insert(next) {
            index if index == next => self.draft.premises.push(tighter),
            index => self.draft.premises[index] = tighter,
        }
    }

    fn premise(&mut self, reason: Reason) -> usize {
        *self.premise_indices.entry(reason).or_insert_with(|| {
            self.draft.premises.push(self.premises.expect("a proof is being written")(reason));
            self.draft.premises.len() - 1
        })
    }

    fn fact(&mut self, relaxation: &Relaxation, citation: &Citation) -> Fact {
        let case = |below: Side| if citation.side == below { Case::Below } else { Case::Above };
        if citation.reason < BOX {
            Fact::Premise(self.premise(citation.reason))
        } else if citation.reason == BOX {
            Fact::Box(
                relaxation.var(citation.column).expect("the box bounds variables"),
                case(Side::Upper),
            )
        } else {
            let (split, below) = self.forks[(citation.reason.0 - fork_reason(0).0) as usize];
            Fact::Case(split, case(below))
        }
    }

    /// Writes a leaf. Where it needs a bound that rounding made tighter than its fact, the leaf goes
    /// under a split at the rounded value, whose other case contradicts the fact.
    fn write_sum(
        &mut self,
        relaxation: &Relaxation,
        cited: &[Citation],
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        // By how much the sum is false.
        let mut margin = DeltaRational::ZERO;
        for citation in cited {
            budget.spend_ahead(margin.long_cost() + citation.long_cost())?;
            margin.add_product(&citation.value, &-(citation.side.sign() * &citation.multiplier));
        }
        let (mut terms, mut roundings) = (Vec::new(), Vec::new());
        for citation @ Citation { side, value, multiplier, .. } in cited {
            let fact = self.fact(relaxation, citation);
            let statement = self.draft.statement(fact).expect("the fact was just written");
            statement.expr().spend_on_scaling(budget)?;
            budget.spend_ahead(margin.long_cost() + citation.long_cost())?;
            let normal = Normal::of(&statement);
            // This multiple of the fact reads like the bound, but for rounding.
            let unit = side.sign() / (statement.relation().orientation() * &normal.scale);
            let strictness =
                if statement.relation().is_strict() { -side.sign() } else { Rational::ZERO };
            let stated = DeltaRational::new(normal.threshold.clone(), strictness);
            let unrounded = &margin - (stated - value).times(&(side.sign() * multiplier));
            if unrounded > DeltaRational::ZERO {
                margin = unrounded;
                terms.push((fact, multiplier * unit));
                continue;
            }
            let (floor, case, other) = match side {
                Side::Upper => (value.real.clone(), Case::Below, Case::Above),
                Side::Lower => (&value.real - Rational::ONE, Case::Above, Case::Below),
            };
            let split = self.draft.splits.len();
            self.draft.splits.push(Split::Integer(normal.form_minus(&floor)));
            terms.push((Fact::Case(split, case), multiplier.clone()));
            let beyond =
                self.push(Step::Sum(vec![(fact, unit), (Fact::Case(split, other), Rational::ONE)]));
            roundings.push((split, case == Case::Below, beyond));
        }
        let leaf = self.push(Step::Sum(terms));
        Ok(roundings
            .into_iter()
            .fold(leaf, |step, (split, below, beyond)| self.branch(split, below, step, beyond)))
    }

    fn branch(&mut self, split: usize, first_is_below: bool, first: usize, second: usize) -> usize {
        let (below, above) = if first_is_below { (first, second) } else { (second, first) };
        self.push(Step::Branch { split, below, above })
    }

    fn push(&mut self, step: Step) -> usize {
        self.draft.steps.push(step);
        self.draft.steps.len() - 1
    }
}

/// Only the tree under `root`, over the premises with the indices `kept`, in that order.
fn pruned(draft: Certificate, root: usize, kept: &[usize]) -> Certificate {
    let mut premise_at = vec![0; draft.premises.len()];
    kept.iter().enumerate().for_each(|(new, &old)| premise_at[old] = new);
    let mut result = Certificate::new(
        kept.iter().map(|&old| draft.premises[old].clone()).collect(),
        Vec::new(),
        Vec::new(),
    );
    result.radius = draft.radius;

    // A step's children come before it, so one pass down finds the tree and one pass up copies it.
    let mut in_tree = vec![false; draft.steps.len()];
    let mut split_at = vec![0; draft.splits.len()];
    in_tree[root] = true;
    for (index, step) in draft.steps.iter().enumerate().rev() {
        if let (true, &Step::Branch { split, below, above }) = (in_tree[index], step) {
            (in_tree[below], in_tree[above], split_at[split]) = (true, true, result.splits.len());
            result.splits.push(match &draft.splits[split] {
                Split::Disequality(premise) => Split::Disequality(premise_at[*premise]),
                other => other.clone(),
            });
        }
    }
    let mut step_at = vec![0; draft.steps.len()];
    for (index, mut step) in
        draft.steps.into_iter().enumerate().filter(|(index, _)| in_tree[*index])
    {
        match &mut step {
            Step::Branch { split, below, above } => {
                (*split, *below, *above) = (split_at[*split], step_at[*below], step_at[*above]);
            }
            Step::Sum(terms) => terms.iter_mut().for_each(|(fact, _)| match fact {
                Fact::Premise(premise) => *premise = premise_at[*premise],
                Fact::Case(split, _) => *split = split_at[*split],
                Fact::Box(..) => {}
            }),
        }
        step_at[index] = result.steps.len();
        result.steps.push(step);
    }
    result
}
