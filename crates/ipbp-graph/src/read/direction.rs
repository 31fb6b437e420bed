//! Which way each arc may be taken, as its file says.

use super::arcs::{COST, Cells, DIRECTED, EDGE_TYPE, ONE_WAY, REVERSE_COST, TWO_WAY};
use super::error::quoted;
use crate::builder::NetworkBuilder;
use crate::network::Network;

/// How a record may be travelled, relative to the order of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
    Both,
    Closed,
}

/// What a file's own structure says of a record, apart from its columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Statement {
    Nothing,
    /// Nothing, in a GIS layer. There `F` and `T` stand for "from" and "to", not false and true.
    DrawnLine,
    Directed,
    Undirected,
}

/// What has been read of directions so far.
#[derive(Default)]
pub(super) struct Directions {
    /// Whether the user has made every arc two-way.
    pub is_overridden: bool,
    /// Whether some arc is one-way only because nothing says otherwise.
    pub is_assumed: bool,
    /// The arcs that a column makes two-way.
    pub marked_two_way: Vec<u32>,
    is_directed_graph: bool,
    /// The column that gave directions.
    source: Option<&'static str>,
    /// How many records it gave each [`Direction`].
    counts: [u64; 4],
    not_understood: Option<(u64, String)>,
}

fn truth(cell: &str) -> Option<bool> {
    let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    if is_among(&["yes", "true", "1", "1.0", "y", "t"]) {
        return Some(true);
    }
    is_among(&["no", "false", "0", "0.0", "n", "f"]).then_some(false)
}

fn one_way_if(is_one_way: bool) -> Direction {
    if is_one_way { Direction::Forward } else { Direction::Both }
}

/// An empty cell is two-way, as a street with no such tag is in OpenStreetMap.
fn one_way_tag(cell: &str, statement: Statement) -> Option<Direction> {
    match (cell.to_ascii_lowercase().as_str(), statement) {
        ("", Statement::Directed) => None,
        ("f", Statement::DrawnLine) | ("ft" | "forward", _) => Some(Direction::Forward),
        ("t", Statement::DrawnLine) | ("-1" | "-1.0" | "tf" | "reverse" | "reversed", _) => {
            Some(Direction::Backward)
        }
        ("" | "b" | "both" | "unknown" | "reversible" | "alternating", _) => Some(Direction::Both),
        _ => truth(cell).map(one_way_if),
    }
}

/// pgRouting closes a direction by a negative cost, or by none.
fn by_costs(cost: &str, reverse_cost: &str) -> Direction {
    let is_open = |cell: &str| {
        let is_negative =
            cell.starts_with(['-', '\u{2212}']) && cell.contains(|c| ('1'..='9').contains(&c));
        !cell.is_empty() && !is_negative
    };
    match (is_open(cost), is_open(reverse_cost)) {
        (true, true) => Direction::Both,
        (true, false) => Direction::Forward,
        (false, true) => Direction::Backward,
        (false, false) => Direction::Closed,
    }
}

impl Directions {
    /// The direction of one record.
    pub fn read(&mut self, cells: &impl Cells, statement: Statement) -> Direction {
        if statement == Statement::Undirected {
            return Direction::Both;
        }
        self.is_directed_graph |= statement == Statement::Directed;
        let has = |field: usize| cells.column(field).is_some();
        let is_type = |name: &str| cells.text(EDGE_TYPE).eq_ignore_ascii_case(name);
        let (source, field, direction) = if has(COST) && has(REVERSE_COST) {
            let direction = by_costs(cells.text(COST), cells.text(REVERSE_COST));
            ("cost and reverse_cost", COST, Some(direction))
        } else if has(ONE_WAY) {
            ("oneway", ONE_WAY, one_way_tag(cells.text(ONE_WAY), statement))
        } else if has(DIRECTED) {
            ("directed", DIRECTED, truth(cells.text(DIRECTED)).map(one_way_if))
        } else if has(TWO_WAY) {
            ("the two-way column", TWO_WAY, truth(cells.text(TWO_WAY)).map(|is| one_way_if(!is)))
        } else if is_type("directed") || is_type("undirected") || is_type("mutual") {
            ("Type", EDGE_TYPE, Some(one_way_if(is_type("directed"))))
        } else {
            self.is_assumed |= statement != Statement::Directed;
            return Direction::Forward;
        };
        match direction {
            Some(direction) => {
                self.source = Some(source);
                self.counts[direction as usize] += 1;
            }
            None if statement == Statement::Directed => {}
            None => {
                let first = || (0, format!("{} under {source}", quoted(cells.text(field))));
                self.not_understood.get_or_insert_with(first).0 += 1;
            }
        }
        direction.unwrap_or(Direction::Forward)
    }

