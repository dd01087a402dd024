//! The Farkas coefficients of conflicts and explanations, by literal.
//!
//! The simplex weighs *bounds*, read as `x − u ≤ 0` and `l − x ≤ 0`. A literal's constraint is a
//! multiple of its bound, so its multiplier is the weight over that scale. Nothing is computed until
//! a host asks: the simplex keeps the weights of its last conflict anyway, and those of an
//! explanation are the coefficients of a definition, or all 1 along a path.

use super::propagate::Cause;
use super::{Arithmetic, lit_of};
use crate::linear::{Constraint, Expr, Relation};
use crate::number::{DeltaRational, Rational};
use crate::relaxation::Condition;
use crate::simplex::{Column, Side, Summand};
use crate::sorting::Arrange;
use crate::theory::Lit;

/// What a literal says about a column. Its expression is `scale` times the column, plus a constant.
pub(super) struct Meaning<'a> {
    pub column: Column,
    pub condition: &'a Condition,
    pub scale: Rational,
}

impl Meaning<'_> {
    /// The limit that it puts on this side of its column.
    fn limit(&self, side: Side) -> Option<DeltaRational> {
        match self.condition {
            Condition::Bound(own, limit) => (*own == side).then(|| limit.clone()),
            Condition::Equal(value) => Some(value.clone().into()),
            Condition::Different(_) => None,
        }
    }

    /// The multiplier that gives its bound on `side` this `weight`.
    pub fn multiplier(&self, side: Side, weight: &Rational) -> Rational {
        match self.condition {
            Condition::Equal(_) => weight * side.sign() / &self.scale,
            _ => weight / self.scale.abs(),
        }
    }
}

/// Weighted bounds whose columns cancel.
#[derive(Default)]
struct Sum {
    multipliers: Vec<(Lit, Rational)>,
    /// What is left of them, which they claim to be at least zero.
    room: DeltaRational,
}

impl Sum {
    fn add(&mut self, lit: Lit, meaning: &Meaning, side: Side, weight: Rational) -> Option<()> {
        match (self.multipliers.last_mut(), meaning.multiplier(side, &weight)) {
            (Some(last), multiplier) if last.0 == lit => last.1 += multiplier,
            (_, multiplier) => self.multipliers.push((lit, multiplier)),
        }
        let signed = if side == Side::Upper { weight } else { -weight };
        self.room.add_product(&meaning.limit(side)?, &signed);
        Some(())
    }

    fn if_false(self) -> Option<Vec<(Lit, Rational)>> {
        (self.room < DeltaRational::ZERO).then_some(self.multipliers)
    }
}

impl Arithmetic {
    /// If the last check reported a conflict that is a plain sum: its literals in the same order,
    /// each with its Farkas coefficient. It takes time in proportion to their number.
    ///
    /// Turn each literal's [`tightened`](Self::tightened) constraint to read `e ≤ 0`, `e < 0` or
    /// `e = 0`, and multiply it; only an equation's multiplier may be negative. Then the variables
    /// cancel, and the sum is false: a [`Step::Sum`](crate::certificate::Step::Sum).
    ///
    /// Ask before the next check, assertion without an atom, release, or question for
    /// [all equalities](Self::all_implied_equalities); backtracking does no harm.
    /// `None` otherwise, and for a conflict that needs a case split, for which there is
    /// [`certify`](Self::certify).
    pub fn conflict_multipliers(&self) -> Option<Vec<(Lit, Rational)>> {
        let summands =
            self.has_conflict_sum.then(|| self.relaxation.simplex.conflict().summands())?;
        let mut sum = Sum { multipliers: Vec::with_capacity(summands.len()), ..Sum::default() };
        for Summand { reason, side, weight, .. } in &*summands {
            let lit = lit_of(*reason);
            sum.add(lit, &self.meaning(lit)?, *side, weight.clone())?;
        }
        sum.if_false()
    }

