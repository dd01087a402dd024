//! Craig interpolants for a [tree](Tree) of groups, read off one refutation, after McMillan, *An
//! Interpolating Theorem Prover*.
//!
//! At each cut, every clause of the refutation gets a partial interpolant. That of a given clause
//! below the cut is its literals that also occur above it. That of a lemma comes from its
//! certificate; where this splits on a term that mixes both sides, from projection, which always
//! works. Resolution on a literal that occurs only below the cut joins two by "or", else by "and".
//!
//! Such interpolants are as large as the refutation. Large ones are then made again, as cubes on
//! their atoms.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::eliminate::{cover, disjunction};
use super::project::Projector;
use super::subsolver::Subsolver;
use crate::budget::{Budget, Stop};
use crate::certificate::{Interpolant, Part, Span, Tree};
use crate::error::Error;
use crate::host::{Derivation, Inference};
use crate::refutation::Refutation;
use crate::term::{Op, Term, Terms, Type};
use crate::theory::{BoolVar, Lit};

/// The most terms in interpolants that are left as the refutation gives them.
const LARGEST_UNCOMPACTED: usize = 2_000;
/// The steps for making larger ones compact: so many, and so many times what it took to find them.
const COMPACTING_STEPS: u64 = 1 << 24;
const COMPACTING_SHARE: u64 = 2;

/// One interpolant for each cut. Each follows from its group and the interpolants of that one's children.
pub(crate) fn interpolants(
    terms: &mut Terms,
    groups: &[Term],
    tree: &Tree,
    budget: &mut Budget,
) -> Result<Vec<Term>, Error> {
    let start = budget.spent();
    let found = from_refutation(terms, groups, tree, budget)?;
    let size = terms.reachable(&found, budget)?.len();
    if size > LARGEST_UNCOMPACTED {
        let allowance = COMPACTING_STEPS + COMPACTING_SHARE * (budget.spent() - start);
        let compact = budget.attempt(allowance, |budget| {
            match by_projection(terms, groups, tree, Some(&found), budget) {
                Err(Error::Stopped(stop)) => Err(stop),
                result => Ok(result.ok()),
            }
        })?;
        if let Some(compact) = compact.flatten()
            && terms.reachable(&compact, budget)?.len() < size
        {
            return Ok(compact);
        }
    }
    Ok(found)
}

fn from_refutation(
    terms: &mut Terms,
    groups: &[Term],
    tree: &Tree,
    budget: &mut Budget,
) -> Result<Vec<Term>, Error> {
    let refutation = Refutation::of_groups(terms, groups, tree.clone(), budget)?;
    let mut partial: Vec<Vec<Term>> = Vec::new();
    for Inference { rule, clause, earlier } in &refutation.inferences {
        budget.spend(4 * groups.len() * (clause.len() + earlier.len()))?;
        let interpolants = match *rule {
            Derivation::Lemma => of_lemma(terms, &refutation, clause, tree, budget)?,
            Derivation::Given(number) => {
                let at_cut = |cut| {
                    if !tree.is_under(refutation.groups[number], cut) {
                        return terms.truth(true);
                    }
                    let shared =
                        clause.iter().filter(|lit| !tree.is_under(refutation.home(lit.var()), cut));
                    let shared: Vec<Term> =
                        shared.map(|&lit| refutation.meaning(terms, lit)).collect();
                    terms.any(shared)
                };
                tree.cuts().map(at_cut).collect()
            }
            Derivation::Resolution | Derivation::Premise => {
                let pivots = pivots(&refutation.inferences, clause, earlier);
                let homes: Vec<usize> = pivots.iter().map(|&var| refutation.home(var)).collect();
                let at_cut = |cut: usize| {
                    let join = |home| if tree.is_under(home, cut) { Op::Or } else { Op::And };
                    let sides = earlier.iter().map(|&it| partial[it][cut]);
                    resolve(terms, sides, homes.iter().map(|&home| join(home)))
                };
                tree.cuts().map(at_cut).collect()
            }
        };
        partial.push(interpolants);
    }
    Ok(partial.pop().expect("a refutation has a step"))
}

