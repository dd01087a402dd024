//! Numbers so long that one operation on them outweighs thousands of others.

use farkas::formula::FormulaSolver;
use farkas::{Constraint, Error, Limits, Optimum, Outcome, Rational, Solver, Stop, Var, Verdict};

use crate::smtlib::replies;

/// A number of 1,500 digits, whose last ones are the `seed`.
fn long(seed: usize) -> Rational {
    format!("{}{seed:04}", ["7", "31"][seed % 2].repeat(1496 / (1 + seed % 2))).parse().unwrap()
}

/// Two rows on each pair of neighbours. If it `is_tight`, they have no solution.
fn ring(vars: &[Var], is_tight: bool) -> Vec<Constraint> {
    let row = |at: usize| vars[at] * long(2 * at) + vars[(at + 1) % vars.len()] * long(2 * at + 1);
    let rows = (0..vars.len()).flat_map(|at| [row(at).gt(long(at)), row(at).le(long(at) * 3)]);
    let last = (0..vars.len()).map(row).sum::<farkas::Expr>().le(if is_tight {
        0.into()
    } else {
        long(0) * 99
    });
    rows.chain([last]).collect()
}

/// Step limits from too few to more than enough.
fn limits() -> impl Iterator<Item = Limits> {
    (0..20).map(|it| Limits::new().steps(500 << it))
}

#[test]
fn a_solver_that_is_stopped_within_a_pivot_stays_right() {
    for is_tight in [false, true] {
        let mut stops = 0;
        for limits in limits() {
            let mut solver = Solver::new();
            let vars: Vec<Var> = (0..3).map(|_| solver.real("")).collect();
            let (constraints, empty) = (ring(&vars, is_tight), solver.checkpoint());
            constraints.iter().for_each(|it| _ = solver.assert(it).unwrap());
            solver.set_limits(limits);
            stops += usize::from(solver.maximize(vars[0]) == Err(Error::Stopped(Stop::Steps)));
            solver.set_limits(Limits::new());
            match solver.maximize(vars[0]).unwrap() {
                Optimum::Attained { model, core, .. } if !is_tight => {
                    assert!(constraints.iter().all(|it| model.satisfies(it)));
                    core.certificate().check().unwrap();
                }
                Optimum::Approached { core, .. } if !is_tight => {
                    core.certificate().check().unwrap()
                }
                Optimum::Unsat(core) if is_tight => {
                    core.certificate().refutes(&constraints).unwrap()
                }
                other => panic!("{other:?}"),
            }
            if let Outcome::Sat(model) = solver.check() {
                assert!(constraints.iter().all(|it| model.satisfies(it)));
            }
            solver.backtrack(empty).unwrap();
            solver.assert(vars[0].eq(vars[1] + 1)).unwrap();
            assert!(solver.check().model().unwrap().satisfies(&vars[0].eq(vars[1] + 1)));
        }
        assert!((5..20).contains(&stops), "{stops}");
    }
}

#[test]
fn a_formula_solver_that_is_stopped_on_long_numbers_stays_right() {
    for limits in limits() {
        let mut solver = FormulaSolver::new();
        let (vars, flag): (Vec<Var>, _) =
            ((0..3).map(|_| solver.real("")).collect(), solver.boolean(""));
        let [loose, tight] = [false, true].map(|it| farkas::formula::Formula::all(ring(&vars, it)));
        solver.assert(&tight | (&flag & &loose)).unwrap();
        solver.set_limits(limits);
        assert_ne!(solver.verdict(), Verdict::Unsat);
        solver.set_limits(Limits::new());
        assert_eq!(solver.check().model().unwrap().truth(&loose), Some(true));
        solver.assert(!flag).unwrap();
        assert_eq!(solver.verdict(), Verdict::Unsat);
    }
}

#[test]
fn the_same_pivots_cost_more_steps_on_longer_numbers() {
    let verdict = |digits: usize| {
        let mut solver = Solver::new();
        let (x, y) = (solver.real("x"), solver.real("y"));
        let [a, b] = ["7", "3"].map(|it| (it.repeat(digits) + "1").parse::<Rational>().unwrap());
        solver.assert((x * &a + y * &b).ge(1)).unwrap();
        solver.assert((x * b - y * a).ge(1)).unwrap();
        solver.set_limits(Limits::new().steps(100_000));
        solver.verdict()
    };
    assert_eq!([100, 20_000].map(verdict), [Verdict::Sat, Verdict::Unknown(Stop::Steps)]);
}

#[test]
fn a_script_cannot_write_a_number_beyond_the_limit() {
    let claim = |number: &str| {
        replies(&format!("(assert (> r {number}))(check-sat)(assert false)(check-sat)"))
    };
    assert_eq!(claim(&"9".repeat(315_000)), "sat unsat");
    let (beyond, far_beyond) = ("9".repeat(316_000), "9".repeat(5_000_000));
    let divisible = format!("(ite ((_ divisible {beyond}) i) 0 1)");
    for number in [&beyond, &far_beyond, &format!("0.{far_beyond}"), &divisible] {
        let reply = claim(number);
        assert!(
            reply.contains("limit of 2^20 bits") && reply.ends_with("unknown unsat"),
            "{reply:.99}"
        );
    }
}
