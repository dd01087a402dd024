//! A workload as plain data, which every door is given alike.

use std::ops::{Add, Mul, Sub};

use farkas::Relation;

/// A linear expression. A variable is its position among those that exist.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub terms: Vec<(usize, i64)>,
    pub constant: i64,
}

/// `sum ⋈ 0`.
#[derive(Clone, Debug)]
pub struct Atom {
    pub sum: Sum,
    pub relation: Relation,
}

pub enum Call {
    Declare {
        is_integer: bool,
    },
    Assert(Atom),
    Push,
    Pop,
    /// Decides what is in force, and after a `sat` reads these values.
    Check(Vec<Sum>),
    Entails(Atom),
}

#[derive(Default)]
pub struct Calls {
    pub list: Vec<Call>,
    vars: usize,
    /// How many variables there were when each open scope began.
    scopes: Vec<usize>,
}

impl Calls {
    pub fn real(&mut self) -> Sum {
        self.declare(false)
    }

    pub fn int(&mut self) -> Sum {
        self.declare(true)
    }

    fn declare(&mut self, is_integer: bool) -> Sum {
        self.list.push(Call::Declare { is_integer });
        self.vars += 1;
        Sum { terms: vec![(self.vars - 1, 1)], constant: 0 }
    }

    pub fn assert(&mut self, atom: Atom) {
        self.list.push(Call::Assert(atom));
    }

    pub fn assert_within(&mut self, least: i64, sum: &Sum, most: i64) {
        self.assert(sum.ge(least));
        self.assert(sum.le(most));
    }

    pub fn push(&mut self) {
        self.list.push(Call::Push);
        self.scopes.push(self.vars);
    }

    pub fn pop(&mut self) {
        self.list.push(Call::Pop);
        self.vars = self.scopes.pop().expect("a scope is open");
    }

    pub fn check(&mut self, values: &[&Sum]) {
        self.list.push(Call::Check(values.iter().map(|&it| it.clone()).collect()));
    }

    /// A check with one more constraint, in a scope of its own.
    pub fn suppose(&mut self, atom: Atom, values: &[&Sum]) {
        self.push();
        self.assert(atom);
        self.check(values);
        self.pop();
    }

    pub fn entails(&mut self, goal: Atom) {
        self.list.push(Call::Entails(goal));
    }
}

macro_rules! comparisons {
    ($($method:ident $relation:ident),*) => {$(
        pub fn $method(&self, other: impl Into<Sum>) -> Atom {
            Atom { sum: self - other, relation: Relation::$relation }
        }
    )*};
}

impl Sum {
    comparisons!(le Le, lt Lt, ge Ge, gt Gt, eq Eq, ne Ne);
}

impl From<i64> for Sum {
    fn from(constant: i64) -> Sum {
        Sum { terms: Vec::new(), constant }
    }
}

impl From<&Sum> for Sum {
    fn from(sum: &Sum) -> Sum {
        sum.clone()
    }
}

macro_rules! operators {
    ($($type:ty),*) => {$(
        impl<T: Into<Sum>> Add<T> for $type {
            type Output = Sum;
            fn add(self, other: T) -> Sum {
                let Sum { terms, constant } = other.into();
                Sum { terms: [&self.terms[..], &terms].concat(), constant: self.constant + constant }
            }
        }

        impl<T: Into<Sum>> Sub<T> for $type {
            type Output = Sum;
            fn sub(self, other: T) -> Sum {
                self + other.into() * -1
            }
        }

        impl Mul<i64> for $type {
            type Output = Sum;
            fn mul(self, factor: i64) -> Sum {
                let terms = self.terms.iter().map(|(var, it)| (*var, it * factor)).collect();
                Sum { terms, constant: self.constant * factor }
            }
        }
    )*};
}
operators!(Sum, &Sum);
