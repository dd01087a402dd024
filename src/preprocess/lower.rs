//! From terms as written to the circuit.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;

use super::circuit::{Circuit, Definition, Test, Wire, Wires};
use super::substitution::{Defined, Origin};
use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Relation, Sort, Var};
use crate::number::Rational;
use crate::sharing::Shareable;
use crate::tables::Memo;
use crate::term::{Interpretation, Meaning, Node, Op, Term, Terms, Type, Value};

/// The longest sum that is written out where it is met. Longer ones wait for the atom that needs
/// them, so that a deep chain of sums costs its length and not the square of it.
const LONGEST_EAGER_SUM: usize = 3;
/// The longest number in such a sum, for the same reason.
const LONGEST_EAGER_BITS: u64 = 256;
/// The longest value of `mod` or `ite` that is passed on as it is; a longer one gets a variable.
const LONGEST_RESULT: usize = 96;
/// The widest `distinct` that becomes a disequality for each pair, which propagate well but are many.
const WIDEST_PAIRWISE: usize = 32;

#[derive(Clone)]
enum Lowered {
    /// With the test that the wire amounts to, if it does to one.
    Wire(Wire, Option<Box<Test>>),
    Expr(Box<Expr>),
    /// A numeral, which the term itself holds.
    Number,
    /// A sum, product or difference of lowered terms that has not been written out.
    Deferred,
}

/// What a declared constant has become.
#[derive(Clone)]
enum Leaf {
    Input(Wire),
    Free(Var),
    /// What its meaning has come to, and whether the variables in that are free. Reading it from there
    /// spares evaluating a chain of meanings.
    Sum(Box<Expr>, bool),
}

#[derive(Clone, Default)]
pub(crate) struct Lowering {
    lowered: Memo<Lowered>,
    /// By term: the declared constants, but for flags with a meaning.
    constants: Memo<Leaf>,
    /// By term: the meanings that have taken the place of the others.
    pub meanings: Memo<Meaning>,
    /// By term: the tracked assertions whose meanings went into it.
    debts: Memo<Debt>,
}

/// The first and the last position of some tracked assertions.
pub(crate) type Debt = [usize; 2];

#[derive(Clone, Copy)]
pub(crate) struct Extent {
    lowered: usize,
    constants: usize,
    meanings: usize,
    debts: usize,
}

impl Lowering {
    pub fn extent(&self) -> Extent {
        Extent {
            lowered: self.lowered.len(),
            constants: self.constants.len(),
            meanings: self.meanings.len(),
            debts: self.debts.len(),
        }
    }

    pub fn shrink_to(&mut self, extent: Extent) {
        self.lowered.truncate(extent.lowered);
        self.constants.truncate(extent.constants);
        self.meanings.truncate(extent.meanings);
        self.debts.truncate(extent.debts);
    }

    pub fn has_met(&self, term: Term) -> bool {
        self.lowered.get(term.index()).is_some()
    }

    /// The wire of a Boolean term that has been lowered.
    pub fn wire(&self, term: Term) -> Wire {
        wire(&self.lowered, term)
    }

