//! Decompression that refuses to expand without bound.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};
use std::rc::Rc;

use flate2::bufread::GzDecoder;

use super::error::ReadError;
use crate::limits::{MAX_DECOMPRESSED_BYTES, MAX_EXPANSION, MAX_RECORD_BYTES};

struct Counted<R> {
    inner: R,
    bytes: Rc<Cell<u64>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).inspect(|&count| self.bytes.set(self.bytes.get() + count as u64))
    }
}

pub(super) struct Gunzip<R> {
    /// The member that is being read. `None` after the last.
    member: Option<GzDecoder<BufReader<Counted<R>>>>,
    compressed: Rc<Cell<u64>>,
    expanded: u64,
}

impl<R: Read> Gunzip<R> {
    pub fn new(inner: R) -> Self {
        let compressed = Rc::default();
        let source = BufReader::new(Counted { inner, bytes: Rc::clone(&compressed) });
        Self { member: Some(GzDecoder::new(source)), compressed, expanded: 0 }
    }

    fn decode(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut member) = self.member.take() {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                self.member = Some(member);
                return Ok(count);
            }
            let mut rest = member.into_inner();
            if skip_padding(&mut rest)? {
                self.member = Some(GzDecoder::new(rest));
            }
        }
        Ok(0)
    }
}

/// Skips the zeros with which tapes and some uploads fill a block. Returns whether more follows.
fn skip_padding(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = source.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => source.consume(zeros),
        }
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let refuse = |cause: String| io::Error::other(ReadError::new(cause));
        let count = self
            .decode(buffer)
            .map_err(|error| refuse(format!("the gzip data is damaged or cut short: {error}")))?;
        self.expanded += count as u64;
        let allowed =
            (self.compressed.get() * MAX_EXPANSION).clamp(MAX_RECORD_BYTES, MAX_DECOMPRESSED_BYTES);
        if self.expanded > allowed {
            return Err(refuse(format!(
                "the gzip data expands past the limit of {MAX_EXPANSION} times its size, or {} GiB; decompress it first",
                MAX_DECOMPRESSED_BYTES >> 30
            )));
        }
        Ok(count)
    }
}
