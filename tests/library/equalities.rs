//! Equalities between shared terms, through both doors, against Fourier–Motzkin elimination.

use std::collections::BTreeSet;

use farkas::theory::{Arithmetic, BoolVar, Contract, Effort, Finding, Lit, Theory};
use farkas::{
    Budget, Constraint, Engine, Entailment, Error, Expr, Handle, ImpliedEquality, Limits, Options,
    Relation, Shared, Solver, Stop, Var, Verdict,
};

use crate::judge::*;
use crate::theory::{Notes, assert_certified};

const WIDTH: usize = 4;

type Pair = (Shared, Shared);

/// A row with one or two small terms mostly, which is tight at the origin or next to it.
fn tight_row(random: &mut Random, relations: &[Relation]) -> Row {
    let mut factors = vec![0; WIDTH];
    for _ in 0..random.pick(&[1, 2, 2, 3]) {
        factors[random.below(WIDTH)] = random.pick(&[1, -1, 1, -1, 2]);
    }
    Row { factors, relation: random.pick(relations), constant: random.pick(&[0, 0, 0, 0, 1]) }
}

/// Whether the `rows` imply over the reals that two terms are equal. A row is the term `sum − constant`.
fn implies(rows: &[Row], a: &Row, b: &Row) -> bool {
    let factors = a.factors.iter().zip(&b.factors).map(|(a, b)| a - b).collect();
    let denial = Row { factors, relation: Relation::Ne, constant: a.constant - b.constant };
    !satisfiable(&[rows, &[denial]].concat(), &[false; WIDTH])
}

/// What an engine knows: for each level the rows, and the pairs that were reported.
#[derive(Default)]
struct Knowledge {
    terms: Vec<(Shared, Row)>,
    levels: Vec<(Vec<Row>, Vec<Pair>)>,
}

impl Knowledge {
    fn term(&self, term: Shared) -> &Row {
        &self.terms.iter().find(|it| it.0 == term).unwrap().1
    }

    fn class(&self, term: Shared) -> BTreeSet<Shared> {
        let mut class = BTreeSet::from([term]);
        let pairs = self.levels.iter().flat_map(|it| &it.1);
        while let Some(&(a, b)) =
            pairs.clone().find(|(a, b)| class.contains(a) != class.contains(b))
        {
            class.extend([a, b]);
        }
        class
    }

    /// Each must follow from its reasons. Afterwards all that the rows with these `relations` imply must
    /// be known.
    fn learn<R: Copy + Ord>(
        &mut self,
        equalities: &[ImpliedEquality<R>],
        meaning: impl Fn(R) -> Row,
        relations: &[Relation],
    ) {
        for equality in equalities {
            let (pair @ (a, b), reasons) = (equality.terms(), equality.reasons());
            let reasons = Vec::from_iter(reasons.into_iter().map(&meaning));
            assert!(a < b && implies(&reasons, self.term(a), self.term(b)));
            self.levels.last_mut().unwrap().1.push(pair);
        }
        let mut rows = Vec::from_iter(self.levels.iter().flat_map(|it| it.0.clone()));
        if satisfiable(&rows, &[false; WIDTH]) {
            rows.retain(|row| relations.contains(&row.relation));
            for (index, (a, left)) in self.terms.iter().enumerate() {
                let class = self.class(*a);
                let mut others = self.terms[..index].iter().filter(|it| !class.contains(&it.0));
                assert!(!others.any(|(_, right)| implies(&rows, left, right)), "one is missed");
            }
        }
    }
}

const CONVEX: [Relation; 6] =
    [Relation::Le, Relation::Ge, Relation::Le, Relation::Ge, Relation::Eq, Relation::Lt];

/// Asks in slices of growing size, all but the last of which end in a stop.
fn in_slices<T>(mut ask: impl FnMut(Limits) -> Result<T, Stop>) -> T {
    (0..).find_map(|power| ask(Limits::new().steps(3 << power)).ok()).unwrap()
}

