//! Branch and bound as a solver of mixed-integer programs does it: in floating point, against an
//! objective, with *reliability branching* (Achterberg, Koch and Martin).
//!
//! A conjunction has no objective, so one of its inequalities serves as the *goal*: that which has
//! done most in refutations, and at first the longest. The split is the one that is expected to take
//! most room from the goal on both sides, by its *pseudo-costs* or, while those rest on few
//! observations, by probing. The guide only advises: splits are sound whatever it says, and its
//! conflicts and solutions are exact.

use super::Branch;
use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Rational};
use crate::relaxation::Relaxation;
use crate::simplex::{Bookmark, Column, FloatCopy, PerColumn, Reason, Side, Simplex};
use crate::sorting::Arrange;

/// A value closer than this to an integer counts as one.
const INTEGRALITY: f64 = 1e-6;
/// Observations of each side after which a variable is no longer probed: smaller trees against
/// dearer nodes.
const RELIABLE: u32 = 4;
/// Probed variables in a row that are no better, after which the best so far is taken.
const LOOKAHEAD: usize = 6;
/// What a loss counts for at the least, beside the average one, so that the other side still matters.
const LEAST_LOSS: f64 = 1e-4;
/// What a node costs for each split above it.
const STEPS_PER_LEVEL: usize = 4;

/// The mean of the room that the goal has lost for each unit by which a variable had to move.
#[derive(Clone, Copy, Default)]
struct PseudoCost {
    sum: f64,
    count: u32,
}

impl PseudoCost {
    fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

/// What one guided search leaves to the next. Pairs are by the side of a bound.
#[derive(Clone, Default)]
pub(crate) struct Experience {
    goal: Option<(Column, Side)>,
    /// In how many conflicts of the last search each bound took part.
    blame: PerColumn<[u32; 2]>,
    costs: PerColumn<[PseudoCost; 2]>,
    overall: PseudoCost,
}

impl Experience {
    /// The `given` bound if there is one.
    pub(super) fn choose_goal(
        &mut self,
        relaxation: &Relaxation,
        given: Option<(Column, Side)>,
    ) -> Option<(Column, Side)> {
        let (simplex, blame) = (&relaxation.simplex, std::mem::take(&mut self.blame));
        let is_candidate = |&(column, _): &(Column, Side)| {
            !simplex.is_fixed(column) && !relaxation.var(column).is_some_and(|it| it.is_integer())
        };
        let weight = |&(column, side): &(Column, Side)| {
            let conflicts = blame.get(column).map_or(0, |it| it[side as usize]);
            (1 + u64::from(conflicts)) * u64::from((2 + simplex.definition(column).len()).ilog2())
        };
        let bounds = simplex.tightest_bounds().map(|it| (it.column, it.side)).filter(is_candidate);
        let goal =
            given.or_else(|| bounds.max_by_key(|it| (weight(it), simplex.definition(it.0).len())));
        if goal != self.goal {
            *self = Experience { goal, ..Experience::default() };
        }
        goal
    }

    fn observe(&mut self, column: Column, side: Side, value: f64, loss: f64) {
        if loss.is_infinite() {
            return;
        }
        self.costs.cover(column);
        for cost in [&mut self.costs[column][side as usize], &mut self.overall] {
            cost.sum += loss / distance(value, side);
            cost.count = cost.count.saturating_add(1);
        }
    }

    fn costs(&self, column: Column) -> [PseudoCost; 2] {
        self.costs.get(column).copied().unwrap_or_default()
    }

    fn expected_losses(&self, column: Column, value: f64) -> [f64; 2] {
        let rate = |side: Side| self.costs(column)[side as usize].mean().or(self.overall.mean());
        Side::BOTH.map(|side| rate(side).unwrap_or(1.0) * distance(value, side))
    }

    fn score(&self, losses: [f64; 2]) -> f64 {
        let least = LEAST_LOSS * self.overall.mean().filter(|&it| it > 0.0).unwrap_or(1.0);
        losses[0].max(least) * losses[1].max(least)
    }
}

/// How far a bound on `side` at the next integer moves a value.
fn distance(value: f64, side: Side) -> f64 {
    if side == Side::Lower { value.ceil() - value } else { value - value.floor() }
}

pub(super) enum Advice {
    Split(Branch, Parent),
    /// The simplex has the conflict.
    Refuted,
    /// The simplex must decide. It has been moved to the integers of the floats' optimum.
    Rounded,
    /// The floats are of no use here.
    None,
}

/// A node that the guide has split.
pub(super) struct Parent {
    column: Column,
    value: f64,
    /// That of the goal: the higher, the more room.
    pub level: f64,
    basis: Bookmark,
}

impl Parent {
    /// About the bytes that it takes to keep the node open.
    pub fn size(&self) -> usize {
        1024 + self.basis.len()
    }
}

pub(super) struct Guide {
    copy: FloatCopy,
    /// The integer variables, each with its position in the copy.
    integers: Vec<(usize, Column)>,
    /// The length of the trail at the last node, if the guide has split that.
    split_at: Option<usize>,
}

impl Guide {
    pub fn new(relaxation: &Relaxation, copy: FloatCopy) -> Guide {
        let structurals = copy.structurals().iter().copied().enumerate();
        let integers = structurals.filter(|it| relaxation.is_integer(it.1)).collect();
        Guide { copy, integers, split_at: None }
    }

