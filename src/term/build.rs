//! Building applications: their sorts, their linearity, and the expansion of definitions.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::operator::{Op, Type, Value, apply};
use super::store::{Node, Term, Terms};
use crate::budget::{Budget, Stop};
use crate::number::{Rational, product_cost};

/// The most terms that one application of a definition may expand to, and that all may add up to.
const MOST_EXPANDED_TERMS: usize = 500_000;
const MOST_TERMS: usize = 8_000_000;
/// The longest number that a script may write, or produce by arithmetic on constants.
const MOST_BITS: u64 = 1 << 20;
const TOO_LONG: Refusal =
    Refusal::TooLarge("a constant would exceed the limit of 2^20 bits, about 315,000 digits");

/// Why a term cannot be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Arity(&'static str),
    /// The argument at this position does not fit this type.
    Sort(usize, Type),
    Nonlinear(&'static str),
    TooLarge(&'static str),
    Stopped(Stop),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Refusal {
        Refusal::Stopped(stop)
    }
}

type Built = Result<Term, Refusal>;

impl Terms {
    /// The number with this `text`, which is a numeral or a decimal, perhaps after a minus sign.
    pub fn literal(&mut self, text: &str) -> Built {
        // A digit is more than three bits, so most that are too long are refused unread.
        let value = (text.len() as u64 <= MOST_BITS / 3).then(|| text.parse::<Rational>());
        let value =
            value.and_then(Result::ok).filter(|it| it.bits() <= MOST_BITS).ok_or(TOO_LONG)?;
        Ok(self.number(value, if text.contains('.') { Type::Real } else { Type::Int }))
    }

    /// A term of a type that fits `sort`, as one of exactly that type.
    pub fn coerce(&mut self, term: Term, sort: Type) -> Term {
        match self.node(term) {
            _ if self.sort(term) == sort => term,
            Node::Number(number, spelling) => self.spelled(number.clone(), sort, spelling.1),
            _ => self.application(Op::ToReal, &[term], sort),
        }
    }

    pub fn apply(&mut self, op: Op, arguments: &[Term], budget: &mut Budget) -> Built {
        budget.spend(8 + arguments.len())?;
        let sort = self.result_type(op, arguments)?;
        // A parameter may yet turn out to be a number.
        let is_unknown = |term: Term| self.as_number(term).is_none() && !self.has_parameter(term);
        match (op, arguments) {
            (Op::Divide | Op::Div, [first, rest @ ..]) if rest.len() > 1 => {
                return rest.iter().try_fold(*first, |it, &by| self.apply(op, &[it, by], budget));
            }
            (Op::Divide | Op::Div | Op::Mod | Op::Rem, &[_, divisor]) if is_unknown(divisor) => {
                return Err(Refusal::Nonlinear("the divisor is not a constant"));
            }
            (Op::Power, _) if arguments.iter().any(|&term| is_unknown(term)) => {
                return Err(Refusal::Nonlinear("the base or the exponent is not a constant"));
            }
            (Op::Power, &[base, exponent]) => {
                if let (Some(base), Some(exponent)) =
                    (self.as_number(base), self.as_number(exponent))
                {
                    let value = power(base, exponent, budget)?;
                    let sort = if value.is_integer() { sort } else { Type::Real };
                    return Ok(self.number(value, sort));
                }
            }
            (Op::Rem, &[_, divisor]) => {
                if let Some(is_negative) = self.as_number(divisor).map(Rational::is_negative) {
                    let rest = self.apply(Op::Mod, arguments, budget)?;
                    return if is_negative {
                        self.apply(Op::Subtract, &[rest], budget)
                    } else {
                        Ok(rest)
                    };
                }
            }
            (Op::Multiply, _) if arguments.iter().filter(|&&it| is_unknown(it)).count() > 1 => {
                return self.multiply_out(arguments, sort, budget);
            }
            _ => {}
        }
        let numbers = || arguments.iter().filter_map(|&term| self.as_number(term));
        if op == Op::Multiply && numbers().map(Rational::bits).sum::<u64>() > 2 * MOST_BITS {
            return Err(TOO_LONG);
        }
        if sort != Type::Bool && arguments.iter().all(|&term| self.as_number(term).is_some()) {
            let values: SmallVec<[Value; 4]> = numbers().cloned().map(Value::Number).collect();
            if let Some(Value::Number(value)) = apply(op, &values, budget)? {
                if value.bits() > MOST_BITS {
                    return Err(TOO_LONG);
                }
                let source = self.keeps_spelling.then(|| self.application(op, arguments, sort));
                return Ok(self.spelled(value, sort, source));
            }
        }
        Ok(self.application(op, arguments, sort))
    }

    /// A product of which all factors but one are tabular: that one goes to the others' leaves.
    fn multiply_out(&mut self, factors: &[Term], sort: Type, budget: &mut Budget) -> Built {
        let is_plain = |&term: &Term| !self.is_tabular(term) && !self.has_parameter(term);
        if factors.iter().filter(|it| is_plain(it)).count() > 1 {
            return Err(Refusal::Nonlinear("more than one factor is not a constant"));
        }
        if factors.iter().any(|&term| self.has_parameter(term)) {
            return Ok(self.application(Op::Multiply, factors, sort));
        }
        let plain = factors.iter().position(is_plain).unwrap_or(0);
        let mut tables = factors[..plain].iter().chain(&factors[plain + 1..]);
        tables.try_fold(factors[plain], |product, &table| {
            let scaled = |terms: &Terms, term: Term| match *terms.node(term) {
                Node::Apply(Op::Ite, _) => 1..3,
                Node::Apply(Op::Divide, _) => 0..1,
                Node::Apply(Op::Multiply, ref factors) => {
                    let is_table = |&it: &Term| terms.as_number(it).is_none();
                    factors.iter().position(is_table).map_or(0..1, |at| at..at + 1)
                }
                _ => 0..terms.arguments(term).len(),
            };
            self.rebuild(table, budget, scaled, |terms, leaf, budget| {
                terms.apply(Op::Multiply, &[leaf, product], budget)
            })
        })
    }

    pub fn result_type(&self, op: Op, arguments: &[Term]) -> Result<Type, Refusal> {
        let (allowed, arity) = match op {
            Op::Not | Op::Abs | Op::ToReal | Op::ToInt | Op::IsInt => (1..=1, "one argument"),
            Op::Mod | Op::Rem | Op::Power => (2..=2, "two arguments"),
            Op::Ite => (3..=3, "three arguments"),
            Op::And | Op::Or => (0..=usize::MAX, ""),
            Op::Add | Op::Subtract | Op::Multiply | Op::Distinct => {
                (1..=usize::MAX, "at least one argument")
            }
            _ => (2..=usize::MAX, "at least two arguments"),
        };
        if !allowed.contains(&arguments.len()) {
            return Err(Refusal::Arity(arity));
        }
        // The common type of some arguments, which must all fit `expected`.
        let common = |range: std::ops::Range<usize>, expected: Type| {
            let misfit = range.clone().find(|&index| !self.sort(arguments[index]).fits(expected));
            let all_int = range.into_iter().all(|index| self.sort(arguments[index]) == Type::Int);
            misfit.map_or(
                Ok(if all_int && expected == Type::Real { Type::Int } else { expected }),
                |index| Err(Refusal::Sort(index, expected)),
            )
        };
        let like = |index: usize| {
            if self.sort(arguments[index]) == Type::Bool { Type::Bool } else { Type::Real }
        };
        let all = 0..arguments.len();
        match op {
            Op::Not | Op::And | Op::Or | Op::Implies | Op::Xor => common(all, Type::Bool),
            Op::Ite => common(0..1, Type::Bool).and(common(1..3, like(1))),
            Op::Equal | Op::Distinct => common(all, like(0)).and(Ok(Type::Bool)),
            Op::Compare(_) | Op::IsInt => common(all, Type::Real).and(Ok(Type::Bool)),
            Op::Add | Op::Subtract | Op::Multiply | Op::Power | Op::Abs => common(all, Type::Real),
            Op::Divide | Op::ToReal => common(all, Type::Real).and(Ok(Type::Real)),
            Op::ToInt => common(all, Type::Real).and(Ok(Type::Int)),
            Op::Div | Op::Mod | Op::Rem => common(all, Type::Int),
        }
    }

    /// The body of a definition with its parameters replaced by `actuals`.
    pub fn instantiate(&mut self, body: Term, actuals: &[Term], budget: &mut Budget) -> Built {
        let is_own_parameter = |(position, &term): (usize, &Term)| match self.node(term) {
            Node::Parameter(own, _) => *own as usize == position,
            _ => false,
        };
        if actuals.iter().enumerate().all(is_own_parameter) {
            return Ok(body);
        }
        let open = |terms: &Terms, term: Term| {
            0..if terms.has_parameter(term) { terms.arguments(term).len() } else { 0 }
        };
        let instance =
            self.rebuild(body, budget, open, |terms, leaf, _| match *terms.node(leaf) {
                Node::Parameter(position, _) => Ok(actuals[position as usize]),
                _ => Ok(leaf),
            })?;
        if self.sort(instance) != self.sort(body) {
            return Err(Refusal::Nonlinear("a power in it is not an integer"));
        }
        Ok(instance)
    }

    /// Copies `root`. Of each term, the arguments in the range `followed` are copied in turn; if
    /// there are none, the term is replaced by its `image`. What is shared is visited once.
    fn rebuild(
        &mut self,
        root: Term,
        budget: &mut Budget,
        followed: impl Fn(&Terms, Term) -> std::ops::Range<usize>,
        image: impl Fn(&mut Terms, Term, &mut Budget) -> Built,
    ) -> Built {
        let mut images: HashMap<Term, Term> = HashMap::new();
        let mut pending = vec![(root, false)];
        while let Some((term, arguments_done)) = pending.pop() {
            if !arguments_done && images.contains_key(&term) {
                continue;
            }
            let range = followed(self, term);
            let copy = match self.node(term) {
                Node::Apply(op, arguments) if arguments_done => {
                    let (op, mut arguments) = (*op, arguments.clone());
                    arguments[range].iter_mut().for_each(|it| *it = images[it]);
                    self.apply(op, &arguments, budget)?
                }
                Node::Apply(_, arguments) if !range.is_empty() => {
                    pending.push((term, true));
                    pending.extend(arguments[range].iter().map(|&it| (it, false)));
                    continue;
                }
                _ => image(self, term, budget)?,
            };
            images.insert(term, copy);
            if images.len() > MOST_EXPANDED_TERMS || self.len() > MOST_TERMS {
                return Err(Refusal::TooLarge(
                    "expanding definitions would exceed the limit of 500,000 terms for one application, or 8,000,000 in all",
                ));
            }
        }
        Ok(images[&root])
    }
}

fn power(base: &Rational, exponent: &Rational, budget: &mut Budget) -> Result<Rational, Refusal> {
    if !exponent.is_integer() || (base.is_zero() && !exponent.is_positive()) {
        return Err(Refusal::Nonlinear("the exponent must be an integer, and positive on zero"));
    }
    let count = exponent.abs().to_i64().ok_or(TOO_LONG)?.unsigned_abs();
    if (base.bits() - 1).saturating_mul(count) > MOST_BITS {
        return Err(TOO_LONG);
    }
    budget.spend_ahead(product_cost((base.bits() - 1) * count))?;
    let value = base.power(count);
    budget.spend(value.cost())?;
    match value.bits() {
        ..=MOST_BITS if exponent.is_negative() => Ok(Rational::ONE / value),
        ..=MOST_BITS => Ok(value),
        _ => Err(TOO_LONG),
    }
}
