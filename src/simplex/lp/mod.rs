//! Linear programs on a factorised basis: floating point finds a basis, and exact arithmetic says
//! what it proves. See `docs/programs.md`.
//!
//! The variables are numbered, first the *structural* ones and then a *slack* for each row, which
//! equals that row's sum. All constraints are bounds on variables. No tableau is ever built, so
//! memory follows the size of the rows and of the factors of one basis.

mod buckets;
mod exact;
mod factor;
mod float;
mod interior;
mod matrix;
mod verify;

pub(crate) use float::{Float, Outlook};
pub(crate) use matrix::Matrix;
pub(crate) use verify::{exact_row, solve, stays_negative};

use crate::number::{DeltaRational, Int};

/// Operations in floating point that count as one step of a budget.
const FLOPS_PER_STEP: usize = 3;

pub(crate) struct Program<'a> {
    /// Sums of structural variables, without repeats or zeros.
    pub rows: Matrix<Int>,
    pub variables: Vec<Variable<'a>>,
    /// Without one, any point within the bounds is an answer.
    pub objective: Option<Move>,
}

impl Program<'_> {
    pub fn structurals(&self) -> usize {
        self.variables.len() - self.rows.len()
    }
}

/// Invariant: `lower ≤ rest ≤ upper`.
pub(crate) struct Variable<'a> {
    pub lower: Option<&'a DeltaRational>,
    pub upper: Option<&'a DeltaRational>,
    /// Its value while it is neither basic nor on a bound.
    pub rest: DeltaRational,
}

impl Variable<'_> {
    /// The bound that stops a move up, or else down.
    pub fn limit(&self, up: bool) -> Option<&DeltaRational> {
        if up { self.upper } else { self.lower }
    }

    /// The value in a place other than the basis.
    fn at(&self, place: Place) -> &DeltaRational {
        match place {
            Place::Lower => self.lower,
            Place::Upper => self.upper,
            Place::Basic | Place::Resting => None,
        }
        .unwrap_or(&self.rest)
    }
}

/// Where a variable is. The places of all variables make up a basis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Place {
    #[default]
    Basic,
    Lower,
    Upper,
    Resting,
}

impl Place {
    /// Where a move up, or else down, ends.
    fn end(up: bool) -> Place {
        if up { Place::Upper } else { Place::Lower }
    }
}

/// A variable and a direction for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Move {
    pub variable: usize,
    pub up: bool,
}

impl Move {
    fn sign(self) -> f64 {
        if self.up { 1.0 } else { -1.0 }
    }
}

/// A sum of variables that the rows make zero.
pub(crate) type Identity = Vec<(usize, Int)>;

/// What exact arithmetic has established. Values are those of the structural variables.
pub(crate) enum Answer {
    Feasible(Vec<DeltaRational>),
    /// The bounds keep this sum below zero.
    Infeasible(Identity),
    /// With a sum that the bounds keep below zero wherever the objective is better.
    Optimal(Vec<DeltaRational>, Identity),
    /// There is a direction in which the objective improves and no bound is ever met.
    Unbounded,
}

/// The basis to start from, and afterwards the last one, also after a stop. Any places will do.
#[derive(Default)]
pub(crate) struct Basis {
    pub places: Vec<Place>,
    /// Whether a solve has left it. If not, it is first filled up with likely variables.
    pub is_warm: bool,
    pub pivots: u64,
}
