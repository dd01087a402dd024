//! The tokens of one command, a cursor over them, and errors that point at them.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Open,
    Close,
    /// A simple symbol, a keyword or a number.
    Word,
    Quoted,
    String,
}

/// A stretch of a command's text.
#[derive(Clone, Copy)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}

/// A line and a column, both counted from 1.
#[derive(Clone, Copy)]
pub(super) struct Position(usize, usize);

impl Position {
    pub const START: Position = Position(1, 1);

    /// The position after `text`. A line ends with LF, CR or both; a column is a character.
    pub fn after(self, text: &[u8]) -> Position {
        let columns = |line: &[u8]| match line.is_ascii() {
            true => line.len(),
            false => String::from_utf8_lossy(line).chars().filter(|&it| it != '\u{feff}').count(),
        };
        let Some(last) = text.iter().rposition(|&byte| byte == b'\n' || byte == b'\r') else {
            return Position(self.0, self.1 + columns(text));
        };
        let lines = &text[..=last];
        let count = |wanted: u8| lines.iter().filter(|&&byte| byte == wanted).count();
        let returns = if lines.contains(&b'\r') { count(b'\r') } else { 0 };
        let pairs =
            if returns == 0 { 0 } else { lines.windows(2).filter(|pair| pair == b"\r\n").count() };
        Position(self.0 + count(b'\n') + returns - pairs, 1 + columns(&text[last + 1..]))
    }
}

/// Some text for a message, cut short if it is long.
pub(super) fn show(text: &[u8]) -> String {
    let (shown, rest) = text.split_at(text.len().min(60));
    format!("`{}{}`", String::from_utf8_lossy(shown), if rest.is_empty() { "" } else { "..." })
}

/// Why a command is refused, and where in its text.
#[derive(Clone)]
pub(super) struct Fault {
    offset: usize,
    pub message: String,
    cause: Cause,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    Other,
    /// A term may be well formed, but is not one of linear arithmetic.
    Foreign,
    /// The command asks for what is already so.
    Harmless,
}

impl Fault {
    pub fn new(offset: usize, message: impl Into<String>) -> Fault {
        Fault { offset, message: message.into(), cause: Cause::Other }
    }

    pub fn at(token: Token, message: impl Into<String>) -> Fault {
        Fault::new(token.start as usize, message)
    }

    pub fn foreign(token: Token, message: impl Into<String>) -> Fault {
        Fault { cause: Cause::Foreign, ..Fault::at(token, message) }
    }

    pub fn harmless(self) -> Fault {
        Fault { cause: Cause::Harmless, ..self }
    }

    pub fn is_foreign(&self) -> bool {
        self.cause == Cause::Foreign
    }

    pub fn is_harmless(&self) -> bool {
        self.cause == Cause::Harmless
    }
}

/// A balanced list of tokens, unless there is a fault.
#[derive(Clone)]
pub(super) struct Command<'a> {
    pub text: &'a [u8],
    pub tokens: &'a [Token],
    /// An earlier position, and the text from there to the command.
    pub before: (Position, &'a [u8]),
    pub fault: Option<Fault>,
}

impl<'a> Command<'a> {
    pub fn describe(&self, fault: &Fault) -> String {
        let (position, gap) = self.before;
        let Position(line, column) = position.after(gap).after(&self.text[..fault.offset]);
        format!("line {line} column {column}: {}", fault.message)
    }

    pub fn cursor(&self) -> Cursor<'a> {
        Cursor { text: self.text, tokens: self.tokens, next: 0 }
    }

    /// The word after the opening parenthesis.
    pub fn name(&self) -> Option<&'a [u8]> {
        match self.tokens {
            [open, name, ..] if open.kind == Kind::Open && name.kind == Kind::Word => {
                Some(self.cursor().text(*name))
            }
            _ => None,
        }
    }

    pub fn is_balanced(&self) -> bool {
        let count = |kind| self.tokens.iter().filter(|token| token.kind == kind).count();
        !self.tokens.is_empty() && count(Kind::Open) == count(Kind::Close)
    }

    /// The tokens with a keyword beginning at each colon, if that changes any. Words that are
    /// `whole` stay.
    pub fn split_at_colons(&self, is_whole: impl Fn(&[u8]) -> bool) -> Option<Vec<Token>> {
        let mut tokens = Vec::new();
        for &token in self.tokens {
            let mut start = token.start;
            if token.kind == Kind::Word && !is_whole(self.cursor().text(token)) {
                for end in (start + 1..token.end).filter(|&at| self.text[at as usize] == b':') {
                    tokens.push(Token { start, end, ..token });
                    start = end;
                }
            }
            tokens.push(Token { start, ..token });
        }
        (tokens.len() > self.tokens.len()).then_some(tokens)
    }

    /// Whether the command only asks, and adds nothing.
    pub fn is_question(&self) -> bool {
        let is_query =
            |name: &[u8]| name.starts_with(b"get-") || name == b"eval" || name == b"echo";
        self.is_check() || self.name().is_some_and(is_query)
    }

    pub fn is_check(&self) -> bool {
        self.name().is_some_and(|name| name.starts_with(b"check-sat"))
    }
}

