//! Projections, eliminations and interpolants of formulas, against enumeration.

use farkas::formula::{Formula, FormulaEntailment, FormulaSolver, Term, Variable, View};
use farkas::smtlib::Runner;
use farkas::{Error, Limits, Solver, Stop, Switches, Var, Verdict};

use crate::judge::Random;
use crate::world::{Tabled, World};

/// Whether the formula is true at a point that differs from this one only where it `goes`.
fn exists(world: &World, truths: &[bool], at: usize, goes: [bool; 4]) -> bool {
    let agrees = |point: &[i64; 4]| (0..4).all(|it| goes[it] || point[it] == world.points[at][it]);
    world.points.iter().zip(truths).any(|(point, &truth)| truth && agrees(point))
}

fn chosen(world: &World, goes: [bool; 4]) -> Vec<Variable> {
    (0..4).filter(|&it| goes[it]).map(|it| world.variables[it].clone()).collect()
}

/// Whether it is a conjunction of disjunctions of conjunctions of literals.
fn is_list(formula: &Formula) -> bool {
    let open = |formula: Formula, is_conjunction| match formula.view() {
        View::All(parts) if is_conjunction => parts,
        View::Any(parts) if !is_conjunction => parts,
        _ => vec![formula.clone()],
    };
    let leaves =
        [true, false, true].into_iter().fold(vec![formula.clone()], |parts, is_conjunction| {
            parts.into_iter().flat_map(|it| open(it, is_conjunction)).collect()
        });
    leaves.iter().all(|it| {
        let atom = if let View::Not(atom) = it.view() { atom } else { it.clone() };
        !matches!(atom.view(), View::All(_) | View::Any(_) | View::Not(_))
    })
}

#[test]
fn projection_and_elimination_match_enumeration() {
    let mut truths_seen = [0; 2];
    for (has_real, lists) in [(false, true), (true, true), (false, false), (true, false)] {
        let mut world = World::new(has_real);
        if !lists {
            world.solver.set_switches(Switches::new().disable("listing").unwrap());
        }
        let sample = world.sample(&mut Random::new(1), 60);
        for seed in 0..120 {
            let random = &mut Random::new(seed);
            let (Tabled(claim, truths), goes) =
                (world.claim(random, [true; 4], 2), [(); 4].map(|()| random.one_in(2)));
            let (formula, doomed) = (claim & &world.walls, chosen(&world, goes));
            // The way to a list through test points is slow, so it gets a part of the seeds.
            let listed =
                (lists || seed < 30).then(|| world.solver.eliminate(&formula, &doomed).unwrap());
            let whole = world.solver.exists(&formula, &doomed).unwrap();
            assert!(listed.iter().all(is_list), "seed {seed}");
            let inside = sample.iter().find(|(at, _)| truths[*at]).map(|it| &it.1);
            let part = inside
                .map(|model| Formula::all(world.solver.project(&formula, &doomed, model).unwrap()));
            for result in part.iter().chain(&listed).chain([&whole]) {
                assert!(result.variables().iter().all(|it| !doomed.contains(it)), "seed {seed}");
            }
            assert!(
                inside
                    .zip(part.as_ref())
                    .is_none_or(|(model, part)| model.truth(part) == Some(true))
            );
            for (at, model) in &sample {
                let expected = exists(&world, &truths, *at, goes);
                assert_eq!(model.truth(&formula), Some(truths[*at]), "seed {seed}");
                assert_eq!(model.truth(&whole), Some(expected), "seed {seed}: {whole} at {model}");
                assert!(listed.iter().all(|it| model.truth(it) == Some(expected)), "seed {seed}");
                assert!(
                    expected || part.iter().all(|it| model.truth(it) == Some(false)),
                    "seed {seed}"
                );
                truths_seen[usize::from(expected)] += 1;
            }
        }
    }
    assert!(truths_seen.iter().all(|&count| count > 2000), "{truths_seen:?}");
}

