//! Just enough of a reader for scripts that a program has written: no strings, and no quoted symbols.

use std::collections::HashMap;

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

/// The commands of a script, and its words.
pub fn read(mut text: &str) -> Option<(Vec<Sexp>, Words<'_>)> {
    let (mut open, mut words) = (vec![Vec::new()], Words::default());
    while let Some(first) = text.bytes().next() {
        let mut length = 1;
        match first {
            b'(' => open.push(Vec::new()),
            b')' => {
                let list = Sexp::List(open.pop()?);
                open.last_mut()?.push(list);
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
        text = &text[length..];
    }
    Some((open.pop()?, words))
}
