//! What is found out about the terms before they are encoded, each with its steps in the draft.

use hashbrown::HashMap;

use super::choices::Choices;
use super::draft::Draft;
use super::merges::Merges;
use super::ranges::Ranges;
use super::solutions::{Solutions, Solving};
use crate::budget::{Budget, Stop};
use crate::term::{Node, Op, Term, Terms, Type};

#[derive(Default)]
pub(super) struct Simplified {
    pub choices: Choices,
    pub solutions: Solutions,
    pub merges: Merges,
    pub ranges: Ranges,
    /// By numeric `ite`: how often it is an argument.
    uses: HashMap<Term, usize>,
    /// If not, a choice among whole numerals does not count as an integer.
    pub has_integers: bool,
}

impl Simplified {
    pub fn new(
        terms: &mut Terms,
        draft: &mut Draft,
        groups: &[&[Term]],
        has_integers: bool,
        budget: &mut Budget,
    ) -> Result<Simplified, Stop> {
        let (mut this, assertions) =
            (Simplified { has_integers, ..Simplified::default() }, groups.concat());
        let subterms = terms.reachable(&assertions, budget)?;
        for &term in &subterms {
            this.has_integers |= matches!(
                terms.node(term),
                Node::Apply(Op::Div | Op::Mod | Op::ToInt | Op::IsInt, _)
            );
            for argument in terms.arguments(term) {
                this.uses.get_mut(argument).into_iter().for_each(|it| *it += 1);
            }
            if matches!(terms.node(term), Node::Apply(Op::Ite, _)) && terms.sort(term) != Type::Bool
            {
                this.uses.insert(term, 0);
            }
        }
        this.choices = Choices::new(terms, &subterms, budget)?;
        this.freeze_shared(terms, groups, budget)?;
        draft.parents = terms.conjuncts(&assertions);
        let facts = Vec::from_iter(draft.parents.iter().map(|it| it.0));
        let work = &mut Solving { terms, draft, solutions: &mut this.solutions, budget };
        // Values and aliases come first, as they shorten all else.
        for most in [1, 2] {
            facts.iter().try_for_each(|&fact| work.try_equation(fact, Some(most)))?;
        }
        // Without equations, equal terms are one already. An older term may have symbols of another group.
        let is_equation = |&it: &Term| matches!(work.terms.node(it), Node::Apply(Op::Equal, _));
        let merges = groups.len() == 1 && facts.iter().any(is_equation);
        for term in subterms {
            if merges {
                this.merges.add(term, this.has_integers, work)?;
            }
            let count = match this.uses.contains_key(&term) {
                true if work.solutions.by_term.find(&term).is_some() => None,
                // A counter is better off with its paths, which are differences.
                true if this.ranges.add(term, work)? => None,
                true => work.try_choice(term)?,
                false if work.draft.parents.find(&term).is_none() => None,
                false => work.try_equation(term, None).and_then(|()| work.try_alternative(term))?,
            };
            count.map(|it| this.ranges.add(it, work)).transpose()?;
        }
        this.merges.close();
        Ok(this)
    }

    /// What one group says must not change the atoms of another.
    fn freeze_shared(
        &mut self,
        terms: &Terms,
        groups: &[&[Term]],
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut seen = hashbrown::HashSet::new();
        for group in groups.iter().filter(|_| groups.len() > 1) {
            let constants =
                terms.reachable(group, budget)?.into_iter().filter(|&it| terms.is_constant(it));
            self.solutions.frozen.extend(constants.filter(|&it| !seen.insert(it)));
        }
        Ok(())
    }

    /// Whether a branch is a choice that needs no variable of its own.
    pub fn is_inner(&self, branch: Term) -> bool {
        self.uses.get(&branch) == Some(&1) && self.solutions.by_term.find(&branch).is_none()
    }
}
