//! `FormulaSolver` against enumeration.

use farkas::formula::{Formula, FormulaSolver, Term};
use farkas::{Error, Outcome, Var};

use crate::judge::*;

/// A formula with its truth table over a grid of points.
#[derive(Clone)]
struct Tabled(Formula, Vec<bool>);

/// Every value of two integers within the radius, and of a Boolean.
fn grid() -> Vec<([i64; 2], bool)> {
    (-RADIUS..=RADIUS)
        .flat_map(|x| (-RADIUS..=RADIUS).flat_map(move |y| [([x, y], false), ([x, y], true)]))
        .collect()
}

fn random_formula(
    random: &mut Random,
    solver: &mut FormulaSolver,
    vars: &[Var],
    flag: &Formula,
    depth: usize,
) -> Tabled {
    if depth == 0 {
        let row = random.row(2, &RELATIONS);
        let holds = |(point, _): ([i64; 2], bool)| {
            let constant = row.constant - row.factors[0] * point[0] - row.factors[1] * point[1];
            satisfiable(&[Row { factors: Vec::new(), relation: row.relation, constant }], &[])
        };
        return match random.one_in(6) {
            true => Tabled(flag.clone(), grid().into_iter().map(|(_, flag)| flag).collect()),
            false => Tabled(row.constraint(vars).into(), grid().into_iter().map(holds).collect()),
        };
    }
    let [Tabled(a, ta), Tabled(b, tb), Tabled(c, tc)] = [0, 1, 2].map(|_| {
        let depth = random.below(depth);
        random_formula(random, solver, vars, flag, depth)
    });
    type Meaning = fn(bool, bool, bool, [i64; 2]) -> bool;
    let (formula, meaning): (Formula, Meaning) = match random.below(8) {
        0 => (a & b, |a, b, _, _| a && b),
        1 => (Formula::any([a, b, c]), |a, b, c, _| a || b || c),
        2 => (a ^ b, |a, b, _, _| a != b),
        3 => (a.implies(b), |a, b, _, _| !a || b),
        4 => (a.iff(!b), |a, b, _, _| a != b),
        5 => (Formula::ite(a, b, c), |a, b, c, _| if a { b } else { c }),
        6 => (solver.ite(a, vars[0] + 1, 2 * vars[1]).unwrap().ge(1).into(), |a, _, _, [x, y]| {
            if a { x >= 0 } else { y >= 1 }
        }),
        _ => {
            let inner = solver.ite(b, 4, -2).unwrap();
            (solver.ite(a, inner, 1).unwrap().lt(vars[0]).into(), |a, b, _, [x, _]| {
                x > if !a {
                    1
                } else if b {
                    4
                } else {
                    -2
                }
            })
        }
    };
    Tabled(
        formula,
        grid()
            .into_iter()
            .enumerate()
            .map(|(i, (point, _))| meaning(ta[i], tb[i], tc[i], point))
            .collect(),
    )
}

#[test]
fn incremental_runs_match_enumeration() {
    let mut answers = [0; 2];
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let mut solver = FormulaSolver::new();
        let (vars, flag) = ([solver.int("x"), solver.int("y")], solver.boolean("flag"));
        solver
            .assert(Formula::all(boxed(&[true; 2]).iter().map(|row| row.constraint(&vars))))
            .unwrap();
        let (mut active, mut checkpoints) = (Vec::new(), vec![(solver.checkpoint(), 0)]);
        for _ in 0..14 {
            solver.track_assertions(!random.one_in(3));
            let tabled = random_formula(&mut random, &mut solver, &vars, &flag, 3);
            active.push((solver.declare(&tabled.0).unwrap(), tabled));
            let (handle, assume) = (active.last().unwrap().0, random.one_in(3));
            if !assume {
                solver.activate(handle).unwrap();
            }
            match solver.check_assuming(&[handle][..usize::from(assume)]).unwrap() {
                Outcome::Sat(model) => {
                    let point =
                        (vars.map(|var| model[var].to_i64().unwrap()), model.truth(&flag).unwrap());
                    let index = grid().iter().position(|it| *it == point).unwrap();
                    assert!(
                        active
                            .iter()
                            .all(|(_, it)| it.1[index] && model.truth(&it.0) == Some(true)),
                        "seed {seed}"
                    );
                    answers[0] += 1;
                }
                Outcome::Unsat(core) => {
                    let blamed =
                        || active.iter().filter(|(handle, _)| core.handles().contains(handle));
                    assert!(
                        !(0..grid().len()).any(|index| blamed().all(|(_, it)| it.1[index])),
                        "seed {seed}"
                    );
                    answers[1] += 1;
                }
                Outcome::Unknown(stop) => panic!("{stop}"),
            }
            active.truncate(active.len() - usize::from(assume));
            if random.one_in(4) {
                checkpoints.truncate(1 + random.below(checkpoints.len()));
                solver.backtrack(checkpoints.last().unwrap().0).unwrap();
                active.truncate(checkpoints.last().unwrap().1);
            } else if random.one_in(3) {
                checkpoints.push((solver.checkpoint(), active.len()));
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 300), "{answers:?}");
}

