//! What counting finds, and how the audit verifies it.
//!
//! The audit does not write a [proof](Packing) of the whole. The count rests on claims that each have a
//! certificate: a task lies in the interval, its machine is one of so many, two tasks on one machine do
//! not overlap.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::differences::{Point, Precedence};
use super::groups::Task;
use super::{distinct_operands, short_clause};
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Expr, Var};
use crate::number::Rational;
use crate::preprocess::{Circuit, Wire};
use crate::refutation::{Axis, Packing};
use crate::solver::{Outcome, Solver};
use crate::sorting::Arrange;
use crate::term::Term;

/// The numbers from `origin + least` to `origin + greatest`.
#[derive(Clone, Default)]
pub(super) struct Span {
    pub origin: Point,
    pub least: Rational,
    pub greatest: Rational,
}

impl Span {
    fn width(&self) -> Rational {
        &self.greatest - &self.least
    }

    /// How many integers it has at most.
    pub fn integers(&self) -> Rational {
        self.width().floor() + Rational::ONE
    }

    /// The two ways in which what reaches from `first` to `last` can stick out of it.
    fn breaches(&self, first: Var, last: Expr) -> [Constraint; 2] {
        let origin = self.origin.map_or(Expr::default(), Expr::from);
        [first.lt(&origin + &self.least), last.gt(origin + &self.greatest)]
    }
}

/// Tasks that take longer than their `machines` have `time`.
pub(crate) struct Overload {
    pub(super) tasks: Vec<Task>,
    pub(super) time: Span,
    pub(super) machines: Span,
}

impl Overload {
    /// The tasks as boxes, if each variable has a `term`. A machine is an interval of length 1.
    pub(super) fn packing(&self, term: impl Fn(Var) -> Option<Term>) -> Option<Packing> {
        let axis = |span: &Span, reach: i64, place: fn(&Task) -> Option<(Var, Rational)>| {
            let boxes = self
                .tasks
                .iter()
                .map(|it| place(it).and_then(|(start, length)| Some((term(start)?, length))));
            let origin = span.origin.map_or(Some(None), |it| term(it).map(Some))?;
            Some(Axis {
                origin,
                begin: span.least.clone(),
                end: &span.greatest + reach,
                boxes: boxes.collect::<Option<_>>()?,
            })
        };
        let mut axes = vec![axis(&self.time, 0, |it| Some((it.start, it.duration.clone())))?];
        if self.tasks[0].machine.is_some() {
            axes.push(axis(&self.machines, 1, |it| Some((it.machine?, Rational::ONE)))?);
        }
        Some(Packing(axes))
    }

    /// What keeps this from refuting the `facts`, if anything.
    pub fn find_flaw(
        &self,
        circuit: &Circuit,
        facts: &[Wire],
        budget: &mut Budget,
    ) -> Result<Option<&'static str>, Stop> {
        let Overload { tasks, time, machines } = self;
        let work: Rational = tasks.iter().map(|it| it.duration.clone()).sum();
        let is_sound =
            |it: &Task| it.duration.is_positive() && it.machine.is_none_or(Var::is_integer);
        let has_machines = tasks.iter().any(|it| it.machine.is_some());
        let count = if has_machines { machines.integers() } else { Rational::ONE };
        if tasks.is_empty() || !tasks.iter().all(is_sound) || work <= time.width() * count {
            return Ok(Some("the tasks that were counted fit"));
        }
        let mut facts = Facts::new(circuit, facts, budget)?;
        for Task { start, duration, machine } in tasks {
            let elsewhere = machine.map(|it| machines.breaches(it, it.into()));
            let breaches = time.breaches(*start, *start + duration).into_iter();
            for breach in breaches.chain(elsewhere.into_iter().flatten()) {
                if machine.is_some() != has_machines || !facts.refute(&[breach], budget)? {
                    return Ok(Some("a task that was counted can be elsewhere"));
                }
            }
        }
        let differs = |task: &Task, operands: &HashSet<&Expr>| {
            task.duration == 1
                && task.start.is_integer()
                && operands.contains(&Expr::from(task.start))
        };
        let starts: HashSet<Var> = tasks.iter().map(|it| it.start).collect();
        if starts.len() == tasks.len()
            && facts.distincts.iter().any(|operands| tasks.iter().all(|it| differs(it, operands)))
        {
            return Ok(None);
        }
        for (position, a) in tasks.iter().enumerate() {
            for b in &tasks[..position] {
                if !facts.keep_apart(a, b, budget)? {
                    return Ok(Some("two tasks that were counted can overlap"));
                }
            }
        }
        Ok(None)
    }
}

/// The facts that a count can rest on.
#[derive(Default)]
struct Facts<'a> {
    /// It has the difference constraints, on the `images` of the circuit's variables.
    solver: Solver,
    images: HashMap<Var, Var>,
    /// By the variables of each of their literals.
    clauses: BTreeMap<Vec<Var>, Vec<Vec<Constraint>>>,
    distincts: Vec<HashSet<&'a Expr>>,
}

