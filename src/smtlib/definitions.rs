//! The commands that declare and define. What lies outside linear arithmetic is accepted, and
//! refused where it is used.

use hashbrown::HashMap;

use super::declarations::{Entry, Namespace, Origin, SortBody, Symbol, already_defined};
use super::free_names::free_names;
use super::introduced;
use super::script::Script;
use super::syntax::{Command, Cursor, Fault, Kind, Token, show};
use crate::term::Type;

/// How the error ends for the use of a definition whose body is outside linear arithmetic.
const THROUGH_DEFINITION: &str = ", in a definition that is used here";

/// A type, or else how the sort of another theory is written.
type Sort = Result<Type, String>;

/// A function's name, parameters and sort.
struct Signature<'a> {
    token: Token,
    name: &'a [u8],
    parameters: Vec<(Token, &'a [u8], Sort)>,
    sort: Sort,
}

/// The error for the use of a symbol that is outside linear arithmetic.
fn unusable(name: &[u8], why: &str) -> String {
    format!("{} is not part of linear arithmetic: {why}", show(name))
}

fn of_foreign_sort(name: &[u8], sort: &str) -> String {
    unusable(name, &format!("it is declared with the sort {sort}"))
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
        let sort = match self.read_sort(cursor)? {
            _ if is_function => Err(unusable(name, "it is an uninterpreted function")),
            sort => sort.map_err(|sort| of_foreign_sort(name, &sort)),
        };
        cursor.close()?;
        let is_repeat = |old: &Entry| match old {
            Ok(old) => {
                old.origin == Origin::Declared && Ok(self.context.terms.sort(old.term)) == sort
            }
            Err(_) => sort.is_err(),
        };
        self.require_new(cursor, token, name, is_repeat)?;
        self.declarations.has_integers |= sort == Ok(Type::Int);
        let term = sort.map(|sort| self.context.terms.constant(sort));
        let symbol = |term| Symbol { parameters: Box::default(), term, origin: Origin::Declared };
        self.declarations.add(name, term.map(symbol));
        Ok(())
    }

    fn read_sort(&self, cursor: &mut Cursor) -> Result<Sort, Fault> {
        let start = cursor.clone();
        let sort = self.declarations.read_sort(cursor, &[])?;
        Ok(sort.concrete().ok_or_else(|| show(&cursor.source_since(&start))))
    }

    /// A repeat is an error too, but the name still means what the script takes it for.
    fn require_new(
        &self,
        cursor: &Cursor,
        token: Token,
        name: &[u8],
        is_repeat: impl Fn(&Entry) -> bool,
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
            let parameters = signatures[user].parameters.iter().map(|it| it.1);
            for used in free_names(body, parameters).into_iter().filter_map(|it| positions.get(it))
            {
                waiting[user] += 1;
                users[*used].push(user);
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
        Err(cursor.fault(signatures[stuck].token, "recurses, which is not supported"))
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
                parameters.push((token, name, self.read_sort(cursor)?));
                cursor.close()?;
            }
        }
        Ok(Signature { token, name, parameters, sort: self.read_sort(cursor)? })
    }

    fn add_definition<'a>(
        &mut self,
        signature: &Signature<'a>,
        cursor: &mut Cursor<'a>,
    ) -> Result<(), Fault> {
        let Signature { token, name, .. } = *signature;
        let definition = self.read_body(signature, &mut cursor.skip())?;
        self.require_new(cursor, token, name, |old| old.as_ref().ok() == definition.as_ref().ok())?;
        self.declarations.add(name, definition);
        Ok(())
    }

    fn read_body<'a>(
        &mut self,
        &Signature { token, name, ref parameters, ref sort }: &Signature<'a>,
        body: &mut Cursor<'a>,
    ) -> Result<Entry, Fault> {
        let sorts: Result<Box<[Type]>, _> = parameters.iter().map(|it| it.2.clone()).collect();
        let (sorts, sort) = match (sorts, sort.clone()) {
            (Ok(sorts), Ok(sort)) => (sorts, sort),
            (Err(sort), _) | (_, Err(sort)) => return Ok(Err(of_foreign_sort(name, &sort))),
        };
        let mut locals = HashMap::new();
        for (position, &(token, name, _)) in parameters.iter().enumerate() {
            let parameter = self.context.terms.parameter(position, sorts[position]);
            if locals.insert(name, parameter).is_some() {
                let message = format!("there are two parameters {}", body.show(token));
                return Err(Fault::at(token, message));
            }
        }
        match self.read_term(body, Some(sort), locals) {
            Ok((_, named)) if named.iter().any(|named| named.1 == name) => {
                Err(already_defined(body, token))
            }
            Ok((term, named)) => {
                self.add_names(named);
                Ok(Ok(Symbol { parameters: sorts, term, origin: Origin::Defined }))
            }
            Err(fault) if fault.is_foreign() => {
                Ok(Err(fault.message.trim_end_matches(THROUGH_DEFINITION).to_owned()
                    + THROUGH_DEFINITION))
            }
            Err(fault) => Err(fault),
        }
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
            } else if !self.declarations.own(name).is_some_and(Entry::is_err) {
                self.declarations.require_unused(cursor, token, name)?;
                self.declarations.add(name, Err(unusable(name, "it belongs to a datatype")));
            }
        }
        Ok(())
    }
}
