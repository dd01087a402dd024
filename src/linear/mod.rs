//! Variables, linear expressions, constraints and models: the vocabulary of every door.

mod constraint;
mod expr;
mod model;
mod normal;
mod operators;
mod show;
mod sparse;
mod var;

pub use constraint::{Constraint, Relation};
pub use expr::Expr;
pub use model::Model;
pub(crate) use normal::{Form, Normal};
pub use show::Show;
pub(crate) use show::{Names, Shown, Write};
pub(crate) use sparse::Sparse;
pub use var::Var;
pub(crate) use var::{Roster, Sort, Variables};