impl<'a> Facts<'a> {
    fn new(circuit: &'a Circuit, wires: &[Wire], budget: &mut Budget) -> Result<Facts<'a>, Stop> {
        let mut facts = Facts::default();
        for fact in circuit.conjuncts(wires) {
            budget.spend(32)?;
            facts.distincts.extend(distinct_operands(circuit, fact).map(HashSet::from_iter));
            let clause = short_clause(circuit, fact).unwrap_or_default();
            for literal in &clause {
                facts
                    .clauses
                    .entry(literal.expr().vars().collect())
                    .or_default()
                    .push(clause.clone());
            }
            if let Some(unit) = circuit.constraint(fact).filter(|it| !Precedence::of(it).is_empty())
            {
                let unit = facts.image(&unit);
                facts.solver.assert(unit).expect("its variables are the solver's");
            }
        }
        Ok(facts)
    }

    fn image(&mut self, constraint: &Constraint) -> Constraint {
        let Facts { solver, images, .. } = self;
        let mut new = |var: Var| if var.is_integer() { solver.int("") } else { solver.real("") };
        constraint.map_vars(|var| *images.entry(var).or_insert_with(|| new(var)))
    }

    /// Whether the checker accepts that the `claims` contradict the difference constraints.
    fn refute(&mut self, claims: &[Constraint], budget: &mut Budget) -> Result<bool, Stop> {
        let claims: Vec<Constraint> = claims.iter().map(|it| self.image(it)).collect();
        let solver = &mut self.solver;
        let checkpoint = solver.checkpoint();
        for claim in claims {
            solver.assert(claim).expect("its variables are the solver's");
        }
        budget.spend(64)?;
        let is_refuted = match solver.check_within(budget) {
            Outcome::Unsat(core) => {
                let blamed = core.handles().iter().filter_map(|&it| solver.constraint(it).ok());
                core.certificate().refutes(blamed).is_ok()
            }
            Outcome::Sat(_) => false,
            Outcome::Unknown(stop) => return Err(stop),
        };
        solver.backtrack(checkpoint).expect("it was just made");
        Ok(is_refuted)
    }

    /// Whether two tasks cannot overlap on one machine: in each case of a clause, or else at all.
    fn keep_apart(&mut self, a: &Task, b: &Task, budget: &mut Budget) -> Result<bool, Stop> {
        let mut overlap =
            vec![a.start.lt(b.start + &b.duration), b.start.lt(a.start + &a.duration)];
        overlap.extend(a.machine.zip(b.machine).map(|(a, b)| a.eq(b)));
        let mut starts = vec![a.start, b.start];
        starts.arrange();
        'clauses: for clause in self.clauses.get(&starts).cloned().unwrap_or_default() {
            for literal in clause {
                if !self.refute(&[&overlap[..], &[literal]].concat(), budget)? {
                    continue 'clauses;
                }
            }
            return Ok(true);
        }
        self.refute(&overlap, budget)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::technique::counting::find_overload;
    use crate::linear::{Relation, Sort};

    /// Five tasks of length 2 on the machines 1 and 2, all between the times 0 and 4.
    fn crowd() -> (Circuit, Vec<Wire>) {
        let (mut circuit, mut facts, mut tasks) = (Circuit::default(), Vec::new(), Vec::new());
        for _ in 0..5 {
            let (start, machine) = (circuit.free(Sort::Real), circuit.free(Sort::Int));
            for bound in [start.into(), 2 - start, machine - 1, 2 - machine] {
                facts.push(circuit.atom(&bound, Relation::Ge));
            }
            for &(other, its_machine) in &tasks {
                let cases = [
                    circuit.atom(&(start - other - 2), Relation::Ge),
                    circuit.atom(&(other - start - 2), Relation::Ge),
                    circuit.atom(&(machine - its_machine), Relation::Ne),
                ];
                facts.push(circuit.or(cases));
            }
            tasks.push((start, machine));
        }
        (circuit, facts)
    }

    #[test]
    fn a_count_needs_each_of_its_facts() {
        let ((circuit, facts), budget) = (crowd(), &mut Budget::unlimited());
        let overload = find_overload(&circuit, &facts, budget).unwrap().unwrap();
        assert_eq!(overload.find_flaw(&circuit, &facts, budget), Ok(None));
        for dropped in 0..facts.len() {
            let rest = [&facts[..dropped], &facts[dropped + 1..]].concat();
            assert!(overload.find_flaw(&circuit, &rest, budget).unwrap().is_some(), "{dropped}");
        }
    }

    #[test]
    fn a_false_count_is_rejected() {
        let ((circuit, facts), budget) = (crowd(), &mut Budget::unlimited());
        let tamperings: [fn(&mut Overload); 5] = [
            |it| _ = it.tasks.pop(),
            |it| it.tasks[0] = it.tasks[1].clone(),
            |it| it.tasks[0].duration += 1,
            |it| it.time.greatest -= 1,
            |it| it.tasks.iter_mut().for_each(|task| task.machine = None),
        ];
        for tamper in tamperings {
            let mut overload = find_overload(&circuit, &facts, budget).unwrap().unwrap();
            tamper(&mut overload);
            assert!(overload.find_flaw(&circuit, &facts, budget).unwrap().is_some());
        }
    }
}
