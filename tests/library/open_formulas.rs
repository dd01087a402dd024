//! Formulas can be walked, compared, renamed, printed, stored and read, however deep or shared.

use std::collections::HashSet;

use farkas::formula::{Formula, FormulaSolver, Substitution, Term, TermView, Variable, View};
use farkas::smtlib::Problem;
use farkas::{Solver, Verdict};

use crate::judge::Random;
use crate::world::World;

/// Builds a formula again from its views.
fn copy(formula: &Formula) -> Formula {
    match formula.view() {
        View::Constant(truth) => Formula::constant(truth),
        View::Variable(_) => formula.clone(),
        View::Constraint(it) => it.into(),
        View::Compare(a, relation, b) => {
            use farkas::Relation::*;
            let (a, b) = (copy_term(&a), copy_term(&b));
            let all = [
                (Lt, a.lt(&b)),
                (Le, a.le(&b)),
                (Eq, a.eq(&b)),
                (Ne, a.ne(&b)),
                (Ge, a.ge(&b)),
                (Gt, a.gt(&b)),
            ];
            all.into_iter().find(|it| it.0 == relation).unwrap().1
        }
        View::Distinct(terms) => Formula::distinct(terms.iter().map(copy_term)),
        View::Not(a) => !copy(&a),
        View::All(operands) => Formula::all(operands.iter().map(copy)),
        View::Any(operands) => Formula::any(operands.iter().map(copy)),
        View::Implies(a, b) => copy(&a).implies(copy(&b)),
        View::Iff(a, b) => copy(&a).iff(copy(&b)),
        View::Xor(a, b) => copy(&a) ^ copy(&b),
        View::Ite(c, a, b) => Formula::ite(copy(&c), copy(&a), copy(&b)),
        other => panic!("{other:?}"),
    }
}

fn copy_term(term: &Term) -> Term {
    match term.view() {
        TermView::Linear(expr) => expr.into(),
        TermView::Sum(terms) => terms.iter().map(copy_term).sum(),
        TermView::Product(a, factor) => copy_term(&a) * factor,
        TermView::Ite(c, a, b) => Term::ite(copy(&c), copy_term(&a), copy_term(&b)),
        TermView::Abs(a) => copy_term(&a).abs(),
        TermView::Floor(a) => copy_term(&a).floor(),
        TermView::Div(a, divisor) => copy_term(&a).div_euclid(divisor).unwrap(),
        TermView::Mod(a, divisor) => copy_term(&a).rem_euclid(divisor).unwrap(),
        other => panic!("{other:?}"),
    }
}

/// The renaming between variables that print alike.
fn by_name(from: impl IntoIterator<Item = (String, Variable)>, to: &World) -> Substitution {
    let position = |name: &str| ["x", "y", "z", "flag"].iter().position(|it| *it == name).unwrap();
    let pairs: Vec<_> =
        from.into_iter().map(|(name, it)| (it, &to.variables[position(&name)])).collect();
    Substitution::renaming(pairs.iter().map(|(old, new)| (old, *new))).unwrap()
}

#[test]
fn views_scripts_and_substitutions_keep_the_meaning() {
    for has_real in [false, true] {
        let world = World::new(has_real);
        let sample = world.sample(&mut Random::new(3), 40);
        let [_, Variable::Number(y), Variable::Number(z), Variable::Boolean(flag)] =
            &world.variables
        else {
            panic!()
        };
        let mut swap = Substitution::new();
        swap.number(*y, z).number(*z, -*y).boolean(flag, !flag);
        for seed in 0..150 {
            let claim = world.claim(&mut Random::new(seed), [true; 4], 3);
            assert!(HashSet::from([copy(&claim.0)]).contains(&claim.0), "seed {seed}");
            assert_ne!(claim.0, !&claim.0);

            let mut solver = world.solver.clone();
            solver.assert(&claim.0).unwrap();
            let problem =
                Problem::read(solver.to_smtlib().as_bytes(), &mut FormulaSolver::new()).unwrap();
            let back =
                by_name(problem.variables().map(|(name, it)| (name.into(), it.clone())), &world);
            let (read, swapped) =
                (problem.assertions()[0].substitute(&back), claim.0.substitute(&swap));
            for (at, model) in &sample {
                let [x, y, z, flag] = world.points[*at];
                let image = world.points.iter().position(|it| *it == [x, z, -y, 1 - flag]).unwrap();
                assert_eq!(model.truth(&read), Some(claim.1[*at]), "seed {seed}");
                assert_eq!(model.truth(&swapped), Some(claim.1[image]), "seed {seed}");
            }
        }
    }
}

