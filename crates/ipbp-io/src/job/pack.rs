//! The job of packing items, with no path to choose.

use std::sync::Arc;

use ipbp_core::{Error, Order, Packer, Solver};
use ipbp_graph::Units;

use super::oversize;
use super::terms::{self, InputTerms};
use crate::error::{Result, invalid};
use crate::input::Items;
use crate::options::{Algorithm, Options, Oversize};
use crate::plan::of_cut_list::describe_cut_list;
use crate::plan::query::{Command, Query};
use crate::plan::{PlanFile, explain};
use crate::summary::Journal;

#[derive(Debug)]
pub(super) struct PackJob<'a> {
    items: &'a Items,
    order: Order<'a>,
    packer: Packer,
    explains: bool,
    query: Query,
}

pub(super) fn pack_query(items: &Items, options: &Options, journal: &mut Journal) -> Result<Query> {
    if options.routes.is_some() || options.joint_cost.is_some() || options.no_joints {
        return Err(invalid!("routes and joints need a network, and items have none"));
    }
    let stock = terms::stock(options, &items.reading, journal)?;
    let terms = InputTerms {
        command: Command::Pack { reading: items.reading.clone() },
        capacity: items.capacity(),
        load_units: items.units,
        length_units: Units::default(),
        materials: items.materials.names(),
        stock: stock.as_ref(),
    };
    let mut query = terms::query(terms, options, journal)?;
    Arc::make_mut(&mut query.presentation).own_columns = Arc::clone(&items.own_columns);
    // A chosen column stays on record, since it has then no other role.
    if !query.is_whole_job() && items.reading.material_columns.is_empty() {
        terms::forget_materials(&mut query);
    }
    Ok(query)
}

pub(super) fn packer(query: &Query, algorithm: Algorithm) -> Result<Packer> {
    match (query.inverse_epsilon(), algorithm) {
        (Some(k), _) => Ok(Packer::Aptas(k)),
        (None, Algorithm::Ffd) => Ok(Packer::FirstFitDecreasing),
        (None, Algorithm::Auto) => Ok(Packer::Auto),
        (None, other) => Err(invalid!("--algorithm {other} chooses a path, and items have none")),
    }
}

impl<'a> PackJob<'a> {
    pub fn new(
        items: &'a Items,
        query: Query,
        options: &Options,
        journal: &mut Journal,
    ) -> Result<Self> {
        let packer = packer(&query, options.algorithm)?;
        let order = Order::new(&items.sizes, &items.quantities, query.rules());
        if query.oversize == Oversize::Skip {
            journal.notices.extend(
                order.oversize_items().map(|item| oversize::left_out(items, item, &order.rules)),
            );
        }
        Ok(Self { items, order, packer, explains: options.explain, query })
    }

    pub fn solve(&self, solver: &Solver<'_>) -> Result<PlanFile> {
        let pack = |packer: Packer| {
            solver.pack(&self.order, packer).map_err(|error| match error {
                Error::Oversize(item) => {
                    invalid!(
                        "{}; raise --capacity, or use --oversize split or skip",
                        oversize::item(self.items, item, &self.order.rules)
                    )
                }
                error => invalid!("{}: {error}", self.items.file_name),
            })
        };
        let cutting = pack(self.packer)?;
        let mut plan = describe_cut_list(self.items, &cutting, self.query.clone());
        if self.explains {
            let greedy = pack(Packer::FirstFitDecreasing)?.list;
            let stages = [
                ("first-fit decreasing and cheap bounds", &greedy),
                (&self.query.algorithm, &cutting.list),
            ];
            plan.explain = stages
                .map(|(name, list)| explain::stage(name, list.bin_count(), list.lower_bound))
                .into();
        }
        Ok(plan)
    }
}
