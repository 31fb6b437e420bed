//! A network from lines on a map. Every GIS format is read through this.

mod agreement;
mod gaps;
mod junctions;
pub(super) mod layers;
pub(super) mod measure;
mod projection;
pub(super) mod reference_system;
mod snap;
mod touches;
mod vertices;

pub use gaps::Gap;
pub(super) use vertices::Vertex;

use super::arcs::{Cells, FROM, ID, LENGTH, TO, arc_fields};
use super::direction::Statement;
use super::draft::Draft;
use super::error::{ReadError, quoted};
use super::options::ReadOptions;
use super::passages::passages;
use super::records::{Entry, Place, Records, Table};
use super::surface::Surface;
use crate::literal::Literal;
use crate::quantity::Quantity;
use crate::read::findings::counted;
use crate::unit::Unit;
use junctions::{Junctions, Stretch};
use measure::{Ruler, shares, to_the_millimetre};

pub(super) type Line = Vec<Vertex>;

/// As the length column, this asks for lines to be measured whatever their properties say.
const GEOMETRY: &str = "geometry";

/// No map reaches this far, and the squares of such coordinates are still finite.
const LARGEST_COORDINATE: f64 = 1e100;

/// The features of a layer, as they are read.
pub(super) struct Lines {
    pub has_first_rules: bool,
    /// Whether the features are points. Each is then given as a line of one vertex.
    pub wants_points: bool,
    properties: Records,
    /// The parts of each feature that has any.
    features: Vec<Vec<Line>>,
    not_lines: u64,
    /// Words that mark a property as a possible length. Measuring still comes first.
    near_lengths: super::field::Field,
}

impl Lines {
    pub fn new(options: &ReadOptions) -> Self {
        let mut fields = arc_fields(options);
        let near_lengths = fields[LENGTH].clone();
        if options.length_column.as_deref() == Some(GEOMETRY) && !options.has_first_rules() {
            (fields[LENGTH].chosen, fields[LENGTH].names) = (None, &[]);
        }
        for field in &mut fields[..=LENGTH] {
            field.required = field.chosen.is_some();
            (field.near, field.last_resort, field.meanings) = (&[], &[], &[]);
        }
        // A `source` is often that of the data, so a second candidate is no surprise.
        (fields[FROM].is_minor, fields[TO].is_minor) = (true, true);
        Self {
            has_first_rules: options.has_first_rules(),
            wants_points: options.wants_points,
            properties: Records::new("feature", fields),
            features: Vec::new(),
            not_lines: 0,
            near_lengths,
        }
    }

    /// Whether the values of a property could be of use.
    pub fn wants(&self, key: &str) -> bool {
        self.properties.wants(key)
    }

    /// Adds a feature. One with no parts is not a line.
    pub fn add<'a>(
        &mut self,
        mut place: Place,
        mut parts: Vec<Line>,
        properties: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<(), ReadError> {
        parts.retain(|part| !part.is_empty());
        if parts.is_empty() {
            self.not_lines += 1;
            return Ok(());
        }
        if self.wants_points {
            self.features.push(parts);
            return Ok(());
        }
        if self.has_first_rules {
            place.index = self.features.len();
            parts = vec![parts.concat()];
            parts[0].iter_mut().for_each(|vertex| vertex.height = None);
        }
        if parts.iter().any(|part| part.len() < 2) {
            return Err(ReadError::new("its line has fewer than two points"));
        }
        let mut numbers =
            parts.iter().flatten().flat_map(|vertex| vertex.point.into_iter().chain(vertex.height));
        if !numbers.all(|number| number.abs() <= LARGEST_COORDINATE) {
            return Err(ReadError::new("one of its coordinates is out of range"));
        }
        self.features.push(parts);
        self.properties.push(place, properties);
        Ok(())
    }

