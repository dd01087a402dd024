//! The one place that knows about encodings: UTF-16 becomes UTF-8, other bytes pass unchanged.

use std::io::{self, Read};

/// Bytes asked for at a time.
const CHUNK: usize = 1 << 16;

#[derive(Clone, Copy)]
enum Encoding {
    Undecided,
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

pub(super) struct Decoder<R> {
    input: R,
    encoding: Encoding,
    /// Bytes that do not make a whole character yet.
    rest: Vec<u8>,
    chunk: Box<[u8]>,
}

impl<R: Read> Decoder<R> {
    pub fn new(input: R) -> Decoder<R> {
        Decoder {
            input,
            encoding: Encoding::Undecided,
            rest: Vec::new(),
            chunk: vec![0; CHUNK].into(),
        }
    }

    /// Appends the next bytes to `text`, waiting for no more than one read gives; `false` at the end.
    pub fn read(&mut self, text: &mut Vec<u8>) -> io::Result<bool> {
        let count = loop {
            match self.input.read(&mut self.chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.rest.extend_from_slice(&self.chunk[..count]);
        if count == 0 {
            let had_rest = !self.rest.is_empty();
            text.append(&mut self.rest);
            return Ok(had_rest);
        }
        if let (Encoding::Undecided, &[first, second, ..]) = (self.encoding, &self.rest[..]) {
            // A script begins with a byte-order mark or with ASCII, whose other byte is zero.
            self.encoding = match (first, second) {
                (0xff, 0xfe) | (1.., 0) => Encoding::Utf16(u16::from_le_bytes),
                (0xfe, 0xff) | (0, 1..) => Encoding::Utf16(u16::from_be_bytes),
                _ => Encoding::Bytes,
            };
        }
        match self.encoding {
            Encoding::Undecided => {}
            Encoding::Bytes => text.append(&mut self.rest),
            Encoding::Utf16(unit) => {
                let mut units: Vec<u16> =
                    self.rest.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
                units.pop_if(|last| (0xd800..0xdc00).contains(last));
                self.rest.drain(..2 * units.len());
                text.extend_from_slice(String::from_utf16_lossy(&units).as_bytes());
            }
        }
        Ok(true)
    }
}
