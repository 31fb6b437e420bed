//! The materials of a table's rows, and the unused columns that could tell more of them apart.

use std::collections::{BTreeSet, HashMap};

use ipbp_graph::read::{Field, Row};

use crate::options::Reading;

/// The material of a row whose cells for it are empty.
const UNNAMED: &str = "(none)";

const USUAL_COLUMNS: [&[&str]; 4] = [&["material"], &["profile"], &["section"], &["cable_type"]];

/// A header with one of these words may say what a piece is made of.
const TELLING_WORDS: [&str; 20] = [
    "material",
    "profile",
    "section",
    "type",
    "diameter",
    "dia",
    "thickness",
    "thick",
    "width",
    "height",
    "depth",
    "grade",
    "gauge",
    "species",
    "colour",
    "color",
    "shape",
    "cores",
    "dimensions",
    "x",
];

/// Of a column's distinct values, no more than these are kept.
const MOST_VALUES: usize = 50;

/// A material's name as it is compared.
pub fn key(name: &str) -> String {
    name.to_lowercase().replace('×', "x").split_whitespace().collect()
}

/// The columns that may name a material. They follow a table's other fields.
pub fn fields(reading: &Reading) -> Vec<Field> {
    let chosen =
        |name: &String| Field::text(&["material"]).chosen_by("--material-column", Some(name));
    match &reading.material_columns[..] {
        _ if reading.one_material => Vec::new(),
        [] => USUAL_COLUMNS.iter().map(|names| Field::text(names).minor()).collect(),
        names => names.iter().map(chosen).collect(),
    }
}

/// The name that a row's cells in these fields make. It is empty if they are.
pub fn name_in(row: &Row<'_>, fields: std::ops::Range<usize>) -> String {
    joined(fields.map(|field| row.text(field)))
}

/// One name from several cells.
pub fn joined<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    cells.filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(" × ")
}

/// Materials, numbered in the order in which they appear.
#[derive(Clone, Debug, Default)]
pub struct Materials {
    names: Vec<String>,
    numbers: HashMap<String, usize>,
}

impl Materials {
    /// The number of a material, which is added if it is new.
    pub fn number(&mut self, name: &str) -> usize {
        *self.numbers.entry(key(name)).or_insert_with(|| {
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }

    /// It is empty if the rows name no material.
    pub fn names(&self) -> &[String] {
        &self.names
    }
}

/// Reads each row's material, and watches the unused columns.
pub struct MaterialReader {
    fields: std::ops::Range<usize>,
    is_watching: bool,
    is_chosen: bool,
    headers: Vec<String>,
    materials: Materials,
    respelt: Option<(String, String)>,
    first_unnamed: Option<u64>,
    row_count: usize,
    unused: Vec<(String, BTreeSet<String>)>,
}

impl MaterialReader {
    /// Adds its columns to a table's fields.
    pub fn new(reading: &Reading, table_fields: &mut Vec<Field>) -> Self {
        let first = table_fields.len();
        table_fields.extend(fields(reading));
        Self {
            fields: first..table_fields.len(),
            is_watching: !reading.one_material && reading.material_columns.is_empty(),
            is_chosen: !reading.material_columns.is_empty(),
            headers: Vec::new(),
            materials: Materials::default(),
            respelt: None,
            first_unnamed: None,
            row_count: 0,
            unused: Vec::new(),
        }
    }

    /// The number of a row's material. `None` if the table has no column for it.
    pub fn read(&mut self, row: &Row<'_>) -> Option<usize> {
        if self.row_count == 0 {
            let headers = self.fields.clone().filter_map(|field| row.header(field));
            self.headers = headers.map(|header| format!("\"{header}\"")).collect();
        }
        self.row_count += 1;
        if self.is_watching {
            self.watch(row);
        }
        if self.headers.is_empty() {
            return None;
        }
        let mut name = name_in(row, self.fields.clone());
        if name.is_empty() {
            self.first_unnamed.get_or_insert(row.line());
            name = UNNAMED.to_owned();
        }
        let number = self.materials.number(&name);
        let known = &self.materials.names[number];
        if *known != name && self.respelt.is_none() {
            self.respelt = Some((known.clone(), name));
        }
        Some(number)
    }

    fn watch(&mut self, row: &Row<'_>) {
        for (position, (header, cell)) in row.other_cells().enumerate() {
            if position == self.unused.len() {
                self.unused.push((header.to_owned(), BTreeSet::new()));
            }
            let values = &mut self.unused[position].1;
            if !cell.is_empty() && values.len() < MOST_VALUES && !values.contains(cell) {
                values.insert(cell.to_owned());
            }
        }
    }

    /// The materials, with what was assumed about them added to `notices`.
    pub fn finish(mut self, notices: &mut Vec<String>) -> Materials {
        let count = self.materials.names.len();
        if self.materials.names == [UNNAMED] {
            self.materials = Materials::default();
        }
        if count > 1 && !self.is_chosen {
            notices.push(format!(
                "{} tells {count} materials apart, which never share a bin; --one-material ignores it",
                self.headers.join(" with ")
            ));
        }
        if let Some(line) = self.first_unnamed.filter(|_| count > 1) {
            notices.push(format!(
                "line {line} names no material; such rows were taken for one of their own, \"{UNNAMED}\""
            ));
        }
        if let Some((first, second)) = &self.respelt {
            notices.push(format!("\"{first}\" and \"{second}\" were taken for the same material"));
        }
        let telling = self
            .unused
            .iter()
            .filter(|(header, values)| could_tell(header, values, self.row_count));
        let headers: Vec<_> = telling.map(|(header, _)| format!("\"{header}\"")).collect();
        if !headers.is_empty() {
            notices.push(format!(
                "pieces that differ in {} may share a bin; if they are of different materials, name the column with --material-column",
                headers.join(" or ")
            ));
        }
        self.materials
    }
}

/// Whether a column could tell materials apart: by its header, by cells like `2x4`, or by a few
/// words that recur.
fn could_tell(header: &str, values: &BTreeSet<String>, row_count: usize) -> bool {
    let lower = header.to_lowercase();
    let mut words = lower.split(|c: char| !c.is_alphabetic());
    let is_cross_section = |value: &String| {
        let value = key(value);
        value.split_once('x').is_some_and(|(first, second)| {
            first.contains(|c: char| c.is_ascii_digit())
                && second.starts_with(|c: char| c.is_ascii_digit())
        })
    };
    let recur = values.len() < MOST_VALUES
        && 2 * values.len() <= row_count
        && values.iter().all(|value| value.contains(char::is_alphabetic));
    !header.is_empty()
        && values.len() > 1
        && (words.any(|word| TELLING_WORDS.contains(&word))
            || values.iter().all(is_cross_section)
            || recur)
}
