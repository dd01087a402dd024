//! The commands that declare and define. What lies outside linear arithmetic is accepted, and
//! refused where it is used.

use hashbrown::HashMap;

use super::declarations::{Namespace, Origin, SortBody, Symbol, already_defined};
use super::introduced;
use super::script::Script;
use super::syntax::{Command, Cursor, Fault, Kind, Token};
use crate::term::Type;

/// A function's name, parameters and sort. `None` stands for a sort of another theory.
struct Signature<'a> {
    token: Token,
    name: &'a [u8],
    parameters: Vec<(Token, &'a [u8], Option<Type>)>,
    sort: Option<Type>,
}

impl Script {
    pub fn declare(&mut self, cursor: &mut Cursor, has_parameter_list: bool) -> Result<(), Fault> {
        let ((token, name), mut is_function) = (cursor.symbol()?, false);
        if has_parameter_list {
            cursor.open()?;
            while !cursor.accept(Kind::Close) {
                is_function = self.declarations.read_sort(cursor, &[]).map(|_| true)?;
            }
        }
        let sort = self.declarations.read_sort(cursor, &[])?.concrete().filter(|_| !is_function);
        cursor.close()?;
        let is_repeat = |old: &Option<Symbol>| match old {
            Some(old) => {
                old.origin == Origin::Declared && Some(self.context.terms.sort(old.term)) == sort
            }
            None => sort.is_none(),
        };
        self.require_new(cursor, token, name, is_repeat)?;
        self.declarations.has_integers |= sort == Some(Type::Int);
        let term = sort.map(|sort| self.context.terms.constant(sort));
        let symbol = |term| Symbol { parameters: Box::default(), term, origin: Origin::Declared };
        self.declarations.add(name, term.map(symbol));
        Ok(())
    }

    /// A repeat is an error too, but the name still means what the script takes it for.
    fn require_new(
        &self,
        cursor: &Cursor,
        token: Token,
        name: &[u8],
        is_repeat: impl Fn(&Option<Symbol>) -> bool,
    ) -> Result<(), Fault> {
        self.declarations.require_unused(cursor, token, name).map_err(|fault| {
            if self.declarations.own(name).is_some_and(is_repeat) {
                fault.harmless()
            } else {
                fault
            }
        })
    }

    pub fn define(&mut self, cursor: &mut Cursor, has_parameter_list: bool) -> Result<(), Fault> {
        let signature = self.read_signature(cursor, has_parameter_list)?;
        self.add_definition(&signature, cursor)?;
        cursor.close().map(drop)
    }

    /// The rest of `define-fun-rec`, or of `define-funs-rec`, which must not in fact recurse.
    pub fn define_recursively(
        &mut self,
        cursor: &mut Cursor,
        are_several: bool,
    ) -> Result<(), Fault> {
        let mut signatures = Vec::new();
        if are_several {
            cursor.open()?;
            while !cursor.accept(Kind::Close) {
                cursor.open()?;
                signatures.push(self.read_signature(cursor, true)?);
                cursor.close()?;
            }
            cursor.open()?;
        } else {
            signatures.push(self.read_signature(cursor, true)?);
        }
        let bodies: Vec<Cursor> = signatures.iter().map(|_| cursor.skip()).collect();
        (0..=usize::from(are_several)).try_for_each(|_| cursor.close().map(drop))?;

        let positions: HashMap<&[u8], usize> =
            signatures.iter().map(|it| it.name).zip(0..).collect();
        let (mut waiting, mut users) = (vec![0; bodies.len()], vec![Vec::new(); bodies.len()]);
        for (user, body) in bodies.iter().enumerate() {
            let is_free = |name: &&[u8]| signatures[user].parameters.iter().all(|it| it.1 != *name);
            for name in body.names().filter(|name| positions.contains_key(name)).filter(is_free) {
                waiting[user] += 1;
                users[positions[name]].push(user);
            }
        }
        let mut ready: Vec<usize> = (0..bodies.len()).filter(|&it| waiting[it] == 0).collect();
        while let Some(next) = ready.pop() {
            self.add_definition(&signatures[next], &mut bodies[next].clone())?;
            for &user in &users[next] {
                waiting[user] -= 1;
                ready.extend((waiting[user] == 0).then_some(user));
            }
        }
        let Some(stuck) = waiting.iter().position(|&count| count > 0) else { return Ok(()) };
        let token = signatures[stuck].token;
        Err(Fault::at(token, cursor.show(token) + " recurses, which is not supported"))
    }

