//! BPPLIB's files of items.

use ipbp_core::Quantity;
use ipbp_graph::read::{Format, Input, ReadError};

use super::items::Items;

const LAYOUT: &str = "a BPPLIB file has an item count, a capacity, and then a size or a size and a demand on each line";

impl Items {
    /// The count of item lines, the capacity, and then a size, or a size and a demand, on each line.
    pub(super) fn read_bpplib(&mut self, input: &mut Input<'_>) -> Result<(), ReadError> {
        let mut declared = None;
        input.for_each_line(|line, text| {
            let number = |word: &str| {
                word.parse::<Quantity>()
                    .map_err(|error| ReadError::new(format!("\"{word:.60}\" {error}")))
            };
            let mut words = text.split_whitespace();
            match (words.next().unwrap_or_default(), words.next(), words.next()) {
                (count, None, _) if declared.is_none() => declared = Some((number(count)?, line)),
                (capacity, None, _) if self.capacity.is_none() => {
                    self.capacity = Some(number(capacity)?)
                }
                (size, demand, None) if self.capacity.is_some() => {
                    self.push(line, "", &number(size)?, &number(demand.unwrap_or("1"))?)?
                }
                _ => return Err(ReadError::new(LAYOUT)),
            }
            Ok(())
        })?;
        let ((count, line), found) = (declared.unwrap_or((0.into(), 1)), self.lines.len());
        if count != Quantity::from(found as u64) || self.capacity.is_none() {
            let cause = format!(
                "as a BPPLIB file this declares {count} items, but holds {found}; if it is a plain list of sizes, use --input-format csv"
            );
            return Err(ReadError::new(cause).at_line(line).in_file(input.name()));
        }
        Ok(())
    }
}

/// It starts with two lines of one whole number each, and its name does not say that it is a table.
pub(super) fn looks_like_bpplib(input: &Input<'_>) -> bool {
    let lines = input.preview().lines().map(str::trim).filter(|line| !line.is_empty());
    Format::from_file_name(input.name()).is_none()
        && lines.take(2).filter(|line| line.bytes().all(|byte| byte.is_ascii_digit())).count() == 2
}
