//! Pareto fronts, against enumeration.

use std::collections::BTreeSet;

use farkas::formula::{FormulaSolver, Objective};
use farkas::{Error, Limits, Stop, Verdict};

use crate::derived::run;
use crate::judge::Random;
use crate::world::{PARTS, Tabled, World};

#[test]
fn a_front_has_each_undominated_point_once() {
    let (mut world, mut points) = (World::new(false), 0);
    world.solver.set_audit(true);
    world.solver.assert(&world.walls).unwrap();
    for seed in 0..100 {
        let (random, start) = (&mut Random::new(seed), world.solver.checkpoint());
        let Tabled(claim, allowed) = world.claim(random, [true; 4], 1);
        world.solver.assert(&claim).unwrap();
        let [a, b, c] = [(); 3].map(|()| world.number(random, [true; 4]));
        let gains =
            (0..allowed.len()).filter(|&it| allowed[it]).map(|it| [a.1[it], -b.1[it], c.1[it]]);
        let all = BTreeSet::from_iter(gains);
        let is_best =
            |own: &&[i64; 3]| all.iter().all(|it| it == *own || (0..3).any(|k| it[k] < own[k]));
        let objectives =
            [Objective::maximize(&a.0), Objective::minimize(&b.0), Objective::maximize(&c.0)];
        let mut found = Vec::new();
        for (values, model) in world.solver.pareto_front(&objectives).map(Result::unwrap) {
            assert_eq!(model.truth(&claim), Some(true));
            assert_eq!(values, [&a, &b, &c].map(|it| model.number(&it.0).unwrap()));
            found
                .push([0, 1, 2].map(|it| (&values[it] * PARTS).to_i64().unwrap() * [1, -1, 1][it]));
        }
        found.sort();
        assert_eq!(found, Vec::from_iter(all.iter().filter(is_best).copied()), "seed {seed}");
        points += found.len();
        world.solver.backtrack(start).unwrap();
    }
    assert!(points > 400 && world.solver.audit_failure().is_none(), "{points}");
}

#[test]
fn solutions_without_a_best_one_are_passed_over() {
    let mut solver = FormulaSolver::new();
    let (x, y) = (solver.real("x"), solver.real("y"));
    solver.assert(y.le(0) | (x.lt(1) & y.lt(9)) | (x.eq(2) & y.eq(3))).unwrap();
    let objectives = [Objective::maximize(x), Objective::maximize(y)];
    let front = Vec::from_iter(solver.pareto_front(&objectives).map(|it| it.unwrap().0));
    assert_eq!(front, [[2, 3]]);

    let start = solver.checkpoint();
    solver.assert((x + y).le(1) & x.ge(0) & y.ge(0)).unwrap();
    let line =
        BTreeSet::from_iter(solver.pareto_front(&objectives).take(9).map(|it| it.unwrap().0));
    assert!(line.len() == 9 && line.iter().all(|it| &it[0] + &it[1] == 1));
    solver.backtrack(start).unwrap();

    assert!(matches!(solver.pareto_front(&[]).next(), Some(Err(Error::Unsupported(_)))));
    solver.set_limits(Limits::new().steps(100));
    let errors = Vec::from_iter(solver.pareto_front(&objectives).map(Result::err));
    assert_eq!(errors, [Some(Error::Stopped(Stop::Steps))]);
    solver.set_limits(Limits::new());
    assert_eq!(solver.verdict(), Verdict::Sat);
}

#[test]
fn the_checks_of_a_script_walk_along_the_front() {
    let walk = |commands: &str| {
        let header = "(set-option :opt.priority pareto)(declare-const x Int)(declare-const y Int)
            (maximize x)(maximize y)(assert (and (>= x 0) (>= y 0)))";
        run(&format!("{header}{}", commands.replace('?', "(check-sat)"))).replace('\n', " ")
    };
    let two = "(assert (<= (+ x y) 1))";
    assert_eq!(walk(&format!("{two}?(eval (+ x y))????")), "sat 1 sat unsat sat sat ");
    assert_eq!(walk(&format!("{two}??(assert (< x 1))?(eval y)?")), "sat sat sat 1 unsat ");
    assert_eq!(walk(&format!("(push){two}??(pop)(assert (<= (+ x y) 0))??")), "sat sat sat unsat ");
    assert_eq!(walk("?(get-objectives)?"), "sat (objectives  (x oo)  (y oo) ) unsat ");
    assert_eq!(walk("(assert (! (< x 0) :named A))?(get-unsat-core)"), "unsat (A) ");
}

#[test]
fn the_edge_of_a_dominated_region_is_no_point_of_the_front() {
    // The first objective attains no least value, whatever the second is.
    let script = "(declare-const a Real)(declare-const b Real)(declare-const c Real)(declare-const d Real)
        (assert (<= (- 9) b))(assert (<= (- 9) c))(assert (<= d 9))(minimize (+ d (* (- 2) b) (* (- 1) a)))
        (assert-soft (> (+ (* (- 4) a) c) 9))
        (assert-soft (and (>= a 1) (< (+ (* (- 2) d) (* 3 c)) 3)) :weight 5)
        (assert-soft (and (> (* (- 3) b) 7) (< (+ (* 3 a) (* (- 2) c) b) 1)))";
    let reply =
        run(&format!("(set-option :opt.priority pareto){script}(check-sat)(get-objectives)"));
    assert!(reply.contains("oo") || reply.contains("epsilon"), "{reply}");
}