    /// Joins the lines, and adds them as arcs. `system` names their reference system.
    pub fn finish(
        mut self,
        draft: &mut Draft,
        system: Option<String>,
        options: &ReadOptions,
    ) -> Result<(), ReadError> {
        if self.wants_points {
            draft.findings.rows = self.features.len() as u64;
            draft.points =
                self.features.iter().flatten().flatten().map(|vertex| vertex.point).collect();
            draft.findings.remarks(
                (self.not_lines > 0)
                    .then(|| format!("it has features that are not points: {}", self.not_lines)),
            );
            return Ok(());
        }
        let system = system.filter(|_| !self.has_first_rules);
        let mut features = std::mem::take(&mut self.features);
        let points = features.iter().flatten().flatten().map(|vertex| vertex.point);
        let ruler = reference_system::ruler_for(system, points, options, draft)?;
        let (surface, can_measure) = (draft.surface, ruler.is_some());
        let ruler = ruler.unwrap_or_else(|| Ruler::new(Surface::Plane(1.0)));
        let mut table = self.properties.table(self.has_first_rules)?;
        if !options.has_older_rules() {
            touches::drop_false_heights(&mut features, &mut draft.findings);
            agreement::check_attributes(
                &mut table,
                &features,
                (&ruler, can_measure),
                options,
                &mut draft.findings,
            );
        }
        let names = end_names(&table, options, draft)?;
        draft.is_joined_by_position = names.iter().any(Option::is_none);
        if options.snap.is_some() && surface.is_none() && draft.is_joined_by_position {
            return Err(ReadError::new(
                "--snap needs coordinates in degrees or in a known reference system",
            ));
        }
        let junctions = Junctions::new(features, &names, surface, options, &mut draft.findings);
        let mut adder = Adder { ruler, can_measure, table: &table, measured: 0, shared: 0 };
        table.add_each(draft, |draft, nth, feature| {
            adder.add(draft, feature, &junctions.stretches(nth))
        })?;
        self.note_lengths(&adder, options, draft);
        draft.findings.left_out += self.not_lines;
        if self.not_lines > 0 {
            draft
                .findings
                .remark(format!("features that are not lines were left out: {}", self.not_lines));
        }
        Ok(())
    }

    fn note_lengths(&self, adder: &Adder<'_>, options: &ReadOptions, draft: &mut Draft) {
        let key = adder.table.key(LENGTH);
        if adder.measured > 0 {
            draft.length_units.unit.get_or_insert(Unit::METRE);
        }
        if let Some(key) = key.filter(|_| adder.measured > 0) {
            draft.findings.remark(format!(
                "lines that have no {} were measured in {}: {}",
                quoted(key),
                draft.length_units.unit.unwrap_or(Unit::METRE),
                adder.measured
            ));
        }
        if adder.shared > 0 {
            draft.findings.remark(format!(
                "{} split at junctions, and each part got its share of the stated length or load",
                counted(adder.shared, "line was", "lines were")
            ));
        }
        if options.length_column.is_some() {
            return;
        }
        let is_near = |name: &&str| {
            self.near_lengths.nearness(name).is_some_and(|rank| rank > 0) && key != Some(name)
        };
        let near = self.properties.keys().find(is_near).map(quoted);
        draft.findings.guesses(match (key, near) {
            (Some(key), Some(near)) => Some(format!(
                "{} was taken for the length, though {near} or the geometry could be it; \
                 --length-column chooses, and takes {GEOMETRY} too",
                quoted(key)
            )),
            (Some(key), None) if !key.to_lowercase().starts_with("length") => Some(format!(
                "{} was taken for the length; --length-column {GEOMETRY} measures the lines \
                 instead",
                quoted(key)
            )),
            (None, Some(near)) => Some(format!(
                "the lines were measured, though {near} could be their length; --length-column \
                 chooses"
            )),
            _ => None,
        });
    }
}

