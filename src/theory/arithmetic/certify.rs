//! Certificates for conflicts, explanations and lemmas, built when they are asked for.

use hashbrown::HashMap;

use super::Arithmetic;
use super::multipliers::Meaning;
use crate::budget::Budget;
use crate::certificate::{Case, Certificate, Fact, Interpolant, Split, Step, Tree};
use crate::combination::ImpliedEquality;
use crate::error::Error;
use crate::integer::refute;
use crate::linear::{Constraint, Expr};
use crate::number::Rational;
use crate::relaxation::Condition;
use crate::simplex::Side;
use crate::theory::Lit;

/// Multipliers by position in a list of literals.
type Sum = Vec<(usize, Rational)>;

impl Arithmetic {
    /// The certificate that `lits` cannot all be true. Its premises are among their
    /// [`constraint`](Self::constraint)s.
    ///
    /// Pass a conflict as it is, an explanation together with the negation of the implied literal,
    /// and a lemma with each literal negated. The proof is derived from these literals alone, so it
    /// can be had at any time, and the search pays nothing for proofs that nobody asks for.
    ///
    /// Fails with [`Error::NotAnAtom`] on a literal that is none of an atom, and with
    /// [`Error::Satisfiable`] if the literals can all be true.
    pub fn refute(&self, lits: &[Lit], budget: &mut Budget) -> Result<Certificate, Error> {
        budget.serve(&self.ledger);
        let (_, certificate) =
            refute(&self.constraints(lits)?, budget)?.ok_or(Error::Satisfiable)?;
        Ok(certificate.named(&self.variables))
    }

    /// Like [`refute`](Self::refute), but indexed by literal: premise `i` is the constraint of
    /// `lits[i]`, whether the proof uses it or not.
    ///
    /// Where the literals have [multipliers](Self::conflict_multipliers), as the last conflict or as
    /// an explanation with the negated literal first or last, nothing is solved again: the
    /// certificate is their sum, under one split for each constraint that was rounded.
    pub fn certify(&self, lits: &[Lit], budget: &mut Budget) -> Result<Certificate, Error> {
        let premises = self.constraints(lits)?;
        budget.serve(&self.ledger);
        budget.spend(lits.len())?;
        let certificate = match self.known_sum(lits) {
            Some(sum) => self.justify_rounding(lits, premises, sum),
            None => search_by_position(premises, budget)?,
        };
        Ok(certificate.named(&self.variables))
    }

    /// The certificate of an implied equality, which it solves for again. Its premises are the constraints
    /// of the [`reasons`](ImpliedEquality::reasons), and last that the terms differ.
    ///
    /// Fails as [`refute`](Self::refute) does, and with [`Error::ForeignHandle`] if a term is not shared.
    pub fn certify_equality(
        &self,
        equality: &ImpliedEquality<Lit>,
        budget: &mut Budget,
    ) -> Result<Certificate, Error> {
        let (a, b) = equality.terms();
        let (difference, reasons) =
            (self.shared.expr(a)? - self.shared.expr(b)?, equality.reasons());
        budget.serve(&self.ledger);
        Ok(search_by_sides(self.constraints(&reasons)?, &difference, budget)?
            .named(&self.variables))
    }

    /// The partial interpolant of a conflict, explanation or lemma, whose literals are passed as to
    /// [`certify`](Self::certify) but in two parts. It follows from the literals `a`, contradicts
    /// the literals `b`, and has only variables that occur in both. For a plain sum it is one
    /// constraint.
    ///
    /// Fails as [`refute`](Self::refute) does, and with [`Error::MixedSplit`] if the proof over the
    /// integers splits on a term with variables of `a` alone and of `b` alone.
    pub fn interpolate(
        &self,
        a: &[Lit],
        b: &[Lit],
        budget: &mut Budget,
    ) -> Result<Interpolant, Error> {
        let lits = [a, b].concat();
        let premises: Option<Vec<_>> = lits.iter().map(|&lit| self.tightened(lit)).collect();
        let premises = premises.ok_or(Error::NotAnAtom)?;
        budget.serve(&self.ledger);
        budget.spend(lits.len())?;
        let certificate = match self.known_sum(&lits) {
            Some(sum) => {
                let terms = sum.into_iter().map(|(index, it)| (Fact::Premise(index), it));
                Certificate::new(premises, Vec::new(), vec![Step::Sum(terms.collect())])
            }
            None => search_by_position(premises, budget)?,
        };
        let parts: Vec<usize> = (0..lits.len()).map(|it| usize::from(it >= a.len())).collect();
        Ok(certificate
            .named(&self.variables)
            .interpolants(&parts, &Tree::sequence(2), budget)?
            .remove(0))
    }

