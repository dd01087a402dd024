//! CaDiCaL's numbers for the controller's variables and scopes.

use cadical_sys::CaDiCal;

use crate::theory::{BoolVar, Lit};

/// Every variable is observed from the start, so CaDiCaL never eliminates one.
#[derive(Default)]
pub(super) struct Names {
    /// By variable, those that the controller has yet to create included.
    own: Vec<i32>,
    /// By CaDiCaL's number less one; `None` for an activation literal.
    vars: Vec<Option<BoolVar>>,
    /// By open scope.
    activations: Vec<i32>,
}

impl Names {
    /// Sees to it that `used` variables have numbers, and at least half of `spare` more.
    pub fn reserve(&mut self, used: usize, spare: usize, solver: &mut CaDiCal) {
        if self.own.len() < used + spare / 2 {
            solver.resize((self.vars.len() + used + spare - self.own.len()) as i32);
            for index in self.own.len()..used + spare {
                let number = self.declare(Some(BoolVar::new(index)), solver);
                self.own.push(number);
            }
        }
    }

    /// Whether so many variables leave one over. That one stays unassigned, so CaDiCaL never takes
    /// the search for finished.
    pub fn has_room_for(&self, vars: usize) -> bool {
        vars < self.own.len()
    }

    pub fn open_scope(&mut self, solver: &mut CaDiCal) {
        solver.resize(self.vars.len() as i32 + 1);
        let number = self.declare(None, solver);
        self.activations.push(number);
    }

    pub fn close_scopes_from(&mut self, scope: usize, solver: &mut CaDiCal) {
        self.activations.drain(scope..).for_each(|number| solver.clause1(-number));
    }

    pub fn activations(&self) -> &[i32] {
        &self.activations
    }

    #[inline]
    pub fn literal(&self, lit: Lit) -> i32 {
        let own = self.own[lit.var().index()];
        if lit.value() { own } else { -own }
    }

    #[inline]
    pub fn lit(&self, literal: i32) -> Option<Lit> {
        Some((*self.vars.get(literal.unsigned_abs() as usize - 1)?)?.lit(literal > 0))
    }

    /// A clause that holds while so many scopes are open.
    pub fn guarded(&self, clause: &[Lit], scopes: usize) -> impl Iterator<Item = i32> {
        let guard = self.activations[..scopes].last().map(|number| -number);
        clause.iter().map(|&lit| self.literal(lit)).chain(guard)
    }

    fn declare(&mut self, var: Option<BoolVar>, solver: &mut CaDiCal) -> i32 {
        self.vars.push(var);
        let number = self.vars.len() as i32;
        solver.add_observed_var(number);
        number
    }
}
