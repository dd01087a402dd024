//! Looking into formulas and terms.

use hashbrown::HashSet;

use super::node::{Kind, Node};
use super::{Formula, Term};
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::number::Rational;
use crate::term::Op;

/// A numeric or a Boolean variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    /// A real or an integer.
    Number(Var),
    /// What [`FormulaSolver::boolean`](super::FormulaSolver::boolean) returns.
    Boolean(Formula),
}

impl From<Var> for Variable {
    fn from(var: Var) -> Variable {
        Variable::Number(var)
    }
}

impl From<Formula> for Variable {
    fn from(flag: Formula) -> Variable {
        Variable::Boolean(flag)
    }
}

/// The outermost part of a [`Formula`]. To walk one without expanding what is shared, keep the
/// operands that you have seen in a hash set: hashing takes constant time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View<'a> {
    /// True or false.
    Constant(bool),
    /// A Boolean variable, with its name.
    Variable(&'a str),
    /// A comparison of linear expressions.
    Constraint(&'a Constraint),
    /// A comparison of other terms.
    Compare(Term, Relation, Term),
    /// No two of these are equal.
    Distinct(Vec<Term>),
    /// A negation.
    Not(Formula),
    /// A conjunction.
    All(Vec<Formula>),
    /// A disjunction.
    Any(Vec<Formula>),
    /// The first implies the second.
    Implies(Formula, Formula),
    /// Both hold, or neither.
    Iff(Formula, Formula),
    /// Exactly one holds.
    Xor(Formula, Formula),
    /// If the first then the second, else the third.
    Ite(Formula, Formula, Formula),
}

/// The outermost part of a [`Term`]. A minimum or maximum is an `Ite`, and a count a sum of those.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TermView<'a> {
    /// A linear expression.
    Linear(&'a Expr),
    /// A sum.
    Sum(Vec<Term>),
    /// A multiple.
    Product(Term, &'a Rational),
    /// If the formula then the first term, else the second.
    Ite(Formula, Term, Term),
    /// The absolute value.
    Abs(Term),
    /// The floor.
    Floor(Term),
    /// See [`Term::div_euclid`].
    Div(Term, &'a Rational),
    /// See [`Term::rem_euclid`].
    Mod(Term, &'a Rational),
}

impl Node {
    fn formula(&self, position: usize) -> Formula {
        Formula(self.operands()[position].clone())
    }

    fn term(&self, position: usize) -> Term {
        Term(self.operands()[position].clone())
    }

    fn each<T>(&self, wrap: fn(Node) -> T) -> Vec<T> {
        self.operands().iter().cloned().map(wrap).collect()
    }

    /// The factor or the divisor.
    pub(super) fn number(&self) -> &Rational {
        match self.operands()[1].kind() {
            Kind::Linear(number) => number.constant(),
            _ => unreachable!("the second operand is a number"),
        }
    }

    pub(super) fn variables(&self) -> Vec<Variable> {
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        let mut add =
            |variable: Variable| found.extend(seen.insert(variable.clone()).then_some(variable));
        self.fold(|node, _| match node.kind() {
            Kind::Flag(..) => add(Formula(node.clone()).into()),
            Kind::Constraint(constraint) => constraint.expr().vars().for_each(|it| add(it.into())),
            Kind::Linear(expr) => expr.vars().for_each(|it| add(it.into())),
            Kind::Apply(_) => {}
        });
        found
    }
}

impl Formula {
    /// The outermost connective with its operands.
    ///
    /// ```
    /// use farkas::formula::{FormulaSolver, View};
    ///
    /// let mut solver = FormulaSolver::new();
    /// let (x, on) = (solver.int("x"), solver.boolean("on"));
    /// let View::Any(cases) = (&on | x.lt(0)).view() else { panic!() };
    /// assert_eq!((&cases[0], cases[1].view()), (&on, View::Constraint(&x.lt(0))));
    /// ```
    pub fn view(&self) -> View<'_> {
        let node = &self.0;
        match node.kind() {
            Kind::Flag(_, name) => View::Variable(name),
            Kind::Constraint(constraint) => View::Constraint(constraint),
            Kind::Apply(op @ (Op::And | Op::Or)) if node.operands().is_empty() => {
                View::Constant(*op == Op::And)
            }
            Kind::Apply(Op::And) => View::All(node.each(Formula)),
            Kind::Apply(Op::Or) => View::Any(node.each(Formula)),
            Kind::Apply(Op::Not) => View::Not(node.formula(0)),
            Kind::Apply(Op::Implies) => View::Implies(node.formula(0), node.formula(1)),
            Kind::Apply(Op::Equal) => View::Iff(node.formula(0), node.formula(1)),
            Kind::Apply(Op::Xor) => View::Xor(node.formula(0), node.formula(1)),
            Kind::Apply(Op::Ite) => View::Ite(node.formula(0), node.formula(1), node.formula(2)),
            Kind::Apply(Op::Compare(relation)) => {
                View::Compare(node.term(0), *relation, node.term(1))
            }
            Kind::Apply(Op::Distinct) => View::Distinct(node.each(Term)),
            _ => unreachable!("the node is a formula"),
        }
    }

    /// The variables, in the order in which they first occur.
    pub fn variables(&self) -> Vec<Variable> {
        self.0.variables()
    }
}

impl Term {
    /// The outermost operator with its operands.
    pub fn view(&self) -> TermView<'_> {
        let node = &self.0;
        match node.kind() {
            Kind::Linear(expr) => TermView::Linear(expr),
            Kind::Apply(Op::Add) => TermView::Sum(node.each(Term)),
            Kind::Apply(Op::Multiply) => TermView::Product(node.term(0), node.number()),
            Kind::Apply(Op::Ite) => TermView::Ite(node.formula(0), node.term(1), node.term(2)),
            Kind::Apply(Op::Abs) => TermView::Abs(node.term(0)),
            Kind::Apply(Op::ToInt) => TermView::Floor(node.term(0)),
            Kind::Apply(Op::Div) => TermView::Div(node.term(0), node.number()),
            Kind::Apply(Op::Mod) => TermView::Mod(node.term(0), node.number()),
            _ => unreachable!("the node is a term"),
        }
    }

    /// The variables, in the order in which they first occur.
    pub fn variables(&self) -> Vec<Variable> {
        self.0.variables()
    }
}
