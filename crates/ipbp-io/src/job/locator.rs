//! Finding the nodes that a user means, and making new ones where a point lies along a line.

use std::collections::{HashMap, HashSet};

use ipbp_graph::read::{Foot, LineFinder, Site};
use ipbp_graph::{Column, NodeId, Point, Quantity, Unit};

use crate::error::{Result, invalid};
use crate::input::{NetworkInput, nodes};
use crate::notice::{Notice, Topic};
use crate::plan::numbers::Exact;
use crate::plan::query::{LeadInEntry, SplitEntry};

/// A table may have thousands of points, and only these many get a notice each.
const MOST_POINTS_NAMED: usize = 20;
/// An end leaves an island for a line that is within this share of the distance to the other end,
/// or within this many metres. Any farther, and the plan would be for another job.
const ISLAND_SHARE: f64 = 0.25;
const ISLAND_METRES: f64 = 200.0;

/// What a text stands for.
#[derive(Clone, Copy)]
enum Meant<'a> {
    Node(NodeId),
    Point(Point, &'a LineFinder, Foot),
}

pub(super) struct Locator<'a> {
    input: &'a NetworkInput,
    has_lead_ins: bool,
    pub splits: Vec<SplitEntry>,
    pub lead_ins: Vec<LeadInEntry>,
    /// The new node at each share of an arc, and at each point that is led in to a node.
    on_arcs: HashMap<(usize, Quantity), String>,
    led_in: HashMap<[String; 2], String>,
    new_names: HashSet<String>,
    /// What became of each end that is a point, and of those that have left an island.
    of_points: Vec<String>,
    of_islands: Vec<String>,
}

fn rounded(value: f64, places: usize) -> Quantity {
    format!("{value:.places$}").parse().unwrap_or_default()
}

impl<'a> Locator<'a> {
    pub fn new(input: &'a NetworkInput, has_lead_ins: bool) -> Self {
        Self {
            input,
            has_lead_ins,
            splits: Vec::new(),
            lead_ins: Vec::new(),
            on_arcs: HashMap::new(),
            led_in: HashMap::new(),
            new_names: HashSet::new(),
            of_points: Vec::new(),
            of_islands: Vec::new(),
        }
    }

