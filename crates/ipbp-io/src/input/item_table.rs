//! Reading items from a table, or from one of BPPLIB's files.

use ipbp_core::Quantity;
use ipbp_graph::read::internal::{Findings, OwnColumns};
use ipbp_graph::read::{Field, Format, Input, ReadError, ReadingRules, Row, read_table};

use super::bpplib::looks_like_bpplib;
use super::items::Items;
use super::materials::MaterialReader;
use crate::error::{Result, invalid};
use crate::options::{InputFormat, Reading};
use crate::source::Source;
use crate::summary::Summary;

const SIZE: usize = 0;
const QUANTITY: usize = 1;
const NAME: usize = 2;

/// A row's size, quantity and material.
type Cells = (Quantity, Quantity, Option<String>);

fn fields(reading: &Reading) -> Vec<Field> {
    let near = |words: &'static [&'static str]| {
        if reading.rules() == ReadingRules::First { &[] } else { words }
    };
    vec![
        Field::measure(&["size", "length", "weight"])
            .near(near(&["length", "len", "lengths", "size", "weight", "mass"]))
            .meaning(&["length", "size", "weight"])
            .required()
            .positional()
            .chosen_by("--size-column", reading.size_column.as_deref()),
        Field::number(&["quantity", "qty", "count", "demand"])
            .near(near(&["quantity", "qty", "quantities", "pcs", "pieces"]))
            .meaning(&["quantity"])
            .positional()
            .chosen_by("--quantity-column", reading.quantity_column.as_deref()),
        Field::text(&["name", "label", "id"])
            .near(near(&["mark", "tag", "part", "member", "description"]))
            .meaning(&["name"])
            .minor()
            .chosen_by("--name-column", reading.name_column.as_deref()),
    ]
}

impl Items {
    /// Reads a table of sizes and quantities, or one of BPPLIB's files.
    pub fn read(source: &Source, reading: &Reading) -> Result<Self> {
        let reading = &reading.settled("items")?;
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

        let mut findings = if is_guessed || reading.input_format == Some(InputFormat::Bpplib) {
            items.read_bpplib(&mut input)?;
            input.findings()
        } else {
            items.read_table(&mut input)?
        };
        let is_named_so =
            [".bpp", ".csp"].iter().any(|ending| source.name().to_lowercase().ends_with(ending));
        if let Some(capacity) = items.capacity.as_ref().filter(|_| is_guessed && !is_named_so) {
            findings.guess(format!(
                "it was read as a BPPLIB file, whose first two numbers are a count and the \
                 capacity {capacity}; for a plain list of sizes use --input-format csv, and \
                 otherwise --input-format bpplib"
            ));
        }
        findings.left_out += findings.rows.saturating_sub(items.lines.len() as u64);
        findings.rows = items.lines.len() as u64;
        items.journal.add(items.summary(&findings).checked(reading.strict)?);
        Ok(items)
    }

    fn summary(&self, findings: &Findings) -> Summary {
        let pieces =
            self.quantities.iter().fold(0, |sum: u64, &quantity| sum.saturating_add(quantity));
        let summary = Summary::new(&self.file_name, "items", "row", findings)
            .counting(pieces, "piece")
            .measuring("total", &self.total(), self.units);
        match self.materials.names().len() {
            0 => summary,
            count => summary.counting(count as u64, "material"),
        }
    }

    fn total(&self) -> Quantity {
        self.iter().map(|(size, count)| &size * &count.into()).sum()
    }

    fn read_table(&mut self, input: &mut Input<'_>) -> Result<Findings, ReadError> {
        let mut fields = fields(&self.reading);
        let mut materials = MaterialReader::new(&self.reading, &mut fields);
        let (mut has_quantities, mut are_named) =
            (false, self.reading.rules() >= ReadingRules::Third);
        let mut own_columns = OwnColumns::default();
        // The lines of the unnamed totals, and the first item after the last of those.
        let (mut totals, mut group) = (Vec::new(), 0);
        // A row with no quantity that looks like a total waits, since it is one only if it is the last.
        let mut waiting: Option<(u64, Result<Cells, ReadError>)> = None;
        read_table(input, &fields, &self.reading.options(), |row| {
            row.check()?;
            if let Some((line, cells)) = waiting.take() {
                let (size, quantity, material) = cells.map_err(|error| error.at_line(line))?;
                self.material_of.extend(material.map(|name| materials.number(name, line)));
                self.push(line, "", &size, &quantity)?;
            }
            has_quantities = row.has(QUANTITY);
            let quantity = if has_quantities { row.number(QUANTITY) } else { Ok(1.into()) };
            let cells =
                row.number(SIZE).and_then(|size| Ok((size, quantity?, materials.name(row))));
            own_columns.keep(self.lines.len(), row);
            let is_unnamed = row.text(NAME).is_empty();
            if is_unnamed
                && are_named
                && !row.text(QUANTITY).is_empty()
                && [group, 0].iter().any(|&first| self.is_summed_by(row, first))
            {
                totals.push(row.line());
                group = self.lines.len();
                return Ok(());
            }
            if is_unnamed && std::mem::take(&mut are_named) && self.is_summed_by(row, 0) {
                waiting = Some((row.line(), cells));
                return Ok(());
            }
            let (size, quantity, material) = cells?;
            materials.unused.watch(row);
            self.material_of.extend(material.map(|name| materials.number(name, row.line())));
            self.units = row.units(SIZE);
            self.push(row.line(), row.text(NAME), &size, &quantity)
        })?;
        if self.lines.is_empty() {
            return Err(ReadError::new("the table holds no items").in_file(input.name()));
        }
        let mut findings = input.findings();
        match (self.reading.quantity_column.is_some(), has_quantities) {
            (true, _) => {}
            (false, true) => materials.unused.note_multipliers(&mut findings),
            (false, false) => {
                materials.unused.note_quantities("items", "each row is one piece", &mut findings)
            }
        }
        self.materials = materials.finish(&mut findings);
        self.own_columns = own_columns.into();
        totals.extend(waiting.map(|(line, _)| line));
        if let Some((first, others)) = totals.split_first() {
            let others = if others.is_empty() {
                String::new()
            } else {
                format!(", with {} more like it", others.len())
            };
            findings.guess(format!(
                "line {first} has no name and is the sum of the rows above, so it was left out as \
                 a total{others}; --column items.name= takes every row"
            ));
        }
        Ok(findings)
    }

    /// Whether a row holds a sum of the items from `first` on, and nothing that says otherwise.
    fn is_summed_by(&self, row: &Row<'_>, first: usize) -> bool {
        let sum = |amount: fn(Quantity, Quantity) -> Quantity| {
            let of_item = |item: usize| {
                amount(self.sizes.get(item).unwrap_or_default(), self.quantities[item].into())
            };
            (first..self.lines.len()).map(of_item).sum::<Quantity>()
        };
        let is_of_sizes = |size: Quantity| {
            size == sum(|size, _| size) || size == sum(|size, count| &size * &count)
        };
        let pieces = sum(|_, count| count);
        let is_sum = match (row.number(SIZE), row.number(QUANTITY)) {
            (Ok(size), Ok(quantity)) => quantity == pieces && is_of_sizes(size),
            (Ok(size), Err(_)) => is_of_sizes(size),
            (Err(_), quantity) => row.text(SIZE).is_empty() && quantity == Ok(pieces),
        };
        is_sum && self.lines.len() >= first + 2
    }
}
