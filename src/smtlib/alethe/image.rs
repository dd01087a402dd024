//! Terms as a reader of the script has them.

use hashbrown::HashMap;

use crate::number::Rational;
use crate::term::{Node, Op, Term, Terms, Type};

pub(super) struct Images<'a> {
    source: &'a Terms,
    has_integers: bool,
    pub terms: Terms,
    images: HashMap<Term, Term>,
    /// By image of a constant.
    pub originals: HashMap<Term, Term>,
}

impl<'a> Images<'a> {
    pub fn new(source: &'a Terms, has_integers: bool) -> Images<'a> {
        Images {
            source,
            has_integers,
            terms: Terms::default(),
            images: HashMap::new(),
            originals: HashMap::new(),
        }
    }

    /// The type of the image of a term.
    pub fn sort(&self, term: Term) -> Type {
        self.source.sort(term).effective(self.has_integers)
    }

    pub fn of(&mut self, root: Term) -> Term {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let parts = match self.source.node(term) {
                _ if self.images.contains_key(&term) => {
                    pending.pop();
                    continue;
                }
                Node::Number(_, spelling) => spelling.1.as_slice(),
                _ => self.source.arguments(term),
            };
            pending.extend(parts.iter().filter(|&it| !self.images.contains_key(it)));
            if pending.last() == Some(&term) {
                let image =
                    self.build(term, &Vec::from_iter(parts.iter().map(|it| self.images[it])));
                self.images.insert(term, image);
            }
        }
        self.images[&root]
    }

    fn build(&mut self, term: Term, parts: &[Term]) -> Term {
        let sort = self.sort(term);
        match (self.source.node(term), parts) {
            (&Node::Truth(truth), _) => self.terms.truth(truth),
            (Node::Number(..), &[spelling]) => spelling,
            (Node::Number(number, _), _) => self.terms.number(number.clone(), sort),
            (Node::Constant(..) | Node::Parameter(..), _) => {
                let constant = self.terms.constant(sort);
                self.originals.insert(constant, term);
                constant
            }
            (&Node::Apply(op, _), _) => self.apply(op, parts, sort),
        }
    }

    pub fn apply(&mut self, op: Op, parts: &[Term], sort: Type) -> Term {
        let terms = &mut self.terms;
        match (op, parts) {
            (Op::And | Op::Or, []) | (Op::Distinct, [_]) => terms.truth(op != Op::Or),
            (Op::Add | Op::Multiply, &[only]) => only,
            (Op::ToReal, &[only]) if terms.sort(only) == Type::Real => only,
            (Op::Xor, &[first, ref rest @ ..]) => {
                rest.iter().fold(first, |sum, &it| terms.application(op, &[sum, it], sort))
            }
            (Op::Implies, &[ref rest @ .., last]) => {
                rest.iter().rfold(last, |tail, &it| terms.application(op, &[it, tail], sort))
            }
            (Op::Equal | Op::Compare(_), [_, _, _, ..]) => {
                let links: Vec<Term> =
                    parts.windows(2).map(|pair| terms.application(op, pair, sort)).collect();
                terms.application(Op::And, &links, sort)
            }
            (Op::Divide, &[a, b]) => match self.as_literal_fraction(a, b) {
                Some(value) => self.terms.number(value, sort),
                None => self.terms.application(op, parts, sort),
            },
            _ => self.terms.application(op, parts, sort),
        }
    }

    /// A quotient of numerals in lowest terms is read as one number.
    fn as_literal_fraction(&self, a: Term, b: Term) -> Option<Rational> {
        let numeral = |it| {
            let is_numeral = !self.has_integers || self.terms.sort(it) == Type::Int;
            self.terms.as_number(it).filter(|it| is_numeral && it.is_integer() && it.is_positive())
        };
        let (a, b) = (numeral(a)?, numeral(b)?);
        (a.gcd(b) == 1 && (*a != 1 || *b != 1)).then(|| a / b)
    }
}
