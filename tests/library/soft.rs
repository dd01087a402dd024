//! Sums of penalties, against enumeration.

use farkas::formula::{Formula, FormulaSolver, Objective, Priority, Term};
use farkas::{Error, Extremum, Limits, Stop};

use crate::derived::run;
use crate::judge::Random;

const FLAGS: usize = 10;

/// A clause on the flags: the bits that are to be set, and those that are to be clear.
#[derive(Clone, Copy)]
struct Clause(usize, usize);

impl Clause {
    fn new(random: &mut Random) -> Clause {
        let mut bits = [0; 2];
        (0..1 + random.below(3)).for_each(|_| bits[random.below(2)] |= 1 << random.below(FLAGS));
        Clause(bits[0], bits[1])
    }

    fn holds(self, point: usize) -> bool {
        self.0 & point != 0 || self.1 & !point != 0
    }

    fn formula(self, flags: &[Formula]) -> Formula {
        let chosen = |bits: usize| (0..FLAGS).filter(move |it| bits >> it & 1 == 1);
        Formula::any(
            chosen(self.0).map(|it| flags[it].clone()).chain(chosen(self.1).map(|it| !&flags[it])),
        )
    }
}

/// A sum of each kind of penalty, and its value at each point.
fn random_sum(random: &mut Random, flags: &[Formula]) -> (Term, Vec<i64>) {
    let (mut sum, mut values, reach) =
        (Term::from(0), vec![0; 1 << FLAGS], random.pick(&[1, 3, 50]));
    for _ in 0..5 + random.below(30) {
        let ([first, second], [a, b, c]) =
            ([(); 2].map(|()| Clause::new(random)), [(); 3].map(|()| random.within(reach)));
        let (condition, kind) = (first.formula(flags), random.below(3));
        sum = match kind {
            0 => sum + Term::ite(condition, a, b),
            1 => Term::ite(condition, &sum + a, &sum + b),
            _ => sum + Term::ite(condition, a, Term::ite(second.formula(flags), b, c)),
        };
        for (point, value) in values.iter_mut().enumerate() {
            let other = if kind < 2 || second.holds(point) { b } else { c };
            *value += if first.holds(point) { a } else { other };
        }
    }
    (sum, values)
}

#[test]
fn optima_and_their_cores_match_enumeration() {
    let mut by_cores = 0;
    for seed in 0..300 {
        let (random, mut solver) = (&mut Random::new(seed), FormulaSolver::new());
        let (flags, cost) = ([(); FLAGS].map(|()| solver.boolean("")), solver.int("cost"));
        let clauses = [(); 7].map(|()| Clause::new(random));
        let handles = clauses.map(|it| solver.assert(it.formula(&flags)).unwrap());
        let [first, second] = [(); 2].map(|()| random_sum(random, &flags));
        let definition = solver.assert(first.0.eq(cost)).unwrap();
        // The best pair of values under the clauses that count.
        let best = |counts: &dyn Fn(usize) -> bool| {
            let is_allowed =
                |point: &usize| (0..7).all(|it| !counts(it) || clauses[it].holds(*point));
            (0..1 << FLAGS).filter(is_allowed).map(|it| (first.1[it], -second.1[it])).min()
        };
        let objectives = [Objective::minimize(cost), Objective::maximize(&second.0)];
        let optima = solver.optimize(&objectives, Priority::Lexicographic).unwrap();
        let Some((least, lost)) = best(&|_| true) else {
            assert!(matches!(optima[0], Extremum::Unsat(_)), "seed {seed}");
            continue;
        };
        let [
            Extremum::Attained { value: a, core: one, .. },
            Extremum::Attained { value: b, core: two, model, .. },
        ] = &optima[..]
        else {
            panic!("seed {seed}")
        };
        assert!(*a == least && *b == -lost && model[cost] == least, "seed {seed}");
        assert_eq!(model.number(&second.0).as_ref(), Some(b));
        assert!(one.handles().contains(&definition));
        assert_eq!(
            best(&|it| one.handles().contains(&handles[it])).unwrap().0,
            least,
            "seed {seed}"
        );
        let beats = |point: usize| {
            let is_allowed =
                (0..7).all(|it| !two.handles().contains(&handles[it]) || clauses[it].holds(point));
            is_allowed && first.1[point] <= least && second.1[point] > -lost
        };
        assert!(!(0..1 << FLAGS).any(beats), "seed {seed}");
        let usage = solver.statistics().techniques().find(|it| it.0 == "core-guided");
        by_cores += usage.unwrap().1.successes;
    }
    assert!(by_cores > 300, "{by_cores}");
}

#[test]
fn many_small_conflicts_add_up_and_a_stop_leaves_both_bounds() {
    // Of the three wishes in each triangle, the lightest fails.
    let (mut solver, mut wishes, mut least) = (FormulaSolver::new(), Vec::new(), 0);
    for weight in 1..=60 {
        let [x, y, z] = [(); 3].map(|()| solver.real(""));
        wishes.extend([(x.lt(y), weight), (y.lt(z), 2 * weight), (z.lt(x), 70)]);
        least += weight;
    }
    let (objective, mut gaps) = ([Objective::soft(wishes)], 0);
    for steps in (10..24).map(|it| 1 << it) {
        solver.set_limits(Limits::new().steps(steps));
        match solver.optimize(&objective, Priority::default()) {
            Ok(optima) => {
                assert!(matches!(&optima[0], Extremum::Attained { value, .. } if *value == least));
                return assert!(gaps > 0);
            }
            Err(error) => assert_eq!(error, Error::Stopped(Stop::Steps)),
        }
        if let Some((bound, best)) =
            solver.incumbent().and_then(|it| Some((it.bound.as_ref()?, &it.value)))
        {
            assert!(*bound <= least && *best >= least);
            gaps += usize::from(bound.is_positive());
        }
    }
    panic!("the optimum takes too long");
}

#[test]
fn the_descent_ends_what_cores_cannot() {
    let weights = Vec::from_iter((0..24).map(|it| 5 + it * 7 % 31));
    let sum = |extra: i64| {
        let item = |(it, weight)| format!("(ite p{it} {} 0)", weight + extra * (it as i64 % 5));
        format!("(+ {})", weights.iter().enumerate().map(item).collect::<String>())
    };
    let mut best = vec![0; 201];
    for (it, &weight) in weights.iter().enumerate() {
        for room in (weight as usize..=200).rev() {
            best[room] =
                best[room].max(best[room - weight as usize] + weight + 6 * (it as i64 % 5));
        }
    }
    let header: String = (0..24).map(|it| format!("(declare-const p{it} Bool)")).collect();
    let (load, gain) = (sum(0), sum(6));
    let script =
        format!("{header}(define-const gain Int {gain})(assert (<= {load} 200))(maximize gain)");
    assert_eq!(run(&format!("{script}(check-sat)(eval gain)")), format!("sat\n{}\n", best[200]));
}
