//! networkx node-link JSON.

use super::object::Object;
use crate::geometry::Point;
use crate::read::attributes::{ArcKeys, add_arc, add_node, value};
use crate::read::draft::{Draft, StoredQuery, number};
use crate::read::error::ReadError;
use crate::read::field::{FROM, TO, arc_fields};
use crate::read::options::ReadOptions;

pub(super) struct NodeLink(ArcKeys);

impl NodeLink {
    pub fn new(options: &ReadOptions) -> Self {
        let mut fields = arc_fields(options);
        // Here `source` and `target` are the structure, and a `from` beside them is just data.
        fields[FROM].names = &["source", "from", "u", "tail", "init_node"];
        fields[TO].names = &["target", "to", "v", "head", "term_node"];
        Self(ArcKeys::new(fields))
    }

    pub fn edge(&mut self, draft: &mut Draft, Object(edge): Object) -> Result<(), ReadError> {
        add_arc(draft, self.0.pick(&edge)?)
    }
}

pub(super) fn node(draft: &mut Draft, node: Object) -> Result<(), ReadError> {
    let Some(name) = value(&node.0, "id") else { return Ok(()) };
    add_node(draft, name, &node.0, node.nested::<Point>("pos").ok().flatten())
}

pub(super) fn stored_query(Object(graph): &Object) -> Result<StoredQuery, ReadError> {
    let quantity =
        |key: &str| value(graph, key).map(|text| number(key, text).map(Into::into)).transpose();
    Ok(StoredQuery {
        from: value(graph, "from").map(str::to_owned),
        to: value(graph, "to").map(str::to_owned),
        capacity: quantity("capacity")?,
        max_length: quantity("max_length")?,
    })
}
