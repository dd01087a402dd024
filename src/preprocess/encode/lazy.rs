//! Constraints on all pairs of many terms, of which only those are encoded that a model violates:
//! a wide `distinct`, and the congruence (Ackermann) clauses that make division by zero a function.

use hashbrown::HashMap;

use super::{Encoder, Encoding, Target};
use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Relation, Sort, Var};
use crate::number::Rational;
use crate::preprocess::circuit::{Circuit, Definition, Gate, Wire};
use crate::term::Op;
use crate::theory::Lit;

#[derive(Clone, Copy)]
pub(super) enum Lazy {
    /// A `distinct`, with the literal that implies it unless it is a fact.
    Distinct(Option<Lit>, Wire),
    ByZero(Var),
}

/// Two terms that the model makes equal.
enum Clash {
    Operands(Option<Lit>, Expr),
    /// The dividends of divisions with different values.
    Dividends([Var; 2]),
}

fn operands(circuit: &Circuit, distinct: Wire) -> &[Expr] {
    match circuit.gate(distinct) {
        Gate::Distinct(operands) => operands,
        _ => unreachable!("the gate is a `distinct`"),
    }
}

fn parts(circuit: &Circuit, division: Var) -> (Op, &Expr) {
    match circuit.definition(division) {
        Definition::ByZero(op, dividend) => (*op, dividend),
        _ => unreachable!("the variable is a division by zero"),
    }
}

impl<T: Target> Encoder<'_, T> {
    /// Encodes `guard → wire` for a `distinct` or its negation, and returns the work done.
    pub(super) fn encode_distinct(&mut self, guard: Option<Lit>, wire: Wire) -> usize {
        let operands = operands(self.circuit, wire).to_vec();
        // Both directions may be needed later, so no variable of theirs may be eliminated.
        operands.iter().for_each(|it| _ = self.translate(&self.encoding.resolve(it)));
        if !wire.is_negated() {
            self.encoding.lazy.push(Lazy::Distinct(guard, wire));
            return operands.len();
        }
        // Two of them equal a new variable.
        let is_integer = operands.iter().all(Expr::is_integer_valued);
        let witness = self.circuit.free(if is_integer { Sort::Int } else { Sort::Real });
        let (mut earlier, mut seconds) = (Wire::FALSE, Vec::new());
        for operand in &operands {
            let is_witness = self.circuit.atom(&(operand - witness), Relation::Eq);
            seconds.push(self.circuit.and([earlier, is_witness]));
            earlier = self.circuit.or([earlier, is_witness]);
        }
        self.encoding.require(guard, self.circuit.or(seconds));
        operands.len()
    }

    /// After a satisfiable check: moves the model off the coincidences that it must not have, and
    /// adds clauses against those that remain. Returns whether it added any.
    pub fn refine(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        if self.clashes(budget)?.is_empty() {
            return Ok(false);
        }
        let image = |expr: &Expr| {
            self.encoding.resolve(expr).substitute(|var| self.encoding.images.get(var.index()))
        };
        let dividends =
            self.encoding.divisions().map(|it| image(parts(self.circuit, it).1)).collect();
        let groups =
            self.distincts().map(|(_, it)| operands(self.circuit, it).iter().map(image).collect());
        for group in groups.chain([dividends]).collect::<Vec<Vec<Expr>>>() {
            self.target.separate(group, budget)?;
        }
        let clashes = self.clashes(budget)?;
        for clash in &clashes {
            self.target.end_check();
            match *clash {
                Clash::Operands(guard, ref difference) => {
                    self.encoding.require(guard, self.circuit.atom(difference, Relation::Ne))
                }
                Clash::Dividends([first, second]) => {
                    let difference = parts(self.circuit, first).1 - parts(self.circuit, second).1;
                    let differ = self.circuit.atom(&difference, Relation::Ne);
                    let agree = self.circuit.atom(&(first - second), Relation::Eq);
                    self.encoding.require(None, self.circuit.or([differ, agree]));
                }
            }
        }
        self.run(budget)?;
        Ok(!clashes.is_empty())
    }

    /// Those that the assignment requires.
    fn distincts(&self) -> impl Iterator<Item = (Option<Lit>, Wire)> {
        self.encoding.lazy.iter().filter_map(|lazy| match *lazy {
            Lazy::Distinct(guard, wire) if guard.is_none_or(|it| self.target.is_true(it)) => {
                Some((guard, wire))
            }
            _ => None,
        })
    }

    fn clashes(&mut self, budget: &mut Budget) -> Result<Vec<Clash>, Stop> {
        let mut clashes = Vec::new();
        if self.encoding.lazy.is_empty() {
            return Ok(clashes);
        }
        let number = self.encoding.numbers(self.target.model());
        let value = |expr: &Expr| expr.evaluate(|var| number(var).unwrap_or_default());
        for (guard, distinct) in self.distincts() {
            let mut latest = HashMap::new();
            for operand in operands(self.circuit, distinct) {
                budget.spend(16 + operand.cost())?;
                let equal = latest.insert(value(operand), operand);
                clashes.extend(equal.map(|other| Clash::Operands(guard, operand - other)));
            }
        }
        let mut latest = HashMap::new();
        for division in self.encoding.divisions() {
            let ((op, dividend), result) = (parts(self.circuit, division), value(&division.into()));
            budget.spend(16 + dividend.cost())?;
            let equal = latest.insert((op, value(dividend)), (division, result.clone()));
            clashes.extend(
                equal.filter(|it| it.1 != result).map(|it| Clash::Dividends([it.0, division])),
            );
        }
        Ok(clashes)
    }
}

impl Encoding {
    fn divisions(&self) -> impl Iterator<Item = Var> {
        self.lazy
            .iter()
            .filter_map(|lazy| if let Lazy::ByZero(var) = *lazy { Some(var) } else { None })
    }

    /// The values of the divisions by zero, by function and dividend.
    pub fn divisions_by_zero(
        &self,
        circuit: &Circuit,
        number: impl Fn(Var) -> Option<Rational>,
    ) -> HashMap<(Op, Rational), Rational> {
        let number = |var| number(var).unwrap_or_default();
        let entry = |division| {
            let (op, dividend) = parts(circuit, division);
            ((op, dividend.evaluate(number)), number(division))
        };
        self.divisions().map(entry).collect()
    }
}
