//! What both encodings of OpenStreetMap hold.

use crate::geometry::Point;
use crate::read::error::ReadError;

const STEPS_PER_DEGREE: f64 = 1e7;

/// Longitude and latitude, as exactly as OpenStreetMap keeps them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Position([i32; 2]);

impl Position {
    /// Of a node that the file lacks.
    pub const MISSING: Self = Self([i32::MIN; 2]);

    pub fn new(id: i64, [longitude, latitude]: Point) -> Result<Self, ReadError> {
        if !(longitude.abs() <= 180.0 && latitude.abs() <= 90.0) {
            return Err(ReadError::new(format!(
                "the node {id} is at {longitude}, {latitude}, which is not on earth"
            )));
        }
        Ok(Self([longitude, latitude].map(|degrees| (degrees * STEPS_PER_DEGREE).round() as i32)))
    }

    pub fn point(self) -> Point {
        self.0.map(|steps| f64::from(steps) / STEPS_PER_DEGREE)
    }
}

pub(super) struct Way<'a> {
    pub id: i64,
    pub nodes: &'a [i64],
    pub tags: &'a [(&'a str, &'a str)],
}

impl<'a> Way<'a> {
    pub fn tag(&self, key: &str) -> Option<&'a str> {
        self.tags.iter().find(|tag| tag.0 == key).map(|tag| tag.1)
    }
}

pub(super) enum Element<'a> {
    Node(i64, Position),
    Way(Way<'a>),
}

pub(super) type Visitor<'a> = &'a mut dyn FnMut(Element<'_>) -> Result<(), ReadError>;
