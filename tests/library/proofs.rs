//! Each refutation of formulas has a proof that the checker accepts, and for those formulas only.

use farkas::formula::{Formula, FormulaEntailment, FormulaSolver, Proof, Term};
use farkas::{Limits, Outcome, Stop, Verdict};

use crate::derived::run;
use crate::judge::Random;
use crate::world::World;

/// Contradictory formulas, none of which can be dropped, with their proof.
pub fn refuted(world: &World, seed: u64) -> (Vec<Formula>, Proof) {
    let (random, mut solver, mut handles) =
        (&mut Random::new(seed), world.solver.clone(), Vec::new());
    while solver.verdict() == Verdict::Sat {
        handles.push(solver.assert(world.claim(random, [true; 4], 1).0).unwrap());
    }
    solver.produce_proofs(true);
    let core = solver.minimal_core(&handles).unwrap();
    (
        core.handles().iter().map(|&it| solver.formula(it).unwrap().clone()).collect(),
        core.proof().unwrap().clone(),
    )
}

#[test]
fn a_proof_refutes_its_formulas_and_no_fewer() {
    for world in [World::new(false), World::new(true)] {
        for seed in 0..80 {
            let (formulas, proof) = refuted(&world, seed);
            assert_eq!(proof.refutes(&formulas), Ok(()), "seed {seed}");
            for dropped in 0..formulas.len() {
                let mut others = formulas.clone();
                others[dropped] = !&others[dropped];
                assert!(
                    proof.refutes(&others).unwrap_err().to_string().contains("assumes"),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn variables_of_two_solvers_are_not_taken_for_one() {
    let [(mut solver, x), (_, other)] = [(); 2].map(|()| {
        let mut solver = FormulaSolver::new();
        let x = solver.int("x");
        (solver, x)
    });
    solver.produce_proofs(true);
    let formulas = [x.gt(0), x.lt(0)].map(Formula::from);
    formulas.iter().for_each(|it| _ = solver.assert(it).unwrap());
    let core = solver.check().core().unwrap();
    assert!(core.proof().unwrap().refutes([&formulas[0], &other.lt(0).into()]).is_err());
}

#[test]
fn proofs_follow_scopes_assumptions_entailments_and_limits() {
    let mut solver = FormulaSolver::new();
    let (x, on) = (solver.int("x"), solver.boolean("on"));
    let y = solver.ite(&on, x, -x).unwrap();
    let [base, scoped, assumed] = [x.gt(2).into(), on.clone(), Formula::from(y.lt(0))];
    solver.assert(&base).unwrap();
    let (handle, start) = (solver.declare(&assumed).unwrap(), solver.checkpoint());
    solver.ite(&on, 1, 2).unwrap();
    solver.assert(&scoped).unwrap();
    assert_eq!(solver.check_assuming(&[handle]).unwrap().core().unwrap().proof(), None);
    solver.produce_proofs(true);
    let core = solver.check_assuming(&[handle]).unwrap().core().unwrap();
    solver.backtrack(start).unwrap();
    assert_eq!(solver.definitions().count(), 1);
    core.proof()
        .unwrap()
        .refutes([&base, &scoped, &assumed].into_iter().chain(solver.definitions()))
        .unwrap();
    assert!(core.proof().unwrap().refutes([&base, &scoped, &assumed]).is_err());

    let goal = Term::from(x).abs().ge(3);
    for steps in (0..).map(|it| 20 * it) {
        solver.set_limits(Limits::new().steps(steps));
        if let Ok(FormulaEntailment::Holds(core)) = solver.entails(&goal) {
            core.proof().unwrap().refutes([&base, &!&goal]).unwrap();
            break;
        }
        assert!(matches!(solver.check(), Outcome::Sat(_) | Outcome::Unknown(Stop::Steps)));
    }
}

const HEADER: &str = "(set-option :produce-proofs true)(declare-const x Int)(declare-const y Int)(declare-const z Int)
    (declare-const r Real)(declare-const p Bool)(declare-const q Bool)(declare-const s Bool)";

#[test]
fn each_operator_of_a_script_has_its_steps() {
    for (claim, rule) in [
        ("(and (xor p q s) (= p q) (not s))", "xor_pos"),
        ("(and (=> p q s) p q (not s))", "implies_pos"),
        ("(and (< x y z) (or (= x z) (= y z)))", "la_rw_eq"),
        ("(distinct p q s)", "distinct_elim"),
        ("(and (distinct x y z) (<= 0 x 1) (<= 0 y 1) (<= 0 z 1))", "distinct_elim"),
        ("(= (* 2 x) (+ (* (+ 2 2) y) 1))", "evaluate"),
        ("(< (/ (to_real x) 2.0) (* 0.5 (to_real x)))", "poly_simp"),
        ("(= (ite p 1 (ite q 2 (ite (not s) 4 5))) 3)", "ite_intro"),
        ("(= (ite p (* 2 x) (ite q (- (* 2 x) 4) (- (* 2 x) 8))) (+ (* 2 y) 1))", "la_disequality"),
        ("(and (or (= x (* 4 y)) (= (+ x 4) (* 4 y))) (= x (+ (* 2 z) 1)))", "or_pos"),
        ("(and (= x (+ y 1)) (= z (* 2 x)) (< z (* 2 y)))", "la_generic"),
        ("(= x (ite (< x 0) 1 (- 1)))", "ite_intro"),
        ("(and (= x y) (distinct (div x 0) (div y 0)))", "eq_congruent"),
        ("(or (= x (+ (abs x) 1)) (= x (+ (abs x) 2)))", "definition of abs"),
        ("(> (mod x 3) 2)", "definition of mod"),
        ("(< (abs x) 0)", "definition of abs"),
        ("(and (is_int r) (< 0.0 r 1.0))", "definition of to_int"),
    ] {
        let proof = run(&format!("{HEADER}(assert {claim})(check-sat)(get-proof)"));
        let last = proof.lines().nth_back(1).unwrap();
        assert!(
            proof.starts_with("unsat\n(\n") && proof.contains(rule) && last.contains(" (cl) "),
            "{proof}"
        );
        assert_eq!(proof.contains(":rule hole"), rule.starts_with("definition"), "{proof}");
    }
}

#[test]
fn get_proof_needs_its_option_and_a_refutation() {
    assert_eq!(run("(assert false)(check-sat)(get-proof)"), "unsat\nunsupported\n");
    let replies = run(&format!(
        "{HEADER}(assert (> x (- 3 1)))(check-sat)(get-proof)(check-sat-assuming ((< x 0)))(get-proof)(push)(get-proof)"
    ));
    assert!(replies.contains("(- 3 1)") && replies.contains("(< x 0)"), "{replies}");
    assert_eq!(replies.matches("(error").count(), 2, "{replies}");
}

/// Fails unless the script is refuted, and its proof found and checked, within a few tenths of a second's steps.
fn assert_proved(script: &str) {
    assert_eq!(run(&format!("(set-option :rlimit 100000000){script}(check-sat)")), "unsat\n");
}

fn declare(name: &str, count: usize, sort: &str) -> String {
    (0..count).map(|it| format!("(declare-const {name}{it} {sort})")).collect()
}

#[test]
fn a_saturating_counter_is_proved_in_lets_and_in_equations() {
    let next = |it: usize| format!("(ite p{it} 0 (ite (and q{it} (< n{it} 7)) (+ n{it} 1) n{it}))");
    let flags = declare("p", 60, "Bool") + &declare("q", 60, "Bool");
    let lets: String = (0..60).map(|it| format!("(let ((n{} {}))", it + 1, next(it))).collect();
    assert_proved(&format!(
        "{flags}(assert (let ((n0 0)) {lets} (not (<= 0 n60 7)){}",
        ")".repeat(62)
    ));
    let steps: String =
        (0..60).map(|it| format!("(assert (= n{} {}))", it + 1, next(it))).collect();
    let counts = declare("n", 61, "Int");
    assert_proved(&format!("{flags}{counts}(assert (= n0 0)){steps}(assert (not (<= 0 n60 7)))"));
}

#[test]
fn a_state_machine_that_keeps_its_state_by_default_is_proved() {
    // From each state it may go one or two further, so the last is out of reach.
    let (states, steps) = (90, 30);
    let step = |time: usize| {
        let case = |it: usize| {
            format!("(ite (= s {it}) (ite p{time} {} (ite q{time} {} s)) ", it + 1, it + 2)
        };
        format!("(let ((s {}s{}))", (0..states).map(case).collect::<String>(), ")".repeat(states))
    };
    let (flags, run) =
        (declare("p", steps, "Bool") + &declare("q", steps, "Bool"), (0..steps).map(step));
    let goal = format!("(= s {}){}", 2 * steps + 1, ")".repeat(steps + 2));
    assert_proved(&format!("{flags}(assert (let ((s 0)) {}{goal}", run.collect::<String>()));
}

#[test]
fn too_many_tasks_for_their_machines_are_proved_so() {
    let pairs = |count: usize| (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
    let keys: String = (0..16).map(|it| format!("(assert (<= 1 x{it} 15))")).collect();
    let names: String = (0..16).map(|it| format!(" x{it}")).collect();
    assert_proved(&format!("{}{keys}(assert (distinct{names}))", declare("x", 16, "Int")));

    // Tasks of 1.5 and 3 on three machines, in real time from an origin.
    let length = |it: usize| ["1.5", "3.0"][it % 2];
    let window =
        |it| format!("(assert (and (<= 1 m{it} 3) (<= o0 s{it} (+ o0 (- 10.25 {})))))", length(it));
    let before = |i, j| format!("(<= (+ s{i} {}) s{j})", length(i));
    let apart =
        |(i, j)| format!("(assert (=> (= m{i} m{j}) (or {} {})))", before(i, j), before(j, i));
    let constants = declare("o", 1, "Real") + &declare("s", 14, "Real") + &declare("m", 14, "Int");
    assert_proved(
        &[constants, (0..14).map(window).collect(), pairs(14).map(apart).collect()].concat(),
    );
}

#[test]
fn two_copies_of_a_program_are_proved_equal() {
    let step = |name: &str, it: usize| {
        let (now, flag) = (format!("{name}{it}"), format!("is_{name}{it}"));
        let next = format!("(ite (or {flag} (not p{it})) (- (* 2 {now}) k{it}) (+ {now} k{it}))");
        format!(
            "(assert (= {flag} (and (> {now} k{it}) q{it})))(assert (= {name}{} {next}))",
            it + 1
        )
    };
    let numbers = ["x", "y", "k"].map(|it| declare(it, 61, "Int")).concat();
    let flags = ["is_x", "is_y", "p", "q"].map(|it| declare(it, 60, "Bool")).concat();
    let steps: String = (0..60).map(|it| step("x", it) + &step("y", it)).collect();
    assert_proved(&format!("{numbers}{flags}{steps}(assert (= x0 y0))(assert (distinct x60 y60))"));
}
