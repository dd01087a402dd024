//! From a refutation to the [`Core`] that the caller gets.

use super::check::Refuted;
use super::{Core, Declared, Handle, Solver};
use crate::budget::{Budget, Stop};
use crate::integer::{Conflicts, Prover};
use crate::relaxation::{Condition, Placed};
use crate::sharing::Deferred;
use crate::simplex::Reason;

/// The indices of an unsat core, in increasing order.
pub(crate) type Blame = Deferred<Vec<usize>>;

impl Solver {
    /// The core of a certified refutation. Suppositions that have been taken back get no handle.
    pub(super) fn core(&self, refuted: Refuted) -> Core {
        self.core_within(self.declared.len(), refuted)
    }

    /// The same with handles for the `kept` oldest constraints only.
    pub(super) fn core_within(&self, kept: usize, (indices, certificate): Refuted) -> Core {
        let indices = indices.into_iter().filter(|&index| index < kept);
        let certificate = certificate.expect("a certificate was asked for").named(&self.variables);
        Core {
            handles: Deferred::Ready(indices.map(|it| Handle(self.declared.key(it))).collect()),
            certificate: Deferred::Ready(Box::new(certificate)),
        }
    }

    /// The refutation behind the conflict of the simplex.
    pub(super) fn refute_by_conflict(
        &self,
        certify: bool,
        budget: &mut Budget,
    ) -> Result<Refuted, Stop> {
        let lookup = |reason: Reason| self.declared[reason.0 as usize].constraint.clone();
        let mut prover = Prover::new(certify.then_some(&lookup), None);
        let refutation = prover.conflict(&self.relaxation, budget)?;
        Ok(prover.finish(&refutation))
    }

    /// The constraints in that conflict. One that is abridged stays so until they are read.
    pub(super) fn blame_conflict(&self) -> Blame {
        let conflict = self.relaxation.simplex.conflict();
        let (is_abridged, conflicts) =
            (conflict.is_abridged(), Conflicts::Single(conflict.clone()));
        let indices = move || conflicts.indices();
        if is_abridged { Deferred::later(indices) } else { Deferred::Ready(indices()) }
    }

    /// The core of that conflict. One that is abridged stays so until the core is read.
    pub(super) fn core_of_conflict(
        &mut self,
        kept: usize,
        budget: &mut Budget,
    ) -> Result<Core, Stop> {
        let conflict = self.relaxation.simplex.conflict();
        Ok(match conflict.is_abridged() {
            true => self.deferred_core(kept, Conflicts::Single(conflict.clone())),
            false => self.core_within(kept, self.refute_by_conflict(true, budget)?),
        })
    }

    /// After a successful check on a chain: the conflicts on both sides of a disequality, if it has them.
    /// A search would write them out.
    pub(super) fn refute_disequality(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Option<Conflicts>, Stop> {
        match self.relaxation.simplex.is_nested() {
            true => Conflicts::of_sides(&mut self.relaxation, budget),
            false => Ok(None),
        }
    }

    /// A core that is written out when it is first read.
    pub(super) fn deferred_core(&mut self, kept: usize, conflicts: Conflicts) -> Core {
        let entry = |index| (self.declared.key(index), self.declared[index].clone());
        let (table, names) =
            (self.mirror.share(self.declared.len(), entry), (*self.variables).clone());
        let (blamed, declared) = (conflicts.clone(), table.clone());
        let handles = move || {
            let indices = blamed.indices().into_iter().filter(|&it| it < kept);
            Vec::from_iter(indices.filter_map(|it| Some(Handle(declared.find(it)?.0))))
        };
        let certificate = move || {
            let declared = |reason: Reason| -> &Declared {
                &table.find(reason.0 as usize).expect("the constraint was declared").1
            };
            let limit = |reason| match &declared(reason).placed {
                Placed { column, condition: Condition::Bound(_, limit) } => {
                    (*column, limit.clone())
                }
                Placed { column, condition: Condition::Equal(it) | Condition::Different(it) } => {
                    (*column, it.clone().into())
                }
            };
            let premise = |reason| declared(reason).constraint.clone();
            Box::new(conflicts.certificate(&premise, limit).named(&names))
        };
        Core { handles: Deferred::later(handles), certificate: Deferred::later(certificate) }
    }
}
