//! Optima within an assignment that `Arithmetic` has accepted, against brute force.

use farkas::host::Cdcl;
use farkas::theory::{Arithmetic, BoolVar, Effort, Finding, Lit, Theory};
use farkas::{Budget, Constraint, Error, Extremum, Limits, Rational, Relation, Stop, Verdict};

use crate::judge::*;
use crate::theory::{Notes, assert_certified};

/// Whether the `rows` let the objective stand in this relation to `value`.
fn reaches(rows: &[Row], sorts: &[bool], factors: &[i64], to: Relation, value: &Rational) -> bool {
    let [constant, scale] = [value.numerator(), value.denominator()].map(|it| it.to_i64().unwrap());
    let factors = factors.iter().map(|factor| factor * scale).collect();
    satisfiable(&[rows, &[Row { factors, relation: to, constant }]].concat(), sorts)
}

#[test]
fn optima_agree_with_brute_force_and_leave_a_model() {
    let (mut kinds, mut stops, mut splits) = ([0; 3], 0, 0);
    for seed in 0..2500 {
        let mut random = Random::new(seed);
        let cnf = Cnf::random(&mut random);
        let ((mut theory, vars), mut host) = (cnf.theory(), Cdcl::new());
        let atoms: Vec<BoolVar> = cnf.atoms.iter().map(|_| host.new_var()).collect();
        cnf.lits().iter().for_each(|clause| host.add_clause(clause));
        let budget = &mut Budget::unlimited();
        // Each round asks for another assignment, from wherever the optima have left the theory.
        for _ in 0..3 {
            if host.solve(&mut theory, &[], budget) != Verdict::Sat {
                break;
            }
            let lits: Vec<Lit> = atoms.iter().map(|&it| it.lit(host.value(it).unwrap())).collect();
            let row = |lit: &Lit| cnf.atoms[lit.var().index()].with_value(lit.value());
            let rows: Vec<Row> = lits.iter().map(row).collect();
            let objective = random.row(vars.len(), &RELATIONS);
            let expr = objective.expr(&vars);
            let reaches = |rows: &[Row], relation, value: &Rational| {
                reaches(rows, &cnf.sorts, &objective.factors, relation, value)
            };
            let model_of = |theory: &Arithmetic| {
                let model = theory.model().unwrap();
                assert!(rows.iter().all(|it| model.satisfies(&it.constraint(&vars))), "{seed}");
                model
            };
            let few = &mut Limits::new().steps(random.below(200) as u64).start();
            stops += usize::from(theory.minimize(&expr, few) == Err(Error::Stopped(Stop::Steps)));
            model_of(&theory);

            // A copy proves it, from the core and an atom beyond the host's variables.
            let assert_refutes = |theory: &Arithmetic, core: &[Lit], better: Constraint| {
                let (mut copy, var) = (theory.clone(), BoolVar::new(1000));
                copy.register(var, better).unwrap();
                assert!(core.iter().all(|lit| lits.contains(lit)), "{seed}");
                assert_certified(&copy, &[core, &[var.lit(true)]].concat());
            };
            let optimum = theory.maximize(&expr, budget).unwrap();
            let last = model_of(&theory);
            kinds[match &optimum {
                Extremum::Attained { value, model, core, .. } => {
                    assert_eq!((model, model.evaluate(&expr).as_ref()), (&last, Some(value)));
                    assert!(!reaches(&rows, Relation::Gt, value), "{seed}");
                    assert_refutes(&theory, core, expr.gt(value));
                    0
                }
                Extremum::Approached { value, core, .. } => {
                    let near = value - Rational::new(1, 10_000).unwrap();
                    assert!(!reaches(&rows, Relation::Ge, value), "{seed}");
                    assert!(reaches(&rows, Relation::Gt, &near), "{seed}");
                    assert_refutes(&theory, core, expr.ge(value));
                    1
                }
                _ => {
                    assert!(matches!(optimum, Extremum::Unbounded { .. }), "{seed}");
                    assert!(reaches(&rows, Relation::Ge, &1_000_000.into()), "{seed}");
                    2
                }
            }] += 1;
            host.add_clause(&Vec::from_iter(lits.iter().map(|&lit| !lit)));
        }
        splits += theory.statistics().splits;
    }
    assert!(
        kinds.iter().all(|&it| it > 100) && stops > 100 && splits > 20,
        "{kinds:?} {stops} {splits}"
    );
}

#[test]
fn an_optimum_needs_a_model_and_honours_bounds_by_value() {
    let (mut theory, budget) = (Arithmetic::new(), &mut Budget::unlimited());
    let (x, token) = (theory.real("x"), Lit::from_index(0));
    let form = theory.track(x).unwrap();
    theory.assert_bound(form, Relation::Gt, 2, token).unwrap();
    assert!(matches!(theory.minimize(x, budget), Err(Error::Unsupported(_))));
    assert_eq!(theory.check(Effort::Final, &mut Notes::default(), budget), Ok(Finding::Consistent));
    let foreign = Arithmetic::new().real("y");
    assert_eq!(theory.minimize(foreign, budget), Err(Error::ForeignVariable));
    let Ok(Extremum::Approached { value, core, .. }) = theory.minimize(3 * x + 1, budget) else {
        panic!()
    };
    assert_eq!((value, core), (7.into(), vec![token]));
}
