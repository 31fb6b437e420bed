//! Telling which vertices of different lines are the same place.

use std::collections::HashMap;

use crate::geometry::Point;
use crate::read::surface::Surface;

/// Surveys of one junction differ by less than this many metres in height, and a bridge by more.
pub(super) const SAME_HEIGHT: f64 = 0.5;

/// A point of a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::read) struct Vertex {
    pub point: Point,
    pub height: Option<f64>,
}

impl Vertex {
    pub(super) fn in_space(self, surface: Surface) -> [f64; 3] {
        surface.in_space(self.point, self.height.unwrap_or(0.0))
    }
}

/// The distinct places that lines pass through. A place's number is its *spot*.
pub(super) struct Spots {
    surface: Surface,
    /// The first vertex seen at each spot.
    pub vertices: Vec<Vertex>,
    /// The first spot at each point of the map.
    first_at: HashMap<[u64; 2], usize>,
    /// The spots that lie above or below such a first one, by their height in steps.
    stacked: HashMap<(usize, i64), usize>,
}

impl Spots {
    pub fn new(surface: Surface) -> Self {
        Self { surface, vertices: Vec::new(), first_at: HashMap::new(), stacked: HashMap::new() }
    }

    fn key(&self, [x, y]: Point) -> [u64; 2] {
        let x = if self.surface == Surface::Degrees && x == -180.0 { 180.0 } else { x };
        // Adding zero turns -0 into 0.
        [x, y].map(|coordinate| (coordinate + 0.0).to_bits())
    }

    pub fn spot(&mut self, vertex: Vertex) -> usize {
        let (fresh, key) = (self.vertices.len(), self.key(vertex.point));
        let first = *self.first_at.entry(key).or_insert(fresh);
        let rise = |spot: usize| {
            Some(self.surface.metres(vertex.height? - self.vertices.get(spot)?.height?))
        };
        let spot = match rise(first).filter(|rise| rise.abs() > SAME_HEIGHT) {
            Some(rise) => {
                *self.stacked.entry((first, (rise / SAME_HEIGHT).round() as i64)).or_insert(fresh)
            }
            None => first,
        };
        if spot == fresh {
            self.vertices.push(vertex);
        }
        spot
    }

    /// How many spots are apart from another only by their height.
    pub fn stacked_count(&self) -> usize {
        self.stacked.len()
    }

    /// `x,y`, with the height added where that is taken.
    pub fn name(&self, spot: usize) -> String {
        let Vertex { point, height } = self.vertices[spot];
        let name = format!("{},{}", point[0] + 0.0, point[1] + 0.0);
        match height.filter(|_| self.first_at.get(&self.key(point)) != Some(&spot)) {
            Some(height) => format!("{name},{}", height + 0.0),
            None => name,
        }
    }
}
