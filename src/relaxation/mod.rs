//! Constraints as bounds on simplex columns.
//!
//! Each linear form has one column, shared by all its scaled and negated copies and freed with the
//! last of them. A bound on an integer-valued form is rounded.

mod disequalities;
mod lease;
mod point;
mod references;
mod shift;

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashSet, HashTable};
use smallvec::SmallVec;

use crate::linear::{Constraint, Expr, Form, Normal, Relation, Var};
use crate::number::{DeltaRational, Rational};
use crate::simplex::{Column, ColumnSet, PerColumn, Reason, Side, Simplex};
use disequalities::Disequalities;
pub(crate) use disequalities::Disequality;
pub(crate) use lease::Lease;
use point::LastReading;

/// What a constraint says about its column.
#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Bound(Side, DeltaRational),
    Equal(Rational),
    Different(Rational),
}

impl Condition {
    pub fn new(relation: Relation, threshold: Rational, integer: bool) -> Condition {
        let (side, delta) = match relation {
            Relation::Eq => return Condition::Equal(threshold),
            Relation::Ne => return Condition::Different(threshold),
            Relation::Lt => (Side::Upper, -1),
            Relation::Le => (Side::Upper, 0),
            Relation::Ge => (Side::Lower, 0),
            Relation::Gt => (Side::Lower, 1),
        };
        let value = DeltaRational::new(threshold, delta);
        Condition::Bound(side, if integer { side.round(&value).into() } else { value })
    }

    pub fn holds_at(&self, value: &DeltaRational) -> bool {
        match self {
            Condition::Bound(side, limit) => !side.excludes(limit, value),
            Condition::Equal(threshold) => value.is(threshold),
            Condition::Different(threshold) => !value.is(threshold),
        }
    }
}

/// A constraint that holds a reference to its column.
#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub column: Column,
    pub condition: Condition,
}

/// A state to backtrack to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mark {
    bounds: u32,
    disequalities: u32,
}

#[derive(Clone, Default)]
struct Meaning {
    /// The variable of a structural column.
    var: Option<Var>,
    is_integer: bool,
    has_integers: bool,
    references: u32,
    /// How many of them are [shelved](Relaxation::shelve). If all are, the column is detached.
    shelved: u32,
    /// Whether one of them is an [anchor](Relaxation::anchor).
    is_anchored: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Relaxation {
    pub simplex: Simplex,
    meanings: PerColumn<Meaning>,
    /// By variable index. A variable that no constraint mentions has no column, and the value 0.
    structurals: Vec<Option<Column>>,
    /// By variable index: about where its last column stood. Constraints that are asserted again with
    /// small changes then begin near their solution.
    resting: Vec<Option<(Var, i32)>>,
    /// Slacks, hashed by their definitions.
    slacks: HashTable<Column>,
    hasher: DefaultHashBuilder,
    disequalities: Disequalities,
    /// With the columns that have moved since, includes every fractional integer variable.
    fractional: ColumnSet,
    reading: LastReading,
}

impl Relaxation {
    pub fn place(&mut self, constraint: &Constraint) -> Placed {
        let normal = Normal::of(constraint);
        let column = self.acquire(&normal.form).keep();
        Placed {
            column,
            condition: Condition::new(normal.relation, normal.threshold, self.is_integer(column)),
        }
    }

    /// A reference to the column of a form.
    pub fn acquire(&mut self, form: &Form) -> Lease {
        let mut terms: SmallVec<[(Column, Rational); 4]> = form
            .iter()
            .map(|(var, factor)| (self.structural(*var), Rational::from_int(factor)))
            .collect();
        let column = if let [(column, _)] = terms[..] {
            column
        } else {
            let hash = self.hasher.hash_one(&terms[..]);
            match self.slacks.find(hash, |&slack| self.simplex.definition(slack) == &terms[..]) {
                Some(&slack) => slack,
                None => {
                    let is_integer =
                        !terms.is_empty() && terms.iter().all(|term| self.is_integer(term.0));
                    terms.iter().for_each(|term| _ = self.lease(term.0).keep());
                    let slack = self.simplex.add_slack(terms.drain(..));
                    self.define(slack, None, is_integer);
                    self.slacks.insert_unique(hash, slack, |&it| {
                        self.hasher.hash_one(self.simplex.definition(it))
                    });
                    slack
                }
            }
        };
        self.lease(column)
    }

    fn structural(&mut self, var: Var) -> Column {
        self.column_of(var).unwrap_or_else(|| {
            let column = self.simplex.add_structural();
            if let Some(&Some((last, value))) = self.resting.get(var.index())
                && last == var
            {
                self.simplex.suggest(column, value);
            }
            self.define(column, Some(var), var.is_integer());
            if self.structurals.len() <= var.index() {
                self.structurals.resize(var.index() + 1, None);
            }
            *self.structurals[var.index()].insert(column)
        })
    }

    fn define(&mut self, column: Column, var: Option<Var>, is_integer: bool) {
        self.meanings.cover(column);
        let has_integers =
            self.simplex.definition(column).iter().any(|term| self.is_integer(term.0));
        self.meanings[column] = Meaning { var, is_integer, has_integers, ..Meaning::default() };
    }

    pub fn column_of(&self, var: Var) -> Option<Column> {
        *self.structurals.get(var.index())?
    }