#[test]
fn an_elimination_has_nothing_redundant() {
    let mut solver = Solver::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| solver.real(name));
    for constraint in [x.le(y), y.le(z), (x - 1).le(y), y.le(z + 2), y.le(5), x.le(9)] {
        solver.assert(constraint).unwrap();
    }
    let result = solver.eliminate(&[y]).unwrap();
    let View::All(parts) = result.view() else { panic!("{result}") };
    let mut texts: Vec<String> = parts.iter().map(|it| solver.show(it)).collect();
    texts.sort();
    assert_eq!(texts, ["x - z <= 0", "x <= 5"]);
    let model = solver.check().model().unwrap();
    let literals = solver.project(&[y], &model).unwrap();
    assert!(
        literals.iter().all(|it| matches!(it.view(), View::Constraint(it) if model.satisfies(it)))
    );
}

#[test]
fn a_list_has_many_short_disjunctions_rather_than_a_long_one() {
    let mut solver = FormulaSolver::new();
    solver.set_limits(Limits::new().steps(50_000_000));
    let ([level, cap], floors) =
        ([(); 2].map(|()| solver.real("")), [(); 30].map(|()| solver.real("")));
    let (idle, flags) = (solver.boolean(""), floors.map(|_| solver.boolean("")));
    let guarded = |top: Var| {
        Formula::all(flags.iter().zip(floors).map(|(on, floor)| on.implies(top.ge(floor))))
    };
    let implied = &idle | flags[0].implies(cap.ge(floors[0] - 1));
    let formula = (&idle | guarded(level) & level.le(cap)) & implied;
    let answer = solver.eliminate(formula, &[level.into()]).unwrap();
    assert!(is_list(&answer) && matches!(answer.view(), View::All(parts) if parts.len() == 30));
    solver.set_limits(Limits::new());
    let claim = answer.iff(idle | guarded(cap));
    assert!(matches!(solver.entails(claim), Ok(FormulaEntailment::Holds(_))));
}

#[test]
fn an_answer_with_very_many_cubes_keeps_the_shape_of_its_formula() {
    for is_integer in [false, true] {
        let mut solver = FormulaSolver::new();
        solver.set_limits(Limits::new().steps(50_000_000));
        let mut number = || if is_integer { solver.int("") } else { solver.real("") };
        let ([level, cap], floors) = ([(); 2].map(|()| number()), [(); 30].map(|()| number()));
        let flags = floors.map(|_| solver.boolean(""));
        let guarded = |top: Term| {
            Formula::all(flags.iter().zip(floors).map(|(on, floor)| on.implies(top.ge(floor))))
        };
        let parity = flags.iter().fold(Formula::constant(false), |sum, it| sum ^ it);
        let mut formula = guarded(level.into()) & level.le(cap);
        let mut highest = Term::from(cap);
        if is_integer {
            formula &= Term::from(level).is_multiple_of(3);
            highest = &highest - highest.rem_euclid(3).unwrap();
        }
        let answer = solver.exists(formula & &parity, &[level.into()]).unwrap();
        assert!(matches!(answer.view(), View::All(parts) if parts.contains(&parity)));
        solver.set_limits(Limits::new());
        let claim = answer.iff(guarded(highest) & parity);
        assert!(matches!(solver.entails(claim), Ok(FormulaEntailment::Holds(_))));
    }
}

#[test]
fn a_script_may_nest_quantifiers_and_ask_for_one_case() {
    let ask =
        |commands: &str| run(&format!("(declare-const a Int)(declare-const b Int){commands}"));
    let inner = "(forall ((a Int)) (=> (< a x) (< a 5)))";
    assert_eq!(
        ask(&format!("(get-qe (not (exists ((x Int)) (and {inner} (< a x)))))")),
        "(not (<= a 4))\n"
    );
    assert!(ask("(get-qe (exists ((x Int)) x))").contains("is a formula"));
    assert!(ask(&format!("(assert (exists ((x Int)) {inner}))")).contains("not supported"));

    let case = "(get-qe-disjunct (exists ((x Int)) (and (< a x) (or (< x b) (< x 3)))))";
    let dual = "(get-qe-disjunct (forall ((x Int)) (=> (< a x) (< 5 x))))";
    assert_eq!(
        ask(&format!("(assert (< b a)){case}(assert (> a 1)){case}{dual}(assert (> a 4)){dual}")),
        "(<= a 1)\nfalse\n(not (<= a 4))\ntrue\n"
    );
    assert!(ask("(get-qe-disjunct (< a b))").contains("`exists` or `forall`"));
}

