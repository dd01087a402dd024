//! Finding the constraints that follow from the others.

use super::{Core, Handle, Solver};
use crate::error::Error;

/// The constraints in force, divided into those that matter and those that follow from them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Irredundant {
    /// Equivalent to all constraints in force; none of these follows from the others.
    pub kept: Vec<Handle>,
    /// The others, each with the proof that it follows from the kept ones.
    pub redundant: Vec<(Handle, Core)>,
}

impl Solver {
    /// Finds the constraints in force that follow from the others, newest first. They stay in force.
    ///
    /// ```
    /// let mut solver = farkas::Solver::new();
    /// let (x, y) = (solver.real("x"), solver.real("y"));
    /// let sum = solver.assert((x + y).le(2))?;
    /// let bounds = [solver.assert(x.le(1))?, solver.assert(y.le(1))?];
    /// let reduction = solver.without_redundant()?;
    /// assert_eq!((reduction.kept, reduction.redundant[0].0), (bounds.to_vec(), sum));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn without_redundant(&mut self) -> Result<Irredundant, Error> {
        let budget = &mut self.budget();
        let (mut kept, mut dropped) = (self.in_force(), Vec::new());
        for position in (0..kept.len()).rev() {
            let index = kept.remove(position);
            let negation = !self.declared[index].constraint.clone();
            let query = |solver: &mut Solver| {
                solver.suppose(negation);
                solver.solve(false, budget)
            };
            match self.with_only(kept.clone(), |solver| solver.scoped(query))? {
                Some(_) => dropped.push(index),
                None => kept.insert(position, index),
            }
        }
        let mut redundant = Vec::new();
        for index in dropped.into_iter().rev() {
            let core = self.prove(kept.clone(), self.declared[index].constraint.clone(), budget)?;
            redundant.push((Handle(self.declared.key(index)), core));
        }
        Ok(Irredundant {
            kept: kept.into_iter().map(|index| Handle(self.declared.key(index))).collect(),
            redundant,
        })
    }
}
