//! Division by zero is a function of the dividend. Its congruence (Ackermann) clauses would be one
//! for each pair of divisions, so only those are added that a model violates.

use hashbrown::HashMap;

use super::{Encoder, Target};
use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Relation, Var};
use crate::number::Rational;
use crate::preprocess::circuit::{Circuit, Definition};
use crate::term::{Interpretation, Op};

fn parts(circuit: &Circuit, division: Var) -> (Op, &Expr) {
    match circuit.definition(division) {
        Definition::ByZero(op, dividend) => (*op, dividend),
        _ => unreachable!("the variable is a division by zero"),
    }
}

impl<T: Target> Encoder<T> {
    /// After a satisfiable check: adds clauses that the model violates, and returns whether it did.
    pub fn refine(&mut self, circuit: &mut Circuit, budget: &mut Budget) -> Result<bool, Stop> {
        let clashes = self.clashing_divisions(circuit, budget)?;
        for &[first, second] in &clashes {
            self.target.end_check();
            let difference = parts(circuit, first).1 - parts(circuit, second).1;
            let clause = [
                circuit.atom(&difference, Relation::Ne),
                circuit.atom(&(first - second), Relation::Eq),
            ];
            let clause = circuit.or(clause);
            self.require(None, clause);
        }
        self.run(circuit, budget)?;
        Ok(!clashes.is_empty())
    }

    /// Pairs of divisions whose dividends are equal in the model, and whose values are not.
    fn clashing_divisions(
        &self,
        circuit: &Circuit,
        budget: &mut Budget,
    ) -> Result<Vec<[Var; 2]>, Stop> {
        let (mut latest, mut clashes) = (HashMap::new(), Vec::new());
        let Some(value) = (self.by_zero.len() > 1).then(|| self.valuation()).flatten() else {
            return Ok(clashes);
        };
        for &division in &self.by_zero {
            let ((op, dividend), result) = (parts(circuit, division), value(&division.into()));
            budget.spend(16 + dividend.cost())?;
            if let Some((other, its_result)) =
                latest.insert((op, value(dividend)), (division, result.clone()))
                && its_result != result
            {
                clashes.push([other, division]);
            }
        }
        Ok(clashes)
    }

    /// Enters the values of the divisions by zero.
    pub fn interpret_divisions(
        &self,
        circuit: &Circuit,
        value: impl Fn(&Expr) -> Rational,
        into: &mut Interpretation,
    ) {
        for &division in &self.by_zero {
            let (op, dividend) = parts(circuit, division);
            into.by_zero.insert((op, value(dividend)), value(&division.into()));
        }
    }
}
