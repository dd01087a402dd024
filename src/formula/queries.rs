//! Entailment, minimal cores, interpolants, projection and elimination.

use std::collections::BTreeSet;

use super::node::Kind;
use super::{Formula, FormulaCore, FormulaEntailment, FormulaModel, FormulaSolver, Variable};
use crate::budget::Budget;
use crate::certificate::Tree;
use crate::error::Error;
use crate::query::{self, Projector, Subsolver};
use crate::sharing::Deferred;
use crate::solver::{Handle, Outcome};
use crate::sorting::Gather;
use crate::tables::Memo;
use crate::term::{Interpretation, Term, Terms};

type Elimination = fn(&mut Terms, Term, &dyn Fn(Term) -> bool, &mut Budget) -> Result<Term, Error>;

impl FormulaSolver {
    /// Whether the formulas in force imply `goal`.
    ///
    /// ```
    /// use farkas::formula::{FormulaEntailment, FormulaSolver};
    ///
    /// let mut solver = FormulaSolver::new();
    /// let x = solver.int("x");
    /// solver.assert(x.lt(-1) | x.gt(1))?;
    /// assert!(matches!(solver.entails(x.ne(0))?, FormulaEntailment::Holds(_)));
    /// assert!(matches!(solver.entails(x.gt(0))?, FormulaEntailment::Fails(model) if model[x] < 0));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn entails(&mut self, goal: impl Into<Formula>) -> Result<FormulaEntailment, Error> {
        self.query(|solver, _| {
            let negation = !goal.into();
            let term = solver.import(&negation.0)?;
            solver.context.push();
            let outcome = solver.check_terms(&[], &[term], &[negation]);
            solver.context.pop();
            match outcome {
                Outcome::Sat(model) => Ok(FormulaEntailment::Fails(model)),
                Outcome::Unsat(core) => Ok(FormulaEntailment::Holds(core)),
                Outcome::Unknown(stop) => Err(stop.into()),
            }
        })
    }

    /// Shrinks contradictory formulas, usually those of a core, to a core from which none can be
    /// dropped. Only these formulas count, in force or not.
    pub fn minimal_core(&mut self, handles: &[Handle]) -> Result<FormulaCore, Error> {
        let handles = Vec::from_iter(handles.iter().copied().gather::<BTreeSet<_>>());
        let claims = self.terms_of(&handles)?;
        let budget = &mut self.budget();
        let core =
            Subsolver::default().minimal_core(&mut self.context.terms, &[], &claims, budget)?;
        let kept = core.ok_or(Error::Satisfiable)?.into_iter().map(|it| handles[it]).collect();
        Ok(self.core(Deferred::Ready(kept), &[], budget)?)
    }

    /// Craig interpolants for groups of formulas that contradict each other: one for each cut
    /// between neighbouring groups. Each has only variables that occur on both sides of its cut, and
    /// follows from the previous one and the group before its cut; the last contradicts the last
    /// group. Only these formulas count, in force or not.
    ///
    /// They always exist. Over the integers they may need remainders and quotients.
    ///
    /// ```
    /// let mut solver = farkas::formula::FormulaSolver::new();
    /// let [x, y, z] = ["x", "y", "z"].map(|name| solver.int(name));
    /// let groups = [[solver.declare(x.eq(2 * y))?], [solver.declare(x.eq(2 * z + 1))?]];
    /// let interpolants = solver.interpolants(&groups)?;
    /// assert_eq!(solver.show(&interpolants[0]), "mod(x, 2) = 0");
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn interpolants(&mut self, groups: &[impl AsRef<[Handle]>]) -> Result<Vec<Formula>, Error> {
        self.tree_interpolants(groups, &Vec::from_iter(1..groups.len()))
    }

    /// Like [`interpolants`](Self::interpolants), for groups that form a tree, as the unfolding of Horn
    /// clauses does. The last is its root; `parents` has the parent of each other one, which must come
    /// later. Each of those gets an interpolant, which follows from its own formulas and its children's
    /// interpolants, and has only variables that occur both in its subtree and outside it. The root
    /// contradicts its children's.
    ///
    /// ```
    /// let mut solver = farkas::formula::FormulaSolver::new();
    /// let [a, b, i, j] = ["a", "b", "i", "j"].map(|name| solver.int(name));
    /// let left = [solver.declare(a.le(i) & i.le(2))?];
    /// let right = [solver.declare(b.le(j) & j.le(3))?];
    /// let root = [solver.declare((a + b).gt(5))?];
    /// let interpolants = solver.tree_interpolants(&[left, right, root], &[2, 2])?;
    /// assert_eq!(interpolants, [a.le(2).into(), b.le(3).into()]);
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn tree_interpolants(
        &mut self,
        groups: &[impl AsRef<[Handle]>],
        parents: &[usize],
    ) -> Result<Vec<Formula>, Error> {
        let tree = Tree::new(groups.len(), parents)?;
        self.query(|solver, budget| {
            let conjunction = |handles: &[Handle]| {
                let members = solver.terms_of(handles)?;
                Ok(solver.context.terms.all(members))
            };
            let groups: Vec<Term> =
                groups.iter().map(AsRef::as_ref).map(conjunction).collect::<Result<_, Error>>()?;
            let found = query::interpolants(&mut solver.context.terms, &groups, &tree, budget)?;
            solver.export(&found, budget)
        })
    }

    /// Model-based projection: literals without the `variables` that hold in `model`, and under which
    /// those variables have values that satisfy `formula`. A formula has finitely many projections.
    /// The model must satisfy it; the formulas in force play no part.
    ///
    /// Real, integer and Boolean variables can go and stay in any mixture. Where an integer goes, the
    /// literals may have remainders and quotients, and if a real stays also floors.
    ///
    /// ```
    /// let mut solver = farkas::formula::FormulaSolver::new();
    /// let (x, next) = (solver.int("x"), solver.int("next"));
    /// let step = (next.eq(x + 2) | next.eq(-x)) & next.gt(9) & x.ge(0);
    /// solver.assert(&step)?;
    /// let model = solver.check().model().unwrap();
    /// assert_eq!(solver.project(&step, &[next.into()], &model)?, [x.ge(8).into()]);
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn project(
        &mut self,
        formula: impl Into<Formula>,
        variables: &[Variable],
        model: &FormulaModel,
    ) -> Result<Vec<Formula>, Error> {
        let doomed = self.constants_of(variables)?;
        self.query(|solver, budget| {
            let formula = solver.import(&formula.into().0)?;
            let terms = &solver.context.terms;
            let projector = Projector::new(terms, formula, |it| doomed.contains(&it), budget)?
                .checked(terms)?;
            let mut values = Interpretation::default();
            for &constant in projector.subterms.iter().filter(|&&it| terms.is_constant(it)) {
                let value = model.value_of_variable(solver.variable_of(constant));
                values.values.insert(constant, value.ok_or(Error::ForeignVariable)?);
            }
            if !values.evaluate(terms, &Memo::default(), formula, budget)?.is_true() {
                return Err(Error::Unsupported(
                    "projection needs a model that satisfies the formula",
                ));
            }
            let literals = projector.project(&mut solver.context.terms, &values, budget)?;
            solver.export(&literals, budget)
        })
    }

    /// A formula without the `variables` that holds exactly where they have values that satisfy
    /// `formula`. The formulas in force play no part. It is a conjunction of disjunctions of
    /// conjunctions of literals, like those of [projections](Self::project), from which no part can be
    /// dropped. If the form does not matter, [`exists`](Self::exists) can be exponentially shorter.
    ///
    /// ```
    /// let mut solver = farkas::formula::FormulaSolver::new();
    /// let [x, y, z] = ["x", "y", "z"].map(|name| solver.real(name));
    /// let between = solver.eliminate(x.lt(y) & y.le(z) & x.lt(z + 1), &[y.into()])?;
    /// assert_eq!(solver.show(&between), "x - z < 0");
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn eliminate(
        &mut self,
        formula: impl Into<Formula>,
        variables: &[Variable],
    ) -> Result<Formula, Error> {
        self.without(formula.into(), variables, query::eliminate_to_cubes)
    }

    /// Like [`eliminate`](Self::eliminate), but a long answer
    /// [may keep the shape](crate::manual::model_checking#elimination) of the formula, and have redundant parts.
    pub fn exists(
        &mut self,
        formula: impl Into<Formula>,
        variables: &[Variable],
    ) -> Result<Formula, Error> {
        self.without(formula.into(), variables, query::eliminate)
    }

    fn without(
        &mut self,
        formula: Formula,
        variables: &[Variable],
        eliminate: Elimination,
    ) -> Result<Formula, Error> {
        let doomed = self.constants_of(variables)?;
        self.query(|solver, budget| {
            let formula = solver.import(&formula.0)?;
            let result =
                eliminate(&mut solver.context.terms, formula, &|it| doomed.contains(&it), budget)?;
            Ok(solver.export(&[result], budget)?.remove(0))
        })
    }

    /// Runs a query under the limits, and takes back the terms and models that it makes.
    pub(super) fn query<T>(&mut self, query: impl FnOnce(&mut Self, &mut Budget) -> T) -> T {
        let (before, budget) = (self.context.terms.len(), &mut self.budget());
        let result = query(self, budget);
        self.context.forget_evidence();
        self.context.drop_terms_from(before);
        result
    }

    fn constants_of(&self, variables: &[Variable]) -> Result<BTreeSet<Term>, Error> {
        let constant = |variable: &Variable| {
            if matches!(variable, Variable::Boolean(it) if !matches!(it.0.kind(), Kind::Flag(..))) {
                return Err(NOT_FREE);
            }
            let term = self.symbols.term(variable).ok_or(Error::ForeignVariable)?;
            self.context.terms.is_constant(term).then_some(term).ok_or(NOT_FREE)
        };
        variables.iter().map(constant).collect()
    }
}

const NOT_FREE: Error =
    Error::Unsupported("only a variable from `real`, `int` or `boolean` can be eliminated");
