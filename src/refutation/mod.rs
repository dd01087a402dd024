//! A refutation of terms as they were written, step by step: what interpolants and proofs are read from.
//!
//! It is a search of its own, made only when one of those is asked for. Each Boolean variable stands for a
//! term, and each clause has its justification in a [draft]: by the meaning of one operator, or by the
//! steps of a simplification. The assertions come in *groups*, and every literal has a group that knows all
//! its symbols.

mod choices;
mod definitions;
mod draft;
mod encode;
mod grouped;
mod lemmas;
mod merges;
mod packing;
mod paths;
mod prove;
mod ranges;
mod simplified;
mod solutions;

use crate::budget::{Budget, Stop};
use crate::certificate::{Certificate, Tree};
use crate::error::Error;
use crate::host::{Cdcl, Inference};
use crate::integer::refute;
use crate::linear::{Constraint, Var};
use crate::term::{Term, Terms};
use crate::theory::{BoolVar, Lit};
use draft::{Draft, Id};
use encode::Encoder;
use grouped::Grouped;
pub(crate) use packing::{Axis, Packing};
use simplified::Simplified;

pub(crate) struct Refutation {
    /// The last one derives the empty clause.
    pub inferences: Vec<Inference>,
    /// By given clause: its group, and its step in the draft.
    pub groups: Vec<usize>,
    sources: Vec<Id>,
    draft: Draft,
    simplified: Simplified,
    /// By Boolean variable; those of the theory's splits come after these.
    meanings: Vec<Term>,
    host: Cdcl,
    /// Literals that are likely to fail at once. The host learns that before it searches.
    doubts: Vec<Lit>,
    theory: Grouped,
    has_loose_divisions: bool,
}

impl Refutation {
    /// Fails if the groups have a common model.
    pub fn of_groups(
        terms: &mut Terms,
        groups: &[Term],
        tree: Tree,
        budget: &mut Budget,
    ) -> Result<Refutation, Error> {
        let mut refutation =
            Refutation::new(terms, &Vec::from_iter(groups.chunks(1)), tree, None, true, budget)?;
        refutation.search_for(u64::MAX, budget).map(|_| refutation)
    }

    /// One that has yet to be [searched for](Self::search_for), for one group.
    pub fn of_premises(
        terms: &mut Terms,
        premises: &[Term],
        packing: Option<&Packing>,
        has_integers: bool,
        budget: &mut Budget,
    ) -> Result<Refutation, Stop> {
        Refutation::new(terms, &[premises], Tree::sequence(1), packing, has_integers, budget)
    }

    fn new(
        terms: &mut Terms,
        groups: &[&[Term]],
        tree: Tree,
        packing: Option<&Packing>,
        has_integers: bool,
        budget: &mut Budget,
    ) -> Result<Refutation, Stop> {
        let mut draft = Draft::default();
        let simplified = Simplified::new(terms, &mut draft, groups, has_integers, budget)?;
        let refuted = packing.map(|it| it.refute(terms, &mut draft, budget)).transpose()?;
        let mut encoder = Encoder::new(terms, tree, &mut draft, &simplified, budget);
        let doubts = refuted.map_or(Ok(Vec::new()), |it| encoder.add_refuted(it))?;
        groups.iter().try_for_each(|group| encoder.add_group(group))?;
        let Encoder { host, theory, meanings, groups, sources, has_loose_divisions, .. } = encoder;
        let inferences = Vec::new();
        Ok(Refutation {
            inferences,
            groups,
            sources,
            draft,
            simplified,
            meanings,
            host,
            doubts,
            theory,
            has_loose_divisions,
        })
    }

    /// Goes on for about so many `steps`, and returns whether it has the inferences. Fails on a model.
    pub fn search_for(&mut self, steps: u64, budget: &mut Budget) -> Result<bool, Error> {
        while let Some(doubt) = self.doubts.pop() {
            self.host.begin(&[doubt]);
            self.host.search(&mut self.theory, budget)?;
        }
        self.host.begin(&[]);
        match self.host.search_for(steps, &mut self.theory, budget)? {
            None => Ok(false),
            Some(false) => {
                self.inferences = std::mem::take(&mut self.host).derivation();
                Ok(true)
            }
            Some(true) if self.has_loose_divisions => Err(Error::Unsupported(
                "the groups have a model, unless their divisions by zero must agree, which interpolation does not cover",
            )),
            Some(true) => Err(Error::Satisfiable),
        }
    }

    /// The group that a variable counts for. It spans all the variable's symbols.
    pub fn home(&self, var: BoolVar) -> usize {
        self.theory.home(var).expect("the host hears only of variables that have a group")
    }

    /// The term that a variable of the theory stands for.
    pub fn number(&self, var: Var) -> Term {
        self.theory.numbers[var.index()].term
    }

    /// The term that a literal stands for.
    pub fn meaning(&self, terms: &mut Terms, lit: Lit) -> Term {
        match self.meanings.get(lit.var().index()) {
            Some(&term) => terms.signed(term, lit.value()),
            _ => self.statement(terms, lit),
        }
    }

    /// What the theory takes one of its literals to say, which has the solutions put in.
    pub fn statement(&self, terms: &mut Terms, lit: Lit) -> Term {
        terms.of_constraint(&self.constraint(lit), |var| self.number(var))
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
        let (core, certificate) = refute(&negations, budget)?.expect("a lemma is valid");
        Ok((core.iter().map(|&it| lemma[it]).collect(), certificate))
    }
}
