//! The complete search for a material's routes: the LP's bound, and then each mix that is cheap enough.

use fastrand::Rng;
use ipbp_binpack::Prices;
use ipbp_binpack::internal::{
    Budget, Candidate, Inequality, MixQueue, NEVER, Proof, Selection, Setting, StockLp,
    certified_bound, is_dominated,
};

use super::fitting::{Ground, Guide, Site};
use super::lanes::{Lanes, PieceTariff};
use super::layout::Layout;
use crate::exact::path_walk::Verdict;
use crate::search::measure::unpack;
use crate::search::tuning::FIRST_ROUND_PER_ARC;

/// The grid cells to a bin, and the knots, of each LP in turn.
const RESOLUTIONS: [(u64, usize); 3] = [(1000, 16), (1000, 70), (4000, 250)];

/// The last LP waits until the search has done this many times the work of the others.
const PATIENCE_FOR_FINEST: u64 = 3;

/// Routes are pooled into this many of the LP's families.
const MOST_FAMILIES: usize = 20;

enum Stage {
    Pricing,
    Searching,
    /// The LP is testing this candidate.
    Testing(Candidate),
}

pub(super) struct RouteProver<'a> {
    site: Site<'a>,
    /// The lanes that a certificate's prices must hold for, and what later prices have left of them.
    whole: Lanes,
    pub lanes: Lanes,
    /// The cost that the lanes were last narrowed for.
    narrowed_for: u128,
    queue: MixQueue,
    stage: Stage,
    lp: Option<StockLp>,
    level: usize,
    /// Each lane's least cost at the LP's best prices.
    lp_least: Vec<u64>,
    pub guides: Vec<Guide>,
    /// The best prices for the least cost, and the bound that they prove.
    pub best: Option<(Guide, u128)>,
    pub ground: Option<Ground>,
    /// Counts the changes of the ground.
    pub ground_number: u64,
    pieces: u64,
    pricing_work: u64,
    search_work: u64,
    rng: Rng,
}

/// All the mixes for routes that have no more than this many pieces.
pub(super) fn all_mixes(site: &Site<'_>, lanes: &Lanes) -> MixQueue {
    let (scale, most_of) =
        (site.scale, |values: &mut dyn Iterator<Item = u64>| values.max().unwrap_or(0));
    let pieces = lanes.lanes.iter().fold(0u64, |sum, (_, lane)| {
        let each = most_of(&mut (0..lane.origins.len()).map(|arc| lane.pieces(arc)));
        sum.saturating_add(each.saturating_mul(lane.graph.node_count() as u64))
    });
    let bins = scale.types.iter().enumerate().map(|(position, bin)| {
        if is_dominated(&scale.types, position) { 0 } else { bin.available().min(pieces) }
    });
    let joints = if scale.joint_cost > 0 { pieces.min(1 << 62) } else { 0 };
    MixQueue::new(scale.costs(), bins.chain([joints]).collect(), site.control.memory_limit / 4)
}

/// The bound that one inequality proves, for any number of joints.
pub(super) fn bound_of(site: &Site<'_>, inequality: &Inequality) -> u128 {
    let quantities = site.scale.types.iter().map(|bin| bin.available()).chain([1 << 62]).collect();
    certified_bound(&site.scale.costs(), quantities, inequality)
}

impl<'a> RouteProver<'a> {
    /// `volume` is the inequality of the routes' least bulk.
    pub fn new(site: Site<'a>, lanes: Lanes, volume: Inequality) -> Self {
        let mut queue = all_mixes(&site, &lanes);
        queue.add(volume);
        Self {
            whole: lanes.clone(),
            lanes,
            narrowed_for: NEVER,
            queue,
            stage: Stage::Pricing,
            lp: None,
            level: 0,
            lp_least: Vec::new(),
            guides: Vec::new(),
            best: None,
            ground: None,
            ground_number: 0,
            pieces: site.first_courses.iter().map(|course| course.len() as u64).sum(),
            pricing_work: 0,
            search_work: 0,
            rng: Rng::with_seed(!site.control.seed),
            site,
        }
    }

    pub fn inequalities(&self) -> &[Inequality] {
        self.queue.inequalities()
    }

    /// No plan in the lanes that is cheaper than the last `below` costs less than this.
    pub fn lower_bound(&self) -> u128 {
        let in_hand =
            if let Stage::Testing(candidate) = &self.stage { candidate.cost } else { NEVER };
        self.queue.lower_bound().min(in_hand).max(self.best.as_ref().map_or(0, |best| best.1))
    }

