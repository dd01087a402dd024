//! The checker accepts what is right and rejects what was tampered with.

use farkas::certificate::{Case, Fact, Split, Step};
use farkas::{Certificate, Constraint, Expr, Rational, Solver};

use crate::judge::*;

fn sum(terms: &[(Fact, i64)]) -> Step {
    Step::Sum(terms.iter().map(|&(fact, factor)| (fact, factor.into())).collect())
}

fn leaf(premises: &[Constraint], factors: &[i64]) -> Certificate {
    let terms: Vec<_> =
        factors.iter().enumerate().map(|(index, &factor)| (Fact::Premise(index), factor)).collect();
    Certificate::new(premises.to_vec(), Vec::new(), vec![sum(&terms)])
}

fn complaint(certificate: &Certificate) -> String {
    assert!(
        !certificate.to_string().contains('\0'),
        "printing a broken certificate must not panic"
    );
    certificate.check().unwrap_err().to_string()
}

#[test]
fn each_rule_of_a_sum_is_enforced() {
    let x = Solver::new().real("x");
    assert!(leaf(&[x.ge(1), x.lt(1)], &[1, 1]).check().is_ok());
    assert!(leaf(&[x.eq(1), x.le(0)], &[-1, 1]).check().is_ok());
    assert!(complaint(&leaf(&[x.ge(1), x.le(1)], &[1, 1])).contains("not false"));
    assert!(complaint(&leaf(&[x.ge(1), x.le(0)], &[1, 2])).contains("cancel"));
    assert!(complaint(&leaf(&[x.le(1), x.le(0)], &[-1, 1])).contains("not positive"));
    assert!(complaint(&leaf(&[x.lt(1)], &[0])).contains("not positive"));
    assert!(complaint(&leaf(&[x.ne(1), x.ge(2)], &[1, 1])).contains("disequality"));
    assert!(complaint(&leaf(&[x.ge(1)], &[1, 1])).contains("does not exist"));
    assert!(complaint(&leaf(&[], &[])).contains("not false"));
    assert!(complaint(&Certificate::new(vec![], vec![], vec![])).contains("no steps"));
    assert!(
        complaint(&Certificate::new(
            vec![x.ge(9)],
            vec![],
            vec![sum(&[(Fact::Premise(0), 1), (Fact::Box(x, Case::Below), 1)])]
        ))
        .contains("does not exist")
    );
    assert!(leaf(&[x.ge(1), x.le(0)], &[1, 1]).refutes(&[x.ge(1), x.le(2)]).is_err());
}

#[test]
fn each_rule_of_a_split_is_enforced() {
    let mut solver = Solver::new();
    let (n, x) = (solver.int("n"), solver.real("x"));
    let [below, above] = [Case::Below, Case::Above].map(|case| Fact::Case(0, case));
    let between = |expr: Expr, split: Split, children: [usize; 2]| {
        let leaves =
            [sum(&[(Fact::Premise(0), 1), (below, 1)]), sum(&[(Fact::Premise(1), 1), (above, 1)])];
        let root = Step::Branch { split: 0, below: children[0], above: children[1] };
        Certificate::new(vec![expr.gt(0), expr.lt(1)], vec![split], [&leaves[..], &[root]].concat())
    };
    assert!(between(n.into(), Split::Integer(n.into()), [0, 1]).check().is_ok());
    let half = Rational::new(1, 2).unwrap();
    for expr in [x.into(), n * &half, n + &half] {
        assert!(
            complaint(&between(expr.clone(), Split::Integer(expr), [0, 1]))
                .contains("need not be an integer")
        );
    }
    assert!(complaint(&between(n.into(), Split::Real(n.into()), [0, 1])).contains("not false"));
    assert!(
        complaint(&between(n.into(), Split::Disequality(0), [0, 1])).contains("no disequality")
    );
    assert!(complaint(&between(n.into(), Split::Integer(n.into()), [1, 0])).contains("not taken"));
    assert!(complaint(&between(n.into(), Split::Integer(n.into()), [0, 2])).contains("twice"));
    assert!(
        complaint(&between(n.into(), Split::Integer(n.into()), [0, 7])).contains("no such step")
    );
    let unsplit = Certificate::new(
        vec![n.gt(0)],
        vec![Split::Integer(n.into())],
        vec![sum(&[(Fact::Premise(0), 1), (below, 1)])],
    );
    assert!(complaint(&unsplit).contains("not taken"));
}

#[test]
fn no_certificate_passes_for_premises_that_have_a_solution() {
    let mut rejected = 0;
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let sorts = random.sorts();
        let rows = [boxed(&sorts), random.strips(sorts.len())].concat();
        let (mut solver, vars, handles) = load(&rows, &sorts);
        let Some(core) = solver.check().core() else { continue };
        let row_of = |handle| rows[handles.iter().position(|it| it == handle).unwrap()].clone();
        let mut tampered: Vec<Row> = core.handles().iter().map(row_of).collect();
        let victim = random.below(tampered.len());
        match random.below(3) {
            0 => tampered[victim].constant += random.within(20),
            1 => tampered[victim].relation = random.pick(&RELATIONS),
            _ => tampered[victim].factors[0] += 1,
        }
        if satisfiable(&tampered, &sorts) {
            let premises = tampered.iter().map(|row| row.constraint(&vars)).collect();
            let (splits, steps) =
                (core.certificate().splits().to_vec(), core.certificate().steps().to_vec());
            assert!(Certificate::new(premises, splits, steps).check().is_err(), "seed {seed}");
            rejected += 1;
        }
    }
    assert!(rejected > 50, "{rejected}");
}
