//! Unrollings that are deep enough for nested rows, through each door. The evidence is judged only
//! at the end, when the solver has long moved on.

use farkas::formula::FormulaSolver;
use farkas::host::Cdcl;
use farkas::theory::{Arithmetic, BoolVar, Effort, Finding, Host, Lit, Theory};
use farkas::{
    Budget, Constraint, Entailment, Expr, Limits, Outcome, Rational, Solver, Stop, Var, Verdict,
};

use crate::judge::Random;

const STEPS: usize = 100;

/// What one step adds, and the questions that follow it.
struct Step {
    facts: Vec<Constraint>,
    questions: Vec<Constraint>,
}

/// Three counters that take in a bounded input and now and then an earlier counter.
fn unrolling(seed: u64, mut new_var: impl FnMut() -> Var) -> Vec<Step> {
    let random = &mut Random::new(seed);
    let mut state = [(); 3].map(|()| new_var());
    let rates = [(); 3].map(|()| (random.within(2), random.within(1), random.one_in(4)));
    let weights = [(); 2].map(|()| [(); 3].map(|()| random.within(1)));
    let mut facts = Vec::from(state.map(|it| it.eq(0)));
    let step = |index: i64| {
        let (input, next) = (new_var(), [(); 3].map(|()| new_var()));
        facts.extend([input.ge(0), (2 * input).lt(3)]);
        for (at, (gain, drift, is_loose)) in rates.into_iter().enumerate() {
            let fed =
                if at == 2 && seed.is_multiple_of(3) { state[0].into() } else { Expr::default() };
            let gap = next[at] - state[at] - input * gain - drift - fed;
            facts.extend(if is_loose { vec![gap.ge(0), gap.le(1)] } else { vec![gap.eq(0)] });
        }
        state = next;
        let question = |weights: [i64; 3]| {
            let sum: Expr = state.into_iter().zip(weights).collect();
            sum.gt(random.within(3) * index + random.within(2))
        };
        Step { facts: std::mem::take(&mut facts), questions: weights.map(question).into() }
    };
    (0..STEPS as i64).map(step).collect()
}

/// The verdicts of the questions, each backed by a model or a certificate.
fn verdicts(seed: u64) -> Vec<bool> {
    let mut solver = Solver::new();
    let steps =
        unrolling(seed, || if seed.is_multiple_of(2) { solver.int("") } else { solver.real("x") });
    let (mut answers, mut facts) = (Vec::new(), Vec::new());
    for step in &steps {
        facts.extend(step.facts.iter().map(|it| (solver.assert(it.clone()).unwrap(), it)));
        for question in &step.questions {
            answers.push((solver.entails(!question).unwrap(), question, facts.len()));
        }
    }
    drop(solver);
    let judge = |(answer, question, known): (Entailment, &Constraint, usize)| match answer {
        Entailment::Fails(model) => {
            assert!(
                model.satisfies(question) && facts[..known].iter().all(|it| model.satisfies(it.1))
            );
            true
        }
        Entailment::Holds(core) => {
            let blamed =
                facts[..known].iter().filter(|it| core.handles().binary_search(&it.0).is_ok());
            let premises = Vec::from_iter(blamed.map(|it| it.1).chain([question]).cloned());
            assert_eq!(
                (core.certificate().premises(), premises.len()),
                (&premises[..], core.handles().len() + 1)
            );
            core.certificate().refutes(&premises).unwrap();
            false
        }
    };
    answers.into_iter().map(judge).collect()
}

#[test]
fn a_solver_proves_each_answer() {
    let answers = Vec::from_iter((0..24).flat_map(verdicts));
    let satisfiable = answers.iter().filter(|&&it| it).count();
    assert!(satisfiable > 1000 && answers.len() - satisfiable > 1000, "{satisfiable}");
}

