//! The pigeonhole principle, which takes clause learning exponentially long: more integers that must
//! differ than values (a Hall interval), or more work than machine time (overload checking).

mod differences;
mod groups;

use std::collections::{BTreeMap, BTreeSet};

use super::circuit::{Circuit, Gate, Wire};
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr};
use crate::number::Rational;
use differences::{Point, Precedence, Ranges};
use groups::{Exclusions, Task};

/// The longest clause that says that two tasks exclude each other.
const LONGEST_EXCLUSION: usize = 3;

/// Whether counting shows that the `facts` cannot all hold. It may not end unless the budget does.
pub(crate) fn is_overloaded(
    circuit: &Circuit,
    facts: &[Wire],
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let (mut precedences, mut exclusions, mut groups) =
        (Vec::new(), Exclusions::default(), Vec::new());
    for fact in circuit.conjuncts(facts) {
        budget.spend(16)?;
        if let (Gate::Distinct(operands), false) = (circuit.gate(fact), fact.is_negated()) {
            groups.push(operands.iter().filter_map(unit_task).collect());
        }
        let (mut negations, mut opened) = (Vec::new(), 0..LONGEST_EXCLUSION);
        circuit.flatten(!fact, &mut negations, |_| opened.next().is_some());
        if negations.len() <= LONGEST_EXCLUSION {
            let clause: Option<Vec<Constraint>> =
                negations.iter().map(|&it| circuit.constraint(!it)).collect();
            clause.and_then(|clause| exclusions.add(&clause));
            precedences.extend(circuit.constraint(fact).iter().flat_map(Precedence::of));
        }
    }
    groups.extend(exclusions.groups(&precedences, budget)?);
    if groups.is_empty() {
        return Ok(false);
    }
    let origins = BTreeSet::from([None, most_mentioned(&precedences)]);
    let frames: Vec<Ranges> = origins
        .into_iter()
        .map(|it| Ranges::new(&precedences, it, budget))
        .collect::<Result<_, _>>()?;
    for tasks in &groups {
        let Some(machines) = frames.iter().filter_map(|it| machines(tasks, it)).min() else {
            continue;
        };
        for ranges in &frames {
            if has_crowded_interval(tasks, &machines, ranges, budget)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn unit_task(operand: &Expr) -> Option<Task> {
    let start = operand.vars().next().filter(|&var| var.is_integer() && *operand == var.into())?;
    Some(Task { start, duration: Rational::ONE, machine: None })
}

/// Where only differences matter, one variable usually stands for zero.
fn most_mentioned(precedences: &[Precedence]) -> Point {
    let mut mentions = BTreeMap::<_, usize>::new();
    let vars = precedences.iter().flat_map(|it| [it.earlier, it.later]).flatten();
    vars.for_each(|var| *mentions.entry(var).or_default() += 1);
    mentions.into_iter().max_by_key(|it| it.1).map(|it| it.0)
}

/// How many machines the tasks can use at most.
fn machines(tasks: &[Task], ranges: &Ranges) -> Option<Rational> {
    if tasks.iter().all(|task| task.machine.is_none()) {
        return Some(Rational::ONE);
    }
    let all: Vec<_> = tasks.iter().map(|task| ranges.of(task.machine?)).collect::<Option<_>>()?;
    let width = all.iter().map(|it| &it.1).max()? - all.iter().map(|it| &it.0).min()?;
    Some(width.floor() + Rational::ONE)
}

/// Whether the tasks that must lie within some interval take longer than the machines have in it.
fn has_crowded_interval(
    tasks: &[Task],
    machines: &Rational,
    ranges: &Ranges,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let mut windows: Vec<(Rational, Rational, &Rational)> = Vec::new();
    for Task { start, duration, .. } in tasks {
        windows.extend(
            ranges.of(*start).map(|(release, latest)| (latest + duration, release, duration)),
        );
    }
    windows.sort();
    for begin in windows.iter().map(|it| &it.1).collect::<BTreeSet<_>>() {
        budget.spend(2 * windows.len())?;
        let mut work = Rational::ZERO;
        for (deadline, _, duration) in windows.iter().filter(|it| it.1 >= *begin) {
            work += *duration;
            if work > (deadline - begin) * machines {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