#[cfg(feature = "serde")]
#[test]
fn a_stored_formula_keeps_its_meaning_and_a_damaged_one_is_refused() {
    let world = World::new(true);
    for seed in 0..100 {
        let formula = world.claim(&mut Random::new(seed), [true; 4], 3).0;
        let read: Formula =
            serde_json::from_str(&serde_json::to_string(&formula).unwrap()).unwrap();
        let (old, new) = (read.variables(), formula.variables());
        let back = read.substitute(&Substitution::renaming(old.iter().zip(&new)).unwrap());
        assert_eq!(world.solver.show(&back), world.solver.show(&formula), "seed {seed}");
    }
    let number = r#"{"linear":{"terms":[],"constant":"0"}}"#;
    for nodes in [
        "",
        number,
        r#"{"apply":["not",[0]]}"#,
        &format!(r#"{number},{{"apply":["div",[0,0]]}},{{"apply":["<",[0,1]]}}"#),
    ] {
        assert!(
            serde_json::from_str::<Formula>(&format!(r#"{{"version":1,"nodes":[{nodes}]}}"#))
                .is_err()
        );
    }
}

#[test]
fn depth_takes_no_stack_and_sharing_is_not_expanded() {
    let mut solver = FormulaSolver::new();
    let (x, y, on) = (solver.int("x"), solver.int("y"), solver.boolean("on"));
    let build =
        |var: farkas::Var| (0..20_000).fold(Formula::from(var.gt(0)), |it, _| (&it & &on) | it);
    let (formula, mut rename) = (build(x), Substitution::new());
    assert!(formula.substitute(rename.number(x, y)) == build(y) && formula != build(y));
    assert_eq!(formula.variables(), [x.into(), on.clone().into()]);
    solver.assert(&formula).unwrap();
    assert_eq!(solver.check().model().unwrap().truth(&formula), Some(true));
    let script = solver.to_smtlib();
    assert!(solver.show(&formula).len() < 2_000_000 && script.len() < 2_000_000);
    assert_eq!(
        Problem::read(script.as_bytes(), &mut FormulaSolver::new()).unwrap().assertions().len(),
        1
    );
    #[cfg(feature = "serde")]
    assert!(serde_json::from_str::<Formula>(&serde_json::to_string(&formula).unwrap()).is_ok());
}

#[test]
fn awkward_names_are_dumped_apart() {
    let mut solver = Solver::new();
    let vars = ["a", "a", "", "|", "and", "-1", "é b"].map(|name| solver.int(name));
    vars.iter().zip(0..).for_each(|(var, value)| _ = solver.assert(var.eq(value)).unwrap());
    let mut other = FormulaSolver::new();
    let problem = Problem::read(solver.to_smtlib().as_bytes(), &mut other).unwrap();
    other.assert(Formula::all(problem.assertions())).unwrap();
    assert_eq!((problem.variables().count(), other.verdict()), (7, Verdict::Sat));
}

#[test]
fn a_script_that_is_refused_leaves_the_solver_without_its_variables() {
    let mut solver = FormulaSolver::new();
    for rest in ["(assert (> (* x x) 0))", "(assert (> (div x 0) 0))", "(assert"] {
        assert!(
            Problem::read(format!("(declare-const x Int){rest}").as_bytes(), &mut solver).is_err()
        );
    }
    assert_eq!(solver.check().model().unwrap().iter().count(), 0);
}
