//! A transition system, and the checks of an answer about it.

use std::error::Error;
use std::io::Read;

use farkas::formula::{
    Formula, FormulaEntailment, FormulaModel, FormulaSolver, Substitution, Variable,
};
use farkas::smtlib::Problem;

pub struct System {
    /// On the state alone.
    pub init: Formula,
    pub bad: Formula,
    /// On the state, the next state and the inputs.
    pub step: Formula,
    state: Vec<Variable>,
    next: Vec<Variable>,
    /// The next state and the inputs.
    pub others: Vec<Variable>,
    /// From the state to the next state.
    pub prime: Substitution,
}

impl System {
    /// Reads the named assertions `init`, `step` and `bad`. The state is `s0`, `s1`, …, the next
    /// state `n0`, `n1`, …, and any other constant is an input.
    pub fn read(script: impl Read, solver: &mut FormulaSolver) -> Result<System, Box<dyn Error>> {
        let problem = Problem::read(script, solver)?;
        let variable = |name: String| Some(problem.variables().find(|it| it.0 == name)?.1.clone());
        let (mut state, mut next) = (Vec::new(), Vec::new());
        while let Some(present) = variable(format!("s{}", state.len())) {
            next.push(variable(format!("n{}", state.len())).ok_or("the next state is too short")?);
            state.push(present);
        }
        let others: Vec<Variable> =
            problem.variables().map(|it| it.1.clone()).filter(|it| !state.contains(it)).collect();
        let formula = |name| problem.formula(name).cloned().ok_or(format!("`{name}` is missing"));
        let mut on_state =
            |formula: Formula| match formula.variables().iter().all(|it| state.contains(it)) {
                true => Ok(formula),
                false => solver.eliminate(formula, &others),
            };
        let (init, bad) = (on_state(formula("init")?)?, on_state(formula("bad")?)?);
        let prime = Substitution::renaming(state.iter().zip(&next))?;
        Ok(System { init, bad, step: formula("step")?, state, next, others, prime })
    }

    pub fn check_invariant(
        &self,
        invariant: &Formula,
        solver: &mut FormulaSolver,
    ) -> Result<(), Box<dyn Error>> {
        let is_kept = (invariant & &self.step).implies(invariant.substitute(&self.prime));
        for claim in [self.init.implies(invariant), is_kept, invariant.implies(!&self.bad)] {
            if let FormulaEntailment::Fails(model) = solver.entails(claim)? {
                return Err(format!("the invariant fails at {model}").into());
            }
        }
        Ok(())
    }

    /// A run from an initial state to a bad one, with a state in each set of the `path`.
    pub fn trace(
        &self,
        path: &[Formula],
        solver: &mut FormulaSolver,
    ) -> Result<Vec<Formula>, Box<dyn Error>> {
        let mut states: Vec<Formula> = Vec::new();
        for (time, set) in path.iter().enumerate() {
            let goal = if time + 1 == path.len() { set & &self.bad } else { set.clone() };
            let (claim, source) = match states.last() {
                None => (&self.init & goal, &self.state),
                Some(previous) => {
                    (previous & &self.step & goal.substitute(&self.prime), &self.next)
                }
            };
            let claim = solver.declare(claim)?;
            let model = solver.check_assuming(&[claim])?.model().ok_or("the path breaks off")?;
            let values =
                self.state.iter().zip(source).map(|(it, source)| equation(it, source, &model));
            states.push(Formula::all(values));
        }
        Ok(states)
    }
}

/// That `variable` has the value of `source`.
fn equation(variable: &Variable, source: &Variable, model: &FormulaModel) -> Formula {
    match (variable, source) {
        (Variable::Number(var), Variable::Number(source)) => var.eq(&model[*source]).into(),
        (Variable::Boolean(flag), Variable::Boolean(source))
            if model.truth(source) == Some(true) =>
        {
            flag.clone()
        }
        (Variable::Boolean(flag), _) => !flag,
        _ => unreachable!("the renaming has checked the sorts"),
    }
}
