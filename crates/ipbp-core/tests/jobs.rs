//! Whole jobs against enumeration, with every option mixed.

mod support;

use fastrand::Rng;
use ipbp_core::verify::{self, Rejection};
use ipbp_core::{
    Allowance, Argument, Column, JobOutcome, JobPiece, JobPlan, JobProblem, Joints, Obstacle,
    Oversize, Quantity, Route, Solver, StockRow, Wanted,
};
use support::brute_force::Small;

/// A stock and the rules for cutting it, for up to two materials.
#[derive(Debug)]
struct Shop {
    /// Size, cost, quantity and material.
    rows: Vec<(u64, u64, Option<u64>, Option<usize>)>,
    materials: usize,
    kerf: u64,
    allowance: u64,
    trim: u64,
    splits: bool,
}

impl Shop {
    fn random(rng: &mut Rng, capacity: u64) -> Self {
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

    fn job<'a>(&self, wanted: Wanted<'a>) -> JobProblem<'a> {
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

    /// Usable size, cost and quantity.
    fn rows_for(&self, material: usize) -> Vec<(u64, u64, u64)> {
        let own = self.rows.iter().filter(|row| row.3.is_none_or(|own| own == material));
        own.map(|row| (row.0 - self.trim, row.1, row.2.unwrap_or(99))).collect()
    }

