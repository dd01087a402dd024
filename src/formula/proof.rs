//! Proofs that formulas contradict each other.

use std::fmt;

use hashbrown::{HashMap, HashSet};

use super::node::Kind;
use super::{Formula, Variable, translate};
use crate::budget::Budget;
use crate::certificate::Flaw;
use crate::error::Error;
use crate::proof::{self, ProofStep};
use crate::query::prove;
use crate::term::{Node, Term, Terms, Type};

/// A proof that some formulas have no common model, from the formulas as they were written down to
/// the empty clause. It owns its data and outlives the solver. [The manual](crate::manual::proofs)
/// has the rules and the stored format.
///
/// ```
/// use farkas::formula::{FormulaSolver, Term};
///
/// let mut solver = FormulaSolver::new();
/// solver.produce_proofs(true);
/// let x = solver.int("x");
/// let formulas = [Term::from(x).abs().eq(3), Term::from(x).is_multiple_of(2)];
/// for formula in &formulas {
///     solver.assert(formula)?;
/// }
/// let core = solver.check().core().unwrap();
/// assert!(core.proof().unwrap().refutes(&formulas).is_ok());
/// assert!(core.proof().unwrap().refutes(&formulas[1..]).is_err());
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone)]
pub struct Proof {
    pub(super) vocabulary: Vocabulary,
    pub(super) steps: Vec<ProofStep>,
}

/// A variable by its type and its number in its solver, which is all that storing it keeps.
pub(super) type Label = (Type, usize);

/// The terms of a proof.
#[derive(Clone, Default)]
pub(super) struct Vocabulary {
    pub terms: Terms,
    pub constants: HashMap<Label, Term>,
}

impl Vocabulary {
    /// The terms for some formulas. Whatever the `constants` say, each variable gets one of its own sort
    /// that no other gets.
    fn import<'a>(
        &mut self,
        formulas: impl IntoIterator<Item = &'a Formula>,
    ) -> Result<Vec<Term>, Error> {
        let (mut meanings, mut taken) = (HashMap::new(), HashSet::new());
        let mut constant = |terms: &mut Terms, variable: Variable| {
            let label = match &variable {
                Variable::Number(var) => {
                    (if var.is_integer() { Type::Int } else { Type::Real }, var.index())
                }
                Variable::Boolean(flag) => match flag.0.kind() {
                    Kind::Flag(key, _) => (Type::Bool, key.index()),
                    _ => unreachable!("it is a variable"),
                },
            };
            Some(*meanings.entry(variable).or_insert_with(|| {
                let named = *self.constants.entry(label).or_insert_with(|| terms.constant(label.0));
                let fits = matches!(terms.node(named), Node::Constant(_, sort) if *sort == label.0);
                if fits && taken.insert(named) { named } else { terms.constant(label.0) }
            }))
        };
        formulas
            .into_iter()
            .map(|it| translate::import(&mut self.terms, &it.0, &mut constant))
            .collect()
    }
}

impl Proof {
    pub(super) fn new<'a>(
        formulas: impl IntoIterator<Item = &'a Formula>,
        budget: &mut Budget,
    ) -> Result<Proof, Error> {
        let mut vocabulary = Vocabulary::default();
        let premises = vocabulary.import(formulas)?;
        Ok(Proof { steps: prove(&mut vocabulary.terms, &premises, true, budget)?, vocabulary })
    }

    /// Verifies that the `formulas` have no common model: each step holds, and all that the proof
    /// assumes is among them. They may be the solver's own, or stored copies.
    pub fn refutes<'a>(&self, formulas: impl IntoIterator<Item = &'a Formula>) -> Result<(), Flaw> {
        let mut vocabulary = self.vocabulary.clone();
        let premises = vocabulary
            .import(formulas)
            .map_err(|_| Flaw::in_proof(None, "a formula has too long a number"))?;
        let flaw =
            proof::check(&vocabulary.terms, &premises, &self.steps, &mut Budget::unlimited());
        flaw.expect("the budget is unlimited").map_or(Ok(()), Err)
    }
}

impl PartialEq for Proof {
    fn eq(&self, other: &Proof) -> bool {
        let (own, others) = (&self.vocabulary, &other.vocabulary);
        self.steps == other.steps
            && own.constants == others.constants
            && own.terms.nodes().eq(others.terms.nodes())
    }
}

impl Eq for Proof {}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Proof(of {} steps)", self.steps.len())
    }
}
