//! From the circuit to clauses for a host and atoms for the theory.
//!
//! This is Tseitin's encoding, but a gate gets clauses only in the directions in which it is used
//! (Plaisted–Greenbaum), and only when something uses it. The work waits in a queue, so depth costs no stack, and a stop
//! loses nothing.

mod definitions;
mod gates;
mod lazy;
mod target;

pub(crate) use target::Target;

use super::circuit::{Circuit, Wire};
use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Model, Var};
use crate::number::Rational;
use crate::sharing::Shareable;
use crate::tables::Memo;
use crate::theory::Lit;

#[derive(Clone)]
enum Task {
    /// Clauses for `guard → wire`; without a guard, for the wire itself.
    Require(Option<Lit>, Wire),
    /// A literal for the wire, made ahead of a wide clause so that no one task takes long.
    Prepare(Wire),
    /// The wide clause itself, as the negations of its literals.
    Clause(Option<Lit>, Vec<Wire>),
    /// Clauses that tie a variable to its definition.
    Define(Var),
    /// The rest of those for a large choice.
    Paths(Var, Vec<definitions::Path>),
}

/// What has been encoded, and what waits for it.
#[derive(Clone, Default)]
pub(crate) struct Encoding {
    /// By gate: the wire that replaces an atom.
    replacements: Memo<Wire>,
    /// By gate: its literal.
    literals: Memo<Lit>,
    /// By wire: whether its literal implies it.
    directions: Memo<()>,
    /// By circuit variable: what it was solved for, if it was.
    solutions: Memo<Expr>,
    /// By circuit variable: its value in the theory's variables.
    images: Memo<Expr>,
    /// By circuit variable: whether an atom that replaces another, or itself, mentions it.
    mentioned: Memo<()>,
    /// By circuit variable: whether it is known to be 0 or 1.
    zero_one: Memo<()>,
    lazy: Vec<lazy::Lazy>,
    tasks: Vec<Task>,
    clause: Vec<Lit>,
    scopes: Vec<Extent>,
}

/// Carries an encoding on, and writes to a target.
pub(crate) struct Encoder<'a, T> {
    pub encoding: &'a mut Encoding,
    pub circuit: &'a mut Circuit,
    pub target: &'a mut T,
}

/// The sizes of the tables when a scope began.
#[derive(Clone)]
struct Extent {
    replacements: usize,
    literals: usize,
    directions: usize,
    solutions: usize,
    images: usize,
    mentioned: usize,
    zero_one: usize,
    lazy: usize,
}

impl Encoding {
    /// Opens a scope. No work may be waiting.
    pub fn push(&mut self) {
        debug_assert!(self.tasks.is_empty());
        self.scopes.push(Extent {
            replacements: self.replacements.len(),
            literals: self.literals.len(),
            directions: self.directions.len(),
            solutions: self.solutions.len(),
            images: self.images.len(),
            mentioned: self.mentioned.len(),
            zero_one: self.zero_one.len(),
            lazy: self.lazy.len(),
        });
    }

    pub fn pop(&mut self) {
        let extent = self.scopes.pop().expect("a scope is open");
        self.replacements.truncate(extent.replacements);
        self.literals.truncate(extent.literals);
        self.directions.truncate(extent.directions);
        self.solutions.truncate(extent.solutions);
        self.images.truncate(extent.images);
        self.mentioned.truncate(extent.mentioned);
        self.zero_one.truncate(extent.zero_one);
        self.lazy.truncate(extent.lazy);
        self.tasks.clear();
    }

    /// Queues `guard → wire`, or the wire itself.
    pub fn require(&mut self, guard: Option<Lit>, wire: Wire) {
        self.tasks.push(Task::Require(guard, wire));
    }

    /// Whether the clauses or an earlier solution already speak of the variable.
    pub fn is_in_use(&self, var: Var) -> bool {
        self.has_image(var)
            || self.solution(var).is_some()
            || self.mentioned.get(var.index()).is_some()
    }

    /// What a variable was solved for, if it was.
    pub fn solution(&self, var: Var) -> Option<&Expr> {
        self.solutions.get(var.index())
    }

    fn has_image(&self, var: Var) -> bool {
        self.images.get(var.index()).is_some()
    }

    pub fn note_zero_one(&mut self, var: Var) {
        self.zero_one.set(var.index(), ());
    }

    pub fn is_zero_one(&self, var: Var) -> bool {
        self.zero_one.get(var.index()).is_some()
    }

    fn resolve(&self, expr: &Expr) -> Expr {
        expr.substitute(|var| self.solution(var))
    }

    /// After a satisfiable check: the values of the inputs.
    pub fn truths<T: Target>(
        &mut self,
        target: &mut T,
    ) -> impl Fn(Wire) -> bool + Shareable + use<T> {
        let (literals, is_true) = (self.literals.share(), target.assignment());
        move |input: Wire| literals.find(input.gate()).is_some_and(|&lit| is_true(lit))
    }

    /// The values of the circuit's variables that have been encoded, in a model of the theory.
    pub fn numbers(
        &mut self,
        model: Model,
    ) -> impl Fn(Var) -> Option<Rational> + Shareable + use<> {
        let (solutions, images) = (self.solutions.share(), self.images.share());
        let image = move |var: Var| model.evaluate(images.find(var.index())?);
        move |var| match solutions.find(var.index()) {
            Some(solution) => {
                Some(solution.evaluate(|it| image(it).expect("it has been translated")))
            }
            None => image(var),
        }
    }
}

impl<T: Target> Encoder<'_, T> {
    /// From now on `var`, which is not in use, is replaced by `solution`.
    pub fn eliminate(&mut self, var: Var, solution: &Expr) {
        let solution = self.encoding.resolve(solution);
        // Its variables are needed for the model, and must never be eliminated in turn.
        self.translate(&solution);
        self.encoding.solutions.set(var.index(), solution);
    }

    /// Works off the queue.
    pub fn run(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        while let Some(task) = self.encoding.tasks.pop() {
            let work = match task {
                Task::Require(guard, wire) => self.encode(guard, wire),
                Task::Prepare(wire) => {
                    self.literal(wire);
                    1
                }
                Task::Clause(guard, negations) => self.write_clause(guard, negations),
                Task::Define(var) => self.define(var),
                Task::Paths(root, pending) => self.define_choice(root, pending),
            };
            budget.expect_bits(self.circuit.longest_number);
            budget.spend(16 * work)?;
        }
        Ok(())
    }

    /// An expression without eliminated variables, in the theory's variables.
    fn translate(&mut self, expr: &Expr) -> Expr {
        expr.vars().for_each(|var| self.introduce(var));
        expr.substitute(|var| self.encoding.images.get(var.index()))
    }
}
