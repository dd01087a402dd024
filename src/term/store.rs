//! Terms as they were written: shared, sort-checked, linear, and not simplified except that
//! arithmetic on numbers alone is carried out.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::operator::{Op, Type, Value, apply};
use crate::number::Rational;
use crate::tables::Interner;

/// The most terms that one application of a definition may expand to, and that all may add up to.
const MOST_EXPANDED_TERMS: usize = 500_000;
const MOST_TERMS: usize = 8_000_000;
/// The longest number that arithmetic on constants may produce.
const MOST_BITS: u64 = 1 << 20;
/// The most arguments of `distinct`, which stands for a disequality between each two.
const MOST_DISTINCT: usize = 1000;

/// A term. Its arguments are older than itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(u32);

impl Term {
    pub(super) fn at(index: usize) -> Term {
        Term(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Truth(bool),
    Number(Rational, Type),
    /// A declared constant; the number only tells it from others.
    Constant(u32, Type),
    /// The parameter of a definition, by position.
    Parameter(u32, Type),
    /// `Divide`, `Div` and `Mod` have exactly two arguments here.
    Apply(Op, SmallVec<[Term; 4]>),
}

/// Why a term cannot be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Arity(&'static str),
    /// The argument at this position does not fit this type.
    Sort(usize, Type),
    Nonlinear(&'static str),
    TooLarge(&'static str),
}

#[derive(Clone, Copy)]
struct Facts {
    sort: Type,
    has_parameter: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Terms {
    nodes: Interner<Node, Facts>,
}

impl Terms {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.nodes.truncate(len);
    }

    #[inline]
    pub fn node(&self, term: Term) -> &Node {
        self.nodes.key(term.index())
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Type {
        self.nodes.value(term.index()).sort
    }

    pub fn has_parameter(&self, term: Term) -> bool {
        self.nodes.value(term.index()).has_parameter
    }

    #[inline]
    pub fn arguments(&self, term: Term) -> &[Term] {
        if let Node::Apply(_, arguments) = self.node(term) { arguments } else { &[] }
    }

    #[inline]
    pub fn as_number(&self, term: Term) -> Option<&Rational> {
        if let Node::Number(value, _) = self.node(term) { Some(value) } else { None }
    }

    pub fn truth(&mut self, value: bool) -> Term {
        self.add(Node::Truth(value), Type::Bool, false)
    }

    pub fn number(&mut self, value: Rational, sort: Type) -> Term {
        self.add(Node::Number(value, sort), sort, false)
    }

    pub fn constant(&mut self, sort: Type) -> Term {
        self.add(Node::Constant(self.len() as u32, sort), sort, false)
    }

    pub fn parameter(&mut self, position: usize, sort: Type) -> Term {
        self.add(Node::Parameter(position as u32, sort), sort, true)
    }

    #[inline]
    fn add(&mut self, node: Node, sort: Type, has_parameter: bool) -> Term {
        Term(self.nodes.intern(node, |_| Facts { sort, has_parameter }) as u32)
    }

    /// A term of a type that fits `sort`, as one of exactly that type.
    pub fn coerce(&mut self, term: Term, sort: Type) -> Result<Term, Refusal> {
        if self.sort(term) == sort { Ok(term) } else { self.apply(Op::ToReal, &[term]) }
    }

    pub fn apply(&mut self, op: Op, arguments: &[Term]) -> Result<Term, Refusal> {
        let sort = self.result_type(op, arguments)?;
        if let (Op::Divide | Op::Div, [first, rest @ ..]) = (op, arguments)
            && rest.len() > 1
        {
            return rest
                .iter()
                .try_fold(*first, |quotient, &divisor| self.apply(op, &[quotient, divisor]));
        }
        // A parameter may yet turn out to be a number.
        let is_unknown =
            |term: &&Term| self.as_number(**term).is_none() && !self.has_parameter(**term);
        match op {
            Op::Multiply if arguments.iter().filter(is_unknown).count() > 1 => {
                return Err(Refusal::Nonlinear("more than one factor is not a constant"));
            }
            Op::Divide | Op::Div | Op::Mod if is_unknown(&&arguments[1]) => {
                return Err(Refusal::Nonlinear("the divisor is not a constant"));
            }
            _ => {}
        }
        if op == Op::Distinct && arguments.len() > MOST_DISTINCT {
            return Err(Refusal::TooLarge("`distinct` exceeds the limit of 1,000 arguments"));
        }
        let numbers = || arguments.iter().filter_map(|&term| self.as_number(term));
        let too_large = Refusal::TooLarge("a constant would exceed the limit of 2^20 bits");
        if op == Op::Multiply && numbers().map(Rational::bits).sum::<u64>() > 2 * MOST_BITS {
            return Err(too_large);
        }
        if sort != Type::Bool && arguments.iter().all(|&term| self.as_number(term).is_some()) {
            let values: SmallVec<[Value; 4]> = numbers().cloned().map(Value::Number).collect();
            if let Some(Value::Number(value)) = apply(op, &values) {
                return if value.bits() > MOST_BITS {
                    Err(too_large)
                } else {
                    Ok(self.number(value, sort))
                };
            }
        }
        let has_parameter = arguments.iter().any(|&term| self.has_parameter(term));
        Ok(self.add(Node::Apply(op, arguments.into()), sort, has_parameter))
    }

    fn result_type(&self, op: Op, arguments: &[Term]) -> Result<Type, Refusal> {
        let (allowed, arity) = match op {
            Op::Not | Op::Abs | Op::ToReal | Op::ToInt | Op::IsInt => (1..=1, "one argument"),
            Op::Mod => (2..=2, "two arguments"),
            Op::Ite => (3..=3, "three arguments"),
            Op::And | Op::Or => (0..=usize::MAX, ""),
            Op::Add | Op::Subtract | Op::Multiply => (1..=usize::MAX, "at least one argument"),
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
            Op::Add | Op::Subtract | Op::Multiply | Op::Abs => common(all, Type::Real),
            Op::Divide | Op::ToReal => common(all, Type::Real).and(Ok(Type::Real)),
            Op::ToInt => common(all, Type::Real).and(Ok(Type::Int)),
            Op::Div | Op::Mod => common(all, Type::Int),
        }
    }

    /// The body of a definition with its parameters replaced by `actuals`.
    pub fn instantiate(&mut self, body: Term, actuals: &[Term]) -> Result<Term, Refusal> {
        let is_own_parameter = |(position, &term): (usize, &Term)| match self.node(term) {
            Node::Parameter(own, _) => *own as usize == position,
            _ => false,
        };
        if actuals.iter().enumerate().all(is_own_parameter) {
            return Ok(body);
        }
        let mut images: HashMap<Term, Term> = HashMap::new();
        let mut pending = vec![body];
        while let Some(&term) = pending.last() {
            let image = match self.node(term).clone() {
                _ if images.contains_key(&term) || !self.has_parameter(term) => {
                    *images.get(&term).unwrap_or(&term)
                }
                Node::Parameter(position, _) => actuals[position as usize],
                Node::Apply(op, arguments) => {
                    let waiting = pending.len();
                    pending.extend(arguments.iter().filter(|it| !images.contains_key(*it)));
                    if pending.len() > waiting {
                        continue;
                    }
                    self.apply(
                        op,
                        &arguments.iter().map(|it| images[it]).collect::<SmallVec<[Term; 4]>>(),
                    )?
                }
                _ => term,
            };
            images.insert(term, image);
            pending.pop();
            if images.len() > MOST_EXPANDED_TERMS || self.len() > MOST_TERMS {
                return Err(Refusal::TooLarge(
                    "expanding definitions would exceed the limit of 500,000 terms for one application, or 8,000,000 in all",
                ));
            }
        }
        Ok(images[&body])
    }
}
