//! Many related checks: their answers against truth tables, and what they may cost.

use farkas::formula::{Formula, FormulaSolver};
use farkas::{Handle, Outcome, Verdict};

use crate::judge::Random;

const FLAGS: usize = 12;

/// A formula with its truth at each assignment of the first flags.
#[derive(Clone)]
struct Tabled(Formula, Vec<bool>);

impl Tabled {
    fn combine(parts: &[Tabled], formula: Formula, truth: impl Fn(&[bool]) -> bool) -> Tabled {
        let row = |at| truth(&parts.iter().map(|it| it.1[at]).collect::<Vec<bool>>());
        Tabled(formula, (0..1 << FLAGS).map(row).collect())
    }
}

fn literal(random: &mut Random, flags: &[Tabled]) -> Tabled {
    let Tabled(flag, table) = random.pick(flags);
    match random.one_in(2) {
        true => Tabled(flag, table),
        false => Tabled(!flag, table.iter().map(|it| !it).collect()),
    }
}

fn clauses(random: &mut Random, flags: &[Tabled], count: usize) -> Tabled {
    let parts: Vec<Tabled> = (0..3 * count).map(|_| literal(random, flags)).collect();
    let formula = Formula::all(parts.chunks(3).map(|it| Formula::any(it.iter().map(|it| &it.0))));
    Tabled::combine(&parts, formula, |truths| truths.chunks(3).all(|it| it.contains(&true)))
}

/// Clauses near the threshold of satisfiability, so that each scope learns something.
#[test]
fn long_runs_with_definitions_scopes_and_assumptions_match_truth_tables() {
    let (mut answers, mut conflicts) = ([0; 2], 0);
    for seed in 0..40 {
        let (random, mut solver) = (&mut Random::new(seed), FormulaSolver::new());
        let column = |bit: usize| (0..1 << FLAGS).map(|row| row >> bit & 1 == 1).collect();
        let mut flags: Vec<Tabled> =
            (0..FLAGS).map(|bit| Tabled(solver.boolean(""), column(bit))).collect();
        let base = clauses(random, &flags, 30);
        let mut facts: Vec<(Handle, Tabled)> = vec![(solver.assert(&base.0).unwrap(), base)];
        let mut scopes = vec![(solver.checkpoint(), flags.len(), facts.len())];
        for _ in 0..50 {
            solver.track_assertions(random.one_in(2));
            let count = 1 + random.below(6);
            let mut fact = clauses(random, &flags, count);
            if random.one_in(2) {
                let flag = solver.boolean("");
                flags.push(Tabled(flag.clone(), fact.1));
                fact = Tabled(flag.iff(fact.0), vec![true; 1 << FLAGS]);
            }
            facts.push((solver.assert(&fact.0).unwrap(), fact));
            let assumed: Vec<(Handle, Tabled)> = (0..random.below(4))
                .map(|_| literal(random, &flags))
                .map(|it| (solver.declare(&it.0).unwrap(), it))
                .collect();
            let handles: Vec<Handle> = assumed.iter().map(|it| it.0).collect();
            let claims = || facts.iter().chain(&assumed);
            match solver.check_assuming(&handles).unwrap() {
                Outcome::Sat(model) => {
                    assert!(claims().all(|it| model.truth(&it.1.0) == Some(true)), "seed {seed}");
                    answers[0] += 1;
                }
                Outcome::Unsat(core) => {
                    let blamed: Vec<_> =
                        claims().filter(|it| core.handles().contains(&it.0)).collect();
                    let has_row = (0..1 << FLAGS).any(|row| blamed.iter().all(|it| it.1.1[row]));
                    assert!(!has_row, "seed {seed}");
                    answers[1] += 1;
                }
                Outcome::Unknown(stop) => panic!("{stop}"),
            }
            if random.one_in(3) {
                scopes.truncate(1 + random.below(scopes.len()));
                let (checkpoint, flag_count, fact_count) = scopes[scopes.len() - 1];
                solver.backtrack(checkpoint).unwrap();
                flags.truncate(flag_count);
                facts.truncate(fact_count);
            } else if random.one_in(2) {
                scopes.push((solver.checkpoint(), flags.len(), facts.len()));
            }
        }
        conflicts += solver.statistics().conflicts;
    }
    assert!(answers.iter().all(|&count| count > 400) && conflicts > 500, "{answers:?} {conflicts}");
}

#[test]
fn a_core_names_the_definitions_that_it_uses() {
    let mut solver = FormulaSolver::new();
    let (x, [big, small, idle]) = (solver.int("x"), [(); 3].map(|()| solver.boolean("")));
    let definitions = [big.iff(x.gt(9)), idle.iff(x.gt(4)), small.iff(x.lt(3) & !&idle)]
        .map(|it| solver.assert(it).unwrap());
    let claim = solver.assert(big & small).unwrap();
    let core = solver.check().core().unwrap();
    assert!([definitions[0], definitions[2], claim].iter().all(|it| core.handles().contains(it)));
}

#[test]
fn a_check_decides_only_what_it_depends_on() {
    for track in [false, true] {
        let mut solver = FormulaSolver::new();
        solver.track_assertions(track);
        let mut queries = Vec::new();
        for index in 0..500 {
            let (x, y, flag) = (solver.int(""), solver.int(""), solver.boolean(""));
            let meaning = x.lt(y) | (x + y).gt(index);
            solver.assert(flag.iff(&meaning)).unwrap();
            queries.push((solver.declare(&flag).unwrap(), flag.iff(meaning) & flag));
        }
        for (query, claim) in &queries[..50] {
            let model = solver.check_assuming(&[*query]).unwrap().model().unwrap();
            assert_eq!(model.truth(claim), Some(true));
        }
        assert!(solver.statistics().decisions <= 200, "{}", solver.statistics());
    }
}

#[test]
fn what_a_scope_did_not_cause_outlives_it() {
    let mut solver = FormulaSolver::new();
    let on = solver.boolean("on");
    let seats: Vec<Vec<Formula>> =
        (0..6).map(|_| (0..5).map(|_| solver.boolean("")).collect()).collect();
    for (pigeon, own) in seats.iter().enumerate() {
        solver.assert(on.implies(Formula::any(own))).unwrap();
        for (a, b) in seats[..pigeon].iter().flat_map(|other| own.iter().zip(other)) {
            solver.assert(!a | !b).unwrap();
        }
    }
    let checkpoint = solver.checkpoint();
    let conflicts = [(); 2].map(|()| {
        solver.assert(&on).unwrap();
        assert_eq!(solver.verdict(), Verdict::Unsat);
        solver.backtrack(checkpoint).unwrap();
        solver.statistics().conflicts
    });
    assert!(conflicts[0] > 50 && conflicts[1] <= conflicts[0] + 2, "{conflicts:?}");
    assert_eq!(solver.verdict(), Verdict::Sat);
}
