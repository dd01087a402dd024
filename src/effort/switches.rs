//! Which techniques are off.

use std::fmt;

use super::table::{Floor, TABLE, Technique};
use crate::error::Error;

/// The names of techniques that have been removed, which programs may still switch off.
const RETIRED: [&str; 2] = ["bound-propagation", "gomory-cuts"];

/// Which optional techniques a solver may use; by default, all. Switching one off changes the work,
/// the model and the core, never a verdict. [The manual](crate::manual::architecture#techniques) has
/// the table.
///
/// ```
/// use farkas::{Options, Solver, Switches};
///
/// let switches = Switches::new().disable("patching")?;
/// let mut solver = Solver::new();
/// solver.set_options(Options::new().switches(switches))?;
/// let (x, y) = (solver.int("x"), solver.int("y"));
/// solver.assert((2 * x + 3 * y).eq(1))?;
/// assert!(solver.check().model().is_some());
///
/// let used = Vec::from_iter(solver.statistics().techniques().map(|(name, _)| name));
/// assert!(used.contains(&"gcd-test") && !used.contains(&"patching"));
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Switches {
    /// A bit for each technique.
    off: u64,
}

impl Switches {
    /// Everything on.
    pub fn new() -> Switches {
        Switches::default()
    }

    /// The names of the techniques that can be switched off in this release.
    pub fn names() -> impl Iterator<Item = &'static str> {
        TABLE.iter().map(|it| it.name).filter(|&it| it != Technique::Reduction.entry().name)
    }

    /// The same with one more technique off. Fails with [`Error::NoSuchSwitch`] on a name that no
    /// release has had; that of a technique which has since been removed changes nothing.
    pub fn disable(self, name: &str) -> Result<Switches, Error> {
        match TABLE.iter().position(|it| it.name == name) {
            Some(index) if index != Technique::Reduction as usize => Ok(self.without(index)),
            None if RETIRED.contains(&name) => Ok(self),
            _ => Err(Error::NoSuchSwitch(name.into())),
        }
    }

    /// The same with all off that stands above the theory: what is left is what an engine gets by
    /// linking [`Arithmetic`](crate::theory::Arithmetic).
    #[must_use]
    pub fn plain(self) -> Switches {
        (0..TABLE.len()).filter(|&it| TABLE[it].floor > Floor::Theory).fold(self, Switches::without)
    }

    fn without(self, index: usize) -> Switches {
        Switches { off: self.off | 1 << index }
    }

    #[inline]
    pub(crate) fn allow(self, technique: Technique) -> bool {
        self.off >> technique as usize & 1 == 0
    }
}

/// The names of those that are off.
impl fmt::Debug for Switches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let off = (0..TABLE.len()).filter(|it| self.off >> it & 1 == 1);
        f.debug_set().entries(off.map(|it| TABLE[it].name)).finish()
    }
}
