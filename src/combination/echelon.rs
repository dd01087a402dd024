//! Incremental Gauss–Jordan elimination that can be taken back, and that notices equal terms.
//!
//! Each equation is solved for one variable, and the variables that none is solved for are *parameters*.
//! Every term is kept written in parameters alone, so the equations imply that two terms are equal
//! exactly if they are written alike: Shostak's canonical form. The variable to solve for is the one in
//! the fewest rows. On equations `x = y + k` that makes this a union–find by size with offsets.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::derivation::{Derivation, Deriver};
use super::{ImpliedEquality, Shared};
use crate::budget::{Budget, Stop};
use crate::linear::{Expr, Var};
use crate::number::Rational;
use crate::sorting::Arrange;

/// The most parameters with which an equation is solved unasked. More find equalities through longer sums
/// at once; fewer keep the rows short.
const MOST_PARAMETERS: usize = 8;

type RowId = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// A term that is equal to no other row.
    Term(Shared),
    /// An equation that has not been solved.
    Waiting,
    /// An equation with this variable, which no other row has.
    Solves(Var),
    /// A term that is equal to another, or an equation without a variable. It changes no more.
    Spent,
}

/// `expr` is a term, or zero for an equation, plus the combination that `derivation` names.
#[derive(Clone)]
struct Row<R> {
    expr: Expr,
    derivation: Derivation<R>,
    role: Role,
}

#[derive(Clone)]
enum Change<R> {
    Pushed,
    /// The row has got `factor` times the `source`, and had this derivation before.
    Combined {
        row: RowId,
        source: RowId,
        factor: Rational,
        before: Derivation<R>,
    },
    /// The row had this role.
    Recast(RowId, Role),
    Occurred(Var),
    Listed(RowId),
    Unlisted(RowId),
    Found,
}

#[derive(Clone, Default)]
struct Unknown {
    solved_by: Option<RowId>,
    /// While it is a parameter, this includes the rows that have it and are not spent.
    rows: Vec<RowId>,
}

/// After a [`Stop`], it must be [taken back](Self::undo_to) to where it was before that call.
#[derive(Clone)]
pub(super) struct Echelon<R> {
    rows: Vec<Row<R>>,
    /// By variable index.
    unknowns: Vec<Unknown>,
    /// The rows that are terms, hashed by their expressions.
    terms: HashTable<RowId>,
    hasher: DefaultHashBuilder,
    /// A forest that spans each class of equal terms.
    pub found: Vec<ImpliedEquality<R>>,
    changes: Vec<Change<R>>,
    pub deriver: Deriver,
}

impl<R> Default for Echelon<R> {
    fn default() -> Self {
        let (rows, unknowns, terms, hasher, found, changes, deriver) = Default::default();
        Echelon { rows, unknowns, terms, hasher, found, changes, deriver }
    }
}

impl<R> Echelon<R> {
    /// The state, for [`undo_to`](Self::undo_to).
    pub fn mark(&self) -> usize {
        self.changes.len()
    }

    pub fn add_term(&mut self, term: Shared, expr: &Expr, budget: &mut Budget) -> Result<(), Stop> {
        let (expr, derivation) = self.reduce(expr, &Derivation::default(), budget)?;
        let row = self.push(Row { expr, derivation, role: Role::Term(term) });
        self.list(row, term);
        Ok(())
    }

    /// Takes note that `expr` is zero. It is solved once it has few enough parameters.
    pub fn add_equation(
        &mut self,
        expr: &Expr,
        reasons: Arc<[R]>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let given = self.deriver.equation(reasons);
        let (expr, derivation) = self.reduce(expr, &given, budget)?;
        let row = self.push(Row { expr, derivation, role: Role::Waiting });
        self.solve(Vec::from_iter(self.is_due(row).then_some(row)), budget)
    }

    /// Solves the equations that wait, however long they are.
    pub fn complete(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        budget.spend(self.rows.len() / 8)?;
        let waiting = (0..self.rows.len()).filter(|&it| self.rows[it].role == Role::Waiting);
        let mut waiting = Vec::from_iter(waiting);
        waiting.arrange_by_key(|&it| std::cmp::Reverse(self.rows[it].expr.terms().len()));
        self.solve(waiting, budget)
    }

    /// An expression in parameters alone, and its `derivation` with the equations that this adds.
    pub fn reduce(
        &mut self,
        expr: &Expr,
        derivation: &Derivation<R>,
        budget: &mut Budget,
    ) -> Result<(Expr, Derivation<R>), Stop> {
        budget.spend(8 + expr.cost())?;
        let (mut terms, mut constant) = (expr.terms().to_vec(), expr.constant().clone());
        let mut summands = vec![(derivation, Rational::ONE)];
        for (var, coefficient) in expr.iter() {
            let Some(row) = self.unknowns.get(var.index()).and_then(|it| it.solved_by) else {
                continue;
            };
            let source = &self.rows[row];
            let factor = cancelling(coefficient, var, &source.expr, budget)?;
            terms.extend(source.expr.iter().map(|(var, it)| (var, it * &factor)));
            constant.add_product(source.expr.constant(), &factor);
            summands.push((&source.derivation, factor));
        }
        Ok((Expr::new(terms, constant), self.deriver.sum(summands)))
    }

    /// Whether a row is an equation that is short enough to be solved unasked.
    fn is_due(&self, row: RowId) -> bool {
        let Row { expr, role, .. } = &self.rows[row];
        *role == Role::Waiting && expr.terms().len() <= MOST_PARAMETERS
    }

