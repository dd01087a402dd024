//! CaDiCaL under guidance: the theory's phases, its splits, and one solver for many checks.

use std::fmt::Write;

use farkas::host::cadical::Guided;
use farkas::smtlib::{HostKind, Runner, Summary};
use farkas::theory::{Arithmetic, BoolVar, Contract, Effort, Finding, Host, Lit, Theory};
use farkas::{Budget, Rational, Stop, Verdict};

use crate::judge::*;

#[test]
fn decisions_take_the_phases_of_the_theory() {
    for preferred in [3, 17] {
        let mut host = Guided::new(Arithmetic::new());
        let x = host.theory().real("x");
        let atoms = [(); 20].map(|()| host.new_var());
        (0..).zip(atoms).for_each(|(at, var)| host.theory().register(var, x.ge(at)).unwrap());
        assert_eq!(host.theory().prefer([(x, Rational::from(preferred))]), Ok(true));
        assert_eq!(host.solve(&[], &mut Budget::unlimited()), Verdict::Sat);
        assert!((0..).zip(atoms).all(|(at, var)| host.value(var) == Some(at <= preferred)));
    }
}

#[test]
fn cores_of_assumptions_are_unsatisfiable_by_brute_force() {
    let mut cores = 0;
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let mut cnf = Cnf::random(&mut random);
        let (theory, vars) = cnf.theory();
        let (mut host, base) = (Guided::new(Contract::new(theory)), cnf.clauses.clone());
        let atoms: Vec<BoolVar> = cnf.atoms.iter().map(|_| host.new_var()).collect();
        cnf.lits().iter().for_each(|clause| host.add_clause(clause));
        for count in [4, 0, 2] {
            let assumed: Vec<Lit> =
                (0..count).map(|_| random.pick(&atoms).lit(random.one_in(2))).collect();
            let is_sat = host.solve(&assumed, &mut Budget::unlimited()) == Verdict::Sat;
            let units = if is_sat { &assumed } else { host.core() };
            assert!(units.iter().all(|lit| assumed.contains(lit)));
            cnf.clauses.clone_from(&base);
            cnf.clauses.extend(units.iter().map(|lit| vec![(lit.var().index(), lit.value())]));
            cores += usize::from(!is_sat && !units.is_empty());
            match is_sat {
                true => cnf.assert_model(&host.theory().theory().model().unwrap(), &vars),
                false => assert!(!cnf.satisfiable(), "seed {seed}"),
            }
        }
        assert_eq!(host.theory().verify(), Ok(()), "seed {seed}");
    }
    assert!(cores > 100, "{cores}");
}

/// Asks for one split after another, and counts how often it is taken back to level 0.
#[derive(Default)]
struct Splitting {
    splits: usize,
    restarts: usize,
}

impl Theory for Splitting {
    fn assert(&mut self, _: Lit) {}

    fn push(&mut self) {}

    fn backtrack(&mut self, level: usize) {
        self.restarts += usize::from(level == 0);
    }

    fn check(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        _: &mut Budget,
    ) -> Result<Finding, Stop> {
        if effort == Effort::Partial || self.splits == 2000 {
            return Ok(Finding::Consistent);
        }
        self.splits += 1;
        let fresh = host.new_var().lit(true);
        host.lemma(&[fresh, !fresh]);
        Ok(Finding::Lemmas)
    }

    fn explain(&mut self, _: Lit, _: &mut Vec<Lit>) {}
}

#[test]
fn splits_restart_the_search_only_as_their_number_doubles() {
    let mut host = Guided::new(Splitting::default());
    assert_eq!(host.solve(&[], &mut Budget::unlimited()), Verdict::Sat);
    assert!((0..2000).all(|index| host.value(BoolVar::new(index)) == Some(true)));
    assert!(host.theory().restarts <= 7, "{}", host.theory().restarts);
}

fn run(host: HostKind, script: &str) -> (String, Summary) {
    let mut output = Vec::new();
    let summary = Runner::new().host(host).audit(true).run(script.as_bytes(), &mut output).unwrap();
    let output = String::from_utf8(output).unwrap();
    assert_eq!(summary.errors, 0, "{output}");
    (output, summary)
}

