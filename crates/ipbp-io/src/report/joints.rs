//! The joints of a plan, and their schedule.

use std::collections::HashMap;

use ipbp_core::Quantity;
use ipbp_graph::Point;

use super::table::{Cell, Column, Table};
use super::view::{Pull, View};

/// Where one piece of a route ends and the next begins.
pub struct Joint {
    /// Through the whole plan, from 1.
    pub number: usize,
    pub route: usize,
    /// From the route's start.
    pub distance: Quantity,
    pub place: String,
    pub point: Option<Point>,
    /// Its street or corner, unless the place says that.
    streets: Option<String>,
    /// The piece before it and the piece after it.
    pub pieces: [Piece; 2],
}

/// The position of a piece's pull, and the number of its bin.
pub type Piece = (usize, usize);

#[derive(Default)]
pub struct Joints {
    pub all: Vec<Joint>,
    /// The positions of the joints at each piece's start and end.
    of_piece: HashMap<Piece, [Option<usize>; 2]>,
}

/// How far into its pull a piece starts that has `before` of the pull's load before it, with that place and its point.
fn start_of_piece(
    view: &View<'_>,
    pull: &Pull<'_>,
    before: &Quantity,
) -> (Quantity, String, Option<Point>) {
    if before.is_zero() {
        return (
            Quantity::default(),
            view.start_of(pull),
            view.line(pull, 0).and_then(|line| line.first().copied()),
        );
    }
    // Only a single arc is ever split among bins.
    let arc = &pull.arcs[0];
    let distance = (&arc.length.0 * before).checked_div(&pull.load).unwrap_or_default();
    let line = view.part_of_line(arc, Some([distance.clone(), arc.length.0.clone()]));
    let place = view.place_inside(arc, &distance);
    (distance, place, line.and_then(|line| line.first().copied()))
}

impl Joints {
    /// There are none unless the job has a cost for joints, or lays lengths on a map.
    pub fn new(view: &View<'_>) -> Self {
        let query = &view.plan.query;
        let is_on_map = view.pulls.first().is_some_and(|pull| view.line(pull, 0).is_some());
        let is_cable = view.cuts_lengths() && is_on_map && !query.shared_loads;
        let mut joints = Self::default();
        if query.joint_cost.is_some() || is_cable {
            (0..view.routes.len()).for_each(|route| joints.add_route(view, route));
        }
        joints
    }

    fn add_route(&mut self, view: &View<'_>, route: usize) {
        let (mut laid, mut previous) = (Quantity::default(), None);
        for position in view.pulls_of(route) {
            let (pull, mut before) = (&view.pulls[position], Quantity::default());
            for (&bin, &load) in pull.bins.iter().zip(&pull.loads) {
                let piece = (position, bin);
                if let Some(previous) = previous.replace(piece) {
                    let (into, place, point) = start_of_piece(view, pull, &before);
                    self.of_piece.entry(previous).or_default()[1] = Some(self.all.len());
                    self.of_piece.entry(piece).or_default()[0] = Some(self.all.len());
                    let number = self.all.len() + 1;
                    let is_at_node = pull.start.is_none() && before.is_zero();
                    let streets = view.streets_beside(&place, &pull.arcs[0], is_at_node);
                    self.all.push(Joint {
                        number,
                        route,
                        distance: &laid + &into,
                        place,
                        point,
                        streets,
                        pieces: [previous, piece],
                    });
                }
                before = &before + load;
            }
            laid = &laid + &pull.length();
        }
    }

    /// The joints at a piece's start and at its end.
    pub fn of(&self, piece: Piece) -> [Option<&Joint>; 2] {
        self.of_piece.get(&piece).copied().unwrap_or_default().map(|joint| Some(&self.all[joint?]))
    }

    /// A piece's two ends in words. `named` gives those for an end that is a joint.
    pub fn ends(&self, view: &View<'_>, piece: Piece, named: fn(&Joint) -> String) -> [String; 2] {
        let (pull, [start, end]) = (&view.pulls[piece.0], self.of(piece));
        [
            start.map_or_else(|| view.start_of(pull), named),
            end.map_or_else(|| view.end_of(pull), named),
        ]
    }

    /// A row for each joint that `is_wanted`.
    pub fn schedule(&self, view: &View<'_>, is_wanted: impl Fn(&Joint) -> bool) -> Table {
        let row = |joint: &Joint| {
            let [x, y] = coordinates(view, joint);
            let [before, after] = joint.pieces.map(|(_, bin)| Cell::from(bin));
            [
                joint.number.into(),
                view.route_name(joint.route).into(),
                Cell::length(view, &joint.distance),
                joint.place.as_str().into(),
                joint.streets.clone().into(),
                x,
                y,
                before,
                after,
            ]
        };
        let is_in_degrees = view.input.is_some_and(|input| input.file.is_in_degrees());
        let [x, y] = if is_in_degrees { ["longitude", "latitude"] } else { ["x", "y"] };
        let bin = &view.bin_name().one;
        let columns = [
            Column::right("joint"),
            Column::left("route").when(view.has_route_table()),
            Column::of_lengths("distance", view),
            Column::left("place"),
            Column::left("street"),
            Column::right(x),
            Column::right(y),
            Column::right(format!("from {bin}")),
            Column::right(format!("to {bin}")),
        ];
        Table::new(columns, self.all.iter().filter(|joint| is_wanted(joint)).map(row))
    }
}

pub fn coordinates(view: &View<'_>, joint: &Joint) -> [Cell; 2] {
    joint.point.map(|point| view.coordinates(point).map(Cell::number)).unwrap_or_default()
}
