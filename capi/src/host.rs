//! Literals, and the callbacks through which the theory speaks to its host.

use std::ffi::c_void;

use farkas::theory::{BoolVar, Host, Lit};

use crate::status::{FARKAS_IN_USE, FARKAS_INVALID_ARGUMENT, Failure};

/// A Boolean variable of the host, or its negation, as in DIMACS.
pub type farkas_lit = i32;

const END_OF_VARS: u32 = 1 << 30;

/// The SAT solver, as the theory sees it during a check. Every callback must be set, and must
/// return: no exception and no `longjmp` may leave it. An array lasts until its callback returns.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct farkas_host {
    /// Passed to each callback.
    pub state: *mut c_void,
    /// Returns a positive variable that is unassigned, is no atom, and has never been a reason. One
    /// that the theory can tell is none makes the check fail, and leaves the theory usable.
    pub new_var: Option<unsafe extern "C" fn(state: *mut c_void) -> farkas_lit>,
    /// These asserted literals cannot all be true.
    pub conflict:
        Option<unsafe extern "C" fn(state: *mut c_void, lits: *const farkas_lit, count: usize)>,
    /// The asserted literals imply this one. The host may ignore it; if it is false, that is a conflict.
    pub imply: Option<unsafe extern "C" fn(state: *mut c_void, lit: farkas_lit)>,
    /// A valid clause: make one literal true, the first one first. `{l, -l}` asks for a decision.
    pub lemma:
        Option<unsafe extern "C" fn(state: *mut c_void, lits: *const farkas_lit, count: usize)>,
}

pub(crate) fn read_lit(code: farkas_lit) -> Result<Lit, Failure> {
    if code == 0 || code.unsigned_abs() >= END_OF_VARS {
        return Err(Failure::new(FARKAS_INVALID_ARGUMENT, format!("{code} is no literal")));
    }
    Ok(BoolVar::new(code.unsigned_abs() as usize - 1).lit(code > 0))
}

pub(crate) fn read_var(code: farkas_lit) -> Result<BoolVar, Failure> {
    if code < 0 {
        let message = format!("{code} is a negation, where a Boolean variable is needed");
        return Err(Failure::new(FARKAS_INVALID_ARGUMENT, message));
    }
    read_lit(code).map(Lit::var)
}

pub(crate) fn lit_code(lit: Lit) -> farkas_lit {
    let code = lit.var().index() as farkas_lit + 1;
    if lit.value() { code } else { -code }
}

pub(crate) fn lit_codes(lits: &[Lit]) -> Vec<farkas_lit> {
    lits.iter().copied().map(lit_code).collect()
}

/// The Boolean variables that are atoms or have been reasons.
#[derive(Default)]
pub(crate) struct Taken(Vec<bool>);

impl Taken {
    pub fn insert(&mut self, var: BoolVar) {
        self.0.resize(self.0.len().max(var.index() + 1), false);
        self.0[var.index()] = true;
    }

    pub fn remove(&mut self, var: BoolVar) {
        self.0[var.index()] = false;
    }

    fn contains(&self, var: BoolVar) -> bool {
        self.0.get(var.index()) == Some(&true)
    }

    fn first_free(&self) -> BoolVar {
        BoolVar::new(self.0.iter().take_while(|&&is_taken| is_taken).count())
    }
}

/// The callbacks as a [`Host`]. The theory would panic on a variable that is in use, so it gets a
/// stand-in for one, and the host hears no more of that check.
pub(crate) struct Caller<'a> {
    host: farkas_host,
    taken: &'a mut Taken,
    pub stand_ins: Vec<BoolVar>,
    pub failure: Option<Failure>,
}

impl Caller<'_> {
    /// The callbacks must be sound to call for as long as the result lives.
    pub unsafe fn new<'a>(
        host: Option<&farkas_host>,
        taken: &'a mut Taken,
    ) -> Result<Caller<'a>, Failure> {
        match host {
            Some(
                &host @ farkas_host {
                    new_var: Some(_),
                    conflict: Some(_),
                    imply: Some(_),
                    lemma: Some(_),
                    ..
                },
            ) => Ok(Caller { host, taken, stand_ins: Vec::new(), failure: None }),
            Some(_) => Err(Failure::new(FARKAS_INVALID_ARGUMENT, "a callback is a null pointer")),
            None => Err(Failure::null("host")),
        }
    }

    fn fresh_var(&self) -> Result<BoolVar, Failure> {
        let code = self.host.new_var.map_or(0, |new_var| unsafe { new_var(self.host.state) });
        let var = read_var(code)?;
        if self.taken.contains(var) {
            return Err(Failure::new(
                FARKAS_IN_USE,
                format!("`new_var` gave {code}, which is in use"),
            ));
        }
        Ok(var)
    }
}

impl Host for Caller<'_> {
    fn new_var(&mut self) -> BoolVar {
        let var = self.fresh_var().unwrap_or_else(|failure| {
            let var = self.taken.first_free();
            self.failure.get_or_insert(failure);
            self.stand_ins.push(var);
            var
        });
        self.taken.insert(var);
        var
    }

    fn conflict(&mut self, lits: &[Lit]) {
        if let (Some(conflict), None) = (self.host.conflict, &self.failure) {
            unsafe { conflict(self.host.state, lit_codes(lits).as_ptr(), lits.len()) }
        }
    }

    fn imply(&mut self, lit: Lit) {
        if let (Some(imply), None) = (self.host.imply, &self.failure) {
            unsafe { imply(self.host.state, lit_code(lit)) }
        }
    }

    fn lemma(&mut self, clause: &[Lit]) {
        if let (Some(lemma), None) = (self.host.lemma, &self.failure) {
            unsafe { lemma(self.host.state, lit_codes(clause).as_ptr(), clause.len()) }
        }
    }
}
