//! Linear expressions.

use super::sparse::Entries;
use super::{Sparse, Var};
use crate::budget::{Budget, Stop};
use crate::number::{DeltaRational, Rational, spend_on_combining};

/// A linear expression `a₁x₁ + … + aₙxₙ + c`, written with ordinary operators.
///
/// ```
/// use farkas::{Expr, Rational, Solver};
///
/// let mut solver = Solver::new();
/// let (x, y) = (solver.real("x"), solver.int("y"));
/// let expr = 2 * x - y * Rational::new(1, 2)? + 3;
/// assert_eq!(solver.show(&expr), "2*x - 1/2*y + 3");
/// let total: Expr = [x, y, x].into_iter().sum();
/// assert_eq!(total.coefficient(x), 2);
/// # Ok::<(), farkas::Error>(())
/// ```
///
/// A factor or divisor on the right may be any integer type or a [`Rational`]; a factor on the left,
/// an `i64` or a `Rational`. Build a long sum with [`Iterator::sum`] or `collect`, which sort once.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Expr {
    terms: Sparse<Var>,
    constant: Rational,
}

impl Expr {
    /// The sum of `constant` and the terms, which may come in any order and repeat variables.
    pub(crate) fn new(
        terms: impl IntoIterator<Item = (Var, Rational)>,
        constant: Rational,
    ) -> Expr {
        Expr { terms: terms.into_iter().collect(), constant }
    }

