//! *Virtual substitution*, after Loos and Weispfenning for reals and Cooper for integers.
//!
//! If a formula holds for some `x`, it holds for very small ones, or from some point on where one of its
//! literals has just come true. So it is enough to put those *test points* for `x`, into the formula as
//! it stands. The same goes from above. An integer under `mod` needs a whole period after each point.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::doomed::Doomed;
use super::inward::operands;
use super::plain::{atom, linear, meaning};
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::number::Rational;
use crate::proof::variable;
use crate::term::{Node, Op, Term, Terms, Type};

/// The longest period. Cubes say in one remainder what takes a test point for each residue.
const LONGEST_PERIOD: i64 = 64;

/// Where the points lie, going in some direction.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    At,
    /// By an infinitesimal.
    JustAfter,
    /// Before all that the formula mentions; the value then only counts for remainders.
    FarBefore,
}

/// How a doomed constant occurs.
#[derive(Default)]
struct Role {
    /// The atoms that are linear in it, or the Boolean itself, with each truth that helps the formula.
    literals: Vec<(Term, bool)>,
    /// The divisors of the remainders that it occurs in.
    divisors: Vec<Rational>,
    /// Whether it occurs in any other way.
    is_hidden: bool,
}

/// The test points for a constant.
struct Plan {
    constant: Term,
    /// 1 or −1.
    direction: Rational,
    /// For a Boolean, 0 and 1 stand for its truths.
    points: Vec<(Expr, Place)>,
    period: i64,
}

impl Plan {
    fn len(&self) -> usize {
        self.points.len() * self.period as usize
    }
}

/// A [plain](super::plain) formula, as far as it has doomed constants.
#[derive(Default)]
struct Survey {
    /// Its connectives and atoms, each after its arguments.
    skeleton: Vec<Term>,
    constraints: HashMap<Term, Constraint>,
    /// By remainder: the dividend and the divisor.
    remainders: HashMap<Var, (Expr, Rational)>,
    roles: BTreeMap<Term, Role>,
}

/// Eliminates the doomed constant with the fewest test points, if any has them.
pub(super) fn substitute(
    terms: &mut Terms,
    formula: Term,
    doomed: &mut Doomed,
    budget: &mut Budget,
) -> Result<Option<Term>, Stop> {
    let survey = Survey::new(terms, formula, doomed, budget)?;
    let facts = HashSet::from_iter(operands(terms, formula, Op::And, doomed, budget)?);
    let mut plans = Vec::new();
    for (&constant, role) in survey.roles.iter().filter(|it| !it.1.is_hidden) {
        for direction in [Rational::ONE, Rational::MINUS_ONE] {
            plans.extend(survey.plan(terms, constant, role, direction, &facts, budget)?);
        }
    }
    let Some(plan) = plans.into_iter().min_by_key(Plan::len) else { return Ok(None) };
    let mut cases = Vec::new();
    for (root, place) in &plan.points {
        let (start, place) = match (terms.sort(plan.constant), *place) {
            (Type::Int, Place::At) => (-floor(terms, -(root * &plan.direction)), Place::At),
            (Type::Int, Place::JustAfter) => (floor(terms, root * &plan.direction) + 1, Place::At),
            (_, place) => (root * &plan.direction, place),
        };
        for step in 0..plan.period {
            let value = (&start + step) * &plan.direction;
            cases.push(survey.instance(terms, &plan, &value, place, budget)?);
        }
    }
    Ok(Some(terms.any(cases)))
}

fn floor(terms: &mut Terms, expr: Expr) -> Expr {
    let form = &expr - expr.constant();
    if form.is_integer_valued() {
        return form + expr.constant().floor();
    }
    let floor = terms.floor_of(&expr, meaning);
    variable(terms, floor).into()
}

