//! How the groups of an interpolation problem hang together.
//!
//! Each group but the root has a *cut*, which parts it and those below it from the rest. A sequence is
//! the tree in which each group is the only child of the next.

use std::ops::Range;

use smallvec::SmallVec;

use crate::error::Error;

/// Groups, numbered so that each comes before its parent.
#[derive(Clone)]
pub(crate) struct Tree {
    parents: Vec<usize>,
    children: Vec<SmallVec<[usize; 2]>>,
    /// By group: the ranks of its subtree in a depth-first order, of which its own is the first.
    ranks: Vec<Range<usize>>,
}

/// The groups in which a symbol occurs. It *spans* those, and the ones on the paths between them.
#[derive(Clone, Default)]
pub(crate) struct Span {
    groups: SmallVec<[usize; 2]>,
    /// The lowest group that all of them are under.
    pub top: usize,
}

impl Tree {
    /// The tree of so many groups, given the parent of each but the last.
    pub fn new(groups: usize, parents: &[usize]) -> Result<Tree, Error> {
        let is_later = |(child, parent): (usize, &usize)| (child + 1..groups).contains(parent);
        if parents.len() != groups.saturating_sub(1) || !parents.iter().enumerate().all(is_later) {
            return Err(Error::Unsupported(
                "each group but the last needs a later one as its parent",
            ));
        }
        let (mut children, mut sizes) = (vec![SmallVec::new(); groups], vec![1; groups]);
        for (child, &parent) in parents.iter().enumerate() {
            children[parent].push(child);
            sizes[parent] += sizes[child];
        }
        let mut ranks = vec![0..groups; groups];
        for parent in (0..groups).rev() {
            let mut next = ranks[parent].start + 1;
            for &child in &children[parent] {
                ranks[child] = next..next + sizes[child];
                next += sizes[child];
            }
        }
        Ok(Tree { parents: parents.into(), children, ranks })
    }

    pub fn sequence(groups: usize) -> Tree {
        Tree::new(groups, &Vec::from_iter(1..groups)).expect("each has the next as its parent")
    }

    /// The groups that have a cut.
    pub fn cuts(&self) -> Range<usize> {
        0..self.parents.len()
    }

    pub fn children(&self, group: usize) -> &[usize] {
        &self.children[group]
    }

    /// Whether the `group` is `top`, or below it.
    pub fn is_under(&self, group: usize, top: usize) -> bool {
        self.ranks[top].contains(&self.ranks[group].start)
    }

    /// The lowest group that both are under.
    pub fn join(&self, a: usize, b: usize) -> usize {
        let mut top = a.max(b);
        while !self.is_under(a.min(b), top) {
            top = self.parents[top];
        }
        top
    }

    /// The highest group that all the `spans` have, if they have one in common.
    pub fn home<'a>(&self, mut spans: impl Iterator<Item = &'a Span> + Clone) -> Option<usize> {
        let home = spans.clone().map(|it| it.top).min().unwrap_or(self.parents.len());
        spans.all(|it| self.is_under(home, it.top) && it.reaches_under(home, self)).then_some(home)
    }
}

impl Span {
    pub fn add(&mut self, group: usize, tree: &Tree) {
        if self.groups.last() != Some(&group) {
            self.top = if self.groups.is_empty() { group } else { tree.join(self.top, group) };
            self.groups.push(group);
        }
    }

    pub fn reaches_under(&self, top: usize, tree: &Tree) -> bool {
        self.groups.iter().any(|&it| tree.is_under(it, top))
    }
}
