//! TNTP: `<KEY> value` metadata, a `~` line of column names, then one link a line.

use super::draft::{Draft, declared_count, number};
use super::error::{ReadError, quoted};
use super::field::{FROM, Field, ID, LENGTH, LOAD, TO, arc_fields, locate_all};
use super::input::Input;
use super::options::ReadOptions;
use crate::limits::MAX_ARCS;

const STANDARD_COLUMNS: [&str; 10] = [
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
];

#[derive(Default)]
struct Header {
    first_through_node: usize,
    /// The declared number of links, and its line.
    links: Option<(usize, u64)>,
    /// The `~` lines before the first link. One may name the columns; the others are comments.
    remarks: Vec<String>,
    /// Links that were turned into comments, which the declared number may still count.
    disabled_links: usize,
}

impl Header {
    fn read_metadata(&mut self, line: u64, text: &str) -> Result<(), ReadError> {
        let (key, value) = text
            .split_once('>')
            .ok_or_else(|| ReadError::new("a metadata line has no closing \">\""))?;
        match key.trim().to_ascii_uppercase().as_str() {
            "FIRST THRU NODE" => {
                self.first_through_node = declared_count("zones", value.trim(), usize::MAX)?
            }
            "NUMBER OF LINKS" => {
                self.links = Some((declared_count("links", value.trim(), MAX_ARCS)?, line))
            }
            _ => {}
        }
        Ok(())
    }

    fn columns(&self, fields: &[Field]) -> Result<Vec<Option<usize>>, ReadError> {
        let names_columns = |names: &Vec<&str>| {
            names.len() > 2 && [FROM, TO].iter().all(|&end| !fields[end].matches(names).is_empty())
        };
        match self.remarks.iter().rev().map(|remark| column_names(remark)).find(names_columns) {
            Some(names) => locate_all(fields, &names),
            None => locate_all(fields, &STANDARD_COLUMNS),
        }
    }
}

/// Older files have spaces inside their names, and tabs between them.
fn column_names(remark: &str) -> Vec<&str> {
    let separator = if remark.trim().contains('\t') { '\t' } else { ' ' };
    remark.split([separator, ';']).map(str::trim).filter(|name| !name.is_empty()).collect()
}

pub(super) fn read(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    let fields = arc_fields(options);
    let mut header = Header::default();
    let mut columns = Vec::new();
    input.for_each_line(|line, text| {
        match (text.strip_prefix('<'), text.strip_prefix('~'), columns.is_empty()) {
            (Some(metadata), _, true) => return header.read_metadata(line, metadata),
            (_, Some(remark), is_before_links) => {
                header.remarks.extend(is_before_links.then(|| remark.to_owned()));
                header.disabled_links +=
                    usize::from(remark.trim_start().starts_with(|c: char| c.is_ascii_digit()));
                return Ok(());
            }
            (None, None, true) => columns = header.columns(&fields)?,
            _ => {}
        }
        let (link, after) = text.split_once(';').unwrap_or((text, ""));
        if !after.trim().is_empty() && !after.trim_start().starts_with('~') {
            return Err(ReadError::new(format!(
                "{} follows the \";\" that ends the link",
                quoted(after.trim())
            )));
        }
        let mut cells = [""; 5];
        let last = columns.iter().flatten().max().map_or(0, |last| last + 1);
        for (position, word) in link.split_ascii_whitespace().take(last).enumerate() {
            cells
                .iter_mut()
                .zip(&columns)
                .filter(|(_, column)| **column == Some(position))
                .for_each(|(cell, _)| *cell = word);
        }
        for end in [cells[FROM], cells[TO]] {
            let node: usize = end.parse().map_err(|_| {
                ReadError::new(format!("the node {} is not a whole number", quoted(end)))
            })?;
            if node < header.first_through_node {
                draft.builder.endpoint_only(end)?;
            }
        }
        let load = columns[LOAD].map(|_| number("load", cells[LOAD])).transpose()?;
        draft.next_arc_is_on(line);
        draft
            .builder
            .add_literals(cells[FROM], cells[TO], number("length", cells[LENGTH])?, load)?
            .with_id(cells[ID])?;
        Ok(())
    })?;
    let found = draft.builder.arc_count();
    match header.links {
        Some((declared, line)) if found + header.disabled_links < declared => Err(ReadError::new(
            format!("the header declares {declared} links, but the file holds {found}"),
        )
        .at_line(line)),
        Some((declared, _)) if found != declared => {
            input
                .notices
                .push(format!("the header declares {declared} links, and the file holds {found}"));
            Ok(())
        }
        _ => Ok(()),
    }
}
