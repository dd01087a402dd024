//! Every host against brute force, and against theories that walk into each foreign solver's traps.

use farkas::host::Cdcl;
use farkas::theory::{BoolVar, Contract, Effort, Finding, Host, Lit, Theory};
use farkas::{Budget, Limits, Stop, Verdict};

use crate::judge::*;

/// Solves each batch of clauses on top of those before, over the given number of variables, and
/// shows each verdict with the theory.
type Run<T> = fn(T, usize, &[Vec<Vec<Lit>>], &Limits, &mut dyn FnMut(Verdict, &T));

fn hosts<T: Theory + 'static>() -> Vec<(&'static str, Run<T>)> {
    vec![
        ("builtin", |mut theory, vars, batches, limits, show| {
            let mut host = Cdcl::new();
            (0..vars).for_each(|_| _ = host.new_var());
            for batch in batches {
                batch.iter().for_each(|clause| host.add_clause(clause));
                show(host.solve(&mut theory, &[], &mut limits.start()), &theory);
            }
        }),
        #[cfg(feature = "batsat")]
        ("batsat", |mut theory, vars, batches, limits, show| {
            use batsat::SolverInterface;
            use farkas::host::batsat::{solve, to_batsat};
            let mut solver = batsat::BasicSolver::default();
            (0..vars).for_each(|_| _ = solver.new_var_default());
            for batch in batches {
                batch.iter().for_each(|clause| {
                    _ = solver
                        .add_clause_reuse(&mut clause.iter().copied().map(to_batsat).collect())
                });
                show(solve(&mut solver, &mut theory, &[], &mut limits.start()), &theory);
            }
        }),
        #[cfg(feature = "cadical")]
        ("cadical", |theory, vars, batches, limits, show| {
            let mut solver = cadical_sys::CaDiCal::new();
            // A variable of the user's own, which shifts the solver's numbers against the theory's.
            let own = solver.declare_one_more_variable();
            solver.clause1(own);
            let mut host = farkas::host::cadical::Cadical::new(solver, theory);
            let numbers: Vec<i32> =
                (0..vars).map(|_| host.solver().declare_one_more_variable()).collect();
            numbers.iter().for_each(|&number| _ = host.observe(number));
            for batch in batches {
                for clause in batch {
                    let literals = clause
                        .iter()
                        .map(|lit| numbers[lit.var().index()] * if lit.value() { 1 } else { -1 });
                    literals.chain([0]).for_each(|literal| host.solver().add(literal));
                }
                show(host.solve(&[], &mut limits.start()), &host.theory());
            }
        }),
        #[cfg(feature = "cadical")]
        ("guided", |theory, vars, batches, limits, show| {
            let mut host = farkas::host::cadical::Guided::new(theory);
            (0..vars).for_each(|_| _ = host.new_var());
            for batch in batches {
                batch.iter().for_each(|clause| host.add_clause(clause));
                show(host.solve(&[], &mut limits.start()), host.theory());
            }
        }),
    ]
}

#[test]
fn every_host_matches_brute_force_and_keeps_the_contract() {
    for seed in 0..400 {
        let mut cnf = Cnf::random(&mut Random::new(seed));
        let (all, lits) = (cnf.clauses.clone(), cnf.lits());
        let half = all.len() - 2;
        for (name, run) in hosts() {
            let ((theory, vars), mut sizes) = (cnf.theory(), [half, all.len()].into_iter());
            run(
                Contract::new(theory),
                cnf.atoms.len(),
                &[lits[..half].to_vec(), lits[half..].to_vec()],
                &Limits::new(),
                &mut |verdict, theory| {
                    cnf.clauses = all[..sizes.next().unwrap()].to_vec();
                    assert_eq!(
                        (verdict == Verdict::Sat, theory.verify()),
                        (cnf.satisfiable(), Ok(())),
                        "{name}, seed {seed}"
                    );
                    if verdict == Verdict::Sat {
                        cnf.assert_model(&theory.theory().model().unwrap(), &vars);
                    }
                },
            );
        }
    }
}