/// Reads through a balanced command. It never moves past the last closing parenthesis.
#[derive(Clone)]
pub(super) struct Cursor<'a> {
    text: &'a [u8],
    tokens: &'a [Token],
    next: usize,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub fn peek(&self) -> Token {
        self.tokens[self.next]
    }

    #[inline]
    pub fn take(&mut self) -> Token {
        let token = self.peek();
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        token
    }

    /// Takes the next token if it is of this kind.
    #[inline]
    pub fn accept(&mut self, kind: Kind) -> bool {
        let matches = self.peek().kind == kind;
        if matches {
            self.take();
        }
        matches
    }

    #[inline]
    pub fn at_close(&self) -> bool {
        self.peek().kind == Kind::Close
    }

    #[inline]
    pub fn text(&self, token: Token) -> &'a [u8] {
        &self.text[token.start as usize..token.end as usize]
    }

    /// A token for a message.
    pub fn show(&self, token: Token) -> String {
        show(self.text(token))
    }

    /// An error that quotes a token, and goes on with the `complaint`.
    pub fn fault(&self, token: Token, complaint: &str) -> Fault {
        Fault::at(token, format!("{} {complaint}", self.show(token)))
    }

    pub fn unexpected(&self, token: Token, expected: &str) -> Fault {
        Fault::at(token, format!("expected {expected}, found {}", self.show(token)))
    }

    #[inline]
    pub fn expect(&mut self, kind: Kind, expected: &str) -> Result<Token, Fault> {
        let token = self.take();
        if token.kind == kind { Ok(token) } else { Err(self.unexpected(token, expected)) }
    }

    pub fn open(&mut self) -> Result<Token, Fault> {
        self.expect(Kind::Open, "`(`")
    }

    pub fn close(&mut self) -> Result<Token, Fault> {
        self.expect(Kind::Close, "`)`")
    }

    /// The name in a token that is a symbol; `|x|` and `x` are the same.
    #[inline]
    pub fn name(&self, token: Token) -> Option<&'a [u8]> {
        let text = self.text(token);
        match token.kind {
            Kind::Quoted => Some(&text[1..text.len() - 1]),
            Kind::Word if !matches!(text[0], b'0'..=b'9' | b':' | b'#') => Some(text),
            _ => None,
        }
    }

    pub fn symbol(&mut self) -> Result<(Token, &'a [u8]), Fault> {
        let token = self.take();
        Ok((token, self.name(token).ok_or_else(|| self.unexpected(token, "a symbol"))?))
    }

    pub fn is_keyword(&self, token: Token) -> bool {
        token.kind == Kind::Word && self.text(token)[0] == b':'
    }

    pub fn keyword(&mut self) -> Result<&'a [u8], Fault> {
        let token = self.take();
        if self.is_keyword(token) {
            Ok(self.text(token))
        } else {
            Err(self.unexpected(token, "a keyword"))
        }
    }

    /// A numeral; one that is too large for any purpose reads as `usize::MAX`.
    pub fn numeral(&mut self) -> Result<usize, Fault> {
        let token = self.take();
        let digit = |value: usize, byte: &u8| {
            Some(value.saturating_mul(10).saturating_add(char::from(*byte).to_digit(10)? as usize))
        };
        self.text(token)
            .iter()
            .try_fold(0, digit)
            .ok_or_else(|| self.unexpected(token, "a numeral"))
    }

    /// Skips one token or list, unless a list ends here. Returns a cursor at what it skipped.
    pub fn skip(&mut self) -> Cursor<'a> {
        let start = self.clone();
        if !self.at_close() && self.take().kind == Kind::Open {
            self.skip_rest();
        }
        start
    }

    /// Skips to the end of the present list, and past it.
    pub fn skip_rest(&mut self) {
        let mut depth = 1;
        while depth > 0 {
            match self.take().kind {
                Kind::Open => depth += 1,
                Kind::Close => depth -= 1,
                _ => {}
            }
        }
    }

    /// Skips the value of an attribute, if there is one.
    pub fn skip_value(&mut self) {
        if !self.is_keyword(self.peek()) {
            self.skip();
        }
    }

    /// A cursor at each element of the list that begins here; none if no list does.
    pub fn items(&self) -> impl Iterator<Item = Cursor<'a>> + use<'a> {
        let mut rest = self.clone();
        let is_list = rest.accept(Kind::Open);
        std::iter::from_fn(move || (is_list && !rest.at_close()).then(|| rest.skip()))
    }

    /// The first element of the list that begins here, or else this token.
    pub fn head(&self) -> Cursor<'a> {
        self.items().next().unwrap_or(self.clone())
    }

    /// The tokens since `start`, on one line.
    pub fn source_since(&self, start: &Cursor) -> Vec<u8> {
        let (mut source, mut previous) = (Vec::new(), Kind::Open);
        for &token in &self.tokens[start.next..self.next] {
            if previous != Kind::Open && token.kind != Kind::Close {
                source.push(b' ');
            }
            source.extend_from_slice(self.text(token));
            previous = token.kind;
        }
        source
    }
}