#[test]
fn the_theory_reports_exactly_what_follows() {
    let mut counts = [0; 2];
    for seed in 0..1000 {
        let (mut random, mut known) = (Random::new(seed), Knowledge::default());
        let (mut theory, mut notes) = (Contract::new(Arithmetic::new()), Notes::default());
        let vars = [(); WIDTH].map(|()| theory.theory_mut().real(""));
        let mut atoms: Vec<Row> = Vec::new();
        known.levels.push(Default::default());
        for _ in 0..40 {
            match random.below(12) {
                0..3 if known.terms.len() < 7 => {
                    let term = tight_row(&mut random, &CONVEX);
                    let shared = theory.theory_mut().share(term.expr(&vars) - term.constant);
                    known.terms.push((shared.unwrap(), term));
                }
                3 if random.one_in(3) && !known.terms.is_empty() => {
                    let (term, _) = known.terms.remove(random.below(known.terms.len()));
                    theory.theory_mut().release_shared(term).unwrap();
                    known
                        .levels
                        .iter_mut()
                        .for_each(|it| it.1.retain(|it| it.0 != term && it.1 != term));
                }
                4 => {
                    let level = random.below(known.levels.len());
                    theory.backtrack(level);
                    known.levels.truncate(level + 1);
                }
                5..9 if known.levels.iter().map(|it| it.0.len()).sum::<usize>() < 6 => {
                    if !random.one_in(4) {
                        theory.push();
                        known.levels.push(Default::default());
                    }
                    let (atom, row) = (BoolVar::new(atoms.len()), tight_row(&mut random, &CONVEX));
                    theory.theory_mut().register(atom, row.constraint(&vars)).unwrap();
                    theory.assert(atom.lit(true));
                    known.levels.last_mut().unwrap().0.push(row.clone());
                    atoms.push(row);
                }
                _ => {
                    let is_complete = random.one_in(2);
                    theory.check(Effort::Partial, &mut notes, &mut Budget::unlimited()).unwrap();
                    let found = in_slices(|limits| match is_complete {
                        true => theory.all_implied_equalities(&mut limits.start()),
                        false => theory.implied_equalities(&mut limits.start()),
                    });
                    let relations = if is_complete { &CONVEX[..] } else { &[Relation::Eq] };
                    known.learn(&found, |lit| atoms[lit.var().index()].clone(), relations);
                    if !found.is_empty() {
                        assert_eq!(pairs(theory.implied_equalities(&mut Budget::unlimited())), []);
                    }
                    let is_deep = |it: &&ImpliedEquality<Lit>| it.reasons().len() > 1;
                    counts[usize::from(is_complete)] += found.iter().filter(is_deep).count();
                }
            }
        }
        assert_eq!(theory.verify(), Ok(()), "seed {seed}");
    }
    assert!(counts[0] > 30 && counts[1] > 100, "{counts:?}");
}

/// The checker must accept a proof of the equality from its reasons alone.
fn assert_proved(solver: &Solver, blank: &Solver, reasons: Vec<Handle>, goal: Constraint) {
    let mut prover = blank.clone();
    let assert = |reason| prover.assert(solver.constraint(reason).unwrap().clone()).unwrap();
    let handles = Vec::from_iter(reasons.into_iter().map(assert));
    let Entailment::Holds(core) = prover.entails(&goal).unwrap() else { panic!("{goal}") };
    assert_core(&prover, &core, &handles, Some(goal));
}

