//! Disequalities between integers of small ranges, in the *direct encoding* of constraint programming.
//!
//! As `x < y ∨ x > y`, a disequality has the host choose an order that nobody asked for, and only then says
//! anything about values. As a clause `x ≠ k ∨ y ≠ k` for each value, it propagates as soon as one side is known.

use super::ranges::{half_word, ranges};
use crate::budget::{Budget, Stop};
use crate::linear::{Relation, Var};
use crate::preprocess::circuit::{Circuit, Wire};

/// The most values that both sides can take. Each costs a clause, and with more a clash is rare.
const MOST_VALUES: i64 = 32;
/// The most clauses in all, each of which takes a few hundred bytes. Later disequalities stay as they are.
const MOST_CLAUSES: i64 = 1 << 18;

/// Replaces each such conjunct `x ≠ y + k` by its clauses, and returns whether there were any.
pub(crate) fn encode_directly(
    circuit: &mut Circuit,
    conjuncts: &mut Vec<Wire>,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    if !conjuncts.iter().any(|&wire| disequality(circuit, wire).is_some()) {
        return Ok(false);
    }
    budget.spend(4 * conjuncts.len())?;
    let (ranges, mut room, mut has_replaced) = (ranges(circuit, conjuncts), MOST_CLAUSES, false);
    for conjunct in conjuncts {
        let Some((x, y, offset)) = disequality(circuit, *conjunct) else { continue };
        let (Some(own), Some(other)) = (ranges.get(&x), ranges.get(&y)) else { continue };
        let least = (other.start() + offset).max(*own.start());
        let most = (other.end() + offset).min(*own.end());
        if most - least < MOST_VALUES.min(room) {
            let mut clauses = Vec::new();
            for value in least..=most {
                budget.spend(32)?;
                let sides =
                    [x - value, y + offset - value].map(|it| circuit.atom(&it, Relation::Ne));
                clauses.push(circuit.or(sides));
            }
            room -= clauses.len() as i64;
            (*conjunct, has_replaced) = (circuit.and(clauses), true);
        }
    }
    Ok(has_replaced)
}

/// `(x, y, k)` if the wire says `x ≠ y + k`.
fn disequality(circuit: &Circuit, wire: Wire) -> Option<(Var, Var, i64)> {
    let (x, y, offset) = circuit.equation(!wire)?.as_difference()?;
    Some((x, y?, half_word(&offset)?))
}