    /// A name comes before a point.
    fn meant(&self, text: &str) -> Result<Meant<'a>> {
        let (input, network) = (self.input, self.input.network());
        let point = || input.file.inner_node(text.trim()).or_else(|| nodes::point(text));
        let meant = match network.node(text).or_else(|| network.node(text.trim())) {
            Some(node) => Ok(Meant::Node(node)),
            None => point().ok_or_else(|| nodes::hint(network, text)).and_then(|point| {
                nodes::nearest(input, point).map(|(finder, foot)| Meant::Point(point, finder, foot))
            }),
        };
        meant.map_err(|hint| invalid!("{}: there is no node \"{text}\"; {hint}", input.name))
    }

    /// The names of a route's two ends.
    pub fn ends(&mut self, texts: [&str; 2]) -> Result<[String; 2]> {
        let nearest = [self.meant(texts[0])?, self.meant(texts[1])?];
        let meant = self.off_islands(nearest).unwrap_or(nearest);
        Ok([0, 1].map(|end| {
            let (text, Meant::Point(point, finder, foot)) = (texts[end].trim(), meant[end]) else {
                return self.node_at(meant[end], texts[end]);
            };
            let distance = nodes::distance(finder, foot.distance);
            if matches!(nearest[end], Meant::Point(.., first) if first.piece != foot.piece) {
                self.of_islands.push(format!(
                    "the nearest line to {text} is on an island, from which the other end cannot \
                     be reached; a line {distance} away was taken instead"
                ));
            } else if nodes::point(text).is_some() {
                self.of_points.push(match foot.site {
                    Site::Node(node) => format!(
                        "{text} was taken for the node \"{}\", {distance} away",
                        self.input.node_name(node)
                    ),
                    Site::Along(..) => {
                        format!("{text} was put on the nearest line, {distance} away")
                    }
                });
            }
            if self.has_lead_ins && !rounded(foot.distance, 3).is_zero() {
                let to = self.node_at(meant[end], &format!("{text} on the line"));
                return self.lead_in(text, to, point, finder, foot);
            }
            self.node_at(meant[end], text)
        }))
    }

    /// The name of a place for a joint, and how far it was moved to lie on a line.
    pub fn place(&mut self, text: &str) -> Result<(String, f64)> {
        let meant = self.meant(text)?;
        Ok((
            self.node_at(meant, text.trim()),
            if let Meant::Point(.., foot) = meant { foot.distance } else { 0.0 },
        ))
    }

    /// Where two ends are in different pieces of the network, the least move that brings them into one.
    /// A point only leaves a piece for one that is no smaller.
    fn off_islands(&self, ends: [Meant<'a>; 2]) -> Option<[Meant<'a>; 2]> {
        let finder = ends.iter().find_map(|end| {
            if let Meant::Point(_, finder, _) = end { Some(*finder) } else { None }
        })?;
        let describe = |end: Meant<'_>| match end {
            Meant::Node(node) => (self.input.network().position(node), finder.piece_of(node)),
            Meant::Point(point, _, foot) => (Some(point), foot.piece),
        };
        let [(a, first), (b, second)] = ends.map(describe);
        (first != second).then_some(())?;
        let apart = a.zip(b).map_or(0.0, |(a, b)| finder.between(a, b));
        let reach =
            (ISLAND_SHARE * apart).max(if finder.has_metres() { ISLAND_METRES } else { 0.0 });
        let moved = |end: Meant<'a>, is_wanted: &dyn Fn(usize) -> bool| match end {
            Meant::Node(node) => is_wanted(finder.piece_of(node)).then_some((end, 0.0)),
            Meant::Point(point, _, own) => {
                let is_wanted =
                    |piece| is_wanted(piece) && finder.size_of(piece) >= finder.size_of(own.piece);
                let foot =
                    finder.nearest(&self.input.file, point, own.distance + reach, is_wanted)?;
                Some((Meant::Point(point, finder, foot), foot.distance))
            }
        };
        // Both may be on islands, beside a larger piece.
        let largest = finder.size_of(first).max(finder.size_of(second));
        let third = moved(ends[0], &|piece| finder.size_of(piece) > largest)
            .map(|(end, _)| describe(end).1);
        let both_in = |piece: usize| {
            let [(a, to_a), (b, to_b)] =
                [moved(ends[0], &|own| own == piece)?, moved(ends[1], &|own| own == piece)?];
            Some(([a, b], to_a + to_b))
        };
        let choices = [first, second].into_iter().chain(third).filter_map(both_in);
        choices.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(ends, _)| ends)
    }

    /// A name that no node has yet.
    fn new_name(&mut self, wanted: &str) -> String {
        let names =
            (1..).map(|nth| if nth == 1 { wanted.to_owned() } else { format!("{wanted} ({nth})") });
        let is_free = |name: &String| {
            self.input.network().node(name).is_none() && !self.new_names.contains(name)
        };
        let name = names.into_iter().find(is_free).unwrap_or_default();
        self.new_names.insert(name.clone());
        name
    }

    /// The name of the node at a place. A new one is called `wanted`.
    fn node_at(&mut self, meant: Meant<'_>, wanted: &str) -> String {
        let (finder, arc, share) = match meant {
            Meant::Node(node) | Meant::Point(.., Foot { site: Site::Node(node), .. }) => {
                return self.input.node_name(node).to_owned();
            }
            Meant::Point(_, finder, Foot { site: Site::Along(arc, share), .. }) => {
                (finder, arc, rounded(share, 9))
            }
        };
        if let Some(name) = self.on_arcs.get(&(arc, share.clone())) {
            return name.clone();
        }
        let (node, file) = (self.new_name(wanted), &self.input.file);
        for (arc, is_against) in [(arc, false)].into_iter().chain(finder.twins(file, arc)) {
            let share = if is_against {
                Quantity::from(1).checked_sub(&share).unwrap_or_default()
            } else {
                share.clone()
            };
            let (index, part) = file.origin_of(arc);
            self.on_arcs.insert((arc, share.clone()), node.clone());
            self.splits.push(SplitEntry { node: node.clone(), index, part, share: Exact(share) });
        }
        node
    }

    /// The name of the node at a point, from which a straight arc leads to the node `to`.
    fn lead_in(
        &mut self,
        text: &str,
        to: String,
        point: Point,
        finder: &LineFinder,
        foot: Foot,
    ) -> String {
        if let Some(name) = self.led_in.get(&[text.to_owned(), to.clone()]) {
            return name.clone();
        }
        let (file, network) = (&self.input.file, self.input.network());
        let unit = file.length_units.unit.filter(|_| finder.has_metres());
        let per_metre = unit
            .and_then(|unit| Unit::METRE.convert(&1.into(), unit))
            .map_or(1.0, |factor| factor.to_f64());
        // To the millimetre, in any unit.
        let places = (3.0 - per_metre.log10()).round().max(0.0) as usize;
        let length = rounded(foot.distance * per_metre, places);
        let arc = match foot.site {
            Site::Along(arc, _) => Some(arc),
            Site::Node(node) => network
                .graph()
                .outgoing(node)
                .chain(network.graph().incoming(node))
                .next()
                .map(|link| network.arc_index(link.arc)),
        };
        // It has as much of a column for its length as the line that it joins.
        let in_proportion = |column: &Column| {
            let rate =
                arc.and_then(|arc| column.get(arc)?.checked_div(&network.lengths().get(arc)?));
            Exact(rounded((&length * &rate.unwrap_or_default()).to_f64(), places + 3))
        };
        let (load, cost) = (
            network.has_loads().then(|| in_proportion(network.loads())),
            file.costs.as_ref().map(in_proportion),
        );
        let from = self.new_name(text);
        self.led_in.insert([text.to_owned(), to.clone()], from.clone());
        self.lead_ins.push(LeadInEntry {
            from: from.clone(),
            to,
            point,
            length: Exact(length),
            load,
            cost,
        });
        from
    }

    /// What was assumed so far.
    pub fn notices(&mut self) -> Vec<Notice> {
        let mut messages = Vec::new();
        for (own, others) in [
            (&mut self.of_points, "were put on their nearest lines"),
            (&mut self.of_islands, "were moved off islands"),
        ] {
            let mut seen = HashSet::new();
            own.retain(|message| seen.insert(message.clone()));
            let more = own.len().saturating_sub(MOST_POINTS_NAMED);
            messages.extend(own.drain(..).take(MOST_POINTS_NAMED));
            messages.extend((more > 0).then(|| format!("{more} more points {others}")));
        }
        let file = &self.input.file;
        let of_lead_ins = [
            (
                self.has_lead_ins && self.lead_ins.is_empty(),
                "--lead-in has no effect, since every end is on a line",
            ),
            (
                !self.lead_ins.is_empty() && file.length_units.unit.is_none(),
                "the lengths have no unit, so the lead-ins were taken to be in that of the map's \
                 distances",
            ),
            (
                !self.lead_ins.is_empty() && (file.network.has_loads() || file.costs.is_some()),
                "each lead-in has as much load and cost for its length as the line that it joins",
            ),
        ];
        messages.extend(
            of_lead_ins
                .into_iter()
                .filter(|&(holds, _)| holds)
                .map(|(_, message)| message.to_owned()),
        );
        messages.into_iter().map(|message| Topic::Options.notice(message)).collect()
    }
}
