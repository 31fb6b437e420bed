//! Finding the line that is nearest to a point, and the spot on it.

use petgraph::unionfind::UnionFind;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::network_file::NetworkFile;
use super::surface::{Surface, distance};
use crate::digraph::NodeId;
use crate::geometry::Point;

/// A spot that is nearer than this share of its line to an end is that end.
const AT_THE_END: f64 = 1e-6;

/// A place on the network.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Site {
    /// A node.
    Node(NodeId),
    /// The index of an arc, and the share of its line that lies between its tail and the place.
    Along(usize, f64),
}

/// The place on the network that is nearest to a point.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    /// The place.
    pub site: Site,
    /// Its coordinates.
    pub point: Point,
    /// How far off it is, in metres if the finder [has those](LineFinder::has_metres).
    pub distance: f64,
    /// The piece of the network that it is in, as [`LineFinder::piece_of`] numbers them.
    pub piece: usize,
}

/// A straight part of a line, or a node alone.
#[derive(Debug)]
struct Segment {
    ends: [[f64; 3]; 2],
    /// The arc, and the segment's position on its line.
    of_arc: Option<[u32; 2]>,
    node: u32,
}

impl Segment {
    /// How far along it the nearest spot to a place lies, from 0 to 1, and the square of that spot's distance.
    fn nearest(&self, place: &[f64; 3]) -> (f64, f64) {
        let [start, end] = self.ends;
        let dot = |a: &[f64; 3], b: &[f64; 3]| {
            (0..3).map(|axis| (a[axis] - start[axis]) * (b[axis] - start[axis])).sum::<f64>()
        };
        let length = dot(&end, &end);
        let share = if length > 0.0 { (dot(place, &end) / length).clamp(0.0, 1.0) } else { 0.0 };
        (
            share,
            (0..3)
                .map(|axis| (start[axis] + share * (end[axis] - start[axis]) - place[axis]).powi(2))
                .sum(),
        )
    }
}

impl RTreeObject for Segment {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.ends[0], self.ends[1])
    }
}

impl PointDistance for Segment {
    fn distance_2(&self, place: &[f64; 3]) -> f64 {
        // A vertex is on its own line, though another may pass beneath it.
        if self.ends.contains(place) { 0.0 } else { self.nearest(place).1 + f64::EPSILON }
    }
}

/// The lines that have coordinates, ready to be searched.
#[derive(Debug)]
pub struct LineFinder {
    tree: RTree<Segment>,
    surface: Option<Surface>,
    pieces: Vec<u32>,
    /// The number of arcs in each piece.
    sizes: Vec<u32>,
}

fn is_on_a_map(point: &Point) -> bool {
    point.iter().all(|value| value.abs() < 1e100)
}

impl LineFinder {
    /// `None` if no node has coordinates.
    pub fn new(file: &NetworkFile) -> Option<Self> {
        let network = &file.network;
        let positions = (0..network.node_count())
            .filter_map(|node| Some((network.position(node).filter(is_on_a_map)?, node)));
        let could_be_degrees =
            positions.clone().all(|([x, y], _)| x.abs() <= 180.0 && y.abs() <= 90.0);
        // Small whole numbers are a drawing's own, and no place on earth.
        let has_fractions = positions.clone().any(|([x, _], _)| x.fract() != 0.0);
        let surface =
            file.surface.or((could_be_degrees && has_fractions).then_some(Surface::Degrees));

        let (mut segments, mut is_on_a_line) = (Vec::new(), vec![false; network.node_count()]);
        let mut pieces = UnionFind::<u32>::new(network.node_count());
        for step in (0..network.arc_count()).filter_map(|arc| network.step(arc)) {
            pieces.union(step.from as u32, step.to as u32);
            let Some(line) = network.line(step).filter(|line| line.iter().all(is_on_a_map)) else {
                continue;
            };
            (is_on_a_line[step.from], is_on_a_line[step.to]) = (true, true);
            segments.extend(line.windows(2).zip(0..).map(|(pair, nth)| Segment {
                ends: [pair[0], pair[1]].map(|point| in_space(surface, point)),
                of_arc: Some([step.arc as u32, nth]),
                node: step.from as u32,
            }));
        }
        let (graph, has_lines) = (network.graph(), !segments.is_empty());
        let is_of_use = |node: NodeId| {
            !has_lines || graph.outgoing(node).len() + graph.incoming(node).len() > 0
        };
        let alone = positions.filter(|&(_, node)| !is_on_a_line[node] && is_of_use(node));
        segments.extend(alone.map(|(point, node)| Segment {
            ends: [in_space(surface, point); 2],
            of_arc: None,
            node: node as u32,
        }));

        let (pieces, mut sizes) = (pieces.into_labeling(), vec![0; network.node_count()]);
        network
            .graph()
            .arcs()
            .take(network.arc_count())
            .for_each(|(tail, _)| sizes[pieces[tail] as usize] += 1);
        (!segments.is_empty()).then(|| Self {
            tree: RTree::bulk_load(segments),
            surface,
            pieces,
            sizes,
        })
    }

