//! Clauses over linear arithmetic and function calls: built, solved, and written as SMT-LIB.

use farkas::host::Cdcl;
use farkas::theory::Contract;
use farkas::{Budget, Constraint, Expr, Relation, Var, Verdict};

use super::combined::Combined;

/// The name of a function, and its arguments.
type Call = (char, Vec<Expr>);

pub struct Problem {
    theory: Combined,
    over_integers: bool,
    /// Each variable, with the call that it stands for if it does.
    vars: Vec<(Var, Option<Call>)>,
    clauses: Vec<Vec<Constraint>>,
}

pub struct Report {
    pub verdict: Verdict,
    pub splits: u64,
    /// Of the host and both theories.
    pub steps: u64,
}

impl Problem {
    pub fn new(over_integers: bool) -> Problem {
        Problem { theory: Combined::new(), over_integers, vars: Vec::new(), clauses: Vec::new() }
    }

    pub fn var(&mut self) -> Var {
        let arithmetic = self.theory.arithmetic.theory_mut();
        let var = if self.over_integers { arithmetic.int("") } else { arithmetic.real("") };
        self.vars.push((var, None));
        var
    }

    pub fn call<const N: usize>(&mut self, name: char, arguments: [Expr; N]) -> Var {
        let result = self.var();
        self.theory.define_call(result, name, arguments.to_vec());
        *self.vars.last_mut().unwrap() = (result, Some((name, arguments.to_vec())));
        result
    }

    pub fn require(&mut self, clause: impl Into<Vec<Constraint>>) {
        self.clauses.push(clause.into());
    }

    pub fn solve(mut self) -> Report {
        let mut host = Cdcl::new();
        for clause in &self.clauses {
            let atom = |constraint| {
                let var = host.new_var();
                self.theory.register(var, constraint);
                var.lit(true)
            };
            let lits: Vec<_> = clause.iter().map(atom).collect();
            host.add_clause(&lits);
        }
        self.theory.reserve_tokens(|| host.new_var());
        let (mut theory, mut budget) = (Contract::new(self.theory), Budget::unlimited());
        let verdict = host.solve(&mut theory, &[], &mut budget);
        theory.verify().and(theory.theory().arithmetic.verify()).expect("all keep the contract");
        Report { verdict, splits: theory.theory().splits(), steps: budget.spent() }
    }

