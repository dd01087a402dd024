//! The names that a script has introduced, or tried to: constants, definitions and sorts.

use hashbrown::HashMap;

use super::logic::{Logic, is_foreign_sort};
use super::print;
use super::syntax::{Cursor, Fault, Kind, Token};
use crate::tables::Interner;
use crate::term::{Term, Type};

/// The deepest nesting of sort aliases in one sort.
const DEEPEST_SORT: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Declared,
    Defined,
    Named,
}

#[derive(PartialEq)]
pub(super) struct Symbol {
    pub parameters: Box<[Type]>,
    pub term: Term,
    pub origin: Origin,
}

/// A symbol. One outside linear arithmetic can be declared but not used, and has the error for that.
pub(super) type Entry = Result<Symbol, String>;

/// What a sort stands for. An alias can at most pick one of its parameters.
#[derive(Clone, Copy)]
pub(super) enum SortBody {
    Concrete(Type),
    Parameter(usize),
    /// A sort of another theory, whatever its arguments.
    Foreign,
}

impl SortBody {
    /// The type of a sort that was read without parameters, unless it is of another theory.
    pub fn concrete(self) -> Option<Type> {
        if let SortBody::Concrete(sort) = self { Some(sort) } else { None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Symbols,
    Sorts,
}

/// A meaning that a refused command has tried to replace.
#[derive(PartialEq, Eq, Hash)]
struct Refused {
    namespace: Namespace,
    name: Box<[u8]>,
    /// Whether it is the script's own. If it is built in, a later declaration may still succeed.
    is_own: bool,
}

#[derive(Default)]
pub(super) struct Declarations {
    pub logic: Option<Logic>,
    symbols: Interner<Box<[u8]>, Entry>,
    /// Each with its number of parameters.
    sorts: Interner<Box<[u8]>, (usize, SortBody)>,
    refused: Interner<Refused>,
    /// Whether a constant of sort `Int` has been declared.
    pub has_integers: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Extent {
    symbols: usize,
    sorts: usize,
    refused: usize,
    has_integers: bool,
}

impl Declarations {
    pub fn extent(&self) -> Extent {
        Extent {
            symbols: self.symbols.len(),
            sorts: self.sorts.len(),
            refused: self.refused.len(),
            has_integers: self.has_integers,
        }
    }

    pub fn shrink_to(&mut self, extent: Extent) {
        self.symbols.truncate(extent.symbols);
        self.sorts.truncate(extent.sorts);
        self.refused.truncate(extent.refused);
        self.has_integers = extent.has_integers;
    }

    #[inline]
    pub fn logic(&self) -> Logic {
        self.logic.unwrap_or(Logic::Both)
    }

    /// Without integer constants, an `Int` is made of numerals that a logic of reals takes for reals.
    pub fn has_only_reals(&self) -> bool {
        self.logic() == Logic::Reals && !self.has_integers
    }

    /// The script's own symbol of this name, whether or not it may be used.
    pub fn own(&self, name: &[u8]) -> Option<&Entry> {
        self.symbols.get(name)
    }

    /// The script's own symbol of this name, if it has one, for use in a term.
    #[inline]
    pub fn symbol(
        &self,
        cursor: &Cursor,
        token: Token,
        name: &[u8],
    ) -> Result<Option<&Symbol>, Fault> {
        self.require_unrefused(cursor, token, Namespace::Symbols, name)?;
        let foreign = |error| Fault::foreign(token, error);
        self.own(name).map(|entry| entry.as_ref().map_err(foreign)).transpose()
    }

    /// The symbols of one origin that have no parameters, oldest first.
    pub fn symbols(&self, origin: Origin) -> impl Iterator<Item = (&[u8], Term)> {
        self.symbols.iter().filter_map(move |(name, symbol)| {
            let symbol = symbol.as_ref().ok()?;
            (symbol.origin == origin && symbol.parameters.is_empty())
                .then_some((&**name, symbol.term))
        })
    }

    /// How each declared constant is written.
    pub fn spelling(&self) -> impl Fn(Term) -> Vec<u8> {
        let names: HashMap<Term, &[u8]> =
            self.symbols(Origin::Declared).map(|(name, term)| (term, name)).collect();
        move |constant| print::symbol(names[&constant])
    }

    /// Names for shared terms that are none of the script's.
    pub fn new_names(&self) -> impl FnMut() -> Vec<u8> {
        print::new_names(|name| self.own(name).is_some())
    }

    pub fn require_unused(&self, cursor: &Cursor, token: Token, name: &[u8]) -> Result<(), Fault> {
        let is_reserved = matches!(self.logic().builtin(name), Some((_, true)));
        if self.own(name).is_some() || is_reserved || name == b"true" || name == b"false" {
            return Err(already_defined(cursor, token));
        }
        Ok(())
    }

    /// Adds a symbol whose name is unused.
    pub fn add(&mut self, name: &[u8], entry: Entry) {
        self.symbols.intern(name.into(), |_| entry);
    }

    /// Makes each later use of a name an error: the script takes it for something that it is not.
    pub fn refuse(&mut self, namespace: Namespace, name: &[u8]) {
        self.refused.intern(self.meaning(namespace, name), |_| ());
    }

    #[inline]
    pub fn require_unrefused(
        &self,
        cursor: &Cursor,
        token: Token,
        namespace: Namespace,
        name: &[u8],
    ) -> Result<(), Fault> {
        if self.refused.len() > 0 && self.refused.find(&self.meaning(namespace, name)).is_some() {
            let message = "cannot be used, as a declaration or definition of it was refused";
            return Err(cursor.fault(token, message));
        }
        Ok(())
    }

    fn meaning(&self, namespace: Namespace, name: &[u8]) -> Refused {
        let is_own = match namespace {
            Namespace::Symbols => self.own(name).is_some(),
            Namespace::Sorts => self.sorts.get(name).is_some(),
        };
        Refused { namespace, name: name.into(), is_own }
    }

    /// Adds a sort, unless its name is taken.
    pub fn add_sort(
        &mut self,
        cursor: &Cursor,
        token: Token,
        arity: usize,
        body: SortBody,
    ) -> Result<(), Fault> {
        let name = cursor.name(token).ok_or_else(|| cursor.unexpected(token, "a symbol"))?;
        let is_reserved = match name {
            b"Int" => self.logic().includes(Logic::Integers),
            b"Real" => self.logic().includes(Logic::Reals),
            _ => name == b"Bool",
        };
        if is_reserved || self.sorts.get(name).is_some() {
            return Err(Fault::at(
                token,
                format!("the sort {} is already defined", cursor.show(token)),
            ));
        }
        self.sorts.intern(name.into(), |_| (arity, body));
        Ok(())
    }

    fn sort(&self, name: &[u8]) -> Option<(usize, SortBody)> {
        self.sorts.get(name).copied().or_else(|| match name {
            b"Bool" => Some((0, SortBody::Concrete(Type::Bool))),
            b"Int" => Some((0, SortBody::Concrete(Type::Int))),
            b"Real" => Some((0, SortBody::Concrete(Type::Real))),
            _ => is_foreign_sort(name).then_some((0, SortBody::Foreign)),
        })
    }

    pub fn read_sort(&self, cursor: &mut Cursor, parameters: &[&[u8]]) -> Result<SortBody, Fault> {
        self.read_nested_sort(cursor, parameters, DEEPEST_SORT)
    }

    fn read_nested_sort(
        &self,
        cursor: &mut Cursor,
        parameters: &[&[u8]],
        depth: usize,
    ) -> Result<SortBody, Fault> {
        let is_applied = cursor.accept(Kind::Open);
        let (mut token, mut name) = cursor.symbol()?;
        if is_applied && name == b"_" {
            (token, name) = cursor.symbol()?;
        }
        let parameter = parameters.iter().position(|it| *it == name);
        let (arity, body) = match parameter {
            Some(position) => (0, SortBody::Parameter(position)),
            None => {
                self.require_unrefused(cursor, token, Namespace::Sorts, name)?;
                let unknown = || Fault::at(token, format!("unknown sort {}", cursor.show(token)));
                self.sort(name).ok_or_else(unknown)?
            }
        };
        if let SortBody::Foreign = body {
            if is_applied {
                cursor.skip_rest();
            }
            return Ok(body);
        }
        let depth = depth
            .checked_sub(1)
            .ok_or_else(|| Fault::at(token, "sorts are nested beyond the limit of 64"))?;
        let mut arguments = Vec::new();
        while is_applied && !cursor.accept(Kind::Close) {
            arguments.push(self.read_nested_sort(cursor, parameters, depth)?);
        }
        match body {
            _ if arguments.len() != arity => Err(Fault::at(
                token,
                format!("the sort {} takes {arity} arguments", cursor.show(token)),
            )),
            SortBody::Parameter(position) if parameter.is_none() => Ok(arguments[position]),
            _ => Ok(body),
        }
    }
}

pub(super) fn already_defined(cursor: &Cursor, token: Token) -> Fault {
    cursor.fault(token, "is already defined")
}
