//! `get-qe` and `get-qe-disjunct`, as cvc5 has them. A bound variable is read as a new constant.

use hashbrown::HashMap;

use super::declarations::Declarations;
use super::script::Script;
use super::syntax::{Cursor, Fault, Kind, Token};
use crate::budget::Budget;
use crate::error::Error;
use crate::query;
use crate::term::{Printer, Term, Terms, Type};

/// `exists` or `forall`, with its variables: the terms from `first` up to `end`.
#[derive(Clone, Copy)]
pub(super) struct Quantifier {
    head: Token,
    is_existential: bool,
    first: usize,
    end: usize,
}

type Names<'a> = Vec<(&'a [u8], Term)>;

impl Quantifier {
    /// The list of variables after its `head`.
    pub fn read<'a>(
        head: Token,
        cursor: &mut Cursor<'a>,
        declarations: &Declarations,
        terms: &mut Terms,
    ) -> Result<(Quantifier, Names<'a>), Fault> {
        let (first, mut names) = (terms.len(), Names::new());
        cursor.open()?;
        while !cursor.accept(Kind::Close) {
            cursor.expect(Kind::Open, "a variable with its sort")?;
            let (token, name) = cursor.symbol()?;
            let sort = declarations.read_sort(cursor, &[])?.concrete();
            let sort = sort
                .ok_or_else(|| Fault::at(token, "expected `Bool`, `Int` or `Real` as its sort"))?;
            cursor.close()?;
            names.push((name, terms.constant(sort)));
        }
        let is_existential = cursor.text(head) == b"exists";
        Ok((Quantifier { head, is_existential, first, end: terms.len() }, names))
    }

    fn binds(self, constant: Term) -> bool {
        (self.first..self.end).contains(&constant.index())
    }

    /// An equivalent of itself on the `body`.
    pub fn eliminate(
        self,
        terms: &mut Terms,
        body: Term,
        budget: &mut Budget,
    ) -> Result<Term, Fault> {
        if terms.sort(body) != Type::Bool {
            return Err(Fault::at(self.head, "the body of a quantifier is a formula"));
        }
        let body = terms.signed(body, self.is_existential);
        let result = query::eliminate(terms, body, &|it| self.binds(it), budget);
        Ok(terms.signed(result.map_err(|it| refusal(self.head, it))?, self.is_existential))
    }
}

impl Script {
    /// The rest of `(get-qe formula)`.
    pub fn eliminate(&mut self, head: Token, cursor: &mut Cursor) -> Result<Vec<u8>, Fault> {
        let (before, budget) = (self.context.terms.len(), &mut self.start_check());
        let (formula, _) =
            self.read_eliminating(cursor, Some(Type::Bool), HashMap::new(), Some(budget))?;
        cursor.close()?;
        let texts = self.texts(&[formula], budget).map_err(|it| refusal(head, it))?;
        self.context.drop_terms_from(before);
        Ok(texts.concat())
    }

    /// The rest of `(get-qe-disjunct formula)`: one case of the elimination of its outermost quantifier
    /// that the assertions allow.
    pub fn disjunct(&mut self, head: Token, cursor: &mut Cursor) -> Result<Vec<u8>, Fault> {
        let (before, budget) = (self.context.terms.len(), &mut self.start_check());
        let word = cursor.head().peek();
        if !matches!(cursor.text(word), b"exists" | b"forall") {
            return Err(cursor.unexpected(word, "`exists` or `forall`"));
        }
        cursor.open()?;
        let (quantifier, names) =
            Quantifier::read(cursor.take(), cursor, &self.declarations, &mut self.context.terms)?;
        let locals = names.into_iter().collect();
        let (body, _) = self.read_eliminating(cursor, Some(Type::Bool), locals, Some(budget))?;
        cursor.close().and_then(|_| cursor.close())?;

        let (given, terms) = (self.context.claims(&[]), &mut self.context.terms);
        let body = terms.signed(body, quantifier.is_existential);
        let case = query::one_case(terms, body, &|it| quantifier.binds(it), &given, budget);
        let case = terms.signed(case.map_err(|it| refusal(head, it))?, quantifier.is_existential);
        let texts = self.texts(&[case], budget).map_err(|it| refusal(head, it))?;
        self.context.drop_terms_from(before);
        Ok(texts.concat())
    }

    /// Each of the `formulas`, with `let` for what it shares.
    pub fn texts(&self, formulas: &[Term], budget: &mut Budget) -> Result<Vec<Vec<u8>>, Error> {
        let Script { declarations, context, .. } = self;
        let (symbol, has_integers) = (declarations.spelling(), !declarations.has_only_reals());
        let text = |&formula: &Term| {
            let new_names = declarations.new_names();
            Ok(Printer::new(&context.terms, &[formula], &symbol, new_names, has_integers, budget)?
                .with_lets())
        };
        formulas.iter().map(text).collect()
    }
}

fn refusal(head: Token, error: Error) -> Fault {
    Fault::at(head, format!("nothing was eliminated: {error}"))
}
