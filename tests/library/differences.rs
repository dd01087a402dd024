//! The graph of the differences, against the simplex alone and the checker.

use farkas::host::Cdcl;
use farkas::theory::{Arithmetic, BoolVar, Contract, Effort, Finding, Lit, Theory};
use farkas::{
    Budget, Constraint, Expr, Limits, Optimum, Options, Outcome, Rational, Relation, Solver,
    Switches, Var, Verdict,
};

use crate::judge::*;
use crate::theory::Notes;

fn without_graph() -> Switches {
    Switches::new().disable("graph").unwrap()
}

/// What the constraints of one seed look like.
struct Style {
    /// Whole multiples of it are added to the constants. The graph stores up to 2⁶⁰.
    magnitude: i128,
    denominators: &'static [i64],
    /// One in so many is a longer sum, and one in so many a bound on one variable.
    sums: usize,
    bounds: usize,
}

impl Style {
    fn draw(random: &mut Random) -> Style {
        Style {
            magnitude: random.pick(&[0, 0, 0, 1 << 58, (1 << 60) - 3, 1 << 62]),
            denominators: random.pick(&[&[1][..], &[1], &[1, 2, 10], &[1, 1, 32_003, 65_537]]),
            sums: random.pick(&[1 << 30, 1 << 30, 20, 5]),
            bounds: random.pick(&[1 << 30, 10, 3]),
        }
    }

    /// A constraint on so many variables, given those.
    fn constraint(
        &self,
        random: &mut Random,
        count: usize,
    ) -> impl Fn(&[Var]) -> Constraint + use<> {
        let mut terms = vec![(random.below(count), 1)];
        if !random.one_in(self.bounds) {
            terms.push((random.below(count), -1));
        }
        if random.one_in(self.sums) {
            terms.push((random.below(count), random.pick(&[-2, -1, 1, 3])));
        }
        let small = Rational::new(random.within(8) + 3, random.pick(self.denominators)).unwrap();
        let constant = small + Rational::from(self.magnitude * i128::from(random.within(1)));
        let relation = match random.one_in(8) {
            true => random.pick(&RELATIONS),
            false => random.pick(&[Relation::Le, Relation::Le, Relation::Lt]),
        };
        move |vars| {
            let sum: Expr = terms.iter().map(|&(index, factor)| factor * vars[index]).sum();
            Constraint::new(sum, relation, &constant)
        }
    }
}

#[test]
fn a_solver_answers_as_the_simplex_does_under_random_asserts_and_backtracks() {
    let (mut answers, mut cycles) = ([0; 2], 0);
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let (style, integers) = (Style::draw(&mut random), random.pick(&[0, 0, 2, 4, 4]));
        let mut solvers = [Solver::new(), Solver::new()];
        solvers[1].set_options(Options::new().switches(without_graph())).unwrap();
        let (mut vars, mut handles) = ([vec![], vec![]], [vec![], vec![]]);
        let mut scopes = Vec::new();
        for _ in 0..60 {
            let checkpoints = solvers.each_mut().map(Solver::checkpoint);
            scopes.push((checkpoints, vars[0].len(), handles[0].len()));
            while vars[0].len() < 4 || random.one_in(12) {
                let is_integer = random.below(4) < integers;
                for (solver, vars) in solvers.iter_mut().zip(&mut vars) {
                    vars.extend(declare_vars(solver, &[is_integer]));
                }
            }
            for _ in 0..=random.below(3) {
                let constraint = style.constraint(&mut random, vars[0].len());
                for it in 0..2 {
                    handles[it].push(solvers[it].assert(constraint(&vars[it])).unwrap());
                }
            }
            if random.one_in(4) {
                solvers[0].set_limits(Limits::new().steps(random.below(40) as u64));
                _ = solvers[0].verdict();
                solvers[0].set_limits(Limits::new());
            }
            let [is_sat, expected] = [0, 1].map(|it| {
                let outcome = solvers[it].check();
                verified(&solvers[it], &outcome, &handles[it])
            });
            assert_eq!(is_sat, expected, "seed {seed}");
            answers[usize::from(is_sat)] += 1;
            if is_sat && random.one_in(6) {
                let goal = style.constraint(&mut random, vars[0].len());
                let [found, expected] =
                    [0, 1].map(|it| match solvers[it].maximize(goal(&vars[it]).expr()).unwrap() {
                        Optimum::Attained { value, .. } => Some((value, true)),
                        Optimum::Approached { value, .. } => Some((value, false)),
                        _ => None,
                    });
                assert_eq!(found, expected, "seed {seed}");
            }
            if !is_sat || random.one_in(8) {
                scopes.truncate(scopes.len() - random.below(scopes.len().min(3)));
                let (checkpoints, count, asserted) = scopes.pop().unwrap();
                for it in 0..2 {
                    solvers[it].backtrack(checkpoints[it]).unwrap();
                    vars[it].truncate(count);
                    handles[it].truncate(asserted);
                }
            }
        }
        let usage = solvers[0].statistics().techniques().find(|it| it.0 == "graph");
        cycles += usage.map_or(0, |it| it.1.successes);
    }
    assert!(answers.iter().all(|&it| it > 4000) && cycles > 2000, "{answers:?} {cycles}");
}

