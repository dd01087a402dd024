//! The small-model box, which no public constructor can forge.

use super::*;
use crate::linear::{Sort, Variables};

/// "Refutes" `x ≥ least` by the wall of a box.
fn walled(sort: Sort, least: i64, radius: i64) -> Certificate {
    let x = Variables::default().create(sort, "x");
    let terms = vec![(Fact::Premise(0), Rational::ONE), (Fact::Box(x, Case::Below), Rational::ONE)];
    Certificate {
        radius: Some(radius.into()),
        ..Certificate::new(vec![x.ge(least)], vec![], vec![Step::Sum(terms)])
    }
}

#[test]
fn a_box_smaller_than_the_bound_proves_nothing() {
    assert!(walled(Sort::Int, 10, 9).check().unwrap_err().to_string().contains("smaller"));
    assert!(walled(Sort::Int, 10, 20).check().unwrap_err().to_string().contains("not false"));
    assert!(
        walled(Sort::Real, 10, 9).check().unwrap_err().to_string().contains("integer variables")
    );
}
