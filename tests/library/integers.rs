//! Termination and certificates on unbounded integer and mixed problems.

use farkas::certificate::{Fact, Step, small_model_bound};
use farkas::host::Cdcl;
use farkas::{Limits, Options, Rational, SearchOrder, Solver, Verdict};

use crate::judge::*;

/// Far more than any of these problems needs, so that a loop fails instead of hanging.
fn generous() -> Limits {
    Limits::new().steps(200_000_000)
}

#[test]
fn unbounded_strips_end_through_the_solver_and_the_host() {
    let mut answers = [0; 2];
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let sorts: Vec<bool> = (0..2 + random.below(4))
            .map(|index| index == 0 || seed % 2 == 0 || !random.one_in(3))
            .collect();
        let rows = random.strips(sorts.len());
        let (mut solver, _, handles) = load(&rows, &sorts);
        solver.set_limits(generous());
        if seed % 5 == 0 {
            solver.set_options(Options::new().search_order(SearchOrder::BreadthFirst)).unwrap();
        }
        let outcome = solver.check();
        answers[usize::from(verified(&solver, &outcome, &handles))] += 1;

        let clauses = (0..rows.len()).map(|atom| vec![(atom, true)]).collect();
        let cnf = Cnf { sorts, atoms: rows, clauses };
        let ((mut theory, vars), mut host) = (cnf.theory(), Cdcl::new());
        cnf.lits().iter().for_each(|clause| host.add_clause(clause));
        assert_eq!(
            host.solve(&mut theory, &[], &mut generous().start()),
            outcome.verdict(),
            "seed {seed}"
        );
        if outcome.verdict() == Verdict::Sat {
            cnf.assert_model(&theory.model().unwrap(), &vars);
        }
    }
    assert!(answers.iter().all(|&count| count > 80), "{answers:?}");
}

#[test]
fn bounded_systems_agree_with_brute_force_under_every_option() {
    let breadth_first = Options::new().search_order(SearchOrder::BreadthFirst);
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let sorts: Vec<bool> = (0..3 + random.below(2)).map(|_| !random.one_in(5)).collect();
        let rows = [boxed(&sorts), random.strips(sorts.len())].concat();
        let expected = satisfiable(&rows, &sorts);
        for options in [Options::new(), breadth_first, Options::new().small_model_box(true)] {
            let (mut solver, _, handles) = load(&rows, &sorts);
            solver.set_options(options).unwrap();
            let outcome = solver.check();
            assert_eq!(verified(&solver, &outcome, &handles), expected, "seed {seed}");
        }
    }
}

/// Each key differs from the last by 0 to 2, upwards or downwards, and not by the least.
#[test]
fn disequalities_that_touch_bounds_are_not_found_one_by_one() {
    const KEYS: i64 = 400;
    for order in [SearchOrder::DepthFirst, SearchOrder::BreadthFirst] {
        for (sign, last, expected) in [(1, KEYS, true), (1, KEYS - 1, false), (-1, KEYS - 1, false)]
        {
            let mut solver = Solver::new();
            solver.set_options(Options::new().search_order(order)).unwrap();
            let keys = Vec::from_iter((0..=KEYS).map(|_| solver.int("") * sign));
            let gaps = keys.windows(2).map(|pair| &pair[1] - &pair[0]);
            let steps = gaps.flat_map(|gap| [gap.ge(0), gap.le(2), gap.ne(0)]);
            let constraints = [keys[0].ge(0)].into_iter().chain(steps);
            let constraints = constraints.chain([keys[KEYS as usize].le(last)]);
            let handles = Vec::from_iter(constraints.map(|it| solver.assert(it).unwrap()));
            solver.set_limits(Limits::new().steps(300_000));
            let outcome = solver.check();
            assert_eq!(verified(&solver, &outcome, &handles), expected);
        }
    }
}