    /// Whether distances are in metres, and not in the coordinates' own unit.
    pub fn has_metres(&self) -> bool {
        self.surface.is_some()
    }

    /// About the greatest distance between two places.
    pub fn diameter(&self) -> f64 {
        let envelope = self.tree.root().envelope();
        distance(envelope.lower(), envelope.upper())
    }

    /// The distance between two points.
    pub fn between(&self, a: Point, b: Point) -> f64 {
        distance(in_space(self.surface, a), in_space(self.surface, b))
    }

    /// The number of a node's piece of the network, whatever the directions of its arcs.
    pub fn piece_of(&self, node: NodeId) -> usize {
        self.pieces[node] as usize
    }

    /// The number of arcs in a piece.
    pub fn size_of(&self, piece: usize) -> usize {
        self.sizes[piece] as usize
    }

    /// The nearest place that is within `reach`, and in a piece that `is_wanted` accepts.
    /// `file` must be the finder's own.
    pub fn nearest(
        &self,
        file: &NetworkFile,
        point: Point,
        reach: f64,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<Foot> {
        let place = is_on_a_map(&point).then(|| in_space(self.surface, point))?;
        let near = self
            .tree
            .nearest_neighbor_iter_with_distance_2(place)
            .take_while(|&(_, square)| square.sqrt() <= reach);
        let (segment, _) = near
            .into_iter()
            .find(|(segment, _)| is_wanted(self.piece_of(segment.node as usize)))?;
        let (network, node) = (&file.network, segment.node as usize);
        let (site, foot) = match segment.of_arc.map(|numbers| numbers.map(|number| number as usize))
        {
            None => (Site::Node(node), network.position(node)?),
            Some([arc, nth]) => {
                let (step, along) = (network.step(arc)?, segment.nearest(&place).0);
                let line = network.line(step)?;
                let lengths =
                    Vec::from_iter(line.windows(2).map(|pair| self.between(pair[0], pair[1])));
                let share = (lengths[..nth].iter().sum::<f64>() + along * lengths[nth])
                    / lengths.iter().sum::<f64>();
                let site = match share {
                    _ if share > 1.0 - AT_THE_END => Site::Node(step.to),
                    AT_THE_END.. => Site::Along(arc, share),
                    _ => Site::Node(step.from),
                };
                (site, point_between(line[nth], line[nth + 1], along))
            }
        };
        Some(Foot {
            site,
            point: foot,
            distance: self.between(point, foot),
            piece: self.piece_of(node),
        })
    }

    /// The other arcs that run along the same line as this one, each with whether it runs against it.
    /// Many files list a street once for each direction.
    pub fn twins(&self, file: &NetworkFile, arc: usize) -> Vec<(usize, bool)> {
        let network = &file.network;
        let Some(step) = network.step(arc).filter(|step| step.from != step.to) else {
            return Vec::new();
        };
        let (line, graph) = (network.line(step), network.graph());
        let along = graph.outgoing(step.from).map(|link| (link, false));
        let links = along.chain(graph.incoming(step.from).map(|link| (link, true)));
        let is_twin = |other: usize| {
            other != arc
                && other < network.arc_count()
                && network.line(crate::Step { arc: other, ..step }) == line
        };
        links
            .filter(|(link, _)| link.node == step.to && is_twin(link.arc))
            .map(|(link, is_against)| (link.arc, is_against))
            .collect()
    }
}

pub(super) fn point_between(a: Point, b: Point, share: f64) -> Point {
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

pub(super) fn in_space(surface: Option<Surface>, point: Point) -> [f64; 3] {
    surface.unwrap_or(Surface::Plane(1.0)).in_space(point, 0.0)
}
