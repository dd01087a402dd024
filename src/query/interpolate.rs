//! Craig interpolants in sequence, read off one refutation, after McMillan, *An Interpolating
//! Theorem Prover*.
//!
//! At each cut, every clause of the refutation gets a partial interpolant. That of a given clause
//! before the cut is its literals that also occur after it. That of a lemma comes from its
//! certificate; where this splits on a term that mixes both sides, from projection, which always
//! works. Resolution on a literal that occurs only before the cut joins two by "or", else by "and".
//!
//! Such interpolants are as large as the refutation. Large ones are then made again, as cubes on
//! their atoms.

use hashbrown::{HashMap, HashSet};

use super::eliminate::{cover, disjunction};
use super::subsolver::Subsolver;
use crate::budget::{Budget, Stop};
use crate::certificate::{Interpolant, Part};
use crate::error::Error;
use crate::host::{Derivation, Inference};
use crate::refutation::Refutation;
use crate::term::{Op, Term, Terms, Type};
use crate::theory::{BoolVar, Lit};

/// The most terms in a sequence that is left as the refutation gives it.
const LARGEST_UNCOMPACTED: usize = 2_000;
/// The steps for making a larger one compact: so many, and so many times what it took to find.
const COMPACTING_STEPS: u64 = 1 << 24;
const COMPACTING_SHARE: u64 = 2;

