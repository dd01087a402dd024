//! The caller's variables, and the terms that they stand for.

use std::sync::Arc;

use super::node::{Kind, Node};
use super::{Formula, FormulaModel, Variable};
use crate::linear::{Model, Sort, Var, Variables};
use crate::sharing::Persistent;
use crate::stamp::{Key, StampedStack};
use crate::term::{Snapshot, Term, Type};

#[derive(Clone)]
pub(super) struct Flag {
    pub key: Key,
    pub name: Arc<str>,
    pub term: Term,
}

/// Boolean variables. It is cloned in constant time.
#[derive(Clone, Default)]
pub(super) struct Flags {
    slots: Persistent<Option<Flag>>,
    len: usize,
}

impl Flags {
    pub fn get(&self, key: Key) -> Option<&Flag> {
        self.slots.find(key.index()).filter(|it| it.key == key && key.index() < self.len)
    }

    /// Oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &Flag> {
        (0..self.len).filter_map(|index| self.slots.find(index))
    }
}

#[derive(Clone, Default)]
pub(super) struct Symbols {
    pub variables: Variables,
    /// The numeric variables, oldest first, and by index their terms.
    vars: Vec<Var>,
    terms: Persistent<Option<Term>>,
    flags: Flags,
    keys: StampedStack<()>,
}

/// How many numeric and Boolean variables there are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Extent {
    pub vars: usize,
    flags: usize,
}

impl Symbols {
    pub fn add_var(&mut self, sort: Sort, name: &str, term: Term) -> Var {
        let var = self.variables.create(sort, name);
        self.vars.push(var);
        self.terms.set(var.index(), Some(term));
        var
    }

    pub fn add_flag(&mut self, name: &str, term: Term) -> Formula {
        let (key, name) = (self.keys.push(()), Arc::<str>::from(name));
        self.flags.slots.set(key.index(), Some(Flag { key, name: name.clone(), term }));
        self.flags.len = self.keys.len();
        Formula(Node::leaf(Kind::Flag(key, name)))
    }

    /// The term of a variable, if it is one of these.
    pub fn term(&self, variable: &Variable) -> Option<Term> {
        match variable {
            Variable::Number(var) => {
                self.terms.find(var.index()).copied().filter(|_| self.variables.owns(*var))
            }
            Variable::Boolean(flag) => match flag.0.kind() {
                Kind::Flag(key, _) => self.flags.get(*key).map(|it| it.term),
                _ => None,
            },
        }
    }

    pub fn extent(&self) -> Extent {
        Extent { vars: self.vars.len(), flags: self.keys.len() }
    }

    pub fn shrink_to(&mut self, extent: Extent) {
        self.vars.drain(extent.vars..).rev().for_each(|var| self.variables.remove(var));
        self.keys.truncate(extent.flags);
        self.flags.len = extent.flags;
    }

    /// The model in which each has the value of its term.
    pub fn model(&self, snapshot: Snapshot) -> FormulaModel {
        let snapshot = Arc::new(snapshot);
        let (terms, values) = (self.terms.clone(), snapshot.clone());
        let numbers = Model::new(&self.variables, move |var| {
            let term = terms.find(var.index()).expect("each has a term");
            values.value(*term, Type::Real).number().clone()
        });
        FormulaModel { numbers, flags: self.flags.clone(), snapshot }
    }
}
