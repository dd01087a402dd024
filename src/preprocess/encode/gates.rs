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

impl<T: Target> Encoder<T> {
    /// A literal that implies `wire` once the queue has been worked off.
    pub fn literal(&mut self, circuit: &mut Circuit, wire: Wire) -> Lit {
        let wire = self.replace(circuit, wire);
        let positive = self.literals.get(wire.gate()).copied().unwrap_or_else(|| {
            let var = self.target.new_var();
            self.literals.set(wire.gate(), var.lit(true));
            if let Some(atom) = circuit.constraint(wire.positive()) {
                let expr = self.translate(circuit, atom.expr());
                self.target.register(var, Constraint::new(expr, atom.relation(), 0));
            }
            var.lit(true)
        });
        let lit = if wire.is_negated() { !positive } else { positive };
        match circuit.gate(wire) {
            Gate::Input(_) => _ = self.directions.set(wire.index(), ()),
            Gate::Atom(_) => self.target.require(lit),
            _ if self.directions.set(wire.index(), ()) => {
                self.tasks.push(Task::Require(Some(lit), wire))
            }
            _ => {}
        }
        lit
    }

    /// The wire to encode for this one: an atom loses its eliminated variables, becomes gates if it
    /// is on 0/1 variables, and two inequalities if it is an equation.
    fn replace(&mut self, circuit: &mut Circuit, wire: Wire) -> Wire {
        let Gate::Atom(atom) = circuit.gate(wire) else { return wire };
        if let Some(known) = self.replacements.get(wire.gate()) {
            return known.negated_if(wire.is_negated());
        }
        let (expr, relation) = (atom.expr(), atom.relation());
        let mut other = None;
        if expr.vars().any(|var| self.solution(var).is_some()) {
            other = Some(circuit.atom(&self.resolve(expr), relation));
        } else if self.is_on_zero_one_vars(expr) {
            other = to_gates(circuit, &(**atom).clone());
        }
        if let (None, Some(expr)) = (other, circuit.equation(wire.positive()).cloned()) {
            let sides = [Relation::Le, Relation::Ge].map(|side| circuit.atom(&expr, side));
            other = Some(circuit.and(sides));
        }
        // None of the three steps leads back to an earlier one, so this recursion is shallow.
        let replacement = other.map_or(wire.positive(), |other| self.replace(circuit, other));
        if let (None, Gate::Atom(atom)) = (other, circuit.gate(wire)) {
            // The atom is remembered as final, so its variables must never be eliminated.
            atom.expr().vars().for_each(|var| _ = self.mentioned.set(var.index(), ()));
        }
        self.replacements.set(wire.gate(), replacement);
        replacement.negated_if(wire.is_negated())
    }

    /// Adds clauses for `guard → wire`, and returns the work done.
    pub(super) fn encode(
        &mut self,
        circuit: &mut Circuit,
        guard: Option<Lit>,
        wire: Wire,
    ) -> usize {
        let wire = self.replace(circuit, wire);
        let mut conjuncts = Vec::new();
        circuit.flatten(wire, &mut conjuncts, |inner| self.can_dissolve(circuit, inner));
        if is_wide(circuit, &conjuncts) {
            for &conjunct in conjuncts.iter().rev() {
                let dissolves = self.can_dissolve(circuit, conjunct);
                self.tasks.push(if dissolves {
                    Task::Require(guard, conjunct)
                } else {
                    Task::Clause(guard, vec![!conjunct])
                });
            }
            return conjuncts.len() / 16;
        }
        let mut work = 0;
        for conjunct in conjuncts {
            let replaced = self.replace(circuit, conjunct);
            let dissolves = conjunct == wire || self.can_dissolve(circuit, conjunct);
            work += match circuit.gate(replaced) {
                Gate::And(_) if dissolves && !replaced.is_negated() => {
                    self.require(guard, replaced);
                    1
                }
                &Gate::Ite([condition, then, otherwise]) if dissolves => {
                    let [then, otherwise] =
                        [then, otherwise].map(|branch| branch.negated_if(replaced.is_negated()));
                    self.add_clause(circuit, guard, &[!condition, then])
                        + self.add_clause(circuit, guard, &[condition, otherwise])
                }
                &Gate::Alias { selector, meaning, .. } if dissolves => self.add_clause(
                    circuit,
                    guard,
                    &[!selector, meaning.negated_if(replaced.is_negated())],
                ),
                Gate::Distinct(_) if dissolves => self.encode_distinct(circuit, guard, replaced),
                Gate::And(inputs) if dissolves => {
                    let disjuncts: Vec<Wire> = inputs.iter().map(|&input| !input).collect();
                    self.add_clause(circuit, guard, &disjuncts)
                }
                _ => self.add_clause(circuit, guard, &[replaced]),
            };
        }
        work
    }

    /// Whether a gate can be merged into its one user instead of getting a variable.
    fn can_dissolve(&self, circuit: &Circuit, wire: Wire) -> bool {
        !circuit.is_shared(wire) && self.literals.get(wire.gate()).is_none()
    }

    /// Adds `guard → disjuncts`, and returns the work done.
    pub(super) fn add_clause(
        &mut self,
        circuit: &mut Circuit,
        guard: Option<Lit>,
        disjuncts: &[Wire],
    ) -> usize {
        let mut negations = Vec::new();
        for &disjunct in disjuncts {
            let negation = if is_wide(circuit, disjuncts) {
                !disjunct
            } else {
                self.replace(circuit, !disjunct)
            };
            if self.can_dissolve(circuit, disjunct) && self.can_dissolve(circuit, negation) {
                circuit
                    .flatten(negation, &mut negations, |inner| self.can_dissolve(circuit, inner));
            } else {
                negations.push(negation);
            }
        }
        if !is_wide(circuit, &negations) {
            return self.write_clause(circuit, guard, negations);
        }
        self.tasks.push(Task::Clause(guard, negations.clone()));
        self.tasks.extend(negations.iter().rev().map(|&negation| Task::Prepare(!negation)));
        negations.len() / 16
    }

    pub(super) fn write_clause(
        &mut self,
        circuit: &mut Circuit,
        guard: Option<Lit>,
        mut negations: Vec<Wire>,
    ) -> usize {
        negations.iter_mut().for_each(|negation| *negation = self.replace(circuit, *negation));
        if !negations.contains(&Wire::FALSE) {
            let mut clause = std::mem::take(&mut self.clause);
            clause.clear();
            clause.extend(guard.map(|guard| !guard));
            clause.extend(
                negations
                    .iter()
                    .filter(|&&it| it != Wire::TRUE)
                    .map(|&negation| self.literal(circuit, !negation)),
            );
            // An input without a value is false, which satisfies a clause that has its negation.
            let is_switch = |wire: &&Wire| {
                matches!(circuit.gate(**wire), Gate::Input(_))
                    && self.directions.get(wire.index()).is_none()
                    && !wire.is_negated()
            };
            let switch = || self.literals.get(negations.iter().find(is_switch)?.gate()).copied();
            // The selector of a tracked assertion is true already, so it would trigger at once.
            let trigger = guard.filter(|&it| !self.target.is_true(it)).or_else(switch).or(guard);
            self.target.add_clause(trigger, &clause);
            self.clause = clause;
        }
        1 + negations.len()
    }
}
