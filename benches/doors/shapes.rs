//! The workloads. Each makes a number of calls in proportion to its size.

use super::calls::{Calls, Sum};

pub struct Shape {
    pub name: &'static str,
    /// One at which Yices needs about a second.
    pub size: i64,
    write: fn(&mut Calls, i64),
}

impl Shape {
    pub fn calls(&self, size: i64) -> Calls {
        let mut calls = Calls::default();
        (self.write)(&mut calls, size);
        calls
    }
}

pub const SHAPES: &[Shape] = &[
    Shape { name: "unrolling", size: 1_400, write: unrolling },
    Shape { name: "inequalities", size: 650, write: inequalities },
    Shape { name: "integer unrolling", size: 450, write: integer_unrolling },
    Shape { name: "acceleration", size: 400, write: acceleration },
    Shape { name: "bad state", size: 800, write: bad_state },
    Shape { name: "tank", size: 2_000, write: tank },
    Shape { name: "conservation", size: 450, write: conservation },
    Shape { name: "temporal network", size: 600, write: temporal_network },
    Shape { name: "paths", size: 3_000, write: paths },
    Shape { name: "sliding window", size: 300, write: sliding_window },
    Shape { name: "entailments", size: 1_000, write: entailments },
    Shape { name: "idle variables", size: 3_200, write: |calls, size| idle(calls, size, size) },
    Shape { name: "queue", size: 500, write: queue },
    Shape { name: "deadlines", size: 300, write: deadlines },
    Shape { name: "loop", size: 3_000, write: counted_loop },
    Shape { name: "tokens", size: 270, write: tokens },
    Shape { name: "pipeline", size: 350, write: pipeline },
    Shape { name: "drift", size: 250, write: drift },
    Shape { name: "window afresh", size: 5_000, write: window_afresh },
    // Nothing was tuned on these two.
    Shape { name: "ledger", size: 300, write: ledger },
    Shape { name: "timed run", size: 1_400, write: timed_run },
];

/// Seeded numbers from `least` to `most`.
pub fn numbers() -> impl FnMut(i64, i64) -> i64 {
    let mut state = 1_u64;
    move |least, most| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        least + (state >> 33) as i64 % (most - least + 1)
    }
}

/// Bounded model checking with equations: `y` gains on `x` at each step, and is never behind.
fn unrolling(calls: &mut Calls, steps: i64) {
    let (mut x, mut y) = (calls.real(), calls.real());
    calls.assert(x.eq(0));
    calls.assert(y.eq(0));
    for _ in 0..steps {
        let next = (calls.real(), calls.real());
        calls.assert_within(1, &(&next.0 - &x), 2);
        calls.assert(next.1.eq(y + &next.0 - x + 1));
        (x, y) = next;
        calls.suppose(y.lt(&x), &[]);
    }
}

/// The same without equations: `x` gains 2 to 3 at each step, and `y` no more than 2.
fn inequalities(calls: &mut Calls, steps: i64) {
    let (mut x, mut y) = (calls.real(), calls.real());
    calls.assert(x.ge(&y));
    for _ in 0..steps {
        let next = (calls.real(), calls.real());
        calls.assert_within(2, &(&next.0 - x), 3);
        calls.assert_within(0, &(&next.1 - y), 2);
        (x, y) = next;
        calls.suppose(y.gt(&x), &[]);
    }
}

/// A stock of integers that gives out at least what it takes in, and so never grows.
fn integer_unrolling(calls: &mut Calls, steps: i64) {
    let mut stock = calls.int();
    calls.assert(stock.eq(100));
    for step in 0..steps {
        let (taken, given, next) = (calls.int(), calls.int(), calls.int());
        calls.assert(taken.ge(0));
        calls.assert(taken.le(&given));
        calls.assert(given.le(9));
        calls.assert((&next + given).eq(stock + taken));
        stock = next;
        calls.suppose(if step % 2 == 0 { stock.gt(100) } else { stock.lt(100 - step) }, &[&stock]);
    }
}

/// A position that sums a speed that sums a push. No two refutations have the same multipliers.
fn acceleration(calls: &mut Calls, steps: i64) {
    let (mut position, mut speed) = (calls.real(), calls.real());
    calls.assert(position.eq(0));
    calls.assert(speed.eq(1));
    for step in 1..=steps {
        let next = (calls.real(), calls.real());
        calls.assert(next.0.eq(position + &speed));
        calls.assert_within(0, &(&next.1 - speed), 1);
        (position, speed) = next;
        calls.suppose(position.lt(step), &[]);
    }
}

