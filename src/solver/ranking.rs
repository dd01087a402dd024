//! Linear ranking functions, after Podelski and Rybalchenko, *A Complete Method for the Synthesis
//! of Linear Ranking Functions*.
//!
//! By Farkas' lemma an inequality follows from a satisfiable system exactly if it is a weakened
//! non-negative combination of its rows. That turns "for every step of the loop, `f(x) ≥ 0` and
//! `f(x) − f(x′) ≥ 1`" into linear constraints on the coefficients of `f` and of two combinations.

use std::collections::BTreeMap;

use super::{Core, Entailment, Outcome, Solver};
use crate::error::Error;
use crate::linear::{Expr, Model, Normal, Var};
use crate::relaxation::Condition;
use crate::sorting::Arrange;

/// Whether a function ranks a loop: before each step it is at least 0, and the step lowers it by at
/// least 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ranking {
    /// It does, so the loop ends.
    #[non_exhaustive]
    Valid {
        /// The proof that it is at least 0.
        bounded: Core,
        /// The proof that it falls by at least 1.
        decreasing: Core,
    },
    /// It is negative before this step.
    Negative(Model),
    /// It falls by less than 1 in this step.
    NotDecreasing(Model),
}

impl Solver {
    /// A linear ranking function over the old variables, taking the constraints in force as one step
    /// of a loop and `state` as its pairs of old and new variables.
    ///
    /// The search is complete for non-strict inequalities and equations over the reals. Beyond that
    /// it rounds integer constraints, relaxes strict real ones and ignores disequalities: what it
    /// finds is right, but `None` then leaves the question open.
    ///
    /// ```
    /// use farkas::{Ranking, Solver};
    ///
    /// // while i <= n { i += 1 }
    /// let mut solver = Solver::new();
    /// let [i, n, i2, n2] = ["i", "n", "i'", "n'"].map(|name| solver.int(name));
    /// for step in [i.le(n), i2.eq(i + 1), n2.eq(n)] {
    ///     solver.assert(step)?;
    /// }
    /// let state = [(i, i2), (n, n2)];
    /// let function = solver.ranking_function(&state)?.unwrap();
    /// assert_eq!(solver.show(&function), "-i + n");
    /// assert!(matches!(solver.check_ranking(&function, &state)?, Ranking::Valid { .. }));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn ranking_function(&self, state: &[(Var, Var)]) -> Result<Option<Expr>, Error> {
        self.validate_state(state)?;
        let mut dual = Solver::new();
        let (constant, factors) =
            (dual.real(""), state.iter().map(|_| dual.real("")).collect::<Vec<_>>());
        // Each goal is `e ≤ 0`, given by the constant and the coefficients of `e`.
        let olds = || state.iter().zip(&factors).map(|((old, _), factor)| (*old, -*factor));
        let news = state.iter().zip(&factors).map(|((_, new), factor)| (*new, Expr::from(factor)));
        self.require_consequence(&mut dual, -constant, olds().collect())?;
        self.require_consequence(&mut dual, 1.into(), olds().chain(news).collect())?;
        match dual.check_within(&mut self.budget()) {
            Outcome::Sat(model) => {
                let terms =
                    state.iter().zip(&factors).map(|((old, _), factor)| *old * &model[*factor]);
                Ok(Some(terms.sum::<Expr>() + &model[constant]))
            }
            Outcome::Unsat(_) => Ok(None),
            Outcome::Unknown(stop) => Err(stop.into()),
        }
    }

    /// Whether `function`, over the old variables of `state`, ranks the loop whose step is the
    /// constraints in force. This is exact, also over the integers.
    pub fn check_ranking(
        &mut self,
        function: impl Into<Expr>,
        state: &[(Var, Var)],
    ) -> Result<Ranking, Error> {
        let function = &function.into();
        self.validate_state(state)?;
        let successors: BTreeMap<Var, Expr> =
            state.iter().map(|(old, new)| (*old, new.into())).collect();
        if !function.vars().all(|var| successors.contains_key(&var)) {
            return Err(Error::Unsupported("a ranking function may only use the old variables"));
        }
        let budget = &mut self.budget();
        let bounded = match self.entailment(function.ge(0), budget)? {
            Entailment::Holds(core) => core,
            Entailment::Fails(model) => return Ok(Ranking::Negative(model)),
        };
        let fall = function - function.substitute(|var| successors.get(&var));
        Ok(match self.entailment(fall.ge(1), budget)? {
            Entailment::Holds(decreasing) => Ranking::Valid { bounded, decreasing },
            Entailment::Fails(model) => Ranking::NotDecreasing(model),
        })
    }

    fn validate_state(&self, state: &[(Var, Var)]) -> Result<(), Error> {
        let mut olds: Vec<Var> = state.iter().map(|(old, _)| *old).collect();
        olds.arrange();
        if olds.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Error::Unsupported("an old variable may have only one new variable"));
        }
        state
            .iter()
            .flat_map(|&(old, new)| [old, new])
            .try_for_each(|var| self.variables.validate(&var.into()))
    }

    /// Asserts in `dual` that `constant + Σ coefficient·var ≤ 0` is a weakened combination of the
    /// constraints in force.
    fn require_consequence(
        &self,
        dual: &mut Solver,
        constant: Expr,
        terms: Vec<(Var, Expr)>,
    ) -> Result<(), Error> {
        let mut slack = vec![-constant];
        let mut residues = BTreeMap::<Var, Vec<Expr>>::new();
        terms
            .into_iter()
            .for_each(|(var, coefficient)| residues.entry(var).or_default().push(-coefficient));
        for (index, constraint) in self.constraints_in_force() {
            let (normal, multiplier) = (Normal::of(constraint), dual.real(""));
            let row = match &self.declared[index].placed.condition {
                Condition::Different(_) => continue,
                Condition::Equal(value) => normal.form_minus(value),
                Condition::Bound(side, limit) => {
                    dual.assert(multiplier.ge(0))?;
                    normal.form_minus(&limit.real) * side.sign()
                }
            };
            slack.push(multiplier * row.constant());
            for (var, factor) in row.iter() {
                residues.entry(var).or_default().push(multiplier * factor);
            }
        }
        for residue in residues.into_values() {
            dual.assert(residue.into_iter().sum::<Expr>().eq(0))?;
        }
        dual.assert(slack.into_iter().sum::<Expr>().ge(0)).map(drop)
    }
}
