//! Running one command, and the commands that change the assertion stack. A command that fails
//! adds nothing.

use hashbrown::HashMap;

use super::introduced;
use super::logic::Logic;
use super::reply::Reply;
use super::script::{Remark, Scope, Script};
use super::syntax::{Command, Cursor, Fault, Kind, Token};
use crate::simplex::Side;
use crate::term::Type;

/// The most scopes that can be open at once.
const DEEPEST_STACK: usize = 1_000_000;

impl Script {
    pub fn execute(&mut self, command: &Command) -> Result<Reply, Fault> {
        let mut result = self.attempt(command);
        // The standard ends a symbol at a colon. Scripts that have colons in their symbols still
        // work, as that reading is tried first.
        if result.is_err()
            && let Some(tokens) =
                command.split_at_colons(|name| self.declarations.own(name).is_some())
            && let Ok(reply) = self.attempt(&Command { tokens: &tokens, ..command.clone() })
        {
            result = Ok(reply);
        }
        if let Err(fault) = &result {
            self.is_incomplete |= introduced::has_assertion(command);
            let names = if command.is_balanced() { introduced::names(command) } else { Vec::new() };
            if !fault.is_harmless() || names.len() > 1 {
                for (namespace, token) in names {
                    if let Some(name) = command.cursor().name(token) {
                        self.declarations.refuse(namespace, name);
                    }
                }
            }
        }
        result
    }

    /// Under `:dump-models`, what follows the `reply` to a command: after `sat`, the same as if
    /// `get-model` came next.
    pub fn dump_model(&mut self, command: &Command, reply: &Reply) -> Option<Result<Reply, Fault>> {
        let is_sat = matches!(reply, Reply::Text(text) if text == b"sat");
        (self.options.dump_models && is_sat && command.is_check()).then(|| {
            self.on_account(command, |script| Reply::text(script.model(command.cursor().peek())?))
        })
    }

    /// Does the `work` of a command within the limits that the commands between two checks share.
    fn on_account<T>(&mut self, command: &Command, work: impl FnOnce(&mut Script) -> T) -> T {
        self.budget = self.account.open(command.text.len(), self.limits());
        let result = work(self);
        self.account.close(&self.budget);
        result
    }

    /// Runs a command, or leaves no trace.
    fn attempt(&mut self, command: &Command) -> Result<Reply, Fault> {
        let (terms, declarations) = (self.context.terms.len(), self.declarations.extent());
        let result = self.on_account(command, |script| {
            command.fault.clone().map_or_else(|| script.dispatch(command), Err)
        });
        // A check may have encoded its assumptions.
        if result.is_err() && !command.is_check() {
            self.declarations.shrink_to(declarations);
            self.context.drop_terms_from(terms);
        }
        result
    }

    fn dispatch(&mut self, command: &Command) -> Result<Reply, Fault> {
        let cursor = &mut command.cursor();
        cursor.expect(Kind::Open, "a command")?;
        let head = cursor.expect(Kind::Word, "the name of a command")?;
        match cursor.text(head) {
            b"assert" => self.assert(cursor)?,
            b"assert-soft" => self.assert_soft(cursor)?,
            b"minimize" => self.aim(cursor, Side::Lower)?,
            b"maximize" => self.aim(cursor, Side::Upper)?,
            b"declare-fun" => self.declare(cursor, true)?,
            b"declare-const" => self.declare(cursor, false)?,
            b"define-fun" => self.define(cursor, true)?,
            b"define-const" => self.define(cursor, false)?,
            b"define-fun-rec" => self.define_recursively(cursor, false)?,
            b"define-funs-rec" => self.define_recursively(cursor, true)?,
            b"define-sort" => self.define_sort(cursor)?,
            b"declare-sort"
            | b"declare-datatype"
            | b"declare-datatypes"
            | b"declare-codatatypes" => self.declare_foreign(command, cursor)?,
            b"declare-sort-parameter" => {
                cursor.symbol()?;
                return cursor.close().and(Reply::text("unsupported"));
            }
            b"push" => self.push(cursor)?,
            b"pop" => self.pop(cursor)?,
            b"set-logic" => self.set_logic(cursor)?,
            b"set-option" => return self.set_option(cursor),
            b"set-info" => {
                cursor.keyword()?;
                cursor.skip_value();
                cursor.close()?;
            }
            b"reset-assertions" => cursor.close().map(|_| self.reset_assertions())?,
            b"reset" => {
                cursor.close()?;
                let acknowledges = self.options.print_success;
                *self = Script::new(self.runner.clone());
                if acknowledges {
                    return Reply::text("success");
                }
            }
            b"exit" => cursor.close().map(|_| self.has_exited = true)?,
            _ => return self.query(head, cursor),
        }
        Ok(Reply::Success)
    }

    fn set_logic(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let (token, name) = cursor.symbol()?;
        cursor.close()?;
        if self.declarations.logic.is_some() {
            return Err(Fault::at(token, "the logic is already set"));
        }
        let unknown = || Fault::at(token, format!("unknown logic {}", cursor.show(token)));
        self.declarations.logic = Some(Logic::named(name).ok_or_else(unknown)?);
        Ok(())
    }

    fn set_option(&mut self, cursor: &mut Cursor) -> Result<Reply, Fault> {
        let is_blank = self.context.terms.len() == 0 && self.scopes.is_empty();
        let reply = self.options.set(cursor, is_blank)?;
        self.context.terms.keeps_spelling = self.options.produce_proofs;
        Ok(reply)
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

    fn push(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let (token, count) = read_count(cursor)?;
        if count > DEEPEST_STACK - self.scopes.len() {
            return Err(Fault::at(token, "this exceeds the limit of 1,000,000 open scopes"));
        }
        let scope = Scope {
            terms: self.context.terms.len(),
            aims: self.aims.len(),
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
        self.aims.truncate(scope.aims);
        self.walk = None;
        self.is_incomplete = scope.is_incomplete;
        if !self.options.global_declarations {
            self.declarations.shrink_to(scope.declarations);
            self.context.drop_terms_from(scope.terms);
        }
        Ok(())
    }

    fn reset_assertions(&mut self) {
        let old = std::mem::replace(self, Script::new(self.runner.clone()));
        (self.options, self.declarations.logic) = (old.options, old.declarations.logic);
        self.context.terms.keeps_spelling = self.options.produce_proofs;
        if self.options.global_declarations {
            (self.declarations, self.context.terms) = (old.declarations, old.context.terms);
        }
    }
}

/// The rest of `(push n)` or `(pop n)`; a missing count is 1.
fn read_count(cursor: &mut Cursor) -> Result<(Token, usize), Fault> {
    let token = cursor.peek();
    let count = if cursor.at_close() { 1 } else { cursor.numeral()? };
    cursor.close()?;
    Ok((token, count))
}
