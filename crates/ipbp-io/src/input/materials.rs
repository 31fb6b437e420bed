//! The materials of a table's rows.

use std::collections::HashMap;

use ipbp_graph::read::{Field, Row};

use ipbp_graph::read::internal::Findings;

use super::unused::Unused;
use crate::options::Reading;

/// The material of a row whose cells for it are empty.
const UNNAMED: &str = "(none)";

const USUAL_COLUMNS: [&[&str]; 4] = [&["material"], &["profile"], &["section"], &["cable_type"]];

/// A material's name as it is compared.
pub fn key(name: &str) -> String {
    name.to_lowercase().replace('×', "x").split_whitespace().collect()
}

/// The columns that may name a material. They follow a table's other fields.
pub fn fields(reading: &Reading) -> Vec<Field> {
    match &reading.material_columns[..] {
        _ if reading.one_material => Vec::new(),
        [] => USUAL_COLUMNS.iter().map(|names| Field::text(names).meaning(names).minor()).collect(),
        names => names.iter().map(|name| chosen_field(name)).collect(),
    }
}

pub fn chosen_field(header: &str) -> Field {
    Field::text(&["material"]).chosen_by("--material-column", Some(header))
}

/// The name that a row's cells in these fields make. It is empty if they are.
pub fn name_in(row: &Row<'_>, fields: std::ops::Range<usize>) -> String {
    Vec::from_iter(fields.map(|field| row.text(field)).filter(|cell| !cell.is_empty())).join(" × ")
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
    has_rows: bool,
    pub unused: Unused,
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
            has_rows: false,
            unused: Unused::default(),
        }
    }

    /// The name of a row's material, which may be empty. `None` if the table has no column for it.
    pub fn name(&mut self, row: &Row<'_>) -> Option<String> {
        if !std::mem::replace(&mut self.has_rows, true) {
            let headers = self
                .fields
                .clone()
                .filter(|&field| row.has(field))
                .map(|field| row.header(field).unwrap_or_default());
            self.headers = headers.map(|header| format!("\"{header}\"")).collect();
        }
        (!self.headers.is_empty()).then(|| name_in(row, self.fields.clone()))
    }

    /// The number of the material that a line names.
    pub fn number(&mut self, mut name: String, line: u64) -> usize {
        if name.is_empty() {
            self.first_unnamed.get_or_insert(line);
            name = UNNAMED.to_owned();
        }
        let number = self.materials.number(&name);
        let known = &self.materials.names[number];
        if *known != name && self.respelt.is_none() {
            self.respelt = Some((known.clone(), name));
        }
        number
    }

    /// The materials, with what was assumed about them added to `findings`.
    pub fn finish(mut self, findings: &mut Findings) -> Materials {
        let count = self.materials.names.len();
        if self.materials.names == [UNNAMED] {
            self.materials = Materials::default();
        }
        if count > 1 && !self.is_chosen {
            findings.remark(format!(
                "{} tells {count} materials apart, which never share a bin; --one-material ignores it",
                self.headers.join(" with ")
            ));
        }
        if let Some(line) = self.first_unnamed.filter(|_| count > 1) {
            findings.remark(format!(
                "line {line} names no material; such rows were taken for one of their own, \"{UNNAMED}\""
            ));
        }
        if let Some((first, second)) = &self.respelt {
            findings
                .remark(format!("\"{first}\" and \"{second}\" were taken for the same material"));
        }
        if self.is_watching {
            self.unused.note_materials(findings);
        }
        self.unused.note_units(findings);
        self.materials
    }
}
