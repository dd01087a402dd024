//! IC3, also known as property-directed reachability.
//!
//! *Frame* `k` is a set of states that has all those reachable in `k` steps. It is the conjunction of
//! the lemmas of level `k` and above, each of which excludes a *cube*: a conjunction of literals. A
//! cube that leads to a bad state is either excluded from its frame, or has a predecessor in the frame
//! before, which projection widens to a cube in turn.

use std::collections::{BTreeSet, HashMap};

use farkas::formula::{Formula, FormulaModel, FormulaSolver, View};
use farkas::{Constraint, Error, Expr, Handle, Outcome, Relation};

use crate::system::System;

type Cube = Vec<Formula>;

pub enum Answer {
    /// An inductive invariant that excludes the bad states.
    Safe(Formula),
    /// Sets of states, the first with an initial one. Each state has a successor in the next set, and
    /// those of the last set are bad.
    Unsafe(Vec<Formula>),
}

struct Frame {
    /// Switches on the lemmas of this level and above.
    flag: Formula,
    excluded: Vec<Cube>,
}

/// A cube from which a bad state can be reached, through the obligation with this index.
struct Obligation {
    cube: Cube,
    successor: Option<usize>,
}

pub struct Ic3<'a> {
    system: &'a System,
    solver: FormulaSolver,
    handles: HashMap<Formula, Handle>,
    /// The first is the initial states.
    frames: Vec<Frame>,
}

impl<'a> Ic3<'a> {
    pub fn new(system: &'a System, mut solver: FormulaSolver) -> Result<Ic3<'a>, Error> {
        solver.track_assertions(false);
        let flag = solver.boolean("");
        solver.assert(flag.implies(&system.init))?;
        Ok(Ic3 {
            system,
            solver,
            handles: HashMap::new(),
            frames: vec![Frame { flag, excluded: Vec::new() }],
        })
    }

    pub fn run(mut self) -> Result<Answer, Error> {
        loop {
            let (last, bad) = (self.frames.len() - 1, &self.system.bad);
            while let Ok(model) = self.check(&[self.frames[last].flag.clone(), bad.clone()], &[])? {
                let cube = self.project(bad.clone(), &model)?;
                if let Some(path) = self.exclude(cube, last)? {
                    return Ok(Answer::Unsafe(path));
                }
            }
            let flag = self.solver.boolean("");
            self.solver.assert(self.frames[last].flag.implies(&flag))?;
            self.frames.push(Frame { flag, excluded: Vec::new() });
            if let Some(invariant) = self.push_lemmas()? {
                return Ok(Answer::Safe(invariant));
            }
        }
    }

    /// Excludes a bad cube from a frame, or returns a path to it.
    fn exclude(&mut self, cube: Cube, level: usize) -> Result<Option<Vec<Formula>>, Error> {
        let mut obligations = vec![Obligation { cube, successor: None }];
        let mut queue = BTreeSet::from([(level, 0)]);
        while let Some((level, index)) = queue.pop_first() {
            let cube = obligations[index].cube.clone();
            if self.meets_frame(&cube, 0)? {
                let path = std::iter::successors(Some(index), |&it| obligations[it].successor);
                return Ok(Some(path.map(|it| Formula::all(&obligations[it].cube)).collect()));
            }
            if !self.meets_frame(&cube, level)? {
                queue.extend((level + 1 < self.frames.len()).then_some((level + 1, index)));
                continue;
            }
            match self.enter(&cube, level)? {
                Ok(model) => {
                    let target = Formula::all(&cube).substitute(&self.system.prime);
                    let cube = self.project(&self.system.step & target, &model)?;
                    queue.insert((level - 1, obligations.len()));
                    obligations.push(Obligation { cube, successor: Some(index) });
                }
                Err(core) => {
                    let lemma = self.generalize(core, level)?;
                    self.add_lemma(lemma, level)?;
                }
            }
            queue.insert((level, index));
        }
        Ok(None)
    }

    /// A step into the cube from outside it and from the frame before `level`. If there is none: a
    /// part of the cube of which the same is true, and which has no more initial states.
    fn enter(&mut self, cube: &Cube, level: usize) -> Result<Result<FormulaModel, Cube>, Error> {
        let given =
            [self.system.step.clone(), self.frames[level - 1].flag.clone(), !Formula::all(cube)];
        let primed: Cube = cube.iter().map(|it| it.substitute(&self.system.prime)).collect();
        let mut needed = match self.check(&given, &primed)? {
            Ok(model) => return Ok(Ok(model)),
            Err(needed) => needed,
        };
        let part = |needed: &[usize]| needed.iter().map(|&it| cube[it].clone()).collect::<Cube>();
        if self.meets_frame(&part(&needed), 0)? {
            needed.extend(
                self.check(&[self.frames[0].flag.clone()], cube)?.err().unwrap_or_default(),
            );
            needed.sort_unstable();
            needed.dedup();
        }
        Ok(Err(part(&needed)))
    }

    /// Widens a cube that cannot be entered: drops literals, then replaces two bounds by their sum.
    fn generalize(&mut self, mut cube: Cube, level: usize) -> Result<Cube, Error> {
        for literal in cube.clone() {
            let rest: Cube = cube.iter().filter(|it| **it != literal).cloned().collect();
            if rest.len() < cube.len() {
                cube = self.if_closed(rest, level)?.unwrap_or(cube);
            }
        }
        'widening: loop {
            for (first, second) in (0..cube.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
                let Some(sum) = sum_of_bounds(&cube[first], &cube[second]) else { continue };
                let mut wider = cube.clone();
                wider[second] = sum.into();
                wider.remove(first);
                if let Some(wider) = self.if_closed(wider, level)? {
                    cube = wider;
                    continue 'widening;
                }
            }
            return Ok(cube);
        }
    }

