//! Nested rows, forced on short chains, against flat ones.

use super::revised_tests::assert_justified;
use super::rule::PivotRule;
use super::*;
use crate::budget::Limits;
use crate::random::Random;

const STRUCTURALS: usize = 14;

/// Two copies that are given the same calls.
struct Pair {
    flat: Simplex,
    nested: Simplex,
    slacks: Vec<Column>,
    random: Random,
}

impl Pair {
    fn both<T>(&mut self, call: impl Fn(&mut Simplex) -> T) -> T {
        call(&mut self.flat);
        call(&mut self.nested)
    }

    /// On a column and some of the three before it.
    fn add_slack(&mut self, newest: usize) -> Column {
        let mut terms = Vec::new();
        for column in newest.saturating_sub(3)..=newest {
            let factor =
                [1, -1, -1, 2, 0, 0][self.random.below(if column == newest { 4 } else { 6 })];
            terms.extend((factor != 0).then(|| (Column(column as u32), Rational::from(factor))));
        }
        let slack = self.both(|it| it.add_slack(terms.clone()));
        self.slacks.push(slack);
        slack
    }

    /// Bounds a column on one side or both, near zero; `false` if that crosses another bound.
    fn bound(&mut self, column: Column, slack: i64) -> bool {
        let sides = [&Side::BOTH[..], &Side::BOTH[..1], &Side::BOTH[1..]][self.random.below(3)];
        sides.iter().all(|&side| {
            let reach = Rational::from(self.random.below(4) as i64 + slack) * side.sign();
            let inward = if self.random.below(4) == 0 { -side.sign() } else { Rational::ZERO };
            let limit = DeltaRational { real: reach, delta: inward };
            self.both(|it| it.assert(column, side, &limit, Reason(it.trail().len() as u32)))
        })
    }

    /// Checks the nested copy, after an attempt that is mostly stopped.
    fn check(&mut self) -> bool {
        if !self.nested.tableau.is_nested {
            self.nested.start_over(true);
        }
        if self.random.below(4) == 0 {
            _ = self.nested.check(&mut Limits::new().steps(self.random.below(150) as u64).start());
        }
        let is_feasible = self.nested.check(&mut Budget::unlimited()).unwrap();
        assert_eq!(self.flat.check(&mut Budget::unlimited()), Ok(is_feasible));
        assert_justified(&self.nested, is_feasible);
        if !is_feasible && self.nested.conflict().is_abridged() {
            let written =
                Vec::from_iter(self.nested.conflict().summands().iter().map(|it| it.reason));
            assert_eq!(Vec::from_iter(self.nested.conflict_reasons()), written);
            assert_eq!(self.nested.listing.list(&self.nested.conflict), written);
        }
        is_feasible
    }

    fn optimize(&mut self) {
        let column = Column(self.random.below(STRUCTURALS) as u32);
        let optimum = |it: &mut Simplex| it.optimize(column, Side::Upper, &mut Budget::unlimited());
        assert_eq!(optimum(&mut self.nested), optimum(&mut self.flat));
        assert_justified(&self.nested, true);
    }

    /// The row of any column is true, and the pivots for it move nothing.
    fn bind(&mut self) {
        let column = Column(self.random.below(STRUCTURALS) as u32);
        self.both(|it| {
            let value = it.value(column).into_owned();
            if let Some(row) = it.binding_row(column, &mut Budget::unlimited()).unwrap() {
                let terms = Vec::from_iter(row.entries.iter().map(|it| (it.column, row.rate(it))));
                assert_eq!(it.value_of(&terms), value);
            }
            assert_justified(it, true);
        });
    }

    /// Backtracks, and removes some of the slacks that are left without a bound.
    fn backtrack(&mut self, length: usize) {
        self.both(|it| it.backtrack(length));
        for slack in std::mem::take(&mut self.slacks) {
            match self.flat.is_free(slack) && self.random.below(3) == 0 {
                true => self.both(|it| {
                    it.detach(slack);
                    it.remove(slack)
                }),
                false => self.slacks.push(slack),
            }
        }
    }
}

/// Returns how many conflicts there were, and how many of those ended at an earlier one's bound.
fn compare(seeds: u64, rule: Option<PivotRule>) -> (usize, usize) {
    let (mut conflicts, mut shortened) = (0, 0);
    for seed in 0..seeds {
        let (flat, nested, slacks) = Default::default();
        let mut pair = Pair { flat, nested, slacks, random: Random::new(seed) };
        pair.nested.forced_rule = rule;
        (0..STRUCTURALS).for_each(|_| _ = pair.both(Simplex::add_structural));
        for round in 0..150 {
            let (mark, is_step) = (pair.flat.trail().len(), round % 3 == 0);
            let newest = (round / 3) % STRUCTURALS;
            let column = match pair.random.below(4) {
                0 => Column(newest as u32),
                1 if !is_step && !pair.slacks.is_empty() => {
                    pair.slacks[pair.random.below(pair.slacks.len())]
                }
                _ => pair.add_slack(newest),
            };
            let mut is_consistent = pair.bound(column, if is_step { 0 } else { -6 });
            if is_consistent && !is_step && pair.random.below(3) == 0 {
                is_consistent = pair.bound(Column(newest.saturating_sub(1) as u32), -3);
            }
            let is_feasible =
                is_consistent && (pair.random.below(4) == 0 && is_step || pair.check());
            if is_consistent && !is_feasible {
                let parts = &pair.nested.conflict.parts;
                conflicts += 1;
                shortened += usize::from(parts.iter().any(|it| it.0.sum.is_abridged()));
            } else if is_feasible && !is_step && pair.random.below(8) == 0 {
                pair.optimize();
            } else if is_feasible && !is_step && pair.random.below(4) == 0 {
                pair.bind();
            }
            if !is_feasible || !is_step {
                let further =
                    if pair.random.below(12) == 0 { pair.random.below(mark + 1) } else { 0 };
                pair.backtrack(mark - further);
            }
            pair.nested.assert_invariants(false);
        }
    }
    (conflicts, shortened)
}

#[test]
fn nested_rows_agree_with_flat_ones() {
    let (conflicts, shortened) = compare(400, None);
    assert!(conflicts > 3000 && shortened > 300, "{conflicts} {shortened}");
}

#[test]
fn nested_rows_agree_under_blands_rule() {
    assert!(compare(100, Some(PivotRule::Bland)).0 > 700);
}

/// The first link is tentative, and violated when the stopped check lets a firm one use it.
#[test]
fn a_link_that_is_made_late_keeps_its_bound() {
    let mut simplex = Simplex::default();
    let [a, b, c] = [(); 3].map(|()| (simplex.add_structural(), Rational::ONE));
    let (first, second) = (simplex.add_slack([a, b.clone()]), simplex.add_slack([b, c]));
    simplex.start_over(true);
    for steps in 0..12 {
        let mut simplex = simplex.clone();
        assert!(simplex.assert(first, Side::Lower, &Rational::ONE.into(), Reason(0)));
        _ = simplex.check(&mut Limits::new().steps(steps).start());
        assert!(simplex.assert(second, Side::Upper, &Rational::from(9).into(), Reason(1)));
        assert_eq!(simplex.check(&mut Budget::unlimited()), Ok(true));
        assert_justified(&simplex, true);
    }
}
