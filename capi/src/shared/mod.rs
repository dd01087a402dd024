//! Terms that are shared with another theory.

mod solver;
mod theory;

use farkas::{ImpliedEquality, Shared};

use crate::ids::{Counter, Ids, Stack, farkas_id};

/// Two shared terms that are equal.
#[repr(C)]
pub struct farkas_equality {
    /// The older one.
    pub first: farkas_id,
    /// The newer one.
    pub second: farkas_id,
    /// What its explanation is asked for by; 0 if they are equal only in the model.
    pub id: farkas_id,
}

impl farkas_equality {
    fn of((a, b): (Shared, Shared), id: farkas_id, terms: &impl Ids<Shared>) -> farkas_equality {
        farkas_equality { first: terms.id_of(a), second: terms.id_of(b), id }
    }

    fn suggested(pairs: Vec<(Shared, Shared)>, terms: &impl Ids<Shared>) -> Vec<farkas_equality> {
        pairs.into_iter().map(|pair| farkas_equality::of(pair, 0, terms)).collect()
    }

    /// Gives each an id among the `known` ones.
    fn implied<R: Copy + Ord>(
        new: Vec<ImpliedEquality<R>>,
        terms: &impl Ids<Shared>,
        known: &mut Stack<ImpliedEquality<R>>,
        counter: &mut Counter,
    ) -> Vec<farkas_equality> {
        new.into_iter()
            .map(|it| farkas_equality::of(it.terms(), known.push(it, counter), terms))
            .collect()
    }
}
