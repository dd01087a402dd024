//! Minima and maxima under formulas.

use super::{Formula, FormulaCore, FormulaModel, FormulaSolver, Priority, Term};
use crate::budget::Budget;
use crate::engine::Core;
use crate::error::Error;
use crate::linear::Relation;
use crate::number::Rational;
use crate::query::{Front, Goal, Optimization, Reach, Standing};
use crate::sharing::Deferred;
use crate::simplex::Side;
use crate::solver::{Extremum, Incumbent};
use crate::verdict::Verdict;

/// The extreme value of a term under the formulas in force.
pub type FormulaOptimum = Extremum<FormulaModel, FormulaCore>;

/// One of several things to [optimise](FormulaSolver::optimize).
#[derive(Clone, Debug)]
pub struct Objective {
    term: Term,
    side: Side,
}

impl Objective {
    /// The greatest value of a term.
    pub fn maximize(term: impl Into<Term>) -> Objective {
        Objective { term: term.into(), side: Side::Upper }
    }

    /// The least value of a term.
    pub fn minimize(term: impl Into<Term>) -> Objective {
        Objective { term: term.into(), side: Side::Lower }
    }

    /// Soft constraints: the least total weight of those that are violated.
    pub fn soft(
        wishes: impl IntoIterator<Item = (impl Into<Formula>, impl Into<Rational>)>,
    ) -> Objective {
        Objective::minimize(
            wishes
                .into_iter()
                .map(|(wish, weight)| Term::ite(wish, 0, weight.into()))
                .sum::<Term>(),
        )
    }

    fn beyond(&self, relation: Relation, value: &Rational) -> Formula {
        self.term.compare(
            if self.side == Side::Upper { relation } else { relation.mirrored() },
            value.into(),
        )
    }
}

