//! Reading the items for `pack`: a table, or one of BPPLIB's files.

use std::path::Path;

use anyhow::{Result, bail};
use ipbp_core::{Column, Quantity};
use ipbp_graph::limits::MAX_NAME_BYTES;
use ipbp_graph::read::{Field, Format, Input, ReadError, read_table};

use crate::settings::{InputFormat, ItemReading, open};

const MAX_ITEMS: usize = 10_000_000;

#[derive(Default)]
pub struct Items {
    pub sizes: Column,
    pub quantities: Vec<u64>,
    pub names: Vec<Option<Box<str>>>,
    pub lines: Vec<u64>,
    /// The file's own.
    pub capacity: Option<Quantity>,
    pub notices: Vec<String>,
}

impl Items {
    pub fn read(path: &Path, reading: &ItemReading) -> Result<Self> {
        let mut input = open(path, &reading.file.options())?;
        if !matches!(input.format(), Format::Table | Format::Xlsx) {
            bail!(
                "{}: this is {} input, and items come in a table or a BPPLIB file",
                input.name(),
                input.format().name()
            );
        }
        let mut items = Self::default();
        match reading.file.input_format {
            Some(InputFormat::Bpplib) => items.read_bpplib(&mut input)?,
            None if looks_like_bpplib(&input) => items.read_bpplib(&mut input)?,
            _ => items.read_table(&mut input, reading)?,
        }
        items.notices.extend(input.notices());
        Ok(items)
    }

    pub fn name(&self, item: usize) -> Option<&str> {
        self.names.get(item)?.as_deref()
    }

    fn push(
        &mut self,
        line: u64,
        name: &str,
        size: &Quantity,
        quantity: &Quantity,
    ) -> Result<(), ReadError> {
        if self.lines.len() == MAX_ITEMS || name.len() > MAX_NAME_BYTES {
            return Err(ReadError::new(format!(
                "the limits are {MAX_ITEMS} items, and {MAX_NAME_BYTES} bytes in a name"
            )));
        }
        let whole = quantity.floor().filter(|_| quantity.is_integer());
        self.quantities.push(whole.ok_or_else(|| {
            ReadError::new(format!("the quantity {quantity} is not a whole number below 2^64"))
        })?);
        self.sizes.push(size).map_err(|error| ReadError::new(format!("the size {error}")))?;
        self.names.push((!name.is_empty()).then(|| name.into()));
        self.lines.push(line);
        Ok(())
    }

    fn read_table(
        &mut self,
        input: &mut Input<'_>,
        reading: &ItemReading,
    ) -> Result<(), ReadError> {
        const SIZE: usize = 0;
        const QUANTITY: usize = 1;
        const NAME: usize = 2;
        let fields = [
            Field::number(&["size", "length", "weight"])
                .required()
                .positional()
                .chosen_by("--size-column", reading.size_column.as_deref()),
            Field::number(&["quantity", "qty", "count", "demand"])
                .positional()
                .chosen_by("--quantity-column", reading.quantity_column.as_deref()),
            Field::text(&["name", "label", "id"]),
        ];

        let mut may_miss_quantities = false;
        read_table(input, &fields, &reading.file.options(), |row| {
            row.check()?;
            may_miss_quantities |= !row.has(QUANTITY) && row.has_other_cells();
            if ["total", "sum", "subtotal", "grand total"]
                .iter()
                .any(|word| row.text(NAME).trim_end_matches(':').eq_ignore_ascii_case(word))
            {
                return Err(ReadError::new(format!(
                    "\"{}\" looks like a sum; delete the row, or rename it if it is an item",
                    row.text(NAME)
                )));
            }
            let quantity = if row.has(QUANTITY) { row.number(QUANTITY)? } else { 1.into() };
            self.push(row.line(), row.text(NAME), &row.number(SIZE)?, &quantity)
        })?;
        if may_miss_quantities {
            self.notices.push(format!("{}: no column is called quantity, so each row is one piece; --quantity-column names another", input.name()));
        }
        if self.lines.is_empty() {
            return Err(ReadError::new("the table holds no items").in_file(input.name()));
        }
        Ok(())
    }

    /// The count of item lines, the capacity, and then a size, or a size and a demand, on each line.
    fn read_bpplib(&mut self, input: &mut Input<'_>) -> Result<(), ReadError> {
        let mut declared = None;
        input.for_each_line(|line, text| {
            let number = |word: &str| word.parse::<Quantity>().map_err(|error| ReadError::new(format!("\"{word:.60}\" {error}")));
            let mut words = text.split_whitespace();
            match (words.next().unwrap_or_default(), words.next(), words.next()) {
                (count, None, _) if declared.is_none() => declared = Some((number(count)?, line)),
                (capacity, None, _) if self.capacity.is_none() => self.capacity = Some(number(capacity)?),
                (size, demand, None) if self.capacity.is_some() => self.push(line, "", &number(size)?, &number(demand.unwrap_or("1"))?)?,
                _ => return Err(ReadError::new("a BPPLIB file has an item count, a capacity, and then a size or a size and a demand on each line")),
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
fn looks_like_bpplib(input: &Input<'_>) -> bool {
    let lines = input.preview().lines().map(str::trim).filter(|line| !line.is_empty());
    Format::from_file_name(input.name()).is_none()
        && lines.take(2).filter(|line| line.bytes().all(|byte| byte.is_ascii_digit())).count() == 2
}
