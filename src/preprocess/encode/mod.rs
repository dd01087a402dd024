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
use crate::linear::{Expr, Var};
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

#[derive(Clone, Default)]
pub(crate) struct Encoder<T> {
    pub target: T,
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

/// The sizes of the encoder's tables when a scope began.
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

impl<T: Target> Encoder<T> {
    /// Opens a scope. No work may be waiting.
    pub fn push(&mut self, budget: &mut Budget) {
        debug_assert!(self.tasks.is_empty());
        self.target.push(budget);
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
        self.target.pop();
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

    /// From now on `var`, which is not in use, is replaced by `solution`.
    pub fn eliminate(&mut self, circuit: &mut Circuit, var: Var, solution: &Expr) {
        let solution = self.resolve(solution);
        // Its variables are needed for the model, and must never be eliminated in turn.
        self.translate(circuit, &solution);
        self.solutions.set(var.index(), solution);
    }

    pub fn note_zero_one(&mut self, var: Var) {
        self.zero_one.set(var.index(), ());
    }

    pub fn is_on_zero_one_vars(&self, expr: &Expr) -> bool {
        expr.vars().all(|var| self.zero_one.get(var.index()).is_some())
    }

    /// Works off the queue.
    pub fn run(&mut self, circuit: &mut Circuit, budget: &mut Budget) -> Result<(), Stop> {
        while let Some(task) = self.tasks.pop() {
            let work = match task {
                Task::Require(guard, wire) => self.encode(circuit, guard, wire),
                Task::Prepare(wire) => {
                    self.literal(circuit, wire);
                    1
                }
                Task::Clause(guard, negations) => self.write_clause(circuit, guard, negations),
                Task::Define(var) => self.define(circuit, var),
                Task::Paths(root, pending) => self.define_choice(circuit, root, pending),
            };
            budget.expect_bits(circuit.longest_number);
            budget.spend(16 * work)?;
        }
        Ok(())
    }

    fn resolve(&self, expr: &Expr) -> Expr {
        expr.substitute(|var| self.solution(var))
    }

    /// An expression without eliminated variables, in the theory's variables.
    fn translate(&mut self, circuit: &mut Circuit, expr: &Expr) -> Expr {
        expr.vars().for_each(|var| self.introduce(circuit, var));
        expr.substitute(|var| self.images.get(var.index()))
    }

    /// After a satisfiable check: the values of the inputs.
    pub fn truths(&mut self) -> impl Fn(Wire) -> bool + Shareable + use<T> {
        let (literals, is_true) = (self.literals.share(), self.target.assignment());
        move |input: Wire| literals.find(input.gate()).is_some_and(|&lit| is_true(lit))
    }

    /// After a satisfiable check: the values of the circuit's variables that have been encoded.
    pub fn numbers(&mut self) -> impl Fn(Var) -> Option<Rational> + Shareable + use<T> {
        let (solutions, images) = (self.solutions.share(), self.images.share());
        let model = self.target.model();
        let image = move |var: Var| model.evaluate(images.find(var.index())?);
        move |var| match solutions.find(var.index()) {
            Some(solution) => {
                Some(solution.evaluate(|it| image(it).expect("it has been translated")))
            }
            None => image(var),
        }
    }
}