    /// Makes the marked arcs two-way, and returns the notices.
    pub fn apply(&mut self, builder: &mut NetworkBuilder) -> Vec<String> {
        if self.is_overridden {
            builder.undirected();
            let closed = self.counts[Direction::Closed as usize];
            let notice = format!("--undirected overrides the {closed} that are closed both ways");
            return (closed > 0).then_some(notice).into_iter().collect();
        }
        let marked = std::mem::take(&mut self.marked_two_way);
        let single = without_listed_reverse(builder, &marked);
        // OSMnx lists a two-way street once for each direction, and each may have its own load.
        let lists_both_ways = self.source.is_some() && 2 * single.len() < marked.len();
        match (lists_both_ways, self.is_directed_graph) {
            (false, _) => builder.set_two_way(marked),
            (true, false) => builder.set_two_way(single),
            (true, true) => return Vec::new(),
        }
        let [forward, backward, both, closed] = self.counts;
        let read = self.source.filter(|_| !self.is_directed_graph || backward + both + closed > 0);
        let read = read.map(|source| {
            let closed = if closed > 0 { format!(", {closed} closed") } else { String::new() };
            let listed = if lists_both_ways { " and listed for each direction" } else { "" };
            format!(
                "directions were read from {source}: {} one-way, {both} two-way{listed}{closed}; \
                 --undirected makes all two-way",
                forward + backward
            )
        });
        let assumed = self.not_understood.as_ref().map(|(count, first)| {
            format!("{first} is no direction; the {count} like it were read as one-way")
        });
        read.into_iter().chain(assumed).collect()
    }
}

/// Those of `arcs` whose reverse, at the same length, is not among them.
fn without_listed_reverse(builder: &NetworkBuilder, arcs: &[u32]) -> Vec<u32> {
    let ends = |arc: u32| builder.ends()[arc as usize];
    let length = |arc: u32| {
        builder.attributes.lengths.literal(arc as usize).map_or(0.0, |length| length.approximate())
    };
    let mut by_ends = arcs.to_vec();
    by_ends.sort_unstable_by(|&a, &b| ends(a).cmp(&ends(b)).then(length(a).total_cmp(&length(b))));
    let has_reverse = |arc: u32| {
        let [tail, head] = ends(arc);
        // The two directions are often summed in opposite orders, and differ in their last digits.
        let (least, most) = (length(arc) * (1.0 - 1e-9), length(arc) * (1.0 + 1e-9));
        let first =
            by_ends.partition_point(|&other| (ends(other), length(other)) < ([head, tail], least));
        by_ends
            .get(first)
            .is_some_and(|&other| ends(other) == [head, tail] && length(other) <= most)
    };
    arcs.iter().copied().filter(|&arc| !has_reverse(arc)).collect()
}

/// Whether most arcs have a reverse, which shows that the file lists each direction itself.
pub(super) fn lists_each_direction(network: &Network) -> bool {
    const SAMPLED_ARCS: usize = 200;
    let graph = network.graph();
    let sample =
        (0..network.arc_count()).step_by(network.arc_count().div_ceil(SAMPLED_ARCS).max(1));
    let has_reverse = |(tail, head)| graph.outgoing(head).any(|link| link.node == tail);
    let reversed =
        sample.clone().filter_map(|arc| graph.ends(arc)).filter(|&ends| has_reverse(ends));
    2 * reversed.count() > sample.count()
}
