//! Reading a sum of enumerated variables like the digits of a number.
//!
//! If each of thirty variables is 0, 1 or 31, then "their sum is 97" says that three of them are 31
//! and four are 1. The simplex sees only the convex hull of the sum, but it can count.

use std::collections::BTreeMap;

use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Relation, Var};
use crate::number::Rational;
use crate::preprocess::circuit::{Circuit, Wire};
use crate::sorting::Arrange;

/// The fewest variables in a sum that is worth it; the host tries out the cases of a shorter one.
const SHORTEST_SUM: usize = 4;
/// The most values of a variable, and the most tallies for one sum: each costs a pass over it.
const MOST_VALUES: usize = 16;

type Domains = BTreeMap<Var, Vec<Rational>>;

/// Adds the tallies of each equation that fixes how many of its terms have each value. The equation
/// stays, as the simplex could not add them up to it again. Returns whether there are any.
pub(crate) fn add_tallies(
    circuit: &mut Circuit,
    conjuncts: &mut Vec<Wire>,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let before = conjuncts.len();
    let is_long = |it: &&Expr| it.terms().len() >= SHORTEST_SUM;
    if !conjuncts.iter().any(|&wire| circuit.equation(wire).filter(is_long).is_some()) {
        return Ok(false);
    }
    let mut domains = Domains::new();
    for &clause in conjuncts.iter() {
        let (mut negations, mut opened) = (Vec::new(), 0..MOST_VALUES);
        circuit.flatten(!clause, &mut negations, |_| opened.next().is_some());
        budget.spend(4 * negations.len())?;
        domains.extend(enumeration(circuit, &negations));
    }
    for index in 0..before {
        let is_enumerated = |sum: &&Expr| sum.vars().all(|var| domains.contains_key(&var));
        let sum = circuit.equation(conjuncts[index]).filter(is_long).filter(is_enumerated);
        if let Some(sum) = sum.cloned() {
            budget.spend(16 * MOST_VALUES * sum.terms().len())?;
            conjuncts.extend(tallies(circuit, &sum, &domains));
        }
    }
    Ok(conjuncts.len() > before)
}

/// The variable and the values of a clause `x = a ∨ x = b ∨ …`, given its negated literals.
fn enumeration(circuit: &Circuit, negations: &[Wire]) -> Option<(Var, Vec<Rational>)> {
    let subject = circuit.equation(!negations[0])?.vars().next()?;
    let value = |&negation: &Wire| {
        let equation = circuit.equation(!negation)?;
        (equation.terms() == [(subject, Rational::ONE)]).then(|| -equation.constant())
    };
    let mut values: Vec<Rational> = negations.iter().map(value).collect::<Option<_>>()?;
    values.arrange();
    values.dedup();
    (values.len() <= MOST_VALUES).then_some((subject, values))
}

/// `sum = 0` as tallies. A term's *excess* is how far it is above its least value. If all smaller
/// excesses together stay below one, then division with remainder tells how many terms have it.
fn tallies(circuit: &mut Circuit, sum: &Expr, domains: &Domains) -> Option<Wire> {
    let mut total = -sum.constant();
    // By excess: the variables that can have it, with the value and their next smaller excess.
    let mut excesses = BTreeMap::<Rational, Vec<(Var, &Rational, Rational)>>::new();
    let mut most = Rational::ZERO;
    for (var, factor) in sum.terms() {
        let mut values: Vec<&Rational> = domains[var].iter().collect();
        values.arrange_by_key(|&value| value * factor);
        let excess = |value: &Rational| (value - values[0]) * factor;
        total -= values[0] * factor;
        most += excess(values[values.len() - 1]);
        for pair in values.windows(2) {
            excesses.entry(excess(pair[1])).or_default().push((*var, pair[1], excess(pair[0])));
        }
    }
    let mut is_digit = |(excess, holders): (&Rational, &Vec<(Var, &Rational, Rational)>)| {
        holders.iter().for_each(|(.., smaller)| most -= excess - smaller);
        most < *excess
    };
    if !(2..=MOST_VALUES).contains(&excesses.len()) || !excesses.iter().rev().all(&mut is_digit) {
        return None;
    }
    let mut tallies = Vec::new();
    for (excess, holders) in excesses.iter().rev() {
        let count = (&total / excess).floor();
        total -= &count * excess;
        let indicator = |&(var, value, _): &(Var, &Rational, Rational)| {
            let has_it = circuit.atom(&(var - value), Relation::Eq);
            circuit.choice(has_it, 1.into(), 0.into())
        };
        let tally: Expr = holders.iter().map(indicator).sum();
        tallies.push(circuit.atom(&(tally - count), Relation::Eq));
    }
    tallies.push(Wire::constant(total.is_zero()));
    Some(circuit.and(tallies))
}
