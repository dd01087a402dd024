//! `Arithmetic` driven directly, and by the built-in host.

use farkas::host::Cdcl;
use farkas::theory::{Arithmetic, BoolVar, Contract, Effort, Finding, Host, Lit, Theory};
use farkas::{Budget, Constraint, Error, Verdict};

use crate::judge::*;

/// A host that only takes notes.
#[derive(Default)]
pub struct Notes {
    pub vars: usize,
    pub conflict: Option<Vec<Lit>>,
    pub implied: Vec<Lit>,
    pub lemmas: Vec<Vec<Lit>>,
}

impl Host for Notes {
    fn new_var(&mut self) -> BoolVar {
        self.vars += 1;
        BoolVar::new(self.vars - 1)
    }

    fn conflict(&mut self, lits: &[Lit]) {
        self.conflict = Some(lits.to_vec());
    }

    fn imply(&mut self, lit: Lit) {
        self.implied.push(lit);
    }

    fn lemma(&mut self, clause: &[Lit]) {
        self.lemmas.push(clause.to_vec());
    }
}

impl Notes {
    pub fn atom(&mut self, theory: &mut Arithmetic, constraint: Constraint) -> Lit {
        let var = self.new_var();
        theory.register(var, constraint).unwrap();
        var.lit(true)
    }

    pub fn check(&mut self, theory: &mut Arithmetic, effort: Effort) -> Finding {
        theory.check(effort, self, &mut Budget::unlimited()).unwrap()
    }
}

pub fn assert_certified(theory: &Arithmetic, lits: &[Lit]) {
    let constraints: Vec<Constraint> =
        lits.iter().map(|&lit| theory.constraint(lit).unwrap()).collect();
    theory.refute(lits, &mut Budget::unlimited()).unwrap().refutes(&constraints).unwrap();
}

#[test]
fn the_builtin_host_matches_brute_force_under_assumptions() {
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let mut cnf = Cnf::random(&mut random);
        let ((theory, vars), mut host) = (cnf.theory(), Cdcl::new());
        let mut theory = Contract::new(theory);
        cnf.atoms.iter().for_each(|_| _ = host.new_var());
        cnf.lits().iter().for_each(|clause| host.add_clause(clause));
        let base = cnf.clauses.len();
        for count in [2, 0, 3] {
            cnf.clauses.truncate(base);
            cnf.clauses.extend(
                (0..count).map(|_| vec![(random.below(cnf.atoms.len()), random.one_in(2))]),
            );
            let verdict =
                host.solve(&mut theory, &cnf.lits()[base..].concat(), &mut Budget::unlimited());
            assert_eq!(verdict == Verdict::Sat, cnf.satisfiable(), "seed {seed}");
            if verdict == Verdict::Sat {
                cnf.assert_model(&theory.theory().model().unwrap(), &vars);
            } else {
                cnf.clauses.truncate(base);
                cnf.clauses
                    .extend(host.core().iter().map(|lit| vec![(lit.var().index(), lit.value())]));
                assert!(!cnf.satisfiable(), "seed {seed}");
            }
        }
        theory.verify().unwrap();
    }
}

#[test]
fn the_builtin_host_survives_restarts_and_clause_deletion() {
    for (pigeons, holes, expected) in [(9, 8, Verdict::Unsat), (9, 9, Verdict::Sat)] {
        let mut host = Cdcl::new();
        let sits =
            |pigeon: usize, hole: usize, value| BoolVar::new(pigeon * holes + hole).lit(value);
        for pigeon in 0..pigeons {
            host.add_clause(&(0..holes).map(|hole| sits(pigeon, hole, true)).collect::<Vec<_>>());
            (0..pigeon).for_each(|other| {
                (0..holes).for_each(|hole| {
                    host.add_clause(&[sits(pigeon, hole, false), sits(other, hole, false)])
                })
            });
        }
        assert_eq!(host.solve(&mut Arithmetic::new(), &[], &mut Budget::unlimited()), expected);
        assert!(expected == Verdict::Sat || host.statistics().conflicts > 3000);
    }
}

#[test]
fn an_atom_registered_on_a_variable_that_is_already_fixed_counts() {
    let (mut host, mut theory) = (Cdcl::new(), Arithmetic::new());
    let (x, var) = (theory.int("x"), host.new_var());
    host.add_clause(&[var.lit(true)]);
    assert_eq!(host.solve(&mut theory, &[], &mut Budget::unlimited()), Verdict::Sat);
    theory.register(var, (2 * x).eq(1)).unwrap();
    assert_eq!(host.solve(&mut theory, &[], &mut Budget::unlimited()), Verdict::Unsat);
}

