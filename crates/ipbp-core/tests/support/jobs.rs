//! Small whole jobs and their optima, by trying every path, every way to cut it and every packing.

use fastrand::Rng;
use ipbp_core::{Allowance, JobProblem, Joints, Oversize, Route, StockRow, Wanted};

use super::brute_force::Small;
use super::places::{FINER, Places};
use super::rounds;

/// A stock and the rules for cutting it, for up to two materials.
#[derive(Clone, Debug)]
pub struct Shop {
    /// Size, cost, quantity and material.
    pub rows: Vec<(u64, u64, Option<u64>, Option<usize>)>,
    pub materials: usize,
    pub kerf: u64,
    pub allowance: u64,
    pub trim: u64,
    pub splits: bool,
}

impl Shop {
    pub fn random(rng: &mut Rng, capacity: u64) -> Self {
        let materials = 1 + usize::from(rng.u8(..4) == 0);
        let mut rows = Vec::new();
        for nth in 0..rng.usize(1..=3) + materials - 1 {
            let size = if nth == 0 { capacity } else { rng.u64(capacity / 3..=capacity * 3 / 2) };
            let quantity = (rng.u8(..5) < 2).then(|| rng.u64(..4));
            let material = (materials > 1 && (quantity.is_some() || rng.bool()))
                .then(|| rng.usize(..materials));
            let cost = if rng.u8(..6) == 0 { 0 } else { 1 + size * rng.u64(6..14) / capacity };
            rows.push((size, cost, quantity, material));
        }
        let mut sometimes = || if rng.u8(..4) == 0 { rng.u64(..=capacity / 8) } else { 0 };
        Self {
            rows,
            materials,
            kerf: sometimes(),
            allowance: sometimes(),
            trim: sometimes(),
            splits: rng.u8(..4) == 0,
        }
    }

    pub fn job<'a>(&self, wanted: Wanted<'a>) -> JobProblem<'a> {
        let row = |&(size, cost, quantity, material): &(u64, u64, _, _)| {
            let mut row = StockRow::new(size, cost);
            (row.quantity, row.material) = (quantity, material);
            row
        };
        let mut job = JobProblem::new(wanted, self.rows.iter().map(row).collect());
        (job.kerf, job.trim, job.allowance) =
            (self.kerf.into(), self.trim.into(), Allowance::Fixed(self.allowance.into()));
        job.oversize = if self.splits { Oversize::Split } else { Oversize::Skip };
        job
    }

    /// The same with every size multiplied.
    pub fn scaled(&self, factor: u64) -> Self {
        let rows = self
            .rows
            .iter()
            .map(|&(size, cost, quantity, material)| (size * factor, cost, quantity, material));
        let [kerf, allowance, trim] =
            [self.kerf, self.allowance, self.trim].map(|size| size * factor);
        Self { rows: rows.collect(), kerf, allowance, trim, ..*self }
    }

    /// Usable size, cost and quantity.
    pub fn rows_for(&self, material: usize) -> Vec<(u64, u64, u64)> {
        let own = self.rows.iter().filter(|row| row.3.is_none_or(|own| own == material));
        own.map(|row| (row.0 - self.trim, row.1, row.2.unwrap_or(99))).collect()
    }

    /// The sizes that a load is cut as. `None` if it is too large.
    pub fn pieces(&self, material: usize, load: u64, may_split: bool) -> Option<Vec<u64>> {
        let splits = self.splits && may_split;
        let rows = self.rows_for(material);
        let largest = rows
            .iter()
            .filter(|row| !splits || row.2 > 0)
            .map(|row| row.0)
            .max()
            .unwrap_or(u64::MAX / 4);
        let gross = if load == 0 { return Some(Vec::new()) } else { load + self.allowance };
        let whole = (gross - 1) / largest;
        (whole == 0 || splits)
            .then(|| (0..whole).map(|_| largest).chain([gross - whole * largest]).collect())
    }

    /// The least cost of some pieces, by trying every bin for each, if that is below `below`.
    pub fn cheapest(&self, material: usize, mut sizes: Vec<u64>, mut below: u64) -> u64 {
        fn place(
            sizes: &[u64],
            kerf: u64,
            rows: &mut [(u64, u64, u64)],
            rooms: &mut Vec<u64>,
            cost: u64,
            below: &mut u64,
        ) {
            let Some((&size, rest)) = sizes.split_last().filter(|_| cost < *below) else {
                return *below = cost.min(*below);
            };
            for bin in 0..rooms.len() {
                if rooms[bin] >= size + kerf && !rooms[..bin].contains(&rooms[bin]) {
                    rooms[bin] -= size + kerf;
                    place(rest, kerf, rows, rooms, cost, below);
                    rooms[bin] += size + kerf;
                }
            }
            for row in 0..rows.len() {
                if rows[row].2 > 0 && rows[row].0 >= size {
                    rows[row].2 -= 1;
                    rooms.push(rows[row].0 - size);
                    place(rest, kerf, rows, rooms, cost + rows[row].1, below);
                    rooms.pop();
                    rows[row].2 += 1;
                }
            }
        }
        sizes.sort_unstable();
        place(&sizes, self.kerf, &mut self.rows_for(material), &mut Vec::new(), 0, &mut below);
        below
    }

    /// Every way to cut a path with these loads.
    pub fn cuttings(&self, material: usize, loads: &[u64], joints: &Joints) -> Vec<Vec<u64>> {
        let mut cuttings = if loads.is_empty() { vec![Vec::new()] } else { Vec::new() };
        for end in 1..=loads.len() {
            let is_allowed = match joints {
                Joints::AtEveryNode => end == 1,
                Joints::Forbidden => end == loads.len(),
                _ => true,
            };
            let load = loads[..end].iter().sum();
            let first = self.pieces(material, load, *joints != Joints::Forbidden);
            if let Some(first) = first.filter(|first| is_allowed && (first.len() < 2 || end == 1)) {
                cuttings.extend(
                    self.cuttings(material, &loads[end..], joints)
                        .into_iter()
                        .map(|rest| [first.clone(), rest].concat()),
                );
            }
        }
        cuttings
    }
}

