//! The checker. With `small_model.rs` and the arithmetic on numbers and expressions, it is all that
//! an unsat answer asks anyone to trust.

use std::collections::BTreeMap;
use std::fmt;

use hashbrown::HashSet;

use super::{Case, Certificate, Fact, Split, Step, small_model_bound};
use crate::linear::{Constraint, Relation, Var};
use crate::number::Rational;

/// Why the checker rejects a certificate or a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    subject: &'static str,
    step: Option<usize>,
    complaint: &'static str,
}

impl Flaw {
    fn new(step: Option<usize>, complaint: Complaint) -> Flaw {
        Flaw { subject: "certificate", step, complaint }
    }

    pub(crate) fn in_proof(step: Option<usize>, complaint: Complaint) -> Flaw {
        Flaw { subject: "proof", step, complaint }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.step {
            Some(step) => write!(f, "invalid {}: step {step}: {}", self.subject, self.complaint),
            None => write!(f, "invalid {}: {}", self.subject, self.complaint),
        }
    }
}

impl std::error::Error for Flaw {}

type Complaint = &'static str;

fn require(condition: bool, complaint: Complaint) -> Result<(), Complaint> {
    if condition { Ok(()) } else { Err(complaint) }
}

/// What remains to be done on the walk through the tree.
enum Task {
    Refute(usize),
    Take(usize, Option<Case>),
}

impl Certificate {
    /// Verifies that the [`premises`](Self::premises) have no common solution.
    pub fn check(&self) -> Result<(), Flaw> {
        let whole = |complaint| Flaw::new(None, complaint);
        self.check_radius().map_err(whole)?;
        let root = self.steps.len().checked_sub(1).ok_or(whole("there are no steps"))?;
        let mut taken = vec![None; self.splits.len()];
        let mut visited = vec![false; self.steps.len()];
        let mut tasks = vec![Task::Refute(root)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Take(split, case) => taken[split] = case,
                Task::Refute(step) => self
                    .check_step(step, &taken, &mut visited, &mut tasks)
                    .map_err(|complaint| Flaw::new(Some(step), complaint))?,
            }
        }
        Ok(())
    }

    /// Verifies that `constraints` have no common solution: the certificate passes
    /// [`check`](Self::check), and each of its premises is one of them.
    pub fn refutes<'a>(
        &self,
        constraints: impl IntoIterator<Item = &'a Constraint>,
    ) -> Result<(), Flaw> {
        let given: HashSet<&Constraint> = constraints.into_iter().collect();
        if !self.premises.iter().all(|premise| given.contains(&premise)) {
            return Err(Flaw::new(None, "a premise is not among the constraints"));
        }
        self.check()
    }

    fn check_radius(&self) -> Result<(), Complaint> {
        let Some(radius) = &self.radius else { return Ok(()) };
        let bound = small_model_bound(&self.premises).ok_or("the box needs integer variables")?;
        require(*radius >= bound, "the box is smaller than the small-model bound")
    }

    fn check_step(
        &self,
        step: usize,
        taken: &[Option<Case>],
        visited: &mut [bool],
        tasks: &mut Vec<Task>,
    ) -> Result<(), Complaint> {
        let node = self.steps.get(step).ok_or("there is no such step")?;
        require(!std::mem::replace(&mut visited[step], true), "it is reached twice")?;
        match *node {
            Step::Sum(ref terms) => self.check_sum(terms, taken),
            Step::Branch { split, below, above } => {
                self.check_split(split)?;
                tasks.extend([
                    Task::Take(split, taken[split]),
                    Task::Refute(above),
                    Task::Take(split, Some(Case::Above)),
                    Task::Refute(below),
                    Task::Take(split, Some(Case::Below)),
                ]);
                Ok(())
            }
        }
    }

    fn check_split(&self, split: usize) -> Result<(), Complaint> {
        match self.splits.get(split).ok_or("there is no such split")? {
            Split::Real(_) => Ok(()),
            Split::Integer(expr) => require(
                expr.constant().is_integer()
                    && expr.terms().iter().all(|(var, a)| var.is_integer() && a.is_integer()),
                "the split is on an expression that need not be an integer",
            ),
            Split::Disequality(premise) => require(
                self.premises.get(*premise).is_some_and(|p| p.relation() == Relation::Ne),
                "the split is on a premise that is no disequality",
            ),
        }
    }

    /// The sum of the facts is `0 + constant ≤ 0`, or `< 0` if one is strict; that must be false.
    fn check_sum(
        &self,
        terms: &[(Fact, Rational)],
        taken: &[Option<Case>],
    ) -> Result<(), Complaint> {
        let mut coefficients = BTreeMap::<Var, Rational>::new();
        let mut constant = Rational::ZERO;
        let mut strict = false;
        for (fact, multiplier) in terms {
            if let Fact::Case(split, case) = *fact {
                require(taken.get(split) == Some(&Some(case)), "it uses a case that is not taken")?;
            }
            let constraint = self.statement(*fact).ok_or("it uses a fact that does not exist")?;
            let relation = constraint.relation();
            require(
                relation == Relation::Eq || multiplier.is_positive(),
                "a coefficient is not positive",
            )?;
            let factor = match relation {
                Relation::Le | Relation::Lt | Relation::Eq => multiplier.clone(),
                Relation::Ge | Relation::Gt => -multiplier,
                Relation::Ne => return Err("it adds up a disequality"),
            };
            strict |= matches!(relation, Relation::Lt | Relation::Gt);
            constant += &factor * constraint.expr().constant();
            for (var, coefficient) in constraint.expr().terms() {
                *coefficients.entry(*var).or_default() += &factor * coefficient;
            }
        }
        require(coefficients.values().all(Rational::is_zero), "the variables do not cancel")?;
        require(constant.is_positive() || (strict && constant.is_zero()), "the sum is not false")
    }

    /// The constraint that a fact stands for, or `None` if it refers to nothing.
    pub fn statement(&self, fact: Fact) -> Option<Constraint> {
        Some(match fact {
            Fact::Premise(index) => self.premises.get(index)?.clone(),
            Fact::Box(var, Case::Below) => var.le(self.radius.as_ref()?),
            Fact::Box(var, Case::Above) => var.ge(-self.radius.as_ref()?),
            Fact::Case(split, case) => match (self.splits.get(split)?, case) {
                (Split::Integer(expr) | Split::Real(expr), Case::Below) => expr.le(0),
                (Split::Integer(expr), Case::Above) => expr.ge(1),
                (Split::Real(expr), Case::Above) => expr.gt(0),
                (Split::Disequality(index), Case::Below) => self.premises.get(*index)?.expr().lt(0),
                (Split::Disequality(index), Case::Above) => self.premises.get(*index)?.expr().gt(0),
            },
        })
    }
}
