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
        ("(and (< x y z) (= x z))", "la_rw_eq"),
        ("(distinct p q s)", "distinct_elim"),
        ("(and (distinct x y z) (<= 0 x 1) (<= 0 y 1) (<= 0 z 1))", "distinct_elim"),
        ("(= (* 2 x) (+ (* (+ 2 2) y) 1))", "evaluate"),
        ("(< (/ (to_real x) 2.0) (* 0.5 (to_real x)))", "poly_simp"),
        ("(= (ite p 1 (ite q 2 (ite (not s) 4 5))) 3)", "ite_intro"),
        ("(= (ite p (* 2 x) (ite q (- (* 2 x) 4) (- (* 2 x) 8))) (+ (* 2 y) 1))", "la_disequality"),
        ("(and (or (= x (* 4 y)) (= (+ x 4) (* 4 y))) (= x (+ (* 2 z) 1)))", "or_pos"),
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
