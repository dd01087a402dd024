//! How a call has gone since it began or was steered, and so in which manner the search goes on.

/// The conflicts of a call after which it can be dense. Fewer make short calls decide what they do not need.
const DENSE_CONFLICTS: u64 = 100;
/// The most decisions for each conflict in a dense call. With more it is likely on its way to a model.
const DENSE_DECISIONS: u64 = 32;
/// The conflicts in the first stretch of one mode. The next have 3, 5, 7, … times as many.
const FIRST_STRETCH: u64 = 500;
/// A dense call forgets its phases for so many conflicts out of so many. More would undo more of a refutation.
const FORGETFUL_CONFLICTS: u64 = 50;
const REPHASING_PERIOD: u64 = 200;

#[derive(Clone, Copy, Default)]
pub(super) struct Pace {
    pub conflicts: u64,
    pub decisions: u64,
}

impl Pace {
    /// Whether the call has many conflicts, close together. A refutation may then be far shorter with
    /// decisions that no obligation waits for.
    #[inline]
    pub fn is_dense(self) -> bool {
        self.conflicts >= DENSE_CONFLICTS && self.decisions < DENSE_DECISIONS * self.conflicts
    }

    /// A dense call switches between two modes, as CaDiCaL does. The *stable* one restarts rarely, and
    /// follows the theory to a model. The *focused* one restarts whenever its clauses get worse, and keeps
    /// to the saved phases, which leads it back to the part of a refutation that it is working on.
    #[inline]
    pub fn is_focused(self) -> bool {
        self.is_dense() && (self.conflicts / FIRST_STRETCH).isqrt() % 2 == 1
    }

    /// Whether variables that are no atoms are decided to be false, whatever they were before (*rephasing*, as
    /// in Z3). Saved phases can hold a search for long among assignments that have no model.
    #[inline]
    pub fn is_forgetful(self) -> bool {
        self.is_dense() && self.conflicts % REPHASING_PERIOD < FORGETFUL_CONFLICTS
    }
}

#[cfg(test)]
mod tests {
    use crate::budget::Budget;
    use crate::host::Cdcl;
    use crate::theory::{Arithmetic, BoolVar};

    /// A focused search would walk past the solution that it has been steered to.
    #[test]
    fn a_steered_search_follows_the_theory_again() {
        let (mut host, theory) = (Cdcl::new(), &mut Arithmetic::new());
        let sits = |pigeon: usize, hole: usize| BoolVar::new(9 * pigeon + hole).lit(true);
        for pigeon in 0..10 {
            host.add_clause(&Vec::from_iter((0..9).map(|hole| sits(pigeon, hole))));
            for (other, hole) in (0..pigeon).flat_map(|it| (0..9).map(move |hole| (it, hole))) {
                host.add_clause(&[!sits(pigeon, hole), !sits(other, hole)]);
            }
        }
        while !host.pace.is_focused() {
            assert_eq!(host.search_for(1000, theory, &mut Budget::unlimited()), Ok(None));
        }
        host.rephase(theory, &[]);
        assert!(!host.pace.is_dense() && !host.pace.is_focused());
    }

    #[test]
    fn a_forgetful_search_drops_the_saved_phases_of_all_but_atoms() {
        for (conflicts, is_forgetful) in [(199, false), (200, true), (250, false), (600, true)] {
            let (mut host, mut theory) = (Cdcl::new(), Arithmetic::new());
            let ([flag, atom], x) = ([(); 2].map(|()| host.new_var().lit(true)), theory.real(""));
            theory.register(atom.var(), x.le(1)).unwrap();
            host.rephase(&mut theory, &[flag, atom]);
            host.pace.conflicts = conflicts;
            let choices = [(); 2].map(|()| host.choose(&theory, &mut 0).unwrap());
            assert_eq!(choices, [flag.var().lit(!is_forgetful), atom]);
        }
    }
}