#[test]
fn the_solver_reports_exactly_what_follows() {
    let (mut count, mut coincidences) = (0, 0);
    for seed in 0..1000 {
        let (mut random, mut known) = (Random::new(seed), Knowledge::default());
        let mut solver = Solver::new();
        let engine = if seed % 4 == 0 { Engine::Propagation } else { Engine::Simplex };
        solver.set_options(Options::new().engine(engine)).unwrap();
        let vars = declare_vars(&mut solver, &[false; WIDTH]);
        let (blank, mut scopes, mut rows) = (solver.clone(), Vec::new(), Vec::new());
        let expr = |term: &Row| term.expr(&vars) - term.constant;
        known.levels.push(Default::default());
        for _ in 0..30 {
            match random.below(10) {
                0..3 if known.terms.len() < 7 => {
                    let term = tight_row(&mut random, &CONVEX);
                    known.terms.push((solver.share(expr(&term)).unwrap(), term));
                }
                3 if !scopes.is_empty() => {
                    let (checkpoint, terms, asserted) = scopes.pop().unwrap();
                    solver.backtrack(checkpoint).unwrap();
                    known.levels.pop();
                    known.terms.truncate(terms);
                    rows.truncate(asserted);
                }
                4..8 if rows.len() < 6 => {
                    if random.one_in(2) {
                        scopes.push((solver.checkpoint(), known.terms.len(), rows.len()));
                        known.levels.push(Default::default());
                    }
                    let row = tight_row(&mut random, &CONVEX);
                    rows.push((solver.assert(row.constraint(&vars)).unwrap(), row.clone()));
                    known.levels.last_mut().unwrap().0.push(row);
                }
                _ => {
                    let model = random.one_in(2).then(|| solver.check().model()).flatten();
                    let is_complete = random.one_in(2);
                    let found = in_slices(|limits| {
                        solver.set_limits(limits);
                        if is_complete {
                            solver.all_implied_equalities()
                        } else {
                            solver.implied_equalities()
                        }
                    });
                    solver.set_limits(Limits::new());
                    let meaning = |handle| rows.iter().find(|it| it.0 == handle).unwrap().1.clone();
                    known.learn(
                        &found,
                        meaning,
                        if is_complete { &CONVEX } else { &[Relation::Eq] },
                    );
                    for equality in &found {
                        let [a, b] =
                            <[_; 2]>::from(equality.terms()).map(|it| expr(known.term(it)));
                        assert_proved(&solver, &blank, equality.reasons(), a.eq(b));
                        count += usize::from(equality.reasons().len() > 1);
                    }
                    if model.is_none() {
                        continue;
                    }
                    assert_eq!(solver.model(), model);
                    let (pairs, model) =
                        (solver.suggested_equalities().unwrap().unwrap(), solver.model().unwrap());
                    assert_model(&solver, &model, &Vec::from_iter(rows.iter().map(|it| it.0)));
                    let value = |term| model.evaluate(&expr(known.term(term))).unwrap();
                    let values = BTreeSet::from_iter(known.terms.iter().map(|it| value(it.0)));
                    assert!(pairs.iter().all(|&(a, b)| value(a) == value(b)));
                    assert_eq!(values.len() + pairs.len(), known.terms.len());
                    coincidences += pairs.len();
                }
            }
        }
    }
    assert!(count > 100 && coincidences > 100, "{count} {coincidences}");
}

fn reals<const N: usize>(solver: &mut Solver) -> ([Var; N], [Shared; N]) {
    let vars = [(); N].map(|()| solver.real(""));
    (vars, vars.map(|var| solver.share(var).unwrap()))
}

fn pairs<R: Copy + Ord>(found: Result<Vec<ImpliedEquality<R>>, Stop>) -> Vec<(Shared, Shared)> {
    found.unwrap().iter().map(ImpliedEquality::terms).collect()
}

#[test]
fn an_explanation_leaves_out_the_way_to_the_rest_of_the_class() {
    let mut solver = Solver::new();
    let path = Vec::from_iter((0..100_000).map(|_| solver.real("")));
    let links =
        Vec::from_iter(path.windows(2).map(|it| solver.assert(it[1].eq(it[0] + 1)).unwrap()));
    let ends = [(90_000, 3), (90_003, 0), (0, 99_999), (99_999, 0)];
    ends.into_iter().for_each(|(at, offset)| _ = solver.share(path[at] + offset).unwrap());
    let mut found = solver.implied_equalities().unwrap();
    drop(solver);
    found.sort_by_key(ImpliedEquality::terms);
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| it.reasons())),
        [&links[90_000..90_003], &links]
    );
}

