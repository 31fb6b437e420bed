//! How far a grid is from true scale.

use geographiclib_rs::{Geodesic, InverseGeodesic};
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use crate::geometry::Point;

/// A grid is taken as it is where its scale is within this share of the truth.
pub(super) const TOLERATED: f64 = 0.005;
/// The parser of definitions recurses, so one with more brackets than any true one is not given to it.
const MOST_BRACKETS: usize = 300;
/// The scale is sampled this many times along each side of a layer.
const SAMPLES: u8 = 5;

pub(super) struct Projection {
    grid: Proj,
    degrees: Proj,
}

impl Projection {
    /// From PROJ's parameters or from well-known text. `None` if the method is not known.
    pub fn new(definition: &str) -> Option<Self> {
        let parameters = match definition.matches(['[', '(']).count() {
            0 => definition.to_owned(),
            1..MOST_BRACKETS => proj4wkt::wkt_to_projstring(definition).ok()?,
            _ => return None,
        };
        // A datum moves a map without stretching it, and may need files that are not at hand.
        let is_datum = |word: &&str| {
            ["+datum", "+towgs84", "+nadgrids", "+geoidgrids"]
                .iter()
                .any(|key| word.starts_with(key))
        };
        let parameters =
            Vec::from_iter(parameters.split_whitespace().filter(|word| !is_datum(word))).join(" ");
        let grid = Proj::from_proj_string(&parameters).ok().filter(Proj::has_inverse)?;
        Some(Self { grid, degrees: Proj::from_proj_string("+proj=longlat +ellps=WGS84").ok()? })
    }

    /// The distance on the earth between two points of the grid.
    pub fn metres(&self, earth: &Geodesic, from: Point, to: Point) -> Option<f64> {
        let [a, b] = [from, to].map(|[x, y]| transform_xy(&self.grid, &self.degrees, x, y).ok());
        let [a, b] =
            [a?, b?].map(|(longitude, latitude)| [longitude, latitude].map(f64::to_degrees));
        Some(earth.inverse(a[1], a[0], b[1], b[0])).filter(|metres: &f64| metres.is_finite())
    }

    /// True metres for each nominal one, in both directions at points spread between two corners.
    pub fn scales(&self, [low, high]: [Point; 2], metres_per_unit: f64) -> Vec<f64> {
        let (earth, step) = (Geodesic::wgs84(), 10.0 / metres_per_unit);
        let along = |axis: usize| {
            (0..SAMPLES).map(move |nth| {
                low[axis] + (high[axis] - low[axis]) * f64::from(nth) / f64::from(SAMPLES - 1)
            })
        };
        let points = along(0).flat_map(|x| along(1).map(move |y| [x, y]));
        let legs = points.flat_map(|[x, y]| [([x, y], [x + step, y]), ([x, y], [x, y + step])]);
        legs.filter_map(|(from, to)| Some(self.metres(&earth, from, to)? / 10.0))
            .filter(|&scale| scale > 0.0)
            .collect()
    }
}