/// The names that each feature's properties give its ends. Where only a few have such
/// properties, they mean something else, such as the termini of a bus line.
fn end_names<'a>(
    table: &'a Table<'a>,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<Vec<Option<[String; 2]>>, ReadError> {
    let is_chosen =
        [&options.from_column, &options.to_column].into_iter().flatten().any(|key| !key.is_empty());
    if is_chosen && table.key(FROM).and(table.key(TO)).is_none() {
        return Err(ReadError::new(
            "only one end is a property; give both --from-column and --to-column",
        ));
    }
    let named = |feature: Entry<'_>| {
        let ends = [FROM, TO].map(|end| feature.text(end).to_owned());
        ends.iter().all(|end| !end.is_empty()).then_some(ends)
    };
    let mut names: Vec<_> = table.entries().map(named).collect();
    let (all, count) = (names.len(), names.iter().flatten().count());
    if count > 0 && 2 * count < all && !is_chosen {
        names.fill(None);
        draft.findings.guess(format!(
            "only {count} of {all} lines name their ends, so all were joined where they meet; \
             --from-column and --to-column use the names"
        ));
    } else if count > 0 && count < all {
        draft.findings.remark(format!(
            "{} lines do not name their ends, and were joined where they meet",
            all - count
        ));
    }
    Ok(names)
}

/// Adds features as arcs, and counts what it had to assume.
struct Adder<'a> {
    ruler: Ruler,
    can_measure: bool,
    table: &'a Table<'a>,
    measured: u64,
    shared: u64,
}

impl Adder<'_> {
    fn add(
        &mut self,
        draft: &mut Draft,
        feature: &Entry<'_>,
        stretches: &[Stretch],
    ) -> Result<(), ReadError> {
        let is_stated = !feature.text(LENGTH).is_empty();
        let metres: Vec<f64> = match stretches {
            [_] if is_stated => vec![1.0],
            _ => stretches
                .iter()
                .map(|stretch| stretch.lines.iter().map(|line| self.ruler.metres(line)).sum())
                .collect(),
        };
        let loads = feature.load()?.map(|load| shares(load, &metres)).transpose()?;
        let costs = feature.cost()?.map(|cost| shares(cost, &metres)).transpose()?;
        self.measured += u64::from(!is_stated);
        self.shared += u64::from(stretches.len() > 1 && (is_stated || loads.is_some()));

        let passages = passages(draft, feature, Statement::DrawnLine);
        let has_parts = passages.len() * stretches.len() > 1;
        for (nth_passage, passage) in passages.enumerate() {
            let lengths = if is_stated {
                shares(feature.literal(passage.length_field)?, &metres)?
            } else {
                metres
                    .iter()
                    .map(|&metres| self.measured_length(metres))
                    .collect::<Result<_, _>>()?
            };
            for (nth, stretch) in stretches.iter().enumerate() {
                let part = nth_passage * stretches.len() + nth;
                draft.next_arc_is_from(feature.place.index, has_parts.then_some(part));
                draft.note_ground(
                    feature.place.index,
                    feature,
                    costs.as_ref().map(|costs| costs[nth]),
                );
                let ends = stretch.ends.each_ref().map(String::as_str);
                let load = loads.as_ref().map(|loads| loads[nth]);
                let points: Vec<_> =
                    stretch.lines.iter().flatten().map(|vertex| vertex.point).collect();
                let builder = draft.add_arc(ends, passage.direction, lengths[nth], load)?;
                builder.with_id(feature.text(ID))?.with_shape(&points);
                for (name, point) in ends.into_iter().zip([points[0], points[points.len() - 1]]) {
                    let node = builder.add_node(name)?;
                    builder.attributes.geometry.set_position(node, point);
                }
            }
        }
        Ok(())
    }

    /// A measured length, in the unit that the other features state theirs in.
    fn measured_length(&self, metres: f64) -> Result<Literal, ReadError> {
        if !self.can_measure {
            return Err(ReadError::new(
                "it has no length, and its coordinates are not longitude and latitude, nor in a \
                 known reference system; name the system with --crs, or a property with \
                 --length-column",
            ));
        }
        let metres = to_the_millimetre(metres)?;
        if self.table.key(LENGTH).is_none() {
            return Ok(metres);
        }
        self.table.units[LENGTH].convert(
            "length",
            &format!("{} m", Quantity::from(metres)),
            |number| Ok(number.parse::<Quantity>()?),
        )
    }
}
