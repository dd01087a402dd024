//! The state of a script, and the commands that change its assertion stack.
//!
//! Each command reads all of its tokens before it changes anything.

use hashbrown::HashMap;

use super::Runner;
use super::declarations::{Declarations, Origin, Symbol};
use super::options::Options;
use super::queries::LastCheck;
use super::syntax::{Command, Cursor, Fault, Kind, Token};
use super::terms::TermReader;
use crate::engine::Context;
use crate::term::{Term, Type};

/// The most scopes that can be open at once.
const DEEPEST_STACK: usize = 1_000_000;

pub(super) enum Reply {
    Success,
    Text(Vec<u8>),
}

impl Reply {
    pub fn text(text: impl Into<Vec<u8>>) -> Result<Reply, Fault> {
        Ok(Reply::Text(text.into()))
    }
}

/// What existed when a scope was opened.
#[derive(Clone, Copy)]
struct Scope {
    terms: usize,
    declarations: (usize, usize),
    is_incomplete: bool,
}

/// What the queries need to know of an assertion.
pub(super) struct Remark {
    /// Its position among the assertions.
    pub position: usize,
    /// Its name, if the whole of it is named.
    pub name: Option<Box<[u8]>>,
    pub is_tracked: bool,
    /// Its text, under `:produce-assertions`.
    pub source: Option<Vec<u8>>,
}

pub(super) struct Script {
    pub runner: Runner,
    pub context: Context,
    pub declarations: Declarations,
    pub options: Options,
    pub remarks: Vec<Remark>,
    pub last_check: LastCheck,
    /// Whether an assertion that should be in force was refused, so that "sat" would mislead.
    pub is_incomplete: bool,
    pub has_exited: bool,
    scopes: Vec<Scope>,
}

/// The `:named` terms of a command.
pub(super) type Named<'a> = Vec<(Token, &'a [u8], Term)>;

impl Script {
    pub fn new(runner: Runner) -> Script {
        Script {
            context: Context::new(runner.host, runner.audit),
            runner,
            declarations: Declarations::default(),
            options: Options::default(),
            remarks: Vec::new(),
            last_check: LastCheck::default(),
            is_incomplete: false,
            has_exited: false,
            scopes: Vec::new(),
        }
    }

    pub fn depth(&self) -> usize {
        self.scopes.len()
    }

    pub fn execute(&mut self, command: &Command) -> Result<Reply, Fault> {
        let terms = self.context.terms.len();
        let result = command.fault.clone().map_or_else(|| self.dispatch(command.cursor()), Err);
        if result.is_err() {
            // A check may have encoded its assumptions.
            if !command.is_check() {
                self.context.drop_terms_from(terms);
            }
            // A misplaced parenthesis can hide an assertion in any command.
            let cursor = command.cursor();
            self.is_incomplete |=
                command.tokens.iter().any(|&token| cursor.text(token) == b"assert");
        }
        result
    }

    fn dispatch(&mut self, mut cursor: Cursor) -> Result<Reply, Fault> {
        let cursor = &mut cursor;
        cursor.expect(Kind::Open, "a command")?;
        let head = cursor.expect(Kind::Word, "the name of a command")?;
        match cursor.text(head) {
            b"assert" => self.assert(cursor)?,
            b"declare-fun" => self.declare(cursor, true)?,
            b"declare-const" => self.declare(cursor, false)?,
            b"define-fun" => self.define(cursor, true)?,
            b"define-const" => self.define(cursor, false)?,
            b"define-sort" => self.declarations.define_sort(cursor)?,
            b"push" => self.push(cursor)?,
            b"pop" => self.pop(cursor)?,
            b"set-logic" => self.options.set_logic(cursor)?,
            b"set-option" => {
                return self
                    .options
                    .set(cursor, self.context.terms.len() == 0 && self.scopes.is_empty());
            }
            b"set-info" => {
                cursor.keyword()?;
                cursor.skip_value();
                cursor.close()?;
            }
            b"reset-assertions" => cursor.close().map(|_| self.reset_assertions())?,
            b"reset" => {
                cursor.close()?;
                let acknowledges = self.prints_success();
                *self = Script::new(self.runner.clone());
                if acknowledges {
                    return Reply::text("success");
                }
            }
            b"exit" => cursor.close().map(|_| self.has_exited = true)?,
            b"declare-sort" | b"declare-datatype" | b"declare-datatypes" | b"define-fun-rec"
            | b"define-funs-rec" => {
                return Err(Fault::at(
                    head,
                    format!(
                        "{} is not supported: it is not part of linear arithmetic",
                        cursor.show(head)
                    ),
                ));
            }
            _ => return self.query(head, cursor),
        }
        Ok(Reply::Success)
    }

    pub fn prints_success(&self) -> bool {
        self.options.print_success
    }