/// Two counters with one input, and a state that each can reach, but not both.
fn bad_state(calls: &mut Calls, steps: i64) {
    let (mut x, mut y) = (calls.real(), calls.real());
    calls.assert(x.eq(0));
    calls.assert(y.eq(0));
    for step in 1..=steps {
        let (input, next) = (calls.real(), (calls.real(), calls.real()));
        calls.assert_within(0, &input, 2);
        calls.assert(next.0.eq(x + &input));
        calls.assert(next.1.eq(y + input + 1));
        (x, y) = next;
        calls.push();
        calls.assert(x.ge(step));
        calls.assert(y.lt(2 * step));
        calls.check(&[]);
        calls.pop();
    }
}

/// Planning: a level between two marks, and at each step a goal for it, which is mostly in reach.
fn tank(calls: &mut Calls, steps: i64) {
    let (mut level, mut number) = (calls.real(), numbers());
    calls.assert(level.eq(50));
    for _ in 0..steps {
        let (inflow, next) = (calls.real(), calls.real());
        calls.assert_within(0, &inflow, 10);
        calls.assert(next.eq(level + &inflow - number(2, 8)));
        calls.assert_within(0, &next, 100);
        level = next;
        let goal =
            if number(0, 1) == 0 { level.gt(number(0, 110)) } else { level.lt(number(-9, 99)) };
        calls.suppose(goal, &[&level, &inflow]);
    }
}

/// Four accounts in a ring, each paying the next at each step. Their total stays.
fn conservation(calls: &mut Calls, steps: i64) {
    let mut accounts = [(); 4].map(|()| calls.real());
    accounts.iter().for_each(|it| calls.assert(it.eq(25)));
    for _ in 0..steps {
        let payments = [(); 4].map(|()| calls.real());
        for (index, account) in accounts.iter_mut().enumerate() {
            let next = calls.real();
            calls.assert_within(1, &payments[index], 5);
            calls.assert(next.eq(&*account - &payments[index] + &payments[(index + 3) % 4]));
            calls.assert(next.ge(0));
            *account = next;
        }
        calls.suppose(accounts.iter().fold(Sum::from(0), |sum, it| sum + it).gt(100), &[]);
    }
}

/// Each new event lies in windows after three of the last twenty, and is asked to come early.
fn temporal_network(calls: &mut Calls, events: i64) {
    let (mut times, mut number) = (vec![calls.real()], numbers());
    calls.assert(times[0].eq(0));
    for event in 1..=events {
        let time = calls.real();
        let mut gap = Sum::default();
        for _ in 0..3 {
            let back = number(1, event.min(20));
            gap = &time - &times[(event - back) as usize];
            calls.assert_within(10 * back - number(0, 9), &gap, 10 * back + number(0, 9));
        }
        calls.suppose(gap.lt(number(0, 200)), &[&time]);
        times.push(time);
    }
}

/// A symbolic executor. Each branch computes a value from two earlier ones and tests it; the search
/// goes deep, and now and then returns to take the other side of a test.
fn paths(calls: &mut Calls, branches: i64) {
    const INPUTS: usize = 8;
    let (mut values, mut number) = (Vec::from_iter((0..INPUTS).map(|_| calls.int())), numbers());
    values.iter().for_each(|input| calls.assert_within(-1000, input, 1000));
    // One run of the program: the tests follow it, so that they can all hold.
    let mut run = Vec::from_iter((0..INPUTS).map(|_| number(-900, 900)));
    for _ in 0..branches {
        if values.len() == INPUTS + 60 {
            for _ in 0..number(1, 60) {
                calls.pop();
                (_, _) = (values.pop(), run.pop());
            }
        }
        let [a, b] = [(); 2].map(|()| number(0, values.len() as i64 - 1) as usize);
        let (sign, offset) = (if (run[a] < 0) == (run[b] < 0) { -1 } else { 1 }, number(-9, 9));
        let actual = run[a] + sign * run[b] + offset;
        calls.push();
        let value = calls.int();
        calls.assert(value.eq(&values[a] + &values[b] * sign + offset));
        let distance = number(1, 400);
        let [taken, other] = match number(0, 4) {
            0 => [value.ne(actual + distance), value.eq(actual + distance)],
            1 | 2 => [value.lt(actual + distance), value.ge(actual + distance)],
            _ => [value.gt(actual - distance), value.le(actual - distance)],
        };
        calls.suppose(other, &[&values[0], &values[1]]);
        calls.assert(taken);
        calls.check(&[]);
        values.push(value);
        run.push(actual);
    }
}

