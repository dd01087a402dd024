//! Programs that are too large for a tableau. Work is counted in steps, which repeat exactly.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use farkas::formula::{Formula, FormulaSolver, Term};
use farkas::{Constraint, Error, Expr, Limits, Optimum, Outcome, Rational, Solver, Var, Verdict};

/// A seeded stream of numbers below a bound.
fn numbers(mut state: u64) -> impl FnMut(usize) -> i64 {
    move |bound| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        ((state >> 33) % bound as u64) as i64
    }
}

fn solver_of(constraints: &[Constraint], mut solver: Solver, steps: usize) -> Solver {
    constraints.iter().for_each(|it| _ = solver.assert(it.clone()).unwrap());
    solver.set_limits(Limits::new().steps(steps as u64));
    solver
}

/// Maximises, and judges the answer by its model and its certificate.
fn proven_maximum(solver: &mut Solver, constraints: &[Constraint], objective: &Expr) -> Rational {
    let Ok(Optimum::Attained { value, model, core, .. }) = solver.maximize(objective) else {
        panic!("there is a maximum within the steps");
    };
    assert!(constraints.iter().all(|it| model.satisfies(it)));
    assert_eq!(model.evaluate(objective).as_ref(), Some(&value));
    let better = objective.gt(&value);
    core.certificate().refutes(constraints.iter().chain([&better])).unwrap();
    value
}

#[test]
fn a_chain_of_free_variables_takes_steps_in_proportion() {
    for length in [500, 2000] {
        let mut solver = Solver::new();
        let x: Vec<Var> = (0..length).map(|_| solver.real("")).collect();
        let mut chain: Vec<_> = x.windows(2).map(|it| (it[0] + 1).le(it[1])).collect();
        chain.push(x[0].gt(0));
        let mut solver = solver_of(&chain, solver, 200_000 + 500 * length);
        let Outcome::Sat(model) = solver.check() else { panic!("the chain has a model") };
        assert!(chain.iter().all(|it| model.satisfies(it)));

        chain.push(x[length - 1].le(length - 1));
        solver.assert(chain[length].clone()).unwrap();
        let Outcome::Unsat(core) = solver.check() else { panic!("the chain is too long") };
        core.certificate().refutes(&chain).unwrap();
    }
}

#[test]
fn a_band_whose_vertices_are_long_takes_steps_in_proportion() {
    for length in [2000, 8000] {
        let (mut solver, mut below) = (Solver::new(), numbers(6));
        let x: Vec<Var> = (0..length).map(|_| solver.real("")).collect();
        let mut band = Vec::new();
        for it in x.windows(3) {
            let sum = 9 * it[0] + (1 + below(3)) * it[1] + (1 + below(3)) * it[2] - below(50);
            band.extend([sum.gt(50), sum.le(70)]);
        }
        let model = solver_of(&band, solver, 3000 * length).check().model().unwrap();
        assert!(band.iter().all(|it| model.satisfies(it)));
    }
}

#[test]
fn a_band_is_maximised_with_proof() {
    let (mut solver, mut below) = (Solver::new(), numbers(1));
    let x: Vec<Var> = (0..1000).map(|_| solver.real("")).collect();
    let mut band: Vec<_> = x.iter().map(|it| it.ge(0)).collect();
    for window in x.windows(4) {
        band.push(window.iter().map(|&it| it * (1 + below(9))).sum::<Expr>().le(50 + below(50)));
    }
    let objective = x.iter().map(|&it| it * (1 + below(9))).sum();
    proven_maximum(&mut solver_of(&band, solver, 30_000_000), &band, &objective);
}

#[test]
fn the_flow_through_a_grid_is_maximised_with_proof() {
    const SIDE: usize = 25;
    let (mut solver, mut below) = (Solver::new(), numbers(2));
    let (mut balances, mut network) = (vec![Expr::default(); SIDE * SIDE], Vec::new());
    for from in 0..SIDE * SIDE {
        let right = (from % SIDE + 1 < SIDE).then_some(from + 1);
        for to in right.into_iter().chain((from + SIDE < SIDE * SIDE).then_some(from + SIDE)) {
            let flow = solver.real("");
            network.extend([flow.ge(0), flow.le(1 + below(20))]);
            (balances[from], balances[to]) = (&balances[from] - flow, &balances[to] + flow);
        }
    }
    network.extend(balances[SIDE..SIDE * (SIDE - 1)].iter().map(|it| it.eq(0)));
    let arrived = balances.drain(SIDE * (SIDE - 1)..).sum();
    let flow = proven_maximum(&mut solver_of(&network, solver, 10_000_000), &network, &arrived);
    assert!(flow.is_integer() && flow > 0);
}

