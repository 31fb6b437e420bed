//! Where nodes and arcs lie, for maps. Nothing here bears on a length or a load.

/// Longitude and latitude, or x and y.
pub type Point = [f64; 2];

#[derive(Clone, Debug, Default)]
pub(crate) struct Geometry {
    positions: Vec<Option<Point>>,
    shape_points: Vec<Point>,
    shape_ends: Vec<usize>,
}

fn is_finite(point: &Point) -> bool {
    point.iter().all(|coordinate| coordinate.is_finite())
}

impl Geometry {
    pub fn position(&self, node: usize) -> Option<Point> {
        *self.positions.get(node)?
    }

    pub fn set_position(&mut self, node: usize, point: Point) {
        if node >= self.positions.len() {
            self.positions.resize(node + 1, None);
        }
        self.positions[node] = Some(point).filter(is_finite);
    }

    #[cfg(feature = "lines")]
    pub fn without_shapes(&self) -> Self {
        Self { positions: self.positions.clone(), ..Self::default() }
    }

    pub fn shape(&self, arc: usize) -> &[Point] {
        let Some(&end) = self.shape_ends.get(arc) else { return &[] };
        &self.shape_points[arc.checked_sub(1).map_or(0, |previous| self.shape_ends[previous])..end]
    }

    /// Shapes are set in the order of their arcs.
    pub fn set_shape(&mut self, arc: usize, points: &[Point]) {
        if arc >= self.shape_ends.len() && points.len() >= 2 && points.iter().all(is_finite) {
            self.shape_ends.resize(arc, self.shape_points.len());
            self.shape_points.extend_from_slice(points);
            self.shape_ends.push(self.shape_points.len());
        }
    }
}
