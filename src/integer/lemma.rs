//! Inequalities that follow from the bounds in force, with at most one split: tightened bounds and cuts.
//!
//! Whoever proposes one gives its left side, and for each case the multiples of rows that nearly add up to
//! that. The bounds of the variables make up the difference, and the right side is *computed* from them,
//! exactly. So a lemma holds whatever was proposed, and its proof can be written when it is needed.

use super::proof::{Citation, fork_reason};
use super::{Prover, Refutation};
use crate::budget::{Budget, Stop};
use crate::certificate::{self, Certificate, Fact, Split, Step};
use crate::linear::{Expr, Normal, Relation};
use crate::number::{DeltaRational, Rational};
use crate::relaxation::Relaxation;
use crate::simplex::{Column, Side};

/// Multiples of columns. A positive one stands for the upper bound, and a negative one for the lower.
pub(super) type Multiples = Vec<(Column, Rational)>;

/// The longest right side that is kept as it is, and the part of one to which a longer is rounded.
const LONGEST_LIMIT_BITS: u64 = 40;
const GRID: i64 = 1 << 12;

pub(super) struct Case {
    pub rows: Multiples,
    /// The multiple of the split's form, with the same meaning of its sign.
    pub weight: Rational,
}

/// `form ≤ limit`.
pub(super) struct Lemma {
    pub form: Expr,
    pub limit: Rational,
    /// An integer form in its normal shape, which is at most this number or at least the next.
    split: Option<(Expr, Rational)>,
    /// One, or one for each side of the split.
    cases: Vec<Case>,
}

impl Lemma {
    /// What the `rows` say about a `form`, unless a bound is missing.
    pub fn implied(
        relaxation: &Relaxation,
        form: Expr,
        rows: Multiples,
        budget: &mut Budget,
    ) -> Result<Option<Lemma>, Stop> {
        let cases = vec![Case { rows, weight: Rational::ZERO }];
        Lemma { form, limit: Rational::ZERO, split: None, cases }.completed(relaxation, budget)
    }

    /// The same for the cases `cleft ≤ 0` and `cleft ≥ 1` of an integer-valued expression.
    pub fn by_cases(
        relaxation: &Relaxation,
        form: Expr,
        cleft: &Expr,
        mut cases: [Case; 2],
        budget: &mut Budget,
    ) -> Result<Option<Lemma>, Stop> {
        let normal = Normal::new(cleft, Relation::Le);
        let are_opposite = (&cases[0].weight * &cases[1].weight).is_negative();
        if !normal.is_integer() || !are_opposite {
            return Ok(None);
        }
        let floor = match normal.relation {
            Relation::Le => normal.threshold.floor(),
            _ => normal.threshold.ceil() - 1,
        };
        cases.iter_mut().for_each(|it| it.weight *= &normal.scale);
        let split = Some((normal.form_minus(&Rational::ZERO), floor));
        Lemma { form, limit: Rational::ZERO, split, cases: cases.into() }
            .completed(relaxation, budget)
    }

    fn completed(
        self,
        relaxation: &Relaxation,
        budget: &mut Budget,
    ) -> Result<Option<Lemma>, Stop> {
        let mut greatest = None;
        for case in &self.cases {
            let mut sum = self.split_bound(case).map_or(Rational::ZERO, |it| it.1 * &case.weight);
            for (column, factor) in self.support(case, relaxation, budget)? {
                let Some(limit) = relaxation.simplex.limit(column, side_of(&factor)) else {
                    return Ok(None);
                };
                sum.add_product(&limit.real, &factor);
            }
            greatest = greatest.max(Some(sum));
        }
        let shorten = |it: Rational| {
            if it.bits() > LONGEST_LIMIT_BITS { (it * GRID).ceil() / GRID } else { it }
        };
        let limit = greatest.filter(|_| self.form.as_constant().is_none()).map(shorten);
        let lemma = limit.map(|limit| Lemma { limit, ..self });
        debug_assert_eq!(
            lemma.as_ref().map_or(Ok(()), |it| it.certificate(relaxation).check()),
            Ok(())
        );
        Ok(lemma)
    }

