//! TNTP: `<KEY> value` metadata, a `~` line of column names, then one link a line.

use super::arcs::{FROM, ID, LENGTH, LOAD, TO, arc_fields};
use super::draft::{Draft, declared_count, number};
use super::error::{ReadError, quoted};
use super::field::{Field, unit_in};
use super::input::Input;
use super::locate::locate;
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

    /// The names of the columns, given the number of cells in the first link.
    fn names(
        &self,
        fields: &[Field],
        cells: usize,
        options: &ReadOptions,
        draft: &mut Draft,
    ) -> Vec<String> {
        let end_column =
            |names: &[String], end: usize| fields[end].matches(&as_strs(names)).first().copied();
        for remark in self.remarks.iter().rev() {
            let has_tabs = remark.trim().contains('\t');
            let mut names = split_remark(remark, if has_tabs { '\t' } else { ' ' });
            if !has_tabs && !options.has_first_rules() {
                names = joined_names(names);
            }
            let ends = [FROM, TO].map(|end| end_column(&names, end));
            if names.len() <= 2 || ends.contains(&None) {
                continue;
            }
            let leads_with_ends = ends == [Some(0), Some(1)];
            let has_length = !fields[LENGTH].matches(&as_strs(&names)).is_empty();
            let fits_row = (has_tabs || names.len() == cells) && (leads_with_ends || has_length);
            if fits_row || options.has_first_rules() {
                return names;
            }
            if leads_with_ends {
                draft.findings.remark(format!(
                    "its header names {} columns and its first link has {cells}, so the columns were read in TNTP's standard order",
                    names.len()
                ));
            }
        }
        STANDARD_COLUMNS.map(str::to_owned).into()
    }
}

fn as_strs(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

fn split_remark(remark: &str, separator: char) -> Vec<String> {
    let names = remark.split([separator, ';']).map(str::trim);
    names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

/// Puts together the words of names such as `Free Flow Time (min)`.
fn joined_names(words: Vec<String>) -> Vec<String> {
    const PHRASES: [&str; 6] =
        ["init node", "term node", "free flow", "free flow time", "speed limit", "link type"];
    let mut names: Vec<String> = Vec::new();
    for word in words {
        match names.last_mut() {
            Some(name)
                if word.starts_with(['(', '['])
                    || name.matches('(').count() > name.matches(')').count()
                    || PHRASES.contains(&format!("{name} {word}").to_lowercase().as_str()) =>
            {
                *name = format!("{name} {word}");
            }
            _ => names.push(word),
        }
    }
    names
}

pub(super) fn read(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    let fields = &arc_fields(options)[..=ID];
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
            (None, None, true) => {
                let cells = text.split(';').next().unwrap_or(text).split_ascii_whitespace().count();
                let names = header.names(fields, cells, options, draft);
                let located = locate(fields, &as_strs(&names))?;
                draft.findings.guesses(located.doubts.into_iter().flatten());
                columns = located.columns;
                let units =
                    |field: usize| columns[field].and_then(|column| unit_in(&names[column]));
                draft.findings.set_columns(fields, &columns, &as_strs(&names), units);
                draft.length_units = units(LENGTH).into();
                draft.load_units = units(LOAD).into();
            }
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
            input.findings.remark(format!(
                "the header declares {declared} links, and the file holds {found}"
            ));
            Ok(())
        }
        _ => Ok(()),
    }
}
