//! Formulas as the caller builds them.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitXor, Not};
use std::sync::Arc;

use hashbrown::HashMap;

use crate::certificate::{Interpolant, Part};
use crate::linear::Constraint;
use crate::stamp::Key;
use crate::term::Op;

/// A Boolean combination of constraints and Boolean variables.
///
/// Write one with `&`, `|`, `^` and `!` on formulas and [`Constraint`]s. A clone is cheap and shares
/// its parts, and sharing is never expanded. It may be nested to any depth.
///
/// A `bool` is no formula, so `x == y` in place of `x.eq(y)` is caught by the compiler:
///
/// ```compile_fail,E0277
/// let mut solver = farkas::formula::FormulaSolver::new();
/// let (x, y) = (solver.int("x"), solver.int("y"));
/// solver.assert(x == y);
/// ```
#[derive(Clone)]
pub struct Formula(Arc<Node>);

pub(super) enum Node {
    Variable(Key),
    Constraint(Constraint),
    Apply(Op, Vec<Formula>),
}

impl Formula {
    pub(super) fn new(node: Node) -> Formula {
        Formula(Arc::new(node))
    }

    fn apply(op: Op, operands: impl IntoIterator<Item = impl Into<Formula>>) -> Formula {
        Formula::new(Node::Apply(op, operands.into_iter().map(Into::into).collect()))
    }

    /// The formula that is always true, or always false.
    pub fn constant(truth: bool) -> Formula {
        Formula::new(Node::Apply(if truth { Op::And } else { Op::Or }, Vec::new()))
    }

    /// The conjunction; true if there are no operands.
    pub fn all(operands: impl IntoIterator<Item = impl Into<Formula>>) -> Formula {
        Formula::apply(Op::And, operands)
    }

    /// The disjunction; false if there are no operands.
    pub fn any(operands: impl IntoIterator<Item = impl Into<Formula>>) -> Formula {
        Formula::apply(Op::Or, operands)
    }

    /// `then` if `condition` holds, else `otherwise`.
    pub fn ite(
        condition: impl Into<Formula>,
        then: impl Into<Formula>,
        otherwise: impl Into<Formula>,
    ) -> Formula {
        Formula::apply(Op::Ite, [condition.into(), then.into(), otherwise.into()])
    }

    /// Combines the results for the operands into one for each node, visiting shared nodes once.
    pub(super) fn fold<T: Clone, E>(
        &self,
        mut combine: impl FnMut(&Node, &[T]) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut done: HashMap<*const Node, T> = HashMap::new();
        let mut pending = vec![(self, false)];
        while let Some((formula, operands_done)) = pending.pop() {
            let operands =
                if let Node::Apply(_, operands) = &*formula.0 { &operands[..] } else { &[] };
            if operands_done {
                let results: Vec<T> =
                    operands.iter().map(|it| done[&Arc::as_ptr(&it.0)].clone()).collect();
                done.insert(Arc::as_ptr(&formula.0), combine(&formula.0, &results)?);
            } else if !done.contains_key(&Arc::as_ptr(&formula.0)) {
                pending.push((formula, true));
                pending.extend(operands.iter().rev().map(|operand| (operand, false)));
            }
        }
        Ok(done[&Arc::as_ptr(&self.0)].clone())
    }
}

/// Takes the operands apart in a loop, where the default would recurse.
impl Drop for Node {
    fn drop(&mut self) {
        let Node::Apply(_, operands) = self else { return };
        while let Some(operand) = operands.pop() {
            if let Some(Node::Apply(_, inner)) = &mut Arc::into_inner(operand.0) {
                operands.append(inner);
            }
        }
    }
}

/// Shows the outermost connective only.
impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            Node::Variable(key) => write!(f, "Formula(b{key:?})"),
            Node::Constraint(constraint) => write!(f, "Formula({constraint})"),
            Node::Apply(op, operands) => write!(f, "Formula({op:?} of {})", operands.len()),
        }
    }
}

impl From<Constraint> for Formula {
    fn from(constraint: Constraint) -> Formula {
        Formula::new(Node::Constraint(constraint))
    }
}

impl From<&Constraint> for Formula {
    fn from(constraint: &Constraint) -> Formula {
        constraint.clone().into()
    }
}

impl From<&Interpolant> for Formula {
    fn from(interpolant: &Interpolant) -> Formula {
        let mut formulas: Vec<Formula> = Vec::new();
        for part in interpolant.parts() {
            formulas.push(match *part {
                Part::Constraint(ref constraint) => constraint.into(),
                Part::And(a, b) => &formulas[a] & &formulas[b],
                Part::Or(a, b) => &formulas[a] | &formulas[b],
            });
        }
        formulas.pop().expect("an interpolant has a part")
    }
}

impl From<Interpolant> for Formula {
    fn from(interpolant: Interpolant) -> Formula {
        Formula::from(&interpolant)
    }
}

impl From<&Formula> for Formula {
    fn from(formula: &Formula) -> Formula {
        formula.clone()
    }
}

macro_rules! connective {
    ($trait:ident, $method:ident, $op:ident) => {
        connective!($trait, $method, $op for Formula, &Formula, Constraint, &Constraint);
    };
    ($trait:ident, $method:ident, $op:ident for $($type:ty),*) => {$(
        impl<T: Into<Formula>> $trait<T> for $type {
            type Output = Formula;
            fn $method(self, other: T) -> Formula {
                Formula::apply(Op::$op, [self.into(), other.into()] as [Formula; 2])
            }
        }
    )*};
}
connective!(BitAnd, bitand, And);
connective!(BitOr, bitor, Or);
connective!(BitXor, bitxor, Xor);

macro_rules! conditionals {
    ($($type:ty),*) => {$(
        impl $type {
            /// If this holds, so does `conclusion`.
            pub fn implies(&self, conclusion: impl Into<Formula>) -> Formula {
                Formula::apply(Op::Implies, [Formula::from(self), conclusion.into()])
            }

            /// Both this and `other` hold, or neither.
            pub fn iff(&self, other: impl Into<Formula>) -> Formula {
                Formula::apply(Op::Equal, [Formula::from(self), other.into()])
            }
        }
    )*};
}
conditionals!(Formula, Constraint);

impl Not for Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        Formula::apply(Op::Not, [self])
    }
}

impl Not for &Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        !self.clone()
    }
}
