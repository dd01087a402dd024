//! The checker's own look at the sorts of terms, which whoever built them could have got wrong.

use hashbrown::HashSet;

use super::{Justification, ProofStep};
use crate::budget::{Budget, Stop};
use crate::term::{Node, Term, Terms, Type};

/// Whether all terms of the `steps` exist and are well sorted, and those in clauses are Boolean.
pub(super) fn are_sound(
    terms: &Terms,
    steps: &[ProofStep],
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let (mut pending, mut seen) = (Vec::new(), HashSet::new());
    for ProofStep { clause, rule } in steps {
        let is_boolean = |term: Term| term.index() < terms.len() && terms.sort(term) == Type::Bool;
        if !clause.iter().all(|literal| is_boolean(literal.0)) {
            return Ok(false);
        }
        pending.extend(clause.iter().map(|literal| literal.0));
        match *rule {
            Justification::Assume(term) | Justification::Definition(term) => pending.push(term),
            Justification::Congruence(a, b) => pending.extend([a, b]),
            Justification::Lemma(..) | Justification::Resolution(_) => {}
        }
    }
    while let Some(term) = pending.pop() {
        budget.spend(2)?;
        if seen.insert(term) {
            if term.index() >= terms.len() || !has_its_sort(terms, term) {
                return Ok(false);
            }
            pending.extend(terms.arguments(term));
        }
    }
    Ok(true)
}

/// Whether the sort of a term is right, if those of its arguments are.
fn has_its_sort(terms: &Terms, term: Term) -> bool {
    let own = match terms.node(term) {
        Node::Truth(_) => Ok(Type::Bool),
        Node::Number(number, _) => Ok(if number.is_integer() { Type::Int } else { Type::Real }),
        Node::Constant(_, sort) | Node::Parameter(_, sort) => Ok(*sort),
        Node::Apply(op, arguments) => terms.result_type(*op, arguments),
    };
    own.is_ok_and(|own| own.fits(terms.sort(term)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::certificate::{self, Case, Fact, Split};
    use crate::linear::{Expr, Relation};
    use crate::number::Rational;
    use crate::proof::{check, variable};
    use crate::term::Op;

    /// Whether the checker accepts that `0 < |x| < 1` is absurd, given that `|x|` is an integer.
    fn is_accepted(sort_of_x: Type) -> bool {
        let mut terms = Terms::default();
        let x = terms.constant(sort_of_x);
        let size = terms.application(Op::Abs, &[x], Type::Int);
        let [zero, one] = [0, 1].map(|it| terms.numeral(it.into()));
        let premises =
            [terms.relate(zero, Relation::Lt, size), terms.relate(size, Relation::Lt, one)];
        let sum = |premise, case| {
            let facts = [Fact::Premise(premise), Fact::Case(0, case)];
            certificate::Step::Sum(facts.map(|it| (it, Rational::ONE)).into())
        };
        let branch = certificate::Step::Branch { split: 0, below: 0, above: 1 };
        let split = Split::Integer(Expr::from(variable(&terms, size)));
        let lemma = Justification::Lemma(
            vec![split],
            vec![sum(0, Case::Below), sum(1, Case::Above), branch],
        );
        let mut steps = Vec::from(
            premises
                .map(|it| ProofStep { clause: vec![(it, true)], rule: Justification::Assume(it) }),
        );
        steps.push(ProofStep { clause: premises.map(|it| (it, false)).into(), rule: lemma });
        steps
            .push(ProofStep { clause: Vec::new(), rule: Justification::Resolution(vec![0, 1, 2]) });
        check(&terms, &premises, &steps, &mut Budget::unlimited()).unwrap().is_none()
    }

    #[test]
    fn a_real_that_is_passed_off_as_an_integer_proves_nothing() {
        assert!(is_accepted(Type::Int) && !is_accepted(Type::Real));
    }
}
