//! OpenStreetMap's binary encoding.

use std::io::{BufReader, Cursor, Read};

use osmpbf::{BlobDecode, BlobReader, PrimitiveBlock};

use super::elements::{Element, Position, Visitor, Way};
use crate::limits::MAX_RECORD_BYTES;
use crate::read::error::{ReadError, quoted};

const KNOWN_FEATURES: [&str; 2] = ["OsmSchema-V0.6", "DenseNodes"];

/// The format's own limits on a block's header and on a block.
const MOST_HEADER_BYTES: u64 = 64 << 10;
const MOST_BLOCK_BYTES: u64 = 2 * MAX_RECORD_BYTES;

fn damaged(error: impl std::fmt::Display) -> ReadError {
    ReadError::new(format!(
        "this is not a readable OpenStreetMap file, or it is cut short: {error}"
    ))
}

pub(super) fn scan(source: &mut dyn Read, visit: Visitor<'_>) -> Result<(), ReadError> {
    // The parser wants a stream that it can send to a thread, so it is given one block at a time.
    let (mut source, mut buffer) = (BufReader::new(source), Vec::new());
    loop {
        let wanted = 4 + MOST_HEADER_BYTES + MOST_BLOCK_BYTES;
        let mut reach = 1 << 18;
        let (blob, used) = loop {
            let missing = (reach as u64).saturating_sub(buffer.len() as u64);
            let is_at_end =
                (source.by_ref().take(missing).read_to_end(&mut buffer)? as u64) < missing;
            let mut cursor = Cursor::new(buffer.as_slice());
            match BlobReader::new(&mut cursor).next() {
                // A block that ends with the buffer may go on in the file.
                Some(Ok(blob)) if is_at_end || cursor.position() < buffer.len() as u64 => {
                    break (blob, cursor.position());
                }
                None if is_at_end && buffer.is_empty() => return Ok(()),
                Some(Err(error)) if is_at_end => return Err(damaged(error)),
                _ if is_at_end || reach as u64 > wanted => {
                    return Err(damaged("a block has no end"));
                }
                _ => reach *= 2,
            }
        };
        buffer.drain(..used as usize);
        match blob.decode().map_err(damaged)? {
            BlobDecode::OsmData(block) => visit_block(&block, visit)?,
            BlobDecode::OsmHeader(header) => {
                let mut needed = header.required_features().iter();
                if let Some(feature) =
                    needed.find(|feature| !KNOWN_FEATURES.contains(&feature.as_str()))
                {
                    return Err(ReadError::new(format!(
                        "it needs {}, and only a plain extract is read",
                        quoted(feature)
                    )));
                }
            }
            BlobDecode::Unknown(kind) => {
                return Err(damaged(format!("a block is of the type {}", quoted(kind))));
            }
        }
    }
}

fn visit_block(block: &PrimitiveBlock, visit: Visitor<'_>) -> Result<(), ReadError> {
    for group in block.groups() {
        let plain = group.nodes().map(|node| (node.id(), [node.lon(), node.lat()]));
        let dense = group.dense_nodes().map(|node| (node.id(), [node.lon(), node.lat()]));
        for (id, point) in plain.chain(dense) {
            visit(Element::Node(id, Position::new(id, point)?))?;
        }
        for way in group.ways() {
            let (nodes, tags): (Vec<_>, Vec<_>) = (way.refs().collect(), way.tags().collect());
            visit(Element::Way(Way { id: way.id(), nodes: &nodes, tags: &tags }))?;
        }
    }
    Ok(())
}
