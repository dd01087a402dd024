//! From terms as written to the circuit.

use std::collections::BTreeMap;

use super::circuit::{Circuit, Definition, Test, Wire, Wires};
use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Relation, Sort, Var};
use crate::number::Rational;
use crate::tables::Memo;
use crate::term::{Interpretation, Node, Op, Term, Terms, Type, Value};

/// The longest sum that is written out where it is met. Longer ones wait for the atom that needs
/// them, so that a deep chain of sums costs its length and not the square of it.
const LONGEST_EAGER_SUM: usize = 3;
/// The longest number in such a sum, for the same reason.
const LONGEST_EAGER_BITS: u64 = 256;
/// The longest value of `mod` or `ite` that is passed on as it is; a longer one gets a variable.
const LONGEST_RESULT: usize = 96;

#[derive(Clone)]
enum Lowered {
    /// With the test that the wire amounts to, if it does to one.
    Wire(Wire, Option<Box<Test>>),
    Expr(Box<Expr>),
    /// A sum, product or difference of lowered terms that has not been written out.
    Deferred,
}

#[derive(Clone, Default)]
pub(crate) struct Lowering {
    lowered: Memo<Lowered>,
    /// The declared constants that have been met.
    constants: Vec<Term>,
}

impl Lowering {
    pub fn extent(&self) -> (usize, usize) {
        (self.lowered.len(), self.constants.len())
    }

    pub fn shrink_to(&mut self, (lowered, constants): (usize, usize)) {
        self.lowered.truncate(lowered);
        self.constants.truncate(constants);
    }

    /// The values of the declared constants, from those of the inputs and expressions they became.
    pub fn interpret(
        &self,
        truth: impl Fn(Wire) -> bool,
        number: impl Fn(&Expr) -> Rational,
    ) -> Interpretation {
        let value = |&term: &Term| match self.lowered.get(term.index())? {
            Lowered::Wire(input, _) => Some((term, Value::Truth(truth(*input)))),
            Lowered::Expr(expr) => Some((term, Value::Number(number(expr)))),
            Lowered::Deferred => None,
        };
        Interpretation {
            values: self.constants.iter().filter_map(value).collect(),
            ..Interpretation::default()
        }
    }

    /// The wire of a Boolean term. After a stop, what was done is kept for the next call.
    pub fn lower(
        &mut self,
        terms: &Terms,
        circuit: &mut Circuit,
        root: Term,
        budget: &mut Budget,
    ) -> Result<Wire, Stop> {
        let mut pending = vec![(root, false)];
        while let Some((term, arguments_done)) = pending.pop() {
            if self.lowered.get(term.index()).is_some() {
                continue;
            }
            let arguments = terms.arguments(term);
            if arguments_done || arguments.is_empty() {
                budget.spend(4 + 4 * arguments.len())?;
                let lowered =
                    Builder { terms, circuit, lowered: &self.lowered, budget }.build(term)?;
                self.lowered.set(term.index(), lowered);
                self.constants
                    .extend(matches!(terms.node(term), Node::Constant(..)).then_some(term));
            } else {
                pending.push((term, true));
                pending.extend(arguments.iter().rev().map(|&argument| (argument, false)));
            }
        }
        Ok(Builder { terms, circuit, lowered: &self.lowered, budget }.wire(root))
    }
}

/// Lowers one term whose arguments are done.
struct Builder<'a> {
    terms: &'a Terms,
    circuit: &'a mut Circuit,
    lowered: &'a Memo<Lowered>,
    budget: &'a mut Budget,
}

