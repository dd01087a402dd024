//! Multipliers, certificates by literal and partial interpolants, where the numbers are known.

use farkas::theory::{Finding, Theory};
use farkas::{Budget, Error, Rational};

use crate::Bench;

#[test]
fn multipliers_are_in_the_scale_of_the_constraints_as_written_and_outlast_a_backtrack() {
    let mut bench = Bench::default();
    let (x, y) = (bench.theory.real("x"), bench.theory.real("y"));
    bench.theory.push();
    let lits = [(6 * y - 3 * x).eq(0), (2 * x).gt(4), y.le(1)].map(|it| bench.fact(it));
    assert_eq!(bench.check(), Finding::Conflict);
    bench.theory.backtrack(0);
    let mut sum = bench.theory.conflict_multipliers().unwrap();
    sum.sort();
    let unit = sum[2].1.clone();
    let sum: Vec<_> = sum.into_iter().map(|(lit, it)| (lit, (it / &unit).to_string())).collect();
    assert_eq!(sum, Vec::from_iter(lits.into_iter().zip(["-1/6", "1/4", "1"].map(String::from))));

    let interpolant = bench.theory.interpolate(&lits[..2], &lits[2..], &mut Budget::unlimited());
    assert_eq!(interpolant.unwrap().to_string(), "-y < -1");
    bench.check();
    assert_eq!(bench.theory.conflict_multipliers(), None);
}

#[test]
fn integer_constraints_are_summed_as_rounded_and_certified_as_written() {
    let mut bench = Bench::default();
    let x = bench.theory.int("x");
    let written = [(2 * x).lt(7), (-3 * x).lt(-9)];
    let lits = written.clone().map(|it| bench.fact(it));
    assert_eq!(bench.check(), Finding::Conflict);
    let (theory, budget) = (&bench.theory, &mut Budget::unlimited());
    assert_eq!(lits.map(|lit| theory.tightened(lit).unwrap()), [(2 * x).le(6), (-3 * x).le(-12)]);
    let [half, third] = [2, 3].map(|it| Rational::new(1, it).unwrap());
    assert_eq!(theory.conflict_multipliers(), Some(vec![(lits[0], half), (lits[1], third)]));
    let certificate = theory.certify(&lits, budget).unwrap();
    assert_eq!((certificate.premises(), certificate.splits().len()), (&written[..], 2));
    assert_eq!(certificate.check(), Ok(()));
}

#[test]
fn what_has_no_proof_gets_none() {
    let mut bench = Bench::default();
    let (x, budget) = (bench.theory.int("x"), &mut Budget::unlimited());
    let (low, odd, stranger) = (bench.fact(x.ge(0)), bench.fact((2 * x).eq(1)), bench.token());
    assert_eq!(bench.check(), Finding::Conflict);
    let theory = &bench.theory;
    assert_eq!((theory.conflict_multipliers(), theory.explanation_multipliers(low)), (None, None));
    assert_eq!(theory.certify(&[low, odd], budget).unwrap().check(), Ok(()));
    assert_eq!(theory.certify(&[low], budget).err(), Some(Error::Satisfiable));
    assert_eq!(theory.certify(&[], budget).err(), Some(Error::Satisfiable));
    assert_eq!(theory.certify(&[odd, stranger], budget).err(), Some(Error::NotAnAtom));
    assert_eq!(theory.interpolate(&[odd], &[stranger], budget).err(), Some(Error::NotAnAtom));
}
