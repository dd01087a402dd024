//! What formulas and terms are made of. Nothing here recurses, or expands what is shared.

use std::convert::Infallible;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use crate::linear::{Constraint, Expr};
use crate::stamp::Key;
use crate::term::Op;

#[derive(Clone)]
pub(super) struct Node(Arc<Inner>);

struct Inner {
    kind: Kind,
    operands: Vec<Node>,
    /// Of the whole structure.
    hash: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// A Boolean variable, with its name.
    Flag(Key, Arc<str>),
    Constraint(Constraint),
    Linear(Expr),
    /// `Equal` is on formulas and `Compare` on terms. The second operand of `Multiply`, `Div` and
    /// `Mod` is a number. Only `And`, `Or`, `Add` and `Distinct` take any number of operands.
    Apply(Op),
}

/// A hash that is the same for equal nodes wherever they are built, at one product a word.
struct Fingerprint(u64);

impl Hasher for Fingerprint {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            let mixed = (self.0 ^ u64::from_le_bytes(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            self.0 = mixed.rotate_left(29).wrapping_add(1);
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl Node {
    pub fn new(kind: Kind, operands: Vec<Node>) -> Node {
        let mut hasher = Fingerprint(0);
        (&kind, &operands).hash(&mut hasher);
        Node(Arc::new(Inner { hash: hasher.finish(), kind, operands }))
    }

    pub fn leaf(kind: Kind) -> Node {
        Node::new(kind, Vec::new())
    }

    pub fn apply(op: Op, operands: impl IntoIterator<Item = Node>) -> Node {
        Node::new(Kind::Apply(op), operands.into_iter().collect())
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn operands(&self) -> &[Node] {
        &self.0.operands
    }

    /// Combines the results for the operands into one for each node, visiting shared nodes once.
    pub fn try_fold<T: Clone, E>(
        &self,
        mut combine: impl FnMut(&Node, &[T]) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.operands().is_empty() {
            return combine(self, &[]);
        }
        // Only a node with several owners can be met again.
        let mut shared: HashMap<*const Inner, T> = HashMap::new();
        let (mut pending, mut results) = (vec![(self, false)], Vec::new());
        while let Some((node, operands_done)) = pending.pop() {
            let key = (Arc::strong_count(&node.0) > 1).then_some(Arc::as_ptr(&node.0));
            if operands_done {
                let first = results.len() - node.operands().len();
                let result = combine(node, &results[first..])?;
                shared.extend(key.map(|key| (key, result.clone())));
                results.truncate(first);
                results.push(result);
            } else if let Some(known) = key.and_then(|key| shared.get(&key)) {
                results.push(known.clone());
            } else {
                pending.push((node, true));
                pending.extend(node.operands().iter().rev().map(|operand| (operand, false)));
            }
        }
        Ok(results.pop().expect("the root has a result"))
    }

    pub fn fold<T: Clone>(&self, mut combine: impl FnMut(&Node, &[T]) -> T) -> T {
        let Ok(result) =
            self.try_fold(|node, operands| Ok::<T, Infallible>(combine(node, operands)));
        result
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        let (mut pending, mut compared) = (Vec::new(), HashSet::new());
        let mut next = Some((self, other));
        while let Some((Node(a), Node(b))) = next {
            if !Arc::ptr_eq(a, b) {
                if a.hash != b.hash || a.kind != b.kind || a.operands.len() != b.operands.len() {
                    return false;
                }
                if !a.operands.is_empty() && compared.insert((Arc::as_ptr(a), Arc::as_ptr(b))) {
                    pending.extend(a.operands.iter().zip(&b.operands));
                }
            }
            next = pending.pop();
        }
        true
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

/// Takes the operands apart in a loop, where the default would recurse.
impl Drop for Inner {
    fn drop(&mut self) {
        while let Some(operand) = self.operands.pop() {
            if let Some(inner) = &mut Arc::into_inner(operand.0) {
                self.operands.append(&mut inner.operands);
            }
        }
    }
}