#[test]
fn interpolants_meet_their_conditions_at_every_sampled_point() {
    // The first group alone has `x`, and the last alone `z`.
    let vocabularies =
        [[true, true, false, false], [false, true, false, true], [false, true, true, true]];
    let mut count = 0;
    for has_real in [false, true] {
        let mut world = World::new(has_real);
        let sample = world.sample(&mut Random::new(2), 80);
        let start = world.solver.checkpoint();
        for seed in 0..250 {
            world.solver.backtrack(start).unwrap();
            let random = &mut Random::new(seed);
            let claims = vocabularies.map(|allowed| world.claim(random, allowed, 2));
            let groups = claims.each_ref().map(|it| [world.solver.declare(&it.0).unwrap()]);
            let sequence = match world.solver.interpolants(&groups) {
                Err(Error::Satisfiable) => {
                    let model =
                        world.solver.check_assuming(&groups.concat()).unwrap().model().unwrap();
                    assert!(claims.iter().all(|it| model.truth(&it.0) == Some(true)));
                    continue;
                }
                other => other.unwrap(),
            };
            for (interpolant, shared) in
                sequence.iter().zip([[false, true, false, false], vocabularies[1]])
            {
                assert!(
                    interpolant.variables().iter().all(|it| chosen(&world, shared).contains(it))
                );
            }
            for (at, model) in &sample {
                let chain = [
                    true,
                    model.truth(&sequence[0]).unwrap(),
                    model.truth(&sequence[1]).unwrap(),
                    false,
                ];
                assert!(
                    (0..3).all(|cut| !(chain[cut] && claims[cut].1[*at]) || chain[cut + 1]),
                    "seed {seed}"
                );
            }
            count += 1;
        }
    }
    assert!(count > 100, "{count}");
}

#[test]
fn the_interpolants_of_a_tree_meet_their_conditions_at_every_sampled_point() {
    let mut count = 0;
    for has_real in [false, true] {
        let mut world = World::new(has_real);
        let sample = world.sample(&mut Random::new(3), 80);
        let start = world.solver.checkpoint();
        for seed in 0..200 {
            world.solver.backtrack(start).unwrap();
            let random = &mut Random::new(seed);
            let parents = Vec::from_iter((1..5).map(|next| next + random.below(5 - next)));
            let claims = [(); 5].map(|()| {
                let allowed = [(); 4].map(|()| random.one_in(2));
                world.claim(random, allowed, 1)
            });
            let groups = claims.each_ref().map(|it| [world.solver.declare(&it.0).unwrap()]);
            let mut labels = match world.solver.tree_interpolants(&groups, &parents) {
                Err(Error::Satisfiable) => continue,
                other => other.unwrap(),
            };
            labels.push(Formula::constant(false));
            for (top, label) in labels.iter().enumerate() {
                let path = |from| std::iter::successors(Some(from), |&it| parents.get(it).copied());
                let occurs = |variable, is_inside| {
                    let mut side = (0..5).filter(|&it| path(it).any(|it| it == top) == is_inside);
                    side.any(|it| claims[it].0.variables().contains(variable))
                };
                assert!(label.variables().iter().all(|it| occurs(it, true) && occurs(it, false)));
                for (at, model) in &sample {
                    let holds = |it: usize| model.truth(&labels[it]).unwrap();
                    let is_given =
                        claims[top].1[*at] && (0..4).all(|it| parents[it] != top || holds(it));
                    assert!(!is_given || holds(top), "seed {seed}");
                }
            }
            count += 1;
        }
    }
    assert!(count > 100, "{count}");
}

#[test]
fn constraints_get_the_interpolants_of_a_tree_and_only_of_a_tree() {
    let mut solver = Solver::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| solver.real(name));
    let claims = [x.le(1), y.le(2), z.le(x), (y + z).gt(3)];
    let groups = claims.map(|it| [solver.declare(it).unwrap()]);
    let found = solver.tree_interpolants(&groups, &[2, 3, 3]).unwrap();
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| it.to_string())),
        ["x <= 1", "y <= 2", "z <= 1"]
    );
    for parents in [&[2, 3][..], &[2, 1, 3], &[2, 0, 3], &[2, 3, 4], &[2, 3, 3, 4]] {
        assert!(matches!(solver.tree_interpolants(&groups, parents), Err(Error::Unsupported(_))));
    }
}

