//! Reading terms, with an explicit stack.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::declarations::{Declarations, Namespace, Symbol, already_defined};
use super::functions::Function;
use super::logic::is_foreign_function;
use super::quantifiers::Quantifier;
use super::script::Script;
use super::syntax::{Cursor, Fault, Kind, Token};
use crate::budget::Budget;
use crate::sorting::Arrange;
use crate::term::{Refusal, Term, Terms, Type};

/// The `:named` terms of a command, which are defined if the whole of it succeeds.
pub(super) type Named<'a> = Vec<(Token, &'a [u8], Term)>;

/// A term that is waiting for a subterm.
enum Frame<'a> {
    /// Its arguments so far are the operands from this position on.
    Call(Token, Function<'a>, usize),
    /// A `let` whose names and values so far are the last this many.
    Bindings(usize),
    /// The body of a `let` that has shadowed this many names.
    Body(usize),
    /// That of a quantifier that has.
    Quantified(Quantifier, usize),
    Annotated,
    /// An application of `(as name Sort)`, whose result must fit.
    Qualified(Token, Type),
}

type Frames<'a> = SmallVec<[Frame<'a>; 8]>;

struct TermReader<'a, 'c> {
    cursor: &'c mut Cursor<'a>,
    terms: &'c mut Terms,
    declarations: &'c Declarations,
    locals: HashMap<&'a [u8], Term>,
    /// What each name that a `let` binds meant before.
    shadowed: Vec<(&'a [u8], Option<Term>)>,
    /// Names of `let`s whose bindings are being read.
    binding: Vec<(Token, &'a [u8])>,
    operands: SmallVec<[Term; 16]>,
    named: Named<'a>,
    by_name: HashMap<&'a [u8], Term>,
    budget: &'c mut Budget,
    /// The budget for eliminating quantifiers, where they are allowed.
    eliminating: Option<&'c mut Budget>,
}

impl Script {
    /// Reads a term of a type that fits `sort`, or of any type.
    pub fn read_term<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        sort: Option<Type>,
        locals: HashMap<&'a [u8], Term>,
    ) -> Result<(Term, Named<'a>), Fault> {
        self.read_eliminating(cursor, sort, locals, None)
    }

    /// The same. Given a budget for `eliminating` quantifiers, it does so as each of them ends.
    pub fn read_eliminating<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        sort: Option<Type>,
        locals: HashMap<&'a [u8], Term>,
        eliminating: Option<&mut Budget>,
    ) -> Result<(Term, Named<'a>), Fault> {
        let (start, terms) = (cursor.peek(), &mut self.context.terms);
        let reader = TermReader {
            cursor,
            terms,
            declarations: &self.declarations,
            locals,
            shadowed: Vec::new(),
            binding: Vec::new(),
            operands: SmallVec::new(),
            named: Vec::new(),
            by_name: HashMap::new(),
            budget: &mut self.budget,
            eliminating,
        };
        let (term, named) = reader.read()?;
        match (sort, terms.sort(term)) {
            (Some(sort), found) if !found.fits(sort) => Err(Fault::at(
                start,
                format!("expected a term of sort {sort}, found one of sort {found}"),
            )),
            (_, found) => Ok((terms.coerce(term, sort.unwrap_or(found)), named)),
        }
    }
}

impl<'a, 'c> TermReader<'a, 'c> {
    fn read(mut self) -> Result<(Term, Named<'a>), Fault> {
        let mut frames: Frames<'c> = SmallVec::new();
        loop {
            let token = self.cursor.take();
            let mut finished = match token.kind {
                Kind::Open => self.open(&mut frames)?,
                _ => Some(self.leaf(token)?),
            };
            while let Some(term) = finished {
                if frames.is_empty() {
                    return Ok((term, self.named));
                }
                finished = self.deliver(term, &mut frames)?;
            }
        }
    }

