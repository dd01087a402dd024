//! The combination example, against Ackermann's reduction.

#[path = "../../examples/combination/combined.rs"]
mod combined;
#[path = "../../examples/combination/congruence.rs"]
mod congruence;
#[path = "../../examples/combination/problem.rs"]
mod problem;

use farkas::Verdict;
use problem::{Problem, back_and_forth, non_convex};

#[test]
fn it_decides_what_neither_theory_can_alone() {
    let verdicts = [non_convex(true), non_convex(false), back_and_forth()].map(Problem::solve);
    assert_eq!(verdicts, [Verdict::Unsat, Verdict::Sat, Verdict::Unsat]);
}

#[test]
fn it_agrees_with_the_elimination_of_calls() {
    let mut unsat = 0;
    for seed in 0..400 {
        let verdict = Problem::random(seed).solve();
        assert_eq!(
            crate::smtlib::run(Problem::random(seed).to_smtlib(true)),
            format!("{verdict}\n"),
            "seed {seed}"
        );
        unsat += usize::from(verdict == Verdict::Unsat);
    }
    assert!((80..320).contains(&unsat), "{unsat}");
}