impl Survey {
    fn new(
        terms: &Terms,
        formula: Term,
        doomed: &mut Doomed,
        budget: &mut Budget,
    ) -> Result<Survey, Stop> {
        let (mut survey, mut helpful) = (Survey::default(), HashSet::<_>::from([(formula, true)]));
        for term in doomed.subterms(terms, formula, budget)?.into_iter().rev() {
            let signs = [true, false].map(|it| Some((term, it)).filter(|it| helpful.contains(it)));
            let literals = signs.into_iter().flatten();
            if signs == [None; 2] {
                continue;
            }
            survey.skeleton.push(term);
            let relation = match (terms.node(term), terms.arguments(term)) {
                (Node::Apply(op @ (Op::Not | Op::And | Op::Or), _), operands) => {
                    for (_, sign) in literals {
                        helpful.extend(operands.iter().map(|&it| (it, sign != (*op == Op::Not))));
                    }
                    continue;
                }
                (Node::Constant(..), _) => {
                    survey.role(term).literals.extend(literals);
                    continue;
                }
                (&Node::Apply(Op::Compare(relation), _), [_, _]) => relation,
                (Node::Apply(Op::Equal, _), [_, _]) => Relation::Eq,
                _ => {
                    survey.hide(terms, term, doomed, budget)?;
                    continue;
                }
            };
            let sides = terms.arguments(term);
            let expr = linear(terms, sides[0], Some(sides[1]), budget)?;
            for leaf in expr.vars().map(meaning) {
                match (doomed.occurs_in(terms, leaf), terms.is_constant(leaf)) {
                    (true, true) => survey.role(leaf).literals.extend(literals.clone()),
                    (true, false) => survey.note_function(terms, leaf, &expr, doomed, budget)?,
                    (false, _) => {}
                }
            }
            survey.constraints.insert(term, Constraint::new(expr, relation, 0));
        }
        survey.skeleton.reverse();
        Ok(survey)
    }

    fn role(&mut self, constant: Term) -> &mut Role {
        self.roles.entry(constant).or_default()
    }

    /// Takes note of a `leaf` of the `whole` expression that is a function of doomed constants.
    fn note_function(
        &mut self,
        terms: &Terms,
        leaf: Term,
        whole: &Expr,
        doomed: &mut Doomed,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (Node::Apply(Op::Mod, operands), false) =
            (terms.node(leaf), terms.is_division_by_zero(leaf))
        else {
            return self.hide(terms, leaf, doomed, budget);
        };
        let divisor = terms.as_number(operands[1]).expect("a divisor is a number").abs();
        let dividend = linear(terms, operands[0], None, budget)?;
        for var in dividend.vars() {
            if !terms.is_constant(meaning(var)) || !whole.coefficient(var).is_zero() {
                self.hide(terms, meaning(var), doomed, budget)?;
            } else if (doomed.is_doomed)(meaning(var)) {
                self.role(meaning(var)).divisors.push(divisor.clone());
            }
        }
        self.remainders.insert(variable(terms, leaf), (dividend, divisor));
        Ok(())
    }

    fn hide(
        &mut self,
        terms: &Terms,
        term: Term,
        doomed: &mut Doomed,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let subterms = doomed.subterms(terms, term, budget)?.into_iter();
        subterms.filter(|&it| terms.is_constant(it)).for_each(|it| self.role(it).is_hidden = true);
        Ok(())
    }

    /// An equation among the `facts`, which the formula implies, gives the only point.
    fn plan(
        &self,
        terms: &Terms,
        constant: Term,
        role: &Role,
        direction: Rational,
        facts: &HashSet<Term>,
        budget: &mut Budget,
    ) -> Result<Option<Plan>, Stop> {
        let mut plan = Plan { constant, direction, points: Vec::new(), period: 1 };
        if terms.sort(constant) == Type::Bool {
            plan.points.extend(role.literals.iter().map(|it| (i64::from(it.1).into(), Place::At)));
            return Ok(Some(plan));
        }
        let (var, mut seen) = (variable(terms, constant), HashSet::new());
        for &(atom, sign) in &role.literals {
            let (expr, relation) =
                (self.constraints[&atom].expr(), self.constraints[&atom].relation());
            budget.spend(8 + 4 * expr.cost())?;
            budget.spend_ahead(expr.quotient_cost(&expr.coefficient(var)))?;
            let root = var - expr * (Rational::ONE / expr.coefficient(var));
            if relation == Relation::Eq && facts.contains(&atom) {
                return Ok(Some(Plan { points: vec![(root, Place::At)], ..plan }));
            }
            let relation = if sign { relation } else { relation.negated() };
            let rises = (expr.coefficient(var) * &plan.direction).is_positive();
            let point = match if rises { relation } else { relation.mirrored() } {
                Relation::Ge | Relation::Eq => (root, Place::At),
                Relation::Gt | Relation::Ne => (root, Place::JustAfter),
                Relation::Le | Relation::Lt => continue,
            };
            plan.points.extend(seen.insert(point.clone()).then_some(point));
        }
        plan.points.push((Expr::default(), Place::FarBefore));
        let period = role.divisors.iter().try_fold(1, |period, divisor| {
            let multiple = divisor * period / divisor.gcd(&period.into());
            multiple.to_i64().filter(|&it| it <= LONGEST_PERIOD)
        });
        Ok(period.map(|period| Plan { period, ..plan }))
    }

