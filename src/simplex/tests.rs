//! The invariants of the tableau, through random checks.

use super::*;
use crate::budget::Budget;
use crate::random::Random;

pub(super) fn assert_invariants(simplex: &Simplex) {
    let columns = || (0..simplex.columns).map(Column);
    for column in columns() {
        let holds_it = |basic: &Column| {
            simplex.tableau.row(*basic).entries.iter().any(|it| it.column == column)
        };
        let mut listed: Vec<Column> = Vec::new();
        for (basic, _, entry) in simplex.tableau.dependents(column) {
            assert_eq!((entry.column, simplex.status[basic]), (column, Status::Basic));
            match simplex.status[column] {
                status if !simplex.tableau.is_nested => assert_eq!(status, Status::Nonbasic),
                Status::Dormant => panic!("a dormant slack is in a row"),
                _ => assert!(simplex.tableau.rank(column) < simplex.tableau.rank(basic)),
            }
            listed.push(basic);
        }
        listed.sort_unstable();
        assert_eq!(listed, columns().filter(holds_it).collect::<Vec<_>>());
        assert_eq!(listed.len(), simplex.tableau.height(column));

        if simplex.is_slack(column) {
            assert_eq!(*simplex.value(column), simplex.evaluate(column));
        }
        if simplex.status[column] != Status::Basic {
            continue;
        }
        let row = simplex.tableau.row(column);
        let (mut sum, mut common) = (DeltaRational::ZERO, row.denominator.clone());
        for entry in &row.entries {
            assert!(!entry.coefficient.is_zero());
            sum.add_product(&simplex.value(entry.column), &row.rate(entry));
            common = common.gcd(&entry.coefficient);
        }
        assert_eq!(sum, *simplex.value(column));
        assert!(common.is_one() && !row.denominator.is_negative());
    }
}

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
            assert_invariants(&simplex);
        }
        pivots += simplex.pivots();
    }
    assert!(pivots > 2000 && conflicts > 200, "{pivots} {conflicts}");
}
