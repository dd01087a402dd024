//! The combination example, against Ackermann's reduction.

#[path = "../../examples/combination/combined.rs"]
mod combined;
#[path = "../../examples/combination/congruence.rs"]
mod congruence;
#[path = "../../examples/combination/problem.rs"]
mod problem;

use farkas::Verdict;
use problem::{Problem, back_and_forth, chain, non_convex};

#[test]
fn it_decides_what_neither_theory_can_alone() {
    let reports = [non_convex(true), non_convex(false), back_and_forth()].map(Problem::solve);
    assert_eq!(
        reports.each_ref().map(|it| it.verdict),
        [Verdict::Unsat, Verdict::Sat, Verdict::Unsat]
    );
    assert!(reports[0].splits > 0 && reports[2].splits == 0);
}

#[test]
fn a_chain_of_equalities_needs_no_split_and_costs_its_length() {
    for over_integers in [false, true] {
        let [short, long] = [500, 5000].map(|rounds| chain(rounds, over_integers).solve());
        assert_eq!([short.verdict, long.verdict], [Verdict::Unsat; 2]);
        assert_eq!([short.splits, long.splits], [0; 2]);
        assert!(long.steps <= 15 * short.steps, "{} and {} steps", short.steps, long.steps);
    }
}

#[test]
fn it_agrees_with_the_elimination_of_calls() {
    let mut unsat = 0;
    for seed in 0..400 {
        let verdict = Problem::random(seed).solve().verdict;
        assert_eq!(
            crate::smtlib::run(Problem::random(seed).to_smtlib(true)),
            format!("{verdict}\n"),
            "seed {seed}"
        );
        unsat += usize::from(verdict == Verdict::Unsat);
    }
    assert!((80..320).contains(&unsat), "{unsat}");
}
