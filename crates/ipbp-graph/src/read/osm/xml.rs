//! OpenStreetMap's XML.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::elements::{Element, Position, Visitor, Way};
use crate::limits::MAX_NESTING;
use crate::read::error::{ReadError, quoted};
use crate::read::options::ReadOptions;
use crate::read::text::Text;

fn attribute(element: &BytesStart<'_>, name: &str) -> Result<String, ReadError> {
    let Some(found) = element.try_get_attribute(name).map_err(ReadError::from_xml)? else {
        return Ok(String::new());
    };
    Ok(found.normalized_value(XmlVersion::Implicit1_0).map_err(ReadError::from_xml)?.into_owned())
}

fn number<T: std::str::FromStr>(element: &BytesStart<'_>, name: &str) -> Result<T, ReadError> {
    let text = attribute(element, name)?;
    text.trim()
        .parse()
        .map_err(|_| ReadError::new(format!("the {name} {} is not a number", quoted(&text))))
}

/// An editor keeps what it has deleted in the file, and marks it so.
fn is_deleted(element: &BytesStart<'_>) -> Result<bool, ReadError> {
    Ok(attribute(element, "action")? == "delete" || attribute(element, "visible")? == "false")
}

#[derive(Default)]
struct Document {
    depth: usize,
    /// The id of the way that is open.
    way: Option<i64>,
    nodes: Vec<i64>,
    tags: Vec<(String, String)>,
    has_older_rules: bool,
    /// The tag, the id and the version of the last node or way.
    last: [String; 3],
    is_in_remark: bool,
}

impl Document {
    fn start(&mut self, element: &BytesStart<'_>, visit: Visitor<'_>) -> Result<(), ReadError> {
        self.depth += 1;
        self.is_in_remark = element.local_name().as_ref() == "remark" && !self.has_older_rules;
        if self.depth == 2 && !self.has_older_rules {
            self.refuse_history(element)?;
        }
        match (self.depth, element.local_name().as_ref()) {
            (1, "osm") => {}
            (1, other) => {
                return Err(ReadError::new(format!(
                    "this XML is not OpenStreetMap's: it starts with {}",
                    quoted(other)
                )));
            }
            (2, "node") if !is_deleted(element)? => {
                let id = number(element, "id")?;
                visit(Element::Node(
                    id,
                    Position::new(id, [number(element, "lon")?, number(element, "lat")?])?,
                ))?;
            }
            (2, "way") if !is_deleted(element)? => self.way = Some(number(element, "id")?),
            (3, "nd") if self.way.is_some() => {
                let id = number(element, "ref")?;
                self.nodes.push(id);
                // Overpass can give a way's coordinates in place, and no nodes.
                if !attribute(element, "lat")?.is_empty() {
                    visit(Element::Node(
                        id,
                        Position::new(id, [number(element, "lon")?, number(element, "lat")?])?,
                    ))?;
                }
            }
            (3, "tag") if self.way.is_some() => {
                self.tags.push((attribute(element, "k")?, attribute(element, "v")?))
            }
            (MAX_NESTING.., _) => {
                return Err(ReadError::new(format!(
                    "it is nested past the limit of {MAX_NESTING} levels"
                )));
            }
            _ => {}
        }
        Ok(())
    }

    /// A history lists the versions of an object one after another.
    fn refuse_history(&mut self, element: &BytesStart<'_>) -> Result<(), ReadError> {
        let own = [
            element.local_name().as_ref().to_owned(),
            attribute(element, "id")?,
            attribute(element, "version")?,
        ];
        let last = std::mem::replace(&mut self.last, own);
        let [tag, id, version] = &self.last;
        if last[..2] == self.last[..2]
            && last[2] != *version
            && !version.is_empty()
            && !last[2].is_empty()
        {
            return Err(ReadError::new(format!(
                "this is a history, with several versions of the {tag} {id}; osmium time-filter makes an extract of it"
            )));
        }
        Ok(())
    }

    /// Overpass ends a reply that it could not finish with a remark, and the XML is still well formed.
    fn check_remark(&self, text: &str) -> Result<(), ReadError> {
        if self.is_in_remark && text.contains("error") {
            return Err(ReadError::new(format!(
                "Overpass cut this reply short, and says: {:.200}. Ask it for a smaller area",
                text.trim()
            )));
        }
        Ok(())
    }

    fn end(&mut self, visit: Visitor<'_>) -> Result<(), ReadError> {
        self.is_in_remark = false;
        self.depth = self.depth.saturating_sub(1);
        let Some(id) = self.way.take_if(|_| self.depth == 1) else { return Ok(()) };
        let (nodes, tags) = (std::mem::take(&mut self.nodes), std::mem::take(&mut self.tags));
        let tags: Vec<_> = tags.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect();
        visit(Element::Way(Way { id, nodes: &nodes, tags: &tags }))
    }
}

pub(super) fn scan(
    text: &mut Text<'_>,
    options: &ReadOptions,
    visit: Visitor<'_>,
) -> Result<(), ReadError> {
    let mut reader = Reader::from_reader(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut document, mut buffer) = (
        Document { has_older_rules: options.has_older_rules(), ..Document::default() },
        Vec::new(),
    );
    loop {
        buffer.clear();
        let handled = match reader.read_event_into(&mut buffer) {
            Ok(Event::Eof) if document.depth == 0 => return Ok(()),
            Ok(Event::Eof) => {
                Err(ReadError::new("the file ends before </osm>, so it was cut short"))
            }
            Ok(Event::Start(element)) => document.start(&element, visit),
            Ok(Event::End(_)) => document.end(visit),
            Ok(Event::Text(text)) => document.check_remark(&text.xml10_content()),
            Ok(_) => Ok(()),
            Err(error) => Err(ReadError::from_xml(error)),
        };
        if document.depth == 1 {
            reader.get_ref().meter.record_done();
        }
        handled.map_err(|error| error.at_line(reader.get_ref().line()))?;
    }
}
