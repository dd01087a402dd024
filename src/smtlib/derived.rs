//! The commands whose answers are formulas: `get-interpolants` and `get-qe`.

use hashbrown::{HashMap, HashSet};

use super::print;
use super::script::Script;
use super::syntax::{Cursor, Fault, Kind, Token};
use crate::budget::Budget;
use crate::error::Error;
use crate::query;
use crate::term::{Printer, Term, Type};

impl Script {
    /// The rest of `(get-interpolants A B (and C D))`. The assertions that it does not name belong
    /// to the last group.
    pub fn interpolants(&mut self, head: Token, cursor: &mut Cursor) -> Result<Vec<u8>, Fault> {
        let (before, assertions) = (self.context.terms.len(), self.context.claims(&[]));
        let mut groups = self.read_groups(cursor, &assertions.iter().copied().collect())?;
        let named: HashSet<Term> = groups.iter().flatten().copied().collect();
        let [_, .., last] = &mut groups[..] else {
            return Err(Fault::at(head, "`get-interpolants` takes at least two groups"));
        };
        last.extend(assertions.into_iter().filter(|it| !named.contains(it)));

        let (budget, terms) = (&mut self.start_check(), &mut self.context.terms);
        let refuse = |error: Error| Fault::at(head, format!("there are no interpolants: {error}"));
        let groups: Vec<Term> = groups.into_iter().map(|it| terms.all(it)).collect();
        let sequence = query::interpolants(terms, &groups, budget).map_err(refuse)?;
        if self.runner.audit
            && let Some(flaw) = query::find_flaw(terms, &groups, &sequence, budget)
                .map_err(|it| refuse(it.into()))?
        {
            return Err(Fault::at(head, format!("the answer failed its check: {flaw}")));
        }
        let texts = self.texts(&sequence, budget).map_err(refuse)?;
        self.context.drop_terms_from(before);
        Ok(print::list(texts))
    }

    fn read_groups(
        &self,
        cursor: &mut Cursor,
        assertions: &HashSet<Term>,
    ) -> Result<Vec<Vec<Term>>, Fault> {
        let (mut groups, mut depth) = (Vec::<Vec<Term>>::new(), 0);
        loop {
            if cursor.accept(Kind::Close) {
                if depth == 0 {
                    return Ok(groups);
                }
                depth -= 1;
                continue;
            }
            groups.extend((depth == 0).then(Vec::new));
            let is_list = cursor.accept(Kind::Open);
            let (token, name) = cursor.symbol()?;
            if is_list {
                (name == b"and").then_some(()).ok_or_else(|| cursor.unexpected(token, "`and`"))?;
                depth += 1;
                continue;
            }
            let term = self.declarations.symbol(cursor, token, name)?.map(|it| it.term);
            let assertion = term.filter(|it| assertions.contains(it));
            let assertion =
                assertion.ok_or_else(|| cursor.unexpected(token, "the name of an assertion"))?;
            groups.last_mut().expect("a group has begun").push(assertion);
        }
    }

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

    fn texts(&self, formulas: &[Term], budget: &mut Budget) -> Result<Vec<Vec<u8>>, Error> {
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
