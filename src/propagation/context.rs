//! The stack of bounds, propagation on it, and collapsing inequalities.

use std::collections::{BTreeMap, VecDeque};

use smallvec::SmallVec;

use super::Inequality;
use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Var};
use crate::number::{DeltaRational, Rational};
use crate::sorting::Arrange;

/// A bound on a variable is named by the sign that the variable has in it: `x − u ≤ 0` is the
/// positive one, and `−x + l ≤ 0` the negative one.
pub(crate) type Literal = (Var, bool);

/// `±x + offset ≤ 0`.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub literal: Literal,
    pub offset: DeltaRational,
    /// The inequality that it was propagated from; `None` for a decision.
    pub source: Option<usize>,
    /// The positions of the bounds that were resolved with the source.
    antecedents: SmallVec<[usize; 4]>,
    depth: usize,
    previous: Option<usize>,
}

impl Bound {
    /// Whether it rests on no other bound.
    pub fn is_given(&self) -> bool {
        self.antecedents.is_empty()
    }
}

/// Inequalities with a consistent stack of bounds, each tighter than those below it.
pub(crate) struct Context {
    pub inequalities: Vec<Inequality>,
    /// The variables, in increasing order.
    pub vars: Vec<Var>,
    /// By variable index and sign: the inequalities that contain the literal.
    occurrences: Vec<[Vec<usize>; 2]>,
    tightest: Vec<[Option<usize>; 2]>,
    stack: Vec<Bound>,
    /// Inequalities that have not been looked at since one of their bounds changed.
    queue: VecDeque<usize>,
    queued: Vec<bool>,
    depth_limit: usize,
}

/// An inequality that the bounds at these positions make false.
pub(crate) struct Conflict(usize, SmallVec<[usize; 4]>);

impl Context {
    /// No derivation is longer than `depth_limit`, which is why propagation ends on cyclic input.
    pub fn new<'a>(
        constraints: impl IntoIterator<Item = (usize, &'a Constraint)>,
        depth_limit: usize,
    ) -> Context {
        let inequalities: Vec<_> =
            constraints.into_iter().flat_map(|(index, it)| Inequality::all_of(index, it)).collect();
        let mut vars: Vec<Var> = inequalities.iter().flat_map(|it| it.expr.vars()).collect();
        vars.arrange();
        vars.dedup();
        let slots = vars.last().map_or(0, |var| var.index() + 1);
        let mut occurrences = vec![[Vec::new(), Vec::new()]; slots];
        for (index, inequality) in inequalities.iter().enumerate() {
            for (var, factor) in inequality.expr.terms() {
                occurrences[var.index()][usize::from(factor.is_positive())].push(index);
            }
        }
        let (queue, queued) = ((0..inequalities.len()).collect(), vec![true; inequalities.len()]);
        let tightest = vec![[None; 2]; slots];
        Context {
            inequalities,
            vars,
            occurrences,
            tightest,
            stack: Vec::new(),
            queue,
            queued,
            depth_limit,
        }
    }

    pub fn len(&self) -> usize {
        self.stack.len()
    }

    /// The position of the tightest bound on a literal.
    pub fn position(&self, (var, positive): Literal) -> Option<usize> {
        self.tightest[var.index()][usize::from(positive)]
    }

    /// The greatest value of a variable if `positive`, else the least.
    pub fn limit(&self, literal: Literal) -> Option<DeltaRational> {
        let offset = &self.stack[self.position(literal)?].offset;
        Some(if literal.1 { -offset } else { offset.clone() })
    }

    /// Pushes the two bounds that give `var` a value.
    pub fn decide(&mut self, var: Var, value: &DeltaRational) {
        for (positive, offset) in [(true, -value), (false, value.clone())] {
            self.push((var, positive), offset, None, SmallVec::new(), 0);
        }
    }

    pub fn backtrack(&mut self, length: usize) {
        for Bound { literal: (var, positive), previous, .. } in self.stack.drain(length..).rev() {
            self.tightest[var.index()][usize::from(positive)] = previous;
        }
        self.queue.drain(..).for_each(|index| self.queued[index] = false);
    }

    fn push(
        &mut self,
        literal: Literal,
        offset: DeltaRational,
        source: Option<usize>,
        antecedents: SmallVec<[usize; 4]>,
        depth: usize,
    ) {
        let (index, sign) = (literal.0.index(), usize::from(literal.1));
        let previous = self.tightest[index][sign].replace(self.stack.len());
        self.stack.push(Bound { literal, offset, source, antecedents, depth, previous });
        for &inequality in &self.occurrences[index][1 - sign] {
            if !std::mem::replace(&mut self.queued[inequality], true) {
                self.queue.push_back(inequality);
            }
        }
    }

