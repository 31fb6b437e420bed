//! A shapefile's `.dbf` table. Its cells have fixed places, so only the wanted ones are looked at.
//!
//! The `dbase` crate parses every field of a row, fails on any odd one, and rounds long numbers.

use std::ops::Range;

use encoding_rs::Encoding;

use crate::read::options::ReadOptions;

/// The header takes this many bytes, and so does each field's description.
const BLOCK: usize = 32;
const END_OF_FIELDS: u8 = b'\r';
const DELETED: u8 = b'*';

struct Column {
    key: String,
    kind: u8,
    /// Its place in a row. It is empty if the column is not wanted.
    bytes: Range<usize>,
}

pub(super) struct Attributes {
    bytes: Vec<u8>,
    encoding: &'static Encoding,
    has_older_rules: bool,
    columns: Vec<Column>,
    first_row: usize,
    width: usize,
    pub row_count: usize,
}

impl Attributes {
    /// `None` if the file is shorter than its header says.
    pub fn new(
        bytes: Vec<u8>,
        encoding: &'static Encoding,
        options: &ReadOptions,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Option<Self> {
        let number = |at: Range<usize>| {
            Some(bytes.get(at)?.iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte)))
        };
        let (row_count, first_row, width) = (number(4..8)?, number(8..10)?, number(10..12)?);
        (width > 0 && first_row + row_count * width <= bytes.len()).then_some(())?;
        let (mut columns, mut start) = (Vec::new(), 1);
        for field in bytes
            .get(BLOCK..first_row)?
            .chunks_exact(BLOCK)
            .take_while(|field| field[0] != END_OF_FIELDS)
        {
            let name = field[..11].split(|&byte| byte == 0).next()?;
            let (key, end) = (
                encoding.decode_without_bom_handling(name).0.trim().to_owned(),
                start + usize::from(field[16]),
            );
            columns.push(Column {
                kind: field[11],
                bytes: start..if is_wanted(&key) { end } else { start },
                key,
            });
            start = end;
        }
        let has_older_rules = options.has_older_rules();
        (start <= width).then_some(Self {
            bytes,
            encoding,
            has_older_rules,
            columns,
            first_row,
            width,
            row_count,
        })
    }

    /// A row's keys and values. `None` if it is deleted, or past the last.
    pub fn row(&self, index: usize) -> Option<Vec<(&str, String)>> {
        let row = (index < self.row_count)
            .then(|| &self.bytes[self.first_row + index * self.width..][..self.width])?;
        // The first row shows every key, so that messages can list them.
        let shown = self.columns.iter().filter(|column| index == 0 || !column.bytes.is_empty());
        let cells = shown.map(|column| {
            (
                column.key.as_str(),
                self.value(column.kind, &row[column.bytes.clone()]).unwrap_or_default(),
            )
        });
        (row[0] != DELETED).then(|| cells.collect())
    }

    fn value(&self, kind: u8, cell: &[u8]) -> Option<String> {
        let text =
            self.encoding.decode_without_bom_handling(cell.split(|&byte| byte == 0).next()?).0;
        let text = text.trim_matches(' ');
        Some(match kind {
            b'C' => text.to_owned(),
            b'F' if self.has_older_rules => text.parse::<f32>().ok()?.to_string(),
            // A whole number keeps all its digits, and the writers of others pad them with noise.
            b'N' | b'F' => match text.split_once('.').unwrap_or((text, "")) {
                (whole, decimals)
                    if !self.has_older_rules
                        && decimals.bytes().all(|digit| digit == b'0')
                        && let Ok(whole) = whole.parse::<i128>() =>
                {
                    whole.to_string()
                }
                _ => text.replace(',', ".").parse::<f64>().ok()?.to_string(),
            },
            b'L' => match text.to_ascii_uppercase().as_str() {
                "T" | "Y" | "1" => true.to_string(),
                "F" | "N" | "0" => false.to_string(),
                _ => return None,
            },
            b'I' => i32::from_le_bytes(cell.try_into().ok()?).to_string(),
            b'B' => f64::from_le_bytes(cell.try_into().ok()?).to_string(),
            b'Y' => (i64::from_le_bytes(cell.try_into().ok()?) as f64 / 10_000.0).to_string(),
            _ => return None,
        })
    }
}
