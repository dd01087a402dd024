//! The same calls through each door of the library, made as its user would make them.

use std::hint::black_box;

use farkas::formula::{FormulaEntailment, FormulaSolver};
use farkas::smtlib::Runner;
use farkas::theory::{Arithmetic, BoolVar, Effort, Finding, Host, Lit, Theory};
use farkas::{Checkpoint, Constraint, Entailment, Expr, Limits, Model, Solver, Var, Verdict};

use super::calls::{Atom, Call, Calls, Sum};
use super::script;

/// The answers to some calls, which are also given as a script, or `None` at a limit.
pub type Run = fn(&Calls, &str, Limits) -> Option<Vec<bool>>;

pub const DOORS: [(&str, Run); 7] = [
    ("verdict", replay::<Direct<Solver, false>>),
    ("check", replay::<Direct<Solver, true>>),
    ("theory", replay::<Plugin<false>>),
    ("theory-conflicts", replay::<Plugin<true>>),
    ("formula-verdict", replay::<Direct<FormulaSolver, false>>),
    ("formula-check", replay::<Direct<FormulaSolver, true>>),
    ("script", |_, script, limits| {
        let mut replies = Vec::new();
        Runner::new().limits(limits).run(script.as_bytes(), &mut replies).ok()?;
        (!replies.windows(7).any(|it| it == b"unknown")).then(|| script::answers(&replies))
    }),
];

/// A check answers whether there is a model, or `None` at a limit.
trait Door {
    fn new(limits: Limits) -> Self;
    fn declare(&mut self, is_integer: bool) -> Var;
    fn assert(&mut self, constraint: Constraint);
    fn push(&mut self);
    fn pop(&mut self);
    fn check(&mut self, values: &[Expr]) -> Option<bool>;
    /// Whether there is a model that violates the goal.
    fn refutes(&mut self, goal: Constraint) -> Option<bool>;
}

fn replay<D: Door>(calls: &Calls, _: &str, limits: Limits) -> Option<Vec<bool>> {
    let (mut door, mut vars, mut scopes) = (D::new(limits), Vec::new(), Vec::new());
    let mut answers = Vec::new();
    for call in &calls.list {
        let expr = |Sum { terms, constant }: &Sum| {
            terms.iter().map(|&(var, factor)| (vars[var], factor)).collect::<Expr>() + *constant
        };
        let constraint = |atom: &Atom| Constraint::new(expr(&atom.sum), atom.relation, 0);
        match call {
            Call::Declare { is_integer } => vars.push(door.declare(*is_integer)),
            Call::Assert(atom) => door.assert(constraint(atom)),
            Call::Push => {
                scopes.push(vars.len());
                door.push();
            }
            Call::Pop => {
                vars.truncate(scopes.pop().expect("a scope is open"));
                door.pop();
            }
            Call::Check(values) => {
                answers.push(door.check(&Vec::from_iter(values.iter().map(expr)))?)
            }
            Call::Entails(goal) => answers.push(door.refutes(constraint(goal))?),
        }
    }
    Some(answers)
}

fn read(model: &Model, values: &[Expr]) {
    values.iter().for_each(|expr| _ = black_box(model.evaluate(expr).expect("it has them all")));
}

/// `Solver` or `FormulaSolver`, asked by `check` if it `WANTS_EVIDENCE`, and else by `verdict`.
struct Direct<S, const WANTS_EVIDENCE: bool> {
    solver: S,
    checkpoints: Vec<Checkpoint>,
}

macro_rules! direct {
    ($solver:ident, $entailment:ident) => {
        impl<const WANTS_EVIDENCE: bool> Door for Direct<$solver, WANTS_EVIDENCE> {
            fn new(limits: Limits) -> Self {
                let mut solver = $solver::new();
                solver.set_limits(limits);
                Direct { solver, checkpoints: Vec::new() }
            }

            fn declare(&mut self, is_integer: bool) -> Var {
                if is_integer { self.solver.int("") } else { self.solver.real("") }
            }

            fn assert(&mut self, constraint: Constraint) {
                self.solver.assert(constraint).unwrap();
            }

            fn push(&mut self) {
                self.checkpoints.push(self.solver.checkpoint());
            }

            fn pop(&mut self) {
                self.solver.backtrack(self.checkpoints.pop().unwrap()).unwrap();
            }

            fn check(&mut self, values: &[Expr]) -> Option<bool> {
                let (verdict, model) = if WANTS_EVIDENCE {
                    let outcome = self.solver.check();
                    (outcome.verdict(), outcome.model())
                } else {
                    (self.solver.verdict(), values.first().and_then(|_| self.solver.model()))
                };
                model.inspect(|model| read(model, values));
                (!matches!(verdict, Verdict::Unknown(_))).then_some(verdict == Verdict::Sat)
            }

            fn refutes(&mut self, goal: Constraint) -> Option<bool> {
                Some(matches!(self.solver.entails(goal).ok()?, $entailment::Fails(_)))
            }
        }
    };
}
direct!(Solver, Entailment);
direct!(FormulaSolver, FormulaEntailment);

