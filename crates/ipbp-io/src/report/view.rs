//! A plan with the look-ups that every report needs.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use ipbp_core::{Network, Quantity, Step};
use ipbp_graph::{Point, Unit, Units};

use super::precision::Precision;
use crate::input::NetworkInput;
use crate::options::BinName;
use crate::plan::file::{ArcEntry, Bin, Path, PieceEntry, PlanFile};
use crate::plan::query::{RouteEntry, StockEntry};
use crate::words::amount_with_unit;

/// More equal pieces in a row than this are cut against a stop.
const MOST_MARKS: u64 = 100;

/// A stretch of a route between two cuts.
pub struct Pull<'a> {
    pub route: usize,
    /// Its place among its route's pulls, from 1.
    pub number: usize,
    /// One or more.
    pub arcs: &'a [Arc<ArcEntry>],
    /// How far into the first it starts, and into the last it ends, where that is not at a node.
    pub start: Option<&'a Quantity>,
    pub end: Option<&'a Quantity>,
    units: Units,
    pub load: Quantity,
    /// The numbers of its bins, from 1. A split load has several, and no load has none.
    pub bins: Vec<usize>,
    /// Its load in each of those.
    pub loads: Vec<&'a Quantity>,
}

impl<'a> Pull<'a> {
    /// The name of a node, or the words for a joint inside an arc.
    pub fn from(&self) -> Cow<'a, str> {
        self.start
            .map_or(self.arcs[0].from.as_str().into(), |start| self.inside(&self.arcs[0], start))
    }

    pub fn to(&self) -> Cow<'a, str> {
        let last = &self.arcs[self.arcs.len() - 1];
        self.end.map_or(last.to.as_str().into(), |end| self.inside(last, end))
    }

    fn inside(&self, arc: &ArcEntry, distance: &Quantity) -> Cow<'a, str> {
        format!("{} past {} towards {}", amount_with_unit(distance, self.units), arc.from, arc.to)
            .into()
    }

    /// The lengths into one of its arcs at which it enters and leaves that. `None` if it has all of it.
    fn span(&self, nth: usize) -> Option<[Quantity; 2]> {
        let (start, end) =
            (self.start.filter(|_| nth == 0), self.end.filter(|_| nth + 1 == self.arcs.len()));
        start.or(end).map(|_| {
            [start.cloned().unwrap_or_default(), end.unwrap_or(&self.arcs[nth].length.0).clone()]
        })
    }

    /// The length and the load that it has of one of its arcs.
    pub fn share_of(&self, nth: usize) -> [Quantity; 2] {
        let ArcEntry { length, load, .. } = &*self.arcs[nth];
        let Some([start, end]) = self.span(nth) else { return [length.0.clone(), load.0.clone()] };
        let own = end.checked_sub(&start).unwrap_or_default();
        let load = (&own * &load.0).checked_div(&length.0).unwrap_or_default();
        [own, load]
    }

    /// The id of its arc, if it is one arc.
    pub fn id(&self) -> Option<&'a str> {
        if let [arc] = self.arcs { arc.id.as_deref() } else { None }
    }

    pub fn length(&self) -> Quantity {
        (0..self.arcs.len()).map(|nth| self.share_of(nth)).map(|[length, _]| length).sum()
    }
}

/// A route, the index and the part of a piece's first arc, and how far into that it starts.
type Start = (usize, (usize, Option<usize>), Option<Quantity>);

fn start_of(piece: &PieceEntry) -> Option<Start> {
    Some((
        piece.route.unwrap_or(0),
        piece.origins().next()?,
        piece.start.clone().map(|start| start.0),
    ))
}

pub struct View<'a> {
    pub plan: &'a PlanFile,
    pub input: Option<&'a NetworkInput>,
    pub network: Option<&'a Network>,
    pub stock: Vec<StockEntry>,
    pub routes: Vec<RouteEntry>,
    /// Route by route, in the order of travel. It is empty for a cut list.
    pub pulls: Vec<Pull<'a>>,
    position_of: HashMap<Start, usize>,
    lengths: Precision,
    /// Whether any arc of a route has the name of a street.
    pub has_streets: bool,
}

