//! Writing responses that any SMT-LIB reader can read back.

use crate::term::{Type, Value, number_text};

/// The words that are not symbols unless quoted: reserved words, and commands without a hyphen.
const RESERVED: &str = "! _ as exists forall lambda let match par BINARY DECIMAL HEXADECIMAL NUMERAL STRING assert echo exit pop push reset";
/// How the names of the other commands begin.
const COMMAND_PREFIXES: [&str; 6] = ["check-", "declare-", "define-", "get-", "reset-", "set-"];

pub(super) fn is_reserved(name: &[u8]) -> bool {
    RESERVED.split(' ').any(|word| word.as_bytes() == name)
        || COMMAND_PREFIXES.iter().any(|it| name.starts_with(it.as_bytes()))
}

pub(super) fn symbol(name: &[u8]) -> Vec<u8> {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(byte);
    // Readers take `-5` for a number.
    let starts_like_number =
        name.strip_prefix(b"-").unwrap_or(name).first().is_none_or(u8::is_ascii_digit);
    if name.iter().all(is_plain) && !starts_like_number && !is_reserved(name) {
        name.into()
    } else {
        [b"|", name, b"|"].concat()
    }
}

pub(super) fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " "))
}

pub(super) fn list(items: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<u8> {
    let mut text = Vec::with_capacity(64);
    text.push(b'(');
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            text.push(b' ');
        }
        text.extend_from_slice(item.as_ref());
    }
    text.push(b')');
    text
}

pub(super) fn value(value: &Value, sort: Type) -> String {
    match value {
        Value::Truth(truth) => truth.to_string(),
        Value::Number(number) => number_text(number, sort),
    }
}

/// Names for shared terms, of which none `is_taken`.
pub(super) fn new_names(is_taken: impl Fn(&[u8]) -> bool) -> impl FnMut() -> Vec<u8> {
    let mut names =
        (1u64..).map(|it| format!("t!{it}").into_bytes()).filter(move |it| !is_taken(it));
    move || names.next().expect("only finitely many are taken")
}