/// Most values near the ends of each range are excluded, so that the bounds move past several.
#[test]
fn many_disequalities_agree_with_brute_force() {
    let mut answers = [0; 2];
    for seed in 0..300 {
        let (random, mut solver) = (&mut Random::new(seed), Solver::new());
        let order = random.pick(&[SearchOrder::DepthFirst, SearchOrder::BreadthFirst]);
        solver.set_options(Options::new().search_order(order)).unwrap();
        let vars = [(); 3].map(|()| solver.int(""));
        let (mut constraints, mut allowed) = (Vec::new(), [(); 3].map(|()| Vec::new()));
        for (var, allowed) in vars.into_iter().zip(&mut allowed) {
            constraints.extend([var.ge(-9), var.le(9)]);
            for value in -9..=9 {
                if random.one_in(6) { allowed.push(value) } else { constraints.push(var.ne(value)) }
            }
        }
        let total = random.within(12);
        constraints.push((vars[0] + vars[1] + vars[2]).eq(total));
        let handles = Vec::from_iter(constraints.iter().map(|it| solver.assert(it).unwrap()));
        let is_left = |a: &i64| allowed[1].iter().any(|b| allowed[2].contains(&(total - a - b)));
        let (expected, outcome) = (allowed[0].iter().any(is_left), solver.check());
        assert_eq!(verified(&solver, &outcome, &handles), expected, "seed {seed}");
        answers[usize::from(expected)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}

#[test]
fn the_certificates_of_deep_searches_pass() {
    let mut deep = 0;
    for seed in 0..150 {
        let mut random = Random::new(seed);
        let sorts: Vec<bool> = (0..7).map(|index| index > 0 || seed % 3 == 0).collect();
        let mut rows = boxed(&[true; 7]);
        for _ in 0..5 {
            let row = random.row(7, &[farkas::Relation::Ge]);
            rows.push(Row {
                relation: farkas::Relation::Le,
                constant: row.constant + 1,
                ..row.clone()
            });
            rows.push(row);
        }
        rows.iter_mut().skip(14).for_each(|row| {
            row.factors.iter_mut().enumerate().for_each(|(i, a)| *a = 3 * *a + i as i64 % 2)
        });
        let (mut solver, _, handles) = load(&rows, &sorts);
        let outcome = solver.check();
        verified(&solver, &outcome, &handles);
        deep += usize::from(outcome.core().is_some_and(|it| it.certificate().splits().len() > 4));
    }
    assert!(deep > 10, "{deep}");
}

#[test]
fn an_equality_knapsack_falls_to_lattice_reduction() {
    let weights = [12_223_i64, 12_224, 36_674, 61_119, 85_569];
    // The least reachable amount in each residue class gives the greatest unreachable one.
    let mut least = std::collections::HashMap::new();
    let mut queue = std::collections::BTreeSet::from([0]);
    while let Some(amount) = queue.pop_first() {
        if *least.entry(amount % weights[0]).or_insert(amount) == amount {
            queue.extend(weights.map(|weight| amount + weight));
        }
    }
    let frobenius = least.values().max().unwrap() - weights[0];

    for (amount, expected) in [(frobenius, false), (frobenius + 1, true)] {
        let mut solver = Solver::new();
        solver.set_limits(Limits::new().steps(5_000_000));
        let vars = declare_vars(&mut solver, &[true; 5]);
        let mut handles: Vec<_> =
            vars.iter().map(|var| solver.assert(var.ge(0)).unwrap()).collect();
        let total =
            Row { factors: weights.to_vec(), relation: farkas::Relation::Eq, constant: amount };
        handles.push(solver.assert(total.constraint(&vars)).unwrap());
        let outcome = solver.check();
        assert_eq!(verified(&solver, &outcome, &handles), expected);
    }
}

#[test]
fn the_small_model_bound_follows_the_formula() {
    let mut solver = Solver::new();
    let (x, y, z, real) = (solver.int("x"), solver.int("y"), solver.int("z"), solver.real("r"));
    // n = 3, and c = 7 only after clearing the denominator; √27 rounds up to 6.
    let half = Rational::new(1, 2).unwrap();
    assert_eq!(small_model_bound(&[(x * half + y + z).lt(-3)]).unwrap(), 4 * 6 * 7 * 7 * 7);
    assert_eq!(small_model_bound(&[x.ne(4)]).unwrap(), 2 * 5);
    assert_eq!(small_model_bound(&[x.le(real)]), None);
}

#[test]
fn a_certificate_that_leans_on_the_box_says_so() {
    let mut solver = Solver::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| solver.int(name));
    // A prism along (1, 0, −1), which plain splits follow all the way to the walls.
    let sides = [(2 * x + y + 2 * z).le(-2), (3 * y - 4 * x - 4 * z).le(0), (x - 2 * y + z).le(2)];
    let handles = sides.each_ref().map(|side| solver.assert(side).unwrap());
    assert_eq!(solver.clone().check().core().unwrap().certificate().radius(), None);

    solver.set_options(Options::new().small_model_box(true)).unwrap();
    let core = solver.check().core().unwrap();
    assert_core(&solver, &core, &handles, None);
    assert_eq!(core.certificate().radius(), small_model_bound(&sides).as_ref());
    assert!(core.certificate().to_string().starts_with("by the small-model bound"));
    // Interpolation does without the box.
    let interpolants = solver.interpolants(&[&handles[..1], &handles[1..]]);
    assert_eq!(interpolants.map(|all| all.len()), Ok(1));
}

#[test]
fn the_box_grows_with_the_constraints_and_stays_out_of_cores() {
    let mut solver = Solver::new();
    solver.set_options(Options::new().small_model_box(true)).unwrap();
    let [x, y, z] = ["x", "y", "z"].map(|name| solver.int(name));
    // A thin prism along (1, 1, 1), whose cross-section has no integer point.
    let checkpoint = solver.checkpoint();
    let (u, v) = (x - z, y - z);
    let sides = [(&u * 2 + &v * 3).ge(2), (&u * 3 - &v).le(1), (&v * 4 - &u).le(3)];
    let handles = sides.map(|side| solver.assert(side).unwrap());
    let core = solver.check().core().unwrap();
    assert_core(&solver, &core, &handles, None);
    let is_box = |step: &Step| matches!(step, Step::Sum(terms) if terms.iter().any(|it| matches!(it.0, Fact::Box(..))));
    assert_eq!(
        core.certificate().radius().is_some(),
        core.certificate().steps().iter().any(is_box)
    );

    solver.backtrack(checkpoint).unwrap();
    let handles =
        [(2 * x).ge(z + 1), z.ge(1000), (2 * y).ge(1001 * x)].map(|it| solver.assert(it).unwrap());
    let outcome = solver.check();
    assert!(verified(&solver, &outcome, &handles));
}