#[test]
fn a_stopped_optimisation_has_a_solution_and_a_bound_around_the_optimum() {
    let (mut solver, mut below) = (Solver::new(), numbers(3));
    let x: Vec<Var> = (0..12).map(|_| solver.int("")).collect();
    let mut sum = || x.iter().map(|&it| it * (20 + below(30))).sum::<Expr>();
    let mut knapsack = vec![sum().le(333), sum().le(333)];
    knapsack.extend(x.iter().flat_map(|it| [it.ge(0), it.le(2)]));
    let (gain, solver) = (sum(), solver_of(&knapsack, solver, usize::MAX));
    let least = -proven_maximum(&mut solver.clone(), &knapsack, &gain);

    let (reports, mut bounded) = (Arc::new(Mutex::new(Vec::new())), 0);
    for steps in (1..).map(|it| 50 * it * it) {
        let (mut solver, reports) = (solver.clone(), reports.clone());
        let report = move |it: farkas::Progress| reports.lock().unwrap().push((it.bound, it.best));
        solver.set_limits(Limits::new().steps(steps).progress(Duration::ZERO, report));
        if !matches!(solver.minimize(-&gain), Err(Error::Stopped(_))) {
            assert_eq!(solver.incumbent(), None);
            break;
        }
        let Some(best) = solver.incumbent() else { continue };
        assert!(knapsack.iter().all(|it| best.model.satisfies(it)));
        assert_eq!(best.model.evaluate(&-&gain).as_ref(), Some(&best.value));
        assert!(best.value >= least && best.bound.as_ref().is_none_or(|it| *it <= least));
        bounded += usize::from(best.bound.is_some());
    }
    let reports = reports.lock().unwrap();
    let both: Vec<_> = reports.iter().filter_map(|it| it.0.zip(it.1)).collect();
    assert!(bounded > 3 && !both.is_empty());
    assert!(both.iter().all(|(bound, best)| (*bound..=*best).contains(&least.to_f64())));
}

/// Which sites to open, and how to serve customers from them within their capacities; and the cost.
fn facilities(mut var: impl FnMut(bool) -> Var) -> (Vec<Constraint>, Expr) {
    let (mut below, mut constraints, mut cost) = (numbers(4), Vec::new(), Expr::default());
    let mut served = vec![Expr::default(); 15];
    for _ in 0..12 {
        let (is_open, mut load) = (var(true), Expr::default());
        cost += is_open * (300 + below(200));
        for total in &mut served {
            let amount = var(false);
            constraints.push(amount.ge(0));
            *total += amount;
            load += amount;
            cost += amount * (1 + below(20));
        }
        constraints.extend([is_open.ge(0), is_open.le(1), load.le(is_open * (40 + below(40)))]);
    }
    constraints.extend(served.iter().map(|total| total.eq(10 + below(15))));
    (constraints, cost)
}

#[test]
fn formulas_reach_the_proven_optimum_of_a_mixed_program_and_no_more() {
    let mut solver = Solver::new();
    let (constraints, cost) = facilities(|it| if it { solver.int("") } else { solver.real("") });
    let mut solver = solver_of(&constraints, solver, 200_000_000);
    let least = -proven_maximum(&mut solver, &constraints, &-cost);

    let mut solver = FormulaSolver::new();
    let (constraints, cost) = facilities(|it| if it { solver.int("") } else { solver.real("") });
    solver.set_limits(Limits::new().steps(20_000_000));
    let reached = Formula::all(constraints.into_iter().chain([cost.le(&least)]));
    solver.assert(&reached).unwrap();
    assert_eq!(solver.check().model().and_then(|it| it.truth(&reached)), Some(true));
    let beaten = solver.declare(cost.le(least - 1)).unwrap();
    assert!(solver.check_assuming(&[beaten]).unwrap().core().unwrap().handles().contains(&beaten));
    assert_eq!(solver.verdict(), Verdict::Sat);
}

