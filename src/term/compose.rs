//! Building the terms of an answer, which are well sorted by construction. What is plainly true or
//! false is folded away.

use smallvec::SmallVec;

use super::operator::{Op, Type};
use super::store::{Node, Term, Terms};
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::number::Rational;

impl Terms {
    pub fn not(&mut self, term: Term) -> Term {
        match self.node(term) {
            &Node::Truth(truth) => self.truth(!truth),
            Node::Apply(Op::Not, operand) => operand[0],
            _ => self.application(Op::Not, &[term], Type::Bool),
        }
    }

    /// The term itself, or for `false` its negation.
    pub fn signed(&mut self, term: Term, sign: bool) -> Term {
        if sign { term } else { self.not(term) }
    }

    pub fn all(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        self.junction(Op::And, operands)
    }

    pub fn any(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        self.junction(Op::Or, operands)
    }

    /// The conjunction or the disjunction.
    pub fn junction(&mut self, op: Op, operands: impl IntoIterator<Item = Term>) -> Term {
        let (neutral, absorbing) = (self.truth(op == Op::And), self.truth(op == Op::Or));
        let mut operands: Vec<Term> = operands.into_iter().filter(|&it| it != neutral).collect();
        operands.sort_unstable();
        operands.dedup();
        let is_absorbing = |&term: &Term| match self.node(term) {
            Node::Apply(Op::Not, operand) => operands.binary_search(&operand[0]).is_ok(),
            _ => term == absorbing,
        };
        match operands[..] {
            [] => neutral,
            [only] => only,
            _ if operands.iter().any(is_absorbing) => absorbing,
            _ => self.application(op, &operands, Type::Bool),
        }
    }

    /// A number, of the type `Int` if it is an integer.
    pub fn numeral(&mut self, value: Rational) -> Term {
        let sort = if value.is_integer() { Type::Int } else { Type::Real };
        self.number(value, sort)
    }

    /// `left ⋈ right`.
    pub fn relate(&mut self, left: Term, relation: Relation, right: Term) -> Term {
        let op = match relation {
            Relation::Eq | Relation::Ne => Op::Equal,
            order => Op::Compare(order),
        };
        let atom = self.application(op, &[left, right], Type::Bool);
        self.signed(atom, relation != Relation::Ne)
    }

    /// The sum of a constant and of multiples of terms.
    pub fn sum(&mut self, summands: &[(Term, Rational)], constant: &Rational) -> Term {
        let mut parts = SmallVec::<[Term; 8]>::new();
        let mut constant = constant.clone();
        for (term, factor) in summands {
            if let Some(number) = self.as_number(*term) {
                constant.add_product(number, factor);
            } else if *factor == 1 {
                parts.push(*term);
            } else {
                let operands = [self.numeral(factor.clone()), *term];
                parts.push(self.arithmetic(Op::Multiply, &operands));
            }
        }
        if parts.is_empty() || !constant.is_zero() {
            parts.push(self.numeral(constant));
        }
        if let [only] = parts[..] { only } else { self.arithmetic(Op::Add, &parts) }
    }

    fn arithmetic(&mut self, op: Op, operands: &[Term]) -> Term {
        let is_integer = operands.iter().all(|&it| self.sort(it) == Type::Int);
        self.application(op, operands, if is_integer { Type::Int } else { Type::Real })
    }

    /// An expression on variables that stand for terms.
    pub fn of_expr(&mut self, expr: &Expr, meaning: impl Fn(Var) -> Term) -> Term {
        let summands: Vec<_> = expr.iter().map(|(var, it)| (meaning(var), it.clone())).collect();
        self.sum(&summands, expr.constant())
    }

    /// A constraint on variables that stand for terms, in its normal form.
    pub fn of_constraint(
        &mut self,
        constraint: &Constraint,
        meaning: impl Fn(Var) -> Term,
    ) -> Term {
        let normal = constraint.normalized();
        let (expr, relation) = (normal.expr(), normal.relation());
        if let Some(value) = expr.as_constant() {
            return self.truth(relation.admits(value.sign()));
        }
        let form = self.of_expr(&(expr - expr.constant()), meaning);
        let threshold = self.numeral(-expr.constant());
        self.relate(form, relation, threshold)
    }

    /// The floor of an expression on variables that stand for terms.
    pub fn floor_of(&mut self, expr: &Expr, meaning: impl Fn(Var) -> Term) -> Term {
        match self.as_quotient(expr, &meaning) {
            Some(operands) => self.application(Op::Div, &operands, Type::Int),
            None => {
                let operand = self.of_expr(expr, meaning);
                self.application(Op::ToInt, &[operand], Type::Int)
            }
        }
    }

    /// That the value of such an expression is an integer.
    pub fn is_integral(&mut self, expr: &Expr, meaning: impl Fn(Var) -> Term) -> Term {
        let Some(operands) = self.as_quotient(&(expr - expr.constant()), &meaning) else {
            let operand = self.of_expr(expr, meaning);
            return self.application(Op::IsInt, &[operand], Type::Bool);
        };
        let divisor = self.as_number(operands[1]).expect("the divisor is a number");
        let residue = (-expr.constant()).fraction() * divisor;
        let (remainder, residue) =
            (self.application(Op::Mod, &operands, Type::Int), self.numeral(residue));
        self.relate(remainder, Relation::Eq, residue)
    }

    /// An expression on integers as an integer dividend and a positive divisor.
    fn as_quotient(&mut self, expr: &Expr, meaning: impl Fn(Var) -> Term) -> Option<[Term; 2]> {
        let divisor = expr.content().gcd(expr.constant()).denominator();
        let is_on_integers = expr.vars().all(Var::is_integer);
        is_on_integers.then(|| [self.of_expr(&(expr * &divisor), meaning), self.numeral(divisor)])
    }
}
