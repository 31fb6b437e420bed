//! What a file's coordinates stand for.

use crate::geometry::Point;

/// WGS 84's equatorial radius in metres, and its first eccentricity.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY: f64 = 0.081_819_190_842_622;

/// The surface on which coordinates lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Surface {
    /// Longitude and latitude.
    Degrees,
    /// Web Mercator, which is twice too long at the latitude of Helsinki.
    SphericalMercator,
    /// World Mercator, which is as bad.
    EllipsoidalMercator,
    /// A grid that is true to scale, with this many metres to its unit.
    Plane(f64),
}

impl Surface {
    /// Longitude and latitude, unless it is a plane.
    pub fn degrees(self, [x, y]: Point) -> Option<Point> {
        let eccentricity = match self {
            Self::Degrees => return Some([x, y]),
            Self::Plane(_) => return None,
            Self::SphericalMercator => 0.0,
            Self::EllipsoidalMercator => ECCENTRICITY,
        };
        // Each round gains two digits.
        let latitude = (0..8).fold(0.0, |latitude: f64, _| {
            (y / RADIUS + eccentricity * (eccentricity * latitude.sin()).atanh()).sinh().atan()
        });
        Some([(x / RADIUS).to_degrees(), latitude.to_degrees()])
    }

    /// A height, or a distance on a plane, in metres.
    pub fn metres(self, amount: f64) -> f64 {
        if let Self::Plane(unit) = self { unit * amount } else { amount }
    }

    /// A point in space, in metres. Distances between near points are true there.
    pub fn in_space(self, point: Point, height: f64) -> [f64; 3] {
        let height = self.metres(height);
        let Some([longitude, latitude]) =
            self.degrees(point).map(|point| point.map(f64::to_radians))
        else {
            return [self.metres(point[0]), self.metres(point[1]), height];
        };
        let normal = RADIUS / (1.0 - (ECCENTRICITY * latitude.sin()).powi(2)).sqrt();
        let from_axis = (normal + height) * latitude.cos();
        let north = (normal * (1.0 - ECCENTRICITY * ECCENTRICITY) + height) * latitude.sin();
        [from_axis * longitude.cos(), from_axis * longitude.sin(), north]
    }
}

/// The distance between two points in space.
pub(super) fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])
}
