//! Equalities that hold in every branch of a disjunction, and so outside it. Without them, a chain
//! of `n` diamonds `(x = y ∧ y = x′) ∨ (x = z ∧ z = x′)` takes `2ⁿ` conflicts.

use std::collections::BTreeMap;

use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Relation, Var};
use crate::number::Rational;
use crate::preprocess::circuit::{Circuit, Gate, Wire};
use crate::sorting::Arrange;

/// The deepest nesting of gates that is looked into, which bounds the recursion.
const DEEPEST: usize = 12;
/// The steps for one disjunction. What is shared is visited once for each use.
const STEPS_PER_DISJUNCTION: u64 = 200_000;

/// A variable, or `None` for the number zero.
type Point = Option<Var>;

/// Points at known distances from each other, as a union-find forest: each is its parent plus an
/// offset, and the least of a class is its root.
#[derive(Default)]
struct Classes(BTreeMap<Point, (Point, Rational)>);

impl Classes {
    fn find(&mut self, point: Point) -> (Point, Rational) {
        let (mut root, mut offset) = (point, Rational::ZERO);
        while let Some((parent, step)) = self.0.get(&root) {
            (root, offset) = (*parent, offset + step);
        }
        if root != point {
            self.0.insert(point, (root, offset.clone()));
        }
        (root, offset)
    }

    /// Notes that `a = b + offset`. A contradiction is ignored, which only loses facts.
    fn unite(&mut self, a: Point, b: Point, offset: &Rational) {
        let ((a, above_a), (b, above_b)) = (self.find(a), self.find(b));
        let gap = above_b + offset - above_a;
        if a != b {
            self.0.insert(a.max(b), (a.min(b), if a > b { gap } else { -gap }));
        }
    }

    /// What both say.
    fn meet(mut self, mut other: Classes) -> Classes {
        let mut points: Vec<Point> = self.0.iter().flat_map(|(point, it)| [*point, it.0]).collect();
        points.arrange();
        points.dedup();
        let (mut firsts, mut common) = (BTreeMap::new(), Classes::default());
        for point in points {
            let ((root, offset), (other_root, other_offset)) =
                (self.find(point), other.find(point));
            let class = (root, other_root, &offset - other_offset);
            let (first, its_offset) = firsts.entry(class).or_insert((point, offset.clone()));
            common.unite(point, *first, &(offset - &*its_offset));
        }
        common
    }
}

/// Adds the equalities that a disjunction among the conjuncts implies, and returns whether there are
/// any.
pub(crate) fn add_common_equalities(
    circuit: &mut Circuit,
    conjuncts: &mut Vec<Wire>,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let before = conjuncts.len();
    for index in 0..before {
        let (fact, mut classes) = (conjuncts[index], Classes::default());
        if matches!(circuit.gate(fact), Gate::And(_) | Gate::Ite(_)) {
            let collect =
                |budget: &mut Budget| collect(circuit, fact, DEEPEST, &mut classes, budget);
            budget.attempt(STEPS_PER_DISJUNCTION, collect)?;
        }
        let value = |point: Point| point.map_or(Expr::default(), Expr::from);
        for (point, (root, offset)) in classes.0 {
            conjuncts.push(circuit.atom(&(value(point) - value(root) - offset), Relation::Eq));
        }
    }
    Ok(conjuncts.len() > before)
}

/// Adds to `classes` what follows from `wire`.
fn collect(
    circuit: &Circuit,
    wire: Wire,
    depth: usize,
    classes: &mut Classes,
    budget: &mut Budget,
) -> Result<(), Stop> {
    budget.spend(4)?;
    if let Some(equation) = circuit.equation(wire) {
        if let Some((a, b, offset)) = equation.as_difference() {
            classes.unite(Some(a), b, &offset);
        }
        return budget.spend(16 * equation.constant().cost());
    }
    let branches = match circuit.gate(wire) {
        _ if depth == 0 => return Ok(()),
        Gate::And(inputs) if !wire.is_negated() => {
            return inputs
                .iter()
                .try_for_each(|&it| collect(circuit, it, depth - 1, classes, budget));
        }
        Gate::And(inputs) => &inputs[..],
        Gate::Ite(inputs) => &inputs[1..],
        _ => return Ok(()),
    };
    let branches = branches.iter().map(|branch| branch.negated_if(wire.is_negated()));
    let may_say_something = |branch: Wire| {
        circuit.equation(branch).is_some()
            || matches!(circuit.gate(branch), Gate::And(_) | Gate::Ite(_))
    };
    if !branches.clone().all(may_say_something) {
        return budget.spend(branches.len());
    }
    let mut common: Option<Classes> = None;
    for branch in branches {
        let mut own = Classes::default();
        collect(circuit, branch, depth - 1, &mut own, budget)?;
        let met = match common {
            Some(common) => common.meet(own),
            None => own,
        };
        if met.0.is_empty() {
            return Ok(());
        }
        budget.spend(16 * met.0.len())?;
        common = Some(met);
    }
    for (a, (b, offset)) in common.unwrap_or_default().0 {
        classes.unite(a, b, &offset);
    }
    Ok(())
}
