//! Arithmetic beside uninterpreted functions.
//!
//! `cargo run --example combination` decides three problems that neither theory can alone. With a
//! number as its argument it writes that many random problems as one SMT-LIB script, its own answers
//! in an `; expect:` line, for `tools/race.py` to put to another solver.

mod combined;
mod congruence;
mod problem;

use problem::{Problem, back_and_forth, non_convex};

fn main() {
    if let Some(count) = std::env::args().nth(1) {
        let problems = || (0..count.parse().expect("the argument is a count")).map(Problem::random);
        println!(
            "; expect:{}",
            problems().map(|problem| format!(" {}", problem.solve())).collect::<String>()
        );
        return problems()
            .for_each(|problem| println!("(push 1){}(pop 1)", problem.to_smtlib(false)));
    }
    println!("1 <= x <= 2, f(x) != f(1), f(x) != f(2)");
    println!("  over the integers: {}", non_convex(true).solve());
    println!("  over the reals:    {}", non_convex(false).solve());
    println!("x <= y, y + z <= x, z >= 0, f(f(x) - f(y)) != f(z): {}", back_and_forth().solve());
}
