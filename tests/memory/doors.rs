//! A call costs what it changes: the workloads of the benchmark, by counted steps and bytes.

#[path = "../../benches/doors/calls.rs"]
mod calls;
#[path = "../../benches/doors/doors.rs"]
#[allow(clippy::module_inception, reason = "it is the benchmark's")]
mod doors;
#[path = "../../benches/doors/script.rs"]
mod script;
#[path = "../../benches/doors/shapes.rs"]
mod shapes;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use calls::{Calls, Sum};
use doors::{DOORS, Run};
use farkas::smtlib::Runner;
use farkas::{Limits, Solver, Verdict};

use crate::ALLOCATED_BYTES;

/// How often `work` looks at its limits, which is once a call and every few thousand steps, and the
/// bytes that it allocates.
fn count(work: impl FnOnce(Limits)) -> [u64; 2] {
    let (looks, before) = (Arc::new(AtomicU64::new(0)), ALLOCATED_BYTES.get());
    let counter = looks.clone();
    work(
        Limits::new()
            .progress(Duration::ZERO, move |_| _ = counter.fetch_add(1, Ordering::Relaxed)),
    );
    [looks.load(Ordering::Relaxed), ALLOCATED_BYTES.get() - before]
}

/// Calls with their script and their answers.
struct Workload(Calls, String, Vec<bool>);

impl Workload {
    fn of(calls: Calls) -> Workload {
        let answers = DOORS[0].1(&calls, "", Limits::new()).unwrap();
        let script = script::script(&calls, &answers);
        Workload(calls, script, answers)
    }

    fn cost(&self, run: Run) -> [u64; 2] {
        count(|limits| assert_eq!(run(&self.0, &self.1, limits).as_ref(), Some(&self.2)))
    }
}

fn is_within(factor: u64, small: [u64; 2], large: [u64; 2]) -> bool {
    small.into_iter().zip(large).all(|(small, large)| large <= factor * small)
}

/// A script whose flag keeps its checks from bypassing the host.
const HOSTED: (&str, Run) = ("hosted", |calls, script, limits| {
    let script = script.replacen("(declare", "(declare-const flag Bool)(assert flag)(declare", 1);
    DOORS[DOORS.len() - 1].1(calls, &script, limits)
});

/// The shapes and the doors whose cost is known to grow faster; an empty name stands for all. A few of
/// the entailments are hard in themselves, and the manual describes the others.
const EXEMPT: [(&str, &str); 5] = [
    ("", "theory-conflicts"),
    ("entailments", ""),
    ("ledger", ""),
    ("bad state", "hosted"),
    ("queue", "hosted"),
];

#[test]
fn ten_times_the_calls_cost_at_most_fifteen_times_as_much() {
    let mut complaints = Vec::new();
    for shape in shapes::SHAPES.iter().filter(|it| !EXEMPT.contains(&(it.name, ""))) {
        let workloads =
            [1, 10].map(|factor| Workload::of(shape.calls(factor * shape.size.min(250))));
        let is_exempt = |door| EXEMPT.contains(&("", door)) || EXEMPT.contains(&(shape.name, door));
        for (door, run) in DOORS.into_iter().chain([HOSTED]).filter(|it| !is_exempt(it.0)) {
            let [small, large] = workloads.each_ref().map(|it| it.cost(run));
            if !is_within(15, small, large) {
                complaints
                    .push(format!("{} through {door}: {small:?}, then {large:?}", shape.name));
            }
        }
    }
    assert_eq!(complaints, [""; 0]);
}

#[test]
fn a_small_check_with_two_values_costs_no_more_beside_many_variables() {
    let workloads = [1_000, 100_000].map(|idle| {
        [200, 400].map(|checks| {
            let mut calls = Calls::default();
            shapes::idle(&mut calls, idle, checks);
            Workload::of(calls)
        })
    });
    for (door, run) in DOORS.into_iter().chain([HOSTED]) {
        let [few, many] = workloads.each_ref().map(|[short, long]| {
            let (short, long) = (short.cost(run), long.cost(run));
            [0, 1].map(|it| long[it] - short[it])
        });
        assert!(is_within(2, few, many), "{door}: {few:?}, then {many:?}");
    }
}

/// Three goods are made on one machine and kept in stock, and their total is asked to be high. Now and
/// then that takes a search, whose nodes are as dear as the plan is long.
fn production(days: i64) -> Workload {
    let (mut calls, mut number) = (Calls::default(), shapes::numbers());
    let mut stocks = [20, 20, 20].map(Sum::from);
    for _ in 0..days {
        let made = [(); 3].map(|()| calls.int());
        made.iter().for_each(|it| calls.assert(it.ge(0)));
        calls.assert((&made[0] * 2 + &made[1] * 3 + &made[2]).le(40));
        for (stock, made) in stocks.iter_mut().zip(made) {
            let next = calls.int();
            calls.assert(next.eq(&*stock + made - number(2, 8)));
            calls.assert_within(0, &next, 60);
            *stock = next;
        }
        calls.suppose((&stocks[0] + &stocks[1] + &stocks[2]).ge(number(30, 190)), &[]);
    }
    Workload::of(calls)
}

