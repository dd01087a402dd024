//! The numbers of the graph: two machine words, added and compared as one.

use std::ops::{Add, Neg, Sub};

/// The greatest magnitude of either word in a stored number. Sums of up to seven cannot overflow.
const LARGEST: i64 = 1 << 60;

/// `whole + delta·δ` for an infinitesimal δ, held as `whole·2⁶⁴ + delta`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Weight(i128);

impl Weight {
    pub const ZERO: Weight = Weight(0);
    /// Above every sum of stored numbers. It is only compared.
    pub const INFINITE: Weight = Weight((i64::MAX as i128) << 64);

    /// `None` if a word is too large to be stored.
    #[inline]
    pub fn new(whole: i64, delta: i64) -> Option<Weight> {
        (is_small(whole) && is_small(delta))
            .then(|| Weight((i128::from(whole) << 64) + i128::from(delta)))
    }

    #[inline]
    pub fn whole(self) -> i64 {
        ((self.0 - i128::from(self.delta())) >> 64) as i64
    }

    #[inline]
    pub fn delta(self) -> i64 {
        self.0 as i64
    }

    /// Whether a sum may be stored.
    #[inline]
    pub fn fits(self) -> bool {
        is_small(self.whole()) && is_small(self.delta())
    }
}

#[inline]
fn is_small(word: i64) -> bool {
    (-LARGEST..=LARGEST).contains(&word)
}

impl Add for Weight {
    type Output = Weight;
    #[inline]
    fn add(self, other: Weight) -> Weight {
        Weight(self.0 + other.0)
    }
}

impl Sub for Weight {
    type Output = Weight;
    #[inline]
    fn sub(self, other: Weight) -> Weight {
        Weight(self.0 - other.0)
    }
}

impl Neg for Weight {
    type Output = Weight;
    #[inline]
    fn neg(self) -> Weight {
        Weight(-self.0)
    }
}
