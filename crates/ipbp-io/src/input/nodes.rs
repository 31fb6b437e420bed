//! Finding the node that a user means.

use ipbp_core::{Network, NodeId};

/// A suggestion is not worth a long wait on a large network.
const MOST_COMPARED: usize = 200_000;
const LONGEST_COMPARED: usize = 100;

pub fn find(network: &Network, name: &str) -> Result<NodeId, String> {
    network
        .node(name)
        .or_else(|| network.node(name.trim()))
        .ok_or_else(|| format!("there is no node \"{name}\"; {}", hint(network, name)))
}

fn hint(network: &Network, name: &str) -> String {
    if let Some(near) = nearest_to_point(network, name) {
        return format!("the nearest to that point is \"{near}\"");
    }
    let quoted = |names: &mut dyn Iterator<Item = &str>| {
        names.take(3).map(|name| format!("\"{name}\"")).collect::<Vec<_>>()
    };
    match quoted(&mut similar(network, name).into_iter()).as_slice() {
        [] => format!(
            "the nodes have names like {}",
            quoted(&mut (0..network.node_count()).filter_map(|node| network.node_name(node)))
                .join(", ")
        ),
        names => format!("did you mean {}?", names.join(" or ")),
    }
}

/// The names that are the fewest edits away, if that is few.
fn similar<'a>(network: &'a Network, name: &str) -> Vec<&'a str> {
    let wanted = name.to_lowercase();
    let most_edits = (wanted.chars().count() / 3).clamp(1, 3);
    let edits = |candidate: &str| strsim::osa_distance(&candidate.to_lowercase(), &wanted);
    let mut scored = Vec::new();
    for node in
        (0..network.node_count().min(MOST_COMPARED)).filter(|_| name.len() <= LONGEST_COMPARED)
    {
        let spellings = network.node_name(node).into_iter().chain(network.node_label(node));
        let near = spellings
            .filter(|other| other.len().abs_diff(name.len()) <= 2 * most_edits)
            .map(|other| (edits(other), other));
        // A label that is exactly the name is shared by several nodes, which their names tell apart.
        scored.extend(near.filter(|&(edits, _)| edits <= most_edits).map(|(edits, other)| {
            (edits, network.node_name(node).filter(|_| other == name).unwrap_or(other))
        }));
    }
    let fewest = scored.iter().map(|&(edits, _)| edits).min();
    scored.into_iter().filter(|&(edits, _)| Some(edits) == fewest).map(|(_, name)| name).collect()
}

/// For a name of the form `x,y`.
fn nearest_to_point<'a>(network: &'a Network, name: &str) -> Option<&'a str> {
    let (x, y) = name.split_once(',')?;
    let (x, y): (f64, f64) = (x.trim().parse().ok()?, y.trim().parse().ok()?);
    let distances = (0..network.node_count())
        .filter_map(|node| network.position(node).map(|[a, b]| ((a - x).hypot(b - y), node)));
    network.node_name(distances.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
}
