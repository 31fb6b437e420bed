//! Bytes in any encoding, as UTF-8 with `\n` line ends. Every text reader sits on this.

use std::cell::Cell;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

use super::encoding;
use super::error::ReadError;
use crate::limits::MAX_RECORD_BYTES;

const CHUNK: u64 = 1 << 16;

/// Counts the bytes since a reader last finished a record, so that no record grows without bound.
#[derive(Clone, Default)]
pub(super) struct RecordMeter(Rc<Cell<u64>>);

impl RecordMeter {
    #[inline]
    pub fn record_done(&self) {
        self.0.set(0);
    }
}

pub(super) struct Text<'a> {
    source: Box<dyn Read + 'a>,
    raw: Vec<u8>,
    /// `None` while the input has been ASCII and has not said what it is.
    decoder: Option<Decoder>,
    decoded: String,
    consumed: usize,
    lines_before: u64,
    /// A position in `decoded`, and the lines before it there.
    counted: Cell<(usize, u64)>,
    after_carriage_return: bool,
    ended: bool,
    /// The legacy code page that was assumed, if any.
    pub code_page: Option<&'static Encoding>,
    pub meter: RecordMeter,
    pub record_limit: u64,
}

fn newlines(text: &str) -> u64 {
    memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64
}

impl<'a> Text<'a> {
    pub fn new(source: Box<dyn Read + 'a>, label: Option<&str>) -> Result<Self, ReadError> {
        let mut text = Self {
            source,
            raw: Vec::new(),
            decoder: None,
            decoded: String::new(),
            consumed: 0,
            lines_before: 0,
            counted: Cell::default(),
            after_carriage_return: false,
            ended: false,
            code_page: None,
            meter: RecordMeter::default(),
            record_limit: MAX_RECORD_BYTES,
        };
        text.read_chunk()?;
        text.decoder =
            encoding::declared(&text.raw, label)?.map(Encoding::new_decoder_with_bom_removal);
        text.decode_chunk()?;
        Ok(text)
    }

    /// The start of the input, before anything is read.
    pub fn preview(&self) -> &str {
        &self.decoded
    }

    /// The line that reading has reached.
    pub fn line(&self) -> u64 {
        let (counted_to, lines) = self.counted.get();
        let fresh = &self.decoded.as_bytes()[counted_to..self.consumed];
        let lines = lines + memchr::memchr_iter(b'\n', fresh).count() as u64;
        self.counted.set((self.consumed, lines));
        1 + self.lines_before + lines
    }

    fn read_chunk(&mut self) -> Result<(), ReadError> {
        self.raw.reserve(CHUNK as usize);
        self.ended = self.source.by_ref().take(CHUNK).read_to_end(&mut self.raw)? < CHUNK as usize;
        Ok(())
    }

    /// Decides between UTF-8 and a code page, at the first bytes that are not ASCII.
    fn choose_decoder(&mut self) -> Result<(), ReadError> {
        if !self.ended {
            self.read_chunk()?;
        }
        self.code_page = encoding::legacy(&self.raw);
        self.decoder = Some(self.code_page.unwrap_or(UTF_8).new_decoder_without_bom_handling());
        Ok(())
    }

    fn decode_chunk(&mut self) -> Result<(), ReadError> {
        self.lines_before += newlines(&self.decoded);
        self.decoded.clear();
        self.consumed = 0;
        self.counted.take();
        if self.decoder.is_none() && !self.raw.is_ascii() {
            self.choose_decoder()?;
        }
        let mut undecided = UTF_8.new_decoder_without_bom_handling();
        let decoder = self.decoder.as_mut().unwrap_or(&mut undecided);
        self.decoded.reserve(3 * self.raw.len() + 16);
        let (result, _) =
            decoder.decode_to_string_without_replacement(&self.raw, &mut self.decoded, self.ended);
        let encoding = decoder.encoding().name();
        self.raw.clear();
        self.normalise_line_ends();

        let (end, cause) = match memchr::memchr(0, self.decoded.as_bytes()) {
            Some(zero) => (
                zero,
                "this is not text: it holds a zero byte (save it as UTF-8 or UTF-16)".to_owned(),
            ),
            None if result == DecoderResult::InputEmpty => return Ok(()),
            None => (
                self.decoded.len(),
                format!("the text is not valid {encoding}; name its encoding with --encoding"),
            ),
        };
        Err(ReadError::new(cause).at_line(1 + self.lines_before + newlines(&self.decoded[..end])))
    }

    fn normalise_line_ends(&mut self) {
        if self.after_carriage_return && self.decoded.starts_with('\n') {
            self.decoded.remove(0);
        }
        self.after_carriage_return = self.decoded.ends_with('\r');
        if memchr::memchr(b'\r', self.decoded.as_bytes()).is_some() {
            self.decoded = self.decoded.replace("\r\n", "\n").replace('\r', "\n");
        }
    }

    fn advance(&mut self) -> Result<(), ReadError> {
        self.meter.0.set(self.meter.0.get() + CHUNK);
        if self.meter.0.get() > self.record_limit {
            let cause = format!(
                "a line or record is longer than the limit of {} MiB",
                MAX_RECORD_BYTES >> 20
            );
            return Err(ReadError::new(cause).at_line(self.line()));
        }
        self.read_chunk()?;
        self.decode_chunk()
    }
}

impl BufRead for Text<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.decoded.len() && !self.ended {
            self.advance().map_err(io::Error::other)?;
        }
        Ok(&self.decoded.as_bytes()[self.consumed..])
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
