//! Writing a solver as a script.

use hashbrown::{HashMap, HashSet};

use super::logic::{Logic, is_foreign_function};
use super::print;
use crate::budget::Budget;
use crate::formula::FormulaSolver;
use crate::term::Printer;

/// See [`FormulaSolver::to_smtlib`].
pub(crate) fn dump(solver: &FormulaSolver) -> String {
    let (terms, mut script) = (&solver.context.terms, b"(set-logic ALL)\n".to_vec());
    let (mut taken, mut symbols) = (HashSet::new(), HashMap::new());
    for (term, name) in solver.named_constants() {
        let mut name =
            name.replace(|it: char| it == '|' || it == '\\' || it.is_control(), "_").into_bytes();
        if name.starts_with(b"@") || name.starts_with(b".") || is_reserved(&name) {
            name.insert(0, b'_');
        }
        while !taken.insert(name.clone()) {
            name.extend(format!("_{}", term.index()).bytes());
        }
        let (symbol, sort) = (print::symbol(&name), format!(" {})\n", terms.sort(term)));
        script.extend([b"(declare-const ", &symbol[..], sort.as_bytes()].concat());
        symbols.insert(term, symbol);
    }
    let (assertions, new_names) =
        (solver.context.claims(&[]), print::new_names(|it| taken.contains(it)));
    let symbol = |term| symbols[&term].clone();
    let printer =
        Printer::new(terms, &assertions, symbol, new_names, true, &mut Budget::unlimited());
    script.extend(printer.expect("the budget is unlimited").as_commands());
    String::from_utf8_lossy(&script).into_owned() + "(check-sat)\n"
}

/// Whether a reader may have a meaning of its own for the name, even if it is quoted.
fn is_reserved(name: &[u8]) -> bool {
    Logic::Both.builtin(name).is_some()
        || is_foreign_function(name)
        || print::is_reserved(name)
        || matches!(name, b"true" | b"false" | b"pi" | b"euler")
}
