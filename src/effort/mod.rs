//! How work is shared out.

mod balance;

pub(crate) use balance::Balance;
