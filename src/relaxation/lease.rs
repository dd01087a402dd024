//! A guard on a reference to a column.

use crate::simplex::Column;

/// One reference to a column. It cannot be copied, and must end in
/// [`Relaxation::give_back`](super::Relaxation::give_back) or [`keep`](Self::keep). A debug build
/// panics where one is dropped instead, as by an early return, which would leak the column.
#[must_use]
pub(crate) struct Lease(pub(super) Column);

impl Lease {
    pub fn column(&self) -> Column {
        self.0
    }

    /// Hands the reference to a table that outlives the call, and that must
    /// [`release`](super::Relaxation::release) it with its entry.
    pub fn keep(self) -> Column {
        std::mem::ManuallyDrop::new(self).0
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        debug_assert!(std::thread::panicking(), "the reference to {:?} has leaked", self.0);
    }
}

#[cfg(all(test, debug_assertions))]
mod tests {
    use crate::linear::Form;
    use crate::relaxation::Relaxation;

    #[test]
    #[should_panic(expected = "has leaked")]
    fn a_dropped_lease_is_noticed() {
        drop(Relaxation::default().acquire(&Form::new()));
    }
}
