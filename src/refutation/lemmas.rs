//! Certificates for the lemmas of a proof. They are found on the terms, since the theory knows its own splits
//! only up to scale, and its atoms only with the solutions put in.

use hashbrown::{HashMap, HashSet};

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

#[derive(Default)]
pub(super) struct Certifier {
    /// If not, all terms count as reals.
    pub has_integers: bool,
    /// By term: the equation that gives its solution, which any lemma may use.
    pub equations: HashMap<Term, Term>,
    /// The terms that are variables of the constraints, by index.
    leaves: Interner<Term, ()>,
    denials: Interner<Literal, Denial>,
    /// One lemma is often much like the last, and few pivots away from it.
    relaxation: Relaxation,
    /// By premises, with their variables numbered from 0.
    kept: HashMap<Vec<Constraint>, Refuted>,
}

impl Certifier {
    /// The lemma of the literals that it takes: those of the `clause`, and then negated equations.
    pub fn certify(
        &mut self,
        terms: &Terms,
        clause: &[Literal],
        budget: &mut Budget,
    ) -> Result<(Vec<Literal>, Justification), Stop> {
        let (mut literals, mut denials, mut solved) = (clause.to_vec(), Vec::new(), HashSet::new());
        while let Some(&literal) = literals.get(denials.len()) {
            denials.push(self.denial(terms, literal, budget)?);
            let expr = self.denials.value(denials[denials.len() - 1]).constraint.expr();
            budget.spend(4 + expr.cost())?;
            let equations =
                expr.vars().filter_map(|it| self.equations.get(self.leaves.key(it.index())));
            literals.extend(equations.filter(|&&it| solved.insert(it)).map(|&it| (it, false)));
        }
        let summed = if denials.len() > LONGEST_KEPT { self.sum(&denials, budget)? } else { None };
        let (core, Certificate { mut splits, steps, .. }) =
            summed.map_or_else(|| self.search(&denials, budget), Ok)?;
        rename(&mut splits, |var| variable(terms, *self.leaves.key(var.index())));
        Ok((core.into_iter().map(|it| literals[it]).collect(), Justification::Lemma(splits, steps)))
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
            let sort = terms.sort(leaf).effective(self.has_integers).var_sort();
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