    /// The sizes that a load is cut as. `None` if it is too large.
    fn pieces(&self, material: usize, load: u64, may_split: bool) -> Option<Vec<u64>> {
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
    fn cheapest(&self, material: usize, mut sizes: Vec<u64>, mut below: u64) -> u64 {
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
    fn cuttings(&self, material: usize, loads: &[u64], joints: &Joints) -> Vec<Vec<u64>> {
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

const NO_PLAN: u64 = u64::MAX;

fn rounds(count: usize) -> usize {
    count * std::env::var("IPBP_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

/// Checks an outcome against the optimum, and returns its plan.
fn check(job: &JobProblem<'_>, optimum: Option<u64>, case: &str) -> Option<JobPlan> {
    match (Solver::new().parallel(false).solve_job(job).unwrap(), optimum) {
        (JobOutcome::Solved(solution), Some(optimum)) => {
            let verified =
                verify::job(job, &solution.plan).unwrap_or_else(|why| panic!("{why}: {case}"));
            assert_eq!(
                [&verified.cost, &solution.plan.lower_bound],
                [&Quantity::from(optimum); 2],
                "{case}"
            );
            assert!(verified.certified_bound.is_some(), "{case}");
            return Some(solution.plan);
        }
        (JobOutcome::Infeasible(Obstacle::TooLittleStock { proof, .. }), None) => {
            assert!(
                proof.is_none_or(|proof| verify::too_little_stock(job, &proof) == Ok(true)),
                "{case}"
            );
        }
        (
            JobOutcome::Infeasible(
                Obstacle::NoPath { route, .. } | Obstacle::TooLarge { route, .. },
            ),
            None,
        ) => {
            assert_eq!(verify::no_path(job, route), Ok(true), "{case}");
        }
        (outcome, _) => panic!("{outcome:?}, where the optimum is {optimum:?}: {case}"),
    }
    None
}

/// A bound above the optimum must be rejected, whatever else is changed to go with it.
fn check_forgeries(job: &JobProblem<'_>, plan: &JobPlan, rng: &mut Rng, case: &str) {
    let [proof] = &plan.certificate[..] else { return };
    let mut forged = proof.clone();
    forged.bound = Some(&plan.cost(job) + &1.into());
    if let Argument::Priced(valuation) = &mut forged.argument {
        match rng.u8(..4) {
            0 => valuation.worths.iter_mut().for_each(|worth| *worth /= 2),
            1 => valuation.least.iter_mut().for_each(|least| *least += *least / 2 + 1),
            2 => valuation.load_scale = &valuation.load_scale * &3.into(),
            _ => valuation.joint_price = rng.u64(..=valuation.joint_price.saturating_mul(4)),
        }
    }
    let rejection = verify::job(job, &{
        let mut plan = plan.clone();
        plan.certificate = vec![forged];
        plan
    })
    .unwrap_err();
    assert!(
        !matches!(rejection, Rejection::CostsOutOfOrder { .. }),
        "the proof itself passed: {case}"
    );
}

#[test]
fn orders_cost_what_enumeration_finds() {
    let (mut rng, mut planned) = (Rng::with_seed(1), 0);
    for _ in 0..rounds(3000) {
        let capacity = [12, 30, 100, 1_000_003][rng.usize(..4)];
        let shop = Shop::random(&mut rng, capacity);
        let item = |_| {
            (
                rng.u64(..=capacity * 11 / 10).min(rng.u64(..=2 * capacity)),
                rng.u64(..=2),
                rng.usize(..shop.materials),
            )
        };
        let items: Vec<_> = (0..5).map(item).collect();
        let cost = |material| {
            let own = items.iter().filter(|item| item.2 == material);
            let pieces = own.flat_map(|item| {
                shop.pieces(material, item.0, true).unwrap_or_default().repeat(item.1 as usize)
            });
            Some(shop.cheapest(material, pieces.collect(), NO_PLAN)).filter(|&cost| cost != NO_PLAN)
        };
        let sizes: Column = items.iter().map(|item| item.0).collect();
        let (quantities, materials): (Vec<_>, Vec<_>) =
            items.iter().map(|item| (item.1, item.2)).unzip();
        let job = shop.job(Wanted::Items {
            sizes: &sizes,
            quantities: &quantities,
            materials: &materials,
        });
        let case = format!("{shop:?} {items:?}");
        if let Some(plan) = check(&job, (0..shop.materials).map(cost).sum(), &case) {
            check_forgeries(&job, &plan, &mut rng, &case);
            planned += 1;
        }
    }
    assert!((rounds(1500)..rounds(2900)).contains(&planned), "{planned}");
}

/// The least cost of a material's routes, and the least length at that cost.
fn best_routes(
    shop: &Shop,
    small: &Small,
    routes: &[(Route, Option<u64>)],
    material: usize,
    joints: &Joints,
    joint_cost: u64,
) -> Option<(u64, u64)> {
    // For each choice so far: its pieces, the cost of its joints, and its length.
    let mut choices = vec![(Vec::new(), 0, 0)];
    for (route, limit) in routes.iter().filter(|(route, _)| route.material == material) {
        let mut own = Vec::new();
        for path in small.paths_between(route.source, route.target) {
            let loads: Vec<u64> = path.iter().map(|&arc| small.arcs[arc].load).collect();
            let length = small.length(&path);
            own.extend(
                shop.cuttings(material, &loads, joints)
                    .into_iter()
                    .map(|pieces| (pieces, length))
                    .filter(|_| limit.is_none_or(|limit| length <= limit)),
            );
        }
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

#[test]
fn routes_cost_what_enumeration_finds() {
    let (mut rng, mut planned, mut longer) = (Rng::with_seed(2), 0, 0);
    for round in 0..rounds(4000) {
        let small = Small::random(&mut rng, 5);
        let capacity = small.capacity.max(12) * rng.u64(1..=2);
        let shop = Shop::random(&mut rng, capacity);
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
        let limited: Vec<_> = (0..count).map(route).collect();
        let best: Option<Vec<_>> = (0..shop.materials)
            .map(|material| best_routes(&shop, &small, &limited, material, &joints, joint_cost))
            .collect();
        let (network, routes) =
            (small.network(), Vec::from_iter(limited.iter().map(|route| route.0.clone())));
        let case = format!("{shop:?} {small:?} {routes:?} {joints:?}");
        let job = shop.job(Wanted::Routes { network: &network, routes: &routes, joints });
        let Some(plan) =
            check(&job, best.as_ref().map(|best| best.iter().map(|best| best.0).sum()), &case)
        else {
            continue;
        };
        check_forgeries(&job, &plan, &mut rng, &case);
        let length: u64 = plan.paths.iter().flatten().map(|step| small.arcs[step.arc].length).sum();
        longer += usize::from(length > best.iter().flatten().map(|best| best.1).sum());
        planned += 1;
        if round % 8 == 0 {
            assert_eq!(
                Solver::new().solve_job(&job).unwrap().solution().unwrap().plan,
                plan,
                "{case}"
            );
        }
    }
    // The search for the shortest of the cheapest plans is bounded, and promises no more than this.
    assert!(planned > rounds(2000) && longer * 25 <= planned, "{longer} of {planned}");
}

#[test]
fn a_plan_that_breaks_a_rule_of_its_job_is_rejected() {
    let network = support::chains(&[&["30", "30", "50"]]);
    let mut routes = [Route::new(0, 1), Route::new(0, 1)];
    routes[1].material = 1;
    let mut stock = vec![StockRow::new(60, 5), StockRow::new(50, 0)];
    (stock[1].quantity, stock[1].material) = (Some(1), Some(0));
    let wanted = |joints| Wanted::Routes { network: &network, routes: &routes, joints };
    let job = JobProblem::new(wanted(Joints::Costing(1.into())), stock);
    let plan = Solver::new().solve_job(&job).unwrap().solution().unwrap().plan.clone();
    assert_eq!((plan.cost(&job), plan.joints()), (17.into(), vec![1, 1]));
    let rejection = |change: &dyn Fn(&mut JobPlan, &mut JobProblem<'_>)| {
        let (mut plan, mut job) = (plan.clone(), job.clone());
        change(&mut plan, &mut job);
        verify::job(&job, &plan).unwrap_err().to_string()
    };
    assert!(rejection(&|plan, _| plan.bins[3].row = 1).contains("mixes materials"));
    assert!(rejection(&|plan, _| plan.bins[0].row = 1).contains("over capacity"));
    assert!(rejection(&|_, job| job.trim = 1.into()).contains("route 1"));
    assert!(
        rejection(&|_, job| job.stock[1].quantity = Some(0)).contains("more bins of stock row 1")
    );
    assert!(rejection(&|plan, _| _ = plan.bins.pop()).contains("route 2: its pieces"));
    assert!(
        rejection(&|plan, _| plan.bins[1].pieces[0] =
            JobPiece::Pull { route: 0, steps: 1..3, whole_bin: false })
        .contains("route 1")
    );
    assert!(
        rejection(&|plan, _| plan.certificate.push(plan.certificate[0].clone()))
            .contains("does not suit")
    );
    assert!(rejection(&|plan, _| plan.lower_bound = 18.into()).contains("out of order"));
    let uncut = JobProblem::new(wanted(Joints::Forbidden), job.stock.clone());
    assert!(verify::job(&uncut, &plan).is_err() && verify::no_path(&job, 0).is_err());
}

/// A unit with many digits forces rounding, which must never give a wrong plan or bound.
#[test]
fn rounding_keeps_the_optimum_between_bound_and_plan() {
    let (mut rng, unit) =
        (Rng::with_seed(3), "1.2345678901234567890123".parse::<Quantity>().unwrap());
    for _ in 0..rounds(400) {
        let shop = Shop { materials: 1, ..Shop::random(&mut rng, 30) };
        let loads: Vec<u64> = (0..5).map(|_| rng.u64(..36)).collect();
        let pieces = loads.iter().flat_map(|&load| shop.pieces(0, load, true).unwrap_or_default());
        let optimum = shop.cheapest(0, pieces.collect(), NO_PLAN);
        let sizes: Column = loads.iter().map(|&load| &unit * &load.into()).collect();
        let mut job = shop.job(Wanted::Items { sizes: &sizes, quantities: &[], materials: &[] });
        job.stock.iter_mut().for_each(|row| row.size = &row.size * &unit);
        (job.kerf, job.trim) = (&job.kerf * &unit, &job.trim * &unit);
        job.allowance = Allowance::Fixed(&unit * &shop.allowance.into());
        match Solver::new().solve_job(&job).unwrap() {
            JobOutcome::Solved(found) => {
                verify::job(&job, &found.plan)
                    .unwrap_or_else(|why| panic!("{why}: {shop:?} {loads:?}"));
                assert!(
                    found.plan.lower_bound <= optimum.into() && found.cost >= optimum.into(),
                    "{shop:?} {loads:?}"
                );
            }
            JobOutcome::Infeasible(_) => assert_eq!(optimum, NO_PLAN, "{shop:?} {loads:?}"),
            JobOutcome::Unknown(_) => {}
        }
    }
}