    /// What to do at the node to which the `path` leads, given from there upwards: for each fork the
    /// side, and the parent if the guide has split that.
    pub fn advise<'a>(
        &mut self,
        relaxation: &mut Relaxation,
        experience: &mut Experience,
        path: impl ExactSizeIterator<Item = (Option<&'a Parent>, Side)> + Clone,
        budget: &mut Budget,
    ) -> Result<Advice, Stop> {
        let simplex = &mut relaxation.simplex;
        let is_child = self.split_at.take().is_some_and(|it| it + 1 == simplex.trail().len());
        // A jump visits the whole path. Charging every node for it also slows an endless descent.
        budget.spend(STEPS_PER_LEVEL * path.len())?;
        if is_child {
            self.copy.descend(simplex);
        } else {
            let nearest = path.clone().find_map(|it| it.0);
            self.copy.jump(simplex, nearest.map(|it| &it.basis));
        }
        let Some(is_open) = self.copy.check(simplex, budget)? else { return Ok(Advice::None) };
        let level = self.copy.level();
        if let Some((Some(parent), side)) = path.clone().next() {
            let loss = parent.level - level + if is_open { 0.0 } else { self.copy.room() };
            experience.observe(parent.column, side, parent.value, loss.max(0.0));
        }
        if !is_open {
            for bound in simplex.conflict().summands().iter().map(|it| simplex.bound(it.id)) {
                experience.blame.cover(bound.column);
                let count = &mut experience.blame[bound.column][bound.side as usize];
                *count = count.saturating_add(1);
            }
            return Ok(Advice::Refuted);
        }
        let Some((position, column, first)) = self.select(experience, budget)? else {
            return Ok(match self.try_rounded(simplex, budget)? {
                true => Advice::Rounded,
                false => Advice::None,
            });
        };
        // A split must narrow the range on both sides, or the search might not end.
        let value = self.copy.value(position);
        let narrows = |floor: &Rational| {
            let middle = DeltaRational::from(floor + Rational::HALF);
            let admits = |side: Side| {
                simplex.limit(column, side).is_none_or(|it| !side.excludes(it, &middle))
            };
            Side::BOTH.into_iter().all(admits)
        };
        let Some(floor) = Rational::try_from(value.floor()).ok().filter(narrows) else {
            return Ok(Advice::None);
        };
        self.split_at = Some(simplex.trail().len());
        let parent = Parent { column, value, level, basis: self.copy.bookmark() };
        Ok(Advice::Split(Branch { lease: relaxation.lease(column), floor, first }, parent))
    }

    /// The fractional variable to split on, and the side that leaves more room.
    fn select(
        &mut self,
        experience: &mut Experience,
        budget: &mut Budget,
    ) -> Result<Option<(usize, Column, Side)>, Stop> {
        let mut candidates = Vec::new();
        for &(position, column) in &self.integers {
            let value = self.copy.value(position);
            if self.copy.is_basic(position) && (value - value.round()).abs() > INTEGRALITY {
                let losses = experience.expected_losses(column, value);
                candidates.push((experience.score(losses), losses, position, column));
            }
        }
        budget.spend(self.integers.len() / 2 + 16 * candidates.len())?;
        candidates.arrange_by(|a, b| b.0.total_cmp(&a.0));
        let (mut best, mut misses) = (None::<(f64, _)>, 0);
        for (_, mut losses, position, column) in candidates {
            let (value, room) = (self.copy.value(position), self.copy.room().max(0.0));
            if experience.costs(column).iter().any(|it| it.count < RELIABLE) {
                for side in Side::BOTH {
                    let loss = self.copy.probe(position, side, budget)?;
                    experience.observe(column, side, value, loss.min(room));
                    losses[side as usize] = loss;
                }
            }
            let score = experience.score(losses);
            misses += 1;
            if best.is_none_or(|(most, _)| score > most) {
                let first = Side::Lower.flipped_if(losses[1] < losses[0]);
                (best, misses) = (Some((score, (position, column, first))), 0);
            }
            if misses == LOOKAHEAD || score.is_infinite() {
                break;
            }
        }
        Ok(best.map(|it| it.1))
    }

    /// At a solution: bounds each integer variable by its value.
    pub fn fix_integers(&self, simplex: &mut Simplex) {
        for &(_, column) in &self.integers {
            let is_consistent = fix(simplex, column, simplex.value(column).into_owned());
            assert!(is_consistent, "the value is within its bounds");
        }
    }

    /// Moves the simplex to a point with the copy's integers, if there is one.
    fn try_rounded(&self, simplex: &mut Simplex, budget: &mut Budget) -> Result<bool, Stop> {
        let length = simplex.trail().len();
        let is_consistent = self.integers.iter().all(|&(position, column)| {
            let value = Rational::try_from(self.copy.value(position).round());
            value.is_ok_and(|value| fix(simplex, column, value.into()))
        });
        let checked = if is_consistent { simplex.check(budget) } else { Ok(false) };
        simplex.backtrack(length);
        simplex.roll_back();
        checked
    }
}

/// No conflict of these bounds is ever explained, so their reason is immaterial.
fn fix(simplex: &mut Simplex, column: Column, value: DeltaRational) -> bool {
    Side::BOTH.into_iter().all(|side| simplex.assert(column, side, &value, Reason(0)))
}
