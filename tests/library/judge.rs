//! Random systems, and a decision procedure for them that shares nothing with the library:
//! enumeration for the integers, Fourier–Motzkin elimination for the reals.

use farkas::{Constraint, Core, Expr, Handle, Model, Outcome, Relation, Solver, Var};

pub const RELATIONS: [Relation; 6] =
    [Relation::Lt, Relation::Le, Relation::Ge, Relation::Gt, Relation::Eq, Relation::Ne];
/// Brute force assumes that the system keeps every integer variable within this of zero.
pub const RADIUS: i64 = 3;

pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0.wrapping_mul(0x2545_f491_4f6c_dd1d) >> 33) as usize % limit
    }

    pub fn within(&mut self, radius: i64) -> i64 {
        self.below(2 * radius as usize + 1) as i64 - radius
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// For each of two to four variables: whether it is an integer.
    pub fn sorts(&mut self) -> Vec<bool> {
        let kind = self.below(3);
        (0..2 + self.below(3)).map(|_| kind == 0 || (kind == 1 && self.one_in(2))).collect()
    }

    pub fn row(&mut self, width: usize, relations: &[Relation]) -> Row {
        let factors = (0..width).map(|_| if self.one_in(3) { 0 } else { self.within(4) }).collect();
        Row { factors, relation: self.pick(relations), constant: self.within(6) }
    }

    /// Up to `most` random rows, after the box that brute force needs.
    pub fn system(&mut self, sorts: &[bool], most: usize) -> Vec<Row> {
        let mut rows = boxed(sorts);
        rows.extend((0..=self.below(most)).map(|_| self.row(sorts.len(), &RELATIONS)));
        rows
    }

    /// Thin strips in skewed directions, with fewer independent rows than variables.
    pub fn strips(&mut self, width: usize) -> Vec<Row> {
        let size = self.pick(&[3, 10, 40]);
        let axes: Vec<Vec<i64>> = (0..=self.below(width - 1))
            .map(|_| (0..width).map(|_| self.within(size)).collect())
            .collect();
        let mut rows = Vec::new();
        for _ in 0..=self.below(axes.len() + 2) {
            let weights: Vec<i64> = axes.iter().map(|_| self.within(4)).collect();
            let factors: Vec<i64> = (0..width)
                .map(|i| axes.iter().zip(&weights).map(|(axis, w)| axis[i] * w).sum())
                .collect();
            let (low, gap) = (self.within(8), self.pick(&[0, 1, 2, 5, 12, 25]));
            rows.push(Row {
                factors: factors.clone(),
                relation: self.pick(&[Relation::Ge, Relation::Gt]),
                constant: low,
            });
            rows.push(Row {
                factors,
                relation: self.pick(&[Relation::Le, Relation::Lt]),
                constant: low + gap,
            });
        }
        rows.extend((0..self.below(3)).map(|_| self.row(width, &RELATIONS)));
        rows
    }
}

/// `Σ factor·x ⋈ constant`.
#[derive(Clone, Debug)]
pub struct Row {
    pub factors: Vec<i64>,
    pub relation: Relation,
    pub constant: i64,
}

impl Row {
    pub fn expr(&self, vars: &[Var]) -> Expr {
        self.factors.iter().zip(vars).map(|(&factor, &var)| factor * var).sum()
    }

    pub fn constraint(&self, vars: &[Var]) -> Constraint {
        Constraint::new(self.expr(vars), self.relation, self.constant)
    }

    pub fn with_value(&self, value: bool) -> Row {
        use Relation::*;
        let opposite = [(Lt, Ge), (Le, Gt), (Eq, Ne), (Ne, Eq), (Ge, Lt), (Gt, Le)]
            .into_iter()
            .find(|it| it.0 == self.relation);
        Row { relation: if value { self.relation } else { opposite.unwrap().1 }, ..self.clone() }
    }
}

