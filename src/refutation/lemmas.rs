//! Certificates for the lemmas of a proof. They are found on the terms, since the theory knows its own splits
//! only up to scale, and its atoms only with the solutions put in.

use hashbrown::{HashMap, HashSet};

use super::draft::{Draft, Id};
use super::simplified::Simplified;
use super::solutions::Solution;
use crate::budget::{Budget, Stop};
use crate::certificate::{Certificate, Split};
use crate::integer::{Prover, refute};
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::proof::{Justification, Literal, variable};
use crate::relaxation::{Placed, Relaxation};
use crate::simplex::Reason;
use crate::stamp::Stamp;
use crate::tables::Interner;
use crate::term::{Node, Op, Term, Terms};

/// The longest lemma whose certificate is kept, for others that differ only in their variables.
const LONGEST_KEPT: usize = 4;

/// The positions of the premises that are needed, and their certificate.
type Refuted = (Vec<usize>, Certificate);

/// What a literal denies.
struct Denial {
    constraint: Constraint,
    /// Once a long lemma has had it.
    placed: Option<Placed>,
}

/// A valid clause: some of a lemma's `own` literals, and then the negated equations of the `solutions`.
pub(super) struct Certified {
    pub own: Vec<Literal>,
    pub solutions: Vec<Solution>,
    pub rule: Justification,
}

pub(super) struct Certifier<'a> {
    simplified: &'a Simplified,
    /// The terms that are variables of the constraints, by index.
    leaves: Interner<Term, ()>,
    denials: Interner<Literal, Denial>,
    /// One lemma is often much like the last, and few pivots away from it.
    relaxation: Relaxation,
    /// By premises, with their variables numbered from 0.
    kept: HashMap<Vec<Constraint>, Refuted>,
}

impl<'a> Certifier<'a> {
    pub fn new(simplified: &'a Simplified) -> Certifier<'a> {
        let (leaves, denials, relaxation, kept) = Default::default();
        Certifier { simplified, leaves, denials, relaxation, kept }
    }

    pub fn certify(
        &mut self,
        terms: &Terms,
        draft: &Draft,
        lemma: Id,
        budget: &mut Budget,
    ) -> Result<Certified, Stop> {
        let (own, by_term) = (draft.clause(lemma), &self.simplified.solutions.by_term);
        let (mut solutions, mut denials, mut solved) =
            (Vec::<Solution>::new(), Vec::new(), HashSet::new());
        while denials.len() < own.len() + solutions.len() {
            let equation = || (solutions[denials.len() - own.len()].equation, false);
            let denial = self.denial(
                terms,
                own.get(denials.len()).copied().unwrap_or_else(equation),
                budget,
            )?;
            denials.push(denial);
            let expr = self.denials.value(denial).constraint.expr();
            budget.spend(4 + expr.cost())?;
            let known = expr.vars().filter_map(|it| by_term.get(self.leaves.key(it.index())));
            solutions.extend(known.filter(|it| it.step < lemma && solved.insert(it.equation)));
        }
        let summed = if denials.len() > LONGEST_KEPT { self.sum(&denials, budget)? } else { None };
        let (core, Certificate { mut splits, steps, .. }) =
            summed.map_or_else(|| self.search(&denials, budget), Ok)?;
        rename(&mut splits, |var| variable(terms, *self.leaves.key(var.index())));
        let (literals, equations) = core.split_at(core.partition_point(|&it| it < own.len()));
        Ok(Certified {
            own: literals.iter().map(|&it| own[it]).collect(),
            solutions: equations.iter().map(|it| solutions[it - own.len()]).collect(),
            rule: Justification::Lemma(splits, steps),
        })
    }

    fn denial(
        &mut self,
        terms: &Terms,
        (atom, truth): Literal,
        budget: &mut Budget,
    ) -> Result<usize, Stop> {
        if let Some(known) = self.denials.find(&(atom, truth)) {
            return Ok(known);
        }
        let relation = if let Node::Apply(Op::Compare(relation), _) = terms.node(atom) {
            *relation
        } else {
            Relation::Eq
        };
        let sides = terms.arguments(atom);
        let (summands, constant) = terms.difference(sides[0], Some(sides[1]), |_| None, budget)?;
        let var = |(leaf, factor)| {
            let sort = terms.sort(leaf).effective(self.simplified.has_integers).var_sort();
            (Var::new(self.leaves.intern(leaf, |_| ()), sort, Stamp::DETACHED), factor)
        };
        let expr = Expr::new(summands.into_iter().map(var), constant);
        let constraint =
            Constraint::new(expr, if truth { relation.negated() } else { relation }, 0);
        Ok(self.denials.intern((atom, truth), |_| Denial { constraint, placed: None }))
    }

    /// A certificate that is one sum, but for rounding.
    fn sum(&mut self, denials: &[usize], budget: &mut Budget) -> Result<Option<Refuted>, Stop> {
        let (relaxation, mut is_consistent) = (&mut self.relaxation, true);
        let mark = relaxation.mark();
        for (position, &index) in denials.iter().enumerate() {
            let Denial { constraint, placed } = self.denials.value_mut(index);
            constraint.expr().spend_on_scaling(budget)?;
            let Placed { column, condition } =
                placed.get_or_insert_with(|| relaxation.place(constraint));
            is_consistent =
                is_consistent && relaxation.assert(*column, condition, Reason(position as u32));
        }
        let mut refuted = None;
        if !(is_consistent && relaxation.simplex.check(budget)?) {
            let lookup =
                |reason: Reason| self.denials.value(denials[reason.0 as usize]).constraint.clone();
            let mut prover = Prover::new(Some(&lookup), None);
            let refutation = prover.conflict(relaxation, budget)?;
            let (core, certificate) = prover.finish(&refutation);
            refuted = certificate.map(|it| (core, it));
        }
        relaxation.backtrack(mark);
        Ok(refuted)
    }

    fn search(&mut self, denials: &[usize], budget: &mut Budget) -> Result<Refuted, Stop> {
        let mut vars = Interner::<Var, ()>::default();
        let mut local = |var: Var| Var::new(vars.intern(var, |_| ()), var.sort(), Stamp::DETACHED);
        let premises = Vec::from_iter(
            denials.iter().map(|&it| self.denials.value(it).constraint.map_vars(&mut local)),
        );
        let mut refuted = match self.kept.get(&premises) {
            Some(known) => known.clone(),
            None => refute(&premises, budget)?.expect("a lemma is valid"),
        };
        refuted.1.premises = Vec::new();
        if premises.len() <= LONGEST_KEPT {
            self.kept.entry(premises).or_insert_with(|| refuted.clone());
        }
        rename(&mut refuted.1.splits, |var| *vars.key(var.index()));
        Ok(refuted)
    }
}

fn rename(splits: &mut [Split], image: impl Fn(Var) -> Var) {
    for split in splits {
        if let Split::Integer(expr) | Split::Real(expr) = split {
            *expr = expr.map_vars(&image);
        }
    }
}
