//! Decompression that refuses to expand without bound.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use flate2::read::MultiGzDecoder;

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
    decoder: MultiGzDecoder<Counted<R>>,
    compressed: Rc<Cell<u64>>,
    expanded: u64,
}

impl<R: Read> Gunzip<R> {
    pub fn new(inner: R) -> Self {
        let compressed = Rc::default();
        Self {
            decoder: MultiGzDecoder::new(Counted { inner, bytes: Rc::clone(&compressed) }),
            compressed,
            expanded: 0,
        }
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let refuse = |cause: String| io::Error::other(ReadError::new(cause));
        let count = self
            .decoder
            .read(buffer)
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
