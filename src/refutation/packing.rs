//! The pigeonhole principle as steps of a proof: boxes that do not overlap cannot have more volume than the
//! room that holds them. Resolution alone needs exponentially many.
//!
//! A grid is laid over the room, and each box gets a term for each cell: 1 if it covers that, and else 0. The
//! terms of a cell add up to at most 1, and those of a box to at least its volume, which is one Farkas sum
//! from a contradiction.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::definitions::Clause;
use super::draft::{Draft, Id, Rule, negated};
use crate::budget::{Budget, Stop};
use crate::linear::Relation;
use crate::number::Rational;
use crate::proof::Literal;
use crate::term::{Op, Term, Terms, Type};

/// The most cells, times the square of the number of boxes. That is about twice the steps.
const LARGEST: i64 = 1 << 22;

/// One or two axes, such as time and the machines. The boxes have more volume than the room.
pub(crate) struct Packing(pub Vec<Axis>);

/// The room reaches from `origin + begin` to `origin + end`.
pub(crate) struct Axis {
    pub origin: Option<Term>,
    pub begin: Rational,
    pub end: Rational,
    /// By box: where it starts, and its length. It has its end, but not its start.
    pub boxes: Vec<(Term, Rational)>,
}

impl Axis {
    fn step(&self) -> Rational {
        self.boxes.iter().fold(Rational::ZERO, |step, it| step.gcd(&it.1))
    }

    /// The points of the grid are `origin + begin + step·j`, for `j` from 1 to this.
    fn points(&self) -> Option<i64> {
        ((&self.end - &self.begin) / self.step()).floor().to_i64()
    }
}

/// A term with the step for `0 ≤ term`.
#[derive(Clone, Copy)]
struct Count {
    term: Term,
    sign: (Literal, Id),
}

/// An `ite` between 1 and 0, with what it is if its condition holds and if not, and the steps for that.
#[derive(Clone, Copy)]
struct Bit {
    condition: Term,
    count: Count,
    values: [(Literal, Id); 2],
}

/// Steps about two boxes.
struct Separation {
    /// By axis and point: if both cover that, neither comes before the other.
    by_point: Vec<Vec<[Id; 2]>>,
    /// But on some axis one does.
    last: [Id; 2],
}

/// A point on each of the first axes.
type Place = Vec<i64>;

struct Argument<'a> {
    terms: &'a mut Terms,
    draft: &'a mut Draft,
    axes: &'a [Axis],
    /// By axis: its step, and its number of points.
    grid: Vec<(Rational, i64)>,
    /// That the boxes are in the room and apart. Each clause here that needs it has its negation.
    claims: Term,
    /// By axis, box and point: whether the box starts before that.
    starts: HashMap<(usize, usize, i64), Bit>,
    /// By cell, for each box.
    cells: BTreeMap<Place, Vec<Bit>>,
    budget: &'a mut Budget,
}

impl Packing {
    /// Whether its proof is of a size that can be written.
    pub fn is_small(&self) -> bool {
        let pairs = (self.0[0].boxes.len() as i64).checked_pow(2);
        let size = self.0.iter().fold(pairs, |size, it| size?.checked_mul(it.points()?));
        let has_short_boxes = |axis: &Axis| {
            let longest = axis.step() * LARGEST;
            axis.boxes.iter().all(|it| it.1 <= longest)
        };
        size.is_some_and(|it| it <= LARGEST) && self.0.iter().all(has_short_boxes)
    }