#[test]
fn an_input_of_a_deep_network_is_found() {
    let (mut solver, mut below) = (FormulaSolver::new(), numbers(5));
    let mut layer: Vec<(Var, Rational)> =
        (0..4).map(|_| (solver.real(""), Rational::ONE / 2)).collect();
    let mut claims: Vec<Formula> =
        layer.iter().flat_map(|(it, _)| [it.ge(-1).into(), it.le(1).into()]).collect();
    // Beside each neuron, its value for one input.
    for width in [30, 30, 30, 30, 30, 10] {
        let mut neuron = |_| {
            let (mut sum, mut value) = (Expr::from(1), Rational::ONE);
            for (var, known) in &layer {
                let weight = Rational::from(below(2001) - 1000) / 1000;
                sum += *var * &weight;
                value += known * weight;
            }
            let output = solver.real("");
            claims.push(Term::from(sum).max(0).eq(output));
            (output, value.max(Rational::ZERO))
        };
        layer = (0..width).map(&mut neuron).collect();
    }
    let (outputs, values): (Vec<_>, Vec<_>) = layer.into_iter().unzip();
    let total: Expr = outputs.into_iter().map(Expr::from).sum();
    claims.push(total.ge(values.into_iter().sum::<Rational>()).into());
    let network = Formula::all(claims);
    solver.assert(&network).unwrap();
    solver.set_limits(Limits::new().steps(20_000_000));
    assert_eq!(solver.check().model().and_then(|it| it.truth(&network)), Some(true));
}

#[test]
fn small_checks_become_cheap_again_after_a_large_one() {
    let mut solver = farkas::Solver::new();
    let chain: Vec<_> = (0..=10_000).map(|_| solver.real("")).collect();
    for (index, pair) in chain.windows(2).enumerate() {
        solver.assert((pair[0] + pair[1]).ge(index % 2)).unwrap();
    }
    let (x, y) = (solver.real(""), solver.real(""));
    solver.assert((x + y).le(10)).unwrap();
    assert_eq!(solver.verdict(), farkas::Verdict::Sat);
    let checkpoint = solver.checkpoint();
    for round in 0..20 {
        if round == 10 {
            solver.set_limits(farkas::Limits::new().steps(1_000));
        }
        solver.assert(((x - y) * if round % 2 == 0 { 1 } else { -1 }).ge(7)).unwrap();
        assert_eq!(solver.verdict(), farkas::Verdict::Sat, "round {round}");
        solver.backtrack(checkpoint).unwrap();
    }
}

/// Lot sizing, with a set-up cost and a huge M. By dynamic programming: each lot serves whole periods.
#[test]
fn fixed_charges_have_a_certified_optimum_within_few_steps() {
    let periods = Vec::from_iter((0..36i64).map(|it| (20 + it * 37 % 71, 200 + it * 53 % 290)));
    let mut least = vec![0];
    for end in 1..=periods.len() {
        let lot = |start: usize| {
            let holding = (start..end).map(|it| 2 * (it - start) as i64 * periods[it].0);
            least[start] + periods[start].1 + holding.sum::<i64>()
        };
        least.push((0..end).map(lot).min().unwrap());
    }
    let mut solver = Solver::new();
    let (mut constraints, mut cost, mut stock) = (Vec::new(), Expr::from(0), Expr::from(0));
    for &(demand, charge) in &periods {
        let (made, left, setup) = (solver.real(""), solver.real(""), solver.int(""));
        constraints.extend([made.ge(0), made.le(600), left.ge(0), setup.ge(0), setup.le(1)]);
        constraints.extend([made.le(1_000_000 * setup), (&stock + made - left).eq(demand)]);
        (cost, stock) = (cost + charge * setup + 2 * left, left.into());
    }
    constraints.iter().for_each(|it| _ = solver.assert(it.clone()).unwrap());
    solver.set_limits(Limits::new().steps(50_000_000));
    let Ok(Optimum::Attained { value, model, core, .. }) = solver.minimize(&cost) else { panic!() };
    assert!(value == least[periods.len()] && constraints.iter().all(|it| model.satisfies(it)));
    core.certificate().refutes(constraints.iter().chain([&(-cost).gt(-value)])).unwrap();
}