/// A monitor: the last twelve samples have a bounded sum, and the newest is asked to be extreme.
fn sliding_window(calls: &mut Calls, samples: i64) {
    let (mut window, mut number) = (Vec::<Sum>::new(), numbers());
    for _ in 0..samples {
        let sample = calls.real();
        calls.assert_within(number(0, 4), &sample, number(8, 30));
        window.push(sample.clone());
        if window.len() == 12 {
            calls.assert_within(55, &window.iter().fold(Sum::from(0), |sum, it| sum + it), 70);
            window.remove(0);
        }
        calls.suppose(sample.gt(number(4, 24)), &[&sample]);
    }
}

/// An abstract interpreter: facts on fifty integers, two or three at a time, and one guess after another.
fn entailments(calls: &mut Calls, guesses: i64) {
    let (vars, mut number) = (Vec::from_iter((0..50).map(|_| calls.int())), numbers());
    vars.iter().for_each(|var| calls.assert_within(0, var, 100));
    for index in 0..100 + guesses {
        let [a, b, c] = [(); 3].map(|()| &vars[number(0, 49) as usize]);
        let sum = if index % 4 == 0 { a * 2 - b - c } else { a - b };
        if index < 100 {
            calls.assert(sum.le(number(0, 20)));
        } else {
            calls.entails(sum.le(number(0, 80)));
        }
    }
}

/// Small checks, each with two values read, beside variables that they have nothing to do with.
pub fn idle(calls: &mut Calls, idle: i64, checks: i64) {
    for index in 0..idle {
        let var = calls.real();
        calls.assert(var.gt(index % 7));
    }
    let (x, y) = (calls.real(), calls.real());
    calls.assert((&x + &y).lt(10));
    calls.assert(y.ge(-1000));
    for index in 0..checks {
        let gap = &x - &y;
        calls.suppose(if index % 2 == 0 { gap.gt(index % 50) } else { gap.lt(-3) }, &[&x, &y]);
    }
}

/// A bounded buffer of whole packets, with counts of those that came and went, and guesses about them.
fn queue(calls: &mut Calls, ticks: i64) {
    let (mut came, mut went, mut number) = (Sum::from(0), Sum::from(0), numbers());
    for tick in 1..=ticks {
        let next = (calls.int(), calls.int());
        calls.assert_within(0, &(&next.0 - came), 3);
        calls.assert_within(0, &(&next.1 - went), 2);
        (came, went) = next;
        calls.assert_within(0, &(&came - &went), 20);
        calls.entails(came.le(2 * tick + number(10, 30)));
        calls.suppose((&came - &went).eq(number(0, 25)), &[&came, &went]);
    }
}

/// A project in layers of five tasks, each after two of the layer before. After each layer, one of the
/// recent tasks is asked to start by some time.
fn deadlines(calls: &mut Calls, layers: i64) {
    let (mut tasks, mut number) = (Vec::from([(); 5].map(|()| calls.real())), numbers());
    tasks.iter().for_each(|start| calls.assert(start.ge(0)));
    for layer in 1..=layers {
        for _ in 0..5 {
            let start = calls.real();
            for _ in 0..2 {
                calls.assert(start.ge(&tasks[(5 * layer - number(1, 5)) as usize] + number(1, 9)));
            }
            tasks.push(start);
        }
        let task = &tasks[tasks.len() - number(1, 10) as usize];
        calls.suppose(task.le(layer * number(5, 9)), &[task]);
    }
}

/// A symbolic executor in a loop up to an unknown limit, which tries the exit in each round.
fn counted_loop(calls: &mut Calls, rounds: i64) {
    let (limit, mut index) = (calls.int(), calls.int());
    calls.assert(index.eq(0));
    for _ in 0..rounds {
        calls.suppose(index.ge(&limit), &[&limit]);
        calls.push();
        calls.assert(index.lt(&limit));
        calls.check(&[]);
        let next = calls.int();
        calls.assert(next.eq(index + 1));
        index = next;
    }
}

/// A Petri net: three places in a ring, each passing on some of its tokens at each step.
fn tokens(calls: &mut Calls, steps: i64) {
    let mut places = [(); 3].map(|()| calls.int());
    places.iter().zip([5, 0, 0]).for_each(|(place, count)| calls.assert(place.eq(count)));
    for _ in 0..steps {
        let passed = [(); 3].map(|()| calls.int());
        for (index, place) in places.iter_mut().enumerate() {
            let next = calls.int();
            calls.assert(passed[index].ge(0));
            calls.assert(passed[index].le(&*place));
            calls.assert(next.eq(&*place - &passed[index] + &passed[(index + 2) % 3]));
            *place = next;
        }
        calls.entails((&places[0] + &places[1] + &places[2]).eq(5));
        calls.suppose(places[1].gt(5), &[]);
        calls.suppose(places[2].eq(3), &[&places[0]]);
    }
}

