//! Writing a refutation down as a proof.

use hashbrown::HashMap;

use super::Refutation;
use crate::budget::{Budget, Stop};
use crate::certificate::Split;
use crate::error::Error;
use crate::host;
use crate::integer::{Decision, SearchOrder, decide};
use crate::linear::{Constraint, Expr, Sort, Var};
use crate::proof::{Literal, Rule, Step, variable};
use crate::stamp::Stamp;
use crate::tables::Interner;
use crate::term::{Node, Op, Term, Terms, Type};
use crate::theory::Lit;

/// A proof that the `premises` have no common model. Fails if they have one.
pub(crate) fn prove(
    terms: &mut Terms,
    premises: &[Term],
    budget: &mut Budget,
) -> Result<Vec<Step>, Error> {
    let refutation = Refutation::new(terms, &[premises], budget)?;
    let (mut steps, mut atoms) = (Vec::new(), HashMap::new());
    for inference in &refutation.inferences {
        budget.spend(8 + inference.clause.len() + inference.earlier.len())?;
        let literal = |lit: &Lit| {
            let meaning = || refutation.meaning(terms, lit.var().lit(true));
            (*atoms.entry(lit.var()).or_insert_with(meaning), lit.value())
        };
        let clause: Vec<Literal> = inference.clause.iter().map(literal).collect();
        steps.push(match inference.rule {
            host::Rule::Given(number) => Step { clause, rule: refutation.rules[number].clone() },
            host::Rule::Lemma => lemma(terms, &clause, refutation.has_integers, budget)?,
            _ => Step { clause, rule: Rule::Resolution(inference.earlier.clone()) },
        });
    }
    Ok(steps)
}

/// The part of a lemma that its certificate needs. It is found on the terms, since the theory knows
/// its own splits only up to scale.
fn lemma(
    terms: &Terms,
    clause: &[Literal],
    has_integers: bool,
    budget: &mut Budget,
) -> Result<Step, Stop> {
    let (mut leaves, mut negations) = (Interner::<Term>::default(), Vec::new());
    for &(atom, truth) in clause {
        let Node::Apply(Op::Compare(relation), ref sides) = *terms.node(atom) else {
            unreachable!("the theory's atoms are inequalities")
        };
        let (summands, constant) = terms.difference(sides[0], Some(sides[1]), |_| None, budget)?;
        let var = |(leaf, factor)| {
            let sort =
                if has_integers && terms.sort(leaf) == Type::Int { Sort::Int } else { Sort::Real };
            (Var::new(leaves.intern(leaf, |_| ()), sort, Stamp::DETACHED), factor)
        };
        let relation = if truth { relation.negated() } else { relation };
        negations.push(Constraint::new(
            Expr::new(summands.into_iter().map(var), constant),
            relation,
            0,
        ));
    }
    let Decision::Unsat(core, Some(certificate)) =
        decide(&negations, true, SearchOrder::DepthFirst, budget)?
    else {
        unreachable!("a lemma of the theory is valid")
    };
    let on_terms = |expr: &Expr| expr.map_vars(|var| variable(terms, *leaves.key(var.index())));
    let split = |split: &Split| match split {
        Split::Integer(expr) => Split::Integer(on_terms(expr)),
        Split::Real(expr) => Split::Real(on_terms(expr)),
        Split::Disequality(_) => split.clone(),
    };
    let rule = Rule::Lemma(certificate.splits.iter().map(split).collect(), certificate.steps);
    Ok(Step { clause: core.into_iter().map(|it| clause[it]).collect(), rule })
}
