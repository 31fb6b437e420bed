//! Python's `json` module writes a missing number as a bare `NaN` or `Infinity`, which is not JSON.

use std::io::{self, BufRead, Read};

/// Puts those words in quotes. They then only matter in an attribute that is read.
pub(super) struct QuoteBareWords<R> {
    source: R,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    Outside,
    InString,
    AfterBackslash,
    InWord,
}

impl<R> QuoteBareWords<R> {
    pub fn new(source: R) -> Self {
        Self { source, state: State::Outside }
    }
}

impl<R: BufRead> Read for QuoteBareWords<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (input, mut taken, mut written) = (self.source.fill_buf()?, 0, 0);
        while let Some((&byte, slot)) = input.get(taken).zip(buffer.get_mut(written)) {
            let (state, adds_quote) = match (self.state, byte) {
                (State::Outside, b'N' | b'I') => (State::InWord, true),
                (State::InWord, _) if !byte.is_ascii_alphabetic() => (State::Outside, true),
                (State::Outside, b'"') | (State::AfterBackslash, _) => (State::InString, false),
                (State::InString, b'"') => (State::Outside, false),
                (State::InString, b'\\') => (State::AfterBackslash, false),
                (state, _) => (state, false),
            };
            (self.state, *slot) = (state, if adds_quote { b'"' } else { byte });
            (taken, written) = (taken + usize::from(!adds_quote), written + 1);
        }
        self.source.consume(taken);
        Ok(written)
    }
}
