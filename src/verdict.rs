//! The bare answer of a check.

use std::fmt;

use crate::budget::Stop;

/// Whether there is a solution, without the evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// There is one.
    Sat,
    /// There is none.
    Unsat,
    /// A limit ended the check.
    Unknown(Stop),
}

impl Verdict {
    pub(crate) fn of(satisfiable: Result<bool, Stop>) -> Verdict {
        satisfiable
            .map_or_else(Verdict::Unknown, |sat| if sat { Verdict::Sat } else { Verdict::Unsat })
    }

    /// The inverse of [`of`](Self::of).
    pub(crate) fn decided(self) -> Result<bool, Stop> {
        if let Verdict::Unknown(stop) = self { Err(stop) } else { Ok(self == Verdict::Sat) }
    }
}

/// `sat`, `unsat` or `unknown`.
impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Verdict::Sat => "sat",
            Verdict::Unsat => "unsat",
            Verdict::Unknown(_) => "unknown",
        })
    }
}
