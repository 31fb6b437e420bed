//! The columns that have no role, and the roles that they could have.

use std::collections::BTreeSet;

use ipbp_graph::Unit;
use ipbp_graph::read::Row;
use ipbp_graph::read::internal::{Findings, has_word, mentions, unit_in};

use super::materials::key;

/// Of a column's distinct values, no more than these are kept.
const MOST_VALUES: usize = 50;
/// A column with a larger number is not taken for a possible quantity.
const LARGEST_QUANTITY: u32 = 999;
/// A header with one of these meanings is no quantity, whatever its numbers.
const OTHER_NUMBERS: [&str; 6] = ["kind", "size", "length", "weight", "cost", "distance"];
const MATERIAL_MEANINGS: [&str; 4] = ["kind", "material", "profile", "section"];

struct Watched {
    header: String,
    values: BTreeSet<String>,
    has_only_small_numbers: bool,
    has_only_amounts: bool,
    /// Whether each cell is one more than the last, as where rows are numbered.
    counts_up: bool,
    last: Option<u32>,
}

#[derive(Default)]
pub struct Unused {
    columns: Vec<Watched>,
    row_count: usize,
}

impl Unused {
    pub fn watch(&mut self, row: &Row<'_>) {
        self.row_count += 1;
        for (position, (header, cell)) in row.other_cells().enumerate() {
            if position == self.columns.len() {
                self.columns.push(Watched {
                    header: header.to_owned(),
                    values: BTreeSet::new(),
                    has_only_small_numbers: true,
                    has_only_amounts: true,
                    counts_up: true,
                    last: None,
                });
            }
            let column = &mut self.columns[position];
            if cell.is_empty() {
                continue;
            }
            if column.values.len() < MOST_VALUES && !column.values.contains(cell) {
                column.values.insert(cell.to_owned());
            }
            let number = cell
                .strip_suffix(".0")
                .unwrap_or(cell)
                .parse()
                .ok()
                .filter(|&number| number <= LARGEST_QUANTITY);
            column.has_only_small_numbers &= number.is_some();
            column.has_only_amounts &= cell.starts_with(|c: char| c.is_ascii_digit());
            column.counts_up &=
                column.last.map_or(number <= Some(1), |last| number == Some(last + 1));
            column.last = number;
        }
    }

    fn headers(&self, is_wanted: impl Fn(&Watched) -> bool) -> Option<String> {
        let shown = |own: &Watched| {
            if own.header.is_empty() {
                "a column with no header".to_owned()
            } else {
                format!("\"{:.60}\"", own.header)
            }
        };
        let found = self.columns.iter().filter(|own| !own.values.is_empty() && is_wanted(own));
        Some(Vec::from_iter(found.map(shown)).join(" or ")).filter(|headers| !headers.is_empty())
    }

    /// For a table with no quantities: names the columns of small whole numbers. `instead` says what was assumed.
    pub fn note_quantities(&self, table: &str, instead: &str, findings: &mut Findings) {
        // "No." above 1, 2, 3 numbers the rows, and "Count" above them may well not.
        let numbers_rows = |own: &Watched| {
            own.counts_up
                && (own.header.is_empty()
                    || own.header == "#"
                    || has_word(&own.header, "number")
                    || has_word(&own.header, "name")
                    || self.row_count > 3)
        };
        let could_be = |own: &Watched| {
            (own.has_only_small_numbers
                || (own.has_only_amounts && mentions(&own.header, "quantity")))
                && !numbers_rows(own)
                && unit_in(&own.header).is_none()
                && !OTHER_NUMBERS.iter().any(|meaning| mentions(&own.header, meaning))
                && !is_diameter(&own.header)
        };
        let option = if table == "items" {
            "--quantity-column".to_owned()
        } else {
            format!("--column {table}.quantity=HEADER")
        };
        findings.guesses(self.headers(could_be).map(|headers| {
            format!(
                "{instead}, though {headers} could be the quantity; {option} takes it, and \
                 --column {table}.quantity= says that there is none"
            )
        }));
    }

