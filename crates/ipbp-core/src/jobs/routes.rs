//! The anytime search for a material's routes, where those are cut into pieces.

use fastrand::Rng;
use ipbp_binpack::Prices;
use ipbp_binpack::internal::{Budget, EvenRounds, Inequality, NEVER, Rounds, Turn};

use super::courses::{Course, Traveller, Way};
use super::fitting::Site;
use super::improver::Improver;
use super::lanes::Lanes;
use super::layout::Layout;
use super::prover::{RouteProver, all_mixes, bound_of};
use super::scale::Scale;
use super::share::{Ending, Share};
use crate::exact::path_walk::Verdict;
use crate::model::job_plan::MaterialProof;
use crate::model::outcome::StopReason;
use crate::model::problem::{Error, MAX_WHOLE_BINS};
use crate::search::control::{Control, Halted, Progress};
use crate::search::tuning::{self, FIRST_ROUND_PER_ARC, LONGEST_JOB_ROUND};

/// The best plan and the best bounds so far.
struct Standing {
    best: Option<Layout>,
    lower: u128,
    certified: u128,
    proof: MaterialProof,
    work: u64,
}

impl Standing {
    fn cost(&self) -> u128 {
        self.best.as_ref().map_or(NEVER, |best| best.cost)
    }

    fn offer(&mut self, layout: Option<Layout>) {
        self.best = layout.filter(|layout| layout.cost < self.cost()).or(self.best.take());
    }
}

