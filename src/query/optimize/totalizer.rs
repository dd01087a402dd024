//! Counting true formulas in unary: the *totalizer* of Bailleux and Boufkhad, built only as far as it
//! is asked, after Martins, Joshi, Manquinho and Lynce.

use crate::budget::{Budget, Stop};
use crate::term::{Term, Terms};

/// A subtree.
struct Counter {
    inputs: usize,
    /// By number, from 0: that at least so many inputs hold.
    at_least: Vec<Term>,
}

/// The leaves come first. The children of the `i`-th other node are the nodes `2i` and `2i + 1`.
pub(super) struct Totalizer(Vec<Counter>);

impl Totalizer {
    pub fn new(terms: &mut Terms, inputs: &[Term]) -> Totalizer {
        let truth = terms.truth(true);
        let leaf = |&input: &Term| Counter { inputs: 1, at_least: vec![truth, input] };
        let mut nodes = Vec::from_iter(inputs.iter().map(leaf));
        for index in 0..inputs.len() - 1 {
            let inputs = nodes[2 * index].inputs + nodes[2 * index + 1].inputs;
            nodes.push(Counter { inputs, at_least: vec![truth] });
        }
        Totalizer(nodes)
    }

    /// That at least `count` of the inputs hold, if there are so many.
    pub fn at_least(
        &mut self,
        terms: &mut Terms,
        count: usize,
        budget: &mut Budget,
    ) -> Result<Option<Term>, Stop> {
        let leaves = self.0.len().div_ceil(2);
        for index in 0..leaves - 1 {
            for sum in
                self.0[leaves + index].at_least.len()..=count.min(self.0[leaves + index].inputs)
            {
                let [left, right] = [0, 1].map(|side| &self.0[2 * index + side].at_least);
                budget.spend(16 * left.len())?;
                let way = |(own, &it): (usize, &Term)| {
                    Some(terms.all([it, *right.get(sum.checked_sub(own)?)?]))
                };
                let ways = Vec::from_iter(left.iter().enumerate().filter_map(way));
                self.0[leaves + index].at_least.push(terms.any(ways));
            }
        }
        Ok(self.0.last().and_then(|root| root.at_least.get(count).copied()))
    }
}
