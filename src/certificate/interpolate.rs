//! Craig interpolants, read off a certificate.
//!
//! At a leaf, the interpolant is the part of the Farkas sum that comes from before the cut: the
//! collapsing inequality of Korovin and Voronkov's Theorem 3.3. A split is treated as a premise of
//! one group that knows all its variables; the interpolants of its cases are joined by "or" if that
//! group is before the cut, and by "and" otherwise.

use std::collections::BTreeMap;
use std::fmt;

use super::{Case, Certificate, Fact, Span, Split, Step, Tree};
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::linear::{Constraint, Expr, Model, Names, Relation, Shown, Var};
use crate::number::{Rational, spend_on_combining};

/// A formula that follows from the constraints before a cut, contradicts those after it, and uses
/// only variables that occur on both sides. Over the reals and without `≠` it is one constraint.
///
/// It prints with the variables' names, and converts to a [`Formula`](crate::formula::Formula).
#[derive(Clone, PartialEq, Eq)]
pub struct Interpolant {
    parts: Vec<Part>,
    names: Names,
}

/// A node of an [`Interpolant`]; it refers to earlier nodes by their index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The constraint holds.
    Constraint(Constraint),
    /// Both parts hold.
    And(usize, usize),
    /// At least one of the parts holds.
    Or(usize, usize),
}

impl Interpolant {
    /// The nodes of the formula; the last one is the whole.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The interpolant as one constraint, if it is one.
    pub fn as_constraint(&self) -> Option<&Constraint> {
        match self.parts.as_slice() {
            [Part::Constraint(constraint)] => Some(constraint),
            _ => None,
        }
    }

    /// The interpolant with each variable replaced; see [`Expr::map_vars`]. It prints only the
    /// names that the original knew.
    #[must_use]
    pub fn map_vars(&self, mut image: impl FnMut(Var) -> Var) -> Interpolant {
        let map = |part: &Part| match part {
            Part::Constraint(constraint) => Part::Constraint(constraint.map_vars(&mut image)),
            connective => connective.clone(),
        };
        Interpolant { parts: self.parts.iter().map(map).collect(), names: self.names.clone() }
    }

    /// Whether the model makes the interpolant true. A constraint on a variable that the model
    /// does not know counts as false.
    pub fn holds_in(&self, model: &Model) -> bool {
        let mut truth: Vec<bool> = Vec::with_capacity(self.parts.len());
        for part in &self.parts {
            truth.push(match *part {
                Part::Constraint(ref constraint) => model.satisfies(constraint),
                Part::And(a, b) => truth[a] && truth[b],
                Part::Or(a, b) => truth[a] || truth[b],
            });
        }
        truth.last() == Some(&true)
    }

    fn push(&mut self, part: Part) -> usize {
        self.parts.push(part);
        self.parts.len() - 1
    }

    /// Joins the last two subformulas, which start at `first` and `second`, folding a constant.
    fn join(&mut self, first: usize, second: usize, disjunction: bool) {
        let truth = |range: std::ops::Range<usize>| match &self.parts[range] {
            [Part::Constraint(c)] => c.expr().as_constant().map(|k| c.relation().admits(k.sign())),
            _ => None,
        };
        let (left, right) = (truth(first..second), truth(second..self.parts.len()));
        if left == Some(disjunction) || right == Some(!disjunction) {
            self.parts.truncate(second);
        } else if right == Some(disjunction) || left == Some(!disjunction) {
            self.parts.drain(first..second);
            for part in &mut self.parts[first..] {
                if let Part::And(a, b) | Part::Or(a, b) = part {
                    (*a, *b) = (*a - (second - first), *b - (second - first));
                }
            }
        } else {
            let (a, b) = (second - 1, self.parts.len() - 1);
            self.push(if disjunction { Part::Or(a, b) } else { Part::And(a, b) });
        }
    }
}