    /// Begins a parenthesised term; returns it if it has no subterm.
    fn open(&mut self, frames: &mut Frames<'c>) -> Result<Option<Term>, Fault> {
        let (mut head, first) = (self.cursor.take(), self.operands.len());
        let function = match (head.kind, self.cursor.text(head)) {
            (Kind::Open, _) if self.cursor.text(self.cursor.peek()) == b"as" => {
                self.cursor.take();
                head = self.cursor.take();
                let function = self.function(head)?;
                frames.push(Frame::Qualified(head, self.qualifier()?));
                function
            }
            (Kind::Open, _) => {
                let function;
                (head, function) = self.indexed()?;
                function
            }
            (Kind::Word, b"let") => {
                self.cursor.open()?;
                self.begin_binding()?;
                frames.push(Frame::Bindings(1));
                return Ok(None);
            }
            (Kind::Word, b"!") => {
                frames.push(Frame::Annotated);
                return Ok(None);
            }
            (Kind::Word, b"as") => {
                let token = self.cursor.take();
                let (sort, term) = (self.qualifier()?, self.leaf(token)?);
                return self.qualify(token, term, sort).map(Some);
            }
            (Kind::Word, b"forall" | b"exists") if self.eliminating.is_some() => {
                let (quantifier, names) =
                    Quantifier::read(head, self.cursor, self.declarations, self.terms)?;
                let shadow = |&(name, constant)| (name, self.locals.insert(name, constant));
                self.shadowed.extend(names.iter().map(shadow));
                frames.push(Frame::Quantified(quantifier, names.len()));
                return Ok(None);
            }
            (Kind::Word, b"forall" | b"exists") => {
                return Err(Fault::foreign(
                    head,
                    format!("the quantifier {} is not supported", self.cursor.show(head)),
                ));
            }
            (Kind::Word, b"lambda" | b"match")
                if self.declarations.own(self.cursor.text(head)).is_none() =>
            {
                return Err(self.foreign(head, "binder"));
            }
            (Kind::Word, b"_") => return Err(self.foreign(self.cursor.peek(), "constant")),
            _ => self.function(head)?,
        };
        if self.cursor.accept(Kind::Close) {
            return self.call(head, function, first).map(Some);
        }
        frames.push(Frame::Call(head, function, first));
        Ok(None)
    }

    /// Hands a subterm to the innermost frame; returns that frame's term if it is now complete.
    fn deliver(&mut self, term: Term, frames: &mut Frames<'c>) -> Result<Option<Term>, Fault> {
        let frame = frames.last_mut().expect("a frame is waiting");
        let finished = match *frame {
            Frame::Call(head, function, first) => {
                self.operands.push(term);
                if !self.cursor.accept(Kind::Close) {
                    return Ok(None);
                }
                self.call(head, function, first)?
            }
            Frame::Bindings(count) => {
                self.operands.push(term);
                self.cursor.close()?;
                *frame = if self.cursor.accept(Kind::Close) {
                    self.bind(count)?;
                    Frame::Body(count)
                } else {
                    self.begin_binding()?;
                    Frame::Bindings(count + 1)
                };
                return Ok(None);
            }
            Frame::Body(count) => {
                self.unbind(count)?;
                term
            }
            Frame::Quantified(quantifier, count) => {
                self.unbind(count)?;
                let budget = self.eliminating.as_mut().expect("quantifiers are allowed");
                quantifier.eliminate(self.terms, term, budget)?
            }
            Frame::Annotated => {
                self.attributes(term)?;
                term
            }
            Frame::Qualified(token, sort) => self.qualify(token, term, sort)?,
        };
        frames.pop();
        Ok(Some(finished))
    }

    fn begin_binding(&mut self) -> Result<(), Fault> {
        self.cursor.expect(Kind::Open, "a binding")?;
        self.binding.push(self.cursor.symbol()?);
        Ok(())
    }