    /// The step for the negation of a conjunction: that each box is in the room, and each two are apart. It must be
    /// small.
    pub(super) fn refute(
        &self,
        terms: &mut Terms,
        draft: &mut Draft,
        budget: &mut Budget,
    ) -> Result<Id, Stop> {
        let (axes, boxes, claims) = (&self.0[..], self.0[0].boxes.len(), terms.truth(true));
        let grid = axes.iter().map(|it| (it.step(), it.points().expect("it is small"))).collect();
        let (starts, cells) = Default::default();
        let mut it = Argument { terms, draft, axes, grid, claims, starts, cells, budget };
        let mut claims = Vec::new();
        for own in 0..boxes {
            it.budget.spend(256 * boxes)?;
            (0..axes.len()).for_each(|axis| claims.extend(it.walls(axis, own)));
            claims.extend((0..own).map(|other| it.apart(other, own).0));
        }
        it.claims = it.terms.application(Op::And, &claims, Type::Bool);
        let mut facts = Vec::new();
        for own in 0..boxes {
            facts.push(it.volume(own, &Place::new())?.1);
        }
        let row = |own| (0..own).map(|other| it.separation(other, own)).collect();
        let separations: Vec<_> = (0..boxes).map(row).collect::<Result<_, _>>()?;
        for (place, bits) in std::mem::take(&mut it.cells) {
            facts.push(it.at_most_one(&place, &bits, &separations)?);
        }
        Ok(it.conclude(vec![(it.claims, false)], &facts, None))
    }
}