    /// The variables with their coefficients, none of them zero.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Var, &Rational)> {
        self.terms().iter().map(|(var, factor)| (*var, factor))
    }

    /// The same, in increasing order of the variables.
    #[inline]
    pub(crate) fn terms(&self) -> &[(Var, Rational)] {
        &self.terms
    }

    /// The constant term.
    #[inline]
    pub fn constant(&self) -> &Rational {
        &self.constant
    }

    /// The coefficient of `var`, which is zero if it does not occur.
    pub fn coefficient(&self, var: Var) -> Rational {
        self.terms.at(var).cloned().unwrap_or_default()
    }

    /// The expression with each variable replaced, such as by its copy in another solver or at
    /// another step of time.
    #[must_use]
    pub fn map_vars(&self, mut image: impl FnMut(Var) -> Var) -> Expr {
        Expr::new(
            self.terms.iter().map(|(var, factor)| (image(*var), factor.clone())),
            self.constant.clone(),
        )
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> + Clone {
        self.terms.iter().map(|(var, _)| *var)
    }

    pub(crate) fn as_constant(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The variable, if the expression is nothing else.
    pub(crate) fn as_var(&self) -> Option<Var> {
        match self.terms() {
            [(var, factor)] if *factor == 1 && self.constant.is_zero() => Some(*var),
            _ => None,
        }
    }

    /// `(a, b, k)` if the expression is `a − b − k`, or without a `b` if it is `a − k`.
    pub(crate) fn as_difference(&self) -> Option<(Var, Option<Var>, Rational)> {
        match self.terms() {
            [(a, one)] if *one == 1 => Some((*a, None, -&self.constant)),
            [(a, one), (b, other)] if *one == 1 && *other == -1 => {
                Some((*a, Some(*b), -&self.constant))
            }
            _ => None,
        }
    }

    /// Whether the expression is an integer at every point: integer numbers on integer variables.
    pub(crate) fn is_integer_valued(&self) -> bool {
        self.constant.is_integer()
            && self.terms.iter().all(|(var, factor)| var.is_integer() && factor.is_integer())
    }

    /// About how many steps an operation on all of its numbers takes.
    pub(crate) fn cost(&self) -> usize {
        self.numbers().map(Rational::cost).sum()
    }

    /// The cost of dividing it by `divisor`, as far as the numbers are long.
    pub(crate) fn quotient_cost(&self, divisor: &Rational) -> usize {
        self.numbers().map(|it| it.quotient_cost(divisor)).sum()
    }

    fn numbers(&self) -> impl Iterator<Item = &Rational> + Clone {
        self.terms.iter().map(|it| &it.1).chain([&self.constant])
    }

    /// Pays ahead for scaling it, as to its normal form, if its numbers are long or would become so.
    pub(crate) fn spend_on_scaling(&self, budget: &mut Budget) -> Result<(), Stop> {
        spend_on_combining(self.numbers(), budget)
    }

    /// The length of its longest number.
    pub(crate) fn bits(&self) -> u64 {
        self.terms.iter().map(|(_, factor)| factor.bits()).fold(self.constant.bits(), u64::max)
    }

    /// The greatest rational of which every coefficient is a multiple; zero for a constant.
    pub(crate) fn content(&self) -> Rational {
        let factors = self.terms.iter().map(|(_, factor)| factor);
        if factors.clone().all(Rational::is_integer) && factors.clone().any(|it| it.abs() == 1) {
            return Rational::ONE;
        }
        factors.fold(Rational::ZERO, |content, factor| content.gcd(factor))
    }

    pub(crate) fn evaluate(&self, mut value: impl FnMut(Var) -> Rational) -> Rational {
        self.try_evaluate(|var| Some(value(var))).expect("each variable has a value")
    }

    /// The same, unless a variable has no `value`.
    pub(crate) fn try_evaluate(
        &self,
        mut value: impl FnMut(Var) -> Option<Rational>,
    ) -> Option<Rational> {
        let mut sum = self.constant.clone();
        for (var, coefficient) in self.terms() {
            sum.add_product(&value(*var)?, coefficient);
        }
        Some(sum)
    }

    /// The same where values may have an infinitesimal part.
    pub(crate) fn evaluate_at(&self, value: impl Fn(Var) -> DeltaRational) -> DeltaRational {
        let mut sum = DeltaRational::from(self.constant.clone());
        self.terms.iter().for_each(|(var, factor)| sum.add_product(&value(*var), factor));
        sum
    }

    /// Replaces each variable for which `meaning` has an expression, all at once.
    pub(crate) fn substitute<'a>(&self, meaning: impl Fn(Var) -> Option<&'a Expr>) -> Expr {
        self.substitute_by(&meaning)
    }

    /// Compiled once, for its many callers.
    fn substitute_by<'a>(&self, meaning: &dyn Fn(Var) -> Option<&'a Expr>) -> Expr {
        let mut constant = self.constant.clone();
        let mut terms = Entries::new();
        for (var, factor) in self.terms() {
            match meaning(*var) {
                None => terms.push((*var, factor.clone())),
                Some(expr) => {
                    constant.add_product(&expr.constant, factor);
                    terms.extend(expr.terms.iter().map(|(var, inner)| (*var, inner * factor)));
                }
            }
        }
        Expr { terms: terms.into(), constant }
    }

    /// The value of `var` at which the expression is zero, if it occurs and that value has its sort.
    pub(crate) fn solve_for(&self, var: Var) -> Option<Expr> {
        let value = var - self / self.terms.at(var)?;
        (!var.is_integer() || value.is_integer_valued()).then_some(value)
    }

    pub(crate) fn scale(&mut self, factor: &Rational) {
        self.terms.scale(factor);
        self.constant *= factor;
    }

    /// `self += other·factor`.
    pub(crate) fn add_product(&mut self, other: &Expr, factor: &Rational) {
        self.terms.add_product(&other.terms, factor);
        self.constant.add_product(&other.constant, factor);
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Expr {
        Expr { terms: Sparse::unit(var), constant: Rational::ZERO }
    }
}

impl From<&Var> for Expr {
    fn from(var: &Var) -> Expr {
        Expr::from(*var)
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Expr {
        expr.clone()
    }
}

impl<T: Into<Rational>> From<T> for Expr {
    fn from(constant: T) -> Expr {
        Expr { terms: Sparse::default(), constant: constant.into() }
    }
}

impl<T: Into<Expr>> std::iter::Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(summands: I) -> Expr {
        let (mut terms, mut constant) = (Vec::new(), Rational::ZERO);
        for summand in summands.map(Into::into) {
            terms.extend_from_slice(&summand.terms);
            constant += summand.constant;
        }
        Expr::new(terms, constant)
    }
}

/// The sum of the items.
impl<T: Into<Expr>> FromIterator<T> for Expr {
    fn from_iter<I: IntoIterator<Item = T>>(summands: I) -> Expr {
        summands.into_iter().sum()
    }
}

/// The sum of variables with their coefficients, as [`Expr::iter`] gives them.
impl<K: Into<Rational>> FromIterator<(Var, K)> for Expr {
    fn from_iter<I: IntoIterator<Item = (Var, K)>>(terms: I) -> Expr {
        Expr::new(terms.into_iter().map(|(var, factor)| (var, factor.into())), Rational::ZERO)
    }
}
