//! `get-qe`.

use hashbrown::{HashMap, HashSet};

use super::script::Script;
use super::syntax::{Cursor, Fault, Kind, Token};
use crate::budget::Budget;
use crate::error::Error;
use crate::query;
use crate::term::{Printer, Term, Type};

impl Script {
    /// The rest of `(get-qe formula)`, whose quantifiers are all at the front.
    pub fn eliminate(&mut self, head: Token, cursor: &mut Cursor) -> Result<Vec<u8>, Fault> {
        let (before, mut locals, mut blocks) =
            (self.context.terms.len(), HashMap::new(), Vec::new());
        while let quantifier @ (b"exists" | b"forall") = cursor.text(cursor.head().peek())
            && cursor.accept(Kind::Open)
        {
            cursor.take();
            cursor.open()?;
            let mut bound = HashSet::new();
            while !cursor.accept(Kind::Close) {
                cursor.expect(Kind::Open, "a variable with its sort")?;
                let (token, name) = cursor.symbol()?;
                let sort = self.declarations.read_sort(cursor, &[])?.concrete();
                let sort = sort.ok_or_else(|| {
                    Fault::at(token, "expected `Bool`, `Int` or `Real` as its sort")
                })?;
                cursor.close()?;
                let constant = self.context.terms.constant(sort);
                locals.insert(name, constant);
                bound.insert(constant);
            }
            blocks.push((quantifier == b"exists", bound));
        }
        let (mut formula, _) = self.read_term(cursor, Some(Type::Bool), locals)?;
        (0..=blocks.len()).try_for_each(|_| cursor.close().map(drop))?;

        let (budget, terms) = (&mut self.start_check(), &mut self.context.terms);
        let refuse = |error: Error| Fault::at(head, format!("nothing was eliminated: {error}"));
        for (exists, bound) in blocks.into_iter().rev() {
            let body = terms.signed(formula, exists);
            let result =
                query::eliminate(terms, body, |it| bound.contains(&it), budget).map_err(refuse)?;
            formula = terms.signed(result, exists);
        }
        let text = self.texts(&[formula], budget).map_err(refuse)?.concat();
        self.context.drop_terms_from(before);
        Ok(text)
    }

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
