//! Certificates as data.

use std::mem::MaybeUninit;

use farkas::certificate::{Case, Certificate, Fact, Split, Step};
use farkas::{Rational, Var};

use crate::host::{farkas_lit, read_lit};
use crate::ids::{Ids, farkas_id};
use crate::linear::farkas_constraint;
use crate::number::farkas_number;
use crate::object::{Call, Opaque, output, read_array};
use crate::solver::{self, farkas_solver};
use crate::status::{FARKAS_INTERNAL_ERROR, Failure, farkas_status};
use crate::theory::{self, farkas_theory};

/// Two cases, one of which holds at every solution of the premises.
#[repr(C)]
pub struct farkas_split {
    /// `e <= k`; or `e < k`, if a premise is `e != k`.
    pub below: farkas_constraint,
    /// `e >= k + 1`, if `e` and `k` are integers at every point; or else `e > k`.
    pub above: farkas_constraint,
}

/// Where a leaf has a constraint from.
pub type farkas_source = i32;
/// It is a premise.
pub const FARKAS_PREMISE: farkas_source = 0;
/// It is the case `below` of a split, taken on the way from the root.
pub const FARKAS_BELOW: farkas_source = 1;
/// It is the case `above` of a split, taken on the way from the root.
pub const FARKAS_ABOVE: farkas_source = 2;

/// A constraint in a leaf. Turn it to read `e <= 0`, `e < 0` or `e == 0` before you multiply.
#[repr(C)]
pub struct farkas_fact {
    /// Its Farkas coefficient; only that of an equation may be negative.
    pub multiplier: farkas_number,
    /// One of `FARKAS_PREMISE` to `FARKAS_ABOVE`.
    pub source: farkas_source,
    /// The index of the premise or of the split.
    pub index: usize,
}

/// A node of a proof: a leaf whose facts add up to something false, or without facts a branch.
#[repr(C)]
pub struct farkas_step {
    /// Of a leaf.
    pub facts: *const farkas_fact,
    /// The number of facts.
    pub count: usize,
    /// Of a branch: the index of its split.
    pub split: usize,
    /// Of a branch: the index of the step that refutes the case `below`.
    pub below: usize,
    /// Of a branch: the index of the step that refutes the case `above`.
    pub above: usize,
}

/// A tree that proves that its premises have no common solution. It has passed the library's checker.
#[repr(C)]
pub struct farkas_certificate {
    /// As they were written, not tightened.
    pub premises: *const farkas_constraint,
    /// The number of premises.
    pub premise_count: usize,
    /// Those that the steps refer to.
    pub splits: *const farkas_split,
    /// The number of splits.
    pub split_count: usize,
    /// The last one is the root.
    pub steps: *const farkas_step,
    /// The number of steps.
    pub step_count: usize,
}

impl farkas_certificate {
    fn of(proof: &Certificate, vars: &impl Ids<Var>, call: &mut Call) -> Result<Self, Failure> {
        proof.check().map_err(|flaw| Failure::new(FARKAS_INTERNAL_ERROR, flaw.to_string()))?;
        let premises = proof.premises().iter().map(|it| farkas_constraint::of(it, vars, call));
        let premises = Vec::from_iter(premises);
        let splits = Vec::from_iter(proof.splits().iter().map(|split| {
            let cases = match split {
                Split::Integer(expr) => [expr.le(0), expr.ge(1)],
                Split::Real(expr) => [expr.le(0), expr.gt(0)],
                Split::Disequality(index) => {
                    let expr = proof.premises()[*index].expr();
                    [expr.lt(0), expr.gt(0)]
                }
                _ => unreachable!("a kind of split has no form in C"),
            };
            let [below, above] = cases.map(|it| farkas_constraint::of(&it, vars, call));
            farkas_split { below, above }
        }));
        let steps = Vec::from_iter(proof.steps().iter().map(|it| farkas_step::of(it, call)));
        Ok(farkas_certificate {
            premise_count: premises.len(),
            premises: call.lend(premises),
            split_count: splits.len(),
            splits: call.lend(splits),
            step_count: steps.len(),
            steps: call.lend(steps),
        })
    }
}

impl farkas_step {
    fn of(step: &Step, call: &mut Call) -> farkas_step {
        let (terms, [split, below, above]) = match step {
            Step::Sum(terms) => (&terms[..], [0; 3]),
            &Step::Branch { split, below, above } => (&[][..], [split, below, above]),
            _ => unreachable!("a kind of step has no form in C"),
        };
        let fact = |(fact, multiplier): &(Fact, Rational)| {
            let (source, index) = match *fact {
                Fact::Premise(index) => (FARKAS_PREMISE, index),
                Fact::Case(split, Case::Below) => (FARKAS_BELOW, split),
                Fact::Case(split, Case::Above) => (FARKAS_ABOVE, split),
                _ => unreachable!("C cannot ask for the small-model box"),
            };
            farkas_fact { multiplier: farkas_number::of(multiplier, call), source, index }
        };
        let facts = terms.iter().map(fact).collect();
        farkas_step { facts: call.lend(facts), count: terms.len(), split, below, above }
    }
}

/// The proof of the core. Its premises are the core's constraints in their order. After an entailment or
/// an optimum, one more denies the conclusion, unless the others contradict each other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_solver_certificate(
    solver: *mut farkas_solver,
    certificate: Option<&mut MaybeUninit<farkas_certificate>>,
) -> farkas_status {
    let body = |state: &mut solver::State, call: &mut Call| {
        let certificate = output(certificate, "certificate")?;
        certificate.write(farkas_certificate::of(state.core()?.certificate(), &state.vars, call)?);
        Ok(())
    };
    unsafe { Opaque::enter(solver, body) }
}

/// The proof that these literals cannot all be true; premise `i` is the constraint of `lits[i]`. Pass a
/// conflict as it is, an explanation with the implied literal negated, and a lemma with each literal
/// negated. `FARKAS_UNAVAILABLE` if they can.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_certify(
    theory: *mut farkas_theory,
    lits: *const farkas_lit,
    count: usize,
    certificate: Option<&mut MaybeUninit<farkas_certificate>>,
) -> farkas_status {
    let body = |state: &mut theory::State, call: &mut Call| {
        let certificate = output(certificate, "certificate")?;
        let lits = unsafe { read_array(lits, count, "lits") }?.iter().copied().map(read_lit);
        let lits = lits.collect::<Result<Vec<_>, _>>()?;
        let proof = call.limits.spend_on(|budget| state.theory.certify(&lits, budget))?;
        certificate.write(farkas_certificate::of(&proof, &state.vars, call)?);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// The proof of an implied equality. Its premises are the constraints of the explanation in their
/// order, and last that the terms differ.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_certify_equality(
    theory: *mut farkas_theory,
    equality: farkas_id,
    certificate: Option<&mut MaybeUninit<farkas_certificate>>,
) -> farkas_status {
    let body = |state: &mut theory::State, call: &mut Call| {
        let certificate = output(certificate, "certificate")?;
        let equality = state.equalities.find("equality", equality)?;
        let proof = call.limits.spend_on(|it| state.theory.certify_equality(equality, it))?;
        certificate.write(farkas_certificate::of(&proof, &state.vars, call)?);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}
