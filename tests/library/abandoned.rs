//! Atoms that a host has released, or muted on both sides.

use farkas::theory::{Arithmetic, BoolVar, Contract, Effort, Finding, Host, Lit, Theory};
use farkas::{Budget, Error, Relation, Var};

use crate::judge::*;
use crate::theory::{Notes, assert_certified};

fn set_muted(theory: &mut Arithmetic, atom: BoolVar, is_muted: bool) {
    [true, false].into_iter().for_each(|it| _ = theory.set_muted(atom.lit(it), is_muted).unwrap());
}

/// The steps of a little search on three integers, after `abandon` has dealt with so many other atoms.
fn steps_beside(count: i64, abandon: fn(&mut Arithmetic, BoolVar)) -> u64 {
    let (mut theory, mut notes) = (Arithmetic::new(), Notes::default());
    let [x, y, z] = [(); 3].map(|()| theory.int(""));
    let live =
        (0..9).flat_map(|it| [x.ge(it), y.le(it), (x - y).le(it), (x + y - z).eq(it), z.ne(it)]);
    let live = Vec::from_iter(live.map(|it| notes.atom(&mut theory, it).var()));
    let mut dead = Vec::new();
    for index in 0..count {
        let fresh = theory.int("");
        let constraints = [x.le(index), (x - fresh).le(index), (x + (index + 2) * y).ge(0)];
        dead.extend(constraints.map(|it| notes.atom(&mut theory, it).var()));
    }
    notes.check(&mut theory, Effort::Partial);
    dead.into_iter().for_each(|it| abandon(&mut theory, it));
    let (mut random, mut budget) = (Random::new(1), Budget::unlimited());
    for _ in 0..200 {
        theory.push();
        (0..4).for_each(|_| theory.assert(random.pick(&live).lit(true)));
        theory.check(Effort::Final, &mut notes, &mut budget).unwrap();
        theory.backtrack(0);
    }
    budget.spent()
}

#[test]
fn they_cost_a_check_nothing() {
    let alone = steps_beside(0, |_, _| {});
    assert!(steps_beside(1000, |_, _| {}) > 20 * alone, "those that are kept must matter");
    assert_eq!(steps_beside(1000, |theory, atom| set_muted(theory, atom, true)), alone);
    assert_eq!(steps_beside(1000, |theory, atom| theory.release_atom(atom).unwrap()), alone);
}

#[test]
fn an_irrelevant_atom_keeps_its_meaning_and_its_variables() {
    let (mut theory, mut notes) = (Arithmetic::new(), Notes::default());
    let [x, y] = [(); 2].map(|()| theory.int(""));
    let [sum, low, high] =
        [(x + y).ge(1), x.ge(1), y.ge(1)].map(|it| notes.atom(&mut theory, it).var());
    let mut implied = |theory: &mut Arithmetic| {
        theory.push();
        [low, high].into_iter().for_each(|it| theory.assert(it.lit(true)));
        notes.check(theory, Effort::Final);
        theory.backtrack(0);
        std::mem::take(&mut notes.implied)
    };
    set_muted(&mut theory, sum, true);
    assert_eq!(implied(&mut theory), []);
    assert_eq!(
        (theory.phase(sum), theory.constraint(sum.lit(true))),
        (Some(true), Some((x + y).ge(1)))
    );
    theory.set_muted(sum.lit(false), false).unwrap();
    assert_eq!(implied(&mut theory), [sum.lit(true)]);

    set_muted(&mut theory, sum, true);
    assert_eq!(implied(&mut theory), []);
    assert!(theory.explanation_multipliers(sum.lit(true)).is_some());
    theory.release_atom(low).unwrap();
    assert_eq!(theory.release_var(x), Err(Error::VariableInUse));
    theory.release_atom(sum).unwrap();
    assert_eq!(theory.release_var(x), Ok(vec![]));
}

/// Most atoms are on a few forms, so that each has many.
fn crowded_row(random: &mut Random) -> Row {
    let forms =
        [[1, 0, 0], [1, 0, 0], [1, 0, 0], [0, 1, 0], [1, -1, 0], [0, 1, -1], [1, 1, 1], [2, 0, -1]];
    Row {
        factors: random.pick(&forms).into(),
        relation: random.pick(&RELATIONS[..5]),
        constant: random.within(30),
    }
}