/// Each step is one assertion that defines many numbers, which are put into the formulas on them.
#[test]
fn a_core_has_the_steps_whose_definitions_it_uses() {
    let (mut cores, mut partial) = (0, 0);
    for seed in 0..150 {
        let (random, mut solver) = (&mut Random::new(seed), FormulaSolver::new());
        let (mut flags, mut vars, mut handles) =
            (vec![solver.boolean("")], vec![solver.real("")], Vec::new());
        for _ in 0..6 {
            let flag = random.pick(&flags);
            let (mut step, first) = (vec![&flag | vars[0].gt(0)], vars.len());
            let (old_flag, flag) = (flag.clone(), solver.boolean(""));
            step.push(match random.below(3) {
                0 => flag.clone(),
                1 => flag.iff(!old_flag),
                _ => flag.iff(random.pick(&vars).gt(0)),
            });
            flags.push(flag.clone());
            for _ in 0..10 {
                let (new, old) = (solver.real(""), random.pick(&vars[first.saturating_sub(3)..]));
                step.push(match random.below(8) {
                    0 => new.eq(random.within(3)).into(),
                    1 => Term::ite(&flag, old, old + 1).eq(new),
                    _ => new.eq(old + random.within(2)).into(),
                });
                vars.push(new);
            }
            solver.track_assertions(!random.one_in(8));
            handles.push(solver.assert(Formula::all(step)).unwrap());
            let checkpoint = solver.checkpoint();
            let mut question =
                || (random.pick(&vars) - random.pick(&vars[first..])).gt(random.within(3));
            let (asserted, assumed) = (question(), solver.declare(question()).unwrap());
            solver.track_assertions(random.one_in(2));
            solver.assert(asserted & (random.pick(&flags) | !random.pick(&flags))).unwrap();
            if let Outcome::Unsat(core) = solver.check_assuming(&[assumed]).unwrap() {
                // This fails on formulas that do not contradict each other.
                solver.minimal_core(core.handles()).unwrap();
                cores += 1;
                partial += usize::from(handles.iter().any(|it| !core.handles().contains(it)));
            }
            solver.backtrack(checkpoint).unwrap();
        }
    }
    assert!(cores > 200 && partial > 80, "{cores} {partial}");
}

#[test]
fn a_core_leaves_out_what_is_beside_the_point() {
    let mut solver = FormulaSolver::new();
    let (x, y, on) = (solver.real("x"), solver.real("y"), solver.boolean("on"));
    let handles =
        [on.implies(x.gt(1)), y.eq(2).into(), on.clone(), x.lt(0) | Formula::constant(false)]
            .map(|it| solver.assert(it).unwrap());
    assert_eq!(solver.check().core().unwrap().handles(), [handles[0], handles[2], handles[3]]);
}

#[test]
fn an_interpolant_can_be_carried_over_from_a_solver() {
    let mut solver = farkas::Solver::new();
    let x = solver.real("x");
    let groups = [vec![x.ne(0)], vec![x.ge(0), x.le(0)]];
    let groups =
        groups.map(|group| group.iter().map(|it| solver.declare(it).unwrap()).collect::<Vec<_>>());
    let interpolant = solver.interpolants(&groups).unwrap().remove(0);

    let mut formulas = FormulaSolver::new();
    let y = formulas.real("y");
    formulas.assert(!y.ne(0).iff(interpolant.map_vars(|_| y))).unwrap();
    assert_eq!(formulas.verdict(), farkas::Verdict::Unsat, "{interpolant}");
}

#[test]
fn misuse_is_refused_and_changes_nothing() {
    let (mut solver, mut other) = (FormulaSolver::new(), FormulaSolver::new());
    let (x, outer) = (solver.int("x"), solver.checkpoint());
    let (gone, flag) = (solver.real("gone"), solver.boolean("flag"));
    let (handle, inner) = (solver.assert(&flag).unwrap(), solver.checkpoint());
    solver.backtrack(outer).unwrap();
    solver.boolean("successor");
    assert_eq!(solver.assert(x.lt(0) & gone.lt(0)), Err(Error::ForeignVariable));
    assert_eq!(solver.assert(x.lt(0) & &flag), Err(Error::ForeignVariable));
    assert_eq!(solver.ite(other.boolean(""), 1, 2), Err(Error::ForeignVariable));
    assert_eq!(solver.activate(handle), Err(Error::ForeignHandle));
    assert_eq!(solver.backtrack(inner), Err(Error::StaleCheckpoint));
    solver.assert(x.eq(3)).unwrap();
    let model = solver.check().model().unwrap();
    assert_eq!(
        (model.to_string().as_str(), model.truth(&flag)),
        ("x = 3, successor = false", None)
    );
}