impl Builder<'_> {
    fn build(&mut self, term: Term) -> Result<Lowered, Stop> {
        let number = |expr: Expr| Lowered::Expr(Box::new(expr));
        Ok(match self.terms.node(term) {
            Node::Truth(truth) => Lowered::Wire(Wire::constant(*truth), None),
            Node::Number(value, _) => number(value.into()),
            Node::Constant(_, Type::Bool) => Lowered::Wire(self.circuit.input(), None),
            Node::Constant(_, sort) => number(self.circuit.free(sort_of(*sort)).into()),
            Node::Parameter(..) => unreachable!("parameters occur only in definitions"),
            Node::Apply(op, arguments) if self.terms.sort(term) == Type::Bool => {
                let (wire, test) = match (op, &arguments[..]) {
                    (Op::Equal, &[left, right]) => self.compare(left, Relation::Eq, right)?,
                    (Op::Not, &[operand]) => {
                        (!self.wire(operand), self.test(operand).map(|it| it.negated_if(true)))
                    }
                    _ => (self.predicate(*op, arguments)?, None),
                };
                Lowered::Wire(wire, test.map(Box::new))
            }
            Node::Apply(op, arguments) => match summands(self.terms, term) {
                Some(summands) => self.short_sum(summands).map_or(Lowered::Deferred, number),
                None => {
                    let value = self.function(*op, arguments)?;
                    self.budget.spend(4 * value.cost())?;
                    number(self.shortened(value))
                }
            },
        })
    }

    /// The value of a function, or a variable for it if it is too long to be passed on.
    fn shortened(&mut self, value: Expr) -> Expr {
        let is_plentiful = self.circuit.stored.allows_long_sums();
        self.circuit.stored.terms += value.terms().len().saturating_sub(LONGEST_EAGER_SUM);
        if value.terms().len() <= if is_plentiful { LONGEST_RESULT } else { LONGEST_EAGER_SUM } {
            return value;
        }
        let sort = if value.is_integer_valued() { Sort::Int } else { Sort::Real };
        self.circuit.define(Definition::Sum(Box::new(value)), sort, None).into()
    }

    fn wire(&self, term: Term) -> Wire {
        match self.lowered.get(term.index()) {
            Some(Lowered::Wire(wire, _)) => *wire,
            _ => unreachable!("the term is Boolean, and lowered"),
        }
    }

    fn test(&self, term: Term) -> Option<Test> {
        let Lowered::Wire(_, test) = self.lowered.get(term.index())? else { return None };
        test.as_deref().cloned()
    }

    fn short_sum(&self, summands: impl Iterator<Item = (Term, Rational)>) -> Option<Expr> {
        let mut sum = Expr::default();
        for (term, factor) in summands {
            let Some(Lowered::Expr(expr)) = self.lowered.get(term.index()) else { return None };
            sum.add_product(expr, &factor);
            let mut numbers = sum.terms().iter().map(|(_, factor)| factor).chain([sum.constant()]);
            if sum.terms().len() > LONGEST_EAGER_SUM
                || numbers.any(|it| it.bits() > LONGEST_EAGER_BITS)
            {
                return None;
            }
        }
        Some(sum)
    }

    /// Writes out a combination of lowered terms. Deferred ones are opened newest first, so each
    /// is opened once, with all its uses added up.
    fn combine(&mut self, roots: impl IntoIterator<Item = (Term, Rational)>) -> Result<Expr, Stop> {
        let (mut terms, mut constant) =
            (smallvec::SmallVec::<[(Var, Rational); 8]>::new(), Rational::ZERO);
        let mut deferred = BTreeMap::<Term, Rational>::new();
        let mut add = |deferred: &mut BTreeMap<_, _>, term: Term, factor: Rational| match self
            .lowered
            .get(term.index())
        {
            Some(Lowered::Expr(expr)) => {
                terms.extend(
                    expr.terms().iter().map(|(var, coefficient)| (*var, coefficient * &factor)),
                );
                constant.add_product(expr.constant(), &factor);
            }
            _ => *deferred.entry(term).or_insert(Rational::ZERO) += factor,
        };
        roots.into_iter().for_each(|(term, factor)| add(&mut deferred, term, factor));
        while let Some((sum, outer)) = deferred.pop_last() {
            let count = self.terms.arguments(sum).len();
            self.budget.spend(4 * count + (outer.cost() - 1) * count.div_ceil(2))?;
            summands(self.terms, sum)
                .into_iter()
                .flatten()
                .for_each(|(term, factor)| add(&mut deferred, term, factor * &outer));
        }
        terms.iter().for_each(|(_, factor)| self.budget.expect_bits(factor.bits()));
        self.budget.expect_bits(constant.bits());
        self.budget
            .spend(constant.cost() + terms.iter().map(|it| 2 * it.1.cost()).sum::<usize>())?;
        Ok(Expr::new(terms, constant))
    }

    fn expr(&mut self, term: Term) -> Result<Expr, Stop> {
        self.combine([(term, Rational::ONE)])
    }

    fn compare(
        &mut self,
        left: Term,
        relation: Relation,
        right: Term,
    ) -> Result<(Wire, Option<Test>), Stop> {
        self.budget.spend(16)?;
        if self.terms.sort(left) == Type::Bool {
            let same = self.circuit.iff(self.wire(left), self.wire(right));
            return Ok((same.negated_if(relation == Relation::Ne), None));
        }
        let difference = self.combine([(left, Rational::ONE), (right, Rational::MINUS_ONE)])?;
        self.circuit.compare(&difference, relation, self.budget)
    }

    fn chain(
        &mut self,
        relation: Relation,
        pairs: impl Iterator<Item = (Term, Term)>,
    ) -> Result<Wire, Stop> {
        let links: Result<Wires, Stop> =
            pairs.map(|(left, right)| Ok(self.compare(left, relation, right)?.0)).collect();
        Ok(self.circuit.and(links?))
    }

    fn predicate(&mut self, op: Op, arguments: &[Term]) -> Result<Wire, Stop> {
        let neighbours = arguments.windows(2).map(|pair| (pair[0], pair[1]));
        match op {
            Op::Equal => return self.chain(Relation::Eq, neighbours),
            Op::Compare(relation) => return self.chain(relation, neighbours),
            Op::Distinct => {
                let pairs = (0..arguments.len()).flat_map(|i| {
                    arguments[..i].iter().map(move |&earlier| (earlier, arguments[i]))
                });
                return self.chain(Relation::Ne, pairs);
            }
            Op::IsInt => {
                let value = self.expr(arguments[0])?;
                let excess = &value - self.circuit.floor(value.clone());
                return Ok(self.circuit.atom(&excess, Relation::Le));
            }
            _ => {}
        }
        let mut wires: Wires = arguments.iter().map(|&term| self.wire(term)).collect();
        Ok(match op {
            Op::And => self.circuit.and(wires),
            Op::Or => self.circuit.or(wires),
            Op::Implies => {
                wires.iter_mut().rev().skip(1).for_each(|premise| *premise = !*premise);
                self.circuit.or(wires)
            }
            Op::Xor => {
                wires.into_iter().fold(Wire::FALSE, |parity, wire| !self.circuit.iff(parity, wire))
            }
            Op::Ite => self.circuit.ite(wires[0], wires[1], wires[2]),
            _ => unreachable!("{op:?} is not Boolean"),
        })
    }

    /// A numeric function that is not a linear combination of its arguments.
    fn function(&mut self, op: Op, arguments: &[Term]) -> Result<Expr, Stop> {
        if let (Op::Ite, &[condition, then, otherwise]) = (op, arguments) {
            let (then, otherwise) = (self.expr(then)?, self.expr(otherwise)?);
            return Ok(self.circuit.tested_choice(
                self.wire(condition),
                self.test(condition),
                then,
                otherwise,
            ));
        }
        let operand = self.expr(arguments[0])?;
        let divisor = arguments.get(1).and_then(|&term| self.terms.as_number(term));
        Ok(match (op, divisor) {
            (Op::ToInt, _) => self.circuit.floor(operand),
            (Op::Abs, _) => {
                let (negative, _) = self.circuit.compare(&operand, Relation::Lt, self.budget)?;
                self.circuit.choice(negative, -&operand, operand)
            }
            (_, Some(divisor)) if !divisor.is_zero() => {
                let quotient = self.circuit.floor(&operand * (Rational::ONE / divisor.abs()));
                if op == Op::Div {
                    quotient * (divisor / divisor.abs())
                } else {
                    operand - quotient * divisor.abs()
                }
            }
            _ => {
                let sort = if op == Op::Divide { Sort::Real } else { Sort::Int };
                self.circuit.define(Definition::ByZero(op, Box::new(operand)), sort, None).into()
            }
        })
    }
}