/// The literals are the only ones in a sum that the checker accepts.
fn assert_summed(theory: &Arithmetic, lits: &[Lit], sum: Option<Vec<(Lit, Rational)>>) {
    assert!(sum.is_none_or(|sum| sum.iter().map(|it| it.0).all(|it| lits.contains(&it))));
    let constraints = Vec::from_iter(lits.iter().map(|&it| theory.constraint(it).unwrap()));
    theory.certify(lits, &mut Budget::unlimited()).unwrap().refutes(&constraints).unwrap();
}

/// The runs are long enough for paths to be collected while their explanations are still wanted.
#[test]
fn the_theory_finds_the_conflicts_of_the_simplex_and_explains_at_any_later_time() {
    let (mut by_paths, mut summed) = (0, 0);
    for seed in 0..40 {
        let mut random = Random::new(seed);
        let (style, is_integer) = (Style::draw(&mut random), random.one_in(2));
        let mut theories = [Arithmetic::new(), Arithmetic::new()];
        theories[1].set_switches(without_graph());
        let vars = theories
            .each_mut()
            .map(|it| [(); 9].map(|()| if is_integer { it.int("") } else { it.real("") }));
        for index in 0..60 {
            let constraint = style.constraint(&mut random, 9);
            for (theory, vars) in theories.iter_mut().zip(&vars) {
                theory.register(BoolVar::new(index), constraint(vars)).unwrap();
            }
        }
        let (mut trail, mut explained) = (Vec::<Lit>::new(), vec![None; 120]);
        for _ in 0..if seed < 4 { 6000 } else { 300 } {
            let lit = BoolVar::new(random.below(60)).lit(!random.one_in(4));
            if trail.iter().any(|it| it.var() == lit.var()) {
                continue;
            }
            trail.push(lit);
            let [(finding, notes), (expected, _)] = theories.each_mut().map(|theory| {
                theory.push();
                theory.assert(lit);
                // A check that has implied something may end before the simplex.
                let mut notes = Notes::default();
                let mut check =
                    || theory.check(Effort::Partial, &mut notes, &mut Budget::unlimited());
                (check().and_then(|_| check()).unwrap(), notes)
            });
            assert_eq!(finding, expected, "seed {seed}");
            let theory = &mut theories[0];
            for &implied in &notes.implied {
                let mut antecedents = Vec::new();
                theory.explain(implied, &mut antecedents);
                assert!(antecedents.iter().all(|it| trail.contains(it)), "seed {seed}");
                explained[implied.index()] = Some(antecedents);
            }
            if let Some(conflict) = &notes.conflict {
                assert!(conflict.iter().all(|it| trail.contains(it)), "seed {seed}");
                assert_summed(theory, conflict, theory.conflict_multipliers());
            }
            let old = Lit::from_index(random.below(120));
            if let Some(antecedents) = &explained[old.index()] {
                let (mut again, sum) = (Vec::new(), theory.explanation_multipliers(old));
                theory.explain(old, &mut again);
                assert_eq!(again, *antecedents, "seed {seed}");
                summed += usize::from(sum.as_ref().is_some_and(|it| it.len() > 3));
                again.push(!old);
                assert_summed(theory, &again, sum);
            }
            if finding == Finding::Conflict || trail.len() > 30 {
                trail.truncate(random.below(trail.len()));
                theories.iter_mut().for_each(|it| it.backtrack(trail.len()));
            }
        }
        let usage = theories[0].statistics().techniques().find(|it| it.0 == "path-propagation");
        by_paths += usage.map_or(0, |it| it.1.successes);
    }
    assert!(by_paths > 2000 && summed > 1000, "{by_paths} {summed}");
}