fn declare(script: &mut String, name: &str, count: usize, sort: &str) {
    (0..count).for_each(|index| writeln!(script, "(declare-const {name}{index} {sort})").unwrap());
}

/// The scopes hold enough clauses that CaDiCaL is replaced on the way. Their variables are used again
/// for other atoms, so a lemma that outlived its scope would show.
#[test]
fn a_long_run_of_scopes_agrees_with_the_builtin_host() {
    let (random, mut script, mut depth) = (&mut Random::new(1), String::new(), 0);
    declare(&mut script, "x", 5, "Int");
    declare(&mut script, "p", 40, "Bool");
    let flag = |random: &mut Random| match (random.below(40), random.one_in(2)) {
        (index, true) => format!("p{index}"),
        (index, false) => format!("(not p{index})"),
    };
    let atom = |random: &mut Random| {
        let [a, b, x, y, limit] = [3, 3, 5, 5, 4].map(|it| random.below(it));
        let relation = random.pick(&["<=", ">", "="]);
        format!("({relation} (* {} x{x}) (+ (* {} x{y}) {limit}))", a + 1, b + 1)
    };
    for round in 0..900 {
        if round > 0 {
            let closed = if depth == 3 { 1 + random.below(3) } else { random.below(depth + 1) };
            writeln!(script, "(pop {closed}) (push 1)").unwrap();
            depth = depth + 1 - closed;
        }
        for _ in 0..5 {
            let other = if random.one_in(3) { flag(random) } else { atom(random) };
            writeln!(script, "(assert (or {} {other}))", atom(random)).unwrap();
        }
        for _ in 0..20 {
            let clause = [(); 8].map(|()| flag(random)).join(" ");
            writeln!(script, "(assert (or {clause}))").unwrap();
        }
        let [first, second] = [(); 2].map(|()| flag(random));
        writeln!(script, "(check-sat-assuming ({first} {second} {first}))").unwrap();
    }
    let (answers, _) = run(HostKind::Cadical, &script);
    assert_eq!(answers, run(HostKind::Builtin, &script).0);
    let refuted = answers.matches("unsat").count();
    assert!((50..850).contains(&refuted), "{refuted}");
}

#[test]
fn what_cadical_has_learned_serves_the_next_check() {
    let mut script = String::from("(declare-const on Bool)");
    declare(&mut script, "p", 30, "Bool");
    for pigeon in 0..6 {
        let seats: Vec<String> = (0..5).map(|seat| format!("p{}", 5 * pigeon + seat)).collect();
        writeln!(script, "(assert (=> on (or {})))", seats.join(" ")).unwrap();
        for other in 0..5 * pigeon {
            writeln!(script, "(assert (not (and p{other} {})))", seats[other % 5]).unwrap();
        }
    }
    let conflicts = [1, 2].map(|checks| {
        script += "(push 1) (assert on) (check-sat) (pop 1)";
        let (answers, summary) = run(HostKind::Cadical, &script);
        assert_eq!(answers, "unsat\n".repeat(checks));
        summary.statistics.conflicts
    });
    assert!(conflicts[0] > 50 && conflicts[1] <= conflicts[0] + 2, "{conflicts:?}");
}

/// An optimisation makes checks of its own, each under another assumption.
#[test]
fn optima_agree_with_the_builtin_host() {
    for seed in 0..20 {
        let (random, mut script) = (&mut Random::new(seed), String::new());
        declare(&mut script, "x", 4, "Int");
        for x in 0..4 {
            let [y, gap] = [(x + 1 + random.below(3)) % 4, 1 + random.below(4)];
            let apart = format!("(or (>= x{x} (+ x{y} {gap})) (>= x{y} (+ x{x} {gap})))");
            writeln!(script, "(assert (and (<= 0 x{x} 20) {apart}))").unwrap();
        }
        script += "(maximize (+ x0 (* 2 x1) (* 3 x2) (abs (- x3 9)))) (check-sat) (get-objectives)";
        assert_eq!(run(HostKind::Cadical, &script).0, run(HostKind::Builtin, &script).0, "{seed}");
    }
}
