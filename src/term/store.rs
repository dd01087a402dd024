//! Terms as they were written: shared, sort-checked, linear, and not simplified except that
//! arithmetic on numbers alone is carried out.

use smallvec::SmallVec;

use super::operator::{Op, Type};
use crate::number::Rational;
use crate::sharing::{Mirror, Persistent};
use crate::tables::Interner;

/// A term. Its arguments are older than itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(u32);

impl Term {
    pub fn at(index: usize) -> Term {
        Term(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Truth(bool),
    Number(Rational, Spelling),
    /// A declared constant; the number only tells it from others.
    Constant(u32, Type),
    /// The parameter of a definition, by position.
    Parameter(u32, Type),
    /// `Divide`, `Div` and `Mod` have exactly two arguments here.
    Apply(Op, SmallVec<[Term; 4]>),
}

impl Node {
    #[inline]
    pub fn arguments(&self) -> &[Term] {
        if let Node::Apply(_, arguments) = self { arguments } else { &[] }
    }

    #[inline]
    fn newest_argument(&self) -> Option<Term> {
        self.arguments().iter().copied().max()
    }
}

/// How a number was written: its type, and if that is kept the arithmetic that it is the result of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Spelling(Type, pub Option<Term>);

#[derive(Clone, Copy)]
struct Facts {
    sort: Type,
    has_parameter: bool,
    is_tabular: bool,
    /// The oldest application whose newest argument it is.
    first_user: Option<Term>,
}

impl Facts {
    fn plain(sort: Type) -> Facts {
        Facts { sort, has_parameter: false, is_tabular: false, first_user: None }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Terms {
    /// Most terms have one user, which is then found through them and need not be hashed.
    nodes: Interner<Node, Facts>,
    mirror: Mirror<Node>,
    /// An outside checker must find the assertions in a proof to the letter.
    pub keeps_spelling: bool,
}

impl Terms {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Oldest first.
    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().map(|(node, _)| node)
    }

    pub fn truncate(&mut self, len: usize) {
        for index in (len..self.len()).rev() {
            let term = Term::at(index);
            let (is_constant, newest) = (self.is_constant(term), self.node(term).newest_argument());
            let was_first = |newest: Term| {
                self.nodes.value_mut(newest.index()).first_user.take_if(|it| *it == term).is_some()
            };
            match is_constant || newest.is_some_and(was_first) {
                true => self.nodes.pop_unlisted(),
                false => self.nodes.truncate(index),
            }
        }
        self.mirror.truncate(len);
    }

    /// The nodes as they are now, by term.
    pub fn share(&mut self) -> Persistent<Option<Node>> {
        self.mirror.share(self.nodes.len(), |index| self.nodes.key(index).clone())
    }

    #[inline]
    pub fn node(&self, term: Term) -> &Node {
        self.nodes.key(term.index())
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Type {
        self.nodes.value(term.index()).sort
    }

    pub fn has_parameter(&self, term: Term) -> bool {
        self.nodes.value(term.index()).has_parameter
    }

    /// Whether it is a linear combination of numbers and of `ite`s among such terms.
    pub(super) fn is_tabular(&self, term: Term) -> bool {
        self.nodes.value(term.index()).is_tabular
    }

    #[inline]
    pub fn arguments(&self, term: Term) -> &[Term] {
        self.node(term).arguments()
    }

    #[inline]
    pub fn as_number(&self, term: Term) -> Option<&Rational> {
        if let Node::Number(value, _) = self.node(term) { Some(value) } else { None }
    }

    /// The arguments of a term that is a linear combination of them, with their factors.
    pub fn summands(&self, term: Term) -> Option<impl Iterator<Item = (Term, Rational)> + use<'_>> {
        let Node::Apply(op, arguments) = self.node(term) else { return None };
        let (operands, first, others) = match op {
            Op::Add | Op::ToReal => (&arguments[..], Rational::ONE, Rational::ONE),
            Op::Subtract if arguments.len() == 1 => {
                (&arguments[..], Rational::MINUS_ONE, Rational::ONE)
            }
            Op::Subtract => (&arguments[..], Rational::ONE, Rational::MINUS_ONE),
            Op::Multiply => {
                let unknown = arguments.iter().position(|&it| self.as_number(it).is_none())?;
                let product = arguments
                    .iter()
                    .filter_map(|&it| self.as_number(it))
                    .fold(Rational::ONE, |a, b| a * b);
                (&arguments[unknown..=unknown], product, Rational::ONE)
            }
            Op::Divide => (
                &arguments[..1],
                Rational::new(1, self.as_number(arguments[1])?).ok()?,
                Rational::ONE,
            ),
            _ => return None,
        };
        Some(operands.iter().copied().zip([first].into_iter().chain(std::iter::repeat(others))))
    }

    pub fn truth(&mut self, value: bool) -> Term {
        self.add(Node::Truth(value), Facts::plain(Type::Bool))
    }

    pub fn number(&mut self, value: Rational, sort: Type) -> Term {
        self.spelled(value, sort, None)
    }

    pub(super) fn spelled(&mut self, value: Rational, sort: Type, source: Option<Term>) -> Term {
        self.add(
            Node::Number(value, Spelling(sort, source)),
            Facts { is_tabular: true, ..Facts::plain(sort) },
        )
    }

    /// The application, if it has been built.
    pub fn find(&self, op: Op, arguments: &[Term]) -> Option<Term> {
        let node = Node::Apply(op, arguments.into());
        let first = node.newest_argument().and_then(|it| self.nodes.value(it.index()).first_user);
        first.filter(|&it| *self.node(it) == node).or_else(|| self.nodes.find(&node).map(Term::at))
    }

    pub fn constant(&mut self, sort: Type) -> Term {
        let node = Node::Constant(self.len() as u32, sort);
        Term::at(self.nodes.push_unlisted(node, Facts::plain(sort)))
    }

    pub fn parameter(&mut self, position: usize, sort: Type) -> Term {
        self.add(
            Node::Parameter(position as u32, sort),
            Facts { has_parameter: true, ..Facts::plain(sort) },
        )
    }

    #[inline]
    fn add(&mut self, node: Node, facts: Facts) -> Term {
        if let Some(newest) = node.newest_argument() {
            let next = Term::at(self.len());
            let first = *self.nodes.value_mut(newest.index()).first_user.get_or_insert(next);
            if first == next {
                return Term::at(self.nodes.push_unlisted(node, facts));
            } else if *self.node(first) == node {
                return first;
            }
        }
        Term::at(self.nodes.intern(node, |_| facts))
    }

    /// The application as it stands, which has been found to be of this `sort`.
    #[inline]
    pub fn application(&mut self, op: Op, arguments: &[Term], sort: Type) -> Term {
        let has_parameter = arguments.iter().any(|&term| self.has_parameter(term));
        let are_tabular = |terms: &[Term]| terms.iter().all(|&term| self.is_tabular(term));
        let is_tabular = match op {
            Op::Ite => are_tabular(&arguments[1..]),
            Op::Add | Op::Subtract | Op::Multiply | Op::ToReal => are_tabular(arguments),
            Op::Divide => {
                are_tabular(arguments)
                    && self.as_number(arguments[1]).is_some_and(|it| !it.is_zero())
            }
            _ => false,
        };
        self.add(
            Node::Apply(op, arguments.into()),
            Facts { has_parameter, is_tabular, ..Facts::plain(sort) },
        )
    }
}
