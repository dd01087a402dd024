//! What can go wrong in a call.

use std::fmt;

use crate::budget::Stop;

/// Why a call has no result. The solver holds what it held before.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A variable, numeric or Boolean, belongs to another solver, or has gone with its scope.
    ForeignVariable,
    /// A handle or shared term belongs to another solver, or has gone with its scope.
    ForeignHandle,
    /// A checkpoint belongs to another solver, or a backtrack has gone past it.
    StaleCheckpoint,
    /// The host's Boolean variable already stands for an atom.
    AlreadyAnAtom,
    /// The host's Boolean variable stands for no atom.
    NotAnAtom,
    /// The variable still occurs in an atom, a shared term or a tracked form.
    VariableInUse,
    /// The text is not a number, or the float is not finite.
    InvalidNumber(String),
    /// A fraction has the denominator zero.
    DivisionByZero,
    /// The call needs constraints that contradict each other, and these have a model.
    Satisfiable,
    /// The refutation splits on a term with variables local to both sides of a cut.
    MixedSplit,
    /// The operation does not cover this input; the text says what it does cover.
    Unsupported(&'static str),
    /// The input exceeds the limit that the text states.
    TooLarge(&'static str),
    /// A limit ended the call before it had an answer.
    Stopped(Stop),
    /// The literal is the reason of a bound that is still in force.
    ReasonInUse,
    /// No technique of this name can be switched off.
    NoSuchSwitch(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Error::ForeignVariable => "the variable is another solver's, or went with its scope",
            Error::ForeignHandle => "the handle is another solver's, or went with its scope",
            Error::StaleCheckpoint => "the checkpoint is another solver's, or was backtracked past",
            Error::AlreadyAnAtom => "the Boolean variable already stands for an atom",
            Error::NotAnAtom => "the Boolean variable stands for no atom",
            Error::VariableInUse => "the variable still occurs in an atom, shared term or form",
            Error::ReasonInUse => "the literal is the reason of a bound that is still in force",
            Error::InvalidNumber(text) => return write!(f, "`{text}` is not a rational number"),
            Error::NoSuchSwitch(name) => return write!(f, "no technique `{name}` has a switch"),
            Error::DivisionByZero => "the denominator is zero",
            Error::Satisfiable => "the constraints are satisfiable",
            Error::MixedSplit => "the refutation splits on a term that mixes both sides of a cut",
            Error::Unsupported(text) | Error::TooLarge(text) => text,
            Error::Stopped(stop) => return stop.fmt(f),
        })
    }
}

impl std::error::Error for Error {}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        Error::Stopped(stop)
    }
}
