//! The bytes that the JSON parser reads.

use std::cell::Cell;
use std::io::{self, BufRead, Read};

/// Hands on text one byte at a time, as serde_json asks for it, and counts its lines.
///
/// Python's `json` module writes a missing number as a bare `NaN` or `-Infinity`, which is not
/// JSON. Those words are put in quotes, and then only matter in an attribute that is read.
pub(super) struct Source<'a, R> {
    text: R,
    state: State,
    line: &'a Cell<u64>,
}

#[derive(Clone, Copy)]
enum State {
    Outside,
    InString,
    AfterBackslash,
    InWord,
    /// The opening quote of `-Infinity` is out, and its sign is still owed.
    OwesSign,
}

impl<'a, R> Source<'a, R> {
    pub fn new(text: R, line: &'a Cell<u64>) -> Self {
        Self { text, state: State::Outside, line }
    }
}

impl<R: BufRead> Read for Source<'_, R> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some((&byte, slot)) = self.text.fill_buf()?.first().zip(buffer.first_mut()) else {
            return Ok(0);
        };
        match (self.state, byte) {
            (State::Outside, b'-') => {
                self.text.consume(1);
                let leads_word = self.text.fill_buf()?.first() == Some(&b'I');
                (self.state, *slot) =
                    if leads_word { (State::OwesSign, b'"') } else { (State::Outside, b'-') };
                return Ok(1);
            }
            (State::OwesSign, _) => {
                (self.state, *slot) = (State::InWord, b'-');
                return Ok(1);
            }
            _ => {}
        }
        let (state, adds_quote) = match (self.state, byte) {
            (State::Outside, b'N' | b'I') => (State::InWord, true),
            (State::InWord, _) if !byte.is_ascii_alphabetic() => (State::Outside, true),
            (State::Outside, b'"') | (State::AfterBackslash, _) => (State::InString, false),
            (State::InString, b'"') => (State::Outside, false),
            (State::InString, b'\\') => (State::AfterBackslash, false),
            (state, _) => (state, false),
        };
        (self.state, *slot) = (state, if adds_quote { b'"' } else { byte });
        self.text.consume(usize::from(!adds_quote));
        self.line.set(self.line.get() + u64::from(*slot == b'\n'));
        Ok(1)
    }
}
