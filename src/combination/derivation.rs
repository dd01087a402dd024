//! Why an expression is zero: it is a linear combination of equations that have reasons.
//!
//! A derivation shares the earlier ones that it is made of, so it costs two pointers to make, and is
//! added up only when someone asks. Equations whose factors cancel are then no reasons.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::number::Rational;
use crate::sorting::Arrange;
use crate::sweep::Sweep;

/// The default is the empty combination.
pub(super) struct Derivation<R>(Option<Arc<Node<R>>>);

struct Node<R> {
    /// Its own, and greater than those of its parts.
    serial: u64,
    /// Of an equation: what it follows from. Several may follow from the same.
    reasons: Option<Arc<[R]>>,
    parts: SmallVec<[(Arc<Node<R>>, Rational); 2]>,
}

impl<R> Default for Derivation<R> {
    fn default() -> Self {
        Derivation(None)
    }
}

impl<R> Clone for Derivation<R> {
    fn clone(&self) -> Self {
        Derivation(self.0.clone())
    }
}

/// Takes a long chain of parts apart in a loop, where the default would recurse.
impl<R> Drop for Node<R> {
    fn drop(&mut self) {
        while let Some((part, _)) = self.parts.pop() {
            if let Some(part) = &mut Arc::into_inner(part) {
                self.parts.append(&mut part.parts);
            }
        }
    }
}

/// Makes the derivations that may be combined with each other.
#[derive(Clone, Default)]
pub(super) struct Deriver {
    issued: u64,
}

impl Deriver {
    pub fn equation<R>(&mut self, reasons: Arc<[R]>) -> Derivation<R> {
        self.issued += 1;
        let node = Node { serial: self.issued, reasons: Some(reasons), parts: SmallVec::new() };
        Derivation(Some(Arc::new(node)))
    }

    pub fn sum<'a, R: 'a>(
        &mut self,
        summands: impl IntoIterator<Item = (&'a Derivation<R>, Rational)>,
    ) -> Derivation<R> {
        let parts = summands.into_iter().filter_map(|(it, factor)| Some((it.0.clone()?, factor)));
        self.issued += 1;
        let node = Node { serial: self.issued, reasons: None, parts: parts.collect() };
        Derivation((!node.parts.is_empty()).then(|| Arc::new(node)))
    }
}

impl<R: Copy + Ord> Derivation<R> {
    /// Those of the equations that it has, in increasing order. What two parts have in common cancels
    /// before it is opened.
    pub fn reasons(&self) -> Vec<R> {
        let (mut reasons, mut nodes, mut last) = (Vec::new(), Sweep::default(), None);
        let mut next = self.0.as_deref().map(|node| (node, Rational::ONE));
        while let Some((node, scale)) = next {
            if let Some(own) = &node.reasons
                && last.replace(own).is_none_or(|last| !Arc::ptr_eq(last, own))
            {
                reasons.extend_from_slice(own);
            }
            for (part, factor) in &node.parts {
                nodes.add(part.serial, &**part, factor * &scale);
            }
            next = nodes.next();
        }
        reasons.arrange();
        reasons.dedup();
        reasons
    }
}
