//! Just enough of a reader for scripts that a program has written: no strings, and no quoted symbols.

use hashbrown::HashMap;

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
    // The items of all open lists, and where each of those begins.
    let (mut items, mut starts) = (Vec::with_capacity(32), Vec::new());
    while let Some(first) = text.bytes().next() {
        let mut length = 1;
        match first {
            b'(' => starts.push(items.len()),
            b')' if starts.len() == 1 => {
                *text = &text[1..];
                return Some(items);
            }
            b')' => {
                let list = items.split_off(starts.pop()?);
                items.push(Sexp::List(list));
            }
            b';' => length = text.find('\n').unwrap_or(text.len()),
            _ if first.is_ascii_whitespace() => {}
            _ if starts.is_empty() => return None,
            _ => {
                length = text.bytes().position(|it| it <= b' ' || it == b'(' || it == b')')?;
                let number = *words.numbers.entry(&text[..length]).or_insert(words.texts.len());
                words.texts.extend((number == words.texts.len()).then_some(&text[..length]));
                items.push(Sexp::Word(number));
            }
        }
        *text = &text[length..];
    }
    None
}
