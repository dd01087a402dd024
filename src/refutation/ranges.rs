//! Bounds on choices whose branches have bounds, by interval arithmetic. The search would find them anew
//! on each path through the choices.

use hashbrown::HashMap;

use super::draft::Id;
use super::solutions::Solving;
use crate::budget::Stop;
use crate::linear::Relation;
use crate::number::Rational;
use crate::term::Term;

/// The longest bound. Scaling makes it longer at each choice of a chain.
const LONGEST_BITS: u64 = 128;

#[derive(Clone)]
pub(super) struct Bound {
    value: Rational,
    pub atom: Term,
    pub step: Id,
}

/// By choice: the lower and the upper bound.
#[derive(Default)]
pub(super) struct Ranges(pub HashMap<Term, [Option<Bound>; 2]>);

impl Ranges {
    /// Bounds a numeric `ite`, after those in its branches. Returns whether that is on both sides.
    pub fn add(&mut self, choice: Term, work: &mut Solving) -> Result<bool, Stop> {
        let branch = |work: &mut Solving, position| {
            work.difference(work.terms.arguments(choice)[position], None)
        };
        let (branches, mut bounds) = ([branch(work, 1)?, branch(work, 2)?], [None, None]);
        for (is_upper, bound) in [false, true].into_iter().zip(&mut bounds) {
            // For each branch: its bound, and those that it rests on.
            let [Some(a), Some(b)] = branches.each_ref().map(|(summands, constant)| {
                let (mut value, mut used) = (constant.clone(), Vec::new());
                for (term, factor) in summands {
                    let bound = self.0.get(term)?[usize::from(is_upper == factor.is_positive())]
                        .as_ref()?;
                    value.add_product(&bound.value, factor);
                    used.push(bound);
                }
                (value.bits() <= LONGEST_BITS).then_some((value, used))
            }) else {
                continue;
            };
            let Solving { terms, draft, budget, .. } = work;
            budget.spend(64 + 8 * (a.1.len() + b.1.len()))?;
            let value = if is_upper { a.0.max(b.0) } else { a.0.min(b.0) };
            let numeral = terms.numeral(value.clone());
            let (least, most) = if is_upper { (choice, numeral) } else { (numeral, choice) };
            let atom = terms.relate(least, Relation::Le, most);
            let cases = [(1, a.1), (2, b.1)].map(|(position, used)| {
                let mut case = draft.case(terms, &[choice], position);
                case.steps.extend(used.iter().map(|it| it.step));
                case.negations.extend(used.iter().map(|it| (it.atom, false)));
                case
            });
            *bound = Some(Bound { value, atom, step: draft.join(vec![(atom, true)], cases) });
        }
        let count = bounds.iter().flatten().count();
        self.0.extend((count > 0).then_some((choice, bounds)));
        Ok(count == 2)
    }
}
