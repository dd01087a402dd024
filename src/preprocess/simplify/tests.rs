//! Each pass on its own. That they keep the meaning is also tested from outside, by enumeration.

use super::zero_one::{to_clause, zero_one_vars};
use super::*;
use crate::budget::Budget;
use crate::linear::{Expr, Relation, Sort, Var};
use crate::preprocess::circuit::{Circuit, Definition, Wire};

fn setting() -> (Circuit, [Var; 4], [Wire; 2], Budget) {
    let mut circuit = Circuit::default();
    let (vars, inputs) =
        ([(); 4].map(|()| circuit.free(Sort::Int)), [(); 2].map(|()| circuit.input()));
    (circuit, vars, inputs, Budget::unlimited())
}

#[test]
fn comparing_a_choice_among_numbers_leaves_only_conditions() {
    let (mut circuit, _, [p, q], mut budget) = setting();
    let inner = circuit.choice(q, 5.into(), 9.into());
    let outer = circuit.choice(p, 1.into(), inner * 2);
    let mut compare = |relation, number: i64| {
        circuit.compare(&(&outer - number), relation, &mut budget).unwrap().0
    };
    let found = [
        compare(Relation::Eq, 5),
        compare(Relation::Le, 18),
        compare(Relation::Lt, 10),
        compare(Relation::Eq, 18),
    ];
    assert_eq!(found, [Wire::FALSE, Wire::TRUE, p, circuit.and([!p, !q])]);
}

#[test]
fn what_both_branches_share_moves_out_of_a_choice() {
    let (mut circuit, [x, ..], [p, _], _) = setting();
    let offset = circuit.choice(p, 0.into(), (-16).into());
    assert_eq!(circuit.choice(p, 2 * x, 2 * x - 16), 2 * x + offset);
}

#[test]
fn equations_are_solved_only_where_integers_stay_integers() {
    let (mut circuit, [x, y, z, w], _, mut budget) = setting();
    let mut conjuncts = [x - y - 1, y - 2 * z, 2 * z - 3 * w]
        .map(|expr| circuit.atom(&expr, Relation::Eq))
        .to_vec();
    let unsolvable = conjuncts[2];
    let solutions = solve_equations(
        &circuit,
        &mut conjuncts,
        &Default::default(),
        |_| false,
        |_| None,
        &mut budget,
    )
    .unwrap();
    assert_eq!((solutions, &conjuncts[..]), (vec![(x, 2 * z + 1), (y, 2 * z)], &[unsolvable][..]));

    let mut conjuncts = vec![circuit.atom(&(x - y), Relation::Eq)];
    assert_eq!(
        solve_equations(
            &circuit,
            &mut conjuncts,
            &Default::default(),
            |_| true,
            |_| None,
            &mut budget
        )
        .unwrap(),
        []
    );
}

#[test]
fn a_complete_table_becomes_one_linear_equation() {
    let (mut circuit, [x, ..], [p, q], mut budget) = setting();
    let rows = [(p, q, 13), (p, !q, 11), (!p, q, 3), (!p, !q, 1)].map(|(a, b, value)| {
        let equation = circuit.atom(&(x - value), Relation::Eq);
        circuit.or([!a, !b, equation])
    });
    let mut incomplete = rows[1..].to_vec();
    recover_choices(&mut circuit, &mut incomplete, &mut budget).unwrap();
    assert_eq!(incomplete, rows[1..]);

    let mut conjuncts = rows.to_vec();
    recover_choices(&mut circuit, &mut conjuncts, &mut budget).unwrap();
    let [p, q] = [p, q].map(|condition| circuit.choice(condition, 1.into(), 0.into()));
    assert!(matches!(circuit.definition(p.terms()[0].0), Definition::Choice(..)));
    assert_eq!(conjuncts, [circuit.atom(&(x - 10 * p - 2 * q - 1), Relation::Eq)]);
}

