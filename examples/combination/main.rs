//! Arithmetic beside uninterpreted functions.
//!
//! `cargo run --example combination` decides some problems that neither theory can alone. With a
//! number as its argument it writes that many random problems as one SMT-LIB script, its own answers
//! in an `; expect:` line, for `tools/race.py` to put to another solver.

mod combined;
mod congruence;
mod problem;

use problem::{Problem, Report, back_and_forth, chain, non_convex};

fn main() {
    if let Some(count) = std::env::args().nth(1) {
        let problems = || (0..count.parse().expect("the argument is a count")).map(Problem::random);
        let answers = problems().map(|problem| format!(" {}", problem.solve().verdict));
        println!("; expect:{}", String::from_iter(answers));
        return problems()
            .for_each(|problem| println!("(push 1){}(pop 1)", problem.to_smtlib(false)));
    }
    for (text, problem) in [
        ("1 <= x <= 2, f(x) != f(1), f(x) != f(2), over the integers", non_convex(true)),
        ("the same over the reals", non_convex(false)),
        ("x <= y, y + z <= x, z >= 0, f(f(x) - f(y)) != f(z)", back_and_forth()),
        ("x = y, and 1,000 times x <- f(x) + 1, y <- f(y) + 1; then x != y", chain(1000, true)),
        ("the same 10,000 times", chain(10_000, true)),
    ] {
        let Report { verdict, splits, steps } = problem.solve();
        println!("{text}: {verdict}, with {splits} case splits in {steps} steps");
    }
}