/// The bounds that keep the integer variables within [`RADIUS`].
pub fn boxed(sorts: &[bool]) -> Vec<Row> {
    let unit = |index: usize, sign: i64| {
        (0..sorts.len()).map(|i| if i == index { sign } else { 0 }).collect()
    };
    let walls = (0..sorts.len())
        .filter(|&index| sorts[index])
        .flat_map(|index| [unit(index, 1), unit(index, -1)]);
    walls.map(|factors| Row { factors, relation: Relation::Le, constant: RADIUS }).collect()
}

pub fn satisfiable(rows: &[Row], sorts: &[bool]) -> bool {
    let used = |index: usize| rows.iter().any(|row| row.factors[index] != 0);
    if let Some(index) = (0..sorts.len()).find(|&index| sorts[index] && used(index)) {
        return (-RADIUS..=RADIUS).any(|value| {
            let mut rows = rows.to_vec();
            rows.iter_mut()
                .for_each(|row| row.constant -= value * std::mem::take(&mut row.factors[index]));
            satisfiable(&rows, sorts)
        });
    }
    // A convex set avoids finitely many hyperplanes if it lies within none of them.
    let (excluded, convex): (Vec<Row>, Vec<Row>) =
        rows.iter().cloned().partition(|row| row.relation == Relation::Ne);
    let leaves = |row: &Row, relation| {
        eliminate(&[&convex[..], &[Row { relation, ..row.clone() }]].concat(), sorts.len())
    };
    eliminate(&convex, sorts.len())
        && excluded.iter().all(|row| leaves(row, Relation::Lt) || leaves(row, Relation::Gt))
}

fn eliminate(rows: &[Row], width: usize) -> bool {
    // `Σ a·x + a[width] ≤ 0`, and whether strictly.
    let mut system: Vec<(Vec<i128>, bool)> = Vec::new();
    for row in rows {
        let strict = matches!(row.relation, Relation::Lt | Relation::Gt);
        let signed = |sign: i128| {
            row.factors
                .iter()
                .copied()
                .chain([-row.constant])
                .map(|a| sign * i128::from(a))
                .collect()
        };
        system.extend(
            matches!(row.relation, Relation::Lt | Relation::Le | Relation::Eq)
                .then(|| (signed(1), strict)),
        );
        system.extend(
            matches!(row.relation, Relation::Gt | Relation::Ge | Relation::Eq)
                .then(|| (signed(-1), strict)),
        );
    }
    for index in 0..width {
        let mut next: Vec<_> = system.iter().filter(|(row, _)| row[index] == 0).cloned().collect();
        for (upper, first) in system.iter().filter(|(row, _)| row[index] > 0) {
            for (lower, second) in system.iter().filter(|(row, _)| row[index] < 0) {
                next.push((
                    upper
                        .iter()
                        .zip(lower)
                        .map(|(u, l)| l * upper[index] - u * lower[index])
                        .collect(),
                    *first || *second,
                ));
            }
        }
        system = next;
    }
    system.iter().all(|(row, strict)| row[width] < 0 || (row[width] == 0 && !strict))
}

pub fn declare_vars(solver: &mut Solver, sorts: &[bool]) -> Vec<Var> {
    sorts.iter().map(|&integer| if integer { solver.int("") } else { solver.real("") }).collect()
}

/// A solver with the rows asserted.
pub fn load(rows: &[Row], sorts: &[bool]) -> (Solver, Vec<Var>, Vec<Handle>) {
    let mut solver = Solver::new();
    let vars = declare_vars(&mut solver, sorts);
    let handles = rows.iter().map(|row| solver.assert(row.constraint(&vars)).unwrap()).collect();
    (solver, vars, handles)
}

pub fn assert_model(solver: &Solver, model: &Model, handles: &[Handle]) {
    for &handle in handles {
        assert!(model.satisfies(solver.constraint(handle).unwrap()), "{model} violates {solver:?}");
    }
}