impl FormulaSolver {
    /// The greatest value of `objective`, over reals, integers or both.
    ///
    /// ```
    /// use farkas::formula::{FormulaOptimum, FormulaSolver};
    ///
    /// let mut solver = FormulaSolver::new();
    /// let (n, x) = (solver.int("n"), solver.real("x"));
    /// solver.assert(((2 * n).le(7) | n.eq(9)) & x.lt(n))?;
    /// assert!(matches!(solver.maximize(n)?, FormulaOptimum::Attained { value, .. } if value == 9));
    /// assert!(matches!(solver.maximize(x)?, FormulaOptimum::Approached { value, .. } if value == 9));
    /// assert!(matches!(solver.minimize(x)?, FormulaOptimum::Unbounded { .. }));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn maximize(&mut self, objective: impl Into<Term>) -> Result<FormulaOptimum, Error> {
        Ok(self.optimize(&[Objective::maximize(objective)], Priority::default())?.remove(0))
    }

    /// The least value of `objective`, over reals, integers or both.
    pub fn minimize(&mut self, objective: impl Into<Term>) -> Result<FormulaOptimum, Error> {
        Ok(self.optimize(&[Objective::minimize(objective)], Priority::default())?.remove(0))
    }

    /// The optimum of each objective. In the lexicographic order, a core takes for granted that the
    /// earlier objectives are at least as good as the optima that they attain.
    ///
    /// ```
    /// use farkas::formula::{FormulaOptimum, FormulaSolver, Objective, Priority};
    ///
    /// let mut solver = FormulaSolver::new();
    /// let hour = solver.int("hour");
    /// let wishes = Objective::soft([(hour.le(10), 2), (hour.ge(14), 5)]);
    /// let optima = solver.optimize(&[wishes, Objective::minimize(hour)], Priority::Lexicographic)?;
    /// assert!(matches!(&optima[1], FormulaOptimum::Attained { model, .. } if model[hour] == 14));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn optimize(
        &mut self,
        objectives: &[Objective],
        priority: Priority,
    ) -> Result<Vec<FormulaOptimum>, Error> {
        self.incumbent = None;
        self.query(|solver, budget| {
            let (goals, mut optimization) = (solver.goals(objectives)?, Optimization::default());
            let verdict = optimization.run(&mut solver.context, &[], &goals, priority, budget)?;
            solver.audit_failure = solver.audit_failure.take().or(optimization.flaw);
            match solver.audited(verdict, &[], budget) {
                Verdict::Sat => solver.optima(objectives, optimization.standings, priority, budget),
                Verdict::Unsat => {
                    Ok(vec![
                        FormulaOptimum::Unsat(solver.blame_last(&[], &[], budget)?);
                        goals.len()
                    ])
                }
                Verdict::Unknown(stop) => {
                    if let Some((standing, goal)) =
                        optimization.standings.into_iter().zip(goals).next_back()
                    {
                        solver.keep_incumbent(standing, goal)?;
                    }
                    Err(stop.into())
                }
            }
        })
    }

    /// The Pareto front: for each solution that no other beats in one objective without losing in another,
    /// the values of the objectives and a model. Each vector of values comes once, in no particular order.
    ///
    /// The front may be infinite, or empty although there are solutions. The limits apply to the search
    /// for each point, and the iterator ends after an error.
    ///
    /// ```
    /// use farkas::formula::{FormulaSolver, Objective};
    ///
    /// let mut solver = FormulaSolver::new();
    /// let (x, y) = (solver.int("x"), solver.int("y"));
    /// solver.assert(x.ge(0) & y.ge(0) & (2 * x + y).le(4))?;
    /// let mut points = Vec::new();
    /// for point in solver.pareto_front(&[Objective::maximize(x), Objective::maximize(y)]) {
    ///     let (values, _model) = point?;
    ///     points.push(values);
    /// }
    /// points.sort();
    /// assert_eq!(points, [[0, 4], [1, 2], [2, 0]]);
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn pareto_front<'a>(
        &'a mut self,
        objectives: &[Objective],
    ) -> impl Iterator<Item = Result<(Vec<Rational>, FormulaModel), Error>> + use<'a> {
        let (objectives, mut walk) = (objectives.to_vec(), Some(Front::default()));
        std::iter::from_fn(move || {
            let mut front = walk.take()?;
            let point = self.query(|solver, budget| {
                let (goals, mut optimization) =
                    (solver.goals(&objectives)?, Optimization::default());
                let is_found =
                    front.extend(&mut optimization, &mut solver.context, &[], &goals, budget);
                solver.audit_failure = solver.audit_failure.take().or(optimization.flaw);
                Ok(is_found?.then(|| front.points.last().cloned().zip(solver.model())).flatten())
            });
            walk = matches!(point, Ok(Some(_))).then_some(front);
            point.transpose()
        })
    }

    fn goals(&mut self, objectives: &[Objective]) -> Result<Vec<Goal>, Error> {
        let goal = |it: &Objective| Ok(Goal { term: self.import(&it.term.0)?, side: it.side });
        objectives.iter().map(goal).collect()
    }

    /// If a limit has stopped the last optimisation after it had found a solution: how far it got with
    /// the last objective for which it has one.
    pub fn incumbent(&self) -> Option<&Incumbent<FormulaModel>> {
        self.incumbent.as_deref()
    }

    fn optima(
        &mut self,
        objectives: &[Objective],
        standings: Vec<Standing>,
        priority: Priority,
        budget: &mut Budget,
    ) -> Result<Vec<FormulaOptimum>, Error> {
        let (mut optima, mut granted) = (Vec::new(), Vec::new());
        for (objective, Standing { reach, model, blamed, .. }) in objectives.iter().zip(standings) {
            let mut core = |relation, value| {
                let supposed = [&granted[..], &[objective.beyond(relation, value)]].concat();
                let core =
                    Core { assertions: blamed.clone().unwrap_or_default(), assumptions: vec![] };
                self.blame(Deferred::Ready(core), &[], &supposed, budget)
            };
            optima.push(match reach {
                Reach::Attained(value) => {
                    let core = core(Relation::Gt, &value)?;
                    granted.extend(
                        (priority == Priority::Lexicographic)
                            .then(|| objective.beyond(Relation::Ge, &value)),
                    );
                    self.context.adopt_model(model);
                    FormulaOptimum::Attained { value, model: self.found_model(), core }
                }
                Reach::Approached(value) => {
                    FormulaOptimum::Approached { core: core(Relation::Ge, &value)?, value }
                }
                Reach::Unbounded => FormulaOptimum::Unbounded {},
            });
        }
        Ok(optima)
    }

    fn keep_incumbent(&mut self, standing: Standing, goal: Goal) -> Result<(), Error> {
        let budget = &mut Budget::unlimited();
        let bound = if standing.blamed.is_some() {
            standing.reach.value().cloned()
        } else {
            standing.bound
        };
        self.context.adopt_model(standing.model);
        let value = self.context.evaluate(goal.term, budget)?.number().clone();
        self.incumbent = Some(Box::new(Incumbent { value, model: self.found_model(), bound }));
        Ok(())
    }
}
