//! Printing with the caller's variable names.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::{Constraint, Expr, Var, Variables};
use crate::number::Rational;

pub(crate) type Names = BTreeMap<Var, Arc<str>>;

/// What a solver's `show` can print: a [`Var`], an [`Expr`], a [`Constraint`], a
/// [`Formula`](crate::formula::Formula) or a [`Term`](crate::formula::Term).
pub trait Show: sealed::Write {}

pub(crate) use sealed::Write;

mod sealed {
    use super::{Names, Var, fmt};

    #[doc(hidden)]
    pub trait Write {
        fn variables(&self) -> Vec<Var>;
        fn write(&self, names: &Names, f: &mut fmt::Formatter<'_>) -> fmt::Result;
    }
}

/// An item together with the names to print it with.
pub(crate) struct Shown<'a, T>(pub &'a T, pub &'a Names);

impl<T: Show> fmt::Display for Shown<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write(self.1, f)
    }
}

impl Variables {
    pub fn show(&self, item: &impl Show) -> String {
        Shown(item, &self.names(item.variables())).to_string()
    }
}

impl Show for Var {}
impl sealed::Write for Var {
    fn variables(&self) -> Vec<Var> {
        vec![*self]
    }

    fn write(&self, names: &Names, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match names.get(self) {
            Some(name) => f.write_str(name),
            None => write!(f, "{self}"),
        }
    }
}

impl Show for Expr {}
impl sealed::Write for Expr {
    fn variables(&self) -> Vec<Var> {
        self.vars().collect()
    }

    fn write(&self, names: &Names, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.constant() {
            constant if self.terms().is_empty() => write!(f, "{constant}"),
            constant => {
                write_terms(self.terms(), names, f)?;
                if constant.is_zero() {
                    return Ok(());
                }
                write!(f, "{}{}", infix_sign(constant), constant.abs())
            }
        }
    }
}

impl Show for Constraint {}
impl sealed::Write for Constraint {
    fn variables(&self) -> Vec<Var> {
        self.expr().vars().collect()
    }

    fn write(&self, names: &Names, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_terms(self.expr().terms(), names, f)?;
        write!(f, " {} {}", self.relation(), -self.expr().constant())
    }
}

fn infix_sign(number: &Rational) -> &'static str {
    if number.is_negative() { " - " } else { " + " }
}

fn write_terms(
    terms: &[(Var, Rational)],
    names: &Names,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    if terms.is_empty() {
        return f.write_str("0");
    }
    for (index, (var, coefficient)) in terms.iter().enumerate() {
        if index > 0 {
            f.write_str(infix_sign(coefficient))?;
        } else if coefficient.is_negative() {
            f.write_str("-")?;
        }
        if coefficient.abs() != 1 {
            write!(f, "{}*", coefficient.abs())?;
        }
        write!(f, "{}", Shown(var, names))?;
    }
    Ok(())
}

macro_rules! print_anonymously {
    ($($trait:ident for $type:ty),*) => {$(
        impl fmt::$trait for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}", Shown(self, &Names::new()))
            }
        }
    )*};
}
print_anonymously!(Display for Expr, Debug for Expr, Display for Constraint, Debug for Constraint);
