//! Finding a model by *simulation*, where equations compute everything from a few bounded inputs, as
//! in a neural network or an unrolled controller.
//!
//! The terms are evaluated in floating point, a formula as the margin by which it holds. Random
//! inputs, and then hill climbing from the best of them, look for margins that are all positive. Such
//! inputs count only once exact evaluation has found every claim true.

use hashbrown::{HashMap, HashSet};

use crate::budget::{Budget, Stop};
use crate::effort::{Backoff, Technique};
use crate::engine::context::{Context, Evidence};
use crate::linear::Relation;
use crate::number::Rational;
use crate::random::Random;
use crate::tables::Memo;
use crate::term::{Interpretation, Node, Op, Term, Terms, Type, Value};

/// An input takes one of two to this power of positions in its range: finer against shorter numbers.
const GRID_BITS: usize = 16;
/// Random points from which the best starts a climb, the moves of that climb, and the climbs: rarer
/// models against the time that is lost where there is none.
const SAMPLES: usize = 200;
const MOVES: usize = 300;
const CLIMBS: usize = 12;
/// The most subterms of a comparison that are opened to see whether it is a bound.
const MOST_OPENED: usize = 8;
/// Operations in floating point that count as one step of a budget.
const FLOPS_PER_STEP: usize = 3;

/// A multiple of the result of an instruction.
#[derive(Clone, Copy)]
struct Operand(usize, f64);

enum Instruction {
    One,
    Input(usize),
    Sum(Vec<Operand>),
    Least(Vec<Operand>),
    /// The second if the first is not negative, else the third.
    Choice([Operand; 3]),
}

/// A constant that no equation defines, with its range.
struct Input {
    constant: Term,
    is_integer: bool,
    lower: Rational,
    upper: Rational,
}

impl Input {
    /// Never an end of a real range, which a strict bound may exclude.
    fn at(&self, position: usize) -> Rational {
        let width = &self.upper - &self.lower + Rational::from(u8::from(self.is_integer));
        let share = (Rational::from(position) + Rational::HALF) / Rational::from(1 << GRID_BITS);
        let value = &self.lower + width * share;
        if self.is_integer { value.floor() } else { value }
    }
}

/// What the conjuncts of the claims say outright.
#[derive(Default)]
struct Outline {
    /// By constant: the term that it equals.
    definitions: HashMap<Term, Term>,
    /// Those constants, in the order of the claims.
    defined: Vec<Term>,
    /// By constant: a lower and an upper bound.
    bounds: HashMap<Term, [Option<Rational>; 2]>,
    /// The conjuncts other than the definitions.
    goals: Vec<Term>,
}

impl Outline {
    fn of(terms: &Terms, claims: &[Term], budget: &mut Budget) -> Result<Outline, Stop> {
        let (mut outline, mut seen) = (Outline::default(), HashSet::new());
        let mut pending: Vec<Term> = claims.iter().rev().copied().collect();
        while let Some(term) = pending.pop() {
            budget.spend(4)?;
            match terms.node(term) {
                _ if !seen.insert(term) => {}
                Node::Apply(Op::And, operands) => pending.extend(operands.iter().rev()),
                Node::Apply(Op::Equal, sides) if outline.define(terms, sides) => {}
                Node::Apply(Op::Compare(relation), sides) => {
                    sides.windows(2).for_each(|pair| outline.bound(terms, pair, *relation));
                    outline.goals.push(term);
                }
                _ => outline.goals.push(term),
            }
        }
        Ok(outline)
    }

    fn define(&mut self, terms: &Terms, sides: &[Term]) -> bool {
        let &[left, right] = sides else { return false };
        let is_open = |&(constant, term): &(Term, Term)| {
            matches!(terms.node(constant), Node::Constant(..))
                && terms.sort(term).fits(terms.sort(constant))
                && !self.definitions.contains_key(&constant)
        };
        let definition = [(left, right), (right, left)].into_iter().find(is_open);
        self.definitions.extend(definition);
        self.defined.extend(definition.map(|it| it.0));
        definition.is_some()
    }

    /// Takes note of a comparison if it is one of a single term with a number.
    fn bound(&mut self, terms: &Terms, pair: &[Term], relation: Relation) {
        // It reads `Σ factor·term + offset ≤ 0`.
        let sign = relation.orientation();
        let mut pending = vec![(pair[1], -&sign), (pair[0], sign)];
        let (mut offset, mut unknowns) = (Rational::ZERO, Vec::new());
        for _ in 0..MOST_OPENED {
            let Some((term, outer)) = pending.pop() else { break };
            match (terms.as_number(term), terms.summands(term)) {
                (Some(number), _) => offset.add_product(number, &outer),
                (_, Some(summands)) => pending.extend(summands.map(|(it, own)| (it, own * &outer))),
                _ => unknowns.push((term, outer)),
            }
        }
        if let ([(term, factor)], []) = (&unknowns[..], &pending[..])
            && !factor.is_zero()
        {
            let (limit, is_upper) = (-offset / factor, factor.is_positive());
            let known = &mut self.bounds.entry(*term).or_default()[usize::from(is_upper)];
            if known.as_ref().is_none_or(|known| (limit < *known) == is_upper) {
                *known = Some(limit);
            }
        }
    }
}

