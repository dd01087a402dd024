//! Reading terms, with an explicit stack.

use hashbrown::HashMap;

use super::declarations::{Declarations, Symbol};
use super::syntax::{Cursor, Fault, Kind, Token};
use crate::linear::Relation;
use crate::number::Rational;
use crate::term::{Op, Refusal, Term, Terms, Type};

pub(super) fn builtin(name: &[u8]) -> Option<Op> {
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

#[derive(Clone, Copy)]
enum Function<'a> {
    Builtin(Op),
    Defined(&'a [Type], Term),
    Divisible(Term),
}

/// A term that is waiting for a subterm.
enum Frame<'a> {
    /// Its arguments so far are the operands from this position on.
    Call(Token, Function<'a>, usize),
    /// A `let` whose names and values so far are the last this many.
    Bindings(usize),
    /// The body of a `let` that has shadowed this many names.
    Body(usize),
    Annotated,
}

pub(super) struct TermReader<'a, 'c> {
    cursor: &'c mut Cursor<'a>,
    terms: &'c mut Terms,
    declarations: &'c Declarations,
    locals: HashMap<&'a [u8], Term>,
    /// What each name that a `let` binds meant before.
    shadowed: Vec<(&'a [u8], Option<Term>)>,
    /// Names of `let`s whose bindings are being read.
    binding: Vec<(Token, &'a [u8])>,
    operands: Vec<Term>,
    /// The `:named` terms, which the caller defines if the whole command succeeds.
    pub named: Vec<(Token, &'a [u8], Term)>,
}

impl<'a, 'c> TermReader<'a, 'c> {
    pub fn new(
        cursor: &'c mut Cursor<'a>,
        terms: &'c mut Terms,
        declarations: &'c Declarations,
        locals: HashMap<&'a [u8], Term>,
    ) -> Self {
        TermReader {
            cursor,
            terms,
            declarations,
            locals,
            shadowed: Vec::new(),
            binding: Vec::new(),
            operands: Vec::new(),
            named: Vec::new(),
        }
    }

    pub fn read(&mut self) -> Result<Term, Fault> {
        let mut frames: Vec<Frame<'c>> = Vec::new();
        loop {
            let token = self.cursor.take();
            let mut finished = match token.kind {
                Kind::Open => self.open(&mut frames)?,
                _ => Some(self.leaf(token)?),
            };
            while let Some(term) = finished {
                if frames.is_empty() {
                    return Ok(term);
                }
                finished = self.deliver(term, &mut frames)?;
            }
        }
    }

    /// Begins a parenthesised term; returns it if it has no subterm.
    fn open(&mut self, frames: &mut Vec<Frame<'c>>) -> Result<Option<Term>, Fault> {
        let head = self.cursor.take();
        let function = match (head.kind, self.cursor.text(head)) {
            (Kind::Open, _) => self.indexed()?,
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
            (Kind::Word, b"as") => return self.qualified().map(Some),
            (Kind::Word, b"forall" | b"exists") => {
                return Err(Fault::at(
                    head,
                    format!("the quantifier {} is not supported", self.cursor.show(head)),
                ));
            }
            (Kind::Word, b"_") => return Err(self.foreign(self.cursor.peek(), "constant")),
            _ => self.function(head)?,
        };
        if self.cursor.accept(Kind::Close) {
            return self.call(head, function, self.operands.len()).map(Some);
        }
        frames.push(Frame::Call(head, function, self.operands.len()));
        Ok(None)
    }

    /// Hands a subterm to the innermost frame; returns that frame's term if it is now complete.
    fn deliver(&mut self, term: Term, frames: &mut Vec<Frame<'c>>) -> Result<Option<Term>, Fault> {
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
                self.cursor.close()?;
                for (name, meaning) in self.shadowed.drain(self.shadowed.len() - count..) {
                    match meaning {
                        Some(outer) => self.locals.insert(name, outer),
                        None => self.locals.remove(name),
                    };
                }
                term
            }
            Frame::Annotated => {
                self.attributes(term)?;
                term
            }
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
        self.binding[names..].sort_by_key(|(_, name)| *name);
        if let Some(pair) = self.binding[names..].windows(2).find(|pair| pair[0].1 == pair[1].1) {
            return Err(Fault::at(
                pair[1].0,
                format!("{} is bound twice in one `let`", self.cursor.show(pair[1].0)),
            ));
        }
        self.binding.truncate(names);
        Ok(())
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
            self.named.push((token, name, term));
        }
        Ok(())
    }

    fn leaf(&mut self, token: Token) -> Result<Term, Fault> {
        if let Some(name) = self.cursor.name(token) {
            if let Some(&term) = self.locals.get(name) {
                return Ok(term);
            }
            match self.declarations.symbol(name) {
                Some(Symbol { parameters, term, .. }) if parameters.is_empty() => return Ok(*term),
                Some(_) => {
                    return Err(Fault::at(
                        token,
                        format!("{} needs arguments", self.cursor.show(token)),
                    ));
                }
                None if name == b"true" || name == b"false" => {
                    return Ok(self.terms.truth(name == b"true"));
                }
                None => {}
            }
            if let Some(&(.., term)) = self.named.iter().find(|named| named.1 == name) {
                return Ok(term);
            }
        }
        let text = self.cursor.text(token);
        let number = str::from_utf8(text)
            .ok()
            .filter(|text| !text.contains('/'))
            .and_then(|text| text.parse::<Rational>().ok());
        match (number, token.kind, text[0]) {
            (Some(number), ..) => Ok(self
                .terms
                .number(number, if text.contains(&b'.') { Type::Real } else { Type::Int })),
            (_, Kind::String, _) | (_, _, b'#') => Err(self.foreign(token, "constant")),
            _ if self.cursor.name(token).is_some() => {
                Err(Fault::at(token, format!("unknown constant {}", self.cursor.show(token))))
            }
            _ => Err(self.cursor.unexpected(token, "a term")),
        }
    }

    /// The rest of `(as name Sort)`.
    fn qualified(&mut self) -> Result<Term, Fault> {
        let token = self.cursor.take();
        let (term, sort) =
            (self.leaf(token)?, self.declarations.read_sort(self.cursor, &[])?.concrete());
        self.cursor.close()?;
        if !self.terms.sort(term).fits(sort) {
            return Err(Fault::at(
                token,
                format!("{} is not of sort {sort}", self.cursor.show(token)),
            ));
        }
        self.terms.coerce(term, sort).map_err(|refusal| self.refuse(token, refusal, &[]))
    }

    /// The rest of `(_ divisible n)`.
    fn indexed(&mut self) -> Result<Function<'c>, Fault> {
        let (underscore, name, index) =
            (self.cursor.take(), self.cursor.take(), self.cursor.take());
        if self.cursor.text(underscore) != b"_" {
            return Err(self.cursor.unexpected(underscore, "`_`"));
        }
        if self.cursor.text(name) != b"divisible" {
            return Err(self.foreign(name, "function"));
        }
        let digits = self.cursor.text(index);
        if !digits.iter().all(u8::is_ascii_digit) || digits.iter().all(|&digit| digit == b'0') {
            return Err(self.cursor.unexpected(index, "a positive numeral"));
        }
        self.cursor.close()?;
        self.leaf(index).map(Function::Divisible)
    }

    fn function(&self, head: Token) -> Result<Function<'c>, Fault> {
        let name =
            self.cursor.name(head).ok_or_else(|| self.cursor.unexpected(head, "a function"))?;
        if let Some(op) = builtin(name) {
            return Ok(Function::Builtin(op));
        }
        match self.declarations.symbol(name) {
            _ if self.locals.contains_key(name) => {
                Err(Fault::at(head, format!("{} takes no arguments", self.cursor.show(head))))
            }
            Some(symbol) => Ok(Function::Defined(&symbol.parameters, symbol.term)),
            None => Err(Fault::at(
                head,
                format!(
                    "unknown function {}: it is not defined, and not part of linear arithmetic",
                    self.cursor.show(head)
                ),
            )),
        }
    }

    /// Applies a function to the operands from `first` on.
    fn call(&mut self, head: Token, function: Function, first: usize) -> Result<Term, Fault> {
        let (terms, arguments) = (&mut *self.terms, &self.operands[first..]);
        let result = match function {
            Function::Builtin(op) => terms.apply(op, arguments),
            Function::Divisible(_) if arguments.len() != 1 => Err(Refusal::Arity("one argument")),
            Function::Divisible(divisor) => {
                terms.apply(Op::Mod, &[arguments[0], divisor]).and_then(|remainder| {
                    let zero = terms.number(Rational::ZERO, Type::Int);
                    terms.apply(Op::Equal, &[remainder, zero])
                })
            }
            Function::Defined(parameters, _) if arguments.len() != parameters.len() => {
                return Err(Fault::at(
                    head,
                    format!("{} takes {} arguments", self.cursor.show(head), parameters.len()),
                ));
            }
            Function::Defined(parameters, body) => {
                let coerce = |(position, (&argument, &sort)): (usize, (&Term, &Type))| match terms
                    .sort(argument)
                    .fits(sort)
                {
                    true => terms.coerce(argument, sort),
                    false => Err(Refusal::Sort(position, sort)),
                };
                let actuals: Result<Vec<Term>, _> =
                    arguments.iter().zip(parameters).enumerate().map(coerce).collect();
                actuals.and_then(|actuals| terms.instantiate(body, &actuals))
            }
        };
        let term = result.map_err(|refusal| self.refuse(head, refusal, &self.operands[first..]))?;
        self.operands.truncate(first);
        Ok(term)
    }

    fn refuse(&self, head: Token, refusal: Refusal, arguments: &[Term]) -> Fault {
        let name =
            if head.kind == Kind::Open { "`divisible`".into() } else { self.cursor.show(head) };
        let message = match refusal {
            Refusal::Arity(expected) => format!("{name} takes {expected}"),
            Refusal::Sort(position, expected) => {
                format!(
                    "argument {} of {name} is {}, not {expected}",
                    position + 1,
                    self.terms.sort(arguments[position])
                )
            }
            Refusal::Nonlinear(why) => format!("nonlinear use of {name}: {why}"),
            Refusal::TooLarge(limit) => limit.into(),
        };
        Fault::at(head, message)
    }

    fn foreign(&self, token: Token, what: &str) -> Fault {
        Fault::at(
            token,
            format!(
                "the {what} {} belongs to a theory other than linear arithmetic",
                self.cursor.show(token)
            ),
        )
    }
}
