//! Switches, counters and seeds, through each door.

use farkas::formula::{Formula, FormulaOptimum, FormulaSolver, HostKind, Term};
use farkas::host::Cdcl;
use farkas::theory::{Arithmetic, BoolVar, Effort, Finding, Theory};
use farkas::{Budget, Error, Limits, Options, Solver, Statistics, Switches, Usage, Var, Verdict};

use crate::judge::*;
use crate::theory::Notes;
use crate::world::{Tabled, World};

const HOSTS: &[HostKind] = &[
    HostKind::Builtin,
    #[cfg(feature = "batsat")]
    HostKind::Batsat,
    #[cfg(feature = "cadical")]
    HostKind::Cadical,
];

fn without(names: impl IntoIterator<Item = &'static str>) -> Switches {
    names.into_iter().try_fold(Switches::new(), Switches::disable).unwrap()
}

fn used(statistics: Statistics) -> Vec<&'static str> {
    statistics.techniques().map(|it| it.0).collect()
}

fn usage(statistics: Statistics, name: &str) -> Usage {
    statistics.techniques().find(|it| it.0 == name).unwrap_or_default().1
}

#[test]
fn a_name_is_a_switch_or_retired_or_refused() {
    for name in Switches::names() {
        assert_eq!(format!("{:?}", without([name])), format!("{{{name:?}}}"));
    }
    assert_eq!(without(["gomory-cuts"]), Switches::new());
    for name in ["reduction", "cube", ""] {
        assert_eq!(Switches::new().disable(name), Err(Error::NoSuchSwitch(name.into())));
    }
}

#[test]
fn no_set_of_switches_changes_a_verdict_on_constraints() {
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let off = Vec::from_iter(Switches::names().filter(|_| random.one_in(2)));
        let sorts: Vec<bool> = (0..3).map(|_| !random.one_in(5)).collect();
        let rows = [boxed(&sorts), random.strips(sorts.len())].concat();
        let (mut solver, _, handles) = load(&rows, &sorts);
        solver.set_options(Options::new().switches(without(off.clone()))).unwrap();
        let outcome = solver.check();
        assert_eq!(verified(&solver, &outcome, &handles), satisfiable(&rows, &sorts), "{seed}");

        let cnf = Cnf::random(&mut random);
        let ((mut theory, vars), mut host) = (cnf.theory(), Cdcl::new());
        theory.set_switches(without(off.clone()));
        (0..cnf.atoms.len()).for_each(|_| _ = host.new_var());
        cnf.lits().iter().for_each(|clause| host.add_clause(clause));
        let verdict = host.solve(&mut theory, &[], &mut Budget::unlimited());
        assert_eq!(verdict == Verdict::Sat, cnf.satisfiable(), "{seed}");
        theory
            .model()
            .filter(|_| verdict == Verdict::Sat)
            .inspect(|it| cnf.assert_model(it, &vars));

        let used = [used(solver.statistics()), used(theory.statistics())].concat();
        assert!(used.iter().all(|it| !off.contains(it)), "{used:?}");
    }
}

