//! Guided branch and bound, forced on small programs, and judged by its models and certificates.

use super::{Extremum, Solver};
use crate::budget::{Budget, Limits};
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::number::Rational;
use crate::random::Random;

/// Bounded integers, and reals with two bounds, one or none. In the rows, `wide` multiplies a few
/// of the coefficients. Of the `relations`, the seventh is `≠`.
fn program(random: &mut Random, wide: &Rational, relations: usize) -> (Solver, Vec<Constraint>) {
    use Relation::*;
    let (mut solver, mut constraints) = (Solver::new(), Vec::new());
    let mut vars: Vec<Var> = (0..6).map(|_| solver.int("")).collect();
    vars.iter().for_each(|var| constraints.extend([var.ge(0), var.le(1 + random.below(3))]));
    for _ in 0..random.below(4) {
        let var = solver.real("");
        constraints.extend([var.ge(0), var.lt(2)].into_iter().take(random.below(3)));
        vars.push(var);
    }
    // Each row passes close to one point, so that the relaxation tends to have solutions.
    let point: Vec<Rational> = vars.iter().map(|_| Rational::from(random.below(7)) / 6).collect();
    for _ in 0..4 + random.below(6) {
        let mut term = |&var: &Var| match random.below(12) {
            0 => var * wide,
            _ => var * (random.below(15) as i64 - 7),
        };
        let sum: Expr = vars.iter().map(&mut term).sum();
        let value = sum.evaluate(|var| point[var.index()].clone()).floor();
        let (relation, room) = [(Le, 1), (Le, 2), (Lt, 2), (Ge, 0), (Gt, -1), (Eq, 0), (Ne, 0)]
            [random.below(relations)];
        constraints.push(Constraint::new(sum, relation, value + Rational::from(room)));
    }
    constraints.iter().for_each(|it| _ = solver.assert(it.clone()).unwrap());
    (solver, constraints)
}

#[test]
fn guided_answers_have_their_evidence_also_after_a_stop() {
    let widths = [2, 12, 25, 330].map(|digits| format!("1{}", "0".repeat(digits)).parse().unwrap());
    let (mut models, mut trees) = (0, 0);
    for seed in 0..400 {
        let random = &mut Random::new(seed);
        let (mut solver, constraints) = program(random, &widths[seed as usize % 4], 7);
        _ = solver.check_guided(true, &mut Limits::new().steps(random.below(8000) as u64).start());
        match solver.check_guided(true, &mut Budget::unlimited()).unwrap() {
            Ok(model) => {
                assert!(constraints.iter().all(|it| model.satisfies(it)), "{seed}");
                assert!(model.iter().all(|(var, it)| !var.is_integer() || it.is_integer()));
                models += 1;
            }
            Err((core, certificate)) => {
                let certificate = certificate.unwrap();
                certificate.refutes(core.iter().map(|&it| solver.constraint(it).unwrap())).unwrap();
                trees += usize::from(certificate.splits.len() > 1);
            }
        }
    }
    assert!(models > 50 && trees > 50, "{models} {trees}");
}

#[test]
fn optima_in_one_tree_have_their_evidence_also_after_a_stop() {
    let (mut counts, mut with_lemmas) = ([0; 3], [0; 2]);
    for seed in 0..1500 {
        let random = &mut Random::new(seed);
        let wide = Rational::from([1u64, 30, 1 << 20, 1 << 60][seed as usize % 4]);
        let (mut solver, constraints) = program(random, &wide, 6);
        let vars = Vec::from_iter(solver.variables.iter());
        let objective: Expr = match random.below(5) {
            0 => vars[random.below(vars.len())].into(),
            _ => vars.iter().map(|&it| it * (random.below(9) as i64 - 4)).sum(),
        };
        if objective.as_constant().is_some() {
            continue;
        }
        let limits = Limits::new().steps(random.below(60_000) as u64);
        _ = solver.maximize_guided(objective.clone(), &mut limits.start());
        let budget = &mut solver.budget();
        let (kind, (_, certificate), demand) =
            match solver.maximize_guided(objective.clone(), budget).unwrap() {
                Some(Extremum::Attained { value, model, core }) => {
                    assert!(constraints.iter().all(|it| model.satisfies(it)), "{seed}");
                    assert!(model.iter().all(|(var, it)| !var.is_integer() || it.is_integer()));
                    assert_eq!(model.evaluate(&objective).as_ref(), Some(&value));
                    (0, core, Some(objective.gt(value)))
                }
                Some(Extremum::Approached { value, core }) => {
                    let near =
                        solver.declare(objective.gt(&value - Rational::HALF.power(99))).unwrap();
                    assert!(solver.check_assuming(&[near]).unwrap().model().is_some(), "{seed}");
                    (1, core, Some(objective.ge(value)))
                }
                Some(Extremum::Unsat(core)) => (2, core, None),
                Some(Extremum::Unbounded {}) | None => continue,
            };
        certificate.unwrap().refutes(constraints.iter().chain(&demand)).unwrap();
        counts[kind] += 1;
        for (count, name) in with_lemmas.iter_mut().zip(["presolve", "cuts"]) {
            *count += solver
                .statistics()
                .techniques()
                .filter(|it| it.0 == name && it.1.successes > 0)
                .count();
        }
    }
    assert!(
        counts.iter().all(|&it| it > 30) && with_lemmas.iter().all(|&it| it > 200),
        "{counts:?} {with_lemmas:?}"
    );
}

#[test]
fn one_tree_does_not_creep_where_floats_overflow() {
    let huge = Rational::from(10).power(400);
    for seed in 0..40 {
        let (random, mut solver) = (&mut Random::new(seed), Solver::new());
        let vars = [(); 4].map(|()| solver.int(""));
        let mut sum = || vars.iter().map(|&it| it * (1 + random.below(40) as i64)).sum::<Expr>();
        let (gain, row, tilted) = (sum(), sum(), sum() * &huge + vars[0]);
        let rows = [row.le(10_000_000), tilted.le(&huge * 10_000_000)];
        for constraint in rows.into_iter().chain(vars.map(|it| it.ge(0))) {
            solver.assert(constraint).unwrap();
        }
        assert!(solver.check().model().is_some());
        let optimum = solver.maximize_guided(gain, &mut Limits::new().steps(2_000_000).start());
        assert!(matches!(optimum, Ok(Some(Extremum::Attained { .. }))), "{seed}");
    }
}
