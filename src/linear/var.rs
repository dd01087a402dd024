//! Variables, and the table of those that one solver owns.

use std::fmt;
use std::sync::Arc;

use super::{Expr, Names};
use crate::error::Error;
use crate::sharing::Persistent;
use crate::sorting::Gather;
use crate::stamp::{Stamp, Stamps};

/// Which values a variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Real,
    Int,
}

/// A real or integer variable of one solver, and of its later clones.
///
/// Constraints are written with [`lt`](Self::lt), [`eq`](Self::eq) and their kin. The operators `<`
/// and `==` only compare which variable it is, for use as a key. So do `max` and `min`, and the
/// compiler warns of them:
///
/// ```compile_fail
/// #![deny(deprecated)]
/// let mut solver = farkas::Solver::new();
/// let [m, a, b] = ["m", "a", "b"].map(|name| solver.int(name));
/// let _ = m.eq(a.max(b));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    /// Twice the index, plus one for an integer. Compared first, so the stamp never orders
    /// the variables of one solver.
    code: u32,
    stamp: Stamp,
}

impl Var {
    pub(crate) fn new(index: usize, sort: Sort, stamp: Stamp) -> Var {
        Var { code: (index as u32) << 1 | u32::from(sort == Sort::Int), stamp }
    }

    /// Whether the variable ranges over the integers.
    #[inline]
    pub fn is_integer(self) -> bool {
        self.code & 1 == 1
    }

    /// The later of two variables as keys. This is not the greater value.
    #[deprecated = "this picks one of the two variables: write `Term::from(a).max(b)` for the greater value, or `Ord::max(a, b)` for the later key"]
    pub fn max(self, other: Var) -> Var {
        Ord::max(self, other)
    }

    /// The earlier of two variables as keys. This is not the lesser value.
    #[deprecated = "this picks one of the two variables: write `Term::from(a).min(b)` for the lesser value, or `Ord::min(a, b)` for the earlier key"]
    pub fn min(self, other: Var) -> Var {
        Ord::min(self, other)
    }

    /// The middle one of three variables as keys. This does not confine a value.
    #[deprecated = "this picks one of the three variables: write `Term::from(x).max(a).min(b)` to confine a value, or `Ord::clamp(x, a, b)` for keys"]
    pub fn clamp(self, least: Var, greatest: Var) -> Var {
        Ord::clamp(self, least, greatest)
    }

    pub(crate) fn sort(self) -> Sort {
        if self.is_integer() { Sort::Int } else { Sort::Real }
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        (self.code >> 1) as usize
    }
}

/// `i3` for an integer, `r3` for a real. A solver's `show` prints the caller's names instead.
impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_integer() { 'i' } else { 'r' }, self.index())
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Variables with their names. It is cloned in constant time.
#[derive(Clone, Default)]
pub(crate) struct Roster {
    slots: Persistent<Option<(Var, Option<Arc<str>>)>>,
    span: usize,
}

impl Roster {
    #[inline]
    fn slot(&self, var: Var) -> Option<&Option<Arc<str>>> {
        self.slots.find(var.index()).filter(|it| it.0 == var).map(|it| &it.1)
    }

    #[inline]
    pub fn owns(&self, var: Var) -> bool {
        self.slot(var).is_some()
    }

    pub fn validate(&self, expr: &Expr) -> Result<(), Error> {
        if expr.vars().all(|var| self.owns(var)) { Ok(()) } else { Err(Error::ForeignVariable) }
    }

    /// The live variables, in increasing order.
    pub fn iter(&self) -> impl Iterator<Item = Var> {
        (0..self.span).filter_map(|index| Some(self.slots.find(index)?.0))
    }

    /// A copy of the names of `vars`, for a result that outlives the solver.
    pub fn names(&self, vars: impl IntoIterator<Item = Var>) -> Names {
        vars.into_iter().filter_map(|var| Some((var, self.slot(var)?.clone()?))).gather()
    }
}

/// The variables of one solver. Indices are reused, last freed first; stamps are not.
#[derive(Clone, Default)]
pub(crate) struct Variables {
    roster: Roster,
    free: Vec<usize>,
    stamps: Stamps,
}

impl Variables {
    /// A new variable; an empty name leaves it anonymous.
    pub fn create(&mut self, sort: Sort, name: &str) -> Var {
        let index = self.free.pop().unwrap_or(self.roster.span);
        let var = Var::new(index, sort, self.stamps.issue());
        self.roster.slots.set(index, Some((var, (!name.is_empty()).then(|| name.into()))));
        self.roster.span = self.roster.span.max(index + 1);
        var
    }

    pub fn remove(&mut self, var: Var) {
        self.roster.slots.set(var.index(), None);
        self.free.push(var.index());
    }
}

impl std::ops::Deref for Variables {
    type Target = Roster;
    fn deref(&self) -> &Roster {
        &self.roster
    }
}