    /// Reads a term of a type that fits `sort`, or of any type.
    pub fn read_term<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        sort: Option<Type>,
        locals: HashMap<&'a [u8], Term>,
    ) -> Result<(Term, Named<'a>), Fault> {
        let start = cursor.peek();
        let mut reader =
            TermReader::new(cursor, &mut self.context.terms, &self.declarations, locals);
        let (term, named) = (reader.read()?, reader.named);
        require_distinct(cursor, &named)?;
        let found = self.context.terms.sort(term);
        match sort {
            Some(sort) if !found.fits(sort) => Err(Fault::at(
                start,
                format!("expected a term of sort {sort}, found one of sort {found}"),
            )),
            _ => {
                Ok((self.context.terms.coerce(term, sort.unwrap_or(found)).unwrap_or(term), named))
            }
        }
    }

    pub fn add_names(&mut self, named: Named) {
        for (_, name, term) in named {
            self.declarations
                .add(name, Symbol { parameters: Box::default(), term, origin: Origin::Named });
        }
    }

    fn assert(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let start = cursor.clone();
        let (term, named) = self.read_term(cursor, Some(Type::Bool), HashMap::new())?;
        let source = self.options.produce_assertions.then(|| cursor.source_since(&start));
        cursor.close()?;
        let name: Option<Box<[u8]>> =
            named.iter().rfind(|named| named.2 == term).map(|named| named.1.into());
        let is_tracked = name.is_some() && self.options.produce_unsat_cores;
        if name.is_some() || source.is_some() {
            self.remarks.push(Remark {
                position: self.context.assertions(),
                name,
                is_tracked,
                source,
            });
        }
        self.context.assert(term, is_tracked);
        self.add_names(named);
        Ok(())
    }

    fn declare(&mut self, cursor: &mut Cursor, has_parameter_list: bool) -> Result<(), Fault> {
        let (token, name) = cursor.symbol()?;
        self.declarations.require_unused(cursor, token, name)?;
        if has_parameter_list {
            cursor.open()?;
            if !cursor.accept(Kind::Close) {
                return Err(Fault::at(
                    token,
                    format!(
                        "{} has arguments: uninterpreted functions are not supported",
                        cursor.show(token)
                    ),
                ));
            }
        }
        let sort = self.declarations.read_sort(cursor, &[])?.concrete();
        cursor.close()?;
        let term = self.context.terms.constant(sort);
        self.declarations
            .add(name, Symbol { parameters: Box::default(), term, origin: Origin::Declared });
        Ok(())
    }

    fn define(&mut self, cursor: &mut Cursor, has_parameter_list: bool) -> Result<(), Fault> {
        let (token, name) = cursor.symbol()?;
        self.declarations.require_unused(cursor, token, name)?;
        let (mut parameters, mut locals) = (Vec::new(), HashMap::new());
        if has_parameter_list {
            cursor.open()?;
            while !cursor.accept(Kind::Close) {
                cursor.expect(Kind::Open, "a parameter with its sort")?;
                let ((token, name), sort) =
                    (cursor.symbol()?, self.declarations.read_sort(cursor, &[])?.concrete());
                cursor.close()?;
                if locals
                    .insert(name, self.context.terms.parameter(parameters.len(), sort))
                    .is_some()
                {
                    return Err(Fault::at(
                        token,
                        format!("there are two parameters {}", cursor.show(token)),
                    ));
                }
                parameters.push(sort);
            }
        }
        let sort = self.declarations.read_sort(cursor, &[])?.concrete();
        let (term, named) = self.read_term(cursor, Some(sort), locals)?;
        cursor.close()?;
        if named.iter().any(|named| named.1 == name) {
            return Err(Fault::at(token, format!("{} is already defined", cursor.show(token))));
        }
        self.add_names(named);
        self.declarations
            .add(name, Symbol { parameters: parameters.into(), term, origin: Origin::Defined });
        Ok(())
    }

    fn push(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let (token, count) = read_count(cursor)?;
        if count > DEEPEST_STACK - self.scopes.len() {
            return Err(Fault::at(token, "this exceeds the limit of 1,000,000 open scopes"));
        }
        let scope = Scope {
            terms: self.context.terms.len(),
            declarations: self.declarations.extent(),
            is_incomplete: self.is_incomplete,
        };
        for _ in 0..count {
            self.scopes.push(scope);
            self.context.push();
        }
        Ok(())
    }

    fn pop(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let (token, count) = read_count(cursor)?;
        let depth = self.scopes.len().checked_sub(count);
        let depth = depth.ok_or_else(|| {
            Fault::at(token, format!("only {} scopes are open", self.scopes.len()))
        })?;
        let Some(&scope) = self.scopes.get(depth) else { return Ok(()) };
        self.scopes.drain(depth..).for_each(|_| self.context.pop());
        self.remarks.truncate(
            self.remarks.partition_point(|remark| remark.position < self.context.assertions()),
        );
        self.is_incomplete = scope.is_incomplete;
        if !self.options.global_declarations {
            self.declarations.shrink_to(scope.declarations);
            self.context.drop_terms_from(scope.terms);
        }
        Ok(())
    }

    fn reset_assertions(&mut self) {
        let old = std::mem::replace(self, Script::new(self.runner.clone()));
        self.options = old.options;
        if self.options.global_declarations {
            (self.declarations, self.context.terms) = (old.declarations, old.context.terms);
        }
    }
}

/// Refuses a name that one command gives twice.
pub(super) fn require_distinct(cursor: &Cursor, named: &Named) -> Result<(), Fault> {
    let mut names = hashbrown::HashSet::new();
    match named.iter().find(|(_, name, _)| !names.insert(*name)) {
        Some(&(token, ..)) => {
            Err(Fault::at(token, format!("{} is already defined", cursor.show(token))))
        }
        None => Ok(()),
    }
}

/// The rest of `(push n)` or `(pop n)`; a missing count is 1.
fn read_count(cursor: &mut Cursor) -> Result<(Token, usize), Fault> {
    let token = cursor.peek();
    let count = if cursor.at_close() { 1 } else { cursor.numeral()? };
    cursor.close()?;
    Ok((token, count))
}
