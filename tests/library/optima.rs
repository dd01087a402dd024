//! Optima under formulas, against enumeration.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use farkas::formula::{Formula, FormulaSolver, Objective, Priority, Term};
use farkas::{Error, Extremum, Limits, Rational, Stop, Verdict};

use crate::derived::run;
use crate::judge::Random;
use crate::world::{PARTS, Tabled, World};

#[test]
fn several_objectives_match_enumeration() {
    let (mut world, mut counts) = (World::new(false), [0; 2]);
    world.solver.produce_proofs(true);
    world.solver.assert(&world.walls).unwrap();
    for seed in 0..200 {
        let (random, start) = (&mut Random::new(seed), world.solver.checkpoint());
        let Tabled(claim, mut allowed) = world.claim(random, [true; 4], 2);
        world.solver.assert(&claim).unwrap();
        let wishes = [1, 2, 5].map(|weight| (world.claim(random, [true; 4], 0), weight));
        let penalty = |at: usize| {
            wishes.iter().map(|(wish, weight)| if wish.1[at] { 0 } else { weight * PARTS }).sum()
        };
        let [first, second] = [(); 2].map(|()| world.number(random, [true; 4]));
        let objectives = [
            Objective::maximize(&first.0),
            Objective::soft(wishes.iter().map(|it| (&it.0.0, it.1))),
            Objective::minimize(&second.0),
        ];
        let tables =
            [(first.1, 1), ((0..allowed.len()).map(penalty).collect(), -1), (second.1, -1)];
        let priority = random.pick(&[Priority::Lexicographic, Priority::Independent]);
        let optima = world.solver.optimize(&objectives, priority).unwrap();
        for (position, (optimum, (table, sign))) in optima.into_iter().zip(tables).enumerate() {
            let best = table
                .iter()
                .zip(&allowed)
                .filter(|it| *it.1)
                .map(|it| it.0 * sign)
                .max()
                .map(|it| it * sign);
            match optimum {
                Extremum::Attained { value, model, core, .. } => {
                    assert_eq!(
                        (Some(&value * PARTS), model.truth(&claim)),
                        (best.map(Rational::from), Some(true)),
                        "seed {seed}"
                    );
                    if position == 0 {
                        assert_eq!(model.number(&first.0).as_ref(), Some(&value));
                        core.proof()
                            .unwrap()
                            .refutes([&world.walls, &claim, &first.0.gt(value)])
                            .unwrap();
                    }
                }
                other => {
                    assert!(matches!(other, Extremum::Unsat(_)) && best.is_none(), "seed {seed}")
                }
            }
            if priority == Priority::Lexicographic {
                allowed
                    .iter_mut()
                    .zip(table)
                    .for_each(|(allowed, value)| *allowed &= Some(value) == best);
            }
            counts[usize::from(best.is_some())] += 1;
        }
        world.solver.backtrack(start).unwrap();
    }
    assert!(counts[0] > 20 && counts[1] > 300, "{counts:?}");
}

#[test]
fn a_real_optimum_is_attained_or_approached() {
    let (mut world, mut approached) = (World::new(true), 0);
    for seed in 0..150 {
        let (Tabled(claim, allowed), start) =
            (world.claim(&mut Random::new(seed), [true; 4], 2), world.solver.checkpoint());
        world.solver.assert(claim & &world.walls).unwrap();
        let best = world.points.iter().zip(allowed).filter(|it| it.1).map(|it| it.0[0]).max();
        let farkas::formula::Variable::Number(x) = world.variables[0] else { panic!() };
        match world.solver.maximize(x).unwrap() {
            Extremum::Attained { value, .. } => {
                assert_eq!(value * PARTS, best.unwrap(), "seed {seed}")
            }
            Extremum::Approached { value, .. } => {
                assert_eq!(value * PARTS, best.unwrap() + 1, "seed {seed}");
                approached += 1;
            }
            _ => assert_eq!(best, None, "seed {seed}"),
        }
        world.solver.backtrack(start).unwrap();
    }
    assert!(approached > 3, "{approached}");
}

#[test]
fn a_program_blames_only_what_bounds_it() {
    let mut solver = FormulaSolver::new();
    let (x, y) = (solver.real("x"), solver.int("y"));
    let handles = [y.ge(0).into(), x.le(y) & x.ge(-5), (2 * y).le(7).into()]
        .map(|it: Formula| solver.assert(it).unwrap());
    let Extremum::Attained { value, core, .. } = solver.maximize(x).unwrap() else { panic!() };
    assert_eq!((value, core.handles()), (3.into(), &handles[1..]));
}

