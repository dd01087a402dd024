//! A host that takes every liberty the contract allows.

use std::collections::BTreeMap;

use farkas::certificate::{Certificate, Fact, Part, Step};
use farkas::host::LocalSearch;
use farkas::theory::{Arithmetic, BoolVar, Contract, Effort, Finding, Form, Lit, Theory};
use farkas::{
    Budget, Constraint, Error, Expr, Extremum, ImpliedEquality, Rational, Relation, Shared, Var,
};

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
    vars: Vec<Var>,
    /// The literals that are no atoms, but stand for bounds by value.
    bounds: BTreeMap<Lit, (Form, Relation, Rational)>,
    forms: BTreeMap<Form, Expr>,
    /// The literals that are no atoms, but say that two shared terms are equal.
    equalities: BTreeMap<Lit, (Shared, Shared)>,
    terms: BTreeMap<Shared, Expr>,
    /// Implied equalities that have not been explained yet.
    unproved: Vec<ImpliedEquality<Lit>>,
    seen: Seen,
}

/// How often each kind of evidence was put to the test.
#[derive(Debug, Default)]
struct Seen {
    conflict_sums: usize,
    explanation_sums: usize,
    searched_proofs: usize,
    interpolants: usize,
    implied_bounds: usize,
    implied_equalities: usize,
    equalities_by_value: usize,
    muted_guesses: usize,
    walks: usize,
    optima: usize,
}

impl Awkward {
    fn is_true(&self, lit: Lit) -> bool {
        self.levels.iter().flatten().any(|&it| it == lit)
    }

    fn tell(&mut self, lit: Lit) {
        let result = if let Some((form, relation, value)) = self.bounds.get(&lit) {
            self.theory.assert_bound(*form, *relation, value, lit)
        } else if let Some(&(a, b)) = self.equalities.get(&lit) {
            self.seen.equalities_by_value += 1;
            self.theory.assert_equality(a, b, lit)
        } else if let Some(&(a, b)) = self.equalities.get(&!lit) {
            self.theory.assert_disequality(a, b, lit)
        } else if self.random.one_in(2) {
            return self.theory.assert_decision(lit);
        } else {
            return self.theory.assert(lit);
        };
        assert!(matches!(result, Ok(()) | Err(Error::ReasonInUse)));
    }

    fn assert(&mut self, lit: Lit) {
        self.tell(lit);
        self.levels.last_mut().unwrap().push(lit);
        if self.random.one_in(3) {
            let again = self.random.pick(&self.levels.concat());
            self.tell(again);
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
            self.levels[index].clone().into_iter().for_each(|lit| self.tell(lit));
        }
    }

