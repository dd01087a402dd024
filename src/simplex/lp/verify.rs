//! From the guesses of floating point to an exact answer.
//!
//! A basis that floating point takes for final is checked exactly. If it is off, the program is
//! *magnified* around its exact point until the error has the size of one, and floating point goes
//! on from there: the iterative refinement of Gleixner, Steffy and Wolter. Magnifying without end
//! leaves only the δ of strict bounds, so those are met in the same way. Where floating point gets
//! no further, exact pivots on the factorised basis take over.

use super::exact::{Kernel, Point};
use super::float::{Claim, Float};
use super::{Answer, Basis, Identity, Move, Place, Program};
use crate::budget::{Budget, Stop};
use crate::effort::Technique;
use crate::number::{DeltaRational, Int, Rational, product_cost};

/// Runs of floating point on one program. Each gains about nine digits.
const FLOAT_ROUNDS: usize = 8;
/// Exact pivots after those. Each factorises anew, so a tableau is better at a long series.
const EXACT_PIVOTS: usize = 40;
/// Steps for each term and variable, after which a vertex is given up for an interior point. A
/// vertex suits branch and bound and the tableau better.
const VERTEX_STEPS: u64 = 100;

/// The answer, or `None` if the program is beyond this method.
pub(crate) fn solve(
    program: &Program,
    basis: &mut Basis,
    budget: &mut Budget,
) -> Result<Option<Answer>, Stop> {
    budget.spend(Float::cost_of(program))?;
    let mut float = Float::new(program, std::mem::take(basis), budget.ledger.seed);
    let answer = refine(program, &mut float, budget);
    *basis = float.basis;
    answer
}

/// The row of a basic variable, signed so that raising the other terms brings `wanted` about.
pub(crate) fn exact_row(
    program: &Program,
    places: &[Place],
    wanted: Move,
    budget: &mut Budget,
) -> Result<Option<Identity>, Stop> {
    budget.spend(places.len() + program.rows.size() / 4)?;
    Inspector::new(program, places).row(wanted, budget)
}

fn refine(
    program: &Program,
    float: &mut Float,
    budget: &mut Budget,
) -> Result<Option<Answer>, Stop> {
    let mut fault = None;
    for round in 0..FLOAT_ROUNDS {
        let before = float.places().to_vec();
        let claim = float.run(budget)?;
        if round > 0 && float.places() == before {
            break;
        }
        let inspector = Inspector::new(program, float.places());
        if let Some(answer) = inspector.confirm(claim, budget)? {
            return Ok(Some(answer));
        }
        let mut finding = None;
        if round == 0 && program.objective.is_none() && !program.has_equations() {
            let allowance = VERTEX_STEPS * (program.rows.size() + program.variables.len()) as u64;
            finding = budget.attempt(allowance, |budget| inspector.inspect(budget))?;
            let interior = |budget: &mut Budget| program.interior_point(float.places(), budget);
            if finding.is_none()
                && let Some(values) = Technique::InteriorPoint.run(budget, interior)?
            {
                return Ok(Some(Answer::Feasible(values)));
            }
        }
        match fault.insert(match finding.map_or_else(|| inspector.inspect(budget), Ok)? {
            Finding::Final(answer) => return Ok(answer),
            Finding::Fault(fault) => fault,
        }) {
            Fault::Violated { point, .. } => float.magnify_bounds(program, point),
            Fault::Improvable { point, gains, .. } => {
                float.magnify_bounds(program, point);
                float.magnify_costs(gains);
            }
        }
    }
    let basis = &mut float.basis;
    for _ in 0..EXACT_PIVOTS {
        let inspector = Inspector::new(program, &basis.places);
        let fault = match fault
            .take()
            .map_or_else(|| inspector.inspect(budget), |it| Ok(Finding::Fault(it)))?
        {
            Finding::Final(answer) => return Ok(answer),
            Finding::Fault(fault) => fault,
        };
        let (entering, leaving) = match fault {
            Fault::Violated { entering, leaving, .. } => (entering, leaving),
            Fault::Improvable { point, entering, .. } => {
                let Some(rates) = inspector.kernel.rates(entering.variable, budget)? else { break };
                match inspector.first_to_stop(entering, &rates, &point) {
                    Some(leaving) => (entering, leaving),
                    None => return Ok(Some(Answer::Unbounded)),
                }
            }
        };
        basis.places[entering.variable] = Place::Basic;
        basis.places[leaving.variable] = Place::end(leaving.up);
        basis.pivots += 1;
    }
    Ok(None)
}

enum Finding {
    /// There is no answer if the basis is singular.
    Final(Option<Answer>),
    Fault(Fault),
}

/// Why a basis is not final, with a pivot that would help.
enum Fault {
    /// The variable of `leaving` has gone beyond a bound in that direction.
    Violated { point: Point, leaving: Move, entering: Move },
    /// The objective improves in proportion to the sum `gains` of nonbasic variables.
    Improvable { point: Point, gains: Identity, entering: Move },
}

struct Inspector<'a> {
    program: &'a Program<'a>,
    places: &'a [Place],
    kernel: Kernel<'a>,
}

