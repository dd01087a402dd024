//! `get-interpolants` as SMTInterpol and OpenSMT have it, and `get-interpolant` as Z3 and cvc5 do.

use hashbrown::{HashMap, HashSet};

use super::print;
use super::script::Script;
use super::syntax::{Cursor, Fault, Kind, Token};
use crate::certificate::Tree;
use crate::error::Error;
use crate::query;
use crate::term::{Term, Type};

impl Script {
    /// The rest of `(get-interpolants A (B) (and C D))`. The assertions that it does not name belong
    /// to the last group.
    pub fn interpolants(&mut self, head: Token, cursor: &mut Cursor) -> Result<Vec<u8>, Fault> {
        let (before, assertions) = (self.context.terms.len(), self.context.claims(&[]));
        let (mut groups, tree) = self.read_tree(cursor, &assertions.iter().copied().collect())?;
        let named: HashSet<Term> = groups.iter().flatten().copied().collect();
        let [_, .., last] = &mut groups[..] else {
            return Err(Fault::at(head, "`get-interpolants` takes at least two groups"));
        };
        last.extend(assertions.into_iter().filter(|it| !named.contains(it)));
        let groups = Vec::from_iter(groups.into_iter().map(|it| self.context.terms.all(it)));
        let texts = self.interpolate(head, &groups, &tree)?;
        self.context.drop_terms_from(before);
        Ok(print::list(texts.ok_or_else(|| refusal(head, Error::Satisfiable))?))
    }

    /// The rest of Z3's `(get-interpolant A B)`, or, if it begins with a name that has no meaning, of
    /// cvc5's `(get-interpolant name conjecture)`.
    pub fn interpolant(&mut self, head: Token, cursor: &mut Cursor) -> Result<Vec<u8>, Fault> {
        let before = self.context.terms.len();
        let is_free = |name: &&[u8]| {
            self.declarations.own(name).is_none() && !matches!(*name, b"true" | b"false")
        };
        let name = cursor.name(cursor.peek()).filter(is_free);
        let first = match name {
            Some(_) => {
                cursor.take();
                self.context.terms.all(self.context.claims(&[]))
            }
            None => self.read_term(cursor, Some(Type::Bool), HashMap::new())?.0,
        };
        let (second, _) = self.read_term(cursor, Some(Type::Bool), HashMap::new())?;
        if name.is_some() && cursor.peek().kind == Kind::Open {
            return Err(Fault::at(cursor.peek(), "a grammar for the interpolant is not supported"));
        }
        cursor.close()?;
        let groups = [first, self.context.terms.signed(second, name.is_none())];
        let text = self.interpolate(head, &groups, &Tree::sequence(2))?.map(|it| it.concat());
        self.context.drop_terms_from(before);
        Ok(match (name, text) {
            (None, text) => text.unwrap_or(b"sat".into()),
            (Some(_), None) => b"fail".into(),
            (Some(name), Some(text)) => {
                print::list([b"define-fun".into(), print::symbol(name), b"() Bool".into(), text])
            }
        })
    }

    /// The text of each interpolant, unless the groups have a common model.
    fn interpolate(
        &mut self,
        head: Token,
        groups: &[Term],
        tree: &Tree,
    ) -> Result<Option<Vec<Vec<u8>>>, Fault> {
        let (budget, terms) = (&mut self.start_check(), &mut self.context.terms);
        let found = match query::interpolants(terms, groups, tree, budget) {
            Err(Error::Satisfiable) => return Ok(None),
            found => found.map_err(|it| refusal(head, it))?,
        };
        if self.runner.audit
            && let Some(flaw) = query::find_flaw(terms, groups, tree, &found, budget)
                .map_err(|it| refusal(head, it.into()))?
        {
            return Err(Fault::at(head, format!("the answer failed its check: {flaw}")));
        }
        self.texts(&found, budget).map(Some).map_err(|it| refusal(head, it))
    }

    /// Groups in post-order. Each is above all the earlier ones within the same parentheses.
    fn read_tree(
        &self,
        cursor: &mut Cursor,
        assertions: &HashSet<Term>,
    ) -> Result<(Vec<Vec<Term>>, Tree), Fault> {
        let (mut groups, mut parents) = (Vec::new(), Vec::new());
        // The groups without a parent so far, and how many of them lie before each open parenthesis.
        let (mut orphans, mut opened) = (Vec::new(), vec![0]);
        while let Some(&outside) = opened.last() {
            let token = cursor.peek();
            if cursor.accept(Kind::Close) {
                opened.pop();
                if opened.is_empty() && orphans.len() > 1 {
                    return Err(cursor.unexpected(token, "the root of the tree"));
                }
            } else if cursor.text(cursor.head().peek()) != b"and" && cursor.accept(Kind::Open) {
                opened.push(orphans.len());
            } else {
                orphans.drain(outside..).for_each(|child| parents[child] = groups.len());
                orphans.push(groups.len());
                parents.push(groups.len());
                groups.push(self.read_group(cursor, assertions)?);
            }
        }
        parents.pop();
        let tree = Tree::new(groups.len(), &parents).expect("all but the last have a parent");
        Ok((groups, tree))
    }

    /// The name of an assertion, or a conjunction of groups.
    fn read_group(
        &self,
        cursor: &mut Cursor,
        assertions: &HashSet<Term>,
    ) -> Result<Vec<Term>, Fault> {
        let (mut group, mut depth) = (Vec::new(), 0);
        loop {
            let is_list = cursor.accept(Kind::Open);
            let (token, name) = cursor.symbol()?;
            if is_list {
                (name == b"and").then_some(()).ok_or_else(|| cursor.unexpected(token, "`and`"))?;
                depth += 1;
            } else {
                let term = self.declarations.symbol(cursor, token, name)?.map(|it| it.term);
                let assertion = term.filter(|it| assertions.contains(it));
                group.push(
                    assertion
                        .ok_or_else(|| cursor.unexpected(token, "the name of an assertion"))?,
                );
            }
            while depth > 0 && cursor.accept(Kind::Close) {
                depth -= 1;
            }
            if depth == 0 {
                return Ok(group);
            }
        }
    }
}

fn refusal(head: Token, error: Error) -> Fault {
    Fault::at(head, format!("there are no interpolants: {error}"))
}
