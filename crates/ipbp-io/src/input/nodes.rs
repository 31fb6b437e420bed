//! Finding the node that a user means.

use ipbp_core::Network;
use ipbp_graph::Point;
use ipbp_graph::read::{Foot, LineFinder};

use super::network::NetworkInput;

/// A suggestion is not worth a long wait on a large network.
const MOST_COMPARED: usize = 200_000;
const LONGEST_COMPARED: usize = 100;

/// A point is off the network if its line is further than this share of the network's width.
const FAR: f64 = 0.5;

/// A point is also refused if it is this far, and would be this many times nearer with its axes swapped.
const DOUBTFUL: f64 = 0.05;
const MUCH_NEARER: f64 = 20.0;

/// What to say of a name that is no node's.
pub fn hint(network: &Network, name: &str) -> String {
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

/// The point that a text of the form `x,y` stands for.
pub fn point(text: &str) -> Option<Point> {
    let (x, y) = text.split_once(',')?;
    Some([x.trim().parse().ok()?, y.trim().parse().ok()?])
}

/// A distance that a finder has measured, in words.
pub fn distance(finder: &LineFinder, distance: f64) -> String {
    match distance {
        metres @ 10_000.0.. if finder.has_metres() => format!("{:.0} km", metres / 1000.0),
        metres if finder.has_metres() => format!("{metres:.1} m"),
        plain => format!("{plain:.3}"),
    }
}

/// The place on the network that is nearest to a point. `Err` says why there is none.
pub fn nearest(input: &NetworkInput, [x, y]: Point) -> Result<(&LineFinder, Foot), String> {
    let finder =
        input.finder().ok_or("to find one by a point, give the nodes coordinates with --nodes")?;
    let nearest = |point| finder.nearest(&input.file, point, f64::INFINITY, |_| true);
    let found = nearest([x, y]).ok_or("that is no point on a map")?;
    let distance = distance(finder, found.distance);
    let is_swapped =
        nearest([y, x]).is_some_and(|other| MUCH_NEARER * other.distance < found.distance);
    let allowed = finder.diameter() * if is_swapped { DOUBTFUL } else { FAR };
    if found.distance <= allowed {
        return Ok((finder, found));
    }
    let advice = match is_swapped {
        true => format!("the axes seem swapped, so try {y},{x}"),
        false => "check that the axes are not swapped, and that the point is in the file's reference system".to_owned(),
    };
    Err(format!(
        "that point is {distance} off the network. A point is x,y, or longitude,latitude: {advice}"
    ))
}
