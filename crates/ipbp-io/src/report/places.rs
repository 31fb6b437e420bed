//! Places in words that a crew can find: the user's name for one, else its streets, else its id.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use ipbp_core::{NodeId, Quantity};
use ipbp_graph::read::NetworkFile;

use super::view::{Pull, View};
use crate::input::nodes::point;
use crate::plan::file::{ArcEntry, PieceEntry};

/// The search for the nearest other street gives up after this many nodes.
const MOST_NODES_SEARCHED: usize = 100;
const MOST_STREETS_OF_A_CORNER: usize = 3;
/// An id of up to this many characters may be painted on a manhole, and stays beside its streets.
const LONGEST_OWN_NUMBER: usize = 6;

fn has_letters(name: &str) -> bool {
    name.contains(char::is_alphabetic)
}

/// Whether a node's name is a word, and not a number or a point.
fn is_word(name: &str) -> bool {
    name.split(" on the line").next().is_some_and(has_letters)
}

/// Each arc at a node, with its other end.
fn links(file: &NetworkFile, node: NodeId) -> impl Iterator<Item = (usize, NodeId)> {
    let graph = file.network.graph();
    graph
        .outgoing(node)
        .chain(graph.incoming(node))
        .map(|link| (file.network.arc_index(link.arc), link.node))
}

fn street(file: &NetworkFile, arc: usize) -> Option<&str> {
    file.street(arc).filter(|name| has_letters(name))
}

/// The distinct streets that meet at a node.
fn streets_at(file: &NetworkFile, node: NodeId) -> Vec<&str> {
    let mut streets = Vec::from_iter(links(file, node).filter_map(|(arc, _)| street(file, arc)));
    streets.sort_unstable();
    streets.dedup();
    streets
}

/// The nearest street but `own`, and the distance to it. `starts` are nodes, each with the distance to it.
fn nearest_street<'a>(
    file: &'a NetworkFile,
    own: Option<&str>,
    starts: &[(Quantity, NodeId)],
) -> Option<(Quantity, &'a str)> {
    let (mut queue, mut settled) =
        (BinaryHeap::from_iter(starts.iter().cloned().map(Reverse)), HashSet::new());
    while let Some(Reverse((distance, node))) =
        queue.pop().filter(|_| settled.len() < MOST_NODES_SEARCHED)
    {
        if !settled.insert(node) {
            continue;
        }
        if let Some(other) = streets_at(file, node).into_iter().find(|&other| Some(other) != own) {
            return Some((distance, other));
        }
        let beyond =
            |(arc, next)| Some(Reverse((&distance + &file.network.lengths().get(arc)?, next)));
        queue.extend(links(file, node).filter_map(beyond));
    }
    None
}

