//! What the readers of XML text share.

use quick_xml::events::BytesRef;

use super::error::{ReadError, quoted};

/// Entities that a document defines itself are refused: they can expand without bound.
pub(super) fn resolve(reference: &BytesRef<'_>) -> Result<String, ReadError> {
    let name = reference.xml10_content();
    let character = reference.resolve_char_ref().map_err(ReadError::from_xml)?.map(String::from);
    character
        .or_else(|| quick_xml::escape::resolve_predefined_entity(&name).map(String::from))
        .ok_or_else(|| {
            ReadError::new(format!("the entity {} is not one of XML's own", quoted(&name)))
        })
}
