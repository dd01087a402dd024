//! Which terms mention a constant that is to be eliminated.

use hashbrown::{HashMap, HashSet};

use crate::budget::{Budget, Stop};
use crate::term::{Term, Terms};

pub(super) struct Doomed<'a> {
    /// Of a constant.
    pub is_doomed: &'a dyn Fn(Term) -> bool,
    known: HashMap<Term, bool>,
}

impl<'a> Doomed<'a> {
    pub fn new(is_doomed: &'a dyn Fn(Term) -> bool) -> Doomed<'a> {
        Doomed { is_doomed, known: HashMap::new() }
    }

    /// Whether a doomed constant occurs in `root`. All calls together open each term once.
    pub fn occurs_in(&mut self, terms: &Terms, root: Term) -> bool {
        let mut pending = vec![(root, false)];
        while let Some((term, is_open)) = pending.pop() {
            let arguments = terms.arguments(term);
            if is_open {
                let is_own = terms.is_constant(term) && (self.is_doomed)(term);
                self.known.insert(term, is_own || arguments.iter().any(|it| self.known[it]));
            } else if !self.known.contains_key(&term) {
                pending.push((term, true));
                pending.extend(arguments.iter().map(|&it| (it, false)));
            }
        }
        self.known[&root]
    }

    /// The subterms in which one occurs, each after its arguments.
    pub fn subterms(
        &mut self,
        terms: &Terms,
        root: Term,
        budget: &mut Budget,
    ) -> Result<Vec<Term>, Stop> {
        let mut found = Vec::from_iter(self.occurs_in(terms, root).then_some(root));
        let (mut seen, mut opened) = (HashSet::new(), 0);
        while let Some(&term) = found.get(opened) {
            budget.spend(4 + 2 * terms.arguments(term).len())?;
            let arguments = terms.arguments(term).iter();
            found.extend(arguments.filter(|&it| self.known[it] && seen.insert(*it)));
            opened += 1;
        }
        found.sort_unstable();
        Ok(found)
    }
}
