//! Bounds by value.

use farkas::theory::{Arithmetic, Finding, Form, Lit, Theory};
use farkas::{Budget, Error, Limits, Rational, Relation, Stop};

use crate::Bench;

fn implied(bench: &mut Bench) -> Vec<(Form, Relation, Rational, Vec<Lit>)> {
    assert_eq!(bench.check(), Finding::Consistent);
    let bounds = bench.theory.implied_bounds(&mut Budget::unlimited()).unwrap();
    let parts = bounds.iter().map(|it| {
        (it.form(), it.relation(), it.value().clone(), it.reasons().map(|it| it.0).collect())
    });
    parts.collect()
}

#[test]
fn implied_bounds_are_rounded_scaled_and_reported_once_a_level() {
    let mut bench = Bench::default();
    let (x, y) = (bench.theory.int("x"), bench.theory.int("y"));
    let [of_x, of_y] = [x + 0, 1 - 2 * y].map(|expr| bench.theory.track(expr).unwrap());
    let (link, token) = (bench.fact((x + 2 * y).le(10)), bench.token());
    assert_eq!(implied(&mut bench), []);
    for _ in 0..2 {
        bench.theory.push();
        bench.theory.assert_bound(of_x, Relation::Gt, 2, token).unwrap();
        bench.check();
        let no_steps = &mut Limits::new().steps(0).start();
        assert_eq!(bench.theory.implied_bounds(no_steps).err(), Some(Stop::Steps));
        assert_eq!(implied(&mut bench), [(of_y, Relation::Ge, (-5).into(), vec![link, token])]);
        assert_eq!(implied(&mut bench), []);
        bench.theory.backtrack(0);
    }
}

#[test]
fn bounds_and_atoms_imply_each_other() {
    let mut bench = Bench::default();
    let x = bench.theory.real("x");
    let form = bench.theory.track(-x).unwrap();
    let (small, token, positive) = (bench.atom(x.le(5)), bench.token(), bench.fact(x.gt(0)));
    bench.theory.assert_bound(form, Relation::Ge, -4, token).unwrap();
    assert_eq!(implied(&mut bench), [(form, Relation::Lt, Rational::ZERO, vec![positive])]);
    assert_eq!(bench.notes.implied, [small]);
    let sum = bench.theory.explanation_multipliers(small);
    assert_eq!(sum, Some(vec![(!small, Rational::ONE), (token, Rational::ONE)]));

    // The atom stands for itself again once the bound that implied it is gone.
    bench.theory.assert(small);
    bench.check();
    bench.theory.release_form(form).unwrap();
    let large = bench.fact(x.ge(6));
    assert_eq!((bench.check(), &*bench.notes.blamed), (Finding::Conflict, &[small, large][..]));
}

#[test]
fn bounds_count_when_the_theory_settles_an_assignment_itself() {
    let mut bench = Bench::default();
    let [x, y, z] = ["x", "y", "z"].map(|name| bench.theory.int(name));
    let tokens = [bench.token(), bench.token()];
    for (expr, value, token) in [(x - 2 * y, 0, tokens[0]), (x - 2 * z, 1, tokens[1])] {
        let form = bench.theory.track(expr).unwrap();
        bench.theory.assert_bound(form, Relation::Eq, value, token).unwrap();
    }
    assert_eq!((bench.check(), &*bench.notes.blamed), (Finding::Conflict, &tokens[..]));
    assert_eq!(bench.theory.conflict_multipliers(), None);
    assert_eq!(bench.theory.certify(&tokens, &mut Budget::unlimited()).unwrap().check(), Ok(()));
}

#[test]
fn misuse_is_refused_and_changes_nothing() {
    let mut bench = Bench::default();
    let x = bench.theory.real("x");
    let (atom, token) = (bench.atom(x.ge(0)), bench.token());
    let (theory, le) = (&mut bench.theory, Relation::Le);
    let (y, foreign) = (theory.real("y"), Arithmetic::new().real("z"));
    let form = theory.track(y).unwrap();
    theory.assert_bound(form, le, -1, token).unwrap();
    assert_eq!(theory.track(foreign), Err(Error::ForeignVariable));
    assert_eq!(theory.assert_bound(form, le, -9, token), Err(Error::ReasonInUse));
    assert_eq!(theory.assert_bound(form, le, -9, !atom), Err(Error::AlreadyAnAtom));
    assert!(matches!(
        theory.assert_bound(form, Relation::Ne, 0, !token),
        Err(Error::Unsupported(_))
    ));
    assert_eq!(theory.register(token.var(), x.le(0)), Err(Error::ReasonInUse));
    assert_eq!(theory.release_var(y), Err(Error::VariableInUse));
    assert_eq!(theory.constraint(token), Some(y.le(-1)));

    theory.release_form(form).unwrap();
    assert_eq!(theory.constraint(token), None);
    assert_eq!(theory.release_form(form), Err(Error::ForeignHandle));
    assert_eq!(theory.assert_bound(form, le, 0, token), Err(Error::ForeignHandle));
    assert_eq!(theory.release_var(y), Ok(Vec::new()));
    assert_eq!(theory.register(token.var(), x.le(0)), Ok(()));
}
