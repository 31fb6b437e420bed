//! The anytime exact packer: its settings and its results.

use std::fmt;

use crate::exact::bounds::Bounds;
use crate::exact::cover::Verdict;
use crate::exact::engine::{Engine, StopReason};
use crate::mix::covering::NEVER;
use crate::model::budget::{Budget, Stop};
use crate::model::instance::{Instance, Packing};
use crate::model::prices::{Bound, Prices};
use crate::model::stock::{Assigned, BinType, StockInstance};
use crate::polish::polish;
use crate::stock::fit::fit;
use crate::stock::search::cheapest_packing;

/// A packing, and how far from optimal it can be.
#[derive(Clone, Debug)]
pub struct Solution {
    packing: Packing,
    lower_bound: u64,
    certified: Bound,
    stop_reason: StopReason,
}

impl Solution {
    /// The best packing that was found.
    pub fn packing(&self) -> &Packing {
        &self.packing
    }

    /// No packing has fewer bins.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// The part of the lower bound that prices prove. The rest took a search.
    pub fn certified(&self) -> &Bound {
        &self.certified
    }

    /// Why the packer returned.
    pub fn stop_reason(&self) -> StopReason {
        self.stop_reason
    }
}

/// The cheapest packing into a stock that was found, and how far from optimal it can be.
#[derive(Clone, Debug)]
pub struct StockSolution {
    packing: Option<Packing>,
    cost: Option<u128>,
    lower_bound: Option<u128>,
    certified_bound: Option<u128>,
    prices: Prices,
    worths: Vec<u64>,
    work: u64,
    stop_reason: StopReason,
}

impl StockSolution {
    /// The best packing. `None` if the stock is too small, or if none was found before a stop.
    pub fn packing(&self) -> Option<&Packing> {
        self.packing.as_ref()
    }

    /// The cost of its bins.
    pub fn cost(&self) -> Option<u128> {
        self.cost
    }

    /// No packing costs less. `None` if it is proved that there is no packing at all.
    pub fn lower_bound(&self) -> Option<u128> {
        self.lower_bound
    }

    /// The part of the lower bound that [`Self::prices`] prove. The rest took a search.
    pub fn certified_bound(&self) -> Option<u128> {
        self.certified_bound
    }

    /// A price for each size in a bin of the largest type, and what the contents of a bin of each
    /// type are worth at most. No bins that cost less than the certified bound are worth all the items.
    pub fn prices(&self) -> (&Prices, &[u64]) {
        (&self.prices, &self.worths)
    }

    /// The work that the search took, in the units of [`Solver::work_limit`].
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Why the packer returned. `Optimal` also stands for a proof that there is no packing.
    pub fn stop_reason(&self) -> StopReason {
        self.stop_reason
    }
}

fn typed_packing(items: &Instance, assigned: &Assigned) -> Packing {
    items.typed_packing(assigned.lots.iter().map(|lot| (&lot.pattern, lot.repeat, lot.bin_type)))
}

/// The answer to "do these fit in k bins?".
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fit {
    /// They do, like this.
    Yes(Packing),
    /// It is proved that they do not.
    No,
    /// The packer was stopped first.
    Unknown,
}

/// The exact packer and its settings. Without a stop rule it runs until it has a proof.
///
/// ```
/// use ipbp_binpack::{Fit, Instance, Solver};
///
/// let instance = Instance::new(60, [(44, 1), (24, 2), (22, 1), (21, 1), (17, 1), (8, 2), (6, 2)])?;
/// assert_eq!(Solver::new().solve(&instance).packing().bin_count(), 3);
/// assert_eq!(Solver::new().fits(&instance, 2), Fit::No);
/// # Ok::<(), ipbp_binpack::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Solver<'a> {
    engine: Engine<'a>,
    polishes: bool,
    /// Ends the search, and leaves the polish to go on.
    stop_search: Stop<'a>,
}

impl Default for Solver<'_> {
    fn default() -> Self {
        let engine = Engine {
            seed: 0,
            threads: 1,
            work_limit: u64::MAX,
            memory_limit: 1 << 30,
            searches_locally: true,
            stop: &|| false,
            progress: &|_, _| (),
        };
        Self { engine, polishes: false, stop_search: &|| false }
    }
}

impl<'a> Solver<'a> {
    /// One thread, seed 0, 1 GiB, and no stop rule.
    pub fn new() -> Self {
        Self::default()
    }

    /// The seed of the local search.
    pub fn seed(self, seed: u64) -> Self {
        Self { engine: Engine { seed, ..self.engine }, ..self }
    }

    /// How many threads it may use; it has work for two. A run that is not stopped gives the
    /// same packing with any number.
    pub fn threads(self, threads: usize) -> Self {
        Self { engine: Engine { threads, ..self.engine }, ..self }
    }

    /// Stops after about this much work, in units of roughly a nanosecond. Unlike a clock, this
    /// stops every run at the same point.
    pub fn work_limit(self, work_limit: u64) -> Self {
        Self { engine: Engine { work_limit, ..self.engine }, ..self }
    }

    /// The bytes that the complete search may take for its open nodes.
    pub fn memory_limit(self, memory_limit: usize) -> Self {
        Self { engine: Engine { memory_limit, ..self.engine }, ..self }
    }

