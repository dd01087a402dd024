//! Bounds that hold in every branch of a disjunction, and so outside it: its interval hull.
//!
//! If each transition of a net moves at most one token, `x′ − x ≤ 1` holds whichever fires. With that the
//! theory knows how far a run can get before any transition is chosen.
//!
//! Bounds on a single variable are left out. They link no two states, and slow the search down where a
//! variable has a list of values.

use smallvec::SmallVec;

use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Relation, Var};
use crate::number::Rational;
use crate::preprocess::circuit::{Circuit, Gate, Wire};
use crate::sorting::Arrange;

/// The deepest nesting of gates that is looked into, which bounds the recursion.
const DEEPEST: usize = 12;
/// The steps for one disjunction. What is shared is visited once for each use.
const STEPS_PER_DISJUNCTION: u64 = 400_000;

/// A normalised form, and whether it is negated.
type Direction<'a> = (&'a [(Var, Rational)], bool);
/// A number, and whether it may be reached. The less, the tighter.
type Limit = (Rational, bool);
/// Each says that its direction is at most its limit.
type Bounds<'a> = SmallVec<[(Direction<'a>, Limit); 2]>;

/// Adds the bounds that a disjunction among the conjuncts implies, and returns whether there are any.
pub(crate) fn add_hulls(
    circuit: &mut Circuit,
    conjuncts: &mut Vec<Wire>,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let mut implied = Vec::new();
    for &fact in conjuncts.iter().filter(|it| !matches!(circuit.gate(**it), Gate::Atom(_))) {
        let mut bounds = Bounds::new();
        budget.attempt(STEPS_PER_DISJUNCTION, |it| {
            collect(circuit, fact, DEEPEST, &mut bounds, it)
        })?;
        for ((form, is_negated), (limit, is_closed)) in bounds {
            let form = Expr::new(form.iter().cloned(), Rational::ZERO);
            let excess = if is_negated { -form } else { form } - limit;
            implied.push((excess, if is_closed { Relation::Le } else { Relation::Lt }));
        }
    }
    conjuncts.extend(implied.iter().map(|(excess, relation)| circuit.atom(excess, *relation)));
    Ok(!implied.is_empty())
}

/// Adds to `bounds` what follows from `wire`.
fn collect<'a>(
    circuit: &'a Circuit,
    wire: Wire,
    depth: usize,
    bounds: &mut Bounds<'a>,
    budget: &mut Budget,
) -> Result<(), Stop> {
    budget.spend(4)?;
    let branches = match circuit.gate(wire) {
        Gate::Atom(atom) if atom.expr().terms().len() > 1 => {
            let (form, constant, relation) =
                (atom.expr().terms(), atom.expr().constant(), atom.relation());
            let relation = if wire.is_negated() { relation.negated() } else { relation };
            if matches!(relation, Relation::Lt | Relation::Le | Relation::Eq) {
                bounds.push(((form, false), (-constant, !relation.is_strict())));
            }
            if matches!(relation, Relation::Gt | Relation::Ge | Relation::Eq) {
                bounds.push(((form, true), (constant.clone(), !relation.is_strict())));
            }
            return budget.spend(4 * atom.expr().cost());
        }
        _ if depth == 0 => return Ok(()),
        Gate::And(inputs) if !wire.is_negated() => {
            return inputs
                .iter()
                .try_for_each(|&it| collect(circuit, it, depth - 1, bounds, budget));
        }
        Gate::And(inputs) => &inputs[..],
        Gate::Ite(inputs) => &inputs[1..],
        _ => return Ok(()),
    };
    if branches.iter().any(|&it| matches!(circuit.gate(it), Gate::Input(_))) {
        return budget.spend(branches.len());
    }
    let mut common = Bounds::new();
    for (index, branch) in branches.iter().enumerate() {
        let mut own = Bounds::new();
        collect(circuit, branch.negated_if(wire.is_negated()), depth - 1, &mut own, budget)?;
        if index == 0 {
            own.arrange();
            own.dedup_by_key(|it| it.0);
            common = own;
        } else {
            widen(&mut common, own);
        }
        if common.is_empty() {
            break;
        }
    }
    bounds.extend(common);
    Ok(())
}

/// Leaves in `common`, which is sorted and has each direction once, only what `other` implies too.
fn widen<'a>(common: &mut Bounds<'a>, other: Bounds<'a>) {
    let mut tightest: SmallVec<[Option<Limit>; 2]> = smallvec::smallvec![None; common.len()];
    for (direction, limit) in other {
        if let Ok(index) = common.binary_search_by_key(&direction, |it| it.0)
            && tightest[index].as_ref().is_none_or(|old| limit < *old)
        {
            tightest[index] = Some(limit);
        }
    }
    let mut limits = tightest.into_iter();
    common.retain(|(_, limit)| {
        limits.next().flatten().map(|other| *limit = other.max(limit.clone())).is_some()
    });
}
