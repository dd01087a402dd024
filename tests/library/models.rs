//! Models that share their tables with the solver: each stays what it was, and is a model.

use farkas::formula::{Formula, FormulaSolver, Term};
use farkas::{Constraint, Engine, Model, Options, Rational, Relation, Solver, Verdict};

use crate::judge::Random;

/// Strict bounds and disequalities that lie close together, so that δ must fall and may rise again.
#[test]
fn models_that_are_read_at_the_end_satisfy_what_was_in_force() {
    let mut count = 0;
    for seed in 0..40 {
        let (mut solver, random) = (Solver::new(), &mut Random::new(seed));
        let mut vars = Vec::from_iter((0..40).map(|_| solver.real("v")));
        let (mut in_force, mut scopes) = (Vec::<Constraint>::new(), Vec::new());
        let mut models: Vec<(Model, Vec<Constraint>, usize)> = Vec::new();
        for _ in 0..300 {
            scopes.push((solver.checkpoint(), in_force.len(), vars.len()));
            vars.extend(random.one_in(4).then(|| solver.real("w")));
            let sum = random.pick(&vars) - random.pick(&vars) * random.within(1);
            let relation = random.pick(&[Relation::Lt, Relation::Gt, Relation::Ne, Relation::Le]);
            let limit = Rational::new(random.within(3), 1 << random.below(12)).unwrap();
            in_force.push(Constraint::new(sum, relation, limit));
            solver.assert(in_force[in_force.len() - 1].clone()).unwrap();
            let is_satisfiable = solver.verdict() == Verdict::Sat;
            if is_satisfiable && !random.one_in(3) {
                models.push((solver.model().unwrap(), in_force.clone(), vars.len()));
            }
            if !is_satisfiable || random.one_in(8) {
                let depth = scopes.len().saturating_sub(1 + random.below(3));
                let (checkpoint, constraints, known) = scopes.drain(depth..).next().unwrap();
                solver.backtrack(checkpoint).unwrap();
                in_force.truncate(constraints);
                vars.truncate(known);
            }
        }
        for (model, constraints, vars) in models {
            assert!(constraints.iter().all(|it| model.satisfies(it)), "seed {seed}");
            assert_eq!(model.iter().count(), vars);
            count += 1;
        }
    }
    assert!(count > 4000, "{count}");
}

#[test]
fn a_solver_has_one_model_until_it_changes() {
    for engine in [Engine::Simplex, Engine::Propagation] {
        let mut solver = Solver::new();
        solver.set_options(Options::new().engine(engine)).unwrap();
        let (x, y) = (solver.real("x"), solver.real("y"));
        solver.assert(x.gt(y)).unwrap();
        solver.assert((8 * x - 8 * y).lt(1)).unwrap();
        assert_eq!(solver.model(), None);
        let first = solver.check().model();
        let checkpoint = solver.checkpoint();
        assert!(first.is_some() && (0..100).all(|_| solver.model() == first));
        solver.assert(x.lt(y)).unwrap();
        assert_eq!(solver.model(), None);
        assert_eq!((solver.verdict(), solver.model()), (Verdict::Unsat, None));
        solver.backtrack(checkpoint).unwrap();
        assert_eq!(solver.verdict(), Verdict::Sat);
        assert!(solver.model().unwrap().satisfies(&x.gt(y)));
        solver.entails(x.gt(5)).unwrap();
        assert_eq!(solver.model(), None);
    }
}

/// The second scope has other meanings for the same terms, variables and literals as the first.
#[test]
fn a_model_of_formulas_outlasts_its_scope() {
    for tracks in [true, false] {
        let mut solver = FormulaSolver::new();
        solver.track_assertions(tracks);
        let (x, p) = (solver.int("x"), solver.boolean("p"));
        let (checkpoint, mut models) = (solver.checkpoint(), Vec::new());
        for value in [7, -2] {
            let (y, q) = (solver.int("y"), solver.boolean("q"));
            let size = solver.ite(x.lt(0), -x, x).unwrap();
            let definitions =
                [q.iff(x.lt(0)), Term::from(y).eq(Term::ite(&q, x, 2 * x)), p.iff(!&q)];
            solver.assert(Formula::all(definitions) & x.ge(value) & x.le(value)).unwrap();
            assert_eq!(solver.verdict(), Verdict::Sat);
            models.push((solver.model().unwrap(), y, q, size));
            solver.backtrack(checkpoint).unwrap();
            assert_eq!(solver.model(), None);
        }
        drop(solver);
        let [(first, y, q, size), (second, ..)] = &models[..] else { unreachable!() };
        assert_eq!(first.to_string(), "x = 7, y = 14, ite#2 = 7, p = true, q = false");
        assert_eq!(second.to_string(), "x = -2, y = -2, ite#2 = 2, p = false, q = true");
        assert_eq!((second.value(*y), second.truth(q), second.value(*size)), (None, None, None));
        assert_eq!(first.truth(&(&p & y.eq(2 * *size))), Some(true));
    }
}

#[test]
fn results_can_be_sent_shared_and_unwound_past() {
    fn is_plain<T: Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    is_plain::<farkas::Outcome>();
    is_plain::<farkas::formula::FormulaOutcome>();
    let mut solver = Solver::new();
    let x = solver.int("x");
    solver.assert(x.eq(3)).unwrap();
    let model = solver.check().model().unwrap();
    assert_eq!(std::thread::spawn(move || model[x].clone()).join().unwrap(), 3);
}

#[test]
fn a_stopped_optimisation_leaves_no_model() {
    let mut solver = FormulaSolver::new();
    let x = solver.int("x");
    solver.assert(x.ge(5) & x.le(9)).unwrap();
    solver.set_limits(farkas::Limits::new().steps(1));
    assert!(solver.maximize(x).is_err());
    assert_eq!(solver.model(), None);
}

#[test]
fn constraints_that_come_back_begin_near_their_last_solution() {
    let mut solver = Solver::new();
    let vars = [(); 20].map(|()| solver.int(""));
    let steps = vars.windows(2).map(|pair| pair[1].ge(2 * pair[0] + 3));
    let constraints = Vec::from_iter(steps.chain([vars[0].ge(5)]));
    let checkpoint = solver.checkpoint();
    let pivots = [(); 2].map(|()| {
        // What is only declared leaves the model as it is.
        assert_eq!(solver.verdict(), Verdict::Sat);
        let before = solver.model();
        let handles = Vec::from_iter(constraints.iter().map(|it| solver.declare(it).unwrap()));
        assert_eq!(solver.model(), before);
        let model = solver.check_assuming(&handles).unwrap().model().unwrap();
        assert!(constraints.iter().all(|it| model.satisfies(it)));
        solver.backtrack(checkpoint).unwrap();
        solver.statistics().pivots
    });
    assert!(pivots[0] >= 19 && pivots[1] == pivots[0], "{pivots:?}");
}
