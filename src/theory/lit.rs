//! Boolean variables and literals.

use std::fmt;

/// A Boolean variable of the host. Theories size their tables by the index, so keep indices dense.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BoolVar(u32);

impl BoolVar {
    /// The variable with this index. Indices from 2³⁰ on are reserved: which variable they give is
    /// unspecified.
    #[inline]
    pub fn new(index: usize) -> BoolVar {
        BoolVar(index as u32 & (u32::MAX >> 2))
    }

    /// The index.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that says that the variable has `value`.
    #[inline]
    pub fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!value))
    }
}

/// A Boolean variable or its negation. `!` negates it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    /// The literal with this [`index`](Self::index). Indices from 2³¹ on are reserved.
    #[inline]
    pub fn from_index(index: usize) -> Lit {
        BoolVar::new(index / 2).lit(index.is_multiple_of(2))
    }

    /// The variable.
    #[inline]
    pub fn var(self) -> BoolVar {
        BoolVar(self.0 >> 1)
    }

    /// The value that the literal gives its variable.
    #[inline]
    pub fn value(self) -> bool {
        self.0 & 1 == 0
    }

    /// A dense index for tables: twice the variable's, plus one for a negation.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn code(self) -> u32 {
        self.0
    }

    #[inline]
    pub(crate) fn from_code(code: u32) -> Lit {
        Lit(code)
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;
    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl fmt::Debug for BoolVar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "b{}", self.0)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:?}", if self.value() { "" } else { "!" }, self.var())
    }
}