    /// For a table with quantities: names the columns by which those may have to be multiplied, as in a bar schedule.
    pub fn note_multipliers(&self, findings: &mut Findings) {
        let could_be = |own: &Watched| {
            own.has_only_small_numbers
                && mentions(&own.header, "multiplier")
                && own.values.iter().any(|value| value != "1")
        };
        findings.guesses(self.headers(could_be).map(|headers| {
            format!(
                "the quantities were not multiplied by {headers}; --quantity-column names the \
                 column that has the totals"
            )
        }));
    }

    /// The columns that could say how much is left of a reel. `in_length` asks for those that are plainly lengths.
    pub fn remainders(&self, in_length: bool) -> Option<String> {
        self.headers(|Watched { header, has_only_amounts, .. }| {
            let is_length =
                unit_in(header).is_some_and(|unit| !unit.is_mass()) || mentions(header, "length");
            let is_supply =
                is_length && (mentions(header, "quantity") || mentions(header, "supply"));
            *has_only_amounts
                && is_length == in_length
                && (is_supply || mentions(header, "remaining"))
        })
    }

    /// Names the columns that could tell materials apart.
    pub fn note_materials(&self, findings: &mut Findings) {
        findings.guesses(self.headers(|own| own.could_tell_materials(self.row_count)).map(
            |headers| {
                format!(
                    "pieces that differ in {headers} may share a bin; if they are of different \
                     materials, name the column with --material-column, and if not, use \
                     --one-material"
                )
            },
        ));
    }

    /// Names a column of units that the reader did not apply.
    pub fn note_units(&self, findings: &mut Findings) {
        let has_units = |own: &Watched| {
            (own.header.is_empty() || findings.unused.contains(&own.header))
                && own.values.len() > 1
                && own.values.iter().all(|value| Unit::named(value).is_some())
        };
        let headers = self.headers(has_units);
        findings.remarks(headers.map(|headers| {
            format!(
                "{headers} holds several units, and was not applied; write each unit beside its \
                 number, like 2.5 m"
            )
        }));
    }
}

fn is_diameter(header: &str) -> bool {
    header.contains(['Ø', 'ø', '⌀', '∅', 'φ', 'Φ'])
}

/// Whether a cell names a reinforcing bar, as `T12` and `#4` do.
fn is_bar_size(value: &str) -> bool {
    const DIAMETERS: [&str; 11] = ["6", "8", "10", "12", "14", "16", "20", "25", "28", "32", "40"];
    let digits = value.trim_start_matches(|c: char| !c.is_ascii_digit());
    match &value[..value.len() - digits.len()] {
        "" => false,
        "#" => digits.len() == 1,
        prefix => prefix.chars().count() == 1 && DIAMETERS.contains(&digits),
    }
}

impl Watched {
    /// By its header, by cells like `2x4`, or by a few words that recur.
    fn could_tell_materials(&self, row_count: usize) -> bool {
        let is_cross_section = |value: &String| {
            key(value).split_once('x').is_some_and(|(first, second)| {
                first.contains(|c: char| c.is_ascii_digit())
                    && second.starts_with(|c: char| c.is_ascii_digit())
            })
        };
        let (header, values) = (&self.header, &self.values);
        let recur = values.len() < MOST_VALUES
            && 2 * values.len() <= row_count
            && values.iter().all(|value| value.contains(char::is_alphabetic));
        let is_telling =
            MATERIAL_MEANINGS.iter().chain(&["size"]).any(|meaning| mentions(header, meaning))
                || header.to_lowercase().split_whitespace().any(|word| word == "x")
                || is_diameter(header)
                || values.iter().all(|value| is_bar_size(value));
        !header.is_empty()
            && values.len() > 1
            && (is_telling || values.iter().all(is_cross_section) || recur)
    }
}