#[test]
fn atoms_that_come_and_go_in_any_order_match_elimination() {
    const ATOMS: usize = 300;
    let mut answers = [0; 2];
    for seed in 0..60 {
        let (mut random, mut theory) = (Random::new(seed), Contract::new(Arithmetic::new()));
        let vars: [Var; 3] = [(); 3].map(|()| theory.theory_mut().real(""));
        let mut rows = Vec::from_iter((0..ATOMS).map(|_| crowded_row(&mut random)));
        for (index, row) in rows.iter().enumerate() {
            theory.theory_mut().register(BoolVar::new(index), row.constraint(&vars)).unwrap();
        }
        let (mut levels, mut notes) =
            (vec![Vec::<Lit>::new()], Notes { vars: ATOMS, ..Notes::default() });
        for _ in 0..300 {
            let asserted = levels.concat();
            let atom = match random.one_in(4) && !asserted.is_empty() {
                true => random.pick(&asserted).var(),
                false => BoolVar::new(random.below(ATOMS)),
            };
            match random.below(10) {
                0 => {
                    let atoms = (0..random.below(2 * ATOMS)).map(|it| BoolVar::new(it % ATOMS));
                    let is_muted = !random.one_in(3);
                    atoms.for_each(|atom| set_muted(theory.theory_mut(), atom, is_muted));
                }
                1 | 2 => {
                    theory.theory_mut().release_atom(atom).unwrap();
                    theory.forget(atom);
                    levels.iter_mut().for_each(|it| it.retain(|lit| lit.var() != atom));
                    rows[atom.index()] = crowded_row(&mut random);
                    theory
                        .theory_mut()
                        .register(atom, rows[atom.index()].constraint(&vars))
                        .unwrap();
                    notes.implied.clear();
                }
                3 => {
                    levels.truncate(1 + random.below(levels.len()));
                    theory.backtrack(levels.len() - 1);
                }
                4..7 if asserted.len() < 6 => {
                    let guess =
                        atom.lit(rows[atom.index()].relation == Relation::Eq || random.one_in(2));
                    let is_convex = |lit: &Lit| {
                        rows[lit.var().index()].with_value(lit.value()).relation != Relation::Ne
                    };
                    let lit = notes.implied.pop().filter(is_convex).unwrap_or(guess);
                    if !asserted.contains(&!lit) && !asserted.contains(&lit) {
                        theory.push();
                        theory.assert(lit);
                        levels.push(vec![lit]);
                    }
                }
                _ => {
                    let finding = theory.check(Effort::Final, &mut notes, &mut Budget::unlimited());
                    let meaning = |lit: &Lit| rows[lit.var().index()].with_value(lit.value());
                    let facts = Vec::from_iter(asserted.iter().map(meaning));
                    let is_sat = satisfiable(&facts, &[false; 3]);
                    assert_eq!(
                        finding,
                        Ok(if is_sat { Finding::Consistent } else { Finding::Conflict })
                    );
                    match theory.theory().model() {
                        Some(model) => {
                            assert!(facts.iter().all(|it| model.satisfies(&it.constraint(&vars))))
                        }
                        None => assert_certified(theory.theory(), &notes.conflict.take().unwrap()),
                    }
                    answers[usize::from(is_sat)] += 1;
                }
            }
        }
        assert_eq!(theory.verify(), Ok(()), "seed {seed}");
    }
    assert!(answers.iter().all(|&count| count > 500), "{answers:?}");
}

#[test]
fn equalities_that_were_taken_back_cost_a_check_little_and_keep_their_proofs() {
    let steps = [1000, 10_000].map(|count| {
        let (mut theory, mut notes) = (Arithmetic::new(), Notes::default());
        let (x, bound) = (theory.int(""), notes.new_var());
        let (hub, mut tokens) = (theory.share(x).unwrap(), Vec::new());
        theory.register(bound, x.ge(5)).unwrap();
        for _ in 0..count {
            let (other, token) = (theory.int(""), notes.new_var());
            let other = theory.share(other).unwrap();
            theory.push();
            theory.assert_equality(hub, other, token.lit(true)).unwrap();
            notes.check(&mut theory, Effort::Partial);
            theory.backtrack(0);
            theory.push();
            theory.assert_disequality(hub, other, token.lit(false)).unwrap();
            theory.backtrack(0);
            tokens.push(token);
        }
        let (both, budget) = ([true, false].map(|it| tokens[0].lit(it)), &mut Budget::unlimited());
        assert_certified(&theory, &both);
        assert_eq!(theory.tightened(both[0]), theory.constraint(both[0]));
        theory.assert(bound.lit(true));
        theory.check(Effort::Final, &mut notes, budget).unwrap();
        budget.spent()
    });
    assert!(steps.iter().all(|&it| it < 500), "{steps:?}");
}