/// The variable that each step of a chain but the last propagates, if `clause` is false.
fn pivots(inferences: &[Inference], clause: &[Lit], chain: &[usize]) -> Vec<BoolVar> {
    let mut assigned: HashSet<BoolVar> = clause.iter().map(|lit| lit.var()).collect();
    let pivot = |&step: &usize| {
        let mut vars = inferences[step].clause.iter().map(|lit| lit.var());
        vars.find(|&var| assigned.insert(var)).expect("the step is left with one literal")
    };
    chain[..chain.len() - 1].iter().map(pivot).collect()
}

/// Joins the last side with each earlier one in turn, and runs of one connective all at once.
fn resolve(
    terms: &mut Terms,
    mut sides: impl DoubleEndedIterator<Item = Term>,
    connectives: impl DoubleEndedIterator<Item = Op>,
) -> Term {
    let (mut run, mut op) = (Vec::from_iter(sides.next_back()), Op::And);
    for (side, connective) in sides.rev().zip(connectives.rev()) {
        if connective != op && side != terms.truth(connective == Op::And) {
            run = vec![terms.junction(op, run)];
            op = connective;
        }
        run.extend((connective == op).then_some(side));
    }
    terms.junction(op, run)
}

fn of_lemma(
    terms: &mut Terms,
    refutation: &Refutation,
    lemma: &[Lit],
    tree: &Tree,
    budget: &mut Budget,
) -> Result<Vec<Term>, Error> {
    let group = |lit: &Lit| refutation.home(lit.var());
    if lemma.iter().all(|lit| group(lit) == group(&lemma[0])) {
        return Ok(tree
            .cuts()
            .map(|cut| terms.truth(!tree.is_under(group(&lemma[0]), cut)))
            .collect());
    }
    let (used, certificate) = refutation.certify(lemma, budget)?;
    match certificate.interpolants(&Vec::from_iter(used.iter().map(group)), tree, budget) {
        Err(Error::MixedSplit) => {}
        found => return found?.iter().map(|it| as_term(terms, refutation, it, budget)).collect(),
    }
    let mut groups = vec![Vec::new(); tree.cuts().len() + 1];
    used.iter().for_each(|lit| groups[group(lit)].push(refutation.statement(terms, !*lit)));
    let groups: Vec<Term> = groups.into_iter().map(|it| terms.all(it)).collect();
    by_projection(terms, &groups, tree, None, budget)
}

fn as_term(
    terms: &mut Terms,
    refutation: &Refutation,
    interpolant: &Interpolant,
    budget: &mut Budget,
) -> Result<Term, Error> {
    let mut parts: Vec<Term> = Vec::new();
    for part in interpolant.parts() {
        parts.push(match *part {
            Part::Constraint(ref it) => {
                budget.spend(16 + 8 * it.expr().cost())?;
                it.expr().spend_on_scaling(budget)?;
                terms.of_constraint(it, |var| refutation.number(var))
            }
            Part::And(a, b) => terms.all([parts[a], parts[b]]),
            Part::Or(a, b) => terms.any([parts[a], parts[b]]),
        });
    }
    Ok(parts.pop().expect("an interpolant has a part"))
}

