//! The text of something with shared parts, each of which is written once, under a name.

use super::operator::Type;

/// A stretch of a part's text.
pub(crate) enum Piece {
    Text(Vec<u8>),
    /// An earlier part, by its number.
    Part(usize),
}

impl Piece {
    pub fn text(text: impl Into<Vec<u8>>) -> Piece {
        Piece::Text(text.into())
    }

    /// `(head operand…)`
    pub fn application(
        head: &str,
        operands: impl Iterator<Item: IntoIterator<Item = Piece>>,
    ) -> Vec<Piece> {
        let mut pieces = vec![Piece::text(format!("({head}"))];
        for operand in operands {
            pieces.push(Piece::text(" "));
            pieces.extend(operand);
        }
        pieces.push(Piece::text(")"));
        pieces
    }
}

/// A part without others in it is repeated if it has at most this many bytes.
const LONGEST_REPEAT: usize = 60;

#[derive(Default)]
pub(crate) struct Layout {
    parts: Vec<Vec<Piece>>,
    uses: Vec<usize>,
    /// By part.
    names: Vec<Option<Vec<u8>>>,
}

impl Layout {
    /// Adds a part, and returns its number.
    pub fn add(&mut self, pieces: Vec<Piece>) -> usize {
        for piece in &pieces {
            if let Piece::Part(part) = piece {
                self.uses[*part] += 1;
            }
        }
        self.parts.push(pieces);
        self.uses.push(0);
        self.names.push(None);
        self.parts.len() - 1
    }

    /// Gives a new `name` to each part that is used more than once and is not short. Returns those
    /// parts, each after the ones in it.
    pub fn name_shared(&mut self, mut name: impl FnMut() -> Vec<u8>) -> Vec<usize> {
        let is_short = |part: usize| matches!(&self.parts[part][..], [Piece::Text(text)] if text.len() <= LONGEST_REPEAT);
        let shared: Vec<usize> =
            (0..self.parts.len()).filter(|&it| self.uses[it] > 1 && !is_short(it)).collect();
        shared.iter().for_each(|&part| self.names[part] = Some(name()));
        shared
    }

    pub fn name(&self, part: usize) -> &[u8] {
        self.names[part].as_deref().unwrap_or_default()
    }

    /// Appends a line with the `define-fun` of a part that has a name.
    pub fn define(&self, part: usize, sort: Type, output: &mut Vec<u8>) {
        let sort = format!(" () {sort} ");
        output.extend([b"(define-fun ", self.name(part), sort.as_bytes()].concat());
        self.write(part, output);
        output.extend(b")\n");
    }

    /// Appends the text of a part, in which those that have names are written as such.
    pub fn write(&self, part: usize, output: &mut Vec<u8>) {
        let mut pending: Vec<&Piece> = self.parts[part].iter().rev().collect();
        while let Some(piece) = pending.pop() {
            match *piece {
                Piece::Text(ref text) => output.extend(text),
                Piece::Part(inner) => match &self.names[inner] {
                    Some(name) => output.extend(name),
                    None => pending.extend(self.parts[inner].iter().rev()),
                },
            }
        }
    }
}
