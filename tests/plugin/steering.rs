//! Muted literals, preferred points and the local search, from outside the crate.

use farkas::host::{Cdcl, LocalSearch};
use farkas::theory::{Arithmetic, Contract, Finding, Theory};
use farkas::{Budget, Error, Rational, Verdict};

use crate::Bench;

#[test]
fn a_muted_literal_is_ignored_only_as_a_decision() {
    let mut bench = Bench::default();
    let (x, y) = (bench.theory.real("x"), bench.theory.real("y"));
    _ = [x.ge(1), y.ge(1)].map(|it| bench.fact(it));
    let (small, stranger) = (bench.atom((x + y).le(0)), bench.token());
    assert_eq!(bench.theory.set_muted(stranger, true), Err(Error::NotAnAtom));
    let mut attempt = |is_muted, tell: fn(&mut Box<dyn Theory + '_>, _)| {
        bench.theory.set_muted(small, is_muted).unwrap();
        bench.theory.backtrack(0);
        bench.theory.push();
        tell(&mut (Box::new(Contract::new(&mut bench.theory)) as _), small);
        bench.check()
    };
    assert_eq!(attempt(true, |theory, lit| theory.assert_decision(lit)), Finding::Consistent);
    assert_eq!(attempt(true, |theory, lit| theory.assert(lit)), Finding::Conflict);
    assert_eq!(attempt(false, |theory, lit| theory.assert_decision(lit)), Finding::Conflict);
}

#[test]
fn a_point_is_preferred_only_within_the_bounds() {
    let mut bench = Bench::default();
    let x = bench.theory.real("x");
    let (_, large) = (bench.fact(x.le(9)), bench.atom(x.ge(5)));
    bench.check();
    for (value, is_allowed, phase) in [(10, false, false), (7, true, true)] {
        assert_eq!(bench.theory.prefer([(x, Rational::from(value))]), Ok(is_allowed));
        assert_eq!(bench.theory.phase(large.var()), Some(phase));
    }
    let (foreign, budget) = (Arithmetic::new().real("y"), &mut Budget::unlimited());
    bench.check();
    assert_eq!(bench.theory.prefer([(foreign, Rational::ONE)]), Err(Error::ForeignVariable));
    assert_eq!(bench.theory.separate([foreign.into()], budget), Err(Error::ForeignVariable));
    assert_eq!([x, foreign].map(bench.theory.valuation().unwrap()), [Some(7.into()), None]);
}

#[test]
fn a_walk_leads_a_host_to_a_schedule_without_a_conflict() {
    const JOBS: usize = 9;
    let (mut host, mut theory, mut clauses) = (Cdcl::new(), Arithmetic::new(), Vec::new());
    let starts = [(); JOBS].map(|()| theory.int(""));
    for (index, &start) in starts.iter().enumerate() {
        let window = [vec![start.ge(0)], vec![start.le(2 * JOBS - 2)]];
        let apart = starts[..index].iter().map(|&it| vec![start.ge(it + 2), it.ge(start + 2)]);
        for constraints in window.into_iter().chain(apart) {
            let atom = |constraint| {
                let var = host.new_var();
                theory.register(var, constraint).unwrap();
                var.lit(true)
            };
            clauses.push(Vec::from_iter(constraints.into_iter().map(atom)));
        }
    }
    clauses.iter().for_each(|clause| host.add_clause(clause));
    let budget = &mut Budget::unlimited();
    let mut walk = LocalSearch::new(&theory, &clauses, 1, budget).unwrap().unwrap();
    assert!(walk.run(10_000_000, budget).unwrap());
    assert_eq!(theory.prefer(walk.point()), Ok(true));
    assert_eq!(host.solve(&mut Box::new(&mut theory), &[], budget), Verdict::Sat);
    assert_eq!(host.statistics().conflicts, 0);
    let model = theory.model().unwrap();
    assert!(walk.point().all(|(var, value)| model[var] == value));
}