#[test]
fn every_host_ends_on_unbounded_strips() {
    for seed in 0..60 {
        let atoms = Random::new(seed).strips(4);
        let expected = load(&atoms, &[true; 4]).0.verdict();
        let cnf = Cnf {
            sorts: vec![true; 4],
            clauses: (0..atoms.len()).map(|atom| vec![(atom, true)]).collect(),
            atoms,
        };
        for (name, run) in hosts() {
            run(
                cnf.theory().0,
                cnf.atoms.len(),
                &[cnf.lits()],
                &Limits::new(),
                &mut |verdict, _| assert_eq!(verdict, expected, "{name}, seed {seed}"),
            );
        }
    }
}

/// A theory that is a set of clauses, which it reveals as late and as awkwardly as it may.
struct Secretive {
    clauses: Vec<Vec<Lit>>,
    levels: Vec<Vec<Lit>>,
    reasons: std::collections::HashMap<Lit, Vec<Lit>>,
    manner: Manner,
    fresh: Option<BoolVar>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Manner {
    /// Conflicts, only in the final check: they may be empty, units, or wholly at level 0.
    LateConflicts,
    /// Lemmas that are already false.
    FalseLemmas,
    /// A lemma in the same call as each conflict.
    LemmasWithConflicts,
    /// Implied literals, true, false or open, explained on request.
    Implications,
    /// Lemmas through a fresh variable, which the host must first be asked to decide.
    FreshVariables,
    Panics,
}

impl Secretive {
    fn new(clauses: Vec<Vec<Lit>>, manner: Manner) -> Secretive {
        Secretive {
            clauses,
            levels: vec![Vec::new()],
            reasons: Default::default(),
            manner,
            fresh: None,
        }
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.levels.iter().flatten().any(|&it| it == lit)
    }
}

impl Theory for Secretive {
    fn assert(&mut self, lit: Lit) {
        self.levels.last_mut().unwrap().push(lit);
    }

    fn push(&mut self) {
        self.levels.push(Vec::new());
    }

    fn backtrack(&mut self, level: usize) {
        self.levels.truncate(level + 1);
    }

    fn check(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        _: &mut Budget,
    ) -> Result<Finding, Stop> {
        assert_ne!(self.manner, Manner::Panics, "as ordered");
        if effort == Effort::Partial {
            for clause in
                self.clauses.clone().into_iter().filter(|_| self.manner == Manner::Implications)
            {
                if let Some((&lit, rest)) = clause.split_first().filter(|(lit, rest)| {
                    !self.is_true(**lit) && rest.iter().all(|&it| self.is_true(!it))
                }) {
                    self.reasons.insert(lit, rest.iter().map(|&it| !it).collect());
                    host.imply(lit);
                }
            }
            return Ok(Finding::Consistent);
        }
        let Some(broken) = self
            .clauses
            .iter()
            .find(|clause| clause.iter().all(|&lit| self.is_true(!lit)))
            .cloned()
        else {
            return Ok(Finding::Consistent);
        };
        match self.manner {
            Manner::FalseLemmas => host.lemma(&broken),
            Manner::FreshVariables => {
                let fresh = self.fresh.get_or_insert_with(|| host.new_var()).lit(true);
                if self.is_true(fresh) || self.is_true(!fresh) {
                    [fresh, !fresh]
                        .into_iter()
                        .for_each(|lit| host.lemma(&[&broken[..], &[lit]].concat()));
                } else {
                    host.lemma(&[!fresh, fresh]);
                }
            }
            manner => {
                if manner == Manner::LemmasWithConflicts {
                    host.lemma(&self.clauses[0]);
                }
                host.conflict(&broken.iter().map(|&lit| !lit).collect::<Vec<_>>());
                return Ok(Finding::Conflict);
            }
        }
        Ok(Finding::Lemmas)
    }

    fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>) {
        antecedents.extend(&self.reasons[&lit]);
    }
}