#[test]
fn switches_host_and_audit_can_change_between_checks() {
    let mut answers = [0; 2];
    for seed in 0..60 {
        let (mut random, world) = (Random::new(seed), World::new(false));
        let (mut solver, mut scopes) = (world.solver.clone(), Vec::new());
        let mut truths = vec![true; world.points.len()];
        solver.assert(&world.walls).unwrap();
        for _ in 0..10 {
            solver.set_switches(without(Switches::names().filter(|_| random.one_in(3))));
            match random.below(4) {
                0 => solver.set_host(random.pick(HOSTS)),
                1 => solver.set_audit(!random.one_in(3)),
                _ => {}
            }
            scopes.push((solver.checkpoint(), truths.clone()));
            let Tabled(claim, table) = world.claim(&mut random, [true; 4], 2);
            solver.track_assertions(random.one_in(2));
            solver.assert(&claim).unwrap();
            truths.iter_mut().zip(table).for_each(|(truth, holds)| *truth &= holds);
            let model = solver.check().model();
            assert_eq!(model.is_some(), truths.contains(&true), "{seed}");
            answers[usize::from(model.is_some())] += 1;
            assert!(model.as_ref().is_none_or(|it| it.truth(&claim) == Some(true)), "{seed}");
            if model.is_none() || random.one_in(4) {
                let (checkpoint, earlier) = scopes.pop().unwrap();
                solver.backtrack(checkpoint).unwrap();
                truths = earlier;
            }
        }
        assert_eq!(solver.audit_failure(), None);
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}

/// A solver on which `3x + 5y = 1` holds in either case of a flag.
fn coins() -> (FormulaSolver, [Var; 2]) {
    let mut solver = FormulaSolver::new();
    let ([x, y], flag) = (["x", "y"].map(|name| solver.int(name)), solver.boolean("flag"));
    solver.track_assertions(false);
    solver.assert((3 * x + 5 * y).eq(1) & Formula::ite(flag, x.ge(9), x.ge(20))).unwrap();
    (solver, [x, y])
}

#[test]
fn an_audit_is_paid_for() {
    let least_steps = |audit: bool| {
        let is_enough = |steps: &u64| {
            let (mut solver, _) = coins();
            solver.set_audit(audit);
            solver.set_limits(Limits::new().steps(*steps));
            solver.verdict() == Verdict::Sat
        };
        (0..5000).step_by(4).find(is_enough).unwrap()
    };
    assert!(least_steps(true) > least_steps(false));
}

#[test]
fn plain_leaves_the_techniques_of_the_theory_on_every_host() {
    for &host in HOSTS {
        let runs = [Switches::new(), Switches::new().plain()].map(|switches| {
            let (mut solver, _) = coins();
            solver.set_host(host);
            solver.set_switches(switches);
            assert_eq!(solver.verdict(), Verdict::Sat);
            used(solver.statistics())
        });
        let is_above = |name: &&'static str| without([*name]).plain() == Switches::new().plain();
        assert!(runs[0].iter().any(is_above) && !runs[1].iter().any(is_above), "{runs:?}");
        assert!(runs[1].contains(&"theory-propagation") && runs[1].contains(&"patching"));
    }
}

#[test]
fn switches_and_counters_reach_the_solvers_of_a_query() {
    for (switches, patches) in [(Switches::new(), true), (without(["patching"]), false)] {
        let mut solver = FormulaSolver::new();
        let [x, y] = ["x", "y"].map(|name| solver.int(name));
        let claims = [(3 * x + 5 * y).eq(1), x.ge(3), x.le(6)];
        let handles = claims.map(|claim| solver.declare(claim).unwrap());
        solver.set_switches(switches);
        assert_eq!(solver.minimal_core(&handles).unwrap().handles(), handles);
        assert!(usage(solver.statistics(), "bypass").calls > 0);
        assert_eq!(usage(solver.statistics(), "patching").calls > 0, patches);
    }
}

#[test]
fn the_seed_reaches_the_solver_of_an_optimisation() {
    let work = |seed: u64| {
        let (mut solver, mut random) = (FormulaSolver::new(), Random::new(1));
        let vars = [(); 10].map(|()| solver.int(""));
        vars.iter().for_each(|var| _ = solver.assert(var.ge(0) & var.le(3)).unwrap());
        let mut sum = || vars.iter().map(|var| *var * (3 + random.below(20))).sum::<Term>();
        (0..5).for_each(|_| _ = solver.assert(sum().le(150)).unwrap());
        solver.set_seed(seed);
        let Ok(FormulaOptimum::Attained { value, .. }) = solver.maximize(sum()) else { panic!() };
        (value, solver.statistics())
    };
    assert_eq!(work(1), work(1));
    assert!(work(1).0 == work(2).0 && work(1).1 != work(2).1);
}

#[test]
fn a_clone_counts_on_by_itself() {
    let (mut original, [x, _]) = coins();
    original.verdict();
    let (mut clone, before) = (original.clone(), original.statistics());
    assert_eq!(clone.statistics(), before);
    clone.assert(x.ge(100)).unwrap();
    clone.verdict();
    assert!(original.statistics() == before && clone.statistics() != before);
}

#[test]
fn two_theories_on_one_budget_keep_their_own_switches_and_counters() {
    let (budget, mut theories) = (&mut Budget::unlimited(), [(); 2].map(|()| Arithmetic::new()));
    theories[1].set_switches(without(["early-pruning"]));
    for index in [0, 1, 0, 1, 1] {
        assert_eq!(
            theories[index].check(Effort::Partial, &mut Notes::default(), budget),
            Ok(Finding::Consistent)
        );
    }
    let calls = |name| theories.each_ref().map(|it| usage(it.statistics(), name).calls);
    assert_eq!((calls("theory-propagation"), calls("early-pruning")), ([2, 3], [2, 0]));
}

#[test]
fn with_everything_off_the_reduction_ends_the_search() {
    let mut solver = Solver::new();
    solver.set_options(Options::new().switches(without(Switches::names()))).unwrap();
    solver.set_limits(Limits::new().steps(100_000_000));
    let [x, y, z] = ["x", "y", "z"].map(|name| solver.int(name));
    solver.assert(x.eq(2 * y)).unwrap();
    solver.assert(x.eq(2 * z + 1)).unwrap();
    assert_eq!(solver.verdict(), Verdict::Unsat);
    assert_eq!(used(solver.statistics()), ["reduction"]);
    assert_eq!(usage(solver.statistics(), "reduction").successes, 1);
}

/// Jobs of two steps of length 2, which fill eight machines exactly. With the graph that is not hard.
#[test]
fn local_search_takes_turns_with_the_host_in_a_hard_check() {
    let mut solver = FormulaSolver::new();
    solver.track_assertions(false);
    solver.set_limits(Limits::new().steps(5_000_000));
    let steps = [(); 32].map(|()| [(); 2].map(|()| solver.int("")));
    for (index, &[start, machine]) in steps.iter().enumerate() {
        let earliest = if index % 2 == 0 { 0.into() } else { steps[index - 1][0] + 2 };
        solver.assert(start.ge(earliest) & start.le(6) & machine.ge(0) & machine.lt(8)).unwrap();
        for &[other, its_machine] in &steps[..index] {
            solver
                .assert(machine.ne(its_machine) | start.ge(other + 2) | other.ge(start + 2))
                .unwrap();
        }
    }
    let mut alone = solver.clone();
    solver.set_switches(without(["graph"]));
    alone.set_switches(without(["graph", "local-search"]));
    assert_eq!(solver.verdict(), Verdict::Sat);
    assert!(usage(solver.statistics(), "local-search").calls > 0);
    assert!(matches!(alone.verdict(), Verdict::Unknown(_)));
}

#[test]
fn an_attempt_that_a_limit_has_stopped_is_made_again() {
    let mut solver = FormulaSolver::new();
    let pigeons = [(); 14].map(|()| solver.int(""));
    pigeons.iter().for_each(|it| _ = solver.assert(it.ge(1) & it.le(13)).unwrap());
    solver.assert(Formula::distinct(pigeons)).unwrap();
    let stopped = (300_000..3_000_000).step_by(50_000).find_map(|steps| {
        let mut solver = solver.clone();
        solver.set_limits(Limits::new().steps(steps));
        let is_stopped = matches!(solver.verdict(), Verdict::Unknown(_));
        let Usage { calls, successes, .. } = usage(solver.statistics(), "resimplify");
        (is_stopped && calls > successes).then_some(solver)
    });
    let mut solver = stopped.unwrap();
    solver.set_limits(Limits::new().steps(20_000_000));
    assert_eq!(solver.verdict(), Verdict::Unsat);
}

/// An encoder declares its choices before what follows from them, whatever the order of its clauses.
#[test]
fn after_a_conflict_a_search_of_the_whole_problem_decides_older_variables_first() {
    for is_whole in [true, false] {
        let mut solver = FormulaSolver::new();
        solver.set_switches(Switches::new().plain());
        let [a, b, c, old, young] = ["a", "b", "c", "old", "young"].map(|it| solver.boolean(it));
        if !is_whole {
            let _ = solver.checkpoint();
        }
        for clause in [&a | &b, !&a | &c, !&a | !&c, !&b | &old | &young] {
            solver.assert(clause).unwrap();
        }
        let model = solver.check().model().unwrap();
        assert_eq!(solver.statistics().conflicts, 1);
        // Decided by age it takes its saved phase; decided for its clause it satisfies that.
        assert_eq!(model.truth(&old), Some(!is_whole));
    }
}

/// A fixed charge that the relaxation hardly uses must not be paid by the first decision on it.
#[test]
fn the_phase_of_an_atom_between_two_integers_is_the_nearer_side() {
    for (flow, is_paid) in [(3, false), (497, true)] {
        let mut theory = Arithmetic::new();
        let (charge, x) = (theory.int("charge"), theory.real("x"));
        let [link, demand, paid] = [0, 1, 2].map(BoolVar::new);
        theory.register(link, x.eq(500 * charge)).unwrap();
        theory.register(demand, x.eq(flow)).unwrap();
        theory.register(paid, charge.ge(1)).unwrap();
        theory.set_switches(without(["theory-propagation"]));
        [link, demand].into_iter().for_each(|var| theory.assert(var.lit(true)));
        theory.check(Effort::Partial, &mut Notes::default(), &mut Budget::unlimited()).unwrap();
        assert_eq!(theory.phase(paid), Some(is_paid));
    }
}
