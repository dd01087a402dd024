//! Number operations, pivots, the assert/check/backtrack cycle, and the two engines.

use divan::{Bencher, black_box};
use farkas::{Engine, Expr, Limits, Options, Rational, Solver, Var, Verdict};

fn main() {
    divan::main();
}

/// Small seeded numbers in `-radius..=radius`.
fn numbers(mut state: u64) -> impl FnMut(i64) -> i64 {
    move |radius| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as i64 % (2 * radius + 1) - radius
    }
}

#[divan::bench(args = ["12345", "12345/677", "123456789012345678901234567890/677"])]
fn multiply_add(bencher: Bencher, text: &str) {
    let a: Rational = text.parse().unwrap();
    let (b, c) = (&a + Rational::from(3), &a - Rational::from(5));
    bencher.bench(|| black_box(&a) + black_box(&b) * black_box(&c));
}

/// One pivot on a dense square tableau: each check brings one more row to its bound.
#[divan::bench(args = [8, 16])]
fn pivot(bencher: Bencher, size: usize) {
    let (mut solver, mut number) = (Solver::new(), numbers(1));
    let vars: Vec<Var> = (0..size).map(|_| solver.real("")).collect();
    let mut row = || vars.iter().map(|&var| var * number(3)).sum::<Expr>();
    for _ in 1..size {
        solver.assert(row().eq(1)).unwrap();
    }
    solver.verdict();
    let before = solver.statistics().pivots;
    solver.assert(row().eq(1)).unwrap();
    bencher.with_inputs(|| solver.clone()).bench_local_refs(|solver| {
        assert_eq!((solver.verdict(), solver.statistics().pivots), (Verdict::Sat, before + 1));
    });
}

/// A new solver, three constraints, and a check whose model is read.
mod tiny_query {
    use farkas::formula::FormulaSolver;

    use super::*;

    macro_rules! through {
        ($name:ident, $solver:ident) => {
            #[divan::bench]
            fn $name() -> Rational {
                let mut solver = $solver::new();
                let (x, y, z) = (solver.int("x"), solver.int("y"), solver.real("z"));
                for constraint in [(x + y).ge(3), (x - 2 * y).le(-1), (z + x).gt(y + 4)] {
                    solver.assert(constraint).unwrap();
                }
                let model = solver.check().model().unwrap();
                &model[x] + &model[z]
            }
        };
    }
    through!(conjunction, Solver);
    through!(formula, FormulaSolver);
}

/// A satisfiable and a conflicting check on a few rows, beside so many that are never touched.
#[divan::bench(args = [1_000, 10_000, 100_000])]
fn cycle(bencher: Bencher, untouched: usize) {
    let mut solver = Solver::new();
    let chain: Vec<Var> = (0..=untouched).map(|_| solver.int("")).collect();
    for (index, pair) in chain.windows(2).enumerate() {
        solver.assert((pair[0] + pair[1]).ge(index % 2)).unwrap();
    }
    let (x, y, z) = (solver.int(""), solver.int(""), solver.real(""));
    for constraint in [(x + y).le(10), (y + z).ge(2), (x - z).ge(-4), x.le(chain[0] + 100)] {
        solver.assert(constraint).unwrap();
    }
    assert_eq!(solver.verdict(), Verdict::Sat);
    let checkpoint = solver.checkpoint();
    bencher.bench_local(|| {
        for (constraint, verdict) in [
            ((x - y).ge(7), Verdict::Sat),
            ((y - x).ge(7), Verdict::Sat),
            (z.ge(20), Verdict::Sat),
            ((x + y).ge(11), Verdict::Unsat),
        ] {
            solver.assert(constraint).unwrap();
            assert_eq!(solver.verdict(), verdict);
            solver.backtrack(checkpoint).unwrap();
        }
    });
}

/// The conflict of `x₀ ≥ 0`, each next one at least 1 more, and the last too small, on a tableau that
/// is already pivoted; and each way to ask for its proof.
mod conflict_of_990 {
    use farkas::Budget;
    use farkas::theory::{Arithmetic, BoolVar, Effort, Finding, Host, Lit, Theory};

    use super::*;

    const LENGTH: usize = 990;

    pub struct Blamed(pub Vec<Lit>);

    impl Host for Blamed {
        fn new_var(&mut self) -> BoolVar {
            unreachable!("these problems need no split")
        }
        fn conflict(&mut self, lits: &[Lit]) {
            lits.clone_into(&mut self.0);
        }
        fn imply(&mut self, _: Lit) {}
        fn lemma(&mut self, _: &[Lit]) {}
    }

    fn find(theory: &mut Arithmetic) -> Vec<Lit> {
        theory.backtrack(0);
        theory.push();
        (0..LENGTH).for_each(|index| theory.assert(BoolVar::new(index).lit(true)));
        let mut host = Blamed(Vec::new());
        let finding = theory.check(Effort::Final, &mut host, &mut Budget::unlimited());
        assert_eq!((finding, host.0.len()), (Ok(Finding::Conflict), LENGTH));
        host.0
    }

    fn chain() -> (Arithmetic, Vec<Lit>) {
        let mut theory = Arithmetic::new();
        let vars: Vec<Var> = (1..LENGTH).map(|_| theory.real("")).collect();
        let links = vars.windows(2).map(|pair| pair[1].ge(pair[0] + 1));
        let ends = [vars[0].ge(0), vars[LENGTH - 2].le(LENGTH - 3)];
        for (index, constraint) in links.chain(ends).enumerate() {
            theory.register(BoolVar::new(index), constraint).unwrap();
        }
        let conflict = find(&mut theory);
        (theory, conflict)
    }