pub const NO_PLAN: u64 = u64::MAX;

/// The least cost of a material's routes, and the least length at that cost.
fn best_routes(job: &SmallJob, material: usize) -> Option<(u64, u64)> {
    let SmallJob { small, routes, joint_cost, .. } = job;
    let shop = job.shop.scaled(FINER);
    // For each choice so far: its pieces, the cost of its joints, and its length.
    let mut choices = vec![(Vec::new(), 0, 0)];
    for (route, limit) in routes.iter().filter(|(route, _)| route.material == material) {
        let mut own = Vec::new();
        for path in small.paths_between(route.source, route.target) {
            let length = small.length(&path);
            own.extend(
                job.cuttings(&shop, route, &path)
                    .into_iter()
                    .map(|pieces| (pieces, length))
                    .filter(|_| limit.is_none_or(|limit| length <= limit)),
            );
        }
        own.iter_mut().for_each(|(pieces, _)| pieces.sort_unstable());
        own.sort_unstable();
        own.dedup_by(|later, kept| later.0 == kept.0);
        let joined = |(pieces, cost, length): &(Vec<u64>, u64, u64),
                      (more, extra): &(Vec<u64>, u64)| {
            let mut all = [&pieces[..], more].concat();
            all.sort_unstable();
            (all, cost + joint_cost * (more.len() as u64).saturating_sub(1), length + extra)
        };
        choices =
            choices.iter().flat_map(|choice| own.iter().map(|more| joined(choice, more))).collect();
        choices.sort_unstable();
        choices.dedup_by(|later, kept| (&later.0, later.1) == (&kept.0, kept.1));
    }
    choices.sort_by_key(|choice| choice.2);
    let mut best = (NO_PLAN, 0);
    for (pieces, joints, length) in choices {
        let below = best.0.saturating_sub(joints);
        let cost = shop.cheapest(material, pieces, below);
        best = if cost < below { (cost + joints, length) } else { best };
    }
    Some(best).filter(|best| best.0 != NO_PLAN)
}

