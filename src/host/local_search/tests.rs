use super::*;
use crate::budget::Limits;
use crate::host::Cdcl;
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::number::Rational;
use crate::random::Random;

#[derive(Default)]
struct Problem {
    host: Cdcl,
    theory: Arithmetic,
}

impl Problem {
    fn atom(&mut self, constraint: Constraint) -> Lit {
        let lit = self.host.new_var().lit(true);
        self.theory.register(lit.var(), constraint).unwrap();
        lit
    }

    fn require_any(&mut self, constraints: impl IntoIterator<Item = Constraint>) {
        let clause: Vec<Lit> = constraints.into_iter().map(|it| self.atom(it)).collect();
        self.host.add_clause(&clause);
    }

    fn walk(&mut self) -> Option<LocalSearch> {
        let units = self.host.units().map(|lit| vec![lit]);
        let clauses = units.chain(self.host.open_clauses().map(Vec::from_iter));
        LocalSearch::new(&self.theory, clauses, 0, &mut Budget::unlimited()).unwrap()
    }
}

/// Random clauses on atoms and flags, all true at a hidden point.
fn planted(random: &mut Random) -> Problem {
    let mut problem = Problem::default();
    let arithmetic = &mut problem.theory;
    let vars = [arithmetic.int(""), arithmetic.int(""), arithmetic.real(""), arithmetic.real("")];
    let mut small = |reach: usize| random.below(2 * reach + 1) as i64 - reach as i64;
    let hidden = [(); 4].map(|()| Rational::from(small(6)));
    let mut true_lits: Vec<Lit> =
        (0..4).map(|_| problem.host.new_var().lit(small(1) > 0)).collect();
    for relation in [Relation::Le, Relation::Lt, Relation::Ge, Relation::Gt].repeat(4) {
        let terms = vars.map(|var| (var, Rational::from(small(2))));
        let sum = Expr::new(terms, Rational::from(small(9)) * Rational::HALF);
        let holds = relation.admits(sum.evaluate(|var| hidden[var.index()].clone()).sign());
        let lit = problem.atom(Constraint::new(sum, relation, 0));
        true_lits.push(if holds { lit } else { !lit });
    }
    for _ in 0..30 {
        let mut any = || true_lits[random.below(true_lits.len())];
        problem.host.add_clause(&[any(), !any(), !any()]);
    }
    problem
}

#[test]
fn the_host_follows_a_finished_walk_without_a_conflict_or_a_pivot() {
    let mut finished = 0;
    for seed in 0..200 {
        let mut problem = planted(&mut Random::new(seed));
        let mut walk = problem.walk().unwrap();
        if walk.run(100_000, &mut Budget::unlimited()).unwrap() {
            finished += 1;
            let Problem { host, theory } = &mut problem;
            host.rephase(theory, &Vec::from_iter(walk.phases()));
            theory.prefer(walk.point()).unwrap();
            assert_eq!(host.search(theory, &mut Budget::unlimited()), Ok(true));
            let work = (host.statistics().conflicts, theory.statistics().pivots);
            assert_eq!(work, (0, 0), "seed {seed}");
        }
    }
    assert!(finished >= 190, "{finished}");
}

/// Jobs of two steps of length 2, to fit on `machines` by `deadline`, counted from a free origin.
fn schedule(jobs: usize, machines: i64, deadline: i64) -> Problem {
    let mut problem = Problem::default();
    let origin = problem.theory.int("");
    let mut steps: Vec<[Var; 2]> = Vec::new();
    for index in 0..2 * jobs {
        let [start, machine] = [(); 2].map(|()| problem.theory.int(""));
        let earliest = if index % 2 == 0 { origin.into() } else { steps[index - 1][0] + 2 };
        let due = (start + 2).le(origin + deadline);
        for fact in [start.ge(earliest), due, machine.ge(origin), machine.lt(origin + machines)] {
            problem.require_any([fact]);
        }
        for &[other, its_machine] in &steps {
            let elsewhere = [(machine - its_machine).lt(0), (machine - its_machine).gt(0)];
            problem.require_any(
                elsewhere.into_iter().chain([start.ge(other + 2), other.ge(start + 2)]),
            );
        }
        steps.push([start, machine]);
    }
    problem
}

#[test]
fn a_schedule_without_slack_is_found_within_few_steps() {
    let mut problem = schedule(24, 12, 8);
    let Problem { host, theory } = &problem;
    let limits = Limits::new().steps(2_000_000);
    assert_eq!(host.clone().search(&mut theory.clone(), &mut limits.start()), Err(Stop::Steps));
    assert_eq!(problem.walk().unwrap().run(u64::MAX, &mut limits.start()), Ok(true));
}

#[test]
fn a_walk_does_not_end_on_a_problem_without_a_solution() {
    let mut walk = schedule(4, 2, 7).walk().unwrap();
    assert_eq!(walk.run(200_000, &mut Budget::unlimited()), Ok(false));
    assert_eq!(walk.run(u64::MAX, &mut Limits::new().steps(1000).start()), Err(Stop::Steps));
}

#[test]
fn what_has_no_place_on_the_grid_is_declined() {
    let huge = Rational::from(1_i64 << 62);
    let cases: [&dyn Fn(Var, Var) -> Constraint; 3] =
        [&|x, y| (x * &huge + y).le(0), &|x, _| x.le(&huge), &|x, _| (3 * x).lt(2)];
    for case in cases {
        let mut problem = Problem::default();
        let [x, y] = [(); 2].map(|()| problem.theory.real(""));
        problem.require_any([x.gt(0)]);
        assert!(problem.walk().is_some());
        problem.require_any([case(x, y)]);
        assert!(problem.walk().is_none());
    }
}

#[test]
fn a_walk_to_the_edge_of_the_grid_does_not_overflow() {
    let mut problem = Problem::default();
    let [x, y] = [(); 2].map(|()| problem.theory.real(""));
    let (factor, far) = ((1_i64 << 30) - 1, 1_i64 << 60);
    problem.require_any([(x * factor + y).ge(far), (x - y * factor).ge(far)]);
    problem.require_any([(x * factor + y).le(-far), (x - y * factor).le(-far)]);
    problem.require_any([(x * factor - y).le(-far), (x + y * factor).le(-far)]);
    let mut walk = problem.walk().unwrap();
    walk.run(100_000, &mut Budget::unlimited()).unwrap();
    assert!(walk.0.point().all(|(_, value)| value.abs() <= 1 << 30));
    assert!(walk.0.point().any(|(_, value)| value.abs() > 1 << 29));
}
