//! Just enough of a reader for scripts that a program has written: no strings, and no quoted symbols.

use std::collections::HashMap;

#[derive(Clone)]
pub enum Sexp {
    /// By its number among the [`Words`].
    Word(usize),
    List(Vec<Sexp>),
}

#[derive(Default)]
pub struct Words<'a> {
    pub texts: Vec<&'a str>,
    numbers: HashMap<&'a str, usize>,
}

/// Takes the next command off the `text`, if there is a whole one.
pub fn read<'a>(text: &mut &'a str, words: &mut Words<'a>) -> Option<Vec<Sexp>> {
    let mut open = Vec::new();
    while let Some(first) = text.bytes().next() {
        let mut length = 1;
        match first {
            b'(' => open.push(Vec::new()),
            b')' => {
                let list = open.pop()?;
                let Some(outer) = open.last_mut() else {
                    *text = &text[1..];
                    return Some(list);
                };
                outer.push(Sexp::List(list));
            }
            b';' => length = text.find('\n').unwrap_or(text.len()),
            _ if first.is_ascii_whitespace() => {}
            _ => {
                length = text.bytes().position(|it| it <= b' ' || it == b'(' || it == b')')?;
                let number = *words.numbers.entry(&text[..length]).or_insert(words.texts.len());
                words.texts.extend((number == words.texts.len()).then_some(&text[..length]));
                open.last_mut()?.push(Sexp::Word(number));
            }
        }
        *text = &text[length..];
    }
    None
}
