//! Counting the rows of a sheet that are hidden, which the cell reader does not tell.

use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// How many rows with cells are hidden. `None` if the sheet's part cannot be found.
pub(super) fn count(workbook: &[u8], sheet: &str) -> Option<u64> {
    let mut archive = ZipArchive::new(Cursor::new(workbook)).ok()?;
    let relation = look_up(&mut archive, "workbook.xml", ("name", sheet), "id")?;
    let target = look_up(&mut archive, "workbook.xml.rels", ("Id", &relation), "Target")?;
    let (mut hidden, mut is_uncounted) = (0, false);
    for_each_element(&mut archive, &target, |element| match element.local_name().as_ref() {
        "row" => {
            is_uncounted = matches!(attribute(element, "hidden").as_deref(), Some("1" | "true"))
        }
        "v" | "is" => hidden += u64::from(std::mem::take(&mut is_uncounted)),
        _ => {}
    })?;
    Some(hidden)
}

/// The `wanted` attribute of the first element that has `key` set to `value`.
fn look_up(
    archive: &mut Archive<'_>,
    part: &str,
    (key, value): (&str, &str),
    wanted: &str,
) -> Option<String> {
    let mut found = None;
    for_each_element(archive, part, |element| {
        if found.is_none() && attribute(element, key).as_deref() == Some(value) {
            found = attribute(element, wanted);
        }
    })?;
    found
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = element.attributes().flatten();
    let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

fn for_each_element(
    archive: &mut Archive<'_>,
    path_ending: &str,
    mut on_element: impl FnMut(&BytesStart<'_>),
) -> Option<()> {
    let ending = path_ending.trim_start_matches('/');
    let index = (0..archive.len()).find(|&index| {
        archive.by_index_raw(index).is_ok_and(|part| part.name_raw().ends_with(ending.as_bytes()))
    })?;
    let mut reader = Reader::from_reader(BufReader::new(archive.by_index(index).ok()?));
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(element) | Event::Empty(element) => on_element(&element),
            Event::Eof => return Some(()),
            _ => {}
        }
    }
}
