//! Restating what has a doomed constant with `not`, `and`, `or` and linear comparisons of two sides.
//! An `ite` or `abs` in a comparison becomes a case for each branch.

use hashbrown::HashMap;

use super::doomed::Doomed;
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::proof::variable;
use crate::term::{Node, Op, Term, Terms, Type};

/// The most cases of a comparison, and operands of a `distinct`. One with more stays as it is.
const MOST_CASES: usize = 32;

/// Conditions of which exactly one holds, each with what a number then is.
type Cases = Vec<(Term, Expr)>;

/// The term that a [`variable`] stands for.
pub(super) fn meaning(var: Var) -> Term {
    Term::at(var.index())
}

/// `left − right`, on the [`variable`] of each term that is no linear combination.
pub(super) fn linear(
    terms: &Terms,
    left: Term,
    right: Option<Term>,
    budget: &mut Budget,
) -> Result<Expr, Stop> {
    let (leaves, constant) = terms.difference(left, right, |_| None, budget)?;
    Ok(Expr::new(
        leaves.into_iter().rev().map(|(it, factor)| (variable(terms, it), factor)),
        constant,
    ))
}

/// The term for a constraint on such variables.
pub(super) fn atom(
    terms: &mut Terms,
    constraint: Constraint,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    budget.spend(32 + 16 * constraint.expr().cost())?;
    constraint.expr().spend_on_scaling(budget)?;
    Ok(terms.of_constraint(&constraint, meaning))
}

pub(super) fn restate(
    terms: &mut Terms,
    formula: Term,
    doomed: &mut Doomed,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    let subterms = doomed.subterms(terms, formula, budget)?;
    let mut work = Restating { terms, images: HashMap::new(), choices: HashMap::new(), budget };
    for term in subterms {
        let Node::Apply(op, operands) = work.terms.node(term).clone() else { continue };
        if work.terms.sort(term) != Type::Bool {
            let cases = work.choice(op, &operands)?.filter(|it| it.len() <= MOST_CASES);
            work.choices.extend(cases.map(|it| (term, it)));
        } else if work.terms.sort(operands[0]) == Type::Bool {
            let image = work.connective(op, &operands);
            work.images.insert(term, image);
        } else if let Some(image) = work.comparison(op, &operands)? {
            work.images.insert(term, image);
        }
    }
    Ok(work.image(formula))
}

struct Restating<'a> {
    terms: &'a mut Terms,
    images: HashMap<Term, Term>,
    choices: HashMap<Term, Cases>,
    budget: &'a mut Budget,
}

impl Restating<'_> {
    fn image(&self, formula: Term) -> Term {
        self.images.get(&formula).copied().unwrap_or(formula)
    }

    fn connective(&mut self, op: Op, operands: &[Term]) -> Term {
        let operands = Vec::from_iter(operands.iter().map(|&it| self.image(it)));
        let terms = &mut *self.terms;
        let choose = |terms: &mut Terms, condition: Term, a: Term, b: Term| {
            let otherwise = terms.not(condition);
            let cases = [terms.all([condition, a]), terms.all([otherwise, b])];
            terms.any(cases)
        };
        let differ = |terms: &mut Terms, a: Term, b: Term| {
            let negation = terms.not(b);
            choose(terms, a, negation, b)
        };
        match (op, &operands[..]) {
            (Op::Not, &[operand]) => terms.not(operand),
            (Op::And | Op::Or, _) => terms.junction(op, operands),
            (Op::Ite, &[condition, a, b]) => choose(terms, condition, a, b),
            (Op::Implies, &[ref premises @ .., conclusion]) => {
                let failures = Vec::from_iter(premises.iter().map(|&it| terms.not(it)));
                terms.any(failures.into_iter().chain([conclusion]))
            }
            (Op::Xor, &[first, ref rest @ ..]) | (Op::Distinct, &[first, ref rest @ ..])
                if op == Op::Xor || rest.len() == 1 =>
            {
                rest.iter().fold(first, |sum, &it| differ(terms, sum, it))
            }
            (Op::Equal, _) => {
                let changes =
                    Vec::from_iter(operands.windows(2).map(|it| differ(terms, it[0], it[1])));
                let change = terms.any(changes);
                terms.not(change)
            }
            // A `distinct` of one truth holds, and one of three or more does not.
            _ => terms.truth(operands.len() == 1),
        }
    }

    fn comparison(&mut self, op: Op, operands: &[Term]) -> Result<Option<Term>, Stop> {
        let neighbours = || (1..operands.len()).map(|it| (it - 1, it)).collect();
        let (relation, pairs): (_, Vec<_>) = match op {
            Op::Compare(relation) => (relation, neighbours()),
            Op::Equal => (Relation::Eq, neighbours()),
            Op::Distinct if operands.len() <= MOST_CASES => (
                Relation::Ne,
                (0..operands.len()).flat_map(|j| (0..j).map(move |i| (i, j))).collect(),
            ),
            _ => return Ok(None),
        };
        let mut conjuncts = Vec::new();
        for (i, j) in pairs {
            let Some(cases) = self.cases(operands[i], Some(operands[j]))? else { return Ok(None) };
            let mut disjuncts = Vec::new();
            for (condition, expr) in cases {
                let atom = atom(self.terms, Constraint::new(expr, relation, 0), self.budget)?;
                disjuncts.push(self.terms.all([condition, atom]));
            }
            conjuncts.push(self.terms.any(disjuncts));
        }
        Ok(Some(self.terms.all(conjuncts)))
    }

    /// The cases of an `ite` or an `abs`.
    fn choice(&mut self, op: Op, operands: &[Term]) -> Result<Option<Cases>, Stop> {
        let mut found = Cases::new();
        for sign in [true, false] {
            let branch = match op {
                Op::Ite => operands[if sign { 1 } else { 2 }],
                Op::Abs => operands[0],
                _ => return Ok(None),
            };
            let Some(cases) = self.cases(branch, None)? else { return Ok(None) };
            for (inner, expr) in cases {
                let (test, expr) = match op {
                    Op::Ite => (self.image(operands[0]), expr),
                    _ => (
                        atom(self.terms, expr.ge(0), self.budget)?,
                        if sign { expr } else { -expr },
                    ),
                };
                let taken = self.terms.signed(test, sign);
                found.push((self.terms.all([taken, inner]), expr));
            }
        }
        Ok(Some(found))
    }

    /// The cases of `left − right`, unless they are too many.
    fn cases(&mut self, left: Term, right: Option<Term>) -> Result<Option<Cases>, Stop> {
        let whole = linear(self.terms, left, right, self.budget)?;
        let mut cases = vec![(self.terms.truth(true), whole.clone())];
        for (var, factor) in whole.iter() {
            let Some(branches) = self.choices.get(&meaning(var)) else { continue };
            if cases.len() * branches.len() > MOST_CASES {
                return Ok(None);
            }
            for (outer, expr) in std::mem::take(&mut cases) {
                for (inner, value) in branches {
                    self.budget.spend(16 + expr.cost() + value.cost() * factor.cost())?;
                    cases.push((self.terms.all([outer, *inner]), &expr + (value - var) * factor));
                }
            }
        }
        Ok(Some(cases))
    }
}
