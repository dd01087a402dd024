//! In someone else's process: limits, clones, determinism, and deep input on a small stack.

use std::fmt::Write;
use std::time::Duration;

use farkas::formula::{Formula, FormulaSolver};
use farkas::host::Cdcl;
use farkas::{
    Engine, Error, Expr, Interrupt, Limits, Optimum, Options, Outcome, Solver, Stop, Verdict,
};

use crate::judge::*;
use crate::smtlib::run;

#[test]
fn a_solver_stopped_at_any_step_resumes_correctly() {
    for seed in 0..40 {
        let mut random = Random::new(seed);
        let sorts = random.sorts();
        let rows =
            if seed % 2 == 0 { random.strips(sorts.len()) } else { random.system(&sorts, 5) };
        let (mut fresh, vars, handles) = load(&rows, &sorts);
        if seed % 4 == 1 {
            _ = fresh.set_options(Options::new().engine(Engine::Propagation));
        }
        let value = |optimum| {
            if let Optimum::Attained { value, .. } | Optimum::Approached { value, .. } = optimum {
                Some(value)
            } else {
                None
            }
        };
        let (expected, best) =
            (fresh.clone().verdict(), value(fresh.clone().maximize(vars[0]).unwrap()));
        // Every step at first, then ever fewer, to reach the phases that start late.
        for steps in std::iter::successors(Some(0), |steps| Some(steps + 1 + steps / 300)) {
            let mut solver = fresh.clone();
            solver.set_limits(Limits::new().steps(steps));
            let (first, optimum) = (solver.check().verdict(), solver.maximize(vars[0]));
            assert!([expected, Verdict::Unknown(Stop::Steps)].contains(&first));
            solver.set_limits(Limits::new());
            let outcome = solver.check();
            assert_eq!(
                verified(&solver, &outcome, &handles),
                expected == Verdict::Sat,
                "seed {seed}, {steps} steps"
            );
            match optimum {
                Ok(optimum) if first == expected => {
                    assert_eq!(value(optimum), best);
                    break;
                }
                Ok(_) => {}
                Err(error) => assert_eq!(error, Error::Stopped(Stop::Steps)),
            }
        }
    }
}

#[test]
fn a_stopped_search_leaves_nothing_of_its_variables_behind() {
    for steps in 0.. {
        let mut solver = Solver::new();
        let checkpoint = solver.checkpoint();
        let (x, y) = (solver.int("x"), solver.int("y"));
        for side in [(2 * x + 3 * y).ge(2), (3 * x - y).le(1), (4 * y - x).le(3)] {
            solver.assert(side).unwrap();
        }
        solver.set_limits(Limits::new().steps(steps));
        let finished = solver.verdict() == Verdict::Unsat;
        solver.set_limits(Limits::new());
        solver.backtrack(checkpoint).unwrap();
        // These reals take the places of the integers.
        for var in [solver.real(""), solver.real("")] {
            solver.assert((2 * var).eq(1)).unwrap();
        }
        assert_eq!(solver.verdict(), Verdict::Sat, "{steps} steps");
        if finished {
            break;
        }
    }
}

fn formula_solver(cnf: &Cnf) -> (FormulaSolver, Vec<farkas::Var>) {
    let mut solver = FormulaSolver::new();
    let vars: Vec<_> = cnf
        .sorts
        .iter()
        .map(|&integer| if integer { solver.int("") } else { solver.real("") })
        .collect();
    for (index, clause) in cnf.clauses.iter().enumerate() {
        solver.track_assertions(index % 4 == 3);
        solver
            .assert(Formula::any(
                clause
                    .iter()
                    .map(|&(atom, value)| cnf.atoms[atom].with_value(value).constraint(&vars)),
            ))
            .unwrap();
        if index % 5 == 4 {
            solver.checkpoint();
        }
    }
    (solver, vars)
}

#[test]
fn a_formula_solver_stopped_at_any_step_resumes_correctly() {
    for seed in 0..16 {
        let cnf = Cnf::random(&mut Random::new(seed));
        let ((fresh, vars), expected) = (formula_solver(&cnf), cnf.satisfiable());
        for steps in 0.. {
            let mut solver = fresh.clone();
            let checkpoint = solver.checkpoint();
            let doubled = solver.ite(vars[0].ge(0), 2 * vars[0], 1).unwrap();
            solver.assert(doubled.ge(0)).unwrap();
            solver.set_limits(Limits::new().steps(steps));
            let finished = solver.verdict() != Verdict::Unknown(Stop::Steps);
            if steps % 2 == 0 {
                solver.backtrack(checkpoint).unwrap();
            }
            solver.set_limits(Limits::new());
            let model = solver.check().model();
            assert_eq!(model.is_some(), expected, "seed {seed}, {steps} steps");
            model.inspect(|model| cnf.assert_model(model, &vars));
            if finished {
                break;
            }
        }
    }
}

