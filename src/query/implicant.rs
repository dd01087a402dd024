//! The *implicant* of formulas in a model: the literals by which the model satisfies them.

use hashbrown::{HashMap, HashSet};

use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Relation, Sort, Var};
use crate::number::Rational;
use crate::sorting::Arrange;
use crate::stamp::Stamp;
use crate::term::{Interpretation, Node, Op, Term, Terms, Type};

/// The widest `distinct` that is kept as a disequality for each pair, and not as the model's order.
const WIDEST_PAIRWISE: usize = 32;

/// Literals that hold in a model, and that imply some formulas.
#[derive(Default)]
pub(super) struct Implicant {
    /// The Boolean constants, and the formulas that count as such, which keep their values.
    pub flags: Vec<Term>,
    /// By variable of the constraints.
    pub numbers: Vec<Number>,
    pub constraints: Vec<Constraint>,
    /// What the `objective` is where the literals hold.
    pub objective: Expr,
}

/// A constant, a quotient or a remainder.
pub(super) struct Number {
    /// `None` for a quotient that only a definition mentions.
    pub term: Option<Term>,
    pub sort: Sort,
    pub value: Rational,
}

impl Implicant {
    /// The `model` has the values of all subterms, and satisfies the `formulas`. A formula, a quotient
    /// or a remainder counts as a variable unless it `is_open`.
    pub fn new(
        terms: &Terms,
        formulas: &[Term],
        objective: Option<Term>,
        model: &Interpretation,
        is_open: &dyn Fn(Term) -> bool,
        budget: &mut Budget,
    ) -> Result<Implicant, Stop> {
        let mut walk = Walk {
            terms,
            is_open,
            model,
            pending: formulas.into(),
            met: HashSet::new(),
            vars: HashMap::new(),
            found: Implicant::default(),
            budget,
        };
        if let Some(objective) = objective {
            walk.found.objective = walk.expr(objective, None)?;
        }
        while let Some(term) = walk.pending.pop() {
            walk.budget.spend(8 + terms.arguments(term).len())?;
            if walk.met.insert(term) {
                walk.justify(term)?;
            }
        }
        Ok(walk.found)
    }

    /// A variable for a number. Their indices count up from 0.
    fn var(&mut self, term: Option<Term>, sort: Type, value: Rational) -> Var {
        let sort = sort.var_sort();
        self.numbers.push(Number { term, sort, value });
        Var::new(self.numbers.len() - 1, sort, Stamp::DETACHED)
    }

    fn add(&mut self, expr: Expr, relation: Relation) {
        self.constraints.push(Constraint::new(expr, relation, 0));
    }
}

struct Walk<'a> {
    terms: &'a Terms,
    is_open: &'a dyn Fn(Term) -> bool,
    model: &'a Interpretation,
    /// Formulas whose values, and quotients whose definitions, have yet to follow from the literals.
    pending: Vec<Term>,
    met: HashSet<Term>,
    vars: HashMap<Term, Var>,
    found: Implicant,
    budget: &'a mut Budget,
}