fn assert_all_hosts_cope_with(manner: Manner) {
    const VARS: usize = 7;
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let mut clause = |lengths: &[usize]| {
            (0..random.pick(lengths))
                .map(|_| BoolVar::new(random.below(VARS)).lit(random.one_in(2)))
                .collect::<Vec<_>>()
        };
        let open: Vec<_> = (0..5).map(|_| clause(&[1, 2, 3, 3])).collect();
        let secret: Vec<_> = (0..7)
            .map(|index| clause(if index == 3 && seed % 20 == 0 { &[0] } else { &[1, 2, 2, 3] }))
            .collect();
        let holds = |bits: usize, lit: &Lit| (bits >> lit.var().index() & 1 == 1) == lit.value();
        let expected = (0..1 << VARS).any(|bits| {
            open.iter().chain(&secret).all(|clause| clause.iter().any(|lit| holds(bits, lit)))
        });
        for (name, run) in hosts() {
            run(
                Secretive::new(secret.clone(), manner),
                VARS,
                std::slice::from_ref(&open),
                &Limits::new(),
                &mut |verdict, theory| {
                    assert_eq!(
                        verdict,
                        if expected { Verdict::Sat } else { Verdict::Unsat },
                        "{name}, seed {seed}"
                    );
                    assert!(
                        !expected
                            || open
                                .iter()
                                .chain(&secret)
                                .all(|clause| clause.iter().any(|&lit| theory.is_true(lit))),
                        "{name}, seed {seed}"
                    );
                },
            );
        }
    }
}

#[test]
fn conflicts_may_be_empty_unit_or_at_level_0() {
    assert_all_hosts_cope_with(Manner::LateConflicts);
}

#[test]
fn lemmas_may_be_false_already() {
    assert_all_hosts_cope_with(Manner::FalseLemmas);
}

#[test]
fn lemmas_may_come_with_a_conflict() {
    assert_all_hosts_cope_with(Manner::LemmasWithConflicts);
}

#[test]
fn implied_literals_are_explained_on_request_at_any_level() {
    assert_all_hosts_cope_with(Manner::Implications);
}

#[test]
fn fresh_variables_and_splits_keep_the_search_going() {
    assert_all_hosts_cope_with(Manner::FreshVariables);
}

#[test]
fn a_panic_in_the_theory_unwinds_to_the_caller() {
    for (name, run) in hosts() {
        let solve = || {
            run(
                Secretive::new(Vec::new(), Manner::Panics),
                2,
                &[Vec::new()],
                &Limits::new(),
                &mut |_, _| {},
            )
        };
        assert!(std::panic::catch_unwind(solve).is_err(), "{name}");
    }
}

#[test]
fn a_stop_is_never_taken_for_an_answer() {
    for seed in 0..12 {
        let cnf = Cnf::random(&mut Random::new(seed));
        let expected = if cnf.satisfiable() { Verdict::Sat } else { Verdict::Unsat };
        for (name, run) in hosts() {
            for steps in (0..600).step_by(7) {
                run(
                    cnf.theory().0,
                    cnf.atoms.len(),
                    &[cnf.lits(), vec![], vec![]],
                    &Limits::new().steps(steps),
                    &mut |verdict, _| {
                        assert!(
                            [expected, Verdict::Unknown(Stop::Steps)].contains(&verdict),
                            "{name}, seed {seed}, {steps} steps"
                        );
                    },
                );
            }
        }
    }
}

/// The triangle has real points but no integer one, so the theory splits before it is refuted.
#[cfg(feature = "cadical")]
#[test]
fn what_cadical_keeps_for_one_call_lasts_through_lemmas() {
    use cadical_sys::CaDiCal;
    use farkas::host::cadical::Cadical;

    let settings: [fn(&mut CaDiCal, i32); 2] = [
        |solver, inside| solver.assume(inside),
        |solver, inside| [inside, 0].into_iter().for_each(|it| solver.constrain(it)),
    ];
    for setting in settings {
        let mut host = Cadical::new(CaDiCal::new(), farkas::theory::Arithmetic::new());
        let [x, y] = ["x", "y"].map(|name| host.theory().int(name));
        let inside = host.solver().declare_one_more_variable();
        for side in [(2 * x + 3 * y).ge(2), (3 * x - y).le(1), (4 * y - x).le(3)] {
            let own = host.solver().declare_one_more_variable();
            let atom = host.observe(own);
            host.theory().register(atom.var(), side).unwrap();
            host.solver().clause2(-inside, own);
        }
        setting(host.solver(), inside);
        assert_eq!(host.solve(&[], &mut Budget::unlimited()), Verdict::Unsat);
        assert!(host.theory().statistics().splits > 0);
        assert_eq!(host.solve(&[], &mut Budget::unlimited()), Verdict::Sat);
    }
}
