//! The names that a script has introduced: constants, definitions and sort aliases.

use super::syntax::{Cursor, Fault, Kind, Token};
use super::terms::builtin;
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

pub(super) struct Symbol {
    pub parameters: Box<[Type]>,
    pub term: Term,
    pub origin: Origin,
}

/// What a sort stands for: there are no sort constructors, so an alias can at most pick a parameter.
#[derive(Clone, Copy)]
pub(super) enum SortBody {
    Concrete(Type),
    Parameter(usize),
}

impl SortBody {
    /// The type of a sort that was read without parameters.
    pub fn concrete(self) -> Type {
        match self {
            SortBody::Concrete(sort) => sort,
            SortBody::Parameter(_) => unreachable!("no parameter was in scope"),
        }
    }
}

#[derive(Default)]
pub(super) struct Declarations {
    symbols: Interner<Box<[u8]>, Symbol>,
    /// Each alias with its number of parameters.
    sorts: Interner<Box<[u8]>, (usize, SortBody)>,
}

impl Declarations {
    pub fn extent(&self) -> (usize, usize) {
        (self.symbols.len(), self.sorts.len())
    }

    pub fn shrink_to(&mut self, (symbols, sorts): (usize, usize)) {
        self.symbols.truncate(symbols);
        self.sorts.truncate(sorts);
    }

    #[inline]
    pub fn symbol(&self, name: &[u8]) -> Option<&Symbol> {
        self.symbols.get(name)
    }

    /// The symbols of one origin, oldest first.
    pub fn symbols(&self, origin: Origin) -> impl Iterator<Item = (&[u8], Term)> {
        self.symbols
            .iter()
            .filter(move |(_, symbol)| symbol.origin == origin)
            .map(|(name, symbol)| (&**name, symbol.term))
    }

    pub fn require_unused(&self, cursor: &Cursor, token: Token, name: &[u8]) -> Result<(), Fault> {
        if self.symbol(name).is_some()
            || builtin(name).is_some()
            || name == b"true"
            || name == b"false"
        {
            return Err(Fault::at(token, format!("{} is already defined", cursor.show(token))));
        }
        Ok(())
    }

    /// Adds a symbol whose name is unused.
    pub fn add(&mut self, name: &[u8], symbol: Symbol) {
        self.symbols.intern(name.into(), |_| symbol);
    }

    /// The rest of `(define-sort name (parameters) sort)`.
    pub fn define_sort(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let (token, name) = cursor.symbol()?;
        if self.sort(name).is_some() {
            return Err(Fault::at(
                token,
                format!("the sort {} is already defined", cursor.show(token)),
            ));
        }
        cursor.open()?;
        let mut parameters = Vec::new();
        while !cursor.accept(Kind::Close) {
            parameters.push(cursor.symbol()?.1);
        }
        let body = self.read_sort(cursor, &parameters)?;
        cursor.close()?;
        self.sorts.intern(name.into(), |_| (parameters.len(), body));
        Ok(())
    }

    fn sort(&self, name: &[u8]) -> Option<(usize, SortBody)> {
        match name {
            b"Bool" => Some((0, SortBody::Concrete(Type::Bool))),
            b"Int" => Some((0, SortBody::Concrete(Type::Int))),
            b"Real" => Some((0, SortBody::Concrete(Type::Real))),
            _ => self.sorts.get(name).copied(),
        }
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
        let parameter = parameters
            .iter()
            .position(|it| *it == name)
            .map(|position| (0, SortBody::Parameter(position)));
        let Some((arity, body)) = parameter.or(self.sort(name)) else {
            return Err(Fault::at(
                token,
                format!(
                    "the sort {} is not supported: there are Bool, Int and Real",
                    cursor.show(token)
                ),
            ));
        };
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
