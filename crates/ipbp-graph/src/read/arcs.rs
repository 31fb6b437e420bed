//! The fields of an arc, and the arcs that one row or record stands for.

use super::direction::{Direction, Statement};
use super::draft::Draft;
use super::error::ReadError;
use super::field::Field;
use super::options::ReadOptions;
use crate::literal::Literal;

pub(super) const FROM: usize = 0;
pub(super) const TO: usize = 1;
pub(super) const LENGTH: usize = 2;
pub(super) const LOAD: usize = 3;
pub(super) const ID: usize = 4;
pub(super) const COST: usize = 5;
pub(super) const REVERSE_COST: usize = 6;
pub(super) const ONE_WAY: usize = 7;
pub(super) const DIRECTED: usize = 8;
pub(super) const TWO_WAY: usize = 9;
pub(super) const EDGE_TYPE: usize = 10;

const FROM_NAMES: [&str; 6] = ["from", "source", "u", "tail", "init_node", "from_node_id"];
const TO_NAMES: [&str; 6] = ["to", "target", "v", "head", "term_node", "to_node_id"];

/// The fields of an arc, at the positions named above.
pub(super) fn arc_fields(options: &ReadOptions) -> Vec<Field> {
    let essential = |field: Field| field.required().positional();
    let mut fields = vec![
        essential(Field::text(&FROM_NAMES))
            .near(&["from", "source", "start", "origin"])
            .chosen_by("--from-column", options.from_column.as_deref()),
        essential(Field::text(&TO_NAMES))
            .near(&["to", "target", "end", "destination"])
            .chosen_by("--to-column", options.to_column.as_deref()),
        essential(Field::measure(&["length", "weight", "distance", "dist"]))
            .near(&["length", "len", "leng", "distance", "dist", "km", "metres", "meters", "miles"])
            .chosen_by("--length-column", options.length_column.as_deref()),
        Field::measure(&["load"])
            .near(&["load"])
            .chosen_by("--load-column", options.load_column.as_deref()),
        Field::text(&["id", "link_id"])
            .minor()
            .chosen_by("--name-column", options.name_column.as_deref()),
        Field::text(&["cost"]).minor(),
        Field::text(&["reverse_cost"]).minor(),
        Field::text(&["oneway", "one_way"]).minor(),
        Field::text(&["directed"]).minor(),
        Field::text(&["two_way", "twoway", "bidirectional"]).minor(),
        Field::text(&["type"]).minor(),
    ];
    fields[LENGTH].last_resort = &["cost"];
    (fields[REVERSE_COST].numeric, fields[REVERSE_COST].has_units) = (true, true);
    if options.has_first_rules() {
        fields.truncate(ID + 1);
        fields.iter_mut().for_each(|field| field.near = &[]);
        fields[FROM].names = &FROM_NAMES[..5];
        fields[TO].names = &TO_NAMES[..5];
    }
    fields
}

/// A row of a table, or a record of attributes, whose fields have been located.
pub(super) trait Cells {
    /// The column of a field, if the file has one.
    fn column(&self, field: usize) -> Option<usize>;

    /// The trimmed cell. It is empty if the column or the cell is missing.
    fn text(&self, field: usize) -> &str;

    /// The cell as a number, in its column's unit.
    fn literal(&self, field: usize) -> Result<Literal, ReadError>;

    /// The load, if the file has loads.
    #[inline]
    fn load(&self) -> Result<Option<Literal>, ReadError> {
        self.column(LOAD).map(|_| self.literal(LOAD)).transpose()
    }
}

/// One way to travel along a record, and the field that has its length.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    pub direction: Direction,
    pub length_field: usize,
}

/// The ways along a record. There are two where pgRouting's costs are its lengths and differ,
/// and none where it is closed.
pub(super) fn passages<C: Cells>(
    draft: &mut Draft,
    cells: &C,
    statement: Statement,
) -> impl ExactSizeIterator<Item = Passage> + use<C> {
    let direction = draft.directions.read(cells, statement);
    let costs_are_lengths = cells.column(REVERSE_COST).is_some()
        && cells.column(LENGTH).is_some_and(|column| cells.column(COST) == Some(column));
    let along = |direction, length_field| Passage { direction, length_field };
    let mut passages = [along(direction, LENGTH), along(Direction::Backward, REVERSE_COST)];
    let count = match direction {
        Direction::Closed => usize::from(draft.directions.is_overridden && !costs_are_lengths),
        Direction::Backward if costs_are_lengths => {
            passages.swap(0, 1);
            1
        }
        Direction::Both if costs_are_lengths && cells.text(COST) != cells.text(REVERSE_COST) => {
            passages[0].direction = Direction::Forward;
            2
        }
        _ => 1,
    };
    passages.into_iter().take(count)
}

/// Adds the arcs of the record at position `record` in its file.
pub(super) fn add_record(
    draft: &mut Draft,
    record: usize,
    line: Option<u64>,
    ends: [&str; 2],
    cells: &impl Cells,
    statement: Statement,
) -> Result<(), ReadError> {
    let passages = passages(draft, cells, statement);
    let has_parts = passages.len() > 1;
    for end in ends {
        draft.builder.add_node(end)?;
    }
    for (part, passage) in passages.enumerate() {
        if let Some(line) = line {
            draft.next_arc_is_on(line);
        }
        draft.next_arc_is_from(record, has_parts.then_some(part));
        let (length, load) = (cells.literal(passage.length_field)?, cells.load()?);
        draft.add_arc(ends, passage.direction, length, load)?.with_id(cells.text(ID))?;
    }
    Ok(())
}