impl Walk<'_> {
    fn is_true(&self, term: Term) -> bool {
        self.model.values[&term].is_true()
    }

    fn number(&self, term: Term) -> &Rational {
        self.model.values[&term].number()
    }

    fn justify(&mut self, term: Term) -> Result<(), Stop> {
        let (terms, truth) = (self.terms, self.is_true(term));
        let Node::Apply(op, arguments) = terms.node(term) else {
            self.found.flags.extend(terms.is_constant(term).then_some(term));
            return Ok(());
        };
        if terms.sort(term) == Type::Bool && !(self.is_open)(term) {
            self.found.flags.push(term);
            return Ok(());
        }
        let is_numeric = arguments.first().is_some_and(|&it| terms.sort(it) != Type::Bool);
        match *op {
            Op::And | Op::Or | Op::Implies if truth != (*op == Op::And) => {
                let is_premise = |position| *op == Op::Implies && position + 1 < arguments.len();
                let decisive = arguments.iter().enumerate().filter(|&(position, &argument)| {
                    self.is_true(argument) == (truth != is_premise(position))
                });
                let chosen = decisive.min_by_key(|it| !self.met.contains(it.1));
                self.pending.push(*chosen.expect("an operand decides").1);
            }
            Op::Ite => {
                let branch = arguments[if self.is_true(arguments[0]) { 1 } else { 2 }];
                self.pending.extend([branch, arguments[0]]);
            }
            _ if !is_numeric => self.pending.extend(arguments.iter().rev()),
            Op::Equal => self.justify_chain(Relation::Eq, arguments)?,
            Op::Compare(relation) => self.justify_chain(relation, arguments)?,
            Op::Distinct => self.justify_distinct(arguments, truth)?,
            _ => self.justify_rounding(term, *op, arguments)?,
        }
        Ok(())
    }

    fn justify_chain(&mut self, relation: Relation, chain: &[Term]) -> Result<(), Stop> {
        let fails =
            |pair: &&[Term]| !relation.admits(self.number(pair[0]).cmp(self.number(pair[1])));
        match chain.windows(2).find(fails) {
            Some(pair) => self.add(pair[0], relation.negated(), Some(pair[1])),
            None => chain.windows(2).try_for_each(|it| self.add(it[0], relation, Some(it[1]))),
        }
    }

    fn justify_distinct(&mut self, operands: &[Term], truth: bool) -> Result<(), Stop> {
        let mut sorted = operands.to_vec();
        sorted.arrange_by_key(|it| self.model.values[it].number());
        if !truth {
            let equal = sorted.windows(2).find(|it| self.number(it[0]) == self.number(it[1]));
            self.justify_chain(Relation::Eq, equal.expect("two are equal"))
        } else if operands.len() > WIDEST_PAIRWISE {
            self.justify_chain(Relation::Lt, &sorted)
        } else {
            let mut pairs = (0..sorted.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
            pairs.try_for_each(|(i, j)| self.add(sorted[i], Relation::Ne, Some(sorted[j])))
        }
    }

    /// `abs` by its sign, and the others by `dividend = divisor·quotient + rest`, with the quotient
    /// an integer and `0 ≤ rest < |divisor|`.
    fn justify_rounding(&mut self, term: Term, op: Op, arguments: &[Term]) -> Result<(), Stop> {
        let value = self.number(arguments[0]).clone();
        if op == Op::Abs {
            let relation = if value.is_negative() { Relation::Lt } else { Relation::Ge };
            return self.add(arguments[0], relation, None);
        }
        let divisor = arguments.get(1).map_or(Rational::ONE, |&it| self.number(it).clone());
        let quotient = match op {
            Op::Div | Op::ToInt => self.var(term),
            _ => {
                let whole = (value / divisor.abs()).floor() * divisor.abs() / &divisor;
                self.found.var(None, Type::Int, whole)
            }
        };
        let rest = self.expr(arguments[0], None)? - quotient * &divisor;
        if op == Op::Mod {
            let own = self.var(term);
            self.found.add(&rest - own, Relation::Eq);
        }
        let relation = match op {
            Op::IsInt if self.is_true(term) => Relation::Eq,
            Op::IsInt => Relation::Gt,
            _ => Relation::Ge,
        };
        self.found.add(&rest - divisor.abs(), Relation::Lt);
        self.found.add(rest, relation);
        Ok(())
    }

    fn add(&mut self, left: Term, relation: Relation, right: Option<Term>) -> Result<(), Stop> {
        let expr = self.expr(left, right)?;
        self.found.add(expr, relation);
        Ok(())
    }

    /// `left − right`, with each `ite` and `abs` as the case that the model is in.
    fn expr(&mut self, left: Term, right: Option<Term>) -> Result<Expr, Stop> {
        let (values, mut conditions) = (&self.model.values, Vec::new());
        let resolve = |term| match self.terms.node(term) {
            Node::Apply(Op::Ite, operands) => {
                conditions.push(operands[0]);
                Some((operands[if values[&operands[0]].is_true() { 1 } else { 2 }], Rational::ONE))
            }
            Node::Apply(Op::Abs, operand) => {
                conditions.push(term);
                Some((
                    operand[0],
                    if values[&operand[0]].number().is_negative() { -1 } else { 1 }.into(),
                ))
            }
            _ => None,
        };
        let (leaves, constant) = self.terms.difference(left, right, resolve, self.budget)?;
        self.pending.extend(conditions);
        Ok(Expr::new(leaves.into_iter().rev().map(|(it, factor)| (self.var(it), factor)), constant))
    }

    fn var(&mut self, term: Term) -> Var {
        *self.vars.entry(term).or_insert_with(|| {
            self.pending
                .extend((!self.terms.is_constant(term) && (self.is_open)(term)).then_some(term));
            self.found.var(
                Some(term),
                self.terms.sort(term),
                self.model.values[&term].number().clone(),
            )
        })
    }
}
