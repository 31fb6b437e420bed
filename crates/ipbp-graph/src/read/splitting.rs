//! A copy of a network with new nodes along its arcs, or without some arcs.

use std::ops::Range;

use super::error::{ReadError, quoted};
use super::nearest::{in_space, point_between};
use super::network_file::{NetworkFile, Origins};
use super::surface::distance;
use crate::builder::NetworkBuilder;
use crate::geometry::Point;
use crate::network::{Attributes, Step};
use crate::quantity::Quantity;

/// The amount up to a split has this many digits of its arc's own.
const DIGITS: i16 = 6;

/// A new node along an arc.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Split<'a> {
    /// The arc's index.
    pub arc: usize,
    /// The share of the arc that lies before the node, from 0 to 1.
    pub share: &'a Quantity,
    /// The node's name.
    pub node: &'a str,
}

/// A new two-way arc, from a new node to one of the network's.
#[derive(Clone, Debug)]
pub struct Spur<'a> {
    /// The names of the new node, and of the other.
    pub ends: [&'a str; 2],
    /// Where the new node lies.
    pub point: Point,
    /// Its length.
    pub length: &'a Quantity,
    /// Its load, if the network has loads.
    pub load: Option<&'a Quantity>,
    /// Its cost, if the network has costs.
    pub cost: Option<&'a Quantity>,
}

/// What falls to a range of shares. The parts of an amount add up to it exactly.
fn portion(amount: &Quantity, shares: Range<&Quantity>) -> Quantity {
    let exponent = format!("{:e}", amount.to_f64())
        .split_once('e')
        .and_then(|(_, exponent)| exponent.parse::<i16>().ok());
    let step = Quantity::power_of_ten(exponent.unwrap_or(0) + 1 - DIGITS);
    let up_to = |share: &Quantity| {
        let twice =
            (&(amount * share) * &2.into()).checked_div(&step).and_then(|steps| steps.floor());
        let rounded = &step * &twice.unwrap_or(0).div_ceil(2).into();
        if *share == 1.into() { amount.clone() } else { rounded.min(amount.clone()) }
    };
    up_to(shares.end).checked_sub(&up_to(shares.start)).unwrap_or_default()
}

impl NetworkFile {
    /// The part of a step's line between two shares of its length.
    #[doc(hidden)]
    pub fn part_of_line(&self, step: Step, shares: Range<f64>) -> Option<Vec<Point>> {
        let line = self.network.line(step)?;
        let mut sums = vec![0.0];
        for pair in line.windows(2) {
            sums.push(
                sums[sums.len() - 1]
                    + distance(in_space(self.surface, pair[0]), in_space(self.surface, pair[1])),
            );
        }
        // The point at a share, and the number of the line's own points before it.
        let at = |share: f64| {
            let length = share * sums[sums.len() - 1];
            let next = sums.partition_point(|&sum| sum <= length).clamp(1, sums.len() - 1);
            let along = (length - sums[next - 1]) / (sums[next] - sums[next - 1]);
            (
                if along < 1.0 {
                    point_between(line[next - 1], line[next], along)
                } else {
                    line[next]
                },
                next,
            )
        };
        let ((first, start), (last, end)) = (at(shares.start), at(shares.end));
        Some([&[first], &line[start.min(end)..end], &[last]].concat())
    }