#[test]
fn a_stopped_optimisation_has_its_best_model_and_a_bound() {
    let mut solver = FormulaSolver::new();
    let (end, lengths) = (solver.int("end"), [3, 5, 7, 11, 13, 17]);
    let starts = lengths.map(|_| solver.int(""));
    for (i, j) in (0..6).flat_map(|i| (0..i).map(move |j| (i, j))) {
        solver
            .assert((starts[i] + lengths[i]).le(starts[j]) | (starts[j] + lengths[j]).le(starts[i]))
            .unwrap();
    }
    let finishes = Vec::from_iter(starts.iter().zip(lengths).map(|(start, length)| start + length));
    solver
        .assert(
            Formula::all(starts.map(|it| it.ge(0)))
                & Formula::all(finishes.iter().map(|it| it.le(end))),
        )
        .unwrap();
    let (objective, reports) = (finishes.iter().sum::<Term>(), Arc::new(Mutex::new(Vec::new())));
    let (least, mut bounds) = (3 + 8 + 15 + 26 + 39 + 56, 0);
    for steps in (1..).map(|it| 300 * it * it * it) {
        let (mut copy, sink) = (solver.clone(), reports.clone());
        copy.set_limits(
            Limits::new()
                .steps(steps)
                .progress(Duration::ZERO, move |it| sink.lock().unwrap().push(it)),
        );
        match copy.minimize(&objective) {
            Ok(optimum) => {
                assert!(
                    matches!(optimum, Extremum::Attained { value, .. } if value == least)
                        && copy.incumbent().is_none()
                );
                break;
            }
            Err(error) => assert_eq!(error, Error::Stopped(Stop::Steps)),
        }
        if let Some(best) = copy.incumbent() {
            assert!(
                best.value >= least && best.model.number(&objective).as_ref() == Some(&best.value)
            );
            assert!(best.bound.iter().all(|it| *it <= least));
            bounds += usize::from(best.bound.is_some());
        }
        copy.set_limits(Limits::new());
        copy.assert(objective.ge(10_000)).unwrap();
        assert_eq!(copy.verdict(), Verdict::Sat);
    }
    let reports = reports.lock().unwrap();
    let gaps = Vec::from_iter(reports.iter().filter_map(|it| Some(it.bound?..=it.best?)));
    assert!(bounds > 0 && !gaps.is_empty() && gaps.iter().all(|it| it.contains(&(least as f64))));
}

#[test]
fn a_script_gets_its_objectives_as_z3_prints_them() {
    let optima = |commands: &str| {
        let header = "(declare-const x Real)(declare-const n Int)(declare-const p Bool)";
        run(&format!("{header}{commands}(check-sat)(get-objectives)")).replace('\n', "")
    };
    for (commands, expected) in [
        ("(assert (< x 2))(maximize x)", " (x (+ 2.0 (* (- 1.0) epsilon)))"),
        ("(assert (or (> x 2.5) (> x 4)))(minimize x)", " (x (+ (/ 5.0 2.0) epsilon))"),
        ("(assert (> x 0))(minimize x)(maximize (+ x 1))", " (x epsilon) ((+ x 1) oo)"),
        ("(assert (or p (<= (* 2 n) (- 3))))(minimize n)", " (n (* (- 1) oo))"),
        ("(assert (<= 0 x n 4))(maximize x)(minimize n)", " (x 4) (n 4)"),
        (
            "(set-option :opt.priority box)(assert (<= 0 x n 4))(maximize x)(minimize n)",
            " (x 4) (n 0)",
        ),
        (
            "(assert-soft p :weight 2.5 :id g)(assert-soft (> n 0))(assert-soft (not p) :id g)",
            " (g 1) ( 0)",
        ),
        ("(assert (<= x (- 2)))(push)(minimize x)(pop)(maximize x)", " (x (- 2))"),
    ] {
        assert_eq!(optima(commands), format!("sat(objectives{expected})"));
    }
    assert!(optima("(assert false)(maximize x)").starts_with("unsat(objectives"));
    assert!(
        optima("(set-option :rlimit 1)(assert p)(maximize x)")
            .starts_with("unknown(objectives (x  (interval")
    );
    assert!(
        optima("(assert (< (* x x) 5))(assert (<= x 5))(maximize x)").contains("(x  (interval")
    );
    for wrong in [
        "(maximize p)",
        "(assert-soft p :weight x)",
        "(assert-soft p :heavy)",
        "(maximize (/ x 0))",
    ] {
        assert!(optima(wrong).starts_with("(error"), "{wrong}");
    }
}