    /// The [multipliers](Self::conflict_multipliers) with which `!lit` and the literals that
    /// [`explain`](crate::theory::Theory::explain) gives for `lit` add up to something false. They
    /// can be had as long as those literals keep their meaning. `None` if the theory never implied
    /// `lit`, or if the explanation is no plain sum.
    pub fn explanation_multipliers(&self, lit: Lit) -> Option<Vec<(Lit, Rational)>> {
        let terms = self.terms_of_explanation(lit)?;
        // A cause does not say at which end its terms were summed, but only one end is false.
        Side::BOTH.into_iter().find_map(|end| {
            let mut sum = Sum::default();
            for (lit, column, factor) in &terms {
                let meaning = self.meaning(*lit).filter(|it| it.column == *column)?;
                sum.add(*lit, &meaning, end.flipped_if(factor.is_negative()), factor.abs())?;
            }
            sum.if_false()
        })
    }

    /// Columns with factors that cancel, each with the literal that bounds it in an explanation.
    fn terms_of_explanation(&self, lit: Lit) -> Option<Vec<(Lit, Column, Rational)>> {
        let own = self.atoms.get(lit.var())?.column;
        match self.atoms.cause(lit)? {
            Cause::None => None,
            Cause::Path(route, side) => {
                let differences = &self.relaxation.simplex.differences;
                let bounds = differences.bounds_on(*route).map(|it| (lit_of(it.0), it.1));
                let (mut terms, mut tails, mut heads) = (Vec::new(), Vec::new(), Vec::new());
                for (lit, side) in [(!lit, side.opposite())].into_iter().chain(bounds) {
                    let column = self.meaning(lit)?.column;
                    let (tail, head) = differences.of(column)?.ends(side);
                    terms.push((lit, column, side.sign()));
                    tails.push(tail);
                    heads.push(head);
                }
                // It is a cycle as long as its literals keep their meaning.
                tails.arrange();
                heads.arrange();
                (tails == heads).then_some(terms)
            }
            Cause::Bound(bound) => {
                Some(vec![(!lit, own, Rational::ONE), (*bound, own, Rational::MINUS_ONE)])
            }
            Cause::Row(supports, position) => {
                let position = *position as usize;
                let lit_at = |index| if index == position { Some(!lit) } else { supports[index] };
                let slack = self.meaning(lit_at(0)?)?.column;
                let identity = self.relaxation.simplex.supports(slack, Side::Upper);
                if self.relaxation.simplex.definition(slack).len() + 1 != supports.len() {
                    return None;
                }
                let mut terms = identity
                    .enumerate()
                    .map(|(index, (column, _, factor))| {
                        Some((lit_at(index)?, column, factor.clone()))
                    })
                    .collect::<Option<Vec<_>>>()?;
                terms[..=position].rotate_right(1);
                Some(terms)
            }
        }
    }

    /// The [`constraint`](Self::constraint) of a literal as the theory uses it. An inequality on
    /// integer variables alone keeps its coefficients, but loses its strictness and has its constant
    /// rounded: `2x < 7` is `2x ≤ 6`. Any other constraint stays as it is.
    pub fn tightened(&self, lit: Lit) -> Option<Constraint> {
        match self.meaning(lit) {
            Some(Meaning { column, condition: Condition::Bound(side, limit), scale })
                if self.relaxation.is_integer(column) =>
            {
                let is_upper = side.flipped_if(scale.is_negative()) == Side::Upper;
                let relation = if is_upper { Relation::Le } else { Relation::Ge };
                let excess = self.relaxation.form(column) - &limit.real;
                Some(Constraint::new(excess * scale, relation, 0))
            }
            _ => self.constraint(lit),
        }
    }

    pub(super) fn meaning(&self, lit: Lit) -> Option<Meaning<'_>> {
        let Some(atom) = self.atoms.get(lit.var()) else {
            let (bound, form) = self.forms.bound(lit)?;
            let scale = form.scale.clone();
            return Some(Meaning { column: bound.column, condition: &bound.condition, scale });
        };
        let scale = self.scale_of(atom.constraint.expr(), atom.column);
        Some(Meaning { column: atom.column, condition: atom.condition(lit.value()), scale })
    }

    fn scale_of(&self, expr: &Expr, column: Column) -> Rational {
        match (expr.terms().first(), self.relaxation.simplex.definition(column).first()) {
            (Some((_, written)), Some((_, normal))) => written / normal,
            (Some((_, written)), None) => written.clone(),
            (None, _) => Rational::ONE,
        }
    }
}