#[test]
fn dear_checks_stay_in_the_core_while_the_host_is_dearer() {
    let workload = production(300);
    let [core, formulas] = [DOORS[0], DOORS[4]].map(|door| workload.cost(door.1)[0]);
    assert!(formulas < 4 * core, "{core}, and {formulas}");
}

/// A symbolic executor on one deep path. Each value comes from a recent one and one of three inputs, so
/// each node of a search moves them all.
#[test]
fn short_searches_in_a_large_problem_need_no_reduction() {
    let (mut calls, mut number) = (Calls::default(), shapes::numbers());
    let mut values = Vec::from([17, -40, 33].map(|actual| (calls.int(), actual)));
    values.iter().for_each(|it| calls.assert_within(-1000, &it.0, 1000));
    for _ in 0..500 {
        let (a, b) =
            (&values[values.len() - number(1, 3) as usize], &values[number(0, 2) as usize]);
        let (sign, offset) = (if (a.1 < 0) == (b.1 < 0) { -1 } else { 1 }, number(-9, 9));
        let (value, actual) = (calls.int(), a.1 + sign * b.1 + offset);
        calls.assert(value.eq(&a.0 + &b.0 * sign + offset));
        let (distance, side) = (number(1, 300), 1 - 2 * number(0, 1));
        let test = (&value - actual) * side - distance;
        calls.suppose(test.ge(0), &[]);
        calls.assert(test.lt(0));
        calls.check(&[]);
        values.push((value, actual));
    }
    let [looks, _] = count(|limits| assert!(DOORS[0].1(&calls, "", limits).is_some()));
    assert!(looks < 10_000, "{looks}");
}

/// The cost of a script with so many `checks`, which must all be satisfiable.
fn satisfiable_cost(script: &str, checks: usize) -> [u64; 2] {
    let mut replies = Vec::new();
    let cost =
        count(|limits| _ = Runner::new().limits(limits).run(script.as_bytes(), &mut replies));
    assert_eq!(script::answers(&replies), vec![true; checks]);
    cost
}

#[test]
fn the_definitions_of_earlier_assumptions_cost_nothing() {
    let [few, many] = [300, 3_000].map(|checks| {
        let check = |k: usize| {
            let claim = [
                format!("(= (mod (+ x {k}) 7) 3)"),
                format!("(> (div y {}) 2)", k + 2),
                format!("(< (abs (- y {k})) 5)"),
            ];
            format!(
                "(check-sat-assuming ({}))(check-sat-assuming ((not {})))",
                claim[k % 3],
                claim[k % 3]
            )
        };
        let start = "(declare-const x Int)(declare-const y Int)(assert (< y x))".to_owned();
        satisfiable_cost(&(start + &String::from_iter((0..checks).map(check))), 2 * checks)
    });
    assert!(is_within(12, few, many), "{few:?}, then {many:?}");
}

/// Each step defines a sum by the last one, or a conjunction.
#[test]
fn a_term_that_grows_is_not_read_again_in_each_check() {
    for (sort, first, next, claim) in
        [("Real", "x", "(+ OLD 1)", "(> NEW 0)"), ("Bool", "true", "(and OLD (> x STEP))", "NEW")]
    {
        let [few, many] = [300, 3_000].map(|steps| {
            let step = |step: usize| {
                let text = format!("(define-fun NEW () {sort} {next})(assert {claim})(check-sat)");
                let text =
                    text.replace("OLD", &format!("t{step}")).replace("STEP", &step.to_string());
                text.replace("NEW", &format!("t{}", step + 1))
            };
            let start = format!("(declare-const x Real)(define-fun t0 () {sort} {first})");
            satisfiable_cost(&(start + &String::from_iter((0..steps).map(step))), steps)
        });
        assert!(is_within(15, few, many), "{sort}: {few:?}, then {many:?}");
    }
}

/// All the rows are violated at first, which takes the first check to the revised simplex.
#[test]
fn a_small_check_after_a_large_program_stays_small() {
    let mut solver = Solver::new();
    for _ in 0..5_000 {
        let (a, b) = (solver.real(""), solver.real(""));
        solver.assert((a + b).ge(1)).unwrap();
    }
    let (x, y) = (solver.real("x"), solver.real("y"));
    solver.assert((x + y).le(10)).unwrap();
    assert_eq!(solver.verdict(), Verdict::Sat);
    solver.set_limits(Limits::new().steps(200));
    let checkpoint = solver.checkpoint();
    for bound in 1..100 {
        solver.assert((x - y).ge(20 * bound)).unwrap();
        assert_eq!(solver.verdict(), Verdict::Sat);
        solver.backtrack(checkpoint).unwrap();
    }
}
