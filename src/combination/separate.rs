//! Moving a model so that terms differ, which spares a split on each coincidence.

use std::collections::BTreeMap;

use crate::budget::{Budget, Stop};
use crate::linear::Expr;
use crate::number::{DeltaRational, Rational};
use crate::relaxation::Relaxation;
use crate::simplex::Side;
use crate::sorting::Arrange;

/// Small steps tried each way to move a term off a coincidence: more find room in crowded ranges.
const NUDGES: i64 = 4;

/// The values that terms have claimed. For each side, a value knows a whole distance before which
/// every whole step leads to another claimed one.
#[derive(Default)]
struct Taken(BTreeMap<DeltaRational, [Rational; 2]>);

impl Taken {
    /// The shortest whole step towards `side` from `value` to one that is not taken.
    fn step_to_free(&mut self, value: &DeltaRational, side: Side) -> Rational {
        let (mut path, mut distance) = (Vec::new(), Rational::ZERO);
        let at = |distance: &Rational| value + DeltaRational::from(distance * side.sign());
        while let Some(skips) = self.0.get(&at(&distance)) {
            path.push(distance.clone());
            distance += &skips[side as usize];
        }
        for passed in path {
            self.0.entry(at(&passed)).and_modify(|skips| skips[side as usize] = &distance - passed);
        }
        distance * side.sign()
    }

    fn span(&self) -> Rational {
        let ends = self.0.keys().next().zip(self.0.keys().next_back());
        ends.map_or(Rational::ZERO, |(low, high)| (high - low).ceil())
    }
}

/// With a solution in the `relaxation`: moves it so that the `terms` differ where there is room. A stop
/// leaves a solution.
pub(crate) fn separate(
    relaxation: &mut Relaxation,
    mut terms: Vec<&Expr>,
    budget: &mut Budget,
) -> Result<(), Stop> {
    if terms.len() < 2 {
        return Ok(());
    }
    // Constants cannot move, so they claim their values first.
    terms.arrange_by_key(|expr| expr.as_constant().is_none());
    relaxation.simplex.pivot_out_fixed(budget)?;
    terms.iter().flat_map(|expr| expr.vars()).for_each(|var| relaxation.anchor(var));
    let mut taken = Taken::default();
    for expr in terms {
        budget.spend(16 + expr.cost())?;
        if taken.0.contains_key(&relaxation.evaluate(expr)) {
            move_off(relaxation, expr, &mut taken, budget)?;
        }
        taken.0.entry(relaxation.evaluate(expr)).or_insert([Rational::ONE; 2]);
    }
    Ok(())
}

/// Looks for one nonbasic column whose move takes `expr` to a value that is not taken.
fn move_off(
    relaxation: &mut Relaxation,
    expr: &Expr,
    taken: &mut Taken,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let mut levers = Vec::new();
    for column in expr.vars().filter_map(|var| relaxation.column_of(var)) {
        levers.extend(relaxation.simplex.levers(column, budget)?.into_iter().map(|it| it.0));
    }
    levers.retain(|&lever| !relaxation.simplex.is_fixed(lever));
    let value = relaxation.evaluate(expr);
    let nearest = [Side::Upper, Side::Lower].map(|side| taken.step_to_free(&value, side));
    for lever in levers {
        let mut sizes: Vec<Rational> =
            nearest.iter().cloned().chain((1..=NUDGES).map(Rational::from)).collect();
        sizes.push(taken.span() + Rational::ONE);
        if !relaxation.is_integer(lever) {
            let room = relaxation.simplex.width(lever).unwrap_or(Rational::ONE);
            let count = Rational::from(taken.0.len() + 1);
            sizes.extend([&room / &count, room / (&count * &count)]);
        }
        for step in
            sizes.into_iter().flat_map(|size| [size.clone(), -size]).map(DeltaRational::from)
        {
            if relaxation.try_integral_shift(lever, &step, budget)? {
                if relaxation.is_solved() && !taken.0.contains_key(&relaxation.evaluate(expr)) {
                    return Ok(());
                }
                // The way back is as long, and a stop on it would leave no solution.
                relaxation.simplex.try_shift(lever, &-&step, &mut Budget::unlimited())?;
            }
        }
    }
    Ok(())
}
