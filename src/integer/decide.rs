//! A decision procedure for any conjunction, after Bromberger, *A Reduction from Unbounded Linear
//! Mixed Arithmetic Problems into Bounded Problems*.
//!
//! 1. Keep the constraints whose forms are bounded both ways.
//! 2. Change variables so that these are triangular: each new variable that they involve is then
//!    bounded. Equations come first, which solves them over the integers. Reduce the rest of the
//!    lattice basis, which finds the thin directions.
//! 3. Search the bounded problem. A refutation of it refutes the original.
//! 4. Extend a solution: the other variables move far enough along a ray that the other constraints
//!    hold even after rounding.

use std::collections::BTreeMap;

use super::lattice::Basis;
use super::{BranchAndBound, Method, Prover, Refutation, Schedule, SearchOrder, cone, lll};
use crate::budget::{Budget, Stop};
use crate::certificate::{Certificate, Split};
use crate::linear::{Constraint, Expr, Relation, Sort, Var, Variables};
use crate::number::Rational;
use crate::relaxation::{Placed, Relaxation};
use crate::simplex::{Column, ColumnSet, Reason, Side};
use crate::sorting::Arrange;

/// The most bounded directions for which the basis is reduced; the cost grows with the fourth power.
const REDUCED_DIMENSIONS: usize = 160;
/// What a refutation may spend on the variables as they are: room for a few sums, and for no search.
const PLAIN_STEPS_PER_CONSTRAINT: u64 = 256;

pub(crate) enum Decision {
    /// A value for each variable of the constraints.
    Sat(BTreeMap<Var, Rational>),
    /// The indices of a core, in increasing order, and its certificate if one was asked for.
    Unsat(Vec<usize>, Option<Certificate>),
}

pub(crate) fn decide(
    constraints: &[Constraint],
    certify: bool,
    order: SearchOrder,
    budget: &mut Budget,
) -> Result<Decision, Stop> {
    let mut original = Problem::new(constraints.iter().enumerate(), budget)?;
    if !original.check(budget)? {
        let lookup = |reason| constraints[index(reason)].clone();
        let mut prover = Prover::new(certify.then_some(&lookup), None);
        let refutation = prover.conflict(&original.relaxation, budget)?;
        return Ok(unsat(prover, &refutation));
    }
    let columns =
        ColumnSet::from_iter(original.relaxation.simplex.trail().iter().map(|it| it.column));
    let (bounded, ray) = cone::bounded_columns(&original.relaxation, columns.as_slice(), budget)?;
    let change = Change::new(&mut original, constraints, bounded.as_slice(), budget)?;

    let mut kept: Vec<Reason> = original.relaxation.disequalities().map(|it| it.reason).collect();
    let tightest = original.relaxation.simplex.tightest_bounds();
    kept.extend(tightest.filter(|bound| bounded.contains(bound.column)).map(|bound| bound.reason));
    let mut translated = BTreeMap::new();
    for reason in kept {
        let constraint = constraints[index(reason)].substitute(|var| change.old_in_new.get(&var));
        budget.spend(
            constraints[index(reason)].expr().terms().len() * constraint.expr().terms().len(),
        )?;
        if constraint.expr().vars().all(|var| var.index() < change.bounded) {
            translated.insert(index(reason), constraint);
        }
    }
    let mut reduced = Problem::new(translated.iter().map(|(&key, it)| (key, it)), budget)?;
    let mut schedule = Schedule::default();
    schedule.in_order = change.is_reduced;
    let pinned =
        change.vars[..change.pinned].iter().filter_map(|&var| reduced.relaxation.column_of(var));
    pinned.for_each(|column| schedule.pinned.insert(column));
    let lookup = |reason| translated[&index(reason)].clone();
    let mut prover = Prover::new(certify.then_some(&lookup), None);
    let Some(refutation) = reduced.search(&mut schedule, &mut prover, order, budget)? else {
        return change
            .extend(&reduced.relaxation, &original.relaxation, &ray, constraints, budget)
            .map(Decision::Sat);
    };
    let mut decision = unsat(prover, &refutation);
    if let Decision::Unsat(core, Some(certificate)) = &mut decision {
        // Each translated premise is its original under the substitution, so the sums carry over.
        certificate.premises = core.iter().map(|&index| constraints[index].clone()).collect();
        for split in &mut certificate.splits {
            if let Split::Integer(expr) = split {
                *expr = expr.substitute(|var| {
                    Some(&change.basis.directions[change.order[var.index()]].form)
                });
            }
        }
    }
    Ok(decision)
}

