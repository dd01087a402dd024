//! Cutting the input into commands, each a flat list of tokens. It never reads past a command's
//! closing parenthesis, so a client on a pipe is not kept waiting.

use std::io::{self, Read};

use super::decode::Decoder;
use super::syntax::{Command, Fault, Kind, Position, Token};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// The room for tokens that outlasts a long command.
const KEPT_TOKENS: usize = 4096;
/// Lines are counted once so many bytes have gone by. More make that cheaper, and each error dearer.
const UNCOUNTED_BYTES: usize = 1024;
/// Tokens hold 32-bit offsets.
const LONGEST_COMMAND: usize = 1 << 31;

/// The bytes of simple symbols, keywords and numbers.
const IS_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 128u8 {
        table[byte as usize] =
            byte.is_ascii_graphic() && !matches!(byte, b'(' | b')' | b';' | b'"' | b'|');
        byte += 1;
    }
    table
};

pub(super) struct Reader<R> {
    decoder: Decoder<R>,
    text: Vec<u8>,
    /// Where the next command's text begins.
    start: usize,
    /// An earlier index between two commands, and its line and column.
    counted: usize,
    position: Position,
    tokens: Vec<Token>,
    at_end: bool,
}

/// Called before waiting for input.
type Idle<'a> = &'a mut dyn FnMut() -> io::Result<()>;

impl<R: Read> Reader<R> {
    pub fn new(input: R) -> Reader<R> {
        Reader {
            decoder: Decoder::new(input),
            text: Vec::new(),
            start: 0,
            counted: 0,
            position: Position::START,
            tokens: Vec::new(),
            at_end: false,
        }
    }

    pub fn next(&mut self, idle: Idle) -> io::Result<Option<Command<'_>>> {
        if self.start - self.counted > UNCOUNTED_BYTES {
            self.position = self.position.after(&self.text[self.counted..self.start]);
            if self.start > self.text.len() / 2 {
                self.text.drain(..std::mem::take(&mut self.start));
            }
            self.counted = self.start;
        }
        self.tokens.clear();
        self.tokens.shrink_to(KEPT_TOKENS);
        let (mut cursor, mut depth, mut fault) = (self.start, 0usize, None);
        while let Some(byte) = self.byte(cursor, idle)? {
            let (begin, offset) = (cursor, cursor - self.start);
            if offset >= LONGEST_COMMAND {
                return Err(io::Error::other("a command exceeds the limit of 2 GiB"));
            }
            cursor += 1;
            let kind = match byte {
                b' ' | b'\t' | b'\n' | b'\r' | 0x0c | 0x1a => continue,
                b'(' => Kind::Open,
                b')' => Kind::Close,
                b';' => {
                    cursor = self.skip(cursor, idle, |byte| byte != b'\n' && byte != b'\r')?;
                    continue;
                }
                b'|' | b'"' => {
                    let Some(end) = self.closing_quote(byte, cursor, idle)? else {
                        fault = Some(Fault::new(
                            offset,
                            format!("this `{}` is never closed", char::from(byte)),
                        ));
                        cursor = self.text.len();
                        break;
                    };
                    cursor = end;
                    if byte == b'|' { Kind::Quoted } else { Kind::String }
                }
                _ if IS_WORD[usize::from(byte)] => {
                    cursor = self.skip(cursor, idle, |byte| IS_WORD[usize::from(byte)])?;
                    Kind::Word
                }
                _ => {
                    cursor = self.skip(cursor, idle, |next| next & 0xc0 == 0x80)?;
                    if self.text[begin..cursor] == *BYTE_ORDER_MARK {
                        continue;
                    }
                    let shown = self.text[begin..cursor].escape_ascii();
                    fault.get_or_insert(Fault::new(offset, format!("unexpected character `{shown}` outside a quoted symbol, string or comment")));
                    Kind::Word
                }
            };
            // Stray tokens between commands are gathered into one error, up to the next command.
            if kind == Kind::Open && depth == 0 && !self.tokens.is_empty() {
                cursor = begin;
                break;
            }
            self.tokens.push(Token {
                kind,
                start: offset as u32,
                end: (cursor - self.start) as u32,
            });
            depth = if kind == Kind::Open {
                depth + 1
            } else {
                depth.saturating_sub(usize::from(kind == Kind::Close))
            };
            if depth == 0 && kind == Kind::Close {
                break;
            }
        }
        if let (Some(first), true) = (self.tokens.first(), depth > 0) {
            fault.get_or_insert(Fault::new(
                first.start as usize,
                "the input ends before this `(` is closed",
            ));
        }
        let start = std::mem::replace(&mut self.start, cursor);
        Ok((!self.tokens.is_empty() || fault.is_some()).then_some(Command {
            text: &self.text[start..cursor],
            tokens: &self.tokens,
            before: (self.position, &self.text[self.counted..start]),
            fault,
        }))
    }

    #[inline]
    fn byte(&mut self, index: usize, idle: Idle) -> io::Result<Option<u8>> {
        match self.text.get(index) {
            Some(&byte) => Ok(Some(byte)),
            None => self.await_byte(index, idle),
        }
    }

    #[cold]
    fn await_byte(&mut self, index: usize, idle: Idle) -> io::Result<Option<u8>> {
        while index >= self.text.len() && !self.at_end {
            idle()?;
            self.at_end = !self.decoder.read(&mut self.text)?;
        }
        Ok(self.text.get(index).copied())
    }

    /// The first index from `cursor` on whose byte is not wanted.
    #[inline]
    fn skip(
        &mut self,
        mut cursor: usize,
        idle: Idle,
        wanted: impl Fn(u8) -> bool,
    ) -> io::Result<usize> {
        loop {
            if let Some(offset) = self.text[cursor..].iter().position(|&byte| !wanted(byte)) {
                return Ok(cursor + offset);
            }
            cursor = self.text.len();
            if self.byte(cursor, idle)?.is_none() {
                return Ok(cursor);
            }
        }
    }

    /// The index after the closing quote. In a string, `""` stands for one quote.
    fn closing_quote(
        &mut self,
        quote: u8,
        mut cursor: usize,
        idle: Idle,
    ) -> io::Result<Option<usize>> {
        loop {
            cursor = self.skip(cursor, idle, |byte| byte != quote)? + 1;
            if cursor > self.text.len() {
                return Ok(None);
            }
            if quote == b'|' || self.byte(cursor, idle)? != Some(quote) {
                return Ok(Some(cursor));
            }
            cursor += 1;
        }
    }
}