    #[divan::bench]
    fn finding(bencher: Bencher) {
        let (mut theory, _) = chain();
        bencher.bench_local(|| find(&mut theory));
    }

    #[divan::bench]
    fn multipliers(bencher: Bencher) {
        let (theory, _) = chain();
        bencher.bench_local(|| theory.conflict_multipliers().unwrap());
    }

    #[divan::bench]
    fn certify(bencher: Bencher) {
        let (theory, conflict) = chain();
        bencher.bench_local(|| theory.certify(&conflict, &mut Budget::unlimited()).unwrap());
    }

    #[divan::bench(sample_count = 5)]
    fn refute(bencher: Bencher) {
        let (theory, conflict) = chain();
        bencher.bench_local(|| theory.refute(&conflict, &mut Budget::unlimited()).unwrap());
    }
}

/// A bound and a final check on ten integers, beside atoms on them that the host no longer uses.
mod beside_100000_atoms {
    use farkas::Budget;
    use farkas::theory::{Arithmetic, BoolVar, Effort, Theory};

    use super::conflict_of_990::Blamed;
    use super::*;

    fn abandon(theory: &mut Arithmetic, count: usize, how: &str) {
        for atom in (0..count).map(BoolVar::new) {
            match how {
                "released" => theory.release_atom(atom).unwrap(),
                "muted" => [true, false]
                    .into_iter()
                    .for_each(|it| _ = theory.set_muted(atom.lit(it), true)),
                _ => {}
            }
        }
        theory.check(Effort::Final, &mut Blamed(Vec::new()), &mut Budget::unlimited()).unwrap();
    }

    /// The last atom is a bound.
    fn atoms(count: usize) -> Arithmetic {
        let mut theory = Arithmetic::new();
        let vars = [(); 10].map(|()| theory.int(""));
        let sums = (0..count).map(|it| (vars[it % 10] + vars[(it + 1) % 10] * (it + 2)).le(it));
        for (index, constraint) in sums.chain([vars[0].ge(5)]).enumerate() {
            theory.register(BoolVar::new(index), constraint).unwrap();
        }
        theory
    }

    #[divan::bench(args = ["none", "kept", "muted", "released"])]
    fn check(bencher: Bencher, how: &str) {
        let count = if how == "none" { 0 } else { 100_000 };
        let (mut theory, mut budget) = (atoms(count), Budget::unlimited());
        abandon(&mut theory, count, how);
        bencher.bench_local(|| {
            theory.push();
            theory.assert(BoolVar::new(count).lit(true));
            theory.check(Effort::Final, &mut Blamed(Vec::new()), &mut budget).unwrap();
            theory.backtrack(0);
        });
    }

    #[divan::bench(args = ["muted", "released"], sample_count = 5)]
    fn abandoning(bencher: Bencher, how: &str) {
        bencher.with_inputs(|| atoms(100_000)).bench_local_refs(|it| abandon(it, 100_000, how));
    }
}

mod engines {
    use super::*;

    const ENGINES: [Engine; 2] = [Engine::Simplex, Engine::Propagation];

    /// Times a check from cold on the constraints that `build` asserts over `width` variables.
    fn race(bencher: Bencher, engine: Engine, width: usize, build: impl Fn(&mut Solver, &[Var])) {
        let mut solver = Solver::new();
        solver.set_options(Options::new().engine(engine)).unwrap();
        solver.set_limits(Limits::new().timeout(std::time::Duration::from_secs(5)));
        let vars: Vec<Var> = (0..width).map(|_| solver.real("")).collect();
        build(&mut solver, &vars);
        bencher.with_inputs(|| solver.clone()).bench_local_refs(Solver::check);
    }

    fn random_rows(solver: &mut Solver, vars: &[Var], rows: usize, length: usize, slack: i64) {
        let (mut number, half) = (numbers(7), (vars.len() as i64 - 1) / 2);
        for _ in 0..rows {
            let sum: Expr =
                (0..length).map(|_| vars[(number(half) + half) as usize] * number(9)).sum();
            solver.assert(sum.le(number(20) + slack)).unwrap();
        }
    }

    /// `x₀ ≥ 0`, each next one at least 1 more, and the last too small.
    #[divan::bench(args = ENGINES, sample_count = 5)]
    fn chain_of_1000(bencher: Bencher, engine: Engine) {
        race(bencher, engine, 1000, |solver, vars| {
            let links = vars.windows(2).map(|pair| pair[1].ge(pair[0] + 1));
            links
                .chain([vars[0].ge(0), vars[999].le(998)])
                .for_each(|it| _ = solver.assert(it).unwrap());
        });
    }

    #[divan::bench(args = ENGINES, sample_count = 5)]
    fn dense_5_by_200(bencher: Bencher, engine: Engine) {
        race(bencher, engine, 5, |solver, vars| random_rows(solver, vars, 200, 5, 15));
    }

    #[divan::bench(args = ENGINES, sample_count = 5)]
    fn loose_sparse_200_by_100(bencher: Bencher, engine: Engine) {
        race(bencher, engine, 201, |solver, vars| random_rows(solver, vars, 100, 3, 0));
    }

    #[divan::bench(args = ENGINES, sample_count = 5)]
    fn dense_15_by_30(bencher: Bencher, engine: Engine) {
        race(bencher, engine, 15, |solver, vars| random_rows(solver, vars, 30, 15, 0));
    }
}