impl Argument<'_> {
    fn at_most(&mut self, least: Term, most: Term) -> Literal {
        (self.terms.relate(least, Relation::Le, most), true)
    }

    fn shifted(&mut self, term: Option<Term>, shift: &Rational) -> Term {
        self.terms.sum(&Vec::from_iter(term.map(|it| (it, Rational::ONE))), shift)
    }

    /// The step for a `clause`: the `facts` follow where it fails, and are false or imply its `goal` by arithmetic.
    fn conclude(&mut self, clause: Clause, facts: &[(Literal, Id)], goal: Option<Literal>) -> Id {
        let lemma = self.draft.lemma(facts.iter().map(|it| negated(it.0)).chain(goal));
        self.draft.resolve(clause, facts.iter().map(|it| it.1).chain([lemma]).collect())
    }

    fn claim(&mut self, claim: Term) -> (Literal, Id) {
        ((claim, true), self.draft.implication(self.claims, (self.claims, true), (claim, true)))
    }

    /// That a box is within the room on an axis.
    fn walls(&mut self, axis: usize, own: usize) -> [Term; 2] {
        let Axis { origin, begin, end, boxes } = &self.axes[axis];
        let (start, length) = &boxes[own];
        let [first, last] = [begin, &(end - length)].map(|it| self.shifted(*origin, it));
        [self.at_most(first, *start).0, self.at_most(*start, last).0]
    }

    /// That two boxes are apart, and the ways of that: on each axis, with `a` and with `b` first.
    fn apart(&mut self, a: usize, b: usize) -> (Term, Vec<Term>) {
        let mut ways = Vec::new();
        for Axis { boxes, .. } in self.axes {
            for (earlier, later) in [(a, b), (b, a)] {
                let end = self.shifted(Some(boxes[earlier].0), &boxes[earlier].1);
                ways.push(self.at_most(end, boxes[later].0).0);
            }
        }
        (self.terms.application(Op::Or, &ways, Type::Bool), ways)
    }

    fn bit(&mut self, condition: Term) -> Bit {
        let [one, zero] = [1, 0].map(|it| self.terms.numeral(it.into()));
        let term = self.terms.application(Op::Ite, &[condition, one, zero], Type::Int);
        let cases = [1, 2].map(|position| self.draft.case(self.terms, &[term], position));
        let values = cases.each_ref().map(|it| (negated(it.negations[0]), it.steps[0]));
        let sign = self.at_most(zero, term);
        Bit {
            condition,
            count: Count { term, sign: (sign, self.draft.join(vec![sign], cases)) },
            values,
        }
    }

    /// A box covers a point if it starts before it, but not before the one that is its length earlier.
    fn starts(&mut self, axis: usize, own: usize, point: i64) -> [Bit; 2] {
        [point, point - self.length(axis, own)].map(|point| {
            if !self.starts.contains_key(&(axis, own, point)) {
                let Axis { origin, begin, boxes, .. } = &self.axes[axis];
                let position = self.shifted(*origin, &(begin + &self.grid[axis].0 * point));
                let is_before = self.terms.relate(boxes[own].0, Relation::Lt, position);
                let bit = self.bit(is_before);
                self.starts.insert((axis, own, point), bit);
            }
            self.starts[&(axis, own, point)]
        })
    }

    /// In steps of the grid.
    fn length(&self, axis: usize, own: usize) -> i64 {
        (&self.axes[axis].boxes[own].1 / &self.grid[axis].0).to_i64().expect("it is small")
    }

    /// The literals by which a box covers a place, two for each axis.
    fn covers(&mut self, own: usize, place: &[i64]) -> Vec<Literal> {
        let starts = place.iter().enumerate().map(|(axis, &point)| self.starts(axis, own, point));
        starts
            .flat_map(|[before, long_before]| {
                [(before.condition, true), (long_before.condition, false)]
            })
            .collect()
    }

    /// The sum of a box's terms for the cells at a `place`. Where it covers that, the sum is at least its volume
    /// on the other axes.
    fn volume(&mut self, own: usize, place: &Place) -> Result<(Count, (Literal, Id)), Stop> {
        self.budget.spend(1024)?;
        let (axis, covers) = (place.len(), self.covers(own, place));
        let volume = |it: &Self, first| {
            (first..it.axes.len()).map(|axis| it.length(axis, own)).product::<i64>()
        };
        let (whole, slice) =
            (self.terms.numeral(volume(self, axis).into()), Rational::from(volume(self, axis + 1)));
        let escapes =
            Vec::from_iter(covers.iter().map(|&it| negated(it)).chain([(self.claims, false)]));
        if axis == self.axes.len() {
            let literals =
                Vec::from_iter(covers.iter().map(|&(term, truth)| self.terms.signed(term, truth)));
            let all = self.terms.application(Op::And, &literals, Type::Bool);
            let bit = self.bit(all);
            let goal = self.at_most(whole, bit.count.term);
            let reached = self
                .draft
                .add([&escapes[..covers.len()], &[(all, true)]].concat(), Rule::Definition(all));
            let one = self.conclude(vec![(all, false), goal], &bit.values[..1], Some(goal));
            self.cells.entry(place.clone()).or_default().push(bit);
            return Ok((
                bit.count,
                (goal, self.draft.resolve([&escapes[..], &[goal]].concat(), vec![reached, one])),
            ));
        }
        // Each slice has its volume times the difference of two starts, and those differences telescope.
        let (points, mut parts, mut facts) = (self.grid[axis].1, Vec::new(), Vec::new());
        for point in 1..=points {
            let (part, covered) = self.volume(own, &[&place[..], &[point]].concat())?;
            let [before, long_before] = self.starts(axis, own, point);
            let summands = [(before.count.term, slice.clone()), (long_before.count.term, -&slice)];
            let least = self.terms.sum(&summands, &Rational::ZERO);
            let goal = self.at_most(least, part.term);
            let with = |more: &[Literal]| [&escapes[..], &[goal], more].concat();
            let [early, late] = [(before.condition, true), (long_before.condition, false)];
            let cases = [
                self.conclude(
                    with(&[early]),
                    &[before.values[1], long_before.count.sign, part.sign],
                    Some(goal),
                ),
                self.conclude(
                    with(&[late, negated(early)]),
                    &[before.values[0], long_before.values[0], part.sign],
                    Some(goal),
                ),
                self.conclude(
                    with(&[negated(late), negated(early)]),
                    &[before.values[0], long_before.values[1], covered],
                    Some(goal),
                ),
            ];
            facts.push((goal, self.draft.resolve(with(&[]), cases.into())));
            parts.push(part);
        }
        for (wall, is_first) in self.walls(axis, own).into_iter().zip([true, false]) {
            for offset in 0..self.length(axis, own) {
                self.budget.spend(256)?;
                let start =
                    self.starts(axis, own, if is_first { -offset } else { points - offset })[0];
                let (wall, known) = (self.claim(wall), (start.condition, !is_first));
                let (value, step) = start.values[usize::from(is_first)];
                let chain = vec![
                    self.conclude(vec![(self.claims, false), known], &[wall], Some(known)),
                    step,
                ];
                facts.push((value, self.draft.resolve([(self.claims, false), value], chain)));
            }
        }
        let (term, zero) = (self.total(&parts), self.terms.numeral(Rational::ZERO));
        let (sign, goal) = (self.at_most(zero, term), self.at_most(whole, term));
        let sign = (
            sign,
            self.conclude(vec![sign], &Vec::from_iter(parts.iter().map(|it| it.sign)), Some(sign)),
        );
        Ok((
            Count { term, sign },
            (goal, self.conclude([&escapes[..], &[goal]].concat(), &facts, Some(goal))),
        ))
    }

    fn total(&mut self, counts: &[Count]) -> Term {
        self.terms
            .sum(&Vec::from_iter(counts.iter().map(|it| (it.term, Rational::ONE))), &Rational::ZERO)
    }

    fn separation(&mut self, a: usize, b: usize) -> Result<Separation, Stop> {
        let (apart, ways) = self.apart(a, b);
        let mut by_point = Vec::new();
        for (axis, ways) in ways.chunks(2).enumerate() {
            let points = self.grid[axis].1;
            self.budget.spend(256 * points as usize)?;
            let at = |point| {
                [(a, b, ways[0]), (b, a, ways[1])].map(|(earlier, later, atom)| {
                    let (has_begun, has_ended) =
                        (self.starts(axis, later, point)[0], self.starts(axis, earlier, point)[1]);
                    self.draft.lemma([
                        (has_begun.condition, false),
                        (has_ended.condition, true),
                        (atom, false),
                    ])
                })
            };
            by_point.push(Vec::from_iter((1..=points).map(at)));
        }
        let any = [(apart, false)].into_iter().chain(ways.iter().map(|&it| (it, true)));
        Ok(Separation {
            by_point,
            last: [self.claim(apart).1, self.draft.add(any, Rule::Definition(apart))],
        })
    }

    /// That the `bits` of the boxes for a cell add up to at most 1.
    fn at_most_one(
        &mut self,
        place: &Place,
        bits: &[Bit],
        separations: &[Vec<Separation>],
    ) -> Result<(Literal, Id), Stop> {
        let (total, one) = (
            self.total(&Vec::from_iter(bits.iter().map(|it| it.count))),
            self.terms.numeral(Rational::ONE),
        );
        let (goal, mut chain, doubt) = (self.at_most(total, one), Vec::new(), (self.claims, false));
        let parts = |(own, &Bit { condition, .. }): (usize, &Bit)| {
            let covers = self.covers(own, place).into_iter();
            Vec::from_iter(
                covers.map(|it| self.draft.implication(condition, (condition, true), it)),
            )
        };
        let parts = Vec::from_iter(bits.iter().enumerate().map(parts));
        // Each box in turn is taken to be the first that covers the cell, and at last none.
        for own in 0..=bits.len() {
            self.budget.spend(64 * bits.len())?;
            let exclusion = |other: usize| {
                let Separation { by_point, last } = &separations[other][own];
                let lemmas =
                    place.iter().zip(by_point).flat_map(|(&point, it)| it[point as usize - 1]);
                let chain =
                    parts[own].iter().chain(&parts[other]).copied().chain(lemmas).chain(*last);
                self.draft.resolve(
                    [(bits[own].condition, false), (bits[other].condition, false), doubt],
                    chain.collect(),
                )
            };
            let mut steps = Vec::from_iter((own + 1..bits.len()).map(exclusion));
            let values =
                bits.iter().enumerate().map(|(it, bit)| bit.values[usize::from(it != own)]);
            let conditions = bits.iter().enumerate().map(|(it, bit)| (bit.condition, it != own));
            steps.push(self.conclude(
                conditions.clone().chain([goal]).collect(),
                &Vec::from_iter(values),
                Some(goal),
            ));
            chain.push(self.draft.resolve(conditions.take(own + 1).chain([goal, doubt]), steps));
        }
        Ok((goal, self.draft.resolve([goal, doubt], chain)))
    }
}