#[test]
fn a_deadline_and_an_interrupt_end_a_hard_check() {
    let mut solver = FormulaSolver::new();
    let checkpoint = solver.checkpoint();
    let pigeons: Vec<_> = (0..20).map(|_| solver.int("")).collect();
    for (index, pigeon) in pigeons.iter().enumerate() {
        solver
            .assert(
                pigeon.ge(1)
                    & pigeon.le(19)
                    & Formula::all(pigeons[..index].iter().map(|other| other.ne(pigeon))),
            )
            .unwrap();
    }
    solver.set_limits(Limits::new().timeout(Duration::from_millis(20)));
    assert_eq!(solver.verdict(), Verdict::Unknown(Stop::Timeout));

    // The other thread raises the flag once the check has reported that it is running.
    let (interrupt, (running, started)) = (Interrupt::new(), std::sync::mpsc::channel());
    solver.set_limits(
        Limits::new()
            .interrupt(&interrupt)
            .progress(Duration::from_millis(5), move |_| _ = running.send(())),
    );
    std::thread::scope(|scope| {
        let check = scope.spawn(|| solver.verdict());
        started.recv().unwrap();
        interrupt.raise();
        assert_eq!(check.join().unwrap(), Verdict::Unknown(Stop::Interrupted));
    });
    interrupt.clear();
    solver.backtrack(checkpoint).unwrap();
    assert_eq!(solver.verdict(), Verdict::Sat);
}

#[test]
fn a_clone_taken_at_depth_runs_on_its_own_thread() {
    fn is_owned<T: Clone + Send + Sync + 'static>() {}
    is_owned::<(Solver, FormulaSolver, Cdcl, farkas::theory::Arithmetic, Outcome, Formula)>();

    let mut solver = Solver::new();
    let (x, y) = (solver.int("x"), solver.int("y"));
    solver.assert((3 * x + 5 * y).eq(1)).unwrap();
    let checkpoint = solver.checkpoint();
    solver.assert(x.ge(0)).unwrap();
    solver.check();
    let mut clone = solver.clone();
    let other = std::thread::spawn(move || {
        clone.assert(y.ge(0)).unwrap();
        let deeper = clone.verdict();
        clone.backtrack(checkpoint).unwrap();
        (deeper, clone.verdict())
    });
    assert!(matches!(solver.maximize(y), Ok(Optimum::Attained { value, .. }) if value == -1));
    assert_eq!(other.join().unwrap(), (Verdict::Unsat, Verdict::Sat));
}

#[test]
fn two_runs_give_identical_answers_models_and_counters() {
    for seed in 0..100 {
        let transcript = || {
            let mut random = Random::new(seed);
            let (mut solver, ..) = load(&random.strips(5), &[true; 5]);
            let (mut formulas, _) = formula_solver(&Cnf::random(&mut random));
            format!(
                "{:?}",
                (solver.check(), solver.statistics(), formulas.check(), formulas.statistics())
            )
        };
        assert_eq!(transcript(), transcript());
    }
}

const DEPTH: usize = 200_000;

fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

/// Solves `(assert …)` around a term that nests `open(i)` and `close` to the full depth.
fn assert_deep(
    outer: &str,
    open: impl Fn(usize) -> String,
    core: &str,
    close: &str,
    verdict: &'static str,
) {
    let term = (0..DEPTH).map(open).collect::<String>() + core + &close.repeat(DEPTH);
    let mut script =
        "(declare-const x Int)(declare-const y Int)(declare-const p Bool)(declare-const q Bool)"
            .to_owned();
    if term.contains("v1 ") {
        (0..DEPTH).for_each(|index| write!(script, "(declare-const v{index} Real)").unwrap());
    }
    write!(script, "(assert {})(check-sat)", outer.replace('@', &term)).unwrap();
    on_a_small_stack(move || assert_eq!(run(script), verdict));
}

#[test]
fn deep_lets() {
    assert_deep("(= x (- @ 1))", |_| "(let ((x (+ x 1))) ".into(), "x", ")", "unsat\n");
}

#[test]
fn deep_and_wide_sums() {
    assert_deep("(> @ 5)", |index| format!("(+ v{index} "), "x", ")", "sat\n");
    assert_deep("(< (+ @) (- 5))", |index| format!("v{} ", DEPTH - 1 - index), "x", "", "sat\n");
}

#[test]
fn deep_connectives() {
    assert_deep("(and (not p) @)", |_| "(not ".into(), "p", ")", "unsat\n");
    assert_deep(
        "@",
        |index| format!("({} (< x {index}) ", ["and", "or"][index % 2]),
        "p",
        ")",
        "sat\n",
    );
}

