//! What a command would add to a script, read from its shape alone, so that it is known of a
//! refused command too.

use super::declarations::Namespace;
use super::syntax::{Command, Cursor, Kind, Token};

/// The tokens of the names that a balanced command introduces.
pub(super) fn names(command: &Command) -> Vec<(Namespace, Token)> {
    let items: Vec<Cursor> = command.cursor().items().take(3).collect();
    let symbol = |name: &Cursor| (Namespace::Symbols, name.peek());
    let sort = |name: &Cursor| (Namespace::Sorts, name.peek());
    let mut names = match (command.name().unwrap_or_default(), &items[..]) {
        (
            b"declare-const" | b"declare-fun" | b"define-const" | b"define-fun" | b"define-fun-rec",
            [_, name, ..],
        ) => vec![symbol(name)],
        (b"define-funs-rec", [_, signatures, ..]) => {
            signatures.items().map(|it| symbol(&it.head())).collect()
        }
        (b"declare-sort" | b"define-sort", [_, name, ..]) => vec![sort(name)],
        (b"declare-datatype", [_, name, datatype]) => {
            functions(constructors(datatype)).chain([sort(name)]).collect()
        }
        (b"declare-datatypes" | b"declare-codatatypes", [_, sorts, datatypes]) => {
            if sorts.items().any(|it| it.peek().kind == Kind::Open) {
                let functions = datatypes.items().flat_map(|it| functions(constructors(&it)));
                functions.chain(sorts.items().map(|it| sort(&it.head()))).collect()
            } else {
                // Before SMT-LIB 2.6, each datatype began with its name.
                let all = |it: Cursor<'_>| -> Vec<_> {
                    functions(it.items().skip(1)).chain([sort(&it.head())]).collect()
                };
                datatypes.items().flat_map(all).collect()
            }
        }
        (b"assert" | b"assert-soft" | b"minimize" | b"maximize", _) => Vec::new(),
        _ => return Vec::new(),
    };
    let is_naming = |pair: &&[Token]| items[0].text(pair[0]) == b":named";
    names.extend(command.tokens.windows(2).filter(is_naming).map(|it| (Namespace::Symbols, it[1])));
    names
}

fn constructors<'a>(datatype: &Cursor<'a>) -> impl Iterator<Item = Cursor<'a>> + use<'a> {
    let is_generic = datatype.text(datatype.head().peek()) == b"par";
    datatype.items().nth(2).filter(|_| is_generic).unwrap_or(datatype.clone()).items()
}

/// Each constructor with its selectors.
fn functions<'a>(
    constructors: impl Iterator<Item = Cursor<'a>>,
) -> impl Iterator<Item = (Namespace, Token)> {
    constructors
        .flat_map(|it| it.items().skip(1).chain([it]))
        .map(|it| (Namespace::Symbols, it.head().peek()))
}

/// Whether a command would restrict the models. A recursive definition does.
pub(super) fn has_assertion(command: &Command) -> bool {
    let is_assert = |token: &Token| command.cursor().text(*token) == b"assert";
    match command.name() {
        Some(b"assert" | b"define-fun-rec" | b"define-funs-rec") => true,
        Some(_) if command.is_question() && !command.is_check() => false,
        // A misplaced parenthesis can hide an assertion in another command, or between two.
        Some(_) => command
            .tokens
            .windows(3)
            .any(|it| it[0].kind == Kind::Open && is_assert(&it[1]) && it[2].kind != Kind::Close),
        None => command.tokens.iter().any(is_assert),
    }
}