impl Certificate {
    /// The interpolants at the cuts of the `tree`, given the group of each premise. The certificate
    /// must be valid, and do without the small-model box.
    pub(crate) fn interpolants(
        &self,
        group_of: &[usize],
        tree: &Tree,
        budget: &mut Budget,
    ) -> Result<Vec<Interpolant>, Error> {
        assert!(self.radius.is_none(), "the box belongs to no group");
        let mut spans = BTreeMap::<Var, Span>::new();
        for (premise, &group) in self.premises.iter().zip(group_of) {
            premise.expr().vars().for_each(|var| spans.entry(var).or_default().add(group, tree));
        }
        let home = |split: &Split| match split {
            Split::Disequality(premise) => Ok(group_of[*premise]),
            Split::Integer(expr) | Split::Real(expr) => {
                // A variable that no premise mentions can be taken as zero throughout.
                tree.home(expr.vars().filter_map(|var| spans.get(&var))).ok_or(Error::MixedSplit)
            }
        };
        let homes = self.splits.iter().map(home).collect::<Result<Vec<_>, _>>()?;
        let zero = Expr::default();
        let interpolant = |cut| {
            self.interpolant(
                |fact| match fact {
                    Fact::Premise(index) => tree.is_under(group_of[index], cut),
                    Fact::Case(split, _) => tree.is_under(homes[split], cut),
                    Fact::Box(..) => false,
                },
                |sum| sum.substitute(|var| (!spans.contains_key(&var)).then_some(&zero)),
                budget,
            )
        };
        Ok(tree.cuts().map(interpolant).collect::<Result<_, _>>()?)
    }

    fn interpolant(
        &self,
        before: impl Fn(Fact) -> bool,
        project: impl Fn(Expr) -> Expr,
        budget: &mut Budget,
    ) -> Result<Interpolant, Stop> {
        let mut result = Interpolant { parts: Vec::new(), names: self.names.clone() };
        budget.spend(self.names.len())?;
        // Where each finished subformula starts.
        let mut starts = Vec::new();
        let mut pending = vec![(self.steps.len() - 1, false)];
        while let Some((step, children_done)) = pending.pop() {
            match self.steps[step] {
                Step::Branch { below, above, .. } if !children_done => {
                    pending.extend([(step, true), (above, false), (below, false)]);
                }
                Step::Branch { split, .. } => {
                    let second = starts.pop().expect("the case above is done");
                    let first = *starts.last().expect("the case below is done");
                    result.join(first, second, before(Fact::Case(split, Case::Below)));
                }
                Step::Sum(ref terms) => {
                    let (mut summands, mut relation) = (Vec::new(), Relation::Le);
                    budget.spend(terms.len())?;
                    for (fact, multiplier) in terms.iter().filter(|(fact, _)| before(*fact)) {
                        let used = self.statement(*fact).expect("the certificate is valid");
                        let summand = used.expr() * (multiplier * used.relation().orientation());
                        budget.spend(8 + 4 * summand.cost())?;
                        summands.push(summand);
                        if used.relation().is_strict() {
                            relation = Relation::Lt;
                        }
                    }
                    spend_on_combining(summands.iter().map(Expr::constant), budget)?;
                    let mut sum = project(summands.into_iter().sum());
                    if sum.as_constant().is_none() {
                        sum.spend_on_scaling(budget)?;
                        sum.scale(&(Rational::ONE / sum.content()));
                    }
                    starts.push(result.push(Part::Constraint(Constraint::new(sum, relation, 0))));
                }
            }
        }
        Ok(result)
    }
}

impl fmt::Display for Interpolant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        enum Piece {
            Text(&'static str),
            Part(usize),
        }
        let mut pending = vec![Piece::Part(self.parts.len() - 1)];
        while let Some(piece) = pending.pop() {
            let (a, connective, b) = match piece {
                Piece::Text(text) => {
                    f.write_str(text)?;
                    continue;
                }
                Piece::Part(index) => match self.parts[index] {
                    Part::Constraint(ref constraint) => {
                        write!(f, "{}", Shown(constraint, &self.names))?;
                        continue;
                    }
                    Part::And(a, b) => (a, " and ", b),
                    Part::Or(a, b) => (a, " or ", b),
                },
            };
            f.write_str("(")?;
            pending.extend([
                Piece::Text(")"),
                Piece::Part(b),
                Piece::Text(connective),
                Piece::Part(a),
            ]);
        }
        Ok(())
    }
}

impl fmt::Debug for Interpolant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