    /// The variable of a structural column.
    pub fn var(&self, column: Column) -> Option<Var> {
        self.meanings[column].var
    }

    /// Whether the column is an integer at every integer point.
    #[inline]
    pub fn is_integer(&self, column: Column) -> bool {
        self.meanings[column].is_integer
    }

    /// Whether the column is a slack with an integer variable in its definition.
    #[inline]
    pub fn has_integers(&self, column: Column) -> bool {
        self.meanings[column].has_integers
    }

    /// The linear form that a column stands for.
    pub fn form(&self, column: Column) -> Expr {
        let term =
            |(column, factor): &(Column, Rational)| Some((self.var(*column)?, factor.clone()));
        match self.var(column) {
            Some(var) => var.into(),
            None => {
                Expr::new(self.simplex.definition(column).iter().filter_map(term), Rational::ZERO)
            }
        }
    }

    /// Returns `false` on a conflict, as [`Simplex::assert`] does.
    #[must_use]
    pub fn assert(&mut self, column: Column, condition: &Condition, reason: Reason) -> bool {
        match condition {
            Condition::Bound(side, value) => self.simplex.assert(column, *side, value, reason),
            Condition::Equal(value) => Side::BOTH.into_iter().all(|side| {
                let value = DeltaRational::from(value.clone());
                let value = if self.is_integer(column) { side.round(&value).into() } else { value };
                self.simplex.assert(column, side, &value, reason)
            }),
            Condition::Different(value) => {
                self.disequalities.push(Disequality { column, value: value.clone(), reason });
                true
            }
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            bounds: self.simplex.trail().len() as u32,
            disequalities: self.disequalities.len() as u32,
        }
    }

    pub fn backtrack(&mut self, mark: Mark) {
        self.simplex.backtrack(mark.bounds as usize);
        self.disequalities.truncate(mark.disequalities as usize);
        let kept = &mut self.reading.get_mut().kept;
        kept.bounds = kept.bounds.min(mark.bounds);
        kept.disequalities = kept.disequalities.min(mark.disequalities);
    }

    pub fn disequalities(&self) -> impl Iterator<Item = &Disequality> {
        self.disequalities.since(0)
    }

    /// Whether a bound or a disequality is in force on a column.
    #[inline]
    fn is_constrained(&self, column: Column) -> bool {
        !self.simplex.is_free(column) || self.disequalities.constrain(column)
    }

    /// Tells all that follows the values which columns have moved.
    fn note_moves(&mut self) {
        while let Some(column) = self.simplex.pop_moved() {
            if self.var(column).is_some_and(Var::is_integer) {
                self.fractional.insert(column);
            }
            self.disequalities.note_move(column, &self.simplex);
            self.reading.get_mut().moved.insert(column);
        }
    }

    /// After a successful check: the oldest disequality that the values violate.
    pub fn violated_disequality(&mut self) -> Option<Disequality> {
        self.note_moves();
        let violated = self.disequalities.violated(&self.simplex);
        violated.into_iter().min_by_key(|it| it.0).map(|it| it.1.clone())
    }

    /// After a successful check: the integer variables whose values are not integers.
    pub fn fractional(&mut self) -> &[Column] {
        self.note_moves();
        let Relaxation { simplex, meanings, fractional, .. } = self;
        let is_integer_var = |column: Column| meanings[column].var.is_some_and(Var::is_integer);
        fractional.retain(|column| is_integer_var(column) && !simplex.value(column).is_integer());
        fractional.as_slice()
    }

    /// After a successful check: whether the values solve the problem, not just its relaxation.
    pub fn is_solved(&mut self) -> bool {
        self.fractional().is_empty() && self.violated_disequality().is_none()
    }

    /// The columns that a chain of constraints connects with a fractional variable or a violated
    /// disequality. The values of all others can stay whatever happens to these.
    pub fn unsolved_part(&mut self) -> Vec<Column> {
        let mut part = self.fractional().to_vec();
        part.extend(self.disequalities.violated(&self.simplex).iter().map(|it| it.1.column));
        let (mut seen, mut visited) = (HashSet::new(), 0);
        part.retain(|&column| seen.insert(column));
        while let Some(&column) = part.get(visited) {
            visited += 1;
            let terms = self.simplex.definition(column).iter().map(|term| term.0);
            let users =
                self.simplex.users(column).iter().copied().filter(|&it| self.is_constrained(it));
            part.extend(terms.chain(users).filter(|&it| seen.insert(it)));
        }
        part
    }

    /// Moves to `point` if that satisfies every bound.
    pub fn try_point(&mut self, point: &BTreeMap<Var, Rational>) -> bool {
        let placed =
            |(var, value): (&Var, &Rational)| Some((self.column_of(*var)?, value.clone().into()));
        let point: Vec<_> = point.iter().filter_map(placed).collect();
        let has_moved = self.simplex.try_point(point);
        self.note_moves();
        has_moved
    }

    pub fn evaluate(&self, expr: &Expr) -> DeltaRational {
        expr.evaluate_at(|var| self.value_of(var))
    }

    pub fn value_of(&self, var: Var) -> DeltaRational {
        self.column_of(var)
            .map_or(DeltaRational::ZERO, |column| self.simplex.value(column).into_owned())
    }
}
