//! Constraints as bounds on simplex columns.
//!
//! Each linear form has one column, shared by all its scaled and negated copies and freed with the
//! last of them. A bound on an integer-valued form is rounded.

mod lease;

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use smallvec::SmallVec;

use crate::linear::{Constraint, Expr, Form, Normal, Relation, Var};
use crate::number::{DeltaRational, Rational};
use crate::simplex::{Column, ColumnSet, PerColumn, Reason, Side, Simplex};
pub(crate) use lease::Lease;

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

#[derive(Clone)]
pub(crate) struct Disequality {
    pub column: Column,
    pub value: Rational,
    pub reason: Reason,
}

/// A point to backtrack to.
#[derive(Clone, Copy, Debug, Default)]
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
}

#[derive(Clone, Default)]
pub(crate) struct Relaxation {
    pub simplex: Simplex,
    meanings: PerColumn<Meaning>,
    /// By variable index. A variable that no constraint mentions has no column, and the value 0.
    structurals: Vec<Option<Column>>,
    /// Slacks, hashed by their definitions.
    slacks: HashTable<Column>,
    hasher: DefaultHashBuilder,
    disequalities: Vec<Disequality>,
    /// With the columns that have moved since, includes every fractional integer variable.
    fractional: ColumnSet,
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
        self.meanings[column] = Meaning { var, is_integer, has_integers, references: 0 };
    }

    /// One more reference to a column.
    pub fn lease(&mut self, column: Column) -> Lease {
        self.meanings[column].references += 1;
        Lease(column)
    }

    pub fn give_back(&mut self, lease: Lease) {
        self.release(lease.keep());
    }

    /// Gives back a reference that was kept. With the last one the column must have no bound left.
    pub fn release(&mut self, column: Column) {
        self.meanings[column].references -= 1;
        if self.meanings[column].references > 0 {
            return;
        }
        let definition = self.simplex.definition(column);
        let used: SmallVec<[Column; 8]> = definition.iter().map(|term| term.0).collect();
        if let Some(var) = self.meanings[column].var.take() {
            self.structurals[var.index()] = None;
        } else if let Ok(entry) =
            self.slacks.find_entry(self.hasher.hash_one(definition), |&it| it == column)
        {
            entry.remove();
        }
        self.simplex.remove(column);
        used.into_iter().for_each(|structural| self.release(structural));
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
    }

    pub fn disequalities(&self) -> &[Disequality] {
        &self.disequalities
    }

    pub fn violated_disequalities(&self) -> impl Iterator<Item = &Disequality> {
        self.disequalities.iter().filter(|it| self.simplex.value(it.column).is(&it.value))
    }

    /// After a successful check: the integer variables whose values are not integers.
    pub fn fractional(&mut self) -> &[Column] {
        let Relaxation { simplex, meanings, fractional, .. } = self;
        let is_integer_var = |column: Column| meanings[column].var.is_some_and(Var::is_integer);
        while let Some(column) = simplex.pop_moved() {
            if is_integer_var(column) {
                fractional.insert(column);
            }
        }
        fractional.retain(|column| is_integer_var(column) && !simplex.value(column).is_integer());
        fractional.as_slice()
    }

    /// After a successful check: whether the values solve the problem, not just its relaxation.
    pub fn is_solved(&mut self) -> bool {
        self.fractional().is_empty() && self.violated_disequalities().next().is_none()
    }

    /// The columns that constraints connect with a fractional variable or a violated disequality.
    /// The values of all others can stay whatever happens to these.
    pub fn unsolved_part(&mut self) -> ColumnSet {
        let mut part = ColumnSet::default();
        self.fractional().iter().for_each(|&column| part.insert(column));
        self.violated_disequalities().for_each(|it| part.insert(it.column));
        self.connected_to(part)
    }

    /// These columns, and all that a chain of constraints links them with.
    pub fn connected_to(&self, mut part: ColumnSet) -> ColumnSet {
        let mut excluding = ColumnSet::default();
        self.disequalities.iter().for_each(|it| excluding.insert(it.column));
        let mut visited = 0;
        while let Some(&column) = part.as_slice().get(visited) {
            visited += 1;
            self.simplex.definition(column).iter().for_each(|term| part.insert(term.0));
            let constrained =
                |slack: &&Column| !self.simplex.is_free(**slack) || excluding.contains(**slack);
            self.simplex
                .users(column)
                .iter()
                .filter(constrained)
                .for_each(|&slack| part.insert(slack));
        }
        part
    }

    /// Moves to `point` if that satisfies every bound.
    pub fn try_point(&mut self, point: &BTreeMap<Var, Rational>) -> bool {
        let placed =
            |(var, value): (&Var, &Rational)| Some((self.column_of(*var)?, value.clone().into()));
        let point: Vec<_> = point.iter().filter_map(placed).collect();
        self.simplex.try_point(point)
    }

    /// After a successful check: a δ at which the bounds hold, and no disequality fails that holds
    /// for an infinitesimal δ.
    pub fn concrete_delta(&self) -> Rational {
        self.keeping_disequalities(self.simplex.concrete_delta())
    }

    /// The same for the constraints on some columns.
    pub fn concrete_delta_within(&self, part: &ColumnSet) -> Rational {
        let mut delta = Rational::ONE;
        for (&column, side) in
            part.as_slice().iter().flat_map(|it| Side::BOTH.map(|side| (it, side)))
        {
            if let Some(limit) = self.simplex.limit(column, side) {
                (limit - &*self.simplex.value(column)).times(&side.sign()).shrink_delta(&mut delta);
            }
        }
        self.keeping_disequalities(delta)
    }

    fn keeping_disequalities(&self, mut delta: Rational) -> Rational {
        for Disequality { column, value, .. } in &self.disequalities {
            (&*self.simplex.value(*column) - DeltaRational::from(value.clone()))
                .keep_sign(&mut delta);
        }
        delta
    }

    pub fn value_of(&self, var: Var) -> DeltaRational {
        self.column_of(var)
            .map_or(DeltaRational::ZERO, |column| self.simplex.value(column).into_owned())
    }
}
