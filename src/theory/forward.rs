//! A reference to a theory, and a boxed one, are theories too.

use super::{BoolVar, Effort, Finding, Host, Lit, Theory};
use crate::budget::{Budget, Stop};

macro_rules! forward_theory {
    ($pointer:ty) => {
        impl<T: Theory + ?Sized> Theory for $pointer {
            fn assert(&mut self, lit: Lit) {
                T::assert(self, lit);
            }

            fn assert_decision(&mut self, lit: Lit) {
                T::assert_decision(self, lit);
            }

            fn push(&mut self) {
                T::push(self);
            }

            fn backtrack(&mut self, level: usize) {
                T::backtrack(self, level);
            }

            fn check(
                &mut self,
                effort: Effort,
                host: &mut dyn Host,
                budget: &mut Budget,
            ) -> Result<Finding, Stop> {
                T::check(self, effort, host, budget)
            }

            fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>) {
                T::explain(self, lit, antecedents);
            }

            fn phase(&self, var: BoolVar) -> Option<bool> {
                T::phase(self, var)
            }
        }
    };
}

forward_theory!(&mut T);
forward_theory!(Box<T>);
