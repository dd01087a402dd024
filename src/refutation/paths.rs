//! A tree of choices that nothing else uses needs one variable of the theory, with two clauses for each leaf:
//! on its path, the root is no more and no less than it. Under `x = k`, a leaf `x` is `k`; else a state machine
//! that keeps its state by default would seem able to go anywhere.

use super::definitions::Clause;
use super::draft::{Case, Draft, Id, negated};
use crate::budget::{Budget, Stop};
use crate::linear::Relation;
use crate::proof::Literal;
use crate::term::{Op, Term, Terms, Type};

/// The most conditions in the clause for one leaf; a longer path becomes a conjunction.
const LONGEST_PATH: usize = 4;

/// A node of the tree.
struct Branch {
    node: Term,
    /// The negations of the conditions on the way.
    escapes: Clause,
    /// The step for the clause of those and `root = node`, unless it is the root.
    step: Option<Id>,
    /// The last condition on the way that equates a term with a numeral, and those two.
    pin: Option<(Term, Term, Term)>,
}

/// The steps whose clauses define a numeric `ite`. The last literal of each is for the theory.
pub(super) fn define(
    terms: &mut Terms,
    draft: &mut Draft,
    root: Term,
    is_inner: impl Fn(Term) -> bool,
    budget: &mut Budget,
) -> Result<Vec<Id>, Stop> {
    let mut tree = Tree { terms, draft, root };
    let (mut steps, mut pending) =
        (Vec::new(), vec![Branch { node: root, escapes: Vec::new(), step: None, pin: None }]);
    while let Some(branch) = pending.pop() {
        budget.spend(128)?;
        if branch.step.is_none() || is_inner(branch.node) {
            let branch = tree.shorten(branch);
            pending.extend([2, 1].map(|position| tree.descend(&branch, position)));
        } else {
            let leaf = tree.pinned(branch);
            steps.extend(tree.bounds(leaf));
        }
    }
    Ok(steps)
}

struct Tree<'a> {
    terms: &'a mut Terms,
    draft: &'a mut Draft,
    root: Term,
}

impl Tree<'_> {
    fn equation(&mut self, node: Term) -> Literal {
        (self.terms.relate(self.root, Relation::Eq, node), true)
    }

    /// The step by which the root is a `node` in a `case` within a branch `from`, and the escapes of that.
    fn follow(&mut self, from: &Branch, node: Term, mut case: Case) -> (Clause, Option<Id>) {
        let escapes = [&from.escapes[..], &[negated(case.taken)]].concat();
        let Some(step) = from.step else { return (escapes, case.steps.pop()) };
        case.steps.push(step);
        case.negations.push(negated(self.equation(from.node)));
        let clause = [&[self.equation(node)], &escapes[..]].concat();
        (escapes, Some(self.draft.join(clause, [case])))
    }

    fn descend(&mut self, from: &Branch, position: usize) -> Branch {
        let (node, case) = (
            self.terms.arguments(from.node)[position],
            self.draft.case(self.terms, &[from.node], position),
        );
        let (condition, truth) = case.taken;
        let pin = self.terms.equated(condition).filter(|_| truth).and_then(|(a, b)| {
            let (subject, numeral) =
                if self.terms.as_number(a).is_some() { (b, a) } else { (a, b) };
            self.terms.as_number(numeral).map(|_| (condition, subject, numeral))
        });
        let (escapes, step) = self.follow(from, node, case);
        Branch { node, escapes, step, pin: pin.or(from.pin) }
    }

    fn pinned(&mut self, leaf: Branch) -> Branch {
        let Some((condition, _, node)) = leaf.pin.filter(|it| it.1 == leaf.node) else {
            return leaf;
        };
        let case = Case {
            taken: (condition, true),
            steps: Vec::new(),
            negations: vec![(condition, false)],
        };
        let (escapes, step) = self.follow(&leaf, node, case);
        Branch { node, escapes, step, pin: None }
    }

    fn shorten(&mut self, branch: Branch) -> Branch {
        let Some(step) = branch.step.filter(|_| branch.escapes.len() >= LONGEST_PATH) else {
            return branch;
        };
        let conditions = Vec::from_iter(
            branch.escapes.iter().map(|&(term, truth)| self.terms.signed(term, !truth)),
        );
        let path = self.terms.application(Op::And, &conditions, Type::Bool);
        let parts = branch
            .escapes
            .iter()
            .map(|&it| self.draft.implication(path, (path, true), negated(it)));
        let chain = parts.chain([step]).collect();
        let clause = vec![(path, false), self.equation(branch.node)];
        Branch {
            escapes: vec![(path, false)],
            step: Some(self.draft.resolve(clause, chain)),
            ..branch
        }
    }

    fn bounds(&mut self, leaf: Branch) -> [Id; 2] {
        let equation = self.equation(leaf.node);
        [(self.root, leaf.node), (leaf.node, self.root)].map(|(least, most)| {
            let atom = (self.terms.relate(least, Relation::Le, most), true);
            let chain = leaf
                .step
                .into_iter()
                .chain([self.draft.implication(equation.0, equation, atom)])
                .collect();
            self.draft.resolve([&leaf.escapes[..], &[atom]].concat(), chain)
        })
    }
}