    /// The tracked assertions without which lowered `terms` need not be what they have become.
    #[inline]
    pub fn debt(&self, terms: impl IntoIterator<Item = Term>) -> Option<Debt> {
        let debts = terms.into_iter().filter_map(|term| self.debts.get(term.index()).copied());
        debts.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// The wires of the Boolean constants that have been given a meaning since `extent`.
    pub fn named_since(&self, extent: Extent) -> impl Iterator<Item = Wire> {
        self.meanings.indices_from(extent.meanings).filter_map(|index| {
            match self.lowered.get(index)? {
                Lowered::Wire(wire, _) => Some(*wire),
                _ => None,
            }
        })
    }

    /// The declared constants that have become variables of their own.
    pub fn free_constants(&self) -> impl Iterator<Item = (Term, Var)> {
        self.constants.indices_from(0).filter_map(|index| match self.constants.get(index)? {
            Leaf::Free(var) => Some((Term::at(index), *var)),
            _ => None,
        })
    }

    /// The values of the declared constants, from those of the inputs and variables that they became. A
    /// variable that was never encoded has no `number`; if it is free, it is zero.
    pub fn interpret(
        &mut self,
        truth: impl Fn(Wire) -> bool + Shareable,
        number: impl Fn(Var) -> Option<Rational> + Shareable,
    ) -> Interpretation {
        let leaves = self.constants.share();
        let value = move |term: Term| match leaves.find(term.index())? {
            Leaf::Input(input) => Some(Value::Truth(truth(*input))),
            Leaf::Free(var) => Some(Value::Number(number(*var).unwrap_or_default())),
            Leaf::Sum(sum, is_free) => {
                let number = |var| number(var).or(is_free.then_some(Rational::ZERO));
                sum.try_evaluate(number).map(Value::Number)
            }
        };
        Interpretation { constants: Some(Arc::new(value)), ..Interpretation::default() }
    }

    /// The wire of a Boolean term. After a stop, what was done is kept for the next call.
    ///
    /// A constant among the `definitions` takes its meaning, unless that leads back to itself. The
    /// assertion that defines it must be lowered too; if it is not needed, it comes out true.
    pub fn lower(
        &mut self,
        terms: &Terms,
        circuit: &mut Circuit,
        definitions: &mut HashMap<Term, Defined>,
        root: Term,
        budget: &mut Budget,
    ) -> Result<Wire, Stop> {
        // The tables grow to the newest term, however few of the older ones are lowered.
        budget.spend(4 + root.index().saturating_sub(self.lowered.span()) / 8)?;
        let mut pending = Vec::from_iter((!self.has_met(root)).then_some((root, Stage::Open)));
        while let Some((term, stage)) = pending.pop() {
            if self.has_met(term) {
                continue;
            }
            let arguments = terms.arguments(term);
            budget.spend(2 + 2 * arguments.len())?;
            let mut builder = Builder { terms, circuit, lowered: &self.lowered, budget };
            let is_constant = matches!(terms.node(term), Node::Constant(..));
            let mut debt = None;
            let lowered = match stage {
                Stage::Open if !arguments.is_empty() => {
                    pending.push((term, Stage::Build));
                    pending.extend(arguments.iter().rev().map(|&argument| (argument, Stage::Open)));
                    continue;
                }
                Stage::Open if is_constant && definitions.contains_key(&term) => {
                    let defined = definitions.remove(&term).expect("it is there");
                    let needed: Vec<Term> = defined.meaning.terms().collect();
                    pending.push((term, Stage::Define(Box::new(defined))));
                    pending.extend(needed.into_iter().map(|it| (it, Stage::Open)));
                    continue;
                }
                Stage::Open if is_constant => {
                    let (leaf, lowered) = match terms.sort(term) {
                        Type::Bool => {
                            let input = circuit.input();
                            (Leaf::Input(input), Lowered::Wire(input, None))
                        }
                        sort => {
                            let var = circuit.free(sort.var_sort());
                            (Leaf::Free(var), Lowered::Expr(Box::new(var.into())))
                        }
                    };
                    self.constants.set(term.index(), leaf);
                    lowered
                }
                Stage::Open | Stage::Build => {
                    debt = self.debt(arguments.iter().copied());
                    builder.build(term)?
                }
                Stage::Define(defined) => {
                    debt = match defined.origin {
                        Origin::Creditor(position) => Some([position; 2]),
                        Origin::Untracked | Origin::Selector(_) => None,
                    };
                    // A meaning that owes something to another assertion would tie all steps together.
                    if debt.is_some()
                        && self.debt(defined.meaning.terms()).is_some_and(|it| Some(it) != debt)
                    {
                        pending.push((term, Stage::Open));
                        continue;
                    }
                    let lowered = builder.define(&defined)?;
                    self.meanings.set(term.index(), defined.meaning);
                    if let Lowered::Expr(sum) = &lowered {
                        let is_free = sum.vars().all(|var| circuit.is_free(var));
                        self.constants.set(term.index(), Leaf::Sum(sum.clone(), is_free));
                    }
                    lowered
                }
            };
            self.lowered.set(term.index(), lowered);
            if let Some(debt) = debt {
                self.debts.set(term.index(), debt);
            }
        }
        Ok(self.wire(root))
    }
}

/// What is next to be done for a term.
enum Stage {
    Open,
    Build,
    Define(Box<Defined>),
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
            Node::Number(..) => Lowered::Number,
            Node::Constant(..) => unreachable!("a constant is a leaf, or has a meaning"),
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
            Node::Apply(op, arguments) => match self.terms.summands(term) {
                Some(summands) => self.short_sum(summands).map_or(Lowered::Deferred, number),
                None => {
                    let value = self.function(*op, arguments)?;
                    self.budget.spend(4 * value.cost())?;
                    number(self.shortened(value))
                }
            },
        })
    }

    fn define(&mut self, defined: &Defined) -> Result<Lowered, Stop> {
        Ok(match defined.meaning {
            Meaning::Truth(truth) => Lowered::Wire(Wire::constant(truth), None),
            Meaning::Formula { term, is_negated } => {
                let wire = self.wire(term).negated_if(is_negated);
                // Its author has found it worth a name, and clauses that are learned may do so too.
                self.circuit.keep(wire);
                if let Origin::Selector(selector) = defined.origin {
                    return Ok(Lowered::Wire(self.circuit.alias(selector, wire), None));
                }
                Lowered::Wire(wire, self.test(term).map(|it| Box::new(it.negated_if(is_negated))))
            }
            Meaning::Sum(ref summands) => {
                let mut sum = self.combine(summands.iter().cloned())?;
                // A name keeps atoms short, and equal sums still get the same one.
                if sum.terms().len() > 1 || sum.bits() > LONGEST_EAGER_BITS {
                    sum = self.circuit.name(Definition::Named, sum).into();
                }
                Lowered::Expr(Box::new(sum))
            }
        })
    }

    /// The value of a function, or a variable for it if it is too long to be passed on.
    fn shortened(&mut self, value: Expr) -> Expr {
        let is_plentiful = self.circuit.stored.allows_long_sums();
        self.circuit.stored.terms += value.terms().len().saturating_sub(LONGEST_EAGER_SUM);
        if value.terms().len() <= if is_plentiful { LONGEST_RESULT } else { LONGEST_EAGER_SUM } {
            return value;
        }
        self.circuit.name(Definition::Sum, value).into()
    }

    fn wire(&self, term: Term) -> Wire {
        wire(self.lowered, term)
    }

    fn test(&self, term: Term) -> Option<Test> {
        let Lowered::Wire(_, test) = self.lowered.get(term.index())? else { return None };
        test.as_deref().cloned()
    }

    fn short_sum(&self, summands: impl Iterator<Item = (Term, Rational)>) -> Option<Expr> {
        let mut sum = Expr::default();
        for (term, factor) in summands {
            match self.lowered.get(term.index())? {
                Lowered::Expr(expr) => sum.add_product(expr, &factor),
                _ => sum += self.terms.as_number(term)? * factor,
            }
            if sum.terms().len() > LONGEST_EAGER_SUM || sum.bits() > LONGEST_EAGER_BITS {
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
        let mut add = |deferred: &mut BTreeMap<_, _>, term: Term, factor: Rational| {
            if let Some(Lowered::Expr(expr)) = self.lowered.get(term.index()) {
                terms.extend(expr.iter().map(|(var, coefficient)| (var, coefficient * &factor)));
                constant.add_product(expr.constant(), &factor);
            } else if let Some(number) = self.terms.as_number(term) {
                constant.add_product(number, &factor);
            } else {
                *deferred.entry(term).or_insert(Rational::ZERO) += factor;
            }
        };
        roots.into_iter().for_each(|(term, factor)| add(&mut deferred, term, factor));
        while let Some((sum, outer)) = deferred.pop_last() {
            let count = self.terms.arguments(sum).len();
            self.budget.spend(4 * count + (outer.cost() - 1) * count.div_ceil(2))?;
            for (term, factor) in self.terms.summands(sum).into_iter().flatten() {
                add(&mut deferred, term, factor * &outer);
            }
        }
        self.budget
            .spend(constant.cost() + terms.iter().map(|it| 2 * it.1.cost()).sum::<usize>())?;
        let sum = Expr::new(terms, constant);
        sum.spend_on_scaling(self.budget)?;
        Ok(sum)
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
            let differ = self.circuit.xor(self.wire(left), self.wire(right), self.budget)?;
            return Ok((differ.negated_if(relation == Relation::Eq), None));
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
            Op::Distinct if arguments.len() > 2 && self.terms.sort(arguments[0]) == Type::Bool => {
                return Ok(Wire::FALSE);
            }
            Op::Distinct if arguments.len() > WIDEST_PAIRWISE => {
                let operands =
                    arguments.iter().map(|&it| self.expr(it)).collect::<Result<_, _>>()?;
                return Ok(self.circuit.distinct(operands));
            }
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
                let xor = |parity, wire| self.circuit.xor(parity, wire, self.budget);
                wires.into_iter().try_fold(Wire::FALSE, xor)?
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
                let quotient = self.circuit.floor(&operand / divisor.abs());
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

fn wire(lowered: &Memo<Lowered>, term: Term) -> Wire {
    match lowered.get(term.index()) {
        Some(Lowered::Wire(wire, _)) => *wire,
        _ => unreachable!("the term is Boolean, and lowered"),
    }
}