/// `Arithmetic` under the least host that can decide a conjunction: it learns nothing, and takes
/// the cases of the theory's lemmas depth first. It reads a long conflict to its end only if it
/// `WANTS_EVIDENCE`.
struct Plugin<const WANTS_EVIDENCE: bool> {
    theory: Arithmetic,
    host: Cases,
    limits: Limits,
    vars: Vec<Var>,
    /// How many variables there were of the theory and of the host when each open scope began.
    scopes: Vec<(usize, usize)>,
    /// The atoms that have been asserted, in increasing order.
    facts: Vec<BoolVar>,
    /// The levels that the last check has left above the scopes: the case taken, and the others.
    cases: Vec<(Lit, Vec<Lit>)>,
}

#[derive(Default)]
struct Cases {
    vars: usize,
    /// How many literals of a long conflict are read. The cases come first.
    wanted: usize,
    conflict: Vec<Lit>,
    lemma: Vec<Lit>,
}

impl Host for Cases {
    fn new_var(&mut self) -> BoolVar {
        self.vars += 1;
        BoolVar::new(self.vars - 1)
    }

    fn conflict(&mut self, lits: &[Lit]) {
        lits.clone_into(&mut self.conflict);
    }

    fn long_conflict(&mut self, lits: &mut dyn Iterator<Item = Lit>) {
        self.conflict = lits.take(self.wanted).collect();
    }

    fn imply(&mut self, _: Lit) {}

    fn lemma(&mut self, clause: &[Lit]) {
        self.lemma = clause.iter().rev().copied().collect();
    }
}

impl<const WANTS_EVIDENCE: bool> Plugin<WANTS_EVIDENCE> {
    fn leave_cases(&mut self) {
        self.cases.clear();
        self.theory.backtrack(self.scopes.len());
    }

    /// Takes the next of these `cases`, or else of an earlier lemma; `false` if none is left.
    fn take_next(&mut self, mut cases: Vec<Lit>) -> bool {
        loop {
            if let Some(case) = cases.pop() {
                self.theory.backtrack(self.scopes.len() + self.cases.len());
                self.theory.push();
                self.theory.assert(case);
                self.cases.push((case, cases));
                return true;
            }
            let Some((_, others)) = self.cases.pop() else { return false };
            cases = others;
        }
    }
}

impl<const WANTS_EVIDENCE: bool> Door for Plugin<WANTS_EVIDENCE> {
    fn new(limits: Limits) -> Self {
        let (theory, host, vars, scopes, facts, cases) = Default::default();
        Plugin { theory, host, limits, vars, scopes, facts, cases }
    }

    fn declare(&mut self, is_integer: bool) -> Var {
        self.vars.push(if is_integer { self.theory.int("") } else { self.theory.real("") });
        self.vars[self.vars.len() - 1]
    }

    fn assert(&mut self, constraint: Constraint) {
        self.leave_cases();
        let atom = self.host.new_var();
        self.theory.register(atom, constraint).unwrap();
        self.theory.assert(atom.lit(true));
        self.facts.push(atom);
    }

    fn push(&mut self) {
        self.leave_cases();
        self.scopes.push((self.vars.len(), self.host.vars));
        self.theory.push();
    }

    fn pop(&mut self) {
        let (vars, atoms) = self.scopes.pop().unwrap();
        self.leave_cases();
        for atom in (atoms..self.host.vars).rev() {
            self.theory.release_atom(BoolVar::new(atom)).unwrap();
        }
        self.host.vars = atoms;
        self.facts.truncate(self.facts.partition_point(|it| it.index() < atoms));
        self.vars.drain(vars..).rev().for_each(|var| _ = self.theory.release_var(var).unwrap());
    }

    fn check(&mut self, values: &[Expr]) -> Option<bool> {
        self.leave_cases();
        let budget = &mut self.limits.start();
        loop {
            self.host.wanted = if WANTS_EVIDENCE { usize::MAX } else { self.cases.len() };
            let cases = match self.theory.check(Effort::Final, &mut self.host, budget).ok()? {
                Finding::Consistent => break,
                Finding::Lemmas => {
                    // A fact is in a lemma only as its negation.
                    self.host.lemma.retain(|it| self.facts.binary_search(&it.var()).is_err());
                    std::mem::take(&mut self.host.lemma)
                }
                Finding::Conflict => {
                    // A case that is not to blame has no better sibling.
                    while self.cases.pop_if(|it| !self.host.conflict.contains(&it.0)).is_some() {}
                    Vec::new()
                }
            };
            if !self.take_next(cases) {
                return Some(false);
            }
        }
        if !values.is_empty() {
            read(&self.theory.model().unwrap(), values);
        }
        Some(true)
    }

    fn refutes(&mut self, goal: Constraint) -> Option<bool> {
        self.push();
        self.assert(!goal);
        let answer = self.check(&[]);
        self.pop();
        answer
    }
}