#[test]
fn a_long_equation_counts_once_it_is_short_or_on_request() {
    let mut solver = Solver::new();
    let ([x, y], terms) = reals(&mut solver);
    let parts = [(); 20].map(|()| solver.real(""));
    solver.assert(x.eq(Expr::from_iter(parts))).unwrap();
    solver.assert(y.eq(Expr::from_iter(parts))).unwrap();
    assert_eq!(pairs(solver.implied_equalities()), []);
    assert_eq!(pairs(solver.clone().all_implied_equalities()), [terms.into()]);
    parts.iter().for_each(|part| _ = solver.assert(part.eq(1)).unwrap());
    assert_eq!(pairs(solver.implied_equalities()), [terms.into()]);
}

#[test]
fn integer_bounds_that_round_to_one_value_fix_a_term() {
    let mut solver = Solver::new();
    let n = solver.int("n");
    let terms = (solver.share(n).unwrap(), solver.share(3).unwrap());
    let (blank, reasons) =
        (solver.clone(), [n.gt(2), (2 * n).lt(8)].map(|it| solver.assert(it).unwrap()));
    let [equality] = &solver.implied_equalities().unwrap()[..] else { panic!() };
    assert_eq!((equality.terms(), equality.reasons()), (terms, reasons.to_vec()));
    assert_proved(&solver, &blank, equality.reasons(), n.eq(3));
}

#[test]
fn many_cycles_of_inequalities_cost_little_more_than_their_number() {
    let steps = [100, 1000].map(|count| {
        let mut solver = Solver::new();
        for _ in 0..count {
            let ([x, y, z, above], _) = reals(&mut solver);
            [x.le(y), y.le(z), z.le(x), x.le(above)]
                .into_iter()
                .for_each(|it| _ = solver.assert(it).unwrap());
        }
        assert_eq!(solver.verdict(), Verdict::Sat);
        let ends_within = |steps: &u64| {
            let mut solver = solver.clone();
            solver.set_limits(Limits::new().steps(*steps));
            solver.all_implied_equalities().is_ok_and(|found| found.len() == 2 * count)
        };
        (8..30).map(|power| 1 << power).find(ends_within).unwrap()
    });
    assert!(steps[1] <= 16 * steps[0], "{steps:?}");
}

#[test]
fn a_solver_separates_terms_and_forgets_them_with_their_scope() {
    let mut solver = Solver::new();
    assert_eq!(solver.suggested_equalities(), Ok(None));
    let checkpoint = solver.checkpoint();
    for _ in 0..3 {
        let keys = [(); 5].map(|()| solver.int(""));
        let handles = [keys[0].ge(0), keys[0].le(keys[1])].map(|it| solver.assert(it).unwrap());
        solver.share(keys[4]).unwrap();
        assert_eq!(solver.verdict(), Verdict::Sat);
        solver.separate(keys.map(Expr::from)).unwrap();
        let model = solver.model().unwrap();
        assert_model(&solver, &model, &handles);
        assert_eq!(BTreeSet::from(keys.map(|key| &model[key])).len(), 5);
        assert_eq!(solver.suggested_equalities(), Ok(Some(vec![])));
        solver.backtrack(checkpoint).unwrap();
        assert_eq!(solver.share(keys[0]), Err(Error::ForeignVariable));
        assert_eq!(solver.separate([keys[0].into()]), Err(Error::ForeignVariable));
    }
}

#[test]
fn a_token_for_a_disequality_is_in_conflicts_but_in_no_lemma() {
    let (mut theory, mut notes) = (Arithmetic::new(), Notes { vars: 3, ..Notes::default() });
    let vars = [(); 3].map(|()| theory.real(""));
    let [a, b, c] = vars.map(|var| theory.share(var).unwrap());
    let tokens = [0, 2, 4].map(Lit::from_index);
    theory.push();
    theory.assert_equality(a, b, tokens[0]).unwrap();
    theory.assert_equality(b, c, tokens[1]).unwrap();
    assert_eq!(theory.assert_disequality(a, c, tokens[1]), Err(Error::ReasonInUse));
    theory.assert_disequality(a, c, tokens[2]).unwrap();
    while theory.check(Effort::Final, &mut notes, &mut Budget::unlimited()) == Ok(Finding::Lemmas) {
        let [case, other] = notes.lemmas.pop().unwrap()[..] else { panic!() };
        assert!(other == !case && theory.is_atom(case.var()));
        assert_eq!(theory.assert_equality(a, b, case), Err(Error::AlreadyAnAtom));
        theory.assert(other);
    }
    let conflict = notes.conflict.unwrap();
    assert!(conflict.contains(&tokens[2]));

    // What a token stood for outlasts its level and its terms, but keeps no variable.
    [a, b, c].into_iter().for_each(|term| theory.release_shared(term).unwrap());
    assert_eq!(theory.assert_equality(a, b, Lit::from_index(99)), Err(Error::ForeignHandle));
    assert_eq!(theory.release_var(vars[0]), Err(Error::VariableInUse));
    theory.backtrack(0);
    assert_certified(&theory, &conflict);
    assert_eq!(theory.release_var(vars[0]).unwrap().len(), 2);
    assert_eq!(tokens.map(|it| theory.constraint(it)), [None, Some(vars[1].eq(vars[2])), None]);
}

