//! The ways to write expressions, and their normal form.

use farkas::{Expr, Rational, Solver};

use crate::judge::*;

#[test]
fn all_notations_mean_the_same() {
    let mut solver = Solver::new();
    let (x, y) = (solver.int("x"), solver.real("y"));
    let (half, expr) = (Rational::new(1, 2).unwrap(), 3 * x - y);
    let (mut doubled, mut halved) = (expr.clone(), expr.clone());
    doubled *= 2;
    halved /= 2;
    assert_eq!((x / 2, &expr / 2), (x * &half, halved));
    assert_eq!([x, y].iter().map(|var| var * 2).collect::<Expr>(), 2 * (x + y));
    assert_eq!(expr.iter().map(|(var, factor)| factor * var).sum::<Expr>(), expr);
    assert_eq!(expr.iter().map(|(var, factor)| (var, factor * 2)).collect::<Expr>(), doubled);
    assert_eq!(
        [&half + 1, 2 - &half, 3 * half.clone(), half / 2].map(|it| it.to_f64()),
        [1.5, 1.5, 1.5, 0.25]
    );
}

#[test]
fn a_normal_form_is_equivalent_and_shared_by_scaled_copies() {
    for seed in 0..300 {
        let (mut random, mut solver) = (Random::new(seed), Solver::new());
        let sorts = random.sorts();
        let (vars, row) = (declare_vars(&mut solver, &sorts), random.row(sorts.len(), &RELATIONS));
        let (constraint, scale) = (row.constraint(&vars), Rational::new(3, 7).unwrap());
        let normal = constraint.normalized();
        let copy = farkas::Constraint::new(0, row.relation, -constraint.expr() * scale);
        assert_eq!((copy.normalized(), normal.normalized()), (normal.clone(), normal.clone()));
        for pair in [[constraint.clone(), !&normal], [!&constraint, normal.clone()]] {
            let handles = pair.map(|it| solver.declare(it).unwrap());
            let outcome = solver.check_assuming(&handles).unwrap();
            assert!(!verified(&solver, &outcome, &handles), "seed {seed}");
        }
    }
}
