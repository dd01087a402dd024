//! Theory variables for the circuit's variables, and the clauses that define them.

use super::lazy::Lazy;
use super::{Encoder, Target, Task};
use crate::linear::{Expr, Relation, Sort, Var};
use crate::number::Rational;
use crate::preprocess::circuit::{Definition, Wire};

/// The most conditions in the clause for one leaf of a tree of choices; a longer path gets a gate.
const LONGEST_PATH: usize = 4;
/// The longest number by which a nested choice is scaled into its parent's clauses. Along a chain
/// the factors multiply, so beyond this it gets a variable of its own.
const LONGEST_INLINED_BITS: u64 = 62;
/// The work on one tree of choices between two looks at the limits.
const LONGEST_TASK: usize = 10_000;

/// A value of a choice, with the negations of the conditions under which it has it.
#[derive(Clone)]
pub(super) struct Path {
    value: Expr,
    clause: Vec<Wire>,
}

impl<T: Target> Encoder<'_, T> {
    /// Gives a variable its image in the theory, and queues its definition.
    pub(super) fn introduce(&mut self, var: Var) {
        if self.encoding.has_image(var) {
            return;
        }
        let values = self.circuit.unknown(var).values.clone();
        // All choices between two numbers on one condition are multiples of the same 0/1 variable.
        if let Definition::Choice(condition, branches) = self.circuit.definition(var).clone()
            && let (Some(then), Some(otherwise)) =
                (branches[0].as_constant(), branches[1].as_constant())
            && !(*then == 1 && *otherwise == 0)
        {
            let expr =
                self.circuit.choice(condition, 1.into(), 0.into()) * (then - otherwise) + otherwise;
            let image = self.translate(&expr);
            self.encoding.images.set(var.index(), image);
            return;
        }
        // A choice among numbers is the least of them plus a whole number of their common step.
        let grid = values.as_deref().map(|values| {
            let step =
                values.iter().fold(Rational::ZERO, |step, value| step.gcd(&(value - &values[0])));
            (values[0].clone(), step)
        });
        let own = self.target.new_number(if grid.is_some() { Sort::Int } else { var.sort() });
        self.encoding
            .images
            .set(var.index(), grid.map_or(own.into(), |(least, step)| own * step + least));
        if !self.circuit.is_free(var) {
            self.encoding.tasks.push(Task::Define(var));
        }
    }

    /// Adds the clauses that define a variable, and returns the work done.
    pub(super) fn define(&mut self, var: Var) -> usize {
        if let Some([least, .., most]) = self.circuit.unknown(var).values.clone().as_deref() {
            self.encoding.require(None, self.circuit.atom(&(var - least), Relation::Ge));
            self.encoding.require(None, self.circuit.atom(&(var - most), Relation::Le));
        }
        match self.circuit.definition(var).clone() {
            Definition::Free(_) | Definition::Named(_) => 1,
            Definition::Choice(condition, branches) => {
                if *branches == [1.into(), 0.into()] {
                    let is_one = self.circuit.atom(&var.into(), Relation::Gt);
                    let (lit, atom) = (self.literal(condition), self.literal(is_one));
                    self.target.equate(lit, atom);
                }
                self.define_choice(var, vec![Path { value: var.into(), clause: Vec::new() }])
            }
            Definition::Floor(operand) => {
                let excess = *operand - var;
                self.encoding.require(None, self.circuit.atom(&excess, Relation::Ge));
                self.encoding.require(None, self.circuit.atom(&(&excess - 1), Relation::Lt));
                excess.cost()
            }
            Definition::Sum(sum) => {
                self.encoding.require(None, self.circuit.atom(&(&*sum - var), Relation::Eq));
                sum.cost()
            }
            Definition::ByZero(_, dividend) => {
                self.translate(&self.encoding.resolve(&dividend));
                self.encoding.lazy.push(Lazy::ByZero(var));
                dividend.cost()
            }
        }
    }

    /// One clause for each path through a choice and the choices that only it uses. If they are many,
    /// the rest are queued.
    pub(super) fn define_choice(&mut self, root: Var, mut pending: Vec<Path>) -> usize {
        let mut work = 0;
        while let Some(Path { value, mut clause }) = pending.pop() {
            work += value.cost() / 4;
            if let &[(var, ref factor)] = value.terms()
                && let Definition::Choice(condition, branches) =
                    self.circuit.definition(var).clone()
                && (clause.is_empty()
                    || (self.circuit.unknown(var).uses == 1 && !self.encoding.has_image(var)))
                && value.bits() <= LONGEST_INLINED_BITS
            {
                if clause.len() >= LONGEST_PATH {
                    let off_path = self.circuit.or(clause);
                    // A gate with a variable is not merged into each of the clauses below it.
                    self.literal(off_path);
                    clause = vec![off_path];
                }
                pending.extend(branches.iter().zip([!condition, condition]).map(
                    |(branch, escape)| Path {
                        value: branch * factor + value.constant(),
                        clause: [&clause[..], &[escape]].concat(),
                    },
                ));
                continue;
            }
            for side in [Relation::Le, Relation::Ge] {
                clause.push(self.circuit.atom(&(root - &value), side));
                work += self.add_clause(None, &clause);
                clause.pop();
            }
            if work > LONGEST_TASK {
                self.encoding.tasks.push(Task::Paths(root, pending));
                break;
            }
        }
        work
    }
}
