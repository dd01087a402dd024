//! A refutation of terms as they were written, step by step: what interpolants and proofs are read from.
//!
//! It is a search of its own, made only when one of those is asked for. Nothing is simplified: each
//! Boolean variable stands for a term, and each clause is an assertion or follows from the meaning of
//! one operator. The assertions come in *groups*, and every literal has a group that knows all its
//! symbols.

mod definitions;
mod encode;
mod grouped;

use crate::budget::{Budget, Stop};
use crate::certificate::Certificate;
use crate::error::Error;
use crate::host::{Cdcl, Inference};
use crate::integer::{Decision, SearchOrder, decide};
use crate::linear::{Constraint, Var};
use crate::term::{Term, Terms};
use crate::theory::{BoolVar, Lit};
use encode::Encoder;
use grouped::Grouped;

pub(crate) struct Refutation {
    /// The last one derives the empty clause.
    pub inferences: Vec<Inference>,
    /// By given clause.
    pub groups: Vec<usize>,
    /// By Boolean variable; those of the theory's splits come after these.
    meanings: Vec<Term>,
    theory: Grouped,
}

impl Refutation {
    /// Fails if the groups have a common model.
    pub fn new(
        terms: &mut Terms,
        groups: &[Term],
        budget: &mut Budget,
    ) -> Result<Refutation, Error> {
        let mut encoder = Encoder::new(terms, Cdcl::recording());
        groups.iter().try_for_each(|&group| encoder.add_group(group, budget))?;
        let Encoder { mut host, mut theory, meanings, groups, has_loose_divisions, .. } = encoder;
        host.begin(&[]);
        match host.search(&mut theory, budget)? {
            false => Ok(Refutation { inferences: host.derivation(), groups, meanings, theory }),
            true if has_loose_divisions => Err(Error::Unsupported(
                "the groups have a model, unless their divisions by zero must agree, which interpolation does not cover",
            )),
            true => Err(Error::Satisfiable),
        }
    }

    /// The last group that a variable belongs to.
    pub fn last_group(&self, var: BoolVar) -> usize {
        self.theory.last_group(var).expect("the host hears only of variables that have a group")
    }

    /// The term that a variable of the theory stands for.
    pub fn number(&self, var: Var) -> Term {
        self.theory.numbers[var.index()].term
    }

    /// The term that a literal stands for.
    pub fn meaning(&self, terms: &mut Terms, lit: Lit) -> Term {
        match self.meanings.get(lit.var().index()) {
            Some(&term) => terms.signed(term, lit.value()),
            _ => terms.of_constraint(&self.constraint(lit), |var| self.number(var)),
        }
    }

    fn constraint(&self, lit: Lit) -> Constraint {
        self.theory.arithmetic.constraint(lit).expect("the literal is the theory's")
    }

    /// The certificate of a lemma, and for each of its premises the literal that it negates.
    pub fn certify(
        &self,
        lemma: &[Lit],
        budget: &mut Budget,
    ) -> Result<(Vec<Lit>, Certificate), Stop> {
        let negations: Vec<Constraint> = lemma.iter().map(|&lit| self.constraint(!lit)).collect();
        match decide(&negations, true, SearchOrder::DepthFirst, budget)? {
            Decision::Unsat(core, Some(proof)) => {
                Ok((core.iter().map(|&it| lemma[it]).collect(), proof))
            }
            _ => unreachable!("a lemma of the theory is valid"),
        }
    }
}
