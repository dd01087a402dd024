//! Answers can be checked again from their text alone.

use farkas::{Certificate, Constraint, Model, Outcome};
use serde_json::{from_str, json, to_string, to_value};

use crate::judge::*;

#[test]
fn evidence_survives_the_trip() {
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let sorts = random.sorts();
        let rows = random.strips(sorts.len());
        let (mut solver, vars, _) = load(&rows, &sorts);
        let sent: Vec<Constraint> = rows.iter().map(|row| row.constraint(&vars)).collect();
        let received: Vec<Constraint> = from_str(&to_string(&sent).unwrap()).unwrap();
        match solver.check() {
            Outcome::Sat(model) => {
                let copy: Model = from_str(&to_string(&model).unwrap()).unwrap();
                assert!(received.iter().all(|constraint| copy.satisfies(constraint)));
                assert_eq!(copy.to_string(), model.to_string());
            }
            Outcome::Unsat(core) => {
                let copy: Certificate = from_str(&to_string(core.certificate()).unwrap()).unwrap();
                copy.refutes(&received).unwrap();
                assert_eq!(copy.to_string(), core.certificate().to_string());
            }
            Outcome::Unknown(stop) => panic!("{stop}"),
        }
    }
}

/// Stored data must keep opening: this text may never be changed, only added to.
#[test]
fn version_1_reads_and_writes_as_documented() {
    let constraint = |relation, constant| json!({"version": 1, "expr": {"terms": [["i0", "2"]], "constant": constant}, "relation": relation});
    let certificate = json!({
        "version": 1,
        "premises": [constraint(">=", "-1"), constraint("<", "-3/2")],
        "splits": [{"integer": {"terms": [["i0", "1"]], "constant": "0"}}],
        "steps": [
            {"sum": [[{"premise": 0}, "1/2"], [{"case": [0, "below"]}, "1"]]},
            {"sum": [[{"premise": 1}, "1/2"], [{"case": [0, "above"]}, "1"]]},
            {"branch": {"split": 0, "below": 0, "above": 1}}
        ],
        "radius": null,
        "names": [["i0", "n"]]
    });
    let read: Certificate = from_str(&certificate.to_string()).unwrap();
    read.check().unwrap();
    assert_eq!(to_value(&read).unwrap(), certificate);

    let model = json!({"version": 1, "values": [["i0", "340282366920938463463374607431768211457"], ["r1", "-1/3"]], "names": [["r1", "x"]]});
    let read: Model = from_str(&model.to_string()).unwrap();
    assert_eq!(read.to_string(), "i0 = 340282366920938463463374607431768211457, x = -1/3");
    assert_eq!(to_value(&read).unwrap(), model);
}

#[test]
fn bad_documents_are_refused_with_the_reason() {
    let error = |values: &str, version| {
        from_str::<Model>(&format!(r#"{{"version": {version}, "values": {values}, "names": []}}"#))
            .unwrap_err()
            .to_string()
    };
    assert!(error("[]", 2).contains("version 2"));
    assert!(error(r#"[["x", "1"]]"#, 1).contains("not a variable"));
    assert!(error(r#"[["i0", "1/0"]]"#, 1).contains("not a rational"));
    assert!(error(r#"[["i0", "1"], ["i0", "2"]]"#, 1).contains("twice"));
}

/// A file that release 0.1.0 wrote. These are never written again.
fn stored<T: serde::de::DeserializeOwned>(name: &str) -> T {
    let path = format!("{}/tests/stored/{name}.json", env!("CARGO_MANIFEST_DIR"));
    from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

#[test]
fn what_the_first_release_stored_still_opens() {
    let (constraint, model): (Constraint, Model) = (stored("constraint"), stored("model"));
    assert_eq!(constraint.to_string(), format!("3*i0 - 2/7*r1 > {}", 1_u128 << 100));
    assert!(model.satisfies(&constraint) && model.to_string().ends_with("weight = -5/3"));
    for (name, first_split) in [
        ("sum", "None"),
        ("integer_split", "Some(Integer("),
        ("real_split", "Some(Real("),
        ("disequality_split", "Some(Disequality("),
        ("box", "Some(Integer("),
    ] {
        let certificate: Certificate = stored(name);
        certificate.check().unwrap();
        assert!(format!("{:?}", certificate.splits().first()).starts_with(first_split), "{name}");
        assert_eq!(certificate.radius().is_some(), name == "box");
    }
}
