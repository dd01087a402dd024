//! The invariants of the tableau, through random checks.

use super::*;
use crate::budget::Budget;
use crate::random::Random;

#[test]
fn pivots_keep_the_rows_true_reduced_and_linked() {
    let (mut pivots, mut conflicts) = (0, 0);
    for seed in 0..60 {
        let (mut simplex, mut random) = (Simplex::default(), Random::new(seed));
        // Unit factors cancel often, and the large ones leave a machine word.
        let reach = [1, 5, 1 << 40][seed as usize % 3];
        let mut columns: Vec<Column> = (0..8).map(|_| simplex.add_structural()).collect();
        for _ in 0..16 {
            let mut terms = Vec::new();
            for &column in &columns[..8] {
                let factor = Rational::from(1 + random.below(reach));
                let signed = [factor.clone(), -factor].into_iter().nth(random.below(5));
                terms.extend(signed.map(|factor| (column, factor)));
            }
            columns.push(simplex.add_slack(terms));
        }
        for _ in 0..100 {
            let (column, side) = (columns[random.below(24)], Side::BOTH[random.below(2)]);
            let value = Rational::from(random.below(41) as i64 - 20).into();
            if !simplex.assert(column, side, &value, Reason(0))
                || !simplex.check(&mut Budget::unlimited()).unwrap()
            {
                conflicts += 1;
                simplex.backtrack(random.below(simplex.trail().len()));
            }
            simplex.assert_invariants(false);
        }
        pivots += simplex.pivots();
    }
    assert!(pivots > 2000 && conflicts > 200, "{pivots} {conflicts}");
}
