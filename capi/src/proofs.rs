//! What literals mean, and their Farkas coefficients.

use std::mem::MaybeUninit;

use farkas::theory::Lit;
use farkas::{Error, Rational};

use crate::host::{farkas_lit, lit_code, read_lit};
use crate::linear::farkas_constraint;
use crate::number::farkas_number;
use crate::object::{Call, Opaque, Outputs, output};
use crate::status::{Failure, farkas_status};
use crate::theory::{State, farkas_theory};

/// A literal with its Farkas coefficient. Turn its tightened constraint to read `e <= 0`, `e < 0` or
/// `e == 0` before you multiply; only an equation's multiplier may be negative.
#[repr(C)]
pub struct farkas_summand {
    /// An asserted literal, or the reason of a bound.
    pub lit: farkas_lit,
    /// The coefficient.
    pub multiplier: farkas_number,
}

pub(crate) fn summands(
    sum: impl IntoIterator<Item = (Lit, Rational)>,
    call: &mut Call,
) -> Vec<farkas_summand> {
    let summand = |(lit, multiplier)| farkas_summand {
        lit: lit_code(lit),
        multiplier: farkas_number::of(&multiplier, call),
    };
    sum.into_iter().map(summand).collect()
}

fn no_sum() -> Failure {
    Failure::unavailable("there is no such conflict or explanation that is a plain sum")
}

/// The constraint that a literal stands for, be it of an atom, a split or a bound. If `is_tightened`,
/// an inequality on integers alone is rounded, as the multipliers take it: `2x < 7` is `2x <= 6`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_constraint(
    theory: *mut farkas_theory,
    lit: farkas_lit,
    is_tightened: bool,
    constraint: Option<&mut MaybeUninit<farkas_constraint>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let constraint = output(constraint, "constraint")?;
        let lit = read_lit(lit)?;
        let meaning =
            if is_tightened { state.theory.tightened(lit) } else { state.theory.constraint(lit) };
        constraint.write(farkas_constraint::of(
            &meaning.ok_or(Error::NotAnAtom)?,
            &state.vars,
            call,
        ));
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// The literals of the conflict of the last check, with the coefficients that add them up to something
/// false. Ask before the next check, bound, equality or release.
/// `FARKAS_UNAVAILABLE` if it needs a case split.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_conflict_multipliers(
    theory: *mut farkas_theory,
    sum: Option<&mut MaybeUninit<*const farkas_summand>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let outputs = Outputs::new(sum, "sum", count)?;
        let summands = summands(state.theory.conflict_multipliers().ok_or_else(no_sum)?, call);
        outputs.write(summands, call)
    };
    unsafe { Opaque::enter(theory, body) }
}

/// The same for the negation of an implied literal, and its explanation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_explanation_multipliers(
    theory: *mut farkas_theory,
    lit: farkas_lit,
    sum: Option<&mut MaybeUninit<*const farkas_summand>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let outputs = Outputs::new(sum, "sum", count)?;
        let known = state.theory.explanation_multipliers(read_lit(lit)?);
        let summands = summands(known.ok_or_else(no_sum)?, call);
        outputs.write(summands, call)
    };
    unsafe { Opaque::enter(theory, body) }
}
