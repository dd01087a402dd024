//! Constraints on integer variables between 0 and 1 that are better off as clauses.

use std::collections::BTreeSet;

use crate::formula::circuit::{Circuit, Gate, Wire};
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::number::Rational;

/// The most variables in a constraint that is expanded case by case.
const MOST_EXPANDED: usize = 3;

/// The declared variables that the conjuncts bound by 0 and 1.
pub(in crate::formula) fn zero_one_vars(circuit: &Circuit, conjuncts: &[Wire]) -> Vec<Var> {
    let (mut non_negative, mut at_most_one) = (BTreeSet::new(), BTreeSet::new());
    for &wire in conjuncts {
        if let Gate::Atom(atom) = circuit.gate(wire)
            && let (&[(var, _)], Relation::Le) = (atom.expr().terms(), atom.relation())
            && var.is_integer()
            && circuit.is_free(var)
        {
            match (wire.is_negated(), atom.expr().constant().to_i64()) {
                (true, Some(1)) => non_negative.insert(var),
                (false, Some(-1)) => at_most_one.insert(var),
                _ => continue,
            };
        }
    }
    non_negative.intersection(&at_most_one).copied().collect()
}

/// An atom on 0/1 variables as gates over the atoms `x ≥ 1`, if it is short or says that some
/// literal is true, or that all are. Bounds on one variable stay as they are.
pub(in crate::formula) fn to_gates(circuit: &mut Circuit, atom: &Constraint) -> Option<Wire> {
    let (terms, constant) = (atom.expr().terms(), atom.expr().constant());
    if terms.len() == 1 && atom.relation() != Relation::Eq {
        return None;
    }
    if terms.len() <= MOST_EXPANDED {
        return Some(expand(circuit, terms, constant.clone(), atom.relation()));
    }
    let least = constant
        + terms.iter().map(|(_, factor)| factor.clone().min(Rational::ZERO)).sum::<Rational>();
    let most = &least + terms.iter().map(|(_, factor)| factor.abs()).sum::<Rational>();
    let smallest_step = terms.iter().map(|(_, factor)| factor.abs()).min()?;
    // Only the largest value fails, or only the smallest one holds.
    let any = most.is_positive() && most <= smallest_step;
    let all = !least.is_positive() && (least + smallest_step).is_positive();
    (atom.relation() == Relation::Le && (any || all)).then(|| {
        let lowering: Vec<Wire> = terms
            .iter()
            .map(|(var, factor)| bit(circuit, *var).negated_if(factor.is_positive()))
            .collect();
        if any { circuit.or(lowering) } else { circuit.and(lowering) }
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