    /// The formula at one test point.
    fn instance(
        &self,
        terms: &mut Terms,
        plan: &Plan,
        value: &Expr,
        place: Place,
        budget: &mut Budget,
    ) -> Result<Term, Stop> {
        let truth = terms.truth(!value.constant().is_zero());
        let (mut images, mut last) =
            (HashMap::<_, _>::from([(plan.constant, truth)]), plan.constant);
        for &term in &self.skeleton {
            budget.spend(8 + 8 * terms.arguments(term).len())?;
            let image = |it: &Term| images.get(it).copied().unwrap_or(*it);
            last = match (terms.node(term), self.constraints.get(&term)) {
                (_, Some(constraint)) if terms.sort(plan.constant) != Type::Bool => {
                    let moved = self.at_point(terms, constraint, plan, value, place);
                    if moved == *constraint { term } else { atom(terms, moved, budget)? }
                }
                (Node::Apply(Op::Not, operand), _) => terms.not(image(&operand[0])),
                (&Node::Apply(op @ (Op::And | Op::Or), ref operands), _) => {
                    terms.junction(op, Vec::from_iter(operands.iter().map(image)))
                }
                _ => image(&term),
            };
            images.insert(term, last);
        }
        Ok(last)
    }

    fn at_point(
        &self,
        terms: &mut Terms,
        constraint: &Constraint,
        plan: &Plan,
        value: &Expr,
        place: Place,
    ) -> Constraint {
        let (var, relation) = (variable(terms, plan.constant), constraint.relation());
        let put = |expr: &Expr| expr.substitute(|it| (it == var).then_some(value));
        let mut expr = put(constraint.expr());
        for (leaf, factor) in constraint.expr().iter() {
            let remainder = self.remainders.get(&leaf);
            if let Some((dividend, divisor)) =
                remainder.filter(|it| !it.0.coefficient(var).is_zero())
            {
                expr.add_product(&(modulo(terms, put(dividend), divisor) - leaf), factor);
            }
        }
        let slope = constraint.expr().coefficient(var) * &plan.direction;
        match (place, relation) {
            _ if slope.is_zero() || place == Place::At => Constraint::new(expr, relation, 0),
            (Place::FarBefore, _) | (_, Relation::Eq) => Constraint::new(-slope, relation, 0),
            _ => {
                // Only where the expression is zero does its slope decide.
                let (is_below, holds) =
                    (relation.admits(Ordering::Less), relation.admits(slope.sign()));
                match (is_below, holds) {
                    (true, true) => expr.le(0),
                    (true, false) => expr.lt(0),
                    (false, true) => expr.ge(0),
                    (false, false) => expr.gt(0),
                }
            }
        }
    }
}

fn modulo(terms: &mut Terms, dividend: Expr, divisor: &Rational) -> Expr {
    if let Some(value) = dividend.as_constant() {
        return ((value / divisor).fraction() * divisor).into();
    }
    let operands = [terms.of_expr(&dividend, meaning), terms.numeral(divisor.clone())];
    let remainder = terms.application(Op::Mod, &operands, Type::Int);
    variable(terms, remainder).into()
}