    /// The best plan below `below` that the budget finds.
    pub fn run(&mut self, mut below: u128, budget: &mut Budget<'_>) -> Option<Layout> {
        let mut best = None;
        while self.lower_bound() < below && !budget.is_over() {
            let before = budget.spent;
            budget.spend(100);
            match std::mem::replace(&mut self.stage, Stage::Searching) {
                Stage::Pricing => {
                    self.price(budget);
                    self.pricing_work += budget.spent - before;
                }
                Stage::Testing(candidate) => self.test(candidate, budget),
                Stage::Searching
                    if self.level < RESOLUTIONS.len()
                        && self.search_work > PATIENCE_FOR_FINEST * self.pricing_work =>
                {
                    self.stage = Stage::Pricing;
                    self.lp = None;
                }
                Stage::Searching => {
                    if let Some(found) = self.search(below, budget) {
                        below = found.cost;
                        best = Some(found);
                    }
                    self.search_work += budget.spent - before;
                }
            }
        }
        best
    }

    /// Each family's sets at these prices, and each lane's least cost.
    fn selections(
        site: &Site<'_>,
        lanes: &Lanes,
        prices: &Prices,
        joint_price: u64,
        budget: &Budget<'_>,
    ) -> Option<(Vec<Selection>, Vec<u64>)> {
        let has_joints = site.scale.joint_cost > 0;
        let tariff = PieceTariff { prices, joint_price: if has_joints { joint_price } else { 0 } };
        let paths = lanes.cheapest(tariff, site.control.memory_limit / 4, budget.stop)?;
        let mut selections = vec![Selection::default(); paths.len().min(MOST_FAMILIES)];
        for (position, ((path, least), (_, lane))) in paths.iter().zip(&lanes.lanes).enumerate() {
            let selection = &mut selections[position % MOST_FAMILIES];
            for (whole_bins, size) in
                path.iter().map(|&arc| unpack(lane.weights[arc], lane.capacity))
            {
                selection.pieces.extend(
                    [(size, 1), (lane.capacity, whole_bins)]
                        .into_iter()
                        .filter(|piece| piece.1 > 0),
                );
            }
            let pieces: u64 = path.iter().map(|&arc| lane.pieces(arc)).sum();
            selection.joints += if has_joints { pieces.saturating_sub(1) } else { 0 };
            selection.least_price += u128::from(least.saturating_sub(tariff.joint_price));
        }
        Some((selections, paths.into_iter().map(|(_, least)| least).collect()))
    }

    fn new_lp(&self, budget: &mut Budget<'_>) -> Option<StockLp> {
        let (scale, (cells, knots)) = (self.site.scale, RESOLUTIONS[self.level]);
        let capacity = scale.capacity();
        let start = self
            .best
            .as_ref()
            .map_or_else(|| Prices::volume(capacity), |best| best.0.proof.prices.clone());
        let joint_price =
            self.best.as_ref().map_or(capacity / 4, |best| best.0.tariff().joint_price);
        let (selections, _) =
            Self::selections(&self.site, &self.whole, &start, joint_price, budget)?;
        let pool: Vec<(u64, u64)> =
            if self.site.travellers.iter().any(|traveller| traveller.has_pulls()) {
                // A pull can have any size.
                let cells = cells.min(capacity);
                (1..=cells)
                    .map(|cell| {
                        (
                            (u128::from(cell) * u128::from(capacity)).div_ceil(cells.into()) as u64,
                            cells,
                        )
                    })
                    .collect()
            } else {
                let weights = self.whole.lanes.iter().flat_map(|(_, lane)| &lane.weights);
                let parts = weights.map(|&weight| unpack(weight, capacity));
                parts
                    .flat_map(|(whole_bins, size)| [(size, 1), (capacity, whole_bins)])
                    .filter(|piece| piece.1 > 0)
                    .collect()
            };
        let typical: Vec<u64> = selections
            .iter()
            .flat_map(|selection| &selection.pieces)
            .map(|piece| piece.0)
            .collect();
        budget.spend(self.whole.search_work() + 40 * pool.len() as u64);
        let setting = Setting {
            types: &scale.types,
            families: selections.len(),
            joint_cost: scale.joint_cost,
            knots,
            typical: &typical,
        };
        let mut lp = StockLp::for_families(pool, cells, &setting);
        lp.add_selections(&selections);
        lp.centre_on(&start);
        Some(lp)
    }

    /// A round of the LP. Returns its best prices.
    fn round(&mut self, on_whole: bool, budget: &mut Budget<'_>) -> Option<Guide> {
        let lanes = if on_whole { &self.whole } else { &self.lanes };
        let (lp, watch) = (self.lp.as_mut()?, Budget::new(0, budget.stop));
        let mut priced = Vec::new();
        lp.round(budget, &mut |prices, joint_price| {
            let (selections, least) =
                Self::selections(&self.site, lanes, prices, joint_price, &watch)?;
            priced.push((prices.clone(), least));
            Some(selections)
        });
        budget.spend(priced.len() as u64 * lanes.search_work());
        let mut proof: Proof = lp.best.clone()?;
        let joint_price = proof.inequality.worths.last_mut()?;
        *joint_price = if self.site.scale.joint_cost > 0 { *joint_price } else { 0 };
        let refund = u128::from(*joint_price);
        let gives_need = |least: &[u64]| {
            least.iter().map(|&least| u128::from(least).saturating_sub(refund)).sum::<u128>()
                == proof.inequality.need
        };
        if let Some((_, least)) =
            priced.into_iter().find(|(prices, least)| *prices == proof.prices && gives_need(least))
        {
            self.lp_least = least;
        }
        Some(Guide { least: self.lp_least.clone(), proof })
    }

