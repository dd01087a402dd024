//! Elimination by *cubes*, each a conjunction of literals: project a model, rule the projection out, and
//! repeat.

use crate::budget::{Budget, Stop};
use crate::query::project::Projector;
use crate::query::subsolver::Subsolver;
use crate::term::{Term, Terms};

type Cube = Vec<Term>;

/// For formulas that share no doomed constant: the conjunction of a disjunction of cubes for each. No
/// literal, cube or disjunction can be dropped from it.
pub(super) fn list(
    terms: &mut Terms,
    formulas: Vec<Projector>,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    let mut parts = Vec::new();
    for formula in formulas {
        parts.push(cover(terms, &formula, &[], |_, cube, _| Ok(cube), budget)?);
    }
    while reduce(terms, &mut parts, budget)? {}
    let parts: Vec<Term> = parts.iter().map(|cubes| disjunction(terms, cubes)).collect();
    Ok(terms.all(parts))
}

/// Cubes without the doomed constants whose disjunction follows from the formula. Each has a literal of
/// each of the `atoms` and then a projection, and `weaken` may leave some out.
pub(in crate::query) fn cover(
    terms: &mut Terms,
    projector: &Projector,
    atoms: &[Term],
    mut weaken: impl FnMut(&mut Terms, Cube, &mut Budget) -> Result<Cube, Stop>,
    budget: &mut Budget,
) -> Result<Vec<Cube>, Stop> {
    let (mut solver, mut cubes) = (Subsolver::default(), Vec::new());
    let wanted = [&projector.subterms, atoms].concat();
    solver.assert(projector.formula);
    while solver.refute(terms, &[], budget)?.is_none() {
        let model = solver.model(terms, &wanted, budget)?;
        let mut literals: Cube =
            atoms.iter().map(|it| terms.signed(*it, model.values[it].is_true())).collect();
        literals.extend(projector.project(terms, &model, budget)?);
        let cube = weaken(terms, literals, budget)?;
        let covered = terms.all(cube.iter().copied());
        solver.assert(terms.not(covered));
        cubes.push(cube);
    }
    Ok(cubes)
}

pub(in crate::query) fn disjunction(terms: &mut Terms, cubes: &[Cube]) -> Term {
    let cubes: Vec<Term> = cubes.iter().map(|cube| terms.all(cube.iter().copied())).collect();
    terms.any(cubes)
}

/// Drops the cubes and literals that make no difference to the whole, and returns whether that may
/// have made others redundant.
fn reduce(terms: &mut Terms, parts: &mut [Vec<Cube>], budget: &mut Budget) -> Result<bool, Stop> {
    let size = |parts: &[Vec<Cube>]| parts.iter().flatten().map(|it| 1 + it.len()).sum::<usize>();
    let (mut solver, size_before) = (Subsolver::default(), size(parts));
    let mut wholes: Vec<Term> = parts.iter().map(|cubes| disjunction(terms, cubes)).collect();
    for (index, cubes) in parts.iter_mut().enumerate() {
        let mut given = wholes.clone();
        given[index] = terms.not(wholes[index]);
        let (mut primes, mut uncovered) = (Vec::new(), wholes.clone());
        uncovered.remove(index);
        if solver.refute(terms, &given, budget)?.is_some() {
            *cubes = vec![Cube::new()];
        }
        for cube in cubes.drain(..) {
            if solver.refute(terms, &[&uncovered, &cube[..]].concat(), budget)?.is_none() {
                let needed = solver.minimal_core(terms, &given, &cube, budget)?;
                let prime: Cube =
                    needed.expect("a cube implies the whole").iter().map(|&it| cube[it]).collect();
                let covered = terms.all(prime.iter().copied());
                uncovered.push(terms.not(covered));
                primes.push(prime);
            }
        }
        // The negations of the primes are the last of `uncovered`.
        for position in (0..primes.len()).rev() {
            let at = wholes.len() - 1 + position;
            let others = [&uncovered[..at], &uncovered[at + 1..], &primes[position][..]].concat();
            if solver.refute(terms, &others, budget)?.is_some() {
                primes.remove(position);
                uncovered.remove(at);
            }
        }
        wholes[index] = disjunction(terms, &primes);
        *cubes = primes;
    }
    Ok(parts.len() > 1 && size(parts) < size_before)
}