/// The claims as a straight-line program.
#[derive(Default)]
struct Simulator {
    instructions: Vec<Instruction>,
    results: HashMap<Term, Operand>,
    inputs: Vec<Input>,
    /// Constants with their definitions, each after those that it needs.
    defined: Vec<(Term, Term)>,
    goals: Vec<Operand>,
    flops: usize,
}

impl Simulator {
    /// `None` if an input has no range, definitions form a cycle or an operator is not covered.
    fn of(
        terms: &Terms,
        outline: &Outline,
        budget: &mut Budget,
    ) -> Result<Option<Simulator>, Stop> {
        let mut simulator =
            Simulator { instructions: vec![Instruction::One], ..Simulator::default() };
        let mut opened = HashSet::new();
        let roots = outline.defined.iter().chain(&outline.goals);
        let mut pending: Vec<(Term, bool)> = roots.map(|&it| (it, false)).collect();
        while let Some((term, is_ready)) = pending.pop() {
            budget.spend(8)?;
            if is_ready {
                let Some(result) = simulator.translate(terms, outline, term) else {
                    return Ok(None);
                };
                simulator.results.insert(term, result);
            } else if !simulator.results.contains_key(&term) {
                if !opened.insert(term) {
                    return Ok(None);
                }
                pending.push((term, true));
                let needed = terms.arguments(term).iter().chain(outline.definitions.get(&term));
                pending.extend(needed.map(|&it| (it, false)));
            }
        }
        simulator.goals = outline.goals.iter().map(|goal| simulator.results[goal]).collect();
        Ok(Some(simulator))
    }

    fn emit(&mut self, instruction: Instruction) -> Operand {
        if let Instruction::Sum(operands) | Instruction::Least(operands) = &instruction {
            if let [only] = operands[..] {
                return only;
            }
            self.flops += operands.len();
        }
        self.flops += 4;
        self.instructions.push(instruction);
        Operand(self.instructions.len() - 1, 1.0)
    }

    /// The terms that `term` needs have their results.
    fn translate(&mut self, terms: &Terms, outline: &Outline, term: Term) -> Option<Operand> {
        let times = |Operand(index, own), factor: f64| Operand(index, own * factor);
        let negated = |it| times(it, -1.0);
        if let Some(summands) = terms.summands(term) {
            let operands = summands.map(|(it, factor)| times(self.results[&it], factor.to_f64()));
            return Some(self.emit(Instruction::Sum(operands.collect())));
        }
        let operands: Vec<_> = terms.arguments(term).iter().map(|it| self.results[it]).collect();
        Some(match terms.node(term) {
            Node::Truth(truth) => Operand(0, if *truth { 1.0 } else { -1.0 }),
            Node::Number(number, _) => Operand(0, number.to_f64()),
            Node::Constant(_, sort) => match outline.definitions.get(&term) {
                Some(definition) => {
                    self.defined.push((term, *definition));
                    self.results[definition]
                }
                None => {
                    let [lower, upper] = outline.bounds.get(&term)?.clone();
                    let is_integer = *sort == Type::Int;
                    self.inputs.push(Input {
                        constant: term,
                        is_integer,
                        lower: lower?,
                        upper: upper?,
                    });
                    self.emit(Instruction::Input(self.inputs.len() - 1))
                }
            },
            Node::Apply(Op::Not, _) => negated(operands[0]),
            Node::Apply(Op::And, _) => self.emit(Instruction::Least(operands)),
            Node::Apply(Op::Or, _) => {
                negated(self.emit(Instruction::Least(operands.into_iter().map(negated).collect())))
            }
            Node::Apply(Op::Implies, _) => {
                let (&conclusion, premises) = operands.split_last()?;
                negated(self.emit(Instruction::Least([premises, &[negated(conclusion)]].concat())))
            }
            Node::Apply(Op::Ite, _) => self.emit(Instruction::Choice(operands.try_into().ok()?)),
            Node::Apply(Op::Abs, _) => {
                self.emit(Instruction::Choice([operands[0], operands[0], negated(operands[0])]))
            }
            Node::Apply(Op::Compare(relation), _) => {
                let sign = relation.orientation().to_f64();
                let margin = |pair: &[Operand]| {
                    self.emit(Instruction::Sum(vec![times(pair[1], sign), times(pair[0], -sign)]))
                };
                let margins = operands.windows(2).map(margin).collect();
                self.emit(Instruction::Least(margins))
            }
            _ => return None,
        })
    }