#[test]
fn a_sum_can_come_and_go_after_a_thousand_checks_without_a_pivot() {
    let (mut solver, mut random) = (Solver::new(), Random::new(1));
    let vars = [(); 12].map(|()| solver.int(""));
    let mut handles = Vec::from_iter(vars.map(|it| solver.assert(it.ge(0)).unwrap()));
    handles.extend(vars.windows(2).map(|it| solver.assert(it[1].ge(it[0] + 2)).unwrap()));
    let mut ask = |solver: &mut Solver, handles: &[_], count| {
        let before = solver.statistics().pivots;
        for _ in 0..count {
            let (checkpoint, [x, y]) = (solver.checkpoint(), [(); 2].map(|()| random.pick(&vars)));
            let question = solver.assert((x - y).le(random.within(20))).unwrap();
            let outcome = solver.check();
            verified(solver, &outcome, &[handles, &[question]].concat());
            solver.backtrack(checkpoint).unwrap();
        }
        solver.statistics().pivots - before
    };
    assert_eq!(ask(&mut solver, &handles, 1000), 0);
    let checkpoint = solver.checkpoint();
    let sum = solver.assert((vars[3] + 2 * vars[7] + vars[9]).eq(3000)).unwrap();
    assert!(ask(&mut solver, &[&handles[..], &[sum]].concat(), 100) > 0);
    solver.backtrack(checkpoint).unwrap();
    assert_eq!(ask(&mut solver, &handles, 1000), 0);
}

#[test]
fn a_negative_cycle_is_a_core_with_an_interpolant() {
    let mut solver = Solver::new();
    let [x, y, z, w] = ["x", "y", "z", "w"].map(|name| solver.real(name));
    let half = Rational::new(1, 2).unwrap();
    let cycle = [(2 * x - 2 * y).le(1), y.lt(z), (z - x).le(-half)];
    let handles = cycle.map(|it| solver.assert(it).unwrap());
    solver.assert(w.le(x)).unwrap();
    let Outcome::Unsat(core) = solver.check() else { panic!() };
    assert_eq!((core.handles(), solver.statistics().pivots), (&handles[..], 0));
    let cuts = solver.interpolants(&[&handles[..2], &handles[2..]]).unwrap();
    assert_eq!(cuts[0].to_string(), "x - z < 1/2");
}

#[test]
fn differences_that_come_back_begin_at_their_last_solution() {
    let mut solver = Solver::new();
    let [x, y] = ["x", "y"].map(|name| solver.int(name));
    let checkpoint = solver.checkpoint();
    let values = [7, 3].map(|gap| {
        solver.assert(x.ge(gap)).unwrap();
        solver.assert(y.ge(x + gap)).unwrap();
        let model = solver.check().model().unwrap();
        solver.backtrack(checkpoint).unwrap();
        [x, y].map(|it| model[it].clone())
    });
    assert_eq!(values[0], values[1]);
}