fn sort_of(sort: Type) -> Sort {
    if sort == Type::Int { Sort::Int } else { Sort::Real }
}

/// The arguments of a term that is a linear combination of them, with their factors.
fn summands(terms: &Terms, term: Term) -> Option<impl Iterator<Item = (Term, Rational)>> {
    let Node::Apply(op, arguments) = terms.node(term) else { return None };
    let (operands, first, others) = match op {
        Op::Add | Op::ToReal => (&arguments[..], Rational::ONE, Rational::ONE),
        Op::Subtract if arguments.len() == 1 => {
            (&arguments[..], Rational::MINUS_ONE, Rational::ONE)
        }
        Op::Subtract => (&arguments[..], Rational::ONE, Rational::MINUS_ONE),
        Op::Multiply => {
            let unknown = arguments.iter().position(|&it| terms.as_number(it).is_none())?;
            let product = arguments
                .iter()
                .filter_map(|&it| terms.as_number(it))
                .fold(Rational::ONE, |a, b| a * b);
            (&arguments[unknown..=unknown], product, Rational::ONE)
        }
        Op::Divide => {
            (&arguments[..1], Rational::new(1, terms.as_number(arguments[1])?).ok()?, Rational::ONE)
        }
        _ => return None,
    };
    Some(operands.iter().copied().zip([first].into_iter().chain(std::iter::repeat(others))))
}