    /// That its denial contradicts the bounds. A debug build has each lemma checked, used or not.
    fn certificate(&self, relaxation: &Relaxation) -> Certificate {
        let (mut premises, mut steps) = (vec![self.form.gt(&self.limit)], Vec::new());
        for case in &self.cases {
            let mut sum = vec![(Fact::Premise(0), Rational::ONE)];
            for (column, factor) in
                self.support(case, relaxation, &mut Budget::unlimited()).into_iter().flatten()
            {
                let limit =
                    relaxation.simplex.limit(column, side_of(&factor)).expect("it has the bound");
                sum.push((Fact::Premise(premises.len()), Rational::ONE));
                premises.push(((relaxation.form(column) - &limit.real) * factor).le(0));
            }
            let taken = if case.weight.is_positive() {
                certificate::Case::Below
            } else {
                certificate::Case::Above
            };
            sum.extend(self.split.is_some().then(|| (Fact::Case(0, taken), case.weight.abs())));
            steps.push(Step::Sum(sum));
        }
        let below = usize::from(self.cases[0].weight.is_negative());
        steps.extend(self.split.is_some().then_some(Step::Branch {
            split: 0,
            below,
            above: 1 - below,
        }));
        Certificate::new(
            premises,
            self.split.iter().map(|it| Split::Integer(&it.0 - &it.1)).collect(),
            steps,
        )
    }

    pub fn normal(&self) -> Normal {
        Normal::new(&(&self.form - &self.limit), Relation::Le)
    }

    /// The bound that a case puts on the form of the split.
    fn split_bound(&self, case: &Case) -> Option<(Side, Rational)> {
        let (floor, side) = (&self.split.as_ref()?.1, side_of(&case.weight));
        Some((side, floor + i64::from(side == Side::Lower)))
    }

    /// The multiples that add up to the form with the split's: the rows, and variables for the rest.
    fn support(
        &self,
        case: &Case,
        relaxation: &Relaxation,
        budget: &mut Budget,
    ) -> Result<Multiples, Stop> {
        let mut parts = vec![self.form.clone()];
        parts.extend(self.split.iter().map(|it| &it.0 * -&case.weight));
        parts.extend(case.rows.iter().map(|(row, factor)| relaxation.form(*row) * -factor));
        budget.spend(parts.iter().map(|it| 16 + 12 * it.cost()).sum())?;
        let rest: Expr = parts.into_iter().sum();
        let column = |var| relaxation.column_of(var).expect("the variable is in a row");
        let variables = rest.iter().map(|(var, factor)| (column(var), factor.clone()));
        Ok(case.rows.iter().filter(|it| !it.1.is_zero()).cloned().chain(variables).collect())
    }

    /// Refutes the lemma's `denial`, under bounds at least as tight as when it was made. Its split is
    /// numbered as the `fork`, which must be free.
    pub fn refute(
        &self,
        denial: Citation,
        fork: usize,
        relaxation: &Relaxation,
        prover: &mut Prover,
        budget: &mut Budget,
    ) -> Result<Refutation, Stop> {
        if let Some((form, floor)) = &self.split {
            prover.open_fork(fork, |_| (Split::Integer(form - floor), Side::Upper));
        }
        let (simplex, mut first) = (&relaxation.simplex, None);
        for case in &self.cases {
            let cite = |(column, factor): (Column, Rational)| {
                let id =
                    simplex.bound_id(column, side_of(&factor)).expect("the bound is still there");
                Citation::of(simplex.bound(id), factor.abs())
            };
            let mut cited =
                Vec::from_iter(self.support(case, relaxation, budget)?.into_iter().map(cite));
            cited.extend(self.split_bound(case).map(|(side, value)| Citation {
                side,
                value: DeltaRational::from(value),
                reason: fork_reason(fork),
                multiplier: case.weight.abs(),
                ..denial
            }));
            cited.push(denial.clone());
            let refutation = prover.sum(relaxation, cited, budget)?;
            first = Some(match first {
                None => refutation,
                Some(first) => {
                    prover.join(fork, None, (side_of(&self.cases[0].weight), first), refutation)
                }
            });
        }
        Ok(first.expect("there is a case"))
    }
}

pub(super) fn side_of(factor: &Rational) -> Side {
    Side::Upper.flipped_if(factor.is_negative())
}