/// Six jobs that visit six machines in random orders, with times counted from a free variable.
#[test]
fn paths_through_a_variable_refute_a_job_shop_with_fewer_conflicts() {
    let search = |switches: Switches, makespan: i64| {
        let (mut host, mut theory, mut random) = (Cdcl::new(), Arithmetic::new(), Random::new(5));
        theory.set_switches(switches);
        let (zero, starts) = (theory.int(""), [(); 6].map(|()| [(); 6].map(|()| theory.int(""))));
        let mut require_any = |constraints: &[Constraint]| {
            let vars = Vec::from_iter(constraints.iter().map(|_| host.new_var()));
            vars.iter().zip(constraints).for_each(|it| theory.register(*it.0, it.1).unwrap());
            host.add_clause(&Vec::from_iter(vars.iter().map(|it| it.lit(true))));
        };
        let mut machines = [const { Vec::<(Var, i64)>::new() }; 6];
        for job in starts {
            let (mut unvisited, mut ready) = (Vec::from_iter(0..6), Expr::from(zero));
            for start in job {
                let machine = &mut machines[unvisited.remove(random.below(unvisited.len()))];
                let length = 30 + random.within(20);
                require_any(&[start.ge(ready)]);
                for &(other, its_length) in &*machine {
                    require_any(&[start.ge(other + its_length), other.ge(start + length)]);
                }
                machine.push((start, length));
                ready = start + length;
            }
            require_any(&[ready.le(zero + makespan)]);
        }
        let mut theory = Contract::new(theory);
        let verdict = host.solve(&mut theory, &[], &mut Budget::unlimited());
        theory.verify().unwrap();
        (verdict, host.statistics().conflicts)
    };
    let best = (0..600).rfind(|&it| search(Switches::new(), it).0 == Verdict::Unsat).unwrap();
    assert_eq!(search(without_graph(), best + 1).0, Verdict::Sat);
    let (alone, with_paths) = (search(without_graph(), best), search(Switches::new(), best));
    assert!(alone.0 == Verdict::Unsat && 3 * with_paths.1 < alone.1, "{alone:?} {with_paths:?}");
}

/// A bound on the earliest of 200 variables implies one on each of the others.
#[test]
fn paths_rest_while_nobody_asks_for_their_explanations() {
    let mut theory = Arithmetic::new();
    let (vars, lit) = ([(); 200].map(|()| theory.real("")), |it| BoolVar::new(it).lit(true));
    for (index, var) in vars.into_iter().enumerate() {
        theory.register(lit(index).var(), var.ge(0)).unwrap();
        theory.register(lit(400 + index).var(), var.le(9)).unwrap();
        theory.assert(lit(400 + index));
    }
    for (index, &later) in (200..).zip(&vars[1..]) {
        theory.register(lit(index).var(), vars[0].le(later)).unwrap();
        theory.assert(lit(index));
    }
    let implies = |theory: &mut Arithmetic, is_curious: bool| {
        let mut notes = Notes::default();
        theory.push();
        theory.assert(lit(0));
        theory.check(Effort::Partial, &mut notes, &mut Budget::unlimited()).unwrap();
        let has_implied = notes.implied.contains(&lit(199));
        if has_implied && is_curious {
            theory.explain(lit(199), &mut Vec::new());
        }
        theory.backtrack(0);
        has_implied
    };
    assert!((0..2000).all(|_| implies(&mut theory, true)));
    assert!((0..3000).any(|_| !implies(&mut theory, false)));
    let mut rests = 0;
    while !implies(&mut theory, false) {
        let mut idle =
            || theory.check(Effort::Partial, &mut Notes::default(), &mut Budget::unlimited());
        (0..10_000).for_each(|_| _ = idle());
        rests += 1;
        assert!(rests < 100);
    }
    assert!(rests > 1);
}

/// The graph has no such value in its scale, and its own point violates the disequality.
#[test]
fn a_check_without_news_leaves_an_accepted_fraction_alone() {
    let mut theory = Arithmetic::new();
    let ([x, y], equal) = (["x", "y"].map(|name| theory.real(name)), BoolVar::new(0));
    theory.register(equal, x.eq(y)).unwrap();
    theory.assert(equal.lit(false));
    assert_eq!(theory.prefer([(x, Rational::new(1, 2).unwrap())]), Ok(true));
    for _ in 0..2 {
        let finding = theory.check(Effort::Final, &mut Notes::default(), &mut Budget::unlimited());
        assert_eq!(finding, Ok(Finding::Consistent));
        assert!(theory.model().unwrap().satisfies(&x.ne(y)));
    }
}

#[test]
fn differences_beside_a_sum_are_solved_in_short_slices() {
    let mut solver = Solver::new();
    let (zero, vars) = (solver.real(""), [(); 300].map(|()| solver.real("")));
    let mut handles = Vec::from_iter(vars.map(|it| solver.assert(it.ge(zero + 5)).unwrap()));
    handles.push(solver.assert((vars[0] + vars[1]).ge(50)).unwrap());
    solver.set_limits(Limits::new().steps(100));
    let outcome = (0..1000).map(|_| solver.check()).find(|it| !matches!(it, Outcome::Unknown(_)));
    assert!(verified(&solver, &outcome.unwrap(), &handles));
}