#[test]
fn a_script_gets_interpolants_in_the_forms_of_other_solvers() {
    let header =
        "(declare-const x Int)(declare-const y Int)(declare-const z Int)(declare-const p Bool)";
    let ask = |commands: &str| run(&format!("{header}{commands}"));
    let tree = "(assert (! (<= x 1) :named A))(assert (! (<= y 2) :named B))
        (assert (! (<= z y) :named C))(assert (! (> (+ x z) 3) :named D))";
    for (order, reply) in [
        ("A (B C) D", "((<= x 1) (<= y 2) (<= z 2))\n"),
        ("B C (A) D", "((<= y 2) (<= z 2) (<= x 1))\n"),
        ("A ((and B C)) D", "((<= x 1) (<= z 2))\n"),
        ("A (B (C)) D", "((<= x 1) (<= y 2) (>= (+ y (* (- 1) z)) 0))\n"),
    ] {
        assert_eq!(ask(&format!("{tree}(get-interpolants {order})")), reply);
    }
    assert!(ask(&format!("{tree}(get-interpolants A B C (D))")).contains("the root"));

    // Z3's form leaves the assertions aside, and cvc5's starts from them.
    assert_eq!(ask("(assert false)(get-interpolant (< 0 y x) (< x z 0))"), "(>= x 1)\n");
    assert_eq!(ask("(get-interpolant p (not p))(get-interpolant p true)"), "p\nsat\n");
    assert_eq!(
        ask(
            "(assert (and p (< x y)))(get-interpolant I (or p (< z 0)))(get-interpolant I (< z 0))"
        ),
        "(define-fun I () Bool p)\nfail\n"
    );
    assert!(ask("(get-interpolant I p ((S Bool)) ((S Bool (p))))").contains("grammar"));
}

#[test]
fn entailments_and_minimal_cores_match_enumeration() {
    let (mut world, mut cores) = (World::new(false), 0);
    for seed in 0..150 {
        let (random, start) = (&mut Random::new(seed), world.solver.checkpoint());
        let claims = [(); 6].map(|()| world.claim(random, [true; 4], 1));
        let handles =
            claims.each_ref().map(|it| world.solver.declare(&it.0 & &world.walls).unwrap());
        let have_model = |chosen: &[farkas::Handle]| {
            let holds = |at, it: usize| !chosen.contains(&handles[it]) || claims[it].1[at];
            (0..world.points.len()).any(|at| (0..6).all(|it| holds(at, it)))
        };
        match world.solver.minimal_core(&handles) {
            Ok(core) => {
                let core = core.handles();
                assert!(!have_model(core), "seed {seed}");
                assert!(
                    (0..core.len()).all(|it| have_model(&[&core[..it], &core[it + 1..]].concat()))
                );
                cores += 1;
            }
            Err(error) => assert!(error == Error::Satisfiable && have_model(&handles)),
        }
        world.solver.activate(handles[0]).unwrap();
        assert_eq!(world.solver.formula(handles[0]), Ok(&(&claims[0].0 & &world.walls)));
        let follows = claims[0].1.iter().zip(&claims[1].1).all(|(given, goal)| !given || *goal);
        match world.solver.entails(&claims[1].0).unwrap() {
            FormulaEntailment::Holds(_) => assert!(follows, "seed {seed}"),
            FormulaEntailment::Fails(model) => {
                assert_eq!([0, 1].map(|it| model.truth(&claims[it].0)), [Some(true), Some(false)])
            }
        }
        world.solver.backtrack(start).unwrap();
    }
    assert!(cores > 50, "{cores}");
}