/// Two machines in a row. Each job waits for its release and for both, and is asked to end soon.
fn pipeline(calls: &mut Calls, jobs: i64) {
    let (mut ends, mut number) = ([Sum::from(0), Sum::from(0)], numbers());
    for job in 1..=jobs {
        let (first, second) = (calls.int(), calls.int());
        calls.assert(first.ge(6 * job - number(0, 20)));
        calls.assert(first.ge(&ends[0] + number(2, 9)));
        calls.assert(second.ge(&ends[1] + number(2, 9)));
        calls.assert_within(3, &(&second - &first), 60);
        calls.suppose(second.le(6 * job + number(0, 30)), &[&first, &second]);
        ends = [first, second];
    }
}

/// Two clocks that drift against real time, of which one is now and then set by the other.
fn drift(calls: &mut Calls, ticks: i64) {
    let (mut time, mut clocks, mut number) =
        (Sum::from(0), [Sum::from(0), Sum::from(0)], numbers());
    for tick in 1..=ticks {
        let (now, next) = (calls.real(), [calls.real(), calls.real()]);
        let delay = &now - time;
        calls.assert_within(1, &delay, 10);
        for (new, old) in next.iter().zip(&clocks).take(if tick % 8 == 0 { 1 } else { 2 }) {
            calls.assert(((new - old) * 10).ge(&delay * 9));
            calls.assert(((new - old) * 10).le(&delay * 11));
        }
        if tick % 8 == 0 {
            calls.assert(next[1].eq(&next[0]));
        }
        (time, clocks) = (now, next);
        calls.entails((&clocks[0] - &clocks[1]).le(number(0, 16)));
        calls.entails((&clocks[0] * 10).le(&time * 11));
    }
}

/// A monitor that forgets: for each sample, all that is known of the last twenty is asserted in a new
/// scope. Each is near its reading and near the one before, and their sum is asked to be high.
fn window_afresh(calls: &mut Calls, samples: i64) {
    let (mut window, mut number) = (Vec::new(), numbers());
    for _ in 0..samples {
        window.drain(..window.len().saturating_sub(19));
        window.push((calls.real(), number(0, 50), number(1, 6)));
        calls.push();
        for (index, (sample, reading, slope)) in window.iter().enumerate() {
            calls.assert_within(reading - 40, sample, reading + 40);
            if index > 0 {
                calls.assert_within(-slope, &(sample - &window[index - 1].0), *slope);
            }
        }
        let total = window.iter().fold(Sum::from(0), |sum, it| sum + &it.0);
        calls.assert(total.ge(number(400, 1000)));
        calls.check(&[&window[0].0]);
        calls.pop();
    }
}

/// Ten accounts. At each step one pays another a whole amount, and is asked to be left with much.
fn ledger(calls: &mut Calls, payments: i64) {
    let (mut accounts, mut number) = ([100; 10].map(Sum::from), numbers());
    for _ in 0..payments {
        let from = number(0, 9) as usize;
        let to = (from + number(1, 9) as usize) % 10;
        let (amount, left, raised) = (calls.int(), calls.int(), calls.int());
        calls.assert_within(0, &amount, number(5, 50));
        calls.assert(left.eq(&accounts[from] - &amount));
        calls.assert(raised.eq(&accounts[to] + &amount));
        calls.assert(left.ge(0));
        calls.suppose(left.gt(number(0, 300)), &[&amount]);
        calls.entails(raised.ge(&accounts[to]));
        (accounts[from], accounts[to]) = (left, raised);
    }
}

/// A run of a timed automaton with three clocks. Each step lets time pass, tests a clock and resets it.
fn timed_run(calls: &mut Calls, steps: i64) {
    let (mut clocks, mut number) = ([0; 3].map(Sum::from), numbers());
    for step in 0..steps as usize {
        let delay = calls.real();
        calls.assert(delay.gt(0));
        for clock in &mut clocks {
            let next = calls.real();
            calls.assert(next.eq(&*clock + &delay));
            *clock = next;
        }
        calls.assert(clocks[step % 3].gt(number(1, 5)));
        calls.assert(clocks[step % 3].le(number(8, 15)));
        clocks[step % 3] = Sum::from(0);
        let other = &clocks[(step + 1) % 3];
        calls.suppose(other.ge(number(0, 20)), &[other, &delay]);
    }
}
