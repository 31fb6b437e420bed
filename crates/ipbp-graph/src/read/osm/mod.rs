//! OpenStreetMap's ways, split at the nodes that they share.
//!
//! Nodes come before the ways that say which of them matter. So a file on disk is read twice, and
//! only the nodes of the kept ways are held. A stream cannot be, and all of its nodes are held.

mod elements;
mod filter;
mod pbf;
mod ways;
mod xml;

use super::draft::Draft;
use super::error::ReadError;
use super::input::{Body, Input};
use super::options::ReadOptions;
use super::surface::Surface;
use crate::unit::Unit;
use elements::{Element, Position, Visitor};
use ways::Ways;

const CREDIT: &str = "Map data © OpenStreetMap contributors, under the Open Database License: openstreetmap.org/copyright";

fn scan(input: &mut Input<'_>, options: &ReadOptions, visit: Visitor<'_>) -> Result<(), ReadError> {
    match &mut input.body {
        Body::Text(text) => xml::scan(text, options, visit),
        Body::Binary(source, _) => pbf::scan(source, visit),
    }
}

pub(super) fn read(
    input: &mut Input<'_>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    let (mut ways, path) = (Ways::new(options)?, input.path.clone());
    let mut held: Vec<(i64, Position)> = Vec::new();
    scan(input, options, &mut |element| match element {
        Element::Node(id, position) => {
            held.extend(path.is_none().then_some((id, position)));
            Ok(())
        }
        Element::Way(way) => ways.add(&way),
    })?;
    let mut nodes = ways.number_nodes()?;
    held.into_iter().for_each(|(id, position)| nodes.place(id, position));
    if let Some(path) = path {
        scan(&mut Input::open(path, options)?, options, &mut |element| {
            if let Element::Node(id, position) = element {
                nodes.place(id, position);
            }
            Ok(())
        })?;
    }
    draft.surface = Some(Surface::Degrees);
    draft.length_units.unit = Some(Unit::METRE);
    draft.findings.system = Some("longitude and latitude".to_owned());
    draft.credit = Some(CREDIT);
    if options.crs.is_some() {
        draft
            .findings
            .remark("--crs has no effect, since OpenStreetMap is always in degrees".to_owned());
    }
    ways.add_arcs(&nodes, options, draft)
}