/// The core is among `handles`, and with the negation of `goal` its certificate passes.
pub fn assert_core(solver: &Solver, core: &Core, handles: &[Handle], goal: Option<Constraint>) {
    assert!(core.handles().iter().all(|handle| handles.contains(handle)));
    let mut premises: Vec<Constraint> =
        core.handles().iter().map(|&it| solver.constraint(it).unwrap().clone()).collect();
    assert!(core.certificate().premises().starts_with(&premises));
    premises.extend(goal.map(|goal| !goal));
    core.certificate().refutes(&premises).unwrap();
}

/// Verifies the evidence of an outcome, and returns whether it is sat.
pub fn verified(solver: &Solver, outcome: &Outcome, handles: &[Handle]) -> bool {
    match outcome {
        Outcome::Sat(model) => assert_model(solver, model, handles),
        Outcome::Unsat(core) => assert_core(solver, core, handles, None),
        Outcome::Unknown(stop) => panic!("{stop} on {solver:?}"),
    }
    matches!(outcome, Outcome::Sat(_))
}

/// Clauses over atoms, as `(atom, value)` pairs; the first atoms are the box.
pub struct Cnf {
    pub sorts: Vec<bool>,
    pub atoms: Vec<Row>,
    pub clauses: Vec<Vec<(usize, bool)>>,
}

impl Cnf {
    pub fn random(random: &mut Random) -> Cnf {
        let mut sorts = random.sorts();
        sorts.truncate(3);
        let mut atoms = boxed(&sorts);
        let mut clauses: Vec<_> = (0..atoms.len()).map(|wall| vec![(wall, true)]).collect();
        let (walls, count) = (atoms.len(), 3 + random.below(6));
        atoms.extend((0..count).map(|_| random.row(sorts.len(), &RELATIONS)));
        for _ in 0..2 + random.below(2 * count) {
            let length = random.pick(&[1, 2, 2, 3, 3]);
            clauses.push(
                (0..length).map(|_| (walls + random.below(count), random.one_in(2))).collect(),
            );
        }
        Cnf { sorts, atoms, clauses }
    }

    pub fn satisfiable(&self) -> bool {
        self.extends(&mut Vec::new())
    }

    fn extends(&self, chosen: &mut Vec<(usize, bool)>) -> bool {
        let Some(open) =
            self.clauses.iter().find(|clause| !clause.iter().any(|lit| chosen.contains(lit)))
        else {
            return satisfiable(
                &chosen
                    .iter()
                    .map(|&(atom, value)| self.atoms[atom].with_value(value))
                    .collect::<Vec<_>>(),
                &self.sorts,
            );
        };
        open.iter().any(|&(atom, value)| {
            chosen.push((atom, value));
            let found = !chosen.contains(&(atom, !value)) && self.extends(chosen);
            chosen.pop();
            found
        })
    }

    /// A theory with atom `i` on Boolean variable `i`.
    pub fn theory(&self) -> (farkas::theory::Arithmetic, Vec<Var>) {
        let mut theory = farkas::theory::Arithmetic::new();
        let vars: Vec<Var> = self
            .sorts
            .iter()
            .map(|&integer| if integer { theory.int("") } else { theory.real("") })
            .collect();
        for (index, atom) in self.atoms.iter().enumerate() {
            theory.register(farkas::theory::BoolVar::new(index), atom.constraint(&vars)).unwrap();
        }
        (theory, vars)
    }

    pub fn lits(&self) -> Vec<Vec<farkas::theory::Lit>> {
        let lit = |&(atom, value): &(usize, bool)| farkas::theory::BoolVar::new(atom).lit(value);
        self.clauses.iter().map(|clause| clause.iter().map(lit).collect()).collect()
    }

    pub fn assert_model(&self, model: &Model, vars: &[Var]) {
        let holds = |&(atom, value): &(usize, bool)| {
            model.satisfies(&self.atoms[atom].with_value(value).constraint(vars))
        };
        assert!(self.clauses.iter().all(|clause| clause.iter().any(holds)), "{model}");
    }
}
