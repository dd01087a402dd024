//! Proves that two loops end, by finding and checking linear ranking functions.

use farkas::{Constraint, Error, Ranking, Solver, Var};

fn prove(
    name: &str,
    mut solver: Solver,
    step: &[Constraint],
    state: &[(Var, Var)],
) -> Result<(), Error> {
    for constraint in step {
        solver.assert(constraint.clone())?;
    }
    let function = solver.ranking_function(state)?.expect("both loops have one");
    println!("{name} is ranked by {}", solver.show(&function));
    let Ranking::Valid { decreasing, .. } = solver.check_ranking(&function, state)? else {
        panic!("what is found is valid")
    };
    println!("It cannot fail to decrease:\n{}", decreasing.certificate());
    Ok(())
}

fn main() -> Result<(), Error> {
    // while i <= n { r *= i; i += 1 }, where the product is left unconstrained
    let mut solver = Solver::new();
    let [i, n, i2, n2] = ["i", "n", "i'", "n'"].map(|name| solver.int(name));
    prove("factorial", solver, &[i.le(n), i2.eq(i + 1), n2.eq(n)], &[(i, i2), (n, n2)])?;

    // while x > 0 { x /= 2; n += 1 }, which ends only because x is an integer
    let mut solver = Solver::new();
    let [x, n, x2, n2] = ["x", "n", "x'", "n'"].map(|name| solver.int(name));
    prove(
        "log2",
        solver,
        &[x.gt(0), (2 * x2).le(x), x.le(2 * x2 + 1), n2.eq(n + 1)],
        &[(x, x2), (n, n2)],
    )
}
