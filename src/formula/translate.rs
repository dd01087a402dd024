//! From the caller's formulas to a solver's terms, and back.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::node::{Kind, Node};
use super::{Formula, FormulaSolver, Term, Variable};
use crate::budget::Budget;
use crate::error::Error;
use crate::linear::{Expr, Relation};
use crate::number::Rational;
use crate::term::{self, Op, Refusal, Terms, Type};

impl FormulaSolver {
    /// Builds the term for a node, or leaves no trace.
    pub(super) fn import(&mut self, root: &Node) -> Result<term::Term, Error> {
        let before = self.context.terms.len();
        let term = import(&mut self.context.terms, root, |_, it| self.symbols.term(&it));
        term.inspect_err(|_| self.context.drop_terms_from(before))
    }

    /// The formulas for Boolean terms of this solver.
    pub(super) fn export(
        &self,
        roots: &[term::Term],
        budget: &mut Budget,
    ) -> Result<Vec<Formula>, Error> {
        let variable = |term| self.variable_of(term).clone();
        let exported = Exported::new(&self.context.terms, roots, variable, budget)?;
        Ok(roots.iter().map(|&root| exported.formula(root)).collect())
    }

    pub(super) fn variable_of(&self, constant: term::Term) -> &Variable {
        &self.constants[self.constants.partition_point(|it| it.0 < constant)].1
    }

    /// The terms that are variables, each with its name.
    pub(crate) fn named_constants(&self) -> impl Iterator<Item = (term::Term, String)> {
        self.constants.iter().map(|(term, variable)| match variable {
            Variable::Number(var) => (*term, self.show(var)),
            Variable::Boolean(flag) => (*term, self.show(flag)),
        })
    }
}

/// Builds the term for a node, from the `meaning` of each variable that has one. Stored proofs have
/// their premises in this shape, so it must not change.
pub(super) fn import(
    terms: &mut Terms,
    root: &Node,
    mut meaning: impl FnMut(&mut Terms, Variable) -> Option<term::Term>,
) -> Result<term::Term, Error> {
    root.try_fold(|node, operands| {
        let mut meaning =
            |terms: &mut Terms, variable| meaning(terms, variable).ok_or(Error::ForeignVariable);
        let mut sum = |terms: &mut Terms, expr: &Expr| {
            let summands =
                expr.iter().map(|(var, factor)| Ok((meaning(terms, var.into())?, factor.clone())));
            let summands: SmallVec<[_; 4]> = summands.collect::<Result<_, Error>>()?;
            Ok(terms.sum(&summands, expr.constant()))
        };
        match node.kind() {
            Kind::Flag(..) => meaning(terms, Formula(node.clone()).into()),
            Kind::Linear(expr) => sum(terms, expr),
            Kind::Constraint(it) => {
                let sides = [sum(terms, it.expr())?, terms.numeral(Rational::ZERO)];
                Ok(terms.application(comparison(it.relation()), &sides, Type::Bool))
            }
            Kind::Apply(op) => apply(terms, *op, operands),
        }
    })
}

fn comparison(relation: Relation) -> Op {
    match relation {
        Relation::Eq => Op::Equal,
        Relation::Ne => Op::Distinct,
        order => Op::Compare(order),
    }
}

/// The application that an operator of a [`Node`] stands for.
fn apply(terms: &mut Terms, op: Op, operands: &[term::Term]) -> Result<term::Term, Error> {
    let op = match (op, operands) {
        (Op::Distinct, []) => Op::And,
        (Op::Compare(relation), _) => comparison(relation),
        (Op::Div | Op::Mod, &[dividend, divisor])
            if operands.iter().any(|&it| terms.sort(it) == Type::Real) =>
        {
            let divisor = terms.as_number(divisor).expect("the divisor is a number").clone();
            let (size, zero) = (divisor.abs(), &Rational::ZERO);
            let ratio = terms.sum(&[(dividend, 1 / &size)], zero);
            let floor = apply(terms, Op::ToInt, &[ratio])?;
            return Ok(match op {
                Op::Div => terms.sum(&[(floor, divisor / size)], zero),
                _ => terms.sum(&[(dividend, Rational::ONE), (floor, -size)], zero),
            });
        }
        _ => op,
    };
    terms.apply(op, operands, &mut Budget::unlimited()).map_err(|refusal| match refusal {
        Refusal::TooLarge(text) => Error::TooLarge(text),
        _ => unreachable!("formulas are linear and well sorted by construction"),
    })
}

