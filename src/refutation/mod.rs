//! A refutation of terms as they were written, step by step: what interpolants and proofs are read from.
//!
//! It is a search of its own, made only when one of those is asked for. Nothing is simplified: each
//! Boolean variable stands for a term, and each clause is an assertion or is valid, nearly always by
//! the meaning of one operator. The assertions come in *groups*, and every literal has a group that knows all its
//! symbols.

mod cases;
mod choices;
mod definitions;
mod encode;
mod grouped;
mod offsets;
mod prove;

use crate::budget::{Budget, Stop};
use crate::certificate::{Certificate, Tree};
use crate::error::Error;
use crate::host::Inference;
use crate::integer::refute;
use crate::linear::{Constraint, Var};
use crate::proof::Literal;
use crate::tables::Interner;
use crate::term::{Node, Op, Term, Terms, Type};
use crate::theory::{BoolVar, Lit};
use choices::Choices;
use encode::Encoder;
use grouped::Grouped;
use offsets::Offsets;
pub(crate) use prove::prove;

/// Why a clause was given to the host.
#[derive(Clone, Copy)]
enum Source {
    Assertion(Term),
    Definition(Term),
    Congruence(Term, Term),
    /// It relates this literal of it to the same comparison of a branch.
    Lifted(Literal),
}

pub(crate) struct Refutation {
    /// The last one derives the empty clause.
    pub inferences: Vec<Inference>,
    /// By given clause.
    pub groups: Vec<usize>,
    sources: Vec<Source>,
    choices: Choices,
    offsets: Offsets,
    /// Assertions and their conjuncts, each with the conjunction that it is from.
    parents: Interner<Term, Option<Term>>,
    has_integers: bool,
    /// By Boolean variable; those of the theory's splits come after these.
    meanings: Vec<Term>,
    theory: Grouped,
}

impl Refutation {
    /// Fails if the groups have a common model.
    pub fn new(
        terms: &mut Terms,
        groups: &[&[Term]],
        tree: Tree,
        budget: &mut Budget,
    ) -> Result<Refutation, Error> {
        let subterms = terms.reachable(&groups.concat(), budget)?;
        let is_integer = |&term: &Term| match terms.node(term) {
            Node::Apply(op, _) => matches!(op, Op::Div | Op::Mod | Op::ToInt | Op::IsInt),
            node => matches!(node, Node::Constant(_, Type::Int)),
        };
        let has_integers = subterms.iter().any(is_integer);
        // What one group says must not change the atoms of another.
        let parents = if let [only] = groups { terms.conjuncts(only) } else { Interner::default() };
        let offsets =
            Offsets::new(terms, &Vec::from_iter(parents.iter().map(|it| it.0)), &subterms, budget)?;
        let choices = Choices::new(terms, &subterms, budget)?;
        let mut encoder = Encoder::new(terms, tree, &choices, &offsets, has_integers, budget);
        groups.iter().try_for_each(|group| encoder.add_group(group))?;
        let Encoder {
            mut host, mut theory, meanings, groups, sources, has_loose_divisions, ..
        } = encoder;
        host.begin(&[]);
        match host.search(&mut theory, budget)? {
            false => Ok(Refutation {
                inferences: host.derivation(),
                groups,
                sources,
                choices,
                offsets,
                parents,
                has_integers,
                meanings,
                theory,
            }),
            true if has_loose_divisions => Err(Error::Unsupported(
                "the groups have a model, unless their divisions by zero must agree, which interpolation does not cover",
            )),
            true => Err(Error::Satisfiable),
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
        let (core, certificate) = refute(&negations, budget)?.expect("a lemma is valid");
        Ok((core.iter().map(|&it| lemma[it]).collect(), certificate))
    }
}