impl<'a> View<'a> {
    pub fn new(plan: &'a PlanFile, input: Option<&'a NetworkInput>) -> Self {
        let mut pieces: HashMap<Start, Vec<(usize, &PieceEntry)>> = HashMap::new();
        for (number, bin) in (1..).zip(plan.all_bins()) {
            for (start, piece) in
                bin.items.iter().filter_map(|piece| Some((start_of(piece)?, piece)))
            {
                pieces.entry(start).or_default().push((number, piece));
            }
        }
        let (mut pulls, mut position_of) = (Vec::new(), HashMap::new());
        for (route, path) in plan.all_paths().iter().enumerate() {
            let (mut rest, first, mut start) =
                (path.arcs.as_slice(), pulls.len(), None::<&Quantity>);
            while let Some(arc) = rest.first() {
                let key = (route, (arc.index, arc.part), start.cloned());
                let own = pieces.remove(&key).unwrap_or_default();
                let count =
                    own.first().map_or(1, |(_, piece)| piece.origins().count()).min(rest.len());
                let end = own.first().and_then(|(_, piece)| Some(&piece.end.as_ref()?.0));
                let arcs = &rest[..count];
                rest = &rest[count - usize::from(end.is_some())..];
                position_of.insert(key, pulls.len());
                pulls.push(Pull {
                    route,
                    units: plan.query.length_units,
                    start: std::mem::replace(&mut start, end),
                    end,
                    number: pulls.len() - first + 1,
                    arcs,
                    load: own.iter().map(|(_, piece)| piece.amount().clone()).sum(),
                    bins: own.iter().map(|&(number, _)| number).collect(),
                    loads: own.iter().map(|(_, piece)| piece.amount()).collect(),
                });
            }
        }
        let mut view = Self {
            lengths: Precision::of_lengths(plan),
            has_streets: false,
            plan,
            input,
            network: input.map(NetworkInput::network),
            stock: plan.query.all_stock().into_owned(),
            routes: plan.query.all_routes().into_owned(),
            pulls,
            position_of,
        };
        let mut arcs = plan.all_paths().iter().flat_map(|path| &path.arcs);
        view.has_streets = arcs.any(|arc| view.street(arc).is_some());
        view
    }

