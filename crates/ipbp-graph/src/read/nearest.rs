//! Finding the node that is nearest to a point.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::network_file::NetworkFile;
use super::surface::{Surface, distance};
use crate::digraph::NodeId;
use crate::geometry::Point;

/// The nodes that have coordinates, ready to be searched.
#[derive(Debug)]
pub struct NodeFinder {
    tree: RTree<GeomWithData<[f64; 3], NodeId>>,
    surface: Option<Surface>,
    diameter: f64,
}

/// The node that is nearest to a point.
#[derive(Clone, Copy, Debug)]
pub struct Nearest {
    /// The node.
    pub node: NodeId,
    /// How far off it is, in metres if the finder [has those](NodeFinder::has_metres).
    pub distance: f64,
}

impl NodeFinder {
    /// `None` if no node has coordinates.
    pub fn new(file: &NetworkFile) -> Option<Self> {
        let is_on_a_map = |point: &Point| point.iter().all(|value| value.abs() < 1e100);
        let positions = (0..file.network.node_count())
            .filter_map(|node| Some((file.network.position(node).filter(is_on_a_map)?, node)));
        let could_be_degrees =
            positions.clone().all(|([x, y], _)| x.abs() <= 180.0 && y.abs() <= 90.0);
        // Small whole numbers are a drawing's own, and no place on earth.
        let has_fractions = positions.clone().any(|([x, _], _)| x.fract() != 0.0);
        let surface =
            file.surface.or((could_be_degrees && has_fractions).then_some(Surface::Degrees));
        let places: Vec<_> = positions
            .map(|(point, node)| GeomWithData::new(in_space(surface, point), node))
            .collect();
        let first = *places.first()?.geom();
        let corner = |pick: fn(f64, f64) -> f64| {
            places.iter().fold(first, |corner, place| {
                std::array::from_fn(|axis| pick(corner[axis], place.geom()[axis]))
            })
        };
        let diameter = distance(corner(f64::min), corner(f64::max));
        Some(Self { tree: RTree::bulk_load(places), surface, diameter })
    }

    /// Whether distances are in metres, and not in the coordinates' own unit.
    pub fn has_metres(&self) -> bool {
        self.surface.is_some()
    }

    /// About the greatest distance between two nodes.
    pub fn diameter(&self) -> f64 {
        self.diameter
    }

    /// `None` if the point is on no map.
    pub fn nearest(&self, point: Point) -> Option<Nearest> {
        let place =
            point.iter().all(|value| value.abs() < 1e100).then(|| in_space(self.surface, point))?;
        let found = self.tree.nearest_neighbor(place)?;
        Some(Nearest { node: found.data, distance: distance(place, *found.geom()) })
    }
}

fn in_space(surface: Option<Surface>, point: Point) -> [f64; 3] {
    surface.unwrap_or(Surface::Plane(1.0)).in_space(point, 0.0)
}