    /// Solves these equations, last first, and those that become short meanwhile.
    fn solve(&mut self, mut due: Vec<RowId>, budget: &mut Budget) -> Result<(), Stop> {
        while let Some(source) = due.pop() {
            let Row { expr, role: Role::Waiting, .. } = &self.rows[source] else { continue };
            let crowd =
                |var: &Var| (self.unknowns[var.index()].rows.len(), std::cmp::Reverse(*var));
            let pivot = expr.vars().min_by_key(crowd);
            self.recast(source, pivot.map_or(Role::Spent, Role::Solves));
            let Some(pivot) = pivot else { continue };
            for position in 0..self.unknowns[pivot.index()].rows.len() {
                let row = self.unknowns[pivot.index()].rows[position];
                budget.spend(1)?;
                if row != source && self.eliminate(row, source, pivot, budget)? && self.is_due(row)
                {
                    due.push(row);
                }
            }
        }
        Ok(())
    }

    /// Takes `pivot` out of a row by the equation `source`, and returns whether it was there.
    fn eliminate(
        &mut self,
        row: RowId,
        source: RowId,
        pivot: Var,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let (coefficient, role) = (self.rows[row].expr.coefficient(pivot), self.rows[row].role);
        if role == Role::Spent || coefficient.is_zero() {
            return Ok(false);
        }
        budget.spend(8 + self.rows[row].expr.cost())?;
        let factor = cancelling(&coefficient, pivot, &self.rows[source].expr, budget)?;
        if let Role::Term(_) = role {
            self.unlist(row);
            self.changes.push(Change::Unlisted(row));
        }
        let [target, equation] = self.rows.get_disjoint_mut([row, source]).expect("they differ");
        for var in equation.expr.vars().filter(|&it| target.expr.coefficient(it).is_zero()) {
            self.unknowns[var.index()].rows.push(row);
            self.changes.push(Change::Occurred(var));
        }
        target.expr.add_product(&equation.expr, &factor);
        let summands =
            [(&target.derivation, Rational::ONE), (&equation.derivation, factor.clone())];
        let derivation = self.deriver.sum(summands);
        let before = std::mem::replace(&mut target.derivation, derivation);
        self.changes.push(Change::Combined { row, source, factor, before });
        if let Role::Term(term) = role {
            self.list(row, term);
        }
        Ok(true)
    }

    fn push(&mut self, row: Row<R>) -> RowId {
        for var in row.expr.vars() {
            self.unknowns.resize(self.unknowns.len().max(var.index() + 1), Unknown::default());
            self.unknowns[var.index()].rows.push(self.rows.len());
            self.changes.push(Change::Occurred(var));
        }
        self.rows.push(row);
        self.changes.push(Change::Pushed);
        self.rows.len() - 1
    }

    fn recast(&mut self, row: RowId, role: Role) {
        if let Role::Solves(var) = role {
            self.unknowns[var.index()].solved_by = Some(row);
        }
        self.changes.push(Change::Recast(row, std::mem::replace(&mut self.rows[row].role, role)));
    }

    /// Enters the row of a term into the table, unless it finds its equal there.
    fn list(&mut self, row: RowId, term: Shared) {
        let Row { expr, derivation, .. } = &self.rows[row];
        let twin = self.terms.find(self.hasher.hash_one(expr), |&it| self.rows[it].expr == *expr);
        let Some(Row { derivation: other, role: Role::Term(first), .. }) =
            twin.map(|&it| &self.rows[it])
        else {
            self.insert(row);
            return self.changes.push(Change::Listed(row));
        };
        let derivation =
            self.deriver.sum([(derivation, Rational::ONE), (other, Rational::MINUS_ONE)]);
        self.found
            .push(ImpliedEquality { terms: (term.min(*first), term.max(*first)), derivation });
        self.changes.push(Change::Found);
        self.recast(row, Role::Spent);
    }

    fn insert(&mut self, row: RowId) {
        let hash = |&it: &RowId| self.hasher.hash_one(&self.rows[it].expr);
        self.terms.insert_unique(hash(&row), row, hash);
    }

    fn unlist(&mut self, row: RowId) {
        let entry =
            self.terms.find_entry(self.hasher.hash_one(&self.rows[row].expr), |&it| it == row);
        entry.expect("a term is in the table").remove();
    }

    /// It takes no longer than the changes did.
    pub fn undo_to(&mut self, mark: usize) {
        while self.changes.len() > mark
            && let Some(change) = self.changes.pop()
        {
            match change {
                Change::Pushed => _ = self.rows.pop(),
                Change::Combined { row, source, factor, before } => {
                    let [row, source] =
                        self.rows.get_disjoint_mut([row, source]).expect("they differ");
                    row.expr.add_product(&source.expr, &-factor);
                    row.derivation = before;
                }
                Change::Recast(row, role) => {
                    if let Role::Solves(var) = std::mem::replace(&mut self.rows[row].role, role) {
                        self.unknowns[var.index()].solved_by = None;
                    }
                }
                Change::Occurred(var) => _ = self.unknowns[var.index()].rows.pop(),
                Change::Listed(row) => self.unlist(row),
                Change::Unlisted(row) => self.insert(row),
                Change::Found => _ = self.found.pop(),
            }
        }
    }
}

/// The multiple of an `equation` that cancels this `coefficient` of `var`, once it is paid for.
fn cancelling(
    coefficient: &Rational,
    var: Var,
    equation: &Expr,
    budget: &mut Budget,
) -> Result<Rational, Stop> {
    budget.spend_ahead(equation.quotient_cost(coefficient))?;
    budget.spend(2 * equation.cost())?;
    Ok(-coefficient / equation.coefficient(var))
}
