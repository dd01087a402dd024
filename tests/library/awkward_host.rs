//! A host that takes every liberty the contract allows.

use farkas::Budget;
use farkas::theory::{Arithmetic, Contract, Effort, Finding, Lit, Theory};

use crate::judge::*;
use crate::theory::{Notes, assert_certified};

struct Awkward {
    random: Random,
    theory: Contract<Arithmetic>,
    notes: Notes,
    /// The literals of each open level.
    levels: Vec<Vec<Lit>>,
    /// Implied literals that have not been explained yet, and lemmas not yet heeded.
    unexplained: Vec<Lit>,
    delayed: Vec<Vec<Lit>>,
    drops_lemmas: bool,
}

impl Awkward {
    fn is_true(&self, lit: Lit) -> bool {
        self.levels.iter().flatten().any(|&it| it == lit)
    }

    fn assert(&mut self, lit: Lit) {
        self.theory.assert(lit);
        self.levels.last_mut().unwrap().push(lit);
        if self.random.one_in(3) {
            let again = self.random.pick(&self.levels.concat());
            self.theory.assert(again);
        }
    }

    /// Goes back further than needed, as a restart or chronological backtracking does, and asserts
    /// the surviving literals again in another order.
    fn backtrack(&mut self, level: usize) {
        self.levels.truncate(level + 1);
        let lower = if self.random.one_in(3) { self.random.below(level + 1) } else { level };
        self.theory.backtrack(lower);
        for index in lower + 1..=level {
            self.theory.push();
            self.levels[index].reverse();
            self.levels[index].iter().for_each(|&lit| self.theory.assert(lit));
        }
    }

    fn check(&mut self, effort: Effort) -> Finding {
        let finding = self.theory.check(effort, &mut self.notes, &mut Budget::unlimited()).unwrap();
        if let Some(conflict) = self.notes.conflict.take() {
            assert_certified(self.theory.theory(), &conflict);
        }
        for lemma in std::mem::take(&mut self.notes.lemmas) {
            assert_certified(
                self.theory.theory(),
                &lemma.iter().map(|&lit| !lit).collect::<Vec<_>>(),
            );
            if !self.drops_lemmas && !self.random.one_in(4) {
                self.delayed.push(lemma);
            }
        }
        for lit in std::mem::take(&mut self.notes.implied) {
            self.unexplained.push(lit);
            if self.random.one_in(2)
                && !self.is_true(!lit)
                && finding == Finding::Consistent
                && effort == Effort::Partial
            {
                self.assert(lit);
            }
        }
        if self.random.one_in(5) {
            for lit in std::mem::take(&mut self.unexplained) {
                let mut lits = vec![!lit];
                self.theory.explain(lit, &mut lits);
                assert_certified(self.theory.theory(), &lits);
            }
        }
        finding
    }

    /// Makes one literal of each clause true, and leaves all other atoms unassigned.
    fn search(&mut self, clauses: &mut Vec<Vec<Lit>>) -> bool {
        if self.random.one_in(2) && self.check(Effort::Partial) == Finding::Conflict {
            return false;
        }
        let open = loop {
            if let Some(open) =
                clauses.iter().find(|clause| !clause.iter().any(|&lit| self.is_true(lit)))
            {
                break open.clone();
            }
            match self.check(Effort::Final) {
                Finding::Consistent => return true,
                Finding::Conflict => return false,
                Finding::Lemmas if self.random.one_in(2) => clauses.append(&mut self.delayed),
                Finding::Lemmas => {}
            }
        };
        let level = self.levels.len() - 1;
        open.into_iter().any(|lit| {
            if self.is_true(!lit) {
                return false;
            }
            self.theory.push();
            self.levels.push(Vec::new());
            self.assert(lit);
            self.search(clauses) || {
                self.backtrack(level);
                false
            }
        })
    }
}

#[test]
fn an_awkward_but_lawful_host_matches_brute_force() {
    let mut answers = [0; 2];
    for seed in 0..500 {
        let mut random = Random::new(seed);
        let cnf = Cnf::random(&mut random);
        let (theory, vars) = cnf.theory();
        let mut host = Awkward {
            random,
            theory: Contract::new(theory),
            notes: Notes { vars: cnf.atoms.len(), ..Notes::default() },
            levels: vec![Vec::new()],
            unexplained: Vec::new(),
            delayed: Vec::new(),
            drops_lemmas: seed % 4 == 0,
        };
        let is_sat = host.search(&mut cnf.lits());
        assert_eq!(is_sat, cnf.satisfiable(), "seed {seed}");
        if is_sat {
            cnf.assert_model(&host.theory.theory().model().unwrap(), &vars);
        }
        assert_eq!(host.theory.verify(), Ok(()), "seed {seed}");
        answers[usize::from(is_sat)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
}