#[test]
fn a_fractional_value_gives_a_split_lemma_on_a_fresh_variable() {
    let (mut theory, mut host) = (Arithmetic::new(), Notes::default());
    let (x, y) = (theory.int("x"), theory.int("y"));
    for side in [(2 * x + 3 * y).ge(2), (3 * x - y).le(1), (4 * y - x).le(3)] {
        let lit = host.atom(&mut theory, side);
        theory.assert(lit);
    }
    assert_eq!(host.check(&mut theory, Effort::Partial), Finding::Consistent);
    assert_eq!(host.check(&mut theory, Effort::Final), Finding::Lemmas);
    let [first, second] = host.lemmas[0][..] else { panic!() };
    assert_eq!((first, first.var().index()), (!second, 3));
    assert!(theory.model().is_none());

    // A host that ignores every lemma still gets its answer.
    while host.check(&mut theory, Effort::Final) == Finding::Lemmas {
        assert!(host.lemmas.len() < 1000);
    }
    assert_certified(&theory, &host.conflict.unwrap());
}

#[test]
fn bounds_imply_atoms_after_rounding_and_through_definitions() {
    let (mut theory, mut host) = (Arithmetic::new(), Notes::default());
    let (x, y) = (theory.int("x"), theory.int("y"));
    let [half, one, zero, sum, small] = [(2 * x).gt(1), x.ge(1), x.eq(0), (x + y).le(3), y.le(2)]
        .map(|it| host.atom(&mut theory, it));
    theory.push();
    theory.assert(half);
    theory.assert(sum);
    host.check(&mut theory, Effort::Partial);
    host.implied.sort();
    assert_eq!(host.implied, [one, !zero, small]);
    theory.backtrack(0);
    let mut antecedents = Vec::new();
    theory.explain(small, &mut antecedents);
    antecedents.sort();
    assert_eq!(antecedents, [half, sum]);
    assert_certified(&theory, &[half, sum, !small]);
    assert_eq!(theory.refute(&[half, sum], &mut Budget::unlimited()), Err(Error::Satisfiable));
    assert_eq!(theory.phase(sum.var()), Some(true));
}

#[test]
fn atoms_and_variables_can_be_released_even_at_level_0() {
    let (mut theory, mut host) = (Arithmetic::new(), Notes::default());
    let (x, y) = (theory.real("x"), theory.real("y"));
    let [low, link, high] = [x.ge(1), y.ge(x), y.le(0)].map(|it| host.atom(&mut theory, it));
    [low, link].into_iter().for_each(|lit| theory.assert(lit));
    theory.push();
    theory.assert(high);
    assert_eq!(host.check(&mut theory, Effort::Final), Finding::Conflict);
    assert_eq!(theory.release_var(x), Err(Error::VariableInUse));
    assert_eq!(theory.register(low.var(), x.ge(2)), Err(Error::AlreadyAnAtom));
    theory.release_atom(low.var()).unwrap();
    assert_eq!(theory.release_atom(low.var()), Err(Error::NotAnAtom));
    assert_eq!(host.check(&mut theory, Effort::Final), Finding::Consistent);
    assert!([y.ge(x), y.le(0)].iter().all(|it| theory.model().unwrap().satisfies(it)));
    theory.backtrack(0);
    theory.release_atom(link.var()).unwrap();
    theory.release_var(x).unwrap();
    assert_eq!(theory.register(low.var(), x.ge(2)), Err(Error::ForeignVariable));
}

#[test]
fn shared_terms_coincide_only_where_they_must() {
    let (mut theory, mut host) = (Arithmetic::new(), Notes::default());
    let [a, b, c, d] = [theory.int("a"), theory.int("b"), theory.real("c"), theory.real("d")];
    for constraint in [a.le(b), b.le(a), c.ge(0), c.le(1), d.gt(0), d.le(1)] {
        let lit = host.atom(&mut theory, constraint);
        theory.assert(lit);
    }
    let terms = [a.into(), b.into(), c.into(), d.into(), 0.into(), 1.into()]
        .map(|it: farkas::Expr| theory.share(it).unwrap());
    assert_eq!(theory.suggested_equalities(&mut Budget::unlimited()), Ok(None));
    assert_eq!(host.check(&mut theory, Effort::Final), Finding::Consistent);
    let stopped = theory.suggested_equalities(&mut farkas::Limits::new().steps(0).start());
    assert_eq!(stopped, Err(farkas::Stop::Steps));
    assert_eq!(
        theory.suggested_equalities(&mut Budget::unlimited()).unwrap().unwrap(),
        [(terms[0], terms[1])]
    );
    let model = theory.model().unwrap();
    let values = std::collections::BTreeSet::from([
        model[a].clone(),
        model[c].clone(),
        model[d].clone(),
        0.into(),
        1.into(),
    ]);
    assert_eq!(values.len(), 5, "{model}");

    let equal = host.new_var();
    theory.register_equality(equal, terms[0], terms[1]).unwrap();
    theory.release_shared(terms[0]).unwrap();
    assert_eq!(
        theory.register_equality(host.new_var(), terms[0], terms[1]),
        Err(Error::ForeignHandle)
    );
    assert_certified(
        &theory,
        &[BoolVar::new(0).lit(true), BoolVar::new(1).lit(true), equal.lit(false)],
    );
}
