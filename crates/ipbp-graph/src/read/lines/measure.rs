//! The lengths of lines, and the shares of a stated amount that fall to their parts.

use geographiclib_rs::{Geodesic, InverseGeodesic};

use super::projection::{Projection, TOLERATED};
use super::vertices::Vertex;
use crate::literal::Literal;
use crate::quantity::Quantity;
use crate::read::error::ReadError;
use crate::read::surface::Surface;

pub struct Ruler {
    surface: Surface,
    earth: Geodesic,
    /// That of a grid which is not true to scale everywhere.
    projection: Option<Projection>,
}

impl Ruler {
    pub fn new(surface: Surface) -> Self {
        Self { surface, earth: Geodesic::wgs84(), projection: None }
    }

    pub(super) fn correcting(self, projection: Projection) -> Self {
        Self { projection: Some(projection), ..self }
    }

    /// The length of a line in metres, with its climbs.
    pub fn metres(&self, line: &[Vertex]) -> f64 {
        line.windows(2).map(|pair| self.leg(pair[0], pair[1])).sum()
    }

    fn leg(&self, from: Vertex, to: Vertex) -> f64 {
        let surface = self.surface;
        let level: f64 = match (surface.degrees(from.point), surface.degrees(to.point)) {
            (Some(a), Some(b)) => self.earth.inverse(a[1], a[0], b[1], b[0]),
            _ => surface.metres((from.point[0] - to.point[0]).hypot(from.point[1] - to.point[1])),
        };
        let true_length =
            self.projection.as_ref().and_then(|own| own.metres(&self.earth, from.point, to.point));
        let level = true_length
            .filter(|metres| (level - metres).abs() > TOLERATED * metres)
            .unwrap_or(level);
        let climb = from.height.zip(to.height).map(|(low, high)| surface.metres(high - low));
        climb.map_or(level, |climb| level.hypot(climb))
    }
}

/// A measured length as an exact number, to the millimetre.
pub fn to_the_millimetre(metres: f64) -> Result<Literal, ReadError> {
    Literal::parse(&format!("{metres:.3}"))
        .map_err(|_| ReadError::new("its coordinates are too large to measure"))
}

/// Splits `whole` in proportion to `weights`, to six digits. The shares add up to it exactly.
pub fn shares(whole: Literal, weights: &[f64]) -> Result<Vec<Literal>, ReadError> {
    if weights.len() == 1 {
        return Ok(vec![whole]);
    }
    let total: f64 = weights.iter().sum();
    let exponent = whole.approximate().max(1e-90).log10().floor() as i16 - 5;
    let (steps, step) =
        (whole.approximate() / 10f64.powi(exponent.into()), Quantity::power_of_ten(exponent));
    let whole = Quantity::from(whole);
    let (mut weight_so_far, mut dealt, mut shares) = (0.0, Quantity::default(), Vec::new());
    for (nth, weight) in weights.iter().enumerate() {
        weight_so_far += weight;
        let due = &Quantity::from((steps * weight_so_far / total).round() as u64) * &step;
        let due = if nth + 1 == weights.len() { whole.clone() } else { due.min(whole.clone()) };
        let share = due.checked_sub(&dealt).unwrap_or_default();
        shares.push(
            share.to_literal().map_err(|error| ReadError::new(format!("a share of it {error}")))?,
        );
        dealt = due;
    }
    Ok(shares)
}
