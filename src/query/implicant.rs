//! Model-based projection of a formula: first to an *implicant*, the literals by which the model
//! satisfies it, and then of that conjunction.

use hashbrown::{HashMap, HashSet};

use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::linear::{Expr, Relation, Sort, Var};
use crate::number::Rational;
use crate::projection::{Projection, Shadow};
use crate::term::{Interpretation, Node, Op, Term, Terms, Type};

/// The widest `distinct` that is kept as a disequality for each pair, and not as the model's order.
const WIDEST_PAIRWISE: usize = 32;

/// A formula with the constants that are to be eliminated from it.
pub(crate) struct Projector {
    formula: Term,
    /// All of them; a model must have their values.
    pub subterms: Vec<Term>,
    /// The subterms that mention such a constant.
    doomed: HashSet<Term>,
}

impl Projector {
    pub fn new(
        terms: &Terms,
        formula: Term,
        is_doomed: impl Fn(Term) -> bool,
        budget: &mut Budget,
    ) -> Result<Projector, Error> {
        let (subterms, mut doomed) = (terms.reachable(&[formula], budget)?, HashSet::new());
        for &term in &subterms {
            let has_doomed = terms.arguments(term).iter().any(|it| doomed.contains(it));
            if has_doomed && terms.is_division_by_zero(term) {
                return Err(Error::Unsupported(
                    "a variable in a division by zero cannot be eliminated",
                ));
            }
            if has_doomed || (terms.is_constant(term) && is_doomed(term)) {
                doomed.insert(term);
            }
        }
        Ok(Projector { formula, subterms, doomed })
    }

    /// Literals on the other constants that hold in the model, which must satisfy the formula, and
    /// under which the formula can be satisfied.
    pub fn project(
        &self,
        terms: &mut Terms,
        model: &Interpretation,
        budget: &mut Budget,
    ) -> Result<Vec<Term>, Stop> {
        let mut implicant = Implicant {
            terms,
            doomed: &self.doomed,
            model,
            pending: vec![self.formula],
            met: HashSet::new(),
            flags: Vec::new(),
            projection: Projection::default(),
            vars: HashMap::new(),
            meanings: HashMap::new(),
        };
        while let Some(term) = implicant.pending.pop() {
            budget.spend(8 + implicant.terms.arguments(term).len())?;
            if implicant.met.insert(term) {
                implicant.justify(term, budget)?;
            }
        }
        let Implicant { flags, projection, mut meanings, .. } = implicant;
        let Shadow { constraints, integral, floors } = projection.finish(budget)?;
        for (var, operand) in floors {
            meanings.insert(var, terms.floor_of(&operand, |it| meanings[&it]));
        }
        let mut literals: Vec<Term> =
            flags.iter().map(|it| terms.signed(*it, model.values[it].is_true())).collect();
        literals.extend(integral.iter().map(|it| terms.is_integral(it, |var| meanings[&var])));
        literals.extend(constraints.iter().map(|it| terms.of_constraint(it, |var| meanings[&var])));
        Ok(literals)
    }
}

struct Implicant<'a> {
    terms: &'a Terms,
    doomed: &'a HashSet<Term>,
    model: &'a Interpretation,
    /// Formulas whose values, and quotients whose definitions, have yet to follow from the literals.
    pending: Vec<Term>,
    met: HashSet<Term>,
    /// The Boolean constants that are kept.
    flags: Vec<Term>,
    projection: Projection,
    vars: HashMap<Term, Var>,
    meanings: HashMap<Var, Term>,
}

