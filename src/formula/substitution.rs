//! Replacing the variables of formulas and terms.

use std::fmt;

use hashbrown::HashMap;

use super::node::{Kind, Node};
use super::{Formula, Term, Variable};
use crate::error::Error;
use crate::linear::{Expr, Var};

/// What to put in the place of some variables, all at once.
///
/// ```
/// use farkas::formula::{FormulaSolver, Substitution};
///
/// let mut solver = FormulaSolver::new();
/// let (x, next, on) = (solver.int("x"), solver.int("next"), solver.boolean("on"));
/// let mut step = Substitution::new();
/// step.number(x, next).number(next, next + 1).boolean(&on, x.gt(0));
/// let moved = (on & x.lt(5)).substitute(&step);
/// assert_eq!(solver.show(&moved), "x > 0 & next < 5");
/// ```
///
/// A variable made by [`FormulaSolver::ite`](super::FormulaSolver::ite) is defined in its solver,
/// where no substitution reaches. Use [`Term::ite`] in a formula whose variables will be replaced.
#[derive(Clone, Default)]
pub struct Substitution {
    numbers: HashMap<Var, Term>,
    formulas: HashMap<Node, Node>,
}

impl Substitution {
    /// The substitution that changes nothing.
    pub fn new() -> Substitution {
        Substitution::default()
    }

    /// Replaces the first variable of each pair by the second. Fails if only one of them is Boolean.
    pub fn renaming<'a>(
        pairs: impl IntoIterator<Item = (&'a Variable, &'a Variable)>,
    ) -> Result<Substitution, Error> {
        let mut renaming = Substitution::new();
        for pair in pairs {
            match pair {
                (Variable::Number(old), Variable::Number(new)) => renaming.number(*old, new),
                (Variable::Boolean(old), Variable::Boolean(new)) => renaming.boolean(old, new),
                _ => return Err(Error::Unsupported("a renaming pairs numbers, or Booleans")),
            };
        }
        Ok(renaming)
    }

    /// Replaces a numeric variable.
    pub fn number(&mut self, var: Var, image: impl Into<Term>) -> &mut Substitution {
        self.numbers.insert(var, image.into());
        self
    }

    /// Replaces a Boolean variable, or any other formula wherever it occurs.
    pub fn boolean(&mut self, formula: &Formula, image: impl Into<Formula>) -> &mut Substitution {
        self.formulas.insert(formula.0.clone(), image.into().0);
        self
    }

    /// `None` if no variable of `expr` is replaced.
    fn of_expr(&self, expr: &Expr) -> Option<Term> {
        expr.vars().find(|var| self.numbers.contains_key(var))?;
        let image = |(var, factor)| match self.numbers.get(&var) {
            Some(image) => image * factor,
            None => Term::from(var * factor),
        };
        Some(expr.iter().map(image).chain([expr.constant().into()]).sum())
    }

    fn of_node(&self, root: &Node) -> Node {
        // `None` stands for a node that stays as it is.
        let image = root.fold(|node, operands: &[Option<Node>]| match node.kind() {
            _ if self.formulas.contains_key(node) => Some(self.formulas[node].clone()),
            Kind::Constraint(it) => {
                Some(self.of_expr(it.expr())?.compare(it.relation(), 0.into()).0)
            }
            Kind::Linear(expr) => Some(self.of_expr(expr)?.0),
            Kind::Apply(op) if operands.iter().any(Option::is_some) => {
                let pairs = operands.iter().zip(node.operands());
                Some(Node::apply(*op, pairs.map(|(new, old)| new.as_ref().unwrap_or(old).clone())))
            }
            _ => None,
        });
        image.unwrap_or_else(|| root.clone())
    }
}

impl fmt::Debug for Substitution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Substitution(of {})", self.numbers.len() + self.formulas.len())
    }
}

impl Formula {
    /// The formula with its variables replaced.
    #[must_use]
    pub fn substitute(&self, substitution: &Substitution) -> Formula {
        Formula(substitution.of_node(&self.0))
    }
}

impl Term {
    /// The term with its variables replaced.
    #[must_use]
    pub fn substitute(&self, substitution: &Substitution) -> Term {
        Term(substitution.of_node(&self.0))
    }
}