impl<'a> View<'a> {
    fn file_with_streets(&self) -> Option<&'a NetworkFile> {
        self.input.filter(|_| self.has_streets).map(|input| &input.file)
    }

    /// Whether the user knows a node by its number. Those of OpenStreetMap are nobody's own.
    fn is_own_number(&self, name: &str) -> bool {
        name.len() <= LONGEST_OWN_NUMBER
            && self.input.is_none_or(|input| input.file.credit.is_none())
    }

    fn users_name(&self, name: &str) -> Option<String> {
        if let Some(given) = self.plan.query.presentation.place_names.get(name) {
            return Some(given.clone());
        }
        match self.network.and_then(|network| network.node_label(network.node(name)?)) {
            Some(label) if is_word(name) || self.is_own_number(name) => {
                Some(format!("{name} ({label})"))
            }
            Some(label) => Some(label.to_owned()),
            None => is_word(name).then(|| name.to_owned()),
        }
    }

    /// `High Street, 40 m from Mill Lane`, or as much of that as is known.
    fn on_street(&self, own: Option<&str>, starts: &[(Quantity, NodeId)]) -> Option<String> {
        let other = nearest_street(self.file_with_streets()?, own, starts);
        let other = other
            .map(|(distance, other)| format!("{} from {other}", self.length_with_unit(&distance)));
        match (own, other) {
            (Some(own), Some(other)) => Some(format!("{own}, {other}")),
            (own, other) => own.map(str::to_owned).or(other),
        }
    }

    fn by_streets(&self, name: &str) -> Option<String> {
        let file = self.file_with_streets()?;
        let node = file.network.node(name)?;
        let mut streets = streets_at(file, node);
        streets.truncate(MOST_STREETS_OF_A_CORNER);
        let words = match streets[..] {
            [_, _, ..] => streets.join(" / "),
            _ => self.on_street(streets.first().copied(), &[(Quantity::default(), node)])?,
        };
        // Off the named streets, a distance from one says too little.
        if let Some(point) = file.network.position(node).filter(|_| streets.is_empty()) {
            return Some(format!("{words} ({})", self.coordinates(point).join(",")));
        }
        // A street's name alone tells no two of its places apart.
        let needs_id = self.is_own_number(name) || streets == [words.as_str()];
        Some(if needs_id { format!("{words} ({})", self.id(name)) } else { words })
    }

    /// A node, by its name in the network.
    pub fn place(&self, name: &str) -> String {
        self.users_name(name).or_else(|| self.by_streets(name)).unwrap_or_else(|| self.id(name))
    }

    /// A node's id. One that is a point loses the digits that tell nothing.
    fn id(&self, name: &str) -> String {
        let shorter = point(name)
            .map(|point| self.coordinates(point).join(","))
            .filter(|own| own.len() < name.len());
        shorter.unwrap_or_else(|| name.to_owned())
    }

    /// The place at some distance into an arc.
    pub fn place_inside(&self, arc: &ArcEntry, distance: &Quantity) -> String {
        let by_streets = || {
            let (file, step) = (self.file_with_streets()?, self.step(arc)?);
            let own = street(file, file.network.arc_index(step.arc));
            let starts =
                [(distance.clone(), step.from), (arc.length.0.checked_sub(distance)?, step.to)];
            self.on_street(own, &starts).filter(|words| Some(words.as_str()) != own)
        };
        let is_named = [&arc.from, &arc.to].iter().all(|end| self.users_name(end).is_some());
        (!is_named).then(by_streets).flatten().unwrap_or_else(|| {
            format!(
                "{} past {} towards {}",
                self.length_with_unit(distance),
                self.place(&arc.from),
                self.place(&arc.to)
            )
        })
    }

    /// The streets at an arc's start, or else the arc's own. `None` if the words for the `place` there name any.
    pub fn streets_beside(&self, place: &str, arc: &ArcEntry, is_at_start: bool) -> Option<String> {
        let (file, step) = (self.file_with_streets()?, self.step(arc)?);
        let own = || Vec::from_iter(street(file, file.network.arc_index(step.arc)));
        let streets = if is_at_start { streets_at(file, step.from) } else { own() };
        (!streets.iter().any(|street| place.contains(street))).then(|| streets.join(" / "))
    }

    pub fn start_of(&self, pull: &Pull<'_>) -> String {
        let first = &pull.arcs[0];
        pull.start.map_or_else(|| self.place(&first.from), |start| self.place_inside(first, start))
    }

    pub fn end_of(&self, pull: &Pull<'_>) -> String {
        let last = &pull.arcs[pull.arcs.len() - 1];
        pull.end.map_or_else(|| self.place(&last.to), |end| self.place_inside(last, end))
    }

    /// What a piece is called. It is empty for an item with no name.
    pub fn label(&self, piece: &PieceEntry) -> String {
        let Some(pull) = self.pull_of(piece) else { return piece.name.clone().unwrap_or_default() };
        pull.id().map_or_else(
            || format!("{} → {}", self.start_of(pull), self.end_of(pull)),
            str::to_owned,
        )
    }
}