#[test]
fn deep_choices() {
    assert_deep(
        "@",
        |index| format!("(ite (> x {index}) {} ", ["p", "q"][index % 2]),
        "(< x y)",
        ")",
        "sat\n",
    );
    assert_deep("(= y @)", |index| format!("(ite (= x {index}) {} ", index % 7), "3", ")", "sat\n");
    assert_deep(
        "(> @ y)",
        |index| format!("(ite {} (+ x {index}) ", ["p", "q"][index % 2]),
        "y",
        ")",
        "sat\n",
    );
}

#[test]
fn chains_whose_values_grow_at_each_level_stay_small() {
    for step in
        ["(ite (> y 0) (+ x 1) x)", "(ite (xor p q) (- 511 x) x)", "(mod (+ x 1) 7)", "(* 2 x)"]
    {
        let lets = format!("(let ((x {step}) (y (- y 1)) (p (xor p q)) (q p)) ").repeat(20_000);
        let script = format!(
            "(declare-const x Int)(declare-const y Int)(declare-const p Bool)(declare-const q Bool)(assert (and p (not p) {lets} (> x 0){}))(check-sat)",
            ")".repeat(20_000)
        );
        let (runner, mut output) =
            (farkas::smtlib::Runner::new().limits(Limits::new().steps(20_000_000)), Vec::new());
        runner.run(script.as_bytes(), &mut output).unwrap();
        assert_eq!(output, b"unsat\n", "{step}");
    }
}

#[test]
fn wide_clauses_and_conjunctions() {
    assert_deep(
        "(and (= x (+ y y 7)) (or @))",
        |index| format!("(< (+ x {index}) y) "),
        "p",
        "",
        "sat\n",
    );
    assert_deep("(or p (and @))", |index| format!("(< x {index}) "), "(not p)", "", "sat\n");
}

#[test]
fn sharing_is_never_expanded() {
    let sums = "(let ((x (+ x y x)) (p (xor p (and q (or p (< x y)))))) ".repeat(300);
    let script = format!(
        "(declare-const x Int)(declare-const y Int)(declare-const p Bool)(declare-const q Bool)(assert {sums} (and p (> x 0)){})(check-sat)",
        ")".repeat(300)
    );
    assert_eq!(run(script), "sat\n");

    on_a_small_stack(|| {
        let mut solver = FormulaSolver::new();
        let (x, flag) = (solver.real("x"), solver.boolean("flag"));
        let formula =
            (0..DEPTH).fold(Formula::from(x.gt(0)), |inner, _| !(!&inner | !(&inner | &flag)));
        solver.assert(&formula).unwrap();
        assert_eq!(
            solver.clone().check().model().unwrap().truth(&formula),
            Some(true),
            "{formula:?}"
        );

        let mut solver = Solver::new();
        let total: Expr = (0..DEPTH).map(|_| solver.real("")).sum();
        solver.assert(total.gt(1)).unwrap();
        assert!(solver.check().model().unwrap().satisfies(&total.gt(1)));
    });
}

#[test]
fn input_that_explodes_meets_a_stated_limit() {
    let doubling = (1..60)
        .map(|i| format!("(define-fun f{i} ((x Int)) Int (f{0} (f{0} x)))", i - 1))
        .collect::<String>();
    let squaring =
        format!("(assert {} (> c 0){})", "(let ((c (* c c))) ".repeat(60), ")".repeat(60));
    for (script, limit) in [
        (
            format!("(define-fun f0 ((x Int)) Int (ite (> x 9) 0 (+ x 1))){doubling}"),
            "500,000 terms",
        ),
        (format!("(define-const c Int 3){squaring}"), "2^20 bits"),
        ("(push 100000000000000000000000)".into(), "1,000,000 open scopes"),
    ] {
        assert!(run(script).lines().next().unwrap().contains(limit), "{limit}");
    }
}

#[test]
fn a_variable_hashes_alike_in_every_run() {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    let [first, second] = [(); 2].map(|()| Solver::new().int("x"));
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    assert_ne!(first, second);
    assert_eq!(hasher.hash_one(first), hasher.hash_one(second));
}

#[test]
fn very_long_numbers_make_a_check_look_at_its_limits_at_every_step() {
    let looks = |digits: usize| {
        let (sender, receiver) = std::sync::mpsc::channel();
        let mut solver = Solver::new();
        solver.set_limits(Limits::new().progress(Duration::ZERO, move |_| _ = sender.send(())));
        let (factor, x) =
            ("7".repeat(digits).parse::<farkas::Rational>().unwrap(), solver.real(""));
        for _ in 0..10 {
            let y = solver.real("");
            solver.assert((x * &factor + y).le(0)).unwrap();
        }
        assert_eq!(solver.verdict(), Verdict::Sat);
        receiver.try_iter().count()
    };
    assert!(looks(10) == 1 && looks(2000) > 10);
}