#[test]
fn a_report_longer_than_the_limit_arrives_in_the_end() {
    let mut solver = Solver::new();
    let x = solver.real("");
    (0..2000).for_each(|_| _ = solver.share(x).unwrap());
    solver.set_limits(Limits::new().steps(1000));
    assert_eq!((0..100).find_map(|_| solver.implied_equalities().ok()).unwrap().len(), 1999);
}

#[test]
fn a_model_of_the_other_engine_keeps_its_integers_when_it_is_moved() {
    let mut solver = Solver::new();
    let n = solver.int("");
    [n.into(), 7.into()].into_iter().for_each(|term: Expr| _ = solver.share(term).unwrap());
    assert_eq!((solver.verdict(), solver.suggested_equalities()), (Verdict::Sat, Ok(Some(vec![]))));
    let (checkpoint, x) = (solver.checkpoint(), solver.real(""));
    [x.eq(n), (2 * x).eq(1)].into_iter().for_each(|it| _ = solver.assert(it).unwrap());
    solver.implied_equalities().unwrap();
    solver.backtrack(checkpoint).unwrap();
    solver.set_options(Options::new().engine(Engine::Propagation)).unwrap();
    assert_eq!((solver.verdict(), solver.suggested_equalities()), (Verdict::Sat, Ok(Some(vec![]))));
    assert!(solver.model().unwrap()[n].is_integer());
}

#[test]
fn an_accepted_model_stays_though_a_variable_has_had_another_value() {
    let (mut theory, mut notes, budget) =
        (Arithmetic::new(), Notes::default(), &mut Budget::unlimited());
    let ([x, y], atom) = ([(); 2].map(|()| theory.int("")), BoolVar::new(0));
    for var in [x, y] {
        _ = theory.release_atom(atom);
        theory.share(var).unwrap();
        theory.register(atom, var.eq(5)).unwrap();
        theory.assert(atom.lit(true));
        assert_eq!(theory.check(Effort::Final, &mut notes, budget), Ok(Finding::Consistent));
    }
    assert_eq!(theory.suggested_equalities(budget), Ok(Some(vec![])));
    let model = theory.model();
    assert_eq!(pairs(theory.all_implied_equalities(budget)), []);
    assert_eq!(theory.model(), model);
}

#[test]
fn a_token_that_becomes_an_atom_leaves_the_last_conflict() {
    let (mut theory, mut notes, budget) =
        (Arithmetic::new(), Notes::default(), &mut Budget::unlimited());
    let [x, y] = [(); 2].map(|()| theory.real(""));
    let (a, b) = (theory.share(x).unwrap(), theory.share(0).unwrap());
    let [atom, token, other] = [0, 2, 4].map(Lit::from_index);
    theory.register(atom.var(), x.ge(1)).unwrap();
    theory.assert(atom);
    theory.push();
    theory.assert_equality(a, b, token).unwrap();
    assert_eq!(theory.check(Effort::Final, &mut notes, budget), Ok(Finding::Conflict));
    theory.backtrack(0);
    theory.register(other.var(), y.le(0)).unwrap();
    assert!(theory.conflict_multipliers().is_some());
    theory.register(token.var(), y.le(0)).unwrap();
    assert_eq!(theory.certify(&[atom, token], budget), Err(Error::Satisfiable));
}