/// One interpolant for each cut between neighbouring groups. Each follows from the previous one and
/// the group before its cut.
pub(crate) fn interpolants(
    terms: &mut Terms,
    groups: &[Term],
    budget: &mut Budget,
) -> Result<Vec<Term>, Error> {
    let start = budget.spent();
    let sequence = from_refutation(terms, groups, budget)?;
    let size = terms.reachable(&sequence, budget)?.len();
    if size > LARGEST_UNCOMPACTED {
        let allowance = COMPACTING_STEPS + COMPACTING_SHARE * (budget.spent() - start);
        let compact = budget.attempt(allowance, |budget| {
            match by_projection(terms, groups, Some(&sequence), budget) {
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
    Ok(sequence)
}

fn from_refutation(
    terms: &mut Terms,
    groups: &[Term],
    budget: &mut Budget,
) -> Result<Vec<Term>, Error> {
    let refutation = Refutation::new(terms, &Vec::from_iter(groups.chunks(1)), budget)?;
    let cuts = 1..groups.len();
    let mut partial: Vec<Vec<Term>> = Vec::new();
    for Inference { rule, clause, earlier } in &refutation.inferences {
        budget.spend(4 * groups.len() * (clause.len() + earlier.len()))?;
        let interpolants = match *rule {
            Derivation::Lemma => of_lemma(terms, &refutation, clause, groups.len(), budget)?,
            Derivation::Given(number) => {
                let at_cut = |cut| {
                    if refutation.groups[number] >= cut {
                        return terms.truth(true);
                    }
                    let shared =
                        clause.iter().filter(|lit| refutation.last_group(lit.var()) >= cut);
                    let shared: Vec<Term> =
                        shared.map(|&lit| refutation.meaning(terms, lit)).collect();
                    terms.any(shared)
                };
                cuts.clone().map(at_cut).collect()
            }
            Derivation::Resolution | Derivation::Premise => {
                let pivots = pivots(&refutation.inferences, clause, earlier);
                let lasts: Vec<usize> =
                    pivots.iter().map(|&var| refutation.last_group(var)).collect();
                let at_cut = |cut: usize| {
                    let join = |last: usize| if last < cut { Op::Or } else { Op::And };
                    let sides = earlier.iter().map(|&it| partial[it][cut - 1]);
                    resolve(terms, sides, lasts.iter().map(|&last| join(last)))
                };
                cuts.clone().map(at_cut).collect()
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
    count: usize,
    budget: &mut Budget,
) -> Result<Vec<Term>, Error> {
    let group = |lit: &Lit| refutation.last_group(lit.var());
    if lemma.iter().all(|lit| group(lit) == group(&lemma[0])) {
        return Ok((1..count).map(|cut| terms.truth(cut <= group(&lemma[0]))).collect());
    }
    let (used, certificate) = refutation.certify(lemma, budget)?;
    match certificate.interpolants(&Vec::from_iter(used.iter().map(group)), count, budget) {
        Err(Error::MixedSplit) => {}
        sequence => {
            return sequence?.iter().map(|it| as_term(terms, refutation, it, budget)).collect();
        }
    }
    let mut groups = vec![Vec::new(); count];
    used.iter().for_each(|lit| groups[group(lit)].push(refutation.meaning(terms, !*lit)));
    let groups: Vec<Term> = groups.into_iter().map(|it| terms.all(it)).collect();
    by_projection(terms, &groups, None, budget)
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

/// At each cut: cubes that cover what is known before it, each cut down to the literals that
/// contradict the rest. They are projections, or if possible on the atoms of interpolants that are
/// `known`, which say more in fewer cubes.
fn by_projection(
    terms: &mut Terms,
    groups: &[Term],
    known: Option<&[Term]>,
    budget: &mut Budget,
) -> Result<Vec<Term>, Error> {
    let (spans, mut sequence) = (spans(terms, groups, budget)?, Vec::new());
    for cut in 1..groups.len() {
        let before = terms.all(sequence.last().copied().into_iter().chain([groups[cut - 1]]));
        let mut after = Subsolver::default();
        groups[cut..].iter().for_each(|&group| after.assert(group));
        let mut atoms = terms.reachable(known.map_or(&[], |it| &it[cut - 1..cut]), budget)?;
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
        let cubes =
            cover(terms, before, |constant| spans[&constant].1 < cut, &atoms, weaken, budget)?;
        sequence.push(disjunction(terms, &cubes));
    }
    Ok(sequence)
}

/// By constant: the first and the last group that has it.
fn spans(
    terms: &Terms,
    groups: &[Term],
    budget: &mut Budget,
) -> Result<HashMap<Term, (usize, usize)>, Stop> {
    let mut spans = HashMap::new();
    for (index, &group) in groups.iter().enumerate() {
        for term in
            terms.reachable(&[group], budget)?.into_iter().filter(|&it| terms.is_constant(it))
        {
            spans.entry(term).or_insert((index, index)).1 = index;
        }
    }
    Ok(spans)
}

/// What is wrong with a `sequence` as the interpolants of the `groups`, by a search that shares
/// nothing with the one that made them but the host and the theory.
pub(crate) fn find_flaw(
    terms: &mut Terms,
    groups: &[Term],
    sequence: &[Term],
    budget: &mut Budget,
) -> Result<Option<String>, Stop> {
    let spans = spans(terms, groups, budget)?;
    let chain = [&[terms.truth(true)], sequence, &[terms.truth(false)]].concat();
    for (cut, (link, &group)) in (1..).zip(chain.windows(2).zip(groups)) {
        let is_shared = |it: &Term| spans.get(it).is_some_and(|span| span.0 < cut && cut <= span.1);
        let subterms = terms.reachable(&link[1..], budget)?;
        if !subterms.iter().filter(|&&it| terms.is_constant(it)).all(is_shared) {
            return Ok(Some(format!("interpolant {cut} has a symbol that is not shared")));
        }
        let mut solver = Subsolver::default();
        [link[0], group, terms.not(link[1])].into_iter().for_each(|claim| solver.assert(claim));
        if solver.refute(terms, &[], budget)?.is_none() {
            return Ok(Some(format!("group {cut} does not lead to the next interpolant")));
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
        let flaws = [shared, groups[0], falsehood, truth]
            .map(|it| find_flaw(terms, &groups, &[it], budget).unwrap().unwrap_or_default());
        assert_eq!(
            flaws.map(|it| it.chars().take(7).collect::<String>()),
            ["", "interpo", "group 1", "group 2"]
        );
    }
}
