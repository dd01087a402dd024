//! The revised simplex, forced on small systems that floats find hard, against the tableau alone.

use super::*;
use crate::budget::{Budget, Limits};
use crate::random::Random;

const STRUCTURALS: usize = 6;
const SLACKS: usize = 9;

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// Unit factors, and many bounds through one point.
    Degenerate,
    /// Rows that agree in their first twenty digits, and bounds as close.
    IllConditioned,
    /// Numbers too large and too small for a float, side by side.
    OutOfRange,
}

fn power_of_ten(exponent: usize) -> Rational {
    (0..exponent).fold(Rational::ONE, |power, _| power * Rational::from(10))
}

fn small(random: &mut Random, reach: usize) -> Rational {
    Rational::from(random.below(2 * reach + 1) as i64 - reach as i64)
}

impl Kind {
    fn factor(self, random: &mut Random, column: usize) -> Rational {
        match self {
            Kind::Degenerate => small(random, 1),
            Kind::IllConditioned => {
                power_of_ten(20) * Rational::from(column as i64 - 2) + small(random, 3)
            }
            Kind::OutOfRange => power_of_ten(350 * random.below(2)) * small(random, 1),
        }
    }

    fn limit(self, random: &mut Random) -> Rational {
        match self {
            Kind::Degenerate => small(random, 1) * small(random, 1),
            Kind::IllConditioned => small(random, 1) + small(random, 2) / power_of_ten(18),
            Kind::OutOfRange => {
                small(random, 3) * power_of_ten(400 * random.below(3)) / power_of_ten(400)
            }
        }
    }

    fn system(self, random: &mut Random) -> Simplex {
        let mut simplex = Simplex::default();
        let columns: Vec<Column> = (0..STRUCTURALS).map(|_| simplex.add_structural()).collect();
        for _ in 0..SLACKS {
            let terms = columns.iter().map(|&it| (it, self.factor(random, it.index())));
            simplex.add_slack(terms.filter(|it| !it.1.is_zero()).collect::<Vec<_>>());
        }
        simplex
    }
}

/// Judges an answer by the definitions and the bounds alone.
pub(super) fn assert_justified(simplex: &Simplex, is_feasible: bool) {
    if is_feasible {
        let holds = |it: &Bound| !it.side.excludes(&it.value, &simplex.value(it.column));
        return assert!(simplex.trail().iter().all(holds));
    }
    let mut form = vec![Rational::ZERO; simplex.columns as usize];
    let mut most = DeltaRational::ZERO;
    for Summand { id, weight, .. } in &*simplex.conflict().summands() {
        assert!(weight.is_positive());
        let Bound { column, side, value, .. } = simplex.bound(*id);
        let weight = weight * side.sign();
        most.add_product(value, &weight);
        let itself = [(*column, Rational::ONE)];
        let terms = if simplex.is_slack(*column) { simplex.definition(*column) } else { &itself };
        terms.iter().for_each(|(at, factor)| form[at.index()].add_product(factor, &weight));
    }
    assert!(form.iter().all(Rational::is_zero) && most < DeltaRational::ZERO);
}

/// Asserts, checks, optimises and backtracks at random in two copies, one of which keeps to the tableau.
/// `prepare` sees the other before each call. Returns how often that one ended a call in the revised
/// simplex as feasible, infeasible, optimal and unbounded.
fn compare(kind: Kind, seeds: u64, prepare: impl Fn(&mut Simplex, &mut Random)) -> [usize; 4] {
    let (mut counts, budget) = ([0; 4], &mut Budget::unlimited());
    for seed in 0..seeds {
        let random = &mut Random::new(seed);
        let mut exact = kind.system(random);
        let mut tested = exact.clone();
        exact.handover.forced = Some(u64::MAX);
        let pick = |random: &mut Random| {
            (Column(random.below(STRUCTURALS + SLACKS) as u32), Side::BOTH[random.below(2)])
        };
        for _ in 0..40 {
            let (mark, mut is_consistent) = (exact.trail().len(), true);
            for _ in 0..=random.below(4) {
                let (column, side) = pick(random);
                let inward = if random.below(3) == 0 { -side.sign() } else { Rational::ZERO };
                let limit = DeltaRational { real: kind.limit(random), delta: inward };
                let assert = |it: &mut Simplex| it.assert(column, side, &limit, Reason(0));
                is_consistent = is_consistent && (assert(&mut exact) & assert(&mut tested));
            }
            if is_consistent {
                prepare(&mut tested, random);
                is_consistent = tested.check(budget).unwrap();
                assert_eq!(exact.check(budget), Ok(is_consistent), "{kind:?} {seed}");
                assert_justified(&tested, is_consistent);
                counts[usize::from(!is_consistent)] += usize::from(tested.handover.is_revised);
            }
            if is_consistent {
                let (column, side) = pick(random);
                let optimum = tested.optimize(column, side, budget).unwrap();
                assert_eq!(exact.optimize(column, side, budget).unwrap(), optimum, "{seed}");
                assert!(optimum.as_ref().is_none_or(|it| *it == *tested.value(column)));
                assert_justified(&tested, true);
                counts[2 + usize::from(optimum.is_none())] +=
                    usize::from(tested.handover.is_revised);
            } else {
                let length = mark - random.below(mark / 3 + 1);
                exact.backtrack(length);
                tested.backtrack(length);
            }
            tested.assert_invariants(false);
        }
    }
    counts
}

fn assert_agreement(kind: Kind, seeds: u64) {
    let counts = compare(kind, seeds, |simplex, _| simplex.handover.forced = Some(0));
    assert!(counts.iter().all(|&count| count as u64 > seeds), "{counts:?}");
}

#[test]
fn the_revised_simplex_agrees_on_degenerate_systems() {
    assert_agreement(Kind::Degenerate, 100);
}

#[test]
fn the_revised_simplex_agrees_on_ill_conditioned_systems() {
    assert_agreement(Kind::IllConditioned, 40);
}

#[test]
fn the_revised_simplex_agrees_on_numbers_beyond_floats() {
    assert_agreement(Kind::OutOfRange, 8);
}

#[test]
fn a_shift_or_a_stop_at_any_step_leaves_the_simplex_sound() {
    let counts = compare(Kind::Degenerate, 100, |simplex, random| {
        simplex.handover.forced = Some(random.below(3) as u64 * 30);
        let budget = &mut Limits::new().steps(random.below(1500) as u64).start();
        if simplex.check(budget) == Ok(true) {
            _ = simplex.optimize(Column(0), Side::Upper, budget);
            assert_justified(simplex, true);
        }
        simplex.assert_invariants(false);
    });
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}
