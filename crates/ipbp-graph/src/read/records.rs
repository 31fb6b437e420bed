//! Records of named attributes, read as a table whose columns are the keys that any of them has.
//!
//! They are kept until the file ends, since a later record can change what an earlier one means.

use super::arcs::{Cells, LENGTH, LOAD};
use super::column_unit::ColumnUnit;
use super::draft::Draft;
use super::error::{ReadError, quoted};
use super::field::{Field, unit_in};
use super::input::trim_cell;
use super::locate::locate;
use crate::literal::Literal;
use crate::names::{Names, Texts};

/// Past this many distinct keys, those that no field could use are not even listed in messages.
const MOST_LISTED_KEYS: usize = 1024;

/// The attributes of one node, edge or feature, as text. A missing value is empty.
pub(super) type Record = Vec<(String, String)>;

pub(super) fn value<'a>(record: &'a Record, key: &str) -> Option<&'a str> {
    record
        .iter()
        .find(|(name, _)| name == key)
        .map(|(_, value)| trim_cell(value))
        .filter(|value| !value.is_empty())
}

/// Where a record is in its file.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub index: usize,
    pub line: Option<u64>,
}

pub(super) struct Records {
    pub fields: Vec<Field>,
    /// What messages call a record.
    noun: &'static str,
    keys: Names,
    /// For each key, whether a field could use it. Only those keys' values are kept.
    is_wanted: Vec<bool>,
    /// For each key, whether any record has a value for it.
    is_used: Vec<bool>,
    first_record_keys: usize,
    cell_keys: Vec<u32>,
    cell_values: Texts,
    /// Each record's place, and the end of its cells.
    records: Vec<(Place, usize)>,
}

impl Records {
    pub fn new(noun: &'static str, fields: Vec<Field>) -> Self {
        Self {
            fields,
            noun,
            keys: Names::default(),
            is_wanted: Vec::new(),
            is_used: Vec::new(),
            first_record_keys: 0,
            cell_keys: Vec::new(),
            cell_values: Texts::default(),
            records: Vec::new(),
        }
    }

    pub fn push<'a>(&mut self, place: Place, cells: impl IntoIterator<Item = (&'a str, &'a str)>) {
        for (name, value) in cells {
            let Some(key) = self.keys.find(name).or_else(|| self.add_key(name)) else { continue };
            if self.is_wanted[key] && !value.is_empty() {
                self.is_used[key] = true;
                self.cell_values.set(self.cell_keys.len(), value);
                self.cell_keys.push(key as u32);
            }
        }
        if self.records.is_empty() {
            self.first_record_keys = self.keys.len();
        }
        self.records.push((place, self.cell_keys.len()));
    }

    fn add_key(&mut self, name: &str) -> Option<usize> {
        let is_wanted = self.wants(name);
        if !is_wanted && self.keys.len() >= MOST_LISTED_KEYS {
            return None;
        }
        self.is_wanted.push(is_wanted);
        self.is_used.push(false);
        Some(self.keys.add(name))
    }

    /// Whether the values of this key could be of use.
    pub fn wants(&self, name: &str) -> bool {
        self.fields.iter().any(|field| field.could_be(name) || field.nearness(name).is_some())
    }

    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        (0..self.keys.len()).filter_map(|key| self.keys.get(key))
    }

    /// Locates the fields. With `by_first_record`, keys that the first record lacks are passed over.
    pub fn table(&self, by_first_record: bool) -> Result<Table<'_>, ReadError> {
        let header = |(key, name): (usize, _)| {
            let is_blank = self.is_wanted[key] && !self.is_used[key];
            let is_absent = if by_first_record { key >= self.first_record_keys } else { is_blank };
            if is_absent { "" } else { name }
        };
        let headers: Vec<&str> = self.keys().enumerate().map(header).collect();
        let located = match self.records.first() {
            Some(&(place, _)) => {
                locate(&self.fields, &headers).map_err(|error| self.placed(&error, place))?
            }
            None => Default::default(),
        };
        let declared =
            |column: &Option<usize>| ColumnUnit::new(column.and_then(|key| unit_in(headers[key])));
        Ok(Table {
            records: self,
            units: located.columns.iter().map(declared).collect(),
            columns: located.columns,
            doubts: located.doubts,
        })
    }

    fn placed(&self, error: &ReadError, Place { index, line }: Place) -> ReadError {
        let error = ReadError::new(format!("the {} at index {index}: {error}", self.noun));
        line.into_iter().fold(error, ReadError::at_line)
    }
}

