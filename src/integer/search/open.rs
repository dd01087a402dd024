//! The nodes that have yet to be visited, in their order.

use std::collections::{BinaryHeap, VecDeque};

use super::Node;

/// The low bits of a promise that do not count: among nodes that differ only there, the newest is nearest.
const NOISY_BITS: u32 = 34;

/// Depth first they are a stack, and breadth first a queue. A guided search *plunges* into one side of each
/// fork, and after a leaf takes the most promising of the other sides: *best-first* search.
#[derive(Default)]
pub(super) struct Open {
    pub is_queue: bool,
    next: VecDeque<Node>,
    /// By their promise, and then the newest first.
    ranked: BinaryHeap<(i64, Node)>,
    /// So many forks must stay when they are closed, as there may be nodes under them here.
    pub pinned: usize,
}

impl Open {
    /// Adds the sides of the newest fork. The second waits for its turn, if it has a `promise`.
    pub fn push(&mut self, [first, second]: [Node; 2], promise: Option<f64>) {
        if self.is_queue || promise.is_some() {
            self.pinned = first.fork + 1;
        }
        match promise {
            _ if self.is_queue => self.next.extend([first, second]),
            None => self.next.extend([second, first]),
            Some(promise) => {
                self.ranked.push((rank(promise), second));
                self.next.push_back(first);
            }
        }
    }

    pub fn pop(&mut self) -> Option<Node> {
        let next = if self.is_queue { self.next.pop_front() } else { self.next.pop_back() };
        next.or_else(|| Some(self.ranked.pop()?.1))
    }

    /// Drops the sides of this fork and of newer ones, none of which may be pinned.
    pub fn drop_from(&mut self, fork: usize) {
        while self.next.back().is_some_and(|node| node.fork >= fork) {
            self.next.pop_back();
        }
    }
}

/// An integer in the order of the floats, but for the digits that rounding affects.
fn rank(value: f64) -> i64 {
    let magnitude = value.abs().to_bits() as i64 >> NOISY_BITS;
    if value < 0.0 { -magnitude } else { magnitude }
}
