//! Bytes in any encoding, as UTF-8 with `\n` line ends. Every text reader sits on this.

use std::cell::Cell;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{ReadError, quoted};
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
    after_carriage_return: bool,
    ended: bool,
    pub assumed_code_page: bool,
    pub meter: RecordMeter,
    pub record_limit: u64,
}

fn encoding_named(label: &str) -> Result<&'static Encoding, ReadError> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        ReadError::new(format!(
            "the encoding {} is unknown; --encoding takes names like utf-8 or windows-1250",
            quoted(label)
        ))
    })
}

/// UTF-16 without a byte-order mark shows as a zero in every other byte.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| {
        start.iter().take(256).skip(side).step_by(2).filter(|&&byte| byte == 0).count()
    };
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > 4 * even + 1 => Some(UTF_16LE),
        (even, odd) if even > 4 * odd + 1 => Some(UTF_16BE),
        _ => None,
    }
}

fn xml_declared(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    // Bytes that read as ASCII are not UTF-16, whatever they declare.
    encoding_named(rest.split(['"', '\'']).nth(1)?)
        .ok()
        .filter(|encoding| encoding.is_ascii_compatible())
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
            after_carriage_return: false,
            ended: false,
            assumed_code_page: false,
            meter: RecordMeter::default(),
            record_limit: MAX_RECORD_BYTES,
        };
        text.read_chunk()?;
        let marked = Encoding::for_bom(&text.raw).map(|(encoding, _)| encoding);
        let chosen = label.map(encoding_named).transpose()?;
        let encoding = marked
            .or(chosen)
            .or_else(|| unmarked_utf16(&text.raw))
            .or_else(|| xml_declared(&text.raw));
        text.decoder = encoding.map(Encoding::new_decoder_with_bom_removal);
        text.decode_chunk()?;
        Ok(text)
    }

    /// The start of the input, before anything is read.
    pub fn preview(&self) -> &str {
        &self.decoded
    }

    /// The line that reading has reached.
    pub fn line(&self) -> u64 {
        let read = &self.decoded.as_bytes()[..self.consumed];
        1 + self.lines_before + memchr::memchr_iter(b'\n', read).count() as u64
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
        let before_fault =
            std::str::from_utf8(&self.raw).err().map(|error| &self.raw[..error.valid_up_to()]);
        self.assumed_code_page = before_fault.is_some_and(<[u8]>::is_ascii);
        self.decoder = Some(
            if self.assumed_code_page { WINDOWS_1252 } else { UTF_8 }
                .new_decoder_without_bom_handling(),
        );
        Ok(())
    }

    fn decode_chunk(&mut self) -> Result<(), ReadError> {
        self.lines_before += newlines(&self.decoded);
        self.decoded.clear();
        self.consumed = 0;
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