    /// Bound propagation, until nothing within the depth limit improves or an inequality fails.
    pub fn propagate(&mut self, budget: &mut Budget) -> Result<Option<Conflict>, Stop> {
        while let Some(index) = self.queue.pop_front() {
            self.queued[index] = false;
            // On cyclic input the bounds grow longer with each round.
            let length = self.stack.last().map_or(0, |bound| bound.offset.real.bits() as usize);
            budget.spend(1 + (4 + length / 64) * self.inequalities[index].expr.terms().len())?;
            if let Some(conflict) = self.visit(index) {
                return Ok(Some(conflict));
            }
        }
        Ok(None)
    }

    /// Bound-resulting resolution on one inequality.
    fn visit(&mut self, index: usize) -> Option<Conflict> {
        let inequality = &self.inequalities[index];
        let terms = inequality.expr.terms();
        let opposite =
            |(var, factor): &(Var, Rational)| self.position((*var, factor.is_negative()));
        let supports: SmallVec<[Option<usize>; 8]> = terms.iter().map(opposite).collect();
        let missing = supports.iter().filter(|support| support.is_none()).count();
        if missing > 1 {
            return None;
        }
        // The least value of the terms that have a bound.
        let mut least = inequality.offset();
        for ((_, factor), support) in terms.iter().zip(&supports) {
            if let Some(position) = *support {
                least.add_product(&self.stack[position].offset, &factor.abs());
            }
        }
        if missing == 0 && least > DeltaRational::ZERO {
            return Some(Conflict(index, supports.into_iter().flatten().collect()));
        }
        let mut derived = Vec::new();
        for ((var, factor), own) in
            terms.iter().zip(&supports).filter(|(_, own)| missing == 0 || own.is_none())
        {
            let literal = (*var, factor.is_positive());
            let mut offset = least.times(&(Rational::ONE / factor.abs()));
            if let Some(position) = *own {
                offset = offset - &self.stack[position].offset;
            }
            if self.position(literal).is_none_or(|old| offset > self.stack[old].offset) {
                let antecedents: SmallVec<_> =
                    supports.iter().filter(|it| *it != own).flatten().copied().collect();
                let depth = antecedents
                    .iter()
                    .map(|&it: &usize| self.stack[it].depth + 1)
                    .max()
                    .unwrap_or(0);
                if depth <= self.depth_limit {
                    derived.push((literal, offset, antecedents, depth));
                }
            }
        }
        for (literal, offset, antecedents, depth) in derived {
            self.push(literal, offset, Some(index), antecedents, depth);
        }
        None
    }

    /// The collapsing inequality of a propagated bound: the sum of the inequalities in its
    /// derivation, down to the bounds that are `given`. It yields the bound from those in one step.
    pub fn collapse(
        &self,
        position: usize,
        given: impl Fn(&Bound) -> bool,
        budget: &mut Budget,
    ) -> Result<Inequality, Stop> {
        let bound = &self.stack[position];
        self.collapse_from(
            bound.source.expect("the bound was propagated"),
            &bound.antecedents,
            given,
            budget,
        )
    }

    /// The collapsing inequality of a conflict: false at the decisions, and only about them.
    pub fn collapse_conflict(
        &self,
        conflict: &Conflict,
        budget: &mut Budget,
    ) -> Result<Inequality, Stop> {
        self.collapse_from(conflict.0, &conflict.1, |bound| bound.source.is_none(), budget)
    }

    fn collapse_from(
        &self,
        source: usize,
        antecedents: &[usize],
        given: impl Fn(&Bound) -> bool,
        budget: &mut Budget,
    ) -> Result<Inequality, Stop> {
        let mut sum = Inequality::default();
        // How much of each bound the derivation uses; later bounds pass their share to earlier ones.
        let mut shares = BTreeMap::<usize, Rational>::new();
        let mut next = Some((source, antecedents, Rational::ONE));
        while let Some((source, antecedents, weight)) = next {
            let inequality = &self.inequalities[source];
            budget.spend(sum.size() + inequality.size() * (1 + weight.bits() as usize / 64))?;
            sum.add_product(inequality, &weight);
            for &position in antecedents.iter().filter(|&&position| !given(&self.stack[position])) {
                let factor = inequality.expr.coefficient(self.stack[position].literal.0).abs();
                shares.entry(position).or_default().add_product(&factor, &weight);
            }
            next = shares.pop_last().map(|(position, share)| {
                let bound = &self.stack[position];
                let source = bound.source.expect("decisions are given");
                let own = self.inequalities[source].expr.coefficient(bound.literal.0).abs();
                (source, &bound.antecedents[..], share / own)
            });
        }
        sum.normalise();
        Ok(sum)
    }
}
