//! Random formulas with every operator, each with its truth at all points of a small world. The
//! truths are worked out here, in machine integers.

use farkas::Rational;
use farkas::formula::{Formula, FormulaModel, FormulaSolver, Term, Variable};

use crate::judge::Random;

/// Numbers are counted in these parts of one.
pub const PARTS: i64 = 24;
const RADIUS: i64 = 2;

/// The values of `x`, `y` and `z` in parts, and of the flag.
pub type Point = [i64; 4];

/// The integers `y` and `z`, a flag, and `x`, which may be real. No comparison has more than 4 as
/// the factor of `x`, so each stretch of `x` on which no truth changes holds a point.
pub struct World {
    pub solver: FormulaSolver,
    pub variables: [Variable; 4],
    pub points: Vec<Point>,
    /// What keeps the numbers among the points.
    pub walls: Formula,
    numbers: [farkas::Var; 3],
    flag: Formula,
}

#[derive(Clone)]
pub struct Tabled<T, V>(pub T, pub Vec<V>);
pub type Claim = Tabled<Formula, bool>;
pub type Number = Tabled<Term, i64>;

impl World {
    pub fn new(has_real: bool) -> World {
        let mut solver = FormulaSolver::new();
        let x = if has_real { solver.real("x") } else { solver.int("x") };
        let (numbers, flag) = ([x, solver.int("y"), solver.int("z")], solver.boolean("flag"));
        let axis = |step: i64| (-RADIUS * PARTS..=RADIUS * PARTS).step_by(step as usize);
        let mut points = Vec::new();
        for x in axis(if has_real { 1 } else { PARTS }) {
            for (y, z) in axis(PARTS).flat_map(|y| axis(PARTS).map(move |z| (y, z))) {
                points.extend([[x, y, z, 0], [x, y, z, 1]]);
            }
        }
        let walls = Formula::all(numbers.map(|it| it.ge(-RADIUS) & it.le(RADIUS)));
        let variables = [x.into(), numbers[1].into(), numbers[2].into(), flag.clone().into()];
        World { solver, variables, points, walls, numbers, flag }
    }

    fn table<V>(&self, value: impl FnMut(usize) -> V) -> Vec<V> {
        (0..self.points.len()).map(value).collect()
    }

    /// A linear expression in the numbers that are `allowed`.
    fn linear(&self, random: &mut Random, allowed: [bool; 4]) -> Number {
        let factors =
            [0, 1, 2].map(|it| if allowed[it] { random.within(2 + it as i64) } else { 0 });
        let constant = random.within(3);
        let term = (0..3).map(|it| factors[it] * self.numbers[it]).sum::<Term>() + constant;
        let value = |at: usize| {
            (0..3).map(|it| factors[it] * self.points[at][it]).sum::<i64>() + constant * PARTS
        };
        Tabled(term, self.table(value))
    }

    pub fn number(&self, random: &mut Random, allowed: [bool; 4]) -> Number {
        let [Tabled(a, ta), Tabled(b, tb)] = [(); 2].map(|()| self.linear(random, allowed));
        let divisor = random.pick(&[2, 3, -2]);
        let parts = divisor * PARTS;
        match random.below(14) {
            0 => Tabled(a.abs(), self.table(|it| ta[it].abs())),
            1 => Tabled(a.min(b), self.table(|it| ta[it].min(tb[it]))),
            2 => Tabled(a.max(b), self.table(|it| ta[it].max(tb[it]))),
            3 => Tabled(a.floor(), self.table(|it| ta[it].div_euclid(PARTS) * PARTS)),
            4 => Tabled(
                a.div_euclid(divisor).unwrap(),
                self.table(|it| ta[it].div_euclid(parts) * PARTS),
            ),
            5 => Tabled(a.rem_euclid(divisor).unwrap(), self.table(|it| ta[it].rem_euclid(parts))),
            6 => {
                let count = |it: usize| i64::from(ta[it] > 0) + i64::from(tb[it] == 0);
                Tabled(Term::count([a.gt(0), b.eq(0)]), self.table(|it| count(it) * PARTS))
            }
            7 if allowed[3] => {
                let value = |it: usize| if self.points[it][3] == 1 { ta[it] } else { tb[it] };
                Tabled(Term::ite(&self.flag, a, b), self.table(value))
            }
            _ => Tabled(a, ta),
        }
    }

    fn atom(&self, random: &mut Random, allowed: [bool; 4]) -> Claim {
        let [Tabled(a, ta), Tabled(b, tb), Tabled(c, tc)] =
            [(); 3].map(|()| self.number(random, allowed));
        match random.below(10) {
            0 => Tabled(a.lt(b), self.table(|it| ta[it] < tb[it])),
            1 => Tabled(a.gt(b), self.table(|it| ta[it] > tb[it])),
            2 => Tabled(a.ge(b), self.table(|it| ta[it] >= tb[it])),
            3 | 4 => Tabled(a.eq(b), self.table(|it| ta[it] == tb[it])),
            5 => Tabled(a.ne(b), self.table(|it| ta[it] != tb[it])),
            6 => Tabled(a.is_multiple_of(2), self.table(|it| ta[it] % (2 * PARTS) == 0)),
            7 => {
                let differ = |it: usize| ta[it] != tb[it] && tb[it] != tc[it] && ta[it] != tc[it];
                Tabled(Formula::distinct([a, b, c]), self.table(differ))
            }
            8 if allowed[3] => Tabled(self.flag.clone(), self.table(|it| self.points[it][3] == 1)),
            _ => Tabled(a.le(b), self.table(|it| ta[it] <= tb[it])),
        }
    }

    /// A formula on the variables that are `allowed`.
    pub fn claim(&self, random: &mut Random, allowed: [bool; 4], depth: usize) -> Claim {
        if depth == 0 {
            return self.atom(random, allowed);
        }
        let [Tabled(a, ta), Tabled(b, tb), Tabled(c, tc)] = [depth, depth, 1].map(|limit| {
            let depth = random.below(limit);
            self.claim(random, allowed, depth)
        });
        match random.below(8) {
            0 => Tabled(a | b, self.table(|it| ta[it] || tb[it])),
            1 => Tabled(a ^ b, self.table(|it| ta[it] != tb[it])),
            2 => Tabled(a.implies(b), self.table(|it| !ta[it] || tb[it])),
            3 => Tabled(a.iff(b), self.table(|it| ta[it] == tb[it])),
            4 => {
                Tabled(Formula::ite(c, a, b), self.table(|it| if tc[it] { ta[it] } else { tb[it] }))
            }
            5 => Tabled(Formula::all([a, !b, c]), self.table(|it| ta[it] && !tb[it] && tc[it])),
            _ => Tabled(a & b, self.table(|it| ta[it] && tb[it])),
        }
    }

    /// The model that is this point.
    pub fn model_at(&self, point: Point) -> FormulaModel {
        let mut solver = self.solver.clone();
        for (var, parts) in self.numbers.iter().zip(point) {
            solver.assert(var.eq(Rational::new(parts, PARTS).unwrap())).unwrap();
        }
        solver.assert(self.flag.iff(Formula::constant(point[3] == 1))).unwrap();
        solver.check().model().unwrap()
    }

    /// Some points, by position, each with its model.
    pub fn sample(&self, random: &mut Random, count: usize) -> Vec<(usize, FormulaModel)> {
        let pick = |_| random.below(self.points.len());
        (0..count).map(pick).map(|at| (at, self.model_at(self.points[at]))).collect()
    }
}
