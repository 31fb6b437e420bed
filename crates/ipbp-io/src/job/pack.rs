//! The job of packing items, with no path to choose.

use ipbp_core::{Error, Order, Packer, Solver};
use ipbp_graph::Units;

use super::terms::{self, InputTerms};
use crate::error::{Result, invalid};
use crate::input::Items;
use crate::notice::{Notice, Topic};
use crate::options::{Algorithm, Options, Oversize};
use crate::plan::of_cut_list::describe_cut_list;
use crate::plan::query::{Command, Query};
use crate::plan::{PlanFile, explain};

#[derive(Debug)]
pub(super) struct PackJob<'a> {
    items: &'a Items,
    order: Order<'a>,
    packer: Packer,
    explains: bool,
    query: Query,
}

impl<'a> PackJob<'a> {
    pub fn new(items: &'a Items, options: &Options, notices: &mut Vec<Notice>) -> Result<Self> {
        let terms = InputTerms {
            command: Command::Pack { reading: items.reading.clone() },
            capacity: items.capacity(),
            load_units: items.units,
            length_units: Units::default(),
        };
        let query = terms::query(terms, options, notices)?;
        let packer = match (query.inverse_epsilon(), options.algorithm) {
            (Some(k), _) => Packer::Aptas(k),
            (None, Algorithm::Ffd) => Packer::FirstFitDecreasing,
            (None, Algorithm::Auto) => Packer::Auto,
            (None, other) => {
                return Err(invalid!("--algorithm {other} chooses a path, and items have none"));
            }
        };
        let order = Order::new(&items.sizes, &items.quantities, query.rules());
        let job = Self { items, order, packer, explains: options.explain, query };
        if job.query.oversize == Oversize::Skip {
            let left_out =
                |item| Topic::Options.notice(format!("{}; it was left out", job.too_large(item)));
            notices.extend(job.order.oversize_items().map(left_out));
        }
        Ok(job)
    }

    fn too_large(&self, item: usize) -> String {
        let (items, rules) = (self.items, &self.order.rules);
        let size = rules.with_allowance(&items.sizes.get(item).unwrap_or_default());
        let name =
            items.name(item).map_or_else(|| "the item".to_owned(), |name| format!("\"{name}\""));
        format!(
            "{}, line {}: {name} has size {size}, and the capacity is {}",
            items.file_name, items.lines[item], rules.capacity
        )
    }

    pub fn solve(&self, solver: &Solver<'_>) -> Result<PlanFile> {
        let pack = |packer: Packer| {
            solver.pack(&self.order, packer).map_err(|error| match error {
                Error::Oversize(item) => {
                    invalid!(
                        "{}; raise --capacity, or use --oversize split or skip",
                        self.too_large(item)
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
