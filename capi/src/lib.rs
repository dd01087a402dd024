//! The C interface of `farkas`: the theory with its host callbacks, `Solver`, and scripts.
//!
//! `include/farkas.h` is generated from this crate, so the documentation here is written for C.
//!
//! # Safety
//!
//! Every function has the contract that the header begins with: a pointer is null or valid for its
//! type and count, and one thread at a time uses an object.

#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod bounds;
mod certificate;
mod host;
mod ids;
mod limits;
mod linear;
mod number;
mod object;
mod optimum;
mod proofs;
mod queries;
mod script;
mod settings;
mod shared;
mod solver;
mod status;
mod theory;