/// The records, with a key for each field.
pub(super) struct Table<'a> {
    records: &'a Records,
    columns: Vec<Option<usize>>,
    pub units: Vec<ColumnUnit>,
    doubts: Vec<Option<String>>,
}

impl Table<'_> {
    /// The key of a field, if the file has one.
    pub fn key(&self, field: usize) -> Option<&str> {
        self.records.keys.get((*self.columns.get(field)?)?)
    }

    /// Goes on as if the file had no key for a field.
    pub fn forget(&mut self, field: usize) {
        if field < self.columns.len() {
            (self.columns[field], self.doubts[field]) = (None, None);
        }
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = Entry<'_>> + Clone {
        let records = &self.records.records;
        records.iter().enumerate().map(|(nth, &(place, end))| {
            let start = nth.checked_sub(1).map_or(0, |previous| records[previous].1);
            Entry { table: self, place, cells: start..end }
        })
    }

    /// Calls `add` with each record, gives any error its place, and notes the units in `draft`.
    pub fn add_each(
        &self,
        draft: &mut Draft,
        mut add: impl FnMut(&mut Draft, usize, &Entry<'_>) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        for (nth, entry) in self.entries().enumerate() {
            add(draft, nth, &entry).map_err(|error| self.records.placed(&error, entry.place))?;
        }
        draft.findings.guesses(self.doubts.iter().flatten().cloned());
        let keys = Vec::from_iter(self.records.keys());
        draft.findings.set_columns(&self.records.fields, &self.columns, &keys, |field| {
            self.units[field].units().unit
        });
        draft.findings.rows += self.entries().len() as u64;
        for (unit, field) in self.units.iter().zip(&self.records.fields) {
            draft.findings.remarks(unit.notice(field.role())?);
        }
        let units = |field: usize| self.units.get(field).map(ColumnUnit::units).unwrap_or_default();
        (draft.length_units, draft.load_units) = (units(LENGTH), units(LOAD));
        Ok(())
    }
}

/// One record of a [`Table`].
pub(super) struct Entry<'a> {
    table: &'a Table<'a>,
    pub place: Place,
    cells: std::ops::Range<usize>,
}

impl<'a> Entry<'a> {
    /// The value as it was given.
    pub fn untrimmed(&self, field: usize) -> &'a str {
        let records = self.table.records;
        let cell =
            |key: usize| self.cells.clone().find(|&cell| records.cell_keys[cell] as usize == key);
        self.column(field)
            .and_then(cell)
            .and_then(|cell| records.cell_values.get(cell))
            .unwrap_or_default()
    }
}

impl Cells for Entry<'_> {
    fn column(&self, field: usize) -> Option<usize> {
        *self.table.columns.get(field)?
    }

    fn text(&self, field: usize) -> &str {
        trim_cell(self.untrimmed(field))
    }

    fn literal(&self, field: usize) -> Result<Literal, ReadError> {
        let role = self.table.records.fields[field].role();
        match (self.text(field), self.table.key(field)) {
            ("", Some(key)) => Err(ReadError::new(format!(
                "the {role} is missing; give {} to every arc or to none",
                quoted(key)
            ))),
            (text, _) => {
                self.table.units[field].read(role, self.table.records.fields[field].number_in(text))
            }
        }
    }
}

/// Refuses an arc with an end missing.
pub(super) fn both_ends(ends: [&str; 2]) -> Result<[&str; 2], ReadError> {
    if ends.contains(&"") { Err(ReadError::new("one of its ends is missing")) } else { Ok(ends) }
}