pub(super) fn cut_routes(
    scale: &Scale<'_>,
    travellers: &[Traveller<'_>],
    ways: &[Way],
    control: &Control<'_>,
) -> Result<Ending, Error> {
    let search = control.before_polish();
    let (paths, is_free) = first_paths(travellers, ways, control);
    let cut = |paths: &[Vec<usize>], capacity: u64| -> Vec<Course> {
        travellers
            .iter()
            .zip(paths)
            .map(|(traveller, path)| traveller.cut_late(path, capacity))
            .collect()
    };
    let first_courses = cut(&paths, scale.capacity());
    if first_courses.iter().flatten().map(|pull| pull.weight / scale.capacity()).sum::<u64>()
        > MAX_WHOLE_BINS
    {
        return Err(Error::TooManyWholeBins);
    }
    let site = Site { scale, travellers, first_courses: &first_courses, control: &search };
    let volume = Inequality {
        worths: scale.types.iter().map(|bin| bin.capacity).chain([0]).collect(),
        need: ways.iter().map(|way| u128::from(way.least_bulk)).sum(),
    };
    let lower = bound_of(&site, &volume);
    let least = ways.iter().map(|way| way.least_bulk).collect();
    let proof = scale.proof(lower, &Prices::volume(scale.capacity()), &volume.worths, least);
    let mut standing = Standing { best: None, lower, certified: lower, proof, work: 0 };

    // The shortest paths go first, so that they win a tie.
    let stop = || search.should_stop();
    let mut budget = Budget::new(u64::MAX, &stop);
    let shortest: Vec<_> = ways
        .iter()
        .zip(&paths)
        .zip(&is_free)
        .map(|((way, path), &is_free)| if is_free { path.clone() } else { way.shortest.clone() })
        .collect();
    let effort =
        FIRST_ROUND_PER_ARC * first_courses.iter().map(|course| course.len() as u64).sum::<u64>();
    standing.offer(site.pack(cut(&shortest, scale.capacity()), effort, &mut budget));
    if shortest != paths && standing.cost() > lower {
        standing.offer(site.pack(first_courses.clone(), effort, &mut budget));
    }
    let unlimited =
        scale.types.iter().filter(|bin| bin.quantity.is_none()).map(|bin| bin.capacity).max();
    if let Some(capacity) = unlimited.filter(|_| standing.best.is_none()) {
        standing.offer(site.pack(cut(&paths, capacity), effort, &mut budget));
    }

    let least_length: u64 =
        travellers.iter().zip(&shortest).map(|(traveller, path)| traveller.length_of(path)).sum();
    let can_shorten = |standing: &Standing| {
        control.polishes
            && standing.best.as_ref().is_some_and(|best| best.length(travellers) > least_length)
    };
    let mut ending = Ok(());
    if standing.cost() > standing.lower || can_shorten(&standing) {
        ending = lanes(&site, ways, &is_free, standing.cost()).and_then(|(lanes, are_whole)| {
            let mut prover = RouteProver::new(site, lanes, volume);
            let ending = take_turns(&site, &mut prover, are_whole, effort, &mut standing);
            if can_shorten(&standing) {
                shorten(&Site { control, ..site }, &prover, effort, &mut standing);
            }
            ending
        });
    }
    let Some(mut best) = standing.best else {
        return Ok(Ending::without_plan(standing.lower == NEVER, standing.proof));
    };
    if control.polishes && !control.should_stop() {
        best = best.with_fewer_changes(scale);
    }
    let laid = |(course, (traveller, way)): (usize, (&Traveller<'_>, &Way))| {
        traveller.laid(way, &best.path(course))
    };
    Ok(Ending::Planned(Box::new(Share {
        routes: travellers.iter().zip(ways).enumerate().map(laid).collect(),
        bins: best.job_bins(scale, travellers),
        cost: scale.cost(best.cost),
        lower_bound: scale.cost(standing.lower.min(best.cost)),
        proof: standing.proof,
        stop_reason: if standing.lower >= best.cost {
            StopReason::Optimal
        } else {
            ending.err().unwrap_or(StopReason::Finished)
        },
        is_rounded: !scale.is_exact,
    })))
}

/// A light path within each route's limit, and whether it needs no piece at all.
fn first_paths(
    travellers: &[Traveller<'_>],
    ways: &[Way],
    control: &Control<'_>,
) -> (Vec<Vec<usize>>, Vec<bool>) {
    let first = |(traveller, way): (&Traveller<'_>, &Way)| {
        let path = match traveller.keeps_limit(&way.lightest) {
            _ if way.least_bulk == 0 => traveller.lightest_within_limit(way, control).0,
            true => way.lightest.clone(),
            false => way.shortest.clone(),
        };
        let is_free = traveller.load_of(&path) == 0;
        (path, is_free)
    };
    travellers.iter().zip(ways).map(first).unzip()
}

/// The lanes that every plan of up to this cost keeps to, and `true`. Where those are too large
/// for the memory limit, narrower ones, and `false`: they still give plans, but no bounds.
fn lanes(site: &Site<'_>, ways: &[Way], is_free: &[bool], cost: u128) -> Halted<(Lanes, bool)> {
    let least: u128 = ways.iter().map(|way| u128::from(way.least_bulk)).sum();
    let spare =
        site.scale.most_room(cost, ways.len()).saturating_sub(least).try_into().unwrap_or(u64::MAX);
    let first_bulk = |position: usize| {
        site.first_courses[position]
            .iter()
            .flat_map(|pull| &pull.arcs)
            .filter_map(|&arc| site.travellers[position].bulk(arc))
            .sum::<u64>()
    };
    let mut extra = spare;
    loop {
        let most = |position: usize| {
            ways[position].least_bulk.saturating_add(extra).max(first_bulk(position))
        };
        let bulks: Vec<_> = (0..ways.len())
            .filter(|&position| !is_free[position])
            .map(|position| (position, most(position)))
            .collect();
        match Lanes::new(site.travellers, &bulks, site.control) {
            Err(StopReason::MemoryLimit) if extra > 0 => {
                extra = extra.min(4 * site.scale.capacity()) / 4
            }
            lanes => return Ok((lanes?, extra == spare)),
        }
    }
}

fn take_turns(
    site: &Site<'_>,
    prover: &mut RouteProver<'_>,
    are_whole: bool,
    effort: u64,
    standing: &mut Standing,
) -> Halted {
    let control = site.control;
    let mut improver = Improver::new(*site);
    let stop = || control.should_stop();
    let mut rounds = EvenRounds::new(Rounds {
        work: effort.clamp(10_000, LONGEST_JOB_ROUND / 2),
        longest: LONGEST_JOB_ROUND,
        growth: 30,
        is_parallel: control.own_threads() > 1,
        stop: &stop,
    });
    let mut ground_number = 0;
    // Within lanes that are not whole, a bound says only that they have nothing better.
    let mut lower = standing.lower;
    while lower < standing.cost() {
        let below = standing.cost();
        (control.progress)(Progress::of_costs(
            site.scale.cost(below).to_f64(),
            site.scale.cost(standing.lower).to_f64(),
        ));
        control.check()?;
        if let Some(ground) = prover.ground.clone().filter(|_| prover.ground_number > ground_number)
        {
            ground_number = prover.ground_number;
            improver.learn(ground);
        }
        let inequalities = prover.inequalities().to_vec();
        let improve = |budget: &mut Budget<'_>| {
            improver.run(standing.best.as_ref(), lower, &inequalities, budget)
        };
        let prove = |budget: &mut Budget<'_>, turn: Turn<'_>| {
            let found = prover.run(below, budget);
            // Its plan wins a tie, so nothing that the improver finds could matter now.
            turn.end_round_if(
                are_whole
                    && prover.lower_bound() >= found.as_ref().map_or(below, |found| found.cost),
            );
            found
        };
        let (improved, proved) = rounds.play(improve, prove);
        standing.work = rounds.granted();
        standing.offer(proved);
        lower = lower.max(prover.lower_bound().min(standing.cost()));
        standing.offer(improved);
        if are_whole {
            standing.lower = lower;
            certify(site, prover, standing);
        }
    }
    if are_whole { Ok(()) } else { Err(StopReason::MemoryLimit) }
}

/// Takes the LP's prices for the certificate, if they prove more.
fn certify(site: &Site<'_>, prover: &RouteProver<'_>, standing: &mut Standing) {
    let Some((guide, bound)) =
        prover.best.as_ref().map(|(guide, bound)| (guide, standing.cost().min(*bound)))
    else {
        return;
    };
    if bound > standing.certified {
        let mut least = vec![0; site.travellers.len()];
        for (&(course, _), cost) in prover.lanes.lanes.iter().zip(&guide.least) {
            least[course] = cost.saturating_sub(guide.tariff().joint_price);
        }
        standing.certified = bound;
        standing.proof =
            site.scale.proof(bound, &guide.proof.prices, &guide.proof.inequality.worths, least);
    }
}

/// Looks for shorter routes at no more cost: in the best plan's mix, and then in the other mixes of that cost.
fn shorten(
    site: &Site<'_>,
    prover: &RouteProver<'_>,
    effort: u64,
    standing: &mut Standing,
) -> Option<()> {
    let stop = || site.control.should_stop();
    let allowed = (tuning::SHORTENING_WORK + 20 * effort + standing.work / 4)
        .min(tuning::MOST_SHORTENING_WORK);
    let mut budget = Budget::new(allowed, &stop);
    let best = standing.best.as_mut()?;
    let guide =
        prover.best.as_ref().map(|best| best.0.clone()).or_else(|| prover.volume_guide(&budget))?;
    let guides = [&prover.guides[..], std::slice::from_ref(&guide)].concat();
    let mut length = best.length(site.travellers);
    // The routes that need no piece are not in the chain.
    let in_lanes = prover
        .lanes
        .lanes
        .iter()
        .map(|&(course, _)| site.travellers[course].length_of(&best.path(course)));
    let outside = length - in_lanes.sum::<u64>();
    let ground =
        site.ground(&prover.lanes, &guide, Some(length - outside), &mut Budget::new(0, &stop))?;
    let mut roamer = ground.roamer(Rng::with_seed(site.control.seed));
    let mut queue = all_mixes(site, &prover.lanes);
    prover.inequalities().iter().for_each(|inequality| queue.add(inequality.clone()));

    let is_free = |kind: usize| site.scale.types.get(kind).filter(|bin| bin.cost == 0);
    let own = best
        .mix
        .iter()
        .enumerate()
        .map(|(kind, &count)| is_free(kind).map_or(count, |bin| bin.available().min(1 << 30)));
    let mut mix = Some(own.collect::<Vec<u64>>());
    while !budget.is_over() {
        let Some(tried) = &mix else {
            budget.spend(100);
            mix = queue.next(best.cost + 1, &mut budget).map(|candidate| candidate.mix);
            (mix.is_some() || queue.lower_bound() <= best.cost).then_some(())?;
            continue;
        };
        let most = (length - outside).checked_sub(1)?;
        let mut found = site.roam(
            &ground,
            &mut roamer,
            tried,
            most,
            (8 * effort).min(allowed / 4),
            &mut budget,
        );
        if found.is_none()
            && 6 * prover.lanes.search_work() < allowed
            && let Verdict::Found(layout) =
                site.enumerate(&prover.lanes, &guides, tried, Some(most), allowed / 4, &mut budget)
        {
            found = Some(layout);
        }
        match found {
            Some(layout) => (length, *best) = (layout.length(site.travellers), layout),
            None => mix = None,
        }
    }
    Some(())
}