    /// Brings the last `count` bindings into scope, all at once.
    fn bind(&mut self, count: usize) -> Result<(), Fault> {
        let (names, values) = (self.binding.len() - count, self.operands.len() - count);
        self.shadowed.extend(
            self.binding[names..]
                .iter()
                .zip(self.operands.drain(values..))
                .map(|(&(_, name), value)| (name, self.locals.insert(name, value))),
        );
        self.binding[names..].arrange_by_key(|(_, name)| *name);
        if let Some(pair) = self.binding[names..].windows(2).find(|pair| pair[0].1 == pair[1].1) {
            return Err(self.cursor.fault(pair[1].0, "is bound twice in one `let`"));
        }
        self.binding.truncate(names);
        Ok(())
    }

    /// Ends a body, and the scope of the `count` names that it had.
    fn unbind(&mut self, count: usize) -> Result<(), Fault> {
        for (name, meaning) in self.shadowed.drain(self.shadowed.len() - count..).rev() {
            match meaning {
                Some(outer) => self.locals.insert(name, outer),
                None => self.locals.remove(name),
            };
        }
        self.cursor.close().map(drop)
    }

    fn attributes(&mut self, term: Term) -> Result<(), Fault> {
        while !self.cursor.accept(Kind::Close) {
            if self.cursor.keyword()? != b":named" {
                self.cursor.skip_value();
                continue;
            }
            let (token, name) = self.cursor.symbol()?;
            self.declarations.require_unused(self.cursor, token, name)?;
            if self.terms.has_parameter(term) {
                return Err(Fault::at(token, "a term with parameters cannot be named"));
            }
            if self.by_name.insert(name, term).is_some() {
                return Err(already_defined(self.cursor, token));
            }
            self.named.push((token, name, term));
        }
        Ok(())
    }

    fn leaf(&mut self, token: Token) -> Result<Term, Fault> {
        if let Some(name) = self.cursor.name(token) {
            if let Some(&term) = self.locals.get(name).or_else(|| self.by_name.get(name)) {
                return Ok(term);
            }
            match self.declarations.symbol(self.cursor, token, name)? {
                Some(Symbol { parameters, term, .. }) if parameters.is_empty() => return Ok(*term),
                Some(_) => return Err(self.cursor.fault(token, "needs arguments")),
                // Z3 prints an empty conjunction or disjunction without parentheses.
                None if matches!(name, b"true" | b"false" | b"and" | b"or") => {
                    return Ok(self.terms.truth(matches!(name, b"true" | b"and")));
                }
                None => {}
            }
        }
        let text = self.cursor.text(token);
        match (as_number(text), token.kind, text[0]) {
            (Some(text), ..) => self.terms.literal(text).map_err(|it| self.refuse(token, it, &[])),
            (_, Kind::String, _) | (_, _, b'#') => Err(self.foreign(token, "constant")),
            _ if is_foreign_function(text) => Err(self.foreign(token, "constant")),
            _ if self.cursor.name(token).is_some() => {
                Err(Fault::at(token, format!("unknown constant {}", self.cursor.show(token))))
            }
            _ => Err(self.cursor.unexpected(token, "a term")),
        }
    }

    /// The rest of `(as name Sort)`, after the name.
    fn qualifier(&mut self) -> Result<Type, Fault> {
        let token = self.cursor.head().peek();
        let sort = self.declarations.read_sort(self.cursor, &[])?.concrete();
        self.cursor.close()?;
        sort.ok_or_else(|| self.foreign(token, "sort"))
    }

    fn qualify(&mut self, token: Token, term: Term, sort: Type) -> Result<Term, Fault> {
        if !self.terms.sort(term).fits(sort) {
            return Err(self.cursor.fault(token, &format!("is not of sort {sort}")));
        }
        Ok(self.terms.coerce(term, sort))
    }

