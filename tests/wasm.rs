//! What must work where there is no system: no clock, no source of randomness, and 32-bit addresses.
//! `tools/wasm.js` runs these on `wasm32-unknown-unknown`.

use std::time::Duration;

use farkas::formula::FormulaSolver;
use farkas::smtlib::Runner;
use farkas::{Limits, Rational, Solver, Stop, Verdict};

fn run(runner: Runner, script: &str) -> String {
    let mut replies = Vec::new();
    assert_eq!(runner.run(script.as_bytes(), &mut replies).unwrap().errors, 0);
    String::from_utf8(replies).unwrap()
}

#[test]
fn a_script_may_set_a_timeout_and_ask_for_statistics() {
    let script = "(set-option :timeout 100000) (declare-const n Int) (assert (< 2 n 4))
        (check-sat) (get-value (n)) (get-info :all-statistics)";
    assert!(run(Runner::new(), script).starts_with("sat\n((n 3))\n(:"));
}

#[test]
fn limits_in_time_are_harmless_and_those_in_steps_hold() {
    let (mut solver, minute) = (Solver::new(), Duration::from_secs(60));
    let (x, y) = (solver.int("x"), solver.int("y"));
    let long: Rational = "1000000000000000000000000000007".parse().unwrap();
    let equation = (x * long + 3 * y).eq(1);
    solver.assert(&equation).unwrap();
    solver.set_limits(Limits::new().steps(0));
    assert_eq!(solver.verdict(), Verdict::Unknown(Stop::Steps));
    solver.set_limits(Limits::new().timeout(minute).progress(minute, |_| {}));
    assert!(solver.check().model().unwrap().satisfies(&equation));
}

#[test]
fn a_search_with_proofs_ends_well() {
    let mut solver = FormulaSolver::new();
    let starts = [(); 5].map(|()| solver.int(""));
    for (index, &start) in starts.iter().enumerate() {
        solver.assert(start.ge(0) & start.le(11)).unwrap();
        for &other in &starts[..index] {
            solver.assert((start + 3).le(other) | (other + 3).le(start)).unwrap();
        }
    }
    let script = solver.to_smtlib() + "(check-sat)";
    assert!(run(Runner::new().audit(true).check_proofs(true), &script).ends_with("unsat\n"));
}
