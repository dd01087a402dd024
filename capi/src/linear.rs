//! Linear expressions and constraints.

use farkas::{Constraint, Expr, Relation, Var};

use crate::ids::{Ids, farkas_id};
use crate::number::farkas_number;
use crate::object::{Call, read_array};
use crate::status::{FARKAS_INVALID_ARGUMENT, Failure};

/// How the two sides of a constraint compare.
pub type farkas_relation = i32;
/// `<`
pub const FARKAS_LT: farkas_relation = 1;
/// `<=`
pub const FARKAS_LE: farkas_relation = 2;
/// `==`
pub const FARKAS_EQ: farkas_relation = 3;
/// `!=`
pub const FARKAS_NE: farkas_relation = 4;
/// `>=`
pub const FARKAS_GE: farkas_relation = 5;
/// `>`
pub const FARKAS_GT: farkas_relation = 6;

const RELATIONS: [(farkas_relation, Relation); 6] = [
    (FARKAS_LT, Relation::Lt),
    (FARKAS_LE, Relation::Le),
    (FARKAS_EQ, Relation::Eq),
    (FARKAS_NE, Relation::Ne),
    (FARKAS_GE, Relation::Ge),
    (FARKAS_GT, Relation::Gt),
];

/// A multiple of a variable.
#[repr(C)]
pub struct farkas_term {
    /// The factor.
    pub coefficient: farkas_number,
    /// The variable.
    pub var: farkas_id,
}

/// The sum of `count` terms stands in `relation` to `bound`. A variable may occur more than once.
#[repr(C)]
pub struct farkas_constraint {
    /// May be null if `count` is 0.
    pub terms: *const farkas_term,
    /// The number of terms.
    pub count: usize,
    /// One of `FARKAS_LT` to `FARKAS_GT`.
    pub relation: farkas_relation,
    /// The right-hand side.
    pub bound: farkas_number,
}

/// The sum of `count` terms and a constant. A variable may occur more than once.
#[repr(C)]
pub struct farkas_sum {
    /// May be null if `count` is 0.
    pub terms: *const farkas_term,
    /// The number of terms.
    pub count: usize,
    /// For none, write `{0, 1, NULL}`.
    pub constant: farkas_number,
}

pub(crate) fn read_relation(code: farkas_relation) -> Result<Relation, Failure> {
    let known = RELATIONS.iter().find(|it| it.0 == code).map(|it| it.1);
    known.ok_or_else(|| Failure::new(FARKAS_INVALID_ARGUMENT, format!("{code} is no relation")))
}

pub(crate) fn code_of(relation: Relation) -> farkas_relation {
    RELATIONS.iter().find(|it| it.1 == relation).expect("every relation has a code").0
}

pub(crate) unsafe fn read_sum(
    terms: *const farkas_term,
    count: usize,
    vars: &impl Ids<Var>,
) -> Result<Expr, Failure> {
    let read = |term: &farkas_term| {
        Ok((vars.get("variable", term.var)?, unsafe { term.coefficient.read() }?))
    };
    unsafe { read_array(terms, count, "terms") }?.iter().map(read).collect()
}

impl farkas_sum {
    pub(crate) unsafe fn read(
        pointer: Option<&Self>,
        vars: &impl Ids<Var>,
    ) -> Result<Expr, Failure> {
        let it = pointer.ok_or_else(|| Failure::null("sum"))?;
        Ok(unsafe { read_sum(it.terms, it.count, vars)? + it.constant.read()? })
    }

    pub(crate) unsafe fn read_all(
        sums: *const Self,
        count: usize,
        vars: &impl Ids<Var>,
    ) -> Result<Vec<Expr>, Failure> {
        unsafe {
            read_array(sums, count, "sums")?.iter().map(|it| Self::read(Some(it), vars)).collect()
        }
    }
}

impl farkas_constraint {
    pub(crate) unsafe fn read(
        pointer: Option<&Self>,
        vars: &impl Ids<Var>,
    ) -> Result<Constraint, Failure> {
        let it = pointer.ok_or_else(|| Failure::null("constraint"))?;
        let (sum, bound) = unsafe { (read_sum(it.terms, it.count, vars)?, it.bound.read()?) };
        Ok(Constraint::new(sum, read_relation(it.relation)?, bound))
    }

    pub(crate) fn of(constraint: &Constraint, vars: &impl Ids<Var>, call: &mut Call) -> Self {
        let term = |(var, factor)| farkas_term {
            coefficient: farkas_number::of(factor, call),
            var: vars.id_of(var),
        };
        let terms: Vec<farkas_term> = constraint.expr().iter().map(term).collect();
        farkas_constraint {
            count: terms.len(),
            terms: call.lend(terms),
            relation: code_of(constraint.relation()),
            bound: farkas_number::of(&-constraint.expr().constant(), call),
        }
    }
}
