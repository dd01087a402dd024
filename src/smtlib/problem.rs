//! Reading a script as formulas.

use std::io::{self, Read};

use hashbrown::HashMap;

use super::Runner;
use super::declarations::Origin;
use super::reader::Reader;
use super::script::Script;
use crate::budget::Budget;
use crate::formula::{Exported, Formula, FormulaSolver, Term, Variable};
use crate::tables::Interner;
use crate::term::Type;

/// What a script has declared, defined and asserted by its end, on the variables of a solver.
///
/// ```
/// use farkas::formula::FormulaSolver;
/// use farkas::smtlib::Problem;
///
/// let mut solver = FormulaSolver::new();
/// let script = "(declare-const x Int) (assert (! (< 2 (abs x) 4) :named near)) (assert (< x 0))";
/// let problem = Problem::read(script.as_bytes(), &mut solver)?;
/// for assertion in problem.assertions() {
///     solver.assert(assertion)?;
/// }
/// let model = solver.check().model().unwrap();
/// assert_eq!(model.number(problem.term("x").unwrap()).unwrap(), -3);
/// assert_eq!(solver.show(problem.formula("near").unwrap()), "2 < #1 & #1 < 4 where #1 := abs(x)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Problem {
    variables: Vec<(String, Variable)>,
    formulas: Interner<String, Formula>,
    terms: Interner<String, Term>,
    assertions: Vec<Formula>,
}

impl Problem {
    /// Gives `solver` a new variable for each constant of the script, and asserts nothing. Checks and
    /// other questions are skipped. A command that is refused, or a division by zero, is an error of
    /// the kind [`InvalidData`](io::ErrorKind::InvalidData), and leaves the solver as it was.
    pub fn read(input: impl Read, solver: &mut FormulaSolver) -> io::Result<Problem> {
        let invalid = |message: String| io::Error::new(io::ErrorKind::InvalidData, message);
        let mut reader = Reader::new(input);
        let mut script = Script::new(Runner::new().limits(solver.limits.clone()));
        while let Some(command) = reader.next(&mut || Ok(()))?.filter(|_| !script.has_exited) {
            if command.fault.is_some() || !command.is_question() {
                script.execute(&command).map_err(|fault| invalid(command.describe(&fault)))?;
            }
        }
        let (terms, assertions) = (&script.context.terms, script.context.claims(&[]));
        let symbols = |origin| {
            let symbols = script.declarations.symbols(origin);
            symbols.map(|(name, term)| (String::from_utf8_lossy(name).into_owned(), term))
        };
        let named: Vec<_> = [Origin::Declared, Origin::Defined, Origin::Named]
            .into_iter()
            .flat_map(symbols)
            .collect();
        let roots: Vec<_> = named.iter().map(|it| it.1).chain(assertions.iter().copied()).collect();
        let budget = &mut Budget::unlimited();
        let subterms = terms.reachable(&roots, budget).map_err(io::Error::other)?;
        if subterms.iter().any(|&term| terms.is_division_by_zero(term)) {
            return Err(invalid("a formula cannot divide by zero".into()));
        }

        let (mut variables, mut by_term) = (Vec::new(), HashMap::new());
        for (name, term) in symbols(Origin::Declared) {
            let variable: Variable = match terms.sort(term) {
                Type::Bool => solver.boolean(&name).into(),
                Type::Int => solver.int(&name).into(),
                Type::Real => solver.real(&name).into(),
            };
            by_term.insert(term, variable.clone());
            variables.push((name, variable));
        }
        let exported = Exported::new(terms, &roots, |it| by_term[&it].clone(), budget)
            .map_err(io::Error::other)?;
        let assertions = assertions.into_iter().map(|it| exported.formula(it)).collect();
        let mut problem = Problem {
            variables,
            formulas: Interner::default(),
            terms: Interner::default(),
            assertions,
        };
        for (name, term) in named {
            match terms.sort(term) {
                Type::Bool => problem.formulas.intern(name, |_| exported.formula(term)),
                _ => problem.terms.intern(name, |_| exported.term(term)),
            };
        }
        Ok(problem)
    }

    /// The declared constants with their names, oldest first.
    pub fn variables(&self) -> impl Iterator<Item = (&str, &Variable)> {
        self.variables.iter().map(|(name, variable)| (name.as_str(), variable))
    }

    /// The Boolean constant, definition without parameters, or `:named` formula of this name.
    pub fn formula(&self, name: &str) -> Option<&Formula> {
        self.formulas.get(name)
    }

    /// The same for a number.
    pub fn term(&self, name: &str) -> Option<&Term> {
        self.terms.get(name)
    }

    /// The assertions, oldest first.
    pub fn assertions(&self) -> &[Formula] {
        &self.assertions
    }
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Problem").field("assertions", &self.assertions).finish_non_exhaustive()
    }
}
