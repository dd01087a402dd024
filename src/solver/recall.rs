//! Models that cost what has changed. Constraints that share no variable, even through others, can
//! be satisfied apart, so an earlier model stays right wherever no new constraint reaches.

use std::collections::BTreeMap;

use super::Solver;
use crate::linear::Model;
use crate::number::Rational;
use crate::simplex::ColumnSet;

/// An earlier model, and how much of it still holds.
#[derive(Clone)]
pub(super) struct Recalled {
    model: Model,
    /// How many of the oldest variables it has, and of the oldest active constraints it satisfies.
    pub vars: usize,
    pub active: usize,
    /// How many values were worked out to amend it. Beyond its own size, a new one is cheaper.
    amendments: usize,
}

impl Solver {
    /// After a successful check: a model, though not always the point that the simplex is at.
    pub(super) fn some_model(&mut self) -> Model {
        let Some(recalled) = self.recalled.as_mut().filter(|it| it.amendments < it.vars) else {
            let (model, vars, active) = (self.model(), self.vars.len(), self.active.len());
            self.recalled = Some(Recalled { model: model.clone(), vars, active, amendments: 0 });
            return model;
        };
        let mut new = ColumnSet::default();
        self.active[recalled.active..]
            .iter()
            .for_each(|&it| new.insert(self.declared[it].placed.column));
        let part = self.relaxation.connected_to(new);
        let delta = self.relaxation.concrete_delta_within(&part);
        let reached = part.as_slice().iter().filter_map(|&column| self.relaxation.var(column));
        let mut changes: BTreeMap<_, _> =
            self.vars[recalled.vars..].iter().map(|&var| (var, Rational::ZERO)).collect();
        changes.extend(reached.map(|var| (var, self.relaxation.value_of(var).at(&delta))));
        recalled.amendments += changes.len() + self.active.len() - recalled.active;
        recalled.model.amended(recalled.vars, changes, &self.variables)
    }
}
