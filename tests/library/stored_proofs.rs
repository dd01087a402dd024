//! Stored proofs: they keep opening, and no change to one gets a false step past the checker.

use std::collections::BTreeMap;

use farkas::Rational;
use farkas::formula::{Formula, Proof};
use serde_json::{Value, json};

use crate::judge::Random;
use crate::proofs::refuted;
use crate::world::{PARTS, Point, World};

fn index(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The values of a proof's terms at a point, with 1 and 0 for true and false.
fn evaluate(terms: &Value, point: Point) -> Vec<Rational> {
    let mut values: Vec<Rational> = Vec::new();
    for (kind, body) in items(terms).iter().flat_map(|it| it.as_object().unwrap()) {
        let truth = |it: bool| Rational::from(i64::from(it));
        let operands =
            || Vec::from_iter(items(&body[1]).iter().map(|it| values[index(it)].clone()));
        let value = match kind.as_str() {
            "truth" => truth(body == true),
            "number" => body[1].as_str().unwrap().parse().unwrap(),
            "variable" if body[0] == "Bool" => point[3].into(),
            "variable" => Rational::new(point[index(&body[1])], PARTS).unwrap(),
            _ => match (body[0].as_str().unwrap(), &operands()[..]) {
                ("not", [a]) => truth(*a == 0),
                ("and", all) => truth(all.iter().all(|it| *it == 1)),
                ("or", all) => truth(all.iter().any(|it| *it == 1)),
                ("=>" | "<=", [a, b]) => truth(a <= b),
                ("xor" | "distinct", all) => {
                    truth((0..all.len()).all(|it| !all[..it].contains(&all[it])))
                }
                ("=", [a, b]) => truth(a == b),
                ("<", [a, b]) => truth(a < b),
                (">", [a, b]) => truth(a > b),
                (">=", [a, b]) => truth(a >= b),
                ("ite", [condition, a, b]) => if *condition == 1 { a } else { b }.clone(),
                ("+", all) => all.iter().fold(Rational::from(0), |sum, it| sum + it),
                ("*", [a, b]) => a * b,
                ("to_real", [a]) => a.clone(),
                ("abs", [a]) => a.abs(),
                ("to_int", [a]) => a.floor(),
                ("div", [a, b]) => (a / b.abs()).floor() * b.abs() / b,
                ("mod", [a, b]) => a - (a / b.abs()).floor() * b.abs(),
                other => panic!("{other:?}"),
            },
        };
        values.push(value);
    }
    values
}

/// Whether some truths of the terms satisfy the `earlier` clauses and not this one, by trying them.
fn is_no_consequence(
    clause: &Value,
    earlier: &[&Value],
    truths: &mut BTreeMap<usize, bool>,
) -> bool {
    for literal in items(clause) {
        if truths.insert(index(&literal[0]), literal[1] == false) == Some(literal[1] == true) {
            return false;
        }
    }
    let Some((first, rest)) = earlier.split_first() else { return true };
    items(first)
        .iter()
        .any(|it| is_no_consequence(&json!([[it[0], it[1] == false]]), rest, &mut truths.clone()))
}

fn complaint(stored: &Value, formulas: &[Formula]) -> Option<String> {
    serde_json::from_value::<Proof>(stored.clone())
        .unwrap()
        .refutes(formulas)
        .err()
        .map(|it| it.to_string())
}

#[test]
fn a_step_whose_clause_has_been_made_false_is_rejected() {
    let (world, mut caught) = (World::new(true), BTreeMap::<String, usize>::new());
    for seed in 0..40 {
        let ((formulas, proof), random) = (refuted(&world, seed), &mut Random::new(seed));
        let stored = serde_json::to_value(&proof).unwrap();
        assert_eq!(serde_json::from_value::<Proof>(stored.clone()).unwrap(), proof);
        let steps = items(&stored["steps"]);
        let sample: Vec<_> =
            (0..30).map(|_| evaluate(&stored["terms"], random.pick(&world.points))).collect();
        let literals: Vec<&Value> = steps.iter().flat_map(|it| items(&it[0])).collect();
        for _ in 0..25 {
            let (position, mut tampered) = (random.below(steps.len() - 1), stored.clone());
            let (kind, detail) = steps[position][1].as_object().unwrap().iter().next().unwrap();
            let clause = tampered["steps"][position][0].as_array_mut().unwrap();
            let at = random.below(clause.len());
            match random.below(3) {
                0 => drop(clause.remove(at)),
                1 => clause[at][1] = json!(clause[at][1] == false),
                _ => clause[at] = random.pick(&literals).clone(),
            }
            let clause = &tampered["steps"][position][0];
            let is_false = match kind.as_str() {
                "assume" => *clause != steps[position][0],
                "resolution" => {
                    let chain = Vec::from_iter(items(detail).iter().map(|it| &steps[index(it)][0]));
                    is_no_consequence(clause, &chain, &mut BTreeMap::new())
                }
                _ => sample.iter().any(|values| {
                    items(clause).iter().all(|it| (values[index(&it[0])] == 1) != it[1])
                }),
            };
            if is_false {
                let complaint = complaint(&tampered, &formulas).unwrap();
                assert!(
                    complaint.contains(&format!("step {position}:")),
                    "seed {seed}: {complaint}"
                );
                *caught.entry(kind.clone()).or_default() += 1;
            }
        }
        let mut unfinished = stored.clone();
        unfinished["steps"].as_array_mut().unwrap().pop();
        assert!(complaint(&unfinished, &formulas).unwrap().contains("empty clause"));
    }
    assert!(caught.len() == 4 && caught.values().all(|&count| count > 20), "{caught:?}");
}

#[test]
fn a_congruence_needs_one_function_and_equal_dividends() {
    let passes = |second: Value, clause: Value| {
        let terms = json!([
            {"variable": ["Int", 0]}, {"variable": ["Int", 1]}, {"number": ["Int", "0"]}, {"number": ["Int", "2"]},
            {"apply": ["div", [0, 2]]}, {"apply": second}, {"apply": ["=", [0, 1]]}, {"apply": ["=", [4, 5]]},
        ]);
        let stored = json!({"proof_version": 1, "terms": terms, "steps": [[clause, {"congruence": [4, 5]}]]});
        complaint(&stored, &[]).unwrap().contains("empty clause")
    };
    let (same, whole) = (json!(["div", [1, 2]]), json!([[6, false], [7, true]]));
    assert!(passes(same.clone(), whole.clone()));
    assert!(
        !passes(json!(["mod", [1, 2]]), whole.clone()) && !passes(json!(["div", [1, 3]]), whole)
    );
    assert!(
        !passes(same.clone(), json!([[7, true]])) && !passes(same, json!([[6, true], [7, true]]))
    );
}

/// Changes one value somewhere in a document.
fn damage(value: &mut Value, random: &mut Random) {
    let words = [
        "Int", "Real", "Bool", "0", "-1", "1/2", "i0", "r3", "not", "and", "xor", "=>", "=", "<=",
        "ite", "distinct", "+", "-", "*", "/", "div", "mod", "abs", "to_int", "is_int",
    ];
    match value {
        Value::Array(items) if !items.is_empty() => {
            let at = random.below(items.len());
            match random.below(12) {
                0 => drop(items.remove(at)),
                1 => items.push(items[at].clone()),
                _ => damage(&mut items[at], random),
            }
        }
        Value::Object(fields) => {
            let at = random.below(fields.len());
            damage(fields.values_mut().nth(at).unwrap(), random);
        }
        Value::Bool(truth) => *truth ^= true,
        Value::Number(number) => {
            *value = json!(number.as_u64().unwrap().wrapping_add_signed(random.within(4)))
        }
        _ => *value = json!(random.pick(&words)),
    }
}

/// `FARKAS_FUZZ_SEEDS` makes it longer.
#[test]
fn a_damaged_proof_causes_no_panic_and_refutes_nothing_satisfiable() {
    let (worlds, mut opened) = ([World::new(false), World::new(true)], 0);
    for seed in 0..std::env::var("FARKAS_FUZZ_SEEDS").map_or(15, |it| it.parse().unwrap()) {
        let ((formulas, proof), random) =
            (refuted(&worlds[seed as usize % 2], seed), &mut Random::new(seed));
        let stored = serde_json::to_value(&proof).unwrap();
        for _ in 0..100 {
            let mut damaged = stored.clone();
            (0..=random.below(3)).for_each(|_| damage(&mut damaged, random));
            if let Ok(proof) = serde_json::from_value::<Proof>(damaged) {
                opened += usize::from(proof.refutes(&formulas).is_err());
                assert!(proof.refutes(&formulas[1..]).is_err(), "seed {seed}");
            }
        }
    }
    assert!(opened > 100, "{opened}");
}

/// The file is as version 1 wrote it, and is never regenerated.
#[test]
fn a_proof_of_version_1_refutes_its_stored_formulas() {
    let stored: Value = serde_json::from_str(include_str!("../stored/proof.json")).unwrap();
    let formulas: Vec<Formula> = serde_json::from_value(stored["formulas"].clone()).unwrap();
    assert_eq!(complaint(&stored["proof"], &formulas), None);
    let mut newer = stored["proof"].clone();
    newer["proof_version"] = json!(2);
    assert!(serde_json::from_value::<Proof>(newer).unwrap_err().to_string().contains("version 2"));
}