/// Two accounts, of which one pays the other twice an amount at each step.
#[test]
fn an_equation_or_a_parity_that_a_chain_keeps_is_proved() {
    for is_integer in [false, true] {
        let (mut solver, mut proofs) = (Solver::new(), Vec::new());
        let var = |solver: &mut Solver| if is_integer { solver.int("") } else { solver.real("") };
        let (mut x, mut y) = (var(&mut solver), var(&mut solver));
        let mut facts =
            [x.eq(0), y.eq(7)].map(|it| (solver.assert(it.clone()).unwrap(), it)).to_vec();
        solver.set_limits(Limits::new().steps(30_000));
        for step in 1..=STEPS as i64 {
            let (paid, next) = (var(&mut solver), (var(&mut solver), var(&mut solver)));
            let new = [paid.ge(0), paid.le(3), next.0.eq(x + 2 * paid), next.1.eq(y - 2 * paid)];
            facts.extend(new.map(|it| (solver.assert(it.clone()).unwrap(), it)));
            (x, y) = next;
            for (goal, holds) in [
                ((x + y).eq(7), true),
                ((-3 * x - 3 * y).eq(-21), true),
                (x.eq(0), false),
                (x.ne(2 * step + 1), is_integer),
            ] {
                match solver.entails(goal.clone()).unwrap() {
                    Entailment::Holds(core) if holds => proofs.push((core, goal)),
                    Entailment::Fails(model) if !holds => {
                        assert!(
                            facts
                                .iter()
                                .map(|it| &it.1)
                                .chain([&!goal])
                                .all(|it| model.satisfies(it))
                        )
                    }
                    other => panic!("{other:?}"),
                }
            }
        }
        drop(solver);
        for (core, goal) in proofs {
            let blamed = facts.iter().filter(|it| core.handles().binary_search(&it.0).is_ok());
            let premises = Vec::from_iter(blamed.map(|it| it.1.clone()).chain([!goal]));
            assert_eq!(core.certificate().premises(), premises);
            core.certificate().refutes(&premises).unwrap();
        }
    }
}

/// Plain conjunctions would bypass it.
fn involve_the_host(solver: &mut FormulaSolver) {
    let flag = solver.boolean("");
    solver.assert(flag).unwrap();
}

#[test]
fn formulas_have_their_cores_also_after_a_verdict() {
    for seed in 0..8 {
        let (mut solver, mut expected) = (FormulaSolver::new(), verdicts(seed).into_iter());
        let steps =
            unrolling(
                seed,
                || if seed.is_multiple_of(2) { solver.int("") } else { solver.real("") },
            );
        if seed >= 4 {
            involve_the_host(&mut solver);
        }
        for (index, step) in steps.iter().enumerate() {
            step.facts.iter().for_each(|it| _ = solver.assert(it).unwrap());
            for question in &step.questions {
                let checkpoint = solver.checkpoint();
                solver.assert(question).unwrap();
                assert_eq!(Some(solver.verdict() == Verdict::Sat), expected.next());
                match solver.model() {
                    Some(model) => {
                        assert!(step.facts.iter().chain([question]).all(|it| model.satisfies(it)))
                    }
                    None if index % 16 == 15 => {
                        let core = solver.check().core().unwrap();
                        // This fails on formulas that do not contradict each other.
                        solver.interpolants(&[core.handles(), &[]]).unwrap();
                    }
                    None => {}
                }
                solver.backtrack(checkpoint).unwrap();
            }
        }
    }
}

/// Keeps the last conflict, and counts those that came as long ones.
#[derive(Default)]
struct Blamed(Vec<Lit>, usize);

impl Host for Blamed {
    fn new_var(&mut self) -> BoolVar {
        unreachable!("the reals need no split")
    }
    fn conflict(&mut self, lits: &[Lit]) {
        self.0 = lits.to_vec();
    }
    fn long_conflict(&mut self, lits: &mut dyn Iterator<Item = Lit>) {
        *self = Blamed(lits.collect(), self.1 + 1);
        assert!(self.0.is_sorted_by(|a, b| a > b), "the newest come first");
    }
    fn imply(&mut self, _: Lit) {}
    fn lemma(&mut self, _: &[Lit]) {}
}

