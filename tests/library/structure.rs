//! Structure that the simplifier must see, as search alone takes exponentially long.

use farkas::formula::{Formula, FormulaSolver};
use farkas::smtlib::Runner;
use farkas::{Expr, Limits, Var, Verdict};

use crate::judge::Random;

const SIZE: usize = 60;

fn solver(track: bool) -> FormulaSolver {
    let mut solver = FormulaSolver::new();
    solver.track_assertions(track);
    solver.set_limits(Limits::new().steps(20_000_000));
    solver
}

/// Builds claims that contradict each other, or with `true` a near miss of them that does not.
fn assert_seen(build: impl Fn(&mut FormulaSolver, bool) -> Vec<Formula>) {
    for (track, is_near_miss) in [(false, false), (true, false), (false, true), (true, true)] {
        let mut solver = solver(track);
        let claims = build(&mut solver, is_near_miss);
        claims.iter().for_each(|claim| _ = solver.assert(claim).unwrap());
        let outcome = solver.check();
        assert_eq!(outcome.verdict(), if is_near_miss { Verdict::Sat } else { Verdict::Unsat });
        let model = outcome.model();
        assert!(model.is_none_or(|it| it.truth(&Formula::all(claims)) == Some(true)));
    }
}

#[test]
fn two_copies_of_a_program_agree() {
    assert_seen(|solver, is_near_miss| {
        let mut states = [solver.int(""), solver.int("")];
        let mut claims = vec![states[0].eq(states[1] + i64::from(is_near_miss)).into()];
        for step in 0..SIZE as i64 {
            for state in &mut states {
                let old = std::mem::replace(state, solver.int(""));
                let value = solver.ite(old.gt(step % 7), old - 3, old + step).unwrap();
                claims.push(value.eq(*state).into());
            }
        }
        [claims, vec![states[0].ne(states[1]).into()]].concat()
    });
}

#[test]
fn what_both_branches_equate_is_equal() {
    assert_seen(|solver, is_near_miss| {
        let points: Vec<Var> = (0..=SIZE).map(|_| solver.real("")).collect();
        let mut claims = vec![points[SIZE].ne(points[0] + SIZE).into()];
        for (index, pair) in points.windows(2).enumerate() {
            let [left, right] = [1, 1 + i64::from(is_near_miss && index == 7)].map(|rise| {
                let between = solver.real("");
                between.eq(pair[0]) & pair[1].eq(between + rise)
            });
            claims.push(left | right);
        }
        claims
    });
}

#[test]
fn a_parity_does_not_depend_on_its_order() {
    assert_seen(|solver, is_near_miss| {
        let flags: Vec<Formula> = (0..SIZE).map(|_| solver.boolean("")).collect();
        let parity = |stride: usize, count: usize| {
            (0..count).fold(Formula::constant(false), |sum, it| sum ^ &flags[it * stride % SIZE])
        };
        vec![parity(1, SIZE), !parity(7, SIZE - usize::from(is_near_miss))]
    });
}

#[test]
fn definitions_in_a_circle_still_constrain() {
    assert_seen(|solver, is_near_miss| {
        let (x, y, [p, q]) = (solver.int(""), solver.int(""), [(); 2].map(|()| solver.boolean("")));
        let back = solver.ite(&p, x - 1, x + i64::from(is_near_miss) - 3).unwrap();
        vec![x.eq(y + 2).into(), y.eq(back).into(), p.iff(!&q), q.iff(!p)]
    });
}

