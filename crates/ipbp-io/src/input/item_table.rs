//! Reading items from a table, or from one of BPPLIB's files.

use ipbp_core::Quantity;
use ipbp_graph::read::{Field, Format, Input, ReadError, ReadingRules, read_table};

use super::bpplib::looks_like_bpplib;
use super::items::Items;
use super::materials::MaterialReader;
use crate::error::{Result, invalid};
use crate::notice::Topic;
use crate::options::{InputFormat, Reading};
use crate::source::Source;

const SIZE: usize = 0;
const QUANTITY: usize = 1;
const NAME: usize = 2;

fn fields(reading: &Reading) -> Vec<Field> {
    let near = |words: &'static [&'static str]| {
        if reading.rules == ReadingRules::First { &[] } else { words }
    };
    vec![
        Field::measure(&["size", "length", "weight"])
            .near(near(&["length", "len", "lengths", "size", "weight", "mass"]))
            .required()
            .positional()
            .chosen_by("--size-column", reading.size_column.as_deref()),
        Field::number(&["quantity", "qty", "count", "demand"])
            .near(near(&["quantity", "qty", "quantities", "pcs", "pieces"]))
            .positional()
            .chosen_by("--quantity-column", reading.quantity_column.as_deref()),
        Field::text(&["name", "label", "id"])
            .near(near(&["mark", "tag", "part", "member", "description"]))
            .minor()
            .chosen_by("--name-column", reading.name_column.as_deref()),
    ]
}

impl Items {
    /// Reads a table of sizes and quantities, or one of BPPLIB's files.
    pub fn read(source: &Source, reading: &Reading) -> Result<Self> {
        let mut input = source.open(&reading.options())?;
        if !matches!(input.format(), Format::Table | Format::Xlsx) {
            return Err(invalid!(
                "{}: this is {} input, and items come in a table or a BPPLIB file",
                input.name(),
                input.format().name()
            ));
        }
        let mut items = Self::default();
        items.file_name = source.name().to_owned();
        items.reading = reading.clone();
        let is_guessed = reading.input_format.is_none() && looks_like_bpplib(&input);
        let mut assumed = Vec::new();
        if is_guessed || reading.input_format == Some(InputFormat::Bpplib) {
            items.read_bpplib(&mut input)?;
        } else {
            items.read_table(&mut input, &mut assumed)?;
        }
        let is_named_so =
            [".bpp", ".csp"].iter().any(|ending| source.name().to_lowercase().ends_with(ending));
        if let Some(capacity) = items.capacity.as_ref().filter(|_| is_guessed && !is_named_so) {
            assumed.push(format!(
                "it was read as a BPPLIB file, whose first two numbers are a count and the capacity {capacity}; \
                 for a plain list of sizes use --input-format csv"
            ));
        }
        let assumed = assumed.iter().map(|notice| format!("{}: {notice}", source.name()));
        items.notices = input
            .notices()
            .into_iter()
            .chain(assumed)
            .map(|notice| Topic::Input.notice(notice))
            .collect();
        Ok(items)
    }

    fn read_table(
        &mut self,
        input: &mut Input<'_>,
        assumed: &mut Vec<String>,
    ) -> Result<(), ReadError> {
        let mut may_miss_quantities = false;
        let mut fields = fields(&self.reading);
        let mut materials = MaterialReader::new(&self.reading, &mut fields);
        read_table(input, &fields, &self.reading.options(), |row| {
            row.check()?;
            self.material_of.extend(materials.read(row));
            may_miss_quantities |= !row.has(QUANTITY) && row.has_other_cells();
            let quantity = if row.has(QUANTITY) { row.number(QUANTITY)? } else { 1.into() };
            self.push(row.line(), row.text(NAME), &row.number(SIZE)?, &quantity)?;
            self.units = row.units(SIZE);
            Ok(())
        })?;
        self.materials = materials.finish(assumed);
        if may_miss_quantities {
            assumed.push("no column is called quantity, so each row is one piece; --quantity-column names another".to_owned());
        }
        match self.lines.last() {
            None => return Err(ReadError::new("the table holds no items").in_file(input.name())),
            Some(line) if self.ends_with_a_sum() => assumed.push(format!(
                "line {line} has no name and is the sum of the rows above; it was read as an item, so delete it if it is a total"
            )),
            _ => {}
        }
        Ok(())
    }

    /// Whether the last row looks like a total that has no label.
    fn ends_with_a_sum(&self) -> bool {
        let last = self.lines.len() - 1;
        if last < 2 || self.name(last).is_some() || self.name(last - 1).is_none() {
            return false;
        }
        let sizes: Quantity = self.iter().take(last).map(|(size, _)| size).sum();
        let pieces: Quantity =
            self.iter().take(last).map(|(size, count)| &size * &count.into()).sum();
        self.sizes.get(last).is_some_and(|size| size == sizes || size == pieces)
    }
}