/// Routes through a small network, with every option mixed.
#[derive(Debug)]
pub struct SmallJob {
    pub small: Small,
    pub shop: Shop,
    /// Each with its limit.
    pub routes: Vec<(Route, Option<u64>)>,
    pub joints: Joints,
    pub joint_cost: u64,
    pub places: Places,
}

impl SmallJob {
    /// Every way to cut a route's path, in the sizes of `shop`, which are [`FINER`].
    pub fn cuttings(&self, shop: &Shop, route: &Route, path: &[usize]) -> Vec<Vec<u64>> {
        let loads = self.places.stretches(&self.small, route.source, path);
        let mut cuttings = shop.cuttings(route.material, &loads, &self.joints);
        let most = self.places.max_piece.map_or(u64::MAX, |most| most * FINER);
        cuttings.retain(|pieces| pieces.iter().all(|&piece| piece <= most));
        cuttings
    }

    /// A job with places for joints, or a largest piece, or both.
    pub fn with_places(rng: &mut Rng) -> Self {
        let mut job = Self::random(rng);
        job.shop.splits = false;
        job.small.is_undirected |= rng.bool();
        if rng.u8(..6) > 0 {
            job.joints = Joints::Costing(job.joint_cost.into());
        }
        job.places = Places::random(rng, &job.small, matches!(job.joints, Joints::Costing(_)));
        job.routes.truncate(if job.places.every.is_some() && job.small.nodes > 3 { 1 } else { 2 });
        job
    }

    pub fn random(rng: &mut Rng) -> Self {
        let small = Small::random(rng, 5);
        let capacity = small.capacity.max(12) * rng.u64(1..=2);
        let shop = Shop::random(rng, capacity);
        let joint_cost = if rng.bool() { 0 } else { rng.u64(..8) };
        let joints = match rng.u8(..4) {
            _ if joint_cost > 0 => Joints::Costing(joint_cost.into()),
            0 => Joints::Forbidden,
            1 => Joints::Costing(0.into()),
            _ => Joints::AtEveryNode,
        };
        let count = rng.usize(1..=2) + usize::from(small.nodes < 4);
        let route = |_| {
            let mut route = Route::new(
                rng.usize(..small.nodes.div_ceil(2)),
                rng.usize(small.nodes / 2..small.nodes),
            );
            let limit = small.limit.filter(|_| rng.bool());
            (route.max_length, route.material) =
                (limit.map(Into::into), rng.usize(..shop.materials));
            (route, limit)
        };
        let routes = (0..count).map(route).collect();
        Self { small, shop, routes, joints, joint_cost, places: Places::default() }
    }

    /// The least cost, and the least length at that cost.
    pub fn optimum(&self) -> Option<(u64, u64)> {
        (0..self.shop.materials).try_fold((0, 0), |(cost, length), material| {
            let own = best_routes(self, material)?;
            Some((cost + own.0, length + own.1))
        })
    }

    pub fn with_job<T>(&self, then: impl FnOnce(&JobProblem<'_>) -> T) -> T {
        let (network, routes) =
            (self.small.network(), Vec::from_iter(self.routes.iter().map(|route| route.0.clone())));
        let mut job = self.shop.job(Wanted::Routes {
            network: &network,
            routes: &routes,
            joints: self.joints.clone(),
        });
        job.joint_every = self.places.every.map(Into::into);
        job.joint_nodes = self.places.nodes.as_deref();
        job.max_piece = self.places.max_piece.map(Into::into);
        then(&job)
    }
}

/// Seeded jobs with places for joints, as many as [`rounds`] says.
pub fn jobs_with_places(seed: u64, count: usize) -> impl Iterator<Item = SmallJob> {
    let mut rng = Rng::with_seed(seed);
    (0..rounds(count)).map(move |_| SmallJob::with_places(&mut rng))
}

/// Seeded jobs, as many as [`rounds`] says.
pub fn jobs(seed: u64, count: usize) -> impl Iterator<Item = SmallJob> {
    let mut rng = Rng::with_seed(seed);
    (0..rounds(count)).map(move |_| SmallJob::random(&mut rng))
}
