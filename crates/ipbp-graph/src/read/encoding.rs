//! Telling which encoding some bytes are in.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{ReadError, quoted};

fn named(label: &str) -> Result<&'static Encoding, ReadError> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        ReadError::new(format!(
            "the encoding {} is unknown; --encoding takes names like utf-8 or windows-1250",
            quoted(label)
        ))
    })
}

/// The encoding that the start of a text, or the user's `label`, settles.
pub(super) fn declared(
    start: &[u8],
    label: Option<&str>,
) -> Result<Option<&'static Encoding>, ReadError> {
    let marked = Encoding::for_bom(start).map(|(encoding, _)| encoding);
    Ok(marked
        .or(label.map(named).transpose()?)
        .or_else(|| unmarked_utf16(start))
        .or_else(|| xml_declared(start)))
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
    named(rest.split(['"', '\'']).nth(1)?).ok().filter(|encoding| encoding.is_ascii_compatible())
}

/// The likely code page of a sample. `None` if it is UTF-8, even with a stray byte here and there.
pub(super) fn legacy(sample: &[u8]) -> Option<&'static Encoding> {
    let (mut characters, mut faults) = (0, 0);
    for chunk in sample.utf8_chunks() {
        characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    if faults <= characters {
        return None;
    }
    // A few accented names are too little to tell the Latin code pages apart. Other scripts show
    // as runs of high bytes, and those the detector does tell apart.
    if !sample.windows(4).any(|run| run.iter().filter(|byte| !byte.is_ascii()).count() >= 3) {
        return Some(WINDOWS_1252);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    Some(detector.guess(None, Utf8Detection::Deny))
}
