//! The symbols that a term takes from outside, read from its tokens alone.

use hashbrown::HashMap;

use super::syntax::{Cursor, Kind};

/// A list that has yet to be closed.
#[derive(Clone, Copy)]
enum List {
    Plain,
    /// A `let` or a quantifier, whose names are those from this position on.
    Binder(usize),
    /// The bindings of that. Their names come into scope when it closes.
    Bindings(usize),
}

/// The symbols in the term at `start`, but for those that are among the `parameters`, or that a
/// `let` or a quantifier binds. Sorts, attributes and the names of other binders may be among them.
pub(super) fn free_names<'a>(
    start: &Cursor<'a>,
    parameters: impl Iterator<Item = &'a [u8]>,
) -> Vec<&'a [u8]> {
    // By name: how many bindings of it are in scope.
    let mut scope: HashMap<&[u8], usize> = parameters.map(|name| (name, 1)).collect();
    let (mut cursor, mut lists, mut bound, mut free) =
        (start.clone(), Vec::new(), Vec::new(), Vec::new());
    loop {
        let token = cursor.take();
        match (token.kind, lists.last()) {
            (Kind::Open, Some(List::Bindings(_))) => {
                if let Some(name) = cursor.name(cursor.peek()) {
                    bound.push(name);
                    cursor.take();
                }
                lists.push(List::Plain);
            }
            (Kind::Open, _) => {
                let mut inside = cursor.clone();
                let head = cursor.text(inside.take());
                if matches!(head, b"let" | b"forall" | b"exists") && inside.accept(Kind::Open) {
                    lists.extend([List::Binder(bound.len()), List::Bindings(bound.len())]);
                    cursor = inside;
                } else {
                    lists.push(List::Plain);
                }
            }
            (Kind::Close, _) => match lists.pop() {
                Some(List::Bindings(first)) => {
                    bound[first..].iter().for_each(|&name| *scope.entry(name).or_default() += 1)
                }
                Some(List::Binder(first)) => {
                    bound.drain(first..).for_each(|name| *scope.entry(name).or_default() -= 1)
                }
                _ => {}
            },
            _ => free.extend(cursor.name(token).filter(|it| scope.get(it).is_none_or(|&n| n == 0))),
        }
        if lists.is_empty() {
            return free;
        }
    }
}
