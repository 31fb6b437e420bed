//! Splitting lines into the stretches between their junctions.

use std::collections::HashMap;
use std::ops::Range;

use super::snap::snap;
use super::touches::join_touching_ends;
use super::vertices::{Spots, Vertex};
use crate::read::findings::{Findings, counted};
use crate::read::options::ReadOptions;
use crate::read::surface::Surface;

/// What becomes one arc.
pub(super) struct Stretch {
    pub ends: [String; 2],
    /// There are several only in a feature whose properties name its ends.
    pub lines: Vec<Vec<Vertex>>,
}

enum Feature {
    Named(Stretch),
    /// Its parts, as positions among the courses.
    Drawn(Range<usize>),
}

pub(super) struct Junctions {
    features: Vec<Feature>,
    /// The spots along each line.
    courses: Vec<Vec<usize>>,
    spots: Spots,
    is_junction: Vec<bool>,
    /// The names that properties have given to spots.
    names: HashMap<usize, String>,
}

/// RFC 7946 has a line cut where it crosses the antimeridian. That cut is no node.
fn rejoined(parts: Vec<Vec<Vertex>>) -> Vec<Vec<Vertex>> {
    let mut lines: Vec<Vec<Vertex>> = Vec::new();
    for part in parts {
        let [x, y] = part[0].point;
        let continues = |line: &Vec<Vertex>| {
            x.abs() == 180.0 && line.last().is_some_and(|end| end.point == [-x, y])
        };
        match lines.last_mut() {
            Some(line) if continues(line) => line.extend(part),
            _ => lines.push(part),
        }
    }
    lines
}

impl Junctions {
    /// `end_names` has an entry for each feature.
    pub fn new(
        features: Vec<Vec<Vec<Vertex>>>,
        end_names: &[Option<[String; 2]>],
        surface: Option<Surface>,
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Self {
        let is_degrees = surface == Some(Surface::Degrees) && !options.has_first_rules();
        let surface = surface.filter(|_| !options.has_first_rules()).unwrap_or(Surface::Plane(1.0));
        let (mut spots, mut names, mut courses) = (Spots::new(surface), HashMap::new(), Vec::new());
        let mut feature = |(parts, ends): (Vec<Vec<Vertex>>, &Option<[String; 2]>)| {
            let Some(ends) = ends.clone() else {
                let first = courses.len();
                for line in if is_degrees { rejoined(parts) } else { parts } {
                    courses.push(
                        line.into_iter().map(|vertex| spots.spot(vertex)).collect::<Vec<_>>(),
                    );
                }
                return Feature::Drawn(first..courses.len());
            };
            let mut vertices = parts.iter().flatten();
            for (vertex, name) in
                [vertices.next(), vertices.next_back()].into_iter().flatten().zip(&ends)
            {
                names.entry(spots.spot(*vertex)).or_insert_with(|| name.clone());
            }
            Feature::Named(Stretch { ends, lines: parts })
        };
        let features = features.into_iter().zip(end_names).map(&mut feature).collect();

        if !options.has_older_rules()
            && let joined @ 1.. = join_touching_ends(&mut courses, &spots, surface)
        {
            findings.remark(format!(
                "in {} a line ends on another that has no vertex there, and was joined to it",
                counted(joined, "place", "places")
            ));
        }
        if let Some(reach) = options.snap.filter(|_| !courses.is_empty()) {
            let places: Vec<_> =
                spots.vertices.iter().map(|vertex| vertex.in_space(surface)).collect();
            let joined = snap(&mut courses, &places, reach);
            findings.remark(format!("--snap joined {joined} ends of lines"));
        }
        if spots.stacked_count() > 0 && !courses.is_empty() {
            findings.remark(format!(
                "in {} places vertices lie above each other, and are not joined there",
                spots.stacked_count()
            ));
        }
        let mut visits = vec![0u8; spots.vertices.len()];
        for course in &mut courses {
            course.dedup();
            course.iter().for_each(|&spot| visits[spot] = visits[spot].saturating_add(1));
        }
        let is_junction = |(spot, visits): (usize, u8)| {
            !options.has_first_rules() && (visits > 1 || names.contains_key(&spot))
        };
        let is_junction = visits.into_iter().enumerate().map(is_junction).collect();
        Self { features, courses, spots, is_junction, names }
    }

    /// A feature's stretches, in the order in which it is drawn.
    pub fn stretches(&self, feature: usize) -> Vec<Stretch> {
        let courses = match &self.features[feature] {
            Feature::Named(Stretch { ends, lines }) => {
                return vec![Stretch { ends: ends.clone(), lines: lines.clone() }];
            }
            Feature::Drawn(courses) => &self.courses[courses.clone()],
        };
        let name =
            |spot: usize| self.names.get(&spot).cloned().unwrap_or_else(|| self.spots.name(spot));
        let mut stretches = Vec::new();
        for course in courses {
            let last = course.len() - 1;
            let mut start = 0;
            for end in (1..last).filter(|&nth| self.is_junction[course[nth]]).chain([last]) {
                let line = course[start..=end].iter().map(|&spot| self.spots.vertices[spot]);
                stretches.push(Stretch {
                    ends: [course[start], course[end]].map(name),
                    lines: vec![line.collect()],
                });
                start = end;
            }
        }
        stretches
    }
}