    /// By how much the goals fail in all, with the inputs at these positions.
    fn shortfall(&self, positions: &[usize], budget: &mut Budget) -> Result<f64, Stop> {
        budget.spend(self.flops / FLOPS_PER_STEP + 32 * positions.len() + self.goals.len())?;
        let mut results: Vec<f64> = Vec::with_capacity(self.instructions.len());
        for instruction in &self.instructions {
            let value = |&Operand(index, factor): &Operand| results[index] * factor;
            let result = match instruction {
                Instruction::One => 1.0,
                Instruction::Input(input) => self.inputs[*input].at(positions[*input]).to_f64(),
                Instruction::Sum(operands) => operands.iter().map(value).sum(),
                Instruction::Least(operands) => operands.iter().map(value).fold(f64::MAX, f64::min),
                Instruction::Choice([test, then, otherwise]) => {
                    value(if value(test) >= 0.0 { then } else { otherwise })
                }
            };
            results.push(result);
        }
        Ok(self.goals.iter().map(|goal| (-results[goal.0] * goal.1).max(0.0)).sum())
    }

    /// Positions at which no goal seems to fail.
    fn climb(&self, random: &mut Random, budget: &mut Budget) -> Result<Option<Vec<usize>>, Stop> {
        let (mut least, mut best) = (f64::INFINITY, vec![0; self.inputs.len()]);
        for trial in 0..SAMPLES + MOVES {
            let reach = 1 << (GRID_BITS - random.below(GRID_BITS / 2));
            let moved = |&position: &usize| match trial < SAMPLES {
                true => random.below(1 << GRID_BITS),
                false if random.below(2) == 0 => position,
                false => (position + random.below(2 * reach))
                    .saturating_sub(reach)
                    .min((1 << GRID_BITS) - 1),
            };
            let positions: Vec<usize> = best.iter().map(moved).collect();
            let shortfall = self.shortfall(&positions, budget)?;
            if shortfall == 0.0 {
                return Ok(Some(positions));
            }
            if shortfall <= least {
                (least, best) = (shortfall, positions);
            }
        }
        Ok(None)
    }

    /// The exact values at these positions, if they make all claims true.
    fn confirm(
        &self,
        terms: &Terms,
        claims: &[Term],
        positions: &[usize],
        budget: &mut Budget,
    ) -> Result<Option<Interpretation>, Stop> {
        let (mut model, no_meanings) = (Interpretation::default(), &Memo::default());
        for (input, &position) in self.inputs.iter().zip(positions) {
            model.values.insert(input.constant, Value::Number(input.at(position)));
        }
        for &(constant, definition) in &self.defined {
            let value = model.evaluate(terms, no_meanings, definition, budget)?;
            model.values.insert(constant, value);
        }
        for &claim in claims {
            if !model.evaluate(terms, no_meanings, claim, budget)?.is_true() {
                return Ok(None);
            }
        }
        // Whoever judges the model is to evaluate the terms for themselves.
        model.values.retain(|&term, _| matches!(terms.node(term), Node::Constant(..)));
        Ok(Some(model))
    }
}

pub(crate) fn attempt(
    context: &mut Context,
    assumptions: &[Term],
    backoff: &mut Backoff,
    budget: &mut Budget,
) -> Result<Option<Evidence>, Stop> {
    let find = |budget: &mut Budget| simulate(&context.terms, &context.claims(assumptions), budget);
    Ok(Technique::Simulation.offer(backoff, 0, budget, find)?.map(Evidence::Model))
}

/// A model of the claims, if they are of this kind and one turns up.
fn simulate(
    terms: &Terms,
    claims: &[Term],
    budget: &mut Budget,
) -> Result<Option<Interpretation>, Stop> {
    let outline = Outline::of(terms, claims, budget)?;
    if outline.defined.is_empty() || outline.bounds.is_empty() {
        return Ok(None);
    }
    let Some(simulator) = Simulator::of(terms, &outline, budget)? else { return Ok(None) };
    let mut random = Random::new(budget.ledger.seed);
    for _ in 0..CLIMBS {
        if let Some(positions) = simulator.climb(&mut random, budget)?
            && let Some(model) = simulator.confirm(terms, claims, &positions, budget)?
        {
            return Ok(Some(model));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether simulation finds an `x` in `0..=1` at which `|x − offset| ≤ limit`.
    fn is_found(limit: &str, offset: &str) -> bool {
        let (mut terms, budget) = (Terms::default(), &mut Budget::unlimited());
        let [x, y] = [(); 2].map(|()| terms.constant(Type::Real));
        let [zero, one, limit, offset] =
            ["0", "1", limit, offset].map(|it| terms.number(it.parse().unwrap(), Type::Real));
        let mut apply = |op, arguments: &[Term]| terms.apply(op, arguments, budget).unwrap();
        let difference = apply(Op::Subtract, &[x, offset]);
        let distance = apply(Op::Abs, &[difference]);
        let claims = [
            apply(Op::Compare(Relation::Le), &[zero, x, one]),
            apply(Op::Equal, &[distance, y]),
            apply(Op::Compare(Relation::Le), &[y, limit]),
        ];
        simulate(&terms, &claims, budget).unwrap().is_some()
    }

    #[test]
    fn a_climb_finds_a_narrow_model_and_rounding_finds_no_false_one() {
        assert!(is_found("0.0005", "0.3"));
        // As floats, the distance and the limit are the same.
        assert!(!is_found("99999999999999999999998", "100000000000000000000000"));
    }
}
