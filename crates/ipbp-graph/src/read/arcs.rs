//! The fields of an arc.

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
pub(super) const ARC_COST: usize = 11;
pub(super) const ATTRIBUTE: usize = 12;
pub(super) const STREET: usize = 13;

const FROM_NAMES: [&str; 6] = ["from", "source", "u", "tail", "init_node", "from_node_id"];
const TO_NAMES: [&str; 6] = ["to", "target", "v", "head", "term_node", "to_node_id"];

/// The fields of an arc, at the positions named above.
pub(super) fn arc_fields(options: &ReadOptions) -> Vec<Field> {
    let essential = |field: Field| field.required().positional();
    let mut fields = vec![
        essential(Field::text(&FROM_NAMES))
            .near(&["from", "source", "start", "origin"])
            .meaning(&["from"])
            .chosen_by("--from-column", options.from_column.as_deref()),
        essential(Field::text(&TO_NAMES))
            .near(&["to", "target", "end", "destination"])
            .meaning(&["to"])
            .chosen_by("--to-column", options.to_column.as_deref()),
        essential(Field::measure(&["length", "weight", "distance", "dist"]))
            .near(&["length", "len", "leng", "distance", "dist", "km", "metres", "meters", "miles"])
            .meaning(&["length", "distance"])
            .chosen_by("--length-column", options.length_column.as_deref()),
        Field::measure(&["load"])
            .near(&["load"])
            .chosen_by("--load-column", options.load_column.as_deref()),
        Field::text(&["id", "link_id"])
            .minor()
            .chosen_by("--name-column", options.name_column.as_deref()),
        Field::text(&["cost"]).minor(),
        Field::text(&["reverse_cost"]).minor(),
        Field::text(&["oneway", "one_way"])
            .minor()
            .chosen_by("--column network.oneway=HEADER", options.oneway_column.as_deref()),
        Field::text(&["directed"]).minor(),
        Field::text(&["two_way", "twoway", "bidirectional"]).minor(),
        Field::text(&["type"]).minor(),
        Field::money(if options.arc_cost_column.is_some() { &["cost"] } else { &[] })
            .chosen_by("--arc-cost-column", options.arc_cost_column.as_deref()),
        Field::text(if options.attribute.is_some() { &["rates'"] } else { &[] })
            .chosen_by("the first header of --arc-rates", options.attribute.as_deref()),
        Field::text(&["street"]).meaning(&["street"]).minor(),
    ];
    // These only matter in some files, and a notice then says so.
    for field in [COST, REVERSE_COST, EDGE_TYPE] {
        fields[field].is_listed = false;
    }
    fields[ATTRIBUTE].role = Some("ground");
    fields[LENGTH].last_resort = &["cost"];
    (fields[REVERSE_COST].numeric, fields[REVERSE_COST].has_units) = (true, true);
    if options.has_first_rules() {
        fields.truncate(ID + 1);
        fields.iter_mut().for_each(|field| field.near = &[]);
        fields[FROM].names = &FROM_NAMES[..5];
        fields[TO].names = &TO_NAMES[..5];
    }
    fields.into_iter().map(|field| field.under(options)).collect()
}

/// A row of a table, or a record of attributes, whose fields have been located.
pub(super) trait Cells {
    /// The column of a field, if the file has one.
    fn column(&self, field: usize) -> Option<usize>;

    /// The trimmed cell. It is empty if the column or the cell is missing.
    fn text(&self, field: usize) -> &str;

    /// The cell as a number, in its column's unit.
    fn literal(&self, field: usize) -> Result<Literal, ReadError>;

    /// The arc's cost, if one is asked for.
    #[inline]
    fn cost(&self) -> Result<Option<Literal>, ReadError> {
        self.column(ARC_COST).map(|_| self.literal(ARC_COST)).transpose()
    }

    /// The load, if the file has loads.
    #[inline]
    fn load(&self) -> Result<Option<Literal>, ReadError> {
        self.column(LOAD).map(|_| self.literal(LOAD)).transpose()
    }
}
