//! The ranges of integer variables, as far as the conjuncts state them outright.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::linear::{Relation, Var};
use crate::number::Rational;
use crate::preprocess::circuit::{Circuit, Gate, Wire};
use crate::sorting::Gather;

/// For each declared integer that has a lower and an upper bound among the conjuncts, the tightest ones.
/// Only those of half a word count, so that sums of them fit.
pub(super) fn ranges(circuit: &Circuit, conjuncts: &[Wire]) -> BTreeMap<Var, RangeInclusive<i64>> {
    let mut ends = BTreeMap::new();
    for &wire in conjuncts {
        if let Gate::Atom(atom) = circuit.gate(wire)
            && let (&[(var, _)], Relation::Le) = (atom.expr().terms(), atom.relation())
            && var.is_integer()
            && circuit.is_free(var)
            && let Some(constant) = half_word(atom.expr().constant())
        {
            let (least, most) = ends.entry(var).or_insert((i64::MIN, i64::MAX));
            match wire.is_negated() {
                true => *least = (1 - constant).max(*least),
                false => *most = (-constant).min(*most),
            }
        }
    }
    ends.retain(|_, &mut (least, most)| i64::MIN < least && most < i64::MAX);
    ends.into_iter().map(|(var, (least, most))| (var, least..=most)).gather()
}

pub(super) fn half_word(number: &Rational) -> Option<i64> {
    number.to_i64().filter(|&it| i32::try_from(it).is_ok())
}