    fn if_closed(&mut self, cube: Cube, level: usize) -> Result<Option<Cube>, Error> {
        Ok(if self.meets_frame(&cube, 0)? { None } else { self.enter(&cube, level)?.err() })
    }

    /// Adds the lemma at the highest level at which it holds.
    fn add_lemma(&mut self, cube: Cube, mut level: usize) -> Result<(), Error> {
        while level + 1 < self.frames.len() && self.enter(&cube, level + 1)?.is_err() {
            level += 1;
        }
        for frame in &mut self.frames[..=level] {
            frame.excluded.retain(|other| !cube.iter().all(|it| other.contains(it)));
        }
        self.solver.assert(self.frames[level].flag.implies(!Formula::all(&cube)))?;
        self.frames[level].excluded.push(cube);
        Ok(())
    }

    /// Moves lemmas to the next level where they hold there. A frame that has none left is inductive.
    fn push_lemmas(&mut self) -> Result<Option<Formula>, Error> {
        for level in 1..self.frames.len() - 1 {
            for cube in self.frames[level].excluded.clone() {
                if self.frames[level].excluded.contains(&cube)
                    && let Err(core) = self.enter(&cube, level + 1)?
                {
                    self.add_lemma(core, level + 1)?;
                }
            }
            if self.frames[level].excluded.is_empty() {
                let cubes = self.frames[level..].iter().flat_map(|frame| &frame.excluded);
                return Ok(Some(Formula::all(cubes.map(|cube| !Formula::all(cube)))));
            }
        }
        Ok(None)
    }

    fn meets_frame(&mut self, cube: &Cube, level: usize) -> Result<bool, Error> {
        Ok(self.check(&[self.frames[level].flag.clone()], cube)?.is_ok())
    }

    /// A model of all the formulas, or the positions of the `literals` that a core needs.
    fn check(
        &mut self,
        given: &[Formula],
        literals: &[Formula],
    ) -> Result<Result<FormulaModel, Vec<usize>>, Error> {
        let mut handles = Vec::new();
        for formula in given.iter().chain(literals) {
            if !self.handles.contains_key(formula) {
                self.handles.insert(formula.clone(), self.solver.declare(formula)?);
            }
            handles.push(self.handles[formula]);
        }
        match self.solver.check_assuming(&handles)? {
            Outcome::Sat(model) => Ok(Ok(model)),
            Outcome::Unsat(core) => {
                let is_needed = |&it: &usize| core.handles().contains(&handles[given.len() + it]);
                Ok(Err((0..literals.len()).filter(is_needed).collect()))
            }
            Outcome::Unknown(stop) => Err(stop.into()),
        }
    }

    /// A cube around the model's state, in which `formula` can be satisfied. Each equation becomes two
    /// bounds and each disequality one, so that they can be dropped and added up.
    fn project(&mut self, formula: Formula, model: &FormulaModel) -> Result<Cube, Error> {
        let mut cube = Cube::new();
        for literal in self.solver.project(formula, &self.system.others, model)? {
            let (expr, sides) = match literal.view() {
                View::Constraint(it) if it.relation() == Relation::Eq => {
                    (it.expr(), [Relation::Le, Relation::Ge])
                }
                View::Constraint(it) if it.relation() == Relation::Ne => {
                    (it.expr(), [Relation::Lt, Relation::Gt])
                }
                _ => {
                    cube.push(literal);
                    continue;
                }
            };
            let bounds = sides.map(|side| Constraint::new(expr, side, 0).normalized());
            cube.extend(bounds.iter().filter(|it| model.satisfies(it)).map(Formula::from));
        }
        Ok(cube)
    }
}

/// What follows from two inequalities by adding them, if it is not trivial.
fn sum_of_bounds(a: &Formula, b: &Formula) -> Option<Constraint> {
    let (mut sum, mut relation) = (Expr::from(0), Relation::Le);
    for literal in [a, b] {
        let View::Constraint(bound) = literal.view() else { return None };
        let is_upper = matches!(bound.relation(), Relation::Le | Relation::Lt);
        sum += bound.expr() * if is_upper { 1 } else { -1 };
        if matches!(bound.relation(), Relation::Lt | Relation::Gt) {
            relation = Relation::Lt;
        }
    }
    let has_variables = sum.iter().len() > 0;
    has_variables.then(|| Constraint::new(sum, relation, 0).normalized())
}
