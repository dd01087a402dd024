//! `Contract` names each rule when it is broken.

use farkas::theory::{Arithmetic, BoolVar, Contract, Effort, Finding, Host, Lit, Rule, Theory};
use farkas::{Budget, Expr, Relation, Stop};

use crate::theory::Notes;

fn lit(index: usize) -> Lit {
    BoolVar::new(index).lit(true)
}

/// A theory that does as its function says, and explains everything by literal 1.
struct Puppet(fn(&mut dyn Host) -> Finding);

impl Theory for Puppet {
    fn assert(&mut self, _: Lit) {}
    fn push(&mut self) {}
    fn backtrack(&mut self, _: usize) {}

    fn check(&mut self, _: Effort, host: &mut dyn Host, _: &mut Budget) -> Result<Finding, Stop> {
        Ok(self.0(host))
    }

    fn explain(&mut self, _: Lit, antecedents: &mut Vec<Lit>) {
        antecedents.push(lit(1));
    }
}

/// Asserts literal 0, and checks once.
fn checked(act: fn(&mut dyn Host) -> Finding) -> Contract<Puppet> {
    let mut theory = Contract::new(Puppet(act));
    theory.assert(lit(0));
    theory.check(Effort::Final, &mut Notes::default(), &mut Budget::unlimited()).unwrap();
    theory
}

#[test]
fn the_rules_for_hosts() {
    let mut theory = checked(|_| Finding::Consistent);
    assert_eq!(theory.verify(), Ok(()));
    theory.backtrack(1);
    assert_eq!(theory.verify(), Err(Rule::BacktrackToOpenLevel(1)));

    let mut theory = checked(|_| Finding::Consistent);
    theory.explain(lit(2), &mut Vec::new());
    assert_eq!(theory.verify(), Err(Rule::ExplainOnlyImplied(lit(2))));

    let theory = checked(|host| {
        host.new_var();
        Finding::Consistent
    });
    assert_eq!(theory.verify().unwrap_err().to_string(), "the host gave out b0, which is in use");
}

#[test]
fn the_rules_for_theories() {
    let theory = checked(|host| {
        host.conflict(&[lit(0), lit(1)]);
        Finding::Conflict
    });
    assert_eq!(theory.verify(), Err(Rule::ConflictOfAsserted(lit(1))));
    assert_eq!(checked(|_| Finding::Lemmas).verify(), Err(Rule::TruthfulFinding(Finding::Lemmas)));

    let mut theory = checked(|host| {
        host.imply(lit(2));
        Finding::Consistent
    });
    theory.assert(lit(1));
    theory.explain(lit(2), &mut Vec::new());
    assert_eq!(theory.verify(), Err(Rule::ExplainByEarlier(lit(1))));

    let mut theory = checked(|host| {
        host.conflict(&[lit(0)]);
        Finding::Conflict
    });
    theory.theory_mut().0 = |_| Finding::Consistent;
    theory.check(Effort::Final, &mut Notes::default(), &mut Budget::unlimited()).unwrap();
    assert_eq!(theory.verify(), Err(Rule::StandByConflicts));
}

#[test]
fn the_calls_outside_the_trait_are_watched_too() {
    let mut arithmetic = Arithmetic::new();
    let x = arithmetic.real("x");
    let [form, _] = [1, 2].map(|factor| arithmetic.track(factor * x).unwrap());
    let fresh = || Contract::new(arithmetic.clone());

    let mut theory = fresh();
    assert_eq!(theory.explanation_multipliers(lit(0)), None);
    assert_eq!(theory.verify(), Err(Rule::ExplainOnlyImplied(lit(0))));

    let mut theory = fresh();
    theory.assert_decision(lit(0));
    theory.assert_decision(!lit(0));
    assert_eq!(theory.verify(), Err(Rule::OneSignAtATime(!lit(0))));

    // A bound that went past the wrapper is one that the theory has made up.
    let (mut theory, budget) = (fresh(), &mut Budget::unlimited());
    theory.theory_mut().assert_bound(form, Relation::Le, 1, lit(0)).unwrap();
    theory.check(Effort::Partial, &mut Notes::default(), budget).unwrap();
    assert_eq!(theory.implied_bounds(budget).unwrap().len(), 1);
    assert_eq!(theory.verify(), Err(Rule::ExplainByEarlier(lit(0))));

    // Or an equality.
    let mut theory = fresh();
    let [a, b] = [x.into(), 1.into()].map(|it: Expr| theory.theory_mut().share(it).unwrap());
    theory.theory_mut().assert_equality(a, b, lit(0)).unwrap();
    assert_eq!(theory.all_implied_equalities(budget).unwrap().len(), 1);
    assert_eq!(theory.verify(), Err(Rule::ExplainByEarlier(lit(0))));

    // Or a conflict.
    let mut theory = fresh();
    theory.assert_bound(form, Relation::Le, 1, lit(0)).unwrap();
    theory.assert_bound(form, Relation::Gt, 1, lit(1)).unwrap();
    theory.theory_mut().check(Effort::Partial, &mut Notes::default(), budget).unwrap();
    assert!(theory.conflict_multipliers().is_some());
    assert_eq!(theory.verify(), Err(Rule::FalseSum));
}

#[test]
fn a_forgotten_variable_can_be_used_anew() {
    let mut theory = checked(|_| Finding::Consistent);
    theory.forget(lit(0).var());
    theory.assert(!lit(0));
    assert_eq!(theory.verify(), Ok(()));
    theory.assert(lit(0));
    assert_eq!(theory.verify(), Err(Rule::OneSignAtATime(lit(0))));
}
