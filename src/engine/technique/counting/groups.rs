//! Tasks that exclude each other, recovered as cliques of pairwise clauses.

use std::collections::{BTreeMap, BTreeSet};

use super::differences::{Leads, Precedence};
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Relation, Var};
use crate::number::Rational;
use crate::sorting::Gather;

/// The host refutes fewer tasks than this by trying their orders.
const FEWEST_TASKS: usize = 4;

/// It occupies `[start, start + duration)`, on the machine with that number or else on the only one.
#[derive(Clone)]
pub(super) struct Task {
    pub start: Var,
    pub duration: Rational,
    pub machine: Option<Var>,
}

/// One task ends before the other starts, unless two integers, their machines, differ.
#[derive(Clone)]
struct Exclusion {
    /// That of the first task.
    duration: Rational,
    machines: Option<[Var; 2]>,
}

/// By the start of one task, then of the other.
#[derive(Default)]
pub(super) struct Exclusions(BTreeMap<Var, BTreeMap<Var, Exclusion>>);

impl Exclusions {
    /// Takes note of a clause if it is an exclusion. Integers that differ are tasks of length 1.
    pub fn add(&mut self, clause: &[Constraint]) -> Option<()> {
        let differing = |it: &Constraint| match it.expr().as_difference()? {
            (a, Some(b), gap) if gap.is_zero() && it.expr().is_integer_valued() => Some([a, b]),
            _ => None,
        };
        let (unequal, ordered): (Vec<_>, Vec<_>) =
            clause.iter().partition(|it| it.relation() == Relation::Ne);
        let orders: Vec<Precedence> = ordered.iter().flat_map(|it| Precedence::of(it)).collect();
        let ([a, b], durations, machines) = match (&unequal[..], &orders[..], ordered.len()) {
            ([only], [], 0) => (differing(only)?, [Rational::ONE; 2], None),
            ([] | [_], [one, other], 2)
                if (one.earlier, one.later) == (other.later, other.earlier)
                    && ordered.iter().all(|it| it.relation() != Relation::Eq) =>
            {
                let machines = unequal.first().map_or(Some(None), |it| differing(it).map(Some))?;
                ([one.earlier?, one.later?], [one.gap.clone(), other.gap.clone()], machines)
            }
            _ => return None,
        };
        durations.iter().all(Rational::is_positive).then_some(())?;
        for ((own, other), duration) in [(a, b), (b, a)].into_iter().zip(durations) {
            self.0.entry(own).or_default().insert(other, Exclusion { duration, machines });
        }
        Some(())
    }

    /// Groups in which each two tasks exclude each other, by a clause or because one must come first.
    /// Each is grown from a pair that is in no group yet.
    pub fn groups(
        &self,
        precedences: &[Precedence],
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Task>>, Stop> {
        let (mut groups, mut covered, mut leads) =
            (Vec::new(), BTreeSet::new(), Leads::new(precedences));
        for (&first, neighbours) in &self.0 {
            for &second in neighbours.keys().filter(|&&second| second > first) {
                if covered.contains(&(first, second)) {
                    continue;
                }
                let mut clique = vec![first, second];
                let candidates: BTreeSet<&Var> =
                    neighbours.keys().chain(self.0[&second].keys()).gather();
                'candidates: for &candidate in candidates {
                    for &member in &clique {
                        budget.spend(8)?;
                        if !self.0[&member].contains_key(&candidate)
                            && leads.between(member, candidate, budget)?.is_none()
                            && leads.between(candidate, member, budget)?.is_none()
                        {
                            continue 'candidates;
                        }
                    }
                    clique.push(candidate);
                }
                covered.extend(clique.iter().flat_map(|&a| clique.iter().map(move |&b| (a, b))));
                let Some(mut tasks) = self.tasks(&clique).filter(|it| it.len() >= FEWEST_TASKS)
                else {
                    continue;
                };
                for Task { start, duration, .. } in &mut tasks {
                    for &other in clique.iter().filter(|it| !self.0[start].contains_key(it)) {
                        let lead = leads.between(*start, other, budget)?;
                        *duration = lead.into_iter().fold(duration.clone(), Rational::min);
                    }
                }
                groups.push(tasks);
            }
        }
        Ok(groups)
    }

    /// `None` unless each clause speaks of the machines of just its own two tasks, or of none.
    fn tasks(&self, clique: &[Var]) -> Option<Vec<Task>> {
        let task = |&start: &Var| {
            let clauses = || clique.iter().filter_map(|other| self.0[&start].get(other));
            let is_in_all =
                |var: &Var| clauses().all(|it| it.machines.is_some_and(|it| it.contains(var)));
            let machine = clauses().next()?.machines.into_iter().flatten().find(is_in_all);
            Some(Task { start, duration: clauses().map(|it| &it.duration).min()?.clone(), machine })
        };
        let tasks: Vec<Task> = clique.iter().map(task).collect::<Option<_>>()?;
        let agree = |a: &Task, b: &Task| match (
            self.0[&a.start].get(&b.start).and_then(|it| it.machines),
            a.machine,
            b.machine,
        ) {
            (Some(machines), Some(a), Some(b)) => machines == [a, b] || machines == [b, a],
            (machines, ..) => machines.is_none(),
        };
        let all_agree =
            tasks.iter().enumerate().all(|(at, a)| tasks[..at].iter().all(|b| agree(a, b)));
        all_agree.then_some(tasks)
    }
}
