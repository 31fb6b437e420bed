//! The arcs that one row or record stands for.

use super::arcs::{COST, Cells, ID, LENGTH, REVERSE_COST};
use super::direction::{Direction, Statement};
use super::draft::Draft;
use super::error::ReadError;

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
        draft.note_ground(record, cells, cells.cost()?);
        draft.add_arc(ends, passage.direction, length, load)?.with_id(cells.text(ID))?;
    }
    Ok(())
}