    /// Stops soon after `stop` returns true. It is called often, from any of the threads.
    pub fn stop_when(self, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { engine: Engine { stop, ..self.engine }, ..self }
    }

    /// Calls `progress` now and then with the bins, or their cost, and the lower bound so far.
    pub fn on_progress(self, progress: &'a (dyn Fn(u64, u64) + Sync)) -> Self {
        Self { engine: Engine { progress, ..self.engine }, ..self }
    }

    /// Whether to spend a bounded amount of work on fewer patterns and one long offcut, at no more
    /// cost. It is off by default.
    pub fn polish(self, polishes: bool) -> Self {
        Self { polishes, ..self }
    }

    /// Ends the search soon after `stop` returns true. Unlike [`Self::stop_when`], it lets the polish finish.
    pub fn stop_search_when(self, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { stop_search: stop, ..self }
    }

    fn search<T>(&self, search: impl FnOnce(&Engine<'_>) -> T) -> T {
        search(&Engine { stop: &|| (self.engine.stop)() || (self.stop_search)(), ..self.engine })
    }

    /// Decides whether the items fit the whole stock, within the work limit. Also returns the work.
    #[doc(hidden)]
    pub fn fits_stock(&self, instance: &StockInstance) -> (Fit, u64) {
        let StockInstance { items, types } = instance;
        let mix: Vec<u64> = types.iter().map(BinType::available).collect();
        let mut budget = Budget::new(u64::MAX, self.engine.stop);
        let fit = match fit(
            &self.engine,
            types,
            &items.demand,
            &mix,
            self.engine.work_limit,
            &mut budget,
        ) {
            Verdict::Packed(packed) => Fit::Yes(items.packing(&packed)),
            Verdict::Refuted => Fit::No,
            Verdict::Undecided => Fit::Unknown,
        };
        (fit, budget.spent)
    }

    /// Packs into the cheapest bins of a stock. Whenever it stops, it has a proved bound.
    ///
    /// ```
    /// use ipbp_binpack::{BinType, Solver, StockInstance};
    ///
    /// let stock = [BinType::new(6000, 10), BinType::new(4000, 6), BinType::new(2600, 0).limited_to(1)];
    /// let solution = Solver::new().solve_stock(&StockInstance::new(stock, [(3500, 2), (2500, 2)])?);
    /// assert_eq!((solution.cost(), solution.lower_bound()), (Some(16), Some(16)));
    /// # Ok::<(), ipbp_binpack::Error>(())
    /// ```
    pub fn solve_stock(&self, instance: &StockInstance) -> StockSolution {
        let StockInstance { items, types } = instance;
        let found = self.search(|engine| cheapest_packing(engine, types, &items.demand));
        let finite = |cost: u128| Some(cost).filter(|&cost| cost != NEVER);
        let best = found.best.map(|best| self.polished(types, items, best));
        StockSolution {
            cost: best.as_ref().map(|best| best.cost),
            packing: best.map(|best| typed_packing(items, &best)),
            lower_bound: finite(found.lower),
            certified_bound: finite(found.certified_bound),
            prices: found.proof.prices,
            worths: found.proof.inequality.worths,
            stop_reason: found.stop_reason,
            work: found.work,
        }
    }

    fn polished(&self, types: &[BinType], items: &Instance, best: Assigned) -> Assigned {
        if self.polishes { polish(&self.engine, types, &items.demand, best) } else { best }
    }

    /// Packs into as few bins as it can. Whenever it stops, it has a packing and a proved bound.
    pub fn solve(&self, instance: &Instance) -> Solution {
        let (bounds, stop_reason) = self.search(|engine| engine.search(&instance.demand, None));
        let packed = bounds.best.merged();
        let types = [BinType::new(instance.capacity(), 1)];
        let packing = match self
            .polishes
            .then(|| Assigned::new(&types, &instance.demand, packed.clone()))
            .flatten()
        {
            Some(best) => typed_packing(instance, &self.polished(&types, instance, best)),
            None => instance.packing(&packed),
        };
        Solution { packing, lower_bound: bounds.lower, certified: bounds.certified, stop_reason }
    }

    /// Decides whether the items fit `bins` bins.
    pub fn fits(&self, instance: &Instance, bins: u64) -> Fit {
        self.fits_with_work(instance, bins).0
    }

    /// The same, with the work that it took in the units of [`Self::work_limit`].
    pub fn fits_with_work(&self, instance: &Instance, bins: u64) -> (Fit, u64) {
        let (bounds, _) = self.search(|engine| engine.search(&instance.demand, Some(bins)));
        let fit = match &bounds {
            Bounds { best, .. } if best.bins <= bins => Fit::Yes(instance.packing(best)),
            Bounds { lower, .. } if *lower > bins => Fit::No,
            _ => Fit::Unknown,
        };
        (fit, bounds.work)
    }
}

impl fmt::Debug for Solver<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("seed", &self.engine.seed)
            .field("threads", &self.engine.threads)
            .field("work_limit", &self.engine.work_limit)
            .field("memory_limit", &self.engine.memory_limit)
            .finish_non_exhaustive()
    }
}