    /// A few variables, calls of `f` and `g` on them and on each other, and tight clauses.
    pub fn random(seed: u64) -> Problem {
        let mut state = seed;
        let mut below = |limit: usize| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) as usize % limit
        };
        let mut problem = Problem::new(seed.is_multiple_of(2));
        for _ in 0..2 + below(2) {
            let var = problem.var();
            problem.require([var.ge(0)]);
            problem.require([var.le(below(3))]);
        }
        for _ in 0..4 + below(4) {
            let mut argument = || {
                problem.vars[below(problem.vars.len().min(5))].0 * [0, 1, 1, 1][below(4)]
                    + [0, 0, 1][below(3)]
            };
            let (a, b) = (argument(), argument());
            _ = if below(4) == 0 { problem.call('g', [a, b]) } else { problem.call('f', [a]) };
        }
        for _ in 0..4 + below(6) {
            let length = [1, 1, 2][below(3)];
            let mut atom = || {
                let (a, b) = (
                    problem.vars[below(problem.vars.len())].0,
                    problem.vars[below(problem.vars.len())].0,
                );
                let relation =
                    [Relation::Ne, Relation::Ne, Relation::Eq, Relation::Le, Relation::Lt]
                        [below(5)];
                Constraint::new(a * [1, 1, 1, 2][below(4)], relation, b + [0, 0, 1][below(3)])
            };
            let clause: Vec<_> = (0..length).map(|_| atom()).collect();
            problem.require(clause);
        }
        problem
    }

    /// The problem as SMT-LIB commands, for another solver. With `eliminate_calls`, each call is a
    /// constant, and equal arguments give equal results by assertion (Ackermann's reduction).
    pub fn to_smtlib(&self, eliminate_calls: bool) -> String {
        let sort = if self.over_integers { "Int" } else { "Real" };
        let term = |expr: &Expr| {
            let number = |it: &farkas::Rational| {
                if it.is_negative() { format!("(- {})", it.abs()) } else { it.to_string() }
            };
            let summands: String =
                expr.iter().map(|(var, factor)| format!(" (* {} {var})", number(factor))).collect();
            format!("(+ 0 {}{summands})", number(expr.constant()))
        };
        let mut text = String::new();
        if !eliminate_calls {
            text +=
                &format!("(declare-fun f ({sort}) {sort})(declare-fun g ({sort} {sort}) {sort})");
        }
        for (index, (var, call)) in self.vars.iter().enumerate() {
            text += &format!("(declare-const {var} {sort})");
            let Some((name, arguments)) = call else { continue };
            if !eliminate_calls {
                text += &format!(
                    "(assert (= {var} ({name} {})))",
                    arguments.iter().map(term).collect::<String>()
                );
                continue;
            }
            for (earlier, call) in &self.vars[..index] {
                if let Some((_, others)) = call.as_ref().filter(|call| call.0 == *name) {
                    let same: String = arguments
                        .iter()
                        .zip(others)
                        .map(|(a, b)| format!("(= {} {})", term(a), term(b)))
                        .collect();
                    text += &format!("(assert (=> (and {same}) (= {var} {earlier})))");
                }
            }
        }
        for clause in &self.clauses {
            let atom = |it: &Constraint| {
                format!(
                    "({} {} 0)",
                    it.relation().to_string().replace("!=", "distinct"),
                    term(it.expr())
                )
            };
            text += &format!("(assert (or {}))", clause.iter().map(atom).collect::<String>());
        }
        text + "(check-sat)"
    }
}

/// `1 ≤ x ≤ 2`, `f(x) ≠ f(1)` and `f(x) ≠ f(2)`. Over the integers arithmetic implies `x = 1 ∨ x = 2`
/// but neither equality, so passing on implied equalities would not refute it.
pub fn non_convex(over_integers: bool) -> Problem {
    let mut problem = Problem::new(over_integers);
    let x = problem.var();
    let [fx, f1, f2] = [x.into(), 1.into(), 2.into()].map(|argument| problem.call('f', [argument]));
    [x.ge(1), x.le(2), fx.ne(f1), fx.ne(f2)]
        .into_iter()
        .for_each(|constraint| problem.require([constraint]));
    problem
}

/// `x ≤ y`, `y + z ≤ x`, `z ≥ 0` and `f(f(x) − f(y)) ≠ f(z)`: equalities must travel both ways.
pub fn back_and_forth() -> Problem {
    let mut problem = Problem::new(false);
    let [x, y, z] = [(); 3].map(|()| problem.var());
    let [fx, fy, fz] = [x, y, z].map(|var| problem.call('f', [var.into()]));
    let outer = problem.call('f', [fx - fy]);
    [x.le(y), (y + z).le(x), z.ge(0), outer.ne(fz)]
        .into_iter()
        .for_each(|constraint| problem.require([constraint]));
    problem
}

/// Two runs of `x ← f(x) + 1` that begin equal and end different. Each round takes an equality from
/// the function to arithmetic, and one back.
pub fn chain(rounds: usize, over_integers: bool) -> Problem {
    let mut problem = Problem::new(over_integers);
    let mut runs = [(); 2].map(|()| problem.var());
    problem.require([runs[0].eq(runs[1])]);
    for _ in 0..rounds {
        runs = runs.map(|last| {
            let (call, next) = (problem.call('f', [last.into()]), problem.var());
            problem.require([next.le(call + 1)]);
            problem.require([next.ge(call + 1)]);
            next
        });
    }
    problem.require([runs[0].ne(runs[1])]);
    problem
}