impl Implicant<'_> {
    fn is_true(&self, term: Term) -> bool {
        self.model.values[&term].is_true()
    }

    fn number(&self, term: Term) -> &Rational {
        self.model.values[&term].number()
    }

    fn justify(&mut self, term: Term, budget: &mut Budget) -> Result<(), Stop> {
        let (terms, truth) = (self.terms, self.is_true(term));
        let Node::Apply(op, arguments) = terms.node(term) else {
            self.flags
                .extend((terms.is_constant(term) && !self.doomed.contains(&term)).then_some(term));
            return Ok(());
        };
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
            Op::Equal => self.justify_chain(Relation::Eq, arguments, budget)?,
            Op::Compare(relation) => self.justify_chain(relation, arguments, budget)?,
            Op::Distinct => self.justify_distinct(arguments, truth, budget)?,
            _ => self.justify_rounding(term, *op, arguments, budget)?,
        }
        Ok(())
    }

    fn justify_chain(
        &mut self,
        relation: Relation,
        chain: &[Term],
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let fails =
            |pair: &&[Term]| !relation.admits(self.number(pair[0]).cmp(self.number(pair[1])));
        match chain.windows(2).find(fails) {
            Some(pair) => self.add(pair[0], relation.negated(), Some(pair[1]), budget),
            None => {
                chain.windows(2).try_for_each(|it| self.add(it[0], relation, Some(it[1]), budget))
            }
        }
    }

    fn justify_distinct(
        &mut self,
        operands: &[Term],
        truth: bool,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut sorted = operands.to_vec();
        sorted.sort_by_key(|it| self.model.values[it].number());
        if !truth {
            let equal = sorted.windows(2).find(|it| self.number(it[0]) == self.number(it[1]));
            self.justify_chain(Relation::Eq, equal.expect("two are equal"), budget)
        } else if operands.len() > WIDEST_PAIRWISE {
            self.justify_chain(Relation::Lt, &sorted, budget)
        } else {
            let mut pairs = (0..sorted.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
            pairs.try_for_each(|(i, j)| self.add(sorted[i], Relation::Ne, Some(sorted[j]), budget))
        }
    }

    /// `abs` by its sign, and the others by `dividend = divisor·quotient + rest`, with the quotient
    /// an integer and `0 ≤ rest < |divisor|`.
    fn justify_rounding(
        &mut self,
        term: Term,
        op: Op,
        arguments: &[Term],
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let value = self.number(arguments[0]).clone();
        if op == Op::Abs {
            let relation = if value.is_negative() { Relation::Lt } else { Relation::Ge };
            return self.add(arguments[0], relation, None, budget);
        }
        let divisor = arguments.get(1).map_or(Rational::ONE, |&it| self.number(it).clone());
        let quotient = match op {
            Op::Div | Op::ToInt => self.var(term),
            _ => {
                let whole = (value / divisor.abs()).floor() * divisor.abs() / &divisor;
                self.projection.var(Sort::Int, whole, false)
            }
        };
        let rest = self.expr(arguments[0], None, budget)? - quotient * &divisor;
        if op == Op::Mod {
            let own = self.var(term);
            self.projection.add(&rest - own, Relation::Eq);
        }
        let relation = match op {
            Op::IsInt if self.is_true(term) => Relation::Eq,
            Op::IsInt => Relation::Gt,
            _ => Relation::Ge,
        };
        self.projection.add(&rest - divisor.abs(), Relation::Lt);
        self.projection.add(rest, relation);
        Ok(())
    }

    fn add(
        &mut self,
        left: Term,
        relation: Relation,
        right: Option<Term>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let expr = self.expr(left, right, budget)?;
        self.projection.add(expr, relation);
        Ok(())
    }

    /// `left − right`, with each `ite` and `abs` as the case that the model is in.
    fn expr(&mut self, left: Term, right: Option<Term>, budget: &mut Budget) -> Result<Expr, Stop> {
        let mut conditions = Vec::new();
        let resolve = |term| match self.terms.node(term) {
            Node::Apply(Op::Ite, operands) => {
                conditions.push(operands[0]);
                Some((operands[if self.is_true(operands[0]) { 1 } else { 2 }], Rational::ONE))
            }
            Node::Apply(Op::Abs, operand) => {
                conditions.push(term);
                Some((
                    operand[0],
                    if self.number(operand[0]).is_negative() { -1 } else { 1 }.into(),
                ))
            }
            _ => None,
        };
        let (leaves, constant) = self.terms.difference(left, right, resolve, budget)?;
        self.pending.extend(conditions);
        Ok(Expr::new(leaves.into_iter().rev().map(|(it, factor)| (self.var(it), factor)), constant))
    }

    /// A quotient or remainder of kept constants is a kept variable, and needs no definition.
    fn var(&mut self, term: Term) -> Var {
        *self.vars.entry(term).or_insert_with(|| {
            let (value, is_kept) =
                (self.model.values[&term].number(), !self.doomed.contains(&term));
            let sort = if self.terms.sort(term) == Type::Int { Sort::Int } else { Sort::Real };
            let var = self.projection.var(sort, value.clone(), is_kept);
            self.meanings.insert(var, term);
            self.pending.extend((!is_kept && !self.terms.is_constant(term)).then_some(term));
            var
        })
    }
}