    fn constraints(&self, lits: &[Lit]) -> Result<Vec<Constraint>, Error> {
        lits.iter().map(|&lit| self.constraint(lit).ok_or(Error::NotAnAtom)).collect()
    }

    /// A false sum of some of the `lits` that the search has already found.
    fn known_sum(&self, lits: &[Lit]) -> Option<Sum> {
        let positions: HashMap<Lit, usize> = lits.iter().copied().zip(0..).collect();
        let place = |sum: Vec<(Lit, Rational)>| {
            sum.into_iter().map(|(lit, it)| Some((*positions.get(&lit)?, it))).collect()
        };
        self.conflict_multipliers().and_then(place).or_else(|| {
            let mut ends = lits.first().into_iter().chain(lits.last());
            ends.find_map(|&lit| place(self.explanation_multipliers(!lit)?))
        })
    }

    /// Turns a sum of tightened constraints into a proof about the `premises` as they were written.
    /// A rounded bound is one case of a split, and its premise refutes the other.
    fn justify_rounding(&self, lits: &[Lit], premises: Vec<Constraint>, sum: Sum) -> Certificate {
        let (mut splits, mut steps, mut terms, mut kept) = (vec![], vec![], vec![], vec![]);
        for (index, multiplier) in sum {
            let is_rounded = self.tightened(lits[index]).as_ref() != Some(&premises[index]);
            let Some(Meaning { column, condition: Condition::Bound(side, limit), scale }) =
                self.meaning(lits[index]).filter(|_| is_rounded)
            else {
                terms.push((Fact::Premise(index), multiplier));
                continue;
            };
            let (excess, split) = (self.relaxation.form(column) - &limit.real, splits.len());
            let (expr, case, other) = match side {
                Side::Upper => (excess, Case::Below, Case::Above),
                Side::Lower => (excess + 1, Case::Above, Case::Below),
            };
            splits.push(Split::Integer(expr));
            kept.push(case);
            let refuted = (Fact::Case(split, other), scale.abs());
            steps.push(Step::Sum(vec![(Fact::Premise(index), Rational::ONE), refuted]));
            terms.push((Fact::Case(split, case), multiplier * scale.abs()));
        }
        steps.push(Step::Sum(terms));
        // The step that refutes the other case of a split has the split's index.
        for (split, case) in kept.into_iter().enumerate() {
            let rest = steps.len() - 1;
            let (below, above) = if case == Case::Below { (rest, split) } else { (split, rest) };
            steps.push(Step::Branch { split, below, above });
        }
        Certificate::new(premises, splits, steps)
    }
}

/// A certificate with exactly these `premises`.
fn search_by_position(
    premises: Vec<Constraint>,
    budget: &mut Budget,
) -> Result<Certificate, Error> {
    let (core, mut certificate) = refute(&premises, budget)?.ok_or(Error::Satisfiable)?;
    for split in &mut certificate.splits {
        if let Split::Disequality(index) = split {
            *index = core[*index];
        }
    }
    for step in &mut certificate.steps {
        let Step::Sum(terms) = step else { continue };
        for (fact, _) in terms {
            if let Fact::Premise(index) = fact {
                *index = core[*index];
            }
        }
    }
    Ok(Certificate { premises, ..certificate })
}

/// A certificate with exactly these `premises`, and last `difference ≠ 0`. Each side of that is refuted
/// by itself, which mostly takes one sum and no integer search.
fn search_by_sides(
    mut premises: Vec<Constraint>,
    difference: &Expr,
    budget: &mut Budget,
) -> Result<Certificate, Error> {
    let denial = premises.len();
    let (mut splits, mut steps, mut roots) = (vec![Split::Disequality(denial)], Vec::new(), [0; 2]);
    for (case, side) in [(Case::Below, difference.lt(0)), (Case::Above, difference.gt(0))] {
        let proof = search_by_position([&premises[..], &[side]].concat(), budget)?;
        let (first_split, first_step) = (splits.len(), steps.len());
        let renumber = |(fact, multiplier)| match fact {
            Fact::Premise(index) if index == denial => (Fact::Case(0, case), multiplier),
            Fact::Case(split, case) => (Fact::Case(first_split + split, case), multiplier),
            _ => (fact, multiplier),
        };
        splits.extend(proof.splits);
        steps.extend(proof.steps.into_iter().map(|step| match step {
            Step::Sum(terms) => Step::Sum(terms.into_iter().map(renumber).collect()),
            Step::Branch { split, below, above } => {
                let [below, above] = [below, above].map(|it| first_step + it);
                Step::Branch { split: first_split + split, below, above }
            }
        }));
        roots[case as usize] = steps.len() - 1;
    }
    steps.push(Step::Branch { split: 0, below: roots[0], above: roots[1] });
    premises.push(difference.ne(0));
    Ok(Certificate::new(premises, splits, steps))
}