    /// The rest of `(_ name indices)`, whose indices become operands.
    fn indexed(&mut self) -> Result<(Token, Function<'c>), Fault> {
        let (underscore, name) = (self.cursor.take(), self.cursor.take());
        if self.cursor.text(underscore) != b"_" {
            return Err(self.cursor.unexpected(underscore, "`_`"));
        }
        let mut indices = Vec::new();
        while !self.cursor.accept(Kind::Close) {
            indices.push(self.cursor.skip().peek());
        }
        let function = Function::indexed(self.cursor.text(name), indices.len())
            .ok_or_else(|| self.foreign(name, "function"))?;
        let is_divisor = matches!(function, Function::Divisible);
        for index in indices {
            let literal = as_number(self.cursor.text(index)).map(|it| self.terms.literal(it));
            let literal = literal.transpose().map_err(|it| self.refuse(index, it, &[]))?;
            let number = literal.and_then(|it| self.terms.as_number(it).cloned());
            let number = number.filter(|it| it.is_integer() && (it.is_positive() || !is_divisor));
            let expected = if is_divisor { "a positive numeral" } else { "a numeral" };
            let number = number.ok_or_else(|| self.cursor.unexpected(index, expected))?;
            self.operands.push(self.terms.number(number, Type::Int));
        }
        Ok((name, function))
    }

    fn function(&self, head: Token) -> Result<Function<'c>, Fault> {
        let (cursor, declarations) = (&*self.cursor, self.declarations);
        let name = cursor.name(head).ok_or_else(|| cursor.unexpected(head, "a function"))?;
        let builtin = declarations.logic().builtin(name);
        if let Some((op, true)) = builtin {
            declarations.require_unrefused(cursor, head, Namespace::Symbols, name)?;
            return Ok(Function::Builtin(op));
        }
        if self.locals.contains_key(name) || self.by_name.contains_key(name) {
            return Err(cursor.fault(head, "takes no arguments"));
        }
        match (declarations.symbol(cursor, head, name)?, builtin) {
            (Some(symbol), _) => Ok(Function::Defined(&symbol.parameters, symbol.term)),
            (None, Some((op, _))) => Ok(Function::Builtin(op)),
            (None, None) => {
                let why = "it is not defined, and not part of linear arithmetic";
                let fault = if is_foreign_function(name) { Fault::foreign } else { Fault::at };
                Err(fault(head, format!("unknown function {}: {why}", cursor.show(head))))
            }
        }
    }

    /// Applies a function to the operands from `first` on.
    fn call(&mut self, head: Token, function: Function, first: usize) -> Result<Term, Fault> {
        let operands = &self.operands[first..];
        if let Function::Defined(parameters, _) = function
            && operands.len() != parameters.len()
        {
            return Err(self.cursor.fault(head, &format!("takes {} arguments", parameters.len())));
        }
        let result = function.apply(self.terms, operands, self.budget);
        let term = result.map_err(|it| self.refuse(head, it, &operands[function.indices()..]))?;
        self.operands.truncate(first);
        Ok(term)
    }

    fn refuse(&self, head: Token, refusal: Refusal, arguments: &[Term]) -> Fault {
        let name = self.cursor.show(head);
        let message = match refusal {
            Refusal::Arity(expected) => format!("{name} takes {expected}"),
            Refusal::Sort(position, expected) => {
                match arguments.get(position).map(|&it| self.terms.sort(it)) {
                    Some(found) if !found.fits(expected) => {
                        format!("argument {} of {name} is {found}, not {expected}", position + 1)
                    }
                    _ => format!("a term in {name} is not {expected}"),
                }
            }
            Refusal::Nonlinear(why) => {
                return Fault::foreign(head, format!("nonlinear use of {name}: {why}"));
            }
            Refusal::TooLarge(limit) => limit.into(),
            Refusal::Stopped(stop) => format!("{stop} while reading {name}"),
        };
        Fault::at(head, message)
    }

    fn foreign(&self, token: Token, what: &str) -> Fault {
        Fault::foreign(
            token,
            format!(
                "the {what} {} belongs to a theory other than linear arithmetic",
                self.cursor.show(token)
            ),
        )
    }
}

/// The text, if it is a numeral or a decimal, perhaps after a minus sign.
fn as_number(text: &[u8]) -> Option<&str> {
    let is_numeral = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_digit);
    let mut parts = text.strip_prefix(b"-").unwrap_or(text).splitn(2, |&byte| byte == b'.');
    str::from_utf8(text).ok().filter(|_| parts.all(is_numeral))
}