fn run(script: &str) -> String {
    let (runner, mut output) = (Runner::new().audit(true), Vec::new());
    runner.limits(Limits::new().steps(50_000_000)).run(script.as_bytes(), &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn a_wide_distinct_works_in_both_directions() {
    let each = |text: &dyn Fn(usize) -> String| (0..1500).map(text).collect::<String>();
    let declarations = each(&|i| format!("(declare-const x{i} Int)"));
    let distinct = format!("(define-const d Bool (distinct{}))", each(&|i| format!(" x{i}")));
    let within = |most: usize| each(&|i| format!("(assert (<= 1 x{i} {most}))"));
    for (claims, expected) in [
        ("(assert d)".to_owned(), "sat\n"),
        ("(assert (not d))(assert (< x0 x1 x2))".to_owned(), "sat\n"),
        ("(assert d)(assert (<= x9 x700 x9))".to_owned(), "unsat\n"),
        ("(assert (= x9 x700))(assert d)".to_owned() + &within(1499), "unsat\n"),
        (within(1500) + "(assert d)", "sat\n"),
        (within(1499) + "(assert d)", "unsat\n"),
    ] {
        assert_eq!(run(&format!("{declarations}{distinct}{claims}(check-sat)")), expected);
    }
}

/// Whether tasks `(release, deadline, duration)` fit on one machine, by dynamic programming.
fn can_schedule(tasks: &[(i64, i64, i64)]) -> bool {
    let mut earliest_end = vec![None; 1 << tasks.len()];
    earliest_end[0] = Some(0);
    for set in 1..earliest_end.len() {
        let ending_with = |last: usize| {
            let (release, deadline, duration) = tasks[last];
            let end = release.max(earliest_end[set ^ 1 << last]?) + duration;
            (end <= deadline).then_some(end)
        };
        let members = (0..tasks.len()).filter(|it| set >> it & 1 == 1);
        earliest_end[set] = members.filter_map(ending_with).min();
    }
    earliest_end[earliest_end.len() - 1].is_some()
}

#[test]
fn machines_at_the_edge_of_overload_match_dynamic_programming() {
    let mut answers = [0; 2];
    for seed in 0..16 {
        let (random, mut solver) = (&mut Random::new(seed), solver(seed % 2 == 0));
        let durations: Vec<i64> = (0..12).map(|_| 2 + random.below(3) as i64).collect();
        let horizon = durations.iter().sum::<i64>() - i64::from(random.one_in(2));
        let window = |(index, &duration)| {
            let (late, early) = (random.below(3) as i64, random.below(3) as i64);
            (
                if index == 0 { 0 } else { late },
                horizon - if index == 1 { 0 } else { early },
                duration,
            )
        };
        let tasks: Vec<_> = durations.iter().enumerate().map(window).collect();
        let starts: Vec<Var> = tasks.iter().map(|_| solver.int("")).collect();
        for (index, (&start, &(release, deadline, duration))) in
            starts.iter().zip(&tasks).enumerate()
        {
            solver.assert(start.ge(release) & (start + duration).le(deadline)).unwrap();
            for (&other, its) in starts[..index].iter().zip(&tasks) {
                solver.assert((start + duration).le(other) | (other + its.2).le(start)).unwrap();
            }
        }
        let fits = can_schedule(&tasks);
        assert_eq!(solver.verdict(), if fits { Verdict::Sat } else { Verdict::Unsat }, "{seed}");
        answers[usize::from(fits)] += 1;
    }
    assert!(answers.iter().all(|&count| count >= 4), "{answers:?}");
}

/// A lift that moves up unless it is at floor 8, and down unless it is at floor 1.
#[test]
fn a_long_counter_stays_between_its_stops() {
    assert_seen(|solver, is_near_miss| {
        let mut floor = Expr::from(1);
        for _ in 0..120 {
            let (up, down) = (solver.boolean("") & floor.ne(8), solver.boolean("") & floor.ne(1));
            let lower = solver.ite(down, &floor - 1, &floor).unwrap();
            floor = solver.ite(up, &floor + 1, lower).unwrap().into();
        }
        vec![floor.eq(9 - i64::from(is_near_miss)).into()]
    });
}

/// Each step takes one, two or three tokens from either of two heaps.
#[test]
fn what_every_branch_bounds_is_bounded() {
    for (taken, expected) in [(3 * SIZE + 1, Verdict::Unsat), (3 * SIZE, Verdict::Sat)] {
        let mut solver = solver(false);
        let mut heaps = [(); 2].map(|()| solver.real(""));
        solver.assert(heaps[0].ge(0)).unwrap();
        for _ in 0..SIZE {
            let next = [(); 2].map(|()| solver.real(""));
            let take = |from: usize, count: i64| {
                next[from].eq(heaps[from] - count) & next[1 - from].eq(heaps[1 - from])
            };
            solver.assert(Formula::any((0..6).map(|it| take(it % 2, 1 + it as i64 / 2)))).unwrap();
            heaps = next;
        }
        solver.assert(heaps[0].le(-(taken as i64))).unwrap();
        assert_eq!(solver.verdict(), expected);
        assert!(expected == Verdict::Sat || solver.statistics().decisions == 0);
    }
}

/// Variables of small ranges that must differ, up to an offset.
#[test]
fn disequalities_on_small_ranges_match_enumeration() {
    let mut answers = [0; 2];
    for seed in 0..300 {
        let (mut random, mut solver) = (Random::new(seed), solver(false));
        let vars = [(); 5].map(|()| solver.int(""));
        let ranges = vars.map(|var| {
            let least = random.within(1);
            let most = least + random.below(3) as i64;
            solver.assert(var.ge(least) & var.le(most)).unwrap();
            least..=most
        });
        let apart = [(); 14].map(|()| {
            let first = random.below(5);
            (first, (first + 1 + random.below(4)) % 5, random.within(1))
        });
        apart.iter().for_each(|&(x, y, gap)| _ = solver.assert(vars[x].ne(vars[y] + gap)).unwrap());
        let is_solution = |point: [i64; 5]| {
            ranges.iter().zip(point).all(|(range, value)| range.contains(&value))
                && apart.iter().all(|&(x, y, gap)| point[x] != point[y] + gap)
        };
        let point = |code: i64| std::array::from_fn(|it| code / 5_i64.pow(it as u32) % 5 - 1);
        let is_sat = (0..5_i64.pow(5)).map(point).any(is_solution);
        let found = solver.check().model().map(|it| vars.map(|var| it[var].to_i64().unwrap()));
        assert_eq!(found.map(is_solution), is_sat.then_some(true), "seed {seed}");
        answers[usize::from(is_sat)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}