    fn check(&mut self, effort: Effort) -> Finding {
        let finding = self.theory.check(effort, &mut self.notes, &mut Budget::unlimited()).unwrap();
        if let Some(conflict) = self.notes.conflict.take() {
            let is_sum = self.theory.conflict_multipliers().is_some();
            self.seen.conflict_sums += usize::from(is_sum);
            self.examine(&conflict, is_sum);
        }
        if self.random.one_in(2) {
            self.examine_implied_bounds();
        }
        if self.random.one_in(2) {
            self.examine_equalities();
        }
        for lemma in std::mem::take(&mut self.notes.lemmas) {
            self.examine(&lemma.iter().map(|&lit| !lit).collect::<Vec<_>>(), false);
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
                let is_sum = self.theory.explanation_multipliers(lit).is_some();
                self.seen.explanation_sums += usize::from(is_sum);
                self.examine(&lits, is_sum);
            }
        }
        finding
    }

    fn meanings(&self, lits: &[Lit]) -> Vec<Constraint> {
        lits.iter().map(|&lit| self.theory.theory().constraint(lit).unwrap()).collect()
    }

    /// Asks for every kind of proof that the `lits` cannot all hold.
    fn examine(&mut self, lits: &[Lit], is_sum: bool) {
        let (a, b) = lits.split_at(self.random.below(lits.len() + 1));
        let (theory, budget) = (self.theory.theory(), &mut Budget::unlimited());
        assert_certified(theory, lits);
        let certificate = theory.certify(lits, budget).unwrap();
        assert_eq!((certificate.premises(), certificate.check()), (&*self.meanings(lits), Ok(())));
        assert!(!is_sum || budget.spent() == lits.len() as u64, "a sum was solved again");
        self.seen.searched_proofs += usize::from(!is_sum);

        let interpolant = match theory.interpolate(a, b, budget) {
            Err(Error::MixedSplit) if !is_sum => return,
            result => result.unwrap(),
        };
        let (a, b) = (self.meanings(a), self.meanings(b));
        for part in interpolant.parts() {
            let Part::Constraint(constraint) = part else { continue };
            for (var, _) in constraint.expr().iter() {
                let knows = |it: &Constraint| !it.expr().coefficient(var).is_zero();
                assert!(a.iter().any(knows) && b.iter().any(knows));
            }
        }
        match interpolant.as_constraint() {
            Some(middle) => {
                self.assert_contradictory([a, vec![!middle]].concat());
                self.assert_contradictory([b, vec![middle.clone()]].concat());
                self.seen.interpolants += 1;
            }
            None => assert!(!is_sum),
        }
    }

    /// Has a copy of the theory prove it, on variables beyond the host's, and the checker agree.
    fn assert_contradictory(&self, constraints: Vec<Constraint>) {
        let mut theory = self.theory.theory().clone();
        let atom = |(index, constraint)| {
            theory.register(BoolVar::new(index), constraint).unwrap();
            BoolVar::new(index).lit(true)
        };
        let lits: Vec<Lit> = (self.notes.vars..).zip(constraints).map(atom).collect();
        assert_certified(&theory, &lits);
    }

    fn examine_implied_bounds(&mut self) {
        for bound in self.theory.implied_bounds(&mut Budget::unlimited()).unwrap() {
            let claim =
                Constraint::new(&self.forms[&bound.form()], bound.relation(), bound.value());
            let (lits, multipliers): (Vec<Lit>, Vec<Rational>) = bound.reasons().unzip();
            // The theory rounds the negation of the claim as it does any atom.
            let (mut theory, denial) =
                (self.theory.theory().clone(), BoolVar::new(self.notes.vars));
            theory.register(denial, !claim).unwrap();
            let premises = lits.into_iter().chain([denial.lit(true)]);
            let premises = premises.map(|lit| theory.tightened(lit).unwrap()).collect();
            let terms =
                (0..).map(Fact::Premise).zip(multipliers.into_iter().chain([Rational::ONE]));
            Certificate::new(premises, vec![], vec![Step::Sum(terms.collect())]).check().unwrap();
            self.seen.implied_bounds += 1;
        }
    }

    /// Asks for equalities within a few steps, and at some later time for their proofs.
    fn examine_equalities(&mut self) {
        let budget = &mut farkas::Limits::new().steps(self.random.pick(&[30, 300, 30_000])).start();
        let found = match self.random.one_in(2) {
            true => self.theory.implied_equalities(budget),
            false => self.theory.all_implied_equalities(budget),
        };
        self.unproved.extend(found.unwrap_or_default());
        for equality in std::mem::take(&mut self.unproved) {
            if self.random.one_in(2) {
                self.unproved.push(equality);
                continue;
            }
            let (a, b) = equality.terms();
            let premises =
                [self.meanings(&equality.reasons()), vec![self.terms[&a].ne(&self.terms[&b])]];
            let proof = self.theory.theory().certify_equality(&equality, &mut Budget::unlimited());
            let proof = proof.unwrap();
            assert_eq!((proof.premises(), proof.check()), (&*premises.concat(), Ok(())));
            self.seen.implied_equalities += usize::from(!equality.reasons().is_empty());
        }
    }

    fn share(&mut self, expr: Expr) -> Shared {
        let term = self.theory.theory_mut().share(&expr).unwrap();
        self.terms.insert(term, expr);
        term
    }

    /// Releases some atoms, to assert their literals as bounds on scaled and shifted forms instead, or as
    /// equalities between shared terms.
    fn go_by_value(&mut self, cnf: &Cnf) {
        for (index, atom) in cnf.atoms.iter().enumerate() {
            if self.random.one_in(3) {
                continue;
            }
            self.theory.theory_mut().release_atom(BoolVar::new(index)).unwrap();
            if let Relation::Eq | Relation::Ne = atom.relation {
                let shift = self.random.pick(&self.vars) * self.random.within(1);
                let sides = [atom.expr(&self.vars) + &shift, shift + atom.constant];
                let terms = sides.map(|side| self.share(side)).into();
                self.equalities
                    .insert(BoolVar::new(index).lit(atom.relation == Relation::Eq), terms);
                continue;
            }
            let scale = Rational::new(self.random.pick(&[1, 2, 3]), self.random.pick(&[1, 2]));
            let (scale, shift) = (scale.unwrap(), self.random.within(2));
            let expr = (atom.expr(&self.vars) + shift) * &scale;
            let form = self.theory.theory_mut().track(&expr).unwrap();
            self.forms.insert(form, expr);
            for value in [true, false] {
                let limit = Rational::from(atom.constant + shift) * &scale;
                let bound = (form, atom.with_value(value).relation, limit);
                self.bounds.insert(BoolVar::new(index).lit(value), bound);
            }
        }
    }

    /// Points the theory at wherever a short local search ends.
    fn walk(&mut self, clauses: &[Vec<Lit>]) {
        let (theory, budget) = (self.theory.theory_mut(), &mut Budget::unlimited());
        if let Some(mut walk) = LocalSearch::new(theory, clauses, 0, budget).unwrap() {
            walk.run(500, budget).unwrap();
            theory.prefer(walk.point()).unwrap();
            self.seen.walks += 1;
        }
    }

    /// After an accepted assignment: guesses muted literals, which must leave it accepted.
    fn guess_idly(&mut self, cnf: &Cnf) {
        self.theory.push();
        for index in 0..cnf.atoms.len() {
            let lit = BoolVar::new(index).lit(self.random.one_in(2));
            let is_idle = !cnf.lits().concat().contains(&lit) && !self.is_true(!lit);
            if is_idle && self.theory.theory_mut().set_muted(lit, true).is_ok() {
                self.theory.assert_decision(lit);
                self.seen.muted_guesses += 1;
            }
        }
        assert_eq!(self.check(Effort::Final), Finding::Consistent);
    }

    /// After an accepted assignment: the core of an optimum must refute a better value.
    fn optimize(&mut self) {
        let objective = self.random.row(self.vars.len(), &RELATIONS).expr(&self.vars);
        let optimum = self.theory.theory_mut().minimize(&objective, &mut Budget::unlimited());
        let (better, core) = match optimum.unwrap() {
            Extremum::Attained { value, core, .. } => (objective.lt(value), core),
            Extremum::Approached { value, core, .. } => (objective.le(value), core),
            other => return assert!(matches!(other, Extremum::Unbounded { .. })),
        };
        assert!(core.iter().all(|&lit| self.is_true(lit)));
        self.assert_contradictory([self.meanings(&core), vec![better]].concat());
        self.seen.optima += 1;
    }

    /// Makes one literal of each clause true, and leaves all other atoms unassigned.
    fn search(&mut self, clauses: &mut Vec<Vec<Lit>>) -> bool {
        if self.random.one_in(4) {
            let point = self.vars.iter().map(|&var| (var, self.random.within(3).into()));
            self.theory.theory_mut().prefer(point).unwrap();
        }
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
    let (mut answers, mut seen) = ([0; 2], Seen::default());
    for seed in 0..900 {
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
            vars: vars.clone(),
            bounds: BTreeMap::new(),
            forms: BTreeMap::new(),
            equalities: BTreeMap::new(),
            terms: BTreeMap::new(),
            unproved: Vec::new(),
            seen,
        };
        let terms = vars.iter().map(Expr::from).chain((-1..=1).map(Expr::from));
        terms.for_each(|term| _ = host.share(term));
        if seed % 3 == 0 {
            host.go_by_value(&cnf);
        }
        if seed % 3 == 1 {
            host.walk(&cnf.lits());
        }
        let is_sat = host.search(&mut cnf.lits());
        assert_eq!(is_sat, cnf.satisfiable(), "seed {seed}");
        if is_sat {
            host.guess_idly(&cnf);
            host.optimize();
            let theory = host.theory.theory_mut();
            theory.separate(vars.iter().map(Expr::from), &mut Budget::unlimited()).unwrap();
            let (model, value) = (theory.model().unwrap(), theory.valuation().unwrap());
            cnf.assert_model(&model, &vars);
            assert!(vars.iter().all(|&var| value(var).as_ref() == model.value(var)));
        }
        assert_eq!(host.theory.verify(), Ok(()), "seed {seed}");
        answers[usize::from(is_sat)] += 1;
        seen = host.seen;
    }
    let Seen {
        conflict_sums, explanation_sums, searched_proofs, interpolants, implied_bounds, ..
    } = seen;
    let counts = [conflict_sums, explanation_sums, searched_proofs, interpolants, implied_bounds];
    assert!(counts.iter().all(|&count| count > 100), "{seen:?}");
    assert!(seen.implied_equalities > 100 && seen.equalities_by_value > 100, "{seen:?}");
    assert!(seen.muted_guesses > 100 && seen.walks > 30 && seen.optima > 100, "{seen:?}");
    assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
}