#[test]
fn constraints_on_bits_become_gates_unless_they_count() {
    let (mut circuit, vars, ..) = setting();
    let bounds =
        [(vars[0] + 0, Relation::Ge), (vars[0] - 1, Relation::Le), (vars[1] - 1, Relation::Le)];
    let bounds = bounds.map(|(expr, relation)| circuit.atom(&expr, relation));
    assert_eq!(zero_one_vars(&circuit, &bounds), [vars[0]]);

    let [a, b, c, d] = vars.map(|var| circuit.atom(&var.into(), Relation::Gt));
    let sum: Expr = vars.into_iter().sum();
    assert_eq!(
        to_clause(&mut circuit, &(&sum - 2 * vars[3]).le(2)),
        Some(circuit.or([!a, !b, !c, d]))
    );
    assert_eq!(to_clause(&mut circuit, &sum.gt(0)), Some(circuit.or([a, b, c, d])));
    assert_eq!(to_gates(&mut circuit, &(vars[0] - vars[1]).le(0)), Some(circuit.or([!a, b])));
    assert_eq!([to_gates, to_clause].map(|pass| pass(&mut circuit, &sum.le(2))), [None; 2]);
}

#[test]
fn a_disequality_gets_a_clause_for_each_value_that_its_sides_share() {
    let (mut circuit, [x, y, wide, free], _, mut budget) = setting();
    let mut conjuncts = Vec::new();
    for (var, least, most) in [(x, 0, 4), (y, 1, 100), (y, -5, 200), (wide, 0, 100)] {
        conjuncts.push(circuit.atom(&(var - least), Relation::Ge));
        conjuncts.push(circuit.atom(&(var - most), Relation::Le));
    }
    let differ = [y - wide, x - free, x - y - 2].map(|it| circuit.atom(&it, Relation::Ne));
    conjuncts.extend(differ);
    assert_eq!(encode_directly(&mut circuit, &mut conjuncts, &mut budget), Ok(true));
    let clauses = [(3, 1), (4, 2)].map(|(first, second)| {
        let sides = [x - first, y - second].map(|it| circuit.atom(&it, Relation::Ne));
        circuit.or(sides)
    });
    assert_eq!(conjuncts[8..], [differ[0], differ[1], circuit.and(clauses)]);
}

#[test]
fn a_tested_subject_has_its_value_inside_the_case() {
    let (mut circuit, _, [p, q], mut budget) = setting();
    let state = circuit.choice(p, 1.into(), 2.into());
    let (is_one, test) = circuit.compare(&(&state - 1), Relation::Eq, &mut budget).unwrap();
    let step = circuit.choice(q, 7.into(), state);
    let next = circuit.tested_choice(is_one, test, step, 9.into());
    let is_two = circuit.compare(&(&next - 2), Relation::Eq, &mut budget).unwrap().0;
    let stays = circuit.compare(&(&next - 1), Relation::Eq, &mut budget).unwrap().0;
    assert_eq!([is_two, stays], [Wire::FALSE, circuit.and([p, !q])]);
}

#[test]
fn a_sum_gets_tallies_only_if_its_values_are_digits() {
    for (large, are_digits) in [(5, true), (4, false)] {
        let (mut circuit, vars, _, mut budget) = setting();
        let mut has = |value: i64| vars.map(|var| circuit.atom(&(var - value), Relation::Eq));
        let [zeros, ones, larges] = [0, 1, large].map(&mut has);
        let mut conjuncts: Vec<Wire> =
            (0..4).map(|it| circuit.or([zeros[it], ones[it], larges[it]])).collect();
        let sum = circuit.atom(&(vars.into_iter().sum::<Expr>() - 2 * large - 1), Relation::Eq);
        conjuncts.push(sum);
        add_tallies(&mut circuit, &mut conjuncts, &mut budget).unwrap();
        let tallies = [(larges, 2), (ones, 1)].map(|(wires, count)| {
            let tally: Expr =
                wires.map(|it| circuit.choice(it, 1.into(), 0.into())).into_iter().sum();
            circuit.atom(&(tally - count), Relation::Eq)
        });
        assert_eq!(conjuncts.get(5), are_digits.then_some(&circuit.and(tallies)));
    }
}
