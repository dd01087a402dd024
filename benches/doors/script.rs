//! Calls as an SMT-LIB script.

use std::fmt::Write;

use farkas::Relation;

use super::calls::{Atom, Call, Calls, Sum};

/// Values are asked for only where the `answers` say that there is a model.
pub fn script(calls: &Calls, answers: &[bool]) -> String {
    let has_integers = calls.list.iter().any(|it| matches!(it, Call::Declare { is_integer: true }));
    let logic = if has_integers { "QF_LIA" } else { "QF_LRA" };
    let mut text = format!("(set-option :produce-models true)\n(set-logic {logic})\n");
    let (mut vars, mut scopes, mut answers) = (0, Vec::new(), answers.iter());
    for call in &calls.list {
        let line = match call {
            Call::Declare { is_integer } => {
                vars += 1;
                format!(
                    "(declare-const v{} {})",
                    vars - 1,
                    if *is_integer { "Int" } else { "Real" }
                )
            }
            Call::Assert(it) => format!("(assert {})", atom(it)),
            Call::Push => {
                scopes.push(vars);
                "(push 1)".into()
            }
            Call::Pop => {
                vars = scopes.pop().expect("a scope is open");
                "(pop 1)".into()
            }
            Call::Check(values) if answers.next() == Some(&true) && !values.is_empty() => {
                format!(
                    "(check-sat)\n(get-value ({}))",
                    Vec::from_iter(values.iter().map(sum)).join(" ")
                )
            }
            Call::Check(_) => "(check-sat)".into(),
            Call::Entails(goal) => {
                answers.next();
                format!("(push 1)\n(assert (not {}))\n(check-sat)\n(pop 1)", atom(goal))
            }
        };
        writeln!(text, "{line}").expect("a string takes any text");
    }
    text
}

/// The verdicts among a solver's replies.
pub fn answers(replies: &[u8]) -> Vec<bool> {
    let verdicts = replies.split(|&it| it == b'\n').filter(|it| it.ends_with(b"sat"));
    verdicts.map(|it| it == b"sat").collect()
}

fn atom(Atom { sum: Sum { terms, constant }, relation }: &Atom) -> String {
    let symbol = match relation {
        Relation::Le => "<=",
        Relation::Lt => "<",
        Relation::Ge => ">=",
        Relation::Gt => ">",
        Relation::Eq => "=",
        Relation::Ne => "distinct",
    };
    format!("({symbol} {} {})", sum(&Sum { terms: terms.clone(), constant: 0 }), number(-constant))
}

fn sum(Sum { terms, constant }: &Sum) -> String {
    let term = |&(var, factor): &(usize, i64)| match factor {
        1 => format!("v{var}"),
        -1 => format!("(- v{var})"),
        _ => format!("(* {} v{var})", number(factor)),
    };
    let constant = (*constant != 0 || terms.is_empty()).then(|| number(*constant));
    match &Vec::from_iter(terms.iter().map(term).chain(constant))[..] {
        [only] => only.clone(),
        summands => format!("(+ {})", summands.join(" ")),
    }
}

fn number(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}
