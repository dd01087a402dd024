//! Terms as SMT-LIB text that a strict reader accepts: no integer stands for a real.

use std::fmt::Write;

use hashbrown::HashMap;

use super::layout::{Layout, Piece};
use super::operator::{Op, Type};
use super::store::{Node, Term, Terms};
use crate::budget::{Budget, Stop};
use crate::linear::Relation;
use crate::number::Rational;

pub(crate) fn number_text(number: &Rational, sort: Type) -> String {
    let (magnitude, mut text) = (number.abs(), String::with_capacity(24));
    text.extend(number.is_negative().then_some("(- "));
    let written = match (sort, number.is_integer()) {
        (Type::Int, _) => write!(text, "{magnitude}"),
        (_, true) => write!(text, "{magnitude}.0"),
        (_, false) => write!(text, "(/ {}.0 {}.0)", magnitude.numerator(), number.denominator()),
    };
    text.extend(number.is_negative().then_some(')'));
    written.map(|()| text).expect("a string takes any text")
}

impl Op {
    /// The function that SMT-LIB itself has under this name.
    #[inline]
    pub fn standard(name: &[u8]) -> Option<Op> {
        Some(match name {
            b"not" => Op::Not,
            b"and" => Op::And,
            b"or" => Op::Or,
            b"=>" => Op::Implies,
            b"xor" => Op::Xor,
            b"ite" => Op::Ite,
            b"=" => Op::Equal,
            b"distinct" => Op::Distinct,
            b"<" => Op::Compare(Relation::Lt),
            b"<=" => Op::Compare(Relation::Le),
            b">=" => Op::Compare(Relation::Ge),
            b">" => Op::Compare(Relation::Gt),
            b"+" => Op::Add,
            b"-" => Op::Subtract,
            b"*" => Op::Multiply,
            b"/" => Op::Divide,
            b"div" => Op::Div,
            b"mod" => Op::Mod,
            b"abs" => Op::Abs,
            b"to_real" => Op::ToReal,
            b"to_int" => Op::ToInt,
            b"is_int" => Op::IsInt,
            _ => return None,
        })
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Implies => "=>",
            Op::Xor => "xor",
            Op::Ite => "ite",
            Op::Equal | Op::Compare(Relation::Eq) => "=",
            Op::Distinct | Op::Compare(Relation::Ne) => "distinct",
            Op::Compare(Relation::Lt) => "<",
            Op::Compare(Relation::Le) => "<=",
            Op::Compare(Relation::Ge) => ">=",
            Op::Compare(Relation::Gt) => ">",
            Op::Add => "+",
            Op::Subtract => "-",
            Op::Multiply => "*",
            Op::Divide => "/",
            Op::Div => "div",
            Op::Mod => "mod",
            Op::Rem => "rem",
            Op::Power => "^",
            Op::Abs => "abs",
            Op::ToReal => "to_real",
            Op::ToInt => "to_int",
            Op::IsInt => "is_int",
        }
    }
}

/// Some terms, laid out with names for what they share.
pub(crate) struct Printer {
    layout: Layout,
    /// The parts that have names, with their sorts.
    shared: Vec<(usize, Type)>,
    roots: Vec<usize>,
}

impl Printer {
    /// `symbol` gives the text of a constant, and `new_name` one that is no constant's. Without
    /// `has_integers`, every number is a real.
    pub fn new(
        terms: &Terms,
        roots: &[Term],
        symbol: impl Fn(Term) -> Vec<u8>,
        new_name: impl FnMut() -> Vec<u8>,
        has_integers: bool,
        budget: &mut Budget,
    ) -> Result<Printer, Stop> {
        let mut writer = Writer { terms, has_integers, parts: HashMap::new() };
        let (mut layout, mut sorts) = (Layout::default(), Vec::new());
        for term in terms.reachable(roots, budget)? {
            budget.spend(terms.as_number(term).map_or(8, Rational::cost))?;
            // A number among reals is written again where it is used.
            let numbers = std::iter::once(&term).chain(terms.arguments(term));
            budget.spend_ahead(
                numbers.filter_map(|&it| terms.as_number(it)).map(Rational::text_cost).sum(),
            )?;
            let pieces = match terms.node(term) {
                Node::Truth(truth) => vec![Piece::text(truth.to_string())],
                Node::Number(number, _) => {
                    vec![Piece::text(number_text(number, writer.sort(term)))]
                }
                Node::Constant(..) | Node::Parameter(..) => vec![Piece::Text(symbol(term))],
                Node::Apply(op, arguments) => writer.application(term, *op, arguments),
            };
            writer.parts.insert(term, layout.add(pieces));
            sorts.push(writer.sort(term));
        }
        let roots =
            roots.iter().map(|it| layout.add(vec![Piece::Part(writer.parts[it])])).collect();
        let shared = layout.name_shared(new_name).into_iter().map(|it| (it, sorts[it])).collect();
        Ok(Printer { layout, shared, roots })
    }

    /// The first root, with a `let` for each shared part.
    pub fn with_lets(&self) -> Vec<u8> {
        let mut text = Vec::new();
        for &(part, _) in &self.shared {
            text.extend([b"(let ((", self.layout.name(part), b" "].concat());
            self.layout.write(part, &mut text);
            text.extend(b")) ");
        }
        self.layout.write(self.roots[0], &mut text);
        text.extend(b")".repeat(self.shared.len()));
        text
    }

    /// A `define-fun` for each shared part, and an `assert` for each root.
    pub fn as_commands(&self) -> Vec<u8> {
        let mut text = Vec::new();
        for &(part, sort) in &self.shared {
            self.layout.define(part, sort, &mut text);
        }
        for &root in &self.roots {
            text.extend(b"(assert ");
            self.layout.write(root, &mut text);
            text.extend(b")\n");
        }
        text
    }
}

struct Writer<'a> {
    terms: &'a Terms,
    has_integers: bool,
    parts: HashMap<Term, usize>,
}

impl Writer<'_> {
    fn sort(&self, term: Term) -> Type {
        self.terms.sort(term).effective(self.has_integers)
    }

    fn application(&self, term: Term, op: Op, arguments: &[Term]) -> Vec<Piece> {
        let wants_reals = matches!(op, Op::Divide | Op::ToReal | Op::ToInt | Op::IsInt)
            || arguments.iter().chain([&term]).any(|&it| self.sort(it) == Type::Real);
        let argument = |&it: &Term| match self.terms.as_number(it) {
            _ if !wants_reals || self.sort(it) != Type::Int => vec![Piece::Part(self.parts[&it])],
            Some(number) => vec![Piece::text(number_text(number, Type::Real))],
            None => vec![Piece::text("(to_real "), Piece::Part(self.parts[&it]), Piece::text(")")],
        };
        match (op, arguments) {
            (Op::And | Op::Distinct, []) | (Op::Distinct, [_]) => vec![Piece::text("true")],
            (Op::Or, []) => vec![Piece::text("false")],
            (Op::And | Op::Or | Op::Add | Op::Multiply | Op::ToReal, [only]) => argument(only),
            _ => Piece::application(op.symbol(), arguments.iter().map(argument)),
        }
    }
}
