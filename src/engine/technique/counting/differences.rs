//! The ranges that difference constraints give their variables, as shortest paths from an origin.

use std::collections::{BTreeMap, VecDeque};

use crate::budget::{Budget, Stop};
use crate::linear::{Constraint, Relation, Var};
use crate::number::Rational;
use crate::sorting::Gather;

/// A variable, or `None` for the number zero.
pub(super) type Point = Option<Var>;

/// `later ≥ earlier + gap`.
#[derive(Clone)]
pub(super) struct Precedence {
    pub earlier: Point,
    pub later: Point,
    pub gap: Rational,
}

impl Precedence {
    /// What follows from a normalised constraint.
    pub fn of(constraint: &Constraint) -> Vec<Precedence> {
        let Some((a, b, threshold)) = constraint.expr().as_difference() else { return Vec::new() };
        let is_integer = constraint.expr().is_integer_valued();
        let step = Rational::from(u8::from(is_integer && constraint.relation().is_strict()));
        let at_least = Precedence { earlier: b, later: Some(a), gap: &threshold + &step };
        let at_most = Precedence { earlier: Some(a), later: b, gap: step - threshold };
        match constraint.relation() {
            Relation::Ge | Relation::Gt => vec![at_least],
            Relation::Le | Relation::Lt => vec![at_most],
            Relation::Eq => vec![at_least, at_most],
            Relation::Ne => Vec::new(),
        }
    }
}

/// How far below and above one origin each point can be.
pub(super) struct Ranges {
    pub origin: Point,
    least: BTreeMap<Point, Rational>,
    /// Negated.
    greatest: BTreeMap<Point, Rational>,
}

impl Ranges {
    /// If the precedences contradict each other, only the budget ends this.
    pub fn new(
        precedences: &[Precedence],
        origin: Point,
        budget: &mut Budget,
    ) -> Result<Ranges, Stop> {
        Ok(Ranges {
            origin,
            least: Graph::forwards(precedences).longest_paths(origin, budget)?,
            greatest: Graph::backwards(precedences).longest_paths(origin, budget)?,
        })
    }

    pub fn of(&self, var: Var) -> Option<(Rational, Rational)> {
        Some((self.least.get(&Some(var))?.clone(), -self.greatest.get(&Some(var))?.clone()))
    }
}

/// By how much one variable must exceed another, worked out on demand.
pub(super) struct Leads {
    graph: Graph,
    known: BTreeMap<Var, BTreeMap<Point, Rational>>,
}

impl Leads {
    pub fn new(precedences: &[Precedence]) -> Leads {
        Leads { graph: Graph::forwards(precedences), known: BTreeMap::new() }
    }

    /// The least value of `later − earlier`, if that is positive.
    pub fn between(
        &mut self,
        earlier: Var,
        later: Var,
        budget: &mut Budget,
    ) -> Result<Option<Rational>, Stop> {
        if !self.known.contains_key(&earlier) {
            self.known.insert(earlier, self.graph.longest_paths(Some(earlier), budget)?);
        }
        Ok(self.known[&earlier].get(&Some(later)).filter(|it| it.is_positive()).cloned())
    }
}

/// The edges that leave each point, with their lengths.
#[derive(Default)]
struct Graph(BTreeMap<Point, Vec<(Point, Rational)>>);

impl Graph {
    fn forwards(precedences: &[Precedence]) -> Graph {
        Graph::new(precedences.iter().map(|it| (it.earlier, it.later, it.gap.clone())))
    }

    fn backwards(precedences: &[Precedence]) -> Graph {
        Graph::new(precedences.iter().map(|it| (it.later, it.earlier, it.gap.clone())))
    }

    fn new(edges: impl Iterator<Item = (Point, Point, Rational)>) -> Graph {
        let mut graph = Graph::default();
        edges.for_each(|(from, to, length)| graph.0.entry(from).or_default().push((to, length)));
        graph
    }

    /// Bellman and Ford's algorithm.
    fn longest_paths(
        &self,
        origin: Point,
        budget: &mut Budget,
    ) -> Result<BTreeMap<Point, Rational>, Stop> {
        let mut lengths: BTreeMap<_, _> = [(origin, Rational::ZERO)].into_iter().gather();
        let mut pending = VecDeque::from([(origin, Rational::ZERO)]);
        while let Some((from, reached)) = pending.pop_front() {
            let is_current = lengths[&from] == reached;
            for &(to, ref length) in self.0.get(&from).filter(|_| is_current).into_iter().flatten()
            {
                let longer = &reached + length;
                budget.spend(8 + longer.cost())?;
                if lengths.get(&to).is_none_or(|known| *known < longer) {
                    lengths.insert(to, longer.clone());
                    pending.push_back((to, longer));
                }
            }
        }
        Ok(lengths)
    }
}