    fn price(&mut self, budget: &mut Budget<'_>) {
        self.lp = self.lp.take().or_else(|| self.new_lp(budget));
        let guide = self.round(true, budget);
        let enough = [0.03, 0.002, 0.001][self.level];
        if self.lp.as_ref().is_some_and(|lp| !lp.is_done && lp.gap() > enough) && !(budget.stop)() {
            self.stage = Stage::Pricing;
            return;
        }
        self.level += 1;
        if let Some(guide) = guide {
            let bound = bound_of(&self.site, &guide.proof.inequality);
            self.add(guide.clone());
            self.ground =
                self.site.ground(&self.lanes, &guide, None, budget).or(self.ground.take());
            self.ground_number += 1;
            self.narrowed_for = NEVER;
            if self.best.as_ref().is_none_or(|best| bound >= best.1) {
                self.best = Some((guide, bound));
            }
        }
        if self.level == 1 {
            self.stage = Stage::Pricing;
            self.lp = None;
        }
    }

    fn add(&mut self, guide: Guide) {
        self.queue.add(guide.proof.inequality.clone());
        self.guides.push(guide);
    }

    /// Drops the arcs that no plan of up to this cost has. Plans of just that cost stay, for the polish.
    fn narrow(&mut self, cost: u128, budget: &mut Budget<'_>) {
        let Some((guide, _)) = self.best.as_ref().filter(|_| cost < self.narrowed_for) else {
            return;
        };
        let inequality = &guide.proof.inequality;
        let slack =
            self.site.scale.most_worth(&inequality.worths, cost).saturating_sub(inequality.need);
        let most =
            |lane: usize| guide.least[lane].saturating_add(slack.try_into().unwrap_or(u64::MAX));
        budget.spend(3 * self.lanes.search_work());
        if let Ok(lanes) = self.lanes.narrowed(guide.tariff(), most, self.site.control) {
            self.lanes = lanes;
            self.narrowed_for = cost;
        }
    }

    fn search(&mut self, below: u128, budget: &mut Budget<'_>) -> Option<Layout> {
        self.narrow(below, budget);
        let candidate = self.queue.next(below, budget)?;
        if let Some(lp) =
            self.lp.as_mut().filter(|_| !candidate.is_tested && candidate.attempts > 0)
        {
            lp.aim_at(Some(&candidate.mix));
            self.stage = Stage::Testing(candidate);
            return None;
        }
        let work =
            (FIRST_ROUND_PER_ARC * self.pieces).saturating_mul(1 << candidate.attempts.min(40));
        let mut verdict = Verdict::Undecided;
        if let Some(ground) = &self.ground {
            let mut roamer = ground.roamer(self.rng.fork());
            let found = self.site.roam(ground, &mut roamer, &candidate.mix, u64::MAX, work, budget);
            verdict = found.map_or(Verdict::Undecided, Verdict::Found);
        }
        // The complete search is only worth its set-up once it gets as much work as that takes.
        if matches!(verdict, Verdict::Undecided) && work >= 2 * self.lanes.search_work() {
            let volume = self.guides.is_empty().then(|| self.volume_guide(budget)).flatten();
            self.guides.extend(volume);
            verdict =
                self.site.enumerate(&self.lanes, &self.guides, &candidate.mix, None, work, budget);
        }
        match verdict {
            Verdict::Found(layout) => return Some(layout),
            Verdict::Refuted => {}
            Verdict::Undecided => self.queue.put_back(candidate),
        }
        None
    }

    /// Prices that need no LP.
    pub fn volume_guide(&self, budget: &Budget<'_>) -> Option<Guide> {
        let scale = self.site.scale;
        let prices = Prices::volume(scale.capacity());
        let (selections, least) = Self::selections(&self.site, &self.lanes, &prices, 0, budget)?;
        let worths = scale.types.iter().map(|bin| bin.capacity).chain([0]).collect();
        let need = selections.iter().map(|selection| selection.least_price).sum();
        Some(Guide { proof: Proof { prices, inequality: Inequality { worths, need } }, least })
    }

    fn test(&mut self, mut candidate: Candidate, budget: &mut Budget<'_>) {
        let before = budget.spent;
        let guide = self.round(false, budget);
        self.search_work += budget.spent - before;
        if self.lp.as_ref().is_some_and(|lp| !lp.has_tested()) {
            self.stage = Stage::Testing(candidate);
            return;
        }
        if let Some(guide) = guide.filter(|guide| !guide.proof.inequality.admits(&candidate.mix)) {
            self.add(guide);
        }
        candidate.is_tested = true;
        self.queue.put_back(candidate);
    }
}