/// The indices of a core and the certificate with those as its premises; `None` if there is a model.
pub(crate) fn refute(
    constraints: &[Constraint],
    budget: &mut Budget,
) -> Result<Option<(Vec<usize>, Certificate)>, Stop> {
    // An equation that follows from others takes one split, for which no change of variables pays.
    let is_equation = constraints.iter().filter(|it| it.relation() == Relation::Ne).count() == 1;
    let allowance = PLAIN_STEPS_PER_CONSTRAINT * constraints.len() as u64;
    let plain =
        is_equation.then(|| budget.attempt(allowance, |it| branch_plainly(constraints, it)));
    let decision = match plain.transpose()?.flatten().flatten() {
        Some(decision) => decision,
        None => decide(constraints, true, SearchOrder::DepthFirst, budget)?,
    };
    Ok(match decision {
        Decision::Unsat(core, certificate) => certificate.map(|it| (core, it)),
        Decision::Sat(_) => None,
    })
}

/// A refutation on the variables as they are, if there is one. It may go on for ever.
fn branch_plainly(
    constraints: &[Constraint],
    budget: &mut Budget,
) -> Result<Option<Decision>, Stop> {
    let mut problem = Problem::new(constraints.iter().enumerate(), budget)?;
    let lookup = |reason| constraints[index(reason)].clone();
    let mut prover = Prover::new(Some(&lookup), None);
    let refutation =
        problem.search(&mut Schedule::default(), &mut prover, SearchOrder::DepthFirst, budget)?;
    Ok(refutation.map(|it| unsat(prover, &it)))
}

fn index(reason: Reason) -> usize {
    reason.0 as usize
}

fn unsat(prover: Prover, refutation: &Refutation) -> Decision {
    let (core, certificate) = prover.finish(refutation);
    Decision::Unsat(core, certificate)
}

/// Constraints, each asserted with its key as the reason.
struct Problem {
    relaxation: Relaxation,
    /// Whether no two bounds crossed.
    consistent: bool,
}

impl Problem {
    fn new<'a>(
        constraints: impl Iterator<Item = (usize, &'a Constraint)>,
        budget: &mut Budget,
    ) -> Result<Problem, Stop> {
        let mut relaxation = Relaxation::default();
        let mut consistent = true;
        for (key, constraint) in constraints {
            budget.spend(16 + 4 * constraint.expr().terms().len())?;
            constraint.expr().spend_on_scaling(budget)?;
            let Placed { column, condition } = relaxation.place(constraint);
            consistent = consistent && relaxation.assert(column, &condition, Reason(key as u32));
        }
        Ok(Problem { relaxation, consistent })
    }

    fn check(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        Ok(self.consistent && self.relaxation.simplex.check(budget)?)
    }

    /// Branch and bound, which leaves a solution in the relaxation if it has no refutation.
    fn search(
        &mut self,
        schedule: &mut Schedule,
        prover: &mut Prover,
        order: SearchOrder,
        budget: &mut Budget,
    ) -> Result<Option<Refutation>, Stop> {
        if !self.consistent {
            return prover.conflict(&self.relaxation, budget).map(Some);
        }
        BranchAndBound::run(
            &mut self.relaxation,
            schedule,
            prover,
            Method::Exact(order),
            None,
            budget,
        )
    }

    /// How far the form of a bounded column ranges: between its own bounds if it has two, else
    /// over the solution set.
    fn width(&mut self, column: Column, budget: &mut Budget) -> Result<Rational, Stop> {
        let simplex = &mut self.relaxation.simplex;
        let mut width = Rational::ZERO;
        for side in Side::BOTH {
            let end = match simplex.limit(column, side) {
                Some(limit) => limit.clone(),
                None => simplex.optimize(column, side, budget)?.expect("the column is bounded"),
            };
            width += end.real * side.sign();
        }
        Ok(width)
    }
}

/// The new variables: first those that equations pin, then the other bounded ones, then the free.
struct Change {
    basis: Basis,
    vars: Vec<Var>,
    /// The direction of each new variable.
    order: Vec<usize>,
    pinned: usize,
    bounded: usize,
    is_reduced: bool,
    old_in_new: BTreeMap<Var, Expr>,
}

