//! Formulas and terms as text for people. What is shared is written once, after `where`.

use std::fmt;

use super::node::{Kind, Node};
use super::{Formula, Term, Variable};
use crate::linear::{Names, Show, Shown, Var, Write};
use crate::term::{Layout, Op, Piece};

/// How tightly the text of a node holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Connective,
    Comparison,
    Sum,
    Whole,
}

fn lay_out(node: &Node, operands: &[(usize, Binding)], names: &Names) -> (Vec<Piece>, Binding) {
    let leaf = |text: String, binding| (vec![Piece::text(text)], binding);
    // Operands that bind no tighter than `loose` get parentheses.
    let joined = |start: &str, separator: &str, end: &str, loose: Option<Binding>| {
        let mut pieces = vec![Piece::text(start)];
        for (position, &(part, binding)) in operands.iter().enumerate() {
            let (open, close) = if Some(binding) <= loose { ("(", ")") } else { ("", "") };
            let separator = if position == 0 { "" } else { separator };
            pieces.extend([
                Piece::text([separator, open].concat()),
                Piece::Part(part),
                Piece::text(close),
            ]);
        }
        pieces.push(Piece::text(end));
        pieces
    };
    let infix =
        |symbol: &str, binding| (joined("", &format!(" {symbol} "), "", Some(binding)), binding);
    match node.kind() {
        Kind::Flag(key, name) if name.is_empty() => leaf(format!("b{key:?}"), Binding::Whole),
        Kind::Flag(_, name) => leaf(name.to_string(), Binding::Whole),
        Kind::Constraint(it) => leaf(Shown(it, names).to_string(), Binding::Comparison),
        Kind::Linear(it) => {
            let text = Shown(it, names).to_string();
            let binding = if text.contains(' ') { Binding::Sum } else { Binding::Whole };
            leaf(text, binding)
        }
        &Kind::Apply(op) => match op {
            Op::And | Op::Or if operands.is_empty() => {
                leaf((op == Op::And).to_string(), Binding::Whole)
            }
            Op::And => infix("&", Binding::Connective),
            Op::Or => infix("|", Binding::Connective),
            Op::Xor => infix("^", Binding::Connective),
            Op::Implies => infix("=>", Binding::Connective),
            Op::Equal => infix("<=>", Binding::Connective),
            Op::Compare(relation) => infix(&relation.to_string(), Binding::Comparison),
            Op::Add => (joined("", " + ", "", None), Binding::Sum),
            Op::Multiply => (joined("", "*", "", Some(Binding::Sum)), Binding::Whole),
            Op::Not => (joined("!", "", "", Some(Binding::Sum)), Binding::Whole),
            Op::ToInt => (joined("floor(", "", ")", None), Binding::Whole),
            _ => (joined(&format!("{}(", op.symbol()), ", ", ")", None), Binding::Whole),
        },
    }
}

fn write(root: &Node, names: &Names, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (mut layout, mut text, mut count) = (Layout::default(), Vec::new(), 0);
    let (root, _) = root.fold(|node, operands| {
        let (pieces, binding) = lay_out(node, operands, names);
        (layout.add(pieces), binding)
    });
    let shared = layout.name_shared(|| {
        count += 1;
        format!("#{count}").into()
    });
    layout.write(root, &mut text);
    for (position, &part) in shared.iter().enumerate() {
        text.extend(
            [if position == 0 { &b" where "[..] } else { b"; " }, layout.name(part), b" := "]
                .concat(),
        );
        layout.write(part, &mut text);
    }
    f.write_str(&String::from_utf8_lossy(&text))
}

macro_rules! show {
    ($($type:ident),*) => {$(
        impl Show for $type {}

        impl Write for $type {
            fn variables(&self) -> Vec<Var> {
                let number = |it| if let Variable::Number(var) = it { Some(var) } else { None };
                self.0.variables().into_iter().filter_map(number).collect()
            }

            fn write(&self, names: &Names, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write(&self.0, names, f)
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write(&self.0, &Names::new(), f)
            }
        }

        /// Shows the outermost operator only.
        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self.0.kind() {
                    Kind::Apply(op) => write!(f, "{}({op:?} of {})", stringify!($type), self.0.operands().len()),
                    _ => write!(f, "{}({self})", stringify!($type)),
                }
            }
        }
    )*};
}
show!(Formula, Term);
