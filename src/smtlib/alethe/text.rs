//! Alethe commands as text: a `define-fun` for each shared term, the assumptions, and the steps.

use super::{Argument, Command};
use crate::budget::{Budget, Stop};
use crate::number::Rational;
use crate::term::{Layout, Node, Piece, Term, Terms, Type};

fn literal(number: &Rational, sort: Type, budget: &mut Budget) -> Result<String, Stop> {
    budget.spend_ahead(number.text_cost())?;
    let point = if sort == Type::Real && number.is_integer() { ".0" } else { "" };
    Ok(format!("{number}{point}"))
}

pub(super) fn write(
    terms: &Terms,
    commands: &[Command],
    symbol: impl Fn(Term) -> Vec<u8>,
    new_name: impl FnMut() -> Vec<u8>,
    budget: &mut Budget,
) -> Result<Vec<u8>, Stop> {
    let used = terms
        .reachable(&Vec::from_iter(commands.iter().flat_map(|it| &it.clause).copied()), budget)?;
    let (mut layout, mut parts) = (Layout::default(), vec![0; terms.len()]);
    for &term in &used {
        parts[term.index()] = layout.add(match terms.node(term) {
            Node::Truth(truth) => vec![Piece::text(truth.to_string())],
            Node::Number(number, _) => {
                vec![Piece::text(literal(number, terms.sort(term), budget)?)]
            }
            Node::Constant(..) | Node::Parameter(..) => vec![Piece::Text(symbol(term))],
            Node::Apply(op, operands) => {
                let operands = operands.iter().map(|it| [Piece::Part(parts[it.index()])]);
                Piece::application(op.symbol(), operands)
            }
        });
    }
    let conclusion = |command: &Command| {
        let members = command.clause.iter().map(|it| [Piece::Part(parts[it.index()])]);
        layout.add(if command.rule == "assume" {
            members.flatten().collect()
        } else {
            Piece::application("cl", members)
        })
    };
    let conclusions: Vec<usize> = commands.iter().map(conclusion).collect();

    let mut text = b"(\n".to_vec();
    for part in layout.name_shared(new_name) {
        layout.define(part, terms.sort(used[part]), &mut text);
    }
    let (assumptions, steps): (Vec<usize>, _) =
        (0..commands.len()).partition(|&it| commands[it].rule == "assume");
    for id in assumptions.into_iter().chain(steps) {
        let (Command { rule, premises, arguments, .. }, start) = (&commands[id], text.len());
        text.extend(
            format!("({} t{id} ", if *rule == "assume" { "assume" } else { "step" }).bytes(),
        );
        layout.write(conclusions[id], &mut text);
        if *rule != "assume" {
            text.extend(format!(" :rule {rule}").bytes());
        }
        let argument = |argument: &Argument| match argument {
            Argument::Position(position) => Ok(position.to_string()),
            Argument::Factor(factor) => literal(factor, Type::Real, budget),
            Argument::Defined(op) => Ok(format!("\"definition of {}\"", op.symbol())),
        };
        let premises: Vec<String> = premises.iter().map(|it| format!("t{it}")).collect();
        for (keyword, items) in [
            ("premises", premises),
            ("args", arguments.iter().map(argument).collect::<Result<_, _>>()?),
        ] {
            if !items.is_empty() {
                text.extend(format!(" :{keyword} ({})", items.join(" ")).bytes());
            }
        }
        text.extend(b")\n");
        budget.spend((text.len() - start) / 8)?;
    }
    text.push(b')');
    Ok(text)
}