impl Change {
    fn new(
        problem: &mut Problem,
        constraints: &[Constraint],
        bounded: &[Column],
        budget: &mut Budget,
    ) -> Result<Change, Stop> {
        let mut old: Vec<Var> = constraints.iter().flat_map(|it| it.expr().vars()).collect();
        old.arrange();
        old.dedup();
        let equations =
            bounded.iter().filter(|&&column| problem.relaxation.simplex.is_fixed(column)).count();
        let dimensions = old.len().min(bounded.len()).saturating_sub(equations);
        let is_reduced = dimensions <= REDUCED_DIMENSIONS;
        let mut rows = Vec::new();
        for &column in bounded {
            let known = problem.relaxation.simplex.width(column);
            let width = if is_reduced { Some(problem.width(column, budget)?) } else { known };
            rows.push((width, problem.relaxation.form(column)));
        }
        // After the equations, short and narrow rows: a variable with bounds of its own stays as it is.
        let is_equation = |width: &Option<Rational>| width.as_ref().is_some_and(Rational::is_zero);
        rows.arrange_by_key(|(width, form)| {
            (!is_equation(width), form.terms().len(), width.is_none(), width.clone())
        });
        let (widths, forms): (Vec<_>, Vec<_>) = rows.into_iter().unzip();

        let mut basis = Basis::new(&old, &forms);
        let pivots = basis.triangulate(forms.len(), budget)?;
        let pinned = pivots.partition_point(|(row, _)| is_equation(&widths[*row]));
        let mut order: Vec<usize> = pivots.into_iter().map(|(_, direction)| direction).collect();
        let bounded = order.len();
        // Dependent equations can have made the first count too low.
        let is_reduced = is_reduced && bounded - pinned <= REDUCED_DIMENSIONS;
        if is_reduced {
            let (reals, mut integers): (Vec<_>, Vec<_>) = order
                .drain(pinned..)
                .partition(|&index| basis.directions[index].sort == Sort::Real);
            let weight = |width: &Option<Rational>| {
                width.as_ref().filter(|it| !it.is_zero()).map_or(0.0, |it| 1.0 / it.to_f64())
            };
            // The narrowest rows came first; their variables belong at the long end of the basis.
            integers.reverse();
            lll::reduce(
                &mut basis,
                &reals,
                &mut integers,
                &widths.iter().map(weight).collect::<Vec<_>>(),
                budget,
            )?;
            order.extend(integers.into_iter().rev().chain(reals));
        }
        order.extend(
            (0..basis.directions.len()).filter(|&index| basis.directions[index].image.is_empty()),
        );

        let mut variables = Variables::default();
        let vars: Vec<Var> =
            order.iter().map(|&index| variables.create(basis.directions[index].sort, "")).collect();
        let mut old_in_new = BTreeMap::<Var, Expr>::new();
        for (&new, &index) in vars.iter().zip(&order) {
            for (old, factor) in basis.directions[index].step.iter() {
                old_in_new.entry(*old).or_default().add_product(&new.into(), factor);
            }
        }
        Ok(Change { basis, vars, order, pinned, bounded, is_reduced, old_in_new })
    }

    /// Completes a `solution` of the bounded part. The free variables start from the relaxed
    /// solution `start`, and go twice as far along `ray` each time until everything holds.
    fn extend(
        &self,
        solution: &Relaxation,
        start: &Relaxation,
        ray: &Relaxation,
        constraints: &[Constraint],
        budget: &mut Budget,
    ) -> Result<BTreeMap<Var, Rational>, Stop> {
        let solution = solution.point();
        let mut values: Vec<Rational> = self.vars.iter().map(|&var| solution.value(var)).collect();
        let coordinate = |point: &Relaxation, new: usize| {
            self.basis.directions[self.order[new]].form.evaluate(|var| point.value_of(var).real)
        };
        let free: Vec<_> = (self.bounded..values.len())
            .map(|new| (coordinate(start, new), coordinate(ray, new)))
            .collect();
        let size: usize =
            constraints.iter().map(|constraint| 1 + constraint.expr().terms().len()).sum();
        let mut distance = Rational::ZERO;
        loop {
            budget.spend(
                size + self.old_in_new.values().map(|expr| expr.terms().len()).sum::<usize>(),
            )?;
            for (new, (start, slope)) in (self.bounded..).zip(&free) {
                let value = start + slope * &distance;
                values[new] = if self.vars[new].is_integer() { value.round() } else { value };
            }
            let mut point: BTreeMap<Var, Rational> = self
                .old_in_new
                .iter()
                .map(|(old, expr)| (*old, expr.evaluate(|new| values[new.index()].clone())))
                .collect();
            self.avoid_disequalities(&mut point, constraints, budget)?;
            if constraints.iter().all(|constraint| constraint.holds_at(|var| point[&var].clone())) {
                return Ok(point);
            }
            distance = (distance * Rational::from(2)).max(Rational::ONE);
        }
    }

    /// Steps along free directions until no disequality fails. Each earlier one can spoil at most
    /// one step, so the point moves by a bounded amount, which the ray outgrows.
    fn avoid_disequalities(
        &self,
        point: &mut BTreeMap<Var, Rational>,
        constraints: &[Constraint],
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let disequalities: Vec<_> =
            constraints.iter().filter(|it| it.relation() == Relation::Ne).collect();
        let fails = |it: &Constraint, point: &BTreeMap<Var, Rational>| {
            !it.holds_at(|var| point[&var].clone())
        };
        for (count, disequality) in disequalities.iter().enumerate() {
            if !fails(disequality, point) {
                continue;
            }
            let translated = disequality.expr().substitute(|var| self.old_in_new.get(&var));
            let free = translated
                .vars()
                .last()
                .expect("a disequality on bounded variables was solved with them");
            while disequalities[..=count].iter().any(|it| fails(it, point)) {
                budget.spend(4 * count + 4)?;
                for (var, amount) in self.basis.directions[self.order[free.index()]].step.iter() {
                    *point.entry(*var).or_default() += amount;
                }
            }
        }
        Ok(())
    }
}