#[test]
fn a_host_that_keeps_its_atoms_gets_conflicts_with_multipliers() {
    let mut host = Blamed::default();
    for seed in (1..24).step_by(2) {
        let (mut theory, mut expected) = (Arithmetic::new(), verdicts(seed).into_iter());
        let (steps, mut atoms) = (unrolling(seed, || theory.real("")), (0..).map(BoolVar::new));
        let mut assert = |theory: &mut Arithmetic, constraint: &Constraint| {
            let atom = atoms.next().unwrap();
            theory.register(atom, constraint.clone()).unwrap();
            theory.assert(atom.lit(true));
        };
        for step in &steps {
            step.facts.iter().for_each(|it| assert(&mut theory, it));
            for question in &step.questions {
                theory.push();
                assert(&mut theory, question);
                let finding = theory.check(Effort::Final, &mut host, &mut Budget::unlimited());
                assert_eq!(Some(finding == Ok(Finding::Consistent)), expected.next());
                theory.backtrack(0);
                if finding == Ok(Finding::Conflict) {
                    let sum: Vec<(Lit, Rational)> = theory.conflict_multipliers().unwrap();
                    assert!(sum.iter().map(|it| &it.0).eq(&host.0));
                    theory.certify(&host.0, &mut Budget::unlimited()).unwrap().check().unwrap();
                }
            }
        }
    }
    assert!(host.1 > 100, "{}", host.1);
}

/// The conflict rests on more facts of the scope than a learned clause takes in.
#[test]
fn what_is_learned_from_a_long_conflict_goes_with_its_scope() {
    let mut solver = FormulaSolver::new();
    solver.track_assertions(false);
    involve_the_host(&mut solver);
    let chain = Vec::from_iter((0..200).map(|_| solver.real("")));
    let [early, late] =
        [chain[199].lt(150), chain[199].gt(900)].map(|it| solver.declare(it).unwrap());
    chain[1..].windows(2).for_each(|it| _ = solver.assert(it[1].ge(it[0] + 1)).unwrap());
    assert_eq!(solver.check_assuming(&[early]).unwrap().verdict(), Verdict::Sat);
    let checkpoint = solver.checkpoint();
    solver.assert(chain[1].ge(chain[0] + 1) & chain[0].ge(0)).unwrap();
    for (assumption, verdict) in
        [(early, Verdict::Unsat), (late, Verdict::Sat), (early, Verdict::Unsat)]
    {
        assert_eq!(solver.check_assuming(&[assumption]).unwrap().verdict(), verdict);
    }
    solver.backtrack(checkpoint).unwrap();
    assert!(matches!(solver.check_assuming(&[early]), Ok(Outcome::Sat(_))));
}

/// Passes on its literals only at a check, the newest first.
#[derive(Default)]
struct Reversed(Arithmetic, Vec<Lit>, Vec<usize>);

impl Theory for Reversed {
    fn assert(&mut self, lit: Lit) {
        self.1.push(lit);
    }
    fn push(&mut self) {
        self.2.push(self.1.len());
    }
    fn backtrack(&mut self, level: usize) {
        self.1.truncate(self.2.get(level).copied().unwrap_or(usize::MAX));
        self.2.truncate(level);
    }
    fn check(
        &mut self,
        _: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        self.0.backtrack(0);
        self.0.push();
        self.1.iter().rev().for_each(|&lit| self.0.assert(lit));
        self.0.check(Effort::Final, host, budget)
    }
    fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>) {
        self.0.explain(lit, antecedents);
    }
}

#[test]
fn the_public_host_reads_a_long_conflict_to_its_end() {
    let (mut host, mut theory) = (Cdcl::new(), Reversed::default());
    let chain = Vec::from_iter((0..=STEPS).map(|_| theory.0.real("")));
    let mut atom = |constraint: Constraint| {
        let var = host.new_var();
        theory.0.register(var, constraint).map(|()| var.lit(true)).unwrap()
    };
    let links = chain.windows(2).map(|it| it[1].ge(it[0] + 1));
    let facts = Vec::from_iter(links.chain([chain[STEPS].le(10)]).map(&mut atom));
    let assumption = atom(chain[0].ge(0));
    facts.into_iter().for_each(|fact| host.add_clause(&[fact]));
    assert_eq!(host.solve(&mut theory, &[assumption], &mut Budget::unlimited()), Verdict::Unsat);
    assert_eq!(host.core(), [assumption]);
    assert_eq!(host.solve(&mut theory, &[], &mut Budget::unlimited()), Verdict::Sat);
}
