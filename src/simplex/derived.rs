//! Bounds that earlier conflicts have derived on the way down a chain.
//!
//! Unfolding a row passes through short combinations of structural columns, such as the state of an
//! unrolling at one step, and a conflict proves a bound on each. The next conflict on the chain mostly
//! comes to the same combination after one step, and can end there.

use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::conflict::{Part, Sum};
use super::{Column, Simplex};
use crate::number::{DeltaRational, Rational};

/// How many derived bounds one column leads: more serve more questions that take turns.
const PER_COLUMN: usize = 4;
/// How many terms may be stored for each bound in force, and how many in any case. Beyond that all is
/// forgotten, so that conflicts that share nothing do not pile up.
const STORED_PER_BOUND: usize = 8;
const STORED_AT_LEAST: usize = 1024;

/// A combination of columns, by falling rank.
pub(super) type Terms = SmallVec<[(Column, Rational); 2]>;

/// `terms ≤ limit`, which is what the sum of `proof` comes to.
///
/// Its columns are structural, so each is in the definition of a column of that sum, or is one. They
/// are therefore not removed while its bounds are in force.
#[derive(Clone)]
pub(super) struct Derived {
    pub terms: Terms,
    pub limit: DeltaRational,
    pub proof: Arc<Part>,
    /// The serial number of the newest bound in the proof.
    serial: u64,
}

#[derive(Clone, Default)]
pub(super) struct DerivedBounds {
    /// By their first column, oldest first.
    led_by: HashMap<Column, Vec<Derived>>,
    /// The terms of the bounds and of their sums.
    stored: usize,
    parts: u64,
}

impl Simplex {
    /// Those that still hold and whose first column this is, oldest first.
    pub(super) fn derived_bounds(&self, column: Column) -> impl Iterator<Item = &Derived> {
        let led = self.derived.led_by.get(&column).into_iter().flatten();
        led.filter(|it| self.bounds.serial(it.proof.newest) == Some(it.serial))
    }

    /// Makes room for what one conflict derives.
    pub(super) fn trim_derived_bounds(&mut self) {
        if self.derived.stored > STORED_AT_LEAST + STORED_PER_BOUND * self.trail().len() {
            (self.derived.led_by, self.derived.stored) = Default::default();
        }
    }

    /// Remembers that `sum` comes to `terms ≤ limit`, and returns it as a part for other sums.
    pub(super) fn derive(&mut self, terms: Terms, limit: DeltaRational, sum: Sum) -> Arc<Part> {
        let (own, inner) = (sum.bounds.iter().map(|it| it.id), sum.parts.iter());
        let newest = own.chain(inner.map(|it| it.0.newest)).max();
        let newest = newest.expect("only a bound limits structural columns");
        let serial = self.bounds.serial(newest).expect("the bounds of the sum are in force");
        let derived = &mut self.derived;
        derived.stored += terms.len() + sum.bounds.len() + sum.parts.len();
        derived.parts += 1;
        let proof = Arc::new(Part { serial: derived.parts, newest, sum });
        let led = derived.led_by.entry(terms[0].0).or_insert_with(|| Vec::with_capacity(1));
        led.retain(|it| it.terms != terms);
        led.drain(..(led.len() + 1).saturating_sub(PER_COLUMN));
        led.push(Derived { terms, limit, proof: proof.clone(), serial });
        proof
    }
}