#[test]
fn each_query_obeys_the_limits_and_leaves_the_solver_as_it_was() {
    let mut solver = FormulaSolver::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| solver.int(name));
    let even = x.eq(2 * y) & Term::from(y).abs().le(50);
    let groups = [[solver.assert(&even).unwrap()], [solver.declare(x.eq(2 * z + 1)).unwrap()]];
    let (model, script) = (solver.check().model().unwrap(), solver.to_smtlib());
    type Query<'a> = &'a dyn Fn(&mut FormulaSolver) -> Option<Error>;
    let queries: [Query; 5] = [
        &|it| it.entails(x.ne(7)).err(),
        &|it| it.minimal_core(&groups.concat()).err(),
        &|it| it.interpolants(&groups).err(),
        &|it| it.project(&even, &[y.into()], &model).err(),
        &|it| it.eliminate(&even, &[y.into()]).err(),
    ];
    for query in queries {
        let mut stops = 0;
        for steps in (0..).map(|it| it * it * 3) {
            solver.set_limits(Limits::new().steps(steps));
            let error = query(&mut solver);
            solver.set_limits(Limits::new());
            assert_eq!((solver.verdict(), solver.to_smtlib()), (Verdict::Sat, script.clone()));
            let Some(error) = error else { break };
            assert_eq!(error, Error::Stopped(Stop::Steps));
            stops += 1;
        }
        assert!(stops > 0);
    }
    assert_eq!(
        solver.eliminate(&even, &[FormulaSolver::new().int("").into()]),
        Err(Error::ForeignVariable)
    );
    assert!(matches!(solver.project(!&even, &[y.into()], &model), Err(Error::Unsupported(_))));
}

/// The replies to a script, under every check that there is.
pub fn run(script: &str) -> String {
    let mut output = Vec::new();
    Runner::new().audit(true).check_proofs(true).run(script.as_bytes(), &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn a_script_gets_interpolants_and_eliminations() {
    let script = "(set-option :produce-interpolants true)(set-logic QF_LIA)
        (declare-const x Int)(declare-const y Int)(declare-const z Int)(declare-const w Int)
        (assert (! (= x (* 2 y)) :named A))(assert (! (= w (+ x 1)) :named B))
        (assert (! (<= w (* 2 z)) :named C))(assert (! (>= w (* 2 z)) :named D))(check-sat)";
    let reply = run(&format!("{script}(get-interpolants A B (and C D))"));
    assert_eq!(reply, "unsat\n((= (mod x 2) 0) (= (mod w 2) 1))\n");
    for wrong in ["A", "A x", "A (or B C)"] {
        assert!(run(&format!("{script}(get-interpolants {wrong})")).contains("(error"));
    }
    let reals = "(set-logic LRA)(declare-const a Real)";
    assert_eq!(
        run(&format!("{reals}(get-qe (exists ((b Real)) (and (< a b) (<= b 2))))")),
        "(< a 2.0)\n"
    );
    assert_eq!(
        run(&format!("{reals}(get-qe (forall ((b Real)) (exists ((c Real)) (< b c a))))")),
        "false\n"
    );
}

#[test]
fn the_interpolants_of_a_long_refutation_are_compact() {
    // Each step moves a token between counters, so their sum stays 3.
    let state = |time: usize| ["a", "b", "c", "d"].map(|name| format!("{name}{time}"));
    let mut script = String::new();
    for time in 0..=7 {
        let now = state(time);
        script.extend(now.iter().map(|it| format!("(declare-const {it} Int)")));
        let claim =
            time.checked_sub(1).map(state).map_or("(and (= a0 3) (= b0 c0 d0 0))".into(), |then| {
                let step = |(from, to): (usize, usize)| {
                    let change = |it| {
                        format!(
                            "(= {} (+ {} {}))",
                            now[it],
                            then[it],
                            i64::from(it == to) - i64::from(it == from)
                        )
                    };
                    format!("(and (> {} 0) {})", then[from], (0..4).map(change).collect::<String>())
                };
                format!(
                    "(or {})",
                    [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 3), (2, 0)].map(step).concat()
                )
            });
        script += &format!("(assert (! {claim} :named g{time}))");
    }
    let reply = run(&format!(
        "{script}(assert (! (> (+ a7 d7) 3) :named bad))(get-interpolants g0 g1 g2 g3 g4 g5 g6 g7 bad)"
    ));
    assert!(!reply.contains("error") && reply.len() < 30_000, "{} bytes", reply.len());
}
