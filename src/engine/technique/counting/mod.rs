//! The pigeonhole principle, which takes clause learning exponentially long: more integers that must
//! differ than values (a Hall interval), or more work than machine time (overload checking).

mod differences;
mod groups;
mod overload;

use std::collections::{BTreeMap, BTreeSet};

use crate::budget::{Budget, Stop};
use crate::effort::{Backoff, Technique};
use crate::engine::context::{Context, Core, Evidence};
use crate::linear::{Constraint, Expr};
use crate::number::Rational;
use crate::preprocess::{Circuit, Gate, Lowering, Wire};
use crate::refutation::Packing;
use crate::sorting::{Arrange, Gather};
use crate::term::{Term, Terms};
use differences::{Point, Precedence, Ranges};
use groups::{Exclusions, Task};
use overload::{Overload, Span};

/// The longest clause that says that two tasks exclude each other.
const LONGEST_EXCLUSION: usize = 3;

/// Refutes the untracked assertions, if a count does.
pub(crate) fn attempt(
    context: &mut Context,
    assumptions: &[Term],
    backoff: &mut Backoff,
    budget: &mut Budget,
) -> Result<Option<Evidence>, Stop> {
    let Context { circuit, facts, backend, .. } = context;
    let count = |budget: &mut Budget| find_overload(circuit, facts, budget);
    let overload = Technique::Counting.offer(backoff, budget.spent(), budget, count)?;
    let Some(overload) = overload else { return Ok(None) };
    if let Some(audit) = &mut backend.plugin.audit {
        audit.note(overload.find_flaw(circuit, facts, budget)?);
    }
    Ok(Some(context.with_debts(Core::default(), assumptions).into()))
}

/// The same count on the `premises` of a proof, for that to use.
pub(crate) fn find_packing(
    terms: &Terms,
    premises: &[Term],
    budget: &mut Budget,
) -> Result<Option<Packing>, Stop> {
    let (circuit, mut lowering) = (&mut Circuit::default(), Lowering::default());
    let lower = |&it| lowering.lower(terms, circuit, &mut Default::default(), it, budget);
    let facts: Vec<Wire> = premises.iter().map(lower).collect::<Result<_, _>>()?;
    let count = |budget: &mut Budget| find_overload(circuit, &facts, budget);
    let overload =
        Technique::Counting.offer(&mut Backoff::default(), budget.spent(), budget, count)?;
    let constants: BTreeMap<_, _> =
        lowering.free_constants().map(|(term, var)| (var, term)).gather();
    Ok(overload.and_then(|it| it.packing(|var| constants.get(&var).copied())))
}

/// A count by which the `facts` cannot all hold. The search may not end unless the budget does.
fn find_overload(
    circuit: &Circuit,
    facts: &[Wire],
    budget: &mut Budget,
) -> Result<Option<Overload>, Stop> {
    let (mut precedences, mut exclusions, mut groups) =
        (Vec::new(), Exclusions::default(), Vec::new());
    for fact in circuit.conjuncts(facts) {
        budget.spend(16)?;
        groups.extend(
            distinct_operands(circuit, fact).map(|it| it.iter().filter_map(unit_task).collect()),
        );
        short_clause(circuit, fact).and_then(|clause| exclusions.add(&clause));
        precedences.extend(circuit.constraint(fact).iter().flat_map(Precedence::of));
    }
    groups.extend(exclusions.groups(&precedences, budget)?);
    if groups.is_empty() {
        return Ok(None);
    }
    let origins: BTreeSet<_> = [None, most_mentioned(&precedences)].into_iter().gather();
    let frames: Vec<Ranges> = origins
        .into_iter()
        .map(|it| Ranges::new(&precedences, it, budget))
        .collect::<Result<_, _>>()?;
    for tasks in &groups {
        let machines =
            frames.iter().filter_map(|it| machines(tasks, it)).min_by_key(Span::integers);
        let Some(machines) = machines else { continue };
        for ranges in &frames {
            if let Some(overload) = crowded_interval(tasks, &machines, ranges, budget)? {
                return Ok(Some(overload));
            }
        }
    }
    Ok(None)
}

fn distinct_operands(circuit: &Circuit, fact: Wire) -> Option<&[Expr]> {
    match circuit.gate(fact) {
        Gate::Distinct(operands) if !fact.is_negated() => Some(operands),
        _ => None,
    }
}

/// The constraints of which a fact says that one holds, if they are few enough for an exclusion.
fn short_clause(circuit: &Circuit, fact: Wire) -> Option<Vec<Constraint>> {
    let (mut negations, mut opened) = (Vec::new(), 0..LONGEST_EXCLUSION);
    circuit.flatten(!fact, &mut negations, |_| opened.next().is_some());
    (negations.len() <= LONGEST_EXCLUSION).then_some(())?;
    negations.iter().map(|&it| circuit.constraint(!it)).collect()
}

fn unit_task(operand: &Expr) -> Option<Task> {
    let start = operand.as_var().filter(|var| var.is_integer())?;
    Some(Task { start, duration: Rational::ONE, machine: None })
}

/// Where only differences matter, one variable usually stands for zero.
fn most_mentioned(precedences: &[Precedence]) -> Point {
    let mut mentions = BTreeMap::<_, usize>::new();
    let vars = precedences.iter().flat_map(|it| [it.earlier, it.later]).flatten();
    vars.for_each(|var| *mentions.entry(var).or_default() += 1);
    mentions.into_iter().max_by_key(|it| it.1).map(|it| it.0)
}

/// The numbers of the machines that the tasks can use.
fn machines(tasks: &[Task], ranges: &Ranges) -> Option<Span> {
    if tasks.iter().all(|task| task.machine.is_none()) {
        return Some(Span::default());
    }
    let all: Vec<_> = tasks.iter().map(|task| ranges.of(task.machine?)).collect::<Option<_>>()?;
    let (least, greatest) = (all.iter().map(|it| &it.0).min()?, all.iter().map(|it| &it.1).max()?);
    Some(Span { origin: ranges.origin, least: least.clone(), greatest: greatest.clone() })
}

/// Tasks that must lie within some interval, and take longer than the machines have in it.
fn crowded_interval(
    tasks: &[Task],
    machines: &Span,
    ranges: &Ranges,
    budget: &mut Budget,
) -> Result<Option<Overload>, Stop> {
    let mut windows: Vec<(Rational, Rational, &Task)> = Vec::new();
    for task in tasks {
        let window = |(release, latest)| (latest + &task.duration, release, task);
        windows.extend(ranges.of(task.start).map(window));
    }
    windows.arrange_by(|a, b| a.0.cmp(&b.0));
    let count = machines.integers();
    for begin in windows.iter().map(|it| &it.1).gather::<BTreeSet<_>>() {
        budget.spend(2 * windows.len())?;
        let (mut work, within) = (Rational::ZERO, windows.iter().filter(|it| it.1 >= *begin));
        for (last, (deadline, _, task)) in within.clone().enumerate() {
            work += &task.duration;
            if work > (deadline - begin) * &count {
                return Ok(Some(Overload {
                    tasks: within.take(last + 1).map(|it| it.2.clone()).collect(),
                    time: Span {
                        origin: ranges.origin,
                        least: begin.clone(),
                        greatest: deadline.clone(),
                    },
                    machines: machines.clone(),
                }));
            }
        }
    }
    Ok(None)
}