/// At each cut: cubes that cover what is known below it, each cut down to the literals that
/// contradict the rest. They are projections, or if possible on the atoms of interpolants that are
/// `known`, which say more in fewer cubes.
fn by_projection(
    terms: &mut Terms,
    groups: &[Term],
    tree: &Tree,
    known: Option<&[Term]>,
    budget: &mut Budget,
) -> Result<Vec<Term>, Error> {
    let (spans, mut found) = (spans(terms, groups, tree, budget)?, Vec::new());
    // By group, each interpolant so far stands for its subtree, until the parent takes it in.
    let mut rest = BTreeMap::from_iter(groups.iter().copied().enumerate());
    for cut in tree.cuts() {
        let before =
            terms.all(tree.children(cut).iter().chain([&cut]).flat_map(|it| rest.remove(it)));
        let mut after = Subsolver::default();
        rest.values().for_each(|&it| after.assert(it));
        let mut atoms = terms.reachable(known.map_or(&[], |it| &it[cut..=cut]), budget)?;
        let is_boolean = |term: &Term| terms.sort(*term) == Type::Bool;
        atoms.retain(|it| is_boolean(it) && !terms.arguments(*it).iter().any(is_boolean));
        let weaken = |terms: &mut Terms, cube: Vec<Term>, budget: &mut Budget| {
            let needed = match known {
                None => after.minimal_core(terms, &[], &cube, budget)?,
                // Minimal cores of so many literals would take several times as long.
                Some(_) => match after.refute(terms, &cube[..atoms.len()], budget)? {
                    None => after.refute(terms, &cube, budget)?,
                    core => core,
                },
            };
            Ok(needed
                .expect("the groups contradict each other")
                .iter()
                .map(|&it| cube[it])
                .collect())
        };
        let is_local = |constant| tree.is_under(spans[&constant].top, cut);
        let projector = Projector::new(terms, before, is_local, budget)?.checked(terms)?;
        let cubes = cover(terms, &projector, &atoms, weaken, budget)?;
        found.push(disjunction(terms, &cubes));
        rest.insert(cut, found[cut]);
    }
    Ok(found)
}

/// The span of each constant.
fn spans(
    terms: &Terms,
    groups: &[Term],
    tree: &Tree,
    budget: &mut Budget,
) -> Result<HashMap<Term, Span>, Stop> {
    let mut spans = HashMap::<Term, Span>::new();
    for (index, &group) in groups.iter().enumerate() {
        let subterms = terms.reachable(&[group], budget)?.into_iter();
        let constants = subterms.filter(|&it| terms.is_constant(it));
        constants.for_each(|it| spans.entry(it).or_default().add(index, tree));
    }
    Ok(spans)
}

/// What is wrong with the `interpolants` of the `groups`, by a search that shares nothing with the one
/// that made them but the host and the theory.
pub(crate) fn find_flaw(
    terms: &mut Terms,
    groups: &[Term],
    tree: &Tree,
    interpolants: &[Term],
    budget: &mut Budget,
) -> Result<Option<String>, Stop> {
    let spans = spans(terms, groups, tree, budget)?;
    let labels = [interpolants, &[terms.truth(false)]].concat();
    for (cut, (&label, &group)) in labels.iter().zip(groups).enumerate() {
        let crosses = |it: &Span| it.reaches_under(cut, tree) && !tree.is_under(it.top, cut);
        let subterms = terms.reachable(&[label], budget)?;
        let mut constants = subterms.iter().filter(|&&it| terms.is_constant(it));
        if !constants.all(|it| spans.get(it).is_some_and(crosses)) {
            return Ok(Some(format!("interpolant {} has a symbol that is not shared", cut + 1)));
        }
        let mut solver = Subsolver::default();
        let children = tree.children(cut).iter().map(|&it| labels[it]);
        children.chain([group, terms.not(label)]).for_each(|claim| solver.assert(claim));
        if solver.refute(terms, &[], budget)?.is_none() {
            return Ok(Some(format!("group {} does not lead to its interpolant", cut + 1)));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Type;

    #[test]
    fn each_condition_on_an_interpolant_is_checked() {
        let (terms, budget) = (&mut Terms::default(), &mut Budget::unlimited());
        let [local, shared] = [(); 2].map(|()| terms.constant(Type::Bool));
        let groups = [terms.all([local, shared]), terms.not(shared)];
        let [truth, falsehood] = [true, false].map(|it| terms.truth(it));
        let flaws = [shared, groups[0], falsehood, truth].map(|it| {
            find_flaw(terms, &groups, &Tree::sequence(2), &[it], budget)
                .unwrap()
                .unwrap_or_default()
        });
        assert_eq!(
            flaws.map(|it| it.chars().take(7).collect::<String>()),
            ["", "interpo", "group 1", "group 2"]
        );
    }
}
