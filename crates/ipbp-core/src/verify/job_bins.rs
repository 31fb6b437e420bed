//! Checks a job's paths, pieces and bins.

use std::collections::BTreeMap;

use ipbp_graph::Quantity;

use super::bins::Ledger;
use super::pulls::Pulls;
use super::rejection::{Rejection, in_route};
use super::route::check_path;
use crate::model::job::JobProblem;
use crate::model::job_plan::{JobPiece, JobPlan};
use crate::model::problem::{BinRules, Oversize};

/// What a ledger knows a piece by: an item's position, or a pull's among all the pulls.
struct Accounts<'a> {
    ledgers: BTreeMap<usize, Ledger<'a>>,
    item_materials: BTreeMap<usize, usize>,
    pulls: BTreeMap<(usize, usize, usize), usize>,
}

pub(crate) fn validity(job: &JobProblem<'_>, plan: &JobPlan) -> Result<(), Rejection> {
    let (routes, found) = (job.routes(), plan.paths.len());
    if found != routes.len() {
        return Err(Rejection::WrongRouteCount { found, expected: routes.len() });
    }
    job.check().map_err(Rejection::BadJob)?;
    let rules: BTreeMap<usize, BinRules> =
        job.materials().into_iter().map(|material| (material, job.rules_for(material))).collect();
    let mut accounts = Accounts {
        ledgers: rules.iter().map(|(&material, rules)| (material, Ledger::new(rules))).collect(),
        item_materials: job.items().map(|(item, _, material)| (item, material)).collect(),
        pulls: BTreeMap::new(),
    };
    for (item, quantity, material) in job.items() {
        match accounts.expect(material, item, job.loads().get(item).unwrap_or_default(), quantity) {
            Err(Rejection::Oversize(_)) if job.oversize == Oversize::Skip => {}
            other => other?,
        }
    }
    let mut stretches = vec![Vec::new(); routes.len()];
    for piece in plan.bins.iter().flat_map(|bin| &bin.pieces) {
        if let JobPiece::Pull { route, steps, whole_bin: false } = piece
            && let Some(stretches) = stretches.get_mut(*route)
        {
            stretches.push(steps.clone());
        }
    }
    let pulls = Pulls::new(job, plan)?;
    for (position, (route, stretches)) in routes.iter().zip(stretches).enumerate() {
        let path = &plan.paths[position];
        let checked = job.problem_for(route).map_or(Ok(()), |problem| check_path(&problem, path));
        let loads =
            checked.and_then(|()| pulls.loads(position, &rules[&route.material], stretches));
        for (steps, load) in loads.map_err(in_route(position))? {
            let index = accounts.pulls.len();
            accounts.pulls.insert((position, steps.start, steps.end), index);
            accounts.expect(route.material, index, load, 1).map_err(in_route(position))?;
        }
    }
    if job.shared_loads {
        pulls.check_shared(accounts.pulls.keys().map(|&(route, step, _)| (route, step)))?;
    }
    accounts.book(job, plan)?;
    accounts.ledgers.into_values().try_for_each(Ledger::close)
}

impl Accounts<'_> {
    fn expect(
        &mut self,
        material: usize,
        index: usize,
        load: Quantity,
        quantity: u64,
    ) -> Result<(), Rejection> {
        self.ledgers
            .get_mut(&material)
            .map_or(Ok(()), |ledger| ledger.expect(index, load, quantity))
    }

    /// A piece's material, and its entry for that material's ledger.
    fn entry(
        &self,
        job: &JobProblem<'_>,
        bin: usize,
        piece: &JobPiece,
    ) -> Result<(usize, (usize, u64, bool)), Rejection> {
        match *piece {
            JobPiece::Item { item, count, whole_bin } => {
                let material =
                    self.item_materials.get(&item).ok_or(Rejection::Stray { bin, index: item })?;
                Ok((*material, (item, count, whole_bin)))
            }
            JobPiece::Pull { route, ref steps, whole_bin } => {
                let index = self.pulls.get(&(route, steps.start, steps.end));
                let index = index
                    .ok_or_else(|| in_route(route.min(usize::MAX - 1))(Rejection::BadPieces))?;
                Ok((job.routes()[route].material, (*index, 1, whole_bin)))
            }
        }
    }

    fn book(&mut self, job: &JobProblem<'_>, plan: &JobPlan) -> Result<(), Rejection> {
        let mut used = vec![0u128; job.stock.len()];
        for (number, bin) in plan.bins.iter().enumerate() {
            let entries = bin.pieces.iter().map(|piece| self.entry(job, number, piece));
            let entries: Vec<_> = entries.collect::<Result<_, _>>()?;
            let &(material, _) = entries.first().ok_or(Rejection::EmptyBin(number))?;
            let serves = job
                .stock
                .get(bin.row)
                .is_some_and(|row| row.material.is_none_or(|own| own == material));
            // A route's joints are counted by its entries, so each must stand for one piece.
            let repeats_a_pull = bin.repeat > 1 && !job.routes().is_empty();
            let ledger = self.ledgers.get_mut(&material).filter(|_| serves && !repeats_a_pull);
            let ledger = ledger.filter(|_| entries.iter().all(|entry| entry.0 == material));
            let entries = entries.into_iter().map(|entry| entry.1);
            ledger.ok_or(Rejection::WrongStock(number))?.book(
                number,
                &job.usable_size(bin.row),
                bin.repeat,
                entries,
            )?;
            used[bin.row] += u128::from(bin.repeat);
        }
        let is_overused = |&row: &usize| {
            job.stock[row].quantity.is_some_and(|quantity| used[row] > quantity.into())
        };
        (0..used.len()).find(is_overused).map_or(Ok(()), |row| Err(Rejection::TooManyBins(row)))
    }
}