/// Terms of a store as the caller's formulas and terms.
pub(crate) struct Exported(HashMap<term::Term, Node>);

impl Exported {
    /// Fails on a division by zero.
    pub fn new(
        terms: &Terms,
        roots: &[term::Term],
        variable: impl Fn(term::Term) -> Variable,
        budget: &mut Budget,
    ) -> Result<Exported, Error> {
        let mut exported = Exported(HashMap::new());
        for term in terms.reachable(roots, budget)? {
            budget.spend(16)?;
            let node = match terms.node(term) {
                term::Node::Truth(truth) => Formula::constant(*truth).0,
                term::Node::Number(number, _) => Term::from(number).0,
                term::Node::Constant(..) | term::Node::Parameter(..) => match variable(term) {
                    Variable::Number(var) => Term::from(var).0,
                    Variable::Boolean(flag) => flag.0,
                },
                term::Node::Apply(op, arguments) => match terms.summands(term) {
                    Some(summands) => {
                        summands.map(|(it, factor)| exported.term(it) * factor).sum::<Term>().0
                    }
                    None => exported.application(terms, *op, arguments)?,
                },
            };
            exported.0.insert(term, node);
        }
        Ok(exported)
    }

    pub fn formula(&self, term: term::Term) -> Formula {
        Formula(self.0[&term].clone())
    }

    pub fn term(&self, term: term::Term) -> Term {
        Term(self.0[&term].clone())
    }

    fn application(&self, terms: &Terms, op: Op, arguments: &[term::Term]) -> Result<Node, Error> {
        let operands = arguments.iter().map(|it| self.0[it].clone());
        let is_numeric = arguments.first().is_some_and(|&it| terms.sort(it) != Type::Bool);
        let binary = |a, b| Node::apply(op, [a, b]);
        let chain = |link: &dyn Fn(term::Term, term::Term) -> Formula| match arguments {
            &[a, b] => link(a, b).0,
            _ => Formula::all(arguments.windows(2).map(|it| link(it[0], it[1]))).0,
        };
        let compare = |relation| chain(&|a, b| self.term(a).compare(relation, self.term(b)));
        Ok(match (op, arguments) {
            (Op::Not, &[operand]) => match self.0[&operand].kind() {
                Kind::Constraint(constraint) => Formula::from(!constraint).0,
                _ => Node::apply(op, operands),
            },
            (Op::Xor, _) => operands.reduce(binary).expect("there is an operand"),
            (Op::Implies, _) => {
                operands.rev().reduce(|tail, it| binary(it, tail)).expect("there is an operand")
            }
            (Op::Compare(relation), _) => compare(relation),
            (Op::Equal, _) if is_numeric => compare(Relation::Eq),
            (Op::Equal, _) => chain(&|a, b| self.formula(a).iff(self.formula(b))),
            (Op::Distinct, [_, _]) if is_numeric => compare(Relation::Ne),
            (Op::Distinct, [_, _]) => Node::apply(Op::Xor, operands),
            (Op::Distinct, _) if !is_numeric => Formula::constant(arguments.len() == 1).0,
            (Op::IsInt, &[operand]) => self.term(operand).is_multiple_of(1).0,
            (Op::Divide | Op::Div | Op::Mod, &[dividend, divisor]) => {
                let divisor = terms.as_number(divisor).expect("the divisor is a number");
                self.term(dividend).divide(op, divisor.clone())?.0
            }
            _ => Node::apply(op, operands),
        })
    }
}