    pub fn bin_name(&self) -> &'a BinName {
        self.plan.query.bin_name()
    }

    /// Whether loads are weights, which have no place along a bin.
    pub fn has_weights(&self) -> bool {
        self.plan.query.load_units.unit.is_some_and(Unit::is_mass)
    }

    /// Whether a piece is a length of its route, as of a cable, and not a load apart from that.
    pub fn cuts_lengths(&self) -> bool {
        !self.has_weights() && !self.network.is_some_and(Network::has_loads)
    }

    /// The name of an arc's street or tray, else its id.
    pub fn street(&self, arc: &'a ArcEntry) -> Option<&'a str> {
        let named = || {
            let file = &self.input?.file;
            file.street(file.arc_from(arc.index, arc.part)?)
        };
        named().or(arc.id.as_deref())
    }

    /// The streets or trays that a pull runs along, in order, with the length of any notable stretch that has no name.
    pub fn along(&self, pull: &Pull<'a>) -> String {
        /// A stretch is notable if it is at least one part in this many of the pull. A road's crossing is not.
        const PARTS: u64 = 20;
        if !self.has_streets {
            return String::new();
        }
        let arcs = Vec::from_iter(pull.arcs.iter().map(|arc| self.street(arc)).enumerate());
        let whole = LazyCell::new(|| pull.length());
        let words = |run: &[(usize, Option<&str>)]| {
            run[0].1.map(str::to_owned).or_else(|| {
                let length: Quantity =
                    run.iter().map(|&(nth, _)| pull.share_of(nth)).map(|[length, _]| length).sum();
                let is_notable = self.plan.query.has_joints() && &length * &PARTS.into() >= *whole;
                is_notable.then(|| format!("{} unnamed", self.length_with_unit(&length)))
            })
        };
        let mut streets = Vec::from_iter(arcs.chunk_by(|a, b| a.1 == b.1).filter_map(words));
        streets.dedup();
        streets.join(", ")
    }

    /// To a tenth of a metre or so: six places of what may be degrees, and one on a grid.
    pub fn coordinates(&self, point: Point) -> [String; 2] {
        let is_on_grid = self.input.is_some_and(|input| input.file.reference_system.is_some());
        let places =
            if is_on_grid || point.iter().any(|value| value.abs() > 360.0) { 1 } else { 6 };
        point.map(|value| format!("{value:.places$}"))
    }

    /// A length, to the digits that are shown.
    pub fn rounded(&self, length: &Quantity) -> Quantity {
        self.lengths.nearest(length)
    }

    pub fn length_with_unit(&self, length: &Quantity) -> String {
        self.plan.query.length_with_unit(&self.rounded(length))
    }

    /// A path's limit, and the shortest path's length where that is less.
    pub fn length_asides(&self, path: &Path) -> String {
        let query = &self.plan.query;
        let shortest = path.shortest_length.as_ref().filter(|shortest| shortest.0 < path.length.0);
        let shortest =
            shortest.map(|shortest| format!("shortest {}", self.length_with_unit(&shortest.0)));
        let limit =
            query.max_length().map(|limit| format!("limit {}", query.length_with_unit(limit)));
        shortest.into_iter().chain(limit).collect::<Vec<_>>().join(", ")
    }

    /// The row of the user's own columns that belongs to a piece. A piece of several arcs has none of theirs.
    pub fn own_row(&self, piece: &PieceEntry) -> Option<usize> {
        let Some(pull) = self.pull_of(piece) else { return piece.item };
        if self.has_route_table() {
            Some(pull.route)
        } else {
            (!self.plan.query.has_joints()).then(|| pull.arcs[0].index)
        }
    }

    pub fn has_routes(&self) -> bool {
        !self.routes.is_empty()
    }

    /// Whether pieces must say which route they are of.
    pub fn has_route_table(&self) -> bool {
        !self.plan.query.routes.is_empty()
    }

    /// The positions of a route's pulls.
    pub fn pulls_of(&self, route: usize) -> Range<usize> {
        let end = |route: usize| self.pulls.partition_point(|pull| pull.route < route);
        end(route)..end(route + 1)
    }

    /// The numbers of a route's bins, ascending.
    pub fn bins_of(&self, route: usize) -> Vec<usize> {
        let pulls = self.pulls[self.pulls_of(route)].iter();
        let mut numbers: Vec<usize> = pulls.flat_map(|pull| pull.bins.iter().copied()).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    /// A route's name, or else its number from 1.
    pub fn route_name(&self, route: usize) -> String {
        let name = self.routes.get(route).and_then(|entry| entry.name.clone());
        name.unwrap_or_else(|| (route + 1).to_string())
    }

    /// The place of a piece among the pulls.
    pub fn position(&self, piece: &PieceEntry) -> Option<usize> {
        self.position_of.get(&start_of(piece)?).copied()
    }

    pub fn pull_of(&self, piece: &PieceEntry) -> Option<&Pull<'a>> {
        Some(&self.pulls[self.position(piece)?])
    }

    /// Whether some arcs are parts of what the file has as one line.
    pub fn has_parts(&self) -> bool {
        self.pulls.iter().flat_map(|pull| pull.arcs).any(|arc| arc.part.is_some())
    }

    pub fn size_of(&self, bin: &Bin) -> Quantity {
        self.stock.get(bin.stock.unwrap_or(0)).map(|row| row.size.0.clone()).unwrap_or_default()
    }

    /// What a bin is: its material, and the stock's own name for it, or else its size.
    pub fn stock_name(&self, bin: &Bin) -> String {
        let name = self.stock.get(bin.stock.unwrap_or(0)).and_then(|row| row.name.clone());
        let name = name.unwrap_or_else(|| self.plan.query.load_with_unit(&self.size_of(bin)));
        bin.material.as_ref().map_or_else(|| name.clone(), |material| format!("{material}, {name}"))
    }

    /// Whether bins can differ in more than their pieces.
    pub fn has_kinds_of_bin(&self) -> bool {
        self.plan.query.capacity.is_none()
            || self.plan.all_bins().iter().any(|bin| bin.material.is_some())
    }

    pub fn load(&self, amount: &Quantity) -> String {
        self.plan.query.load(amount)
    }

    /// The line that a pull follows along one of its arcs, if the network has coordinates for that.
    pub fn line(&self, pull: &Pull<'_>, nth: usize) -> Option<Vec<Point>> {
        self.part_of_line(&pull.arcs[nth], pull.span(nth))
    }

    /// An arc's line, or its part between two distances.
    pub fn part_of_line(&self, arc: &ArcEntry, span: Option<[Quantity; 2]>) -> Option<Vec<Point>> {
        let (file, step) = (&self.input?.file, self.step(arc)?);
        let Some(span) = span else { return file.network.line(step) };
        let [start, end] = span.map(|distance| distance.to_f64() / arc.length.0.to_f64());
        file.part_of_line(step, start..end)
    }

    pub fn step(&self, arc: &ArcEntry) -> Option<Step> {
        let file = &self.input?.file;
        Some(Step {
            arc: file.arc_from(arc.index, arc.part)?,
            from: file.network.node(&arc.from)?,
            to: file.network.node(&arc.to)?,
        })
    }

    /// Each entry of a bin, with the offset at which its first piece starts.
    pub fn offsets(&self, bin: &'a Bin) -> impl Iterator<Item = (&'a PieceEntry, Quantity)> {
        let kerf = &self.plan.query.kerf.0;
        bin.items.iter().scan(Quantity::default(), move |offset, piece| {
            let next = &*offset + &(&(piece.amount() + kerf) * &piece.times().into());
            Some((piece, std::mem::replace(offset, next)))
        })
    }

    /// Whether its bins are bars, which are marked and cut.
    pub fn has_marks(&self) -> bool {
        !self.has_routes() && !self.has_weights()
    }

    /// Whether an entry's pieces are listed as one run, with only the first one's mark.
    pub fn is_run(&self, piece: &PieceEntry) -> bool {
        self.has_weights() || piece.times() > MOST_MARKS
    }

    /// How far from its bin's end each piece of an entry ends, with the trim at that end. It is cut just beyond.
    pub fn marks(
        &self,
        piece: &PieceEntry,
        offset: &Quantity,
    ) -> impl Iterator<Item = Quantity> + use<> {
        let pitch = piece.amount() + &self.plan.query.kerf.0;
        let first = &self.after_trim(offset) + piece.amount();
        let count = if self.is_run(piece) { piece.times().min(1) } else { piece.times() };
        (0..count).map(move |nth| &first + &(&pitch * &nth.into()))
    }

    pub fn after_trim(&self, offset: &Quantity) -> Quantity {
        self.plan.query.trim.as_ref().map_or(offset.clone(), |trim| offset + &trim.0)
    }

    /// The share of the bins' capacity that the pieces take, in percent.
    pub fn use_of_capacity(&self) -> f64 {
        let load: f64 =
            self.plan.all_bins().iter().map(|bin| bin.load.0.to_f64() * bin.times() as f64).sum();
        let sizes =
            self.plan.all_bins().iter().map(|bin| self.size_of(bin).to_f64() * bin.times() as f64);
        if load > 0.0 { 100.0 * load / sizes.sum::<f64>() } else { 0.0 }
    }
}

/// A colour for each bin. Stepping the hue by the golden angle keeps neighbours apart.
pub fn bin_colour(number: usize) -> String {
    let (hue, depth) =
        ((210.0 + 137.508 * (number - 1) as f64) % 360.0, [0.42, 0.33, 0.48][(number - 1) / 8 % 3]);
    let channel = |shift: f64| {
        let turn = (shift + hue / 30.0) % 12.0;
        (255.0 * depth * (1.0 - 0.68 * (turn - 3.0).min(9.0 - turn).clamp(-1.0, 1.0))) as u8
    };
    format!("#{:02x}{:02x}{:02x}", channel(0.0), channel(8.0), channel(4.0))
}