impl<'a> Inspector<'a> {
    fn new(program: &'a Program, places: &'a [Place]) -> Inspector<'a> {
        Inspector { program, places, kernel: Kernel::new(program, places) }
    }

    /// The answer that `claim` names, if it is true. A row or a ray proves it without the point.
    fn confirm(&self, claim: Claim, budget: &mut Budget) -> Result<Option<Answer>, Stop> {
        Ok(match claim {
            Claim::Stuck(wanted) => match self.row(wanted, budget)? {
                Some(row) if self.refutes(&row, budget)? => Some(Answer::Infeasible(row)),
                _ => None,
            },
            Claim::Endless(entering) => {
                let is_ray = |rates: &Vec<Rational>| {
                    moves(entering, rates).any(|it| Some(it) == self.program.objective)
                        && moves(entering, rates).all(|it| self.limit(it).is_none())
                };
                self.kernel
                    .rates(entering.variable, budget)?
                    .filter(is_ray)
                    .map(|_| Answer::Unbounded)
            }
            Claim::Finished => None,
        })
    }

    fn inspect(&self, budget: &mut Budget) -> Result<Finding, Stop> {
        let singular = Ok(Finding::Final(None));
        let Some(point) = self.kernel.point(budget)? else { return singular };
        let structurals = self.program.structurals();
        let answer = match (self.violation(&point), self.program.objective) {
            (Some(leaving), _) => {
                let Some(row) = self.row(Move { up: !leaving.up, ..leaving }, budget)? else {
                    return singular;
                };
                match self.helper(&row) {
                    Some(entering) if !self.refutes(&row, budget)? => {
                        return Ok(Finding::Fault(Fault::Violated { point, leaving, entering }));
                    }
                    _ => Answer::Infeasible(row),
                }
            }
            (None, None) => Answer::Feasible(point.values(structurals, budget)?),
            (None, Some(objective)) if self.places[objective.variable] != Place::Basic => {
                if self.has_room(objective) {
                    let sign = if objective.up { Rational::ONE } else { Rational::MINUS_ONE };
                    let gains = vec![(objective.variable, sign.numer())];
                    return Ok(Finding::Fault(Fault::Improvable {
                        point,
                        gains,
                        entering: objective,
                    }));
                }
                Answer::Optimal(point.values(structurals, budget)?, Identity::new())
            }
            (None, Some(objective)) => {
                let Some(mut gains) = self.row(objective, budget)? else { return singular };
                if let Some(entering) = self.helper(&gains) {
                    gains.retain(|it| it.0 != objective.variable);
                    return Ok(Finding::Fault(Fault::Improvable { point, gains, entering }));
                }
                Answer::Optimal(point.values(structurals, budget)?, gains)
            }
        };
        Ok(Finding::Final(Some(answer)))
    }

    fn limit(&self, Move { variable, up }: Move) -> Option<&DeltaRational> {
        self.program.variables[variable].limit(up)
    }

    /// Whether a nonbasic variable can make a move.
    fn has_room(&self, it: Move) -> bool {
        self.limit(it) != Some(self.program.variables[it.variable].at(self.places[it.variable]))
    }

    /// The first variable that is beyond a bound, and the direction in which it is.
    fn violation(&self, point: &Point) -> Option<Move> {
        let basic = (0..self.places.len()).filter(|&it| self.places[it] == Place::Basic);
        basic.flat_map(|variable| [false, true].map(|up| Move { variable, up })).find(|&it| {
            let gap = self.limit(it).map(|limit| point.gap(it.variable, limit));
            gap.is_some_and(|gap| !gap.is_zero() && (gap < DeltaRational::ZERO) == it.up)
        })
    }

    /// See [`exact_row`].
    fn row(&self, wanted: Move, budget: &mut Budget) -> Result<Option<Identity>, Stop> {
        let mut row = self.kernel.row(wanted.variable, budget)?;
        if !wanted.up {
            row.iter_mut().flatten().for_each(|term| term.1.negate());
        }
        Ok(row)
    }

    /// A move of a nonbasic variable that raises its term in `row`: that with the largest factor.
    fn helper(&self, row: &Identity) -> Option<Move> {
        let raising = row
            .iter()
            .map(|(variable, it)| (Move { variable: *variable, up: !it.is_negative() }, it));
        raising
            .filter(|(it, _)| self.places[it.variable] != Place::Basic && self.has_room(*it))
            .max_by_key(|(_, factor)| factor.bits())
            .map(|(it, _)| it)
    }

    fn refutes(&self, row: &Identity, budget: &mut Budget) -> Result<bool, Stop> {
        let limit = |variable, up| self.limit(Move { variable, up });
        stays_negative(row.iter().map(|(variable, factor)| (*variable, factor)), limit, budget)
    }

    /// The ratio test: the move that first meets a bound, among those that go with `entering`.
    fn first_to_stop(&self, entering: Move, rates: &[Rational], point: &Point) -> Option<Move> {
        let time = |it: Move| {
            let gap = point.gap(it.variable, self.limit(it)?);
            let pace = if entering.up { Rational::ONE } else { Rational::MINUS_ONE };
            Some((gap.times(&(pace / &rates[it.variable])), it))
        };
        moves(entering, rates).filter_map(time).min_by(|a, b| a.0.cmp(&b.0)).map(|(_, it)| it)
    }
}

/// The moves of all variables that go with `entering`, whose rise has these `rates`.
fn moves(entering: Move, rates: &[Rational]) -> impl Iterator<Item = Move> {
    let moving = rates.iter().enumerate().filter(|(_, rate)| !rate.is_zero());
    moving.map(move |(variable, rate)| Move { variable, up: rate.is_positive() == entering.up })
}

/// Whether a sum stays below zero while each variable keeps within its `limit` up, or else down.
pub(crate) fn stays_negative<'a, V>(
    terms: impl IntoIterator<Item = (V, &'a Int)>,
    limit: impl Fn(V, bool) -> Option<&'a DeltaRational>,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let mut most = DeltaRational::ZERO;
    for (variable, factor) in terms {
        let Some(limit) = limit(variable, !factor.is_negative()) else { return Ok(false) };
        budget.spend_ahead(most.long_cost() + limit.long_cost() + product_cost(factor.bits()))?;
        most.add_product(limit, &Rational::from_int(factor));
    }
    Ok(most < DeltaRational::ZERO)
}
