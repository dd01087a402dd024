//! The public methods of the solvers that need a floor above their own. They stand here, on top, so
//! that no floor adds to a type of another.

use std::collections::BTreeMap;

use crate::error::Error;
use crate::formula::{Formula, FormulaModel, FormulaSolver, Substitution, Variable};
use crate::linear::{Model, Names, Var};
use crate::smtlib;
use crate::solver::Solver;
use crate::sorting::Gather;

/// A solver's variables, and its constraints in force, in a [`FormulaSolver`].
struct Twin {
    solver: FormulaSolver,
    constraints: Vec<Formula>,
    /// By the original's variable.
    copies: BTreeMap<Var, Var>,
}

impl Twin {
    fn of(original: &Solver) -> Twin {
        let mut solver = FormulaSolver::new();
        solver.set_limits(original.limits.clone());
        solver.context.ledger.follow(&original.ledger);
        let copy = |var: Var| {
            let name = &original.show(&var);
            (var, if var.is_integer() { solver.int(name) } else { solver.real(name) })
        };
        let copies: BTreeMap<Var, Var> = original.variables.iter().map(copy).gather();
        let constraints =
            original.constraints_in_force().map(|(_, it)| it.map_vars(|var| copies[&var]).into());
        Twin { solver, constraints: constraints.collect(), copies }
    }

    fn variables(&self, originals: &[Var]) -> Result<Vec<Variable>, Error> {
        originals
            .iter()
            .map(|var| Ok((*self.copies.get(var).ok_or(Error::ForeignVariable)?).into()))
            .collect()
    }

    fn way_back(&self) -> Substitution {
        let mut back = Substitution::new();
        self.copies.iter().for_each(|(original, copy)| _ = back.number(*copy, original));
        back
    }
}

impl Solver {
    /// The model-based projection of the constraints in force, as in [`FormulaSolver::project`].
    /// Where only reals go, each literal is a constraint.
    pub fn project(&self, variables: &[Var], model: &Model) -> Result<Vec<Formula>, Error> {
        let mut twin = Twin::of(self);
        let known =
            twin.copies.iter().filter_map(|(var, copy)| Some((*copy, model.value(*var)?.clone())));
        let model = FormulaModel::of(Model::from_parts(known.collect(), Names::new()));
        let (variables, back) = (twin.variables(variables)?, twin.way_back());
        let literals = twin.solver.project(Formula::all(&twin.constraints), &variables, &model)?;
        Ok(literals.iter().map(|it| it.substitute(&back)).collect())
    }

    /// The constraints in force with the `variables` eliminated, as in [`FormulaSolver::eliminate`].
    ///
    /// ```
    /// let mut solver = farkas::Solver::new();
    /// let (x, y) = (solver.int("x"), solver.int("y"));
    /// solver.assert(x.eq(3 * y + 1))?;
    /// assert_eq!(solver.show(&solver.eliminate(&[y])?), "mod(x, 3) = 1");
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn eliminate(&self, variables: &[Var]) -> Result<Formula, Error> {
        let mut twin = Twin::of(self);
        let variables = twin.variables(variables)?;
        let result = twin.solver.eliminate(Formula::all(&twin.constraints), &variables)?;
        Ok(result.substitute(&twin.way_back()))
    }

    /// An SMT-LIB script for the constraints in force; see [`FormulaSolver::to_smtlib`].
    pub fn to_smtlib(&self) -> String {
        let Twin { mut solver, constraints, .. } = Twin::of(self);
        for constraint in constraints {
            solver.assert(constraint).expect("its variables are the twin's");
        }
        solver.to_smtlib()
    }
}

impl FormulaSolver {
    /// An SMT-LIB script that declares the variables, asserts the formulas in force, and checks them.
    /// What is shared is defined once. A name that SMT-LIB does not allow, or that is taken, is changed.
    ///
    /// ```
    /// let mut solver = farkas::formula::FormulaSolver::new();
    /// let (x, on) = (solver.int("x"), solver.boolean("on"));
    /// solver.assert(on | x.gt(0))?;
    /// assert!(solver.to_smtlib().ends_with("(assert (or on (> x 0)))\n(check-sat)\n"));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn to_smtlib(&self) -> String {
        smtlib::dump(self)
    }
}