    /// A copy in which arcs are split at new nodes, and which has some arcs more.
    /// The parts of a record are numbered anew, and each spur is a record after the last.
    #[doc(hidden)]
    pub fn with_splits(
        &self,
        splits: Vec<Split<'_>>,
        spurs: &[Spur<'_>],
    ) -> Result<Self, ReadError> {
        self.copy(splits, spurs, &|_| true)
    }

    /// A copy with only the arcs whose indices `is_kept` accepts. It must treat the parts of a record alike.
    #[doc(hidden)]
    pub fn with_only(&self, is_kept: &dyn Fn(usize) -> bool) -> Result<Self, ReadError> {
        let copy = self.copy(Vec::new(), &[], is_kept)?;
        Ok(Self { notices: self.notices.clone(), inner_nodes: self.inner_nodes.clone(), ..copy })
    }

    fn copy(
        &self,
        mut splits: Vec<Split<'_>>,
        spurs: &[Spur<'_>],
        is_kept: &dyn Fn(usize) -> bool,
    ) -> Result<Self, ReadError> {
        let (network, whole) = (&self.network, Quantity::from(1));
        let mut names =
            splits.iter().map(|split| split.node).chain(spurs.iter().map(|spur| spur.ends[0]));
        if let Some(name) = names.find(|name| network.attributes.names.find(name).is_some()) {
            return Err(ReadError::new(format!("there is a node {} already", quoted(name))));
        } else if splits
            .iter()
            .any(|split| split.arc >= network.arc_count() || *split.share > whole)
        {
            return Err(ReadError::new("a split lies on no arc"));
        }
        splits.sort();
        let mut builder = NetworkBuilder::new();
        let Attributes { names, labels, endpoint_only, geometry, .. } = &network.attributes;
        (builder.attributes.names, builder.attributes.labels) = (names.clone(), labels.clone());
        (builder.attributes.endpoint_only, builder.attributes.geometry) =
            (endpoint_only.clone(), geometry.without_shapes());

        let (mut records, mut line_runs, mut rest) = (Vec::new(), Vec::new(), &splits[..]);
        let mut costs = Vec::new();
        for step in
            (0..network.arc_count()).filter(|&arc| is_kept(arc)).filter_map(|arc| network.step(arc))
        {
            let own;
            (own, rest) =
                rest.split_at(rest.iter().take_while(|split| split.arc == step.arc).count());
            self.add_parts(&mut builder, step, own, &mut costs)?;
            line_runs.extend(
                self.line_of(step.arc).into_iter().flat_map(|line| {
                    (records.len()..builder.arc_count()).map(move |arc| (arc, line))
                }),
            );
            records.resize(builder.arc_count(), self.origin_of(step.arc).0);
        }
        for Spur { ends: [from, to], point, length, load, cost } in spurs {
            costs.push(cost.cloned().unwrap_or_default());
            builder
                .attributes
                .names
                .find(to)
                .ok_or_else(|| ReadError::new(format!("there is no node {}", quoted(to))))?;
            let load = load
                .filter(|_| network.has_loads())
                .map(Quantity::to_literal)
                .transpose()
                .map_err(crate::BuildError::from)?;
            builder
                .add_literals(
                    from,
                    to,
                    length.to_literal().map_err(crate::BuildError::from)?,
                    load,
                )?
                .with_id("lead-in")?
                .two_way();
            let node = builder.add_node(from)?;
            builder.attributes.geometry.set_position(node, *point);
            records.push(
                records
                    .last()
                    .map_or(0, |last| last + 1)
                    .max(self.attribute.len())
                    .max(self.streets.len()),
            );
        }

        let (mut origins, mut arcs) = (Origins::default(), 0..);
        for parts in records.chunk_by(usize::eq) {
            for (part, arc) in (0..parts.len()).zip(&mut arcs) {
                origins.push(arc, parts[0], (parts.len() > 1).then_some(part));
            }
        }
        Ok(Self {
            network: builder.build(),
            query: self.query.clone(),
            notices: Vec::new(),
            reference_system: self.reference_system.clone(),
            costs: self.costs.as_ref().map(|_| costs.into_iter().collect()),
            attribute: self.attribute.clone(),
            streets: self.streets.clone(),
            own_columns: self.own_columns.clone(),
            findings: self.findings.clone(),
            inner_nodes: Vec::new(),
            origins,
            line_runs,
            ..*self
        })
    }

    /// Adds an arc, in one part more than it has splits.
    fn add_parts(
        &self,
        builder: &mut NetworkBuilder,
        step: Step,
        splits: &[Split<'_>],
        costs: &mut Vec<Quantity>,
    ) -> Result<(), crate::BuildError> {
        let network = &self.network;
        let cost = self.costs.as_ref().and_then(|costs| costs.get(step.arc));
        let [from, to] =
            [step.from, step.to].map(|node| network.node_name(node).unwrap_or_default());
        let loads = Some(network.loads()).filter(|_| network.has_loads());
        let finish = |builder: &mut NetworkBuilder, shape: &[Point]| {
            builder.with_id(network.arc_id(step.arc).unwrap_or_default())?.with_shape(shape);
            if network.is_two_way(step.arc) {
                builder.two_way();
            }
            Ok(())
        };
        if let (Some(length), []) = (network.lengths().literal(step.arc), splits) {
            builder.add_literals(
                from,
                to,
                length,
                loads.and_then(|loads| loads.literal(step.arc)),
            )?;
            costs.extend(cost);
            return finish(builder, network.attributes.geometry.shape(step.arc));
        }
        let (none, whole) = (Quantity::default(), Quantity::from(1));
        let inner = splits.iter().map(|split| (split.node, split.share));
        let nodes = Vec::from_iter([(from, &none)].into_iter().chain(inner).chain([(to, &whole)]));
        for (nth, pair) in nodes.windows(2).enumerate() {
            let [(tail, start), (head, end)] = [pair[0], pair[1]];
            // Arcs that mirror each other are measured from the same end, so that their parts do too.
            let [start_back, end_back] =
                [start, end].map(|share| whole.checked_sub(share).unwrap_or_default());
            let shares = if step.from <= step.to { start..end } else { &end_back..&start_back };
            let amounts = |column: &crate::Column| column.get(step.arc).unwrap_or_default();
            let (length, load) = (
                portion(&amounts(network.lengths()), shares.clone()),
                loads.map(|loads| portion(&amounts(loads), shares.clone())),
            );
            builder.add_literals(
                tail,
                head,
                length.to_literal()?,
                load.as_ref().map(Quantity::to_literal).transpose()?,
            )?;
            costs.extend(cost.as_ref().map(|cost| {
                let rate = cost
                    .checked_div(&amounts(network.lengths()))
                    .filter(|rate| !rate.to_string().contains('/'));
                rate.map_or_else(|| portion(cost, shares), |rate| &rate * &length)
            }));
            let shape = self.part_of_line(step, start.to_f64()..end.to_f64()).unwrap_or_default();
            if let Some(&point) = shape.first().filter(|_| nth > 0) {
                let node = builder.add_node(tail)?;
                builder.attributes.geometry.set_position(node, point);
            }
            finish(builder, &shape)?;
        }
        Ok(())
    }
}
