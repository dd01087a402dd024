//! Constraints on integer variables between 0 and 1 that are better off as clauses.

use super::ranges::ranges;
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::number::Rational;
use crate::preprocess::circuit::{Circuit, Wire};

/// The most variables in a constraint that is expanded case by case.
const MOST_EXPANDED: usize = 3;

/// Adds the clauses that the conjuncts on 0/1 variables amount to, and returns those of the variables
/// that they bound themselves. Others may be `known` already.
pub(crate) fn add_clauses(
    circuit: &mut Circuit,
    conjuncts: &mut Vec<Wire>,
    known: impl Fn(Var) -> bool,
) -> Vec<Var> {
    let new = zero_one_vars(circuit, conjuncts);
    let is_bit = |var| known(var) || new.binary_search(&var).is_ok();
    for index in 0..conjuncts.len() {
        let on_bits =
            circuit.constraint(conjuncts[index]).filter(|it| it.expr().vars().all(is_bit));
        conjuncts.extend(on_bits.and_then(|inequality| to_clause(circuit, &inequality)));
    }
    new
}

/// The declared variables that the conjuncts bound by 0 and 1, in increasing order.
pub(super) fn zero_one_vars(circuit: &Circuit, conjuncts: &[Wire]) -> Vec<Var> {
    ranges(circuit, conjuncts)
        .into_iter()
        .filter(|it| *it.1.start() >= 0 && *it.1.end() <= 1)
        .map(|it| it.0)
        .collect()
}

/// A short atom on 0/1 variables as gates over the atoms `x ≥ 1`. Bounds on one variable stay.
pub(crate) fn to_gates(circuit: &mut Circuit, atom: &Constraint) -> Option<Wire> {
    let terms = atom.expr().terms();
    let is_bound = terms.len() == 1 && atom.relation() != Relation::Eq;
    (!is_bound && terms.len() <= MOST_EXPANDED)
        .then(|| expand(circuit, terms, atom.expr().constant().clone(), atom.relation()))
}

/// The clause that a longer inequality on 0/1 variables amounts to, if only its worst case fails.
/// The inequality is worth keeping beside it: the simplex can add such rows up, and count.
pub(super) fn to_clause(circuit: &mut Circuit, inequality: &Constraint) -> Option<Wire> {
    let strictness = match inequality.relation() {
        Relation::Le | Relation::Ge => 0,
        Relation::Lt | Relation::Gt => 1,
        Relation::Eq | Relation::Ne => return None,
    };
    let expr = inequality.expr() * inequality.relation().orientation() + strictness;
    let raising = expr.iter().map(|(_, factor)| factor.clone().max(Rational::ZERO));
    let worst = expr.constant() + raising.sum::<Rational>();
    let is_clause = worst.is_positive() && expr.iter().all(|(_, factor)| factor.abs() >= worst);
    (is_clause && expr.terms().len() > MOST_EXPANDED).then(|| {
        let lowering: Vec<Wire> = expr
            .iter()
            .map(|(var, factor)| bit(circuit, var).negated_if(factor.is_positive()))
            .collect();
        circuit.or(lowering)
    })
}

fn bit(circuit: &mut Circuit, var: Var) -> Wire {
    circuit.atom(&Expr::from(var), Relation::Gt)
}

fn expand(
    circuit: &mut Circuit,
    terms: &[(Var, Rational)],
    constant: Rational,
    relation: Relation,
) -> Wire {
    let Some(((var, factor), rest)) = terms.split_first() else {
        return Wire::constant(relation.admits(constant.sign()));
    };
    let (set, clear) = (
        expand(circuit, rest, &constant + factor, relation),
        expand(circuit, rest, constant, relation),
    );
    let bit = bit(circuit, *var);
    circuit.ite(bit, set, clear)
}
