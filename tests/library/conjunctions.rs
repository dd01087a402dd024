//! `FormulaSolver` on formulas that are mostly plain conjunctions, which bypass its host.

use farkas::formula::{Formula, FormulaOutcome, FormulaSolver};
use farkas::{Handle, Limits, Outcome, Var, Verdict};

use crate::judge::*;

/// A formula, and the rows that it is the conjunction of.
type Claim = (Formula, Vec<Row>);

/// A row, or a conjunction in some disguise that may have an `earlier` one as its part.
fn claim(random: &mut Random, vars: &[Var], earlier: &[Claim], flag: &Formula) -> Claim {
    let row = random.row(vars.len(), &RELATIONS);
    let atom = Formula::from(row.constraint(vars));
    let (other, mut rows) = random.pick(earlier);
    let formula = match random.below(40) {
        0 => (&atom | flag) & (&atom | !flag) & other,
        1..5 => atom & other,
        5..9 => !(!other | !atom),
        9..14 => return (!Formula::from(row.with_value(false).constraint(vars)), vec![row]),
        _ => return (atom, vec![row]),
    };
    rows.push(row);
    (formula, rows)
}

#[test]
fn incremental_runs_match_enumeration() {
    let mut answers = [0; 2];
    for seed in 0..300 {
        let (random, mut solver) = (&mut Random::new(seed), FormulaSolver::new());
        let (sorts, flag) = (random.sorts(), solver.boolean("flag"));
        let var = |&is_integer: &bool| if is_integer { solver.int("") } else { solver.real("") };
        let (vars, walls) = (Vec::from_iter(sorts.iter().map(var)), boxed(&sorts));
        solver.track_assertions(false);
        let mut claims = vec![(Formula::all(walls.iter().map(|it| it.constraint(&vars))), walls)];
        let mut active = vec![(solver.assert(&claims[0].0).unwrap(), 0)];
        let mut checkpoints = vec![(solver.checkpoint(), 1)];
        let mut outcomes = Vec::<(FormulaOutcome, Vec<(Handle, usize)>)>::new();
        for _ in 0..16 {
            solver.track_assertions(!random.one_in(4));
            claims.push(claim(random, &vars, &claims, &flag));
            let handle = solver.declare(&claims[claims.len() - 1].0).unwrap();
            active.push((handle, claims.len() - 1));
            let is_assumed = random.one_in(3);
            if !is_assumed {
                solver.activate(handle).unwrap();
            }
            let assumed = &[handle][..usize::from(is_assumed)];
            if random.one_in(20) {
                solver.set_limits(Limits::new().steps(random.below(150) as u64));
                solver.check_assuming(assumed).unwrap();
                solver.set_limits(Limits::new());
            }
            outcomes.push((solver.check_assuming(assumed).unwrap(), active.clone()));
            active.truncate(active.len() - usize::from(is_assumed));
            if random.one_in(3) {
                checkpoints.truncate(1 + random.below(checkpoints.len()));
                let (checkpoint, kept) = checkpoints[checkpoints.len() - 1];
                solver.backtrack(checkpoint).unwrap();
                active.truncate(kept);
            } else if random.one_in(2) {
                checkpoints.push((solver.checkpoint(), active.len()));
            }
        }
        for (outcome, active) in outcomes {
            answers[usize::from(outcome.verdict() == Verdict::Sat)] += 1;
            match outcome {
                Outcome::Sat(model) => {
                    let mut rows = active.iter().flat_map(|it| &claims[it.1].1);
                    assert!(rows.all(|it| model.satisfies(&it.constraint(&vars))), "seed {seed}");
                }
                Outcome::Unsat(core) => {
                    let blamed = active.iter().filter(|it| core.handles().contains(&it.0));
                    let rows = Vec::from_iter(blamed.flat_map(|it| claims[it.1].1.clone()));
                    assert!(!satisfiable(&rows, &sorts), "seed {seed}");
                }
                Outcome::Unknown(stop) => panic!("{stop}"),
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 1000), "{answers:?}");
}

#[test]
fn a_disequality_is_not_decided_again_in_each_check() {
    let mut solver = FormulaSolver::new();
    for index in 0..300 {
        let var = solver.real("");
        solver.assert(var.ge(index) & var.ne(-1)).unwrap();
        assert_eq!(solver.verdict(), Verdict::Sat);
    }
    assert_eq!(solver.statistics().decisions, 0);
}

#[test]
fn a_variable_keeps_its_value_and_one_in_its_place_has_its_own_sort() {
    let mut solver = FormulaSolver::new();
    let (x, y) = (solver.real("x"), solver.real("y"));
    let checkpoint = solver.checkpoint();
    let pivots = [false, true, false].map(|is_integer| {
        let new = if is_integer { solver.int("") } else { solver.real("") };
        solver.assert(x.ge(5) & y.ge(2 * x + 3)).unwrap();
        assert_eq!(solver.verdict(), Verdict::Sat);
        solver.assert((2 * new).eq(1)).unwrap();
        assert_eq!(solver.verdict() == Verdict::Unsat, is_integer);
        solver.backtrack(checkpoint).unwrap();
        solver.statistics().pivots
    });
    assert!(pivots[0] > 0 && pivots[2] == pivots[0], "{pivots:?}");
}
