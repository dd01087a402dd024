//! Entailment, minimal cores and interpolants.

use super::check::Refuted;
use super::{Core, Handle, Solver};
use crate::budget::{Budget, Stop};
use crate::certificate::{Interpolant, Tree};
use crate::error::Error;
use crate::linear::{Constraint, Model};

/// Whether a constraint follows from those in force.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entailment {
    /// It does: the core contradicts its negation.
    Holds(Core),
    /// It does not: this model satisfies the constraints in force, and violates it.
    Fails(Model),
}

impl Solver {
    /// Whether the constraints in force imply `goal`.
    ///
    /// ```
    /// use farkas::{Entailment, Solver};
    ///
    /// let mut solver = Solver::new();
    /// let x = solver.int("x");
    /// solver.assert((2 * x).gt(2))?;
    /// assert!(matches!(solver.entails(x.ge(2))?, Entailment::Holds(_)));
    /// assert!(matches!(solver.entails(x.ge(3))?, Entailment::Fails(model) if model[x] == 2));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn entails(&mut self, goal: impl Into<Constraint>) -> Result<Entailment, Error> {
        let goal = goal.into();
        self.variables.validate(goal.expr())?;
        Ok(self.entailment(goal, &mut self.budget())?)
    }

    pub(super) fn entailment(
        &mut self,
        goal: Constraint,
        budget: &mut Budget,
    ) -> Result<Entailment, Stop> {
        let kept = self.declared.len();
        let answer = self.scoped(|solver| {
            solver.suppose(!goal);
            solver.solve_with_evidence(kept, budget)
        })?;
        Ok(answer.map_or_else(Entailment::Holds, Entailment::Fails))
    }

    /// The proof of a `goal` that is known to follow from the constraints `indices`.
    pub(super) fn prove(
        &mut self,
        indices: Vec<usize>,
        goal: Constraint,
        budget: &mut Budget,
    ) -> Result<Core, Stop> {
        match self.with_only(indices, |solver| solver.entailment(goal, budget))? {
            Entailment::Holds(core) => Ok(core),
            Entailment::Fails(_) => unreachable!("the goal follows"),
        }
    }

    /// Shrinks contradictory constraints, usually those of a core, to a core from which none can be
    /// dropped. Only these constraints count, in force or not.
    ///
    /// ```
    /// let mut solver = farkas::Solver::new();
    /// let (x, y) = (solver.real("x"), solver.real("y"));
    /// let all = [solver.declare(x.ge(1))?, solver.declare(y.ge(1))?, solver.declare(x.le(0))?];
    /// assert_eq!(solver.minimal_core(&all)?.handles(), [all[0], all[2]]);
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn minimal_core(&mut self, handles: &[Handle]) -> Result<Core, Error> {
        let budget = &mut self.budget();
        let best = minimal_core(self.indices_of(handles)?, |chosen| self.refute(chosen, budget))?;
        Ok(self.core(best.ok_or(Error::Satisfiable)?))
    }

    /// Craig interpolants for groups of constraints that contradict each other: one for each cut
    /// between neighbouring groups. Each follows from the previous one and the group before its
    /// cut, so two groups give a binary interpolant, and more give a sequence.
    ///
    /// Only these constraints count, in force or not. Over the integers the refutation may split on
    /// a term that mixes both sides of a cut; that is [`Error::MixedSplit`]. There may
    /// then be no linear interpolant at all, as between `x = 2y` and `x = 2z + 1`. One can be had by
    /// letting both sides share a variable such as `y`.
    ///
    /// ```
    /// let mut solver = farkas::Solver::new();
    /// let (x, y, z) = (solver.real("x"), solver.real("y"), solver.real("z"));
    /// let a = [solver.declare(x.ge(1))?, solver.declare(y.ge(2 * x))?];
    /// let b = [solver.declare(z.gt(y))?, solver.declare(z.le(2))?];
    /// assert_eq!(solver.interpolants(&[a, b])?[0].to_string(), "-y <= -2");
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn interpolants(
        &mut self,
        groups: &[impl AsRef<[Handle]>],
    ) -> Result<Vec<Interpolant>, Error> {
        self.tree_interpolants(groups, &Vec::from_iter(1..groups.len()))
    }

    /// Like [`interpolants`](Self::interpolants), for groups that form a tree. The last is its root;
    /// `parents` has the parent of each other one, which must come later. Each of those gets an
    /// interpolant, which follows from its own constraints and its children's interpolants, and has only
    /// variables that occur both in its subtree and outside it. The root contradicts its children's.
    pub fn tree_interpolants(
        &mut self,
        groups: &[impl AsRef<[Handle]>],
        parents: &[usize],
    ) -> Result<Vec<Interpolant>, Error> {
        let tree = Tree::new(groups.len(), parents)?;
        let mut group_of = std::collections::BTreeMap::new();
        for (group, handles) in groups.iter().enumerate() {
            group_of
                .extend(self.indices_of(handles.as_ref())?.into_iter().map(|index| (index, group)));
        }
        // A proof that leans on the box has no interpolant.
        let uses_box = std::mem::take(&mut self.options.small_model_box);
        let budget = &mut self.budget();
        let refuted = self.refute(group_of.keys().copied().collect(), budget);
        self.options.small_model_box = uses_box;
        let refuted = refuted?.ok_or(Error::Satisfiable)?;
        let premise_groups: Vec<usize> = refuted.0.iter().map(|index| group_of[index]).collect();
        self.core(refuted).certificate.interpolants(&premise_groups, &tree, budget)
    }

    /// The certified refutation of just these constraints, if they have one.
    pub(super) fn refute(
        &mut self,
        indices: Vec<usize>,
        budget: &mut Budget,
    ) -> Result<Option<Refuted>, Stop> {
        self.with_only(indices, |solver| solver.solve(true, budget))
    }
}

/// A core among the `members` from which none can be dropped, by deletion; `None` if they have none.
/// `refute` gives a core among some of them, in increasing order, with its evidence.
pub(crate) fn minimal_core<E>(
    members: Vec<usize>,
    mut refute: impl FnMut(Vec<usize>) -> Result<Option<(Vec<usize>, E)>, Stop>,
) -> Result<Option<(Vec<usize>, E)>, Stop> {
    let Some(mut best) = refute(members)? else { return Ok(None) };
    // The members before `necessary` belong to every core within this one.
    let mut necessary = 0;
    while necessary < best.0.len() {
        match refute([&best.0[..necessary], &best.0[necessary + 1..]].concat())? {
            Some(smaller) => best = smaller,
            None => necessary += 1,
        }
    }
    Ok(Some(best))
}