    fn read_signature<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        has_parameter_list: bool,
    ) -> Result<Signature<'a>, Fault> {
        let ((token, name), mut parameters) = (cursor.symbol()?, Vec::new());
        if has_parameter_list {
            cursor.open()?;
            while !cursor.accept(Kind::Close) {
                cursor.expect(Kind::Open, "a parameter with its sort")?;
                let (token, name) = cursor.symbol()?;
                parameters.push((
                    token,
                    name,
                    self.declarations.read_sort(cursor, &[])?.concrete(),
                ));
                cursor.close()?;
            }
        }
        let sort = self.declarations.read_sort(cursor, &[])?.concrete();
        Ok(Signature { token, name, parameters, sort })
    }

    fn add_definition<'a>(
        &mut self,
        signature: &Signature<'a>,
        cursor: &mut Cursor<'a>,
    ) -> Result<(), Fault> {
        let Signature { token, name, ref parameters, sort } = *signature;
        let mut body = cursor.skip();
        let sorts: Option<Box<[Type]>> = parameters.iter().map(|it| it.2).collect();
        let mut definition = None;
        if let (Some(sorts), Some(_)) = (sorts, sort) {
            let mut locals = HashMap::new();
            for (position, &(token, name, _)) in parameters.iter().enumerate() {
                let parameter = self.context.terms.parameter(position, sorts[position]);
                if locals.insert(name, parameter).is_some() {
                    let message = format!("there are two parameters {}", cursor.show(token));
                    return Err(Fault::at(token, message));
                }
            }
            match self.read_term(&mut body, sort, locals) {
                Ok((_, named)) if named.iter().any(|named| named.1 == name) => {
                    return Err(already_defined(cursor, token));
                }
                Ok((term, named)) => {
                    self.add_names(named);
                    definition = Some(Symbol { parameters: sorts, term, origin: Origin::Defined });
                }
                Err(fault) if fault.is_foreign() => {}
                Err(fault) => return Err(fault),
            }
        }
        self.require_new(cursor, token, name, |old| *old == definition)?;
        self.declarations.add(name, definition);
        Ok(())
    }

    /// The rest of `(define-sort name (parameters) sort)`.
    pub fn define_sort(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let ((token, _), mut parameters) = (cursor.symbol()?, Vec::new());
        cursor.open()?;
        while !cursor.accept(Kind::Close) {
            parameters.push(cursor.symbol()?.1);
        }
        let body = self.declarations.read_sort(cursor, &parameters)?;
        cursor.close()?;
        self.declarations.add_sort(cursor, token, parameters.len(), body)
    }

    /// Uninterpreted sorts and datatypes, of which only the names matter.
    pub fn declare_foreign(&mut self, command: &Command, cursor: &Cursor) -> Result<(), Fault> {
        let names = introduced::names(command);
        if names.is_empty() {
            return Err(cursor.unexpected(cursor.peek(), "a declaration of sorts"));
        }
        for (namespace, token) in names {
            let name = cursor.name(token).ok_or_else(|| cursor.unexpected(token, "a symbol"))?;
            if namespace == Namespace::Sorts {
                self.declarations.add_sort(cursor, token, 0, SortBody::Foreign)?;
            } else if self.declarations.own(name) != Some(&None) {
                self.declarations.require_unused(cursor, token, name)?;
                self.declarations.add(name, None);
            }
        }
        Ok(())
    }
}
