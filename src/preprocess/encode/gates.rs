//! Clauses for gates and atoms.

use super::{Encoder, Target, Task};
use crate::budget::LONG_BITS;
use crate::linear::{Constraint, Relation};
use crate::preprocess::circuit::{Circuit, Gate, Wire};
use crate::preprocess::simplify::to_gates;
use crate::theory::Lit;

/// Conjunctions and clauses wider than this are encoded in several tasks.
const WIDE: usize = 1000;

/// Whether so many wires are too much for one task, which no limit can stop.
fn is_wide(circuit: &Circuit, wires: &[Wire]) -> bool {
    wires.len() > if circuit.longest_number < LONG_BITS { WIDE } else { 1 }
}

impl<T: Target> Encoder<'_, T> {
    /// A literal that implies `wire` once the queue has been worked off.
    pub fn literal(&mut self, wire: Wire) -> Lit {
        let wire = self.replace(wire);
        let positive = self.encoding.literals.get(wire.gate()).copied().unwrap_or_else(|| {
            let var = self.target.new_var();
            self.encoding.literals.set(wire.gate(), var.lit(true));
            if let Some(atom) = self.circuit.constraint(wire.positive()) {
                let expr = self.translate(atom.expr());
                self.target.register(var, Constraint::new(expr, atom.relation(), 0));
            }
            var.lit(true)
        });
        let lit = if wire.is_negated() { !positive } else { positive };
        match self.circuit.gate(wire) {
            Gate::Input(_) => _ = self.encoding.directions.set(wire.index(), ()),
            Gate::Atom(_) => self.target.require(lit),
            _ if self.encoding.directions.set(wire.index(), ()) => {
                self.encoding.tasks.push(Task::Require(Some(lit), wire))
            }
            _ => {}
        }
        lit
    }

    /// The wire to encode for this one: an atom loses its eliminated variables, becomes gates if it
    /// is on 0/1 variables, and two inequalities if it is an equation.
    fn replace(&mut self, wire: Wire) -> Wire {
        let Gate::Atom(atom) = self.circuit.gate(wire) else { return wire };
        if let Some(known) = self.encoding.replacements.get(wire.gate()) {
            return known.negated_if(wire.is_negated());
        }
        let (expr, relation) = (atom.expr(), atom.relation());
        let mut other = None;
        if expr.vars().any(|var| self.encoding.solution(var).is_some()) {
            other = Some(self.circuit.atom(&self.encoding.resolve(expr), relation));
        } else if expr.vars().all(|var| self.encoding.is_zero_one(var)) {
            other = to_gates(self.circuit, &(**atom).clone());
        }
        if let (None, Some(expr)) = (other, self.circuit.equation(wire.positive()).cloned()) {
            let sides = [Relation::Le, Relation::Ge].map(|side| self.circuit.atom(&expr, side));
            other = Some(self.circuit.and(sides));
        }
        // None of the three steps leads back to an earlier one, so this recursion is shallow.
        let replacement = other.map_or(wire.positive(), |other| self.replace(other));
        if let (None, Gate::Atom(atom)) = (other, self.circuit.gate(wire)) {
            // The atom is remembered as final, so its variables must never be eliminated.
            atom.expr().vars().for_each(|var| _ = self.encoding.mentioned.set(var.index(), ()));
        }
        self.encoding.replacements.set(wire.gate(), replacement);
        replacement.negated_if(wire.is_negated())
    }

    /// Adds clauses for `guard → wire`, and returns the work done.
    pub(super) fn encode(&mut self, guard: Option<Lit>, wire: Wire) -> usize {
        let wire = self.replace(wire);
        let mut conjuncts = Vec::new();
        self.circuit.flatten(wire, &mut conjuncts, |inner| self.can_dissolve(inner));
        if is_wide(self.circuit, &conjuncts) {
            for &conjunct in conjuncts.iter().rev() {
                let dissolves = self.can_dissolve(conjunct);
                self.encoding.tasks.push(if dissolves {
                    Task::Require(guard, conjunct)
                } else {
                    Task::Clause(guard, vec![!conjunct])
                });
            }
            return conjuncts.len() / 16;
        }
        let mut work = 0;
        for conjunct in conjuncts {
            let replaced = self.replace(conjunct);
            let dissolves = conjunct == wire || self.can_dissolve(conjunct);
            work += match self.circuit.gate(replaced) {
                Gate::And(_) if dissolves && !replaced.is_negated() => {
                    self.encoding.require(guard, replaced);
                    1
                }
                &Gate::Ite([condition, then, otherwise]) if dissolves => {
                    let [then, otherwise] =
                        [then, otherwise].map(|branch| branch.negated_if(replaced.is_negated()));
                    self.add_clause(guard, &[!condition, then])
                        + self.add_clause(guard, &[condition, otherwise])
                }
                &Gate::Alias { selector, meaning, .. } if dissolves => {
                    self.add_clause(guard, &[!selector, meaning.negated_if(replaced.is_negated())])
                }
                Gate::Distinct(_) if dissolves => self.encode_distinct(guard, replaced),
                Gate::And(inputs) if dissolves => {
                    let disjuncts: Vec<Wire> = inputs.iter().map(|&input| !input).collect();
                    self.add_clause(guard, &disjuncts)
                }
                _ => self.add_clause(guard, &[replaced]),
            };
        }
        work
    }

    /// Whether a gate can be merged into its one user instead of getting a variable.
    fn can_dissolve(&self, wire: Wire) -> bool {
        !self.circuit.is_shared(wire) && self.encoding.literals.get(wire.gate()).is_none()
    }

    /// Adds `guard → disjuncts`, and returns the work done.
    pub(super) fn add_clause(&mut self, guard: Option<Lit>, disjuncts: &[Wire]) -> usize {
        let mut negations = Vec::new();
        for &disjunct in disjuncts {
            let negation =
                if is_wide(self.circuit, disjuncts) { !disjunct } else { self.replace(!disjunct) };
            if self.can_dissolve(disjunct) && self.can_dissolve(negation) {
                self.circuit.flatten(negation, &mut negations, |inner| self.can_dissolve(inner));
            } else {
                negations.push(negation);
            }
        }
        if !is_wide(self.circuit, &negations) {
            return self.write_clause(guard, negations);
        }
        self.encoding.tasks.push(Task::Clause(guard, negations.clone()));
        self.encoding
            .tasks
            .extend(negations.iter().rev().map(|&negation| Task::Prepare(!negation)));
        negations.len() / 16
    }

    pub(super) fn write_clause(&mut self, guard: Option<Lit>, mut negations: Vec<Wire>) -> usize {
        negations.iter_mut().for_each(|negation| *negation = self.replace(*negation));
        if !negations.contains(&Wire::FALSE) {
            let mut clause = std::mem::take(&mut self.encoding.clause);
            clause.clear();
            clause.extend(guard.map(|guard| !guard));
            clause.extend(
                negations
                    .iter()
                    .filter(|&&it| it != Wire::TRUE)
                    .map(|&negation| self.literal(!negation)),
            );
            // An input without a value is false, which satisfies a clause that has its negation.
            let is_switch = |wire: &&Wire| {
                matches!(self.circuit.gate(**wire), Gate::Input(_))
                    && self.encoding.directions.get(wire.index()).is_none()
                    && !wire.is_negated()
            };
            let switch =
                || self.encoding.literals.get(negations.iter().find(is_switch)?.gate()).copied();
            // The selector of a tracked assertion is true already, so it would trigger at once.
            let trigger = guard.filter(|&it| !self.target.is_true(it)).or_else(switch).or(guard);
            self.target.add_clause(trigger, &clause);
            self.encoding.clause = clause;
        }
        1 + negations.len()
    }
}
